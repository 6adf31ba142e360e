"""Commands that make or read an ensemble."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import wxgen
from wxgen import _options
from wxgen._files import format_size, size_of
from wxgen.cli.models import load
from wxgen.cli.options import (
    EnsembleFile,
    FalseAlarm,
    Flags,
    ModelFile,
    Overwrite,
    Scheduler,
    Station,
    with_flags,
)
from wxgen.cli.output import say
from wxgen.cli.scheduler import scheduled

if TYPE_CHECKING:
    import xarray as xr


@with_flags
def simulate(
    model: ModelFile,
    *,
    out: Annotated[
        Path, Option("--out", "-o", help="The file to write: NetCDF, or Zarr if it ends in .zarr.")
    ],
    running: Flags,
    station: Station = None,
    summary: Annotated[str | None, Option(help="year or month: write only their totals and maxima.")] = None,
    scheduler: Scheduler = None,
    resume: Annotated[bool, Option("--resume", help="Finish an interrupted Zarr run.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Simulate an ensemble from a model, and write it."""
    from wxgen.ensemble.zarr_store import unfinished_plan

    if resume and (begun := unfinished_plan(out)):
        running.setdefault("seed", begun["seed"])
    ensemble = wxgen.simulate(load(model, station), **running)
    written = (
        ensemble
        if summary is None
        else wxgen.summarize(ensemble, by=_options.choice("summary", summary, ("year", "month")))
    )
    with scheduled(scheduler):
        say_written(wxgen.write(written, out, overwrite=overwrite, resume=resume), ensemble)


def say_written(path: Path, ensemble: "xr.Dataset") -> None:
    from wxgen.ensemble.opening import axis_of

    members, years = ensemble.sizes["realization"], len(axis_of(ensemble).years)
    say(
        f"Wrote {path}: {members:,} x {years:,} years, seed {ensemble.attrs['seed']}, "
        f"{format_size(size_of(path))}"
    )


def verify(
    ensemble: EnsembleFile,
    model: Annotated[Path | None, Option(help="Check against this model file, not the stored model.")] = None,
    false_alarm: FalseAlarm = 0.001,
    scheduler: Scheduler = None,
) -> None:
    """Check an ensemble against the exact laws of its model."""
    given = wxgen.load_model(model) if model else None
    with scheduled(scheduler):
        outcome = wxgen.verify(ensemble, model=given, false_alarm=false_alarm)
    say(outcome)
    if not outcome.passed:
        raise Exit(1)
