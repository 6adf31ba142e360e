"""Telling a gauge's column from any other, by its header and by its values.

Only whole words count here. The looser patterns of `words` would take Regensburg for rain, Windsor for wind
and London for a longitude.
"""

import re
from enum import Enum, auto

import numpy as np

from wxgen.common.types import Array
from wxgen.records.tables import words as vocabulary
from wxgen.records.tables.weather_words import meaning_of
from wxgen.records.tables.words import words


class Header(Enum):
    RAIN = auto()
    WEATHER = auto()
    SUMMARY = auto()
    FLAG = auto()
    # A word for something else among words that are not known, as in "Snow Hill" or "Mill flow".
    DOUBTFUL = auto()
    NAME = auto()


_LIKE_RAIN = re.compile(
    r"\b(?:rain(?!f\b|fall|mm|sum|tot|am(?:oun)?t|dep|ga|rate|\d)|regen(?!menge|hoe?he|summe|fall|\d)|precipice)\w+"
)
_BARE_AMOUNT = re.compile(r"(?:p|values?|valor|valeur|wert|waarde|amount|depth|mm|inch(?:es)?)(?: mm| in)?")
_WEATHER = re.compile(
    r"\b(?:(?:air)?temp|\w*temperat\w+|t|tm[ia][nx]|tavg|tmean|t[xng]|wind(?:speed)?|gusts?|humidity|rh"
    r"|pressure|(?:stream|in|out|base)?flow|q|discharge|runoff|abfluss|debit|caudal|vazao|level|stage"
    r"|snow(?:fall|depth|melt)?|snwd|swe|schnee(?:hoe?he)?|evap|evapo\w+|a?et|et[0aop]|pet|sun(?:shine)?"
    r"|radiation|clouds?|dew(?:point)?|lat|latitude|lon|longitude|elev|elevation|altitude)\b"
)
_SUMMARY = re.compile(
    r"\b(?:totals?|totale|sum|summe|suma|soma|gesamt|mean|average|avg|median|areal|thiessen|max(?:imum)?"
    r"|min(?:imum)?|mittel(?:wert)?|gebietsmittel|moyenne|media|promedio|gemiddelde|cum|cumulative)\b"
)
_FLAG = re.compile(r"\b(?:\w?flags?|[qk][uv]alit\w+|qc|qf|attributes?|status|code|source|indicator)\b")
# Words that add nothing to the ones above: units, and which or whose value it is.
_QUALIFIER = re.compile(
    r"\b(?:\w|\d+|mm|cm|in|deg\w?|m3s?|cfs|cumecs|hpa|kpa|ms|per|day|daily|hours?|obs|observed|sim|depth|speed"
    r"|air|soil|water|pan|actual|potential|all|of|the|gauges|stations|catchment|basin|network|area|weighted)\b"
)


def header_kind(header: str) -> Header:
    name = _LIKE_RAIN.sub("place", words(header))
    if _FLAG.search(name):
        return Header.FLAG
    rest = _QUALIFIER.sub("", vocabulary.RAIN.sub("", _SUMMARY.sub("", _WEATHER.sub("", name)))).strip()
    if vocabulary.NOT_DEPTH.search(name) and not _SUMMARY.search(name):
        # Normal is also a town.
        is_place = name == "normal" or vocabulary.NOT_DEPTH.sub("", rest).strip()
        return Header.DOUBTFUL if is_place else Header.WEATHER
    # "Total rainfall" is as often one station's rain as a sum over gauges, which its values will show.
    if vocabulary.RAIN.search(name) or _BARE_AMOUNT.fullmatch(name):
        averaged = _SUMMARY.search(re.sub("total|sum", "", name))
        return Header.SUMMARY if averaged and not rest else Header.RAIN
    if meaning_of(header) or (_WEATHER.search(name) and not rest and not re.fullmatch(r"[qt] \d+", name)):
        return Header.WEATHER
    if _SUMMARY.search(name):
        return Header.DOUBTFUL if rest else Header.SUMMARY
    return Header.DOUBTFUL if _WEATHER.search(name) else Header.NAME


def unlike_rain(values: Array, *, daily: bool) -> str | None:
    """Why these values, which are NaN where missing, are unlikely to be a gauge's rain."""
    known = values[np.isfinite(values)]
    if len(known) > 3 and (np.diff(known) == 1).all():
        return "it counts the rows"
    # One or two negative values may be codes for no data.
    if len(np.unique(known[known < 0])) > 2 and np.mean(known < -0.01) > 0.01:
        return "it has negative values"
    depths = known[known >= 0]
    if not depths.any():
        return None
    if len(depths) > 1 and not np.ptp(depths):
        return "it never changes"
    # A share of the mean allows for a model's drizzle. The wettest gauges are this dry one day in five.
    if len(depths) >= 10 and np.mean(depths <= 0.05 * depths.mean()) < 0.05:
        return "it is hardly ever dry"
    if np.sum(depths > 0) >= 30 and len(np.unique(depths)) <= 4 and not (depths % 1).any():
        return "it has only a few whole numbers, as flags do"
    # Rain's correlation from one day to the next seldom passes 0.5.
    if daily and np.sum(depths > 0) >= 100 and np.mean(np.diff(depths) ** 2) < 0.3 * depths.var():
        return "it changes slowly, as flow or snow depth does"
    return None


def sums_of_others(values: Array) -> Array:
    """Which rows of (column, step) are the mean or the sum of all the others, to within rounding."""
    count = len(values)
    with np.errstate(invalid="ignore"):
        total = values.sum(axis=0)
    wet = total > 0
    if count < 3 or wet.sum() < 20:
        return np.zeros(count, bool)
    own = values[:, wet]
    others = total[wet] - own
    errors = [np.abs(own - others / share).sum(axis=1) for share in (1, count - 1)]
    found = np.min(errors, axis=0) < 0.02 * own.sum(axis=1)
    # Where all are alike, each is the mean of the rest.
    return found & (found.sum() == 1)
