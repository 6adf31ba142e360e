import numpy as np
import pandas as pd
import pytest
import xarray as xr

import wxgen
from tests.cascades import FINE, HOURLY, cascade
from tests.models import CHAIN, numpy_chain, series
from tests.networks import EVERY_STAGE
from tests.weather import WARM
from wxgen.kernels.cascade import MARGIN_DAYS
from wxgen.records.station import rain_in_mm

DAYS = numpy_chain(years=4)[0]["2001-03-05":]


def totals(ensemble, steps=24):
    return ensemble.pr.values.reshape(*ensemble.pr.shape[:-1], -1, steps).sum(axis=-1)


def test_each_day_keeps_its_date_and_total_and_a_missing_one_stays_missing(tmp_path):
    days = DAYS.where(DAYS.index.day != 7).drop(DAYS.index[100:103])
    hours = wxgen.disaggregate(days, FINE, step="1h", members=3, seed=1)
    expected = days.reindex(DAYS.index)
    np.testing.assert_allclose(totals(hours), np.tile(expected, (3, 1)), rtol=1e-5)
    assert int(hours.pr.isnull().sum()) == 3 * 24 * expected.isna().sum()
    assert hours.indexes["time"].equals(pd.date_range("2001-03-05", "2004-12-31 23:00", freq="h", unit="s"))
    xr.testing.assert_identical(
        stored := wxgen.open_ensemble(wxgen.write(hours, tmp_path / "hours.nc")), hours
    )
    outcome = wxgen.verify(stored)
    assert (outcome.passed, outcome.table.index.unique("statistic")[0]) == (True, "splits of 1D")


def test_an_ensembles_days_are_split_as_simulate_splits_them_whatever_the_chunks(monkeypatch):
    monkeypatch.setattr("wxgen.ensemble.chunks._CHUNK_STEPS", 10_000)
    run = {"years": 4, "members": 3, "seed": 5}
    hours = wxgen.disaggregate(
        wxgen.simulate(HOURLY, chunks={"time": 700}, **run).isel(realization=[2, 0]), HOURLY, seed=5
    )
    assert hours.pr.data.numblocks == (2, 4)
    np.testing.assert_array_equal(
        hours.pr[:, 72:-72], wxgen.simulate(HOURLY, step="1h", **run).pr[[2, 0], 72:-72]
    )


def test_scenarios_and_other_weather_are_kept(tmp_path):
    days = wxgen.simulate(wxgen.scenario_grid(WARM, total=[1, 2]), years=2, members=2, seed=1)
    hours = wxgen.disaggregate(wxgen.write(days, tmp_path / "days.nc"), HOURLY, seed=1)
    np.testing.assert_allclose(totals(hours), days.pr, rtol=1e-5)
    stored = wxgen.open_ensemble(wxgen.write(hours, tmp_path / "hours.nc"))
    np.testing.assert_array_equal(stored.tasmax, days.tasmax)
    assert list(stored.total_factor) == [1, 2]


def test_a_climate_models_flux_at_noon_in_the_no_leap_calendar():
    dates = xr.date_range("2063-12-30 12:00", periods=400, calendar="noleap", use_cftime=True)
    flux = xr.DataArray(DAYS.to_numpy()[:400] / 86400, {"time": dates}, attrs={"units": "kg m-2 s-1"})
    for source in (flux, flux.to_dataset(name="pr")):
        hours = wxgen.disaggregate(source, HOURLY, seed=1)
        assert (str(hours.time.values[-1]), hours.time.dt.calendar) == ("2065-02-02 23:00:00", "noleap")
        np.testing.assert_allclose(totals(hours)[0], DAYS[:400], rtol=1e-5)


def test_the_season_is_that_of_the_dates():
    model = CHAIN.replace(subdaily=cascade(720, shared={"cos": 30}))
    halves = wxgen.disaggregate(series([9.0] * 200, "2004-07-01"), model, seed=1).pr[0]
    assert (
        float((halves.sel(time="2004-07") > 0).mean()),
        float((halves.sel(time="2004-12") > 0).mean()),
    ) == (0.5, 1)


@pytest.mark.parametrize(
    ("source", "model", "options", "message"),
    [
        (DAYS, CHAIN, {}, "has no cascade"),
        (DAYS, HOURLY, {"step": "10min"}, "fitted to steps of 1h"),
        (DAYS, HOURLY, {"step": "1D"}, "shorter than a day"),
        (-DAYS, HOURLY, {}, "mark missing values with NaN"),
        (series([1, 2, 3], step="h"), FINE, {}, "steps of 1h already"),
        (wxgen.simulate(CHAIN, years=1, members=2), HOURLY, {"members": 5}, "leave out members"),
        (wxgen.simulate(CHAIN, years=1).pr - 1, HOURLY, {}, "the daily rain holds -"),
        (
            xr.DataArray([1.0, 2], {"time": xr.date_range("2001", periods=2, calendar="360_day")}),
            HOURLY,
            {},
            "360_day calendar",
        ),
    ],
)
def test_what_cannot_be_split_is_refused(source, model, options, message):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.disaggregate(source, model, **options).compute()


