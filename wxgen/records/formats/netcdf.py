"""CF NetCDF: one station's or one cell's rain, with its units and calendar."""

import re
from pathlib import Path
from typing import Any

import cftime
import netCDF4
import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.netcdf import open_netcdf
from wxgen.common.types import Array
from wxgen.records import room
from wxgen.records.quality.clock import MOST_STEPS
from wxgen.records.readings import Options, Readings
from wxgen.records.tables import words as vocabulary
from wxgen.records.tables.site import position, refuse_stations, same_station
from wxgen.records.tables.words import stated_units, words

_RAIN_NAME = re.compile(r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(amount|flux|rate)")
_GREGORIAN = ("standard", "gregorian", "proleptic_gregorian")


def read_netcdf(path: Path, data: bytes | None, options: Options) -> Readings:
    """`data` is the content, if the file had to be unpacked."""
    try:
        with open_netcdf(path, data) as file:
            return _read(file, options)
    except (OSError, RuntimeError) as error:
        raise InputError(f"it is a damaged NetCDF file ({error}); fetch it again") from None


def _read(file: Any, options: Options) -> Readings:
    if (
        "wxgen_version" in file.ncattrs()
        and len(file.dimensions.get("realization", ())) > 1
        and not options.station
    ):
        raise InputError(
            "it is a wxgen ensemble, not a record; to read one member, give its number as station"
        )
    dated = [
        each
        for each in file.variables.values()
        if each.ndim == 1 and " since " in str(getattr(each, "units", ""))
    ]
    # A dimension's own coordinate comes last, to overrule other times along it, such as those of entry.
    dated.sort(key=lambda each: each.name == each.dimensions[0])
    times = {each.dimensions[0]: each for each in dated}
    rain = _rain_variable(file, times, options.column)
    time = next(times[name] for name in rain.dimensions if name in times)
    if not 0 < len(time) <= MOST_STEPS:
        raise InputError(f"it has {len(time):,} times, and the limit is {MOST_STEPS:,}; select a period")
    room.require(75 * len(time))
    place, site = _choose_place(
        file, [name for name in rain.dimensions if name not in times], options.station
    )
    values = np.ma.filled(
        rain[tuple(place.get(name, slice(None)) for name in rain.dimensions)].astype(float), np.nan
    )
    calendar = str(getattr(time, "calendar", "standard")).lower()
    bounds = file.variables.get(getattr(time, "bounds", ""))
    numbers = np.ma.filled((time[:] if bounds is None else bounds[:].min(axis=1)).astype(float), np.nan)
    readings = Readings(
        "CF NetCDF",
        _seconds(numbers, time.units, calendar),
        values,
        np.zeros(len(values), np.int8),
        np.arange(len(values)) + 1,
    )
    readings.calendar, readings.site = (
        "standard" if calendar in _GREGORIAN else calendar,
        {"column": rain.name, **site},
    )
    stated = str(getattr(rain, "units", ""))
    if re.match(r"m(etres?|eters?)?($|[ /.])", stated):
        stated = re.sub(r"^\w+", "mm", stated)
        readings.values = np.where(options.is_missing(values), np.nan, values * 1000)
    readings.units, readings.per_seconds = stated_units(re.sub(r"\*\*|\^", "", stated))
    # Anything after the length that is not a known unit of time would be dropped in silence.
    if readings.per_seconds is None and re.search(r"/|-1| per ", re.sub(r"/ ?m\W*2", "", stated)):
        readings.units = None
    readings.units_basis = f"stated as {getattr(rain, 'units', '')!r}"
    return readings


def _rain_variable(file: Any, times: dict[str, Any], wanted: str | None) -> Any:
    series = {
        name: each
        for name, each in file.variables.items()
        if set(each.dimensions) & set(times) and each not in times.values()
    }
    if wanted is not None:
        found = [name for name in series if name == wanted]
    else:
        found = [
            name
            for name, each in series.items()
            if _RAIN_NAME.fullmatch(str(getattr(each, "standard_name", "")))
        ]
        found = found or [
            name
            for name in series
            if name == "tp"
            or (vocabulary.RAIN.search(words(name)) and not vocabulary.FLAG.search(words(name)))
        ]
    if len(found) != 1:
        problem = "several variables could be rain" if found else "no variable was found for rain"
        raise InputError(
            f"{problem} among {', '.join(found or series) or 'those with a time'}; choose one with column"
        )
    return series[found[0]]


def _labels(file: Any, dimension: str) -> list[list[str]]:
    """Each list of names that a dimension has, ending with its positions."""
    found = []
    for each in file.variables.values():
        characters = each.dtype == "S1" and each.ndim == 2
        if each.dimensions[:1] == (dimension,) and (
            each.dtype is str or characters or each.name == dimension
        ):
            labels = each[:]
            found.append(
                [
                    str(label).strip()
                    for label in (netCDF4.chartostring(labels) if labels.ndim == 2 else labels)
                ]
            )
    return [*found, [str(index) for index in range(len(file.dimensions[dimension]))]]


def _choose_place(
    file: Any, dimensions: list[str], wanted: str | None
) -> tuple[dict[str, int], dict[str, Any]]:
    several = [name for name in dimensions if len(file.dimensions[name]) > 1]
    if len(several) > 1:
        raise InputError(
            f"its rain is a grid over {', '.join(several)}; select one cell with xarray and pass that to fit"
        )
    place, site = dict.fromkeys(dimensions, 0), {}
    for name in several or dimensions[:1]:
        labels = _labels(file, name)
        matches = [
            index
            for names in labels
            for index, label in enumerate(names)
            if wanted and same_station(label, wanted)
        ]
        named = len(labels) > 1 and not any(pattern.search(name) for pattern in vocabulary.SITE.values())
        if not matches and (several or (wanted and named)):
            raise refuse_stations(labels[0], wanted)
        place[name] = matches[0] if matches else 0
        site = {"station_name": labels[0][place[name]]} if named else {}
    for each in file.variables.values():
        for key, pattern in vocabulary.SITE.items():
            if len(each.name) > 1 and pattern.search(words(each.name)) and set(each.dimensions) <= set(place):
                site |= position(
                    **{key: float(np.ma.filled(each[tuple(place[name] for name in each.dimensions)], np.nan))}
                )  # type: ignore[arg-type]
    return place, site


def _seconds(numbers: Array, units: str, calendar: str) -> Array:
    if np.isnan(numbers).any():
        raise InputError("some of its times are missing; drop those rows")
    try:
        dates = cftime.num2date([numbers.min(), numbers.min() + 1], units, calendar)
        first, second = cftime.date2num(dates, "microseconds since 1970-01-01", calendar) / 1e6
    except (ValueError, OverflowError) as error:
        period = "it holds monthly or annual totals, or " if re.match("month|year", units) else ""
        raise InputError(
            f"{period}its times cannot be read ({error}); give daily or finer CF times"
        ) from None
    # Fractions of a day in float32 or float64 miss the minute by a little.
    return 60 * np.rint((first + (numbers - numbers.min()) * (second - first)) / 60).astype(np.int64)
