import numpy as np
import pandas as pd
import pytest
import xarray as xr

import wxgen

DAYS = pd.date_range("2001-01-01", periods=60)
RAIN = np.arange(60.0) % 3


def test_dates_come_from_the_coordinate_and_not_from_another_variable_of_times(tmp_path):
    record = xr.Dataset({"pr": ("time", RAIN, {"units": "mm"})}, {"time": DAYS})
    record.assign(entered=("time", DAYS + pd.Timedelta(days=45))).to_netcdf(tmp_path / "gauge.nc")
    np.testing.assert_array_equal(wxgen.read_record(tmp_path / "gauge.nc").time, DAYS)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_missing_code_is_matched_as_written_in_a_file_of_metres(dtype, tmp_path):
    metres = np.where(np.arange(60) == 5, 99.9, RAIN / 1000).astype(dtype)
    xr.Dataset({"pr": ("time", metres, {"units": "m"})}, {"time": DAYS}).to_netcdf(tmp_path / "gauge.nc")
    record = wxgen.read_record(tmp_path / "gauge.nc", missing=[99.9])
    np.testing.assert_allclose(record, np.where(np.arange(60) == 5, np.nan, RAIN), rtol=1e-6)


def test_the_only_station_does_not_stand_in_for_the_one_asked_for(tmp_path):
    record = xr.Dataset({"pr": (("site", "time"), [RAIN], {"units": "mm"})}, {"time": DAYS, "site": ["Ayr"]})
    record.to_netcdf(tmp_path / "gauge.nc")
    assert wxgen.read_record(tmp_path / "gauge.nc", station="ayr").attrs["station_name"] == "Ayr"
    with pytest.raises(wxgen.InputError, match="no station 'Oban', only Ayr"):
        wxgen.read_record(tmp_path / "gauge.nc", station="Oban")
