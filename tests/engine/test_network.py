"""A network's weather: each gauge's own law, the joint laws in closed form, and the seed's promise."""

import itertools

import distributed
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import wxgen
from tests.cascades import cascade
from tests.models import DEPTHS, OCCURRENCES, WET_CHAIN, WETNESS, chain
from tests.networks import DEPENDENCE, EVERY_STAGE, NAMES, NETWORK, PLACES, network, pairs
from tests.weather import WARM, table
from wxgen.model import Bernoulli, Dependence, Exponential, Level, Model, Network, Weather, Wetness

COIN = Model(occurrence=Bernoulli(p=0.3), depth=Exponential(mean=1))


def pair(first=COIN, second=None, years=600, **dependence):
    gauges = [first.replace(name="a"), (second or first).replace(name="b")]
    return wxgen.simulate(Network(gauges=gauges, dependence=dependence), years=years, seed=1).isel(
        realization=0
    )


def both_below(first, second, correlation):
    return stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf(
        special.ndtri([first, second])
    )


def test_the_ensemble_has_the_stations_names_and_positions():
    ensemble = wxgen.simulate(NETWORK, years=2, members=4, seed=1)
    assert (ensemble.pr.dims, ensemble.pr.shape) == (("realization", "station", "time"), (4, 3, 730))
    assert tuple(ensemble.station.values) == NAMES
    np.testing.assert_array_equal(
        np.transpose([ensemble.latitude, ensemble.longitude, ensemble.elevation]), PLACES
    )
    assert (ensemble.featureType, ensemble.station.cf_role) == ("timeSeries", "timeseries_id")
    assert wxgen.models_of(ensemble) == NETWORK


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.8])
def test_two_gauges_are_wet_together_as_often_as_the_bivariate_normal_says(correlation):
    wet = pair(COIN, COIN.replace(occurrence=Bernoulli(p=0.55)), occurrence=[[correlation]]).pr.values > 0
    assert wet.all(axis=0).mean() == pytest.approx(both_below(0.3, 0.55, correlation), abs=0.004)


def test_depths_have_the_rank_correlation_of_their_scores():
    rain = pair(occurrence=[[1]], depth=[[0.2]], depth_link=0.6).pr.values
    expected = 6 / np.pi * np.arcsin((0.6**2 + (1 - 0.6**2) * 0.2) / 2)
    assert stats.spearmanr(*rain[:, rain[0] > 0]).statistic == pytest.approx(expected, abs=0.012)


def test_rain_is_heaviest_where_a_drier_gauge_is_wet_too():
    rain = pair(COIN, COIN.replace(occurrence=Bernoulli(p=0.03)), occurrence=[[1]], depth_link=1).pr.values
    # The tenth of its wet days that the other shares are its heaviest tenth.
    assert rain[0, rain[1] > 0].min() == pytest.approx(np.log(10), rel=0.005)
    assert rain[0, rain[1] == 0].max() == pytest.approx(np.log(10), rel=0.005)


def test_local_peaks_part_only_the_heaviest_eighth_and_keep_its_law():
    rain = pair(occurrence=[[1]], depth=[[1]], local_peaks=0.4).pr.values
    heavy = rain[0] > np.log(8) + 1e-3
    np.testing.assert_array_equal(*rain[:, rain[0] < np.log(8) - 1e-3])
    assert np.mean(rain[0, heavy] == rain[1, heavy]) == pytest.approx(0.6**2, abs=0.02)
    assert stats.kstest(rain[0, heavy] - np.log(8), "expon").pvalue > 0.001


@pytest.mark.parametrize(("days", "shared"), [(5, 1), (20, 0.25)])
def test_levels_are_shared_by_their_correlation_and_for_as_long_as_both_last(days, shared):
    def levelled(days):
        wetness = Wetness(fast=Level(days=days, depth=1), slow=Level(days=100))
        return Model(
            occurrence=Bernoulli(p=1), depth={"kind": "gamma", "mean": 1, "shape": 1000}, wetness=wetness
        )

    scores = special.ndtri((np.arange(5) + 0.5) / 5)
    edges = np.linspace(0, 1, 6).clip(1e-12, 1 - 1e-12)
    joint = np.diff(np.diff([[both_below(a, b, 0.7) for a in edges] for b in edges], axis=0), axis=1)
    rain = pair(levelled(5), levelled(days), fast=[[0.7]]).pr.values
    assert np.corrcoef(np.log(rain))[0, 1] == pytest.approx(
        shared * scores @ joint @ scores / scores.var(), abs=0.015
    )


def test_each_gauge_keeps_its_exact_laws_beside_gauges_of_other_kinds():
    models = [
        WET_CHAIN,
        Model(occurrence=OCCURRENCES["bernoulli"], depth=DEPTHS["classes"]),
        chain(0.6, 0.1).replace(wetness=WETNESS.replace(fast=Level(days=1, occurrence=1))),
    ]
    mixed = Network(
        gauges=[each.replace(name=name) for each, name in zip(models, NAMES, strict=True)],
        dependence=DEPENDENCE.replace(lag=1),
    )
    ensemble = wxgen.simulate(mixed, years=100, members=100, seed=2)
    assert wxgen.verify(ensemble).passed
    assert not wxgen.verify(ensemble.sel(station="007"), model=wxgen.perturb(mixed["007"], total=1.02)).passed


