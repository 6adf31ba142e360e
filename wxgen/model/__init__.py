"""The parts of a model, as small frozen values."""

from wxgen.model.depth import Depth, Exponential, Gamma, GeometricUniform
from wxgen.model.duration import ExponentialDuration, NegativeBinomialDuration
from wxgen.model.model import Model
from wxgen.model.occurrence import Bernoulli, Markov, Poisson, Season
from wxgen.model.seasonal import Harmonic
from wxgen.model.wetness import Level, Wetness

__all__ = [
    "Bernoulli",
    "Depth",
    "Exponential",
    "ExponentialDuration",
    "Gamma",
    "GeometricUniform",
    "Harmonic",
    "Level",
    "Markov",
    "Model",
    "NegativeBinomialDuration",
    "Poisson",
    "Season",
    "Wetness",
]
