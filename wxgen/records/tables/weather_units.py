"""The units that weather besides rain comes in: their spellings, and their conversion to wxgen's."""

import re
import unicodedata
from typing import NamedTuple

from wxgen.common.types import Array
from wxgen.common.year import SECONDS_A_DAY
from wxgen.records.tables.words import words


class Unit(NamedTuple):
    """`spelling` matches the unit's words run together. `size` of it, above `zero`, make one of wxgen's."""

    spelling: str
    size: float
    zero: float = 0

    def convert(self, values: Array) -> Array:
        # Rounding takes off the noise of the arithmetic, so that 50 degF is 10 degC exactly.
        return values if self.size == 1 and not self.zero else ((values - self.zero) / self.size).round(10)


_DEGREES = "(?:deg(?:rees?)?|o|grad)?"
_CELSIUS = f"{_DEGREES}(?:c|celsius|centigrade)"
_TENTHS = "(?:01|tenths?(?:ofa?)?)"
_A_DAY = "(?:per)?d(?:ay)?1?"
_DAILY = f"(?:{_A_DAY})?"
_AREA = "(?:per)?(?:m2|mm|sqm)"
_METRES_A_SECOND = "(?:ms(?:ec)?1?|mps|met(?:re|er)spersecond)"
_TEMPERATURE = {
    "degC": Unit(_CELSIUS, 1),
    "degF": Unit(f"{_DEGREES}(?:f|fahrenheit)", 1.8, 32),
    "K": Unit(f"{_DEGREES}(?:k|kelvins?)", 1, 273.15),
    "0.1degC": Unit(_TENTHS + _CELSIUS, 10),
}
UNITS = {
    "tasmin": _TEMPERATURE,
    "tasmax": _TEMPERATURE,
    "pet": {
        "mm": Unit(f"(?:mm|millimet(?:re|er)s?|kgm2){_DAILY}", 1),
        "cm": Unit(f"cm{_DAILY}", 0.1),
        "in": Unit(f"in(?:ch(?:es)?)?{_DAILY}", 1 / 25.4),
        "0.1mm": Unit(f"{_TENTHS}mm{_DAILY}", 10),
        "kg m-2 s-1": Unit("(?:kgm2|mm)s1?", 1 / SECONDS_A_DAY),
    },
    "rsds": {
        "W m-2": Unit(f"w(?:atts?)?{_AREA}", 1),
        "MJ m-2 d-1": Unit(f"mj{_AREA}{_DAILY}", SECONDS_A_DAY / 1e6),
        "kJ m-2 d-1": Unit(f"kj{_AREA}{_DAILY}", SECONDS_A_DAY / 1e3),
        "J m-2 d-1": Unit(f"j{_AREA}{_DAILY}", SECONDS_A_DAY),
        "J cm-2 d-1": Unit(f"jcm2{_DAILY}", SECONDS_A_DAY / 1e4),
        "kWh m-2 d-1": Unit(f"kwhr?{_AREA}{_DAILY}", 0.024),
        "Wh m-2 d-1": Unit(f"whr?{_AREA}{_DAILY}", 24),
        "langley d-1": Unit(f"(?:langleys?|ly|calcm2){_DAILY}", SECONDS_A_DAY / 41_840),
    },
    "hurs": {"%": Unit("percent|pct", 1), "fraction": Unit("frac(?:tion)?", 0.01)},
    "sfcWind": {
        "m s-1": Unit(_METRES_A_SECOND, 1),
        "0.1m s-1": Unit(_TENTHS + _METRES_A_SECOND, 10),
        "km h-1": Unit("km(?:per)?h(?:r|our)?1?|kph|kmph", 3.6),
        "knots": Unit("knots?|kts?|kn", 3600 / 1852),
        "mph": Unit("mph|mi(?:les)?(?:per)?h(?:r|our)?1?", 3600 / 1609.344),
        "km d-1": Unit(f"km{_A_DAY}", 86.4),
    },
}


def unit_words(text: str) -> list[str]:
    """As `words`, but a percent sign is one of them."""
    return words(unicodedata.normalize("NFKC", text).replace("%", " percent ")).split()


def is_rate(text: str) -> bool:
    """Whether these units of depth are per day or per second.

    >>> is_rate("in/day"), is_rate("kg m-2 s-1"), is_rate("inches")
    (True, True, False)
    """
    spelt = "".join(unit_words(text))
    return unit_named("pet", text) == "kg m-2 s-1" or bool(re.search(f"(?:{_A_DAY})$", spelt))


def unit_named(variable: str, text: str) -> str | None:
    """The unit of this variable that the whole of the text spells."""
    spelt = "".join(unit_words(text))
    return next(
        (
            name
            for name, unit in UNITS[variable].items()
            if re.fullmatch(f"(?:in)?(?:{unit.spelling})", spelt)
        ),
        None,
    )
