"""What the closed forms have in common."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wxgen import _options
from wxgen._arrays import Array


def positive(**values: float) -> None:
    for name, value in values.items():
        _options.number(name, value, exclusive=True)


def chances(**values: float) -> None:
    for name, value in values.items():
        _options.number(name, value, 0, 1)


def likely_counts(mean: float) -> Array:
    """Every count that a Poisson law of this mean gives with a chance above 1e-17."""
    return np.arange(math.ceil(mean + 10 * math.sqrt(mean) + 30))


def gamma_mixture_cdf(x: ArrayLike, masses: Array, shape: float, shift: float = 0.0) -> Any:
    """`masses[0]` plus the sum over n of `masses[n] P(n shape, x - n shift)`, for x of 0 or more."""
    values, counts = np.asarray(x, float), np.arange(1, len(masses))
    sums = special.gammainc(counts * shape, np.maximum(values[..., None] - counts * shift, 0))
    return np.where(values < 0, 0, masses[0] + sums @ masses[1:])[()]
