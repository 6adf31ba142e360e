"""What NetCDF and Zarr files of an ensemble both hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from wxgen.ensemble.axis import Axis


@dataclass(frozen=True)
class Layout:
    """The rain and the time axis are written as a stream; xarray writes the `rest`."""

    ensemble: xr.Dataset
    axis: Axis

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(map(str, self.ensemble.pr.dims))

    @property
    def _labels(self) -> list[str]:
        return [str(name) for name in self.ensemble.pr.coords if name not in self.dimensions]

    @property
    def rest(self) -> xr.Dataset:
        return self.ensemble.drop_vars(["pr", "time", "time_bnds"], errors="ignore").reset_coords(
            self._labels
        )

    @property
    def rain_attrs(self) -> dict[Any, Any]:
        return {**self.ensemble.pr.attrs, **({"coordinates": " ".join(self._labels)} if self._labels else {})}

    @property
    def time_attrs(self) -> dict[Any, Any]:
        clock = {"units": self.axis.cf_numbers()[0], "calendar": self.axis.cf_calendar}
        return {
            **self.ensemble.variables["time"].attrs,
            **clock,
            "standard_name": "time",
            "bounds": "time_bnds",
        }

    @property
    def times(self) -> range:
        """Each step's start, and the last one's end."""
        return self.axis.cf_numbers()[1]

    @property
    def time_type(self) -> np.dtype:
        """CF-1.8 has no 64-bit integers."""
        return np.dtype("<i4" if max(abs(self.times[0]), abs(self.times[-1])) < 2**31 else "<f8")
