"""`export`: an ensemble in, another program's input files out."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import xarray as xr

from wxgen.common import require
from wxgen.common.errors import InputError, warn
from wxgen.common.files import check_apart, check_output, check_room, sole_writer
from wxgen.common.types import PathArgument
from wxgen.ensemble.days import all_variables
from wxgen.ensemble.members import Members, axis_of, scenarios_of, variables_in
from wxgen.ensemble.opening import EnsembleArgument, as_dataset
from wxgen.ensemble.stations import STATION, stations_in
from wxgen.exports import csv, parquet, pywr, raven, swat2012, swat_plus, swmm
from wxgen.exports.folder import staged_files
from wxgen.exports.job import PASTE_FILE, Job, Target, member_numbers
from wxgen.exports.names import folder_names

TARGETS = {
    "swmm": swmm.TARGET,
    "swat+": swat_plus.TARGET,
    "swat2012": swat2012.TARGET,
    "raven": raven.TARGET,
    "pywr": pywr.TARGET,
    "csv": csv.TARGET,
    "parquet": parquet.TARGET,
}
_OTHER_NAMES = {"swatplus": "swat+", "swat": "swat2012"}


def export(
    ensemble: EnsembleArgument,
    to: str,
    out: PathArgument,
    *,
    members: int | Iterable[int] | None = None,
    overwrite: bool = False,
    progress: bool | None = None,
) -> list[Path]:
    """Write an ensemble as another program's rain input, and return the paths written.

    The data comes with paste.txt, the lines for that program's own input file. Each scenario gets a
    subfolder, and within it so does each station. Rounding keeps totals. The files appear only when all are
    complete.

    Parameters
    ----------
    ensemble
        An ensemble, or the path of one.
    to
        "swmm", "swat+" (or "swatplus"), "swat2012" (or "swat"), "raven", "pywr", "csv" or "parquet".
    out
        A folder, which is made if need be and may hold other files.
    members
        The realization numbers to write. By default, all.
    overwrite
        Replace files of the same names.
    progress
        Whether to show a progress bar. By default, only on a terminal.
    """
    name = _OTHER_NAMES.get(to.lower(), to.lower()) if isinstance(to, str) else to
    target = TARGETS[require.choice("to", name, TARGETS)]
    if not isinstance(out, str | PathLike):
        raise InputError(f"out must be the path of a folder, not {type(out).__name__}")
    jobs = _jobs(target, as_dataset(ensemble), member_numbers(members), progress)
    folder = Path(out).expanduser()
    for job in jobs.values():
        target.check(job)
    files = [each / name for each, job in jobs.items() for name in (*target.files(job), PASTE_FILE)]
    check_output(folder / files[0], overwrite=overwrite)
    # Exports to one folder share this file's name, whatever their targets.
    with sole_writer(folder / PASTE_FILE, called=folder):
        for file in files:
            check_apart(folder / file, ensemble)
            check_output(folder / file, overwrite=overwrite)
        _write(target, jobs, folder, files)
    return [folder / file for file in files]


def _jobs(
    target: Target, dataset: xr.Dataset, wanted: list[int] | None, progress: bool | None
) -> dict[Path, Job]:
    """The job of each scenario and station, by its subfolder."""
    axis_of(dataset)  # Refuses an empty ensemble, which would have no scenario to find fault with.
    taken = [name for name in variables_in(dataset) if name in (target.variables or [name])]
    if taken and (left_out := [name for name in all_variables(dataset) if name not in taken]):
        warn(f"The export leaves out {', '.join(left_out)}. Without the rain, csv and parquet take them.")
    if target.variables and dataset.sizes.get(STATION, 1) > 1:
        warn(
            "Each station's files, and the gauge in its lines to paste, have the same names as the "
            "others'. Rename them to put several in one model."
        )
    scenarios = scenarios_of(dataset)
    folders = [""] if None in scenarios else folder_names(map(str, scenarios))
    return {
        Path(folder, inner): Job.of(Members.of(station, target.variables), wanted, label, progress)
        for folder, (label, scenario) in zip(folders, scenarios.items(), strict=True)
        for inner, station in _by_station(scenario).items()
    }


def _by_station(scenario: xr.Dataset) -> dict[str, xr.Dataset]:
    if STATION not in scenario.dims:
        return {"": scenario}
    folders = folder_names(stations_in(scenario) or map(str, range(scenario.sizes[STATION])))
    return {folder: scenario.isel({STATION: position}) for position, folder in enumerate(folders)}


def _write(target: Target, jobs: dict[Path, Job], out: Path, files: list[Path]) -> None:
    check_room(
        out / files[0],
        target.wet_bytes * sum(array.size for job in jobs.values() for array in job.members.arrays.values()),
        lambda: sum(_likely_size(target, job) for job in jobs.values()),
    )
    with staged_files(out, files) as stage:
        for folder, job in jobs.items():
            (stage / folder / PASTE_FILE).write_text("\n".join(target.paste(job)) + "\n", encoding="ascii")
            target.write(job, stage / folder)


def _likely_size(target: Target, job: Job) -> float:
    size = 0.0
    for array in job.members.arrays.values():
        wet = float((array.blocks[0, 0] != 0).mean().compute())
        size += array.size * (wet * target.wet_bytes + (1 - wet) * target.dry_bytes)
    return size
