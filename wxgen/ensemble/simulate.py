"""`simulate`: a model and a seed in, a lazy ensemble out."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.tokenize import tokenize

from wxgen.common import require
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.engine import check_simulable, engine_for
from wxgen.ensemble.axis import CALENDARS, Axis, parse_step
from wxgen.ensemble.chunks import MOST_LABELS, check_chunk_count, plan_chunks
from wxgen.ensemble.lazy_time import time_coordinates
from wxgen.ensemble.provenance import (
    MODEL_COUNT,
    SCENARIO_STARTS,
    ModelArgument,
    Scenarios,
    as_models,
    describe,
)
from wxgen.kernels.stream import STREAM_VERSION
from wxgen.model import Model

_LAST_YEAR = 2_000_000_000

_MODEL_ATTRIBUTES = {"long_name": "position in the models attribute of the member's model", "units": "1"}
_RAIN_ATTRIBUTES = {
    "standard_name": "lwe_thickness_of_precipitation_amount",
    "long_name": "rain in the step",
    "units": "mm",
    "cell_methods": "time: sum",
}


@dataclass(frozen=True)
class Run:
    """Everything that decides the rain. As an array of (member, step), it simulates what is sliced."""

    models: tuple[Model, ...]
    members: int
    axis: Axis
    seed: int
    stream_version: int = field(default_factory=lambda: STREAM_VERSION)

    dtype = np.dtype(np.float32)
    ndim = 2

    @property
    def shape(self) -> tuple[int, int]:
        return self.members, self.axis.size

    @cached_property
    def token(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:32]

    def __dask_tokenize__(self) -> str:
        return self.token

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        if self.stream_version != STREAM_VERSION:
            raise InputError("a worker's wxgen has another random stream; install one version everywhere")
        members = np.arange(*key[0].indices(self.members))
        start, stop, _ = key[1].indices(self.axis.size)
        return make_rain(
            self.models, members % len(self.models), members, self.axis.part(start, stop), self.seed
        )


def make_rain(models: Sequence[Model], model_of: Array, members: Array, axis: Axis, seed: int) -> Array:
    """The rain of the numbered `members` as (member, step). `model_of` is each one's position in `models`."""
    years, members = axis.years, members.astype(np.int64)
    first, end = axis.new_year(years.start), axis.new_year(years.stop)
    rain = np.empty((len(members), end - first), np.float32)
    for position in np.unique(model_of).tolist():
        own = model_of == position
        rows = rain if own.all() else np.empty((own.sum(), end - first), np.float32)
        engine_for(models[position], axis.leap_years).fill(rows, members[own], years, seed, axis.steps_a_day)
        if rows is not rain:
            rain[own] = rows
    return rain[:, -first : axis.size - first]


def check_run_options(
    *,
    years: int = 100,
    members: int | None = None,
    seed: int | None = None,
    start_year: int = 2001,
    calendar: str = "standard",
    step: Any = "1D",
) -> tuple[int | None, int, Axis]:
    """The members, seed and axis that these options ask for. No model is needed to refuse them."""
    start_year = require.whole_number("start_year", start_year, 1, _LAST_YEAR)
    years = require.whole_number("years", years, 1)
    if start_year + years > _LAST_YEAR:
        raise InputError(f"years runs past the year {_LAST_YEAR:,}; ask for more members and fewer years")
    calendar = CALENDARS[require.choice("calendar", calendar, CALENDARS)]
    return (
        None if members is None else require.whole_number("members", members, 1, MOST_LABELS),
        require.seed(seed),
        Axis.of_years(calendar, parse_step(step), range(start_year, start_year + years)),
    )


def plan_run(model: Model | Sequence[Model], **options: Any) -> Run:
    models = as_models(model)
    members, seed, axis = check_run_options(**options)
    for each in models:
        check_simulable(each, axis.steps_a_day)
    return Run(models, members or len(models), axis, seed)


def _lazy_rain(run: Run, chunks: Mapping[str, int] | None) -> da.Array:
    return da.from_array(
        run,
        chunks=plan_chunks(run.members, run.axis, chunks),
        name=f"rain-{run.token}-{tokenize(chunks)[:8]}",
        # Dask fuses later slices only into its own getter, and `Run` takes nothing but plain ranges.
        getitem=_block,
        inline_array=True,
        meta=np.empty((0, 0), np.float32),
    )


def _block(run: Run, key: tuple[slice, slice]) -> Array:
    return run[key]


