"""One writer for each output, inputs that are left alone, and runs that can always be resumed."""

import os
import shutil
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import wxgen
from tests.cli.test_failures import same_bits, start, wait_for
from tests.ensemble.test_zarr import many_chunks
from tests.models import CHAIN, STORMS
from wxgen.common import locks
from wxgen.ensemble import zarr_store


@contextmanager
def halted(write):
    """`write(ensemble)` runs in a thread, and stands still at its first rain until the block ends."""
    begun, resumed, ensemble = threading.Event(), threading.Event(), wxgen.simulate(CHAIN, years=3, seed=1)

    def wait(block):
        begun.set()
        assert resumed.wait(120)
        return block

    slow = ensemble.copy(data={"pr": ensemble.pr.data.map_blocks(wait, meta=ensemble.pr.data._meta)})
    writer = threading.Thread(target=write, args=(slow,))
    writer.start()
    try:
        assert begun.wait(120)
        yield ensemble
    finally:
        resumed.set()
        writer.join()


@pytest.mark.parametrize("flags", ["", "--overwrite", "--overwrite --summary year"])
@pytest.mark.parametrize("name", ["r.nc", "r.zarr"])
def test_a_second_writer_is_refused_and_the_first_is_unharmed(cli, name, flags):
    with halted(lambda rain: wxgen.write(rain, name)) as ensemble:
        rival = cli(f"simulate model.toml --years 3 --seed 2 {flags} -o", Path(name).absolute())
    assert (rival.status, "another run is writing" in rival.err, rival.out) == (2, True, "")
    assert wxgen.open_ensemble(name).equals(ensemble)
    assert {path.name for path in Path().iterdir()} == {name, "model.toml", "gauge.csv"}


@pytest.mark.parametrize(
    ("write", "line"),
    [
        (lambda rain: wxgen.export(rain, "csv", "out"), "export other.nc --to swmm -o out"),
        (lambda rain: wxgen.report(rain, "r.html"), "report other.nc -o r.html"),
        (lambda rain: wxgen.write(rain, "job/ensemble.nc"), "run model.toml --out job"),
        (lambda rain: wxgen.write(rain, "x"), "fit gauge.csv -o x"),
        (lambda rain: wxgen.write(rain, "x"), "perturb model.toml --total 2 -o x"),
        (lambda rain: wxgen.write(rain, "x.png"), "inspect gauge.csv --plot x.png"),
    ],
)
@pytest.mark.filterwarnings("ignore::wxgen.DataWarning")
def test_every_command_respects_another_writer(cli, write, line):
    wxgen.write(wxgen.simulate(CHAIN, years=3, seed=2), "other.nc")
    with halted(write):
        rival = cli(f"{line} --overwrite")
    assert (rival.status, "another run is writing" in rival.err) == (2, True)
    assert not list(Path().rglob("*.lock"))


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["r.nc", "r.zarr"])
def test_a_lock_holds_between_processes_and_dies_with_its_own(cli, name):
    line = f"simulate model.toml -o {name} --members 3 --seed 7 --overwrite"
    with start(f"simulate model.toml -o {name} --members 100000 --seed 1") as process:
        wait_for(lambda: list(Path().glob("*.partial")))
        rival = cli(line)
        process.kill()
    assert rival.status == 2
    assert cli(line).status == 0
    same_bits(name, members=3)
    assert not list(Path().glob(".*"))


def test_a_worker_that_outlives_its_run_writes_nothing_into_the_next(tmp_path, monkeypatch):
    path, tasks = tmp_path / "r.zarr", []

    def stop(*task):
        tasks.append(task)
        raise KeyboardInterrupt

    for seed in (1, 2):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(zarr_store, "_store_chunk", stop)
            wxgen.write(many_chunks(members=1, seed=seed), path, overwrite=True)
    with pytest.raises(wxgen.InputError, match="does not find this run"):
        zarr_store._store_chunk(*tasks[0])
    wxgen.write(many_chunks(members=1, seed=2), path, resume=True)
    assert wxgen.open_ensemble(path).equals(many_chunks(members=1, seed=2))


@pytest.mark.parametrize("flag", ["", "--overwrite"])
def test_run_keeps_the_model_file_that_is_its_input(cli, flag):
    Path("job").mkdir()
    text = f"# My own words.\n{CHAIN.to_toml()}"
    Path("job/model.toml").write_text(text)
    assert cli(f"run job/model.toml --out ./job --years 5 --members 2 --seed 1 {flag}").status == 0
    assert Path("job/model.toml").read_text() == text
    assert wxgen.models_of("job/ensemble.nc") == CHAIN


