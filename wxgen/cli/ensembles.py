"""Commands that make or read an ensemble."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import wxgen
from wxgen._files import check_output, format_size
from wxgen.cli.models import load
from wxgen.cli.options import EnsembleFile, FalseAlarm, Flags, ModelFile, Overwrite, Station, with_flags
from wxgen.cli.output import say

if TYPE_CHECKING:
    import xarray as xr


@with_flags
def simulate(
    model: ModelFile,
    *,
    out: Annotated[Path, Option("--out", "-o", help="The NetCDF file to write.")],
    running: Flags,
    station: Station = None,
    overwrite: Overwrite = False,
) -> None:
    """Simulate an ensemble from a model, and write it."""
    check_output(out, overwrite=overwrite)
    ensemble = wxgen.simulate(load(model, station), **running)
    say_written(wxgen.write(ensemble, out, overwrite=overwrite), ensemble)


def say_written(path: Path, ensemble: "xr.Dataset") -> None:
    from wxgen.ensemble.opening import axis_of

    members, years = ensemble.sizes["realization"], len(axis_of(ensemble).years)
    size = format_size(path.stat().st_size)
    say(f"Wrote {path}: {members:,} x {years:,} years, seed {ensemble.attrs['seed']}, {size}")


def verify(
    ensemble: EnsembleFile,
    model: Annotated[Path | None, Option(help="Check against this model file, not the stored model.")] = None,
    false_alarm: FalseAlarm = 0.001,
) -> None:
    """Check an ensemble against the exact laws of its model."""
    outcome = wxgen.verify(
        ensemble, model=wxgen.load_model(model) if model else None, false_alarm=false_alarm
    )
    say(outcome)
    if not outcome.passed:
        raise Exit(1)
