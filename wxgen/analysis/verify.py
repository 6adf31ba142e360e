"""`verify`: an ensemble against the exact laws of its model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from wxgen import _options
from wxgen._arrays import Array
from wxgen._errors import InputError
from wxgen.analysis.checks import (
    EDGES,
    WINDOWS,
    Prediction,
    p_values,
    predict,
    statistics_of,
    variance_inflation,
)
from wxgen.analysis.pulses import storm_statistics
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.blocks import Origin, stream
from wxgen.ensemble.opening import EnsembleArgument, Members, as_dataset, scenarios_of
from wxgen.ensemble.periods import by_month, by_year
from wxgen.ensemble.provenance import ModelArgument
from wxgen.kernels.stream import STREAM_VERSION
from wxgen.model import Model

_INVALID = "months hold missing, negative or infinite values"
_UNEXPLAINED = "months hold rain that is not that of the seed's storms"


@dataclass(frozen=True, repr=False)
class Verification:
    """The outcome of `verify`.

    `table` has a row for each statistic and window, with the largest gap between the simulated and exact
    CDFs, and a p-value that already allows for all of the checks. `curves` holds those CDFs. `faults`
    names anything wrong that needs no statistics.
    """

    table: pd.DataFrame
    curves: pd.DataFrame
    years: int
    false_alarm: float
    faults: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.faults and bool(self.table.passed.all())

    @property
    def p_value(self) -> float:
        """The chance, at most, that the model gives an ensemble as far from its laws as this one."""
        return float(self.table.p_value.min())

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        scope = f"{len(self.table)} checks on {self.years:,} years"
        rate = f"A right ensemble fails at most {100 * self.false_alarm:g}% of the time."
        if self.passed:
            return f"Verification passed: {scope} agree with the exact laws. {rate}"
        failed = self.table[~self.table.passed].sort_values(["p_value", "gap"], ascending=[True, False])
        lines = [f"Verification FAILED: {len(failed)} of {scope} disagree with the exact laws. {rate}"]
        lines += [f"  {fault}" for fault in self.faults]
        lines += [
            f"  {', '.join(map(str, row.Index))}: the CDF is off by {row.gap:.4f} (p = {row.p_value:.1e})"
            for row in failed.head(5).itertuples()
        ]
        return "\n".join(lines)


def verify(
    ensemble: EnsembleArgument,
    *,
    model: ModelArgument | None = None,
    false_alarm: float = 0.001,
    progress: bool | None = None,
) -> Verification:
    """Check an ensemble, or its file, against exact laws, reading it chunk by chunk.

    The total, largest event and number of events are checked for each month and for the year.

    Parameters
    ----------
    model
        The laws to check against. Defaults to the models stored in the ensemble.
    false_alarm
        The chance, at most, that an ensemble which does follow the model fails any of the checks.

    Examples
    --------
    >>> import wxgen
    >>> wxgen.verify(wxgen.simulate(wxgen.example("boston"), years=500, seed=1)).passed
    True
    """
    false_alarm = _options.number("false_alarm", false_alarm, 0, 1, exclusive=True)
    scenarios = scenarios_of(as_dataset(ensemble))
    given: Mapping[Any, Any] = model if isinstance(model, Mapping) else dict.fromkeys(scenarios, model)
    if not set(scenarios) <= set(given):
        raise InputError(
            "model does not name the ensemble's scenarios; give a model for each, or leave it out"
        )
    outcomes = {name: _check(each, given[name], progress) for name, each in scenarios.items()}
    table, curves = (
        getattr(outcomes[None], part)
        if None in outcomes
        else pd.concat({name: getattr(each, part) for name, each in outcomes.items()}, names=["scenario"])
        for part in ("table", "curves")
    )
    table = table.assign(p_value=np.minimum(1, table.p_value * len(table)))
    table["passed"] = table.p_value > false_alarm
    faults = tuple(
        f"{name}: {fault}" if name else fault for name, each in outcomes.items() for fault in each.faults
    )
    return Verification(table, curves, sum(each.years for each in outcomes.values()), false_alarm, faults)


def _predict_all(
    models: tuple[Model, ...], leap_years: bool, _: Array, origin: Origin
) -> dict[str, Prediction]:
    model = models[origin[0]]
    return {statistic: predict(model, statistic, leap_years) for statistic in statistics_of(model)}


@dataclass(frozen=True)
class _Counter:
    """Counts, in one block, the windows at or below each edge of their member's model."""

    axis: Axis
    numbers: Array
    model_of: Array
    edges: dict[str, Array]
    # For storms that last: the seed and models that made the ensemble, and each member's model.
    maker: tuple[int, tuple[Model, ...], Array] | None = None

    def __call__(self, rain: Array, origin: Origin) -> dict[str, Array]:
        rows, axis = (
            slice(origin[0], origin[0] + len(rain)),
            self.axis.part(origin[1], origin[1] + rain.shape[1]),
        )
        months = by_month(rain, axis)
        invalid = ~np.isfinite(months["total"]) | (months["maximum"] < 0)
        if axis.steps_a_day > 1 and not invalid.any() and rain.min() < 0:
            invalid = np.ones(1, bool)
        counts = {_INVALID: invalid.sum()}
        months["wet days"] = months["count"]
        if self.maker:
            in_steps = months["total"]
            months, fallen = self._storms(rows, axis)
            counts[_UNEXPLAINED] = np.sum(~np.isclose(in_steps, fallen, rtol=1e-4, atol=1e-4))
        for statistic, edges in self.edges.items():
            windows = [*np.moveaxis(months[statistic], 2, 0), by_year(statistic, months[statistic])]
            counts[statistic] = np.zeros((len(WINDOWS), EDGES), np.int64)
            for model in np.unique(self.model_of[rows]):
                own = self.model_of[rows] == model
                for window, values in enumerate(windows):
                    ranked = np.sort(values[own], axis=None)
                    counts[statistic][window] += np.searchsorted(ranked, edges[model, window], side="right")
        return counts

    def _storms(self, rows: slice, axis: Axis) -> tuple[dict[str, Array], Array]:
        assert self.maker
        seed, models, model_of = self.maker
        numbers = self.numbers[rows]
        shape = (len(numbers), len(axis.years), 12)
        arrived, fallen = {statistic: np.empty(shape) for statistic in self.edges}, np.empty(shape)
        for model in np.unique(model_of[rows]):
            own = model_of[rows] == model
            statistics, fallen[own] = storm_statistics(models[model], seed, numbers[own], axis)
            for statistic, values in arrived.items():
                values[own] = statistics[statistic]
        return arrived, fallen


