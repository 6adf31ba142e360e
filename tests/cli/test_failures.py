"""Real processes, real signals and a real cluster, all on this machine's loopback."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import wxgen
from tests.models import CHAIN

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

BIG = "--years 100 --members 1500 --seed 7"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def same_bits(path, **options):
    with wxgen.open_ensemble(path) as stored:
        expected = wxgen.simulate(CHAIN, **{"years": 100, "members": 1500, "seed": 7, **options})
        np.testing.assert_array_equal(
            stored.pr.values.view(np.uint32),
            expected.pr.compute(scheduler="synchronous").values.view(np.uint32),
        )


def start(line, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "wxgen", *line.split()], stderr=subprocess.PIPE, text=True, **options
    )


def test_a_killed_and_resumed_run_equals_an_uninterrupted_one(cli):
    with start(f"simulate model.toml -o rain.zarr {BIG} --scheduler synchronous") as process:
        wait_for(lambda: list(Path("rain.zarr.partial/pr").glob("[0-9].0")))
        process.kill()
    assert not Path("rain.zarr").exists()
    assert cli("simulate model.toml -o rain.zarr --years 100 --members 1500 --seed 8 --resume").status == 2
    assert cli("simulate model.toml -o rain.zarr --years 100 --members 1500 --resume").status == 0
    same_bits("rain.zarr")


@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_the_earlier_file_and_none_that_passes_for_complete(cli, stop, status):
    Path("rain.nc").write_text("earlier")
    line = "simulate model.toml -o rain.nc --members 100000 --overwrite"
    with start(line, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        wait_for(lambda: any(path.stat().st_size > 5e6 for path in Path().glob("*.partial")))
        process.send_signal(getattr(signal, stop))
        assert "Traceback" not in process.stderr.read()
    assert (process.returncode, Path("rain.nc").read_text()) == (status, "earlier")
    assert [cli("verify", path).status for path in Path().glob("*.partial")] == [2] * (stop == "SIGKILL")


@pytest.mark.parametrize("name", ["rain.nc", "rain.zarr"])
def test_a_disk_that_fills_gets_a_message_and_leaves_no_output(cli, name):
    import resource

    with start(
        f"simulate model.toml -o {name} {BIG}",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2**21,) * 2),
    ) as process:
        said = process.stderr.read()
    assert (process.returncode, said.count("\n")) == (2, 1), said
    assert f"cannot write {name}" in said
    assert not list(Path().glob("rain.nc*"))
    assert not Path("rain.zarr").exists()


@pytest.fixture(scope="module")
def cluster():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as started:
        yield started


def test_worker_processes_write_the_same_bits_as_one_thread(cli, cluster):
    for name in ("rain.nc", "rain.zarr"):
        assert (
            cli(
                f"simulate model.toml -o {name} --members 300 --seed 7 --scheduler", cluster.scheduler_address
            ).status
            == 0
        )
        same_bits(name, members=300)
        assert cli(f"verify {name} --scheduler", cluster.scheduler_address).status == 0
    assert (
        cli(
            "simulate model.toml -o years.nc --members 300 --seed 7 --summary year --scheduler",
            cluster.scheduler_address,
        ).status
        == 0
    )
    assert wxgen.open_ensemble("years.nc").equals(wxgen.summarize("rain.nc"))


def test_killing_a_worker_mid_run_changes_nothing(cli, cluster):
    with Client(cluster, set_as_default=False) as client:
        victim, written = next(iter(client.run(os.getpid).values())), []

    def kill():
        wait_for(lambda: list(Path("rain.zarr.partial/pr").glob("[0-9]*")))
        os.kill(victim, signal.SIGKILL)
        written.append(Path("rain.zarr").exists())

    killer = threading.Thread(target=kill)
    killer.start()
    assert cli(f"simulate model.toml -o rain.zarr {BIG} --scheduler", cluster.scheduler_address).status == 0
    killer.join()
    assert written == [False]
    same_bits("rain.zarr")
