"""`wxgen run`: the whole job."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import wxgen
from wxgen import InputError, _options
from wxgen._files import check_apart, check_output, staged
from wxgen.cli.ensembles import say_verdict, say_written
from wxgen.cli.models import load, say_months
from wxgen.cli.options import FalseAlarm, Flags, Overwrite, Scheduler, flag_names, with_flags
from wxgen.cli.output import complain, say, say_table
from wxgen.cli.scheduler import scheduled

if TYPE_CHECKING:
    import xarray as xr

_DEFAULT_YEARS_IN_ALL = 10_000


@with_flags
def run(
    source: Annotated[Path, Argument(metavar="INPUT", help="A rain-gauge file or a model file.")],
    *,
    out: Annotated[
        Path, Option("--out", "-o", help="The folder for model.toml, ensemble.nc and report.html.")
    ],
    running: Flags,
    reading: Flags,
    fitting: Flags,
    draws: Annotated[
        int | None, Option(help="Carry the record's sampling error, with this many resampled fits.")
    ] = None,
    false_alarm: FalseAlarm = 0.001,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit, simulate, verify and report, in one go.

    Without --members, there are enough for 10,000 years in all. Storms fitted to a record keep its step.
    """
    check_output(out, overwrite=True, folder=True)
    check_apart(out / "ensemble.nc", source)
    names = ("model.toml", "ensemble.nc", "report.html")
    model_path, ensemble_path, report_path = (check_output(out / name, overwrite=overwrite) for name in names)
    _options.number("false_alarm", false_alarm, 0, 1, exclusive=True)
    running = _with_members(running, draws)

    with scheduled(scheduler):
        model, record = _read(source, reading, fitting, draws)
        if record is not None and model.occurrence.kind == "poisson":
            running.setdefault("step", f"{record.step_seconds}s")
        ensemble = wxgen.simulate(model, **running)
        if record is not None and draws:
            running["seed"] = ensemble.attrs["seed"]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", wxgen.DataWarning)  # The fit has already given them.
                ensemble = wxgen.simulate(
                    wxgen.bootstrap(record, draws=draws, seed=running["seed"], **fitting), **running
                )

        # An earlier run's three files stay together until all three new ones are ready.
        with (
            staged(model_path) as new_model,
            staged(report_path) as new_report,
            staged(ensemble_path) as new_ensemble,
        ):
            model.save(new_model)
            with wxgen.open_ensemble(wxgen.write(ensemble, new_ensemble)) as written:
                outcome = wxgen.verify(written, false_alarm=false_alarm)
                if record is not None:
                    _say_comparison(written, record)
                wxgen.report(written, new_report, record=record, verification=outcome)
    say_written(ensemble_path, ensemble)
    say(f"Wrote {model_path} and {report_path}")
    say_verdict(outcome)


def _with_members(running: Flags, draws: int | None) -> Flags:
    from wxgen.ensemble.simulate import check_run_options

    members, _, axis = check_run_options(**running)
    models = 1 if draws is None else _options.whole_number("draws", draws, 1)
    if members is None:
        members = models * math.ceil(_DEFAULT_YEARS_IN_ALL / len(axis.years) / models)
    if members < models:
        raise InputError(
            f"{members} members cannot use {draws} draws; ask for at least as many members as draws"
        )
    return {**running, "members": members}


def _read(
    source: Path, reading: Flags, fitting: Flags, draws: int | None
) -> tuple["wxgen.Model", "xr.DataArray | None"]:
    from wxgen.model.file import is_model_file

    if not is_model_file(source):
        record = wxgen.read_record(source, **reading)
        model = wxgen.fit(record, **fitting)
        say_months(model, record)
        return model, record
    station = reading.pop("station", None)
    if misplaced := reading | fitting | ({"draws": draws} if draws else {}):
        raise InputError(
            f"{source} is a model, and only a record takes {flag_names(misplaced)}; leave that out"
        )
    return load(source, station), None


def _say_comparison(ensemble: "xr.Dataset", record: "xr.DataArray") -> None:
    from wxgen.analysis.compare import HEADLINES, long_enough

    span = len(set(record.time.dt.year.values))
    table = wxgen.compare(long_enough(ensemble, span), record).loc[list(HEADLINES)].dropna()
    rows = (
        [
            f"{row.Index}, {row.units}",
            f"{row.observed:.1f}",
            f"{row.simulated:.1f}",
            f"{row.low:.1f} to {row.high:.1f}",
            "yes" if row.fitted else "no",
            "outside" * row.outside,
        ]
        for row in table.itertuples()
    )
    say()
    say_table([["", "record", "model", "95% of such records", "fitted", ""], *rows])
    say()
    if table.outside.any():
        complain(
            "warning",
            f"The record is outside the model's range for: {', '.join(table.index[table.outside])}.",
        )
