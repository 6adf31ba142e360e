"""Sample variances divide by n - 1, on samples small enough to work by hand."""

import statistics

import numpy as np
import pytest
import xarray as xr

import wxgen
from tests.models import CHAIN, numpy_chain
from wxgen import estimators
from wxgen.papers import limiting_forms, todorovic_yevjevich

pytestmark = pytest.mark.filterwarnings("ignore::wxgen.DataWarning")

# The mean is 4, and the squared departures add up to 26.
SAMPLE = np.array([1.0, 3.0, 8.0])


def test_a_gamma_shape_is_the_squared_mean_over_the_sample_variance():
    assert estimators.fit_gamma(SAMPLE).shape == pytest.approx(16 / 13)


def test_the_shape_of_storms_uses_the_sample_variance():
    assert estimators.storm_statistics({2001: SAMPLE[:2], 2002: SAMPLE[2:]})["shape"] == pytest.approx(
        16 / 13
    )


def test_the_humid_order_uses_the_sample_variance():
    assert limiting_forms.humid_order(SAMPLE) == pytest.approx(16 / 13)


def test_the_shape_of_durations_uses_the_sample_variance():
    assert estimators.fit_negative_binomial(SAMPLE + 1).shape == pytest.approx(16 / (13 - 4))


def test_the_normal_limits_have_the_papers_variance_of_one_storm_fewer():
    assert todorovic_yevjevich.time_to_storm_limit(count=3, rate=0.5).stats() == pytest.approx((6, 8))
    assert todorovic_yevjevich.total_of_storms_limit(count=3, inverse_depth=0.5).stats() == pytest.approx(
        (6, 8)
    )


def test_a_comparison_gives_the_records_sample_deviations():
    record = numpy_chain(years=4)[0]
    observed = wxgen.compare(wxgen.simulate(CHAIN, years=100, seed=1), record).observed
    months = record.resample("MS").sum().to_numpy().reshape(4, 12)
    assert observed["annual SD"] == pytest.approx(statistics.stdev(months.sum(axis=1)), rel=1e-5)
    assert observed["monthly SD"] == pytest.approx(np.mean([*map(statistics.stdev, months.T)]), rel=1e-5)


def test_one_models_weather_is_the_sample_variance():
    split = wxgen.split_variance(xr.DataArray(SAMPLE, dims="realization"))
    assert (split.weather, split.mean_error) == pytest.approx((13, (13 / 3) ** 0.5))


def test_a_split_of_three_models_is_their_analysis_of_variance():
    values = np.append(SAMPLE - 1, SAMPLE + 1)
    split = wxgen.split_variance(
        xr.DataArray(values, {"model": ("realization", [0, 1, 2] * 2)}, "realization")
    )
    # Each pair has a variance of 2, of which half shows in its mean.
    assert (split.weather, split.parameters, split.mean_error) == pytest.approx((2, 13 - 1, (13 / 3) ** 0.5))
