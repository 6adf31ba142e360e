"""From any format's rows to a record: regular steps in mm, and NaN wherever the rain is not known."""

from typing import Any

import numpy as np
import xarray as xr

from wxgen.common.errors import InputError, warn
from wxgen.common.types import Array
from wxgen.common.units import MM_PER_UNIT
from wxgen.common.weather import RAIN
from wxgen.records import room
from wxgen.records.quality.clock import Grid, place_on_grid
from wxgen.records.quality.suspects import find_suspects, listed
from wxgen.records.readings import DrySteps, NotHeldError, Options, Readings, Status
from wxgen.records.tables.stamps import DAY

MISSING_CODES = (-99, -999, -9999, -99.99, -99.9, -999.9, -9999.9, -99999)
# The wettest gauges on Earth average about 12,000 mm a year.
_MOST_MM_A_YEAR = 13_000


def grid_of(readings: Readings, options: Options) -> Grid:
    return place_on_grid(readings, readings.stamps_end if options.stamps is None else options.stamps == "end")


def to_record(readings: Readings, options: Options) -> xr.DataArray:
    grid = grid_of(readings, options)
    # A few rows may span many steps, and other calendars hold each time as an object.
    room.require((30 if grid.calendar == "standard" else 250) * grid.size)
    values = np.where(options.is_missing(readings.values, *MISSING_CODES), np.nan, readings.values)
    summed = readings.status == Status.ACCUMULATED
    failed = (readings.status == Status.FAILED) & ~np.isnan(values)
    negative = ((values < 0) | np.isinf(values)) & ~failed
    usable = (values >= 0) & ~(summed | failed | negative)

    rain = np.full(grid.size, np.nan) if readings.dry is None else _dry_steps(readings, readings.dry, grid)
    conflicts = fill(rain, grid, np.where(usable, values, np.nan), readings)
    # A total over several steps, or a failed check, overrules another row for the same step.
    spans = np.ones(len(values)) if readings.spans is None else np.nan_to_num(readings.spans, nan=1)
    for row in np.flatnonzero(summed):
        rain[max(grid.places[row] + 1 - int(np.clip(spans[row], 1, grid.size)), 0) : grid.places[row] + 1] = (
            np.nan
        )
    rain[grid.places[failed]] = np.nan
    if np.isnan(rain).all():
        raise NotHeldError("every value is missing; check the column, and any codes given as missing")

    units, basis = _settle_units(readings, options, rain, grid)
    factor = MM_PER_UNIT[units] * (grid.step / readings.per_seconds if readings.per_seconds else 1)
    # Dividing gives the same 0.3 as a file in mm does, where multiplying by 0.1 would not.
    rain = rain / 10 if factor == 0.1 else rain * factor
    counts = {
        "traces": np.sum(usable & (readings.status == Status.TRACE)),
        "presumed_dry": np.sum(usable & (readings.status == Status.PRESUMED_DRY)),
        "failed_checks": failed.sum(),
        "negative": negative.sum(),
        "conflicts": conflicts,
        "accumulations": np.sum(summed & (values > 0)),
    }
    attrs: dict[str, Any] = {
        "units": "mm",
        "long_name": "rain",
        "standard_name": "lwe_thickness_of_precipitation_amount",
        "cell_methods": "time: sum",
        "format": readings.format,
        **readings.site,
        "file_units": units,
        "units_basis": basis,
        "step_seconds": grid.step,
        **({"clock": grid.remark} if grid.remark else {}),
        **{name: int(count) for name, count in counts.items()},
        "accumulated_mm": float(values[summed & (values > 0)].sum() * factor),
    }
    _warn_of_losses(rain, grid, attrs)
    attrs |= _weigh_suspects(rain, grid, options.drop_suspect)
    return xr.DataArray(rain, {"time": grid.times()}, "time", RAIN, attrs)


