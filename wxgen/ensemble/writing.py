"""`write`: an ensemble or a summary to a file that appears only when complete."""

import math
from pathlib import Path

import dask.array as da
import xarray as xr

from wxgen._errors import InputError
from wxgen._files import check_output, check_room, size_of, staged, writing_to
from wxgen._text import PathArgument
from wxgen.ensemble import zarr_store
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.chunks import plan_chunks, tile_shape
from wxgen.ensemble.layout import Layout
from wxgen.ensemble.netcdf import Tile, deflate_tiles, write_netcdf
from wxgen.ensemble.opening import as_dataset, axis_of, open_ensemble
from wxgen.ensemble.summary_file import write_summary

_SAMPLE_STEPS = 100_000


def write(
    ensemble: xr.Dataset,
    path: PathArgument,
    *,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool | None = None,
) -> Path:
    """Write an ensemble, or its summary, chunk by chunk, and return the path.

    A path that ends in .zarr gets a Zarr store, and any other compressed CF NetCDF. The output takes its
    name only when complete, and an earlier one is untouched until then. The work runs on dask's current
    scheduler, such as a `distributed.Client`.

    Parameters
    ----------
    overwrite
        Replace an existing output.
    resume
        Finish an interrupted Zarr run of the same ensemble, or begin one if there is none.
    progress
        Whether to show a progress bar. By default, only on a terminal.
    """
    dataset = as_dataset(ensemble)
    if resume and _is_finished(dataset, path):
        return Path(path).expanduser()
    target = _check_target(path, overwrite=overwrite, resume=resume)
    if "pr" not in dataset:
        if resume:
            raise InputError("only an ensemble's days can be resumed, not a summary; leave out resume")
        check_room(target, dataset.nbytes)
        write_summary(dataset, target, progress)
        return target
    axis = axis_of(dataset)
    layout = Layout(dataset.assign(pr=dataset.pr.variable.transpose(..., "time")), axis)
    rain, tile = _in_whole_tiles(layout.ensemble.pr.variable, layout.axis)
    # Most jobs would fit even uncompressed. For the others, one chunk shows how well the rain compresses.
    check_room(
        target,
        rain.nbytes,
        lambda: _compressed_size(rain, tile) - resume * size_of(zarr_store.unfinished(target)),
    )
    if zarr_store.is_named(target):
        with writing_to(target):
            zarr_store.write_zarr(layout, rain, target, resume, progress)
    else:
        with staged(target) as partial:
            write_netcdf(layout, rain, tile, partial, progress)
    return target


def _check_target(path: PathArgument, *, overwrite: bool, resume: bool) -> Path:
    if resume and not zarr_store.is_named(path):
        raise InputError(f"only Zarr output can be resumed, and {path} is NetCDF; name the output .zarr")
    target = check_output(path, overwrite=overwrite, folder=zarr_store.is_named(path))
    if target.suffix.lower() in (".csv", ".txt", ".dat", ".parquet", ".xlsx"):
        raise InputError(f"{target} would hold NetCDF; name it .nc or .zarr, and use export for a table")
    if target.is_dir() and any(target.iterdir()) and not zarr_store.is_store(target):
        raise InputError(
            f"{target} is a folder but not a Zarr store, so it is not replaced; choose another name"
        )
    if zarr_store.is_named(path) and zarr_store.unfinished_plan(target) and not (resume or overwrite):
        raise InputError(
            f"{target} has an unfinished run; finish it with --resume, or start again with --overwrite"
        )
    return target


def _is_finished(dataset: xr.Dataset, path: PathArgument) -> bool:
    """Whether the run to be resumed was stopped only after its work was done."""
    target = Path(path).expanduser()
    if "pr" not in dataset or not zarr_store.is_store(target) or zarr_store.unfinished_plan(target):
        return False
    with open_ensemble(target) as stored:
        return (
            "pr" in stored
            and stored.pr.sizes == dataset.pr.sizes
            and axis_of(stored) == axis_of(dataset)
            and all(
                stored.attrs.get(key) == dataset.attrs.get(key)
                for key in ("model", "models", "seed", "stream_version")
            )
            and _ends(stored).equals(_ends(dataset))
        )


def _ends(ensemble: xr.Dataset) -> xr.DataArray:
    """Some rain of the first and last members, since selections and arithmetic keep the attributes."""
    rain = ensemble.pr.isel(time=slice(_SAMPLE_STEPS)).drop_vars("time")
    return rain.isel(realization=[0, -1], missing_dims="ignore").transpose(*sorted(map(str, rain.dims)))


def _compressed_size(rain: da.Array, tile: Tile) -> float:
    sample = rain[tuple(slice(sizes[0]) for sizes in rain.chunks)].compute()
    return sum(len(data) for _, data in deflate_tiles(tile, sample, (0,) * rain.ndim)) * (
        rain.size / sample.size
    )


def _in_whole_tiles(rain: xr.Variable, axis: Axis) -> tuple[da.Array, Tile]:
    """Chunks that are equal, as Zarr needs, and whole tiles, as NetCDF does."""
    members = rain.shape[-2] if rain.ndim > 1 else 1
    tile = ((1,) * rain.ndim + tile_shape(members, axis))[-rain.ndim :]
    if rain.chunks and all(
        len(sizes) == 1 or (set(sizes[:-1]) == {max(sizes)} and sizes[0] % side == 0)
        for sizes, side in zip(rain.chunks, tile, strict=True)
    ):
        return rain.data, tile
    planned = ((1,) * rain.ndim + tuple(sizes[0] for sizes in plan_chunks(members, axis)))[-rain.ndim :]
    sizes = (math.ceil(size / side) * side for size, side in zip(planned, tile, strict=True))
    return rain.chunk(dict(zip(rain.dims, sizes, strict=True))).data, tile
