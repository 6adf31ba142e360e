import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import wxgen
from tests.models import CHAIN, PULSES
from tests.weather import EVERYTHING, HIGHS, SUN, WARM, days, table
from wxgen.common.sun import extraterrestrial_radiation
from wxgen.engine.weather import WeatherStage
from wxgen.model import Repeating, Weather

WITH_STORMS = PULSES.replace(latitude=45, weather=EVERYTHING.weather)


@given(
    model=st.sampled_from([EVERYTHING, WITH_STORMS]),
    calendar=st.sampled_from(["standard", "noleap"]),
    variables=st.sets(st.sampled_from(EVERYTHING.variables), min_size=1),
    first=st.integers(0, 6),
    years=st.integers(1, 6),
    members=st.integers(1, 3),
    chunks=st.fixed_dictionaries({"realization": st.integers(1, 3), "time": st.integers(1, 1500)}),
)
def test_a_seed_names_the_weather(model, calendar, variables, first, years, members, chunks):
    whole = wxgen.simulate(model, start_year=2095, years=12, members=3, seed=5, calendar=calendar).compute()
    options = {"start_year": 2095 + first, "years": years, "members": members, "chunks": chunks}
    part = wxgen.simulate(model, seed=5, calendar=calendar, variables=variables, **options).compute()
    assert set(part.data_vars) - {"time_bnds"} == variables
    for name in variables:
        np.testing.assert_array_equal(part[name], whole[name][:members].sel(time=part.time.values))


@pytest.mark.parametrize("model", [EVERYTHING, WITH_STORMS])
@pytest.mark.parametrize("start_year", [1, 2001])
def test_the_rain_is_the_same_bits_without_the_other_weather(model, start_year):
    run = {"years": 5, "members": 2, "seed": 3, "start_year": start_year}
    np.testing.assert_array_equal(
        wxgen.simulate(model, **run).pr, wxgen.simulate(model.replace(weather=None), **run).pr
    )


def test_a_variable_is_the_same_without_those_that_follow_it():
    np.testing.assert_array_equal(days(EVERYTHING, 3).tasmin, days(WARM, 3).tasmin)


def test_only_what_is_asked_for_is_kept(monkeypatch):
    kept, make = [], WeatherStage.make
    monkeypatch.setattr(WeatherStage, "make", lambda *given: kept.append(made := make(*given)) or made)
    for variables in (["pr"], ["pet"]):
        wxgen.simulate(EVERYTHING, years=2, seed=1, variables=variables).compute()
    assert [list(each) for each in kept] == [["pet"]]


@pytest.mark.parametrize("model", [EVERYTHING, WITH_STORMS], ids=["chain", "storms"])
def test_dry_and_wet_days_have_the_means_and_sds_that_the_file_states(model):
    made = days(model, 3000)
    groups = made.groupby([made.pr >= 0.1, made.index.month])
    means, spreads = groups.mean(), groups.std()
    for name, dry, wet, sd in (
        ("tasmax", HIGHS, HIGHS - 3, 4),
        ("rsds", SUN, 0.6 * SUN, 0.3 * SUN),
        ("hurs", 70, 90, 11),
    ):
        assert np.abs((means[name][False] - dry) / sd).max() < 0.05
        assert np.abs((means[name][True] - wet) / sd).max() < 0.06
    np.testing.assert_allclose(spreads.hurs[False], 11, rtol=0.03)
    np.testing.assert_allclose(spreads.sfcWind[True], 0.8 * 1.8, rtol=0.03)
    assert stats.skew(made.tasmin[(made.pr == 0) & (made.index.month == 7)]) < -0.4


def flat(**keys):
    return table(10, 10, 1, **keys).replace(wet={"mean": 10, "sd": 1})


