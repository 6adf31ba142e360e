"""The peak flow that SWMM finds on a small paved catchment, from recorded and from generated rain."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import wxgen
from benchmarks.measure import table

_RUN = "from swmm.toolkit import solver; solver.swmm_run('model.inp', 'model.rpt', 'model.out')"
# Two paved hectares, 100 m wide, on a slope of 1%.
CATCHMENT = """
[OPTIONS]
FLOW_UNITS LPS
IGNORE_ROUTING YES
WET_STEP 0:01:00
DRY_STEP 1:00:00
REPORT_STEP 24:00:00
[SUBCATCHMENTS]
paving rain outlet 2 100 100 1 0
[SUBAREAS]
paving 0.013 0.1 1.5 0 25 OUTLET
[INFILTRATION]
paving 3 0.5 4 7 0
[OUTFALLS]
outlet 0 FREE
"""


def annual_peaks(rain: xr.DataArray) -> list[float]:
    """In litres a second. Each year is a member, and is run by itself."""
    peaks = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wxgen.export(rain.to_dataset(name="pr"), "swmm", folder)
        pasted = (folder / "paste.txt").read_text()
        for member in range(rain.sizes["realization"]):
            (folder / "model.inp").write_text(
                pasted.replace("member_0000", f"member_{member:04}") + CATCHMENT
            )
            # SWMM prints its progress where Python cannot catch it.
            subprocess.run([sys.executable, "-c", _RUN], cwd=folder, check=True, stdout=subprocess.DEVNULL)
            summary = (folder / "model.rpt").read_text().partition("Subcatchment Runoff Summary")[2]
            peaks.append(float(re.search(r"paving.*", summary)[0].split()[-2]))
    return peaks


def compare(record: pd.Series, model: wxgen.Model, years: int = 300) -> None:
    made, pulses = (
        wxgen.simulate(each, step="5min", years=1, members=years, seed=1).pr
        for each in (model, model.replace(subdaily=None))
    )
    size = made.sizes["time"]
    whole = [
        year.fillna(0).to_numpy()[:size]
        for _, year in record.groupby(record.index.year)
        if year.count() > 0.85 * size
    ]
    seen = annual_peaks(made[: len(whole)].copy(data=np.array(whole, np.float32)))
    found = {
        "The record": seen,
        "The cascade, in sample": annual_peaks(made),
        "Even pulses": annual_peaks(pulses[:100]),
    }
    rows = (
        [
            name,
            len(peaks),
            f"{np.mean(peaks):.0f}",
            f"{np.std(peaks, ddof=1) / len(peaks) ** 0.5:.0f}",
            f"{100 * (np.mean(peaks) / np.mean(seen) - 1):+.0f}",
        ]
        for name, peaks in found.items()
    )
    table(
        "Mean annual peak flow in SWMM",
        ["Rain", "Years", "Litres a second", "Standard error", "Error, %"],
        rows,
    )
