"""A long ensemble answers as it would with an ordinary time index, and makes few dates for common things."""

import copy
import datetime
import pickle
from functools import cache

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from xarray.indexes import PandasIndex

import wxgen
from tests.models import CHAIN, STORMS
from wxgen.engine.axis import Axis
from wxgen.ensemble.lazy_dates import MOST_EAGER_STEPS
from wxgen.ensemble.lazy_time import LazyTimeIndex, time_coordinates

CALENDARS = ["standard", "noleap"]
JOINS = ["inner", "outer", "left", "right", "exact", "override"]
SPELLINGS = [
    *("%Y", "%Y-%m", "%Y%m", "%Y-%m-%d", "%Y%m%d", "%Y/%m/%d", "%d %B %Y", "%b %Y", "%m/%d/%Y", "%YQ1"),
    *("%Y-%m-%d %H", "%Y-%m-%dT%H:%M", "%Y%m%dT%H%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%f"),
    *("%Y-%m-%dT%H:%MZ", "%Y-%m-%d %H:%M+02:00", " %Y-%m-%d", "%Y-02-29", "%Y-02-30", "%Y0230", "%Y-13"),
    *("%Y-%m-%d 25:00", "", "rain"),
]
KINDS = [
    pd.Timestamp,
    lambda at: pd.Timestamp(at).as_unit("ns") + pd.Timedelta(1),
    lambda at: pd.Timestamp(at, tz="Asia/Tokyo"),
    lambda at: at,
    lambda at: at.date(),
    lambda at: at.time(),
    lambda at: pd.Period(at, "M"),
    *(lambda at, unit=unit: np.datetime64(at, unit) for unit in ("M", "D", "s", "ns")),
    lambda at: cftime.DatetimeGregorian(*at.timetuple()[:6]),
    *(lambda at, odd=odd: odd for odd in (None, 2004, 1.5, True, pd.NaT, np.datetime64("NaT", "s"))),
]

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


@cache
def twins(axis):
    """The same data with lazy times and with ordinary ones."""
    pair = []
    for most in (0, axis.size):
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(MOST_EAGER_STEPS, axis.calendar, most)
            rain = np.arange(axis.first, axis.first + axis.size) % 1009.0
            pair.append(xr.Dataset({"pr": ("time", rain)}, time_coordinates(axis)))
    assert [type(each.xindexes["time"]).__name__ for each in pair] == ["LazyTimeIndex", "PandasIndex"]
    return pair


def winter(calendar, steps_a_day=1, start=0, size=500):
    """An axis from 30 December 2003, which takes in a leap day if its steps are long enough."""
    return Axis.of_years(calendar, steps_a_day, range(2004, 2005)).part(
        start - 2 * steps_a_day, start - 2 * steps_a_day + size
    )


def assert_same(action, lazy, plain):
    with pytest.MonkeyPatch.context() as patch:
        for calendar in CALENDARS:
            patch.setitem(MOST_EAGER_STEPS, calendar, 20)
        try:
            expected = action(*plain)
        except Exception as error:
            with pytest.raises(type(error)):
                action(*lazy)
        else:
            assert_alike(action(*lazy), expected)


def assert_alike(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, tuple | list):
        for pair in zip(found, expected, strict=True):
            assert_alike(*pair)
    elif isinstance(expected, xr.Dataset | xr.DataArray):
        xr.testing.assert_equal(found, expected)
        assert set(found.xindexes) == set(expected.xindexes)
        for name, index in expected.indexes.items():
            assert found.indexes[name].equals(index)
            assert found.indexes[name].names == index.names
        for name, coordinate in expected.coords.items():
            assert (found[name].dtype, found[name].attrs) == (coordinate.dtype, coordinate.attrs)
    elif isinstance(expected, pd.Series | pd.DataFrame | pd.Index):
        assert found.equals(expected)
    else:
        assert found == expected


@st.composite
def dates(draw, axis):
    """A date on, between or beyond the steps, in any spelling."""
    step = draw(st.integers(-3, axis.size + 3) | st.sampled_from([-(10**4), -1, 0, axis.size - 1, axis.size]))
    late = draw(st.sampled_from([0, 0, 0, 0.25, 1, 60, axis.step_seconds / 2]))
    at = datetime.datetime(2003, 12, 30) + datetime.timedelta(seconds=step * axis.step_seconds + late)
    own = (
        at
        if axis.leap_years
        else cftime.DatetimeNoLeap(2003, 12, 30) + (at - at.replace(2003, 12, 30, 0, 0, 0, 0))
    )
    return draw(
        st.just(own)
        | st.sampled_from(SPELLINGS).map(at.strftime)
        | st.sampled_from(KINDS).map(lambda kind: kind(at))
    )