def test_days_have_the_memory_of_an_arma_process_also_across_the_new_year():
    made = days(
        CHAIN.replace(weather=Weather(tasmax=flat(day_before={"tasmax": 0.7}, moving_average=0.4))), 3000
    ).tasmax
    expected = (1 + 0.7 * 0.4) * (0.7 + 0.4) / (1 + 2 * 0.7 * 0.4 + 0.4**2)
    assert [made.autocorr(1), made.autocorr(2), made.std()] == pytest.approx(
        [expected, 0.7 * expected, 1], abs=0.006
    )
    new_years = made.index.dayofyear == 1
    assert made[new_years].corr(made.shift()[new_years]) == pytest.approx(expected, abs=0.02)


def test_months_have_their_share_and_persistence_also_across_the_new_year():
    made = days(
        CHAIN.replace(weather=Weather(tasmax=flat(monthly_share=0.5, monthly_persistence=0.8))), 3000
    ).tasmax
    months = made.groupby([made.index.year, made.index.month]).mean()
    variance = 0.5 + 0.5 / 30.4
    assert [months.var(), months.autocorr()] == pytest.approx([variance, 0.4 / variance], abs=0.025)
    assert months[:, 1].corr(months.shift()[:, 1]) == pytest.approx(0.4 / variance, abs=0.03)


def test_variables_have_the_stated_correlations():
    wind = flat(same_day={"tasmax": -0.5}, day_before={"tasmax": -0.1, "sfcWind": 0.3})
    made = days(CHAIN.replace(weather=Weather(tasmax=flat(day_before={"tasmax": 0.6}), sfcWind=wind)))
    found = [made.sfcWind.corr(made.tasmax), made.sfcWind.corr(made.tasmax.shift()), made.sfcWind.autocorr()]
    assert found == pytest.approx([-0.5, -0.1, 0.3], abs=0.01)


def test_a_regression_on_the_rain_finds_each_stated_effect():
    effects = {"same_day": -0.4, "day_before": 0.3, "day_after": 0.1, "last_30_days": -0.8}
    steady = CHAIN.replace(
        occurrence={"kind": "bernoulli", "p": 0.4}, depth={"kind": "exponential", "mean": 5}
    )
    made = days(steady.replace(weather=Weather(tasmax=flat(rain=effects))))
    roots = made.pr.where(made.pr >= 0.1, 0) ** 0.25
    columns = np.column_stack(
        [roots, roots.shift(), roots.shift(-1), roots.shift().rolling(30).mean(), roots > 0, 1 + 0 * roots]
    )
    found = np.linalg.lstsq(columns[31:-1], made.tasmax[31:-1])[0]
    assert found[:4] == pytest.approx(list(effects.values()), abs=0.04)


def test_members_and_seeds_have_weather_of_their_own():
    model = CHAIN.replace(weather=Weather(tasmax=flat()))
    runs = [days(model, 100, seed).tasmax for seed in (1, 2)]
    pair = wxgen.simulate(model, members=2, seed=1).tasmax.values
    assert max(abs(runs[0].corr(runs[1])), abs(np.corrcoef(pair)[0, 1])) < 0.03


@pytest.mark.parametrize("latitude", [78, -78, 0])
def test_no_limit_is_broken_even_by_a_model_that_presses_on_all_of_them(latitude):
    top = extraterrestrial_radiation(latitude, 366)
    sun = 0.8 * np.array([top[start : start + 28].min() for start in range(0, 360, 30)])
    weather = EVERYTHING.weather.replace(
        tasmax=table(5, 4, 8),
        tasmin=table(4, 4, 8),
        rsds=table(sun, sun, 100),
        hurs=table(97, 99, 20),
        sfcWind=table(0.5, 0.2, 3),
    )
    made = days(EVERYTHING.replace(latitude=latitude, weather=weather), 300)
    assert (made.tasmin <= made.tasmax).all()
    assert made.rsds.between(0, top[made.index.dayofyear - 1]).all()
    assert made.hurs.between(0, 100).all() & (made.sfcWind >= 0).all() & made.pet.between(0, 40).all()
    assert made.hurs[made.pr == 0].mean() == pytest.approx(97, abs=0.1)


