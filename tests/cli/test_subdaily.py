from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wxgen
from tests.cascades import HOURLY, numpy_storms


@pytest.fixture(autouse=True)
def _hours(cli):
    numpy_storms(6).rename("rain").rename_axis("time").to_csv("hours.csv")
    HOURLY.save("cascade.toml")


@pytest.mark.parametrize(
    ("line", "cascade"),
    [
        ("hours.csv --units mm", True),
        ("hours.csv --units mm --no-subdaily", False),
        ("gauge.csv --subdaily hours.csv --subdaily-units mm", True),
    ],
)
def test_fit_adds_a_cascade_from_the_record_or_from_another(cli, line, cascade):
    assert cli(f"fit {line} --no-wetness -o fitted.toml").status == 0
    assert bool(wxgen.load_model("fitted.toml").subdaily) == cascade


def test_the_second_record_has_flags_of_its_own_and_is_never_replaced(cli):
    assert "--subdaily-units" in cli("fit gauge.csv --subdaily hours.csv -o fitted.toml").err
    assert cli("fit gauge.csv --subdaily hours.csv --subdaily-units mm -o hours.csv --overwrite").status == 2


def test_run_takes_the_step_of_the_cascade(cli):
    outcome = cli(
        "run gauge.csv --subdaily hours.csv --subdaily-units mm --no-wetness --draws 2 --members 2 --years "
        "20 --seed 1 -o job"
    )
    assert (outcome.status, wxgen.open_ensemble("job/ensemble.nc").attrs["step"]) == (0, "1h")
    assert "Intensity, duration and frequency" in Path("job/report.html").read_text("utf-8")


def test_disaggregate_takes_a_record_or_an_ensemble(cli):
    assert cli("simulate model.toml --years 2 --members 2 -o days.nc").status == 0
    for source, more in (("gauge.csv", "--members 2"), ("days.nc", "")):
        assert (
            cli(
                f"disaggregate {source} cascade.toml --step 6h --seed 1 {more} -o split.nc --overwrite"
            ).status
            == 0
        )
        days = wxgen.read_record(source) if more else wxgen.open_ensemble(source).pr[1]
        np.testing.assert_allclose(
            wxgen.open_ensemble("split.nc").pr[1].values.reshape(-1, 4).sum(axis=1), days, rtol=1e-5
        )


def test_idf_prints_writes_and_draws_the_same_depths(cli):
    outcome = cli(
        "idf hours.csv --units mm --durations 1h,1D --return-periods 2,10 -o idf.csv --plot idf.png"
    )
    expected = wxgen.idf(numpy_storms(6), durations=["1h", "1D"], return_periods=[2, 10]).depth.values
    assert f"1D {expected[1, 0]:.1f} (" in " ".join(outcome.out.split())
    np.testing.assert_allclose(pd.read_csv("idf.csv").depth_mm, expected.ravel(), atol=0.006)
    assert Path("idf.png").read_bytes().startswith(b"\x89PNG")


def test_idf_gives_each_scenario_its_rows(cli):
    assert cli("simulate model.toml --total 1,2 --seed 1 -o two.nc").status == 0
    assert "total=2 5D" in " ".join(cli("idf two.nc").out.split())
