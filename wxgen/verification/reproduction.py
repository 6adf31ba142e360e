"""Making an ensemble's rain again from the model and seed that it records."""

from dataclasses import dataclass
from functools import partial
from numbers import Integral

import dask.array as da
import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.engine import check_simulable
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.blocks import Origin, stream
from wxgen.ensemble.opening import Members
from wxgen.ensemble.simulate import make_rain
from wxgen.kernels.stream import STREAM_VERSION
from wxgen.model import Model

# As a share and in mm. Machines and library versions round the quantile tables differently, by far less.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Provenance:
    """What made some members: their `numbers`, and for each the position in `models` of its own."""

    seed: int
    models: tuple[Model, ...]
    model_of: Array
    numbers: Array

    @classmethod
    def of(cls, members: Members) -> "Provenance | None":
        """None if the ensemble does not record enough, or if this wxgen could not have made it."""
        seed, numbers = members.dataset.attrs.get("seed"), members.numbers
        if not isinstance(seed, Integral) or members.dataset.attrs.get("stream_version") != STREAM_VERSION:
            return None
        if int(seed) < 0 or numbers.dtype.kind not in "iuf" or (numbers % 1 != 0).any() or numbers.min() < 0:
            return None
        try:
            models, model_of = members.models()
            for model in models:
                check_simulable(model, members.axis.steps_a_day)
        except InputError:
            return None
        return cls(int(seed), models, model_of, numbers)

    def differing_steps(self, rain: Array, rows: slice, axis: Axis) -> Array:
        """For each of these rows, the number of its steps that are not the seed's, beyond rounding."""
        again = make_rain(self.models, self.model_of[rows], self.numbers[rows], axis, self.seed)
        counts = np.zeros(len(rain), np.int64)
        for row in np.flatnonzero((rain != again).any(axis=1)):
            counts[row] = np.sum(~np.isclose(rain[row], again[row], rtol=_ROUNDING, atol=_ROUNDING))
        return counts

    def count_differing(self, rain: da.Array, axis: Axis) -> int:
        """The number of steps, over all the members, that are not the seed's."""
        return sum(stream(rain, partial(self._in_block, axis), label="Reproducing", progress=False))

    def _in_block(self, axis: Axis, rain: Array, origin: Origin) -> int:
        rows, part = slice(origin[0], origin[0] + len(rain)), axis.part(origin[1], origin[1] + rain.shape[1])
        return int(self.differing_steps(rain, rows, part).sum()) if rain.size else 0
