"""How long a storm lasts, in days."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy import special

from wxgen._arrays import Array
from wxgen._year import DAYS
from wxgen.model.part import ParameterError
from wxgen.model.seasonal import Positive, Shape, by_day, within
from wxgen.model.variate import Form, Variate


class Duration(Variate):
    """`correlation` is Spearman's rank correlation with depth, made by a Gaussian copula."""

    kinds: ClassVar[dict[str, Any]] = {}
    shortest_mean: ClassVar[float] = 0.0
    mean: Positive
    correlation: Annotated[float, within(-1, 1)] = 0.0

    @model_validator(mode="after")
    def _mean_is_possible(self) -> Self:
        if by_day(self.mean).min() < self.shortest_mean or by_day(self.mean).max() > DAYS:
            raise ParameterError([(("mean",), f"is in days, and must be from {self.shortest_mean:g} to 365")])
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
    """Whole days: one, plus a negative binomial number of size `shape`, with `mean` in all."""

    stepped: ClassVar[bool] = True
    shortest_mean: ClassVar[float] = 1.0
    kind: Literal["negative-binomial"] = "negative-binomial"
    shape: Shape

    def scales(self) -> Array:
        return np.ones(DAYS)

    def forms(self) -> Array:
        return np.column_stack([by_day(self.mean), by_day(self.shape)])

    def pieces(self, form: Form) -> tuple[Array, Array, Array]:
        mean, size = form
        success = size / (size + mean - 1)
        reach = 16
        while special.betainc(reach, size, 1 - success) > 1e-13:
            reach *= 2
        days = np.arange(1.0, reach + 1)
        return np.diff(special.betainc(size, days, success), prepend=0), days, days
