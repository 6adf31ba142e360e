"""Exact laws of a window's total, largest event and number of events, computed without simulation.

An event is a wet day for a daily chain and a storm for a Poisson window. A storm belongs, whole, to the
window in which it arrives.

>>> import wxgen
>>> may = wxgen.laws.total(wxgen.example("boston"), start="05-01", days=31)
>>> bool(0.4 < may.cdf(may.mean()) < 0.7)
True
"""

from wxgen.common import defaults, require, year
from wxgen.laws.counts import count_law, wet_day_law
from wxgen.laws.law import Law
from wxgen.laws.maxima import MaximumLaw
from wxgen.laws.totals import total_law
from wxgen.laws.window import Window, window_days
from wxgen.model.model import Model, check_model

__all__ = ["Law", "count", "maximum", "total", "wet_days"]

_LONGEST_WINDOW = 100 * year.DAYS


def total(
    model: Model,
    *,
    start: str | None = None,
    days: int = defaults.WINDOW_DAYS,
    leap: bool = False,
    wet_before: float | None = None,
    method: str = "auto",
) -> Law:
    """The law of the rain, in mm, in a window.

    Parameters
    ----------
    start
        The first day, as "MM-DD". Defaults to the start of the model's season, else 1 January.
    days
        The window's length, which may pass New Year or span years.
    leap
        Gives the window's first February 29 days.
    wet_before
        For a daily chain, the chance that the day before the window is wet. Defaults to the settled chance.
    method
        "transform" inverts the transform even where a closed-form series is known.
    """
    series = require.choice("method", method, ("auto", "transform")) == "auto"
    return total_law(_window(model, start, days, leap, wet_before), series=series)


def maximum(
    model: Model,
    *,
    start: str | None = None,
    days: int = defaults.WINDOW_DAYS,
    leap: bool = False,
    wet_before: float | None = None,
) -> Law:
    """The law of the largest event in the window, in mm; 0 if there is none. Options are as in `total`."""
    return MaximumLaw(_window(model, start, days, leap, wet_before))


def count(
    model: Model,
    *,
    start: str | None = None,
    days: int = defaults.WINDOW_DAYS,
    leap: bool = False,
    wet_before: float | None = None,
    above: float = 0.0,
) -> Law:
    """The law of the number of events deeper than `above` mm. Other options are as in `total`."""
    return count_law(_window(model, start, days, leap, wet_before), require.number("above", above))


def wet_days(
    model: Model, *, start: str | None = None, days: int = defaults.WINDOW_DAYS, leap: bool = False
) -> Law:
    """The law of the number of days on which an event arrives. For a daily chain this is `count`."""
    return wet_day_law(_window(model, start, days, leap, None))


def _window(model: Model, start: str | None, days: int, leap: bool, wet_before: float | None) -> Window:
    check_model(model)
    first = model.occurrence.first_day if start is None else year.parse_day(start, "start")
    length = require.whole_number("days", days, 1, _LONGEST_WINDOW)
    window = window_days(first, length, leap)
    if wet_before is not None:
        wet_before = require.number("wet_before", wet_before, 0, 1)
    return Window(model, window, wet_before)
