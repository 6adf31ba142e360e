"""The statistics of each year of a daily series with gaps, in one pass."""

import numpy as np

from wxgen.common.types import Array
from wxgen.kernels.jit import kernel

MAX_1, MAX_5, MAX_30, LONGEST_DRY, LONGEST_WET, WET_EVES, WET_AGAIN, DRY_EVES, DRY_AGAIN = range(9)
YEARLY = 9
RING = 32


@kernel
def describe_years(
    rain: Array, month_of: Array, wet_from: float, months: Array, years: Array, ring: Array
) -> None:
    """`rain` is (year, day): NaN where missing, and negative on a 29 February that the year lacks.

    Adds each month's total, wet days and known days to `months[year, :, month]`, and fills `years[year]`.
    Sums over several days belong to the year in which they end. Spells stop at gaps and at New Year.
    """
    fallen, count, eve = 0.0, 0, -1
    ring[:] = 0
    for year in range(len(rain)):
        one = five = thirty = 0.0
        dry_run = wet_run = longest_dry = longest_wet = wet_eves = wet_again = dry_eves = dry_again = 0
        for day in range(rain.shape[1]):
            depth = float(rain[year, day])
            if depth < 0:
                continue
            known = 0 if np.isnan(depth) else 1
            depth = depth if known else 0.0
            wet = 1 if depth >= wet_from else 0
            dry = known - wet
            fallen, count = fallen + depth, count + 1
            ring[count & RING - 1] = fallen
            one = max(one, depth)
            five = max(five, fallen - ring[(count - 5) & RING - 1])
            thirty = max(thirty, fallen - ring[(count - 30) & RING - 1])
            dry_run, wet_run = (dry_run + 1) * dry, (wet_run + 1) * wet
            longest_dry, longest_wet = max(longest_dry, dry_run), max(longest_wet, wet_run)
            wet_eves, wet_again = wet_eves + (eve == 1) * known, wet_again + (eve == 1) * wet
            dry_eves, dry_again = dry_eves + (eve == 0) * known, dry_again + (eve == 0) * dry
            eve = wet + known - 1
            months[year, 0, month_of[day]] += depth
            months[year, 1, month_of[day]] += wet
            months[year, 2, month_of[day]] += known
        years[year, MAX_1], years[year, MAX_5], years[year, MAX_30] = one, five, thirty
        years[year, LONGEST_DRY], years[year, LONGEST_WET] = longest_dry, longest_wet
        years[year, WET_EVES], years[year, WET_AGAIN] = wet_eves, wet_again
        years[year, DRY_EVES], years[year, DRY_AGAIN] = dry_eves, dry_again
