"""`fit`: a record in, a model out."""

from typing import Any, NamedTuple

import numpy as np

from wxgen import _options
from wxgen._arrays import Array
from wxgen._errors import InputError, warn
from wxgen._year import MONTH_OF_DAY
from wxgen.estimators.samples import ESTIMATORS
from wxgen.estimators.storms import separate
from wxgen.fitting.chain import CHAINS, ENOUGH_WET_DAYS, wet_frequency
from wxgen.fitting.depths import DEPTHS, DepthSample
from wxgen.fitting.seasons import SEASONS, Seasons
from wxgen.fitting.storms import DURATIONS, fit_duration, fit_rate
from wxgen.model import Model
from wxgen.model.duration import Duration
from wxgen.model.occurrence import Occurrence
from wxgen.model.seasonal import by_day
from wxgen.records.gauge import Gauge, RecordArgument, as_gauge

_FEWEST_DAYS = 28


def fit(
    record: RecordArgument,
    *,
    occurrence: str | None = None,
    depth: str = "gamma",
    seasons: str = "monthly",
    threshold: float | None = None,
    estimator: str = "moments",
    gap: Any = None,
    duration: str | None = None,
) -> Model:
    """Fit a model to a record in mm. Missing days are left out, and fallbacks are warned of and noted."""
    gauge = as_gauge(record)
    if occurrence is None:
        occurrence = "markov" if gauge.steps_a_day == 1 else "poisson"
    _options.choice("occurrence", occurrence, [*CHAINS, "poisson"])
    fit_depth = DEPTHS[_options.choice("depth", depth, DEPTHS)]
    bins = SEASONS[_options.choice("seasons", seasons, SEASONS)]
    if threshold is None:
        threshold = 0.0 if occurrence == "poisson" else 0.1
    threshold = _options.number("threshold", threshold)
    _options.choice("estimator", estimator, ESTIMATORS)
    if occurrence != "poisson":
        gauge = gauge.as_daily()
        if gap is not None or duration is not None:
            raise InputError(
                'gap and duration describe storms; leave them out, or set occurrence to "poisson"'
            )
    if gauge.exposure.sum() < _FEWEST_DAYS:
        raise InputError(
            f"the record has {gauge.exposure.sum():.0f} valid days, and a fit needs {_FEWEST_DAYS}"
        )

    if occurrence == "poisson":
        events = _fit_storms(
            gauge, threshold, bins, gap, _options.choice("duration", duration or "exponential", DURATIONS)
        )
    else:
        events = _fit_wet_days(gauge, threshold, bins, occurrence)
    sample = DepthSample(
        events.depths, events.days, events.expected, _mean_rain(gauge), threshold, bins, estimator
    )
    notes = (*_sparse_notes(gauge, sample, events.occurrence.event), *events.notes)
    for note in notes:
        warn(note)
    parts = {"occurrence": events.occurrence, "depth": fit_depth(sample), "duration": events.duration}
    return Model(**_description(gauge), notes=notes, **parts)


class _Events(NamedTuple):
    """The fitted occurrence, the events that it `expected` on each day of the year, and those observed."""

    occurrence: Occurrence
    expected: Array
    depths: Array
    days: Array
    duration: Duration | None = None
    notes: tuple[str, ...] = ()


def _fit_wet_days(gauge: Gauge, threshold: float, bins: Seasons, kind: str) -> _Events:
    chain = CHAINS[kind](gauge, threshold, wet_frequency(gauge, threshold, bins), bins)
    wet = gauge.wet(threshold) == 1
    return _Events(chain, chain.wet_chances(), gauge.daily[wet], gauge.day[wet])


def _fit_storms(gauge: Gauge, threshold: float, bins: Seasons, gap: Any, kind: str) -> _Events:
    storms = separate(gauge, gap, threshold)
    arrivals, whole = fit_rate(gauge, storms, threshold, bins), storms.whole
    depths, days = storms.depth[whole], gauge.day[storms.first[whole] // gauge.steps_a_day]
    duration = fit_duration(
        kind, (storms.last - storms.first + 1)[whole], depths, days, gauge.steps_a_day, bins
    )
    notes = []
    if np.sum(~whole) > max(2, 0.1 * len(whole)):
        notes.append(
            f"{np.sum(~whole):,} of {len(whole):,} storms touch missing data and were set aside. "
            "Long storms are the likeliest to, so durations and the spread of depths may be too small."
        )
    return _Events(arrivals, by_day(arrivals.rate), depths, days, duration, tuple(notes))


def _mean_rain(gauge: Gauge) -> Array:
    """On each of the 365 days, its month's mean daily rain, with whatever fell below the threshold."""
    return SEASONS["monthly"].ratio(gauge.rain_by_day, gauge.exposure)[MONTH_OF_DAY]


def _sparse_notes(gauge: Gauge, sample: DepthSample, event: str) -> list[str]:
    months = SEASONS["monthly"]
    unseen = months.sum(gauge.exposure) == 0
    counts = np.bincount(MONTH_OF_DAY[sample.days], minlength=12)
    dry = ~unseen & (months.sum(sample.rain) == 0)
    few = ~unseen & ~dry & (counts < ENOUGH_WET_DAYS)
    notes = []
    if unseen.any():
        notes.append(
            f"The record has no data for {months.names(unseen)}: the model guesses from the nearest months."
        )
    if dry.any():
        outcome = ", so the model has none" if sample.seasons is months or dry.all() else ""
        notes.append(f"The record has no rain in {months.names(dry)}{outcome}.")
    if few.any() and (sample.seasons.bins > 1 or counts.sum() < ENOUGH_WET_DAYS):
        notes.append(
            f"The record has fewer than {ENOUGH_WET_DAYS} {event}s in {months.names(few)}: "
            "the mean rain is kept, and the other parameters lean on the whole year's."
        )
    return notes


def _description(gauge: Gauge) -> dict[str, Any]:
    years = gauge.year[np.isfinite(gauge.steps).any(axis=1)]
    name = gauge.attrs.get("station_name") or gauge.attrs.get("station")
    origin = f" of {gauge.attrs['file']}" if "file" in gauge.attrs else ""
    return {
        "name": None if name is None else str(name),
        "source": f"Fitted by wxgen to {gauge.valid_years:.1f} years{origin}, {years[0]} to {years[-1]}",
        **{key: gauge.attrs[key] for key in ("latitude", "longitude", "elevation") if key in gauge.attrs},
    }
