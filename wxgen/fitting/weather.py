"""Fitting the weather besides rain: deciding how each variable is made, and then its table."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from wxgen.common import defaults
from wxgen.common.errors import InputError
from wxgen.common.sun import TWILIGHT, extraterrestrial_radiation, radiation_limit
from wxgen.common.types import Array
from wxgen.common.year import DAYS, FEBRUARY_28, MONTH_NAMES, MONTH_OF_DAY, mean_by_month
from wxgen.fitting.dependence import YEARS_FOR_MONTHS, fit_dependence
from wxgen.fitting.marginals import FEWEST_WITH_RAIN, Rain, fit_marginal
from wxgen.fitting.pooling import count_known, mean_known
from wxgen.model import Model
from wxgen.model.weather import ORDER, Repeating, Weather, WeatherVariable, evaporation_formula
from wxgen.processes.distributions import daily_curve
from wxgen.processes.rain_predictors import predictor_moments, sample_rain
from wxgen.records.station import DailyWeather

_FEWEST_DAYS_A_MONTH = 20
# Of the model's rain, to find how much of the weather's memory it already gives.
_SAMPLE_YEARS = 300
_YEARS_FOR_TREND, _TREND_LEVEL = 15, 0.01


@dataclass(frozen=True)
class WeatherRecipe:
    """What was decided on the whole record, so that each resampling of it is fitted alike.

    `record` holds the variables that are to be autoregressive, without their trends. `sources` describes
    them, and `settled` has the tables that need no fitting.
    """

    record: DailyWeather
    sources: dict[str, str]
    settled: dict[str, WeatherVariable]
    notes: tuple[str, ...]


def short_months(values: Array, day: Array) -> Array:
    return np.flatnonzero(count_known(MONTH_OF_DAY[day], values) < _FEWEST_DAYS_A_MONTH)


def settle_weather(record: DailyWeather, model: Model, wind_height: float) -> WeatherRecipe:
    kept, sources, notes = {}, {}, []
    settled: dict[str, WeatherVariable] = {}
    for name in (each for each in ORDER if each in record.values):
        values = record.values[name]
        if len(short := short_months(values, record.day)):
            months = "any month" if len(short) == 12 else ", ".join(MONTH_NAMES[each] for each in short)
            notes.append(
                f"{name} was left out, since the record lacks {_FEWEST_DAYS_A_MONTH} days of it in {months}."
            )
            continue
        if name == "rsds" and model.latitude is not None:
            _check_latitude(values, record.day, model.latitude)
        if (repeated := _repeated(values, record)) is not None:
            if name == "rsds" and model.latitude is not None:
                repeated = np.minimum(repeated, np.resize(radiation_limit(model.latitude), len(repeated)))
            settled[name] = Repeating(values=tuple(float(f"{each:.6g}") for each in repeated))
            continue
        years, trend = (
            record.year[np.isfinite(values)],
            _trend(values, record) if name.startswith("tas") else 0,
        )
        kept[name] = values - trend * (record.year - years.mean())
        sources[name] = f"{len(years) / 365.25:.1f} years, {years[0]} to {years[-1]}"
        if trend:
            sources[name] += (
                f", without a trend of {10 * trend:+.2f} degC a decade: the climate of {years.mean():.0f}"
            )
            notes.append(
                f"{name} has a trend of {10 * trend:+.2f} degC a decade, which was taken out. The model has "
                f"the climate of "
                f"{years.mean():.0f}; for that of {years[-1]}, perturb it with a warming of "
                f"{trend * (years[-1] - years.mean()):.1f}."
            )
    record = replace(record, values=kept)
    notes += _doubts(record)
    if "pet" not in kept | settled and (
        formula := evaporation_formula([*kept, *settled], model.latitude, wind_height)
    ):
        settled["pet"] = formula
        if "sfcWind" in formula.inputs and model.elevation is None:
            notes.append(
                "The elevation is not known, so pet is computed for sea level; give elevation if it is much "
                "higher."
            )
    return WeatherRecipe(record, sources, settled, tuple(notes))


def fit_weather(model: Model, recipe: WeatherRecipe, record: DailyWeather) -> Model:
    """The rain's `model`, with the weather of the recipe's `record` or of a resampling of it."""
    threshold, tables = max(model.depth.offset, defaults.WET_DAY_THRESHOLD), dict(recipe.settled)
    if record.values:
        moments, days = predictor_moments(model, threshold), np.arange(_SAMPLE_YEARS * DAYS)
        sample = Rain.of(sample_rain(model)[days], days % DAYS, threshold, moments)
        rain, chance = Rain.of(record.rain, record.day, threshold), mean_by_month(moments.chance[1])
        marginals = {
            name: fit_marginal(name, values, rain, sample, chance, model.latitude)
            for name, values in record.values.items()
        }
        for name, table in fit_dependence(marginals, record.year, record.day).items():
            tables[name] = table.replace(source=recipe.sources[name])
    return model.replace(weather=Weather(threshold=threshold, **tables)) if tables else model


def _check_latitude(radiation: Array, day: Array, latitude: float) -> None:
    above = np.sum(radiation > extraterrestrial_radiation(latitude)[day] + TWILIGHT)
    if above > 0.02 * np.isfinite(radiation).sum():
        raise InputError(
            f"rsds is above what reaches the top of the atmosphere at latitude {latitude:g} on {above:,} "
            f"days; "
            "check the latitude, which is negative in the south, and the units"
        )


def _repeated(values: Array, record: DailyWeather) -> Array | None:
    """The year that the record repeats, by date or by days from 1 January, if it does."""
    leap_day = np.append(False, np.diff(record.day) == 0) & (record.day == FEBRUARY_28)
    after_leap_day = np.isin(record.year, record.year[leap_day]) & (leap_day | (record.day > FEBRUARY_28))
    for places, known in (
        (record.day, np.isfinite(values) & ~leap_day),
        (record.day + after_leap_day, np.isfinite(values)),
    ):
        counts = np.bincount(places[known])
        means = np.bincount(places[known], values[known]) / np.maximum(counts, 1)
        alike = np.mean(np.abs(values[known] - means[places[known]]) <= 1e-3 * np.abs(means).max())
        # A first or last year that is cut short may hide its leap day, and so be a day out.
        if np.sum(counts > 1) >= 90 and alike >= 0.98:
            seen = np.flatnonzero(counts)
            return np.interp(np.arange(max(len(counts), DAYS)), seen, means[seen])
    return None


def _trend(values: Array, record: DailyWeather) -> float:
    """In degrees a year, or 0 if the annual means do not clearly show one."""
    anomaly = values - daily_curve(mean_known(MONTH_OF_DAY[record.day], values))[record.day]
    known = np.isfinite(anomaly)
    counts = np.bincount(record.year[known] - record.year[0])
    years = np.flatnonzero(counts >= 300)
    if len(years) < _YEARS_FOR_TREND:
        return 0
    means = np.bincount(record.year[known] - record.year[0], anomaly[known])[years] / counts[years]
    line = stats.linregress(years, means)
    rest = means - line.intercept - line.slope * years
    # Warm years come in runs, so they count for fewer.
    persistence = np.clip(rest[1:] @ rest[:-1] / max(rest @ rest, 1e-12), 0, 0.8)
    error = line.stderr * np.sqrt((1 + persistence) / (1 - persistence))
    return float(line.slope) if abs(line.slope) > error * stats.t.isf(_TREND_LEVEL / 2, len(years) - 2) else 0


def _doubts(record: DailyWeather) -> list[str]:
    known = {name: np.isfinite(values) for name, values in record.values.items()}
    notes = []
    if short := [name for name, days in known.items() if days.sum() < YEARS_FOR_MONTHS * DAYS]:
        notes.append(
            f"The record has under {YEARS_FOR_MONTHS} years of {', '.join(short)}, so the means carry those "
            f"years' "
            "weather, and the spread of months and years leans on typical values."
        )
    apart = [
        f"{name} and rain"
        for name, days in known.items()
        if np.isfinite(record.rain[days]).sum() < FEWEST_WITH_RAIN
    ]
    apart += [
        f"{first} and {second}"
        for first, second in itertools.combinations(known, 2)
        if np.sum(known[first] & known[second]) < FEWEST_WITH_RAIN
    ]
    if apart:
        notes.append(f"The record has too few days in common to link {'; '.join(apart)}.")
    return notes
