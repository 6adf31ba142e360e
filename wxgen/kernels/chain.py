"""Daily rain from a two-state chain, 64 days at a time."""

from typing import NamedTuple

from numpy import uint64

from wxgen.common.types import Array
from wxgen.kernels.bits import lowest_set_bit, masks_below
from wxgen.kernels.jit import helper, kernel
from wxgen.kernels.levels import advance_levels, levels_before, reset_cells
from wxgen.kernels.plan import Days, Scratch, Variates, draw, gather_cuts, scaled
from wxgen.kernels.quantiles import segment_of, smooth_value
from wxgen.kernels.stream import (
    DEPTH,
    OCCURRENCE,
    ORIGIN,
    ORIGIN_YEAR,
    PADDED_YEAR,
    fill_year,
    leap_index,
    philox,
    uniform,
)

_ONE = uint64(1)
_LAST = uint64(63)


class Chain(NamedTuple):
    """p01 and p11 by cell. The idle regime neither wets nor dries, so the state passes through padding."""

    cuts: Array
    settled_wet_chance: float


@helper
def _solve(scratch: Scratch, leap: int, start: int) -> tuple[uint64, uint64]:
    """Masks of 64 days: which are wet if the day before them was dry, and which flip if it was wet.

    A day is `wet ^ (flips & yesterday)`. Such maps compose into maps of the same form, so six
    doublings solve all 64 days without a branch, whichever of p01 and p11 is the larger.
    """
    wet, wet_again = masks_below(scratch.words, scratch.cuts[leap], start)
    flips = wet ^ wet_again
    for doubling in range(6):
        span = uint64(1 << doubling)
        wet ^= flips & (wet << span)
        flips &= ~(~flips << span)
    return wet, flips


@helper
def _begin_year(
    days: Days, chain: Chain, scratch: Scratch, seed: int, year: int, member: int, levels: int
) -> int:
    if days.has_levels:
        levels = advance_levels(days, scratch, seed, year, member, levels)
        gather_cuts(chain.cuts, scratch, leap_index(year, days.leap_years))
    fill_year(scratch.words, seed, year, member, OCCURRENCE)
    return levels


@helper
def _wet_before(days: Days, chain: Chain, scratch: Scratch, seed: int, year: int, member: int) -> uint64:
    """Whether the eve of `year` was wet, found by looking back until the chain has forgotten its past."""
    wet, flips = uint64(0), _ONE
    for earlier in range(year - 1, ORIGIN_YEAR - 1, -1):
        levels = levels_before(days, scratch, seed, earlier, member)
        _begin_year(days, chain, scratch, seed, earlier, member, levels)
        for start in range(PADDED_YEAR - 64, -1, -64):
            block_wet, block_flips = _solve(scratch, leap_index(earlier, days.leap_years), start)
            wet ^= flips & (block_wet >> _LAST)
            flips &= block_flips >> _LAST
            if not flips:
                return wet
    origin = uniform(philox(seed, OCCURRENCE, ORIGIN_YEAR, member, ORIGIN)[0])
    return wet ^ uint64(origin < chain.settled_wet_chance)


@helper
def _choose_depths(depths: Variates, scratch: Scratch, seed: int, year: int, member: int, leap: int) -> None:
    """Every day has its own depth word, used or not, so that two scenarios share their depths.

    Finding every day's cubic with vectors is also cheaper than finding only the wet days' one by one.
    """
    words, tables, fineness = scratch.more_words, scratch.tables[leap], depths.tables.size
    fill_year(words, seed, year, member, DEPTH)
    if not depths.tables.stepped:
        for day in range(PADDED_YEAR):
            scratch.segments[day] = tables[day] + segment_of(words[day], fineness)


@helper
def _fill_wet_days(
    rain: Array, wet: uint64, start: int, depths: Variates, scratch: Scratch, leap: int
) -> None:
    cells, words, rows = scratch.cells[leap], scratch.more_words, depths.tables.rows
    while wet:
        day = uint64(start) + lowest_set_bit(wet)
        wet &= wet - _ONE
        if depths.tables.stepped:
            rain[day] = draw(depths, uint64(cells[day]), words[day])
        else:
            rain[day] = scaled(
                depths, uint64(cells[day]), smooth_value(rows, uint64(scratch.segments[day]), words[day])
            )


@kernel
def fill_chain(
    out: Array,
    members: Array,
    first_year: int,
    years: int,
    seed: int,
    days: Days,
    chain: Chain,
    depths: Variates,
    scratch: Scratch,
) -> None:
    """Fill `out[row]` with whole years of `members[row]`."""
    reset_cells(days, scratch)
    for leap in range(2):
        gather_cuts(chain.cuts, scratch, leap)
        for day in range(PADDED_YEAR):
            scratch.tables[leap, day] = depths.first[scratch.cells[leap, day]]
    for row, member in enumerate(members):
        yesterday = _wet_before(days, chain, scratch, seed, first_year, member)
        levels = levels_before(days, scratch, seed, first_year, member)
        done = 0
        for year in range(first_year, first_year + years):
            leap = leap_index(year, days.leap_years)
            levels = _begin_year(days, chain, scratch, seed, year, member, levels)
            _choose_depths(depths, scratch, seed, year, member, leap)
            rain = out[row, done:]
            for index in range(365 + leap):
                rain[index] = 0
            for start in range(0, PADDED_YEAR, 64):
                wet, flips = _solve(scratch, leap, start)
                wet ^= flips & (uint64(0) - yesterday)
                yesterday = wet >> _LAST
                if start == PADDED_YEAR - 64:
                    wet &= (_ONE << uint64(365 + leap - start)) - _ONE
                _fill_wet_days(rain, wet, start, depths, scratch, leap)
            done += 365 + leap
