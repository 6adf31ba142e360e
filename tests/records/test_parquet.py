import numpy as np
import pandas as pd
import pytest

import wxgen

TIMES = pd.date_range("2001-03-24", periods=72, freq="h")
DEPTHS = np.where(np.arange(72) == 5, np.nan, np.arange(72) % 7 / 10)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"time": TIMES, "precip_mm": DEPTHS}),
        pd.DataFrame({"precip_mm": DEPTHS.astype("f4")}, TIMES),
        pd.DataFrame({"time": TIMES.astype(str), "precip_mm": DEPTHS}, np.arange(72) * 3 % 71),
        pd.DataFrame(
            {"station": pd.Categorical(["A, B"] * 72), "precip_mm": DEPTHS},
            TIMES.tz_localize("UTC").rename("date"),
        ),
        pd.DataFrame(
            {"time": TIMES.tz_localize("Etc/GMT-1").tz_convert("Europe/Berlin"), "precip_mm": DEPTHS}
        ),
    ],
    ids=["columns", "an index", "text", "UTC and a station", "summer time"],
)
def test_a_table_is_read_however_pandas_wrote_it(read, table):
    record = read(table.to_parquet())
    assert (record.format, record.indexes["time"].equals(TIMES.as_unit("s"))) == ("Parquet", True)
    np.testing.assert_allclose(record, DEPTHS)


def test_units_are_not_guessed_and_a_cut_file_is_refused(read):
    content = pd.DataFrame({"time": TIMES, "rain": DEPTHS}).to_parquet()
    with pytest.raises(wxgen.InputError, match="units"):
        read(content)
    with pytest.raises(wxgen.InputError, match="not a Parquet file that can be read"):
        read(content[:-20])


def test_the_hour_that_comes_twice_in_autumn_is_two_hours(read):
    times = pd.date_range("2001-10-27", periods=72, freq="h", tz="Europe/Berlin")
    np.testing.assert_allclose(read(pd.DataFrame({"time": times, "precip_mm": DEPTHS}).to_parquet()), DEPTHS)
