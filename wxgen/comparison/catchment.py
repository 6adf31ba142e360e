"""The catchment mean of gauges that have gaps."""

import numpy as np

from wxgen.common.types import Array

# The mean of fewer of the gauges than this would be much more variable than the catchment's.
LEAST_REPORTING = 0.5
_ROUNDS = 6


def catchment_mean(values: Array, *, amounts: bool = True) -> Array:
    """The mean over the first axis, which is of gauges that weigh alike.

    A missing gauge follows those that report: in its usual ratio to them for `amounts` (the normal-ratio
    method), and otherwise at its usual difference. What is usual comes from the steps on which it does
    report, since those may be of one season or of a few years.
    """
    if (known := np.isfinite(values)).all():
        return values.mean(axis=0)
    filled = np.where(known, values, 0).reshape(len(values), -1)
    present = known.reshape(filled.shape).astype(filled.dtype)
    by_gauge, by_step, reporting = filled.sum(axis=1, dtype=float), filled.sum(axis=0), present.sum(axis=0)
    steps, usual = present.sum(axis=1, dtype=float), np.full(len(values), float(amounts))
    for _ in range(_ROUNDS):
        together = usual.astype(filled.dtype) @ present
        if amounts:
            mean = by_step / np.where(together > 0, together, 1)
            usual = by_gauge / np.maximum(present @ mean, 1e-30)
            usual /= max(usual[steps > 0].mean(), 1e-30)
        else:
            mean = (by_step - together) / np.maximum(reporting, 1)
            usual = (by_gauge - present @ mean) / np.maximum(steps, 1)
            usual -= usual[steps > 0].mean()
    return np.where(reporting >= LEAST_REPORTING * len(values), mean, np.nan).reshape(values.shape[1:])
