"""From any format's rows to a record: regular steps in mm, and NaN wherever rain is not known."""

import numpy as np
import pandas as pd
import xarray as xr

from wxgen._errors import InputError
from wxgen._units import MM_PER_UNIT
from wxgen.records.readings import Options, Readings, Status


def to_record(readings: Readings, options: Options) -> xr.DataArray:
    units = options.units or readings.units
    if units is None:
        raise InputError(f"the file does not state its units; give units as one of {', '.join(MM_PER_UNIT)}")
    usable = (readings.values >= 0) & (readings.status < Status.FAILED)
    if not usable.any():
        raise InputError("every value is missing; check the column")
    rain = pd.Series(np.where(usable, readings.values * MM_PER_UNIT[units], np.nan), readings.stamps)
    rain = (
        rain.groupby(level=0).agg(
            lambda values: values.iloc[0] if values.nunique(dropna=False) == 1 else np.nan
        )
        if rain.index.has_duplicates
        else rain
    )
    rain = rain.sort_index().asfreq("D")
    if readings.spans is not None:
        for stamp, span in zip(
            readings.stamps[readings.spans > 1], readings.spans[readings.spans > 1], strict=True
        ):
            rain.loc[stamp - np.timedelta64(span - 1, "D") : stamp] = np.nan
    return xr.DataArray(rain.to_numpy(), {"time": rain.index}, "time", "pr", {"units": "mm", **readings.site})
