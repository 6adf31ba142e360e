"""How long a storm lasts, in days."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator
from scipy import special

from wxgen.common import require
from wxgen.common.types import Array
from wxgen.common.year import DAYS
from wxgen.model.part import ParameterError
from wxgen.model.seasonal import Positive, Shape, by_day, within
from wxgen.model.variate import Form, Variate


class Duration(Variate):
    """`correlation` is Spearman's rank correlation with depth, made by a Gaussian copula."""

    kinds: ClassVar[dict[str, Any]] = {}
    mean: Positive
    correlation: Annotated[float, within(-1, 1)] = 0.0

    @property
    def shortest(self) -> int:
        """The days that no storm lasts less than."""
        return 0

    @model_validator(mode="after")
    def _mean_is_possible(self) -> Self:
        if by_day(self.mean).min() < self.shortest or by_day(self.mean).max() > DAYS:
            raise ParameterError([(("mean",), f"is in days, and must be from {self.shortest} to 365")])
        return self


class ExponentialDuration(Duration):
    """Exponential durations of `mean` days."""

    kind: Literal["exponential"] = "exponential"

    def scales(self) -> Array:
        return by_day(self.mean)

    def standard_ppf(self, chance: Array, form: Form) -> Array:
        return -np.log1p(-chance)

    def standard_isf(self, chance: Array, form: Form) -> Array:
        return -np.log(chance)


class NegativeBinomialDuration(Duration):
    """Whole days: `min_days`, plus a negative binomial number of size `shape`, with `mean` in all.

    `min_days` is 1 unless it is given as 0. A storm of no days falls in the step where it arrives.
    """

    stepped: ClassVar[bool] = True
    later_keys: ClassVar[tuple[str, ...]] = ("min_days",)
    kind: Literal["negative-binomial"] = "negative-binomial"
    shape: Shape
    min_days: Annotated[int, BeforeValidator(lambda value: require.whole_number("", value, 0, 1))] | None = (
        None
    )

    @property
    def shortest(self) -> int:
        return 1 if self.min_days is None else self.min_days

    def scales(self) -> Array:
        return np.ones(DAYS)

    def forms(self) -> Array:
        return np.column_stack([by_day(self.mean), by_day(self.shape)])

    def pieces(self, form: Form) -> tuple[Array, Array, Array]:
        mean, size = form
        success = size / (size + mean - self.shortest)
        reach = 16
        while special.betainc(reach, size, 1 - success) > 1e-13:
            reach *= 2
        extra = np.arange(float(reach))
        days = self.shortest + extra
        return np.diff(special.betainc(size, extra + 1, success), prepend=0), days, days
