"""The first stage: each station's rain, from its process."""

import random
import threading
from contextlib import suppress

import cachetools
import numpy as np

from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis
from wxgen.engine.block import Block
from wxgen.engine.stage import Stage
from wxgen.model import Model
from wxgen.processes import process_of
from wxgen.processes.process import Simulator

# The tables of about two thousand default models.
_CACHED_BYTES = 600_000_000


class RainStage(Stage):
    def variables(self, model: Model) -> tuple[str, ...]:
        return (RAIN,)

    def check(self, model: Model, axis: Axis) -> None:
        process_of(model).check_simulable(axis.steps_a_day)

    def make(self, source: Block, model: Model, axis: Axis, seed: int) -> dict[str, Array]:
        years, simulator = axis.years, simulator_for(model, axis.leap_years)
        first, end = axis.new_year(years.start), axis.new_year(years.stop)
        # Stations come first in memory, since a kernel fills one station's members in one piece.
        rain = np.empty((source.stations, len(source.members), end - first), np.float32)
        for station, out in enumerate(rain):
            simulator.fill(out, source.members, station, years, seed, axis.steps_a_day)
        return {RAIN: rain.swapaxes(0, 1)[..., -first : axis.size - first]}


def _bytes_in(part: object) -> int:
    return sum(map(_bytes_in, part)) if isinstance(part, tuple) else getattr(part, "nbytes", 0)


# Members use their models in turn, so dropping the least recent would always drop the one needed next.
_SIMULATORS: cachetools.RRCache = cachetools.RRCache(
    _CACHED_BYTES, choice=random.Random(0).choice, getsizeof=lambda simulator: _bytes_in(simulator.plan)
)
_BUILDING = threading.Lock()


def simulator_for(model: Model, leap_years: bool) -> Simulator:
    """Built once in each worker, so that a task carries only the small model and not its tables."""
    with _BUILDING:
        simulator = _SIMULATORS.get((model, leap_years))
        if simulator is None:
            simulator = process_of(model).simulator(leap_years)
            with suppress(ValueError):  # It is larger than the whole cache.
                _SIMULATORS[model, leap_years] = simulator
        return simulator
