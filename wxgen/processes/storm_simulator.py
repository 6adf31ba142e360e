"""Poisson storms as the arrays that the kernels read, and the calls that run them."""

import math
from functools import cache

import numpy as np
from scipy import special

from wxgen.common.types import Array
from wxgen.common.year import DAYS
from wxgen.kernels import plan, pulses, quantiles, storms, words
from wxgen.kernels.stream import to_cuts
from wxgen.model import Model, Season
from wxgen.processes.parameter_sets import ParameterSets
from wxgen.processes.process import Simulator

_WHOLE_YEAR = Season(start="01-01", days=DAYS)


class StormSimulator(Simulator):
    def __init__(self, model: Model, rates: Array, season: Season | None, leap_years: bool) -> None:
        sets = ParameterSets(model, leap_years, rates)
        rate = sets.lay_out(rates)
        has_season, season = season is not None, season or _WHOLE_YEAR
        self._storms_a_year = float(rates.mean(axis=1).sum())
        self._arrivals = storms.Arrivals(
            rate=rate,
            cuts=to_cuts(special.pdtrc(0, rate), special.pdtrc(1, rate)),
            exactly_two=np.exp(-rate) * rate**2 / 2,
            more_than_two=special.pdtrc(2, rate),
            has_season=has_season,
            season_start=season.first_day,
            shortest_season=float(season.shortest),
            longest_season=float(season.longest),
        )
        depths = sets.variates(model.depth, model.depth_scales())
        durations = _durations(model, sets, depths)
        self.plan = (sets.days, self._arrivals, depths, durations)

    def fill(self, out: Array, members: Array, years: range, seed: int, steps_a_day: int) -> None:
        run = (members, years.start, len(years), np.uint64(seed), steps_a_day)
        listed = storms.new_storms(self._arrivals)
        words.fill_pulses(out, *run, *self.plan, plan.new_scratch(), listed, pulses.new_pulses(listed))

    def list_storms(self, members: Array, years: range, seed: int) -> Array:
        run = (members, years.start, len(years), np.uint64(seed))
        scratch = plan.new_scratch(), storms.new_storms(self._arrivals)
        room = int(1.1 * self._storms_a_year * len(members) * len(years)) + 100
        while True:
            table = np.empty((5, room))
            found = words.list_storms(table, *run, *self.plan, *scratch)
            if found <= room:
                return table[:, :found]
            room = found


@cache
def _normal_tables() -> tuple[quantiles.Tables, Array]:
    scores = quantiles.smooth_tables([(special.ndtri, lambda tail: -special.ndtri(tail))])
    return scores, quantiles.even_table(special.ndtr, storms.SCORE_REACH)


def _durations(model: Model, sets: ParameterSets, depths: plan.Variates) -> storms.Durations:
    if not model.duration:
        return storms.Durations(False, depths, *_normal_tables(), 0.0, 0)
    variates = sets.variates(model.duration, model.duration.scales())
    firsts = np.unique(variates.first).tolist()
    longest = np.empty((len(firsts), 1))
    for first, out in zip(firsts, longest, strict=True):
        quantiles.look_up(variates.tables, first, np.array([2**32 - 1], np.uint32), out)
    # Spearman's correlation as that of the normal scores.
    link = min(1.0, max(-1.0, 2 * math.sin(math.pi * model.duration.correlation / 6)))
    return storms.Durations(
        True, variates, *_normal_tables(), link, math.ceil(longest.max() * variates.scale.max())
    )
