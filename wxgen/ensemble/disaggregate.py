"""`disaggregate`: any daily rain in, a lazy ensemble of shorter steps out."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.tokenize import tokenize

from wxgen.common import require
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.engine.axis import CALENDARS, Axis, format_step, parse_step
from wxgen.engine.cascade import check_step, split
from wxgen.engine.variables import VARIABLES
from wxgen.ensemble.chunks import MOST_LABELS, plan_chunks
from wxgen.ensemble.days import beside
from wxgen.ensemble.lazy_time import time_coordinates
from wxgen.ensemble.members import Members, scenarios_of, variables_in
from wxgen.ensemble.opening import EnsembleArgument, as_dataset, is_ensemble
from wxgen.ensemble.provenance import AN_ENSEMBLE, DISAGGREGATED, ONE_SERIES, describe
from wxgen.kernels.cascade import MARGIN_DAYS
from wxgen.model import Cascade, Model
from wxgen.model.model import check_model
from wxgen.records.gauge import RecordArgument, plain_index
from wxgen.records.station import rain_in_mm
from wxgen.records.tables.weather_units import UNITS, unit_named


def disaggregate(
    daily: RecordArgument | EnsembleArgument,
    model: Model,
    *,
    step: Any = None,
    members: int | None = None,
    seed: int | None = None,
) -> xr.Dataset:
    """Split daily rain into shorter steps by a model's cascade. Each day keeps its total.

    Parameters
    ----------
    daily
        Days from midnight to midnight, in the standard or the no-leap calendar: a record, a climate model's
        series, or an ensemble or its file. A missing day stays missing.
    model
        One with a cascade, as `fit` gives for a sub-daily record. Its daily rain is not used.
    step
        Such as "1h" or "10min". It defaults to the shortest that the cascade has.
    members
        How many different splits to make of one series; by default 1. An ensemble's members get one each.
    seed
        Without it one is drawn, and recorded in `attrs["seed"]`.

    Returns
    -------
    xarray.Dataset
        A lazy ensemble like `simulate`'s. An ensemble's other weather is kept, on `day`.

    Examples
    --------
    >>> import pandas as pd, wxgen
    >>> days = pd.Series([0, 12.5, 3], pd.date_range("2030-07-01", periods=3))
    >>> hours = wxgen.disaggregate(days, wxgen.example("goerlitz"), step="1h", members=2, seed=1)
    >>> hours.pr.resample(time="1D").sum().round(3).values[0].tolist()
    [0.0, 12.5, 3.0]
    """
    if not (cascade := check_model(model).subdaily):
        raise InputError(
            "the model has no cascade; fit it to a sub-daily record, or give fit one as subdaily"
        )
    steps_a_day, seed = parse_step(f"{cascade.minutes}min" if step is None else step), require.seed(seed)
    if steps_a_day == 1:
        raise InputError('step must be shorter than a day, such as "1h"')
    check_step(cascade, steps_a_day)
    count = None if members is None else require.whole_number("members", members, 1, MOST_LABELS)
    if (
        isinstance(daily, xr.Dataset)
        and "realization" in daily.coords
        and not is_ensemble(daily)
        and not count
    ):
        daily = daily.expand_dims("realization")  # One member keeps its number, and its other weather.
    origin = AN_ENSEMBLE if is_ensemble(daily) else ONE_SERIES
    source = (
        _in_mm_from_midnight(as_dataset(daily)) if origin == AN_ENSEMBLE else _as_ensemble(daily, count or 1)
    )
    parts = [Members.of(scenario, [RAIN]) for scenario in scenarios_of(source).values()]
    days, numbers = parts[0].axis, parts[0].numbers
    if days.steps_a_day > 1:
        raise InputError(
            f"the rain is in steps of {format_step(days.steps_a_day)} already; give its daily totals"
        )
    if count not in (None, len(numbers)):
        raise InputError(f"each of the ensemble's {len(numbers):,} members is split once; leave out members")
    if numbers.dtype.kind not in "iu" or numbers.min() < 0:  # Such as a climate model's labels.
        numbers = np.arange(len(numbers))
    axis = replace(
        days, steps_a_day=steps_a_day, first=days.first * steps_a_day, size=days.size * steps_a_day
    )
    arrays = [_split_lazily(part.arrays[RAIN], cascade, axis, numbers, seed) for part in parts]
    dimensions = ("scenario",) * ("scenario" in source.dims) + ("realization", "time")
    labels = {name: each.variable for name, each in source.coords.items() if each.dims == ("scenario",)}
    labels["realization"] = xr.Variable(
        "realization",
        numbers.astype(np.int32),
        {"standard_name": "realization", "long_name": "ensemble member", "units": "1"},
    )
    attrs = describe([model], seed, axis) | {DISAGGREGATED: origin}
    attrs["history"] = attrs["history"].replace("simulated", "disaggregated")
    rain = xr.Variable(
        dimensions, da.stack(arrays) if len(dimensions) > 2 else arrays[0], VARIABLES[RAIN].attrs
    )
    made = xr.Dataset({RAIN: rain}, time_coordinates(axis, xr.Coordinates(labels)), attrs)
    others = variables_in(source)[1:]
    return (
        beside(made, source[others].reset_coords(drop=True))
        if others and "realization" in source.dims
        else made
    )


def _in_mm_from_midnight(ensemble: xr.Dataset) -> xr.Dataset:
    """A climate model's ensemble has a flux, stamped at noon."""
    if "ensemble_format" in ensemble.attrs or RAIN not in ensemble or "time" not in ensemble.xindexes:
        return ensemble
    if units := unit_named("pet", str(ensemble[RAIN].attrs.get("units", "mm"))):  # Both are depths of water.
        ensemble = ensemble.assign(
            {RAIN: (ensemble[RAIN] / UNITS["pet"][units].size).assign_attrs(units="mm")}
        )
    dates = plain_index(ensemble.get_index("time")).floor("D")
    return ensemble.assign_coords(time=dates) if dates.is_unique else ensemble