def test_a_day_depends_on_none_beyond_the_margin():
    days = np.random.default_rng(0).gamma(2, 15, (2000, 2 * MARGIN_DAYS + 4))
    # A fine resolution and strong leanings, so that no rounding hides a far day's faint influence.
    model = CHAIN.replace(
        subdaily=cascade(5, 0.001, shared={"constant": 9}, share={"asymmetry": -8}, spread={"constant": -1})
    )
    other = days.copy()
    other[:, [0, -1]] *= 5
    dates = pd.date_range("2001-01-01", periods=days.shape[1])
    first, second = (
        wxgen.disaggregate(
            xr.DataArray(each, {"time": dates}, ["realization", "time"]), model, step="15min", seed=1
        ).pr.values
        for each in (days, other)
    )
    inner = slice(96 * (MARGIN_DAYS + 1), -96 * (MARGIN_DAYS + 1))
    np.testing.assert_array_equal(first[:, inner], second[:, inner])
    assert (first != second).any()


def test_a_climate_models_ensemble_is_converted_too():
    dates = pd.date_range("2050-01-01 12:00", periods=300)
    flux = xr.DataArray(
        [DAYS[:300] / 86400] * 2, {"realization": ["r1", "r2"], "time": dates}, attrs={"units": "kg m-2 s-1"}
    )
    np.testing.assert_allclose(totals(wxgen.disaggregate(flux, HOURLY, seed=1)), [DAYS[:300]] * 2, rtol=1e-5)


def test_one_member_keeps_its_other_weather():
    days = wxgen.simulate(WARM, years=1, members=2, seed=1).isel(realization=1)
    np.testing.assert_array_equal(
        wxgen.disaggregate(days, HOURLY, seed=1).tasmax.sel(realization=1), days.tasmax
    )


def test_splits_that_show_nothing_are_not_said_to_pass():
    hours = wxgen.disaggregate(DAYS, HOURLY, seed=1)
    for empty in (hours.assign(pr=hours.pr * np.nan), wxgen.disaggregate(DAYS, HOURLY, step="8h")):
        with pytest.raises(wxgen.InputError, match="nothing to check"):
            wxgen.verify(empty)


@pytest.mark.parametrize(
    ("units", "value"),
    [("in", 1 / 25.4), ("cm", 0.1), ("in/day", 24 / 25.4), ("cm d-1", 2.4), ("mm/s", 1 / 3600)],
)
def test_hourly_rain_that_is_stated_as_a_rate_falls_for_an_hour(units, value):
    hours = pd.date_range("2001", periods=48, freq="1h")
    rain = xr.DataArray(np.full(48, value), {"time": hours}, attrs={"units": units})
    np.testing.assert_allclose(rain_in_mm(rain).steps, 1)


def test_a_networks_days_are_split_as_simulate_splits_them_in_any_order_of_stations():
    days = wxgen.simulate(EVERY_STAGE, years=2, members=2, seed=4).isel(station=[2, 0])
    hours = wxgen.simulate(EVERY_STAGE, years=2, members=2, seed=4, step="1h").isel(station=[2, 0])
    split, inside = wxgen.disaggregate(days, EVERY_STAGE, step="1h", seed=4), slice(72, -72)
    np.testing.assert_array_equal(split.pr[..., inside], hours.pr[..., inside])
    assert (split.tasmax.dims, split.elevation.values.tolist()) == (
        ("realization", "station", "day"),
        [900, 300],
    )
    assert wxgen.verify(split).passed
    table = days.pr[0].to_pandas().T
    table.iloc[9, 1] = np.nan
    record = wxgen.disaggregate(table, EVERY_STAGE, step="1h", seed=4).pr.values[0]
    np.testing.assert_allclose(record.reshape(2, -1, 24).sum(axis=2), table.T, rtol=1e-5)
    np.testing.assert_array_equal(record[:, 500:], split.pr[0, :, 500:])
    one = wxgen.disaggregate(days.sel(station="007"), EVERY_STAGE, step="1h", seed=4)
    np.testing.assert_array_equal(one.pr, split.pr[:, 0])
    with pytest.raises(wxgen.InputError, match="flatten the catchment's peaks"):
        wxgen.disaggregate(days, EVERY_STAGE["007"])
