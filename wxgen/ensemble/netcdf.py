"""Compressed CF NetCDF, with the compression done in dask's workers.

netCDF4 lays the file out. Workers deflate tiles with ISA-L, and h5py stores those bytes as they are. The
result is an ordinary NetCDF-4 file.
"""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import h5py
import netCDF4
import numpy as np
from isal import isal_zlib
from xarray.backends.locks import HDF5_LOCK

from wxgen.common.netcdf import create_netcdf
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.ensemble.layout import Layout, Tile
from wxgen.ensemble.streaming import Chunks, Origin, stream_together

_TIME_TILE = 2**16


def write_netcdf(layout: Layout, path: Path, progress: bool | None) -> None:
    with create_netcdf(path, layout.rest) as new:
        for part in reversed(layout.parts):
            _lay_out(part, new)
    with h5py.File(path, "r+") as file:
        for part in layout.parts:
            _fill(part, file, progress)


def _fill(layout: Layout, file: h5py.File, progress: bool | None) -> None:
    # Stored tiles bypass HDF5's conversions, so their bytes must be in the file's order.
    arrays = {name: array.astype(array.dtype.name) for name, array in layout.arrays.items()}
    stored, deflate = {name: file[name] for name in arrays}, partial(_deflate_each, layout.tile)
    # Tiles wait in memory for their turn, and only rain's are much smaller than their values.
    batch = 3 if list(arrays) == [RAIN] else 1
    for tiles in stream_together(arrays, deflate, label="Writing", progress=progress, batch=batch):
        for name, variable in stored.items():
            _store(variable, tiles[name])
    # Time comes last, so that a file left by a kill has no axis and cannot pass for complete.
    for name in (*["time_bnds"] * layout.has_bounds, layout.clock):
        _store(file[name], _time_tiles(layout.times, layout.time_type, file[name].chunks))


def _lay_out(layout: Layout, file: netCDF4.Dataset) -> None:
    for name, size in {**layout.sizes, "bnds": 2}.items():
        if name not in file.dimensions:
            file.createDimension(str(name), size)
    deflated = partial(file.createVariable, compression="zlib", complevel=1)
    clock, time_tile = layout.clock, min(layout.axis.size, _TIME_TILE)
    deflated(clock, layout.time_type, (clock,), chunksizes=(time_tile,), shuffle=True).setncatts(
        layout.time_attrs
    )
    if layout.has_bounds:
        deflated("time_bnds", layout.time_type, (clock, "bnds"), chunksizes=(time_tile, 2), shuffle=True)
    # Shuffling would scatter each dry step's four zero bytes, and make the file larger.
    for name, array in layout.arrays.items():
        created = deflated(name, array.dtype.name, layout.dimensions, chunksizes=layout.tile, shuffle=False)
        created.setncatts(layout.attrs_of(name))


def _deflate_each(tile: Tile, chunks: Chunks, origin: Origin) -> dict[str, list[tuple[Origin, bytes]]]:
    return {name: deflate_tiles(tile, chunk, origin) for name, chunk in chunks.items()}


def deflate_tiles(tile: Tile, block: Array, origin: Origin) -> list[tuple[Origin, bytes]]:
    tiles = []
    for corner in itertools.product(
        *(range(0, size, side) for size, side in zip(block.shape, tile, strict=True))
    ):
        values = block[tuple(slice(start, start + side) for start, side in zip(corner, tile, strict=True))]
        if values.shape != tile:  # HDF5 stores whole tiles at the edges too.
            values = np.pad(values, [(0, side - size) for side, size in zip(tile, values.shape, strict=True)])
        position = tuple(start + offset for start, offset in zip(origin, corner, strict=True))
        tiles.append((position, isal_zlib.compress(np.ascontiguousarray(values).data, 1)))
    return tiles


def _time_tiles(numbers: range, dtype: np.dtype, tile: Tile) -> Iterator[tuple[Origin, bytes]]:
    steps = np.arange(tile[0]) if len(tile) == 1 else np.add.outer(np.arange(tile[0]), [0, 1]).ravel()
    ramp = (steps * numbers.step).astype(dtype)
    for start in range(0, len(numbers) - 1, tile[0]):
        values = ramp + dtype.type(numbers[start])
        shuffled = np.ascontiguousarray(values.view(np.uint8).reshape(-1, dtype.itemsize).T)
        yield (start, 0)[: len(tile)], isal_zlib.compress(shuffled.data, 1)


def _store(variable: h5py.Dataset, tiles: Iterator[tuple[Origin, bytes]]) -> None:
    for position, data in tiles:
        # Workers may be reading another file, through the same HDF5 library where it is shared.
        with HDF5_LOCK:
            variable.id.write_direct_chunk(position, data)
