import numpy as np
import pytest
import xarray as xr

import wxgen
from tests.models import (
    CHAIN,
    DEPTHS,
    MONTHLY_MEAN,
    MONTHLY_P01,
    MONTHLY_P11,
    OCCURRENCES,
    PULSES,
    STORMS,
    WET_CHAIN,
    WETNESS,
    chain,
    numpy_chain,
)
from wxgen.model import Level, Model, Poisson, Wetness


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("occurrence", OCCURRENCES)
def test_every_occurrence_with_every_depth_follows_its_laws(occurrence, depth):
    model = Model(occurrence=OCCURRENCES[occurrence], depth=DEPTHS[depth])
    outcome = wxgen.verify(wxgen.simulate(model, years=100, members=300, seed=1))
    assert outcome.passed, outcome


def test_a_hundred_thousand_years_tell_the_right_model_from_near_ones():
    ensemble = wxgen.simulate(CHAIN, years=100, members=1000, seed=1).compute()
    assert wxgen.verify(ensemble).passed
    for sign in (1, -1):
        wetter = CHAIN.replace(depth=CHAIN.depth.replace(mean=np.array(MONTHLY_MEAN) * (1 + 0.02 * sign)))
        oftener = CHAIN.replace(occurrence=CHAIN.occurrence.replace(p01=np.array(MONTHLY_P01) + 0.01 * sign))
        assert wxgen.verify(ensemble, model=wetter).p_value < 1e-20
        assert wxgen.verify(ensemble, model=oftener).p_value < 1e-20


def test_an_ensemble_from_other_software_passes():
    table = numpy_chain(years=40, members=300)
    rain = xr.DataArray(table.to_numpy(), {"time": table.index}, ("time", "realization"))
    assert wxgen.verify(rain, model=CHAIN).passed
    with pytest.raises(wxgen.InputError, match="model="):
        wxgen.verify(rain)


@pytest.mark.parametrize(
    "model",
    [
        chain(0.002, 0.995),
        chain((0.0,) * 6 + (0.02,) * 6, 0.995),
        chain(0.9, 0.1),
        chain(0, 1),
        chain(0, 0),
        chain(1, 1, shape=20),
        chain(0.01, 0.2, shape=0.1),
        CHAIN.replace(depth=CHAIN.depth.replace(shape=0.1, threshold=0.254)),
    ],
)
def test_atoms_and_long_memories_raise_no_false_alarm(model):
    outcome = wxgen.verify(wxgen.simulate(model, years=100, members=200, seed=2))
    assert outcome.passed, outcome


def test_false_alarms_are_no_commoner_than_stated():
    alarms = sum(
        not wxgen.verify(wxgen.simulate(CHAIN, years=150, seed=seed), false_alarm=0.2) for seed in range(100)
    )
    assert 0 < alarms <= 20


def test_a_dry_leap_day_is_noticed():
    ensemble = wxgen.simulate(CHAIN, years=1, start_year=2004, members=50_000, seed=1).compute()
    assert wxgen.verify(ensemble).passed
    ensemble.pr.loc[:, "2004-02-29"] = 0
    assert not wxgen.verify(ensemble).table.passed["count", "February"]


@pytest.mark.parametrize("value", [np.nan, -1e-3, np.inf])
def test_one_impossible_value_fails(value):
    ensemble = wxgen.simulate(CHAIN, years=20, seed=1).compute()
    ensemble.pr.values[0, 77] = value
    outcome = wxgen.verify(ensemble)
    assert not outcome.passed
    assert "missing, negative or infinite" in str(outcome)


def test_chunks_and_part_years_do_not_change_the_outcome():
    ensemble = wxgen.simulate(STORMS, years=30, members=8, seed=1)
    whole = wxgen.verify(ensemble.sel(time=slice("2002", "2029")))
    ragged = wxgen.verify(ensemble.isel(time=slice(100, -100)).chunk(time=1000, realization=3))
    assert ragged.years == 28 * 8
    assert ragged.table.equals(whole.table)


def test_each_member_is_checked_against_its_own_model():
    models = [CHAIN, chain(0.3, 0.5)]
    ensemble = wxgen.simulate(models, years=50, members=20, seed=1)
    assert wxgen.verify(ensemble).passed
    assert wxgen.verify(ensemble.isel(realization=[3, 5, 8])).passed
    assert not wxgen.verify(ensemble, model=models[::-1]).passed


def test_an_ensemble_without_a_whole_year_or_even_steps_is_refused():
    ensemble = wxgen.simulate(CHAIN, years=3, seed=1)
    with pytest.raises(wxgen.InputError, match="whole calendar year"):
        wxgen.verify(ensemble.isel(time=slice(10, 400)))
    with pytest.raises(wxgen.InputError, match="not even steps"):
        wxgen.verify(ensemble.sel(time=ensemble.time.dt.month == 5))


@pytest.mark.parametrize(
    "model",
    [
        WET_CHAIN,
        *(each.replace(wetness=WETNESS, occurrence=Poisson(rate=MONTHLY_P11)) for each in (STORMS, PULSES)),
    ],
)
def test_wetness_follows_its_laws_and_is_told_from_a_model_without_it(model):
    ensemble = wxgen.simulate(model, years=100, members=300, seed=1)
    assert wxgen.verify(ensemble).passed
    assert not wxgen.verify(ensemble, model=model.replace(wetness=WETNESS.replace(slow=Level(days=240))))


def test_dependent_years_keep_the_false_alarm_rate_only_because_it_is_allowed_for(monkeypatch):
    model = CHAIN.replace(wetness=Wetness(slow=Level(days=3000, occurrence=0.5, depth=0.3)))

    def alarms():
        return sum(
            not wxgen.verify(wxgen.simulate(model, years=600, seed=seed), false_alarm=0.1)
            for seed in range(40)
        )

    assert alarms() <= 4
    monkeypatch.setattr("wxgen.verification.rain.variance_inflation", lambda *_: np.ones(13))
    assert alarms() > 20
