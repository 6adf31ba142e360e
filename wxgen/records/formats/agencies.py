"""The formats of weather services, as small descriptions on top of the table reader."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.records.readings import DrySteps, NotHeldError, Options, Readings, Status
from wxgen.records.tables.layouts import read_long
from wxgen.records.tables.site import choose_station, position
from wxgen.records.tables.splitting import find_table
from wxgen.records.tables.stamps import DAY, read_stamps
from wxgen.records.tables.table import Column, Table
from wxgen.records.tables.values import read_values
from wxgen.records.tables.words import words

HOUR = 3600
_DECIMAL = r"(-?\d*\.?\d+)"


@dataclass(frozen=True)
class Agency:
    """A table is this agency's if it has all of `marks` and one of `rain`. `finish` applies its flags.

    The first of `rain` that the table has is read, unless the user names another of them.
    """

    name: str
    marks: tuple[str, ...]
    rain: tuple[str, ...]
    units: str | None
    finish: Callable[[Table, Column, Readings], Readings] = lambda _table, _column, readings: readings
    stamps_end: bool = False
    step: int | None = None


def texts(table: Table, *names: str) -> Array:
    column = table.find(*names)
    return column.map(str, object) if column else np.full(len(table.lines), "", object)


def amounts(table: Table, name: str) -> Array:
    column = table.find(name)
    values = read_values(table, column, Options())[0] if column else np.full(len(table.lines), np.nan)
    return np.where(values >= 0, values, np.nan)


def noaa_flags(table: Table, column: Column) -> tuple[Array, Array]:
    """The measurement and quality flags. Older exports put columns of the same names after each element."""
    if attributes := table.find(f"{column.name}_ATTRIBUTES"):
        flags = attributes.map(lambda text: [part.strip() for part in f"{text},".split(",")[:2]], object)
        return flags[:, 0], flags[:, 1]
    after = replace(table, columns=table.columns[table.columns.index(column) + 1 :][:2])
    return texts(after, "Measurement Flag"), texts(after, "Quality Flag")


def apply_ghcn_flags(readings: Readings, measurement: Array, quality: Array) -> None:
    readings.status[measurement == "T"] = Status.TRACE
    readings.status[measurement == "P"] = Status.PRESUMED_DRY
    readings.status[quality != ""] = Status.FAILED


def _infer(readings: Readings, units: str, reason: str) -> None:
    if readings.units is None:
        readings.units, readings.units_basis, readings.units_inferred = units, reason, True


def noaa_rain_units(column: Column, wet: Array) -> tuple[str | None, str]:
    """The units that the decimals of PRCP show, and the reason."""
    written = max(
        (len(match[1]) for text in column.texts if (match := re.fullmatch(r"\d*[.,](\d+)", text))), default=0
    )
    # Saving again can add a ".0" to whole numbers; ten real depths in mm are never all whole.
    if written == 0 or (len(wet) >= 10 and not (wet % 1).any()):
        return "0.1mm", "NOAA's PRCP in whole numbers"
    if written == 1:
        return "mm", "NOAA's PRCP with one decimal"
    return ("in", "NOAA's PRCP with two decimals") if written == 2 else (None, "")


def _noaa_daily(table: Table, column: Column, readings: Readings) -> Readings:
    apply_ghcn_flags(readings, *noaa_flags(table, column))
    # Older exports fill the field with nines, without a sign.
    readings.values[readings.values == 9999] = np.nan
    wet = readings.values[readings.values > 0]
    units, reason = noaa_rain_units(column, wet)
    if units:
        _infer(readings, units, reason)
    totals = amounts(table, "MDPR")
    readings.status[totals >= 0] = Status.ACCUMULATED
    readings.values = np.where(totals >= 0, totals, readings.values)
    readings.spans = np.nan_to_num(amounts(table, "DAPR"), nan=1)
    return readings


def _noaa_summary(table: Table, column: Column, readings: Readings) -> Readings:
    """H and I mark a zero that stands for no report."""
    readings.values[(readings.values == 99.99) | np.isin(noaa_flags(table, column)[0], ["H", "I"])] = np.nan
    return readings


def _are_hundredths_in_mm(wet: Array) -> bool:
    """Whether all are multiples of 0.254, as nearly as their one or two decimals allow."""
    rounding = 0.051 if np.allclose(wet, wet.round(1)) else 0.006
    near = np.allclose(wet, 0.254 * np.rint(wet / 0.254), rtol=0, atol=rounding)
    return bool((wet % 1).any() and wet.min() >= 0.25 and near)


def _noaa_hourly(table: Table, column: Column, readings: Readings) -> Readings:
    """Only wet steps are listed. Flags open and close the periods that are missing or summed."""
    step, order = readings.step or HOUR, np.argsort(readings.seconds, kind="stable")
    flags, quality = noaa_flags(table, column)
    codes = {999.99: "in", 25399.75: "mm", 25399.7: "mm", 99999: "0.01in"}
    unknown = np.isin(readings.values, list(codes))
    wet = readings.values[(readings.values > 0) & ~unknown]
    if unknown.any():
        _infer(
            readings,
            codes[readings.values[unknown][0]],
            f"NOAA's missing code {readings.values[unknown][0]:g}",
        )
    elif _are_hundredths_in_mm(wet[np.isfinite(wet)]):
        _infer(readings, "mm", "NOAA's hourly values in multiples of 0.254")
    else:
        _infer(
            readings,
            *(
                ("in", "NOAA's hourly values with decimals")
                if (wet % 1).any()
                else ("0.01in", "NOAA's hourly values in whole numbers")
            ),
        )
    readings.values[unknown] = np.nan
    readings.status[flags == "T"] = Status.TRACE
    readings.status[np.isin(quality, ["Q", "q", "R"])] = Status.FAILED
    readings.status[np.isin(flags, ["a", "A", ","])] = Status.ACCUMULATED

    gaps: list[tuple[int, int]] = []
    opened = None
    for row in order:
        closes = flags[row] in ("]", "}", "A")
        # Without flags, two missing codes in a row are the ends of one gap.
        bare = unknown[row] and not flags[row]
        if closes or (opened is not None and (bare or not unknown[row])):
            start = readings.seconds[order[0]] if opened is None and not gaps else opened
            gaps.append((gaps[-1][1] if start is None else start, readings.seconds[row]))
            opened = None
        elif opened is None and (flags[row] in ("[", "{", "a", ",") or bare):
            opened = readings.seconds[row]
    if opened is not None:
        gaps.append((opened, readings.seconds.max()))
    months = (readings.seconds - step).astype("M8[s]").astype("M8[M]")
    # Each month that was reported has a row for its first hour, wet or not.
    opens_month = (months.astype("M8[s]").astype(np.int64) == readings.seconds - step) & (
        readings.values == 0
    )
    readings.dry = DrySteps(gaps, np.unique(months) if (opens_month | (flags == "g")).any() else None)
    return readings


def ecad(table: Table, column: Column, readings: Readings) -> Readings:
    quality = texts(table, f"Q_{column.name}")
    readings.status[quality == "1"] = Status.FAILED
    readings.values[quality == "9"] = np.nan
    if named := re.search(r"of station (.*?) ?\(STAID: *(\d+)\)", "\n".join(table.titles)):
        readings.site |= {"station_name": named[1], "station": named[2]}
    return readings


def _bom(table: Table, column: Column, readings: Readings) -> Readings:
    readings.spans = np.nan_to_num(amounts(table, "Period over which rainfall was measured (days)"), nan=1)
    readings.status[readings.spans > 1] = Status.ACCUMULATED
    return bom_quality(table, readings)


def bom_quality(table: Table, readings: Readings) -> Readings:
    readings.status[np.isin(texts(table, "Quality"), ["W", "S", "I"])] = Status.FAILED
    return readings


def _knmi(table: Table, column: Column, readings: Readings) -> Readings:
    readings.status[readings.values == -1] = Status.TRACE
    readings.values[readings.values == -1] = 0
    return knmi_site(table, column, readings)


def knmi_site(table: Table, column: Column, readings: Readings) -> Readings:
    station = re.escape(readings.site.get("station", ""))
    if row := re.search(
        rf"^#\s*{station}:?\s+{_DECIMAL}\s+{_DECIMAL}\s+{_DECIMAL}\s+(.+?)\s*$", "\n".join(table.titles), re.M
    ):
        readings.site |= position(longitude=float(row[1]), latitude=float(row[2]), elevation=float(row[3]))
        readings.site["station_name"] = row[4]
    return readings


def _canada(table: Table, column: Column, readings: Readings) -> Readings:
    name = column.words.removesuffix(" mm")
    flags = texts(table, f"{name} flag", f"{name} indicateur")
    readings.status[flags == "T"] = Status.TRACE
    # C and L mark the days whose rain, if any, went into a later total.
    readings.status[np.isin(flags, ["A", "F", "C", "L"])] = Status.ACCUMULATED
    readings.values[flags == "M"] = np.nan
    return readings


def france(table: Table, column: Column, readings: Readings) -> Readings:
    readings.status[texts(table, f"Q{column.name}") == "2"] = Status.FAILED
    return readings


_DWD = ("STATIONS_ID", "MESS_DATUM")
_AGENCIES = (
    Agency("NOAA Global Summary of the Day", ("DATE", "FRSHTT"), ("PRCP",), "in", _noaa_summary, step=DAY),
    Agency("NOAA daily CSV", ("STATION", "DATE"), ("PRCP",), None, _noaa_daily),
    Agency("NOAA hourly CSV", ("DATE",), ("HPCP",), None, _noaa_hourly, stamps_end=True, step=HOUR),
    Agency("NOAA 15-minute CSV", ("DATE",), ("QPCP",), None, _noaa_hourly, stamps_end=True, step=HOUR // 4),
    Agency("ECA&D", ("Q_RR",), ("RR",), "0.1mm", ecad, step=DAY),
    Agency(
        "Australian Bureau of Meteorology",
        ("Product code", "Day"),
        ("Rainfall amount (millimetres)",),
        "mm",
        _bom,
        step=DAY,
    ),
    Agency("DWD daily", _DWD, ("RSK", "RS"), "mm", step=DAY),
    Agency("DWD sub-daily", _DWD, ("R1", "RWS_10", "RS_05", "RS_01"), "mm", stamps_end=True),
    Agency("KNMI hourly", ("STN", "YYYYMMDD", "HH"), ("RH",), "0.1mm", _knmi, stamps_end=True, step=HOUR),
    Agency("KNMI hourly", ("STN", "YYYYMMDD", "H"), ("RH",), "0.1mm", _knmi, stamps_end=True, step=HOUR),
    Agency("KNMI", ("STN", "YYYYMMDD"), ("RD", "RH"), "0.1mm", _knmi, step=DAY),
    Agency(
        "Environment Canada",
        ("LOCAL_DATE",),
        ("TOTAL_PRECIPITATION", "PRECIP_AMOUNT", "TOTAL_RAIN"),
        "mm",
        _canada,
    ),
    Agency(
        "Environment Canada",
        ("Year", "Month", "Day"),
        ("Total Precip (mm)", "Precip. Amount (mm)", "Total Rain (mm)"),
        "mm",
        _canada,
    ),
    Agency(
        "Environment Canada",
        ("Année", "Mois", "Jour"),
        ("Précip. tot. (mm)", "Pluie tot. (mm)"),
        "mm",
        _canada,
    ),
    Agency("Météo-France daily", ("NUM_POSTE", "AAAAMMJJ"), ("RR",), "mm", france, step=DAY),
    Agency(
        "Météo-France hourly",
        ("NUM_POSTE", "AAAAMMJJHH"),
        ("RR1",),
        "mm",
        france,
        stamps_end=True,
        step=HOUR,
    ),
    Agency("MeteoSwiss daily", (), ("rre150d0", "rka150d0"), "mm", step=DAY),
)


def agency_of(table: Table, wanted: str | None = None) -> tuple[Agency, str] | None:
    """The table's agency and its column of rain, which must be the `wanted` one if that is given."""
    for agency in _AGENCIES:
        names = [name for name in agency.rain if words(wanted or name) == words(name)]
        if all(map(table.find, agency.marks)) and (column := table.find(*names)):
            return agency, column.name
    return None


