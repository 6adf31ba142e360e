"""The correlated scores, against the normal law and the matrices that they are given."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from wxgen.kernels.bits import weighted_sum
from wxgen.kernels.elementary import word_of
from wxgen.kernels.fields import daily_scores, float_rows, new_field_scratch
from wxgen.model import CorrelationMatrix, Dependence
from wxgen.processes.cascade import SEASON_OF_DAY
from wxgen.processes.network import lag_weights, links_plan

WINTER, SUMMER = [[0.9], [0.7, 0.6]], [[0.5], [0.1, -0.2]]
YEARS = 2000


@numba.njit
def words_of(scores):
    return np.array([word_of(score) for score in scores])


@numba.njit
def years_of(out, field, scratch, leap):
    for year in range(len(out)):
        daily_scores(out[year], field, scratch, np.uint64(3), 0, year, 16, leap)


def scores(lag, leap=0):
    """(gauge, year, day), without any 29 February."""
    field, out = (
        links_plan(Dependence(occurrence=[WINTER, WINTER, SUMMER, SUMMER], lag=lag), 3).occurrence,
        float_rows(YEARS, 3, 384),
    )
    years_of(out, field, new_field_scratch(3), leap)
    return out[..., : 365 + leap].swapaxes(0, 1).astype(float)


def test_a_score_becomes_the_word_of_its_probability_far_into_both_tails():
    sizes = np.linspace(0.001, 5, 2000, dtype=np.float32)
    tail = special.ndtr(-sizes.astype(float)) * 2**32
    np.testing.assert_allclose(words_of(-sizes) + 0.5, tail, rtol=3e-5, atol=0.6)
    np.testing.assert_allclose(2**32 - 0.5 - words_of(sizes), tail, rtol=3e-5, atol=0.6)
    assert words_of(np.array([-40, 40], np.float32)).tolist() == [0, 2**32 - 1]


def test_a_weighted_sum_adds_its_rows_in_order():
    rows = np.random.default_rng(0).normal(size=(9, 200)).astype(np.float32)
    weights, out, expected = rows[:, 0].copy(), np.zeros(200, np.float32), np.zeros(200, np.float32)
    numba.njit(lambda out, weights, rows: weighted_sum(out, weights, rows, 100, 7))(out, weights, rows)
    for weight, row in zip(weights[:7], rows, strict=False):
        expected[100:196] += weight * row[100:196]
    np.testing.assert_array_equal(out, expected)


def test_factors_are_choleskys_even_where_gauges_are_the_same():
    matrix = CorrelationMatrix(WINTER)
    np.testing.assert_allclose(matrix.factors(), np.linalg.cholesky(np.asarray(matrix)), atol=1e-14)
    factors = CorrelationMatrix([[1], [0.5, 0.5]]).factors()
    np.testing.assert_allclose(factors @ factors.T, [[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]], atol=1e-14)


@pytest.mark.parametrize("leap", [0, 1])
def test_a_gauges_scores_are_normal_and_independent_on_every_day_whatever_the_lag(leap):
    found = scores(lag=1, leap=leap)
    assert stats.kstest(found.ravel()[::7], "norm").pvalue > 0.001
    assert np.abs(found.var(axis=1) - 1).max() < 4.5 * np.sqrt(2 / YEARS)
    for gauge in found:
        between_days = np.corrcoef(gauge.T)[np.triu_indices(365 + leap, 1)]
        assert np.abs(between_days).max() < 5.3 / np.sqrt(YEARS)
        assert abs(np.mean(gauge[:, 1:] * gauge[:, :-1])) < 4 / np.sqrt(gauge.size)


def test_each_day_has_its_seasons_correlation():
    found = scores(lag=0)
    expected = np.where(SEASON_OF_DAY < 2, 0.6, -0.2)
    assert np.abs(np.mean(found[1] * found[2], axis=0) - expected).max() < 0.11


@pytest.mark.parametrize(("alike", "lag", "closed"), [(0.6, 0.5, 0.5), (0.8, 1, 1), (0.1, 1, 0.25 / 0.75)])
def test_the_lag_closes_its_share_of_the_gap_over_several_days_as_far_as_any_field_could(alike, lag, closed):
    matrix = alike + (1 - alike) * np.eye(6)
    weights = lag_weights(matrix, lag)
    today, yesterday = (np.diag(weights[:, day]) + weights[:, [day + 2]] for day in range(2))
    np.testing.assert_allclose(today @ matrix @ today.T + yesterday @ matrix @ yesterday.T, matrix, atol=1e-9)
    summed = today + yesterday
    np.testing.assert_allclose(summed @ matrix @ summed.T, matrix + closed * (1 - matrix), atol=1e-9)
