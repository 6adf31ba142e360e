import numpy as np
import pytest
from scipy import stats

import wxgen
from tests.models import numpy_chain
from wxgen import estimators
from wxgen.estimators.harmonics import within_bounds
from wxgen.model import Harmonic
from wxgen.model.seasonal import by_day


def test_gamma_estimates_are_scipys():
    depths = np.random.default_rng(1).gamma(0.4, 20, 5000)
    assert estimators.fit_gamma(depths, estimator="likelihood").shape == pytest.approx(
        stats.gamma.fit(depths, floc=0)[0]
    )
    assert estimators.fit_gamma(depths).shape == pytest.approx(stats.variation(depths, ddof=1) ** -2)


def test_the_geometric_uniform_mixture_is_recovered():
    random = np.random.default_rng(1)
    classes = np.where(
        random.random(40_000) < 0.95, random.geometric(0.69, 40_000), random.integers(1, 23, 40_000)
    )
    law = estimators.fit_geometric_uniform(12.7 * (classes - random.random(40_000)))
    assert (law.p, law.weight, law.classes) == pytest.approx((0.31, 0.95, 22), abs=0.008)
    assert estimators.fit_geometric_uniform([12.7, 12.8, 38.1], weight=1).p == pytest.approx(0.5)


def test_fishers_test_keeps_real_harmonics_and_one_in_twenty_of_the_largest_by_chance():
    random = np.random.default_rng(1)
    angles = 2 * np.pi * (np.arange(28) + 0.5) / 28
    curve = estimators.significant_harmonics(
        3 + np.cos(angles) - 0.5 * np.sin(3 * angles) + random.normal(0, 0.05, 28)
    )
    np.testing.assert_allclose([curve.cos, curve.sin], [[1, 0, 0], [0, 0, -0.5]], atol=0.05)
    shares = random.exponential(size=(40_000, 14))
    exceeded = shares.max(axis=1) / shares.sum(axis=1) > estimators.fisher_critical_value(14)
    assert exceeded.mean() == pytest.approx(0.05, abs=0.004)


def test_a_curve_that_dips_below_zero_is_made_valid_and_keeps_its_mean():
    curve = by_day(within_bounds(Harmonic(mean=0.1, cos=(0.15, 0.02), sin=(0.03, 0)), 0, 1))
    assert 0 < curve.min() < 0.001
    assert curve.mean() == pytest.approx(0.1)


def test_interval_estimates_recover_independent_wet_days_despite_gaps():
    record = numpy_chain(years=150, p01=0.2, p11=0.2, mean=5, shape=1)[0]
    record[np.random.default_rng(1).random(len(record)) < 0.02] = np.nan
    table = estimators.interval_statistics(record, gap="steps")
    assert table.mean().tolist() == pytest.approx([0.2, 0.8, 1, 0.2], rel=0.06)
    assert estimators.inverse_depth_from_storms(record, count=3, gap="steps").mean() == pytest.approx(
        0.2, rel=0.06
    )
    corrected = estimators.correct_dispersion(table)
    assert corrected.dispersion.mean() == pytest.approx(1)
    np.testing.assert_allclose(corrected.rate / corrected.inverse_depth, table.rain)


def test_the_likelihood_ratio_is_calibrated_and_finds_a_chain():
    window = {"start": "05-01", "days": 30}
    independent = numpy_chain(years=12, members=120, p01=0.3, p11=0.3)
    p_values = [estimators.markov_test(independent[member], **window).p_value for member in independent]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
    assert estimators.markov_test(numpy_chain(years=100, p01=0.18, p11=0.4)[0], **window).p_value < 1e-10


@pytest.mark.parametrize("test", [estimators.chi_square_test, estimators.kolmogorov_smirnov_test])
@pytest.mark.parametrize(
    ("family", "right", "wrong"),
    [
        ("poisson", stats.poisson(11), stats.nbinom(4, 0.25)),
        ("gamma", stats.gamma(0.6), stats.uniform(0, 1)),
        ("negative-binomial", stats.nbinom(2, 0.4, loc=1), stats.randint(1, 12)),
        ("geometric", stats.geom(0.4), stats.poisson(2, loc=1)),
    ],
)
def test_p_values_allow_for_fitted_parameters(test, family, right, wrong):
    p_values = [
        test(right.rvs(120, random_state=seed), family=family, draws=19, seed=seed).p_value
        for seed in range(40)
    ]
    # A textbook Kolmogorov-Smirnov test of a fitted law averages 0.7 or more here.
    assert np.mean(p_values) == pytest.approx(0.525, abs=0.14)
    assert test(wrong.rvs(500, random_state=1), family=family, draws=99).p_value == 0.01


@pytest.mark.parametrize("width", [None, 12.7])
def test_season_totals_are_told_from_those_of_clustered_years(width):
    random = np.random.default_rng(1)
    steady = {year: random.exponential(10, random.poisson(11)) for year in range(80)}
    erratic = {year: random.exponential(10, random.poisson(random.choice([3, 19]))) for year in range(80)}
    assert estimators.season_totals_test(steady, width=width, draws=49).p_value > 0.05
    assert estimators.season_totals_test(erratic, width=width, draws=49).p_value == 0.02


def test_samples_that_cannot_be_fitted_are_refused():
    with pytest.raises(wxgen.InputError, match="above 0"):
        estimators.fit_gamma([1, 0, 2])
    with pytest.raises(wxgen.InputError, match="whole numbers"):
        estimators.chi_square_test([1.5] * 20, family="poisson")
