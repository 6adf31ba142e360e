"""`wxgen inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import wxgen
from wxgen.cli.options import Flags, Overwrite, RecordFile, with_flags
from wxgen.cli.output import say
from wxgen.cli.plot_files import check_plot, save_plot


@with_flags
def inspect(
    record: RecordFile,
    *,
    record_options: Flags,
    plot: Annotated[
        Path | None, Option(help="Draw the gaps and annual totals into this PNG, SVG or PDF file.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Print what was read from a record, and what was set aside."""
    from wxgen.common.year import SECONDS_A_DAY
    from wxgen.records.weather import other_variables
    from wxgen.reporting.inspection import describe_record, draw_record

    if plot:
        check_plot(plot, record, overwrite=overwrite)
    rain = wxgen.read_record(record, **record_options)
    for label, text in describe_record(rain).items():
        say(f"{label:<14}{text}")
    # Other weather is read only from daily rows.
    if rain.step_seconds == SECONDS_A_DAY and (others := other_variables(record, **record_options)):
        say(f"{'Also holds':<14}{', '.join(others)}")
    if plot:
        save_plot(draw_record(rain), plot, overwrite=overwrite)
