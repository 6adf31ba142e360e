"""The moments of rain that follow at once from a model's hidden states."""

from functools import cached_property

import numpy as np

from wxgen.common.types import Array
from wxgen.common.year import DAYS, MONTH_STARTS, sum_by_month
from wxgen.model import Model
from wxgen.processes import process_of


class States:
    def __init__(self, model: Model) -> None:
        self.model, self.process = model, process_of(model)
        self._steps, self._regime, self.chances, self._events = self.process.states

    def _by_state(self, by_level: Array) -> Array:
        return np.repeat(by_level, self.chances.shape[1] // by_level.shape[1], axis=1)

    def events(self, power: int = 0) -> Array:
        """Each day's expected number of events, each weighted by this power of its depth's multiplier."""
        multiplier = self._by_state(np.exp(power * self.model.wetness_effect("depth")))
        return np.sum(self.chances * self._events * multiplier, axis=1)

    @cached_property
    def _rain(self) -> tuple[Array, Array]:
        """The mean of a day's rain in each state, and the mean sum of its events' squares."""
        depth, scales = self.model.depth, self._by_state(self.model.depth_scales())
        first, second = np.transpose(
            [depth.standard_moments(tuple(form)) for form in depth.forms().tolist()]
        )[:, :, None]
        mean = depth.offset + scales * first
        square = depth.offset * (2 * mean - depth.offset) + scales**2 * second
        return self._events * mean, self._events * square

    def rain(self, power: int = 1) -> Array:
        """Each day's expected sum of depths, or of their squares."""
        return np.sum(self.chances * self._rain[power - 1], axis=1)

    def spreads(self) -> tuple[Array, float, float]:
        """The SDs of monthly totals, that of annual totals, and their correlation from year to year.

        A season of random length is taken at its mean.
        """
        departures = self._rain[0] - self.rain()[:, None]
        own = self.process.daily_variance(
            self.rain(), self.rain(2), np.sum(self.chances * departures**2, axis=1)
        )
        # Rows carry the departure so far in the month and in the year, spread over the states.
        carried, shared, sources = (
            np.zeros((2, departures.shape[1])),
            np.empty((DAYS, 2)),
            self.chances * departures,
        )
        new_months = set(MONTH_STARTS.tolist())
        for day, regime in enumerate(self._regime):
            if day in new_months:
                carried[0] = 0
            carried = carried @ self._steps[regime]
            shared[day] = carried @ departures[day]
            carried += sources[day]
        last_year, with_next = carried[1], 0.0
        for day, regime in enumerate(self._regime):
            last_year = last_year @ self._steps[regime]
            with_next += last_year @ departures[day]
        monthly, annual = sum_by_month(own + 2 * shared[:, 0]), float(np.sum(own + 2 * shared[:, 1]))
        return np.sqrt(np.maximum(monthly, 0)), max(annual, 0) ** 0.5, with_next / max(annual, 1e-300)