def test_temperatures_have_their_daily_and_monthly_correlations():
    model = WARM.replace(
        weather=Weather(tasmax=table(10, 10, 4, monthly_share=0.3), sfcWind=table(20, 20, 1))
    )
    model = model.replace(occurrence=Bernoulli(p=0))
    made = pair(model, tasmax={"daily": [[0.5]], "monthly": [[0.9]]})
    assert np.corrcoef(made.tasmax)[0, 1] == pytest.approx(0.7 * 0.5 + 0.3 * 0.9, abs=0.01)
    assert np.corrcoef(made.sfcWind)[0, 1] == pytest.approx(0, abs=0.01)


def test_shared_timing_raises_the_catchments_peaks_and_keeps_the_days():
    def hours(strength):
        timing = EVERY_STAGE.dependence.timing.replace(strength=[strength] * 5)
        same = Dependence(
            occurrence=np.ones((3, 3)),
            depth_link=1,
            fast=np.ones((3, 3)),
            slow=np.ones((3, 3)),
            timing=timing,
        )
        gauges = [EVERY_STAGE.gauges[0].replace(name=name, weather=None) for name in NAMES]
        return wxgen.simulate(Network(gauges=gauges, dependence=same), years=30, seed=1, step="1h").pr.values[
            0
        ]

    apart, between, together = map(hours, (0, 1, 2))
    np.testing.assert_array_equal(together[0], together[2])
    np.testing.assert_allclose(
        *(each.reshape(3, -1, 24).sum(axis=2) for each in (apart, together)), rtol=1e-5
    )
    alike = [pairs(np.corrcoef(each)) for each in (apart, between)]
    assert (alike[0] + 0.15 < alike[1]).all()
    assert alike[1][0] > alike[1][1] + 0.05


def test_peaks_have_their_own_share_of_timing():
    timing = EVERY_STAGE.dependence.timing.replace(strength=[2] * 5, peak_strength=[0] * 5)
    gauges = [
        COIN.replace(name=name, depth=Exponential(mean=8), subdaily=cascade(resolution=0.001))
        for name in NAMES
    ]
    network = Network(
        gauges=gauges, dependence={"occurrence": np.ones((3, 3)), "depth_link": 1, "timing": timing}
    )
    days = wxgen.simulate(network, years=20, seed=1, step="12h").pr.values[0].reshape(3, -1, 2)
    same, totals = np.isclose(days[0], days[1]).all(axis=1), days[0].sum(axis=1)
    # Twice the heavy depth is 10 mm. Apart, two days agree only if both fall whole in the same half.
    assert same[totals < 9.99].all()
    assert same[totals > 10.01].mean() == pytest.approx(0.5**2 * 0.5, abs=0.04)


WHOLE = {"years": 9, "members": 4, "seed": 7, "start_year": 1996}


@settings(max_examples=15)
@given(
    first=st.integers(1996, 2003),
    years=st.integers(1, 2),
    members=st.integers(1, 4),
    rows=st.integers(1, 3),
    step=st.sampled_from(["1D", "3h"]),
    variables=st.sets(st.sampled_from(EVERY_STAGE.variables), min_size=1),
)
def test_any_part_in_any_chunks_has_the_bits_of_the_whole(first, years, members, rows, step, variables):
    whole = wxgen.simulate(EVERY_STAGE, step=step, **WHOLE)
    options = WHOLE | {"start_year": first, "years": years, "members": members}
    part = wxgen.simulate(
        EVERY_STAGE, step=step, variables=variables, chunks={"realization": rows, "time": 1}, **options
    )
    for name in variables:
        np.testing.assert_array_equal(
            part[name], whole[name].sel({key: part[key] for key in part[name].dims})
        )


@pytest.mark.parametrize(
    ("model", "calendar"),
    list(
        itertools.product(
            [
                chain(0.0005, 0.9995),
                chain(1, 0),
                WET_CHAIN.replace(wetness=WETNESS.replace(slow=Level(days=30_000, depth=1))),
            ],
            ["standard", "noleap"],
        )
    ),
)
def test_a_chunk_finds_its_first_state_however_long_the_memory(model, calendar):
    options = {"years": 5, "members": 2, "seed": 1, "calendar": calendar, "start_year": 1}
    gauges = network(model)
    xr.testing.assert_identical(
        wxgen.simulate(gauges, **options), wxgen.simulate(gauges, chunks={"time": 1}, **options)
    )


def test_a_cluster_gives_the_same_bits():
    ensemble = wxgen.simulate(EVERY_STAGE, step="1h", chunks={"realization": 1}, **WHOLE)
    expected = ensemble.compute(scheduler="synchronous")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(silence_logs=50, **options) as cluster, distributed.Client(cluster):
        xr.testing.assert_identical(ensemble.compute(), expected)


def test_chunks_hold_every_station_and_no_more_values_for_it():
    many = Network(gauges=[COIN.replace(name=str(each)) for each in range(200)])
    rain = wxgen.simulate(many, years=1000, members=3, seed=1).pr
    assert rain.chunks[1] == (200,)
    assert np.prod(rain.data.chunksize) < 4.1e6
    with pytest.raises(wxgen.InputError, match="all the stations"):
        wxgen.simulate(many, chunks={"station": 1})


@pytest.mark.parametrize(
    "models",
    [[NETWORK, WET_CHAIN], {"a": WET_CHAIN, "b": NETWORK}, [NETWORK, Network(gauges=NETWORK.gauges[::-1])]],
)
def test_models_with_other_stations_are_refused(models):
    with pytest.raises(wxgen.InputError, match="differ in their stations"):
        wxgen.simulate(models)
