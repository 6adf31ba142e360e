"""Splitting days of rain into shorter intervals, one length of interval at a time.

Only wet intervals are listed, so dry time costs nothing. Their depths are counted in the gauge's resolution,
which keeps whole tips exact. Each loop does little, and all but the look-ups and the listing vectorise.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, floor, int32, int64, rint, sqrt, uint32, uint64

from wxgen.common.types import Array
from wxgen.kernels.bits import aligned
from wxgen.kernels.elementary import exp, log, normal_score
from wxgen.kernels.jit import helper

MINUTES_A_DAY = 1440
# A split looks at its neighbours, whose own splits looked at theirs. That reaches as far as all the
# levels' lengths together, which is a little over two days.
MARGIN_DAYS = 3
# Fewer tips than this cannot be shared, since each part would round to less than one.
FEWEST_SHARED = 1.5
# In a network, an interval with so many times its split's heavy depth shares its timing as a peak.
PEAK_OVER_HEAVY = 2
# The limits of the SD of a share's logit.
LEAST_SPREAD, MOST_SPREAD = 0.02, 4.0
# The columns of `CascadePlan.coefficients`, whose first two groups have `EVEN` terms and the others `ODD`.
EVEN, ODD = 11, 4
SHARED, SPREAD, FIRST, SHARE, HEAVY = 0, EVEN, 2 * EVEN, 2 * EVEN + ODD, 2 * EVEN + 2 * ODD
# So that a batch's intervals stay in the nearest caches.
_BATCH_DAYS = 128
# A `span` holds an interval's length in minutes in these bits, and above them its start within the batch.
_LENGTH_BITS = 11
_LANES = 16
# The rows of `Intervals.work`. There are four spare ones.
_COS, _SIN, _TIMING, _SIZE, _TIP, _BEFORE, _AFTER, _SPARE = range(8)


class CascadePlan(NamedTuple):
    """By level: the `minutes` that it splits, those of their `first` part, and its `coefficients`.

    `timing` is (level, season * 24 + hour). `calendar` has for each day of the year its cosine, its sine, and
    its season times 24.
    """

    minutes: Array
    first: Array
    coefficients: Array
    timing: Array
    calendar: Array
    resolution: float


class Intervals(NamedTuple):
    """The wet intervals in order, from index 1. `words` are given, three each; the rest is for work."""

    spans: Array
    tips: Array
    words: Array
    days: Array
    places: Array
    work: Array
    batch_days: int


def new_intervals(plan: CascadePlan) -> Intervals:
    shortest = int((plan.minutes - plan.first).min(initial=MINUTES_A_DAY))
    days = _BATCH_DAYS + 2 * MARGIN_DAYS
    # An odd number of cache lines, so that the rows do not all fall on the same ones.
    size = (days * MINUTES_A_DAY // shortest // _LANES + 3 | 1) * _LANES
    rows = aligned(4 * 18 * size).view(float32).reshape(18, size)
    return Intervals(
        rows[0].view(int32),
        rows[1],
        rows[2:5].view(uint32),
        np.zeros((days, 4), float32),
        rows[5:7].view(int32),
        rows[7:],
        _BATCH_DAYS,
    )


@helper
def start_of(span: int) -> int32:
    return int32(span >> _LENGTH_BITS)


@helper
def _length_of(span: int) -> int32:
    return int32(span & (1 << _LENGTH_BITS) - 1)


@helper
def whole_vectors(count: int) -> int:
    """Loops run on past the last interval, since a remainder would be taken one at a time."""
    return (count + _LANES - 1) // _LANES * _LANES


@helper
def list_wet_days(
    plan: CascadePlan, intervals: Intervals, rain: Array, day_of_year: Array, days: int
) -> int64:
    """Returns their number. A missing day counts as dry."""
    spans, tips, count = intervals.spans, intervals.tips, uint64(1)
    for day in range(days):
        spans[count], tips[count] = (
            day * MINUTES_A_DAY << _LENGTH_BITS | MINUTES_A_DAY,
            rain[day] / plan.resolution,
        )
        count += uint64(rain[day] > 0)
        for column in range(3):
            intervals.days[day, column] = plan.calendar[day_of_year[day], column]
    return int64(count) - 1


@helper
def _even_terms(out: Array, by: Array, work: Array, count: int) -> None:
    """The sum of those that do not change when time is reversed."""
    constant, on_size, on_heavy, on_tip, on_near, on_lesser = by[0], by[1], by[2], by[3], by[4], by[5]
    enclosed, on_cos, on_sin, on_size_cos, on_size_sin = by[6], by[7], by[8], by[9], by[10]
    for index in range(count):
        size, before, after = work[_SIZE, index], work[_BEFORE, index], work[_AFTER, index]
        lesser = min(before, after)
        out[index] = (
            (constant + on_size * size + on_heavy * max(size, float32(0)) + on_tip * work[_TIP, index])
            + (on_near * (before + after) + on_lesser * lesser + (enclosed if lesser > 0 else float32(0)))
            + (
                work[_COS, index] * (on_cos + on_size_cos * size)
                + work[_SIN, index] * (on_sin + on_size_sin * size)
            )
        )


@helper
def _odd_terms(out: Array, by: Array, work: Array, count: int) -> None:
    constant, on_asymmetry, on_size_asymmetry, on_side = by[0], by[1], by[2], by[3]
    for index in range(count):
        before, after = work[_BEFORE, index], work[_AFTER, index]
        side = (on_side if after > 0 else float32(0)) - (on_side if before > 0 else float32(0))
        out[index] = (constant + work[_TIMING, index] + side) + (after - before) * (
            on_asymmetry + on_size_asymmetry * work[_SIZE, index]
        )


@helper
def _chance(word: int) -> float32:
    return float32(int32(word >> uint32(1))) * float32(2.0**-31)


@helper
def _look_up_dates(plan: CascadePlan, intervals: Intervals, level: int, count: int) -> None:
    """Fill in each interval's cosine, sine and timing."""
    spans, days, hours = intervals.spans, intervals.places[0], intervals.places[1]
    for index in range(whole_vectors(count)):
        hour = int32((float32(start_of(spans[index + 1])) + float32(0.5)) * float32(1 / 60))
        days[index] = day = int32((float32(hour) + float32(0.5)) * float32(1 / 24))
        hours[index] = hour - 24 * day
    cos, sin, timing, by_hour = (
        intervals.work[_COS],
        intervals.work[_SIN],
        intervals.work[_TIMING],
        plan.timing[level],
    )
    for index in range(count):
        date = intervals.days[uint32(days[index])]
        cos[index], sin[index], timing[index] = (
            date[0],
            date[1],
            by_hour[uint32(int32(date[2]) + hours[index])],
        )


