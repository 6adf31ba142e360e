"""A model as the bare arrays that the kernels read.

Days with equal parameters share a regime. A regime at one pair of wetness levels has one parameter set, and
the arrays of parameters are indexed by set.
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
    """`first_set[leap, day]` is the day's set at the lowest levels; padding points at an idle regime."""

    first_set: Array
    leap_years: bool
    has_levels: bool
    redraw_cuts: tuple[np.uint32, np.uint32, np.uint32]


class Variates(NamedTuple):
    """A draw is `offset + scale * quantile of the table that starts at first`, the last two by set."""

    tables: Tables
    first: Array
    scale: Array
    offset: float


class Scratch(NamedTuple):
    """Rows of one padded year: first the random words that a kernel is given, and then its working space.

    `sets`, `tables` and `cuts` keep a common and a leap year. `wet` has a bit for each day. The last two are
    views of the two before them. Every CPU that numba supports is little-endian.
    """

    occurrence_words: Array
    depth_words: Array
    level_words: Array
    segments: Array
    sets: Array
    tables: Array
    cuts: Array
    wet: Array
    kept: Array
    drawn: Array
    kept_by_eight: Array
    drawn_by_eight: Array


def new_scratch() -> Scratch:
    rows = aligned(50 * PADDED_YEAR).reshape(-1, PADDED_YEAR)
    words = rows[:32].view(np.uint32).reshape(8, -1)
    cuts, levels = rows[32:48].view(uint64).reshape(2, -1), rows[48:]
    wet = np.zeros(PADDED_YEAR // 64, uint64)
    return Scratch(
        words[0],
        words[1],
        words[2],
        words[3],
        words[4:6],
        words[6:],
        cuts,
        wet,
        *levels,
        *levels.view(uint64),
    )


@helper
def gather_cuts(by_set: Array, scratch: Scratch, leap: int) -> None:
    cuts, sets = scratch.cuts[leap], scratch.sets[leap]
    for day in range(PADDED_YEAR):
        cuts[day] = by_set[sets[day]]


@helper
def scaled(variates: Variates, parameter_set: uint64, variate: float) -> float:
    return max(variates.offset + variates.scale[parameter_set] * variate, SMALLEST_DEPTH)


@helper
def draw(variates: Variates, parameter_set: uint64, word: int) -> float:
    return scaled(
        variates, parameter_set, quantile(variates.tables, uint64(variates.first[parameter_set]), word)
    )
