"""Figures that were computed apart from wxgen on the same records. Each must agree within 2%."""

import numpy as np
import pytest

import wxgen
from wxgen import estimators
from wxgen.papers import eagleson

pytestmark = pytest.mark.filterwarnings("ignore::wxgen.DataWarning")


@pytest.mark.parametrize(
    ("gap", "rate", "amplitude", "dispersion", "yields"),
    [
        ("steps", 0.2186, 0.0945, 1.380, {1: 7.339, 2: 6.571, 3: 6.511, 15: 6.161}),
        ("runs", 0.1209, 0.0376, 0.629, {1: 3.596, 2: 3.675, 3: 3.669, 10: 3.488}),
    ],
)
def test_fort_collins(real_record, gap, rate, amplitude, dispersion, yields):
    record = real_record("fort-collins.csv", units="in").sel(time=slice("1900", "1966"))
    intervals = estimators.interval_statistics(record, gap=gap)
    curve = estimators.significant_harmonics(intervals.rate)
    found = (curve.mean, *np.hypot(curve.cos, curve.sin), intervals.dispersion.mean())
    assert found == pytest.approx((rate, amplitude, dispersion), rel=0.02)
    found = {n: 25.4 * estimators.inverse_depth_from_storms(record, count=n, gap=gap).mean() for n in yields}
    assert found == pytest.approx(yields, rel=0.02)


def test_pasadena(real_record):
    seasons = estimators.season_storms(real_record("pasadena.dly"), start="10-01", days=212)
    assert estimators.storm_statistics(seasons) == pytest.approx(
        {"storms": 18.2, "mean": 26.5, "shape": 0.36}, rel=0.02
    )


def test_tucson(real_record):
    seasons = estimators.season_storms(
        real_record("tucson.csv", units="mm"), start="10-01", days=182, gap="2D"
    )
    found = estimators.storm_statistics(seasons)
    p = estimators.fit_geometric_uniform(np.concatenate(list(seasons.values())), weight=1).p
    assert (found["storms"], p, found["mean"] / 25.4, 0.5 / (1 - p)) == pytest.approx(
        (11.7, 0.309, 0.40, 0.72), rel=0.02
    )


@pytest.fixture
def boston(real_record):
    return real_record("boston-hourly.csv", units="in", drop_suspect=True).sel(time=slice("1997", "2015"))


def test_boston_hourly(boston):
    storms = wxgen.separate_storms(boston)
    count, shape = len(storms) / 19, estimators.fit_gamma(storms.depth).shape
    found = (
        count,
        shape,
        eagleson.annual_variance(storms=count, shape=shape) ** 0.5,
        storms.depth.corr(storms.duration),
    )
    assert found == pytest.approx((158, 0.28, 0.169, 0.78), rel=0.02)


def test_hourly_simulation_keeps_bostons_mean_rain(boston):
    rain = wxgen.simulate(wxgen.fit(boston), years=100, members=200, seed=1, step="1h").pr
    assert float(rain.mean(dtype=float)) == pytest.approx(float(boston.mean()), rel=0.01)
