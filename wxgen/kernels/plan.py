"""A model as the bare arrays that the kernels read.

Days with equal parameters share a regime. A cell is a regime at one pair of wetness levels, and the
arrays of parameters are indexed by cell.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from wxgen._arrays import Array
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
    """Working rows of one padded year. `cells` and `cuts` keep a common and a leap year.

    The last two are views of the two before them. Every CPU that numba supports is little-endian.
    """

    words: Array
    more_words: Array
    cells: Array
    cuts: Array
    kept: Array
    drawn: Array
    kept_by_eight: Array
    drawn_by_eight: Array


def new_scratch() -> Scratch:
    # Rows that start on a cache line let each wide load or store touch only one.
    room = np.zeros(34 * PADDED_YEAR + 64, np.uint8)
    rows = room[-room.ctypes.data % 64 :][: 34 * PADDED_YEAR].reshape(-1, PADDED_YEAR)
    words, cells = (rows[first : first + 8].view(np.uint32).reshape(2, -1) for first in (0, 8))
    cuts, levels = rows[16:32].view(uint64).reshape(2, -1), rows[32:]
    return Scratch(words[0], words[1], cells, cuts, *levels, *levels.view(uint64))


@helper
def gather_cuts(by_cell: Array, scratch: Scratch, leap: int) -> None:
    cuts, cells = scratch.cuts[leap], scratch.cells[leap]
    for day in range(PADDED_YEAR):
        cuts[day] = by_cell[cells[day]]


@helper
def draw(variates: Variates, cell: uint64, word: int) -> float:
    variate = quantile(variates.tables, uint64(variates.first[cell]), word)
    return max(variates.offset + variates.scale[cell] * variate, SMALLEST_DEPTH)
