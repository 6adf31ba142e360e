"""Poisson storms, listed or spread over steps as rectangular pulses."""

import math
from typing import NamedTuple

import numpy as np
from numpy import int32, int64, uint32, uint64

from wxgen.common.types import Array
from wxgen.kernels.bits import PULSE_LANES, add_pulse, lowest_set_bit, masks_below
from wxgen.kernels.jit import helper, kernel
from wxgen.kernels.levels import advance_levels, levels_before, reset_cells
from wxgen.kernels.plan import Days, Scratch, Variates, draw, gather_cuts
from wxgen.kernels.quantiles import SMALLEST_DEPTH, Tables, even_value, smooth_quantile
from wxgen.kernels.stream import (
    OCCURRENCE,
    PADDED_YEAR,
    SEASON,
    STORM,
    STORM_STRIDE,
    fill_year,
    leap_index,
    philox,
    uniform,
)

# Counts are found by summing Poisson terms upward from exp(-rate), which must not underflow.
HIGHEST_RATE = 600.0
_LEAP_DAY = 59
# No mixture of two scores from the stream passes this: each is within 6.4.
SCORE_REACH = 10


class Arrivals(NamedTuple):
    """Arrays are by cell. `cuts` holds the chances of at least one storm in a day, and at least two."""

    rate: Array
    cuts: Array
    exactly_two: Array
    more_than_two: Array
    has_season: bool
    season_start: int
    shortest_season: float
    longest_season: float


class Durations(NamedTuple):
    """Days that storms last, tied to their depths by normal scores whose correlation is `link`.

    None lasts more than `longest` days.
    """

    present: bool
    variates: Variates
    normal: Tables
    normal_cdf: Array
    link: float
    longest: int


class Storms(NamedTuple):
    """One year's storms. `start` is in days from 1 January."""

    slots: Array
    start_words: Array
    depth_words: Array
    duration_words: Array
    start: Array
    duration: Array
    depth: Array


class Pulses(NamedTuple):
    """Rows of each storm's first step and further steps; and of its rain in the first, middle and last."""

    steps: Array
    rain: Array


def new_pulses(storms: Storms) -> Pulses:
    return Pulses(np.empty((2, len(storms.slots)), int32), np.empty((3, len(storms.slots)), np.float32))


def new_storms(arrivals: Arrivals) -> Storms:
    rate = float(arrivals.rate.max())
    # No word reaches a count this far above its mean.
    room = 366 * int(rate + 8 * math.sqrt(rate) + 16)
    return Storms(*np.empty((4, room), uint32), *np.zeros((3, room)))


@helper
def _count_storms(arrivals: Arrivals, scratch: Scratch, leap: int, slots: Array) -> int:
    """Give a slot to each storm of the year, by inverting each day's Poisson law."""
    count, most_a_day = 0, len(slots) // 366
    for start in range(0, PADDED_YEAR, 64):
        one, two = masks_below(scratch.words, scratch.cuts[leap], start)
        while one:
            slots[uint64(count)] = uint64(start) + lowest_set_bit(one)
            one, count = one & one - uint64(1), count + 1
        while two:
            day = uint64(start) + lowest_set_bit(two)
            cell, chance = scratch.cells[leap, day], uniform(scratch.words[day])
            slots[uint64(count)] = day + uint64(STORM_STRIDE)
            two, count = two & two - uint64(1), count + 1
            storm, term, beyond = 2, arrivals.exactly_two[cell], arrivals.more_than_two[cell]
            # Were rounding to keep `beyond` from falling, the day would still stay within its room.
            while chance < beyond and storm < most_a_day:
                slots[count] = int64(day) + STORM_STRIDE * storm
                count, storm = count + 1, storm + 1
                term *= arrivals.rate[cell] / storm
                beyond -= term
    return count