@pytest.mark.parametrize(
    ("source", "copy", "line"),
    [
        ("gauge.csv", "job/report.html", "run job/report.html --out job"),
        ("model.toml", "r.zarr/mine.toml", "simulate r.zarr/mine.toml -o r.zarr"),
        ("model.toml", "r.zarr.partial/mine.toml", "simulate r.zarr.partial/mine.toml -o r.zarr"),
        ("r.nc", "out/rain.parquet", "export out/rain.parquet --to parquet -o out"),
    ],
)
def test_no_command_replaces_its_input(cli, source, copy, line):
    for name in ("r.nc", "r.zarr"):
        wxgen.write(wxgen.simulate(CHAIN, years=2, seed=1), name)
    Path(copy).parent.mkdir(exist_ok=True)
    shutil.copy(source, copy)
    assert cli(f"{line} --overwrite").status == 2
    assert Path(copy).read_bytes() == Path(source).read_bytes()


def test_a_report_does_not_replace_its_ensemble(tmp_path):
    path = wxgen.write(wxgen.simulate(CHAIN, years=2, seed=1), tmp_path / "r.nc")
    with pytest.raises(wxgen.InputError, match="both an input and the output"):
        wxgen.report(path, path, overwrite=True)


def test_resuming_a_finished_run_without_its_seed_changes_nothing(cli):
    line = "simulate model.toml -o r.zarr --years 5 --resume"
    first = cli(line)
    before = Path("r.zarr/pr/0.0").stat().st_mtime_ns
    again = cli(line)
    assert (again.status, again.out) == (0, first.out.replace("Wrote", "Already finished"))
    assert Path("r.zarr/pr/0.0").stat().st_mtime_ns == before
    other = cli(f"{line} --members 2")
    assert (other.status, "another, finished run" in other.err) == (2, True)
    assert cli(f"{line} --members 2 --overwrite").status == 0


def test_a_run_begun_over_an_older_store_is_resumed_without_asking_again(cli, monkeypatch):
    wxgen.write(wxgen.simulate(STORMS, years=2, seed=1), "r.zarr")

    def stop(*_):
        raise OSError

    with monkeypatch.context() as patch:
        patch.setattr(zarr_store, "publish", stop)
        assert cli("simulate model.toml -o r.zarr --years 5 --seed 9 --overwrite").status == 2
    assert cli("simulate model.toml -o r.zarr --years 5 --resume").status == 0
    np.testing.assert_array_equal(wxgen.open_ensemble("r.zarr").pr, wxgen.simulate(CHAIN, years=5, seed=9).pr)


@pytest.mark.parametrize(
    "change",
    [
        lambda rain: rain.isel(realization=[0, 2, 1, 3]),
        lambda rain: rain.assign_coords(realization=[0, 5, 6, 3]),
        lambda rain: rain.assign(pr=rain.pr.where(rain.realization != 1, 2 * rain.pr)),
    ],
    ids=["reordered", "renumbered", "one member scaled"],
)
def test_a_store_that_differs_only_in_its_middle_is_not_taken_for_this_run(change, tmp_path):
    path = wxgen.write(many_chunks(members=4), tmp_path / "r.zarr")
    wxgen.write(change(many_chunks(members=4)), path, resume=True, overwrite=True)
    assert wxgen.open_ensemble(path).equals(change(many_chunks(members=4)))


def test_a_store_that_has_lost_a_chunk_is_not_finished(tmp_path):
    path = wxgen.write(many_chunks(members=3), tmp_path / "r.zarr")
    (path / "pr" / "1.0").unlink()
    with pytest.raises(wxgen.InputError, match="damaged"):
        wxgen.write(many_chunks(members=3), path, resume=True)


def test_a_rival_that_finishes_just_before_the_lock_is_taken_is_not_replaced(tmp_path, monkeypatch):
    path, lock = tmp_path / "model.toml", locks._lock_without_waiting
    monkeypatch.setattr(locks, "_lock_without_waiting", lambda each: (path.write_text("rival"), lock(each)))
    with pytest.raises(wxgen.InputError, match="already exists"):
        CHAIN.save(path, overwrite=False)
    assert path.read_text() == "rival"


@pytest.mark.skipif(os.name != "posix", reason="Windows removes no open file")
def test_a_lock_on_a_file_that_its_last_holder_has_removed_is_taken_again(tmp_path, monkeypatch):
    path, lock, tries = tmp_path / ".lock", locks._lock_without_waiting, []

    def after_a_removal(descriptor):
        if not tries:
            path.unlink()
        tries.append(lock(descriptor))

    monkeypatch.setattr(locks, "_lock_without_waiting", after_a_removal)
    with locks.locked(path, tmp_path), path.open() as rival, pytest.raises(BlockingIOError):
        lock(rival.fileno())
