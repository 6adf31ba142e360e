"""`simulate_storms`: the storms behind an ensemble, as a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from wxgen._errors import InputError
from wxgen._year import SECONDS_A_DAY
from wxgen.engine import StormEngine, engine_for
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.provenance import describe
from wxgen.ensemble.simulate import plan_run
from wxgen.model import Model


def simulate_storms(
    model: Model | Sequence[Model],
    *,
    years: int = 100,
    members: int | None = None,
    seed: int | None = None,
    start_year: int = 2001,
    calendar: str = "standard",
    step: Any = "1D",
    chunks: Mapping[str, int] | None = None,
) -> pd.DataFrame:
    """The storms that `simulate` spreads over its steps, for the same options, in order of arrival.

    Columns are `realization`, `start` (to the second), `duration` (days; 0 for a model without durations)
    and `depth` (mm). The table is in memory, and takes `step` and `chunks` only so that one set of
    options serves both. It lists the storms
    that arrive within the run: the ensemble also holds the tail of any that began before it, and lacks the
    part of any that outlasts it.

    >>> import wxgen
    >>> list(wxgen.simulate_storms(wxgen.example("al-wajh"), years=10, seed=1))
    ['realization', 'start', 'duration', 'depth']
    """
    run = plan_run(
        model, years=years, members=members, seed=seed, start_year=start_year, calendar=calendar, step=step
    )
    parts = []
    for index, each in enumerate(run.models):
        engine = engine_for(each, run.axis.leap_years)
        if not isinstance(engine, StormEngine):
            raise InputError(f"a {each.occurrence.kind} model has wet days, not storms; use wxgen.simulate")
        own = np.arange(index, run.members, len(run.models))
        parts.append(engine.list_storms(own, run.axis.years, run.seed))
        parts[-1][0] = own[parts[-1][0].astype(int)]
    member, year, start, duration, depth = np.hstack(parts)
    clock = Axis.of_years(run.axis.calendar, SECONDS_A_DAY, run.axis.years)
    seconds = clock.new_year(year.astype(np.int64)) + (start * SECONDS_A_DAY).astype(np.int64)
    order = np.lexsort((seconds, member))
    columns = {
        "realization": member.astype(np.int32),
        "start": clock.dates(seconds),
        "duration": duration,
        "depth": depth,
    }
    table = pd.DataFrame({name: values[order] for name, values in columns.items()})
    table.attrs = describe(run.models, run.seed, run.axis)
    return table
