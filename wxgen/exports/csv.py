"""CSV: one table, with a row for each step and a column for each member."""

from pathlib import Path

from wxgen.exports.dates import iso
from wxgen.exports.job import Job, Target
from wxgen.exports.pieces import by_time
from wxgen.exports.rounding import Rounder
from wxgen.exports.text import decimal, lines

FILE = "rain.csv"


def write_table(job: Job, folder: Path, factor: int = 1) -> None:
    """Each depth is multiplied by `factor`. The header holds no user's text, so it can hold no formula."""
    rounded = Rounder(factor * 10**job.decimals)
    with (folder / FILE).open("wb") as file:
        file.write(f"time,{','.join(job.names)}\n".encode())
        for axis, rain in by_time(job, folder):
            depths = decimal(rounded(rain), job.decimals, b",").reshape(axis.size, -1)
            file.write(lines(iso(axis, clock=axis.steps_a_day > 1), depths))


def _paste(job: Job) -> list[str]:
    years = job.axis.years
    # Outside these years pandas 2 cannot parse a date.
    parsing = ", parse_dates=True" if years[0] >= 1678 and years[-1] <= 2261 else ""
    return [
        f"# {job.title}",
        f"# Depths in mm for the step that starts at each time, in the {job.axis.calendar} calendar.",
        "import pandas",
        f'rain = pandas.read_csv("{FILE}", index_col="time"{parsing})',
    ]


TARGET = Target(lambda job: [FILE], write_table, _paste, dry_bytes=6, wet_bytes=14)
