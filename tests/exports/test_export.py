"""Choosing members and scenarios, refusals, and what is left on the disk."""

import errno
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wxgen
from tests.exports.ensembles import SITED, TARGETS, by_hand, contents, daily, depths, hourly, scenarios
from wxgen.cli import main


def test_members_are_chosen_by_number_from_a_file(tmp_path):
    ensemble = daily(members=9)
    path = wxgen.write(ensemble.isel(realization=slice(4, None)), tmp_path / "rain.nc")
    paths = wxgen.export(path, to="csv", out=tmp_path / "out", members=np.array([8, 4, 8]))
    assert paths == [tmp_path / "out" / "rain.csv", tmp_path / "out" / "paste.txt"]
    table = pd.read_csv(paths[0], index_col=0)
    assert list(table) == ["member_0008", "member_0004"]
    np.testing.assert_allclose(table.T, depths(ensemble)[[8, 4]], atol=1e-4)


def test_each_scenario_gets_a_safe_folder_of_its_own(tmp_path):
    labels = ("../wet", "WET", "a/b", "a\\b", "", "..", "nul", "=1+1\n", "été")
    paths = wxgen.export(scenarios(*labels), "csv", tmp_path / "out")
    assert {path.resolve().parents[1] for path in paths} == {tmp_path.resolve() / "out"}
    names = [path.parent.name for path in paths[::2]]
    assert " ".join(names) == "wet WET_2 a_b a_b_2 scenario scenario_2 scenario_nul 1plus1 été"
    totals = [pd.read_csv(path).member_0000.sum() for path in paths[::2]]
    np.testing.assert_allclose(totals, np.arange(1, 10) * depths(daily())[0].sum(), rtol=1e-6)


@pytest.mark.parametrize("to", TARGETS)
def test_a_name_cannot_add_lines_or_syntax(to, tmp_path):
    def written(folder, name):
        ensemble = daily(SITED.replace(name=name)).expand_dims(scenario=[name])
        paths = wxgen.export(ensemble, to, tmp_path / folder)
        return [path.read_text("ascii") for path in paths if path.suffix != ".parquet"]

    for odd, usual in zip(written("odd", '=x\r\n[A];#"/,:\u2028!b'), written("usual", "x A b"), strict=True):
        assert odd == usual


@pytest.mark.parametrize(
    ("to", "make", "message"),
    [
        *((to, lambda: daily(calendar="noleap"), "29 February") for to in ("swmm", "swat+", "swat", "pywr")),
        *((to, hourly, 'step="1D"') for to in ("swat+", "swat")),
        *((to, lambda: daily(start_year=9999), "to 9999") for to in ("swmm", "swat")),
        ("pywr", lambda: daily(start_year=2261), "to 2261"),
        ("raven", lambda: daily(start_year=10_000), "start_year"),
        ("swat", lambda: daily(members=301), "300 gauges"),
        ("swat", lambda: by_hand([1, 1000, 2]), "1000.0 mm on 2001-01-02"),
        *((to, lambda: by_hand([[1, 2, 3], [1, 2, np.nan]]), "0001 has nan.*01-03") for to in TARGETS),
        ("swmm", lambda: by_hand([1, -99, 2]), "-99 mm"),
        ("csv", lambda: by_hand([1, 9.97e36, 2]), "no model can take"),
        ("csv", lambda: scenarios("wet", "wet"), "same label"),
        ("csv", lambda: daily().assign_coords(realization=[0, 1, 1]), "renumber"),
        ("csv", lambda: daily(members=1000, years=10**7), "would take about"),
        ("hec", daily, "to must be one of swmm"),
    ],
)
def test_a_refusal_gives_its_reason_and_leaves_nothing(to, make, message, tmp_path):
    with pytest.raises(wxgen.InputError, match=message):
        wxgen.export(make(), to, tmp_path / "new" / "out")
    assert not contents(tmp_path)


@pytest.mark.parametrize("members", [[], [3], [-1], [0.5], "0,1", [True]])
def test_bad_members_are_refused(members, tmp_path):
    with pytest.raises(wxgen.InputError, match="member"):
        wxgen.export(daily(), "csv", tmp_path, members=members)


def test_earlier_files_change_only_when_a_whole_export_may_replace_them(tmp_path, monkeypatch):
    (tmp_path / "model.inp").write_text("mine")
    wxgen.export(daily(members=2), "swmm", tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def failing(source, destination):
        if source.name == "paste.txt" and source.parent != tmp_path:
            raise OSError(errno.ENOSPC, "")
        return replace(source, destination)

    with pytest.raises(wxgen.InputError, match="--overwrite"):
        wxgen.export(daily(seed=2), "swmm", tmp_path)
    with pytest.raises(wxgen.InputError, match="nan"):
        wxgen.export(by_hand([[1, 2], [1, np.nan]]).chunk(realization=1), "swmm", tmp_path, overwrite=True)
    with monkeypatch.context() as patch, pytest.raises(wxgen.InputError, match="cannot write"):
        patch.setattr(Path, "replace", failing)
        wxgen.export(daily(seed=2), "swmm", tmp_path, overwrite=True)
    assert contents(tmp_path) == before
    wxgen.export(daily(members=2, seed=2), "swmm", tmp_path, overwrite=True)
    assert [name for name, data in contents(tmp_path).items() if before[name] == data] == ["model.inp"]


def test_more_members_than_file_handles(tmp_path):
    resource = pytest.importorskip("resource")
    ensemble, limits = daily(members=400, chunks={"time": 365}), resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        assert len(wxgen.export(ensemble, "raven", tmp_path)) == 401
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize(("members", "status"), [("0,3,5-7", 0), ("7-5", 2), ("1;2", 2), ("5-9", 2)])
def test_the_command_prints_the_lines_to_paste(members, status, tmp_path, capsys):
    path, out = wxgen.write(daily(members=8), tmp_path / "rain.nc"), tmp_path / "out"
    with pytest.raises(SystemExit) as stop:
        main(["export", str(path), "--to", "swmm", "-o", str(out), "--members", members])
    printed = capsys.readouterr()
    assert stop.value.code == status
    if status:
        assert "member" in printed.err and not out.exists()
    else:
        assert (out / "paste.txt").read_text() in printed.out
        assert sorted(int(file.stem[-4:]) for file in out.glob("*.dat")) == [0, 3, 5, 6, 7]


def test_the_documented_examples_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "exports.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, {})
    assert list(tmp_path.rglob("paste.txt"))
