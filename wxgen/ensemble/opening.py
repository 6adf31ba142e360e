"""Opening ensembles, and reading the layout of one however it was opened or sliced."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr

from wxgen.common.errors import InputError
from wxgen.common.text import existing_file
from wxgen.common.types import Array, PathArgument
from wxgen.common.year import SECONDS_A_DAY
from wxgen.ensemble.axis import CALENDARS, Axis, decode_dates, parse_step
from wxgen.ensemble.chunks import plan_chunks
from wxgen.ensemble.lazy_time import time_coordinates
from wxgen.ensemble.provenance import (
    ENSEMBLE_FORMAT,
    MODEL_COUNT,
    SCENARIO_STARTS,
    ModelArgument,
    as_models,
    model_texts,
    stored_models,
)
from wxgen.ensemble.stored import DAMAGED, Source
from wxgen.model import Model

EnsembleArgument = xr.Dataset | xr.DataArray | PathArgument


def open_ensemble(path: PathArgument) -> xr.Dataset:
    """Open an ensemble or a summary that `write` made, lazily.

    The file is open only while values are being read, so nothing needs closing. `xarray.open_dataset`
    reads these files too, but decodes every date, which is slow for long runs.
    """
    is_zarr = Path(path).expanduser().is_dir() if isinstance(path, str | PathLike) else False
    file = Path(path).expanduser() if is_zarr else existing_file(path)
    source = Source.of(file)
    try:
        with source.opened() as stored:
            return _detached(source, stored)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except DAMAGED:
        kind = "Zarr store" if is_zarr else "NetCDF file"
        inside = file / "ensemble.nc"
        remedy = f"did you mean {inside}?" if inside.is_file() else "give an ensemble that wxgen wrote"
        raise InputError(f"{file} is not a complete {kind}; {remedy}") from None


def _detached(source: Source, stored: xr.Dataset) -> xr.Dataset:
    """The stored dataset, decoded, with its labels in memory and its values lazy."""
    if int(stored.attrs.get("ensemble_format", 1)) > ENSEMBLE_FORMAT:
        raise InputError("it was written by a newer wxgen; upgrade to read it")
    axis, chunks = None, {}
    if "pr" in stored or "year" not in stored.dims:
        axis = axis_of(stored)
        along_members, along_time = plan_chunks(stored.sizes.get("realization", 1), axis)
        chunks = {"scenario": 1, "realization": along_members, "time": along_time}
        stored = stored.drop_vars(["time", "time_bnds"], errors="ignore")
    ours = "ensemble_format" in stored.attrs
    variables = {
        name: source.lazy(str(name), each, chunks, ours=ours and (axis is None or name == "pr"))
        if each.dtype.kind in "biuf" and {"time", "year"} & (set(each.dims) - {name})
        else each.compute()
        for name, each in stored.variables.items()
    }
    dataset = xr.decode_cf(
        xr.Dataset(variables, attrs=stored.attrs), decode_times=False, decode_timedelta=False
    )
    _complete_earlier_labels(dataset)
    dataset.encoding["source"] = str(source.path)
    return dataset if axis is None else dataset.assign_coords(time_coordinates(axis))


def _complete_earlier_labels(dataset: xr.Dataset) -> None:
    """Add what earlier files do not say of their models, while every label is still at hand."""
    if "model" not in dataset.coords or "realization" not in dataset.indexes:
        return
    if "scenario" not in dataset.coords:
        dataset.realization.attrs.setdefault(MODEL_COUNT, np.int32(len(model_texts(dataset.attrs))))
    elif "scenario" in dataset.dims and 0 in dataset.indexes["realization"]:
        # Member 0 uses the first model of each scenario.
        starts = dataset.model.min("realization").values.ravel().tolist()
        dataset.attrs.setdefault(SCENARIO_STARTS, json.dumps(starts))


def as_dataset(ensemble: EnsembleArgument) -> xr.Dataset:
    if isinstance(ensemble, str | PathLike):
        return open_ensemble(ensemble)
    if isinstance(ensemble, xr.DataArray):
        return ensemble.to_dataset(name="pr")
    if not isinstance(ensemble, xr.Dataset):
        raise InputError(
            f"expected an ensemble from wxgen.simulate, or its path, not {type(ensemble).__name__}"
        )
    return ensemble


def models_of(ensemble: EnsembleArgument) -> ModelArgument:
    """What an ensemble or its file was simulated from: a model, a list, or a dict of them by scenario."""
    dataset = as_dataset(ensemble)
    models = stored_models(dataset.attrs)
    if not models:
        raise InputError("the ensemble does not record its model")
    if "model" not in dataset.coords:
        return models[0] if len(models) == 1 else list(models)

    def own(scenario: xr.Dataset) -> Model | list[Model]:
        start, stop = 0, len(models)
        if SCENARIO_STARTS in dataset.attrs:
            starts = json.loads(dataset.attrs[SCENARIO_STARTS])
            start = max(at for at in starts if at <= scenario.model.min())
            stop = min(at for at in (*starts, stop) if at > scenario.model.max())
        elif "scenario" in dataset.coords:
            start, stop = int(scenario.model.min()), int(scenario.model.max()) + 1
        return models[start] if stop == start + 1 else list(models[start:stop])

    if "scenario" in dataset.dims:
        return {str(name): own(each) for name, each in scenarios_of(dataset).items()}
    return own(dataset)


def scenarios_of(ensemble: xr.Dataset) -> dict[str | None, xr.Dataset]:
    """Each scenario by its name, or under None, an ensemble that has no scenarios."""
    if "scenario" not in ensemble.dims:
        return {None: ensemble}
    names = list(map(str, ensemble.scenario.values))
    if len(set(names)) < len(names):
        raise InputError("two scenarios have the same label; rename them with .assign_coords(scenario=[...])")
    return {name: ensemble.isel(scenario=index) for index, name in enumerate(names)}


def axis_of(ensemble: xr.Dataset) -> Axis:
    """The regular axis of an ensemble, from its first, second and last times."""
    if "pr" not in ensemble or "time" not in ensemble.pr.dims or "time" not in ensemble.variables:
        found = (
            "this is a summary, with no days"
            if "year" in ensemble.dims
            else "this has no pr(realization, time)"
        )
        raise InputError(f"{found}; give an ensemble that wxgen simulated")
    if ensemble.pr.size == 0:
        raise InputError("the ensemble is empty; select some members and times")
    time, size = ensemble.variables["time"], ensemble.sizes["time"]
    dates: Any = [time[index].values[()] for index in (0, min(1, size - 1), size - 1)]
    if time.dtype.kind in "iuf":
        if size > 1 and not dates[0] < dates[1] <= dates[2]:
            raise InputError(
                "its time axis is unwritten or out of order; if its run was stopped, run it again"
            )
        dates = decode_dates(dates, time.attrs.get("units", ""), time.attrs.get("calendar", "standard"))
    calendar = CALENDARS.get(getattr(dates[0], "calendar", "standard"))
    if calendar is None:
        raise InputError(f"the ensemble is in the {dates[0].calendar} calendar; use standard or noleap")
    first, second, last = (round(Axis(calendar, SECONDS_A_DAY, 0, 0).position(date)) for date in dates)
    step = second - first if size > 1 else SECONDS_A_DAY // parse_step(ensemble.attrs.get("step", "1D"))
    if step <= 0 or SECONDS_A_DAY % step or first % step or last - first != step * (size - 1):
        raise InputError(
            "the ensemble's times are not even steps of a day or less; select one unbroken period"
        )
    return Axis(calendar, SECONDS_A_DAY // step, first // step, size)


@dataclass(frozen=True)
class Members:
    """The rain of one scenario as (member, step), with each member's number."""

    rain: da.Array
    axis: Axis
    numbers: Array
    dataset: xr.Dataset

    @classmethod
    def of(cls, ensemble: xr.Dataset) -> "Members":
        axis = axis_of(ensemble)
        rain = ensemble.pr.variable
        if not set(rain.dims) <= {"realization", "time"}:
            extra = next(str(name) for name in rain.dims if name not in ("realization", "time"))
            raise InputError(
                f"pr has a {extra} dimension, and one ensemble has only members and time; select one {extra}"
            )
        if rain.attrs.get("units", "mm") != "mm":
            raise InputError(f"pr is in {rain.attrs['units']}; convert it to mm a step")
        members = rain.sizes.get("realization", 1)
        numbers = (
            np.atleast_1d(ensemble.realization.values)
            if "realization" in ensemble.coords
            else np.arange(members)
        )
        if rain.chunks is None:
            sizes = dict(zip(("realization", "time"), plan_chunks(members, axis), strict=True))
            rain = rain.chunk({name: sizes[str(name)] for name in rain.dims})
        data = rain.transpose(..., "time").data
        return cls(data if data.ndim == 2 else data[None], axis, numbers, ensemble)

    def whole_years(self) -> "Members":
        """Without any part year at either end, and in chunks of whole years."""
        years = self.axis.whole_years
        if not years:
            raise InputError("the ensemble holds no whole calendar year; select a longer period")
        start, stop = int(self.axis.new_year(years.start)), int(self.axis.new_year(years.stop))
        axis, rain = self.axis.part(start, stop), self.rain[:, start:stop]
        cuts = np.cumsum(rain.chunks[1]).tolist()
        if any(axis.new_year(axis.year_at(cut)) != cut for cut in cuts):
            rain = rain.rechunk(plan_chunks(len(self.numbers), axis))
        return replace(self, rain=rain, axis=axis)

    def model_positions(self) -> Array:
        """The position among the stored models of each member's own."""
        if "model" in self.dataset.coords:
            return np.broadcast_to(self.dataset.model.values, self.numbers.shape)
        return self._in_turn(len(model_texts(self.dataset.attrs)))

    def _in_turn(self, models: int) -> Array:
        return self.numbers.astype(np.int64) % models if models > 1 else np.zeros(len(self.numbers), int)

    def models(self, given: Model | Sequence[Model] | None = None) -> tuple[tuple[Model, ...], Array]:
        """The given or stored models that these members use, and the position among them of each member's."""
        models = stored_models(self.dataset.attrs) if given is None else as_models(given)
        if not models:
            raise InputError("the ensemble does not record its model; give one with model=")
        chosen = self.model_positions() if given is None else self._in_turn(len(models))
        if chosen.max() >= len(models):
            raise InputError(
                "the ensemble's model coordinate names models that it does not record; give model="
            )
        used, position = np.unique(chosen, return_inverse=True)
        return tuple(models[index] for index in used), position
