"""The speed and memory of networks, and whether `verify` tells their correlations from weaker ones."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import wxgen
from benchmarks import baselines
from benchmarks.measure import median_seconds, table
from benchmarks.scale import cells, command
from benchmarks.speed import DAYS, GENERATOR, MEMBERS, PARAMETERS, YEARS, in_batches
from wxgen.verification.dependence import WITH_PARTNER

CEARA = wxgen.example("cariri")
SIZES = (5, 50, 500)


def scattered(count: int) -> wxgen.Network:
    """Ceará's gauges again and again, at random in a square of 100 km."""
    places = np.random.default_rng(count).uniform(0, 100, (count, 2))
    km = np.linalg.norm(places[:, None] - places, axis=2)
    gauges = [CEARA.gauges[each % len(CEARA)].replace(name=f"G{each}") for each in range(count)]
    reaches = {"occurrence": 100, "depth": 60, "fast": 400, "slow": 2000}
    matrices = {
        key: (0.95 * np.exp(-km / reach) + 0.05 * np.eye(count)).round(4) for key, reach in reaches.items()
    }
    return wxgen.Network(gauges=gauges, dependence=CEARA.dependence.replace(local_peaks=0.3, **matrices))


def make_and_drop(network: wxgen.Network, members: int) -> None:
    rain = wxgen.simulate(network, years=YEARS, members=members, seed=1).pr.data
    corners = rain.map_blocks(lambda block: block[:1, :1, :1].copy(), chunks=(1, 1, 1), meta=rain._meta)
    corners.compute(scheduler="threads", num_workers=1)


def speed() -> None:
    rows = []
    for network in (CEARA, *map(scattered, SIZES)):
        members, count = MEMBERS // len(network), len(network)
        parameters = np.array([baselines.daily_parameters(each) for each in network.gauges])
        factors = np.array(
            [each[0].factors() for each in (network.dependence.occurrence, network.dependence.depth)]
        )
        jobs = {
            "plain": in_batches(lambda n: baselines.plain_loop(GENERATOR, PARAMETERS, n, YEARS), 100),
            "Wilks": partial(baselines.wilks_loop, GENERATOR, parameters, factors, members, YEARS),
            "wxgen": partial(make_and_drop, network, members),
        }
        plain, *others = median_seconds(jobs).values()
        wilks, ours = (each * MEMBERS / (members * count) for each in others)
        nanoseconds = (f"{1e9 * each / DAYS:.1f}" for each in (plain, wilks, ours))
        rows.append(
            [
                f"Ceará's {count}" if network is CEARA else count,
                *nanoseconds,
                f"{ours / plain:.2f}",
                f"{wilks / ours:.1f}",
            ]
        )
    header = ["Gauges", "Plain loop", "Wilks loop", "wxgen", "wxgen over plain", "Wilks over wxgen"]
    table("Nanoseconds for a gauge-day, on one thread", header, rows)


def scale(folder: Path) -> None:
    rows = []
    for count in SIZES:
        simulate = (
            "simulate",
            scattered(count).save(folder / "model.toml"),
            "-o",
            folder / "rain.nc",
            "--seed",
            1,
            "--overwrite",
        )
        command(*simulate, "--years", 1)
        rows.append([count, *cells(*(command(*simulate, "--members", members) for members in (10, 40)))])
    header = ["Gauges", "1,000 years, s", "Peak, MB", "4,000 years, s", "Peak, MB"]
    table("To NetCDF on two threads, start-up included", header, rows)


def halved(network: wxgen.Network) -> wxgen.Network:
    def half(matrix: object) -> np.ndarray:
        return (np.asarray(matrix) + np.eye(len(network))) / 2

    old = network.dependence
    seasonal = {key: [half(each) for each in getattr(old, key)] for key in ("occurrence", "depth")}
    return network.replace(dependence=old.replace(fast=half(old.fast), slow=half(old.slow), **seasonal))


def verification() -> None:
    rows = []
    for name, network, members in (
        ("Its own", CEARA, 1000),
        ("Halved", halved(CEARA), 1000),
        ("Halved", halved(CEARA), 1),
    ):
        began = time.perf_counter()
        checks = wxgen.verify(wxgen.simulate(network, members=members, seed=1), model=CEARA).table
        between = checks.index.isin(WITH_PARTNER, "window")
        counts = (f"{(~own.passed).sum()} of {len(own)}" for own in (checks[~between], checks[between]))
        rows.append([name, f"{100 * members:,}", *counts, f"{time.perf_counter() - began:.0f}"])
    header = [
        "Correlations",
        "Years",
        "Gauges' checks that fail",
        "Correlations' checks that fail",
        "Seconds",
    ]
    table("Ceará's ensembles, verified against its network", header, rows)


def main() -> None:
    speed()
    with tempfile.TemporaryDirectory() as folder:
        scale(Path(folder))
    verification()
