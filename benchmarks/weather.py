"""The weather besides rain: its likeness to real records, its limits, its speed and its memory."""

import tempfile
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import xarray as xr

import wxgen
from benchmarks import baselines
from benchmarks.measure import median_seconds, table
from benchmarks.records import FOLDER
from benchmarks.scale import command
from benchmarks.speed import DAYS, GENERATOR, MEMBERS, PARAMETERS, YEARS, in_batches
from wxgen.common.sun import MEGAJOULES_A_DAY, extraterrestrial_radiation
from wxgen.common.weather import WEATHER
from wxgen.model import by_day

RECORDS = ("weather/drenthe.csv", "weather/ames.met", "records/wernigerode.txt")
FOUR = ("pr", "tasmin", "tasmax", "pet")


def as_table(model: wxgen.Model, years: int) -> pd.DataFrame:
    ensemble = wxgen.simulate(model, years=years, seed=1)[list(model.variables)].isel(realization=0).compute()
    dates = pd.date_range("2001-01-01", periods=ensemble.sizes["time"], unit="s")
    return pd.DataFrame({name: values.to_numpy() for name, values in ensemble.items()}, dates, dtype=float)


def errors(record: pd.DataFrame, made: pd.DataFrame) -> pd.DataFrame:
    """For each variable. They are found with pandas alone, and so do not share the fit's own estimators."""

    def describe(days: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
        by_month, each_month = (
            days.groupby(days.index.month),
            days.groupby([days.index.year, days.index.month]),
        )
        anomalies = (days - by_month.transform("mean")) / by_month.transform("std")
        spread = each_month.mean().where(each_month.count() >= 25).groupby(level=1).std().mean()
        return by_month.mean(), by_month.std(), anomalies.apply(pd.Series.autocorr), anomalies.corr(), spread

    seen, found = describe(record), describe(made[record.columns])
    return pd.DataFrame(
        {
            "Monthly mean, SDs": ((found[0] - seen[0]) / seen[1]).abs().max(),
            "Monthly SD": (found[1] / seen[1] - 1).abs().max(),
            "Lag-one correlation": (found[2] - seen[2]).abs(),
            "Correlation with another": (found[3] - seen[3]).abs().max(),
            "SD of monthly means": (found[4] / seen[4] - 1).abs(),
        }
    ).drop("pr")


def likeness(records: dict[str, xr.Dataset], models: dict[str, wxgen.Model]) -> None:
    rows = []
    for name, record in records.items():
        days = record.to_dataframe()
        worst = errors(days, as_table(models[name], 2000)).max()
        odd = record.time.dt.year % 2 == 1
        held_out = record.where(~odd).to_dataframe()
        for label, found in (
            ("in sample", worst),
            (
                "even years, from a fit to the odd",
                errors(held_out, as_table(wxgen.fit(record.where(odd)), 2000)).max(),
            ),
            ("even years, from the odd themselves", errors(held_out, record.where(odd).to_dataframe()).max()),
        ):
            rows.append([f"{name}, {label}", *(f"{each:.3f}" for each in found)])
    table("The largest error of any variable, month or pair", ["Record", *worst.index], rows)


def limits(models: dict[str, wxgen.Model]) -> None:
    rows = []
    for name, model in models.items():
        ensemble = wxgen.simulate(model, years=100, members=10_000, seed=1)
        broken = [(ensemble.tasmin > ensemble.tasmax).sum()]
        for variable in model.variables[1:]:
            within = (ensemble[variable] >= WEATHER[variable].lowest) & (
                ensemble[variable] <= WEATHER[variable].highest
            )
            broken.append((~within).sum())
        if "rsds" in ensemble and model.latitude is not None:
            days = pd.date_range("2001-01-01", "2100-12-31").dayofyear - 1
            broken.append((ensemble.rsds > extraterrestrial_radiation(model.latitude, 366)[days]).sum())
        *counts, low, high = dask.compute(*broken, ensemble.tasmin.min(), ensemble.tasmax.max())
        rows.append([name, int(sum(counts)), f"{float(low):.1f}", f"{float(high):.1f}"])
    table("A million years", ["Model", "Days beyond a limit", "Lowest degC", "Highest degC"], rows)


def make_and_drop(model: wxgen.Model, variables: Sequence[str]) -> None:
    ensemble = wxgen.simulate(model, years=YEARS, members=MEMBERS, seed=1, variables=variables)
    arrays = [ensemble[name].data for name in variables]
    corners = [
        each.map_blocks(lambda block: block[:1, :1].copy(), chunks=(1, 1), meta=each._meta) for each in arrays
    ]
    dask.compute(corners, scheduler="threads", num_workers=1)


def speed(ames: wxgen.Model, drenthe: wxgen.Model) -> None:
    temperatures = [
        by_day(getattr(getattr(getattr(ames.weather, name), state), key))
        for state in ("dry", "wet")
        for name in ("tasmax", "tasmin")
        for key in ("mean", "sd")
    ]
    top = 0.408 * MEGAJOULES_A_DAY * extraterrestrial_radiation(ames.latitude)
    classic = np.vstack([PARAMETERS, temperatures, top])
    jobs = {
        "Plain numba loop, rain alone": in_batches(
            lambda n: baselines.plain_loop(GENERATOR, PARAMETERS, n, YEARS), 100
        ),
        "Plain numba Richardson loop: rain, temperatures and Hargreaves": in_batches(
            lambda n: baselines.richardson_loop(GENERATOR, classic, n, YEARS), 100
        ),
        "wxgen, rain alone": partial(make_and_drop, ames, ["pr"]),
        "wxgen, the maximum temperature alone": partial(make_and_drop, ames, ["tasmax"]),
        "wxgen, rain, temperatures and Hargreaves": partial(make_and_drop, ames, FOUR),
        "wxgen, rain, temperatures and a fitted evaporation": partial(make_and_drop, drenthe, FOUR),
        "wxgen, all seven, each fitted": partial(make_and_drop, drenthe, drenthe.variables),
    }
    seconds = median_seconds(jobs, rounds=9)
    plain = next(iter(seconds.values()))
    rows = ([name, f"{1e9 * time / DAYS:.3g}", f"{time / plain:.2f}"] for name, time in seconds.items())
    table("Daily weather on one thread", ["Method", "ns a day", "Time over the first row's"], rows)


def memory(model: wxgen.Model) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file, rows = model.save(Path(folder) / "model.toml"), []
        for members in (500, 2000, 8000):
            _, peak = command("simulate", file, "--members", members, "-o", f"{folder}/all.nc", "--overwrite")
            rows.append([f"{100 * members:,}", f"{peak:.0f}"])
    table(f"Writing {', '.join(model.variables)} to NetCDF", ["Years", "Peak MB"], rows)


def main() -> None:
    warnings.simplefilter("ignore", wxgen.DataWarning)
    if not FOLDER.is_dir():
        raise FileNotFoundError("this benchmark needs the real records in ../shared")
    records = {Path(name).stem: wxgen.read_weather(FOLDER.parent / name) for name in RECORDS}
    models = {name: wxgen.fit(record) for name, record in records.items()}
    speed(models["ames"], models["drenthe"])
    memory(wxgen.fit(records["ames"].drop_vars("rsds")))
    likeness(records, models)
    limits(models | {"drenthe, at 53 N": wxgen.fit(records["drenthe"].drop_vars("pet"), latitude=53)})
