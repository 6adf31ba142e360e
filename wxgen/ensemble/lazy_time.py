"""Time coordinates. Short runs get ordinary ones; long runs get dates that are made on demand.

A hundred thousand years of daily dates would take 0.9 GB with their bounds as datetime64, and minutes as
cftime objects. A slice of a lazy axis that is short enough turns into an ordinary one.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray import IndexSelResult
from xarray.indexes import PandasIndex

from wxgen.common.types import Array
from wxgen.engine.axis import Axis
from wxgen.ensemble.lazy_dates import LazyDates, date_dtype, is_long, joined, lazy_dates
from wxgen.ensemble.time_labels import Finder, plain_index


class _TimeVariable(xr.Variable):
    """Stays out of dask, like an `IndexVariable`. It cannot be one, as those hold all their dates."""

    __slots__ = ()

    def chunk(self, *args: Any, **options: Any) -> Any:
        return self.copy(deep=False) if isinstance(self.data, LazyDates) else super().chunk(*args, **options)


class _AlignsWithPandasIndex(type):
    """Makes a class the same dictionary key as `PandasIndex`.

    xarray aligns only indexes that share a key holding `type(index)`, and has no hook to widen that. A true
    `PandasIndex` round a lazy pandas index would pass, but it would lean on pandas' private parts, and xarray
    would make all its dates to show it. If xarray drops the key, aligning with an ordinary index raises.
    """

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is PandasIndex

    def __hash__(cls) -> int:
        return hash(PandasIndex)


class LazyTimeIndex(PandasIndex, metaclass=_AlignsWithPandasIndex):
    """A `PandasIndex` whose pandas index is made when first used.

    Each override is a short cut that avoids using it. All else is inherited, and so answers as usual.
    """

    def __new__(cls, axis: Any, *args: Any, **options: Any) -> Any:
        # Inherited methods build their results by calling the class with a pandas index.
        return super().__new__(cls) if isinstance(axis, Axis) else PandasIndex(axis, *args, **options)

    def __init__(self, axis: Axis, name: Hashable = "time", dim: Hashable = "time") -> None:
        self.axis, self.name, self.dim, self.coord_dtype = axis, name, dim, date_dtype(axis)

    @cached_property
    def index(self) -> pd.Index:
        return self._plain(np.asarray(lazy_dates(self.axis))).index

    def _plain(self, dates: Array) -> PandasIndex:
        return plain_index(self.axis, dates, self.name, self.dim)

    def _of(self, dates: Any) -> PandasIndex:
        if isinstance(dates, LazyDates) and dates.picks is None and is_long(dates.axis):
            return LazyTimeIndex(dates.axis, self.name, self.dim)
        return self._plain(np.asarray(dates))

    def _offset(self, other: xr.Index) -> int | None:
        """Where another lazy index with the same steps starts."""
        if not isinstance(other, LazyTimeIndex):
            return None
        offset = other.axis.first - self.axis.first
        return offset if other.axis == self.axis.part(offset, offset + other.axis.size) else None

    def _window(self, other: PandasIndex) -> Array | None:
        return Finder(self.axis, self.name).window(other.index)

    def create_variables(self, variables: Mapping[Any, xr.Variable] | None = None) -> dict[Any, xr.Variable]:
        old = (variables or {}).get(self.name)
        described = {} if old is None else {"attrs": old.attrs, "encoding": old.encoding}
        return {self.name: _TimeVariable((self.dim,), lazy_dates(self.axis), **described)}

    def isel(self, indexers: Mapping[Any, Any]) -> PandasIndex | None:
        key = indexers[self.dim]
        if isinstance(key, xr.Variable):
            if key.dims != (self.dim,):
                return None
            key = key.values
        dates = lazy_dates(self.axis)[key, ...]
        return self._of(dates) if dates.ndim else None

    def sel(self, labels: dict[Any, Any], method: Any = None, tolerance: Any = None) -> IndexSelResult:
        found = Finder(self.axis, self.name).find(labels[self.name], method=method, tolerance=tolerance)
        return super().sel(labels, method, tolerance) if found is None else IndexSelResult({self.dim: found})

    def equals(self, other: xr.Index, **options: Any) -> bool:
        if isinstance(other, LazyTimeIndex):
            return (other.axis, other.dim) == (self.axis, self.dim)
        return super().equals(other, **options)

    def join(self, other: Any, how: str = "inner") -> Any:
        # The aligner calls this through the class, so `self` may be an ordinary index.
        if isinstance(self, LazyTimeIndex):
            if (offset := self._offset(other)) is not None:
                starts, stops = sorted([0, offset]), sorted([self.axis.size, offset + other.axis.size])
                if how != "outer":
                    return self._of(lazy_dates(self.axis.part(starts[1], stops[0])))
                if starts[1] <= stops[0]:
                    return self._of(lazy_dates(self.axis.part(starts[0], stops[1])))
            elif how != "outer" and (window := self._window(other)) is not None:
                return self._plain(self.axis.dates(window)).join(other, how)
        return PandasIndex.join(self, other, how)

    def reindex_like(self, other: Any, method: Any = None, tolerance: Any = None) -> dict[Hashable, Any]:
        if (offset := self._offset(other)) is not None and method is None and tolerance is None:
            positions = np.arange(offset, offset + other.axis.size)
            positions[(positions < 0) | (positions >= self.axis.size)] = -1
            return {self.dim: positions}
        if (window := self._window(other)) is None:
            return super().reindex_like(other, method, tolerance)
        found = self._plain(self.axis.dates(window)).reindex_like(other, method, tolerance)[self.dim]
        return {self.dim: np.where(found < 0, -1, window[found])}

    @classmethod
    def concat(cls, indexes: Sequence[Any], dim: Hashable, positions: Any = None) -> Any:
        if positions is None and all(index.dim == dim for index in indexes):
            pieces = [lazy_dates(i.axis) if isinstance(i, cls) else np.asarray(i.index) for i in indexes]
            if (dates := joined(pieces)) is not None:
                return indexes[0]._of(dates)
        return PandasIndex.concat(indexes, dim, positions)

    def rename(self, name_dict: Mapping[Any, Hashable], dims_dict: Mapping[Any, Hashable]) -> "LazyTimeIndex":
        return LazyTimeIndex(
            self.axis, name_dict.get(self.name, self.name), dims_dict.get(self.dim, self.dim)
        )

    def _copy(self, deep: bool = True, memo: Any = None) -> "LazyTimeIndex":
        return LazyTimeIndex(self.axis, self.name, self.dim)

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyTimeIndex, (self.axis, self.name, self.dim)

    def __repr__(self) -> str:
        return f"LazyTimeIndex({lazy_dates(self.axis)!r})"


@lru_cache(maxsize=2)
def _eager(axis: Axis) -> tuple[pd.Index, Array]:
    edges = axis.dates(np.arange(axis.size + 1))
    bounds = np.column_stack([edges[:-1], edges[1:]])
    bounds.flags.writeable = False
    return plain_index(axis, edges[:-1]).index, bounds


def time_coordinates(axis: Axis, others: xr.Coordinates | None = None) -> xr.Coordinates:
    """`time`, which marks the start of each step, and `time_bnds`, after any `others`."""
    encoding = {"units": axis.cf_numbers()[0], "calendar": axis.cf_calendar}
    attrs = {"standard_name": "time", "long_name": "start of the step", "axis": "T"}
    index: xr.Index
    bounds: Any
    if is_long(axis):
        index, bounds = LazyTimeIndex(axis), lazy_dates(axis, bounds=True)
    else:
        starts, bounds = _eager(axis)
        index = PandasIndex(starts.copy(), "time", bounds.dtype)
    time = index.create_variables()["time"]
    time.attrs, time.encoding = {**attrs, "bounds": "time_bnds"}, encoding
    variables = {"time": time, "time_bnds": xr.Variable(("time", "bnds"), bounds, encoding=encoding)}
    others = xr.Coordinates() if others is None else others
    return xr.Coordinates({**others.variables, **variables}, indexes={**others.xindexes, "time": index})
