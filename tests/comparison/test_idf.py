import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import optimize, stats

import wxgen
from tests.cascades import HOURLY, numpy_storms, usual_fit
from tests.models import CHAIN, PULSES
from wxgen.comparison.gev import gev_ranges

RECORD = numpy_storms()


def maxima(rain, duration):
    return rain.fillna(0).rolling(duration).sum().groupby(rain.index.year).max()


def gev_depths(sample, periods):
    """By scipy's L-moments, of the sample and of the law."""
    chances = (np.arange(200_000) + 0.5) / 200_000

    def moments(shape):
        return stats.lmoment(stats.genextreme.ppf(chances, shape), [1, 2, 3], sorted=True)

    mean, spread, skew = stats.lmoment(sample, [1, 2, 3])
    shape = optimize.brentq(lambda shape: moments(shape)[2] - skew, -0.6, 0.9, xtol=1e-5)
    scale = spread / moments(shape)[1]
    return mean + scale * (stats.genextreme.isf(1 / np.array(periods), shape) - moments(shape)[0])


def test_a_records_depths_are_a_gev_by_l_moments_of_its_whole_years():
    record = RECORD.mask((RECORD.index.year == 2005) & (RECORD.index.month < 4))
    curves = wxgen.idf(record, durations=["1D", "1h"], return_periods=[2, 10, 50])
    assert (curves.years, curves.depth.dims) == (19, ("duration", "return_period"))
    for duration in ("1h", "1D"):
        expected = gev_depths(maxima(record, duration).drop(2005), [2, 10, 50])
        np.testing.assert_allclose(curves.depth.sel(duration=duration), expected, rtol=0.005)


def test_a_short_records_range_misses_the_true_depth_on_each_side_as_often_as_it_says():
    law = stats.genextreme(-0.15, 20, 6)
    samples = np.sort(law.rvs((400, 15), np.random.default_rng(1)))
    low, high = gev_ranges(samples, np.array([0.99]), 0.8)
    assert [np.mean(law.isf(0.01) < low), np.mean(law.isf(0.01) > high)] == pytest.approx(
        [0.1, 0.1], abs=0.045
    )


def test_one_series_that_was_split_many_times_is_still_one_record():
    days = RECORD.resample("1D").sum()
    curves = wxgen.idf(wxgen.disaggregate(days, usual_fit(), members=12, seed=1), durations=["1h", "30D"])
    expected = wxgen.idf(RECORD, durations=["1h", "30D"])
    assert (curves.years, curves.method) == (20, expected.method)
    np.testing.assert_allclose(curves.to_dataarray()[:, 1], expected.to_dataarray()[:, 1], rtol=0.05)


@pytest.mark.parametrize(
    ("record", "said"),
    [
        (RECORD.mask(RECORD.index.month == 7), "Much of July is missing"),
        (RECORD * (RECORD.index.year > 2003), "3 of the 20 years have no rain"),
    ],
)
def test_a_record_that_would_mislead_is_warned_of(record, said):
    with pytest.warns(wxgen.DataWarning, match=said):
        wxgen.idf(record)


@pytest.mark.parametrize("seed", range(4))
def test_curves_never_cross(seed):
    hours = np.array([1, 2, 3, 4, 6, 12, 24])
    curves = wxgen.idf(
        numpy_storms(6, seed), durations=[f"{each}h" for each in hours], return_periods=[1.1, 2, 100, 1000]
    )
    for depths in curves.to_dataarray().values:
        assert np.diff(depths, axis=0).min() >= 0 <= np.diff(depths, axis=1).min()
        assert np.diff(depths / hours[:, None], axis=0).max() <= 1e-9
    assert ((curves.low <= curves.depth) & (curves.depth <= curves.high)).all()


@pytest.mark.parametrize("chunks", [None, {"realization": 1, "time": 1}])
def test_an_ensembles_depths_are_its_own_maxima_also_across_chunks(chunks):
    ensemble = wxgen.simulate(PULSES, step="6h", years=30, members=2, seed=1, chunks=chunks)
    periods = 61 / np.arange(2, 61)
    curves = wxgen.idf(ensemble, durations=["6h", "60D"], return_periods=periods)
    for duration in ("6h", "60D"):
        ranked = np.sort(
            pd.concat([maxima(each.to_series().astype(float), duration) for each in ensemble.pr])
        )
        np.testing.assert_allclose(curves.depth.sel(duration=duration), ranked[-2::-1], rtol=1e-5)


def test_an_ensembles_range_holds_the_exact_return_level_in_each_scenario(tmp_path):
    grid = wxgen.scenario_grid(CHAIN, total=[1, 1.5])
    curves = wxgen.idf(
        wxgen.write(wxgen.simulate(grid, members=30, seed=1), tmp_path / "days.nc"), coverage=0.999
    )
    for name, model in grid.items():
        own, exact = (
            curves.sel(scenario=name, duration="1D"),
            wxgen.laws.maximum(model).return_level(curves.return_period.values),
        )
        assert ((own.low < exact) & (exact < own.high) & (own.high < 1.25 * own.low)).all()


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (RECORD, {"durations": ["90min"]}, "whole numbers of the rain's steps of 1h"),
        (RECORD, {"durations": [60]}, "whole numbers of the rain's steps"),
        (RECORD, {"durations": ["1D", "24h"]}, "none twice"),
        (RECORD, {"return_periods": [1]}, "above 1"),
        (__file__, {}, "read a record with wxgen.read_record"),
        (RECORD[:"2004"], {}, "has 4 calendar years"),
        (wxgen.simulate(CHAIN, years=20), {"return_periods": [100]}, "simulate 1,000 or more"),
    ],
)
def test_what_cannot_be_answered_is_refused(source, options, message):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.idf(source, **options)


def test_compare_measures_the_insides_of_days_as_pandas_does_and_marks_a_wrong_cascade():
    right, wrong = (
        wxgen.compare(
            wxgen.simulate(usual_fit().replace(subdaily=each.subdaily), step="1h", members=5, seed=1), RECORD
        )
        for each in (usual_fit(), HOURLY)
    )
    summer = RECORD[RECORD.index.month.isin([6, 7, 8])]
    expected = {
        "3-hour maximum": maxima(RECORD, "3h").mean(),
        "wet hours a year": (RECORD >= 0.5).sum() / 20,
        "hourly lag-three correlation": RECORD.autocorr(3),
        "June to August, rain from 12 to 18 h": 100
        * summer.between_time("12:00", "17:00").sum()
        / summer.sum(),
    }
    assert right.observed[list(expected)].to_dict() == pytest.approx(expected, rel=1e-3)
    assert (right.outside["1-hour maximum"], wrong.outside["June to August, rain from 12 to 18 h"]) == (
        False,
        True,
    )


@pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
def test_the_plot_has_the_intensities_of_the_ensemble_and_the_record():
    ensemble = wxgen.simulate(usual_fit(), step="1h", years=50, seed=1)
    lines = wxgen.plots.idf_curves(ensemble, RECORD, return_periods=[10], ax=Figure().subplots()).lines
    for line, source in zip(lines, (ensemble, RECORD), strict=False):
        np.testing.assert_allclose(
            line.get_ydata(), wxgen.idf(source, return_periods=10).depth[:, 0] / [1, 3, 6, 12, 24], rtol=1e-5
        )
