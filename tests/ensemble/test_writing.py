import netCDF4
import numpy as np
import pytest
import xarray as xr

import wxgen
from tests.models import CHAIN, PULSES


@pytest.mark.parametrize(
    "options",
    [
        {"years": 5, "members": 70},
        {"years": 9, "members": 5, "chunks": {"realization": 2, "time": 700}, "calendar": "noleap"},
        {"years": 2, "members": 3, "step": "30min"},
        {"years": 3, "start_year": 1400},
    ],
)
def test_stock_xarray_reads_back_what_was_written(options, tmp_path):
    ensemble = wxgen.simulate(PULSES, seed=2**64 - 1, **options)
    path = wxgen.write(ensemble, tmp_path / "rain.nc")
    with xr.open_dataset(path, decode_times=xr.coders.CFDatetimeCoder(time_unit="s")) as stored:
        xr.testing.assert_identical(stored.set_coords("time_bnds"), ensemble)
    with wxgen.open_ensemble(path) as stored:
        xr.testing.assert_identical(stored, ensemble)
    assert [file.name for file in tmp_path.iterdir()] == ["rain.nc"]


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
def test_years_past_9999_are_written_as_plain_numbers(calendar, tmp_path):
    ensemble = wxgen.simulate(CHAIN, years=12_345, seed=1, calendar=calendar)
    path = wxgen.write(ensemble, tmp_path / "rain.nc")
    with netCDF4.Dataset(path) as file:
        time = file["time"]
        assert netCDF4.num2date(time[-1], time.units, time.calendar).timetuple()[:3] == (14_345, 12, 31)
        np.testing.assert_array_equal(file["time_bnds"][:], np.add.outer(np.arange(len(time)), [0, 1]))
        np.testing.assert_array_equal(file["pr"][:], ensemble.pr)
    assert path.stat().st_size < ensemble.pr.nbytes / 3
    assert wxgen.verify(path).years == 12_345


def test_a_selection_is_written_with_the_users_own_variables(tmp_path):
    part = wxgen.simulate([CHAIN, PULSES], years=4, members=6, seed=1).isel(
        realization=[1, 4], time=slice(40, 900)
    )
    part["weight"] = ("realization", [0.25, 0.75])
    part["doubled"] = 2 * part.pr
    with wxgen.open_ensemble(wxgen.write(part, tmp_path / "part.nc")) as stored:
        xr.testing.assert_identical(stored, part)


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    path = tmp_path / "rain.nc"
    path.write_text("earlier")
    ensemble = wxgen.simulate(CHAIN, years=2, members=3, seed=1)
    with pytest.raises(wxgen.InputError, match="already exists"):
        wxgen.write(ensemble, path)

    def fail(block):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wxgen.write(
            ensemble.copy(data={"pr": ensemble.pr.data.map_blocks(fail, meta=ensemble.pr.data._meta)}),
            path,
            overwrite=True,
        )
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_progress_is_shown_on_a_terminal_only(tmp_path, capsys, monkeypatch):
    ensemble = wxgen.simulate(CHAIN, years=2, seed=1)
    wxgen.write(ensemble, tmp_path / "quiet.nc")
    assert capsys.readouterr().err == ""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    wxgen.write(ensemble, tmp_path / "shown.nc")
    assert "Writing" in capsys.readouterr().err


def test_a_truncated_file_is_refused(tmp_path):
    path = wxgen.write(wxgen.simulate(CHAIN, years=50, seed=1), tmp_path / "rain.nc")
    path.write_bytes(path.read_bytes()[:-5000])
    with pytest.raises(wxgen.InputError, match="not a complete"):
        wxgen.verify(path)


def test_rain_in_the_other_byte_order_is_written_as_the_same_numbers(tmp_path):
    ensemble = wxgen.simulate(CHAIN, years=2, seed=1).compute()
    swapped = ensemble.assign(pr=ensemble.pr.astype(ensemble.pr.dtype.newbyteorder()))
    with wxgen.open_ensemble(wxgen.write(swapped, tmp_path / "rain.nc")) as stored:
        np.testing.assert_array_equal(stored.pr, ensemble.pr)


def test_a_single_step_is_refused_plainly(tmp_path):
    with pytest.raises(wxgen.InputError, match=r"no pr\(realization, time\)"):
        wxgen.write(wxgen.simulate(CHAIN, years=1, seed=1).isel(time=3), tmp_path / "rain.nc")
