"""Reductions of rain to monthly statistics."""

import numpy as np
from numpy import uint32

from wxgen.common.types import Array
from wxgen.kernels.jit import kernel

_INFINITY = uint32(0x7F800000)


@kernel
def reduce_periods(rain: Array, bits: Array, edges: Array, total: Array, peak: Array, wet: Array) -> None:
    """The total, largest step and number of wet steps of each row between consecutive `edges`.

    `bits` is float32 `rain` seen as uint32. Depths order as their bits do, and integers vectorise where
    float comparisons may not. NaN and negative values outrank infinity: they are not wet, and the peak of
    their period is NaN.
    """
    for row in range(len(rain)):
        for period in range(len(edges) - 1):
            values = rain[row, edges[period] : edges[period + 1]]
            patterns = bits[row, edges[period] : edges[period + 1]]
            highest, count = uint32(0), uint32(0)
            for step in range(len(patterns)):
                pattern = uint32(0) if patterns[step] == uint32(1 << 31) else patterns[step]  # Minus zero.
                highest = max(highest, pattern)
                count = uint32(count + uint32((pattern != 0) & (pattern <= _INFINITY)))
            amount = 0.0
            for step in range(len(values)):
                amount += values[step]
            total[row, period] = amount
            peak[row, period] = np.nan if highest > _INFINITY else uint32(highest).view(np.float32)
            wet[row, period] = count
