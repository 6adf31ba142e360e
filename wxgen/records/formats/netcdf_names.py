"""Which variable of the weather, besides rain, a NetCDF variable is."""

import re
from typing import Any

from wxgen.common.weather import WEATHER
from wxgen.records.tables.weather_units import unit_named
from wxgen.records.tables.weather_words import is_wind_component, meaning_of
from wxgen.records.tables.words import words

_STANDARD_NAMES = {
    "tasmin": "air_temperature",
    "tasmax": "air_temperature",
    "pet": r"water_potential_evapo(transpi)?ration_(flux|amount)",
    "rsds": r"(integral_wrt_time_of_)?surface_downwelling_shortwave_flux(_in_air)?",
    "hurs": "relative_humidity",
    "sfcWind": "wind_speed",
}
_ANOTHER_THING = re.compile(
    r"\b(soil|grass|skin|sea surface|dew\w*|gusts?|pan|actual|net|daylight|anomal\w+|flags?"
    r"|component|eastward|northward|zonal|meridional"
    r"|long ?wave|thermal|toa|top of (the )?atmosphere|clear ?sky|upward|upwelling|outgoing|reflected)\b"
)


def netcdf_units(variable: str, series: Any) -> str | None:
    stated = str(getattr(series, "units", "")).strip()
    return "fraction" if (variable, stated) == ("hurs", "1") else unit_named(variable, stated)


def variable_of(series: Any) -> str | None:
    """Its name or its standard name may say what it is, and nothing else about it may disagree."""
    standard, methods = (str(getattr(series, key, "")) for key in ("standard_name", "cell_methods"))
    described = words(f"{series.name} {getattr(series, 'long_name', '')}")
    if _ANOTHER_THING.search(described):
        return None
    if is_wind_component(series.name, series.group().variables):
        return None
    method = re.search(r"\btime: *(\w+)", methods)
    if method and method[1] == "point":  # A reading at one hour is neither the day's mean nor its extreme.
        return None
    extremes = {end for end in ("minimum", "maximum") if re.search(rf"{end[:3]}(imum)?\b", described)}
    extremes |= {method[1]} & {"minimum", "maximum"} if method else set()
    named = meaning_of(series.name) or meaning_of(f"{series.name} {getattr(series, 'units', '')}")
    for variable, quantity in WEATHER.items():
        own = {quantity.statistic} & {"minimum", "maximum"}
        by_standard = re.fullmatch(_STANDARD_NAMES[variable], standard)
        if named and named.variable == variable and (by_standard or not standard) and extremes <= own:
            return variable
        # Only `cell_methods` can show that a plain air temperature is the day's extreme.
        if not named and by_standard and extremes == own and (not own or (method and method[1] in own)):
            return variable
    return None
