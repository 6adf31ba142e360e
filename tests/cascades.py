"""Cascades that several tests use, and a sub-daily record that is made without wxgen."""

from functools import cache

import numpy as np
import pandas as pd

from tests.models import CHAIN, PULSES
from tests.weather import fitted
from wxgen.model import Cascade
from wxgen.model.cascade import partitions


def cascade(minutes=60, resolution=0.1, **terms):
    """With the same terms at every split."""
    lengths = [int(np.diff(edges).max()) for edges in partitions(minutes)[:-1]]
    return Cascade(
        minutes=minutes,
        resolution=resolution,
        splits=[{"minutes": each, "heavy": 5, **terms} for each in lengths],
    )


TERMS = {
    "shared": {
        "constant": 0.8,
        "size": 0.7,
        "heavy": -0.3,
        "tip": -1,
        "neighbours": 0.5,
        "lesser_neighbour": 2,
        "enclosed": 0.6,
        "cos": 0.7,
        "sin": -0.3,
        "size_cos": 0.2,
        "size_sin": 0.1,
    },
    "first": {"constant": 0.2, "asymmetry": -3, "size_asymmetry": -0.4, "wet_side": -0.3},
    "share": {"constant": 0.1, "asymmetry": -2, "size_asymmetry": -0.3, "wet_side": 0.2},
    "spread": {
        "constant": 0.2,
        "size": -0.1,
        "heavy": 0.2,
        "tip": -1,
        "neighbours": -0.3,
        "lesser_neighbour": -0.5,
        "enclosed": 0.1,
        "cos": -0.3,
        "sin": 0.1,
        "size_cos": -0.1,
        "size_sin": 0.05,
    },
}
FINE = CHAIN.replace(subdaily=cascade(5, **TERMS))
HOURLY = CHAIN.replace(subdaily=cascade(**TERMS))
FINE_STORMS = PULSES.replace(subdaily=FINE.subdaily)


def numpy_storms(years=20, seed=0, tip=0.1, steps_an_hour=1):
    """Clusters of cells, as in a Neyman-Scott process, seen by a tipping bucket.

    Summer's are short and intense, and gather in the afternoon.
    """
    generator = np.random.default_rng(seed)
    times = pd.date_range(
        "2001-01-01",
        f"{2001 + years}-01-01",
        freq=pd.Timedelta("1h") / steps_an_hour,
        inclusive="left",
        unit="s",
    )
    days = generator.integers(len(times) // 24 // steps_an_hour, size=90 * years)
    summer = np.isin(times[days * 24 * steps_an_hour].month, (6, 7, 8))
    origins = 24 * days + np.where(
        summer, generator.normal(14, 3, len(days)), generator.uniform(0, 24, len(days))
    )
    storm = np.repeat(np.arange(len(days)), 1 + generator.poisson(4, len(days)))
    pace = np.where(summer[storm], 0.3, 1.0)
    starts = (origins[storm] + generator.exponential(4 * pace)).clip(0)
    ends, rates = starts + generator.exponential(1.5 * pace), generator.exponential(1 / pace**1.3)
    moments, changes = np.append(starts, ends), np.append(rates, -rates)
    order = np.argsort(moments)
    fallen = np.append(0, np.cumsum(np.cumsum(changes[order])[:-1].clip(0) * np.diff(moments[order])))
    tips = np.floor(np.interp(np.arange(len(times) + 1) / steps_an_hour, moments[order], fallen) / tip)
    return pd.Series((np.diff(tips) * tip).round(6), times)


@cache
def usual_fit():
    return fitted(numpy_storms(), occurrence="markov")
