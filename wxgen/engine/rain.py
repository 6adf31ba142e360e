"""The first stage: each station's rain, from its process."""

import numpy as np

from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis
from wxgen.engine.block import Block
from wxgen.engine.cache import cached
from wxgen.engine.stage import Stage
from wxgen.model import Model, Network
from wxgen.processes import process_of
from wxgen.processes.network import gauges_plan, links_plan, network_rain
from wxgen.processes.process import Simulator


class RainStage(Stage):
    def variables(self, model: Model) -> tuple[str, ...]:
        return (RAIN,)

    def check(self, model: Model, axis: Axis) -> None:
        process_of(model).check_simulable(axis.steps_a_day)

    def make(self, source: Block, model: Model, axis: Axis, seed: int) -> dict[str, Array]:
        years, first, size = axis.in_whole_years()
        rain = np.empty((len(source.members), size), np.float32)
        simulator_for(model, axis.leap_years).fill(rain, source.members, years, seed, axis.steps_a_day)
        return {RAIN: rain[:, None, first : first + axis.size]}

    def make_network(self, source: Block, network: Network, axis: Axis, seed: int) -> dict[str, Array]:
        years, first, size = axis.in_whole_years()
        gauges = cached(
            (RAIN, network.gauges, axis.leap_years), lambda: gauges_plan(network.gauges, axis.leap_years)
        )
        links = cached((RAIN, network), lambda: links_plan(network.dependence, len(network)))
        return {
            RAIN: network_rain(gauges, links, source.members, years, size, seed)[
                ..., first : first + axis.size
            ]
        }


def simulator_for(model: Model, leap_years: bool) -> Simulator:
    return cached((RAIN, model, leap_years), lambda: process_of(model).simulator(leap_years))
