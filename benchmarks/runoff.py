"""A runoff model with snow: degree-day melt in front of hydrogr's GR4J, which has no snow of its own."""

from collections.abc import Mapping

import numba
import numpy as np
import pandas as pd
from hydrogr import ModelGr4j
from scipy import optimize

WARM_UP_DAYS = 365
# GR4J's four, then the temperature of snowfall and melt in degC, and the melt in mm for each degree-day.
_BOUNDS = {
    "X1": (10, 2500),
    "X2": (-8, 5),
    "X3": (5, 600),
    "X4": (0.5, 5),
    "freezing": (-3, 4),
    "melt": (0.5, 8),
}


@numba.njit
def rain_and_melt(rain: np.ndarray, temperature: np.ndarray, freezing: float, melt: float) -> np.ndarray:
    water, pack = np.empty(len(rain)), 0.0
    for day in range(len(rain)):
        snow = rain[day] if temperature[day] < freezing else 0.0
        melted = min(pack + snow, melt * max(temperature[day] - freezing, 0.0))
        pack += snow - melted
        water[day] = rain[day] - snow + melted
    return water


def runoff(weather: Mapping[str, np.ndarray], parameters: np.ndarray) -> np.ndarray:
    """In mm a day."""
    water = rain_and_melt(weather["pr"], (weather["tasmin"] + weather["tasmax"]) / 2, *parameters[4:])
    # GR4J takes no account of the date, but hydrogr wants one.
    days = pd.date_range("1900-01-01", periods=len(water), unit="s")
    inputs = pd.DataFrame({"precipitation": water, "evapotranspiration": weather["pet"]}, days, dtype=float)
    return ModelGr4j(dict(zip(_BOUNDS, parameters[:4], strict=False))).run(inputs).flow.to_numpy()


def kling_gupta(made: np.ndarray, seen: np.ndarray) -> float:
    parts = np.array([np.corrcoef(made, seen)[0, 1], made.std() / seen.std(), made.mean() / seen.mean()])
    return float(1 - np.linalg.norm(parts - 1))


def nash_sutcliffe(made: np.ndarray, seen: np.ndarray) -> float:
    return float(1 - np.mean((made - seen) ** 2) / seen.var())


# Each efficiency, and the power of flow that it is taken on. Roots keep the floods from deciding it.
OBJECTIVES = {
    "Kling-Gupta on root flow": (kling_gupta, 0.5),
    "Nash-Sutcliffe on root flow": (nash_sutcliffe, 0.5),
    "Nash-Sutcliffe on flow": (nash_sutcliffe, 1.0),
}


def calibrate(
    weather: Mapping[str, np.ndarray], gauged: np.ndarray, objective: str
) -> tuple[np.ndarray, float]:
    """The parameters, and their efficiency."""
    efficiency, power = OBJECTIVES[objective]
    known = np.isfinite(gauged) & (np.arange(len(gauged)) >= WARM_UP_DAYS)
    best = optimize.differential_evolution(
        lambda parameters: -efficiency(runoff(weather, parameters)[known] ** power, gauged[known] ** power),
        list(_BOUNDS.values()),
        popsize=8,
        maxiter=40,
        rng=1,
        polish=False,
    )
    return best.x, -best.fun
