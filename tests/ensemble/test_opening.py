import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import psutil
import pytest
import xarray as xr

import wxgen
from tests.models import CHAIN, STORMS, chain
from wxgen.ensemble.stored import Source

NAMES = ["rain.nc", "rain.zarr"]


def small(**options):
    return wxgen.simulate(CHAIN, **{"years": 20, "members": 4, "seed": 1, **options})


def damage(path):
    if path.is_dir():
        (path / "pr" / "0.0").write_bytes(b"not a chunk")
        return
    with h5py.File(path) as file:
        offset = file["pr"].id.get_chunk_info(0).byte_offset
    with path.open("r+b") as file:
        file.seek(offset + 100)
        file.write(bytes(2000))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "use",
    [
        lambda path: wxgen.verify(path),
        lambda path: wxgen.open_ensemble(path).load(),
        lambda path: wxgen.export(path, "csv", path.with_name("out")),
        lambda path: wxgen.write(wxgen.open_ensemble(path), path.with_name("copy.nc")),
        lambda path: wxgen.write(wxgen.summarize(path), path.with_name("summary.nc")),
    ],
    ids=["verify", "load", "export", "copy", "summary"],
)
def test_a_damaged_chunk_is_named_as_such(use, name, tmp_path):
    damage(path := wxgen.write(small(), tmp_path / name))
    with pytest.raises(wxgen.InputError, match=f"{name} is damaged"):
        use(path)
    assert [each.name for each in tmp_path.iterdir()] == [name]


def test_an_opened_file_is_not_kept_open(tmp_path):
    paths = [
        wxgen.write(small(), tmp_path / "rain.nc"),
        wxgen.write(wxgen.summarize(small()), tmp_path / "s.nc"),
    ]
    opened = [wxgen.open_ensemble(path) for path in paths]
    assert float(opened[0].pr.sum()) == pytest.approx(float(opened[1].total.sum()), rel=1e-5)
    assert not {each.path for each in psutil.Process().open_files()} & set(map(str, paths))


@pytest.mark.parametrize("name", NAMES)
def test_a_file_replaced_after_opening_is_not_read_as_the_first(name, tmp_path):
    first = wxgen.open_ensemble(wxgen.write(small(), tmp_path / name))
    wxgen.write(first.isel(realization=[1, 2]), tmp_path / name, overwrite=True)
    assert wxgen.open_ensemble(tmp_path / name).equals(small().isel(realization=[1, 2]))
    with pytest.raises(wxgen.InputError, match="replaced after it was opened"):
        first.load()


@pytest.mark.parametrize("name", NAMES)
def test_any_selection_reads_the_right_values_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored, rain = wxgen.open_ensemble(wxgen.write(small(), name)).pr, small().pr.values
    monkeypatch.chdir(tmp_path.parent)
    for key in (np.s_[2, 7], np.s_[1, 90:5:-3], np.s_[::-1, 4], np.s_[[3, 0], 5:9], np.s_[:, 5:5]):
        np.testing.assert_array_equal(stored[key], rain[key])


def test_a_packed_copy_with_gaps_is_decoded(tmp_path):
    gappy = small().compute()
    gappy.pr.values[0, 3] = np.nan
    packing = {"pr": {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -1}}
    gappy.to_netcdf(tmp_path / "packed.nc", format="NETCDF3_64BIT", encoding=packing)
    np.testing.assert_allclose(wxgen.open_ensemble(tmp_path / "packed.nc").pr, gappy.pr, atol=0.0051)


def test_the_netcdf_library_is_never_given_a_path_that_it_misreads_on_windows(tmp_path, monkeypatch):
    original, folder = netCDF4.Dataset, tmp_path / "Görlitz 雨"

    class AsOnWindows(type):
        def __call__(cls, path, *arguments, **options):
            assert os.fspath(path).isascii()
            return original(path, *arguments, **options)

        def __instancecheck__(cls, instance):
            return isinstance(instance, original)

    monkeypatch.setattr(netCDF4, "Dataset", AsOnWindows("Dataset", (), {}))
    ensemble = small(members=1)
    path = wxgen.write(ensemble, folder / "rain.nc")
    xr.testing.assert_identical(wxgen.open_ensemble(path), ensemble)
    summary = wxgen.write(wxgen.summarize(path), folder / "summary.nc")
    assert wxgen.open_ensemble(summary).equals(wxgen.summarize(ensemble))
    np.testing.assert_array_equal(wxgen.read_record(path), ensemble.pr[0])
    (folder / "text.nc").write_text("not NetCDF")
    with pytest.raises(wxgen.InputError, match="not a complete"):
        wxgen.open_ensemble(folder / "text.nc")