@helper
def _in_season(arrivals: Arrivals, seed: int, year: int, member: int, leap: int, start: float) -> bool:
    if leap and start >= _LEAP_DAY:
        # The season's clock stands still on 29 February, at the last moment of the 28th.
        start = max(start - 1, _LEAP_DAY - 1e-9)
    elapsed = start - arrivals.season_start
    if elapsed < 0:
        elapsed, year = elapsed + 365, year - 1
    if elapsed < arrivals.shortest_season:
        return True
    spread = arrivals.longest_season - arrivals.shortest_season
    return elapsed < arrivals.shortest_season + spread * uniform(philox(seed, 0, year, member, SEASON)[0])


@helper
def _keep_in_season(
    storms: Storms, count: int, arrivals: Arrivals, seed: int, year: int, member: int, leap: int
) -> int:
    kept = 0
    for index in range(count):
        if _in_season(arrivals, seed, year, member, leap, storms.start[index]):
            storms.slots[kept], storms.start[kept] = storms.slots[index], storms.start[index]
            storms.depth_words[kept] = storms.depth_words[index]
            storms.duration_words[kept] = storms.duration_words[index]
            kept += 1
    return kept


@helper
def _draw_all(out: Array, variates: Variates, words: Array, slots: Array, cells: Array) -> None:
    for index in range(len(out)):
        out[index] = draw(variates, uint64(cells[slots[index] & uint32(STORM_STRIDE - 1)]), words[index])


@helper
def _link_durations(durations: Durations, storms: Storms, count: int) -> None:
    """Replace each duration's word with one whose normal score leans toward its depth's."""
    rows, first, fineness = durations.normal.rows, uint64(0), durations.normal.size
    own_share = math.sqrt(1 - durations.link**2)
    for index in range(count):
        score = durations.link * smooth_quantile(rows, first, fineness, storms.depth_words[index])
        score += own_share * smooth_quantile(rows, first, fineness, storms.duration_words[index])
        storms.duration_words[index] = min(
            int64(even_value(durations.normal_cdf, score) * 2.0**32), 2**32 - 1
        )


@helper
def _storms_of_year(
    storms: Storms,
    seed: int,
    year: int,
    member: int,
    levels: int,
    days: Days,
    arrivals: Arrivals,
    depths: Variates,
    durations: Durations,
    scratch: Scratch,
) -> tuple[int, int]:
    """Fill `storms`; return how many there are, and the levels at the year's end."""
    leap = leap_index(year, days.leap_years)
    if days.has_levels:
        levels = advance_levels(days, scratch, seed, year, member, levels)
        gather_cuts(arrivals.cuts, scratch, leap)
    fill_year(scratch.words, seed, year, member, OCCURRENCE)
    count = _count_storms(arrivals, scratch, leap, storms.slots)
    for index in range(count):
        words = philox(seed, storms.slots[index], year, member, STORM)
        storms.start_words[index], storms.depth_words[index], storms.duration_words[index] = words[:3]
    for index in range(count):
        storms.start[index] = (storms.slots[index] & uint32(STORM_STRIDE - 1)) + uniform(
            storms.start_words[index]
        )
    if arrivals.has_season:
        count = _keep_in_season(storms, count, arrivals, seed, year, member, leap)
    if durations.link:
        _link_durations(durations, storms, count)
    # Short loops of one job each keep their tables in registers and overlap their look-ups.
    _draw_all(storms.depth[:count], depths, storms.depth_words, storms.slots, scratch.cells[leap])
    if durations.present:
        _draw_all(
            storms.duration[:count],
            durations.variates,
            storms.duration_words,
            storms.slots,
            scratch.cells[leap],
        )
    return count, levels


@helper
def _prepare(days: Days, arrivals: Arrivals, scratch: Scratch) -> None:
    reset_cells(days, scratch)
    for leap in range(2):
        gather_cuts(arrivals.cuts, scratch, leap)


