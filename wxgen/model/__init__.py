"""The parts of a model, as small frozen values."""

from wxgen.model.cascade import Cascade
from wxgen.model.correlations import CorrelationMatrix
from wxgen.model.dependence import Dependence, Timing, WeatherDependence
from wxgen.model.depth import Depth, Exponential, Gamma, GeometricUniform
from wxgen.model.duration import ExponentialDuration, NegativeBinomialDuration
from wxgen.model.matching import with_moments
from wxgen.model.model import Model
from wxgen.model.network import Network
from wxgen.model.occurrence import Bernoulli, Markov, Poisson, Season
from wxgen.model.seasonal import Chance, Harmonic, NonNegative, Positive, Shape, by_day
from wxgen.model.weather import (
    Autoregressive,
    Correlations,
    Distribution,
    Hargreaves,
    PenmanMonteith,
    RainEffects,
    Repeating,
    Weather,
)
from wxgen.model.wetness import Level, Wetness

__all__ = [
    "Autoregressive",
    "Bernoulli",
    "Cascade",
    "Chance",
    "CorrelationMatrix",
    "Correlations",
    "Dependence",
    "Depth",
    "Distribution",
    "Exponential",
    "ExponentialDuration",
    "Gamma",
    "GeometricUniform",
    "Hargreaves",
    "Harmonic",
    "Level",
    "Markov",
    "Model",
    "NegativeBinomialDuration",
    "Network",
    "NonNegative",
    "PenmanMonteith",
    "Poisson",
    "Positive",
    "RainEffects",
    "Repeating",
    "Season",
    "Shape",
    "Timing",
    "Weather",
    "WeatherDependence",
    "Wetness",
    "by_day",
    "with_moments",
]
