"""Weather besides rain that several tests use: models written by hand, and records made without wxgen."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy import signal

import wxgen
from tests.models import WET_CHAIN, numpy_chain
from wxgen.model import Autoregressive, Hargreaves, PenmanMonteith, Weather

HIGHS = np.array([1, 4, 9, 15, 20, 24, 28, 27, 22, 15, 7, 2.0])
SUN = np.array([50, 90, 140, 190, 230, 260, 270, 230, 170, 110, 60, 40.0])
SKEWED = [[-4.0, -2.3, -1.0, 0.1, 1.0, 1.7, 2.2]] * 12


def table(dry, wet, sd, quantiles=None, **keys):
    return Autoregressive(
        dry={"mean": dry, "sd": sd, "quantiles": quantiles}, wet={"mean": wet, "sd": 0.8 * sd}, **keys
    )


TASMAX = table(
    HIGHS,
    HIGHS - 3,
    4,
    rain={"same_day": -0.4, "day_before": -0.3, "day_after": 0.1, "last_30_days": -0.8},
    day_before={"tasmax": 0.6},
    moving_average=0.3,
    monthly_share=0.1,
    monthly_persistence=0.7,
)
TASMIN = table(
    HIGHS - 12, HIGHS - 10, 3.5, SKEWED, same_day={"tasmax": 0.7}, day_before={"tasmax": 0.55, "tasmin": 0.6}
)
WARM = WET_CHAIN.replace(latitude=45, weather=Weather(tasmax=TASMAX, tasmin=TASMIN, pet=Hargreaves()))
EVERYTHING = WARM.replace(
    elevation=300,
    weather=WARM.weather.replace(
        pet=PenmanMonteith(),
        rsds=table(SUN, 0.6 * SUN, 0.3 * SUN, same_day={"tasmax": 0.3}, day_before={"rsds": 0.3}),
        hurs=table(70, 90, 11, same_day={"rsds": -0.5}, day_before={"hurs": 0.4}, monthly_share=0.2),
        sfcWind=table(3, 4, 1.8, rain={"same_day": 0.5}, day_before={"sfcWind": 0.4}),
    ),
)


def days(model, years=1000, seed=1, **options):
    """One member as a table, with pandas dates."""
    ensemble = wxgen.simulate(model, years=years, seed=seed, **options).drop_vars("time_bnds").compute()
    dates = pd.date_range("2001-01-01", periods=ensemble.sizes["time"], unit="s")
    return pd.DataFrame({name: values.values[0] for name, values in ensemble.items()}, dates, dtype=float)


def numpy_weather(years=30, seed=0, south=False):
    """Richardson's generator with an anomaly for each year. Wet days have maxima 3 degrees lower."""
    generator, rain = np.random.default_rng([seed, 1]), numpy_chain(years, seed=seed)[0].round(1)
    wet, dates = (rain > 0).to_numpy(), rain.index
    season = np.cos(2 * np.pi * (dates.dayofyear.to_numpy() - 196) / 365.25) * (-1 if south else 1)
    first, second, third = signal.lfilter([0.8], [1, -0.6], generator.normal(size=(3, len(rain))))
    slow = generator.normal(0, 0.8, years)[dates.year - 2001]
    high = 15 + 11 * season - 3 * wet + 4 * first + slow
    weather = {
        "pr": rain,
        "tasmin": high - (10 - 3 * wet) * np.exp(0.25 * second + 0.1 * first),
        "tasmax": high,
        "rsds": (160 + 110 * season) * (1.3 - 0.3 * wet) / (1 + np.exp(-1 - 0.6 * second)),
        "hurs": 100 / (1 + np.exp(-1 - wet + 0.6 * second)),
        "sfcWind": 3 * np.exp(0.4 * third + 0.2 * wet),
    }
    return xr.Dataset.from_dataframe(pd.DataFrame(weather, dates).rename_axis("time"))


def fitted(record, **options):
    """Without the notes' warnings, and without the rain's wetness, which is slow to fit."""
    with warnings.catch_warnings(action="ignore", category=wxgen.DataWarning):
        return wxgen.fit(record, **{"wetness": False, **options})


@cache
def usual_fit():
    return fitted(numpy_weather(), latitude=45, elevation=100)


def anomalies(table):
    months = table.groupby(table.index.month)
    return (table - months.transform("mean")) / months.transform("std")
