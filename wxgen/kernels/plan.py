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
    fast_cut: np.uint32
    slow_cut: np.uint32


class Variates(NamedTuple):
    """A draw in a cell is `offset + scale[cell] * quantile of table[cell]`."""

    tables: Tables
    table: Array
    scale: Array
    offset: float


class Scratch(NamedTuple):
    """Working rows of one padded year. Those with two rows keep a common and a leap year."""

    words: Array
    more_words: Array
    cells: Array
    cuts: Array
    more_cuts: Array


def new_scratch() -> Scratch:
    rows = np.zeros((8, PADDED_YEAR), np.uint32)
    return Scratch(rows[0], rows[1], rows[2:4], rows[4:6], rows[6:8])


@helper
def draw(variates: Variates, cell: uint64, word: int) -> float:
    variate = quantile(variates.tables, uint64(variates.table[cell]), word)
    return max(variates.offset + variates.scale[cell] * variate, SMALLEST_DEPTH)
