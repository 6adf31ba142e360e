"""Storms spread over steps as rectangular pulses."""

from typing import NamedTuple

import numpy as np
from numpy import int32

from wxgen.common.types import Array
from wxgen.kernels.bits import PULSE_LANES, add_pulse
from wxgen.kernels.jit import helper
from wxgen.kernels.quantiles import SMALLEST_DEPTH
from wxgen.kernels.storms import Storms


class Pulses(NamedTuple):
    """Rows of each storm's first step and further steps; and of its rain in the first, middle and last."""

    steps: Array
    rain: Array


def new_pulses(storms: Storms) -> Pulses:
    return Pulses(np.empty((2, len(storms.slots)), int32), np.empty((3, len(storms.slots)), np.float32))


@helper
def _shape_pulses(storms: Storms, pulses: Pulses, count: int, steps_a_day: int) -> None:
    """Times count steps from the storm's own New Year, so that no chunk can round them anew."""
    for index in range(count):
        start, depth = storms.start[index] * steps_a_day, storms.depth[index]
        end = start + storms.duration[index] * steps_a_day
        first, last = np.floor(start), np.floor(end)
        intensity = depth / max(end - start, 1e-300)
        head = depth if first == last else intensity * (first + 1 - start)
        pulses.steps[0, index], pulses.steps[1, index] = int32(first), int32(last - first)
        pulses.rain[0, index] = max(head, SMALLEST_DEPTH)
        pulses.rain[1, index], pulses.rain[2, index] = (
            min(intensity, depth),
            min(intensity * (end - last), depth),
        )


@helper
def _add_pulses(rain: Array, new_year: int, pulses: Pulses, count: int) -> None:
    for index in range(count):
        first, more = new_year + pulses.steps[0, index], pulses.steps[1, index]
        head, body, tail = pulses.rain[0, index], pulses.rain[1, index], pulses.rain[2, index]
        if first >= 0 and first + more + PULSE_LANES <= len(rain):
            add_pulse(rain, first, more, head, body, tail)
            while more >= PULSE_LANES:
                first, more = first + PULSE_LANES, more - PULSE_LANES
                add_pulse(rain, first, more, body if more else tail, body, tail)
        else:
            for step in range(max(first, 0), min(first + more + 1, len(rain))):
                rain[step] += head if step == first else tail if step == first + more else body


@helper
def clear_ahead(rain: Array, cleared: int, reach: int) -> int:
    """Clearing only as far as a year's storms can `reach` keeps those steps in cache for the adding."""
    reach = max(cleared, min(reach + PULSE_LANES, len(rain)))
    fresh = rain[cleared:reach]
    for step in range(len(fresh)):
        fresh[step] = 0
    return reach


@helper
def add_storms(
    rain: Array, new_year: int, storms: Storms, pulses: Pulses, count: int, steps_a_day: int
) -> None:
    """Add the storms of the year that begins at the step `new_year`, which may lie before `rain`."""
    _shape_pulses(storms, pulses, count, steps_a_day)
    _add_pulses(rain, new_year, pulses, count)
