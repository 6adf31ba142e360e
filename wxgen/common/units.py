"""The units that users give depths and lengths of time in."""

import re
from typing import Any

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "in": 25.4, "0.1mm": 0.1, "0.01in": 0.254}
# Depths read from inches or float32 fall a hair short of a threshold that they equal.
ROUNDING = 1 - 1e-6


def seconds_in(length: Any) -> float | None:
    """The seconds in a timedelta, or in text such as "6h" or "D". None if it is neither.

    >>> seconds_in("90min"), seconds_in("h"), seconds_in("1M")
    (5400.0, 3600.0, None)
    """
    import pandas as pd  # A model file needs the depths above, and should not wait for pandas.

    if isinstance(length, str):
        # To pandas a capital M is a month, and a comma is nothing, so that "1,5h" is 15 hours.
        if re.search(r"^[^T]*(?<![A-Za-z])M(?![A-Za-z])|,", length):
            return None
        if not length.startswith("P"):  # ISO 8601, whose letters must stay capital.
            length = length.strip().lower().replace("d", "D")
            length = f"1{length}" if length[:1].isalpha() else length
    try:
        found = pd.Timedelta(length)
    except (TypeError, ValueError, OverflowError):
        return None
    return None if found is pd.NaT else found.total_seconds()


def format_duration(minutes: float) -> str:
    """In the longest unit of which it is a whole number.

    >>> [format_duration(each) for each in (90, 120, 2880)]
    ['90min', '2h', '2D']
    """
    size, unit = next(
        each for each in ((1440, "D"), (60, "h"), (1, "min")) if not minutes % each[0] or each[0] == 1
    )
    return f"{minutes / size:g}{unit}"
