"""What a user would write without wxgen. Each makes 365-day years of float32."""

import datetime
import logging
import math
from typing import Any

import numba
import numpy as np
import xarray as xr

import wxgen
from wxgen.kernels.stream import PADDED_YEAR, fill_year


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


@numba.njit
def richardson_loop(
    generator: np.random.Generator, parameters: np.ndarray, members: int, years: int
) -> np.ndarray:
    """Rain as in `plain_loop`, two temperatures from a vector autoregression, and Hargreaves' evaporation.

    After the rain's, the rows of `parameters` are the means and SDs of the maximum and minimum on dry days,
    the same on wet days, and the radiation at the top of the atmosphere in mm.
    """
    weather = np.zeros((4, members, 365 * years), np.float32)
    for member in range(members):
        wet, high, low = False, 0.0, 0.0
        for year in range(years):
            for day in range(365):
                step = 365 * year + day
                wet = generator.random() < parameters[1 if wet else 0, day]
                if wet:
                    weather[0, member, step] = generator.gamma(parameters[2, day], parameters[3, day])
                first, second = generator.standard_normal(), generator.standard_normal()
                high, low = (
                    0.57 * high + 0.09 * low + 0.78 * first,
                    0.25 * high + 0.5 * low + 0.33 * first + 0.64 * second,
                )
                row = 8 if wet else 4
                tasmax = parameters[row, day] + parameters[row + 1, day] * high
                tasmin = min(parameters[row + 2, day] + parameters[row + 3, day] * low, tasmax)
                weather[1, member, step], weather[2, member, step] = tasmax, tasmin
                warmth = max((tasmax + tasmin) / 2 + 17.8, 0.0)
                weather[3, member, step] = 0.0023 * parameters[12, day] * warmth * np.sqrt(tasmax - tasmin)
    return weather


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
    """Its threshold is in inches, and is set to wxgen's 0.1 mm."""
    import precipgen

    logging.disable(logging.WARNING)
    engine = precipgen.AnalyticalEngine(record.to_series(), wet_day_threshold=0.099 / 25.4)
    engine.initialize()
    return engine.generate_parameter_manifest()


def precipgen_days(parameters: Any, days: int) -> np.ndarray:
    import precipgen

    engine = precipgen.SimulationEngine(parameters, random_seed=1)
    engine.initialize(datetime.datetime(2001, 1, 1))
    return np.array([engine.step() for _ in range(days)], np.float32)


@numba.njit
def plain_pulses(
    generator: np.random.Generator, parameters: np.ndarray, members: int, years: int
) -> np.ndarray:
    """Hourly steps, from storms a day, gamma shape and scale, and mean duration in days."""
    rate, shape, scale, duration = parameters[0], parameters[1], parameters[2], parameters[3]
    hours = 8760 * years
    rain = np.zeros((members, hours), np.float32)
    for member in range(members):
        start = generator.exponential(24 / rate)
        while start < hours:
            end = start + generator.exponential(24 * duration)
            intensity = generator.gamma(shape, scale) / (end - start)
            for hour in range(int(start), min(int(end) + 1, hours)):
                rain[member, hour] += intensity * (min(end, hour + 1) - max(start, hour))
            start += generator.exponential(24 / rate)
    return rain


@numba.njit
def floor(members: int, years: int) -> np.ndarray:
    """One Philox word and one store a day, and nothing else."""
    rain, words = np.empty((members, years, 365), np.float32), np.empty(PADDED_YEAR, np.uint32)
    for member in range(members):
        for year in range(years):
            fill_year(words, np.uint64(1), year, member, 0)
            for day in range(365):
                rain[member, year, day] = np.int32(words[day])
    return rain


def cascade_parameters(model: wxgen.Model) -> np.ndarray:
    """For each split down to the hour, the main coefficients of the model's cascade."""
    return np.array(
        [
            [
                np.log(each.heavy),
                each.shared.constant,
                each.shared.size,
                each.shared.enclosed,
                each.first.constant,
                each.first.asymmetry,
                np.exp(each.spread.constant),
            ]
            for each in model.subdaily.splits[:5]
        ]
    )


@numba.njit
def plain_cascade(generator: np.random.Generator, days: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """Hours from days, with logistic chances and beta shares, but no seasons and no daily cycle."""
    hours = np.zeros((len(days), 24 * days.shape[1]), np.float32)
    for member in range(len(days)):
        rain = hours[member]
        rain[::24] = days[member]
        for level, (stride, offset) in enumerate(((24, 12), (12, 6), (6, 3), (3, 2), (3, 1))):
            heavy, constant, on_size, enclosed, early, on_asymmetry, spread = parameters[level]
            before = 0.0
            for start in range(0, len(rain), stride):
                depth, after = rain[start], rain[start + stride] if start + stride < len(rain) else 0.0
                if depth > 0:
                    logit = constant + on_size * (np.log(depth) - heavy) + enclosed * (before * after > 0)
                    leaning = early + on_asymmetry * (after - before) / (before + depth + after)
                    chance = 1 / (1 + np.exp(-leaning))
                    if generator.random() < 1 / (1 + np.exp(-logit)):
                        share = generator.beta(0.5 + 4 * chance / spread, 0.5 + 4 * (1 - chance) / spread)
                    else:
                        share = 1.0 if generator.random() < chance else 0.0
                    rain[start], rain[start + offset] = share * depth, (1 - share) * depth
                before = depth
    return hours


@numba.njit
def wilks_loop(
    generator: np.random.Generator, parameters: np.ndarray, factors: np.ndarray, members: int, years: int
) -> np.ndarray:
    """Wilks' (1998) generator: chains and exponential depths, on two correlated normal vectors a day.

    `parameters` is (gauge, the rows of `daily_parameters`, day), and `factors` has the two Cholesky factors.
    """
    gauges = len(parameters)
    rain, noise = np.zeros((members, gauges, 365 * years), np.float32), np.empty((2, gauges))
    for member in range(members):
        wet = np.zeros(gauges, np.bool_)
        for step in range(365 * years):
            for gauge in range(gauges):
                noise[0, gauge], noise[1, gauge] = generator.standard_normal(), generator.standard_normal()
            for gauge in range(gauges):
                p01, p11, shape, scale = parameters[gauge, :, step % 365]
                wet[gauge] = _uniform(factors[0, gauge], noise[0], gauge) < (p11 if wet[gauge] else p01)
                if wet[gauge]:
                    rain[member, gauge, step] = (
                        -shape * scale * np.log(_uniform(factors[1, gauge], noise[1], gauge))
                    )
    return rain


@numba.njit
def _uniform(factors: np.ndarray, noise: np.ndarray, last: int) -> float:
    score = 0.0
    for gauge in range(last + 1):
        score += factors[gauge] * noise[gauge]
    return 0.5 * math.erfc(-score / math.sqrt(2))
