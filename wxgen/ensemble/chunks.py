"""How an ensemble is cut: into chunks for dask, and into tiles for a file. Chunks are whole tiles."""

import math
from collections.abc import Mapping

import numpy as np

from wxgen.common import require
from wxgen.common.errors import InputError
from wxgen.engine.axis import Axis

# Enough to dwarf a task's overhead; sub-daily steps are mostly zeros, and quick, so they need more.
# Near 30 MB, malloc starts to fault in fresh pages for every chunk.
_CHUNK_DAYS, _CHUNK_STEPS = 4_000_000, 5_300_000
_TILE_VALUES = 2**16
_LONGEST_TILE = 2**20
# Leap years repeat after this long, so its multiples are both whole years and equal in length.
_CYCLE_YEARS = 400

# Dask keeps about a kilobyte for each. This many hold five billion years of days.
_MOST_CHUNKS = 500_000
# Members' numbers, and a summary's years, are held in memory as xarray's indexes.
MOST_LABELS = 20_000_000

Chunks = tuple[tuple[int, ...], tuple[int, ...]]


def tile_shape(members: int, axis: Axis) -> tuple[int, int]:
    if axis.size > _LONGEST_TILE:
        return 1, Axis.of_years(axis.calendar, 1, range(_CYCLE_YEARS)).size
    return min(members, max(1, _TILE_VALUES // axis.size)), axis.size


def plan_chunks(members: int, axis: Axis, wanted: Mapping[str, int] | None = None) -> Chunks:
    """Chunks along members and time. Those along time hold whole years."""
    wanted = _checked(wanted, {"realization": members, "time": axis.size})
    room = _CHUNK_DAYS if axis.steps_a_day == 1 else _CHUNK_STEPS
    year_steps = 365.2425 if axis.leap_years else 365
    steps = wanted.get("time") or room // min(wanted.get("realization", 1), 27)
    years = max(1, round(steps / axis.steps_a_day / year_steps))
    if "time" not in wanted and _CYCLE_YEARS < years < len(axis.years):
        years -= years % _CYCLE_YEARS
    check_chunk_count(math.ceil(len(axis.years) / years))
    starts = axis.new_year(np.arange(axis.years.start, axis.years.stop, years))
    along_time = np.diff(np.append(np.maximum(starts, 0), axis.size))
    tile_rows = tile_shape(members, axis)[0]
    tiles = math.ceil(members / tile_rows)
    # Chunks of even size keep every thread busy to the end.
    count = math.ceil(tiles / max(1, room // int(along_time.max()) // tile_rows))
    rows = wanted.get("realization") or math.ceil(tiles / count) * tile_rows
    whole, rest = divmod(members, rows)
    return (rows,) * whole + (rest,) * (rest > 0), tuple(along_time.tolist())


def check_chunk_count(count: int) -> None:
    if count > _MOST_CHUNKS:
        raise InputError(
            f"the job has {count:,} chunks, and the limit is {_MOST_CHUNKS:,}, which hold five billion years "
            "of days; ask for fewer years or members, or for larger chunks"
        )


def _checked(wanted: Mapping[str, int] | None, sizes: dict[str, int]) -> dict[str, int]:
    if wanted is None:
        return {}
    if not isinstance(wanted, Mapping) or not set(wanted) <= set(sizes):
        raise InputError(f'chunks must be like {{"realization": 100, "time": 36500}}, not {wanted!r}')
    return {
        name: sizes[name] if size == -1 else require.whole_number(f"chunks[{name!r}]", size, 1)
        for name, size in wanted.items()
    }
