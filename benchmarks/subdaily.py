"""Rain within the day: its likeness to eleven records, a drain's peak flow, its speed and its memory."""

import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import wxgen
from benchmarks import baselines, drains
from benchmarks.fine_records import STATISTICS, fine_records, franconia, median_row, statistics, step_of
from benchmarks.measure import median_seconds, table
from benchmarks.records import FOLDER
from benchmarks.scale import command
from benchmarks.speed import GENERATOR, PARAMETERS, make_and_drop

_YEARS, _TIMED_MEMBERS = 300, 200


def error_of(ensemble: xr.Dataset, record: pd.Series) -> np.ndarray:
    """The mean over members, each with the record's period and gaps."""
    start = (record.index[0] - pd.Timestamp(ensemble.time[0].values)) // step_of(record)
    members = (0 * record + member.values[start : start + len(record)] for member in ensemble.pr)
    return np.mean([statistics(member) for member in members], axis=0) / statistics(record) - 1


def simulated(model: wxgen.Model, like: pd.Series) -> np.ndarray:
    first, years = like.index[0].year, like.index[-1].year - like.index[0].year + 1
    run = {"start_year": first, "years": years, "members": _YEARS // years, "chunks": {"realization": 1}}
    return error_of(wxgen.simulate(model, step=step_of(like), seed=1, **run), like)


def disaggregated(model: wxgen.Model, record: pd.Series) -> np.ndarray:
    steps = pd.Timedelta("1D") // step_of(record)
    days = record.resample("1D").sum(min_count=steps)
    whole = record.where(days.reindex(record.index, method="ffill").notna())
    return error_of(wxgen.disaggregate(days, model, members=10, seed=1), whole)


def neighbours() -> dict[str, str]:
    places = pd.read_csv(FOLDER.parent / "networks/franconia-hourly-gauges.csv", index_col=0).select_dtypes(
        "number"
    )
    north, east = (
        places.filter(regex="(?i)lat|north").iloc[:, 0],
        places.filter(regex="(?i)lon|east").iloc[:, 0],
    )
    shrink = np.cos(np.radians(north.mean())) if north.abs().max() <= 90 else 1
    return {
        name: np.hypot(north - north[name], shrink * (east - east[name])).drop(name).idxmin()
        for name in places.index
    }


def likeness(records: dict[str, pd.Series], models: dict[str, wxgen.Model]) -> None:
    errors = defaultdict(list)
    for name, record in records.items():
        errors["In sample"].append(simulated(models[name], record))
        errors["In sample, on the record's own days"].append(disaggregated(models[name], record))
        errors["In sample, even pulses"].append(simulated(models[name].replace(subdaily=None), record))
        if record.count() * step_of(record) > pd.Timedelta(days=4 * 365):
            for parity in (0, 1):
                fitted, other = (record.where(record.index.year % 2 == each) for each in (parity, 1 - parity))
                model = wxgen.fit(fitted)
                errors["Fitted to alternate years"].append(simulated(model, other))
                errors["Fitted to alternate years, on the others' own days"].append(
                    disaggregated(model, other)
                )
                errors["The alternate years themselves"].append(statistics(fitted) / statistics(other) - 1)
    for name, nearest in neighbours().items():
        errors["Franconian days, by the nearest gauge's cascade"].append(
            disaggregated(models[nearest], franconia()[name])
        )
    each = (
        [name, *("" if np.isnan(error) else f"{100 * error:+.0f}" for error in own)]
        for name, own in zip(records, errors["In sample"], strict=True)
    )
    table("Error in sample, %", ["Record", *STATISTICS], each)
    table("Median absolute error, %", ["Rain", *STATISTICS], (median_row(*each) for each in errors.items()))


def speed(models: dict[str, wxgen.Model], chain: wxgen.Model) -> None:
    boston = models["Boston"]
    plain = baselines.cascade_parameters(boston)
    hourly = {"members": _TIMED_MEMBERS, "step": "1h"}
    jobs = {
        "Plain numba loop, daily": lambda: [
            baselines.plain_loop(GENERATOR, PARAMETERS, 100, 100).size for _ in range(2)
        ],
        "Plain numba loop and Boston's cascade": lambda: [
            baselines.plain_cascade(
                GENERATOR, baselines.plain_loop(GENERATOR, PARAMETERS, 5, 100), plain
            ).size
            for _ in range(40)
        ],
        "wxgen, Boston's cascade on a chain": lambda: make_and_drop(chain, **hourly),
        "wxgen, Boston's default fit": lambda: make_and_drop(boston, **hourly),
        "wxgen, Görlitz's default fit": lambda: make_and_drop(models["Görlitz"], **hourly),
        "wxgen, Neuhaus's default fit, the wettest": lambda: make_and_drop(models["Neuhaus"], **hourly),
    }
    seconds = median_seconds(jobs, rounds=9)
    daily, cascade = list(seconds.values())[:2]
    rows = (
        [name, f"{1e9 * time / _TIMED_MEMBERS / 36525:.0f}", f"{time / daily:.2f}", f"{cascade / time:.1f}"]
        for name, time in seconds.items()
    )
    table(
        "Hourly rain on one thread",
        ["Method", "ns a day", "Time over the daily loop's", "Speed against the plain cascade"],
        rows,
    )


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file, rows = wxgen.example("goerlitz").save(Path(folder, "model.toml")), []
        for years in (250, 1000, 4000):
            seconds, peak = command(
                "simulate", file, "--step", "5min", "--years", years, "-o", f"{folder}/{years}.nc"
            )
            rows.append([f"{years:,}", f"{seconds:.1f}", f"{peak:.0f}"])
    table("Writing 5-minute rain to NetCDF", ["Years", "Seconds", "Peak MB"], rows)


def main() -> None:
    records = fine_records()
    models = {name: wxgen.fit(record) for name, record in records.items()}
    speed(models, wxgen.fit(records["Boston"], occurrence="markov"))
    memory()
    likeness(records, models)
    drains.compare(records["Görlitz"], models["Görlitz"])
