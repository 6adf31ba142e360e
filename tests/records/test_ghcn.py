import gzip

import numpy as np
import pytest

import wxgen

# Day, value, measurement flag, quality flag. The 6th to 8th are one total, and the 4th has no entry.
DAYS = [
    (1, 25, " ", " "),
    (2, 0, "T", " "),
    (3, 999, " ", "X"),
    (5, 3, " ", " "),
    (6, 0, "P", " "),
    (9, 0, "P", " "),
]
ELEMENTS = {
    "TMAX": [(1, 300, " ", " ")],
    "PRCP": DAYS,
    "MDPR": [(8, 120, " ", " ")],
    "DAPR": [(8, 3, " ", " ")],
}
EXPECTED = [2.5, 0, np.nan, np.nan, 0.3, np.nan, np.nan, np.nan, 0]


def dly():
    for element, entries in ELEMENTS.items():
        fields = {day: f"{value:5d}{measured}{quality}7" for day, value, measured, quality in entries}
        yield f"USC00012345200102{element}" + "".join(fields.get(day, "-9999   ") for day in range(1, 32))


def by_station():
    for element, entries in ELEMENTS.items():
        for day, value, measured, quality in entries:
            yield f"USC00012345,200102{day:02d},{element},{value},{measured.strip()},{quality.strip()},7,"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("lines", [dly, by_station])
def test_flags_gaps_and_totals_are_never_read_as_dry(lines, pack, tmp_path):
    path = tmp_path / "gauge"
    path.write_bytes(pack("\n".join(lines()).encode()))
    record = wxgen.read_record(path)
    np.testing.assert_allclose(record, EXPECTED)
    assert record.time[0] == np.datetime64("2001-02-01")
    assert record.station == "USC00012345"
