"""`verify`: an ensemble against the exact laws of its model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

from wxgen.common import require
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.blocks import Origin, stream
from wxgen.ensemble.opening import EnsembleArgument, Members, as_dataset, scenarios_of
from wxgen.ensemble.provenance import ModelArgument
from wxgen.model import Model
from wxgen.verification import extremes
from wxgen.verification.checks import (
    EDGES,
    STATISTICS,
    WINDOWS,
    Prediction,
    mean_p_values,
    p_values,
    predict,
    statistics_of,
    variance_inflation,
)
from wxgen.verification.reproduction import Provenance
from wxgen.verification.tally import Counter, Tally

# What the `gap` of a row means, where it is not that between two CDFs.
_FINDINGS = {
    "mean": "the mean total is off by {:.1%}",
    "deepest day": "{:,.1f} mm is too deep for so many years",
    "longest dry spell": "{:,.0f} days is too long for so many years",
    "longest wet spell": "{:,.0f} days is too long for so many years",
    "repeated years": "{:,.0f} years are copies of others",
}
_WHOLE = "all years"


@dataclass(frozen=True, repr=False)
class Verification:
    """The outcome of `verify`.

    Attributes
    ----------
    table
        A row for each statistic and window, with a `p_value` that already allows for all of the checks.
        `gap` is the largest between the simulated and exact CDFs. For a mean it is the share by which that
        is off, and for an extreme or a repeat, what was found: mm, days or years.
    curves
        The simulated and exact CDFs.
    years
        The number of whole years checked, over all members.
    false_alarm
        The chance, at most, that a right ensemble fails.
    faults
        Anything wrong that needs no statistics.
    reproduced
        Whether the rain, made again from the stored model and seed, is the same to rounding. None if that
        cannot be tried.
    """

    table: pd.DataFrame
    curves: pd.DataFrame
    years: int
    false_alarm: float
    faults: tuple[str, ...] = ()
    reproduced: bool | None = None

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
            again = {
                True: "Made again from its model and seed, the rain is the same.",
                False: "The rain is not that of its stored model and seed.",
                None: "The ensemble does not record enough for this wxgen to make its rain again.",
            }[self.reproduced]
            return f"Verification passed: {scope} agree with the exact laws. {rate}\n{again}"
        failed = self.table[~self.table.passed].sort_values(["p_value", "gap"], ascending=[True, False])
        found = f"{len(failed)} of {scope} disagree" if len(failed) else f"{scope} agree"
        lines = [
            f"Verification FAILED: {found} with the exact laws{'. ' + rate if len(failed) else ', but:'}"
        ]
        lines += [f"  {fault}" for fault in self.faults]
        for row in failed.head(5).itertuples():
            finding = _FINDINGS.get(row.Index[-2], "the CDF is off by {:.4f}").format(row.gap)
            lines.append(f"  {', '.join(map(str, row.Index))}: {finding} (p = {row.p_value:.1e})")
        return "\n".join(lines)


def verify(
    ensemble: EnsembleArgument,
    *,
    model: ModelArgument | None = None,
    false_alarm: float = 0.001,
    progress: bool | None = None,
) -> Verification:
    """Check an ensemble, or its file, against exact laws, and make its rain again from its seed.

    For each month and for the year, the checks are of the total and its mean, the largest event, the number
    of events, and the number of wet days that a dry one follows. Over the whole ensemble, they look for too
    deep a day, too long a spell, and years that repeat others. The ensemble is read chunk by chunk.

    Parameters
    ----------
    model
        The laws to check against. Defaults to the models stored in the ensemble, and then rain that is not
        the seed's fails too.
    false_alarm
        The chance, at most, that an ensemble which does follow the model fails any of the checks.
    progress
        Whether to show a progress bar. By default, only on a terminal.

    Returns
    -------
    Verification

    Examples
    --------
    >>> import wxgen
    >>> wxgen.verify(wxgen.simulate(wxgen.example("boston"), years=500, seed=1)).passed
    True
    """
    false_alarm = require.number("false_alarm", false_alarm, 0, 1, exclusive=True)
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
    tried = {each.reproduced for each in outcomes.values()}
    reproduced = False if False in tried else None if None in tried else True
    years = sum(each.years for each in outcomes.values())
    return Verification(table, curves, years, false_alarm, faults, reproduced)


def _predict_all(
    models: tuple[Model, ...], leap_years: bool, _: Array, origin: Origin
) -> dict[str, Prediction]:
    model = models[origin[0]]
    return {statistic: predict(model, statistic, leap_years) for statistic in statistics_of(model)}


def _check(
    ensemble: xr.Dataset, given: Model | Sequence[Model] | None, progress: bool | None
) -> Verification:
    """One scenario, with p-values that do not yet allow for the number of rows."""
    everything = Members.of(ensemble)
    members, provenance = everything.whole_years(), Provenance.of(everything)
    axis, (models, model_of) = members.axis, members.models(given)
    lasting = np.array([model.duration is not None for model in models])
    _check_listable(provenance, lasting[model_of])
    solve = partial(_predict_all, models, axis.leap_years)
    solved = list(stream(da.arange(len(models), chunks=1), solve, label="Solving", progress=progress))
    unchecked = np.full((len(WINDOWS), EDGES), np.nan)
    edges = {
        statistic: np.stack([each[statistic].edges if statistic in each else unchecked for each in solved])
        for statistic in STATISTICS
        if any(statistic in each for each in solved)
    }
    tally = Tally()
    counter = Counter(axis, model_of, edges, lasting, provenance)
    for block in stream(members.rain, counter, label="Verifying", progress=progress):
        tally.add(block)
    # The laws are for whole years, but the steps before and after those must be sound too.
    first = axis.first - everything.axis.first
    for start, stop in ((0, first), (first + axis.size, everything.axis.size)):
        if stop > start:
            part = replace(counter, axis=everything.axis.part(start, stop))
            for block in stream(
                everything.rain[:, start:stop], part.steps, label="Verifying", progress=False
            ):
                tally.add_steps(block)

    sizes = np.bincount(model_of)
    table, curves = _judge_laws(tally, axis, models, sizes, solved)
    if not lasting.all():
        by_days = [
            (model, int(size)) for model, size in zip(models, sizes, strict=True) if not model.duration
        ]
        table = pd.concat([table, _judge_extremes(tally, axis, by_days)])
    reproduced = None if provenance is None else not tally.differing
    # Members that have lost their numbers were only guessed to be the first ones.
    if not reproduced and "realization" not in ensemble.coords:
        reproduced = None
        if tally.unexplained:
            raise InputError(
                "storms with durations are verified by listing them again, which needs each member's number; "
                "keep the realization coordinate"
            )
    numbers = members.numbers[lasting[model_of]]
    faults = {
        "steps hold missing, negative or infinite values": tally.invalid,
        "steps hold rain that is not that of the seed's storms": tally.unexplained,
        "members have storms whose durations follow another law than the given one": (
            _other_durations(provenance, models, model_of) if provenance else 0
        ),
        "members have the number, and so the storms, of another": len(numbers) - len(np.unique(numbers)),
        "steps differ from the rain that the stored model and seed make. If it was changed on purpose, give "
        "the model (--model) to check it against the laws alone": (
            tally.differing if reproduced is False and given is None and not tally.unexplained else 0
        ),
    }
    found = tuple(f"{count:,} {fault}" for fault, count in faults.items() if count)
    return Verification(table, curves, len(axis.years) * len(model_of), 0.0, found, reproduced)


def _check_listable(provenance: Provenance | None, lasting: Array) -> None:
    """`lasting` marks the members that are to be checked as storms with durations."""
    if lasting.any() and not (
        provenance
        and all(provenance.models[each].duration for each in np.unique(provenance.model_of[lasting]))
    ):
        raise InputError(
            "storms with durations are verified by listing them again from the seed, and this ensemble does "
            "not record a seed of this random stream for such a model; verify it as it was simulated"
        )


def _other_durations(provenance: Provenance, models: Sequence[Model], model_of: Array) -> int:
    """Storms are listed again from the stored model, so their durations are known to follow its law."""
    pairs, counts = np.unique([model_of, provenance.model_of], axis=1, return_counts=True)
    return sum(
        int(count)
        for (given, stored), count in zip(pairs.T, counts, strict=True)
        if models[given].duration not in (None, provenance.models[stored].duration)
    )


def _judge_laws(
    tally: Tally, axis: Axis, models: Sequence[Model], sizes: Array, solved: list[dict[str, Prediction]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row and a curve for each statistic and window. `sizes` counts each model's members."""
    years, windows = len(axis.years), pd.Index(WINDOWS, name="window")
    leap_share = axis.size / axis.steps_a_day / years - 365
    inflations = np.array([variance_inflation(model, years) for model in models])
    rows, curves = {}, {}
    for statistic, below in tally.below.items():
        checked = np.array([statistic in each for each in solved])
        predictions = [each[statistic] for each in solved if statistic in each]
        samples, inflation = years * int(sizes[checked].sum()), inflations[checked].max(axis=0)
        shares = np.outer(sizes[checked] / sizes[checked].sum(), [1 - leap_share, leap_share])
        chances = np.einsum("ml,mwlse->wse", shares, np.stack([each.chances for each in predictions]))
        edges = np.tensordot(shares.sum(axis=1), np.stack([each.edges for each in predictions]), 1)
        exact, simulated = chances.mean(axis=1), below / samples
        smallest = p_values(below, samples, chances, inflation).min(axis=1)
        rows[statistic] = np.abs(simulated - exact).max(axis=1), smallest * EDGES
        if statistic == "total":
            rows["mean"] = mean_p_values(below, samples, chances, edges, inflation)
        points = {"x": edges.ravel(), "exact": exact.ravel(), "simulated": simulated.ravel()}
        curves[statistic] = pd.DataFrame(points, windows.repeat(EDGES))
    tables = {name: pd.DataFrame({"gap": gap, "p_value": p}, windows) for name, (gap, p) in rows.items()}
    return pd.concat(tables, names=["statistic"]), pd.concat(curves, names=["statistic"])


def _judge_extremes(tally: Tally, axis: Axis, models: list[tuple[Model, int]]) -> pd.DataFrame:
    """The rows for the whole ensemble, from each model and its number of members."""
    years, deeper, longer = len(axis.years), 0.0, np.zeros(2)
    for model, members in models:
        deeper += members * years * extremes.deeper_days(model, tally.deepest) if deeper < 1 else 0
        if longer.min() < 1:
            longer += extremes.longer_spells(model, tally.longest, members, years, axis.leap_years)
    rows = {
        "deepest day": (tally.deepest, deeper),
        "longest dry spell": (tally.longest[0], longer[0]),
        "longest wet spell": (tally.longest[1], longer[1]),
        "repeated years": extremes.repeated_years(
            np.concatenate(tally.checksums), np.concatenate(tally.wet_days), [model for model, _ in models]
        ),
    }
    index = pd.MultiIndex.from_product([list(rows), [_WHOLE]], names=["statistic", "window"])
    return pd.DataFrame(list(rows.values()), index, ["gap", "p_value"], float)
