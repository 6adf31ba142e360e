import shutil

import numpy as np
import pytest
import xarray as xr

import wxgen
from tests.models import CHAIN, PULSES, STORMS
from wxgen.ensemble import zarr_store


@pytest.mark.parametrize(
    "options",
    [
        {"members": 70, "chunks": {"realization": 35}},
        {"step": "1h", "calendar": "noleap", "chunks": {"time": 9000}},
    ],
)
def test_stock_xarray_reads_back_the_store(options, tmp_path):
    ensemble = wxgen.simulate(PULSES, years=5, seed=2**64 - 1, **options)
    path = wxgen.write(ensemble, tmp_path / "rain.zarr")
    xr.testing.assert_identical(
        xr.open_zarr(path, decode_times=xr.coders.CFDatetimeCoder(time_unit="s")).set_coords("time_bnds"),
        ensemble,
    )
    xr.testing.assert_identical(wxgen.open_ensemble(path), ensemble)
    assert wxgen.verify(path).passed
    assert [each.name for each in tmp_path.iterdir()] == ["rain.zarr"]


def many_chunks(model=CHAIN, **options):
    return wxgen.simulate(
        model, **{"years": 100, "members": 12, "seed": 1, "chunks": {"realization": 1}, **options}
    )


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """A run stopped at its ninth chunk, which was to replace an earlier store."""
    path = wxgen.write(wxgen.simulate(STORMS, years=2, seed=1), tmp_path / "rain.zarr")
    store = zarr_store._store_chunk

    def stop(folder, block, origin):
        if origin[0] >= 8:
            raise KeyboardInterrupt
        store(folder, block, origin)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(zarr_store, "_store_chunk", stop)
        patch.setattr(zarr_store, "_BLOCKS_A_THREAD", 1)
        wxgen.write(many_chunks(), path, overwrite=True)
    return path


def test_an_interrupted_run_cannot_be_opened_and_leaves_the_earlier_store(interrupted):
    assert wxgen.open_ensemble(interrupted).equals(wxgen.simulate(STORMS, years=2, seed=1))
    with pytest.raises(wxgen.InputError, match="not a complete Zarr"):
        wxgen.open_ensemble(f"{interrupted}.partial")


def test_resuming_finishes_the_run_without_writing_finished_chunks_again(interrupted):
    shutil.rmtree(interrupted)
    with pytest.raises(wxgen.InputError, match="--resume"):
        wxgen.write(many_chunks(), interrupted)
    first = (zarr_store.unfinished(interrupted) / "pr" / "0.0").stat()
    for _ in range(2):
        wxgen.write(many_chunks(), interrupted, resume=True)
    assert (interrupted / "pr" / "0.0").stat().st_mtime_ns == first.st_mtime_ns
    xr.testing.assert_identical(wxgen.open_ensemble(interrupted), many_chunks())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seed": 2}, "seed"),
        ({"model": STORMS}, "model"),
        ({"years": 99}, "period"),
        ({"members": 13}, "number"),
    ],
)
def test_another_run_cannot_resume_it(interrupted, options, cause):
    with pytest.raises(wxgen.InputError, match=f"begun with another {cause}"):
        wxgen.write(many_chunks(**options), interrupted, resume=True, overwrite=True)
    assert zarr_store.unfinished_plan(interrupted)


def test_a_folder_of_other_things_is_never_replaced(tmp_path):
    (tmp_path / "mine.zarr").mkdir()
    (tmp_path / "mine.zarr" / "thesis.txt").write_text("years of work")
    with pytest.raises(wxgen.InputError, match="not a Zarr store"):
        wxgen.write(many_chunks(), tmp_path / "mine.zarr", overwrite=True)


@pytest.mark.parametrize("name", ["rain.nc", "rain.zarr"])
def test_a_job_too_large_for_the_disk_is_refused_with_its_size(name, tmp_path):
    ensemble = wxgen.simulate(STORMS, years=1_000_000, members=100_000, seed=1, chunks={"time": 146_097 * 50})
    with pytest.raises(wxgen.InputError, match=r"would take about \d\d\.?\d? TB"):
        wxgen.write(ensemble, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["summary.nc", "summary.zarr"])