@st.composite
def labels(draw, axis):
    date = dates(axis)
    form = draw(st.sampled_from(["scalar", "scalar", "slice", "slice", "list", "wrapped"]))
    if form == "scalar":
        return draw(date)
    if form == "slice":
        step = st.sampled_from([None, None, None, 1, 3, -1, -2, 0, "1D"])
        return slice(draw(st.none() | date), draw(st.none() | date), draw(step))
    if form == "wrapped":
        return draw(st.sampled_from([xr.DataArray, np.array]))(np.array(draw(date)))
    own = st.integers(-1, axis.size).map(lambda step: axis.dates(np.array(step))[()])
    some = draw(st.lists(own, max_size=3) | st.lists(date, max_size=2))
    named = xr.DataArray(np.array(some), {"event": np.arange(len(some))}, "event")
    return draw(st.sampled_from([some, np.array(some), named]))


axes = st.builds(winter, st.sampled_from(CALENDARS), st.sampled_from([1, 2, 16, 24, 288]))
tolerances = st.sampled_from([None, None, "1h", datetime.timedelta(minutes=1), datetime.timedelta(days=2)])
inexact = st.fixed_dictionaries(
    {"method": st.sampled_from(["nearest", "pad", "bfill"]), "tolerance": tolerances}
)


@settings(max_examples=300)
@given(axes, st.data())
def test_dates_select_what_they_do_on_an_ordinary_index(axis, data):
    label, options = data.draw(labels(axis)), data.draw(st.just({}) | st.just({"drop": True}) | inexact)
    lazy, plain = twins(axis)
    assert_same(lambda rain: rain.sel(time=label, **options), [lazy], [plain])


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("steps_a_day", [1, 288])
def test_every_spelling_selects_what_it_does_on_an_ordinary_index(calendar, steps_a_day):
    lazy, plain = twins(winter(calendar, steps_a_day))
    at = datetime.datetime(2003, 12, 31)
    for date in [*map(at.strftime, SPELLINGS), *(kind(at) for kind in KINDS)]:
        for label in (date, xr.DataArray(np.array(date)), slice(date, None), slice(None, date)):
            assert_same(lambda rain, label=label: rain.pr.sel(time=label), [lazy], [plain])


PAIRWISE = {
    **{f"align {join}": lambda a, b, join=join: xr.align(a, b, join=join) for join in JOINS},
    "align three": lambda a, b: xr.align(a, b.isel(time=slice(5)), b),
    "subtract": lambda a, b: (a - b, a.pr - b.pr),
    "concat": lambda a, b: xr.concat([a, b], "time"),
    "stack": lambda a, b: xr.concat([a.pr, b.pr], "run", join="outer"),
    "reindex": lambda a, b: a.reindex(time=b.time.values[::-2]),
    "reindex_like": lambda a, b: a.reindex_like(b),
    "reindex nearest": lambda a, b: a.reindex_like(b, "nearest", datetime.timedelta(days=2)),
    "merge": lambda a, b: xr.merge([a, b.rename(pr="other")], join="outer", compat="no_conflicts"),
    "combine_first": lambda a, b: a.pr.combine_first(b.pr),
    "assign": lambda a, b: a.assign(other=b.pr),
    "sel": lambda a, b: a.sel(time=b.time),
    "equals": lambda a, b: (a.equals(b), a.broadcast_equals(b)),
}


@pytest.mark.parametrize("name", PAIRWISE)
@settings(max_examples=15)
@given(
    st.sampled_from(CALENDARS),
    st.sampled_from([1, 1, 1, 2]),
    st.sampled_from([0, 0, 10, 50, 60, 70, -60]),
    st.sampled_from([60, 60, 30, 8]),
    st.sampled_from([(0, 0), (0, 1), (1, 0)]),
)
def test_two_ensembles_combine_as_ordinary_ones_do(name, calendar, steps_a_day, start, size, kinds):
    """An ordinary index among them fails here if xarray stops matching indexes by equal types."""
    a, b = twins(winter(calendar, size=60)), twins(winter(calendar, steps_a_day, start, size))
    assert_same(PAIRWISE[name], [a[kinds[0]], b[kinds[1]]], [a[1], b[1]])


