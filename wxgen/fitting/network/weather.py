"""The other weather of a network: filling in what a gauge lacks, and fitting how the gauges go together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wxgen.common.text import some_of
from wxgen.common.types import Array
from wxgen.common.weather import WEATHER
from wxgen.common.year import DAYS
from wxgen.comparison.pairs import DailySeries, correlations, in_common
from wxgen.engine.axis import Axis
from wxgen.engine.pipeline import make_block
from wxgen.fitting.network.matrices import completed, corrected, possible, written
from wxgen.fitting.network.screening import nearest
from wxgen.fitting.weather import short_months
from wxgen.model import Dependence, Network, WeatherDependence
from wxgen.model.seasonal import harmonic_basis
from wxgen.records.network import Stations
from wxgen.records.station import DailyWeather

# In degC a metre: that of the standard atmosphere.
_LAPSE_RATE = 0.0065
_AMPLE_DAYS, _AMPLE_MONTHS = 2 * DAYS, 60
_ROUNDS, _YEARS, _SEED = 5, 100, 19810101
_WAVES = np.hstack([np.ones((DAYS, 1)), *harmonic_basis(4)])


def with_borrowed_weather(stations: Stations) -> tuple[Stations, list[str]]:
    """A gauge that lacks a variable takes its nearest neighbour's record of it, to fit to its own rain."""
    records = [each for each in stations.weather if each]
    if not records:
        return stations, []
    values, notes = [dict(each.values) for each in records], []
    elevation = stations.coordinate("elevation")
    for name in records[0].values:
        holders = [
            own for own, each in enumerate(records) if not len(short_months(each.values[name], each.day))
        ]
        borrowers = []
        for own in sorted(set(range(len(records))) - set(holders)) if holders else []:
            lender = nearest(stations, own, holders)
            rise = _LAPSE_RATE * np.nan_to_num(elevation[lender] - elevation[own]) * name.startswith("tas")
            values[own][name] = np.clip(
                records[lender].values[name] + rise, WEATHER[name].lowest, WEATHER[name].highest
            )
            height = f" ({rise:+.1f} degC for the height)" if rise else ""
            borrowers.append(f"{stations.names[own]} borrows it from {stations.names[lender]}{height}")
        if borrowers:
            notes.append(f"Not every gauge has a whole year of {name}: {some_of(borrowers, len(records))}.")
    weather = tuple(replace(each, values=_uncrossed(own)) for each, own in zip(records, values, strict=True))
    return replace(stations, weather=weather), notes


def _uncrossed(values: dict[str, Array]) -> dict[str, Array]:
    """A borrowed minimum can pass the gauge's own maximum."""
    if {"tasmin", "tasmax"} <= values.keys():
        return values | {"tasmin": np.where(values["tasmin"] > values["tasmax"], np.nan, values["tasmin"])}
    return values


def without_seasons(values: Array, day: Array) -> DailySeries:
    """(station, day), less a smooth curve, since temperature moves much within a month."""
    departures = np.empty(values.shape, np.float32)
    for out, own in zip(departures, values, strict=True):
        known = np.isfinite(own)
        counts, sums = np.bincount(day, known, DAYS), np.bincount(day, np.where(known, own, 0), DAYS)
        curve = np.linalg.solve((_WAVES.T * counts) @ _WAVES + 1e-6 * np.eye(_WAVES.shape[1]), sums @ _WAVES)
        out[:] = own - (_WAVES @ curve)[day]
    return DailySeries(departures, day)


def _agreement(series: DailySeries) -> Array:
    return np.array([correlations(series.anomalies), correlations(series.monthly)])


def _recorded(records: Sequence[DailyWeather], name: str, distances: Array) -> Array:
    values = np.array([each.values.get(name, np.full(len(each.day), np.nan)) for each in records])
    series = without_seasons(values, records[0].day)
    (daily, monthly), days, months = _agreement(series), np.isfinite(values), np.isfinite(series.monthly)
    daily = completed(daily, in_common(days, days) / _AMPLE_DAYS, distances, 0.9)
    return np.array([daily, completed(monthly, in_common(months, months) / _AMPLE_MONTHS, distances, daily)])


def fit_weather_dependence(network: Network, records: Sequence[DailyWeather], distances: Array) -> Dependence:
    """The network's own, with the tables of the variables that have chance in them."""
    names = [name for name in WEATHER if any(name in each.values for each in records)]
    wanted = {name: _recorded(records, name, distances) for name in names}
    trials = {name: list(map(possible, pair)) for name, pair in wanted.items()}
    axis, first = Axis.of_years("noleap", 1, range(1, _YEARS + 1)), np.zeros(1, np.int64)

    def dependence() -> Dependence:
        return network.dependence.replace(
            **{
                name: WeatherDependence(daily=written(daily), monthly=written(monthly))
                for name, (daily, monthly) in trials.items()
            }
        )

    for _ in range(_ROUNDS if names else 0):
        made = make_block([network.replace(dependence=dependence())], first, first, axis, _SEED, names)
        for name, (daily, monthly) in trials.items():
            missed = np.nan_to_num(
                wanted[name] - _agreement(without_seasons(made[name][0], axis.days_of_year()))
            )
            # Days bring about half of a month's variance.
            trials[name] = [
                corrected(daily, missed[0]),
                corrected(monthly, 1.5 * missed[1] - 0.75 * missed[0]),
            ]
    return dependence()
