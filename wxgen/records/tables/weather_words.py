"""Which variable of the weather a header names.

A header counts only if every word of it is known. So "soil", "gust", "pan", "flag" and any word that nobody
thought of all keep a column from being taken.
"""

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from wxgen.records.tables.weather_units import unit_named, unit_words
from wxgen.records.tables.words import words


class Certainty(IntEnum):
    # An abbreviation with other meanings, which counts only beside units that suit it.
    ABBREVIATED = 0
    NAMED = 1
    # "RH mean" is preferred to a bare "RH" beside it.
    NAMED_AS_MEAN = 2


class Meaning(NamedTuple):
    variable: str
    certainty: Certainty
    units: str | None


def _extreme(end: str, more: str) -> str:
    temperature = "(?:air)?(?:t|ta|tas|temp|temperature?|temperatura|temperatuur)(?:air)?(?:2m)?"
    return f"{end}{temperature}|{temperature}{end}(?:2m)?|{more}"


# Matched against a header's words run together.
_NAMES = {
    "tasmin": _extreme("(?:min(?:imum|imale?|ima)?|low(?:est)?)", "tn|tmn|tmmn|tiefsttemperatur"),
    "tasmax": _extreme("(?:max(?:imum|imale?|ima)?|high(?:est)?)", "tx|tmx|tmmx|hoe?chsttemperatur"),
    "pet": "pet|etp|et[0o]|etref|refet|potevap|evspsblpot|et0faoevapotranspiration"
    "|(?:pot(?:ential)?|ref(?:erence)?)(?:et|evap(?:oration|otranspiration)?)",
    "rsds": "rsds|srad|radn|swdown|ghi|allskysfcswdwn"
    "|(?:global|incoming)?(?:sol(?:ar)?|global|shortwave)(?:rad|radiation|exposure|irradiance)(?:sum)?"
    "|globalstrahlung|globalestraling|rayonnementglobal|radia(?:cion|cao)solar",
    "hurs": "hurs|rh|rel(?:ative)?hum(?:idity)?|humidity"
    "|(?:humedad|umidade|umidita)relativa|humiditerelative|(?:rel(?:ative)?)?luftfeucht(?:e|igkeit)",
    "sfcWind": "sfcwind|wind|wi?ndspe?e?d|wspd"
    "|windgeschwindigkeit|windsnelheid|vitesseduvent|velocidaddelviento|velocidadedovento",
}
_ABBREVIATIONS = {
    "pet": "et",
    "rsds": "qq|rs|rg|solar|rad|radiation|shortwave",
    "hurs": "hu|hum|rhum",
    "sfcWind": "fg|ff|ws|u2|u10",
}
_MEANS = ("rsds", "hurs", "sfcWind")
_MEAN = "(?:mean|avg|ave|average)"
_HEIGHT = "(?:(?:at)?(?:2|10)m)?"


def meaning_of(header: str) -> Meaning | None:
    parts = [word for word in unit_words(header) if word != "daily"]
    for cut in range(min(len(parts), 8), 0, -1):
        name, rest = "".join(parts[:cut]), " ".join(parts[cut:])
        for variable in _NAMES:
            certainty = _certainty(variable, name)
            if certainty is None:
                continue
            units = unit_named(variable, rest)
            if units or (not rest and certainty > Certainty.ABBREVIATED):
                return Meaning(variable, certainty, units)
    return None


def is_wind_component(header: str, headers: Iterable[str]) -> bool:
    """FAO-56's u2 and u10 are speeds, but beside a v10, u10 is the eastward part of the wind."""
    height = re.match(r"u ?(2|10)", words(header))
    return height is not None and any(re.match(rf"v ?{height[1]}(?!\d)", words(each)) for each in headers)


def _certainty(variable: str, name: str) -> Certainty | None:
    plain = f"(?:{_NAMES[variable]}){_HEIGHT * (variable in _MEANS)}"
    if re.fullmatch(plain, name):
        return Certainty.NAMED
    if variable in _MEANS and re.fullmatch(f"{_MEAN}{plain}|{plain}{_MEAN}", name):
        return Certainty.NAMED_AS_MEAN
    if variable in _ABBREVIATIONS and re.fullmatch(f"(?:{_ABBREVIATIONS[variable]}){_HEIGHT}", name):
        return Certainty.ABBREVIATED
    return None


def units_in_header(variable: str, header: str) -> str | None:
    """The units that end any header, such as one that the user chose. The longest spelling wins."""
    parts = unit_words(header)
    for cut in range(1, len(parts)):
        if units := unit_named(variable, " ".join(parts[cut:])):
            # Tenths or hundredths that are not understood must not pass for whole units.
            scaled = re.fullmatch(r"[01]+|x10+|\w+ths?", parts[cut - 1])
            return None if scaled else units
    return None
