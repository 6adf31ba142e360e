"""A file's variables as lazy arrays that hold the file open only while they read from it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
import zarr
from dask.tokenize import tokenize
from xarray.backends import NetCDF4DataStore
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from wxgen.common.errors import InputError
from wxgen.common.netcdf import open_netcdf
from wxgen.common.types import Array

# What the libraries raise for bytes that do not decode.
DAMAGED = (OSError, RuntimeError, ValueError, KeyError)


@dataclass(frozen=True)
class Source:
    """A NetCDF file or a Zarr store, as it was when it was opened."""

    path: Path
    is_zarr: bool
    version: tuple[int, int]

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(path.resolve(), path.is_dir(), _version(path))

    @contextmanager
    def opened(self) -> Iterator[xr.Dataset]:
        """The content, undecoded. Its values can be read only within the block."""
        options: dict[str, Any] = {"decode_cf": False, "create_default_indexes": False, "cache": False}
        if self.is_zarr:
            yield xr.open_dataset(self.path, engine="zarr", **options)
            return
        with NETCDF4_PYTHON_LOCK, open_netcdf(self.path) as file:
            yield xr.open_dataset(NetCDF4DataStore(file, lock=False), **options)

    def lazy(self, name: str, variable: xr.Variable, chunks: Mapping[Any, Any]) -> xr.Variable:
        """One of the undecoded variables. Dimensions that `chunks` does not name keep the file's chunks."""
        wanted = {**variable.encoding.get("preferred_chunks", {}), **chunks}
        sizes = tuple(wanted.get(dimension, -1) for dimension in variable.dims)
        data = da.from_array(
            _StoredArray(self, name, variable.shape, variable.dtype),
            chunks=sizes,
            name=f"{name}-{tokenize(repr(self), sizes)}",
            fancy=False,
            inline_array=True,
            meta=np.empty((0,) * variable.ndim, variable.dtype),
        )
        return variable.copy(data=data)

    def read(self, name: str, key: Any) -> Array:
        try:
            if self.is_zarr:
                values = zarr.open_array(str(self.path / name), mode="r")[key]
            else:
                with NETCDF4_PYTHON_LOCK, open_netcdf(self.path) as file:
                    file[name].set_auto_maskandscale(False)
                    values = file[name][key]
        except DAMAGED as error:
            self._check_unchanged()
            raise InputError(
                f"{self.path} is damaged, and part of its {name} cannot be read ({error}); "
                "copy it again, or simulate it again from its model and seed"
            ) from None
        self._check_unchanged()
        return np.asarray(values)

    def _check_unchanged(self) -> None:
        if not self.path.exists() or _version(self.path) != self.version:
            raise InputError(
                f"{self.path} was moved or replaced after it was opened; open it again, "
                "or keep its values with .load() before replacing it"
            )


def _version(path: Path) -> tuple[int, int]:
    # A store's own time changes whenever anything, such as a file browser, adds a file to it.
    marks = (path / ".zgroup", path / "zarr.json")
    status = next((mark for mark in marks if mark.is_file()), path).stat()
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class _StoredArray:
    source: Source
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, key: tuple[int | slice, ...]) -> Array:
        # Dask fuses later slices into this one, and Zarr cannot step backward.
        forward: list[int | slice] = []
        backward, kept = [], 0
        for part, size in zip(key, self.shape, strict=False):
            if isinstance(part, slice):
                steps = range(*part.indices(size))
                if steps.step < 0:
                    steps = steps[::-1]
                    backward.append(kept)
                kept += 1
                part = slice(steps.start, steps.stop, steps.step) if steps else slice(0, 0)
            forward.append(part)
        values = self.source.read(self.name, tuple(forward))
        return np.flip(values, tuple(backward)).astype(self.dtype, copy=False)
