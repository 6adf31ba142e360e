"""The two hidden wetness levels. Each day, each is redrawn with its own chance or else kept.

Both travel in one byte, the fast level in bits 0 to 2 and the slow in bits 3 to 5, and that byte is also
the offset of a cell within its regime. One word a day decides both. Its range begins with three parts:

    only the slow level is redrawn | both are | only the fast one is

Each part is a multiple of 25 words, so a word's remainder gives two independent, equally likely levels.
"""

import math

import numpy as np
from numpy import uint8, uint32, uint64

from wxgen.kernels.jit import helper
from wxgen.kernels.plan import Days, Scratch
from wxgen.kernels.stream import (
    CERTAIN,
    LEVEL,
    ORIGIN,
    ORIGIN_YEAR,
    PADDED_YEAR,
    fill_year,
    leap_index,
    philox,
)

LEVELS = 5
LEVEL_STRIDE = 8
_FAST, _SLOW = 0o07, 0o70
_EVERY_BYTE = uint64(0x0101010101010101)


def redraw_cuts(fast: float, slow: float) -> tuple[uint32, uint32, uint32]:
    """The ends of the three parts, from the chances of a redraw."""
    ends = slow * (1 - fast), slow, slow + fast * (1 - slow)
    first, second, third = (uint32(LEVELS**2 * math.ceil(end * CERTAIN / LEVELS**2)) for end in ends)
    return first, second, third


@helper
def _both_levels(half_word: uint32) -> uint32:
    fifths = uint32(half_word // uint32(LEVELS))
    return uint32(half_word - LEVELS * fifths + LEVEL_STRIDE * uint32(fifths % uint32(LEVELS)))


@helper
def _spread_redraws(days: Days, scratch: Scratch, seed: int, year: int, member: int) -> None:
    """For each day: the bits that no redraw has touched since its group of eight began, and the others."""
    fill_year(scratch.words, seed, year, member, LEVEL)
    slow_only, slow_end, fast_end = days.redraw_cuts
    for day in range(PADDED_YEAR):
        half = uint32(scratch.words[day] >> 1)
        redrawn = (_SLOW if half < slow_end else 0) | (
            _FAST if (half >= slow_only) & (half < fast_end) else 0
        )
        scratch.kept[day], scratch.drawn[day] = uint8(~redrawn), uint8(_both_levels(half) & redrawn)
    for day in range(365 + leap_index(year, days.leap_years), PADDED_YEAR):
        scratch.kept[day], scratch.drawn[day] = 0xFF, 0
    # Eight days are one integer, in which three doublings carry each redraw forward to the next.
    for group in range(PADDED_YEAR // 8):
        kept, drawn = scratch.kept_by_eight[group], scratch.drawn_by_eight[group]
        for doubling in range(3):
            span = uint64(8 << doubling)
            drawn |= kept & (drawn << span)
            kept &= ~(~kept << span)
        scratch.kept_by_eight[group], scratch.drawn_by_eight[group] = kept, drawn


@helper
def levels_before(days: Days, scratch: Scratch, seed: int, year: int, member: int) -> int:
    """The levels as `year` begins, found by looking back to the last redraw of each."""
    if not days.has_levels:
        return 0
    levels, unknown = 0, _FAST | _SLOW
    for earlier in range(year - 1, ORIGIN_YEAR - 1, -1):
        _spread_redraws(days, scratch, seed, earlier, member)
        for day in range(PADDED_YEAR - 1, -1, -8):
            levels |= unknown & scratch.drawn[day]
            unknown &= scratch.kept[day]
        if not unknown:
            return levels
    return levels | unknown & int(_both_levels(philox(seed, LEVEL, ORIGIN_YEAR, member, ORIGIN)[0]))


@helper
def advance_levels(days: Days, scratch: Scratch, seed: int, year: int, member: int, levels: int) -> int:
    """Fill in the cell of each day of a year, and return the levels at its end."""
    _spread_redraws(days, scratch, seed, year, member)
    state = uint64(levels)
    for group in range(PADDED_YEAR // 8):
        eight = scratch.drawn_by_eight[group] | scratch.kept_by_eight[group] & state * _EVERY_BYTE
        scratch.drawn_by_eight[group], state = eight, eight >> uint64(56)
    leap = leap_index(year, days.leap_years)
    first_cell, cells = days.first_cell[leap], scratch.cells[leap]
    for day in range(PADDED_YEAR):
        cells[day] = first_cell[day] + scratch.drawn[day]
    return int(np.int64(state))


@helper
def reset_cells(days: Days, scratch: Scratch) -> None:
    """Cells at the lowest levels: all that a model without wetness ever needs."""
    for leap in range(2):
        for day in range(PADDED_YEAR):
            scratch.cells[leap, day] = days.first_cell[leap, day]
