"""Can a runoff model tell generated weather from the record's? On the catchments in shared/catchments."""

import warnings
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

import wxgen
from benchmarks.measure import table
from benchmarks.records import FOLDER
from benchmarks.runoff import OBJECTIVES, calibrate, runoff
from wxgen.comparison.storage import mean_storage
from wxgen.engine.axis import Axis
from wxgen.engine.block import Block
from wxgen.engine.weather import WeatherStage

CATCHMENTS = FOLDER.parent / "catchments"
MEMBERS = 100
DRAFTS = (0.5, 0.7, 0.9)
STATISTICS = (
    "Mean flow",
    "Annual SD",
    "Annual flood",
    "7-day low",
    *(f"Storage, {draft:.0%}" for draft in DRAFTS),
)


def statistics(flow: np.ndarray, dates: pd.DatetimeIndex) -> np.ndarray:
    """Of calendar years, after one to warm up."""
    series = pd.Series(flow, dates)
    kept = dates.year > dates.year[0]
    weeks, series = series.rolling(7).mean()[kept], series[kept]
    years, months = series.groupby(series.index.year), series.resample("MS").sum().to_numpy().reshape(-1, 12)
    low = weeks.groupby(weeks.index.year).min().mean()
    return np.array(
        [
            series.mean(),
            years.sum().std(),
            years.max().mean(),
            low,
            *(mean_storage(months, draft) for draft in DRAFTS),
        ]
    )


def filled(record: xr.Dataset) -> dict[str, np.ndarray]:
    """A runoff model needs every day, and the few with crossed temperatures were set aside."""
    return {
        name: values.to_numpy()
        for name, values in record.to_dataframe().interpolate(limit_direction="both").items()
    }


def recorded(record: xr.Dataset, parameters: np.ndarray) -> np.ndarray:
    return statistics(runoff(filled(record), parameters), record.indexes["time"])


def generated(model: wxgen.Model, like: xr.Dataset, parameters: np.ndarray) -> np.ndarray:
    """The mean over many runs with the years of the record `like`."""
    dates = like.indexes["time"]
    run = {
        "start_year": dates.year[0],
        "years": dates.year[-1] - dates.year[0] + 1,
        "members": MEMBERS,
        "seed": 1,
    }
    ensemble = {
        name: values.to_numpy()
        for name, values in wxgen.simulate(model, **run)[list(model.variables)].compute().items()
    }
    members = ({name: values[member] for name, values in ensemble.items()} for member in range(MEMBERS))
    return np.mean([statistics(runoff(weather, parameters), dates) for weather in members], axis=0)


def on_recorded_rain(model: wxgen.Model, record: xr.Dataset, parameters: np.ndarray) -> np.ndarray:
    """The rest is generated from the record's own rain, which shows how much of an error is the rain's."""
    dates, rain, stage = record.indexes["time"], filled(record)["pr"], WeatherStage()
    axis, members = Axis.of_years("standard", 1, range(dates.year[0], dates.year[-1] + 1)), np.arange(MEMBERS)
    given = np.tile(np.pad(rain, stage.margin).astype(np.float32), (MEMBERS, 1, 1))
    made = stage.make(
        Block({"pr": given}, stage.source_axis(axis), members, wanted=model.variables), model, axis, 1
    )
    runs = ({"pr": rain, **{name: values[member, 0] for name, values in made.items()}} for member in members)
    return np.mean([statistics(runoff(weather, parameters), dates) for weather in runs], axis=0)


def percent(errors: np.ndarray, sign: str = "") -> list[str]:
    return [f"{100 * error:{sign}.1f}" for error in errors]


def errors_of(record: xr.Dataset, calibrations: dict[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    """Under each row's name. All but the first rows use the first calibration."""
    model, first = wxgen.fit(record), next(iter(calibrations.values()))
    for objective, parameters in calibrations.items():
        yield (
            f"In sample, {objective}",
            generated(model, record, parameters) / recorded(record, parameters) - 1,
        )
    yield (
        "In sample, with the record's own rain",
        on_recorded_rain(model, record, first) / recorded(record, first) - 1,
    )
    later = record.time.dt.year > record.time.dt.year.median()
    for halves in ((~later, later), (later, ~later)):
        fitted, other = (record.isel(time=half) for half in halves)
        truth = recorded(other, first)
        yield (
            "Out of sample: fitted to the other half",
            generated(wxgen.fit(fitted), other, first) / truth - 1,
        )
        yield "The other half of the record itself", recorded(fitted, first) / truth - 1


def main() -> None:
    warnings.simplefilter("ignore", wxgen.DataWarning)
    if not CATCHMENTS.is_dir():
        raise FileNotFoundError("this benchmark needs the real records in ../shared/catchments")
    rows, errors, first = [], defaultdict(list), next(iter(OBJECTIVES))
    for path in sorted(CATCHMENTS.glob("*.csv.gz")):
        record, gauged = wxgen.read_weather(path), pd.read_csv(path).flow_mm.to_numpy()
        best = {objective: calibrate(filled(record), gauged, objective) for objective in OBJECTIVES}
        for name, found in errors_of(record, {objective: each[0] for objective, each in best.items()}):
            errors[name].append(found)
        rows.append(
            [
                path.name.split(".")[0],
                f"{best[first][1]:.2f}",
                *percent(errors[f"In sample, {first}"][-1], "+"),
            ]
        )
    table(
        f"Flow on generated weather, % error in sample, {first}",
        ["Catchment", "Efficiency", *STATISTICS],
        rows,
    )
    medians = ([name, *percent(np.median(np.abs(found), axis=0))] for name, found in errors.items())
    table("Median absolute % error over the catchments", ["Weather", *STATISTICS], medians)
