import numpy as np
import pytest
import xarray as xr

import wxgen
from tests.models import CHAIN, DEPTHS, OCCURRENCES, PULSES, STORMS, WET_CHAIN, WETNESS, chain
from wxgen import laws
from wxgen.common.year import MONTH_LENGTHS, format_day
from wxgen.model import Harmonic, Model, Poisson, Season

MODELS = {
    "monthly chain": CHAIN,
    "chain with wetness": WET_CHAIN.replace(depth=CHAIN.depth.replace(threshold=0.3)),
    "long memory": chain(0.01, 0.97),
    "harmonic exponential": Model(occurrence=OCCURRENCES["bernoulli"], depth=DEPTHS["exponential"]),
    "classes": CHAIN.replace(depth=DEPTHS["classes"]),
    "pulses": PULSES,
    "storms with wetness": STORMS.replace(wetness=WETNESS),
    "random season": STORMS.replace(
        occurrence=Poisson(rate=0.2, season=Season(start="12-10", days=150, min_days=90))
    ),
}


def exact(model, month):
    """A month's rain, events and CV of depths, from the general laws and not from what perturb uses."""
    first, days = int(MONTH_LENGTHS[:month].sum()), int(MONTH_LENGTHS[month])
    rain, events = (law(model, start=format_day(first), days=days).mean() for law in (laws.total, laws.count))
    squares = 0
    for day in range(first, first + days):
        total, count = (law(model, start=format_day(day), days=1) for law in (laws.total, laws.count))
        squares += total.var() + total.mean() ** 2
        if isinstance(model.occurrence, Poisson):
            # Pairs of storms in one day add their products, which the mean depth at each level gives.
            rates = (
                model.occurrence.rates(model.wetness_effect("occurrence"))[day]
                * model.occurrence.share_in_season()[day]
            )
            squares -= (
                np.mean((rates * model.depth_scales()[day] * model.depth.forms()[day]) ** 2)
                if count.mean()
                else 0
            )
    return np.array([rain, events, np.sqrt(squares * events / rain**2 - 1)])


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    "factors", [(1.1, 0.9, 1.2), (1, 1.15, 1), (np.linspace(0.9, 1.1, 12), np.linspace(1.05, 0.95, 12), 0.95)]
)
def test_each_factor_delivers_its_size_and_leaves_the_others_alone(name, factors):
    model = MODELS[name]
    changed = wxgen.perturb(model, total=factors[0], wet_days=factors[1], variability=factors[2])
    assert wxgen.parse_model(changed.to_toml()) == changed
    wanted = [np.broadcast_to(factor, 12)[1] for factor in factors]
    np.testing.assert_allclose(exact(changed, 1) / exact(model, 1), wanted, rtol=0.002)


@pytest.mark.parametrize("model", [WET_CHAIN, STORMS.replace(wetness=WETNESS)])
def test_simulation_agrees(model):
    def measured(each):
        if isinstance(each.occurrence, Poisson):
            storms = wxgen.simulate_storms(each, years=100, members=100, seed=1)
            depths = storms.depth[storms.start.dt.month == 5].to_numpy()
        else:
            rain = wxgen.simulate(each, years=100, members=100, seed=1).pr
            depths = rain.values[:, rain.time.dt.month == 5]
        depths = depths[depths > 0]
        return np.array([depths.sum(dtype=float), len(depths), depths.std() / depths.mean()])

    changed = wxgen.perturb(model, total=1.1, wet_days=0.9, variability=1.2)
    np.testing.assert_allclose(measured(changed) / measured(model), [1.1, 0.9, 1.2], rtol=0.012)


def test_constants_and_harmonics_stay_what_they_were():
    changed = wxgen.perturb(chain(0.2, 0.5), total=1.1, wet_days=0.9, variability=1.1)
    assert {type(value) for value in (changed.occurrence.p01, changed.depth.mean, changed.depth.shape)} == {
        float
    }
    assert isinstance(wxgen.perturb(STORMS, wet_days=0.9).occurrence.rate, Harmonic)
    assert wxgen.perturb(CHAIN) == CHAIN


@pytest.mark.parametrize("model", [CHAIN, WET_CHAIN])
def test_one_seed_pairs_the_years_of_two_climates(model):
    scenarios = {"today": model, "then": wxgen.perturb(model, total=1.15, wet_days=0.92)}
    totals = wxgen.summarize(wxgen.simulate(scenarios, years=2000, seed=1)).total.values[:, 0]
    assert np.corrcoef(totals)[0, 1] > 0.9


@pytest.mark.parametrize(
    ("model", "factors", "message"),
    [
        (chain(0.25, 0.25), {"wet_days": 5}, r"wet_days = 5 .* from 0\.\d+ to 4\.000"),
        (WET_CHAIN, {"variability": 0.1}, r"variability = 0\.1 .* from 0\.2\d+ to"),
        (MODELS["chain with wetness"], {"total": 0.05}, r"total = 0\.05 .* above 0\.1"),
        (MODELS["classes"], {"variability": 3}, r"variability = 3 .* from 0\.\d+ to 1\.\d+"),
        (CHAIN, {"total": [1] * 11}, "11 factors"),
        (CHAIN, {"total": -1}, "above 0"),
    ],
)
def test_an_impossible_request_is_refused_with_the_feasible_range(model, factors, message):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.perturb(model, **factors)


@pytest.mark.parametrize("name", ["grid.nc", "grid.zarr"])
def test_a_grid_is_one_lazy_ensemble_that_is_written_and_verified(name, tmp_path):
    grid = wxgen.scenario_grid([CHAIN, chain(0.3, 0.5)], total=[0.8, 1], variability=[1, 1.3])
    ensemble = wxgen.simulate(grid, years=100, members=6, seed=1)
    assert ensemble.pr.dims == ("scenario", "realization", "time")
    assert ensemble.total_factor.values.tolist() == [0.8, 0.8, 1, 1]
    alone = wxgen.simulate([CHAIN, chain(0.3, 0.5)], years=100, members=6, seed=1)
    np.testing.assert_array_equal(ensemble.pr.sel(scenario="total=1,variability=1"), alone.pr)
    with wxgen.open_ensemble(wxgen.write(ensemble, tmp_path / name)) as stored:
        xr.testing.assert_equal(stored, ensemble)
        assert wxgen.models_of(stored) == grid
        outcome = wxgen.verify(stored)
        assert (outcome.passed, len(outcome.table), outcome.years) == (True, 4 * (5 * 13 + 4), 2400)
        assert not wxgen.verify(stored.assign(pr=stored.pr.roll(scenario=2)))
