"""What is to be exported, and what a target must say about itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wxgen.common import require
from wxgen.common.errors import InputError
from wxgen.common.weather import RAIN
from wxgen.engine.axis import Axis, format_step
from wxgen.engine.variables import VARIABLES
from wxgen.ensemble.members import Members
from wxgen.ensemble.stations import stations_in, stored_gauges
from wxgen.exports.names import plain
from wxgen.model import Model

PASTE_FILE = "paste.txt"


class Site(NamedTuple):
    """Where a member's rain falls. The targets have no code for unknown, so that is 0."""

    latitude: float = 0.0
    longitude: float = 0.0
    elevation: float = 0.0

    @classmethod
    def of(cls, model: Model) -> "Site":
        return cls.at(model.latitude or 0.0, model.longitude or 0.0, model.elevation or 0.0)

    @classmethod
    def at(cls, latitude: float = 0.0, longitude: float = 0.0, elevation: float = 0.0) -> "Site":
        return cls(latitude, longitude - 360 if longitude > 180 else longitude, elevation)


@dataclass(frozen=True)
class Job:
    """The chosen members of one scenario. `rows` are their positions in `source`."""

    source: Members
    rows: list[int]
    scenario: str | None
    progress: bool | None

    @classmethod
    def of(
        cls, source: Members, wanted: list[int] | None, scenario: str | None, progress: bool | None
    ) -> "Job":
        numbers = source.numbers
        if numbers.dtype.kind not in "iu" or numbers.min() < 0 or len(np.unique(numbers)) < len(numbers):
            raise InputError(
                "members are named by their realization numbers, which must be distinct whole numbers; "
                "renumber them with .assign_coords(realization=range(...))"
            )
        rows = {number: row for row, number in enumerate(numbers.tolist())}
        for number in wanted or ():
            if number not in rows:
                raise InputError(
                    f"there is no member {number}; choose among the ensemble's {len(rows):,}, "
                    f"which are numbered from {min(rows)} to {max(rows)}"
                )
        return cls(source, [rows[number] for number in wanted or rows], scenario, progress)

    @cached_property
    def members(self) -> Members:
        if self.rows == list(range(len(self.source.numbers))):
            return self.source
        return self.source.select(self.rows)

    @property
    def contents(self) -> str:
        """What a table of its variables holds."""
        units = ", ".join(f"{name} in {VARIABLES[name].units}" for name in self.variables)
        subject = "Depths in mm" if self.variables == [RAIN] else f"Values of {units}"
        return f"{subject} for the step that starts at each time, in the {self.axis.calendar} calendar."

    @property
    def variables(self) -> list[str]:
        return list(self.source.arrays)

    @property
    def axis(self) -> Axis:
        return self.source.axis

    @cached_property
    def names(self) -> list[str]:
        """Padded so that they sort by number, and are the same whichever members are chosen."""
        width = max(4, len(str(self.source.numbers.max())))
        return [f"member_{number:0{width}}" for number in self.members.numbers.tolist()]

    @property
    def decimals(self) -> int:
        return 4 if self.axis.steps_a_day == 1 else 6

    @cached_property
    def title(self) -> str:
        attrs = self.source.dataset.attrs
        parts = [f"wxgen {plain(attrs.get('title', 'rain'))}"]
        parts += [f"station {plain(name)}" for name in stations_in(self.source.dataset)]
        if self.scenario is not None:
            parts.append(f"scenario {plain(self.scenario)}")
        if "seed" in attrs:
            parts.append(f"seed {plain(attrs['seed'])}")
        return " - ".join(parts)

    @cached_property
    def sites(self) -> list[Site]:
        if stations_in(dataset := self.source.dataset):  # They may have been renamed, or moved.
            known = {key: float(dataset[key]) for key in Site._fields if key in dataset.coords}
            return [Site.at(**{key: value for key, value in known.items() if np.isfinite(value)})] * len(
                self.rows
            )
        if not stored_gauges(self.source.dataset, first=1):
            return [Site()] * len(self.rows)
        models, positions = self.source.gauges(), self.source.models()[1]
        return [Site.of(models[position]) for position in positions[self.rows]]

    def need_leap_days(self, program: str) -> None:
        if not self.axis.leap_years:
            raise InputError(
                f"{program} needs 29 February, and the ensemble's calendar is noleap; "
                'simulate with calendar="standard"'
            )

    def need_days(self, program: str) -> None:
        if self.axis.steps_a_day > 1:
            raise InputError(
                f"the {program} export is daily, and the ensemble's step is "
                f'{format_step(self.axis.steps_a_day)}; simulate with step="1D"'
            )

    def need_years(self, program: str, first: int, last: int) -> None:
        years = self.axis.years
        if years[0] < first or years[-1] > last:
            raise InputError(
                f"{program} takes the years {first} to {last}, and the ensemble runs from {years[0]} to "
                f"{years[-1]}; simulate more members of fewer years, or change start_year"
            )


def member_numbers(members: int | Iterable[int] | None) -> list[int] | None:
    """The numbers asked for, once each and in the order given."""
    if members is None:
        return None
    given: Any = members
    if hasattr(given, "ndim"):
        given = np.atleast_1d(given).tolist()
    elif isinstance(given, str | bytes) or not isinstance(given, Iterable):
        given = [given]
    numbers = [require.whole_number("each of members", number, 0) for number in given]
    if not numbers:
        raise InputError("members is empty; give some realization numbers, or leave it out for all")
    return list(dict.fromkeys(numbers))


@dataclass(frozen=True)
class Target:
    """A format. `dry_bytes` and `wet_bytes` are about the disk that a step takes, scratch included."""

    files: Callable[[Job], list[str]]
    write: Callable[[Job, Path], None]
    paste: Callable[[Job], list[str]]
    dry_bytes: float
    wet_bytes: float
    check: Callable[[Job], None] = lambda job: None
    # The variables that the format has a place for. None is any.
    variables: tuple[str, ...] | None = (RAIN,)
