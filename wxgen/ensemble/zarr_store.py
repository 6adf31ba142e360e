"""Zarr output, which dask's workers write themselves and a later run can finish.

The store grows under the name `<name>.partial`, and lacks the file that makes it a Zarr group until its last
chunk is in. Each chunk appears atomically, so the chunks present are the record of what is done.
Format 2 is used because more programs read it.
"""

import hashlib
import json
import secrets
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import dask.array as da
import numcodecs
import numpy as np
import xarray as xr
import zarr

from wxgen.common.errors import InputError
from wxgen.common.types import Array, PathArgument
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.blocks import Origin, region_of, stream
from wxgen.ensemble.layout import Layout

_PLAN, _GROUP = "unfinished.json", ".zgroup"
PACKING = numcodecs.Zstd(level=1)
_TIME_CHUNK = 2**20
# Nothing comes back from a worker, so batches can be long, and workers seldom wait at their ends.
_BLOCKS_A_THREAD = 32


def is_named(path: PathArgument) -> bool:
    """Whether an output's name asks for Zarr."""
    return str(path).rstrip("/\\").lower().endswith(".zarr")


def is_store(path: Path) -> bool:
    return (path / _GROUP).is_file() or (path / "zarr.json").is_file()


def unfinished(target: Path) -> Path:
    return target.absolute().with_name(f"{target.name}.partial")


def unfinished_plan(target: Path) -> dict[str, Any] | None:
    return _plan_in(unfinished(target))


def _plan_in(folder: Path) -> dict[str, Any] | None:
    try:
        return json.loads((folder / _PLAN).read_text())
    except (OSError, ValueError):
        return None


def _plan_of(ensemble: xr.Dataset, rain: da.Array, axis: Axis) -> dict[str, Any]:
    """What a run must share with the one that it resumes, the plainest difference first."""
    models = str(ensemble.attrs.get("model") or ensemble.attrs.get("models"))
    return {
        "model": hashlib.sha256(models.encode()).hexdigest(),
        "seed": int(ensemble.attrs["seed"]) if "seed" in ensemble.attrs else None,
        "random stream": int(ensemble.attrs.get("stream_version", 0)),
        "period, step or calendar": repr(axis),
        "number of members": list(rain.shape[:-1]),
        "chunking or processing": rain.name,
    }


def write_zarr(layout: Layout, rain: da.Array, target: Path, resume: bool, progress: bool | None) -> None:
    folder, plan = unfinished(target), _plan_of(layout.ensemble, rain, layout.axis)
    if resume and (begun := unfinished_plan(target)):
        if differing := next((name for name in plan if plan[name] != begun.get(name)), None):
            raise InputError(
                f"{folder} was begun with another {differing}; resume with the same options, "
                "or start again with --overwrite in place of --resume"
            )
    else:
        shutil.rmtree(folder, ignore_errors=True)
        _lay_out(layout, rain, folder)
        (folder / _PLAN).write_text(json.dumps(plan))
    store = partial(_store_chunk, (folder, plan))
    for _ in stream(
        rain, store, label="Writing", progress=progress, done=_done(folder, rain), batch=_BLOCKS_A_THREAD
    ):
        pass
    if not _done(folder, rain).all():
        raise InputError(f"the workers' chunks are not in {folder}; write to a folder that all of them share")
    for leftover in (folder / "pr").glob("*.partial"):
        leftover.unlink()
    publish(folder, target)


def open_to_fill(path: PathArgument) -> zarr.Array:
    """An array that stores every chunk. By default Zarr leaves out those that hold only the fill value."""
    found = zarr.open_array(str(path), mode="r+", zarr_format=2)
    # Every reader checks a checksum that it finds in a chunk, but older ones refuse metadata that names it.
    metadata = replace(found.metadata, compressor=numcodecs.Zstd(PACKING.level, checksum=True))
    # open_array ignores `config` for an array that exists, and Zarr's global one is shared by all threads.
    array: Any = zarr.AsyncArray(metadata, found.store_path, {"write_empty_chunks": True})  # type: ignore[call-overload]
    return zarr.Array(array)


def hold_back(folder: Path) -> None:
    """Keep a store from being opened until `publish`."""
    (folder / _GROUP).unlink()


def publish(folder: Path, target: Path) -> None:
    (folder / _GROUP).write_text('{"zarr_format": 2}')
    (folder / _PLAN).unlink(missing_ok=True)
    zarr.consolidate_metadata(str(folder), zarr_format=2)
    # A folder cannot replace another in one step, so the earlier one is kept until the new one is in place.
    earlier = target.with_name(f"{target.name}.{secrets.token_hex(4)}.replaced")
    if target.exists():
        target.rename(earlier)
    folder.rename(target)
    shutil.rmtree(earlier, ignore_errors=True)


def _plain(attrs: dict[Any, Any]) -> dict[str, Any]:
    return {str(name): value.tolist() if hasattr(value, "tolist") else value for name, value in attrs.items()}


def _lay_out(layout: Layout, rain: da.Array, folder: Path) -> None:
    layout.rest.drop_encoding().to_zarr(folder, zarr_format=2, consolidated=False)
    group, size = zarr.open_group(str(folder), mode="a", zarr_format=2), layout.axis.size

    def create(name: str, dimensions: tuple[str, ...], attrs: dict[Any, Any], **options: Any) -> Any:
        return group.create_array(
            name, attributes={**_plain(attrs), "_ARRAY_DIMENSIONS": dimensions}, **options
        )

    chunks = tuple(sizes[0] for sizes in rain.chunks)
    create(
        "pr",
        layout.dimensions,
        layout.rain_attrs,
        shape=rain.shape,
        chunks=chunks,
        dtype=rain.dtype,
        compressors=PACKING,
        fill_value=np.nan if rain.dtype.kind == "f" else None,
    )
    clock = {
        "dtype": layout.time_type,
        "compressors": numcodecs.Blosc("zstd", 1),
        "fill_value": None,
        "config": {"write_empty_chunks": True},
    }
    time = create(
        "time", ("time",), layout.time_attrs, shape=(size,), chunks=(min(size, _TIME_CHUNK),), **clock
    )
    bounds = create(
        "time_bnds", ("time", "bnds"), {}, shape=(size, 2), chunks=(min(size, _TIME_CHUNK), 2), **clock
    )
    hold_back(folder)
    for start in range(0, size, _TIME_CHUNK):
        edges = layout.times[start : start + _TIME_CHUNK + 1]
        numbers = np.arange(edges.start, edges.stop, edges.step)
        time[start : start + _TIME_CHUNK] = numbers[:-1]
        bounds[start : start + _TIME_CHUNK] = np.column_stack([numbers[:-1], numbers[1:]])


def _done(folder: Path, rain: da.Array) -> Array:
    done = np.zeros(rain.numblocks, bool)
    for path in (folder / "pr").glob("[0-9]*"):
        if path.name.replace(".", "").isdecimal() and path.stat().st_size:
            done[tuple(map(int, path.name.split(".")))] = True
    return done


def _store_chunk(run: tuple[Path, dict[str, Any]], block: Array, origin: Origin) -> None:
    folder, plan = run
    # Workers can outlive a killed run, and its lock, and must not write into the next run's store.
    if _plan_in(folder) != plan:
        raise InputError(
            f"a worker does not find this run in {folder}; write to a folder that all of them share"
        )
    path = folder / "pr"
    array = open_to_fill(path)
    chunk = Path(path, ".".join(str(start // size) for start, size in zip(origin, array.chunks, strict=True)))
    if not (chunk.exists() and chunk.stat().st_size):
        array[region_of(block, origin)] = block
