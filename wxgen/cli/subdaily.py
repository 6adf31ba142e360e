"""Commands for rain within the day."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import wxgen
from wxgen import InputError
from wxgen.cli.models import load
from wxgen.cli.options import Flags, ModelFile, Overwrite, Scheduler, flag_names, numbers, with_flags
from wxgen.cli.output import say, say_table
from wxgen.cli.plot_files import check_plot, save_plot
from wxgen.cli.scheduler import scheduled
from wxgen.cli.weather import read
from wxgen.common.files import check_apart, check_output, format_size, size_of, write_text

if TYPE_CHECKING:
    import xarray as xr

Source = Annotated[Path, Argument(metavar="RAIN", help="A rain-gauge file, or an ensemble that wxgen wrote.")]


def _read(source: Path, record_options: Flags) -> "xr.DataArray | xr.Dataset":
    from wxgen.ensemble.opening import is_ensemble_file

    if not is_ensemble_file(source):
        return read([source], record_options, None)
    if record_options:
        raise InputError(
            f"{source} is an ensemble, and only a record takes {flag_names(record_options)}; leave that out"
        )
    return wxgen.open_ensemble(source)


@with_flags
def disaggregate(
    daily: Source,
    model: ModelFile,
    *,
    out: Annotated[
        Path, Option("--out", "-o", help="The file to write: NetCDF, or Zarr if it ends in .zarr.")
    ],
    step: Annotated[str | None, Option(help="Such as 1h or 10min; by default, the model's shortest.")] = None,
    members: Annotated[int | None, Option(help="How many splits to make of a record; 1 by default.")] = None,
    seed: Annotated[
        int | None, Option(help="Names the splits. Without it, one is drawn and recorded.")
    ] = None,
    record_options: Flags,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Split daily rain into shorter steps, by the cascade of a model."""
    check_apart(out, daily, model)
    made = wxgen.disaggregate(
        _read(daily, record_options), load(model, None), step=step, members=members, seed=seed
    )
    with scheduled(scheduler):
        path = wxgen.write(made, out, overwrite=overwrite)
    size = f"{made.sizes['realization']:,} x {made.sizes['time']:,} steps of {made.attrs['step']}"
    say(f"Wrote {path}: {size}, seed {made.attrs['seed']}, {format_size(size_of(path))}")


@with_flags
def idf(
    source: Source,
    *,
    durations: Annotated[str | None, Option(help="With commas between, such as 10min,1h,1D.")] = None,
    return_periods: Annotated[str | None, Option(help="In years, with commas between.")] = None,
    coverage: Annotated[float, Option(help="The chance that a range holds the true depth.")] = 0.95,
    out: Annotated[Path | None, Option("--out", "-o", help="Also write the table to this CSV file.")] = None,
    plot: Annotated[Path | None, Option(help="Draw the curves into this PNG, SVG or PDF file.")] = None,
    record_options: Flags,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Print design depths by duration and return period, for a record or an ensemble."""
    import numpy as np

    from wxgen.common.units import format_duration
    from wxgen.reporting.subdaily_plots import draw_alone

    if plot:
        check_plot(plot, source, overwrite=overwrite)
    if out:
        check_apart(out, source)
        check_output(out, overwrite=overwrite)
    with scheduled(scheduler):
        curves = wxgen.idf(
            _read(source, record_options),
            durations=None if durations is None else [each.strip() for each in durations.split(",")],
            return_periods=None if return_periods is None else numbers("return_periods", return_periods),
            coverage=coverage,
        )
    for several in ("scenario", "station"):
        if plot and several in curves.dims:
            raise InputError(f"--plot draws one {several}, and there are several; leave it out")
    labelled = curves.assign_coords(
        duration=[format_duration(each) for each in curves.duration.dt.total_seconds().values / 60]
    )
    table, years = (
        labelled.reset_coords(drop=True).to_dataframe(),
        sorted(set(np.ravel(curves.years).tolist())),
    )
    span = f"{years[0]:,}" + f" to {years[-1]:,}" * (len(years) > 1)
    say(f"Depths in mm with {coverage:.0%} ranges: {curves.method}, from {span} years")
    cells = table.apply(lambda row: f"{row.depth:.1f} ({row.low:.1f} to {row.high:.1f})", axis=1)
    rows = cells.unstack("return_period", sort=False)
    names = [" ".join(map(str, each)) if isinstance(each, tuple) else each for each in rows.index]
    say_table(
        [
            ["", *(f"{period:g} years" for period in rows.columns)],
            *([name, *row] for name, row in zip(names, rows.values, strict=True)),
        ]
    )
    if out:
        if "station" in table.index.names:  # A spreadsheet would run a name that begins as a formula does.
            table = table.rename(lambda name: re.sub(r"^(?=[=+\-@])", "'", str(name)), level="station")
        text = table.round(2).add_suffix("_mm").to_csv(lineterminator="\n")
        say(f"Wrote {write_text(out, text, overwrite=overwrite)}")
    if plot:
        save_plot(draw_alone(curves), plot, overwrite=overwrite)
