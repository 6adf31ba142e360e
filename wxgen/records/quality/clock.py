"""From stamps as written to places on a regular axis: zones, summer time, the step and the limits."""

from dataclasses import dataclass
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from wxgen.common.errors import InputError, warn
from wxgen.common.types import Array
from wxgen.records.readings import Readings
from wxgen.records.tables.layouts import refuse_totals
from wxgen.records.tables.stamps import DAY

_MOST_YEARS = 500
MOST_STEPS = 60_000_000
_YEAR = 365.25 * DAY
# One zone for each set of rules for changing the clocks.
_ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "Australia/Sydney",
    "Pacific/Auckland", "America/Mexico_City", "America/Sao_Paulo", "America/Santiago", "Asia/Jerusalem",
    "Asia/Tehran", "Africa/Cairo", "Europe/Moscow",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Grid:
    """Row i is step `places[i]` of `size` steps, which start `first` seconds from 1970."""

    first: int
    step: int
    size: int
    places: Array
    calendar: str
    remark: str

    def times(self) -> Any:
        if self.calendar == "standard":
            return (self.first + self.step * np.arange(self.size)).astype("M8[s]")
        return xr.CFTimeIndex(self._dates(np.arange(self.size)))

    def _dates(self, places: Any) -> Any:
        calendar = "proleptic_gregorian" if self.calendar == "standard" else self.calendar
        return cftime.num2date(self.first + self.step * places, "seconds since 1970-01-01", calendar)

    def label(self, place: int) -> str:
        return str(self._dates(int(place)))[: 10 if self.step == DAY else 16]


def place_on_grid(readings: Readings, stamps_end: bool) -> Grid:
    seconds, remarks = readings.seconds, []
    _check_span(readings, seconds, _MOST_YEARS * _YEAR, f"{_MOST_YEARS} years")
    if _is_daily(readings):
        # The hour at which a gauge is read does not change the date that its service gives the rain.
        seconds, step = (seconds - (stamps_end and not (seconds % DAY).any())) // DAY * DAY, DAY
        _check_not_coarser(_distinct(seconds))
    else:
        if readings.offsets is not None:
            seconds = seconds - readings.offsets + readings.offsets.min()
            remarks += ["summer time was turned back to standard time"] * bool(np.ptp(readings.offsets))
        if (seconds % 60).any() and np.isin(seconds % 60, [59, 0, 1]).all():
            seconds = (seconds + 30) // 60 * 60
        step = readings.step or _find_step(readings, seconds)
        if readings.offsets is None and readings.step is None and readings.calendar == "standard":
            seconds = _without_summer_time(seconds, step, remarks)
        phases = seconds % step
        astray = phases != np.argmax(np.bincount(phases))
        if astray.any():
            raise InputError(
                f"line {readings.lines[np.argmax(astray)]}: its time is off the other rows' steps "
                f"of {step / 60:g} minutes; "
                "mend it, or sum the rain over even steps"
            )
        if stamps_end:
            seconds = seconds - step
            remarks.append("the file's stamps mark each step's end, and were moved to its start")
    _check_span(readings, seconds, (MOST_STEPS - 1) * step, f"{MOST_STEPS:,} steps")
    _warn_of_strays(readings, seconds)
    places = (seconds - seconds.min()) // step
    return Grid(
        int(seconds.min()), step, int(places.max()) + 1, places, readings.calendar, "; ".join(remarks)
    )


def _sorted(seconds: Array) -> Array:
    """The stable sort takes one pass over rows that are already in order, as most are."""
    return np.sort(seconds, kind="stable")


