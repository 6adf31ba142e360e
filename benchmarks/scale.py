"""Time and peak memory of whole commands as the run grows. Needs Linux or macOS."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import wxgen
from benchmarks.measure import median_seconds, table

SHAPES = ((1000, 100), (10_000, 100), (1, 100_000), (1, 1_000_000))


# A child starts with its parent's peak memory, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "wxgen", *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit / 1e6)
"""


def command(*arguments: object) -> tuple[float, float]:
    """Seconds and peak resident MB of one wxgen command, in a process of its own."""
    began = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", LAUNCHER, *map(str, arguments)])
    return time.perf_counter() - began, float(peak)


def cells(*measures: tuple[float, float]) -> list[str]:
    return [text for seconds, peak in measures for text in (f"{seconds:.1f}", f"{peak:.0f}")]


def main() -> None:
    model = wxgen.example("boston")
    with tempfile.TemporaryDirectory() as name:
        rain = Path(name) / "rain.nc"
        simulate = ("simulate", model.save(Path(name) / "model.toml"), "-o", rain, "--seed", 1, "--overwrite")
        # Compiling is measured elsewhere.
        command(*simulate), command("verify", rain)
        rows = (
            [
                f"{members:,} x {years:,}",
                *cells(command(*simulate, "--members", members, "--years", years), command("verify", rain)),
            ]
            for members, years in SHAPES
        )
        header = ["Members x years", "simulate, s", "Peak, MB", "verify, s", "Peak, MB"]
        table("The default model to NetCDF on two threads, start-up included", header, rows)
        command(*simulate, "--members", 1000)
        record = Path(name) / "gauge.csv"
        wxgen.simulate(model, seed=2).pr[0].to_series().rename("rain_mm").to_csv(record)
        report = ("report", rain, "--record", record, "--overwrite")
        command(*report)
        table(
            "The report on a file, with a 100-year record",
            ["Years", "Seconds", "Peak, MB"],
            [["100,000", *cells(command(*report))]],
        )
        rows = (
            [f"{members * 100:,}", *cells(command(*simulate, "--members", members, "--summary", "year"))]
            for members in (10_000, 100_000)
        )
        table("Annual summaries to NetCDF, with no days kept", ["Years", "Seconds", "Peak, MB"], rows)

    def billion() -> object:
        return wxgen.simulate(model, years=100, members=10_000_000, seed=1).pr.data

    seconds, rain = median_seconds({"graph": billion})["graph"], billion()
    print(
        f"\nA billion years: {rain.npartitions:,} chunks in {len(rain.dask.layers)} graph layer, "
        f"built in {seconds:.2f} s."
    )