@helper
def _measure(intervals: Intervals, heavy: float, count: int) -> None:
    """Fill in each interval's size and its neighbours' shares in the three roots of intensity."""
    spans, tips, work, padded = intervals.spans, intervals.tips, intervals.work, whole_vectors(count)
    roots, befores, afters = work[_SPARE], work[_BEFORE], work[_AFTER]
    for index in range(padded):
        work[_SIZE, index] = log(tips[index + 1]) - heavy
    for index in range(padded):
        work[_TIP, index] = float32(1) / tips[index + 1]
        roots[index + 1] = sqrt(tips[index + 1] / float32(_length_of(spans[index + 1])))
    roots[0] = roots[count + 1] = 0
    for index in range(padded):
        earlier, own, later = spans[index], spans[index + 1], spans[index + 2]
        before = roots[index] * float32(int32(start_of(earlier) + _length_of(earlier)) == start_of(own))
        after = roots[index + 2] * float32(int32(start_of(own) + _length_of(own)) == start_of(later))
        scale = float32(1) / (before + after + roots[index + 1])
        befores[index], afters[index] = before * scale, after * scale


@helper
def _first_parts(plan: CascadePlan, intervals: Intervals, level: int, count: int) -> None:
    """Fill the spare row of `work` with the tips that go to each interval's first part."""
    tips, words, work, by = intervals.tips, intervals.words, intervals.work, plan.coefficients[level]
    shared, first, logits, spread, padded = (
        work[_SPARE + 1],
        work[_SPARE + 2],
        work[_SPARE + 3],
        work[_SPARE],
        whole_vectors(count),
    )
    _measure(intervals, by[HEAVY], count)
    _even_terms(shared, by[SHARED:], work, padded)
    _even_terms(spread, by[SPREAD:], work, padded)
    _odd_terms(first, by[FIRST:], work, padded)
    _odd_terms(logits, by[SHARE:], work, padded)
    for index in range(padded):
        spread[index] = min(max(exp(spread[index]), float32(LEAST_SPREAD)), float32(MOST_SPREAD))
    for index in range(padded):
        logits[index] += spread[index] * normal_score(words[2, index])
    for index in range(padded):  # Below 1 where the interval is shared.
        shared[index] = _chance(words[0, index]) * (float32(1) + exp(-shared[index]))
    for index in range(padded):
        depth, logit, leaning = tips[index + 1], logits[index], first[index]
        both = (shared[index] < 1) & (depth >= float32(FEWEST_SHARED))
        odds = float32(1) + exp(abs(logit) if both else -leaning)
        # The smaller part is whole tips, so the day's odd remainder stays with its heaviest rain.
        smaller = max(rint(depth / odds), float32(1))
        whole, part = (
            depth if _chance(words[1, index]) * odds < 1 else float32(0),
            depth - smaller if logit > 0 else smaller,
        )
        work[_SPARE, index] = part if both else whole