def _distinct(seconds: Array) -> Array:
    """As np.unique, whose hashing is very slow on millions of evenly spaced numbers."""
    ordered = _sorted(seconds)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def _is_daily(readings: Readings) -> bool:
    if readings.step:
        return readings.step == DAY
    distinct = _distinct(readings.seconds)
    gaps = np.diff(distinct)
    # Readings taken each morning wander by an hour or two, but never share a date.
    return (
        not len(gaps)
        or (gaps.min() > DAY / 2 and np.diff(distinct // DAY).all() and np.ptp(distinct % DAY) <= DAY / 4)
        or not (gaps % DAY).any()
    )


def _check_not_coarser(days: Array) -> None:
    gaps = np.diff(days) // DAY
    if len(gaps) and gaps.min() >= 28 and np.mean((gaps <= 31) | (np.abs(gaps - 365) <= 1)) > 0.5:
        raise refuse_totals("annual" if gaps.min() > 300 else "monthly")
    if len(gaps) > 2 and gaps.min() > 1 and np.median(gaps) <= 1.3 * gaps.min() < 1.3 * 300:
        raise refuse_totals(f"{np.median(gaps):.0f}-day")


def _find_step(readings: Readings, seconds: Array) -> int:
    distinct = _distinct(seconds)
    gaps = np.diff(distinct)
    sizes, counts = np.unique(gaps, return_counts=True)
    step = int(sizes[np.argmax(counts)])
    if counts.max() < len(gaps) / 2 and not (sizes % sizes[0]).any():
        step = int(sizes[0])
    if step < 60 or DAY % step:
        line = readings.lines[seconds == distinct[np.argmax(gaps == step) + 1]][0]
        raise InputError(
            f"line {line}: steps of {step} seconds do not divide a day into whole minutes; sum the "
            f"rain over even steps"
        )
    # A stretch at another step would otherwise be read as short bursts between gaps.
    changes = np.flatnonzero(np.diff(gaps, prepend=0, append=0))
    other = changes[:-1][(np.diff(changes) >= 12) & (gaps[changes[:-1]] != step)]
    if len(other):
        raise InputError(
            f"line {readings.lines[seconds == distinct[other[0]]][0]}: the step is "
            f"{gaps[other[0]] / 60:g} minutes "
            f"here and {step / 60:g} elsewhere; "
            "split the file, or sum it all to the longer step"
        )
    return step


def _without_summer_time(seconds: Array, step: int, remarks: list[str]) -> Array:
    """Undo a country's clock changes, if they explain a skipped or repeated hour and contradict none."""

    def irregular(stamps: Array) -> Array:
        ordered = _sorted(stamps)
        gaps = np.diff(ordered)
        return ordered[:-1][(gaps == 0) | (gaps == step + 3600)]

    odd = irregular(seconds)
    if step > 3600 or not len(odd):
        return seconds
    local = pd.DatetimeIndex(seconds.astype("M8[s]"))
    # Of an hour that comes twice, the earlier is in summer time.
    earlier = ~local.duplicated(keep="first" if seconds[0] <= seconds[-1] else "last")
    near = pd.DatetimeIndex(np.concatenate([odd, odd + step]).astype("M8[s]"))
    best, fewest, found = seconds, len(odd), None
    for zone in _ZONES:
        if not near.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").hasnans:
            continue
        zoned = local.tz_localize(zone, ambiguous=earlier, nonexistent="NaT")
        if not zoned.hasnans and (left := len(irregular(zoned.asi8))) < fewest:
            best, fewest, found = zoned.asi8 + (seconds - zoned.asi8).min(), left, zone
    if found:
        remarks.append(f"the stamps follow summer time as in {found}, and were turned back to standard time")
    return best


def _farthest(readings: Readings, seconds: Array) -> tuple[int, str]:
    row = int(np.argmax(np.abs(seconds - np.median(seconds))))
    return int(readings.lines[row]), str(seconds[row].astype("M8[s]").astype("M8[D]"))


def _check_span(readings: Readings, seconds: Array, longest: float, limit: str) -> None:
    if np.ptp(seconds) > longest:
        line, date = _farthest(readings, seconds)
        raise InputError(
            f"line {line}: {date} stretches the record past the limit of {limit}; mend its year, or "
            f"split the file"
        )


def _warn_of_strays(readings: Readings, seconds: Array) -> None:
    ordered = _sorted(seconds)
    breaks = np.flatnonzero(np.diff(ordered) > 5 * _YEAR)
    if len(breaks) and min(breaks[0] + 1, len(ordered) - breaks[-1] - 1) <= min(3, len(ordered) // 10):
        line, date = _farthest(readings, seconds)
        warn(f"Line {line} is dated {date}, years from any other row: is its year mistyped?")
