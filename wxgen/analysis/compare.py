"""`compare`: is the record one that the ensemble could have produced?"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from wxgen import _options
from wxgen._arrays import Array
from wxgen._errors import InputError, warn
from wxgen._year import DAYS, MONTH_NAMES
from wxgen.analysis.storage import mean_storage
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.blocks import Origin, stream
from wxgen.ensemble.opening import EnsembleArgument, Members, as_dataset, axis_of
from wxgen.ensemble.periods import daily_totals
from wxgen.ensemble.provenance import stored_models
from wxgen.ensemble.simulate import simulate
from wxgen.estimators.realism import LEAP_DAY, NO_SUCH_DAY, Years, deviation, in_years, mean
from wxgen.kernels import years as kernel
from wxgen.model import Model
from wxgen.records.gauge import RecordArgument, as_gauge

_RECORDS, _FEWEST_RECORDS = 200, 20
_DRAFTS = (0.5, 0.7, 0.9)

_MEANS = ("annual mean", *(f"{month} mean" for month in MONTH_NAMES))
_FITTED_BY_WETNESS = (
    "annual SD",
    "monthly SD",
    "wet days a year",
    "mean wet spell",
    "mean dry spell",
    "longest dry spell",
    "1-day maximum",
    "5-day maximum",
    "lag-one correlation",
)
HEADLINES = (
    "annual mean",
    "annual SD",
    "monthly SD",
    "wet days a year",
    "longest dry spell",
    "1-day maximum",
    "5-day maximum",
    "30-day maximum",
    "driest 3 years",
    "storage at 90% draft",
)


def _driest(annual: Array, span: int) -> float:
    means = np.convolve(annual, np.ones(span) / span, "valid") if len(annual) >= span else annual[:0]
    return float(np.nanmin(means)) if np.isfinite(means).any() else np.nan


def measure(years: Years) -> dict[tuple[str, str], float]:
    """Each statistic, under its name and units."""
    annual, means, deviations = years.annual(), years.monthly_means(), deviation(years.monthly())
    months = years.months_of_usable_years()

    def yearly(column: int) -> float:
        return float(mean(years.each_year(column)))

    def spell(wet: bool) -> float:
        return 1 / (1 - years.staying(wet)) if years.staying(wet) < 1 else np.nan

    return {
        ("annual mean", "mm"): means.sum(),
        ("annual SD", "mm"): float(deviation(annual)),
        ("monthly SD", "mm"): deviations.mean(),
        ("wet days a year", "days"): years.monthly_means(wet_days=True).sum(),
        ("mean wet spell", "days"): spell(True),
        ("mean dry spell", "days"): spell(False),
        ("longest wet spell", "days"): yearly(kernel.LONGEST_WET),
        ("longest dry spell", "days"): yearly(kernel.LONGEST_DRY),
        ("1-day maximum", "mm"): yearly(kernel.MAX_1),
        ("5-day maximum", "mm"): yearly(kernel.MAX_5),
        ("30-day maximum", "mm"): yearly(kernel.MAX_30),
        ("driest year", "mm"): _driest(annual, 1),
        **{(f"driest {span} years", "mm a year"): _driest(annual, span) for span in (3, 5)},
        ("lag-one correlation", ""): years.lag_one(),
        **{(f"storage at {draft:.0%} draft", "mm"): mean_storage(months, draft) for draft in _DRAFTS},
        **{(f"{month} mean", "mm"): value for month, value in zip(MONTH_NAMES, means, strict=True)},
        **{(f"{month} SD", "mm"): value for month, value in zip(MONTH_NAMES, deviations, strict=True)},
    }


def _as_years(axis: Axis, rain: Array, origin: Origin) -> tuple[int, int, Array]:
    part = axis.part(origin[1], origin[1] + rain.shape[1])
    present = np.ones((len(part.years), DAYS + 1), bool)
    present[:, LEAP_DAY] = part.is_leap(np.array(part.years))
    years = np.full((len(rain), *present.shape), NO_SUCH_DAY, np.float32)
    years[:, present] = daily_totals(rain, part)
    return origin[0], part.years.start - axis.years.start, years


def read_years(members: Members, wanted: int) -> Array:
    """Daily rain as (member, year, 366), from the first members and years that make up `wanted` years."""
    members = members.whole_years()
    axis = members.axis
    length = min(len(axis.years), wanted)
    rain = members.rain[: math.ceil(wanted / length), : axis.new_year(axis.years.start + length)]
    years = np.empty((len(rain), length, DAYS + 1), np.float32)
    for member, year, block in stream(rain, partial(_as_years, axis), label="Reading", batch=1):
        years[member : member + len(block), year : year + block.shape[1]] = block
    return years


def like_the_record(members: Members, record: Array) -> list[Years]:
    """Stretches of the ensemble with the length and the gaps of a record given as (year, 366).

    Members are joined end to end, and stretches overlap if the ensemble is short.
    """
    years = read_years(members, _RECORDS * len(record)).reshape(-1, DAYS + 1)
    if len(years) < 2 * len(record):
        raise InputError(
            f"the ensemble has {len(years):,} years, and the record spans {len(record)}; "
            f"simulate {_FEWEST_RECORDS * len(record):,} or more"
        )
    if len(years) < _FEWEST_RECORDS * len(record):
        warn(
            f"The ensemble is under {_FEWEST_RECORDS} times as long as the record, so the ranges "
            f"are too narrow."
        )
    spacing = min(len(record), len(years) / _RECORDS)
    firsts = np.unique((np.arange(_RECORDS) * spacing).astype(int))
    stretches = (years.take(np.arange(first, first + len(record)), axis=0, mode="wrap") for first in firsts)
    return [Years.of(np.where(np.isnan(record) & (each >= 0), record, each)) for each in stretches]


def resimulated(ensemble: xr.Dataset, models: Sequence[Model], span: int) -> xr.Dataset:
    """One member of `span` years for each stretch, with the ensemble's seed and calendar."""
    seed, calendar = int(ensemble.attrs.get("seed", 1)), axis_of(ensemble).calendar
    return simulate(models, years=span, members=_RECORDS, seed=seed, calendar=calendar)


