import pickle
import re

import numpy as np
import pytest

import wxgen
from tests.weather import EVERYTHING, TASMAX, TASMIN, WARM, days, table


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tasmax": table(290, 288, 4)}, "tasmax.dry.mean of 290, and it must be from -90 to 60 degC"),
        ({"tasmin": table(20, 20, 4)}, "tasmin.dry.mean above tasmax.dry.mean"),
        (
            {"tasmin": TASMIN.replace(same_day={"tasmax": 0.95}, day_before={"tasmin": -0.5})},
            "correlations of tasmin in January",
        ),
        (
            {"tasmax": TASMAX.replace(same_day={"tasmin": 0.5})},
            "tasmax.same_day.tasmin, and that table takes only",
        ),
        ({"tasmin": None}, "lacks tasmin, which hargreaves needs"),
        ({"hurs": {"kind": "hargreaves"}}, "which is for pet"),
        ({"pet": {"kind": "repeating", "values": [1] * 12}}, "pet has 12 values; give 365 or 366"),
        ({"rsds": table(300, 300, 30)}, "above what reaches the top of the atmosphere at latitude 45"),
        (
            {"hurs": {"kind": "autoregressive", "dry": {"mean": 1, "std": 1}}},
            "dry.std is not a known key (did you mean sd?)",
        ),
    ],
)
def test_an_impossible_table_is_refused_by_its_key(changes, message):
    with pytest.raises(wxgen.InputError, match=re.escape(message)):
        WARM.replace(weather=dict(WARM.weather) | changes)


def test_evaporation_by_formula_needs_the_latitude():
    with pytest.raises(wxgen.InputError, match="latitude is missing, and hargreaves needs it"):
        WARM.replace(latitude=None)


def test_the_file_loads_as_an_equal_model():
    for model in (EVERYTHING, wxgen.example("lochsa")):
        assert wxgen.parse_model(model.to_toml()) == model


def months(model, **options):
    made = days(model, **options)
    return made.groupby(made.index.month)


def test_a_cligen_file_gives_its_own_monthly_figures_when_variables_are_asked_for(shared):
    path = shared / "records" / "new-meadows.par"
    rows = {line[:8].strip(): line for line in path.read_text().splitlines()}
    high, low, spread, sun = (
        np.array(rows[label][8:].split(), float) for label in ("TMAX AV", "TMIN AV", "SD TMAX", "SOL.RAD")
    )
    made = months(wxgen.load_model(path), variables="all")
    np.testing.assert_allclose(
        made.mean()[["tasmax", "tasmin"]].T, (np.array([high, low]) - 32) / 1.8, atol=0.35
    )
    np.testing.assert_allclose(made.std().tasmax, spread / 1.8, rtol=0.04)
    np.testing.assert_allclose(made.mean().rsds, sun * 41840 / 86400, rtol=0.02)
    assert made.mean().sfcWind.between(2.5, 4).all()


def test_a_swat_file_gives_its_own_monthly_figures(shared):
    path = shared / "records" / "weather-wgn.cli"
    columns, made = np.loadtxt(path, skiprows=3).T, months(wxgen.load_model(path, variables="all")).mean()
    np.testing.assert_allclose(made[["tasmax", "tasmin", "sfcWind"]].T, columns[[0, 1, 13]], atol=0.35)
    np.testing.assert_allclose(made.rsds, columns[11] / 0.0864, rtol=0.02)
    dew, high, low = (0.6108 * np.exp(17.27 * each / (each + 237.3)) for each in columns[[12, 0, 1]])
    np.testing.assert_allclose(made.hurs / 100 * (high + low) / 2, dew, rtol=0.02)


def test_until_it_is_asked_for_that_weather_is_no_part_of_the_model(shared):
    model = wxgen.load_model(shared / "records" / "tucson.par")
    assert model == wxgen.parse_model(model.to_toml()) == model.replace(weather=None)
    assert list(days(model, 1)) == ["pr"]
    changed = pickle.loads(pickle.dumps(wxgen.perturb(model, total=0.9)))
    assert list(days(changed, 1, variables=["pet"])) == ["pet"]
    assert "tasmax" in wxgen.perturb(model, warming=1).variables


def test_broken_rows_of_weather_spoil_only_the_weather(shared, tmp_path):
    path = tmp_path / "broken.par"
    path.write_text((shared / "records" / "tucson.par").read_text().replace("SD TMIN", "SD TMEAN"))
    with pytest.raises(wxgen.InputError, match="line 12 should begin with SD TMIN"):
        wxgen.simulate(wxgen.load_model(path), variables="all")
    assert wxgen.load_model(path).variables == ("pr",)


def test_a_desert_station_has_no_days_of_bone_dry_air(shared):
    assert days(wxgen.load_model(shared / "records" / "tucson.par"), variables="all").hurs.quantile(0.001) > 3


def test_a_model_that_was_pickled_before_it_could_have_weather_still_works():
    model = wxgen.example("boston")
    state, older = model.__getstate__(), wxgen.Model.__new__(wxgen.Model)
    fields = {key: value for key, value in state["__dict__"].items() if key not in model.later_keys}
    older.__setstate__(state | {"__dict__": fields, "__pydantic_private__": None})
    assert (older, repr(older), older.variables) == (model, repr(model), ("pr",))
