"""How far networks lie from four real ones. pandas measures both, and not the fit's own estimators."""

import time
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

import wxgen
from benchmarks.measure import table
from benchmarks.records import FOLDER

FILES = {
    "Ceará": ("ceara", "ceara"),
    "Harz": ("harz-weather", "germany"),
    "Germany": ("germany", "germany"),
    "Franconia": ("franconia-hourly", "franconia-hourly"),
}
MEMBERS = 100
Measure = Callable[[pd.DataFrame], pd.Series]


def read(name: str) -> xr.Dataset:
    warnings.simplefilter("ignore", wxgen.DataWarning)
    (rain, places), folder = FILES[name], FOLDER.parent / "networks"
    return wxgen.read_weather(
        folder / f"{rain}.csv.gz", units="mm", locations=folder / f"{places}-gauges.csv"
    )


def days_of(record: xr.Dataset) -> xr.DataArray:
    steps = 86_400 // record.pr.step_seconds
    return record.pr if steps == 1 else record.pr.coarsen(time=steps, coord_func="min").reduce(np.sum)


def catchment(gauges: pd.DataFrame) -> pd.Series:
    """By the normal-ratio method, where two thirds of the gauges report."""
    known, normals = gauges.notna(), gauges.mean()
    mean = gauges.sum(axis=1) / (known * normals).sum(axis=1) * normals.mean()
    return mean.where(known.mean(axis=1) >= 2 / 3)


def mean_correlation(gauges: pd.DataFrame) -> float:
    return np.nanmean(gauges.corr().to_numpy()[np.tril_indices(gauges.shape[1], -1)])


def anomalies(values: pd.DataFrame) -> pd.DataFrame:
    return values - values.groupby(values.index.month).transform("mean")


def annual_maximum(rain: pd.Series, steps: int) -> float:
    years = rain.rolling(steps).sum().resample("YS")
    return years.max()[years.count() > 0.85 * years.size()].mean()


def daily_statistics(gauges: pd.DataFrame) -> pd.Series:
    rain, wet = catchment(gauges), gauges.dropna() >= 1
    months = rain.fillna(rain.groupby(rain.index.month).transform("mean")).resample("MS").sum()
    return pd.Series(
        {
            "Annual SD": months.resample("YS").sum().std(),
            "Monthly SD": months.groupby(months.index.month).std().mean(),
            "1-day maximum": annual_maximum(rain, 1),
            "5-day maximum": annual_maximum(rain, 5),
            "Storage at a 90% draft": wxgen.sequent_peak(months, demand=0.9 * months.mean()),
            "Storage at a 70% draft": wxgen.sequent_peak(months, demand=0.7 * months.mean()),
            "Daily correlation": mean_correlation(gauges),
            "Monthly correlation": mean_correlation(anomalies(gauges.resample("MS").sum(min_count=28))),
            "Days with all gauges wet": wet.all(axis=1).mean(),
            "Days with all gauges dry": (~wet).all(axis=1).mean(),
        }
    )


def hourly_statistics(gauges: pd.DataFrame) -> pd.Series:
    maxima = {f"{hours}-hour maximum": annual_maximum(catchment(gauges), hours) for hours in (1, 3, 6, 24)}
    wet = (gauges >= 0.5).where(gauges.notna()).astype(float)
    correlations = {
        "Hourly correlation": mean_correlation(gauges),
        "That of hours with 0.5 mm": mean_correlation(wet),
    }
    return pd.Series(maxima | correlations)


def temperature_statistics(gauges: pd.DataFrame) -> pd.Series:
    days = gauges - gauges.groupby(gauges.index.dayofyear).transform("mean")
    months = days.resample("MS").mean()
    return pd.Series(
        {"Daily correlation": mean_correlation(days), "Monthly correlation": mean_correlation(months)}
    )


def errors(network: wxgen.Network, record: xr.DataArray, measure: Measure, step: str = "1D") -> pd.Series:
    """In percent, of the mean over members that have the record's dates and gaps."""
    seen = record.to_pandas()
    first, last = seen.index.year[[0, -1]]
    options = {"start_year": first, "years": last - first + 1, "members": MEMBERS, "seed": 1, "step": step}
    made = wxgen.simulate(network, variables=[record.name], chunks={"realization": 1}, **options)[record.name]
    members = (each.to_pandas().T.astype(float).reindex_like(seen).where(seen.notna()) for each in made)
    return 100 * (pd.DataFrame(map(measure, members)).mean() / measure(seen) - 1)


def signed(title: str, columns: dict[str, pd.Series]) -> None:
    rows = ([name, *(f"{value:+.1f}" for value in row)] for name, row in pd.DataFrame(columns).iterrows())
    table(title, ["Statistic", *columns], rows)


def out_of_sample(days: xr.DataArray) -> list[dict[str, pd.Series]]:
    """The earlier years predict the later, and the later the earlier."""
    years = days.time.dt.year
    halves = days.sel(time=years <= years.median()), days.sel(time=years > years.median())
    statistics = [daily_statistics(each.to_pandas()) for each in halves]
    return [
        {
            "Network, out of sample": errors(wxgen.fit(halves[seen]), halves[1 - seen], daily_statistics),
            "One half against the other": 100 * (statistics[seen] / statistics[1 - seen] - 1),
        }
        for seen in range(2)
    ]


def main() -> None:
    records, networks, seconds = {name: read(name) for name in FILES}, {}, {}
    wxgen.fit(records["Harz"].isel(station=[0, 1]))  # Compiling is not timed.
    for name, record in records.items():
        began = time.perf_counter()
        networks[name] = wxgen.fit(record)
        seconds[name] = time.perf_counter() - began
    table(
        "Fitting, on two threads",
        ["Network", "Gauges", "Seconds"],
        ([name, len(networks[name]), f"{each:.0f}"] for name, each in seconds.items()),
    )

    days = {name: days_of(record) for name, record in records.items()}
    own = {name: errors(networks[name], days[name], daily_statistics) for name in FILES}
    apart = [
        errors(wxgen.Network(gauges=networks[name].gauges), days[name], daily_statistics) for name in FILES
    ]
    signed("The catchment mean and the correlations, in sample: error, %", own)
    splits = [split for each in days.values() for split in out_of_sample(each)]
    found = {"Network, in sample": list(own.values()), "Independent gauges": apart}
    found |= {name: [split[name] for split in splits] for name in splits[0]}
    medians = pd.DataFrame({name: pd.DataFrame(each).abs().median() for name, each in found.items()})
    rows = ([name, *(f"{value:.1f}" for value in row)] for name, row in medians.iterrows())
    table("Median absolute error over the four networks, %", ["Statistic", *medians], rows)

    hourly, hours = networks["Franconia"], records["Franconia"].pr
    unshared = hourly.replace(dependence=hourly.dependence.replace(timing=None))
    borrowed = wxgen.fit(days["Franconia"], subdaily=hours.isel(station=0))
    signed(
        "Franconia's hours, in sample: error, %",
        {
            name: errors(each, hours, hourly_statistics, "1h")
            for name, each in (
                ("Network", hourly),
                ("One gauge's cascade", borrowed),
                ("Independent splits", unshared),
            )
        },
    )
    signed(
        "The Harz gauges' temperatures, in sample: error, %",
        {
            name: errors(networks["Harz"], records["Harz"][name], temperature_statistics)
            for name in ("tasmax", "tasmin")
        },
    )
