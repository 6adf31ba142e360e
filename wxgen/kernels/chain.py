"""A year of daily rain from a two-state chain, 64 days at a time, given its words and first state."""

from typing import NamedTuple

from numpy import uint64

from wxgen.common.types import Array
from wxgen.kernels.bits import lowest_set_bit, masks_below
from wxgen.kernels.jit import helper
from wxgen.kernels.levels import begin_year, reset_sets
from wxgen.kernels.plan import Days, Scratch, Variates, draw, gather_cuts, scaled
from wxgen.kernels.quantiles import segment_of, smooth_value
from wxgen.kernels.stream import PADDED_YEAR, uniform

_ONE = uint64(1)
_LAST = uint64(63)


class Chain(NamedTuple):
    """p01 and p11 by set. The idle regime neither wets nor dries, so the state passes through padding."""

    cuts: Array
    settled_wet_chance: float


@helper
def _solve(scratch: Scratch, leap: int, start: int) -> tuple[uint64, uint64]:
    """Masks of 64 days: which are wet if the day before them was dry, and which flip if it was wet.

    A day is `wet ^ (flips & yesterday)`. Such maps compose into maps of the same form, so six
    doublings solve all 64 days without a branch, whichever of p01 and p11 is the larger.
    """
    wet, wet_again = masks_below(scratch.occurrence_words, scratch.cuts[leap], start)
    flips = wet ^ wet_again
    for doubling in range(6):
        span = uint64(1 << doubling)
        wet ^= flips & (wet << span)
        flips &= ~(~flips << span)
    return wet, flips


@helper
def prepare_chain(days: Days, chain: Chain, depths: Variates, scratch: Scratch) -> None:
    """Set what is the same in every year."""
    reset_sets(days, scratch)
    for leap in range(2):
        gather_cuts(chain.cuts, scratch, leap)
        for day in range(PADDED_YEAR):
            scratch.tables[leap, day] = depths.first[scratch.sets[leap, day]]


@helper
def year_as_map(
    days: Days, chain: Chain, scratch: Scratch, leap: int, levels: int, wet: uint64, flips: uint64
) -> tuple[uint64, uint64]:
    """Carry the map of `_solve` from a year's end back to its start, or until it no longer flips."""
    begin_year(days, chain.cuts, scratch, leap, levels)
    for start in range(PADDED_YEAR - 64, -1, -64):
        block_wet, block_flips = _solve(scratch, leap, start)
        wet ^= flips & (block_wet >> _LAST)
        flips &= block_flips >> _LAST
        if not flips:
            break
    return wet, flips


@helper
def wet_at_origin(chain: Chain, word: int) -> uint64:
    return uint64(uniform(word) < chain.settled_wet_chance)


@helper
def _choose_depths(depths: Variates, scratch: Scratch, leap: int) -> None:
    """Every day has its own depth word, used or not, so that two scenarios share their depths.

    Finding every day's cubic with vectors is also cheaper than finding only the wet days' one by one.
    """
    words, tables, fineness = scratch.depth_words, scratch.tables[leap], depths.tables.size
    if not depths.tables.stepped:
        for day in range(PADDED_YEAR):
            scratch.segments[day] = tables[day] + segment_of(words[day], fineness)


@helper
def _fill_wet_days(
    rain: Array, wet: uint64, start: int, depths: Variates, scratch: Scratch, leap: int
) -> None:
    sets, words, rows = scratch.sets[leap], scratch.depth_words, depths.tables.rows
    while wet:
        day = uint64(start) + lowest_set_bit(wet)
        wet &= wet - _ONE
        if depths.tables.stepped:
            rain[day] = draw(depths, uint64(sets[day]), words[day])
        else:
            rain[day] = scaled(
                depths, uint64(sets[day]), smooth_value(rows, uint64(scratch.segments[day]), words[day])
            )


@helper
def solve_year(scratch: Scratch, leap: int, yesterday: uint64) -> uint64:
    """Fill the masks of `scratch.wet`, and return the last day's state."""
    for block in range(PADDED_YEAR // 64):
        wet, flips = _solve(scratch, leap, 64 * block)
        scratch.wet[block] = wet = wet ^ flips & (uint64(0) - yesterday)
        yesterday = wet >> _LAST
    scratch.wet[-1] &= (_ONE << uint64(365 + leap - (PADDED_YEAR - 64))) - _ONE
    return yesterday


@helper
def fill_depths(rain: Array, depths: Variates, scratch: Scratch, leap: int) -> None:
    """Fill a year of `rain`, once its wet days are solved."""
    _choose_depths(depths, scratch, leap)
    for index in range(365 + leap):
        rain[index] = 0
    for block in range(PADDED_YEAR // 64):
        _fill_wet_days(rain, scratch.wet[block], 64 * block, depths, scratch, leap)


@helper
def chain_year(
    rain: Array,
    days: Days,
    chain: Chain,
    depths: Variates,
    scratch: Scratch,
    leap: int,
    yesterday: uint64,
    levels: int,
) -> tuple[uint64, int]:
    """Fill a year of `rain` from the words in `scratch`. Returns the last day's state and levels."""
    levels = begin_year(days, chain.cuts, scratch, leap, levels)
    yesterday = solve_year(scratch, leap, yesterday)
    fill_depths(rain, depths, scratch, leap)
    return yesterday, levels