def _dry_steps(readings: Readings, dry: DrySteps, grid: Grid) -> Array:
    rain, earliest = np.zeros(grid.size), readings.seconds.min()
    for start, end in dry.gaps:
        rain[(start - earliest) // grid.step : (end - earliest) // grid.step + 1] = np.nan
    if dry.months is not None:
        rain[~np.isin(grid.times().astype("M8[M]"), dry.months)] = np.nan
    return rain


def fill(series: Array, grid: Grid, values: Array, readings: Readings) -> int:
    """Put each row in its place, and return the number of steps whose rows disagree."""
    known = np.flatnonzero(~np.isnan(values))
    series[grid.places] = np.nan
    series[grid.places[known]] = values[known]
    clashing = known[series[grid.places[known]] != values[known]]
    places = np.unique(grid.places[clashing])
    if len(places) > max(20, 0.1 * grid.size) or len(places) == grid.size:
        raise InputError(
            f"line {readings.lines[clashing[0]]}: {grid.label(grid.places[clashing[0]])} comes "
            f"again with another value, "
            f"as do {len(places) - 1:,} more; if these are several stations or times, name that "
            f"column station or time"
        )
    if len(places):
        warn(
            f"Given twice with different values, so taken as missing: "
            f"{listed([grid.label(p) for p in places[:10]], len(places))}."
        )
    series[places] = np.nan
    return len(places)


def _yearly(rain: Array, grid: Grid) -> float:
    return float(np.nanmean(rain)) * 365.25 * DAY / grid.step


def _settle_units(readings: Readings, options: Options, rain: Array, grid: Grid) -> tuple[str, str]:
    if settled := known_units(readings, options):
        return settled
    yearly = _yearly(rain, grid) * (grid.step / readings.per_seconds if readings.per_seconds else 1)
    choices = "; ".join(f"{unit}: {yearly * size:,.0f} mm" for unit, size in MM_PER_UNIT.items())
    raise InputError(
        f"its units are not stated; give units (--units). The mean annual total under each would be {choices}"
    )


def known_units(readings: Readings, options: Options, whose: str = "") -> tuple[str, str] | None:
    """The units to read in and how they are known, or None if neither the user nor the file gives them."""
    if options.units:
        if readings.units not in (None, options.units):
            warn(
                f"The file's units{whose} {'look like' if readings.units_inferred else 'are'} "
                f"{readings.units} ({readings.units_basis}), but it was read "
                f"in {options.units} as asked."
            )
        return options.units, "given as an option"
    if readings.units is None:
        return None
    if readings.units_inferred:
        warn(
            f"The units{whose} were taken as {readings.units}, from {readings.units_basis}; give units if "
            f"that is wrong."
        )
    return (
        readings.units,
        f"inferred from {readings.units_basis}" if readings.units_inferred else readings.units_basis,
    )


def _warn_of_losses(rain: Array, grid: Grid, attrs: dict[str, Any]) -> None:
    known = rain[~np.isnan(rain)]
    if attrs["negative"]:
        warn(f"{attrs['negative']:,} negative or infinite values were taken as missing.")
    if attrs["accumulated_mm"] > 0.01 * known.sum():
        share = attrs["accumulated_mm"] / (attrs["accumulated_mm"] + known.sum())
        warn(
            f"Totals over several steps, {attrs['accumulated_mm']:,.1f} mm or {share:.0%} of the "
            f"rain, were set aside."
        )
    if len(known) > 20 and known.min() > 0 and len(known) < 0.8 * len(rain):
        warn(
            "No value is zero and many are missing. If the file lists only wet steps, write in the dry ones."
        )
    elif (
        len(known) > 100
        and np.mean(np.diff(known) >= 0) > 0.97
        and np.mean(known > 0) > 0.8
        and np.ptp(known)
    ):
        warn("The values hardly ever fall. If they are a running total, give each step's own rain.")
    elif len(known) * grid.step > 180 * DAY and _yearly(rain, grid) > _MOST_MM_A_YEAR:
        warn(
            f"The record averages {_yearly(rain, grid):,.0f} mm a year, more than any gauge on "
            f"Earth; check units and missing."
        )


def _weigh_suspects(rain: Array, grid: Grid, drop: bool) -> dict[str, Any]:
    suspects = find_suspects(rain, grid)
    for suspect in suspects:
        outcome = "Made missing." if drop else "Kept; drop_suspect (--drop-suspect) makes them missing."
        warn(f"{suspect.message} {outcome}")
    places = np.unique(np.concatenate([np.empty(0, int), *(suspect.places for suspect in suspects)]))
    count = int(np.isfinite(rain[places]).sum())
    if drop:
        rain[places] = np.nan
    return {
        "suspect": count,
        "suspect_dropped": int(drop),
        "suspect_notes": "\n".join(each.message for each in suspects),
    }
