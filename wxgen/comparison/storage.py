"""Reservoir storage by the sequent-peak method."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wxgen.common.errors import InputError
from wxgen.common.types import Array

LIFE_YEARS = 30


def sequent_peak(inflow: ArrayLike, *, demand: ArrayLike) -> Any:
    """The least storage that meets a `demand` in every step of `inflow`'s last axis, starting full.

    >>> float(sequent_peak([5, 1, 0, 9], demand=3))
    5.0
    """
    try:
        shortfall = np.asarray(demand, float) - np.asarray(inflow, float)
    except (TypeError, ValueError):
        raise InputError("inflow must be numbers, and demand one number or one for each step") from None
    if shortfall.ndim == 0 or not np.isfinite(shortfall).all():
        raise InputError("inflow must be a series with no missing values; fill or drop the gaps")
    drawn = np.cumsum(shortfall, axis=-1)
    return np.max(drawn - np.minimum.accumulate(np.minimum(drawn, 0), axis=-1), axis=-1, initial=0)


def mean_storage(months: Array, draft: float) -> float:
    """The mean storage, in mm, to supply `draft` of the mean through 30 years of (year, month) totals.

    Lives start every five years. A shorter series is one life.
    """
    if not len(months) or not np.isfinite(months).all():
        return np.nan
    life = 12 * min(LIFE_YEARS, len(months))
    lives = np.lib.stride_tricks.sliding_window_view(months.ravel(), life)[::60]
    return float(sequent_peak(lives, demand=draft * months.mean()).mean())
