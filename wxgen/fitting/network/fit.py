"""`fit` for several gauges."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from wxgen.common import defaults
from wxgen.common.defaults import FitOptions
from wxgen.common.errors import InputError, warn
from wxgen.common.notes import each_once
from wxgen.common.text import some_of
from wxgen.common.threads import one_blas_thread
from wxgen.comparison.pairs import DailySeries, in_common, off_diagonal
from wxgen.ensemble.streaming import map_each
from wxgen.fitting.network.rain import fit_rain_dependence
from wxgen.fitting.network.screening import doubts_of
from wxgen.fitting.network.timing import Cascades, fit_cascades
from wxgen.fitting.network.weather import fit_weather_dependence, with_borrowed_weather
from wxgen.fitting.rain import Recipe, follow, settle
from wxgen.fitting.station import Fit, fit_station, with_site
from wxgen.fitting.wetness import Tuning
from wxgen.model import Model, Network, Timing
from wxgen.records.gauge import Gauge
from wxgen.records.network import NetworkArgument, Stations, as_stations, naming_station
from wxgen.records.station import DailyWeather

FEWEST_DAYS, _FEWEST_SHARED_DAYS = 300, 90
# So many gauges are fitted in full, and the rest start from those.
_PILOTS = 4


class NetworkFit(NamedTuple):
    """The network, with what a fit to a resampled record starts from."""

    network: Network
    stations: Stations
    fits: list[Fit]


@one_blas_thread()
def fit_network(record: NetworkArgument, options: FitOptions, progress: bool | None) -> NetworkFit:
    stations = as_stations(record)
    options = _settled(stations, options)
    _check_lengths(stations)
    stations, borrowed = with_borrowed_weather(_with_positions(stations, options))
    notes = [*doubts_of(stations), *borrowed]
    cascades, cascade_notes = fit_cascades(stations, options.subdaily, progress)
    options = replace(options, subdaily=False)
    start = _regional_tuning(stations.gauges, settle(stations.gauges[0], options), progress)
    jobs = [
        (gauge.as_daily(), weather) for gauge, weather in zip(stations.gauges, stations.weather, strict=True)
    ]
    fits = _alike(
        map_each(partial(_fit_one, options, start), jobs, "Fitting gauges", progress), cascades, notes
    )
    notes += cascade_notes
    records = [each.weather.record for each in fits if each.weather]
    network = link_gauges(
        [each.model for each in fits], stations, records, cascades.timing if cascades else None
    )
    own = ((each.name, note) for each in network.gauges for note in each.notes)
    for note in (*each_once(own, len(network)), *notes):
        warn(note)
    return NetworkFit(network.replace(source=_source(stations), notes=notes), stations, fits)


def link_gauges(
    models: Sequence[Model], stations: Stations, weather: Sequence[DailyWeather], timing: Timing | None
) -> Network:
    """With their dependence, in the rain of the `stations` and in each one's `weather`, if there is any."""
    rain = DailySeries(stations.daily.astype(np.float32), stations.gauges[0].day)
    dependence = fit_rain_dependence(models, rain, stations.distances).replace(timing=timing)
    network = Network(gauges=tuple(models), dependence=dependence)
    return network.replace(dependence=fit_weather_dependence(network, weather, stations.distances))


def _settled(stations: Stations, options: FitOptions) -> FitOptions:
    if options.occurrence == "poisson" or options.gap is not None or options.duration is not None:
        raise InputError(
            "a network's days come from chains, and its shorter steps from cascades; leave out occurrence, "
            "gap and duration, or fit one gauge at a time"
        )
    # A short gauge without wetness would not share the others' wet months and years.
    long = any(not each.shorter_than(defaults.YEARS_FOR_WETNESS) for each in stations.gauges)
    return replace(
        options,
        occurrence=defaults.DAILY_OCCURRENCE if options.occurrence is None else options.occurrence,
        wetness=True if options.wetness is None and long else options.wetness,
    )


def _check_lengths(stations: Stations) -> None:
    known = np.isfinite(stations.daily)
    counts = dict(zip(stations.names, known.sum(axis=1).tolist(), strict=True))
    if short := [f"{name} has {days}" for name, days in counts.items() if days < FEWEST_DAYS]:
        raise InputError(
            f"a gauge of a network needs {FEWEST_DAYS} whole days, and {some_of(short, 20)}; leave out what "
            "is too short, with stations"
        )
    if off_diagonal(in_common(known, known)).max() < _FEWEST_SHARED_DAYS:
        raise InputError(
            f"no two gauges have {_FEWEST_SHARED_DAYS} days in common, so nothing shows how they rain "
            "together; check their dates, or fit each alone"
        )


def _with_positions(stations: Stations, options: FitOptions) -> Stations:
    """`latitude` and `elevation` stand in for gauges whose own are not known."""
    gauges = (replace(each, attrs=with_site(each, options).attrs | each.attrs) for each in stations.gauges)
    return replace(stations, gauges=tuple(gauges))


def _regional_tuning(gauges: Sequence[Gauge], recipe: Recipe, progress: bool | None) -> Tuning | None:
    """From gauges of the longer half, whose wettest and driest are the least typical."""
    least = np.median([each.valid_years for each in gauges]) * 0.8
    long = sorted(
        (each.as_daily() for each in gauges if each.valid_years >= least),
        key=lambda each: np.nanmean(each.daily),
    )
    chosen = sorted({int((each + 0.5) * len(long) / _PILOTS) for each in range(_PILOTS) if recipe.wetness})
    found = map_each(
        partial(_tuning_of, recipe), [long[each] for each in chosen], "Fitting the region", progress
    )
    return Tuning.of_region(tunings) if (tunings := [each for each in found if each]) else None


def _tuning_of(recipe: Recipe, gauge: Gauge) -> Tuning | None:
    with naming_station(gauge.attrs["station"]):
        return follow(gauge, recipe)[1]


def _fit_one(options: FitOptions, start: Tuning | None, record: tuple[Gauge, DailyWeather | None]) -> Fit:
    with naming_station(record[0].attrs["station"]):
        return fit_station(*record, options, start)


def _alike(fits: list[Fit], cascades: Cascades | None, notes: list[str]) -> list[Fit]:
    """With their cascades, and without any variable that some gauge could not be given. `notes` gains why."""
    shared = set.intersection(*(set(each.model.variables) for each in fits))
    for name in dict.fromkeys(name for each in fits for name in each.model.variables if name not in shared):
        lacking = some_of(each.model.name for each in fits if name not in each.model.variables)
        remedy = "; computing it needs every gauge's latitude" if name == "pet" else ""
        notes.append(f"{name} was left out, since it could not be fitted at {lacking}{remedy}.")
    fits = [each.keeping(shared) for each in fits]
    if cascades is None:
        return fits
    return [
        fit._replace(model=fit.model.replace(subdaily=cascade), subdaily=record)
        for fit, cascade, record in zip(fits, cascades.cascades, cascades.records, strict=True)
    ]


def _source(stations: Stations) -> str:
    first = stations.gauges[0]
    years = first.year[np.isfinite(stations.daily).any(axis=0)]
    origin = f" of {first.attrs['file']}" if "file" in first.attrs else ""
    return f"Fitted by wxgen to {len(stations)} gauges{origin}, {years[0]} to {years[-1]}"
