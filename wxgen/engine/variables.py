"""The table of variables. Writers, summaries, checks and exports take what they need of one from here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wxgen.common.types import Array
from wxgen.common.weather import RAIN, WEATHER, Quantity
from wxgen.engine.periods import describe_between, reduce_between


class Summary(NamedTuple):
    """One variable of a summary, which holds the `statistic` that its parent's `reduce` gives."""

    name: str
    statistic: str
    dtype: type
    attrs: Mapping[str, str]


@dataclass(frozen=True)
class Variable:
    """`word` names it in messages and in the names of files, and `attrs` are its CF attributes.

    No value can be outside `lowest` to `highest`. `reduce(values, edges)` takes (series, step), and gives
    statistics of the steps between consecutive edges.
    """

    word: str
    attrs: Mapping[str, str]
    lowest: float
    reduce: Callable[[Array, Array], Mapping[str, Array]]
    summaries: tuple[Summary, ...]
    highest: float = float(np.finfo(np.float32).max)

    @property
    def units(self) -> str:
        return self.attrs["units"]

    @property
    def accumulates(self) -> bool:
        """Whether it is an amount in each step, whose totals matter."""
        return self.attrs.get("cell_methods") == "time: sum"


def _weather_variable(name: str, quantity: Quantity) -> Variable:
    statistics = ("total", "maximum") if quantity.statistic == "sum" else ("mean", "minimum", "maximum")
    summaries = tuple(
        Summary(
            f"{name}_{each}",
            each,
            np.float32,
            {"long_name": f"{each} of daily {quantity.long_name}", "units": quantity.units},
        )
        for each in statistics
    )
    return Variable(name, quantity.attrs, quantity.lowest, describe_between, summaries, quantity.highest)


VARIABLES = {
    RAIN: Variable(
        word="rain",
        attrs={
            "standard_name": "lwe_thickness_of_precipitation_amount",
            "long_name": "rain in the step",
            "units": "mm",
            "cell_methods": "time: sum",
        },
        lowest=0.0,
        reduce=reduce_between,
        summaries=(
            Summary("total", "total", np.float32, {"long_name": "total rain", "units": "mm"}),
            Summary(
                "maximum", "maximum", np.float32, {"long_name": "largest rain in one step", "units": "mm"}
            ),
            Summary("wet_steps", "count", np.int32, {"long_name": "number of steps with rain", "units": "1"}),
        ),
    ),
    **{name: _weather_variable(name, quantity) for name, quantity in WEATHER.items()},
}
