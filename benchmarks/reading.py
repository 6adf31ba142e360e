"""Reading a long CSV, beside pandas."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import wxgen
from benchmarks.measure import median_seconds, table


def measure(path: Path, rows: int) -> list[float]:
    random = np.random.default_rng(1)
    rain = ((random.random(rows) < 0.1) * random.exponential(1, rows)).round(1)
    pd.Series(rain, pd.date_range("1950", periods=rows, freq="5min", name="time"), name="rain_mm").to_csv(
        path
    )
    jobs = {
        "pandas": lambda: pd.read_csv(path, parse_dates=["time"]),
        "wxgen": lambda: wxgen.read_record(path),
    }
    seconds = median_seconds(jobs, rounds=5)
    tracemalloc.start()
    jobs["wxgen"]()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [seconds["pandas"], seconds["wxgen"], seconds["wxgen"] / seconds["pandas"], peak / 1e6]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        results = {
            rows: measure(Path(folder) / "gauge.csv", rows) for rows in (100_000, 1_000_000, 10_000_000)
        }
    header = ["Rows", "pandas.read_csv, s", "read_record, s", "Ratio", "Peak allocated, MB"]
    cells = (
        [f"{rows:,}", *(f"{value:.2f}" for value in found[:3]), f"{found[3]:.0f}"]
        for rows, found in results.items()
    )
    table("Reading a 5-minute CSV", header, cells)
