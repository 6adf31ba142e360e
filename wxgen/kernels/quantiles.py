"""Quantile tables, which turn one random word into one depth or duration.

A smooth law is tabulated as cubics in its tail probability, with equally many segments to each halving
of that probability, so that a float's exponent and leading bits are the index. A law made of classes
is tabulated exactly, and searched. The smallest tail probability that a word can give is 2**-33.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy import float64, int32, int64, uint64

from wxgen._arrays import Array
from wxgen.kernels.bits import float_bits
from wxgen.kernels.jit import helper, kernel
from wxgen.kernels.stream import uniform

SMALLEST_TAIL = 2.0**-33
# A wet day must stay wet in float32, though gamma laws of small shape reach far below this.
SMALLEST_DEPTH = float(np.finfo(np.float32).tiny)

_OCTAVES = 32
_TAIL_PER_POSITION = 2.0**-34
_NODES = (1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2
_TOLERANCE = 2e-7
_FINEST = 9

Curve = Callable[[Array], Array]


class Tables(NamedTuple):
    """Several tables end to end. `layout[t]` is table t's first row and its size."""

    rows: Array
    layout: Array
    stepped: bool


class Table(NamedTuple):
    """`size` is log2 of the segments to an octave if smooth, and the number of classes if stepped."""

    rows: Array
    size: int
    stepped: bool


def smooth_table(ppf: Curve, isf: Curve) -> Table:
    """The coarsest table that is within 2e-7 in probability, judged where cubics err most."""
    for fineness in range(2, _FINEST + 1):
        # The octaves beside the median hold the most probability, so they set the error.
        starts, widths = _segments(fineness, first_octave=_OCTAVES - 3)
        if max(_worst_error(curve, starts, widths) for curve in (ppf, isf)) < _TOLERANCE:
            break
    starts, widths = _segments(fineness, first_octave=0)
    # Positions in the upper tail are negative, which flips the odd powers.
    sides = _cubics(ppf, starts, widths), _cubics(isf, starts, widths) * [1, -1, 1, -1]
    return Table(np.stack(sides, axis=1).reshape(-1, 4), fineness, stepped=False)


def stepped_table(chances: Array, lows: Array, highs: Array) -> Table:
    """The table of a law that is uniform within each class, or an atom where its ends meet."""
    chances, lows, highs = (column[chances > 0] for column in (chances, lows, highs))
    below = np.cumsum(chances) - chances
    rows = np.column_stack([below, lows, (highs - lows) / np.maximum(chances, 1e-300), highs])
    return Table(rows, len(rows), stepped=True)


def join(tables: Sequence[Table]) -> Tables:
    lengths = np.array([len(table.rows) for table in tables])
    layout = np.column_stack([np.cumsum(lengths) - lengths, [table.size for table in tables]])
    rows = np.concatenate([table.rows for table in tables])
    return Tables(rows, layout.astype(uint64), tables[0].stepped)


def _segments(fineness: int, first_octave: int) -> tuple[Array, Array]:
    count = 2**fineness
    octaves = 2.0 ** np.arange(first_octave + 1, _OCTAVES + 1)
    return np.outer(octaves, 1 + np.arange(count) / count).ravel(), np.repeat(octaves / count, count)


def _cubics(curve: Curve, starts: Array, widths: Array) -> Array:
    """Coefficients of powers of the position, through four Chebyshev nodes of each segment."""
    values = curve((starts[:, None] + widths[:, None] * _NODES) * _TAIL_PER_POSITION)
    a, b, c, d = np.linalg.solve(np.vander(_NODES, increasing=True), values.T)
    shift = -starts / widths
    return np.column_stack(
        [
            a + shift * (b + shift * (c + shift * d)),
            (b + shift * (2 * c + 3 * shift * d)) / widths,
            (c + 3 * shift * d) / widths**2,
            d / widths**3,
        ]
    )


def _worst_error(curve: Curve, starts: Array, widths: Array) -> float:
    """The largest error at the segments' starts, as a shift of probability."""
    exact, ends = curve(starts * _TAIL_PER_POSITION), curve((starts + widths) * _TAIL_PER_POSITION)
    tabled = np.polynomial.polynomial.polyval(starts, _cubics(curve, starts, widths).T, tensor=False)
    rise = np.maximum(np.abs(ends - exact), SMALLEST_DEPTH)
    return float(np.max(np.abs(tabled - exact) / rise * widths) * _TAIL_PER_POSITION)


@helper
def smooth_quantile(rows: Array, first: uint64, fineness: uint64, word: int) -> float:
    # Read as signed, a word is positive in the lower tail and negative in the upper, and its size is the
    # tail probability. The factor 4 puts that size in [2, 2**33), where the exponent's low five bits
    # count the octaves from 0.
    position = float64(4 * int64(int32(word)) + 2)
    bits = float_bits(position)
    segment = (bits << uint64(7)) >> (uint64(59) - fineness)
    row = first + uint64(2) * segment + (bits >> uint64(63))
    return ((rows[row, 3] * position + rows[row, 2]) * position + rows[row, 1]) * position + rows[row, 0]


@helper
def stepped_quantile(rows: Array, first: uint64, classes: uint64, word: int) -> float:
    chance = uniform(word)
    row = first
    while classes > uint64(1):
        half = classes >> uint64(1)
        row += half if rows[row + half, 0] <= chance else uint64(0)
        classes -= half
    return min(rows[row, 1] + (chance - rows[row, 0]) * rows[row, 2], rows[row, 3])


@helper
def quantile(tables: Tables, table: uint64, word: int) -> float:
    first, size = tables.layout[table, 0], tables.layout[table, 1]
    if tables.stepped:
        return stepped_quantile(tables.rows, first, size, word)
    return smooth_quantile(tables.rows, first, size, word)


@kernel
def look_up(tables: Tables, table: int, words: Array, out: Array) -> None:
    """The quantile for each word, as the simulating kernels would find it."""
    for index in range(len(words)):
        out[index] = quantile(tables, uint64(table), words[index])