SINGLE = {
    "isel": lambda a: [a.isel(time=key) for key in (3, -1, slice(4, 90), slice(None, None, -2), [], [5, 2])],
    "isel by array": lambda a: [a.isel(time=key) for key in (np.arange(40), np.arange(40) * 2, a.pr > 500)],
    "isel by points": lambda a: a.isel(time=xr.DataArray([[1, 2]]), bnds=xr.DataArray([[1, 0]])),
    "isel a bound": lambda a: [a.isel(bnds=1), a.isel(bnds=[1], time=4), a.time_bnds.T],
    "isel past the end": lambda a: a.isel(time=[500]),
    "isel by a short mask": lambda a: a.isel(time=np.array([True, False])),
    "sel by mask": lambda a: a.sel(time=a.time.dt.month == 2),
    "sel by timedelta": lambda a: a.sel(time=a.time[3] + np.timedelta64(0, "s")),
    "drop_sel": lambda a: a.drop_sel(time=a.time.values[[3, 9]]),
    "drop_sel text": lambda a: a.drop_sel(time="2004-01-05"),
    "rename": lambda a: a.rename(time="t").sel(t=slice("2004-02", None)).isel(t=slice(1, None)),
    "rename the dimension": lambda a: a.rename_dims(time="t").sel(time="2004-02"),
    "rename the coordinate": lambda a: a.rename_vars(time="t").sel(t="2004-02"),
    "roll": lambda a: (a.roll(time=30), a.roll(time=30, roll_coords=True)),
    "shift": lambda a: a.shift(time=2),
    "sortby": lambda a: (a.sortby("time"), a.sortby("time", ascending=False), a.sortby("pr")),
    "diff": lambda a: (a.diff("time"), a.time.diff("time")),
    "where": lambda a: a.where(a.pr % 3 > 0, drop=True),
    "groupby": lambda a: (a.groupby("time.month").sum(), a.pr.groupby("time.year").map(lambda x: x - x[0])),
    "groupby time": lambda a: a.pr[:30].groupby("time").sum(),
    "anomaly": lambda a: a.pr.groupby("time.month") - a.pr.groupby("time.month").mean(),
    "resample": lambda a: (a.resample(time="MS").sum(), a.pr.resample(time="12h").ffill()),
    "chunk": lambda a: a.chunk(time=100).groupby("time.month").sum(),
    "chunk and resample": lambda a: a.pr.chunk(time=100).resample(time="MS").sum(),
    "rolling": lambda a: (a.rolling(time=3).sum(), a.pr.coarsen(time=5).sum()),
    "idxmax": lambda a: a.pr.idxmax("time"),
    "interp": lambda a: a.pr.interp(time=a.time.values[:3]),
    "polyfit": lambda a: a.pr.polyfit("time", 1),
    "convert_calendar": lambda a: a.pr.convert_calendar("360_day", align_on="date"),
    "pad": lambda a: a.pr.pad(time=1),
    "stack": lambda a: a.pr.expand_dims(run=[1]).stack(both=["run", "time"]).unstack(),
    "to pandas": lambda a: (a.pr.to_series(), a.to_dataframe(), a.get_index("time")),
    "pickle": lambda a: pickle.loads(pickle.dumps(a)),
    "copy": lambda a: (
        a.copy(),
        copy.deepcopy(a),
        a.identical(a.copy(deep=True)),
        a.identical(a[["pr"]] + 1),
    ),
    "rejoin": lambda a: a.identical(xr.concat([a.head(time=495), a.tail(time=5)], "time")),
    "NetCDF": lambda a: xr.load_dataset(a.to_netcdf(engine="scipy"), engine="scipy", decode_times=False),
}


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("name", SINGLE)
def test_one_ensemble_behaves_as_an_ordinary_one_does(name, calendar):
    lazy, plain = twins(winter(calendar))
    assert_same(SINGLE[name], [lazy], [plain])


@pytest.fixture
def few_dates(monkeypatch):
    dates = Axis.dates

    def limited(axis, positions):
        assert np.size(positions) < 50_000, "made too many dates"
        return dates(axis, positions)

    monkeypatch.setattr(Axis, "dates", limited)


@pytest.mark.parametrize("calendar", CALENDARS)
def test_compact_dates_select_from_a_long_five_minute_run(calendar, few_dates):
    rain = wxgen.simulate(STORMS, years=30, step="5min", seed=1, calendar=calendar)
    assert isinstance(rain.xindexes["time"], LazyTimeIndex)
    march = rain.sel(time=slice("20010301", "20010331"))
    assert type(march.xindexes["time"]) is PandasIndex
    xr.testing.assert_identical(march.time, rain.time[59 * 288 : 90 * 288])


