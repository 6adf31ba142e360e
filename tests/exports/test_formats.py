"""Each format is read back as its program reads it."""

import runpy

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import wxgen
from tests.exports.ensembles import SITED, TARGETS, by_hand, contents, daily, depths, hourly
from wxgen.exports import pieces


def read_swat2012(path):
    """As (i4, i3, 300f5.1) after four lines."""
    rows = path.read_text().splitlines()[4:]
    dates = [(int(row[:4]), int(row[4:7])) for row in rows]
    return dates, np.array([[float(row[at : at + 5]) for at in range(7, len(row), 5)] for row in rows]).T


def years_and_days(ensemble):
    time = pd.DatetimeIndex(ensemble.time.values)
    return list(zip(time.year, time.day_of_year, strict=True))


def test_swmm_lines_are_stamped_at_the_start_of_wet_steps(tmp_path):
    wxgen.export(by_hand([0, 0, 1.5, 0, 12.25], "2004-02-29 22:30", "30min"), "swmm", tmp_path)
    assert (tmp_path / "member_0000.dat").read_text().splitlines() == [
        "member_0000 2004 02 29 22 30 0",
        "member_0000 2004 02 29 23 30 1.500000",
        "member_0000 2004 03 01 00 30 12.250000",
    ]


def test_swat_plus_gets_every_day_each_members_site_and_a_sorted_list(tmp_path):
    ensemble = daily([SITED, SITED.replace(latitude=-3.0, longitude=350.0, elevation=None)], members=12)
    wxgen.export(ensemble, "swatplus", tmp_path, members=[11, 2])
    names = (tmp_path / "pcp.cli").read_text().splitlines()[1:]
    assert names == ["filename", "member_0002.pcp", "member_0011.pcp"]
    for member, site in {2: [40.58, -105.08, 1525], 11: [-3, -10, 0]}.items():
        rows = (tmp_path / f"member_{member:04}.pcp").read_text().splitlines()
        assert list(map(float, rows[2].split())) == [2, 0, *site]
        table = np.loadtxt(rows[3:])
        assert list(map(tuple, table[:, :2])) == years_and_days(ensemble)
        np.testing.assert_allclose(table[:, 2], depths(ensemble)[member], atol=1e-4)
    assert "\n1 2003 366 2004 0\n" in (tmp_path / "paste.txt").read_text()


def test_swat2012_has_five_columns_for_each_gauge(tmp_path):
    ensemble = daily(members=300)
    wxgen.export(ensemble, "swat", tmp_path)
    dates, rain = read_swat2012(tmp_path / "pcp1.pcp")
    assert dates == years_and_days(ensemble)
    assert np.abs((rain - depths(ensemble)).cumsum(axis=1)).max() <= 0.050001
    header = (tmp_path / "pcp1.pcp").read_text().splitlines()[:4]
    assert [row[7:] for row in header[1:]] == [" 40.6" * 300, " -105" * 300, " 1525" * 300]
    assert len(header[0]) <= 1850


def test_swat2012_gets_the_day_that_it_expects_in_2100(tmp_path):
    with pytest.warns(wxgen.DataWarning, match="2100"):
        wxgen.export(by_hand([1, 999.9, 3], "2100-12-30"), "swat2012", tmp_path)
    dates, rain = read_swat2012(tmp_path / "pcp1.pcp")
    assert dates == [(2100, 364), (2100, 365), (2100, 366), (2101, 1)]
    assert rain.tolist() == [[1, 999.9, 0, 3]]


@pytest.mark.parametrize(("make", "calendar"), [(daily, "standard"), (hourly, "noleap")])
def test_raven_gets_rates_and_an_exact_count(make, calendar, tmp_path):
    ensemble = make(calendar=calendar)
    wxgen.export(ensemble, "raven", tmp_path)
    comment, opening, period, *rates, closing = (tmp_path / "member_0002.rvt").read_text().splitlines()
    date, time, step, count = period.split()
    assert (comment[0], opening, closing) == ("#", ":Data PRECIP mm/d", ":EndData")
    assert (date, time, int(count)) == (str(ensemble.time.values[0])[:10], "00:00:00", len(rates))
    np.testing.assert_allclose(np.array(rates, float) * float(step), depths(ensemble)[2], atol=1e-4)
    assert (":Calendar 365_DAY" in (tmp_path / "paste.txt").read_text()) == (calendar == "noleap")


@pytest.mark.parametrize("make", [daily, hourly])
def test_the_pasted_lines_read_the_tables(make, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ensemble = make()
    wide = runpy.run_path(str(wxgen.export(ensemble, "csv", ".")[-1]))["rain"]
    np.testing.assert_array_equal(wide.index, ensemble.time)
    np.testing.assert_allclose(wide.T, depths(ensemble), atol=1e-4)
    long = runpy.run_path(str(wxgen.export(ensemble, "parquet", ".", overwrite=True)[-1]))["rain"]
    table = long.pivot(index="realization", columns="time", values="pr")
    np.testing.assert_array_equal(table.columns, ensemble.time)
    np.testing.assert_array_equal(table, ensemble.pr)


def test_no_leap_dates_skip_29_february_and_run_past_9999(tmp_path):
    ensemble = daily(calendar="noleap", start_year=9999)
    expected = [f"{date.year}-{date.month:02}-{date.day:02}" for date in ensemble.time.values]
    rows = wxgen.export(ensemble, "csv", tmp_path / "csv")[0].read_text().splitlines()
    assert [row.split(",")[0] for row in rows[1:]] == expected
    table = pq.read_table(wxgen.export(ensemble, "parquet", tmp_path / "parquet", members=0)[0])
    assert table["time"].to_numpy().astype("M8[D]").astype(str).tolist() == expected
    assert table.schema.metadata[b"calendar"] == b"noleap"


def test_drizzle_below_the_last_decimal_keeps_its_total_and_its_dry_steps(tmp_path):
    wxgen.export(by_hand([0.04, 0] * 500), "swat2012", tmp_path / "swat")
    rain = read_swat2012(tmp_path / "swat" / "pcp1.pcp")[1][0]
    assert rain.sum() == pytest.approx(20) and not rain[1::2].any()
    rain = pd.read_csv(wxgen.export(by_hand([3e-7, 0] * 5000, step="h"), "csv", tmp_path)[0]).member_0000
    assert rain.sum() == pytest.approx(1.5e-3) and not rain[1::2].any()


@pytest.mark.parametrize("to", TARGETS)
def test_chunks_change_nothing(to, tmp_path, monkeypatch):
    def written(name, **chunks):
        paths = wxgen.export(daily(members=6, chunks=chunks), to, tmp_path / name, members=[5, 0, 1, 2, 4])
        return pq.read_table(paths[0]) if to == "parquet" else contents(tmp_path / name)

    whole = written("whole")
    monkeypatch.setattr(pieces, "_PIECE_VALUES", 200)
    assert written("tiles", realization=2, time=365) == whole
    assert written("years", time=365) == whole
    assert written("members", realization=1) == whole