@pytest.mark.parametrize("older", [False, True])
def test_models_of_gives_all_of_each_scenarios_models_whichever_members_are_kept(older, tmp_path):
    named = {"one": CHAIN, "five": [chain(0.1 * k, 0.5) for k in range(1, 6)], "two": [STORMS, CHAIN]}
    ensemble = wxgen.simulate(named, years=1, members=3, seed=1)
    if older:
        assert json.loads(ensemble.attrs.pop("first_model_of_scenario")) == [0, 1, 6]
    stored = wxgen.open_ensemble(wxgen.write(ensemble, tmp_path / "rain.nc"))
    assert wxgen.models_of(stored) == named
    assert wxgen.models_of(stored.isel(realization=[2])) == named
    for name, models in named.items():
        assert wxgen.models_of(stored.sel(scenario=name, realization=[1, 2])) == models
        assert wxgen.models_of(stored.sel(scenario=name, drop=True)) == models


def test_scenarios_with_one_label_are_refused_rather_than_one_dropped():
    both = wxgen.simulate({"a": CHAIN, "b": STORMS}, years=1, seed=1).assign_coords(scenario=["a", "a"])
    for use in (wxgen.models_of, wxgen.verify, wxgen.summarize):
        with pytest.raises(wxgen.InputError, match="same label"):
            use(both)


def test_a_missing_or_negative_step_is_not_wet_and_leaves_no_maximum():
    ensemble = wxgen.simulate(chain(0, 0), years=3, seed=1).compute()
    ensemble.pr.values[0, [3, 4, 400, 401, 800]] = [np.nan, 2, -1, 5, 7]
    summary = wxgen.summarize(ensemble).isel(realization=0)
    assert summary.wet_steps.values.tolist() == [1, 1, 1]
    np.testing.assert_array_equal(summary.maximum, [np.nan, np.nan, 7])
    assert np.isnan(summary.total[0])


def test_a_file_of_scenarios_is_read_while_xarray_holds_it_and_threads_write(tmp_path):
    """Either could crash the netCDF library, and with it this process."""
    wxgen.write(wxgen.simulate({"a": CHAIN, "b": STORMS}, years=3, members=2, seed=1), tmp_path / "both.nc")
    script = """
import concurrent.futures, wxgen, xarray
held = xarray.open_dataset("both.nc")
for _ in range(3):
    assert (wxgen.open_ensemble("both.nc").pr.values == held.pr.values).all()
with concurrent.futures.ThreadPoolExecutor(3) as threads:
    list(threads.map(lambda number: wxgen.write("both.nc", f"{number}.nc"), range(12)))
"""
    source = {**os.environ, "PYTHONPATH": str(Path(wxgen.__file__).parents[1])}
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=source, capture_output=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("summary", [False, True])
def test_an_absent_zarr_chunk_or_one_changed_bit_is_damage(summary, tmp_path):
    name, written = ("total", wxgen.summarize(small())) if summary else ("pr", small())
    path = wxgen.write(written, tmp_path / "rain.zarr")
    chunk = path / name / "0.0"
    sound = chunk.read_bytes()
    for place in np.linspace(20, len(sound) - 1, 10).astype(int):
        chunk.write_bytes(sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1 :])
        with pytest.raises(wxgen.InputError, match="damaged"):
            wxgen.open_ensemble(path).load()
    chunk.unlink()
    with pytest.raises(wxgen.InputError, match="absent"):
        wxgen.open_ensemble(path).load()


def test_one_member_is_read_without_the_rest_of_its_chunk(tmp_path, monkeypatch):
    stored, shapes, read = wxgen.open_ensemble(wxgen.write(small(), tmp_path / "rain.nc")), [], Source.read
    monkeypatch.setattr(Source, "read", lambda *given: shapes.append((found := read(*given)).shape) or found)
    stored.pr.isel(realization=2).load()
    assert shapes == [(1, stored.sizes["time"])]