@pytest.mark.parametrize(("count", "leap_day", "last"), [(365, 58, 364), (366, 59, 365)])
def test_a_repeating_variable_goes_by_date_or_by_count(count, leap_day, last):
    made = (
        days(CHAIN.replace(weather=Weather(pet=Repeating(values=tuple(np.arange(count) / 16)))), 4).pet * 16
    )
    assert (made["2004-02-29"], made["2004-12-31"], made["2003-12-31"]) == (leap_day, last, 364)


def test_a_variable_that_the_model_lacks_is_refused_with_the_remedy():
    with pytest.raises(wxgen.InputError, match=r"and not pet; .* with a latitude"):
        wxgen.simulate(CHAIN, variables=["pr", "pet"])
    with pytest.raises(wxgen.InputError, match="variables must be one of"):
        wxgen.simulate(WARM, variables=["tmax"])
    hours = wxgen.simulate(WITH_STORMS, step="1h", variables="pr", years=3, seed=1)
    assert wxgen.verify(hours).reproduced
    assert wxgen.simulate_storms(WITH_STORMS, years=3, seed=1).equals(
        wxgen.simulate_storms(PULSES, years=3, seed=1)
    )


@pytest.mark.parametrize("name", ["all.nc", "all.zarr"])
@pytest.mark.parametrize(
    "model",
    [
        EVERYTHING,
        [EVERYTHING, WITH_STORMS],
        {"today": WARM, "warmer": [WARM, wxgen.perturb(WARM, warming=2)]},
    ],
    ids=["one model", "a list", "scenarios"],
)
def test_the_weather_is_written_opened_summarized_verified_and_exported(model, name, tmp_path):
    ensemble = wxgen.simulate(model, years=5, members=2, seed=1)
    stored = wxgen.open_ensemble(wxgen.write(ensemble, tmp_path / name))
    xr.testing.assert_identical(stored, ensemble)
    assert stored.pet.method in ("Hargreaves", "FAO-56 Penman-Monteith")
    summary, years = wxgen.summarize(stored), ensemble.drop_vars("time_bnds").compute().groupby("time.year")
    for key, expected in (
        ("pet_total", years.sum().pet),
        ("tasmin_minimum", years.min().tasmin),
        ("tasmax_mean", years.mean().tasmax),
    ):
        np.testing.assert_allclose(summary[key], expected.transpose(*summary[key].dims), rtol=1e-4)
    outcome = wxgen.verify(stored)
    assert (outcome.passed, outcome.reproduced) == (True, True)
    written = next(
        path for path in wxgen.export(stored, "csv", tmp_path / "csv") if path.name == "tasmin.csv"
    )
    first = ensemble.isel(scenario=0, missing_dims="ignore").tasmin.T
    np.testing.assert_allclose(
        np.loadtxt(written, delimiter=",", skiprows=1, usecols=(1, 2)), first, atol=5.1e-5
    )


def test_a_temperature_that_a_user_added_to_rain_is_left_alone(tmp_path):
    ensemble = wxgen.simulate(CHAIN, years=3, seed=1)
    ensemble["tasmax"] = (ensemble.pr + 273).assign_attrs(units="K")
    assert list(wxgen.summarize(ensemble).data_vars) == ["total", "maximum", "wet_steps"]
    assert [path.name for path in wxgen.export(ensemble, "csv", tmp_path)] == ["rain.csv", "paste.txt"]


def test_a_variable_alone_and_among_others_has_different_tasks_with_different_names():
    alone, among = (wxgen.simulate(WARM, seed=1, variables=names).pet.data.name for names in (["pet"], None))
    assert alone != among


def test_the_coldest_climate_stays_above_the_lowest_possible_temperature():
    weather = Weather(tasmax=table(-80, -80, 8), tasmin=table(-84, -84, 7))
    assert days(CHAIN.replace(weather=weather), 100).tasmin.min() == -90
