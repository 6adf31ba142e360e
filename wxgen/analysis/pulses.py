"""Storms that last are checked in two steps, since their rain crosses the edges of months.

The storms behind a block are listed again from the seed. They are checked against the laws, and the
block's rain is checked to be those storms, spread evenly over their durations.
"""

import numpy as np

from wxgen._arrays import Array
from wxgen.engine import StormEngine, engine_for
from wxgen.ensemble.axis import Axis
from wxgen.model import Model


def storm_statistics(model: Model, seed: int, members: Array, axis: Axis) -> tuple[dict[str, Array], Array]:
    """Statistics of the storms that arrive in each (member, year, month), and the rain that falls there."""
    engine = engine_for(model, axis.leap_years)
    assert isinstance(engine, StormEngine)
    years = range(axis.years.start - engine.years_back, axis.years.stop)
    row, year, start, duration, depth = engine.list_storms(members.astype(np.int64), years, seed)
    edges = axis.month_edges(years) / axis.steps_a_day
    start = start + axis.new_year(year.astype(np.int64)) / axis.steps_a_day
    months = len(edges) - 1
    month = np.minimum(np.searchsorted(edges, start, side="right") - 1, months - 1)
    cell, cells = row.astype(np.int64) * months + month, len(members) * months

    largest = np.zeros(cells)
    np.maximum.at(largest, cell, depth)
    arrived = {
        "total": np.bincount(cell, depth, cells),
        "maximum": largest,
        "count": np.bincount(cell, minlength=cells),
    }
    fallen = arrived["total"].astype(float)
    end, intensity = start + duration, depth / duration
    while len(cell):
        lasting = end > edges[month + 1]
        cell, month, end, intensity = cell[lasting], month[lasting] + 1, end[lasting], intensity[lasting]
        carried = intensity * (end - edges[month])
        fallen -= np.bincount(cell, carried, cells)
        inside = month < months
        cell, month, end, intensity = cell[inside] + 1, month[inside], end[inside], intensity[inside]
        fallen += np.bincount(cell, carried[inside], cells)

    def in_block(values: Array) -> Array:
        return values.reshape(len(members), -1, 12)[:, engine.years_back :]

    return {name: in_block(values) for name, values in arrived.items()}, in_block(fallen)
