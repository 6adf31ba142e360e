"""The two hidden wetness levels. Each day, each is redrawn with its own chance or else kept.

Both travel in one integer, the fast level in bits 0 to 2 and the slow in bits 3 to 5, and that integer
is also the offset of a cell within its regime.
"""

from numpy import uint32, uint64

from wxgen._arrays import Array
from wxgen.kernels.jit import helper
from wxgen.kernels.plan import Days, Scratch
from wxgen.kernels.stream import (
    FAST_LEVEL,
    ORIGIN,
    ORIGIN_YEAR,
    PADDED_YEAR,
    SLOW_LEVEL,
    fill_year,
    leap_index,
    philox,
)

LEVELS = 5
LEVEL_STRIDE = 8


@helper
def _level(half_word: uint32) -> uint32:
    """A redraw's chance is a multiple of five words, so the remainders of those words are equally likely."""
    return uint32(half_word % uint32(LEVELS))


@helper
def _last_redraw(
    days: Days, words: Array, seed: int, year: int, member: int, purpose: int, cut: uint32
) -> int:
    """One level as `year` begins."""
    for earlier in range(year - 1, ORIGIN_YEAR - 1, -1):
        fill_year(words, seed, earlier, member, purpose)
        for day in range(364 + leap_index(earlier, days.leap_years), -1, -1):
            if words[day] >> 1 < LEVELS * cut:
                return int(_level(uint32(words[day] >> 1)))
    return int(philox(seed, purpose, ORIGIN_YEAR, member, ORIGIN)[0] * LEVELS >> 32)


@helper
def levels_before(days: Days, scratch: Scratch, seed: int, year: int, member: int) -> int:
    if not days.has_levels:
        return 0
    fast = _last_redraw(days, scratch.words, seed, year, member, FAST_LEVEL, days.fast_cut)
    slow = _last_redraw(days, scratch.words, seed, year, member, SLOW_LEVEL, days.slow_cut)
    return fast + LEVEL_STRIDE * slow


@helper
def advance_levels(days: Days, scratch: Scratch, seed: int, year: int, member: int, levels: int) -> int:
    """Fill in the cell of each day of a year, and return the levels at its end."""
    kept, drawn = scratch.words, scratch.more_words
    fill_year(kept, seed, year, member, FAST_LEVEL)
    fill_year(drawn, seed, year, member, SLOW_LEVEL)
    for day in range(PADDED_YEAR):
        fast, slow = uint32(kept[day] >> 1), uint32(drawn[day] >> 1)
        new_fast, new_slow = fast < uint32(LEVELS * days.fast_cut), slow < uint32(LEVELS * days.slow_cut)
        kept[day] = (0 if new_fast else 0o07) | (0 if new_slow else 0o70)
        drawn[day] = (_level(fast) if new_fast else 0) | (LEVEL_STRIDE * _level(slow) if new_slow else 0)
    leap = leap_index(year, days.leap_years)
    first_cell, cells = days.first_cell[leap], scratch.cells[leap]
    state = uint64(levels)
    for day in range(365 + leap):
        state = (state & kept[day]) | drawn[day]
        cells[day] = first_cell[day] + state
    return int(state)


@helper
def gather(out: Array, by_cell: Array, cells: Array) -> None:
    for day in range(PADDED_YEAR):
        out[day] = by_cell[cells[day]]


@helper
def reset_cells(days: Days, scratch: Scratch) -> None:
    """Cells at the lowest levels: all that a model without wetness ever needs."""
    for leap in range(2):
        for day in range(PADDED_YEAR):
            scratch.cells[leap, day] = days.first_cell[leap, day]