def _member_coordinates(run: Run) -> dict[str, Any]:
    members = np.arange(run.members, dtype=np.int32)
    described: dict[str, Any] = {"standard_name": "realization", "long_name": "ensemble member", "units": "1"}
    coordinates = {"realization": ("realization", members, described)}
    if len(run.models) > 1:
        described[MODEL_COUNT] = np.int32(len(run.models))
        coordinates["model"] = ("realization", members % len(run.models), _MODEL_ATTRIBUTES)
    return coordinates


def _scenarios(
    named: Mapping[str, Any], chunks: Mapping[str, int] | None, options: dict[str, Any]
) -> xr.Dataset:
    lists = [as_models(each) for each in named.values()]
    if not lists or not all(isinstance(name, str) and name for name in named):
        raise InputError('scenarios need names, as in {"today": model, "wetter": other}')
    first = plan_run(max(lists, key=len), **options)
    runs = [plan_run(models, **{**options, "members": first.members, "seed": first.seed}) for models in lists]
    if len(runs) * first.members > MOST_LABELS:
        raise InputError(
            f"{len(runs)} scenarios of {first.members:,} members pass the limit of {MOST_LABELS:,} in all; "
            "ask for fewer"
        )
    each_rain = [_lazy_rain(run, chunks) for run in runs]
    check_chunk_count(sum(rain.npartitions for rain in each_rain))
    offsets = np.cumsum([0, *map(len, lists[:-1])])
    positions = [
        offset + np.arange(first.members) % len(models) for offset, models in zip(offsets, lists, strict=True)
    ]
    labels = {
        "scenario": ("scenario", np.array(list(named), object), {"long_name": "scenario"}),
        **_member_coordinates(first),
        "model": (("scenario", "realization"), np.array(positions, np.int32), _MODEL_ATTRIBUTES),
    }
    if isinstance(named, Scenarios) and list(named.factors) == list(named):
        for key in next(iter(named.factors.values())):
            labels[f"{key}_factor"] = (
                "scenario",
                [each[key] for each in named.factors.values()],
                {"long_name": f"factor on {key}", "units": "1"},
            )
    rain = xr.Variable(
        ("scenario", "realization", "time"),
        da.stack(each_rain),
        _RAIN_ATTRIBUTES,
    )
    attrs = describe([model for models in lists for model in models], first.seed, first.axis)
    attrs[SCENARIO_STARTS] = json.dumps(offsets.tolist())
    return xr.Dataset({"pr": rain}, time_coordinates(first.axis, xr.Coordinates(labels)), attrs)


def simulate(
    model: ModelArgument,
    *,
    years: int = 100,
    members: int | None = None,
    seed: int | None = None,
    start_year: int = 2001,
    calendar: str = "standard",
    step: Any = "1D",
    chunks: Mapping[str, int] | None = None,
) -> xr.Dataset:
    """A lazy ensemble: `pr(realization, time)`, in float32 mm a step.

    The seed, the member's number and the date decide the rain; chunks, schedulers, the number of members
    and the length of the run do not.

    Parameters
    ----------
    model
        A model, or a list of them: member k then uses model k modulo its length. A mapping of names to
        either adds a `scenario` dimension, along which the random numbers are shared.
    years, start_year
        Each member runs for whole years from 1 January, starting in the settled state.
    members
        Defaults to one for each model. At most 20 million.
    seed
        From 0 to 2**64 - 1. Without it one is drawn, and recorded in `attrs["seed"]`.
    calendar
        "standard" or "noleap".
    step
        "1D", or for Poisson storms any whole minutes that divide a day, such as "1h".
    chunks
        `{"realization": n, "time": n}`, with time in steps, rounded to whole years.

    Examples
    --------
    >>> import wxgen
    >>> wxgen.simulate(wxgen.example("boston"), years=4, members=10, seed=1).pr.shape
    (10, 1461)
    """
    options = {
        "years": years,
        "members": members,
        "seed": seed,
        "start_year": start_year,
        "calendar": calendar,
        "step": step,
    }
    if isinstance(model, Mapping):
        return _scenarios(model, chunks, options)
    run = plan_run(model, **options)
    rain = xr.Variable(("realization", "time"), _lazy_rain(run, chunks), _RAIN_ATTRIBUTES)
    coordinates = time_coordinates(run.axis, xr.Coordinates(_member_coordinates(run)))
    return xr.Dataset({"pr": rain}, coordinates, describe(run.models, run.seed, run.axis))
