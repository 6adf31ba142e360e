import json

import numpy as np
import pytest
import xarray as xr

import wxgen

pytestmark = pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
NAN = np.nan


def test_every_real_record_is_read_to_its_figures(shared, real_record):
    for name, expected in json.loads((shared / "records" / "expected.json").read_text()).items():
        record = real_record(name, **expected["options"])
        assert record.step_seconds == {"1d": 86_400, "1h": 3600}[expected["step"]], name
        assert (record.count(), record.sum()) == pytest.approx(
            (expected["valid"], expected["total_mm"]), rel=0.01
        ), name
        assert record.max() == pytest.approx(expected["largest_mm"], rel=1e-6), name
        assert str(record.idxmax().values).startswith(expected.get("largest_on", "")), name


def test_annual_totals_are_refused_and_spurious_hours_named(shared):
    with pytest.raises(wxgen.InputError, match="annual totals"):
        wxgen.read_record(shared / "records" / "austin-annual.csv")
    with pytest.warns(
        wxgen.DataWarning, match=".*".join(f"2008-01-18 0{hour}:00" for hour in (2, 4, 5, 6, 9))
    ):
        assert wxgen.read_record(shared / "records" / "boston-hourly.csv", units="in").suspect == 5


FILES = {
    "NOAA daily CSV": (
        """STATION,NAME,LATITUDE,LONGITUDE,DATE,DAPR,MDPR,PRCP,PRCP_ATTRIBUTES
US1,"MILL, MA US",42.1,-71.5,2001-01-01,,,0.10,",,7"
US1,"MILL, MA US",42.1,-71.5,2001-01-02,,,0.00,"T,,7"
US1,"MILL, MA US",42.1,-71.5,2001-01-03,,,3.00,",O,7"
US1,"MILL, MA US",42.1,-71.5,2001-01-04,,,0.00,"P,,7"
US1,"MILL, MA US",42.1,-71.5,2001-01-05,2,1.00,,
US1,"MILL, MA US",42.1,-71.5,2001-01-06,,,0.50,",,7"
""",
        [2.54, 0, NAN, NAN, NAN, 12.7],
        {
            "station_name": "MILL, MA US",
            "latitude": 42.1,
            "traces": 1,
            "failed_checks": 1,
            "accumulated_mm": 25.4,
        },
    ),
    "NOAA hourly CSV": (
        """STATION,DATE,HPCP,Measurement Flag,Quality Flag
COOP:1,20010101 01:00,0,g,
COOP:1,20010101 03:00,0.1,,
COOP:1,20010101 04:00,999.99,[,
COOP:1,20010101 06:00,999.99,],
COOP:1,20010101 08:00,999.99,a,
COOP:1,20010101 10:00,0.5,A,
COOP:1,20010101 12:00,0.2,,
""",
        [0, 0, 2.54, NAN, NAN, NAN, 0, NAN, NAN, NAN, 0, 5.08],
        {"accumulated_mm": 12.7},
    ),
    "ECA&D": (
        """This is the blended series of station SPAIN, MOLINO (STAID: 12).

 STAID, SOUID,    DATE,   RR, Q_RR
    12,   100,20010101,   25,    0
    12,   100,20010102,  400,    1
    12,   101,20010103,-9999,    9
    12,   101,20010104,    0,    0
""",
        [2.5, NAN, NAN, 0],
        {"station_name": "SPAIN, MOLINO", "failed_checks": 1},
    ),
    "Australian Bureau of Meteorology": (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
        """Period over which rainfall was measured (days),Quality
IDCJAC0009,001,2001,01,01,1.2,1,N
IDCJAC0009,001,2001,01,02,0.0,,Y
IDCJAC0009,001,2001,01,03,9.0,2,Y
IDCJAC0009,001,2001,01,04,0.0,,Y
""",
        [1.2, NAN, NAN, 0],
        {"accumulated_mm": 9},
    ),
    "DWD daily": (
        "STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;eor\n 44;20010101; 9; 1.5; 6;eor\n 44;20010102; "
        "9;-999; 6;eor\n",
        [1.5, NAN],
        {"station": "44"},
    ),
    "DWD sub-daily": (
        "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;eor\n 44;2001010101; 9; 1.5; 1;eor\n "
        "44;2001010102; 9; 0.0; 0;eor\n",
        [1.5, 0],
        {"step_seconds": 3600},
    ),
    "KNMI": (
        """# STN      LON(east)   LAT(north)     ALT(m)  NAME
# 260:         5.180       52.100       1.90  De Molen
# RH       = Daily precipitation amount (in 0.1 mm) (-1 for <0.05 mm)
# STN,YYYYMMDD,   DR,   RH,  RHX

  260,20010101,   12,   25,    9
  260,20010102,    0,   -1,   -1
  260,20010103,     ,     ,
  260,20010104,    0,    0,    0
""",
        [2.5, 0, NAN, 0],
        {"station_name": "De Molen", "longitude": 5.18, "traces": 1},
    ),
    "Environment Canada": (
        '"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month","Day",'
        """"Total Rain (mm)","Total Precip (mm)","Total Precip Flag"
"-75.7","45.4","MILL","61","2001-01-01","2001","01","01","0.0","4.0","E"
"-75.7","45.4","MILL","61","2001-01-02","2001","01","02","0.0","0.0","T"
"-75.7","45.4","MILL","61","2001-01-03","2001","01","03","0.0","0.0","C"
"-75.7","45.4","MILL","61","2001-01-04","2001","01","04","7.0","7.0","A"
"-75.7","45.4","MILL","61","2001-01-05","2001","01","05","","","M"
""",
        [4, 0, NAN, NAN, NAN],
        {"station_name": "MILL", "latitude": 45.4, "accumulated_mm": 7},
    ),
    "SWAT+ .pcp": (
        "mill\nnbyr tstep lat lon elev\n1 0 42.0 -93.9 316\n2001 1 2.5\n2001 2 -99\n2001 4 0\n",
        [2.5, NAN, NAN, 0],
        {"elevation": 316},
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_each_agencys_flags_and_units_are_honoured(read, name):
    content, values, attrs = FILES[name]
    record = read(content)
    np.testing.assert_allclose(record, values)
    assert record.time[0] == np.datetime64("2001-01-01")
    assert {key: record.attrs[key] for key in ("format", *attrs)} == {"format": name, **attrs}


@pytest.mark.parametrize(
    ("written", "units", "depth"), [("25", "0.1mm", 2.5), ("2.5", "mm", 2.5), ("0.25", "in", 6.35)]
)
def test_noaas_units_follow_its_decimals_and_are_said(read, written, units, depth):
    with pytest.warns(wxgen.DataWarning, match=f"taken as {units},"):
        assert read(f"STATION,DATE,PRCP\nA,2001-01-01,{written}\nA,2001-01-02,0\n")[0] == depth


def test_units_that_contradict_noaas_decimals_are_warned_of(read):
    with pytest.warns(wxgen.DataWarning, match="look like 0.1mm"):
        read("STATION,DATE,PRCP\nA,2001-01-01,25\nA,2001-01-02,0\n", units="in")


def test_a_month_that_noaa_did_not_report_is_missing(read):
    lines = [
        "STATION,DATE,HPCP,Measurement Flag",
        *(f"A,2001{month}01 01:00,0.00,g" for month in ("01", "03", "04")),
    ]
    assert read("\n".join(lines)).isnull().sum() == 28 * 24


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
@pytest.mark.parametrize(
    ("units", "factor"),
    [("mm", 1), ("kg m-2 s-1", 21_600), ("kg/m2/s", 21_600), ("mm/day", 0.25), ("m", 1000), ("in/h", 152.4)],
)
def test_netcdf_units_calendars_and_bounds(tmp_path, calendar, units, factor):
    edges = xr.date_range("2004-02-28", periods=10, freq="6h", calendar=calendar)
    values = np.array([[0, 1, NAN, 2, 0, 0, 3, 0, 1]] * 2) / factor * [[5], [1]]
    dataset = xr.Dataset(
        {"wet": (("site", "time"), values, {"units": units, "standard_name": "precipitation_flux"})},
        {
            "time": ("time", edges[1:], {"bounds": "edges"}),
            "site": ["Upper", "Lower"],
            "lat": ("site", [1.0, 2.0]),
        },
    ).assign(edges=(("time", "side"), np.column_stack([edges[:-1], edges[1:]])))
    dataset.to_netcdf(tmp_path / "rain", encoding={"time": {"units": "hours since 1900-01-01"}})
    with pytest.raises(wxgen.InputError, match="Upper; Lower"):
        wxgen.read_record(tmp_path / "rain")
    record = wxgen.read_record(tmp_path / "rain", station="Lower")
    np.testing.assert_allclose(record, values[1] * factor)
    np.testing.assert_array_equal(record.time, edges[:-1])
    assert record.latitude == 2
