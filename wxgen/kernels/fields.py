"""Normal scores that are correlated between gauges, a row of a padded year for each gauge.

Every sum runs in a fixed order. These scores decide wet or dry, and BLAS rounds differently on each machine.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, sqrt

from wxgen.common.types import Array
from wxgen.kernels.bits import SUM_LANES, aligned, weighted_sum
from wxgen.kernels.elementary import normal_score
from wxgen.kernels.jit import helper, kernel, subroutine
from wxgen.kernels.stream import PADDED_YEAR, STATION_STRIDE, WEATHER_FIELDS, YEAR_SLOTS, fill_year, philox
from wxgen.kernels.weather import MONTH_WORDS

assert SUM_LANES == YEAR_SLOTS
SEASONS = PADDED_YEAR // YEAR_SLOTS
# Below this, a gauge is taken to add nothing to those before it.
_LEAST_PIVOT = 1e-9
# Each season has a quarter of a row, so that it takes one matrix. These are the year's five runs of days: the
# season, where the run's day before lies in the row, its first day in a common year, and its whole vectors.
_RUNS = ((0, 0, 0, 64), (1, 96, 59, 96), (2, 192, 151, 96), (3, 288, 243, 96), (0, 61, 334, 32))


class Field(NamedTuple):
    """By season: the Cholesky `factors` of the correlations, and for each gauge the weights of its own score
    today and yesterday, and of the sum of all gauges' today and yesterday."""

    factors: Array
    weights: Array


class FieldScratch(NamedTuple):
    """Rows of independent `noise`, and of the `scores` that are mixed from it, with their `total`."""

    words: Array
    noise: Array
    scores: Array
    total: Array
    ones: Array


def float_rows(*shape: int) -> Array:
    """Zeros whose rows of whole vectors each start on a cache line."""
    return aligned(4 * int(np.prod(shape))).view(float32).reshape(shape)


def new_field_scratch(gauges: int) -> FieldScratch:
    # A run's last vector reads a little past the year.
    width = PADDED_YEAR + 16
    return FieldScratch(
        float_rows(PADDED_YEAR).view(np.uint32),
        float_rows(gauges, width),
        float_rows(gauges, width),
        float_rows(width),
        np.ones(gauges, float32),
    )


@kernel
def factorise(correlations: Array, factors: Array) -> None:
    """Fill the lower triangle of `factors`. Gauges may be perfectly correlated."""
    for row in range(len(correlations)):
        for column in range(row + 1):
            rest = correlations[row, column]
            for earlier in range(column):
                rest -= factors[row, earlier] * factors[column, earlier]
            if column == row:
                factors[row, row] = sqrt(rest) if rest > _LEAST_PIVOT else 0.0
            else:
                factors[row, column] = rest / factors[column, column] if factors[column, column] else 0.0


@subroutine
def draw_noise(scratch: FieldScratch, seed: int, member: int, year: int, purpose: int) -> None:
    """A padded year for each gauge."""
    words = scratch.words
    for gauge in range(len(scratch.noise)):
        fill_year(words, seed, year, member, purpose + STATION_STRIDE * gauge)
        noise = scratch.noise[gauge]
        for day in range(PADDED_YEAR):
            noise[day] = normal_score(words[day])


@helper
def draw_quarter(
    scratch: FieldScratch, seed: int, member: int, year: int, purpose: int, quarter: int
) -> None:
    """Only one quarter of each gauge's row, for draws that are needed on few days."""
    words, slots = scratch.words, YEAR_SLOTS // 4
    for gauge in range(len(scratch.noise)):
        for slot in range(slots):
            a, b, c, d = philox(seed, slots * quarter + slot, year, member, purpose + STATION_STRIDE * gauge)
            words[slot], words[slot + slots], words[slot + 2 * slots], words[slot + 3 * slots] = a, b, c, d
        noise = scratch.noise[gauge, YEAR_SLOTS * quarter :]
        for index in range(YEAR_SLOTS):
            noise[index] = normal_score(words[index])


@helper
def mix(out: Array, factors: Array, noise: Array, quarter: int) -> None:
    """Fill one quarter of each gauge's row of `out`."""
    for gauge in range(len(factors)):
        weighted_sum(out[gauge], factors[gauge], noise, YEAR_SLOTS * quarter, gauge + 1)


@subroutine
def daily_scores(
    out: Array,
    field: Field,
    scratch: FieldScratch,
    seed: int,
    member: int,
    year: int,
    purpose: int,
    leap: int,
) -> None:
    """Fill each gauge's row of `out` with a year of scores, which are independent from day to day.

    Each run of days has a day before of its own. The real one has another season's weights, with which the
    two days would not be independent.
    """
    draw_noise(scratch, seed, member, year, purpose)
    for season in range(SEASONS):
        mix(scratch.scores, field.factors[season], scratch.noise, season)
        weighted_sum(scratch.total, scratch.ones, scratch.scores, YEAR_SLOTS * season, len(out))
    for gauge in range(len(out)):
        for season, start, first_day, length in _RUNS:
            by = field.weights[season, gauge]
            today, yesterday, all_today, all_yesterday = by[0], by[1], by[2], by[3]
            own, total = scratch.scores[gauge, start:], scratch.total[start:]
            days = out[gauge, first_day + (leap if first_day else 0) :]
            for day in range(length):  # The next run writes over the excess.
                days[day] = (today * own[day + 1] + yesterday * own[day]) + (
                    all_today * total[day + 1] + all_yesterday * total[day]
                )


@kernel
def fill_weather_scores(
    out: Array,
    members: Array,
    first_year: int,
    seed: int,
    row: int,
    daily: Array,
    monthly: Array,
    scratch: FieldScratch,
) -> None:
    """Fill `out`, as (gauge, member, year, day), for one variable, from the factors of its correlations."""
    for index, member in enumerate(members):
        for year in range(out.shape[2]):
            draw_noise(scratch, seed, member, first_year + year, WEATHER_FIELDS + row)
            for quarter in range(SEASONS):
                mix(scratch.scores, daily, scratch.noise, quarter)
            for gauge in range(len(out)):
                for day in range(PADDED_YEAR):
                    out[gauge, index, year, day] = scratch.scores[gauge, day]
            mix(scratch.scores, monthly, scratch.noise, SEASONS - 1)
            for gauge in range(len(out)):
                for month in range(MONTH_WORDS, PADDED_YEAR):
                    out[gauge, index, year, month] = scratch.scores[gauge, month]
