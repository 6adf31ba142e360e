"""SWAT+: a .pcp file for each member, of `year day-of-year depth`, and pcp.cli, which lists them."""

from functools import lru_cache
from pathlib import Path

from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis
from wxgen.exports.dates import Dates
from wxgen.exports.job import Job, Target
from wxgen.exports.pieces import by_member
from wxgen.exports.rounding import Rounder
from wxgen.exports.text import decimal, digits, joined, lines

_LIST = "pcp.cli"


def _check(job: Job) -> None:
    job.need_leap_days("SWAT+")
    job.need_days("SWAT+")


def _gauges(job: Job) -> list[str]:
    return [f"{name}.pcp" for name in job.names]


def _stamps(axis: Axis) -> Array:
    dates = Dates.of(axis)
    return joined(digits(dates.year), b" ", digits(dates.day_of_year, 3, b" "))


def _write(job: Job, folder: Path) -> None:
    names, stamps = _gauges(job), lru_cache(maxsize=4)(_stamps)
    # SWAT+ finds a name by binary search.
    (folder / _LIST).write_bytes("\n".join([job.title, "filename", *sorted(names), ""]).encode())
    for row, pieces in by_member(job, folder):
        site, rounded = job.sites[row], Rounder(10**job.decimals)
        with (folder / names[row]).open("wb") as file:
            file.write(
                f"{job.title} - {job.names[row]}\nnbyr tstep lat lon elev\n{len(job.axis.years)} 0 "
                f"{site.latitude:.4f} {site.longitude:.4f} {site.elevation:.1f}\n".encode()
            )
            for axis, piece in pieces:
                file.write(lines(stamps(axis), decimal(rounded(piece[RAIN]), job.decimals, b" ")))


def _paste(job: Job) -> list[str]:
    first, last = (Dates.of(job.axis.part(step, step + 1)) for step in (0, job.axis.size - 1))
    return [
        job.title,
        f"Put {_LIST} and the .pcp files in the model's folder. The climate line of file.cio names {_LIST}.",
        "In the pcp column of weather-sta.cli, with another number for another member:",
        _gauges(job)[0],
        "In time.sim, under day_start yrc_start day_end yrc_end step:",
        f"{first.day_of_year[0]} {first.year[0]} {last.day_of_year[0]} {last.year[0]} 0",
    ]


TARGET = Target(lambda job: [*_gauges(job), _LIST], _write, _paste, dry_bytes=11, wet_bytes=17, check=_check)
