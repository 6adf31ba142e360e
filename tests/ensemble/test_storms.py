import numpy as np
import pytest
from scipy import stats

import wxgen
from tests.models import CHAIN, DEPTHS, PULSES, STORMS
from wxgen.model import ExponentialDuration, NegativeBinomialDuration, Poisson, Season
from wxgen.processes.storm_simulator import StormSimulator


@pytest.mark.parametrize(("step", "steps_a_day"), [("1D", 1), ("1h", 24), ("15min", 96)])
def test_the_steps_are_the_tables_storms_spread_evenly(step, steps_a_day):
    model = PULSES.replace(duration=ExponentialDuration(mean=5))
    rain = (
        wxgen.simulate(model, years=3, start_year=2003, members=2, seed=5, step=step, chunks={"time": 1})
        .pr[1]
        .values
    )
    storms = wxgen.simulate_storms(model, years=4, start_year=2002, members=2, seed=5).query(
        "realization == 1"
    )
    # The table's starts are cut to the second.
    starts = (
        storms.start - np.datetime64("2003-01-01")
    ).dt.total_seconds().to_numpy() / 86_400 + 0.5 / 86_400
    edges = np.arange(len(rain) + 1) / steps_a_day
    fallen = np.zeros(len(edges))
    for start, duration, depth in zip(starts, storms.duration, storms.depth, strict=True):
        fallen += depth * np.clip((edges - start) / duration, 0, 1)
    assert fallen[0] > 0
    assert rain.sum(dtype=float) == pytest.approx(fallen[-1] - fallen[0], rel=1e-6)
    np.testing.assert_allclose(
        rain, np.diff(fallen), atol=(storms.depth / storms.duration).max() / 86_400, rtol=1e-5
    )


def test_a_storm_without_a_duration_falls_in_its_own_step():
    rain = wxgen.simulate(STORMS, years=5, seed=1, step="1h").pr[0].to_series()
    storms = wxgen.simulate_storms(STORMS, years=5, seed=1)
    by_hour = storms.groupby(storms.start.dt.floor("h")).depth.sum()
    assert rain.index[rain > 0].equals(by_hour.index)
    np.testing.assert_allclose(rain[rain > 0], by_hour, rtol=1e-6)


def test_hours_add_up_to_the_days_of_the_same_seed():
    hourly, daily = (wxgen.simulate(PULSES, years=4, seed=1, step=step).pr.values for step in ("1h", "1D"))
    np.testing.assert_allclose(hourly.reshape(-1, 24).sum(axis=1), daily[0], rtol=1e-5, atol=1e-9)


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.84, 1])
def test_the_rank_correlation_is_met_and_leaves_both_laws_alone(correlation):
    model = STORMS.replace(duration=ExponentialDuration(mean=0.3, correlation=correlation))
    storms = wxgen.simulate_storms(model, years=400, seed=1)
    assert stats.spearmanr(storms.depth, storms.duration).statistic == pytest.approx(
        correlation, abs=4 / len(storms) ** 0.5
    )
    assert stats.kstest(storms.duration, stats.expon(scale=0.3).cdf).pvalue > 0.001
    assert stats.kstest(storms.depth, stats.gamma(0.5, scale=17.2).cdf).pvalue > 0.001


def test_arrivals_are_poisson_even_at_many_a_day():
    storms = wxgen.simulate_storms(STORMS.replace(occurrence=Poisson(rate=200)), years=2, seed=1)
    counts = storms.groupby(storms.start.dt.date).size()
    assert counts.mean() == pytest.approx(200, abs=4 * np.sqrt(200 / 730))
    assert counts.var() == pytest.approx(200, rel=4 * np.sqrt(2 / 730))


def test_a_season_keeps_its_dates_across_new_year_and_in_leap_years():
    model = STORMS.replace(occurrence=Poisson(rate=30, season=Season(start="12-30", days=61)))
    days = wxgen.simulate_storms(model, years=1, start_year=2004, seed=1).start.dt.strftime("%m-%d").unique()
    assert (len(days), *days[-3:]) == (62, "02-29", "12-30", "12-31")


def test_random_seasons_are_uniform_and_do_not_restart_at_new_year():
    model = STORMS.replace(occurrence=Poisson(rate=20, season=Season(start="12-20", days=25, min_days=5)))
    storms = wxgen.simulate_storms(model, years=2, members=300, seed=1)
    season = storms[storms.start.between("2001-12-20", "2002-12-01")].groupby("realization").start
    lengths = (season.max() - np.datetime64("2001-12-20")).dt.total_seconds() / 86_400
    assert stats.kstest(lengths, stats.uniform(5, 40).cdf).pvalue > 0.001
    assert season.diff().max() < np.timedelta64(1, "D")


@pytest.mark.parametrize("depth", ["gamma", "edges"])
@pytest.mark.parametrize(
    "duration", [None, PULSES.duration, NegativeBinomialDuration(mean=40, shape=2, correlation=0.3)]
)
def test_seasons_and_pulses_follow_their_laws(duration, depth):
    arrivals = Poisson(rate=0.2, season=Season(start="11-10", days=110.5, min_days=60))
    model = STORMS.replace(occurrence=arrivals, duration=duration, depth=DEPTHS[depth])
    outcome = wxgen.verify(wxgen.simulate(model, years=40, members=300, seed=1, chunks={"time": 5000}))
    assert outcome.passed, outcome


def test_pulses_are_rejected_for_a_wrong_model_or_rain_that_is_not_their_storms():
    ensemble = wxgen.simulate(PULSES, years=20, members=50, seed=1, step="6h").compute()
    assert wxgen.verify(ensemble).passed
    assert not wxgen.verify(ensemble, model=PULSES.replace(depth=PULSES.depth.replace(mean=9.5))).passed
    ensemble.pr.values[7] *= 1.01
    assert "not that of the seed's storms" in str(wxgen.verify(ensemble))


def test_no_leap_storms_have_no_leap_dates():
    storms = wxgen.simulate_storms(STORMS, years=8, seed=1, calendar="noleap")
    rain = wxgen.simulate(STORMS, years=8, seed=1, calendar="noleap").pr[0]
    last = storms.start.iloc[-1]
    assert rain.time.values[rain > 0][-1] == last.replace(hour=0, minute=0, second=0)


def test_a_daily_chain_has_no_storms():
    with pytest.raises(wxgen.InputError, match="wet days, not storms"):
        wxgen.simulate_storms(CHAIN)


def test_chunks_share_out_the_work_of_the_table_and_do_not_change_it(monkeypatch):
    options, calls, listing = {"years": 6, "members": 4, "seed": 1}, [], StormSimulator.list_storms
    whole = wxgen.simulate_storms([PULSES, STORMS], **options)
    monkeypatch.setattr(StormSimulator, "list_storms", lambda *given: calls.append(given) or listing(*given))
    assert wxgen.simulate_storms([PULSES, STORMS], chunks={"realization": 1, "time": 730}, **options).equals(
        whole
    )
    assert [(len(members), len(years)) for _, members, years, _ in calls] == [(1, 2)] * 12
    with pytest.raises(wxgen.InputError, match="chunks must be like"):
        wxgen.simulate_storms(STORMS, chunks={"member": 1})


def test_a_table_too_large_for_memory_is_refused():
    with pytest.raises(wxgen.InputError, match=r"about 1.1e\+09 storms"):
        wxgen.simulate_storms(STORMS, years=1000, members=10_000)
