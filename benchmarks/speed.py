"""Simulation in memory, through the public API, beside what a user would write."""

import numpy as np

import wxgen
from benchmarks import baselines
from benchmarks.measure import median_seconds, table

MEMBERS, YEARS = 1000, 100
DAYS = MEMBERS * YEARS * 365.25
# The baselines make and drop as many members at a time as wxgen does.
BATCH = 100


def make_and_drop(model: wxgen.Model, threads: int = 1, **options: object) -> None:
    rain = wxgen.simulate(model, **{"years": YEARS, "members": MEMBERS, "seed": 1, **options}).pr.data
    corners = rain.map_blocks(lambda block: block[:1, :1].copy(), chunks=(1, 1), meta=rain._meta)
    corners.compute(scheduler="threads", num_workers=threads)


def main() -> None:
    model = wxgen.example("boston")
    generator, parameters = np.random.default_rng(1), baselines.daily_parameters(model)

    def plain() -> None:
        for _ in range(MEMBERS // BATCH):
            baselines.plain_loop(generator, parameters, BATCH, YEARS)

    seconds = median_seconds(
        {
            "Plain numba loop": plain,
            "NumPy, vectorised over members": lambda: baselines.numpy_loop(
                generator, parameters, MEMBERS, YEARS
            ),
            "wxgen, monthly Markov-gamma": lambda: make_and_drop(model),
            "wxgen, as one member of 100,000 years": lambda: make_and_drop(
                model, members=1, years=MEMBERS * YEARS
            ),
        }
    )
    rows = (
        [name, f"{1e9 * time / DAYS:.2f}", f"{seconds['Plain numba loop'] / time:.2f}"]
        for name, time in seconds.items()
    )
    table("Daily rain on one thread", ["Method", "ns a day", "Speed against the plain loop"], rows)