@pytest.mark.parametrize("calendar", CALENDARS)
def test_a_long_run_is_joined_and_aligned_with_a_short_one(calendar):
    years = 20 if calendar == "standard" else 4
    rain = wxgen.simulate(STORMS, years=years, step="5min", seed=1, calendar=calendar).pr
    assert isinstance(rain.xindexes["time"], LazyTimeIndex)
    head, rest = rain[:, :100], rain[:, 100:]
    assert xr.concat([head, rest], "time").time.equals(rain.time)
    for short in (rain.reindex(time=head.time.values), xr.align(rain, head)[0], xr.align(head, rain)[1]):
        assert short.time.equals(head.time)


@pytest.mark.parametrize("calendar", CALENDARS)
def test_common_things_make_few_dates(calendar, few_dates):
    rain, other = (wxgen.simulate(CHAIN, years=12_000, seed=seed, calendar=calendar) for seed in (1, 2))
    size = rain.sizes["time"]
    for shown in (rain, rain.pr, rain.time, rain.time_bnds):
        assert "2001" in repr(shown)
        assert "2001" in shown._repr_html_()
    assert "2001" in repr(rain.xindexes["time"])
    assert (rain - pickle.loads(pickle.dumps(other.copy(deep=True)))).time_bnds.shape == (size, 2)
    early, late = rain.sel(time=slice(None, "8000")), rain.sel(time=slice("8001", None))
    assert xr.concat([early, late], "time").coords.identical(rain.coords)
    assert (early - other.isel(time=slice(early.sizes["time"] - 5, None))).sizes["time"] == 5
    assert (rain - other.isel(time=slice(5, None))).time_bnds.shape == (size - 5, 2)
    padded, _ = xr.align(early, late, join="outer")
    assert padded.time_bnds[[0, -1]].isnull().values.tolist() == [[False, False], [True, True]]
    assert (rain - rain.sel(time="9000-01")).sizes["time"] == 31
    assert rain.rename(time="day").sel(day="9000-01").sizes["day"] == 31
    with pytest.raises((KeyError, ValueError)):
        rain.sel(time="2010-02-30")


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("year", [4, 1600, 2010, 2263, 2400, 9999, 10_000, 50_000, 102_000])
def test_far_years_are_selected_as_near_ones_are(calendar, year, few_dates):
    axis = Axis.of_years(calendar, 24, range(1, 102_001))
    times = xr.Dataset(coords=time_coordinates(axis))
    first, end, march = axis.new_year(year), axis.new_year(year + 1), axis.new_month(year, 2)
    y = f"{year:04}"
    cases = [
        (y, {}, slice(first, end)),
        (f"{y}-02", {}, slice(first + 31 * 24, march)),
        (slice(f"{y}-03-01T05", y), {}, slice(march + 5, end)),
        (slice(y, f"{y}-03", -1), {}, slice(end - 1, march - 1, -1)),
        (slice(y, "200000"), {}, slice(first, None)),
        (axis.dates(np.array(march))[()], {}, march),
    ]
    if year < 10_000:
        cases.append((f"{y}0301", {}, slice(march, march + 24)))
    if calendar == "standard":
        cases += [(f"{y}-03-01 05:00", {}, march + 5), (f"{y}-03-01 05:40", {"method": "nearest"}, march + 6)]
    for label, options, steps in cases:
        assert times.sel(time=label, **options).identical(times.isel(time=steps)), label
    with pytest.raises(KeyError, match="102001-02"):
        times.sel(time="102001-02")


@pytest.mark.parametrize("first_year", [1, 2001])
def test_nanosecond_dates_select_from_years_that_nanoseconds_cannot_span(first_year, few_dates):
    times, short = (
        xr.Dataset(coords=time_coordinates(Axis.of_years("standard", 1, years)))
        for years in (range(first_year, 102_001), range(2009, 2012))
    )
    noon = pd.Timestamp("2010-03-01 12:00:00.000000001")
    for label in ("March 2010", slice("2010Q1", noon), slice(noon, "5 May 2010"), [noon.normalize()]):
        assert times.sel(time=label).identical(short.sel(time=label)), label
    for label in (noon, [noon], "1 March 2010 13:00"):
        assert times.sel(time=label, method="nearest").identical(short.sel(time=label, method="nearest"))
