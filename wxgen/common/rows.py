"""Grouping the days whose parameters are all equal."""

import numpy as np

from wxgen.common.types import Array


def distinct_rows(rows: Array) -> tuple[Array, Array, Array]:
    """The distinct rows in order, where each first comes, and which of them each row is.

    It is `numpy.unique`, which is slow on rows, of only the first of each run.
    """
    changes = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
    distinct, first, inverse = np.unique(rows[changes], axis=0, return_index=True, return_inverse=True)
    return distinct, np.flatnonzero(changes)[first], inverse.ravel()[np.cumsum(changes) - 1]
