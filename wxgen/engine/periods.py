"""Statistics of each month and year of a block of whole years."""

import numpy as np

from wxgen.common.types import Array
from wxgen.engine.axis import Axis
from wxgen.kernels.reduce import reduce_periods


def reduce_between(rain: Array, edges: Array) -> dict[str, Array]:
    """The `total`, `maximum` step and `count` of wet steps of each row between consecutive edges."""
    rain = np.require(rain, np.float32, ["C", "W"])
    shape = (len(rain), len(edges) - 1)
    total, peak, wet = np.empty(shape), np.empty(shape, np.float32), np.empty(shape, np.int32)
    reduce_periods(rain, rain.view(np.uint32), edges, total, peak, wet)
    return {"total": total, "maximum": peak, "count": wet}


def describe_between(values: Array, edges: Array) -> dict[str, Array]:
    """The `total`, `mean`, `minimum` and `maximum` of each row between consecutive edges."""
    values, starts = values[:, : edges[-1]], edges[:-1]
    total = np.add.reduceat(values, starts, axis=1, dtype=float)
    return {
        "total": total,
        "mean": total / np.diff(edges),
        "minimum": np.minimum.reduceat(values, starts, axis=1),
        "maximum": np.maximum.reduceat(values, starts, axis=1),
    }


def daily_totals(rain: Array, axis: Axis) -> Array:
    if axis.steps_a_day == 1:
        return rain
    return rain.reshape(len(rain), -1, axis.steps_a_day).sum(axis=2)


def by_month(days: Array, axis: Axis) -> dict[str, Array]:
    """Statistics of daily totals, as (member, year, month)."""
    edges = axis.month_edges(axis.years) // axis.steps_a_day
    months = reduce_between(days, edges)
    return {name: values.reshape(len(days), -1, 12) for name, values in months.items()}


def by_year(name: str, months: Array) -> Array:
    return months.max(axis=-1) if name == "maximum" else months.sum(axis=-1, dtype=months.dtype)