@helper
def _shape_pulses(storms: Storms, pulses: Pulses, count: int, steps_a_day: int) -> None:
    """Times count steps from the storm's own New Year, so that no chunk can round them anew."""
    for index in range(count):
        start, depth = storms.start[index] * steps_a_day, storms.depth[index]
        end = start + storms.duration[index] * steps_a_day
        first, last = np.floor(start), np.floor(end)
        intensity = depth / max(end - start, 1e-300)
        head = depth if first == last else intensity * (first + 1 - start)
        pulses.steps[0, index], pulses.steps[1, index] = int32(first), int32(last - first)
        pulses.rain[0, index] = max(head, SMALLEST_DEPTH)
        pulses.rain[1, index], pulses.rain[2, index] = (
            min(intensity, depth),
            min(intensity * (end - last), depth),
        )


@helper
def _add_pulses(rain: Array, new_year: int, pulses: Pulses, count: int) -> None:
    for index in range(count):
        first, more = new_year + pulses.steps[0, index], pulses.steps[1, index]
        head, body, tail = pulses.rain[0, index], pulses.rain[1, index], pulses.rain[2, index]
        if first >= 0 and first + more + PULSE_LANES <= len(rain):
            add_pulse(rain, first, more, head, body, tail)
            while more >= PULSE_LANES:
                first, more = first + PULSE_LANES, more - PULSE_LANES
                add_pulse(rain, first, more, body if more else tail, body, tail)
        else:
            for step in range(max(first, 0), min(first + more + 1, len(rain))):
                rain[step] += head if step == first else tail if step == first + more else body


@kernel
def fill_pulses(
    out: Array,
    members: Array,
    first_year: int,
    years: int,
    seed: int,
    steps_a_day: int,
    days: Days,
    arrivals: Arrivals,
    depths: Variates,
    durations: Durations,
    scratch: Scratch,
    storms: Storms,
    pulses: Pulses,
) -> None:
    """Fill `out[row]` with whole years of `members[row]`, with the tails of earlier years' storms."""
    _prepare(days, arrivals, scratch)
    earliest, lead = first_year - (durations.longest + 364) // 365, 0
    for year in range(earliest, first_year):
        lead += (365 + leap_index(year, days.leap_years)) * steps_a_day
    for row, member in enumerate(members):
        rain, new_year, cleared = out[row], -lead, 0
        levels = levels_before(days, scratch, seed, earliest, member)
        for year in range(earliest, first_year + years):
            count, levels = _storms_of_year(
                storms, seed, year, member, levels, days, arrivals, depths, durations, scratch
            )
            length = (365 + leap_index(year, days.leap_years)) * steps_a_day
            # Clearing only as far as storms can reach keeps those steps in cache for the adding.
            reach = length + durations.longest * steps_a_day + PULSE_LANES
            reach = max(cleared, min(new_year + reach, len(rain)))
            fresh = rain[cleared:reach]
            for step in range(len(fresh)):
                fresh[step] = 0
            cleared = reach
            _shape_pulses(storms, pulses, count, steps_a_day)
            _add_pulses(rain, new_year, pulses, count)
            new_year += length


@kernel
def list_storms(
    out: Array,
    members: Array,
    first_year: int,
    years: int,
    seed: int,
    days: Days,
    arrivals: Arrivals,
    depths: Variates,
    durations: Durations,
    scratch: Scratch,
    storms: Storms,
) -> int:
    """Write a column of row, year, start, duration and depth for each storm that `out` has room for.

    Returns the number of storms, whether or not they all fitted.
    """
    _prepare(days, arrivals, scratch)
    found = 0
    for row, member in enumerate(members):
        levels = levels_before(days, scratch, seed, first_year, member)
        for year in range(first_year, first_year + years):
            count, levels = _storms_of_year(
                storms, seed, year, member, levels, days, arrivals, depths, durations, scratch
            )
            for index in range(min(count, out.shape[1] - found)):
                column = found + index
                out[0, column], out[1, column] = row, year
                out[2, column] = storms.start[index]
                out[3, column] = storms.duration[index]
                out[4, column] = storms.depth[index]
            found += count
    return found
