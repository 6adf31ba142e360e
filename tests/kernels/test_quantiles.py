import numpy as np
import pytest
from scipy import stats

import wxgen
from tests.models import chain
from wxgen.kernels import quantiles
from wxgen.model import Gamma, GeometricUniform, NegativeBinomialDuration

EXTREMES = np.unique(np.geomspace(1, 2**31, 20_000).astype(np.int64)) - 1
WORDS = np.unique(
    np.concatenate([EXTREMES, 2**32 - 1 - EXTREMES, np.random.default_rng(1).integers(2**32, size=50_000)])
)
CHANCES = (WORDS + 0.5) / 2**32


def tabled(law):
    out = np.empty(len(WORDS))
    quantiles.look_up(law.tables([tuple(law.forms()[0])]), 0, WORDS.astype(np.uint32), out)
    return out


@pytest.mark.parametrize("shape", [0.1, 0.13, 0.2, 0.35, 0.5, 0.7, 1, 2, 5, 20])
def test_gamma_tables_agree_with_scipy_to_the_last_tail_probability(shape):
    depths = tabled(Gamma(mean=1, shape=shape))
    assert np.abs(stats.gamma.cdf(depths, shape) - CHANCES).max() < 1e-6
    upper = CHANCES > 0.5
    assert 1 - CHANCES[-1] == quantiles.SMALLEST_TAIL
    np.testing.assert_allclose(depths[upper], stats.gamma.isf(1 - CHANCES[upper], shape), rtol=1e-4)


def test_small_shapes_get_finer_tables():
    assert Gamma(mean=1, shape=0.1).tables([(0.1,)]).size > Gamma(mean=1, shape=1).tables([(1.0,)]).size


@pytest.mark.parametrize("shape", [0.01, 0.1])
def test_a_wet_day_never_rounds_to_zero(shape):
    rain = wxgen.simulate(chain(1, 1, shape=shape), years=1000, seed=1).pr.values
    assert rain.min() == np.finfo(np.float32).tiny


def test_classes_are_tabulated_exactly():
    classes = np.arange(200)
    cdf = 0.98 * (1 - 0.31**classes) + 0.02 * np.minimum(classes, 22) / 22
    law = GeometricUniform(p=0.31, weight=0.98, classes=22, width=1)
    np.testing.assert_allclose(np.interp(tabled(law), classes, cdf), CHANCES, atol=1e-13)
    np.testing.assert_array_equal(tabled(law.replace(within="edge")), np.searchsorted(cdf, CHANCES))


def test_negative_binomial_durations_are_scipys():
    days = tabled(NegativeBinomialDuration(mean=2.5, shape=0.8))
    np.testing.assert_array_equal(days, 1 + stats.nbinom.ppf(CHANCES, 0.8, 0.8 / 2.3))
