"""Time coordinates. Short runs get ordinary ones; long runs get dates that are made on demand.

A hundred thousand years of daily dates would take 0.9 GB with their bounds as datetime64, and minutes as
cftime objects. A slice of a lazy axis that is short enough turns into an ordinary one.
"""

import math
import re
from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.lib.mixins import NDArrayOperatorsMixin
from xarray import IndexSelResult
from xarray.indexes import PandasIndex

from wxgen._arrays import Array
from wxgen.ensemble.axis import Axis

_MOST_EAGER_STEPS = {"standard": 2_000_000, "noleap": 400_000}
_DATE_TEXT = re.compile(r"(\d+)(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d)(?::00)?)?)?)?)?")


def _is_long(axis: Axis) -> bool:
    return axis.size > _MOST_EAGER_STEPS[axis.calendar]


def _loaded(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(map(_loaded, value))
    return np.asarray(value) if isinstance(value, LazyDates) else value


class LazyDates(NDArrayOperatorsMixin):
    """A duck array of an axis's dates, or of their bounds. Only indexing leaves the rest unmade."""

    def __init__(self, axis: Axis, bounds: bool = False) -> None:
        self.axis, self.bounds = axis, bounds
        self.shape = (axis.size, 2) if bounds else (axis.size,)
        self.ndim, self.size = len(self.shape), math.prod(self.shape)
        self.dtype = np.dtype("M8[s]" if axis.leap_years else object)

    def __len__(self) -> int:
        return self.axis.size

    def __getitem__(self, key: Any) -> Any:
        keys = [part for part in (key if isinstance(key, tuple) else (key,)) if part is not Ellipsis]
        if len(keys) > self.ndim or any(part is None for part in keys):
            return np.asarray(self)[key]
        steps, side = [*keys, slice(None), slice(None)][:2]
        if isinstance(steps, slice):
            start, stop, stride = steps.indices(len(self))
            part = self.axis.part(start, stop)
            if stride == 1 and _is_long(part) and isinstance(side, slice) and side == slice(None):
                return LazyDates(part, self.bounds)
            positions = np.arange(start, stop, stride)
        elif np.asarray(steps).dtype == bool:
            positions = np.flatnonzero(steps)
        else:
            if np.any((np.asarray(steps) >= len(self)) | (np.asarray(steps) < -len(self))):
                raise IndexError(f"index out of bounds for a time axis of {len(self)} steps")
            positions = np.asarray(steps) % len(self)
        if self.bounds:
            paired = not isinstance(steps, slice) and not isinstance(side, slice)
            positions = (np.add if paired else np.add.outer)(positions, np.arange(2)[side])
        return self.axis.dates(positions)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        positions = np.arange(len(self))
        return np.asarray(self.axis.dates(positions[:, None] + [0, 1] if self.bounds else positions), dtype)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.result_type:
            return function(*(arg.dtype if isinstance(arg, LazyDates) else arg for arg in args))
        return function(*_loaded(args), **{name: _loaded(value) for name, value in kwargs.items()})

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **kwargs: Any) -> Any:
        return getattr(ufunc, method)(*_loaded(inputs), **kwargs)

    def astype(self, dtype: Any, **options: Any) -> Array:
        return np.asarray(self).astype(dtype, **options)

    def ravel(self) -> Array:
        return np.asarray(self).ravel()

    def reshape(self, *shape: Any) -> Array:
        return np.asarray(self).reshape(*shape)

    def transpose(self, *axes: Any) -> Any:
        return np.asarray(self).transpose(*axes) if self.bounds else self

    def __dask_tokenize__(self) -> tuple[Any, ...]:
        return "LazyDates", repr(self.axis), self.bounds

    def __repr__(self) -> str:
        return f"{self[0]} ... {self[-1]}".replace("\n", "")

    def _repr_inline_(self, width: int) -> str:
        return repr(self)[:width]


