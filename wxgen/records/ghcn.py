"""NOAA's GHCN-Daily: the fixed-width .dly file and the by-station CSV. Both are in tenths of a mm."""

import io
import re

import numpy as np
import pandas as pd

from wxgen._errors import InputError
from wxgen.records.readings import Options, Readings, Status

DLY = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z0-9*]{3}[ \d-]{4}\d")
BY_STATION = re.compile(r"[A-Z]{2}[\w-]{9},\d{8},[A-Z][A-Z0-9*]{3},")
# Daily rain, a total over several days, and the number of days in that total.
_ELEMENTS = ("PRCP", "MDPR", "DAPR")


def read_dly(text: str, options: Options) -> Readings:
    rows = [
        (
            line[:11],
            f"{line[11:17]}{day:02d}",
            line[17:21],
            line[at : at + 5],
            line[at + 5 : at + 6],
            line[at + 6 : at + 7],
            number,
        )
        for number, line in enumerate(text.split("\n"), 1)
        if line[17:21] in _ELEMENTS
        for day, at in enumerate(range(21, 269, 8), 1)
        if line[at : at + 5] != "-9999"
    ]
    return _readings("GHCN-Daily .dly", pd.DataFrame(rows, columns=_COLUMNS), options)


_COLUMNS = ["station", "date", "element", "value", "measurement", "quality", "line"]


def read_by_station(text: str, options: Options) -> Readings:
    table = pd.read_csv(
        io.StringIO(text), header=None, usecols=range(6), names=_COLUMNS[:6], dtype=str, na_filter=False
    )
    table["line"] = table.index + 1
    return _readings("GHCN-Daily by station", table[table.element.isin(_ELEMENTS)], options)


def _readings(name: str, table: pd.DataFrame, options: Options) -> Readings:
    if table.station.nunique() != 1:
        raise InputError("the file must hold the PRCP element of one station")
    days = table[table.element == "DAPR"].set_index("date").value.astype(int)
    table = table[table.element != "DAPR"]
    total = (table.element == "MDPR").to_numpy()
    status = np.select(
        [total, table.quality.str.strip() != "", table.measurement == "T", table.measurement == "P"],
        [Status.ACCUMULATED, Status.FAILED, Status.TRACE, Status.PRESUMED_DRY],
    )
    return Readings(
        format=name,
        stamps=pd.to_datetime(table.date, format="%Y%m%d").to_numpy("M8[s]"),
        values=table.value.to_numpy(float),
        status=status,
        lines=table.line.to_numpy(),
        spans=np.where(total, table.date.map(days).fillna(1), 1).astype(int),
        units="0.1mm",
        units_basis="set by the format",
        step_seconds=86_400,
        site={"station": table.station.iloc[0]},
    )
