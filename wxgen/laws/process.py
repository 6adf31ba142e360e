"""One method for every law: G(g), the expected product of g(depth) over the events of a window.

A chain's two phases are dry and wet. A Poisson process's are out of season and in season, with the
season's end as a hazard. Wetness levels multiply the phases, and one matrix product serves them all.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.year import DAYS, FEBRUARY_28
from wxgen.kernels.levels import LEVELS
from wxgen.kernels.transfer import carry
from wxgen.laws.states import level_mixing, states_of
from wxgen.model import Model, Poisson
from wxgen.model.depth import mean_decay
from wxgen.model.occurrence import DailyChain
from wxgen.model.variate import Form

# Columns carried at once: few enough that the state of 25 levels stays in cache.
_BATCH = 64
_BATCH_WITHOUT_LEVELS = 512
# A century of Boston's storms is 11,000, and a year of wet minutes at most 527,040.
_MOST_STORMS = 1_000_000


@dataclass(frozen=True)
class _Steps:
    """The arguments of `carry` for one window. Factor 0 is always 1."""

    start: Array
    weights: Array
    redraws: Array
    factor_of: Array
    factors: Callable[[Array], Array]
    a_year: int = DAYS


def window_days(first: int, length: int, leap: bool) -> Array:
    """The days of the 365-day year in a window. With `leap`, its first 28 February comes twice."""
    window = (first + np.arange(length)) % DAYS
    if not leap:
        return window
    february = np.flatnonzero(window[:-1] == FEBRUARY_28)
    if not len(february):
        raise InputError("leap is set, but the window does not reach 29 February; lengthen it")
    return np.insert(window, february[0], FEBRUARY_28)[:length]


class Process:
    """A model seen through a window, which is a list of days of the 365-day year.

    A day that follows itself is 29 February. Days whose depths follow one law share a regime, and
    functions of depth are arrays of (regime, level, column).
    """

    def __init__(self, model: Model, days: Array, wet_before: float | None = None) -> None:
        self.model, self.days = model, days
        scales, forms = model.depth_scales()[days], model.depth.forms()[days]
        _, samples, regime_of_day = np.unique(
            np.column_stack([scales, forms]), axis=0, return_index=True, return_inverse=True
        )
        self.scales: Array = scales[samples]
        self.forms: list[Form] = [tuple(form) for form in forms[samples]]
        self.levels = scales.shape[1]
        regimes = self.regimes = regime_of_day.ravel()
        if isinstance(model.occurrence, Poisson):
            rates = model.occurrence.rates(model.wetness_effect("occurrence"))[days]
            most = rates.max(axis=1).sum()
            if most > _MOST_STORMS:
                raise InputError(
                    f"the window can hold {most:.2g} storms, and exact laws are computed for at most "
                    f"{_MOST_STORMS:,}; check that occurrence.rate is for a day, or shorten the window"
                )
            self.most_events = int(most + 9 * np.sqrt(most) + 30)
            self._steps = _storm_steps(model, model.occurrence, days, regimes, rates)
        else:
            self.most_events = len(days)
            start = states_of(model).chances[days[0] - 1].reshape(-1, 2)
            self._steps = _chain_steps(model, days, regimes, _given_eve(start, wet_before))

    def of_depths(self, function: Callable[[Array, Form], Array]) -> Array:
        """Stack `function(scale, form)` over regimes, with the scale as a column of levels."""
        pairs = zip(self.scales, self.forms, strict=True)
        return np.stack([function(scale[:, None], form) for scale, form in pairs])

    def chance_below(self, x: Array) -> Array:
        """The chance that an event's depth is at most x."""
        depth = self.model.depth
        return self.of_depths(lambda scale, form: depth.standard_cdf((x - depth.offset) / scale, form))

    def expect(self, g: Callable[[Array], Array], arguments: Array) -> Array:
        """G for each argument. `g(arguments)` broadcasts to (regime, level, argument)."""
        return self._product(lambda batch: self._factors(g(batch)), arguments)

    def expect_wet_days(self, z: Array) -> Array:
        """The generating function of the number of days that hold an event."""
        calm = self._factors(np.zeros(1))
        return self._product(lambda batch: batch + (1 - batch) * calm, z)

    def day_matrices(self) -> tuple[Array, Array, Array]:
        """The chances of the first state, and each day's matrix if it holds no event and if it holds any.

        States are (level, phase), and a matrix is (state before, state after).
        """
        steps = self._steps
        calm = np.vstack([np.ones((1, self.levels)), self._factors(np.zeros(1))[..., 0]])
        a, b, c, d = np.moveaxis(steps.weights, -1, 0)

        def phases(g: Array, h: Array) -> Array:
            return np.array([[a, c * g], [b * h, d * g]]).transpose(2, 0, 3, 1)

        dry = phases(*np.moveaxis(calm[steps.factor_of], 1, 0))
        is_day = steps.factor_of[:, 0] > 0
        mixing = np.where(is_day[:, None, None], level_mixing(self.model), np.eye(self.levels))
        dry, wet = (
            (mixing[:, :, None, :, None] * each[:, None]).reshape(len(a), 2 * self.levels, -1)
            for each in (dry, phases(1 + 0 * a, 1 + 0 * a) - dry)
        )
        # The step that opens a season takes no time, and goes with the day that follows it.
        for opening in np.flatnonzero(~is_day):
            dry[opening + 1], wet[opening + 1] = (
                dry[opening] @ dry[opening + 1],
                dry[opening] @ wet[opening + 1],
            )
        return steps.start.ravel(), dry[is_day], np.maximum(wet[is_day], 0)

    def _factors(self, g: Array) -> Array:
        return self._steps.factors(np.broadcast_to(g, (*self.scales.shape, g.shape[-1])))

    def _product(self, factors: Callable[[Array], Array], arguments: Array) -> Array:
        size = _BATCH if self.levels > 1 else _BATCH_WITHOUT_LEVELS
        result = np.empty(len(arguments), complex)
        for first in range(0, len(arguments), size):
            batch = factors(arguments[first : first + size])
            start = np.broadcast_to(self._steps.start[:, :, None], (self.levels, 2, batch.shape[-1]))
            result[first : first + size] = _carry(self._steps, start, batch).sum(axis=(0, 1))
        return result


