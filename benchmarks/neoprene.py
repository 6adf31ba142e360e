"""Hourly rain from NEOPRENE's single-site Neyman-Scott model, judged by the same statistics as wxgen's.

NEOPRENE calibrates the model, but the rain is drawn here. The simulator of version 1.1.0 needs pandas < 3 and
numpy < 2.4, and gives seasons of several months the parameters of the wrong months.
"""

import contextlib
import io
import json
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from NEOPRENE.NSRP import Calibration, HiperParams, Statistics

from benchmarks.fine_records import STATISTICS, fine_records, median_row, statistics, step_of
from benchmarks.measure import table

_YEARS = 100
_HOUR = pd.Timedelta("1h")
_HOURLY = slice(STATISTICS.index("1h"), None)
_TARGETS = {
    "mean": 100,
    **{f"{name}_{hours}": 1 for name in ("var", "autocorr_1", "M3") for hours in (1, 6, 24)},
    **dict.fromkeys(("fih_1", "fiWW_6", "fiDD_24"), 1),
}
# The targets, two kinds of storm and bounds are those of NEOPRENE's hourly example. Its twelve months and
# 1,000 particles would take too long, so there are four seasons and a smaller swarm.
_SETTINGS = {
    "Seasonality_type": "seasonal",
    "Seasonality_user": None,
    "temporal_resolution": "h",
    "process": "storms",
    "statistics_name": list(_TARGETS),
    # The search stops at a fixed weighted error, so weights ten times the example's ask for a closer fit.
    "weights": [10 * weight for weight in _TARGETS.values()],
    "number_bees": 150,
    "number_iterations": 100,
    "number_initializations": 1,
    "time_between_storms": [20, 1000],
    "number_storm_cells": [1, 100],
    "cell_duration": [0.15, 5],
    "cell_intensity": [0.5, 2000],
    "storm_cell_displacement": [1.01, 50],
}


def calibrate(record: pd.Series) -> dict[int, np.ndarray]:
    """Each month's parameters, in a row for each kind of storm."""
    # NEOPRENE wants data in every season, so a record of part of a year has one season.
    seasons = {} if record.dropna().index.month.nunique() == 12 else {"Seasonality_type": "annual"}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "settings.yml")
        path.write_text(json.dumps(_SETTINGS | seasons))  # JSON is YAML too.
        settings = HiperParams.Calibration(path)
    np.random.seed(1)  # noqa: NPY002 (the swarm draws from numpy's global state)
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        targets = Statistics.Statistics(settings, time_series=record.to_frame())
        # The search would return arbitrary parameters without complaint.
        if not np.isfinite(targets.statististics_dataframe.to_numpy(float)).all():
            raise ValueError("a season has too little rain for its statistics")
        fitted = Calibration.Calibration(settings)(targets).Fitted_parameters
    return {
        month: fitted[str(season)].to_numpy(float).reshape(-1, 5)
        for season in settings.Seasonality
        for month in np.atleast_1d(season)
    }


def pulses(generator: np.random.Generator, storm: np.ndarray, hours: int) -> np.ndarray:
    """Hourly totals from one kind of storm. All parameters but the mean number of cells are rates."""
    arrival, cells, ending, weakness, onset = storm
    lead = 20 * (1 / onset + 1 / ending)  # Storms from before the first hour still rain in it.
    origins = generator.uniform(-lead, hours, generator.poisson(arrival * (lead + hours)))
    starts = origins.repeat(1 + generator.poisson(cells - 1, origins.size))
    starts += generator.exponential(1 / onset, starts.size)
    ends = starts + generator.exponential(1 / ending, starts.size)
    intensities = generator.exponential(1 / weakness, starts.size)
    # A change of intensity counts in part in its own hour, and in full from the next.
    hour, past = np.divmod(np.append(starts, ends).clip(0, hours), 1)
    hour, changes = hour.astype(int), np.append(intensities, -intensities)
    totals = np.bincount(hour, changes, hours + 1).cumsum() - np.bincount(hour, changes * past, hours + 1)
    return totals[:hours].clip(0)


def error_of(parameters: dict[int, np.ndarray], record: pd.Series) -> np.ndarray:
    """The mean over members, each with the record's period and gaps."""
    generator, months = np.random.default_rng(1), record.index.month.to_numpy()
    members = -(-_YEARS // record.index.year.nunique())
    rain = np.zeros((members, len(record)))
    # As in NEOPRENE's simulator, a month's years are cut from one unbroken run.
    for month in np.unique(months):
        within = months == month
        run = sum(pulses(generator, storm, members * within.sum()) for storm in parameters[month])
        rain[:, within] = run.reshape(members, -1)
    return np.mean([statistics(0 * record + member) for member in rain], axis=0) / statistics(record) - 1


def main() -> None:
    errors, seconds = {}, []
    for name, fine in fine_records().items():
        record = fine.resample(_HOUR).sum(min_count=_HOUR // step_of(fine))
        start = time.perf_counter()
        try:
            parameters = calibrate(record)
        except (ArithmeticError, ValueError) as error:
            print(f"\nSkipped {name}, which NEOPRENE cannot fit: {error}")
            continue
        seconds.append(time.perf_counter() - start)
        errors[name] = error_of(parameters, record)[_HOURLY]
    columns = STATISTICS[_HOURLY]
    rows = ([name, *(f"{100 * error:+.0f}" for error in own)] for name, own in errors.items())
    table("NEOPRENE's error in sample, %", ["Record", *columns], rows)
    table(
        "NEOPRENE's median absolute error, %",
        ["Rain", *columns, "Seconds to calibrate"],
        [[*median_row("In sample", list(errors.values())), f"{np.median(seconds):.0f}"]],
    )