def _maker(members: Members) -> tuple[int, tuple[Model, ...], Array]:
    attrs = members.dataset.attrs
    if "seed" in attrs and attrs.get("stream_version") == STREAM_VERSION:
        models, model_of = members.models()
        if all(model.duration for model in models):
            return int(attrs["seed"]), models, model_of
    raise InputError(
        "storms with durations are verified by listing them again from the seed, and this ensemble does not "
        "record a seed of this random stream for such a model; verify it as wxgen.simulate returned it"
    )


def _check(
    ensemble: xr.Dataset, given: Model | Sequence[Model] | None, progress: bool | None
) -> Verification:
    """One scenario, with p-values that allow only for the edges within each check."""
    members = Members.of(ensemble).whole_years()
    axis, (models, model_of) = members.axis, members.models(given)
    if len({(statistics_of(model), model.duration is None) for model in models}) > 1:
        raise InputError(
            "the members mix kinds of model that are checked differently; verify each kind's members apart"
        )
    maker = _maker(members) if models[0].duration else None
    solve = partial(_predict_all, models, axis.leap_years)
    solved = list(stream(da.arange(len(models), chunks=1), solve, label="Solving", progress=progress))
    predictions = {statistic: [each[statistic] for each in solved] for statistic in solved[0]}
    edges = {
        statistic: np.stack([each.edges for each in by_model]) for statistic, by_model in predictions.items()
    }
    counter = _Counter(axis, members.numbers, model_of, edges, maker)
    counts: dict[str, Array] = {}
    for block in stream(members.rain, counter, label="Verifying", progress=progress):
        counts = {name: counts.get(name, 0) + value for name, value in block.items()}

    years, shares = len(axis.years), np.bincount(model_of) / len(model_of)
    leap_share = axis.size / axis.steps_a_day / years - 365
    inflation = np.max([variance_inflation(model, years) for model in models], axis=0)
    samples = years * len(model_of)
    judged = {
        statistic: _judge(
            counts[statistic], samples, by_model, np.outer(shares, [1 - leap_share, leap_share]), inflation
        )
        for statistic, by_model in predictions.items()
    }
    table, curves = (
        pd.concat({name: pair[part] for name, pair in judged.items()}, names=["statistic"]) for part in (0, 1)
    )
    faults = tuple(f"{counts[fault]:,} {fault}" for fault in (_INVALID, _UNEXPLAINED) if counts.get(fault))
    return Verification(table, curves, samples, 0.0, faults)


def _judge(
    below: Array, samples: int, predictions: list[Prediction], shares: Array, inflation: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row and a curve for each window. `shares` is the sample's make-up by model and leap year."""
    chances = np.einsum("ml,mwlse->wse", shares, np.stack([each.chances for each in predictions]))
    edges = np.tensordot(shares.sum(axis=1), np.stack([each.edges for each in predictions]), 1)
    exact, simulated = chances.mean(axis=1), below / samples
    windows = pd.Index(WINDOWS, name="window")
    smallest = p_values(below, samples, chances, inflation).min(axis=1)
    table = pd.DataFrame({"gap": np.abs(simulated - exact).max(axis=1), "p_value": smallest * EDGES}, windows)
    curves = {"x": edges.ravel(), "exact": exact.ravel(), "simulated": simulated.ravel()}
    return table, pd.DataFrame(curves, windows.repeat(EDGES))
