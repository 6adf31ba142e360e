"""`read_weather`: a station's files in, its rain and other daily weather out."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from wxgen.common import require
from wxgen.common.errors import InputError, warn
from wxgen.common.text import existing_file
from wxgen.common.types import PathArgument
from wxgen.common.units import MM_PER_UNIT
from wxgen.common.weather import RAIN, WEATHER, checked_variables
from wxgen.records.joining import join
from wxgen.records.quality.rules import to_record
from wxgen.records.quality.weather import FinerStepsError, measured, to_series
from wxgen.records.read import Source, checked_options, naming_file, open_source
from wxgen.records.readings import NotHeldError, Options
from wxgen.records.tables.weather_units import UNITS, unit_named
from wxgen.records.tables.words import words

_VARIABLES = (RAIN, *WEATHER)


def read_weather(
    source: PathArgument | Sequence[PathArgument],
    *,
    variables: Iterable[str] | None = None,
    units: str | Mapping[str, str] | None = None,
    column: str | Mapping[str, str] | None = None,
    station: str | None = None,
    missing: Iterable[float | str] = (),
    day_first: bool | None = None,
    drop_suspect: bool = False,
    sheet: str | None = None,
    stamps: str | None = None,
) -> xr.Dataset:
    """Read one station's rain, temperature, evaporation, radiation, humidity and wind.

    Parameters
    ----------
    source
        A file, or a list of files of the same station that each hold other variables.
    variables
        Which of "pr", "tasmin", "tasmax", "pet", "rsds", "hurs" and "sfcWind" to read. Each must be there.
        By default, all that are found.
    units
        By variable, such as ``{"pr": "in", "tasmax": "degF"}``, where the file does not state them.
        One string is the rain's.
    column
        By variable, the column or NetCDF variable that holds it, where that is not found or there are
        several. One string is the rain's.
    station, sheet
        Which to read, where a file has several.
    missing
        Further codes, numbers or text, that mean no data in any variable.
    day_first
        Whether 01/02/2001 is 1 February. Needed where the dates themselves do not show it.
    drop_suspect
        Make suspect rain missing, instead of only warning of it.
    stamps
        "start" or "end": which end of a step the file's times mark, where it is judged wrongly.

    Returns
    -------
    xarray.Dataset
        `pr` in mm a step, as `read_record` gives it; `tasmin` and `tasmax` in degC; `pet` in mm a day;
        `rsds` in W m-2; `hurs` in %; and `sfcWind` in m s-1. They share a daily `time`, and are NaN where
        not known. Beside sub-daily rain, the others are on `day`. Each variable's `attrs` count what was set
        aside, and the Dataset's hold the station and its position.
    """
    files = [existing_file(path) for path in (source if isinstance(source, list | tuple) else [source])]  # type: ignore[arg-type]
    if not files:
        raise InputError("the list of files is empty; give one or more")
    shared = checked_options(
        station=station,
        missing=missing,
        day_first=day_first,
        drop_suspect=drop_suspect,
        sheet=sheet,
        stamps=stamps,
    )
    columns = _by_variable("column", column)
    stated = {name: _checked_units(name, text) for name, text in _by_variable("units", units).items()}
    asked = checked_variables(variables)
    wanted = {
        name: replace(shared, variable=name, column=columns.get(name), units=stated.get(name))
        for name in asked or _VARIABLES
    }
    series: dict[str, xr.DataArray] = {}
    reasons: dict[str, NotHeldError] = {}
    for file in files:
        for name, each in naming_file(file, partial(_read_file, file, shared, wanted, reasons)).items():
            if name in series:
                raise InputError(
                    f"{series[name].attrs['file']} and {file.name} both hold {name}; give one file for each "
                    "variable, or leave it out of variables"
                )
            series[name] = each.assign_attrs(file=file.name)
    # Whatever an option names was meant to be read.
    for name in asked or [*columns, *stated] or ([] if series else [RAIN]):
        if name not in series:
            raise InputError(f"{', '.join(map(str, files))}: {name} was not found: {reasons[name]}")
    if finer := [
        name for name, reason in reasons.items() if isinstance(reason, FinerStepsError) and name not in series
    ]:
        warn(f"{', '.join(finer)} was left out: only rain is read at steps under a day.")
    if RAIN in wanted and RAIN not in series:
        warn(f"No rain was read: {reasons[RAIN]}.")
    return join(series)


def _by_variable(option: str, given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        given = {RAIN: given}
    return {
        require.choice(f"a key of {option}", name, _VARIABLES): str(value)
        for name, value in given.items()
        if value is not None
    }


def _checked_units(name: str, text: str) -> str:
    if name == RAIN:
        return require.choice("units", text, MM_PER_UNIT)
    return require.choice(f"the units of {name}", unit_named(name, text) or text, UNITS[name])


def _read_file(
    file: Path, shared: Options, wanted: dict[str, Options], reasons: dict[str, NotHeldError]
) -> dict[str, xr.DataArray]:
    """The variables that it holds. `reasons` gains why each of the others was not found."""
    source = open_source(file, shared, dssat=True)
    chosen = {name: [options.column] for name, options in wanted.items() if options.column}
    # A column that the user gave to one variable is no other's.
    claimed = {words(name) for names in chosen.values() for name in names}
    found = {
        name: [each for each in names if words(each) not in claimed]
        for name, names in source.columns().items()
    } | chosen
    others = tuple(each for name, names in found.items() if name != RAIN for each in names)
    series, problems = {}, {}
    for name, options in wanted.items():
        try:
            if name == RAIN:
                series[name] = to_record(source.read(replace(options, other_columns=others)), options)
            else:
                series[name] = _read_variable(source, options, found.get(name, []))
        except NotHeldError as error:
            reasons[name] = error
        except InputError as error:
            problems[name] = str(error)
    if problems:
        # All at once, so that a file without units is not mended one variable at a time.
        distinct = {problem: name for name, problem in reversed(problems.items())}
        raise InputError(
            "\n".join(
                text if name == RAIN else f"{name}: {text}" for text, name in reversed(distinct.items())
            )
        )
    return series


def _read_variable(source: Source, options: Options, columns: list[str]) -> xr.DataArray:
    if not columns:
        raise NotHeldError("no column is known to hold it; if one does, name it with column")
    if len(columns) > 1:
        raise InputError(
            f"several columns could hold it: {', '.join(columns)}; choose one with "
            f"column={{{options.variable!r}: ...}}"
        )
    series = to_series(source.read(replace(options, column=columns[0])), options)
    if not options.column and options.variable == "pet" and words(columns[0]).split()[0] == "et":
        warn(
            f"Column {columns[0]} was taken as potential evapotranspiration; if it is the actual, leave pet "
            "out of variables."
        )
    return series


def other_variables(path: PathArgument, **record_options: Any) -> list[str]:
    """Those besides rain that a file has values of, whether or not it states their units. It never fails."""
    held = []
    with warnings.catch_warnings(action="ignore"), suppress(InputError, MemoryError):
        options = replace(checked_options(**record_options), units=None)
        source = open_source(existing_file(path), options, dssat=True)
        for name, columns in source.columns().items():
            for column in (each for each in columns if words(each) != words(options.column or "")):
                with suppress(InputError):
                    own = replace(options, variable=name, column=column)
                    measured(source.read(own), own)
                    held.append(name)
    return [name for name in WEATHER if name in held]
