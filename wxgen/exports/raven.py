"""Raven: a .rvt file for each member, with one block of rates in mm a day."""

from pathlib import Path

from wxgen.common.errors import InputError
from wxgen.common.weather import RAIN
from wxgen.exports.dates import stamp
from wxgen.exports.job import Job, Target
from wxgen.exports.pieces import by_member
from wxgen.exports.rounding import Rounder
from wxgen.exports.text import decimal, lines

_MOST_STEPS = 2**31 - 1


def _check(job: Job) -> None:
    if job.axis.years[0] > 9999:
        raise InputError("Raven's start date has a year of four digits; simulate with an earlier start_year")
    if job.axis.size > _MOST_STEPS:
        raise InputError(f"Raven counts to {_MOST_STEPS:,} steps; simulate more members of fewer years")


def _files(job: Job) -> list[str]:
    return [f"{name}.rvt" for name in job.names]


def _write(job: Job, folder: Path) -> None:
    names, steps_a_day = _files(job), job.axis.steps_a_day
    opening = f":Data PRECIP mm/d\n{stamp(job.axis, 0)}:00 {1 / steps_a_day:.15f} {job.axis.size}\n"
    for row, pieces in by_member(job, folder):
        rounded = Rounder(steps_a_day * 10**job.decimals)
        with (folder / names[row]).open("wb") as file:
            file.write(f"# {job.title} - {job.names[row]}\n{opening}".encode())
            for _, piece in pieces:
                file.write(lines(decimal(rounded(piece[RAIN]), job.decimals)))
            file.write(b":EndData\n")


def _paste(job: Job) -> list[str]:
    site = job.sites[0]
    return [
        f"# {job.title}",
        "# For the .rvi file:",
        *([] if job.axis.leap_years else [":Calendar 365_DAY"]),
        f":StartDate {stamp(job.axis, 0)}:00",
        f":Duration {job.axis.size / job.axis.steps_a_day:.15g}",
        f":TimeStep {1 / job.axis.steps_a_day:.15f}",
        "# For the main .rvt file, with your temperatures added. For another member, change the number.",
        ":Gauge rain",
        f"  :Latitude {site.latitude:.4f}",
        f"  :Longitude {site.longitude:.4f}",
        f"  :Elevation {site.elevation:.1f}",
        f"  :RedirectToFile {_files(job)[0]}",
        ":EndGauge",
    ]


TARGET = Target(_files, _write, _paste, dry_bytes=2, wet_bytes=10, check=_check)
