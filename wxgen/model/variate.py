"""What depths and durations have in common: each is `offset + scale * standard variate`."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.year import DAYS
from wxgen.kernels import quantiles
from wxgen.model.part import Kind

Form = tuple[float, ...]

_MOST_CLASSES = 2**25


class Variate(Kind):
    """A day's `form` holds the parameters, other than scale, that its standard variate depends on.

    Tables are built for each form and multiplied by the scale, which keeps them few and in cache.
    """

    stepped: ClassVar[bool] = False

    @property
    def offset(self) -> float:
        return 0.0

    @abstractmethod
    def scales(self) -> Array:
        """The scale on each day."""

    def forms(self) -> Array:
        """The form on each day, as rows."""
        return np.empty((DAYS, 0))

    def standard_ppf(self, chance: Array, form: Form) -> Array:
        """The value with this chance below it. A smooth law supplies it."""
        raise NotImplementedError

    def standard_isf(self, chance: Array, form: Form) -> Array:
        """The value with this chance above it."""
        return self.standard_ppf(1 - chance, form)

    def pieces(self, form: Form) -> tuple[Array, Array, Array]:
        """The chance, lower end and upper end of classes within which the law is uniform.

        A stepped law supplies its own, which are exact. A smooth law is cut finely, evenly in logit.
        """
        chances = 1 / (1 + np.exp(-np.sinh(np.linspace(-4, 4, 4001))))
        ends = self.standard_ppf(chances, form)
        return np.diff(chances) / (chances[-1] - chances[0]), ends[:-1], ends[1:]

    def tables(self, forms: Sequence[Form]) -> quantiles.Tables:
        if self.stepped:
            pieces = []
            for form in forms:
                pieces.append(self.pieces(form))
                if len(pieces[-1][0]) * len(forms) > _MOST_CLASSES:
                    raise InputError(
                        f"the {self.kind} law needs tables of more than {_MOST_CLASSES:,} classes; give its "
                        "parameters by month, or shorten its tail"
                    )
            return quantiles.stepped_tables(pieces)
        return quantiles.smooth_tables(
            [(partial(self.standard_ppf, form=form), partial(self.standard_isf, form=form)) for form in forms]
        )
