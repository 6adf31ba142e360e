import numpy as np
import pytest

import wxgen
from tests.fitting.test_fit import monthly_rain
from tests.models import PULSES, WET_CHAIN, WETNESS, numpy_chain
from wxgen import laws
from wxgen.common.year import MONTH_LENGTHS
from wxgen.laws.states import States


def record_of(model, years, seed=1, **options):
    return wxgen.simulate(model, years=years, seed=seed, **options).pr[0].to_series()


def monthly_means(model, law=laws.total):
    return [
        law(model, start=f"{month:02d}-01", days=days).mean() for month, days in enumerate(MONTH_LENGTHS, 1)
    ]


@pytest.mark.parametrize("model", [WET_CHAIN, PULSES.replace(wetness=WETNESS)])
def test_the_quick_moments_are_those_of_the_general_method(model):
    monthly, annual, lag_one = States(model).spreads()
    assert (monthly[4], annual) == pytest.approx(
        (laws.total(model, start="05-01", days=31).std(), laws.total(model).std())
    )
    assert laws.total(model, days=730).var() == pytest.approx(2 * annual**2 * (1 + lag_one))


def test_a_known_wetness_is_recovered_in_its_effects_and_the_means_are_kept():
    record = record_of(WET_CHAIN, 200)
    model, plain = wxgen.fit(record), wxgen.fit(record, wetness=False)
    assert plain.wetness is None
    np.testing.assert_allclose(monthly_means(model), monthly_rain(record), rtol=1e-3)
    np.testing.assert_allclose(monthly_means(model, laws.count), monthly_means(plain, laws.count), rtol=1e-3)
    # The SD of 200 skewed annual totals has a standard error of 6%.
    assert laws.total(model).std() == pytest.approx(laws.total(WET_CHAIN).std(), rel=0.12)
    assert laws.total(plain).std() < 0.6 * laws.total(WET_CHAIN).std()
    assert laws.maximum(model).mean() == pytest.approx(laws.maximum(WET_CHAIN).mean(), rel=0.06)


def test_wetness_is_not_invented_where_a_long_record_has_none():
    record = numpy_chain(years=200)[0]
    assert laws.total(wxgen.fit(record)).std() == pytest.approx(record.resample("YS").sum().std(), rel=0.06)


def test_a_short_record_leans_on_typical_values_says_so_and_always_gives_one_model():
    record = numpy_chain(years=6, p01=0.3, p11=0.5)[0]
    with pytest.warns(wxgen.DataWarning, match="only 6.0 years.*shrunk toward typical"):
        model, again = wxgen.fit(record), wxgen.fit(record)
    assert model == again
    assert 1.05 < laws.total(model).std() / laws.total(wxgen.fit(record, wetness=False)).std() < 1.6
    with pytest.warns(wxgen.DataWarning, match="too few to fit wetness"):
        assert wxgen.fit(record[:"2003"]).wetness is None


@pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
@pytest.mark.parametrize(
    ("options", "years"),
    [
        ({"occurrence": "bernoulli", "depth": "exponential"}, 12),
        ({"seasons": "harmonic"}, 12),
        ({"seasons": "none", "depth": "geometric-uniform"}, 12),
        ({"occurrence": "poisson"}, 12),
        ({"wetness": True, "threshold": 5}, 1),
    ],
)
def test_every_kind_of_model_takes_wetness_and_keeps_the_years_rain(options, years):
    record = record_of(WET_CHAIN, years)
    record[record.index.month == 7] = 0
    model = wxgen.fit(record, **options)
    assert model.wetness
    assert laws.total(model).mean() == pytest.approx(monthly_rain(record).sum(), rel=2e-3)


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        (lambda year: np.where(year < 2031, 1, 1.5), r"a break of \+[345]\d% at 203"),
        (lambda year: 1.6 - (year - 2001) / 60, "a trend of -"),
    ],
)
def test_a_break_or_a_trend_is_warned_of(factor, message, recwarn):
    record = numpy_chain(years=60, p01=0.3, p11=0.5)[0]
    assert wxgen.fit(record, wetness=False).notes == ()
    with pytest.warns(wxgen.DataWarning, match=message):
        wxgen.fit(record * factor(record.index.year.to_numpy()), wetness=False)


@pytest.mark.parametrize(("name", "options"), [("fort-collins.csv", {"units": "in"}), ("sydney.csv", {})])
def test_real_years_vary_as_the_default_model_does(real_record, name, options):
    """Measured here with pandas alone, on complete years."""

    def statistics(rain):
        years = rain.index.year
        rain = rain[rain.notna().groupby(years).transform("sum") >= 365]
        yearly = rain.groupby(rain.index.year)
        monthly = rain.groupby([rain.index.month, rain.index.year]).sum().groupby(level=0).std().mean()
        five_days = rain.rolling(5).sum().groupby(rain.index.year).max().mean()
        return np.array([yearly.sum().std(), monthly, (rain >= 0.999).mean(), yearly.max().mean(), five_days])

    record = real_record(name, **options).to_series()
    ratios = statistics(record_of(wxgen.fit(record), 4000)) / statistics(record)
    np.testing.assert_allclose(ratios, 1, atol=0.08)


@pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
@pytest.mark.parametrize("seed", [1, 2])
def test_a_short_monsoon_record_keeps_its_spells(seed):
    chances = (0,) * 5 + (0.7,) * 4 + (0,) * 3
    record = numpy_chain(years=12, p01=chances, p11=chances, mean=10, seed=seed)[0]
    spell = wxgen.compare(wxgen.simulate(wxgen.fit(record), years=12, members=40, seed=1), record).loc[
        "mean wet spell"
    ]
    assert spell.simulated == pytest.approx(spell.observed, rel=0.07)
