"""From a model to the arrays that the kernels read, and the calls that run them."""

import math
import random
import threading
from contextlib import suppress
from functools import cache

import cachetools
import numpy as np
from scipy import special

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.year import DAYS, LEAP_YEAR_DAYS
from wxgen.kernels import chain, plan, quantiles, storms
from wxgen.kernels.levels import LEVEL_STRIDE, LEVELS, redraw_cuts
from wxgen.kernels.stream import PADDED_YEAR, to_cuts
from wxgen.model import Model, Poisson, Season, Wetness
from wxgen.model.occurrence import DailyChain
from wxgen.model.variate import Variate

_WHOLE_YEAR = Season(start="01-01", days=DAYS)
# The tables of about two thousand default models.
_CACHED_BYTES = 600_000_000


class _Cells:
    """Groups the days whose parameters are all equal, and lays parameters out by cell."""

    def __init__(self, model: Model, leap_years: bool, *occurrence: Array) -> None:
        parameters = [*occurrence, model.depth_scales(), model.depth.forms()]
        if model.duration:
            parameters += [model.duration.scales(), model.duration.forms()]
        _, self._sample_days, regime_of_day = np.unique(
            np.column_stack(parameters), axis=0, return_index=True, return_inverse=True
        )
        self._side = LEVELS if model.wetness else 1
        self._stride = LEVEL_STRIDE if model.wetness else 1
        regimes = np.full((2, PADDED_YEAR), len(self._sample_days))
        regimes[0, :DAYS] = regime_of_day.ravel()
        regimes[1, : DAYS + 1] = regime_of_day.ravel()[LEAP_YEAR_DAYS]
        wetness = model.wetness or Wetness()
        self.days = plan.Days(
            first_cell=(regimes * self._side * self._stride).astype(np.uint32),
            leap_years=leap_years,
            has_levels=model.wetness is not None,
            redraw_cuts=redraw_cuts(1 / wetness.fast.days, 1 / wetness.slow.days),
        )

    def lay_out(self, values: Array, idle: float = 0) -> Array:
        """Values by day, or by day and level, as one value for each cell."""
        sampled = values.reshape(DAYS, -1)[self._sample_days]
        cells = np.full((len(sampled) + 1, self._side, self._stride), idle, values.dtype)
        by_level = np.broadcast_to(sampled, (len(sampled), self._side**2))
        cells[:-1, :, : self._side] = by_level.reshape(-1, self._side, self._side)
        return cells.ravel()

    def variates(self, law: Variate, scales: Array) -> plan.Variates:
        forms, table_of_day = np.unique(law.forms(), axis=0, return_inverse=True)
        tables = law.tables([tuple(form) for form in forms])
        first = self.lay_out((table_of_day * len(tables.rows) // len(forms)).astype(np.uint32))
        if not np.isfinite(tables.rows).all():
            raise InputError(f"the quantiles of the {law.kind} law are not all finite; check its parameters")
        return plan.Variates(tables, first, self.lay_out(scales), law.offset)


class ChainEngine:
    def __init__(self, model: Model, occurrence: DailyChain, leap_years: bool) -> None:
        after_dry, after_wet = occurrence.chances(model.wetness_effect("occurrence"))
        cells = _Cells(model, leap_years, after_dry, after_wet)
        cuts = to_cuts(cells.lay_out(after_dry, idle=0), cells.lay_out(after_wet, idle=1))
        self.plan = (
            cells.days,
            chain.Chain(cuts, settled_wet_chance=float(occurrence.wet_chances()[-1])),
            cells.variates(model.depth, model.depth_scales()),
        )

    def fill(self, out: Array, members: Array, years: range, seed: int, steps_a_day: int) -> None:
        scratch = plan.new_scratch()
        chain.fill_chain(out, members, years.start, len(years), np.uint64(seed), *self.plan, scratch)


class StormEngine:
    def __init__(self, model: Model, occurrence: Poisson, leap_years: bool) -> None:
        rates = _checked_rates(model, occurrence)
        cells = _Cells(model, leap_years, rates)
        rate = cells.lay_out(rates)
        season = occurrence.season or _WHOLE_YEAR
        self.storms_a_year = float(rates.mean(axis=1).sum())
        self._arrivals = storms.Arrivals(
            rate=rate,
            cuts=to_cuts(special.pdtrc(0, rate), special.pdtrc(1, rate)),
            exactly_two=np.exp(-rate) * rate**2 / 2,
            more_than_two=special.pdtrc(2, rate),
            has_season=occurrence.season is not None,
            season_start=season.first_day,
            shortest_season=float(season.shortest),
            longest_season=float(season.longest),
        )
        depths = cells.variates(model.depth, model.depth_scales())
        durations = _durations(model, cells, depths)
        self.plan = (cells.days, self._arrivals, depths, durations)

    def fill(self, out: Array, members: Array, years: range, seed: int, steps_a_day: int) -> None:
        run = (members, years.start, len(years), np.uint64(seed), steps_a_day)
        listed = storms.new_storms(self._arrivals)
        storms.fill_pulses(out, *run, *self.plan, plan.new_scratch(), listed, storms.new_pulses(listed))

    def list_storms(self, members: Array, years: range, seed: int) -> Array:
        """Rows for the position in `members`, the year, the start in days, the duration and the depth."""
        run = (members, years.start, len(years), np.uint64(seed))
        scratch = plan.new_scratch(), storms.new_storms(self._arrivals)
        room = int(1.1 * self.storms_a_year * len(members) * len(years)) + 100
        while True:
            table = np.empty((5, room))
            found = storms.list_storms(table, *run, *self.plan, *scratch)
            if found <= room:
                return table[:, :found]
            room = found


@cache
def _normal_tables() -> tuple[quantiles.Tables, Array]:
    scores = quantiles.smooth_tables([(special.ndtri, lambda tail: -special.ndtri(tail))])
    return scores, quantiles.even_table(special.ndtr, storms.SCORE_REACH)


def _durations(model: Model, cells: _Cells, depths: plan.Variates) -> storms.Durations:
    if not model.duration:
        return storms.Durations(False, depths, *_normal_tables(), 0.0, 0)
    variates = cells.variates(model.duration, model.duration.scales())
    firsts = np.unique(variates.first).tolist()
    longest = np.empty((len(firsts), 1))
    for first, out in zip(firsts, longest, strict=True):
        quantiles.look_up(variates.tables, first, np.array([2**32 - 1], np.uint32), out)
    # Spearman's correlation as that of the normal scores.
    link = min(1.0, max(-1.0, 2 * math.sin(math.pi * model.duration.correlation / 6)))
    return storms.Durations(
        True, variates, *_normal_tables(), link, math.ceil(longest.max() * variates.scale.max())
    )


class TooManyStorms(InputError):
    limit = storms.HIGHEST_RATE

    def __init__(self, rate: float) -> None:
        super().__init__(rate)
        self.rate = rate

    def __str__(self) -> str:
        return (
            f"occurrence.rate reaches {self.rate:g} storms a day, and at most {self.limit:g} can be "
            "simulated; check that the rate is for a day and not a year"
        )


def _checked_rates(model: Model, occurrence: Poisson) -> Array:
    rates = occurrence.rates(model.wetness_effect("occurrence"))
    if rates.max() > TooManyStorms.limit:
        raise TooManyStorms(float(rates.max()))
    return rates


def check_simulable(model: Model, steps_a_day: int) -> None:
    if isinstance(model.occurrence, Poisson):
        _checked_rates(model, model.occurrence)
    elif steps_a_day != 1:
        raise InputError(
            f"a {model.occurrence.kind} model makes daily rain only; use step 1D, "
            "or fit a poisson model to an hourly record"
        )


def build_engine(model: Model, leap_years: bool) -> ChainEngine | StormEngine:
    if isinstance(model.occurrence, Poisson):
        return StormEngine(model, model.occurrence, leap_years)
    assert isinstance(model.occurrence, DailyChain)
    return ChainEngine(model, model.occurrence, leap_years)


def _bytes_in(part: object) -> int:
    return sum(map(_bytes_in, part)) if isinstance(part, tuple) else getattr(part, "nbytes", 0)


# Members use their models in turn, so dropping the least recent would always drop the one needed next.
_ENGINES: cachetools.RRCache = cachetools.RRCache(
    _CACHED_BYTES, choice=random.Random(0).choice, getsizeof=lambda engine: _bytes_in(engine.plan)
)
_BUILDING = threading.Lock()


def engine_for(model: Model, leap_years: bool) -> ChainEngine | StormEngine:
    """Built once in each process, so that a task carries only the small model and not its tables."""
    with _BUILDING:
        engine = _ENGINES.get((model, leap_years))
        if engine is None:
            engine = build_engine(model, leap_years)
            with suppress(ValueError):  # It is larger than the whole cache.
                _ENGINES[model, leap_years] = engine
        return engine
