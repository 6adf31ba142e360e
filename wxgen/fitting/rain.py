"""Fitting the rain: its occurrence, depths, durations and wetness, by one recipe."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from wxgen.common import defaults, require
from wxgen.common.defaults import FitOptions
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.year import MONTH_NAMES, MONTH_OF_DAY
from wxgen.estimators.samples import ESTIMATORS
from wxgen.estimators.storms import separate
from wxgen.fitting.bins import BINS, SeasonalBins
from wxgen.fitting.chain import CHAINS, ENOUGH_WET_DAYS, wet_frequency
from wxgen.fitting.depths import DEPTHS, DepthSample, limit_notes
from wxgen.fitting.storms import DURATIONS, fit_duration, fit_rate, whole_day_notes
from wxgen.fitting.wetness import Tuning, fit_wetness
from wxgen.model import Model
from wxgen.model.duration import Duration
from wxgen.model.occurrence import Occurrence
from wxgen.model.seasonal import by_day
from wxgen.records.gauge import Gauge
from wxgen.records.tables.site import position
from wxgen.records.tables.words import SITE

_FEWEST_DAYS = 28
# Below this length of record, wetness leans on typical values.
_AMPLE_YEARS = 30


@dataclass(frozen=True)
class Recipe:
    """The options of `fit`, checked, and with their defaults settled for one record."""

    occurrence: "_Fitter"
    depth: str
    bins: SeasonalBins
    threshold: float
    wetness: bool | None
    estimator: str
    gap: Any
    duration: str


def settle(gauge: Gauge, options: FitOptions) -> Recipe:
    usual = defaults.DAILY_OCCURRENCE if gauge.steps_a_day == 1 else defaults.SUBDAILY_OCCURRENCE
    name, threshold = usual if options.occurrence is None else options.occurrence, options.threshold
    occurrence = _OCCURRENCES[require.choice("occurrence", name, _OCCURRENCES)]
    if occurrence.of_days and (options.gap is not None or options.duration is not None):
        raise InputError('gap and duration describe storms; leave them out, or set occurrence to "poisson"')
    if options.wetness not in (None, True, False):
        raise InputError(f"wetness must be True or False, not {options.wetness!r}")
    return Recipe(
        occurrence=occurrence,
        depth=require.choice("depth", options.depth, DEPTHS),
        bins=BINS[require.choice("seasons", options.seasons, BINS)],
        threshold=occurrence.threshold if threshold is None else require.number("threshold", threshold),
        wetness=options.wetness,
        estimator=require.choice("estimator", options.estimator, ESTIMATORS),
        gap=options.gap,
        duration=require.choice("duration", options.duration or defaults.DURATION, DURATIONS),
    )


def follow(gauge: Gauge, recipe: Recipe, start: Tuning | None = None) -> tuple[Model, Tuning | None]:
    """The fitted model, and where its wetness was tuned to."""
    gauge = recipe.occurrence.steps_of(gauge)
    if gauge.exposure.sum() < _FEWEST_DAYS:
        raise InputError(
            f"the record has {gauge.exposure.sum():.0f} valid days, and a fit needs {_FEWEST_DAYS}"
        )
    events = recipe.occurrence.fit(gauge, recipe)
    sample = DepthSample(
        events.depths,
        events.days,
        events.expected,
        _mean_rain(gauge),
        recipe.threshold,
        recipe.bins,
        recipe.estimator,
    )
    with_wetness, wetness_notes = _decide_wetness(gauge, recipe.wetness, len(events.depths))
    plain = DEPTHS[recipe.depth](sample)
    model = Model(
        **_description(gauge),
        notes=(
            *_sparse_notes(gauge, sample, events.occurrence.event),
            *events.notes,
            *wetness_notes,
        ),
        occurrence=events.occurrence,
        depth=plain,
        duration=events.duration,
    )
    tuning = None
    if with_wetness:
        model, tuning = fit_wetness(model, gauge, sample, DEPTHS[recipe.depth], start)
    # Wetness multiplies the gamma shape, which could hide that its estimate was held at the lower limit.
    notes = limit_notes(model.depth) or limit_notes(plain)
    return model.replace(notes=(*model.notes, *notes)), tuning


def _decide_wetness(gauge: Gauge, asked: bool | None, events: int) -> tuple[bool, list[str]]:
    length = f"The record has only {gauge.valid_years:.1f} years"
    if asked is not None and not asked:
        return False, []
    if events < 3:
        return False, ["The record has too little rain to fit wetness to."]
    if gauge.shorter_than(defaults.YEARS_FOR_WETNESS) and not asked:
        return False, [
            f"{length}, too few to fit wetness, so the model's years are too alike to size a reservoir on. "
            "Asking for wetness adds typical values."
        ]
    return True, [f"{length}, so its wetness is shrunk toward typical values."] * gauge.shorter_than(
        _AMPLE_YEARS
    )


class _Events(NamedTuple):
    """The fitted occurrence, the events that it `expected` on each day of the year, and those observed."""

    occurrence: Occurrence
    expected: Array
    depths: Array
    days: Array
    duration: Duration | None = None
    notes: tuple[str, ...] = ()


def _fit_wet_days(fit_chain: Callable[..., Any], gauge: Gauge, recipe: Recipe) -> _Events:
    threshold, bins = recipe.threshold, recipe.bins
    chain = fit_chain(gauge, threshold, wet_frequency(gauge, threshold, bins), bins)
    wet = gauge.wet(threshold) == 1
    return _Events(chain, chain.wet_chances(), gauge.daily[wet], gauge.day[wet])


def _fit_storms(gauge: Gauge, recipe: Recipe) -> _Events:
    threshold, bins, kind = recipe.threshold, recipe.bins, recipe.duration
    storms = separate(gauge, recipe.gap, threshold)
    arrivals, whole = fit_rate(gauge, storms, threshold, bins), storms.whole
    depths, days = storms.depth[whole], gauge.day[storms.first[whole] // gauge.steps_a_day]
    duration = fit_duration(kind, gauge, storms, arrivals, bins)
    notes = whole_day_notes(gauge, storms, arrivals, duration) if kind == "negative-binomial" else []
    if np.sum(~whole) > max(2, 0.1 * len(whole)):
        notes.append(
            f"{np.sum(~whole):,} of {len(whole):,} storms touch missing data and were set aside. "
            "Long storms are the likeliest to, so durations and the spread of depths may be too small."
        )
    return _Events(arrivals, by_day(arrivals.rate), depths, days, duration, tuple(notes))


class _Fitter(NamedTuple):
    """How one kind of occurrence is fitted. `threshold` is its default, in mm."""

    fit: Callable[[Gauge, Recipe], _Events]
    threshold: float
    of_days: bool

    def steps_of(self, gauge: Gauge) -> Gauge:
        """The record in the steps that the fit works on."""
        return gauge.as_daily() if self.of_days else gauge


_OCCURRENCES = {
    **{
        name: _Fitter(partial(_fit_wet_days, each), defaults.WET_DAY_THRESHOLD, of_days=True)
        for name, each in CHAINS.items()
    },
    "poisson": _Fitter(_fit_storms, defaults.STORM_THRESHOLD, of_days=False),
}


def _mean_rain(gauge: Gauge) -> Array:
    """On each of the 365 days, its month's mean daily rain, with whatever fell below the threshold."""
    return BINS["monthly"].ratio(gauge.rain_by_day, gauge.exposure)[MONTH_OF_DAY]


