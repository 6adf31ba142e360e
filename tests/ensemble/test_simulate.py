import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import wxgen
from tests.models import CHAIN, PULSES, STORMS, WET_CHAIN, WETNESS, chain
from wxgen.model import Gamma, Harmonic, Level, NegativeBinomialDuration, Poisson, Season

AWKWARD = {
    "monthly": CHAIN,
    "long memory": chain(0.002, 0.995),
    "p01 above p11": chain(0.7, 0.2),
    "wetness": WET_CHAIN,
    "wetness for decades": chain(0.002, 0.995).replace(
        wetness=WETNESS.replace(slow=Level(days=9000, occurrence=1))
    ),
    "storms": STORMS,
    "long pulses": PULSES.replace(duration=PULSES.duration.replace(mean=200), wetness=WETNESS),
    "random season": PULSES.replace(
        occurrence=Poisson(rate=0.4, season=Season(start="11-01", days=90, min_days=10))
    ),
}


def bits(model, **options):
    return wxgen.simulate(model, **{"years": 12, "members": 7, "seed": 2**64 - 1, **options}).pr.values.view(
        np.uint32
    )


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
@pytest.mark.parametrize("model", AWKWARD.values(), ids=AWKWARD)
def test_a_seed_names_the_rain(model, calendar):
    whole = bits(model, calendar=calendar)
    for chunks in ({"realization": 1, "time": 1}, {"realization": 3, "time": 1800}):
        np.testing.assert_array_equal(bits(model, calendar=calendar, chunks=chunks), whole)
    smaller = bits(model, calendar=calendar, years=5, members=2)
    np.testing.assert_array_equal(smaller, whole[:2, : smaller.shape[1]])
    later = bits(model, calendar=calendar, years=2, start_year=2011)
    np.testing.assert_array_equal(later, whole[:, -later.shape[1] :])


@pytest.mark.parametrize("scheduler", ["synchronous", "processes"])
def test_schedulers_give_the_same_bits(scheduler):
    with dask.config.set(scheduler=scheduler, num_workers=1):
        found = bits(AWKWARD["long memory"], chunks={"realization": 4, "time": 2000})
    np.testing.assert_array_equal(found, bits(AWKWARD["long memory"]))


def test_every_bit_of_the_seed_counts():
    assert len({bits(CHAIN, seed=seed, years=1).tobytes() for seed in (0, 1, 2**32, 2**63, 2**63 + 1)}) == 5


def test_nothing_is_computed_until_asked():
    def refuse(*_, **__):
        raise AssertionError("computed early")

    with dask.config.set(scheduler=refuse):
        ensemble = wxgen.simulate(CHAIN, years=100_000, members=50, seed=1)
        assert "dask.array" in repr(ensemble)
    assert min(ensemble.pr.data.numblocks) > 1


def test_the_ensemble_can_be_made_again_from_its_attributes():
    first = wxgen.simulate(CHAIN, years=2)
    again = wxgen.simulate(wxgen.parse_model(first.attrs["model"]), years=2, seed=first.attrs["seed"])
    xr.testing.assert_identical(first, again)
    assert wxgen.simulate(CHAIN, years=2).attrs["seed"] != first.attrs["seed"]
    assert (first.pr.dims, first.pr.dtype, first.pr.cell_methods) == (
        ("realization", "time"),
        np.float32,
        "time: sum",
    )


def test_member_k_uses_model_k_modulo_the_list():
    mixed = wxgen.simulate([CHAIN, STORMS], years=12, members=7, seed=2**64 - 1)
    np.testing.assert_array_equal(mixed.pr.values.view(np.uint32)[::2], bits(CHAIN)[::2])
    np.testing.assert_array_equal(mixed.pr.values.view(np.uint32)[1::2], bits(STORMS)[1::2])
    assert mixed.model.values.tolist() == [0, 1, 0, 1, 0, 1, 0]


def test_the_first_day_is_already_settled():
    wet = wxgen.simulate(chain(0.002, 0.995), years=1, members=20_000, seed=1).pr[:, 0].values > 0
    assert wet.mean() == pytest.approx(2 / 7, abs=4 * np.sqrt(2 / 7 * 5 / 7 / 20_000))


