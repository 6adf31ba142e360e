import dask
import numpy as np
import pytest
import xarray as xr

import wxgen
from tests.models import WET_CHAIN, numpy_chain
from wxgen.laws.states import States

pytestmark = pytest.mark.filterwarnings("ignore::wxgen.DataWarning")


def means(models):
    return np.array([States(model).rain().sum() for model in models])


def test_the_spread_of_the_mean_is_its_standard_error():
    record = numpy_chain(years=40)[0]
    annual = record.resample("YS").sum()
    drawn = means(wxgen.bootstrap(record, draws=120, seed=1, wetness=False))
    assert drawn.mean() == pytest.approx(annual.mean(), rel=0.015)
    assert drawn.std() == pytest.approx(annual.sem(), rel=0.25)


def test_runs_of_wet_and_dry_years_widen_it():
    record = numpy_chain(years=60)[0]
    persistent = record * np.where((record.index.year - 2001) // 10 % 2, 1.5, 0.5)
    drawn = means(wxgen.bootstrap(persistent, draws=60, seed=1, wetness=False))
    assert 1.5 < drawn.std() / persistent.resample("YS").sum().sem() < 3


def test_draws_keep_the_seasons_and_depend_only_on_the_seed():
    record = numpy_chain(years=12)[0]["2001-03-05":]
    record[record.index.month == 7] = 0
    models = wxgen.bootstrap(record, draws=4, seed=1, wetness=False)
    assert {model.occurrence.p01[6] for model in models} == {0}
    with dask.config.set(scheduler="synchronous"):
        assert wxgen.bootstrap(record, draws=2, seed=1, wetness=False) == models[:2]
    assert len(set(means([*models, *wxgen.bootstrap(record, draws=1, seed=2, wetness=False)]))) == 5


def test_draws_of_the_default_model_vary_in_their_wetness_and_are_verified():
    models = wxgen.bootstrap(wxgen.simulate(WET_CHAIN, years=15, seed=1).pr, draws=3, seed=1)
    assert len({model.wetness for model in models}) == 3
    assert wxgen.verify(wxgen.simulate(models, years=100, members=30, seed=1)).passed


def test_a_record_too_short_to_resample_is_refused():
    with pytest.raises(wxgen.InputError, match="resampling needs 4"):
        wxgen.bootstrap(numpy_chain(years=3)[0])


def statistic(random, models=40, each=5):
    model = np.arange(models * each) % models
    values = 100 + random.normal(0, 2, models)[model] + random.normal(0, 3, len(model))
    return xr.DataArray(values, {"model": ("realization", model)}, "realization")


def test_the_split_is_unbiased_and_its_errors_are_the_true_ones():
    random = np.random.default_rng(1)
    split = wxgen.split_variance(xr.concat([statistic(random) for _ in range(600)], "scenario"))
    for name, truth in {"mean": 100, "weather": 9, "parameters": 4, "parameter_share": 4 / 13}.items():
        assert float(split[name].mean()) == pytest.approx(truth, rel=0.04)
        assert float((split[f"{name}_error"] ** 2).mean()) ** 0.5 == pytest.approx(
            float(split[name].std()), rel=0.1
        )


def test_one_model_has_only_weather_and_lone_members_cannot_be_split():
    values = statistic(np.random.default_rng(1)).drop_vars("model")
    with pytest.warns(wxgen.DataWarning, match="0 by that assumption alone"):
        split = wxgen.split_variance(values)
    expected = (values.var(ddof=1), 0, values.std(ddof=1) / 200**0.5)
    np.testing.assert_allclose((split.weather, split.parameters, split.mean_error), expected)
    with pytest.raises(wxgen.InputError, match="two or more members each"):
        wxgen.split_variance(statistic(np.random.default_rng(1), each=1))


def test_members_of_several_models_that_have_lost_their_labels_are_refused():
    models = [wxgen.perturb(WET_CHAIN, total=factor) for factor in (0.5, 1, 2)]
    means = wxgen.simulate(models, years=2, members=9, seed=1).pr.mean("time")
    with pytest.raises(wxgen.InputError, match="3 models, and the statistic has lost"):
        wxgen.split_variance(means.drop_vars("model"))
