import numpy as np
import pytest

import wxgen
from tests.models import CHAIN, PULSES, WET_CHAIN, numpy_chain, series


@pytest.fixture(scope="module")
def ensemble():
    return wxgen.simulate(CHAIN, years=50, members=200, seed=1).compute()


def test_the_observed_column_is_what_pandas_finds(ensemble):
    record = numpy_chain(years=40)[0]
    year, annual = record.index.year, record.resample("YS").sum()
    dry = record < 1
    spells = dry.groupby([year, (~dry).cumsum().to_numpy()]).sum().groupby(level=0).max()
    deficit, lives = 0.9 * annual.mean() / 12 - record.resample("MS").sum().to_numpy(), []
    for first in (0, 60, 120):
        stored = [0]
        for shortfall in deficit[first : first + 360]:
            stored.append(max(0, stored[-1] + shortfall))
        lives.append(max(stored))
    expected = {
        "annual mean": annual.mean(),
        "annual SD": annual.std(),
        "May SD": record[record.index.month == 5].resample("YS").sum().std(),
        "wet days a year": (~dry).sum() / 40,
        "longest dry spell": spells.mean(),
        **{
            f"{days}-day maximum": record.rolling(days, 1).sum().groupby(year).max().mean()
            for days in (1, 5, 30)
        },
        "driest 3 years": annual.rolling(3).mean().min(),
        "storage at 90% draft": np.mean(lives),
    }
    observed = wxgen.compare(ensemble, record).observed
    assert observed[list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
    assert observed["lag-one correlation"] == pytest.approx(annual.autocorr(), abs=0.03)
    assert observed["mean wet spell"] == pytest.approx(
        (~dry).sum() / (~dry & dry.shift(fill_value=True)).sum(), rel=0.002
    )


def test_records_of_the_model_fall_outside_the_range_as_often_as_stated(ensemble):
    records = numpy_chain(years=10, members=12, seed=3)
    outside = [wxgen.compare(ensemble, records[member], coverage=0.8).outside.mean() for member in records]
    assert np.mean(outside) == pytest.approx(0.2, abs=0.06)


def test_gaps_widen_the_range_and_are_never_dry(ensemble):
    record = numpy_chain(years=40)[0]
    whole = wxgen.compare(ensemble, record)
    gappy = wxgen.compare(ensemble, record.where(record.index.year % 4 == 0))
    widths = [(table.high - table.low)["annual mean"] for table in (gappy, whole)]
    assert widths[0] / widths[1] == pytest.approx(2, rel=0.25)
    assert gappy.simulated["longest dry spell"] == pytest.approx(
        whole.simulated["longest dry spell"], rel=0.03
    )
    assert np.isnan(gappy.observed["driest 3 years"])


def test_a_variable_record_is_outside_a_plain_models_range_and_rows_say_what_was_fitted(ensemble):
    wet = wxgen.simulate(WET_CHAIN, years=50, members=40, seed=1)
    record = wxgen.simulate(WET_CHAIN, years=50, seed=2).pr
    plain, right = wxgen.compare(ensemble, record), wxgen.compare(wet, record)
    rows = ["annual mean", "annual SD", "storage at 90% draft"]
    assert plain.outside[rows[1:]].all()
    assert right.simulated["annual SD"] == pytest.approx(wxgen.laws.total(WET_CHAIN).std(), rel=0.05)
    assert (plain.fitted[rows].tolist(), right.fitted[rows].tolist()) == (
        [True, False, False],
        [True, True, False],
    )


def test_hourly_rain_is_compared_by_days():
    record = wxgen.simulate(PULSES, years=3, seed=2, step="1h").pr
    hourly, daily = (
        wxgen.compare(wxgen.simulate(PULSES, years=70, seed=1, step=step), record) for step in ("1h", "1D")
    )
    np.testing.assert_allclose(hourly.simulated[daily.index], daily.simulated, rtol=1e-4)


def test_a_short_ensemble_is_warned_of_lengthened_or_refused():
    record = series(np.ones(3650))
    with pytest.warns(wxgen.DataWarning, match="too narrow"):
        wxgen.compare(wxgen.simulate(CHAIN, years=50, seed=1), record)
    short = wxgen.simulate(CHAIN, years=5, seed=1)
    with pytest.warns(wxgen.DataWarning, match="a longer one from its model"):
        assert wxgen.compare(short, record).simulated["annual mean"] == pytest.approx(
            wxgen.laws.total(CHAIN).mean(), rel=0.02
        )
    with pytest.raises(wxgen.InputError, match="simulate 200 or more"):
        wxgen.compare(short.pr, record)
