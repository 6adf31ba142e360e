"""What `verify` asks of the checks that belong to one stage."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from wxgen.common.types import Array
from wxgen.engine.block import Block
from wxgen.ensemble.members import Members
from wxgen.model import Model
from wxgen.verification.predictions import Prediction
from wxgen.verification.reproduction import Provenance


@dataclass(frozen=True)
class Sample:
    """The whole years of one scenario, and one gauge's models to check: `model_of` gives each member's.

    `solved` has each model's laws of rain, if those are to be checked.
    """

    members: Members
    models: tuple[Model, ...]
    model_of: Array
    provenance: Provenance | None
    solved: list[dict[str, Prediction]]


class Findings(NamedTuple):
    """`table` has a `gap` and a `p_value` for each statistic and window, which need not allow for other rows.

    `faults` counts what is wrong beyond doubt, under the words that follow the count.
    """

    table: pd.DataFrame
    curves: pd.DataFrame | None = None
    faults: Mapping[str, int] = {}


class StageChecks(ABC):
    """Made for each sample that holds the stage's `variables`.

    Impossible values, and values that are not the seed's, are found for every variable without these.
    """

    variables: ClassVar[tuple[str, ...]]
    # Whether they hold only if the days themselves came from the model.
    needs_models_days: ClassVar[bool] = True

    @classmethod
    def applies_to(cls, names: Collection[str], sample: Sample) -> bool:
        return set(cls.variables) <= set(names)

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    @abstractmethod
    def counter(self) -> Callable[[Block, slice], Any]:
        """A small callable, which workers run on each block of whole years and its members' positions."""

    @abstractmethod
    def add(self, counted: Any) -> None:
        """Take in what the counter gave. Blocks come in order of time within each group of members."""

    @abstractmethod
    def judge(self, differing: Mapping[str, Array]) -> Findings:
        """`differing` counts, by variable and member, the steps that are not the seed's, if that is known."""