@pytest.mark.parametrize(("by", "rule"), [("year", "YS"), ("month", "MS")])
def test_summaries_are_xarrays_resampling_and_are_written(by, rule, name, tmp_path):
    ensemble = wxgen.simulate(
        [PULSES, STORMS], years=7, members=3, seed=1, step="6h", chunks={"time": 3000, "realization": 2}
    )
    summary, periods = wxgen.summarize(ensemble, by=by), ensemble.pr.compute().resample(time=rule)
    for found, expected in (
        ("total", periods.sum()),
        ("maximum", periods.max()),
        ("wet_steps", periods.map(lambda rain: (rain > 0).sum("time"))),
    ):
        np.testing.assert_allclose(
            summary[found].values.reshape(3, -1), expected.transpose(..., "time"), rtol=1e-5
        )
    with wxgen.open_ensemble(wxgen.write(summary, tmp_path / name)) as stored:
        xr.testing.assert_identical(stored, summary)
        with pytest.raises(wxgen.InputError, match="a summary"):
            wxgen.verify(stored)


def test_the_graph_for_a_billion_years_is_one_layer_that_holds_no_task_yet():
    rain = wxgen.simulate(CHAIN, years=1_000_000, members=1000, seed=1).pr.data
    assert len(rain.dask.layers) == 1
    assert not rain.dask.layers[rain.name].is_materialized()


@pytest.mark.parametrize(("value", "dtype"), [(np.nan, "f4"), (0, "f4"), (0, "i2")])
def test_a_chunk_of_nothing_but_gaps_or_dry_days_counts_as_written(value, dtype, tmp_path):
    ensemble = many_chunks(members=3)
    ensemble["pr"] = ensemble.pr.where(ensemble.realization != 1, value).astype(dtype)
    path = wxgen.write(ensemble, tmp_path / "rain.zarr")
    assert (path / "pr" / "1.0").is_file()
    xr.testing.assert_equal(wxgen.open_ensemble(path), ensemble)


def test_a_summary_stores_its_zeros_since_counts_have_no_fill_value(tmp_path):
    ensemble = many_chunks(members=1)
    path = wxgen.write(wxgen.summarize(ensemble.assign(pr=0 * ensemble.pr)), tmp_path / "summary.zarr")
    assert (path / "wet_steps" / "0.0").is_file()


@pytest.mark.parametrize(
    "other",
    [
        lambda both: both.isel(scenario=1, realization=[0, 1]),
        lambda both: both.isel(scenario=0, realization=[2, 3]),
        lambda both: both.assign(pr=both.pr.copy(data=2 * both.pr.data)).isel(scenario=0, realization=[0, 1]),
    ],
    ids=["scenario", "members", "scaled"],
)
def test_a_finished_store_of_other_rain_from_the_same_seed_is_not_taken_for_this_run(other, tmp_path):
    both = wxgen.simulate({"chain": CHAIN, "storms": STORMS}, years=3, members=4, seed=1)
    path = wxgen.write(both.isel(scenario=0, realization=[0, 1]), tmp_path / "rain.zarr")
    with pytest.raises(wxgen.InputError, match="already exists"):
        wxgen.write(other(both), path, resume=True)


def test_a_replaced_store_is_not_confused_with_rain_kept_from_the_earlier_one(tmp_path):
    first, second = many_chunks(members=2), many_chunks(members=2, seed=2)
    kept = wxgen.open_ensemble(wxgen.write(first, tmp_path / "rain.zarr")).persist()
    fresh = wxgen.open_ensemble(wxgen.write(second, tmp_path / "rain.zarr", overwrite=True))
    np.testing.assert_array_equal(fresh.pr - kept.pr, second.pr - first.pr)


def test_a_copy_from_netcdf_can_be_resumed(tmp_path, monkeypatch):
    source = wxgen.write(many_chunks(members=2), tmp_path / "rain.nc")

    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(zarr_store, "publish", stop)
        wxgen.write(wxgen.open_ensemble(source), tmp_path / "rain.zarr")
    path = wxgen.write(wxgen.open_ensemble(source), tmp_path / "rain.zarr", resume=True)
    xr.testing.assert_equal(wxgen.open_ensemble(path), many_chunks(members=2))
