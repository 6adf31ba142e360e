"""The closed forms against the general method, which shares no code with them, and first principles."""

import itertools
import json

import numpy as np
import pytest
from scipy import integrate, stats

import wxgen
from wxgen import laws
from wxgen.model import (
    Bernoulli,
    Exponential,
    Gamma,
    GeometricUniform,
    Harmonic,
    Markov,
    Model,
    Poisson,
    Season,
)
from wxgen.papers import eagleson, limiting_forms, tucson
from wxgen.papers import todorovic_yevjevich as ty
from wxgen.papers.todorovic_woolhiser import NDay, gabriel_pmf

STORMS = [0.1, 1, 3.44, 30, 1000]
SHAPES = [0.1, 0.5, 3, 20]


def spread_over(law):
    return np.append([0, 1e-9, 1e-3], law.ppf([1e-6, 0.01, 0.2, 0.5, 0.8, 0.91, 0.95, 0.999, 0.999999]))


def agree(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("storms", STORMS)
@pytest.mark.parametrize("shortest", [0, 0.4, 1])
def test_eaglesons_laws_agree_with_the_general_method(storms, shape, shortest):
    season = Season(start="11-01", days=150, min_days=150 * shortest)
    model = Model(
        occurrence=Poisson(rate=storms / 150, season=season), depth=Gamma(mean=1 / storms, shape=shape)
    )
    law, given = laws.total(model, method="transform"), {"storms": storms, "shape": shape}
    z = spread_over(law)
    agree(law.cdf(z), limiting_forms.random_season_cdf(z, **given, min_storms=storms * shortest))
    assert law.var() == pytest.approx(
        sum(limiting_forms.variance_parts(**given, min_storms=storms * shortest).values())
    )
    if shortest == 1:
        agree(law.cdf(z), eagleson.annual_cdf(z, **given))
        assert law.var() == pytest.approx(eagleson.annual_variance(**given))


@pytest.mark.parametrize("storms", STORMS)
def test_the_arid_limit_is_the_count_of_a_season_that_may_vanish(storms):
    season = Season(start="11-01", days=94, min_days=0)
    law = laws.count(Model(occurrence=Poisson(rate=storms / 94, season=season), depth=Exponential(mean=1)))
    counts = spread_over(law)
    agree(law.cdf(counts), limiting_forms.arid_cdf(counts / storms, storms=storms))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_humid_limit_is_a_constant_count(shape):
    model = Model(occurrence=Bernoulli(p=1), depth=Gamma(mean=1 / 109, shape=shape))
    law = laws.total(model, days=109, method="transform")
    agree(law.cdf(spread_over(law)), limiting_forms.humid_cdf(spread_over(law), order=109 * shape))
    assert limiting_forms.humid_order([8, 10, 12]) == 25


@pytest.mark.parametrize("gap", [2.98, 0.32, 0.32 + 1e-12])
def test_time_between_arrivals_is_a_duration_plus_a_gap(gap):
    pulse = eagleson.pulse_laws(duration=0.32, gap=gap, intensity=20.3)
    exact = integrate.quad(lambda t: pulse["duration"].pdf(t) * pulse["gap"].cdf(1.5 - t), 0, 1.5)[0]
    agree(eagleson.interarrival_cdf([-1, 1.5], duration=0.32, gap=gap), [0, exact])


def test_the_bessel_law_is_intensity_times_duration():
    pulse = eagleson.pulse_laws(duration=0.32, gap=2.98, intensity=20.3)
    exact = integrate.quad(lambda t: pulse["duration"].pdf(t) * pulse["intensity"].cdf(5 / t), 0, np.inf)[0]
    agree(eagleson.bessel_depth_cdf([0, 5, np.inf], intensity=20.3, duration=0.32), [0, exact, 1])


def test_plotting_positions_are_rank_over_one_more_than_the_count():
    np.testing.assert_array_equal(eagleson.plotting_positions([7, 2, 5]), [[2, 5, 7], [0.25, 0.5, 0.75]])


@pytest.mark.parametrize("storms", STORMS)
def test_the_descriptors_of_a_periodic_rate_agree_with_the_general_method(storms):
    rate = Harmonic(mean=storms / 90, cos=(storms / 200,))
    model, window = (
        Model(occurrence=Poisson(rate=rate), depth=Exponential(mean=4)),
        {"start": "11-20", "days": 90},
    )
    expected = float(ty.expected_storms(90, rate=rate, start="11-20"))
    count, total = laws.count(model, **window), laws.total(model, **window, method="transform")
    agree(count.cdf(spread_over(count)), ty.storm_count(storms=expected).cdf(spread_over(count)))
    nth = int(storms) + 1
    agree(count.sf(nth - 1), ty.time_to_storm_cdf(90, count=nth, rate=rate, start="11-20"))
    given = {"storms": expected, "inverse_depth": 0.25}
    agree(total.cdf(spread_over(total)), ty.window_total_cdf(spread_over(total), **given))
    assert ty.window_total_moments(**given) == pytest.approx((total.mean(), total.var()))
    middle = total.mean()
    agree(
        integrate.quad(lambda x: ty.window_total_pdf(x, **given), 0, middle)[0],
        total.cdf(middle) - total.cdf(0),
    )


def test_totals_of_storms_and_storms_within_a_depth_are_one_law_seen_two_ways():
    law = laws.total(Model(occurrence=Bernoulli(p=1), depth=Exponential(mean=4)), days=3, method="transform")
    agree(ty.total_of_storms(count=3, inverse_depth=0.25).cdf(10), law.cdf(10))
    agree(ty.storms_within_depth(depth=10, inverse_depth=0.25).sf(2), law.cdf(10))
    agree(ty.storm_depth(inverse_depth=0.25).sf(4), np.exp(-1))


def test_the_normal_limits_err_by_the_first_edgeworth_term():
    error = 1 / (3 * np.sqrt(2 * np.pi * 2500))
    exact = ty.total_of_storms(count=2500, inverse_depth=0.25)
    x = np.linspace(9000, 11_000, 201)
    assert np.abs(
        ty.total_of_storms_limit(count=2500, inverse_depth=0.25).cdf(x) - exact.cdf(x)
    ).max() == pytest.approx(error, rel=0.02)
    gap = ty.time_to_storm_limit(count=2500, rate=0.25).cdf(x) - ty.time_to_storm_cdf(
        x, count=2500, rate=0.25
    )
    assert np.abs(gap).max() == pytest.approx(error, rel=0.02)


def test_the_contagious_count_solves_the_birth_equations():
    rates = 0.3 + 0.05 * np.arange(40)

    def births(_, masses):
        return np.append(0, (rates * masses)[:-1]) - rates * masses

    masses = integrate.solve_ivp(births, (0, 13), np.eye(40)[0], rtol=1e-10, atol=1e-12).y[:, -1]
    agree(ty.contagious_count(rate=0.3, rise=0.05, days=13).pmf(np.arange(40)), masses)


@pytest.mark.parametrize("weight", [0.98, 1])
@pytest.mark.parametrize("groups", [0.1, 11.2, 1000])
def test_the_tucson_laws_agree_with_the_general_method(groups, weight):
    depth = GeometricUniform(p=0.31, weight=weight, classes=22, width=12.7, within="edge")
    model, given = (
        Model(occurrence=Poisson(rate=groups / 365), depth=depth),
        {"groups": groups, "weight": weight},
    )
    total, maximum = laws.total(model), laws.maximum(model)
    x = np.rint(spread_over(total) / 12.7)
    agree(total.cdf(12.7 * x), tucson.total_cdf(x, **given))
    agree(maximum.cdf(12.7 * np.arange(30)), tucson.maximum_cdf(np.arange(30), **given))
    assert tucson.return_period(8, **given) == pytest.approx(maximum.return_period(8 * 12.7))
    if weight == 1:
        agree(total.cdf(12.7 * x), tucson.geometric_total_cdf(x, groups=groups))


@pytest.mark.parametrize(("p01", "p11"), [(0.1828, 0.4025), (0.7, 0.1), (0, 1), (1, 0)])
@pytest.mark.parametrize("days", [1, 2, 7, 8])
def test_gabriels_formulas_agree_with_enumeration(days, p01, p11):
    masses = np.zeros(days + 1)
    for before, *wet in itertools.product([0, 1], repeat=days + 1):
        chances = np.where([before, *wet[:-1]], p11, p01)
        masses[sum(wet)] += (0.8 if before else 0.2) * np.where(wet, chances, 1 - chances).prod()
    agree(gabriel_pmf(days, p01=p01, p11=p11, wet_before=0.8), masses)


@pytest.mark.parametrize("days", [1, 30, 365, 1000])
@pytest.mark.parametrize("wet_before", [0, 0.6, 1])
def test_n_day_laws_agree_with_the_general_method(days, wet_before):
    closed = NDay(days=days, p01=0.1828, p11=0.4025, mean=15, wet_before=wet_before)
    model = Model(occurrence=Markov(p01=0.1828, p11=0.4025), depth=Exponential(mean=15))
    window = {"days": days, "wet_before": wet_before}
    total, maximum = laws.total(model, **window, method="transform"), laws.maximum(model, **window)
    agree(total.cdf(spread_over(total)), closed.total_cdf(spread_over(total)))
    agree(maximum.cdf(spread_over(maximum)), closed.maximum_cdf(spread_over(maximum)))
    assert closed.total_moments() == pytest.approx((total.mean(), total.var()))


def test_above_a_threshold_the_binomial_model_is_thinned_exactly():
    closed = NDay.binomial(days=30, p=0.3, mean=15, threshold=10)
    kept = 0.3 * np.exp(-10 / 15)
    law = laws.total(
        Model(occurrence=Bernoulli(p=kept), depth=Exponential(mean=25, threshold=10)),
        days=30,
        method="transform",
    )
    for form in (closed, closed.thinned()):
        agree(form.total_cdf(spread_over(law)), law.cdf(spread_over(law)))
        agree(form.maximum_cdf(40), (1 - 0.3 * np.exp(-40 / 15)) ** 30)


def test_above_a_threshold_the_thinned_chain_has_the_right_mean_but_not_the_right_law():
    exact = NDay(days=30, p01=0.1, p11=0.7, mean=15, threshold=10)
    general = laws.count(
        Model(occurrence=Markov(p01=0.1, p11=0.7), depth=Exponential(mean=15)), days=30, above=10
    )
    agree(exact.count_pmf(), general.pmf(np.arange(31)))
    assert exact.thinned().total_moments()[0] == pytest.approx(exact.total_moments()[0])
    assert 0.02 < np.abs(exact.thinned().count_pmf() - exact.count_pmf()).max() < 0.06


def test_the_closed_forms_give_the_reference_values(shared):
    cases = {
        case["name"].split(" (")[0]: case
        for case in json.loads((shared / "reference-values.json").read_text())
    }
    austin = NDay(days=30, p01=0.1828, p11=0.4025, mean=15)
    forms = {
        "Boston, annual total": lambda x: eagleson.annual_cdf(x / 109 / 8.6, storms=109, shape=0.5),
        "Al Wajh, random season": lambda x: limiting_forms.random_season_cdf(
            x / 3.44 / 6.98, storms=3.44, shape=0.73
        ),
        "Austin in May, Markov chain, total": austin.total_cdf,
        "Austin in May, Markov chain, wettest day": austin.maximum_cdf,
        "Tucson winter, total": lambda x: tucson.total_cdf(x / 12.7, groups=11.2),
        "Tucson winter, largest storm group": lambda x: tucson.maximum_cdf(x / 12.7, groups=11.2),
    }
    for name, form in forms.items():
        agree(form(np.array(cases[name]["x"])), cases[name]["cdf"])


def test_the_configs_hold_the_papers_figures():
    assert laws.total(wxgen.example("boston-storms")).std() / (109 * 8.6) == pytest.approx(0.166, abs=5e-4)
    assert laws.total(wxgen.example("al-wajh")).mean() == pytest.approx(24, rel=1e-3)
    assert laws.total(wxgen.example("fort-collins")).mean() == pytest.approx(14.32 * 25.4, rel=0.002)
    assert laws.count(wxgen.example("tucson")).cdf(9) == pytest.approx(stats.poisson.cdf(9, 11.2))


def test_impossible_parameters_are_refused():
    with pytest.raises(wxgen.InputError, match="shape"):
        eagleson.annual_cdf(1, storms=3, shape=0)
    with pytest.raises(wxgen.InputError, match="wet_before"):
        NDay(days=3, p01=0.2, p11=0.3, mean=1, wet_before=2)
