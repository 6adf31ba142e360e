"""Poisson storms, listed or spread over steps as rectangular pulses."""

import math
from typing import NamedTuple

import numpy as np
from numpy import int64, uint32, uint64

from wxgen._arrays import Array
from wxgen.kernels.bits import lowest_set_bit, mask_below
from wxgen.kernels.jit import helper, kernel
from wxgen.kernels.levels import advance_levels, gather, levels_before, reset_cells
from wxgen.kernels.plan import Days, Scratch, Variates, draw
from wxgen.kernels.quantiles import SMALLEST_DEPTH, Tables, quantile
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


class Arrivals(NamedTuple):
    """`rate`, `calm` (the chance of no storm) and `stormy` (its complement, as a cut) are by cell."""

    rate: Array
    calm: Array
    stormy: Array
    has_season: bool
    season_start: int
    shortest_season: float
    longest_season: float


class Durations(NamedTuple):
    """Days that storms last, tied to their depths by normal scores whose correlation is `link`."""

    present: bool
    variates: Variates
    normal: Tables
    link: float
    years_back: int


class Storms(NamedTuple):
    """One year's storms. `start` is in days from 1 January."""

    slots: Array
    start_words: Array
    depth_words: Array
    duration_words: Array
    start: Array
    duration: Array
    depth: Array


def new_storms(arrivals: Arrivals) -> Storms:
    rate = float(arrivals.rate.max())
    # No word reaches a count this far above its mean.
    room = 366 * int(rate + 8 * math.sqrt(rate) + 16)
    return Storms(*np.empty((4, room), uint32), *np.empty((3, room)))


@helper
def _count_storms(arrivals: Arrivals, scratch: Scratch, leap: int, slots: Array) -> int:
    """Give a slot to each storm of the year, by inverting each day's Poisson law."""
    count = 0
    for start in range(0, PADDED_YEAR, 64):
        stormy = mask_below(scratch.words, scratch.cuts[leap], start)
        while stormy:
            day = uint64(start) + lowest_set_bit(stormy)
            stormy &= stormy - uint64(1)
            cell, chance = scratch.cells[leap, day], uniform(scratch.words[day])
            term = arrivals.calm[cell]
            beyond, storm = 1.0 - term, 0
            while True:
                slots[count] = int64(day) + STORM_STRIDE * storm
                count += 1
                storm += 1
                term *= arrivals.rate[cell] / storm
                beyond -= term
                if chance >= beyond:
                    break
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
def _linked_word(durations: Durations, depth_word: uint32, own_word: uint32) -> uint32:
    score = durations.link * quantile(durations.normal, uint64(0), depth_word)
    score += math.sqrt(1 - durations.link**2) * quantile(durations.normal, uint64(0), own_word)
    return uint32(min(math.erfc(-score * math.sqrt(0.5)) * 2.0**31, 2.0**32 - 1))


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
        gather(scratch.cuts[leap], arrivals.stormy, scratch.cells[leap])
    fill_year(scratch.words, seed, year, member, OCCURRENCE)
    count = _count_storms(arrivals, scratch, leap, storms.slots)
    for index in range(count):
        words = philox(seed, storms.slots[index], year, member, STORM)
        storms.start_words[index], storms.depth_words[index], storms.duration_words[index] = words[:3]
    kept = 0
    for index in range(count):
        day = storms.slots[index] & uint32(STORM_STRIDE - 1)
        start = day + uniform(storms.start_words[index])
        if arrivals.has_season and not _in_season(arrivals, seed, year, member, leap, start):
            continue
        cell, word = uint64(scratch.cells[leap, day]), storms.duration_words[index]
        if durations.link:
            word = _linked_word(durations, storms.depth_words[index], word)
        storms.start[kept] = start
        storms.depth[kept] = draw(depths, cell, storms.depth_words[index])
        storms.duration[kept] = draw(durations.variates, cell, word) if durations.present else 0.0
        kept += 1
    return kept, levels


@helper
def _prepare(days: Days, arrivals: Arrivals, scratch: Scratch) -> None:
    reset_cells(days, scratch)
    for leap in range(2):
        gather(scratch.cuts[leap], arrivals.stormy, scratch.cells[leap])


@helper
def _add(rain: Array, step: int, depth: float) -> None:
    if 0 <= step < len(rain):
        rain[uint64(step)] += np.float32(max(depth, SMALLEST_DEPTH))


@helper
def _spread(rain: Array, new_year: int, start: float, duration: float, depth: float) -> None:
    """Add one pulse. Times count steps from the storm's own New Year, so no chunk can round them anew."""
    end = start + duration
    first, last = int(start), int(end)
    if first == last:
        _add(rain, new_year + first, depth)
        return
    intensity = depth / (end - start)
    _add(rain, new_year + first, intensity * (first + 1 - start))
    whole = np.float32(max(intensity, SMALLEST_DEPTH))
    for step in range(max(new_year + first + 1, 0), min(new_year + last, len(rain))):
        rain[uint64(step)] += whole
    if end > last:
        _add(rain, new_year + last, intensity * (end - last))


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
) -> None:
    """Fill `out[row]` with whole years of `members[row]`, with the tails of earlier years' storms."""
    _prepare(days, arrivals, scratch)
    earliest, lead = first_year - durations.years_back, 0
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
            # Clearing only as far as this year's storms reach keeps those steps in cache for the adding.
            reach = length
            for index in range(count):
                end = storms.start[index] * steps_a_day + storms.duration[index] * steps_a_day
                reach = max(reach, int(end) + 1)
            reach = max(cleared, min(new_year + reach, len(rain)))
            fresh = rain[cleared:reach]
            for step in range(len(fresh)):
                fresh[step] = 0
            cleared = reach
            for index in range(count):
                start, duration = storms.start[index] * steps_a_day, storms.duration[index] * steps_a_day
                _spread(rain, new_year, start, duration, storms.depth[index])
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
