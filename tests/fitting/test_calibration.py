"""The sizes, shapes and levels that fitting settles on, from records built to show them exactly."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wxgen

pytestmark = pytest.mark.filterwarnings("ignore::wxgen.DataWarning")


def dates_of(years):
    return pd.date_range("2001-01-01", f"{2000 + years}-12-31", unit="s")


# With n years in blocks of b, the variance has f = 1.5 n / b degrees of freedom. A resample of m years has
# Student's variance, f / (f - 2) times s**2 / n, if m = (n - b) (f - 2) / f.
@pytest.mark.parametrize(
    ("scales", "length"),
    [([1, 9] * 6, 10 * 7 / 9), ([1, 9] * 20, 38 * 28 / 30), ([1] * 20 + [9] * 20, 30 * 4 / 6)],
    ids=["12 years in pairs", "40 years in pairs", "40 years in decades"],
)
def test_a_resample_has_the_length_that_gives_students_variance(scales, length):
    dates = dates_of(len(scales))
    # Each month is wet throughout or dry throughout, so its fitted chance is a fraction of the years drawn.
    wet = np.random.default_rng(1).random((len(scales), 12)) < 0.5
    wet[:, 1] = True
    depths = wet * (np.array(scales) / wet.sum(axis=1))[:, None] * 20
    record = pd.Series(depths[dates.year - 2001, dates.month - 1], dates)
    models = wxgen.bootstrap(
        record, draws=40, seed=1, occurrence="bernoulli", depth="exponential", wetness=False
    )
    drawn = [
        math.lcm(*(Fraction(p).limit_denominator(60).denominator for p in model.occurrence.p))
        for model in models
    ]
    # A block that is drawn twice can let every fraction cancel.
    shorter, longer = math.floor(length), math.ceil(length)
    assert max(drawn) == longer
    assert all(shorter % each == 0 or longer % each == 0 for each in drawn)
    assert np.mean([each for each in drawn if each >= shorter]) == pytest.approx(length, abs=0.25)


def shape_of(sample, estimator="moments"):
    if estimator == "moments":
        return sample.mean() ** 2 / stats.tvar(sample)
    return stats.gamma.fit(sample, floc=0)[0]


def fitted_shape(excess, **options):
    """Of a model fitted to depths above 1 mm, given as (month, year, first days of the month)."""
    dates = dates_of(excess.shape[1])
    early = dates[dates.day <= excess.shape[2]]
    record = pd.Series(1 + excess[early.month - 1, early.year - 2001, early.day - 1], early)
    return wxgen.fit(record.reindex(dates, fill_value=0), threshold=1, wetness=False, **options).depth.shape


@pytest.mark.parametrize("estimator", ["moments", "likelihood"])
@pytest.mark.parametrize("shape", [0.7, 3])
def test_months_that_differ_only_in_scale_share_the_shape_of_their_pooled_depths(shape, estimator):
    month = stats.gamma.ppf(np.arange(1, 31) / 31, shape)
    excess = np.arange(2, 14)[:, None, None] * month.reshape(3, 10)
    expected = shape_of(np.tile(month, 12), estimator)
    assert fitted_shape(excess, estimator=estimator) == pytest.approx(expected, rel=1e-4)


def test_harmonic_seasons_take_the_shape_of_depths_over_their_intervals_means():
    dates = dates_of(3)
    interval = np.minimum((dates.dayofyear - 1) // 13, 27)
    excess = pd.Series(np.random.default_rng(1).gamma(2, 3 + interval), dates)
    model = wxgen.fit(1 + excess, seasons="harmonic", threshold=1, wetness=False)
    expected = shape_of(excess / excess.groupby(interval).transform("mean"))
    assert model.depth.shape == pytest.approx(expected, rel=1e-4)


def test_months_keep_the_share_of_their_own_shape_that_chance_does_not_explain():
    excess = stats.gamma.ppf(np.arange(1, 61) / 61, np.linspace(1, 4, 12)[:, None])
    pooled = shape_of((excess / excess.mean(axis=1, keepdims=True)).ravel())
    departures = np.log([shape_of(month) / pooled for month in excess])
    # Chance gives each logarithm this variance, and 11 times it in all, since the centre is estimated.
    chance = 2 * (1 + 1 / pooled) / 60
    real = (np.sum(departures**2) - 11 * chance) / 12
    kept = real / (real + chance)
    assert 0.3 < kept < 0.9
    assert fitted_shape(excess.reshape(12, 3, 20)) == pytest.approx(
        pooled * np.exp(kept * departures), rel=1e-4
    )


def chances_of_drift(totals):
    """Mann and Kendall's, and Pettitt's from his sums of signs."""
    count, signs = len(totals), np.sign(np.subtract.outer(totals, totals))
    largest = np.abs(signs.sum(axis=1).cumsum()).max()
    return {
        "trend": stats.kendalltau(np.arange(count), totals).pvalue,
        "break": 2 * np.exp(-6 * largest**2 / (count**3 + count**2)),
    }


@pytest.mark.parametrize("test", ["trend", "break"])
@pytest.mark.parametrize(("low", "high", "warned"), [(0.0028, 0.003, True), (0.003, 0.0032, False)])
def test_drift_is_reported_below_a_chance_of_three_in_a_thousand_and_not_above(test, low, high, warned):
    random, year = np.random.default_rng(1), np.arange(40)
    drift = year / 100 if test == "trend" else 0.5 * (year >= 20) - year / 100
    while True:
        totals = 1000 * np.exp(drift + random.normal(0, 0.2, 40))
        chances = chances_of_drift(totals)
        if low < chances.pop(test) < high and min(chances.values()) > 0.005:
            break
    dates = dates_of(40)
    record = pd.Series(totals[dates.year - 2001] / 36 * (dates.day <= 3), dates)
    notes = wxgen.fit(record, wetness=False).notes
    assert any(note.startswith("Annual rain has a") for note in notes) == warned
