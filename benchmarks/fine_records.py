"""The sub-daily records, and the statistics of rain within the day, found without wxgen's own."""

import warnings

import numpy as np
import pandas as pd

import wxgen
from benchmarks.records import FOLDER, read

DURATIONS = ("10min", "30min", "1h", "3h", "6h", "24h")
STATISTICS = (*DURATIONS, "Hours of 0.5 mm", "Hourly lag-one")


def franconia() -> dict[str, pd.Series]:
    return dict(
        pd.read_csv(FOLDER.parent / "networks/franconia-hourly.csv.gz", index_col=0, parse_dates=True).items()
    )


def fine_records() -> dict[str, pd.Series]:
    warnings.simplefilter("ignore", wxgen.DataWarning)
    return {
        "Görlitz": wxgen.read_record(FOLDER.parent / "subdaily/goerlitz-5min.parquet").to_series(),
        "Boston": read("boston-hourly.csv", drop_suspect=True).to_series(),
        "Brasília": read("brasilia-hourly.csv").to_series(),
        **franconia(),
    }


def step_of(rain: pd.Series) -> pd.Timedelta:
    return rain.index[1] - rain.index[0]


def statistics(rain: pd.Series) -> np.ndarray:
    """Maxima are means over the years with 300 days known. A record shorter than that counts as one year."""
    step, values, year = step_of(rain), rain.to_numpy(float), rain.index.year.to_numpy()
    known = pd.Series(np.isfinite(values)).groupby(year).sum() * (step / pd.Timedelta("1D"))
    firsts = np.searchsorted(year, known.index) if known.max() >= 300 else [0]
    whole = known.to_numpy() >= 300 if known.max() >= 300 else [True]
    running, maxima = np.nancumsum(values), []
    for length in (pd.Timedelta(duration) // step for duration in DURATIONS):
        sums = running - np.append(np.zeros(length), running[:-length]) if length else np.nan * running
        maxima.append(np.maximum.reduceat(sums, firsts)[whole].mean())
    hours = (
        rain.resample("1h").sum(min_count=pd.Timedelta("1h") // step) if step < pd.Timedelta("1h") else rain
    )
    return np.array([*maxima, (hours.dropna() >= 0.4999).mean(), hours.autocorr()])


def median_row(name: str, errors: list[np.ndarray]) -> list[str]:
    medians = pd.DataFrame(errors).abs().median()
    return [name, *("" if np.isnan(each) else f"{100 * each:.0f}" for each in medians)]