@helper
def split(plan: CascadePlan, intervals: Intervals, level: int, count: int) -> int64:
    """List the wet parts in place of the intervals, and return their number. Other lengths stay whole."""
    _look_up_dates(plan, intervals, level, count)
    _first_parts(plan, intervals, level, count)
    spans, tips, firsts, seconds = (
        intervals.spans,
        intervals.tips,
        intervals.work[_SPARE],
        intervals.work[_SPARE + 1],
    )
    first_spans, second_spans = intervals.places[0], intervals.places[1]
    length, first_length = plan.minutes[level], plan.first[level]
    for index in range(whole_vectors(count)):
        span, depth, part = spans[index + 1], tips[index + 1], firsts[index]
        divided = _length_of(span) == length
        firsts[index], seconds[index] = part if divided else depth, depth - part if divided else float32(0)
        first_spans[index] = int32(span - length + first_length) if divided else span
        second_spans[index] = span + (first_length << _LENGTH_BITS) - first_length
    made = uint64(1)
    for index in range(count):
        # A dry part is written too, and then written over, which spares a branch that cannot be predicted.
        first, second = firsts[index], seconds[index]
        spans[made], tips[made] = first_spans[index], first
        made += uint64(first > 0)
        spans[made], tips[made] = second_spans[index], second
        made += uint64(second > 0)
    return int64(made) - 1


@helper
def add_to_steps(
    out: Array, intervals: Intervals, count: int, days: int, step: int, resolution: float
) -> None:
    """Fill `days` of `out`, leaving out the margins. An interval that crosses a step's edge falls evenly."""
    for index in range(days * (MINUTES_A_DAY // step)):
        out[index] = 0
    spans, tips, firsts, lasts = intervals.spans, intervals.tips, intervals.places[0], intervals.places[1]
    margin, steps_a_minute = MARGIN_DAYS * MINUTES_A_DAY, float32(1 / step)
    for index in range(whole_vectors(count)):
        begins = float32(int32(start_of(spans[index + 1]) - margin))
        firsts[index] = int32(floor((begins + float32(0.5)) * steps_a_minute))
        lasts[index] = int32((begins + float32(_length_of(spans[index + 1])) - float32(0.5)) * steps_a_minute)
    steps = uint32(days * (MINUTES_A_DAY // step))
    for index in range(count):
        first, last, depth = uint32(firsts[index]), uint32(lasts[index]), tips[index + 1] * resolution
        if first >= steps:  # Without a sign, that is either margin.
            continue
        if first == last:
            out[first] += depth
            continue
        begins, length = start_of(spans[index + 1]) - margin, _length_of(spans[index + 1])
        for at in range(int64(first), int64(last) + 1):
            out[at] += (
                depth
                * float32(min((at + 1) * step, begins + length) - max(at * step, begins))
                / float32(length)
            )