def _sparse_notes(gauge: Gauge, sample: DepthSample, event: str) -> list[str]:
    months = BINS["monthly"]
    unseen = months.sum(gauge.exposure) == 0
    counts = np.bincount(MONTH_OF_DAY[sample.days], minlength=12)
    dry = ~unseen & (months.sum(sample.rain) == 0)
    few = ~unseen & ~dry & (counts < ENOUGH_WET_DAYS)
    notes = []
    if unseen.any():
        notes.append(
            f"The record has no data for {_month_names(unseen)}: the model guesses from the nearest months."
        )
    if dry.any():
        outcome = ", so the model has none" if sample.bins is months or dry.all() else ""
        notes.append(f"The record has no rain in {_month_names(dry)}{outcome}.")
    if few.any() and (sample.bins.count > 1 or counts.sum() < ENOUGH_WET_DAYS):
        notes.append(
            f"The record has fewer than {ENOUGH_WET_DAYS} {event}s in {_month_names(few)}: "
            "the mean rain is kept, and the other parameters lean on the whole year's."
        )
    return notes


def _month_names(chosen: Array) -> str:
    return ", ".join(np.array(MONTH_NAMES)[chosen])


def _description(gauge: Gauge) -> dict[str, Any]:
    years = gauge.years_with_data
    name = gauge.attrs.get("station_name") or gauge.attrs.get("station")
    origin = f" of {gauge.attrs['file']}" if "file" in gauge.attrs else ""
    return {
        "name": None if name is None else str(name),
        "source": f"Fitted by wxgen to {gauge.valid_years:.1f} years{origin}, {years[0]} to {years[-1]}",
        **position(**{key: float(value) for key in SITE if isinstance(value := gauge.attrs.get(key), Real)}),
    }
