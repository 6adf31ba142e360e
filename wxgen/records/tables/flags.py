"""What a general table's flags say of its values, as far as their words are plain."""

from itertools import takewhile

import numpy as np

from wxgen.records.readings import Options, Readings, Status
from wxgen.records.tables import words as vocabulary
from wxgen.records.tables.table import Column, Table
from wxgen.records.tables.values import holds_numbers, read_values
from wxgen.records.tables.words import words

_FAILED = ["suspect", "bad", "invalid", "failed", "rejected", "error", "incomplete"]
_MISSING = ["m", "missing"]


def apply_flags(table: Table, column: Column, readings: Readings) -> None:
    values, status = readings.values, readings.status
    _mark_totals_after_unread_steps(readings)
    for flags in _flag_columns(table, column):
        meaning = np.array([words(text) for text in flags.texts])
        status[np.isin(meaning, ["t", "tr", "trace"])[flags.codes] & ~(values > 0)] = Status.TRACE
        status[np.isin(meaning, _FAILED)[flags.codes]] = Status.FAILED
        status[np.isin(meaning, ["accumulated", "accum", "accumulation"])[flags.codes]] = Status.ACCUMULATED
        values[(status == Status.TRACE) & np.isnan(values)] = 0
        values[np.isin(meaning, _MISSING)[flags.codes]] = np.nan
    for days in filter(holds_numbers, table.named(vocabulary.DAYS_SUMMED)[:1]):
        readings.spans = read_values(table, days, Options())[0]
        status[readings.spans > 1] = Status.ACCUMULATED


def apply_quality_flags(table: Table, column: Column, readings: Readings) -> None:
    """For weather besides rain, which has neither traces nor totals."""
    for flags in _flag_columns(table, column):
        meaning = flags.map(words)
        readings.status[np.isin(meaning, _FAILED)] = Status.FAILED
        readings.values[np.isin(meaning, _MISSING)] = np.nan


def _flag_columns(table: Table, column: Column) -> list[Column]:
    """Those that are named for the column, and those that follow it and are named for nothing else."""
    flags = [each for each in table.named(vocabulary.FLAG) if each is not column]
    following = list(takewhile(flags.__contains__, table.columns[table.columns.index(column) + 1 :]))
    found = []
    for each in flags:
        subject = set(vocabulary.FLAG.sub("", each.words).split())
        owners = [c for c in table.columns if c not in flags and subject and subject <= set(c.words.split())]
        if owners == [column] or (each in following and (column in owners or not owners)):
            found.append(each)
    return found


def _mark_totals_after_unread_steps(readings: Readings) -> None:
    """A cell that says only "accumulated" puts its rain in the next row's value."""
    unread = (readings.status == Status.ACCUMULATED) & np.isnan(readings.values)
    if unread.any():
        order = np.argsort(readings.seconds, kind="stable")
        readings.status[order[1:][unread[order[:-1]]]] = Status.ACCUMULATED
