import itertools

import numpy as np
import pytest

import wxgen
from tests.models import CHAIN, STORMS, WET_CHAIN, WETNESS, chain
from wxgen.laws.spells import spell_chances, wet_dry_pair_law
from wxgen.laws.window import Window, window_days
from wxgen.model import Poisson, Season

SEASONAL = STORMS.replace(
    occurrence=Poisson(rate=0.5, season=Season(start="01-10", days=15, min_days=5)), wetness=WETNESS
)


def test_wet_dry_pairs_agree_with_enumeration():
    p01, p11, expected = 0.2, 0.7, np.zeros(5)
    for before, *days in itertools.product((0, 1), repeat=9):
        chances = np.where([before, *days[:-1]], p11, p01)
        chance = (0.4 if before else 0.6) * np.prod(np.where(days, chances, 1 - chances))
        expected[np.sum(np.diff(days) == -1)] += chance
    law = wet_dry_pair_law(Window(chain(p01, p11), window_days(10, 8, leap=False)))
    np.testing.assert_allclose(law.pmf(np.arange(5)), expected, atol=1e-12)


@pytest.mark.parametrize("model", [WET_CHAIN, SEASONAL], ids=["chain", "storms in a random season"])
def test_pairs_and_spells_agree_with_counts_in_simulated_days(model):
    wet = wxgen.simulate(model, years=20_000, seed=1, calendar="noleap").pr.values[0] > 0
    january = wet.reshape(-1, 365)[:, :31]
    pairs = np.sum(january[:, :-1] & ~january[:, 1:], axis=1)
    law = wet_dry_pair_law(Window(model, window_days(0, 31, leap=False)))
    assert pairs.mean() == pytest.approx(law.mean(), abs=5 * law.std() / 20_000**0.5)
    starts = np.flatnonzero(np.diff(wet)) + 1
    lengths, kinds = np.diff(starts), wet[starts[:-1]]
    found = [np.sum(lengths[kinds == side] >= days) / 20_000 for side, days in enumerate((20, 4))]
    np.testing.assert_allclose(spell_chances(model, (20, 4), False)[:, 0], found, rtol=0.05)


@pytest.mark.parametrize("leap", [False, True])
@pytest.mark.parametrize("model", [CHAIN, WET_CHAIN, SEASONAL, chain(0, 1), chain(0.001, 0.999)])
def test_a_long_window_that_skips_its_steady_years_is_the_product_of_all_its_days(model, leap):
    days = 40 * 365 + 17
    start, dry, wet = Window(model, window_days(40, days, leap)).day_matrices()
    z = np.array([0.9995, np.exp(0.002j)])
    expected = []
    for each in z:
        state = start.astype(complex)
        for step in dry + each * wet:
            state = state @ step
        expected.append(state.sum())
    np.testing.assert_allclose(
        Window(model, window_days(40, days, leap)).expect_wet_days(z), expected, rtol=1e-9
    )


def test_a_century_with_wetness_has_the_mean_of_its_years_and_is_never_dry():
    century = wxgen.laws.total(WET_CHAIN, days=36_500)
    assert century.mean() == pytest.approx(100 * wxgen.laws.total(WET_CHAIN).mean(), rel=1e-9)
    assert century.cdf(0) == 0
