"""How far each model's statistics lie from those of nine long records, and of years it has not seen."""

import numpy as np
import pandas as pd
import xarray as xr

import wxgen
from benchmarks import baselines
from benchmarks.measure import median_seconds, table
from benchmarks.records import read

RECORDS = (
    "fort-collins.csv", "boston-daily.csv", "pasadena.dly", "tombstone.csv.gz", "death-valley.csv.gz",
    "sydney.csv", "de-bilt.txt", "wernigerode.txt", "ames.pcp",
)  # fmt: skip
STATISTICS = [
    "annual mean", "annual SD", "monthly SD", "wet days a year", "1-day maximum", "5-day maximum",
    "longest dry spell", "30-day maximum", "storage at 90% draft",
]  # fmt: skip


def ensemble_of(record: xr.DataArray, **options: object) -> xr.Dataset:
    return wxgen.simulate(wxgen.fit(record, **options), years=200, members=200, seed=1)


def precipgen_ensemble(record: xr.DataArray) -> xr.DataArray:
    """Twenty times the record's length, which is as much as its speed allows."""
    years = 20 * (int(np.ptp(record.time.dt.year.values)) + 1)
    time = np.arange("2001", f"{2001 + years}", dtype="M8[D]").astype("M8[s]")
    return xr.DataArray(baselines.precipgen_days(baselines.precipgen_fit(record), len(time)), {"time": time})


def percent_off(simulated: pd.Series, observed: pd.Series) -> pd.Series:
    return 100 * (simulated / observed - 1)[STATISTICS]


def errors(ensemble: xr.Dataset | xr.DataArray, record: xr.DataArray) -> pd.Series:
    found = wxgen.compare(ensemble, record)
    return percent_off(found.simulated, found.observed)


def split_sample(record: xr.DataArray) -> list[dict[str, pd.Series]]:
    """The earlier half of the valid days predicts the later, and the later the earlier."""
    valid = record.dropna("time").time.dt.year
    middle = int(valid[len(valid) // 2])
    halves = record.sel(time=record.time.dt.year < middle), record.sel(time=record.time.dt.year >= middle)
    found = []
    for seen, unseen in (halves, halves[::-1]):
        plain, default = ensemble_of(seen, wetness=False), ensemble_of(seen)
        found.append(
            {
                "Plain": errors(plain, unseen),
                "Default": errors(default, unseen),
                "One half against the other": percent_off(
                    *(wxgen.compare(plain, half).observed for half in (seen, unseen))
                ),
            }
        )
    return found


def main() -> None:
    records = {name.split(".")[0]: read(name) for name in RECORDS}
    makers = {
        "Plain": lambda record: ensemble_of(record, wetness=False),
        "Default": ensemble_of,
        "precipgen": precipgen_ensemble,
    }
    off = {
        model: pd.DataFrame({name: errors(make(record), record) for name, record in records.items()})
        for model, make in makers.items()
    }
    rows = (
        [
            name,
            *(
                f"{each.loc[name].abs().median():.1f} ({max(each.loc[name], key=abs):+.0f})"
                for each in off.values()
            ),
        ]
        for name in STATISTICS
    )
    table("Median absolute error over nine records, % (and the worst record's)", ["Statistic", *off], rows)
    rows = ([name, *(f"{value:+.1f}" for value in column)] for name, column in off["Default"].items())
    table("The default model's error at each record, %", ["Record", *STATISTICS], rows)

    splits = [split for record in records.values() for split in split_sample(record)]
    medians = pd.DataFrame(
        {name: pd.DataFrame([split[name] for split in splits]).abs().median() for name in splits[0]}
    )
    rows = ([name, *(f"{value:.1f}" for value in row)] for name, row in medians.iterrows())
    table("Fitted to one half, against the other: median absolute error, %", ["Statistic", *medians], rows)

    seconds = median_seconds({"fit": lambda: wxgen.fit(records["fort-collins"])}, rounds=3)["fit"]
    print(f"\nFitting the default model to Fort Collins's 100 years takes {seconds:.1f} s.")
