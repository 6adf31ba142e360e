"""The catchment mean of gauges that have gaps."""

import numpy as np

from wxgen.common.types import Array

# The mean of fewer of the gauges than this would be much more variable than the catchment's.
LEAST_REPORTING = 0.5


def catchment_mean(values: Array, *, amounts: bool = True) -> Array:
    """The mean over the first axis, which is of gauges that weigh alike.

    A missing gauge follows those that report: in proportion to their long-term means for `amounts` (the
    normal-ratio method), and otherwise by the same departure from those.
    """
    known = np.isfinite(values)
    if known.all():
        return values.mean(axis=0)
    totals = np.where(known, values, 0).reshape(len(values), -1)
    known = known.reshape(totals.shape)
    means = totals.sum(axis=1, dtype=float) / np.maximum(known.sum(axis=1), 1)
    reporting, normal, overall = known.sum(axis=0), means @ known, means[known.any(axis=1)].mean()
    count = np.where(reporting >= LEAST_REPORTING * len(values), reporting, np.nan)
    if amounts:
        mean = totals.sum(axis=0) * overall / np.where(normal > 0, normal, 1) + 0 * count
    else:
        mean = (totals.sum(axis=0) - normal) / count + overall
    return mean.reshape(values.shape[1:]).astype(values.dtype)
