"""The first stage: each station's rain, from its process."""

import numpy as np

from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis
from wxgen.engine.block import Block
from wxgen.engine.cache import cached
from wxgen.engine.stage import Stage
from wxgen.model import Model
from wxgen.processes import process_of
from wxgen.processes.process import Simulator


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


def simulator_for(model: Model, leap_years: bool) -> Simulator:
    return cached((RAIN, model, leap_years), lambda: process_of(model).simulator(leap_years))
