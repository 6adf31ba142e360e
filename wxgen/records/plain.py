"""A plain CSV with dates and depths."""

import io
import re

import numpy as np
import pandas as pd

from wxgen._errors import InputError
from wxgen.records.readings import Options, Readings


def read_plain(text: str, options: Options) -> Readings:
    try:
        table = pd.read_csv(io.StringIO(text)).rename(columns=str.lower)
        stamps = pd.to_datetime(
            table["date"] if "date" in table else table[["year", "month", "day"]], format="ISO8601"
        )
    except (KeyError, ValueError) as error:
        raise InputError(
            f"expected a CSV with a column of ISO dates, or year, month and day: {error}"
        ) from None
    named = [
        name for name in table if re.match(options.column.lower() if options.column else "pr|rain", name)
    ]
    if len(named) != 1:
        raise InputError(f"choose the rain column with column=, from {', '.join(table)}")
    values = pd.to_numeric(table[named[0]], errors="coerce").to_numpy(float)
    units = (
        "0.1mm"
        if named[0] == "prcp" and not np.any(values % 1 > 0)
        else "mm"
        if named[0].endswith("mm")
        else None
    )
    lines = np.arange(len(table)) + 2
    return Readings("table", stamps.to_numpy("M8[s]"), values, np.zeros(len(table), int), lines, units=units)
