"""pywr: the CSV table, in mm a day, for a dataframe parameter whose scenario is the member."""

import json
from pathlib import Path

from wxgen.common.errors import InputError
from wxgen.common.weather import RAIN
from wxgen.engine.axis import format_step
from wxgen.exports import csv
from wxgen.exports.dates import stamp
from wxgen.exports.job import Job, Target


def _check(job: Job) -> None:
    job.need_leap_days("pywr")
    # The whole years that pandas 2, with which pywr reads dates, can hold.
    job.need_years("pywr", 1678, 2261)
    if job.axis.size < 3:
        raise InputError("pywr needs three steps to find their length; select a longer period")


def _write(job: Job, folder: Path) -> None:
    # pywr's flows are for a day whatever its step, and it resamples by the mean.
    csv.write_table(job, folder, factor=job.axis.steps_a_day)


def _paste(job: Job) -> list[str]:
    axis = job.axis
    sections = {
        "timestepper": {
            "start": stamp(axis, 0),
            "end": stamp(axis, axis.size - 1),
            "timestep": 1 if axis.steps_a_day == 1 else format_step(axis.steps_a_day),
        },
        "scenarios": [{"name": "member", "size": len(job.rows)}],
        "parameters": {
            "rain": {
                "type": "dataframe",
                "url": csv.file_of(RAIN),
                "index_col": "time",
                "parse_dates": True,
                "scenario": "member",
                "comment": f"{job.title} - in mm a day",
            }
        },
    }
    return ["{", ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in sections.items()), "}"]


TARGET = Target(csv.TARGET.files, _write, _paste, csv.TARGET.dry_bytes, csv.TARGET.wet_bytes, _check)
