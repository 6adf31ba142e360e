"""The day-to-day part of the weather: a first-order vector autoregression that is given by its correlations.

Each variable is regressed on its own value of the day before, and on the variables that precede it, on the
same day and the day before. So no variable needs those that follow it. A score is then that day's value plus
the `moving_average` times the day before's, since real weather forgets faster after two days than after one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.year import DAYS, MONTH_LENGTHS, MONTH_STARTS

# The kernel's warm-up is too short for a longer memory than this.
_LARGEST_PERSISTENCE = 0.95
_LEAST_NOISE = 1e-3
_BETWEEN_MONTHS = np.column_stack(
    [
        np.interp(np.arange(DAYS) + 0.5, MONTH_STARTS + MONTH_LENGTHS / 2, own, period=DAYS)
        for own in np.eye(12)
    ]
)


class Inconsistent(InputError):
    """No weather has the correlations of the variable at this `position` on these `days` of the year.

    `among` holds, for every day, the correlations among the values that it is regressed on.
    """

    def __init__(self, position: int, days: Array, among: Array) -> None:
        super().__init__(position, days, among)
        self.position, self.days, self.among = position, days, among


@dataclass(frozen=True, eq=False)
class Autoregression:
    """Arrays of (day, variable, variable), and `noise`, the SD of what is left, as (day, variable).

    `same_day` and `day_before` are correlations. `on_same_day` and `on_day_before` are the coefficients.
    """

    same_day: Array
    day_before: Array
    on_same_day: Array
    on_day_before: Array
    noise: Array
    moving_average: Array

    @classmethod
    def of(cls, same_day: Array, day_before: Array, moving_average: Array) -> "Autoregression":
        """From each month's correlations, of which the lower triangles are read."""
        same, before = (np.tensordot(_BETWEEN_MONTHS, np.tril(each), 1) for each in (same_day, day_before))
        count = same.shape[1]
        same = np.tril(same, -1) + np.tril(same, -1).mT + np.eye(count)
        earlier = np.roll(same, 1, axis=0)
        on_same, on_before, noise = np.zeros_like(same), np.zeros_like(same), np.empty((DAYS, count))
        for own in range(count):
            across = before[:, :own, : own + 1]
            among = np.block([[same[:, :own, :own], across], [across.mT, earlier[:, : own + 1, : own + 1]]])
            wanted = np.hstack([same[:, own, :own], before[:, own, : own + 1]])
            solved = np.linalg.solve(among + 1e-10 * np.eye(2 * own + 1), wanted[..., None])[..., 0]
            variance = 1 - np.vecdot(solved, wanted)
            if (wrong := (variance < _LEAST_NOISE) | (np.abs(solved[:, -1]) > _LARGEST_PERSISTENCE)).any():
                raise Inconsistent(own, np.flatnonzero(wrong), among)
            on_same[:, own, :own], on_before[:, own, : own + 1] = solved[:, :own], solved[:, own:]
            noise[:, own] = np.sqrt(variance)
            before[:, own] = (on_same[:, [own]] @ before + on_before[:, [own]] @ earlier)[:, 0]
        return cls(same, before, on_same, on_before, noise, moving_average)

    @property
    def scale(self) -> Array:
        """(day, variable): what gives the moving average an SD of 1."""
        weight = self.moving_average
        return 1 / np.sqrt(1 + weight**2 + 2 * weight * np.diagonal(self.day_before, axis1=1, axis2=2))

    def lagged(self, lags: int) -> Iterator[Array]:
        """For 0 to `lags` days, the correlation of each score with each one so many days before."""
        step = self.day_before @ np.linalg.inv(np.roll(self.same_day, 1, axis=0))
        weight, scale = self.moving_average, self.scale
        # For the day before, its correlations with the day one nearer than the lag, and then at the lag.
        nearer, current = self.day_before.mT, self.same_day
        for lag in range(lags + 1):
            earlier = np.roll(current, 1, axis=0)
            further = step @ earlier
            summed = current + further * weight + weight[:, None] * (nearer + earlier * weight)
            yield scale[:, :, None] * summed * np.roll(scale, lag, axis=0)[:, None]
            nearer, current = earlier, further