def _carry(steps: _Steps, start: Array, factors: Array) -> Array:
    """The complex state (level, phase, column) after the steps."""
    levels, _, width = start.shape
    packed = np.empty((len(factors) + 1, levels, 2, width))
    packed[0] = [[1], [0]]
    packed[1:, :, 0], packed[1:, :, 1] = factors.real, factors.imag

    def through(part: slice, before: Array) -> Array:
        state = np.ascontiguousarray(np.stack([before.real, before.imag], axis=2))
        carry(
            state.reshape(levels, -1),
            steps.weights[part],
            steps.redraws[part],
            steps.factor_of[part],
            packed.reshape(len(packed), levels, -1),
            LEVELS if levels > 1 else 1,
            np.empty(4 * width),
        )
        return state[:, :, 0] + 1j * state[:, :, 1]

    # The first two years hold any 29 February, and all later ones are alike.
    repeats = max(len(steps.weights) // steps.a_year - 2, 0)
    state = through(slice(len(steps.weights) - repeats * steps.a_year), start)
    for left in reversed(range(repeats)):
        before, state = state, through(slice(-steps.a_year, None), state)
        if (growth := _steady_growth(before, state)) is not None:
            return state * growth**left
    return state


def _steady_growth(before: Array, after: Array) -> Array | None:
    """Each column's factor, once a year does nothing to the state but multiply it."""
    size = np.abs(before).max(axis=(0, 1))
    # Such a state is as good as zero, and too near to underflow to be judged.
    alive = np.abs(after).max(axis=(0, 1)) > 1e-200
    before, after = (each / np.where(alive, size, 1) * alive for each in (before, after))
    growth = np.sum(before.conj() * after, axis=(0, 1)) / np.maximum(np.sum(np.abs(before) ** 2, (0, 1)), 1)
    miss = after - growth * before
    # The parts are judged apart, since a slope may be carried in an imaginary part far below the real one.
    steady = all(
        (np.abs(part(miss)).max(axis=(0, 1)) <= 1e-13 * np.abs(part(after)).max(axis=(0, 1))).all()
        for part in (np.real, np.imag)
    )
    return growth if steady else None


def _redraws(model: Model, steps: int) -> Array:
    wetness = model.wetness
    return np.tile([1 / wetness.fast.days, 1 / wetness.slow.days] if wetness else [0.0, 0.0], (steps, 1))


def _chain_weights(model: Model) -> Array:
    assert isinstance(model.occurrence, DailyChain)
    after_dry, after_wet = model.occurrence.chances(model.wetness_effect("occurrence"))
    return np.stack([1 - after_dry, 1 - after_wet, after_dry, after_wet], axis=-1)


def _given_eve(settled: Array, wet_before: float | None) -> Array:
    """The settled (level, phase), reweighted to a given chance that the day before the window is wet."""
    if wet_before is None:
        return settled
    phases = settled.sum(axis=0)
    levels = np.where(phases > 0, settled / np.where(phases > 0, phases, 1), 1 / len(settled))
    return levels * [1 - wet_before, wet_before]


def _chain_steps(model: Model, days: Array, regimes: Array, start: Array) -> _Steps:
    factor_of = np.column_stack([regimes + 1, np.zeros_like(regimes)])
    return _Steps(start, _chain_weights(model)[days], _redraws(model, len(days)), factor_of, lambda g: g)


def _storm_steps(model: Model, storms: Poisson, days: Array, regimes: Array, rates: Array) -> _Steps:
    season, levels = storms.season, rates.shape[1]
    leap_day = np.diff(days, prepend=-1) == 0
    elapsed = ((days - storms.first_day) % DAYS).astype(float)
    # The part of each day within which the season, if it ends that day, ends.
    earliest, latest = np.ones((2, len(days)))
    stays, in_season = np.ones(len(days)), 1.0
    if season:
        lasted = season.lasts(elapsed)
        stays = np.where(leap_day, 1, season.lasts(elapsed + 1) / np.where(lasted > 0, lasted, 1))
        earliest, latest = (np.clip(end - elapsed, 0, 1) for end in (season.shortest, season.longest))
        in_season = lasted[0]

    whole_days = np.column_stack([regimes, np.ones((len(days), 2)), rates])
    last_days = np.column_stack([regimes, earliest, latest, rates])
    kinds, kind_of = np.unique(np.vstack([whole_days, last_days]), axis=0, return_inverse=True)
    regime, rate = kinds[:, 0].astype(int), kinds[:, 3:, None]
    sure, unsure = kinds[:, 1, None, None], (kinds[:, 2] - kinds[:, 1])[:, None, None]

    def factors(g: Array) -> Array:
        loss = rate * (1 - g[regime])
        factor = np.exp(-loss * sure)
        ending = unsure[:, 0, 0] > 0
        factor[ending] *= mean_decay(loss[ending] * unsure[ending])
        return factor

    weights = np.column_stack([np.ones(len(days)), 1 - stays, np.zeros(len(days)), stays])
    factor_of = kind_of.reshape(2, -1).T + 1
    # A new season is an extra step, of no length, that puts everything in season.
    opening = np.flatnonzero((elapsed == 0) & ~leap_day)
    weights = np.insert(weights, opening, [0, 0, 1, 1], axis=0)
    return _Steps(
        start=np.tile([1 - in_season, in_season], (levels, 1)) / levels,
        weights=np.ascontiguousarray(np.repeat(weights[:, None], levels, axis=1)),
        redraws=np.insert(_redraws(model, len(days)), opening, 0, axis=0),
        factor_of=np.ascontiguousarray(np.insert(factor_of, opening, 0, axis=0)),
        factors=factors,
        a_year=DAYS + 1,
    )
