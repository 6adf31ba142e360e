"""EPA SWMM: a rain file for each member, of `station year month day hour minute depth`."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis
from wxgen.exports.dates import Dates, stamp
from wxgen.exports.job import Job, Target
from wxgen.exports.pieces import by_member
from wxgen.exports.rounding import Rounder
from wxgen.exports.text import decimal, digits, joined, lines


def _check(job: Job) -> None:
    job.need_leap_days("SWMM")
    job.need_years("SWMM", 1, 9999)


def _files(job: Job) -> list[str]:
    return [f"{name}.dat" for name in job.names]


def _stamps(axis: Axis) -> Array:
    dates = Dates.of(axis)
    rest = (joined(b" ", digits(part, 2)) for part in (dates.month, dates.day, dates.hour, dates.minute))
    return np.ascontiguousarray(joined(b" ", digits(dates.year, 4), *rest))


def _write(job: Job, folder: Path) -> None:
    names, stamps = _files(job), lru_cache(maxsize=4)(_stamps)
    for row, pieces in by_member(job, folder):
        station, rounded = job.names[row].encode(), Rounder(10**job.decimals)
        with (folder / names[row]).open("wb") as file:
            for axis, piece in pieces:
                units = rounded(piece[RAIN])
                listed = units > 0
                # SWMM refuses a station with no line, so the first step is listed even when dry.
                listed[0] |= axis.first == job.axis.first
                file.write(lines(station, stamps(axis)[listed], decimal(units[listed], job.decimals, b" ")))


def _paste(job: Job) -> list[str]:
    start, last = stamp(job.axis, 0), stamp(job.axis, job.axis.size - 1)
    minutes = job.axis.step_seconds // 60
    end = int(last[11:13]) * 60 + int(last[14:]) + minutes
    return [
        f"; {job.title}",
        "; For the .inp file, which must lie beside the rain files. Give subcatchments the gauge named rain.",
        "; For another member, change the number in both the file and the station.",
        "[OPTIONS]",
        f"START_DATE {_american(start)}",
        f"START_TIME {start[11:]}",
        f"END_DATE {_american(last)}",
        f"END_TIME {_clock(end)}",
        "[RAINGAGES]",
        f'rain VOLUME {_clock(minutes)} 1.0 FILE "{_files(job)[0]}" {job.names[0]} MM',
    ]


def _american(date: str) -> str:
    return f"{date[5:7]}/{date[8:10]}/{date[:4]}"


def _clock(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02}"


TARGET = Target(_files, _write, _paste, dry_bytes=0, wet_bytes=38, check=_check)
