"""Input that is too large or mistyped gets status 2 and a message that says what to do."""

import os
from pathlib import Path

import pytest

from tests.cli.test_failures import start
from tests.models import STORMS
from wxgen.model import Poisson


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits")
@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("simulate model.toml -o r.nc --members 1000000000", "20,000,000"),
        ("simulate model.toml -o r.nc --years 1000000000 --summary year", "20,000,000"),
        ("simulate model.toml -o r.nc --years 1000000 --members 1000000 --summary year", "500,000"),
        ("simulate storms.toml -o r.nc --years 1000000000 --step 1min", "500,000"),
        ("law busy.toml", "1,000,000"),
    ],
)
def test_a_job_past_a_limit_is_refused_within_4_gb(cli, line, limit):
    import resource

    STORMS.replace(occurrence=Poisson(rate=1e9)).save("busy.toml")
    STORMS.save("storms.toml")
    with start(line, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)) as process:
        said = process.stderr.read()
    assert (process.returncode, said.count("\n"), limit in said) == (2, 1, True), said
    assert {path.name for path in Path().iterdir()} == {"busy.toml", "storms.toml", "model.toml", "gauge.csv"}


def test_running_out_of_memory_is_said_plainly(cli, monkeypatch):
    def exhaust(*_, **__):
        raise MemoryError

    monkeypatch.setattr("wxgen.simulate", exhaust, raising=False)
    result = cli("simulate model.toml -o r.nc")
    assert (result.status, "more memory" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("simulate model.toml -o r.nc --members 0-4", "the number of members"),
        ("fit gauge.csv -o x --occurrence poisson --gap h", "which last a day"),
        ("fit gauge.csv -o x --occurrence poisson --gap nan", "a length of time"),
    ],
)
def test_a_mistyped_option_is_explained(cli, line, remedy):
    result = cli(line)
    assert (result.status, remedy in " ".join(result.err.split())) == (2, True), result.err


def test_the_older_spelling_of_month_first_works_and_is_not_offered(cli):
    Path("small.csv").write_text("day,rain_mm\n01/02/2001,1\n01/03/2001,0\n01/04/2001,7\n")
    assert "2001-01-02 to 2001-01-04" in cli("inspect small.csv --no-day-first").out
    assert "--no-day-first" not in cli("inspect --help").out
