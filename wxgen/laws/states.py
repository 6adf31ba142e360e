"""A model's hidden state as plain matrices: where it settles, and the moments that follow at once.

A chain's states are (level, dry or wet). A Poisson process's are its levels.
"""

from functools import cached_property, lru_cache, reduce

import numpy as np

from wxgen.common.types import Array
from wxgen.common.year import DAYS, MONTH_STARTS, sum_by_month
from wxgen.kernels.levels import LEVELS
from wxgen.model import Model, Poisson
from wxgen.model.occurrence import DailyChain


def level_mixing(model: Model) -> Array:
    """The chance of going from each pair of wetness levels to each other in a day."""
    if not model.wetness:
        return np.ones((1, 1))
    levels = model.wetness.slow, model.wetness.fast
    return np.kron(*((1 - 1 / level.days) * np.eye(LEVELS) + 1 / level.days / LEVELS for level in levels))


class States:
    def __init__(self, model: Model) -> None:
        self.model, mixing = model, level_mixing(model)
        shift = model.wetness_effect("occurrence")
        if isinstance(model.occurrence, DailyChain):
            chances, regime = np.unique(
                np.hstack(model.occurrence.chances(shift)), axis=0, return_inverse=True
            )
            wet = chances.reshape(len(chances), 2, -1)
            steps = np.einsum("ab,ripb->raibp", mixing, np.stack([1 - wet, wet], axis=2))
            self._steps = steps.reshape(len(wet), 2 * len(mixing), -1)
            self._regime = regime.ravel().tolist()
            eve = model.occurrence.wet_chances()[-1]
            self.chances = self._settle(np.tile([1 - eve, eve], len(mixing)) / len(mixing))
            self._events = np.tile([0.0, 1.0], (DAYS, len(mixing)))
        else:
            assert isinstance(model.occurrence, Poisson)
            self._steps, self._regime = mixing[None], [0] * DAYS
            self.chances = np.full(shift.shape, 1 / len(mixing))
            self._events = model.occurrence.rates(shift) * model.occurrence.share_in_season()[:, None]

    def _settle(self, start: Array) -> Array:
        """The chance of each state at each day's end. The start matters only if the chain never forgets."""
        runs = np.flatnonzero(np.diff(self._regime, prepend=-1, append=-1))
        spans = zip(runs[:-1], np.diff(runs), strict=True)
        years = reduce(
            np.matmul, (np.linalg.matrix_power(self._steps[self._regime[day]], n) for day, n in spans)
        )
        for _ in range(30):
            years = years @ years
            years /= years.sum(axis=1, keepdims=True)
        chances = np.empty((DAYS, len(start)))
        state = start @ years
        for day, regime in enumerate(self._regime):
            chances[day] = state = state @ self._steps[regime]
        return chances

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
        own = self.rain(2) - self.rain() ** 2
        if isinstance(self.model.occurrence, Poisson):
            own = self.rain(2) + np.sum(self.chances * departures**2, axis=1)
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


states_of = lru_cache(maxsize=32)(States)
