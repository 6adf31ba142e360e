"""A table whose cells are spans of the file's bytes. Each distinct text is made, and parsed, only once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.kernels.text import find_clocks, number_cells
from wxgen.records.tables.words import words

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    data: bytes
    starts: Array
    ends: Array
    origin: "tuple[Column, Array] | None" = None
    """For one station's cells: the column of all the stations, and the rows of it that these are."""

    @classmethod
    def of(cls, name: str, cells: Sequence[str]) -> "Column":
        encoded = [cell.strip().encode() for cell in cells]
        edges = np.cumsum([0, *map(len, encoded)], dtype=np.uint32)
        return cls(name, b"".join(encoded) + b"\n", edges[:-1], edges[1:])

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: Any) -> str:
        return self.data[self.starts[row] : self.ends[row]].decode(errors="replace").strip()

    @cached_property
    def words(self) -> str:
        return words(self.name)

    @cached_property
    def parsed(self) -> dict[str, Any]:
        """What was made of its cells, kept for the next station."""
        return {}

    @property
    def filled(self) -> Array:
        return self.ends > self.starts

    @cached_property
    def _numbered(self) -> tuple[Array, Array]:
        codes, firsts = np.empty((2, len(self)), np.int32)
        slots = np.zeros(2 << len(self).bit_length(), np.int32)
        count = number_cells(np.frombuffer(self.data, np.uint8), self.starts, self.ends, slots, codes, firsts)
        return codes, firsts[:count]

    @property
    def codes(self) -> Array:
        """Each row's position in `texts`."""
        return self._numbered[0]

    @property
    def distinct(self) -> int:
        return len(self._numbered[1])

    @cached_property
    def texts(self) -> Array:
        return np.array([self[row] for row in self._numbered[1]], object)

    def map(self, function: Callable[[str], Any], dtype: Any = None) -> Array:
        return np.array([function(text) for text in self.texts], dtype)[self.codes]

    def isin(self, *texts: str) -> Array:
        return self.map(texts.__contains__, bool)

    @cached_property
    def sample(self) -> list[str]:
        """Up to 200 cells that are not empty, from all through the column."""
        filled = np.flatnonzero(self.filled)
        return [self[row] for row in filled[:: len(filled) // 200 + 1]]

    def share(self, test: Callable[[str], Any]) -> float:
        return sum(bool(test(text)) for text in self.sample) / max(len(self.sample), 1)

    def take(self, rows: Array) -> "Column":
        origin = self.origin and (self.origin[0], self.origin[1][rows])
        return replace(self, starts=self.starts[rows], ends=self.ends[rows], origin=origin)

    def split_at_clock(self) -> tuple["Column", "Column"]:
        """Dates and times apart: a million stamps hold few of either."""
        middle = np.empty_like(self.starts)
        find_clocks(np.frombuffer(self.data, np.uint8), self.starts, self.ends, middle)
        return replace(self, ends=middle), replace(self, starts=middle)


@dataclass(frozen=True, eq=False)
class Table:
    """Without a header, columns are named by their number from 1. `ragged` rows have unplaced gaps."""

    columns: list[Column]
    lines: Array
    titles: list[str]
    has_header: bool
    ragged: Array

    @cached_property
    def stamps(self) -> dict[bool | None, Any]:
        """Its times by the order of day and month, kept for the next variable."""
        return {}

    def find(self, *names: str) -> Column | None:
        return next(
            (column for name in names for column in self.columns if column.words == words(name)), None
        )

    def named(self, pattern: re.Pattern[str]) -> list[Column]:
        return [column for column in self.columns if pattern.search(column.words)]

    def take(self, rows: Array) -> "Table":
        if rows.all():
            return self
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], ragged=self.ragged[rows])

    def of_station(self, rows: Array) -> "Table":
        """The rows with these numbers, which share the work of parsing with the other stations' rows."""
        columns = [replace(column.take(rows), origin=(column, rows)) for column in self.columns]
        return Table(columns, self.lines[rows], list(self.titles), self.has_header, self.ragged[rows])

    def refuse(self, rows: Any, problem: Callable[[int], str]) -> None:
        """Raise for the first of the marked rows, if there is one."""
        if rows.any():
            row = int(np.argmax(rows))
            raise InputError(f"line {self.lines[row]}: {problem(row)}")
