"""CSV: a table for each variable, with a row for each step and a column for each member."""

from contextlib import ExitStack
from pathlib import Path

from wxgen.engine.variables import VARIABLES
from wxgen.exports.dates import iso
from wxgen.exports.job import Job, Target
from wxgen.exports.pieces import by_time
from wxgen.exports.rounding import Rounder, nearest
from wxgen.exports.text import decimal, lines


def file_of(name: str) -> str:
    return f"{VARIABLES[name].word}.csv"


def write_table(job: Job, folder: Path, factor: int = 1) -> None:
    """Each value is multiplied by `factor`. The header holds no user's text, so it can hold no formula."""
    with ExitStack() as stack:
        files = {name: stack.enter_context((folder / file_of(name)).open("wb")) for name in job.variables}
        rounders = {
            name: (Rounder if VARIABLES[name].accumulates else nearest)(factor * 10**job.decimals)
            for name in files
        }
        for file in files.values():
            file.write(f"time,{','.join(job.names)}\n".encode())
        for axis, piece in by_time(job, folder):
            times = iso(axis, clock=axis.steps_a_day > 1)
            for name, file in files.items():
                file.write(
                    lines(
                        times, decimal(rounders[name](piece[name]), job.decimals, b",").reshape(axis.size, -1)
                    )
                )


def _paste(job: Job) -> list[str]:
    years = job.axis.years
    # Outside these years pandas 2 cannot parse a date.
    parsing = ", parse_dates=True" if years[0] >= 1678 and years[-1] <= 2261 else ""
    return [
        f"# {job.title}",
        f"# {job.contents}",
        "import pandas",
        *(
            f'{VARIABLES[name].word} = pandas.read_csv("{file_of(name)}", index_col="time"{parsing})'
            for name in job.variables
        ),
    ]


TARGET = Target(
    lambda job: list(map(file_of, job.variables)),
    write_table,
    _paste,
    dry_bytes=6,
    wet_bytes=14,
    variables=None,
)
