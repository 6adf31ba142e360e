"""`fit`: a record in, a model out."""

from dataclasses import replace
from typing import Any, NamedTuple

from wxgen.common import require
from wxgen.common.defaults import FIT, FitOptions
from wxgen.common.errors import warn
from wxgen.fitting.drift import drift_notes
from wxgen.fitting.rain import Recipe, follow, settle
from wxgen.fitting.subdaily import add_cascade, settle_subdaily
from wxgen.fitting.weather import WeatherRecipe, fit_weather, settle_weather
from wxgen.fitting.wetness import Tuning
from wxgen.model import Model
from wxgen.records.gauge import Gauge, RecordArgument
from wxgen.records.station import DailyWeather, WeatherArgument, as_station


def fit(
    record: WeatherArgument,
    *,
    occurrence: str | None = None,
    depth: str = FIT.depth,
    seasons: str = FIT.seasons,
    threshold: float | None = None,
    wetness: bool | None = None,
    estimator: str = FIT.estimator,
    gap: Any = None,
    duration: str | None = None,
    latitude: float | None = None,
    elevation: float | None = None,
    wind_height: float = FIT.wind_height,
    subdaily: bool | RecordArgument | None = None,
) -> Model:
    """Fit a model to a record of rain, or of rain and other weather.

    Missing steps are left out. The model keeps the record's mean rain, including what falls below the
    threshold: in each month with monthly seasons, and otherwise over the year. Each fallback is a
    `DataWarning`, and stays in the model's `notes`. The same record always gives the same model.

    Parameters
    ----------
    record
        A DataArray or a pandas Series in mm, with NaN where missing. Or a Dataset such as `read_weather`
        gives, with `pr` and any of the other variables, in wxgen's units unless their attributes state
        others.
    occurrence
        "markov", "bernoulli" or "poisson". Defaults to "markov", or "poisson" for a sub-daily record.
    depth
        "gamma", "exponential" or "geometric-uniform".
    seasons
        "monthly", "harmonic" or "none".
    threshold
        The least depth of a wet day or a storm, in mm. Defaults to 0.1 for days and 0 for storms.
    wetness
        Whether to fit the hidden levels that make years differ as real ones do. The default is yes for five
        years of record or more. False gives the papers' plain models.
    estimator
        "moments" or "likelihood", for the gamma shape.
    gap, duration
        For storms: the dry time that parts them, as in `separate_storms`; and the law of their durations,
        "exponential" (the default), "negative-binomial" or "none".
    latitude, elevation
        In degrees north and in m, in place of the record's. With a latitude and both temperatures, a model
        whose record has no `pet` computes one.
    wind_height
        That of the anemometer in m, for Penman-Monteith evaporation.
    subdaily
        A sub-daily record from nearby, to fit a cascade to. By default that is the record itself, if it is
        sub-daily. False leaves the cascade out, so that storms are the papers' even pulses.

    Returns
    -------
    Model
    """
    options = FitOptions(
        occurrence,
        depth,
        seasons,
        threshold,
        wetness,
        estimator,
        gap,
        duration,
        latitude,
        elevation,
        wind_height,
        subdaily,
    )
    return fit_and_warn(*read_station(record, options), options).model


class Fit(NamedTuple):
    """The model, with what a fit to a resampled record starts from."""

    model: Model
    recipe: Recipe
    tuning: Tuning | None
    weather: WeatherRecipe | None
    subdaily: Gauge | None


def read_station(record: WeatherArgument, options: FitOptions) -> tuple[Gauge, DailyWeather | None]:
    """The checked record, with the position that the options give."""
    gauge, weather = as_station(record)
    site = {
        key: require.number(key, value, *limits)
        for key, limits in (("latitude", (-90, 90)), ("elevation", (-1000, 9000)))
        if (value := getattr(options, key)) is not None
    }
    require.number("wind_height", options.wind_height, 0.5, 100)
    return replace(gauge, attrs=gauge.attrs | site), weather


def fit_and_warn(gauge: Gauge, weather: DailyWeather | None, options: FitOptions) -> Fit:
    recipe, weather_recipe = settle(gauge, options), None
    fine, fine_notes = settle_subdaily(gauge, options.subdaily)
    model, tuning = follow(gauge, recipe)
    notes = (*model.notes, *drift_notes(gauge), *fine_notes)
    model = model if fine is None else add_cascade(model, fine)
    if weather is not None:
        weather_recipe = settle_weather(weather, model, options.wind_height)
        model, notes = fit_weather(model, weather_recipe, weather_recipe.record), notes + weather_recipe.notes
    for note in notes:
        warn(note)
    return Fit(model.replace(notes=notes), recipe, tuning, weather_recipe, fine)