def long_enough(ensemble: xr.Dataset, span: int) -> xr.Dataset:
    """The ensemble; or a fresh one from its models, if it is short or its stretches would mix models."""
    members = Members.of(ensemble)
    models, years = members.models()[0], len(members.numbers) * len(members.axis.whole_years)
    return (
        ensemble
        if len(models) == 1 and years >= 3 * _FEWEST_RECORDS * span
        else resimulated(ensemble, models, span)
    )


def tabulate(observed: Years, stretches: list[Years], ensemble: xr.Dataset, coverage: float) -> pd.DataFrame:
    seen, samples = pd.Series(measure(observed)), pd.DataFrame(map(measure, stretches))
    low, high = (samples.quantile(chance).to_numpy() for chance in ((1 - coverage) / 2, (1 + coverage) / 2))
    table = pd.DataFrame({"observed": seen, "simulated": samples.mean().to_numpy(), "low": low, "high": high})
    table = table.rename_axis(["statistic", "units"]).reset_index("units")
    slack = 1e-6 * table.observed.abs()
    table["outside"] = (table.observed < table.low - slack) | (table.observed > table.high + slack)
    models = stored_models(ensemble.attrs, first=1)
    table["fitted"] = table.index.isin(
        [*_MEANS * bool(models), *_FITTED_BY_WETNESS * any(each.wetness for each in models)]
    )
    return table[["observed", "simulated", "low", "high", "outside", "fitted", "units"]]


def compare(ensemble: EnsembleArgument, record: RecordArgument, *, coverage: float = 0.95) -> pd.DataFrame:
    """A table of statistics, `observed` in the record and `simulated` in the ensemble.

    The ensemble is cut into 200 stretches with the record's length and gaps. `simulated` is their mean,
    `low` to `high` holds `coverage` of them, and `outside` marks where the record falls beyond that.
    `fitted` marks the statistics that `fit` aims at for this kind of model: the others are the real test.
    Wet days have 1 mm or more. Maxima and longest spells are means over years.
    """
    coverage = _options.number("coverage", coverage, 0, 1, exclusive=True)
    dataset, years = as_dataset(ensemble), in_years(as_gauge(record))
    members = Members.of(dataset)
    if len(members.numbers) * len(members.axis.whole_years) < 2 * len(years) and stored_models(
        dataset.attrs, first=1
    ):
        warn(
            "The ensemble is too short for this record, so a longer one from its model and seed was compared."
        )
        members = Members.of(long_enough(dataset, len(years)))
    return tabulate(Years.of(years), like_the_record(members, years), dataset, coverage)
