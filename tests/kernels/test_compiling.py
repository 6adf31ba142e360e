import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from llvmlite import binding

import wxgen
from tests.kernels.test_stream import year_of

DIGEST = """
import hashlib, wxgen
chain = wxgen.example("boston")
storms = wxgen.example("boston-storms").replace(wetness=chain.wetness)
network = wxgen.load_model("tests/stability/format-1-network.toml")
for model, step in ((chain, "1D"), (wxgen.example("boston-plain"), "1D"), (storms, "1h"), (network, "1h")):
    for values in wxgen.simulate(model, years=40, members=3, seed=5, step=step).values():
        print(hashlib.sha256(values.values.tobytes()).hexdigest())
"""
SUM = """
import numpy, wxgen.engine.periods as periods
print(periods.reduce_between(numpy.ones((1, 9)), numpy.array([0, 9]))["total"].item(), periods.__file__)
"""


def python(code, folder=None, **environment):
    environment = {**os.environ, **{name: str(value) for name, value in environment.items()}}
    return subprocess.Popen(
        [sys.executable, "-c", code], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    )


def test_the_narrowest_vectors_give_the_same_bits(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    generic = python(DIGEST, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="", NUMBA_CACHE_DIR=tmp_path)
    exec(DIGEST)
    assert generic.communicate()[0] == capsys.readouterr().out


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not binding.get_host_cpu_features().get("avx2"),
    reason="reads AVX2 code",
)
@pytest.mark.skipif(bool(numba.config.BOUNDSCHECK), reason="checked loops are not vectorised")
def test_the_generator_is_vectorised():
    year_of(1, 2001, 0, 0)
    assert len(re.findall(r"vpmuludq\s.*%[yz]mm", year_of.inspect_asm(year_of.signatures[0]))) >= 16


def test_processes_that_start_together_share_one_sound_cache(tmp_path):
    processes = [python(SUM, NUMBA_CACHE_DIR=tmp_path) for _ in range(3)]
    assert [process.communicate()[0].split()[0] for process in processes] == ["9.0"] * 3
    assert "data loaded" in python(SUM, NUMBA_CACHE_DIR=tmp_path, NUMBA_DEBUG_CACHE=1).communicate()[0]


def test_bounds_are_checked_when_asked_even_after_an_unchecked_kernel_was_cached(tmp_path):
    code = """
import numpy
from wxgen.kernels.text import find_clocks
room = numpy.zeros(8, numpy.uint32)
try:
    find_clocks(numpy.zeros(1, numpy.uint8), room[:2], room[:2], room[:1])
except IndexError:
    print("caught")
"""
    printed = [python(code, NUMBA_CACHE_DIR=tmp_path, NUMBA_BOUNDSCHECK=on).communicate()[0] for on in (0, 1)]
    assert printed == ["", "caught\n"]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    # A file where a folder should be stops even root.
    shutil.copytree(
        Path(wxgen.__file__).parent, tmp_path / "wxgen", ignore=shutil.ignore_patterns("__pycache__")
    )
    (blocked := tmp_path / "wxgen" / "kernels" / "__pycache__").touch()
    printed = python(
        SUM, tmp_path, HOME=blocked, XDG_CACHE_HOME=blocked, NUMBA_CACHE_DIR=blocked
    ).communicate()[0]
    assert printed.startswith(f"9.0 {tmp_path}")
