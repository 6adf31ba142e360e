"""What every format hands to the quality step."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from wxgen._arrays import Array


class Status(IntEnum):
    """What the file says of a value, beyond its number."""

    MEASURED = 0
    TRACE = 1
    PRESUMED_DRY = 2
    FAILED = 3
    ACCUMULATED = 4


@dataclass(frozen=True)
class Options:
    units: str | None = None
    column: str | None = None
    station: str | None = None
    missing: tuple[float | str, ...] = ()
    day_first: bool | None = None
    drop_suspect: bool = False


@dataclass
class Readings:
    """Rows as the file has them: in any order, with gaps and repeats, and in its own units.

    `stamps` are datetime64[s] and mark the start of a step. `spans` counts the steps that an accumulated
    value covers, ending with its own. `lines` are for messages.
    """

    format: str
    stamps: Array
    values: Array
    status: Array
    lines: Array
    spans: Array | None = None
    units: str | None = None
    units_basis: str = ""
    step_seconds: int | None = None
    site: dict[str, Any] = field(default_factory=dict)
