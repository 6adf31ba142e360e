"""`simulate_storms`: the storms behind an ensemble, as a table."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd

from wxgen.common.defaults import RUN, RunOptions
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.common.year import SECONDS_A_DAY
from wxgen.engine.axis import Axis
from wxgen.engine.rain import simulator_for
from wxgen.ensemble.chunks import check_chunk_count, plan_chunks
from wxgen.ensemble.provenance import as_models, describe
from wxgen.ensemble.simulate import Run, plan_run
from wxgen.ensemble.streaming import Origin, stream
from wxgen.kernels.quantiles import SMALLEST_DEPTH
from wxgen.model import Model
from wxgen.model.model import check_model
from wxgen.processes import process_of

_MOST_STORMS = 100_000_000


def simulate_storms(
    model: Model | Sequence[Model],
    *,
    years: int = RUN.years,
    members: int | None = None,
    seed: int | None = None,
    start_year: int = RUN.start_year,
    calendar: str = RUN.calendar,
    step: Any = RUN.step,
    chunks: Mapping[str, int] | None = None,
) -> pd.DataFrame:
    """The storms that `simulate` spreads over its steps, for the same options, in order of arrival.

    Columns are `realization`, `start` (to the second), `duration` (days; 0 for a model without durations)
    and `depth` (mm). The table lists the storms that arrive within the run: the ensemble also holds the tail
    of any that began before it, and lacks the part of any that outlasts it. With a cascade, the storms give
    only each day's total, and the cascade decides when in the day it falls.

    The table is in memory, and may have 100 million rows. It is made in `chunks` on dask's current scheduler;
    neither they nor the `step` that they are counted in change it.

    >>> import wxgen
    >>> list(wxgen.simulate_storms(wxgen.example("al-wajh"), years=10, seed=1))
    ['realization', 'start', 'duration', 'depth']
    """
    # Storms are the same at any step, even one that a cascade could not make.
    models = [check_model(each).replace(subdaily=None) for each in as_models(model)]
    run = plan_run(
        models,
        RunOptions(years, members, seed, start_year, calendar, step),
        [RAIN],
    )
    expected = (
        run.members * len(run.axis.years) * np.mean([process_of(each).storms_a_year() for each in models])
    )
    if expected > _MOST_STORMS:
        raise InputError(
            f"the table would list about {expected:.2g} storms, and the limit is {_MOST_STORMS:,}; "
            "ask for fewer years or members"
        )
    along_members, along_time = plan_chunks(run.members, run.axis, chunks)
    check_chunk_count(len(along_members) * len(along_time))
    # Only the shapes of these chunks are used, so their values take no memory.
    shapes = da.broadcast_to(da.zeros((), dtype=bool), run.shape, (along_members, along_time))
    parts = list(stream(shapes, partial(_list_storms, run), label="Listing", progress=False))
    columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    order = np.lexsort((columns["start"], columns["realization"]))
    columns = {name: columns.pop(name)[order] for name in list(columns)}
    columns["start"] = _clock(run).dates(columns["start"])
    table = pd.DataFrame(columns, copy=False)
    table.attrs = describe(as_models(model), run.seed, run.axis)
    return table


def _clock(run: Run) -> Axis:
    return Axis.of_years(run.axis.calendar, SECONDS_A_DAY, run.axis.years)


def _list_storms(run: Run, chunk: Array, origin: Origin) -> dict[str, Array]:
    """The columns for one chunk, with starts in seconds."""
    members = origin[0] + np.arange(len(chunk))
    years, parts = run.axis.part(origin[1], origin[1] + chunk.shape[1]).years, []
    for index in np.unique(members % len(run.models)).tolist():
        simulator = simulator_for(check_model(run.models[index]), run.axis.leap_years)
        own = members[members % len(run.models) == index]
        parts.append(simulator.list_storms(own, years, run.seed))
        parts[-1][0] = own[parts[-1][0].astype(int)]
    member, year, start, duration, depth = np.hstack(parts)
    return {
        "realization": member.astype(np.int32),
        "start": _clock(run).new_year(year.astype(np.int64)) + (start * SECONDS_A_DAY).astype(np.int64),
        # The kernel draws nothing below the smallest depth, even a duration of no days.
        "duration": np.where(duration > SMALLEST_DEPTH, duration, 0),
        "depth": depth.copy(),
    }
