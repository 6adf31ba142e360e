"""`write`: an ensemble or a summary to a file that appears only when complete."""

import math
from pathlib import Path

import dask.array as da
import xarray as xr

from wxgen.common.errors import InputError
from wxgen.common.files import check_room, claimed, size_of, staged, writing_to
from wxgen.common.types import Array, PathArgument
from wxgen.ensemble import zarr_store
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.blocks import Origin, stream
from wxgen.ensemble.chunks import check_chunk_count, plan_chunks, tile_shape
from wxgen.ensemble.layout import Layout
from wxgen.ensemble.netcdf import Tile, deflate_tiles, write_netcdf
from wxgen.ensemble.opening import as_dataset, axis_of, open_ensemble
from wxgen.ensemble.provenance import stored_models
from wxgen.ensemble.summary_file import write_summary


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
    scheduler, such as a `distributed.Client`. An output that another run is writing is refused.

    Parameters
    ----------
    overwrite
        Replace an existing output.
    resume
        Finish an interrupted Zarr run of the same ensemble, or begin one if there is none. A run that was
        begun with `overwrite` still replaces the earlier store.
    progress
        Whether to show a progress bar. By default, only on a terminal.
    """
    dataset, is_zarr = as_dataset(ensemble), zarr_store.is_named(path)
    if resume and not is_zarr:
        raise InputError(f"only Zarr output can be resumed, and {path} is NetCDF; name the output .zarr")
    if resume and "pr" not in dataset:
        raise InputError("only an ensemble's days can be resumed, not a summary; leave out resume")
    with claimed(path, overwrite=overwrite or resume, folder=is_zarr) as target:
        _check_target(target, overwrite=overwrite, resume=resume)
        if resume and target.exists() and not zarr_store.unfinished_plan(target):
            if _is_finished(dataset, target, progress):
                return target
            if not overwrite and any(target.iterdir()):
                raise InputError(
                    f"{target} already exists and holds another, finished run, or a damaged one; give that "
                    "run's options, choose another name, or replace it with --overwrite"
                )
        if "pr" in dataset:
            _write_steps(dataset, target, resume, progress)
        else:
            check_room(target, dataset.nbytes)
            write_summary(dataset, target, progress)
    return target


def _write_steps(dataset: xr.Dataset, target: Path, resume: bool, progress: bool | None) -> None:
    axis = axis_of(dataset)
    layout = Layout(dataset.assign(pr=dataset.pr.variable.transpose(..., "time")), axis)
    rain, tile = _in_whole_tiles(layout.ensemble.pr.variable, layout.axis)
    # Most jobs would fit even uncompressed. For the others, one chunk shows how well the rain compresses.
    check_room(
        target,
        rain.nbytes + layout.rest.nbytes,
        lambda: (
            _compressed_size(rain, tile)
            + layout.rest.nbytes
            - resume * size_of(zarr_store.unfinished(target))
        ),
    )
    check_chunk_count(rain.npartitions)
    if zarr_store.is_named(target):
        with writing_to(target):
            zarr_store.write_zarr(layout, rain, target, resume, progress)
    else:
        with staged(target) as partial:
            write_netcdf(layout, rain, tile, partial, progress)


def _check_target(target: Path, *, overwrite: bool, resume: bool) -> None:
    if target.suffix.lower() in (".csv", ".txt", ".dat", ".parquet", ".xlsx"):
        raise InputError(f"{target} would hold NetCDF; name it .nc or .zarr, and use export for a table")
    if target.is_dir() and any(target.iterdir()) and not zarr_store.is_store(target):
        raise InputError(
            f"{target} is a folder but not a Zarr store, so it is not replaced; choose another name"
        )
    if zarr_store.is_named(target) and zarr_store.unfinished_plan(target) and not (resume or overwrite):
        raise InputError(
            f"{target} has an unfinished run; finish it with --resume, or start again with --overwrite"
        )


def seed_to_resume(path: Path) -> int | None:
    """The seed of the unfinished run at `path`, or else of the finished one, if there is either."""
    target = path.expanduser()
    if begun := zarr_store.unfinished_plan(target):
        return begun["seed"]
    return open_ensemble(target).attrs.get("seed") if zarr_store.is_store(target) else None


def _is_finished(dataset: xr.Dataset, target: Path, progress: bool | None) -> bool:
    """Whether the store already holds this very run. Selections and arithmetic keep a run's attributes, and a
    store can lose a chunk, so every value is compared."""
    try:
        stored = open_ensemble(target)
        ours, theirs = (each.drop_dims("time", errors="ignore") for each in (dataset, stored))
        if not (
            "pr" in stored
            and stored.pr.sizes == dataset.pr.sizes
            and axis_of(stored) == axis_of(dataset)
            and set(stored.data_vars) == set(dataset.data_vars) - {"time_bnds"}
            and ours.equals(theirs)
            and all(stored.attrs.get(key) == dataset.attrs.get(key) for key in ("seed", "stream_version"))
            and stored_models(stored.attrs) == stored_models(dataset.attrs)
        ):
            return False
        wanted = dataset.pr.variable.transpose(*stored.pr.dims).chunk(stored.pr.chunksizes).data
        same = da.isclose(stored.pr.data, wanted, rtol=1e-5, equal_nan=True)
        return all(stream(same, _all_true, label="Comparing", progress=progress))
    except InputError:
        return False


def _all_true(block: Array, _: Origin) -> bool:
    return bool(block.all())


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
