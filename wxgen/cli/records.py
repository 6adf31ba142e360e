"""`wxgen inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import wxgen
from wxgen.cli.options import Flags, Overwrite, RecordFiles, with_flags
from wxgen.cli.output import complain, say, say_table
from wxgen.cli.plot_files import check_plot, save_plot
from wxgen.cli.weather import asks_for_network, read


@with_flags
def inspect(
    record: RecordFiles,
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
        check_plot(plot, record[0], overwrite=overwrite)
    if asks_for_network(record, record_options):
        if plot:
            raise wxgen.InputError("--plot draws one gauge; give its file alone, or choose it with --station")
        _inspect_network(record, record_options)
        return
    rain = wxgen.read_record(record[0], **record_options)
    for label, text in describe_record(rain).items():
        say(f"{label:<14}{text}")
    # Other weather is read only from daily rows.
    if rain.step_seconds == SECONDS_A_DAY and (others := other_variables(record[0], **record_options)):
        say(f"{'Also holds':<14}{', '.join(others)}")
    if plot:
        save_plot(draw_record(rain), plot, overwrite=overwrite)


def _inspect_network(paths: list[Path], record_options: Flags) -> None:
    from wxgen.fitting.network.screening import doubts_of
    from wxgen.records.network import as_stations
    from wxgen.reporting.inspection import describe_record

    stations = as_stations(read(paths, record_options, None))
    lines, columns = (
        list(map(describe_record, stations.gauges)),
        ("Period", "Mean year", "Largest", "Position"),
    )
    rows = (
        [name, f"{gauge.valid_years:.1f}", *(own.get(column, "") for column in columns)]
        for name, gauge, own in zip(stations.names, stations.gauges, lines, strict=True)
    )
    say(f"{len(stations)} gauge{'s' * (len(stations) > 1)}, in steps of {lines[0]['Step']}")
    say_table([["Station", "Valid years", *columns], *rows])
    for doubt in doubts_of(stations):
        complain("warning", doubt)