def test_the_leap_day_takes_the_parameters_of_february():
    rain = wxgen.simulate(chain(*[(0, 1) + (0,) * 10] * 2), years=1, start_year=2004).pr[0].to_series()
    np.testing.assert_array_equal(rain.index[rain > 0], pd.date_range("2004-02-01", "2004-02-29"))


def test_time_agrees_with_pandas_and_cftime():
    standard = wxgen.simulate(STORMS, years=3, start_year=2099, step="6h")
    np.testing.assert_array_equal(standard.time, pd.date_range("2099", "2101-12-31 18:00", freq="6h"))
    assert (standard.time_bnds.diff("bnds") == np.timedelta64(6, "h")).all()
    noleap = wxgen.simulate(CHAIN, years=4, calendar="noleap")
    assert noleap.indexes["time"].equals(xr.date_range("2001", "2004-12-31", calendar="noleap"))


@pytest.mark.parametrize(
    ("calendar", "days", "february"), [("standard", 36_524_250, 29), ("noleap", 36_500_000, 28)]
)
def test_a_hundred_thousand_years_are_selected_by_date(calendar, days, february):
    rain = wxgen.simulate(CHAIN, years=100_000, seed=1, calendar=calendar)
    assert rain.sizes["time"] == days
    assert rain.time[-1].dt.year == 102_000
    assert rain.sel(time="50000-02").time.dt.day.values.tolist() == list(range(1, february + 1))
    short = wxgen.simulate(CHAIN, years=3, start_year=2010, seed=1, calendar=calendar)
    xr.testing.assert_equal(rain.sel(time=slice("2010", "2012")), short)
    xr.testing.assert_equal(rain.sel(time=short.time.values[40]), short.isel(time=40))
    xr.testing.assert_equal(rain.sel(time="2010-02-10"), short.sel(time="2010-02-10"))
    assert (rain.pr + rain.pr).isel(time=slice(5, None)).sizes["time"] == days - 5
    with pytest.raises(KeyError):
        rain.sel(time="1999")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": 0}, "years"),
        ({"years": 2.5}, "years"),
        ({"members": 0}, "members"),
        ({"seed": -1}, "seed"),
        ({"seed": 2**64}, "seed"),
        ({"calendar": "360_day"}, "calendar"),
        ({"step": "7h"}, "step"),
        ({"step": "1h"}, "daily rain only"),
        ({"chunks": {"member": 1}}, "chunks"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.simulate(CHAIN, **options)


@pytest.mark.parametrize("step", ["1M", "M", "3 M", "1ME", "1,2h"])
def test_a_month_is_not_taken_for_a_minute(step):
    with pytest.raises(wxgen.InputError, match="summarize"):
        wxgen.simulate(STORMS, years=1, step=step)


@pytest.mark.parametrize("step", ["30m", "30min", "30MIN", "0.5h", "PT30M", pd.Timedelta(minutes=30)])
def test_a_step_has_many_spellings(step):
    assert wxgen.simulate(STORMS, years=1, step=step).attrs["step"] == "30min"


def test_depths_that_would_pass_float32_are_refused_and_the_largest_allowed_stay_finite():
    with pytest.raises(wxgen.InputError, match=r"depth is of the order of 1e\+39"):
        chain(0.5, 0.5, mean=1e39, shape=1)
    wild = Level(days=2, depth=5)
    largest = chain(1, 1, mean=1e20, shape=1).replace(wetness=WETNESS.replace(fast=wild, slow=wild))
    assert np.isfinite(wxgen.summarize(wxgen.simulate(largest, years=100, seed=1)).total).all()


def test_each_of_many_models_is_prepared_once(monkeypatch):
    models = [chain(0.2, 0.5, mean=1 + k / 100, shape=1) for k in range(300)]
    built, tables = [], Gamma.tables
    monkeypatch.setattr(Gamma, "tables", lambda law, forms: built.append(law) or tables(law, forms))
    wxgen.simulate(models, years=1, members=900, seed=1, chunks={"realization": 100}).compute()
    assert len(built) == 300


def test_tables_too_large_for_memory_are_refused():
    lasting = NegativeBinomialDuration(mean=Harmonic(mean=300, cos=(50,), sin=(10,)), shape=0.01)
    with pytest.raises(wxgen.InputError, match="parameters by month"):
        wxgen.simulate(STORMS.replace(duration=lasting), years=1).compute()