def _as_ensemble(record: Any, members: int) -> xr.Dataset:
    gauge = rain_in_mm(record)
    if (calendar := CALENDARS.get(name := getattr(gauge.dates, "calendar", "standard"))) is None:
        raise InputError(f"the rain is in the {name} calendar; convert it with .convert_calendar('noleap')")
    origin = Axis(calendar, gauge.steps_a_day, 0, gauge.steps.size)
    rain = da.broadcast_to(da.from_array(gauge.steps.ravel().astype(np.float32)), (members, origin.size))
    coordinates = time_coordinates(replace(origin, first=round(origin.position(gauge.dates[0]))))
    return xr.Dataset(
        {RAIN: (("realization", "time"), rain)}, coordinates, {"step": format_step(gauge.steps_a_day)}
    )


def _split_lazily(days: da.Array, cascade: Cascade, axis: Axis, numbers: Array, seed: int) -> da.Array:
    rows, steps = plan_chunks(len(numbers), axis)
    edges = np.cumsum([0, *steps]) // axis.steps_a_day
    # The days before and after the series are not known, and count as dry.
    padded = da.pad(days.rechunk({0: rows}), [(0, 0), (MARGIN_DAYS, MARGIN_DAYS)])
    pieces = [padded[:, start : stop + 2 * MARGIN_DAYS].rechunk({1: -1}) for start, stop in pairwise(edges)]
    return da.concatenate(pieces, axis=1).map_blocks(
        partial(_split_chunk, cascade, axis, edges, np.split(numbers, np.cumsum(rows)[:-1]), seed),
        chunks=(rows, steps),
        meta=np.empty((0, 0), np.float32),
        name=f"disaggregated-{tokenize(days.name, repr(cascade), repr(axis), numbers, seed)}",
    )


def _split_chunk(
    cascade: Cascade,
    axis: Axis,
    edges: Array,
    members: list[Array],
    seed: int,
    days: Array,
    block_id: Any = None,
) -> Array:
    if (impossible := (days < 0) | np.isinf(days)).any():
        raise InputError(f"the daily rain holds {days[impossible][0]:g} mm; mark missing days with NaN")
    part = axis.part(*(int(edge) * axis.steps_a_day for edge in edges[block_id[1] : block_id[1] + 2]))
    steps = split(cascade, days, part, members[block_id[0]], 0, seed)
    steps.reshape(len(days), -1, axis.steps_a_day)[np.isnan(days[:, MARGIN_DAYS:-MARGIN_DAYS])] = np.nan
    return steps
