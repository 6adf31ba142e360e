"""`simulate`: a model and a seed in, a lazy ensemble out."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import itemgetter
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.tokenize import tokenize

from wxgen.common import require
from wxgen.common.defaults import RUN, RunOptions
from wxgen.common.errors import InputError, warn
from wxgen.common.types import Array
from wxgen.common.weather import ALL, RAIN, WEATHER, check_made, checked_variables
from wxgen.engine.axis import CALENDARS, Axis, parse_step
from wxgen.engine.pipeline import check_simulable, make_block, variables_of
from wxgen.engine.variables import VARIABLES
from wxgen.ensemble.chunks import MOST_LABELS, check_chunk_count, plan_chunks
from wxgen.ensemble.days import beside
from wxgen.ensemble.lazy_time import time_coordinates
from wxgen.ensemble.provenance import (
    MODEL_COUNT,
    SCENARIO_STARTS,
    ModelArgument,
    Scenarios,
    as_models,
    describe,
)
from wxgen.ensemble.stations import STATION, check_same_stations, station_coordinates
from wxgen.kernels.stream import STREAM_VERSION
from wxgen.model.model import with_variables
from wxgen.model.network import AnyModel, Network, gauges_of

_LAST_YEAR = 2_000_000_000

_MODEL_ATTRIBUTES = {"long_name": "position in the models attribute of the member's model", "units": "1"}


@dataclass(frozen=True)
class Run:
    """Everything that decides the weather. Sliced by its `sizes`, it simulates each variable."""

    models: tuple[AnyModel, ...]
    members: int
    axis: Axis
    seed: int
    stream_version: int = field(default_factory=lambda: STREAM_VERSION)
    # No value depends on which are asked for, so they stay out of the token.
    variables: tuple[str, ...] = field(kw_only=True, repr=False)

    dtype = np.dtype(np.float32)

    @property
    def sizes(self) -> dict[str, int]:
        stations = {STATION: len(first)} if isinstance(first := self.models[0], Network) else {}
        return {"realization": self.members, **stations, "time": self.axis.size}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    @property
    def ndim(self) -> int:
        return len(self.sizes)

    @cached_property
    def token(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:32]

    def __dask_tokenize__(self) -> str:
        return self.token

    def __getitem__(self, key: tuple[slice, ...]) -> dict[str, Array]:
        if self.stream_version != STREAM_VERSION:
            raise InputError("a worker's wxgen has another random stream; install one version everywhere")
        members = np.arange(*key[0].indices(self.members))
        axis = self.axis.part(*key[-1].indices(self.axis.size)[:2])
        block = make_block(self.models, members % len(self.models), members, axis, self.seed, self.variables)
        return {name: values[:, key[1] if self.ndim == 3 else 0] for name, values in block.arrays.items()}


def check_run_options(options: RunOptions) -> tuple[int | None, int, Axis]:
    """The members, seed and axis that these options ask for. No model is needed to refuse them."""
    start_year = require.whole_number("start_year", options.start_year, 1, _LAST_YEAR)
    years, members = require.whole_number("years", options.years, 1), options.members
    if start_year + years > _LAST_YEAR:
        raise InputError(f"years runs past the year {_LAST_YEAR:,}; ask for more members and fewer years")
    calendar = CALENDARS[require.choice("calendar", options.calendar, CALENDARS)]
    return (
        None if members is None else require.whole_number("members", members, 1, MOST_LABELS),
        require.seed(options.seed),
        Axis.of_years(calendar, parse_step(options.step), range(start_year, start_year + years)),
    )


def plan_run(model: AnyModel | Sequence[AnyModel], options: RunOptions, variables: Any) -> Run:
    models = _models_for(model, variables)
    check_same_stations(models)
    members, seed, axis = check_run_options(options)
    variables = _shared_variables(models, variables)
    for each in models:
        check_simulable(each, axis, variables)
    return Run(models, members or len(models), axis, seed, variables=variables)


def _models_for(model: AnyModel | Sequence[AnyModel], variables: Any) -> tuple[AnyModel, ...]:
    return tuple(with_variables(each, variables) for each in as_models(model))


def _shared_variables(models: Sequence[AnyModel], variables: Any) -> tuple[str, ...]:
    shared = variables_of(models)
    if asked := checked_variables(variables):
        check_made(asked, shared)
        return asked
    if others := sorted({name for model in models for name in variables_of([model])} - set(shared)):
        warn(f"Not every model makes {', '.join(others)}, so the ensemble holds only {', '.join(shared)}.")
    return shared


def _lazy_arrays(run: Run, chunks: Mapping[str, int] | None) -> dict[str, da.Array]:
    """Several variables are taken from one task for each chunk. A lone one is that task itself."""
    meta, ending = np.empty((0,) * run.ndim, np.float32), f"{run.token}-{tokenize(chunks)[:8]}"
    rows, steps = plan_chunks(run.members, run.axis, chunks, run.sizes.get(STATION, 1))
    # Dask fuses later slices only into its own getter, and `Run` takes nothing but plain ranges.
    lazily = partial(da.from_array, run, (rows, *run.shape[1:-1], steps), inline_array=True, meta=meta)
    if len(run.variables) == 1:
        [name] = run.variables
        return {name: lazily(name=f"{VARIABLES[name].word}-{ending}", getitem=partial(_one_variable, name))}
    blocks = lazily(name=f"{'-'.join(run.variables)}-{ending}", getitem=_all_variables)
    return {
        name: blocks.map_blocks(itemgetter(name), name=f"{name}-of-{blocks.name}", meta=meta)
        for name in run.variables
    }


def _all_variables(run: Run, key: tuple[slice, ...]) -> dict[str, Array]:
    return run[key]


def _one_variable(name: str, run: Run, key: tuple[slice, ...]) -> Array:
    return run[key][name]


def _labelled(
    arrays: Mapping[str, da.Array], models: Sequence[AnyModel], *dimensions: str
) -> dict[str, xr.Variable]:
    labelled = {name: xr.Variable(dimensions, array, VARIABLES[name].attrs) for name, array in arrays.items()}
    if "pet" in labelled:
        weathers = (gauge.weather for model in models for gauge in gauges_of(model))
        methods = {each.pet.method for each in weathers if each and each.pet}
        labelled["pet"].attrs["method"] = "; ".join(sorted(methods))
    return labelled


def _labels(run: Run) -> dict[str, Any]:
    members = np.arange(run.members, dtype=np.int32)
    described: dict[str, Any] = {"standard_name": "realization", "long_name": "ensemble member", "units": "1"}
    coordinates = {"realization": ("realization", members, described)}
    if len(run.models) > 1:
        described[MODEL_COUNT] = np.int32(len(run.models))
        coordinates["model"] = ("realization", members % len(run.models), _MODEL_ATTRIBUTES)
    return coordinates | station_coordinates(run.models[0])


def _scenarios(
    named: Mapping[str, Any], chunks: Mapping[str, int] | None, options: RunOptions, variables: Any
) -> xr.Dataset:
    lists = [_models_for(each, variables) for each in named.values()]
    if not lists or not all(isinstance(name, str) and name for name in named):
        raise InputError('scenarios need names, as in {"today": model, "wetter": other}')
    first = plan_run(max(lists, key=len), options, variables)
    runs = [
        plan_run(models, replace(options, members=first.members, seed=first.seed), variables)
        for models in lists
    ]
    if len(runs) * first.members > MOST_LABELS:
        raise InputError(
            f"{len(runs)} scenarios of {first.members:,} members pass the limit of {MOST_LABELS:,} in all; "
            "ask for fewer"
        )
    every_model = [model for models in lists for model in models]
    check_same_stations(every_model)
    names = _shared_variables(every_model, variables)
    arrays = [_lazy_arrays(replace(run, variables=names), chunks) for run in runs]
    check_chunk_count(sum(each[names[0]].npartitions for each in arrays))
    offsets = np.cumsum([0, *map(len, lists[:-1])])
    positions = [
        offset + np.arange(first.members) % len(models) for offset, models in zip(offsets, lists, strict=True)
    ]
    labels = {
        "scenario": ("scenario", np.array(list(named), object), {"long_name": "scenario"}),
        **_labels(first),
        "model": (("scenario", "realization"), np.array(positions, np.int32), _MODEL_ATTRIBUTES),
    }
    if isinstance(named, Scenarios) and list(named.factors) == list(named):
        for key in next(iter(named.factors.values())):
            values = [each[key] for each in named.factors.values()]
            if key == "warming":
                labels[key] = ("scenario", values, {"long_name": "rise in temperature", "units": "K"})
            else:
                labels[f"{key}_factor"] = (
                    "scenario",
                    values,
                    {"long_name": f"factor on {key}", "units": "1"},
                )
    stacked = {name: da.stack([each[name] for each in arrays]) for name in names}
    labelled = _labelled(stacked, every_model, "scenario", *first.sizes)
    attrs = describe(every_model, first.seed, first.axis, names)
    attrs[SCENARIO_STARTS] = json.dumps(offsets.tolist())
    return xr.Dataset(labelled, time_coordinates(first.axis, xr.Coordinates(labels)), attrs)


def simulate(
    model: ModelArgument,
    *,
    years: int = RUN.years,
    members: int | None = None,
    seed: int | None = None,
    start_year: int = RUN.start_year,
    calendar: str = RUN.calendar,
    step: Any = RUN.step,
    variables: Iterable[str] | None = None,
    chunks: Mapping[str, int] | None = None,
) -> xr.Dataset:
    """A lazy ensemble: `pr(realization, time)` in float32 mm a step, and the model's other variables.

    A `Network` gives `pr(realization, station, time)`. The seed, the member's number and the date decide the
    weather; chunks, schedulers, the number of members, the length of the run and the choice of variables do
    not.

    Parameters
    ----------
    model
        A model or network, or a list of them: member k then uses model k modulo its length. A mapping of
        names to either adds a `scenario` dimension, along which the random numbers are shared.
    years, start_year
        Each member runs for whole years from 1 January, starting in the settled state.
    members
        Defaults to one for each model. At most 20 million.
    seed
        From 0 to 2**64 - 1. Without it one is drawn, and recorded in `attrs["seed"]`.
    calendar
        "standard" or "noleap".
    step
        "1D"; or for a cascade or Poisson storms, any whole minutes that divide a day, such as "1h". A cascade
        goes no shorter than its record. The other variables then stay daily, on a dimension `day`.
    variables
        Which of `model.variables` to make; by default, all. A list, or "all", also brings in the weather of a
        model that was loaded from a CLIGEN or SWAT+ file.
    chunks
        `{"realization": n, "time": n}`, with time in steps, rounded to whole years. A chunk holds all
        the stations.

    Returns
    -------
    xarray.Dataset
        Its attributes hold the models and the seed, so that it can be verified and made again.

    Examples
    --------
    >>> import wxgen
    >>> wxgen.simulate(wxgen.example("boston"), years=4, members=10, seed=1).pr.shape
    (10, 1461)
    """
    options = RunOptions(years, members, seed, start_year, calendar, step)
    asked = None if variables is None else checked_variables(variables) or ALL
    _, seed, axis = check_run_options(options)
    options = replace(options, seed=seed)
    if axis.steps_a_day == 1:
        return _ensemble(model, chunks, options, asked)
    lists = model.values() if isinstance(model, Mapping) else [model]
    models = [each for own in lists for each in _models_for(own, asked)]
    names = _shared_variables(models, asked) if models else (RAIN,)
    if not set(names) & set(WEATHER):
        return _ensemble(model, chunks, options, [RAIN] if names == (RAIN,) else asked)
    steps = _ensemble(model, chunks, options, [RAIN])
    daily_chunks = chunks and {key: size for key, size in chunks.items() if key != "time"}
    daily = _ensemble(
        model, daily_chunks, replace(options, step="1D"), [name for name in names if name != RAIN]
    )
    both = beside(steps, daily).assign_attrs(daily.attrs, step=steps.attrs["step"])
    return both if RAIN in names else both.drop_dims("time")


def _ensemble(
    model: ModelArgument, chunks: Mapping[str, int] | None, options: RunOptions, variables: Any
) -> xr.Dataset:
    """With all its variables at one step."""
    if isinstance(model, Mapping):
        return _scenarios(model, chunks, options, variables)
    run = plan_run(model, options, variables)
    arrays = _labelled(_lazy_arrays(run, chunks), run.models, *run.sizes)
    coordinates = time_coordinates(run.axis, xr.Coordinates(_labels(run)))
    return xr.Dataset(arrays, coordinates, describe(run.models, run.seed, run.axis, run.variables))
