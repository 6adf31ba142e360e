import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import wxgen
from tests.models import MONTHLY_MEAN, MONTHLY_P01, MONTHLY_P11, numpy_chain, series
from wxgen.common.year import MONTH_LENGTHS, sum_by_month

fit_plain = partial(wxgen.fit, wetness=False)


@pytest.fixture(scope="module")
def record():
    return numpy_chain(years=250)[0]


def monthly_rain(record):
    return record.groupby(record.index.month).mean().to_numpy() * MONTH_LENGTHS


def implied_rain(model):
    return sum_by_month(model.occurrence.wet_chances() * model.depth.means())


@pytest.mark.parametrize("estimator", ["moments", "likelihood"])
def test_known_parameters_are_recovered(record, estimator):
    model = fit_plain(record, threshold=0, estimator=estimator)
    # About four standard errors in the driest month, which has some 850 wet days.
    np.testing.assert_allclose(model.occurrence.p01, MONTHLY_P01, atol=0.024)
    np.testing.assert_allclose(model.occurrence.p11, MONTHLY_P11, atol=0.065)
    np.testing.assert_allclose(model.depth.mean, MONTHLY_MEAN, rtol=0.16)
    assert np.mean(model.depth.shape) == pytest.approx(0.7, abs=0.05)


@pytest.mark.parametrize("threshold", [None, 2.0])
@pytest.mark.parametrize("depth", ["gamma", "exponential", "geometric-uniform"])
@pytest.mark.parametrize("occurrence", ["markov", "bernoulli"])
def test_each_months_rain_is_kept_with_what_falls_below_the_threshold(record, occurrence, depth, threshold):
    model = fit_plain(record, occurrence=occurrence, depth=depth, threshold=threshold)
    np.testing.assert_allclose(implied_rain(model), monthly_rain(record), rtol=1e-4)


@pytest.mark.parametrize("seasons", ["harmonic", "none"])
def test_smooth_and_constant_fits_keep_the_years_rain(record, seasons):
    model = fit_plain(record, seasons=seasons)
    assert wxgen.laws.total(model).mean() == pytest.approx(monthly_rain(record).sum(), rel=1e-4)


def test_missing_days_are_left_out_and_never_dry(record):
    gappy = record.mask(np.random.default_rng(1).random(len(record)) < 0.4)
    model = fit_plain(gappy, seasons="none")
    whole = fit_plain(record, seasons="none")
    assert model.occurrence.p01 == pytest.approx(whole.occurrence.p01, abs=0.007)
    assert model.occurrence.p11 == pytest.approx(whole.occurrence.p11, abs=0.02)
    assert fit_plain(gappy.dropna(), seasons="none") == model


def test_dry_and_nearly_dry_months_give_a_valid_model_and_notes(record):
    short = record[:"2020"].copy()
    short[short.index.month.isin([6, 7, 8])] = 0
    short["2005-07-04"], short["2006-08-04"] = 12.0, 0.05
    with pytest.warns(wxgen.DataWarning) as caught:
        model = fit_plain(short)
    assert [str(warning.message) for warning in caught] == list(model.notes)
    assert "no rain in June" in model.notes[0]
    assert "July, August" in model.notes[1]
    np.testing.assert_allclose(implied_rain(model), monthly_rain(short), rtol=1e-4)


def test_months_without_data_are_said_to_be_guessed(record):
    with pytest.warns(wxgen.DataWarning, match="no data for January"):
        model = fit_plain(record[record.index.month > 1])
    assert implied_rain(model)[0] > 0


@given(
    st.integers(0, 2**32),
    st.sampled_from([0, 0.001, 0.02, 0.5, 1]),
    st.sampled_from([30, 400, 1500]),
    st.sampled_from(["monthly", "harmonic", "none"]),
    st.sampled_from(["gamma", "geometric-uniform"]),
    st.sampled_from([0, 0.1, 1]),
)
def test_any_record_gives_a_valid_model(seed, wet, days, seasons, depth, threshold):
    generator = np.random.default_rng(seed)
    record = series((generator.random(days) < wet) * (0.1 + generator.gamma(0.3, 4, days).round(1)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wxgen.DataWarning)
        model = fit_plain(record, seasons=seasons, depth=depth, threshold=threshold)
    assert wxgen.parse_model(model.to_toml()) == model
    if days > 365:
        assert implied_rain(model).sum() == pytest.approx(monthly_rain(record).sum(), rel=0.02)


def test_a_position_is_kept_where_it_is_a_possible_number(record):
    placed = record[:"2030"].copy()
    placed.attrs = {"latitude": 42.5, "longitude": "71 W", "elevation": np.nan}
    model = fit_plain(placed)
    assert (model.latitude, model.longitude, model.elevation) == (42.5, None, None)


def test_a_dataarray_in_any_calendar_is_fitted_and_left_alone(record):
    array = xr.DataArray(record[:"2060"].rename_axis("time"))
    before = array.copy()
    assert fit_plain(array) == fit_plain(record[:"2060"])
    noleap = fit_plain(array.convert_calendar("noleap", use_cftime=True))
    np.testing.assert_allclose(noleap.depth.mean[3:], fit_plain(array).depth.mean[3:], rtol=1e-4)
    xr.testing.assert_identical(array, before)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (series([]), "empty"),
        (series([np.nan] * 400), "every value"),
        (series([1, 0, 2]), "3 valid days"),
        (series([1, -99] * 200), "-99 on 2001-01-02"),
        (series([50] * 120, step="MS"), "daily or finer"),
        (pd.Series([1.0] * 400), "needs a date"),
        (pd.concat([series([1] * 50)] * 2), "twice"),
        (xr.DataArray(series([1] * 400), attrs={"units": "in"}), "units are 'in'"),
        ([1, 2, 3], "read_record"),
    ],
)
def test_a_bad_record_is_refused(record, message):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.fit(record)
