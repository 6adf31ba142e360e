"""The `[dependence]` table: how the gauges of a network follow each other. Whatever is left out is zero."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from wxgen.common.errors import InputError
from wxgen.model.correlations import CorrelationMatrix, Matrix, SeasonalMatrices
from wxgen.model.part import Part
from wxgen.model.seasonal import within

Fraction = Annotated[float, within(0, 1)]


class WeatherDependence(Part):
    """The correlations of one variable's random scores: those of each day, and those held for a month."""

    daily: Matrix
    monthly: Matrix


class Timing(Part):
    """How far the gauges share their cascades' splits.

    `patterns` has a row for each gauge, and the product of two rows is that pair's correlation. For each
    split, a `strength` below 1 multiplies that, and one from 1 to 2 moves it so much of the way to 1.
    Intervals of more than twice their split's `heavy` depth take `peak_strength`, if it is given.
    """

    patterns: tuple[tuple[Annotated[float, within(-1, 1)], ...], ...]
    strength: tuple[Annotated[float, within(0, 2)], ...]
    peak_strength: tuple[Annotated[float, within(0, 2)], ...] | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if len(set(map(len, self.patterns))) != 1:
            raise InputError("needs patterns with as many numbers in each gauge's row")
        if self.peak_strength is not None and len(self.peak_strength) != len(self.strength):
            raise InputError("needs as many numbers in peak_strength as in strength")
        if (large := np.square(self.patterns).sum(axis=1) > 1 + 1e-9).any():
            raise InputError(
                f"has patterns whose squares sum to more than 1 in row {np.argmax(large) + 1}; scale it down"
            )
        return self


class Dependence(Part):
    """Correlations between gauges, of the normal scores that drive their own models.

    `occurrence` decides wet or dry, and `depth` the amounts: one matrix each, or four from December to
    February on. `fast` and `slow` are for the new levels of wetness. `depth_link` is the correlation of a wet
    day's depth with how far within the rain the gauge lies. `lag` is the share of the gap between a pair's
    daily correlation and 1 that closes over several days, as rain reaches one gauge a day before the other.
    `local_peaks` is the chance that a depth among the gauge's heaviest eighth takes its place among them
    from a draw of its own, as under a thunderstorm.
    """

    depth_link: Fraction = 0.0
    lag: Fraction = 0.0
    local_peaks: Fraction = 0.0
    occurrence: SeasonalMatrices | None = None
    depth: SeasonalMatrices | None = None
    fast: Matrix | None = None
    slow: Matrix | None = None
    tasmax: WeatherDependence | None = None
    tasmin: WeatherDependence | None = None
    pet: WeatherDependence | None = None
    rsds: WeatherDependence | None = None
    hurs: WeatherDependence | None = None
    sfcWind: WeatherDependence | None = None
    timing: Timing | None = None

    def matrices(self) -> Iterator[tuple[str, CorrelationMatrix]]:
        """Each one, with its key."""
        for key, value in self:
            if isinstance(value, WeatherDependence):
                yield from ((f"{key}.{part}", each) for part, each in value)
            elif isinstance(value, tuple | CorrelationMatrix):
                yield from ((key, each) for each in (value if isinstance(value, tuple) else [value]))

    def to_toml(self) -> str:
        """Written directly, since tomlkit would take minutes over the pairs of some hundred gauges."""
        return "\n".join(_table("dependence", self))


def _table(name: str, part: Part) -> Iterator[str]:
    yield f"[{name}]"
    yield from (f"{key} = {_value(each)}" for key, each in part if not isinstance(each, Part | None))
    yield ""
    for key, each in part:
        if isinstance(each, Part):
            yield from _table(f"{name}.{key}", each)


def _value(value: object, indent: str = "") -> str:
    rows = value.rows() if isinstance(value, CorrelationMatrix) else value
    if not isinstance(rows, list | tuple):
        return repr(rows)
    if not rows or isinstance(rows[0], float):
        return repr(list(rows))
    inner = indent + "    "
    return "[\n" + "".join(f"{inner}{_value(row, inner)},\n" for row in rows) + f"{indent}]"
