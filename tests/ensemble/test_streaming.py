import time

import dask
import dask.array as da
import distributed
import numpy as np
import xarray as xr

import wxgen
from tests.models import CHAIN
from wxgen.ensemble.streaming import stream


def test_without_overlap_nothing_is_computed_while_the_caller_works():
    begun = []
    with dask.config.set(num_workers=1):
        blocks = stream(
            da.arange(3, chunks=1), lambda _, origin: begun.append(origin), label="", batch=1, overlap=False
        )
        for count, _ in enumerate(blocks, 1):
            time.sleep(0.05)
            assert len(begun) == count


def test_a_summary_goes_from_one_netcdf_file_to_another(tmp_path):
    """The netCDF library fails or crashes if one thread reads while another writes."""
    ensemble = wxgen.simulate(CHAIN, years=30, members=600, seed=1)
    with xr.open_dataset(wxgen.write(ensemble, tmp_path / "rain.nc"), chunks={"realization": 5}) as stored:
        path = wxgen.write(wxgen.summarize(stored, by="month"), tmp_path / "summary.nc")
    with wxgen.open_ensemble(path) as summary:
        np.testing.assert_array_equal(summary.total, wxgen.summarize(ensemble, by="month").total)


def test_work_goes_to_a_client_that_is_current_but_not_the_default():
    options = {"processes": False, "n_workers": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.Client(set_as_default=False, protocol="tcp://", **options) as client:
        expected = list(client.nthreads())
        with client.as_current():
            workers = stream(da.arange(1), lambda *_: distributed.get_worker().address, label="")
            assert list(workers) == expected
