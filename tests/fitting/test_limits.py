"""Records at the edge of what a model can hold."""

import numpy as np
import pytest

import wxgen
from tests.model.test_generator_files import PAR
from tests.models import STORMS, series
from wxgen.model import NegativeBinomialDuration, Poisson
from wxgen.processes import process_of


def wet_share(rain):
    return float((rain > 0).sum() / rain.count())


@pytest.mark.parametrize("gap", [None, "2D"])
@pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
def test_whole_day_durations_keep_a_real_records_wet_days(real_record, gap):
    record = real_record("boston-daily.csv")
    model = wxgen.fit(record, occurrence="poisson", gap=gap, duration="negative-binomial", wetness=False)
    assert wxgen.parse_model(model.to_toml()) == model
    ensemble = wxgen.simulate(model, years=1000, seed=1)
    assert wet_share(ensemble.pr) == pytest.approx(wet_share(record), rel=0.02)
    assert wxgen.verify(ensemble).passed


@pytest.mark.parametrize("step", ["1D", "1h"])
@pytest.mark.parametrize("min_days", [0, None])
@pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
def test_whole_day_durations_are_recovered_from_storms_that_seldom_meet(min_days, step):
    duration = NegativeBinomialDuration(mean=2, shape=2, min_days=min_days)
    truth = STORMS.replace(occurrence=Poisson(rate=0.01), duration=duration)
    record = wxgen.simulate(truth, years=400, seed=1, start_year=1800, step=step).pr
    found = wxgen.fit(
        record, occurrence="poisson", duration="negative-binomial", seasons="none", wetness=False
    )
    assert (found.duration.mean, found.duration.min_days) == (pytest.approx(2, abs=0.25), min_days)
    assert ("whole days" in " ".join(found.notes)) == (step == "1h")


def test_storms_of_no_days_are_listed_as_such():
    model = STORMS.replace(duration=NegativeBinomialDuration(mean=0.5, shape=1, min_days=0))
    days = wxgen.simulate_storms(model, years=100, seed=1).duration
    assert (days % 1 == 0).all()
    assert (days == 0).mean() == pytest.approx(2 / 3, abs=0.02)


def test_a_record_of_more_storms_than_can_be_simulated_is_refused_wetness():
    minutes = series(np.random.default_rng(1).gamma(1, 0.01, 60 * 1440), step="min")
    with pytest.raises(wxgen.InputError, match="longer gap"):
        wxgen.fit(minutes, gap="steps", wetness=True)
    with pytest.raises(wxgen.InputError, match="at most 600"):
        process_of(STORMS.replace(occurrence=Poisson(rate=1440))).simulator(False)


def test_the_highest_rate_stays_within_its_room():
    storms = wxgen.simulate_storms(
        STORMS.replace(occurrence=Poisson(rate=600)), years=1, start_year=2004, seed=1
    )
    assert len(storms) == pytest.approx(600 * 366, abs=4 * np.sqrt(600 * 366))


@pytest.mark.parametrize("estimator", ["moments", "likelihood"])
def test_a_gamma_shape_above_fifty_is_found_and_remarked_on(estimator):
    random = np.random.default_rng(1)
    depths = random.gamma(200, 0.05, 7305)
    with pytest.warns(wxgen.DataWarning, match="so alike"):
        assert wxgen.estimators.fit_gamma(depths, estimator=estimator).shape == pytest.approx(200, rel=0.06)
    record = series(depths * (random.random(7305) < 0.4))
    with pytest.warns(wxgen.DataWarning, match="so alike"):
        model = wxgen.fit(record, threshold=0, estimator=estimator, wetness=False)
    assert np.mean(model.depth.shape) == pytest.approx(200, rel=3 * np.sqrt(2 / 2900))


@pytest.mark.parametrize(
    ("depths", "limit"),
    [([5.0] * 999 + [5.001], 1000), ([0.001] * 999 + [500], 0.05)],
    ids=["alike", "outlier"],
)
def test_a_shape_held_at_a_limit_says_so(depths, limit):
    with pytest.warns(wxgen.DataWarning, match="its limit"):
        assert wxgen.estimators.fit_gamma(depths).shape == limit


@pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
def test_wetness_is_fitted_to_depths_that_are_all_alike():
    record = series(5.0 * (np.random.default_rng(1).random(2200) < 0.4))
    assert "its limit" in " ".join(wxgen.fit(record).notes)


def test_a_station_file_of_nearly_equal_depths_keeps_their_spread(tmp_path):
    lines = [f" S DEV P{'  0.01' * 12}" if "S DEV P" in line else line for line in PAR.split("\n")]
    (tmp_path / "even.par").write_text("\n".join(lines))
    model = wxgen.load_model(tmp_path / "even.par")
    assert model.depth.mean[0] / np.sqrt(model.depth.shape[0]) == pytest.approx(0.254, rel=1e-3)
    assert "so alike" in model.notes[-1]


def test_a_gap_may_be_a_bare_unit_and_never_a_month_or_a_number_with_a_comma():
    hours = series([0, 0, 1, 0, 2, 2, 0, 0], step="h")
    assert wxgen.separate_storms(hours, gap="h").depth.tolist() == [1, 4]
    for gap in ("60M", "1,0h", "NaT", 2):
        with pytest.raises(wxgen.InputError, match="length of time"):
            wxgen.separate_storms(hours, gap=gap)


def test_storms_too_many_for_the_records_wet_days_get_a_note():
    hours = np.zeros((400, 24))
    hours[::4, ::2] = hours[1::4, 0] = hours[::4, 23] = 1
    with pytest.warns(wxgen.DataWarning) as caught:
        wxgen.fit(series(hours.ravel(), step="h"), gap="1h", duration="negative-binomial", wetness=False)
    assert any("No duration gives" in str(each.message) for each in caught)
