"""A model as the bare arrays that the kernels read.

Days with equal parameters share a regime. A cell is a regime at one pair of wetness levels, and the
arrays of parameters are indexed by cell.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from wxgen.common.types import Array
from wxgen.kernels.bits import aligned
from wxgen.kernels.jit import helper
from wxgen.kernels.quantiles import SMALLEST_DEPTH, Tables, quantile
from wxgen.kernels.stream import PADDED_YEAR


class Days(NamedTuple):
    """`first_cell[leap, day]` is the day's cell at the lowest levels; padding points at an idle regime."""

    first_cell: Array
    leap_years: bool
    has_levels: bool
    redraw_cuts: tuple[np.uint32, np.uint32, np.uint32]


class Variates(NamedTuple):
    """A draw in a cell is `offset + scale[cell] * quantile of the table that starts at first[cell]`."""

    tables: Tables
    first: Array
    scale: Array
    offset: float


class Scratch(NamedTuple):
    """Working rows of one padded year. `cells`, `tables` and `cuts` keep a common and a leap year.

    The last two are views of the two before them. Every CPU that numba supports is little-endian.
    """

    words: Array
    more_words: Array
    segments: Array
    cells: Array
    tables: Array
    cuts: Array
    kept: Array
    drawn: Array
    kept_by_eight: Array
    drawn_by_eight: Array


def new_scratch() -> Scratch:
    rows = aligned(46 * PADDED_YEAR).reshape(-1, PADDED_YEAR)
    words = rows[:28].view(np.uint32).reshape(7, -1)
    cuts, levels = rows[28:44].view(uint64).reshape(2, -1), rows[44:]
    return Scratch(words[0], words[1], words[2], words[3:5], words[5:], cuts, *levels, *levels.view(uint64))


@helper
def gather_cuts(by_cell: Array, scratch: Scratch, leap: int) -> None:
    cuts, cells = scratch.cuts[leap], scratch.cells[leap]
    for day in range(PADDED_YEAR):
        cuts[day] = by_cell[cells[day]]


@helper
def scaled(variates: Variates, cell: uint64, variate: float) -> float:
    return max(variates.offset + variates.scale[cell] * variate, SMALLEST_DEPTH)


@helper
def draw(variates: Variates, cell: uint64, word: int) -> float:
    return scaled(variates, cell, quantile(variates.tables, uint64(variates.first[cell]), word))
