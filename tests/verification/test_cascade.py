import pytest

import wxgen
from tests.cascades import FINE, FINE_STORMS, HOURLY, TERMS, cascade, usual_fit
from tests.models import CHAIN, DEPTHS, STORMS


def run(model, step="1h", **options):
    return wxgen.simulate(model, **{"step": step, "years": 100, "members": 3, "seed": 1, **options})


@pytest.mark.parametrize(
    ("model", "step", "levels"),
    [
        (lambda: FINE, "5min", 9),
        (lambda: FINE_STORMS, "10min", 6),
        (lambda: STORMS.replace(subdaily=HOURLY.subdaily), "90min", 3),
        (lambda: HOURLY.replace(depth=DEPTHS["edges"]), "1h", 5),
        (lambda: HOURLY, "8h", 0),
        (usual_fit, "1h", 5),
    ],
)
def test_right_splits_pass_as_far_as_the_step_shows_them(model, step, levels):
    outcome = wxgen.verify(run(model(), step))
    assert (outcome.passed, outcome.reproduced) == (True, True)
    assert outcome.table.index.unique("statistic").str.startswith("splits").sum() == levels


@pytest.mark.parametrize(
    ("table", "key", "row"),
    [
        ("shared", "constant", "light rain shared"),
        ("shared", "heavy", "heavy rain shared"),
        ("first", "constant", "all in the first part"),
        ("first", "wet_side", "all beside the wetter neighbour"),
        ("share", "constant", "under a quarter in the second part"),
        ("spread", "constant", "under a quarter in the first part"),
    ],
)
def test_other_splits_fail_on_their_row_while_the_days_pass(table, key, row):
    other = CHAIN.replace(subdaily=cascade(**TERMS | {table: TERMS[table] | {key: TERMS[table][key] + 0.4}}))
    outcome = wxgen.verify(run(other), model=HOURLY)
    failed = outcome.table.index[~outcome.table.passed]
    assert ("splits of 12h", row) in failed
    assert all(statistic.startswith("splits") for statistic, _ in failed)


def test_rain_at_another_time_of_day_fails():
    timed = usual_fit()
    untimed = timed.subdaily.replace(splits=[each.replace(timing=None) for each in timed.subdaily.splits])
    table = wxgen.verify(run(timed.replace(subdaily=untimed)), model=timed).table
    assert not table.passed["splits of 12h", "all at the wetter time of day"]


def test_days_from_another_model_fail_their_exact_laws():
    table = wxgen.verify(run(wxgen.perturb(HOURLY, total=1.2)), model=HOURLY).table
    assert not table.passed["total", "year"]
    assert table.passed["splits of 1D"].all()
