"""What a user would write without wxgen. Each makes 365-day years of float32."""

import datetime
import logging
from typing import Any

import numba
import numpy as np
import xarray as xr

import wxgen


def daily_parameters(model: wxgen.Model) -> np.ndarray:
    """Rows of p01, p11, gamma shape and gamma scale, by day of the year."""
    return np.array([*model.occurrence.chances(), model.depth.forms()[:, 0], model.depth.scales()])


@numba.njit
def plain_loop(
    generator: np.random.Generator, parameters: np.ndarray, members: int, years: int
) -> np.ndarray:
    p01, p11, shape, scale = parameters[0], parameters[1], parameters[2], parameters[3]
    rain = np.zeros((members, 365 * years), np.float32)
    for member in range(members):
        wet = False
        for year in range(years):
            for day in range(365):
                wet = generator.random() < (p11[day] if wet else p01[day])
                if wet:
                    rain[member, 365 * year + day] = generator.gamma(shape[day], scale[day])
    return rain


def numpy_loop(
    generator: np.random.Generator, parameters: np.ndarray, members: int, years: int
) -> np.ndarray:
    """Vectorised over members."""
    rain = np.zeros((365 * years, members), np.float32)
    wet = np.zeros(members, bool)
    for step, today in enumerate(rain):
        p01, p11, shape, scale = parameters[:, step % 365]
        wet = generator.random(members) < np.where(wet, p11, p01)
        today[wet] = generator.gamma(shape, scale, np.count_nonzero(wet))
    return rain.T


def precipgen_fit(record: xr.DataArray) -> Any:
    """Its threshold is in the record's units, and is set to wxgen's."""
    import precipgen

    logging.disable(logging.WARNING)
    engine = precipgen.AnalyticalEngine(record.to_series(), wet_day_threshold=0.099)
    engine.initialize()
    return engine.generate_parameter_manifest()


def precipgen_days(parameters: Any, days: int) -> np.ndarray:
    import precipgen

    engine = precipgen.SimulationEngine(parameters, random_seed=1)
    engine.initialize(datetime.datetime(2001, 1, 1))
    return np.array([engine.step() for _ in range(days)], np.float32)
