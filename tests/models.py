"""Models and records that several tests use."""

import numpy as np
import pandas as pd

from wxgen.model import (
    Bernoulli,
    Exponential,
    ExponentialDuration,
    Gamma,
    GeometricUniform,
    Harmonic,
    Level,
    Markov,
    Model,
    Poisson,
    Wetness,
)

MONTHLY_P01 = (0.09, 0.12, 0.16, 0.21, 0.27, 0.24, 0.23, 0.23, 0.16, 0.12, 0.1, 0.08)
MONTHLY_P11 = (0.31, 0.38, 0.43, 0.5, 0.56, 0.48, 0.47, 0.44, 0.47, 0.44, 0.38, 0.36)
MONTHLY_MEAN = (2.3, 2.5, 4.2, 6.1, 6.5, 5.4, 4.7, 4.3, 5.4, 5.3, 3.5, 2.9)

OCCURRENCES = {
    "bernoulli": Bernoulli(p=Harmonic(mean=0.25, cos=(0.1,), sin=(-0.05, 0.02))),
    "markov": Markov(p01=MONTHLY_P01, p11=MONTHLY_P11),
    "poisson": Poisson(rate=Harmonic(mean=0.3, cos=(0.15,))),
}
DEPTHS = {
    "exponential": Exponential(mean=Harmonic(mean=6, sin=(2,)), threshold=0.25),
    "gamma": Gamma(mean=MONTHLY_MEAN, shape=0.7),
    "classes": GeometricUniform(p=0.31, weight=0.98, classes=22, width=12.7),
    "edges": GeometricUniform(p=(0.2,) * 6 + (0.5,) * 6, weight=0.9, classes=8, width=2.54, within="edge"),
}
WETNESS = Wetness(
    fast=Level(days=6, occurrence=0.6, depth=0.3), slow=Level(days=240, occurrence=0.25, depth=0.12)
)

CHAIN = Model(occurrence=OCCURRENCES["markov"], depth=DEPTHS["gamma"])
WET_CHAIN = CHAIN.replace(wetness=WETNESS)
STORMS = Model(occurrence=OCCURRENCES["poisson"], depth=Gamma(mean=8.6, shape=0.5))
PULSES = STORMS.replace(duration=ExponentialDuration(mean=0.8, correlation=0.6))


def chain(p01, p11, mean=5.0, shape=0.7):
    return Model(occurrence=Markov(p01=p01, p11=p11), depth=Gamma(mean=mean, shape=shape))


def series(values, start="2001-01-01", step="D"):
    return pd.Series(
        np.asarray(values, float), pd.date_range(start, periods=len(values), freq=step, unit="s")
    )


def numpy_chain(years, members=1, seed=0, p01=MONTHLY_P01, p11=MONTHLY_P11, mean=MONTHLY_MEAN, shape=0.7):
    """A monthly Markov-gamma model from 2001 on, simulated without any of wxgen."""
    generator = np.random.default_rng(seed)
    dates = pd.date_range("2001-01-01", f"{2000 + years}-12-31", unit="s")
    p01, p11, mean = (np.broadcast_to(values, 12)[dates.month - 1] for values in (p01, p11, mean))
    chances, wet = generator.random((len(dates), members)), np.zeros((len(dates), members), bool)
    wet[-1] = generator.random(members) < p01[-1] / (1 - p11[-1] + p01[-1])
    for day in range(len(dates)):
        wet[day] = chances[day] < np.where(wet[day - 1], p11[day], p01[day])
    return pd.DataFrame(wet * generator.gamma(shape, mean[:, None] / shape, wet.shape), dates)
