"""The second stage: temperature, evaporation, radiation, humidity and wind, given the daily rain."""

from collections.abc import Collection

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis
from wxgen.engine.block import Block
from wxgen.engine.cache import cached
from wxgen.engine.stage import Stage
from wxgen.kernels.weather import RECENT_DAYS, Wanted, new_weather_scratch
from wxgen.kernels.words import fill_weather
from wxgen.model import Model
from wxgen.model.weather import ORDER, Weather
from wxgen.processes.weather import WeatherLaw


class WeatherStage(Stage):
    margin = (RECENT_DAYS, 1)

    def variables(self, model: Model) -> tuple[str, ...]:
        return model.variables[1:]

    def check(self, model: Model, axis: Axis) -> None:
        if axis.steps_a_day > 1:
            raise InputError(
                f"the model makes {', '.join(self.variables(model))} in steps of 1D only; use that step"
            )

    def source_axis(self, axis: Axis) -> Axis:
        return super().source_axis(Axis.of_years(axis.calendar, 1, axis.years))

    def make(self, source: Block, model: Model, axis: Axis, seed: int) -> dict[str, Array]:
        assert model.weather
        law = law_for(model)
        plan = cached(("weather plan", model, axis.leap_years), lambda: law.kernel_plan(axis.leap_years))
        years, rain = axis.years, source.during(RAIN, self.source_axis(axis))
        first, end = axis.new_year(years.start), axis.new_year(years.stop)
        shape = source.stations, len(source.members), end - first
        made = {name: np.empty(shape, np.float32) for name in model.weather.tables if name in source.wanted}
        needs, unwanted = _needed_for(model.weather, made), np.empty((0, 0), np.float32)
        for station in range(source.stations):
            outs = tuple(made[name][station] if name in made else unwanted for name in ORDER)
            run = source.members, station, years.start, len(years), np.uint64(seed)
            fill_weather(outs, *_flat(rain[:, station]), *run, plan, needs, new_weather_scratch())
        return {name: values.swapaxes(0, 1)[..., -first : axis.size - first] for name, values in made.items()}


def law_for(model: Model) -> WeatherLaw:
    return cached(("weather", model), lambda: WeatherLaw(model))


def _needed_for(weather: Weather, names: Collection[str]) -> Wanted:
    needed = {*names, *(each for name in names for each in weather.needed_for(name))}
    computed = any(weather.tables[name].inputs for name in names)
    positions = max(
        (count for count, name in enumerate(weather.autoregressive, 1) if name in needed), default=0
    )
    return Wanted(positions, np.array([name in needed for name in ORDER]), computed)


def _flat(rows: Array) -> tuple[Array, int]:
    """Rows that are slices of a larger array, as one run of memory and the step from each to the next.

    Numba vectorises only over arrays that it knows to be contiguous.
    """
    if rows.strides[1] != rows.itemsize or rows.strides[0] <= 0:
        rows = rows.copy()
    step = rows.strides[0] // rows.itemsize
    size = step * (len(rows) - 1) + rows.shape[1]
    return np.lib.stride_tricks.as_strided(rows, (size,), (rows.itemsize,)), step
