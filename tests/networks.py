"""Networks that several tests use: some written by hand, and a record that is made without wxgen."""

from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy import signal

from tests.cascades import TERMS, cascade
from tests.models import WET_CHAIN
from tests.weather import WARM, fitted
from wxgen.model import Dependence, Network

NAMES = ("Mühle", 'Dam "B", east', "007")
PLACES = ((45.0, 7.0, 300), (45.1, 7.1, 500), (45.4, 7.0, 900))
CLOSE = [[0.9], [0.6, 0.7]]
DEPENDENCE = Dependence(
    depth_link=0.7,
    lag=0.6,
    local_peaks=0.3,
    occurrence=[CLOSE, [[0.8], [0.5, 0.6]], [[0.6], [0.3, 0.4]], CLOSE],
    depth=[[0.5], [0.2, 0.3]],
    fast=CLOSE,
    slow=[[1], [0.9, 0.9]],
)


def network(model=WET_CHAIN, dependence=DEPENDENCE):
    """Three gauges, each wetter than the one before."""
    gauges = [
        model.replace(
            name=name,
            latitude=north,
            longitude=east,
            elevation=height,
            depth=model.depth.converted(1 + place / 4),
        )
        for place, (name, (north, east, height)) in enumerate(zip(NAMES, PLACES, strict=True))
    ]
    return Network(name="Valley", gauges=gauges, dependence=dependence)


NETWORK = network()
_TEMPERATURE = {"daily": CLOSE, "monthly": [[0.95], [0.9, 0.9]]}
EVERY_STAGE = network(
    WARM.replace(subdaily=cascade(**TERMS)),
    DEPENDENCE.replace(
        tasmax=_TEMPERATURE,
        tasmin=_TEMPERATURE,
        timing={"patterns": [[0.9, 0.2], [0.9, 0.1], [0.7, -0.4]], "strength": [1.5, 1.2, 1, 0.6, 0.5]},
    ),
)


def numpy_network(years=30, gauges=5, seed=0, spacing=15.0):
    """Gauges in a row, so many km apart. Rain is a power of a Gaussian field that is cut off at zero."""
    generator = np.random.default_rng(seed)
    dates = pd.date_range("1991-01-01", f"{1990 + years}-12-31", unit="s", name="time")
    km = spacing * np.arange(gauges)

    def field(reach, memory):
        factors = np.linalg.cholesky(np.exp(-np.abs(np.subtract.outer(km, km)) / reach))
        noise = generator.normal(size=(len(dates), gauges)) @ factors.T
        return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0)

    season = np.cos(2 * np.pi * dates.dayofyear.to_numpy() / 365.25)[:, None]
    wetness = 0.75 * field(50, 0) + 0.63 * field(400, 0.6) + 0.15 * field(2000, 0.99) + 0.2 * season - 0.3
    rain = (7 * np.maximum(wetness, 0) ** 1.6 * (1 + km / 200)).round(1)
    high = 14 - 9 * season - 2 * (rain > 0) + 3.5 * field(300, 0.7)
    weather = {"pr": rain, "tasmin": high - 8 * np.exp(0.2 * field(100, 0.4)), "tasmax": high}
    places = {"latitude": 45 + km / 111.2, "longitude": np.full(gauges, 7.0), "elevation": 100 + 10 * km}
    return xr.Dataset(
        {name: (("time", "station"), values) for name, values in weather.items()},
        {"time": dates, "station": [f"G{each}" for each in range(gauges)]}
        | {key: ("station", values) for key, values in places.items()},
    )


def numpy_hours(years=6, gauges=3, together=True, seed=0):
    """Each wet day's rain falls about one hour, which the gauges share or each choose for themselves."""
    generator, days = np.random.default_rng([seed, 2]), numpy_network(years, gauges, seed).pr
    centres = generator.uniform(0, 24, (len(days), 1, 1 if together else gauges))
    shares = np.exp(-(((np.arange(24)[:, None] - centres) / 2) ** 2)) * generator.gamma(
        3, size=(len(days), 24, gauges)
    )
    hours = (days.values[:, None] * shares / shares.sum(axis=1, keepdims=True)).reshape(-1, gauges).round(1)
    return pd.DataFrame(hours, pd.date_range("1991-01-01", periods=len(hours), freq="h"), days.station.values)


@cache
def usual_network():
    return fitted(numpy_network(), wetness=None)


def table_of(ensemble, name="pr"):
    """The first member, with a column for each gauge."""
    return ensemble[name].isel(realization=0).astype(float).to_pandas().T


def pairs(matrix):
    return np.asarray(matrix)[np.tril_indices(len(matrix), -1)]