class LazyTimeIndex(xr.Index):
    """Selects by date with arithmetic, years past 9999 included."""

    def __init__(self, axis: Axis) -> None:
        self.axis = axis

    def create_variables(
        self, variables: Mapping[Any, xr.Variable] | None = None
    ) -> dict[Hashable, xr.Variable]:
        old = (variables or {}).get("time")
        described = {} if old is None else {"attrs": old.attrs, "encoding": old.encoding}
        return {"time": xr.Variable("time", LazyDates(self.axis), **described)}

    def to_pandas_index(self) -> pd.Index:
        return _pandas_index(self.axis, np.asarray(LazyDates(self.axis)))

    def equals(self, other: xr.Index, **_: Any) -> bool:
        return isinstance(other, LazyTimeIndex) and other.axis == self.axis

    def isel(self, indexers: Mapping[Any, Any]) -> Any:
        key = indexers["time"]
        if isinstance(key, xr.Variable):
            if key.dims != ("time",):
                return None
            key = key.values
        dates = LazyDates(self.axis)[key]
        if isinstance(dates, LazyDates):
            return LazyTimeIndex(dates.axis)
        return PandasIndex(_pandas_index(self.axis, dates), "time", dates.dtype) if dates.ndim else None

    def sel(self, labels: dict[Any, Any], method: str | None = None, tolerance: Any = None) -> IndexSelResult:
        label = labels["time"]
        if isinstance(label, slice):
            start = 0 if label.start is None else self._span(label.start)[0]
            stop = self.axis.size if label.stop is None else self._span(label.stop)[1]
            return IndexSelResult({"time": slice(max(start, 0), max(stop, 0), label.step)})
        if np.asarray(label).dtype == bool:
            return IndexSelResult({"time": np.asarray(label)})
        if np.ndim(label) or method is not None:
            return PandasIndex(self.to_pandas_index(), "time").sel(labels, method, tolerance)
        start, stop = self._span(label.values[()] if isinstance(label, xr.DataArray) else label)
        if stop <= max(start, 0) or start >= self.axis.size:
            raise KeyError(f"{label} is not on the time axis")
        return IndexSelResult({"time": start if stop == start + 1 else slice(max(start, 0), stop)})

    def _span(self, label: Any) -> tuple[int, int]:
        """The steps that a date names. Text such as "12001-05" names all of its month."""
        if not isinstance(label, str):
            position = self.axis.position(label)
            return math.ceil(position), math.floor(position) + 1
        match = _DATE_TEXT.fullmatch(label)
        if not match or not 1 <= int(match[2] or 1) <= 12:
            raise KeyError(f"{label!r} is not a date of the form YYYY-MM-DD")
        year, month, day, hour, minute = (int(field) if field else None for field in match.groups())
        assert year is not None
        if month is None:
            return int(self.axis.new_year(year)), int(self.axis.new_year(year + 1))
        start, end = (int(self.axis.new_month(year + past // 12, past % 12)) for past in (month - 1, month))
        if day is None:
            return start, end
        minutes = 1440 * (day - 1) + 60 * (hour or 0) + (minute or 0)
        length = 1440 if hour is None else 60 if minute is None else 1
        first, last = (
            start + math.ceil(60 * at / self.axis.step_seconds) for at in (minutes, minutes + length)
        )
        return min(first, end), min(last, end)


def _pandas_index(axis: Axis, dates: Array) -> pd.Index:
    return pd.DatetimeIndex(dates) if axis.leap_years else xr.CFTimeIndex(dates)


@lru_cache(maxsize=2)
def _eager(axis: Axis) -> tuple[pd.Index, Array]:
    edges = axis.dates(np.arange(axis.size + 1))
    bounds = np.column_stack([edges[:-1], edges[1:]])
    bounds.flags.writeable = False
    return _pandas_index(axis, edges[:-1]), bounds


def time_coordinates(axis: Axis, others: xr.Coordinates | None = None) -> xr.Coordinates:
    """`time`, which marks the start of each step, and `time_bnds`, after any `others`."""
    encoding = {"units": axis.cf_numbers()[0], "calendar": axis.cf_calendar}
    attrs = {"standard_name": "time", "long_name": "start of the step", "axis": "T"}
    index: xr.Index
    bounds: Any
    if _is_long(axis):
        index, bounds = LazyTimeIndex(axis), LazyDates(axis, bounds=True)
    else:
        starts, bounds = _eager(axis)
        index = PandasIndex(starts, "time", bounds.dtype)
    time = index.create_variables()["time"]
    time.attrs, time.encoding = {**attrs, "bounds": "time_bnds"}, encoding
    variables = {"time": time, "time_bnds": xr.Variable(("time", "bnds"), bounds, encoding=encoding)}
    others = xr.Coordinates() if others is None else others
    return xr.Coordinates({**others.variables, **variables}, indexes={**others.xindexes, "time": index})
