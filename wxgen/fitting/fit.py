"""`fit`: a record in, a model out."""

from typing import Any

import numpy as np

from wxgen import _options
from wxgen._arrays import Array
from wxgen._errors import InputError, warn
from wxgen._year import MONTH_OF_DAY
from wxgen.fitting.chain import CHAINS, ENOUGH_WET_DAYS, wet_frequency
from wxgen.fitting.depths import DEPTHS, DepthSample
from wxgen.fitting.estimators import ESTIMATORS
from wxgen.fitting.seasons import SEASONS
from wxgen.model import Model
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
) -> Model:
    """Fit a model to a record in mm. Missing days are left out, and fallbacks are warned of and noted."""
    gauge = as_gauge(record).as_daily()
    occurrence = _options.choice("occurrence", occurrence or "markov", CHAINS)
    fit_depth = DEPTHS[_options.choice("depth", depth, DEPTHS)]
    bins = SEASONS[_options.choice("seasons", seasons, SEASONS)]
    threshold = 0.1 if threshold is None else _options.number("threshold", threshold)
    _options.choice("estimator", estimator, ESTIMATORS)
    if gauge.exposure.sum() < _FEWEST_DAYS:
        raise InputError(
            f"the record has {gauge.exposure.sum():.0f} valid days, and a fit needs {_FEWEST_DAYS}"
        )

    rain = _mean_rain(gauge)
    chain = CHAINS[occurrence](gauge, threshold, wet_frequency(gauge, threshold, bins), bins)
    wet = gauge.wet(threshold) == 1
    sample = DepthSample(
        gauge.daily[wet], gauge.day[wet], chain.wet_chances(), rain, threshold, bins, estimator
    )
    notes = _sparse_notes(gauge, sample, "wet day")
    for note in notes:
        warn(note)
    return Model(**_description(gauge), notes=tuple(notes), occurrence=chain, depth=fit_depth(sample))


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
