"""`compare`: is the record one that the ensemble could have produced?"""

import numpy as np
import pandas as pd
import xarray as xr

from wxgen.common import require
from wxgen.common.errors import InputError, as_sentence, warn
from wxgen.common.types import Array
from wxgen.common.year import MONTH_NAMES
from wxgen.comparison.storage import mean_storage
from wxgen.comparison.stretches import STRETCHES, Stretches, spread_over
from wxgen.comparison.years import Years, deviation, in_years, mean
from wxgen.ensemble.opening import EnsembleArgument, Members, as_dataset
from wxgen.ensemble.provenance import stored_models
from wxgen.ensemble.simulate import simulate
from wxgen.kernels import years as kernel
from wxgen.records.gauge import RecordArgument, as_gauge
from wxgen.verification.reproduction import Provenance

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

    The ensemble is cut into 200 stretches with the record's length and gaps, each from one model.
    `simulated` is their mean, `low` to `high` holds `coverage` of them, and `outside` marks where the record
    falls beyond that. `fitted` marks the statistics that `fit` aims at for this kind of model: the others
    are the real test.
    Wet days have 1 mm or more. Maxima and longest spells are means over years.

    An ensemble under twice the record's length is refused, unless its rain is that of its stored model and
    seed. A longer one is then made from those, with a warning.
    """
    coverage = require.number("coverage", coverage, 0, 1, exclusive=True)
    dataset, years = as_dataset(ensemble), in_years(as_gauge(record))
    members = Members.of(dataset)
    stretches = Stretches(members, len(years))
    if not stretches.enough:
        provenance = Provenance.of(members)
        if not provenance or provenance.count_differing(members.rain, members.axis):
            raise InputError(stretches.shortage)
        warn(
            "The ensemble is too short for this record, so a longer one from its model and seed was compared."
        )
        longer = simulate(
            [provenance.models[each] for each in spread_over(np.arange(len(provenance.models)))],
            years=len(years),
            members=STRETCHES,
            seed=provenance.seed,
            calendar=members.axis.calendar,
        )
        stretches = Stretches(Members.of(longer), len(years))
    elif not stretches.ample:
        warn(as_sentence(stretches.shortage))
    return tabulate(Years.of(years), stretches.like(years), dataset, coverage)