def read_agency_table(table: Table, options: Options) -> Readings | None:
    """None if the table is no agency's, or the user asks for a column that is not its rain."""
    if not (found := agency_of(table, options.column)):
        return None
    agency, name = found
    table = choose_station(table, options.station)
    column = table.find(name)
    assert column is not None
    readings = read_long(table, read_stamps(table, options.day_first), column, options)
    readings.format, readings.step = agency.name, agency.step
    readings.stamps_end |= agency.stamps_end
    if agency.units:
        readings.units, readings.units_basis = agency.units, "set by the format"
    return agency.finish(table, column, readings)


SWAT = "SWAT+ .pcp"
SWAT_HEADER = re.compile(r"^\W*nbyr\W+tstep\b.*\n\s*(.*)\n", re.I | re.M)


def read_swat(text: str, header: re.Match[str], options: Options) -> Readings:
    """SWAT+ .pcp: after the station's line come the year, the day of the year and mm."""
    if options.variable != RAIN:
        raise NotHeldError("a SWAT+ .pcp file holds only rain")
    numbers = re.findall(_DECIMAL, header[1])
    before = text.count("\n", 0, header.end())
    if len(numbers) < 5 or float(numbers[1]) not in (0, 1440):
        raise InputError(
            f"line {before}: only daily SWAT+ files, with a tstep of 0, are read; give a table of "
            f"times and depths"
        )
    table = find_table("\n" * (before - 1) + "year doy rain\n" + text[header.end() :].replace("\t", " "))
    readings = read_long(table, read_stamps(table, None), table.columns[2], options)
    site = position(latitude=float(numbers[2]), longitude=float(numbers[3]), elevation=float(numbers[4]))
    named = {"station_name": title} if (title := text[: header.start()].strip()) else {}
    return replace(
        readings,
        format=SWAT,
        units="mm",
        units_basis="set by the format",
        step=DAY,
        site=site | named,
    )
