"""`write`: an ensemble to a file that appears only when complete."""

import math
from pathlib import Path

import dask.array as da
import xarray as xr

from wxgen._files import check_output, staged
from wxgen._text import PathArgument
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.chunks import plan_chunks, tile_shape
from wxgen.ensemble.netcdf import Tile, write_netcdf
from wxgen.ensemble.opening import as_dataset, axis_of


def write(
    ensemble: xr.Dataset, path: PathArgument, *, overwrite: bool = False, progress: bool | None = None
) -> Path:
    """Write an ensemble as compressed CF NetCDF, chunk by chunk, and return its path.

    A progress bar is shown on a terminal, unless `progress` says otherwise.
    """
    target = check_output(path, overwrite=overwrite)
    ensemble = as_dataset(ensemble)
    axis = axis_of(ensemble)
    ensemble = ensemble.assign(pr=ensemble.pr.variable.transpose(..., "time"))
    rain, tile = _in_whole_tiles(ensemble.pr.variable, axis)
    with staged(target) as partial:
        write_netcdf(ensemble, rain, axis, tile, partial, progress)
    return target


def _in_whole_tiles(rain: xr.Variable, axis: Axis) -> tuple[da.Array, Tile]:
    members = rain.shape[-2] if rain.ndim > 1 else 1
    tile = ((1,) * rain.ndim + tile_shape(members, axis))[-rain.ndim :]
    if rain.chunks and all(
        size % side == 0 for sizes, side in zip(rain.chunks, tile, strict=True) for size in sizes[:-1]
    ):
        return rain.data, tile
    planned = ((1,) * rain.ndim + tuple(sizes[0] for sizes in plan_chunks(members, axis)))[-rain.ndim :]
    sizes = (math.ceil(size / side) * side for size, side in zip(planned, tile, strict=True))
    return rain.chunk(dict(zip(rain.dims, sizes, strict=True))).data, tile
