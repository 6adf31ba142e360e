"""A year of the weather besides rain, from that year's rain and random words.

Every loop but two runs over whole rows of float32, so that it vectorises. A `position` counts the
autoregressive variables, and a `row` counts all six.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, int32, sqrt, uint32

from wxgen.common.types import Array
from wxgen.common.weather import WEATHER
from wxgen.kernels.bits import aligned
from wxgen.kernels.elementary import normal_score
from wxgen.kernels.evaporation import evaporate
from wxgen.kernels.jit import helper
from wxgen.kernels.stream import PADDED_YEAR

# The rain that a day looks back on.
RECENT_DAYS = 30
# The autoregressions start afresh so long before each year, so that a chunk stands alone.
WARM_UP_DAYS, WARM_UP_YEARS = 64, 4
# A leap year in whole vectors, and that with its warm-up.
YEAR = 368
SPAN = WARM_UP_DAYS + YEAR
# Values are tabulated at whole normal scores, from minus this to plus this, and go no further.
LARGEST_SCORE = 5
KNOTS = 2 * LARGEST_SCORE + 1
TASMAX, TASMIN, PET = range(3)
ROWS = 6
# The rows of `WeatherPlan.terms`. Two in a row are for dry and wet days.
INTERCEPT, DAILY_SD, MONTHLY_SD, RAIN_EFFECTS, TERMS = 0, 2, 4, 6, 10

# The words of a padded year that no day needs are its months'.
MONTH_WORDS = PADDED_YEAR - 12
_COLDEST = float32(WEATHER["tasmin"].lowest)
_MONTHS = 12 * (WARM_UP_YEARS + 1)


class WeatherPlan(NamedTuple):
    """Arrays by day begin with a common and a leap year, and then go by position, row or term."""

    rows: Array
    threshold: float
    leap_years: bool
    # (leap, position, term, YEAR)
    terms: Array
    # (leap, position, [noise, then for each position its same day and its day before], SPAN)
    regression: Array
    # (position, day, wet, knot), flat within a position; and (leap, YEAR), where each day's begin
    knots: Array
    first_knot: Array
    # (position)
    moving_average: Array
    # (month, position, position), (position), and (leap, month)
    monthly_mixing: Array
    monthly_persistence: Array
    month_starts: Array
    # (row) whether a variable repeats, and (leap, row, YEAR) its values
    repeats: Array
    repeating: Array
    # (leap, wet, YEAR): below this the range of temperature is held above zero. It is 0 without both.
    small_range: Array
    # (YEAR) in MJ m-2. `wind_height` is 0 for Hargreaves.
    extraterrestrial: Array
    elevation: float
    wind_height: float


class Wanted(NamedTuple):
    """How many positions need their scores, which rows need their values, and whether pet is computed."""

    positions: int
    rows: Array
    evaporation: bool


class WeatherScratch(NamedTuple):
    """`words` are given, by position. `noise` and `monthly_noise` carry the warm-up from the years before."""

    words: Array
    noise: Array
    monthly_noise: Array
    daily: Array
    monthly: Array
    roots: Array
    work: Array
    places: Array
    values: Array


def floats(values: Array | list[Array]) -> Array:
    """As float32 that starts on a cache line, as each row of whole vectors then does."""
    array = np.asarray(values)
    room = aligned(4 * array.size).view(float32).reshape(array.shape)
    room[...] = array
    return room


def new_weather_scratch() -> WeatherScratch:
    def zeros(*shape: int) -> Array:
        return floats(np.zeros(shape))

    return WeatherScratch(
        words=zeros(ROWS, PADDED_YEAR).view(uint32),
        noise=zeros(ROWS, WARM_UP_DAYS + PADDED_YEAR),
        monthly_noise=zeros(ROWS, _MONTHS),
        daily=zeros(ROWS, SPAN),
        monthly=zeros(ROWS, 12),
        roots=zeros(RECENT_DAYS + YEAR + 2),
        work=zeros(4, SPAN),
        places=zeros(YEAR).view(uint32),
        values=zeros(ROWS, YEAR),
    )


@helper
def _copy(out: Array, values: Array, count: int) -> None:
    for index in range(count):
        out[index] = values[index]


@helper
def take_noise(scratch: WeatherScratch, position: int, days_before: int, scores: Array | None) -> None:
    """Take a year's `scores`, or else those of its words, and keep the end of the year before."""
    noise, monthly = scratch.noise[position], scratch.monthly_noise[position]
    _copy(noise, noise[days_before:], WARM_UP_DAYS)
    for day in range(PADDED_YEAR):
        noise[WARM_UP_DAYS + day] = (
            normal_score(scratch.words[position, day]) if scores is None else scores[day]
        )
    for month in range(_MONTHS - 12):
        monthly[month] = monthly[month + 12]
    _copy(monthly[_MONTHS - 12 :], noise[WARM_UP_DAYS + MONTH_WORDS :], 12)


@helper
def _read_rain(scratch: WeatherScratch, rain: Array, days: int, threshold: float) -> None:
    """Fill `roots` with the fourth root of each wet day's rain, and `work[0]` with their recent sums."""
    roots, sums, fives = scratch.roots, scratch.work[0], scratch.work[1]
    for day in range(RECENT_DAYS + days + 1):
        roots[day] = sqrt(sqrt(rain[day])) if rain[day] >= threshold else float32(0)
    for day in range(YEAR + RECENT_DAYS - 5):
        fives[day] = roots[day] + roots[day + 1] + roots[day + 2] + roots[day + 3] + roots[day + 4]
    for day in range(YEAR):
        sums[day] = (
            fives[day]
            + fives[day + 5]
            + fives[day + 10]
            + fives[day + 15]
            + fives[day + 20]
            + fives[day + 25]
        )


