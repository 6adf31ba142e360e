import numpy as np
import pytest

import wxgen
from tests.models import CHAIN
from tests.weather import EVERYTHING, WARM, days, table
from wxgen.model import Repeating


def months(model):
    made = days(model, 500)
    return made.groupby(made.index.month).mean()


@pytest.mark.parametrize("warming", [2, -1.5, np.linspace(1, 4, 12)])
def test_each_months_temperatures_rise_by_the_warming_and_nothing_else_but_evaporation_moves(warming):
    change = months(wxgen.perturb(EVERYTHING, warming=warming)) - months(EVERYTHING)
    np.testing.assert_allclose(change[["tasmin", "tasmax"]].T, np.broadcast_to(warming, (2, 12)), atol=0.03)
    assert (change[["pr", "rsds", "hurs", "sfcWind"]] == 0).all(axis=None)
    assert (np.sign(change.pet) == np.sign(warming)).all()


def test_other_rain_leaves_the_means_of_the_other_weather():
    change = months(wxgen.perturb(EVERYTHING, total=0.7, wet_days=0.6, warming=2)) - months(EVERYTHING)
    np.testing.assert_allclose(change.tasmax, 2, atol=0.1)
    np.testing.assert_allclose(change.hurs, 0, atol=0.4)


@pytest.mark.parametrize("measured", [table(3, 2, 0.5), Repeating(values=(3,) * 366)])
def test_measured_evaporation_grows_as_hargreaves_does(measured):
    def growth(model):
        return (months(wxgen.perturb(model, warming=3)).pet / months(model).pet).loc[4:10]

    np.testing.assert_allclose(
        growth(WARM.replace(weather=WARM.weather.replace(pet=measured))), growth(WARM), atol=0.003
    )


def test_a_grid_of_warmings_is_labelled_and_paired():
    ensemble = wxgen.simulate(wxgen.scenario_grid(WARM, warming=[0, 2]), years=3, seed=1)
    assert (list(ensemble.scenario), list(ensemble.warming)) == (["warming=0", "warming=2"], [0, 2])
    np.testing.assert_allclose(ensemble.tasmax.diff("scenario"), 2, atol=1e-3)


@pytest.mark.parametrize(
    ("model", "warming", "message"),
    [
        (CHAIN, 2, "needs a model with a temperature"),
        (WARM, [1, 2], "has 2 values"),
        (WARM, 275, "from -15 to 15"),
    ],
)
def test_a_warming_that_cannot_be_made_is_refused(model, warming, message):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.perturb(model, warming=warming)


def test_more_variable_depths_leave_the_means_though_fewer_days_then_count_as_wet():
    change = months(wxgen.perturb(EVERYTHING, variability=1.7)) - months(EVERYTHING)
    assert change.hurs.mean() == pytest.approx(0, abs=0.15)
