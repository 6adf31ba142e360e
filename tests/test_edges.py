import os
from pathlib import Path

import pytest

import wxgen
from tests.models import CHAIN
from wxgen.common.errors import warn


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_or_a_device_is_never_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(wxgen.InputError, match="not an ordinary file"):
        CHAIN.save(tmp_path / "pipe", overwrite=True)
    assert (tmp_path / "pipe").is_fifo()


def test_a_warning_points_at_a_script_in_a_folder_whose_name_begins_like_the_packages():
    script = f"{Path(wxgen.__file__).parent}_study/script.py"
    with pytest.warns(wxgen.DataWarning) as caught:
        exec(compile("warn('doubtful')", script, "exec"), {"warn": warn})
    assert caught[0].filename == script


@pytest.mark.parametrize("demand", [[1, 2], "high"])
def test_a_demand_that_does_not_match_the_inflow_is_refused(demand):
    with pytest.raises(wxgen.InputError, match="one for each step"):
        wxgen.sequent_peak([1, 2, 3], demand=demand)
