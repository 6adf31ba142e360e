"""An unfinished Zarr store is resumed only by a run of the same name, so a release's names must last."""

import pytest

import wxgen


@pytest.mark.parametrize(
    ("example", "name"),
    [
        ("boston", "rain-a85d9d2d9043340b344277cd1756d0d0"),
        ("tucson", "rain-6417269dcbac31ac4008677602484873"),
    ],
)
def test_a_run_keeps_its_name(example, name):
    assert wxgen.simulate(wxgen.example(example), years=2, seed=1).pr.data.name.rsplit("-", 1)[0] == name