@helper
def _daily_scores(scratch: WeatherScratch, regression: Array, position: int) -> None:
    scores, noise, spread = scratch.daily[position], scratch.noise[position], regression[0]
    for day in range(SPAN):
        scores[day] = spread[day] * noise[day]
    for other in range(position):
        theirs, same, before = scratch.daily[other], regression[1 + 2 * other], regression[2 + 2 * other]
        for day in range(1, SPAN):
            scores[day] += same[day] * theirs[day] + before[day] * theirs[day - 1]
    own, last = regression[2 + 2 * position], float32(0)
    # Four days at a time: only one step in four then waits for the step before.
    for block in range(SPAN // 4):
        day, score, memory = 4 * block, float32(0), float32(1)
        for later in range(4):
            score = scores[day + later] + own[day + later] * score if later else scores[day]
            memory *= own[day + later]
            scores[day + later] = score + memory * last
        last = scores[day + 3]


@helper
def _monthly_scores(scratch: WeatherScratch, persistence: float, position: int) -> None:
    noise, spread = scratch.monthly_noise[position], sqrt(float32(1) - persistence * persistence)
    # Odd and even months are summed apart, which halves the wait.
    square, odd, even = persistence * persistence, spread * noise[1], noise[0]
    for pair in range(1, _MONTHS // 2 - 6):
        odd, even = square * odd + spread * noise[2 * pair + 1], square * even + spread * noise[2 * pair]
    score = odd + persistence * even
    for month in range(12):
        score = persistence * score + spread * noise[_MONTHS - 12 + month]
        scratch.monthly[position, month] = score


@helper
def _values(plan: WeatherPlan, scratch: WeatherScratch, leap: int, position: int) -> None:
    recent, held, scores = scratch.work[0], scratch.work[1], scratch.work[2]
    for month in range(12):
        score = float32(0)
        for other in range(position + 1):
            score += plan.monthly_mixing[month, position, other] * scratch.monthly[other, month]
        days = held[plan.month_starts[leap, month] :]
        for day in range(32):  # The next month writes over the excess.
            days[day] = score

    terms, roots, daily = plan.terms[leap, position], scratch.roots, scratch.daily[position]
    weight = plan.moving_average[position]
    for day in range(YEAR):
        today, shared = roots[day + RECENT_DAYS], held[day]
        own = daily[day + WARM_UP_DAYS] + weight * daily[day + WARM_UP_DAYS - 1]
        dry = terms[INTERCEPT, day] + terms[DAILY_SD, day] * own + terms[MONTHLY_SD, day] * shared
        wet = terms[INTERCEPT + 1, day] + terms[DAILY_SD + 1, day] * own + terms[MONTHLY_SD + 1, day] * shared
        scores[day] = (wet if today > 0 else dry) + (
            terms[RAIN_EFFECTS, day] * today
            + terms[RAIN_EFFECTS + 1, day] * roots[day + RECENT_DAYS - 1]
            + terms[RAIN_EFFECTS + 2, day] * roots[day + RECENT_DAYS + 1]
            + terms[RAIN_EFFECTS + 3, day] * recent[day]
        )

    places, first_knot = scratch.places, plan.first_knot[leap]
    for day in range(YEAR):
        score = min(max(scores[day] + float32(LARGEST_SCORE), float32(0)), float32(KNOTS - 1.001))
        knot = int32(score)
        scores[day] = score - float32(knot)
        places[day] = first_knot[day] + knot + (KNOTS if roots[day + RECENT_DAYS] > 0 else 0)
    knots, values = plan.knots[position], scratch.values[plan.rows[position]]
    for day in range(YEAR):
        low = knots[places[day]]
        values[day] = low + scores[day] * (knots[places[day] + uint32(1)] - low)


@helper
def _keep_minimum_below(plan: WeatherPlan, scratch: WeatherScratch, leap: int) -> None:
    """A small range bends smoothly toward zero, where a cut would give days with no range at all."""
    highs, lows, smallest = scratch.values[TASMAX], scratch.values[TASMIN], plan.small_range[leap]
    for day in range(YEAR):
        on_dry, on_wet = smallest[0, day], smallest[1, day]
        small, gap = on_wet if scratch.roots[day + RECENT_DAYS] > 0 else on_dry, highs[day] - lows[day]
        bent = max(highs[day] - small * small / (small + small - gap), _COLDEST)
        lows[day] = bent if gap < small else lows[day]


@helper
def weather_year(plan: WeatherPlan, wanted: Wanted, scratch: WeatherScratch, rain: Array, leap: int) -> None:
    """Fill the wanted rows of `scratch.values`. `rain` begins `RECENT_DAYS` before the year."""
    _read_rain(scratch, rain, 365 + leap, plan.threshold)
    for row in range(ROWS):
        if wanted.rows[row] and plan.repeats[row]:
            _copy(scratch.values[row], plan.repeating[leap, row], YEAR)
    for position in range(wanted.positions):
        _daily_scores(scratch, plan.regression[leap, position], position)
        _monthly_scores(scratch, plan.monthly_persistence[position], position)
        if wanted.rows[plan.rows[position]]:
            _values(plan, scratch, leap, position)
    if wanted.rows[TASMAX] and wanted.rows[TASMIN]:
        _keep_minimum_below(plan, scratch, leap)
    if wanted.evaporation:
        evaporate(
            scratch.values[PET], scratch.values, plan.extraterrestrial, plan.elevation, plan.wind_height
        )


@helper
def keep_year(out: Array, scratch: WeatherScratch, row: int, leap: int) -> None:
    _copy(out, scratch.values[row], 365 + leap)
