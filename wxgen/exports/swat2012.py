"""SWAT 2012: one .pcp file of fixed columns, in Fortran's (i4, i3, 300f5.1), with a gauge for each member."""

from pathlib import Path

import numpy as np

from wxgen.common.errors import InputError, warn
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis
from wxgen.exports.dates import Dates, stamp
from wxgen.exports.job import Job, Target
from wxgen.exports.pieces import by_time
from wxgen.exports.rounding import Rounder
from wxgen.exports.text import digits, joined, lines

_FILE = "pcp1.pcp"
_MOST_GAUGES = 300
_MOST_TENTHS = 9999


def _check(job: Job) -> None:
    job.need_leap_days("SWAT 2012")
    job.need_days("SWAT 2012")
    job.need_years("SWAT 2012", 1, 9999)
    if len(job.rows) > _MOST_GAUGES:
        raise InputError(
            f"a SWAT 2012 file holds {_MOST_GAUGES} gauges, not {len(job.rows):,}; "
            f"choose members, as in --members 0-{_MOST_GAUGES - 1}, and give each batch its own folder"
        )
    if (padded := _ends_false_leap_year(Dates.of(job.axis))).any():
        warn(
            f"SWAT 2012 takes {job.axis.year_at(int(padded.argmax()))} for a leap year, as it does every "
            f"fourth; {_FILE} gives such years a dry day 366, so that later dates stay right"
        )


def _ends_false_leap_year(dates: Dates) -> Array:
    return (dates.day_of_year == 365) & (dates.year % 100 == 0) & (dates.year % 400 != 0)


def _header(job: Job) -> str:
    latitudes, longitudes, elevations = zip(*job.sites, strict=True)
    return "\n".join(
        [
            # SWAT opens the file for lines of 1,850 characters, which the full names could exceed.
            f"Members {','.join(map(str, job.members.numbers))}"[:1850],
            "Lati   " + "".join(f"{value:5.1f}" for value in latitudes),
            # SWAT skips this line, and a decimal would not fit west of 100 degrees.
            "Long   " + "".join(f"{value:5.{int(value > -99.9)}f}" for value in longitudes),
            "Elev   " + "".join(f"{round(value):5d}" for value in elevations),
            "",
        ]
    )


def _write(job: Job, folder: Path) -> None:
    rounded = Rounder(10)
    with (folder / _FILE).open("wb") as file:
        file.write(_header(job).encode())
        for axis, piece in by_time(job, folder):
            tenths, dates = rounded(piece[RAIN]), Dates.of(axis)
            _check_width(job, axis, tenths)
            # SWAT counts lines and does not read their dates, so it must find every day that it expects.
            after = np.flatnonzero(_ends_false_leap_year(dates)) + 1
            year = np.insert(dates.year, after, dates.year[after - 1])
            day, tenths = np.insert(dates.day_of_year, after, 366), np.insert(tenths, after, 0, axis=0)
            depths = joined(digits(tenths // 10, 3), b".", digits(tenths % 10))
            file.write(lines(digits(year, 4), digits(day, 3), depths.reshape(len(day), -1)))


def _check_width(job: Job, axis: Axis, tenths: Array) -> None:
    if tenths.max() > _MOST_TENTHS:
        step, row = np.argwhere(tenths > _MOST_TENTHS)[0].tolist()
        raise InputError(
            f"{job.names[row]} has {tenths[step, row] / 10:.1f} mm on {stamp(axis, step)[:10]}, and SWAT "
            f"2012's columns hold {_MOST_TENTHS / 10} at most; leave the member out, or export to swat+"
        )


def _paste(job: Job) -> list[str]:
    first, last = (Dates.of(job.axis.part(step, step + 1)) for step in (0, job.axis.size - 1))
    settings = {
        "NBYR": len(job.axis.years),
        "IYR": first.year[0],
        "IDAF": first.day_of_year[0],
        "IDAL": last.day_of_year[0],
        "PCPSIM": 1,
        "NRGAGE": 1,
        "NRTOT": len(job.rows),
        "NRGFIL": len(job.rows),
    }
    return [
        job.title,
        "In file.cio, each in place of the line of the same name:",
        *(f"{value:16d}    | {name}" for name, value in settings.items()),
        "In file.cio, under Precipitation Files:",
        _FILE,
        f"In each .sub file. Gauge 1 is {job.names[0]}, and the first line of {_FILE} lists them all:",
        f"{1:16d}    | IRGAGE",
    ]


TARGET = Target(lambda job: [_FILE], _write, _paste, dry_bytes=9, wet_bytes=9, check=_check)
