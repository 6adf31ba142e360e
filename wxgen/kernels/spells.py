"""What depends on the order of days: pairs, spells and a checksum of each year."""

from numpy import uint32, uint64

from wxgen.common.types import Array
from wxgen.kernels.jit import kernel

FIRST, LONGEST, LAST = range(3)


@kernel
def follow_days(bits: Array, edges: Array, pairs: Array, spells: Array, checksums: Array) -> None:
    """`bits` is float32 (member, day) seen as uint32, and `edges` are those of the months of whole years.

    `pairs[member, year]` takes the wet days that a dry one follows within each month, and then within the
    year. `spells[member, dry or wet]` takes the lengths of the first, longest and last run.
    """
    for row in range(len(bits)):
        dry_run = wet_run = longest_dry = longest_wet = 0
        for year in range(checksums.shape[1]):
            checksum, in_year = uint64(0), 0
            for month in range(12):
                days = bits[row, edges[12 * year + month] : edges[12 * year + month + 1]]
                in_month, across = 0, int((wet_run > 0) & (uint32(days[0] << 1) == 0))
                for day in range(len(days)):
                    depth = uint32(days[day] << 1)  # Without its sign, so that minus zero is dry.
                    wet = int(depth != 0)
                    in_month += int(wet_run > 0) * (1 - wet)
                    dry_run, wet_run = (dry_run + 1) * (1 - wet), (wet_run + 1) * wet
                    longest_dry, longest_wet = max(longest_dry, dry_run), max(longest_wet, wet_run)
                    checksum = (checksum ^ checksum >> uint64(29) ^ depth) * uint64(
                        0x9E3779B97F4A7C15
                    ) + uint64(1)
                pairs[row, year, month] = in_month - across
                in_year += in_month - across * (month == 0)
            pairs[row, year, 12], checksums[row, year] = in_year, checksum
        opening, begins_wet = 1, int(uint32(bits[row, 0] << 1) != 0)
        while opening < bits.shape[1] and int(uint32(bits[row, opening] << 1) != 0) == begins_wet:
            opening += 1
        spells[row, 0, FIRST], spells[row, 1, FIRST] = opening * (1 - begins_wet), opening * begins_wet
        spells[row, 0, LONGEST], spells[row, 1, LONGEST] = longest_dry, longest_wet
        spells[row, 0, LAST], spells[row, 1, LAST] = dry_run, wet_run
