"""The last stage: each day's rain, split into shorter steps."""

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis, format_step
from wxgen.engine.block import Block
from wxgen.engine.cache import cached
from wxgen.engine.stage import Stage
from wxgen.kernels.cascade import MARGIN_DAYS, MINUTES_A_DAY
from wxgen.model import Cascade, Model
from wxgen.processes.cascade import Days, cascade_plan, levels_for, split_days


class CascadeStage(Stage):
    def variables(self, model: Model) -> tuple[str, ...]:
        return (RAIN,) if model.subdaily else ()

    def is_needed(self, axis: Axis) -> bool:
        return axis.steps_a_day > 1

    def check(self, model: Model, axis: Axis) -> None:
        assert model.subdaily
        check_step(model.subdaily, axis.steps_a_day)

    def source_axis(self, axis: Axis) -> Axis:
        return axis.days.part(-MARGIN_DAYS, axis.days.size + MARGIN_DAYS)

    def make(self, source: Block, model: Model, axis: Axis, seed: int) -> dict[str, Array]:
        assert model.subdaily
        rain = source.during(RAIN, self.source_axis(axis))
        made = [
            split(model.subdaily, rain[:, station], axis, source.members, station, seed)
            for station in range(source.stations)
        ]
        return {RAIN: made[0][:, None] if len(made) == 1 else np.stack(made, axis=1)}


def check_step(cascade: Cascade, steps_a_day: int) -> None:
    if MINUTES_A_DAY // steps_a_day < cascade.minutes:
        own = format_step(MINUTES_A_DAY // cascade.minutes)
        raise InputError(
            f"the model was fitted to steps of {own}, which say nothing of the peaks in "
            f"{format_step(steps_a_day)}; use {own} or longer, or give fit a finer record as subdaily"
        )


def split(cascade: Cascade, rain: Array, axis: Axis, members: Array, station: int, seed: int) -> Array:
    """The steps of `axis`, from (member, day) for the days that it touches and the margins."""
    step, days = MINUTES_A_DAY // axis.steps_a_day, CascadeStage().source_axis(axis)
    plan = cached(
        (cascade, step),
        lambda: cascade_plan(
            cascade.splits[: levels_for(cascade.minutes, step)], cascade.minutes, cascade.resolution
        ),
    )
    made = split_days(plan, rain, Days(days.first, days.days_of_year()), members, station, seed, step)
    start = axis.first % axis.steps_a_day
    return made[:, start : start + axis.size]
