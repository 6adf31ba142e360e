"""`verify`: an ensemble against the exact laws of its model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wxgen.common import defaults, require
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.weather import RAIN, WEATHER
from wxgen.common.year import MONTH_NAMES
from wxgen.engine.block import Block
from wxgen.engine.pipeline import variables_of
from wxgen.engine.variables import VARIABLES, Variable
from wxgen.ensemble.days import parts_of
from wxgen.ensemble.members import Members, scenarios_of, variables_in
from wxgen.ensemble.opening import EnsembleArgument, as_dataset
from wxgen.ensemble.provenance import DISAGGREGATED, ModelArgument
from wxgen.model import Model
from wxgen.model.model import with_offered_weather
from wxgen.verification.cascade import SPLITS, CascadeChecks
from wxgen.verification.rain import RainChecks
from wxgen.verification.reproduction import Provenance
from wxgen.verification.scores import EVERY_DAY
from wxgen.verification.stage_checks import Sample, StageChecks
from wxgen.verification.weather import WeatherChecks

CHECKS: list[type[StageChecks]] = [RainChecks, WeatherChecks, CascadeChecks]

# What the `gap` of a row means, where it is not that between two CDFs.
_FINDINGS = {
    "mean": "the mean total is off by {:.1%}",
    "deepest day": "{:,.1f} mm is too deep for so many years",
    "longest dry spell": "{:,.0f} days is too long for so many years",
    "longest wet spell": "{:,.0f} days is too long for so many years",
    "repeated years": "{:,.0f} years are copies of others",
}
_NOT_THE_SEEDS = (
    "steps differ from those that the stored model and seed make. If they were changed on purpose, give the "
    "model (--model) to check them against the laws alone"
)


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
        Whether the weather, made again from the stored model and seed, is the same to rounding. None if that
        cannot be tried.
    variables
        Those that were checked.
    """

    table: pd.DataFrame
    curves: pd.DataFrame
    years: int
    false_alarm: float
    faults: tuple[str, ...] = ()
    reproduced: bool | None = None
    variables: tuple[str, ...] = (RAIN,)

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
            subject = "rain" if self.variables == (RAIN,) else "weather"
            again = {
                True: f"Made again from its model and seed, the {subject} is the same.",
                False: f"The {subject} is not that of its stored model and seed.",
                None: f"The ensemble does not record enough for this wxgen to make its {subject} again.",
            }[self.reproduced]
            return f"Verification passed: {scope} agree with the exact laws. {rate}\n{again}"
        failed = self.table[~self.table.passed].sort_values(["p_value", "gap"], ascending=[True, False])
        found = f"{len(failed)} of {scope} disagree" if len(failed) else f"{scope} agree"
        lines = [
            f"Verification FAILED: {found} with the exact laws{'. ' + rate if len(failed) else ', but:'}"
        ]
        lines += [f"  {fault}" for fault in self.faults]
        for row in failed.head(5).itertuples():
            finding = _finding(*row.Index[-2:]).format(row.gap)
            lines.append(f"  {', '.join(map(str, row.Index))}: {finding} (p = {row.p_value:.1e})")
        return "\n".join(lines)


def _finding(statistic: str, window: str) -> str:
    if statistic.startswith(SPLITS):
        return "their share is off by {:.4f}"
    if window == EVERY_DAY:
        return "{:,.0f} days are not what its formula or its table gives"
    if statistic in WEATHER and window not in MONTH_NAMES:
        return "the share of pairs on the same side of normal is off by {:.4f}"
    return _FINDINGS.get(statistic, "the CDF is off by {:.4f}")


def verify(
    ensemble: EnsembleArgument,
    *,
    model: ModelArgument | None = None,
    false_alarm: float = defaults.FALSE_ALARM,
    progress: bool | None = None,
) -> Verification:
    """Check an ensemble, or its file, against exact laws, and make its rain again from its seed.

    For each month and for the year, the checks are of the total and its mean, the largest event, the number
    of events, and the number of wet days that a dry one follows. Over the whole ensemble, they look for too
    deep a day, too long a spell, and years that repeat others. Each other variable is checked, given the
    rain, for its distribution on dry and wet days in each month, its memory, its correlations and its limits.
    A cascade's splits are checked against their chances; of `disaggregate`'s output, only those are.
    The ensemble is read chunk by chunk.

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
    outcomes = {name: _check_parts(each, given[name], progress) for name, each in scenarios.items()}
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
    reproduced = _all_reproduced(outcomes.values())
    years = sum(each.years for each in outcomes.values())
    return Verification(
        table, curves, years, false_alarm, faults, reproduced, next(iter(outcomes.values())).variables
    )


def _check_parts(
    ensemble: xr.Dataset, given: Model | Sequence[Model] | None, progress: bool | None
) -> Verification:
    """The rain, and any weather that stays daily beside it."""
    parts = parts_of(ensemble)[: 1 if DISAGGREGATED in ensemble.attrs else None]
    rain, *others = (_check(part, given, progress) for part in parts)
    if not others:
        return rain
    [daily] = others
    return replace(
        rain,
        table=pd.concat([rain.table, daily.table]),
        faults=rain.faults + daily.faults,
        reproduced=_all_reproduced([rain, daily]),
        variables=rain.variables + daily.variables,
    )


def _all_reproduced(outcomes: Iterable[Verification]) -> bool | None:
    tried = {each.reproduced for each in outcomes}
    return False if False in tried else None if None in tried else True


def _check(
    ensemble: xr.Dataset, given: Model | Sequence[Model] | None, progress: bool | None
) -> Verification:
    """One scenario, with p-values that do not yet allow for the number of rows."""
    present = variables_in(ensemble)
    models, model_of = Members.of(ensemble, present[:1]).whole_years().models(given)
    if set(present) & set(WEATHER) and given is not None:
        models = tuple(map(with_offered_weather, models))
    # A variable that the models do not make is the user's own, whatever its name.
    names = [name for name in variables_of(models) if name in present]
    everything = Members.of(ensemble, names or present[:1])
    members, provenance = everything.whole_years(), Provenance.of(everything)
    sample = Sample(members, models, model_of, provenance, progress)
    given_days = DISAGGREGATED in ensemble.attrs
    checks = [
        each(sample)
        for each in CHECKS
        if each.applies_to(names, sample) and not (given_days and each.needs_models_days)
    ]
    if not checks:
        raise InputError(f"there are no checks of {', '.join(present)} alone; give the whole ensemble")
    if given_days:  # A day that was missing is no fault, and has no splits.
        everything = replace(
            everything, arrays={name: each.map_blocks(_known) for name, each in everything.arrays.items()}
        )
        sample = replace(sample, members=everything.whole_years())
    invalid, differing = _read(everything, sample, checks)
    findings = [each.judge(differing) for each in checks]
    if not any(len(each.table) for each in findings):
        raise InputError(
            "there is nothing to check: the days have no rain, or the step shows none of their splits"
        )

    changed = sum(int(each.sum()) for each in differing.values())
    reproduced = None if provenance is None else not changed
    # Members that have lost their numbers were only guessed to be the first ones.
    if not reproduced and "realization" not in ensemble.coords:
        reproduced = None
    faults = {
        **{_impossible(name): count for name, count in invalid.items()},
        **{fault: count for each in findings for fault, count in each.faults.items()},
        _NOT_THE_SEEDS: changed if reproduced is False and given is None else 0,
    }
    curves = [each.curves for each in findings if each.curves is not None]
    return Verification(
        table=pd.concat([each.table for each in findings]),
        curves=pd.concat(curves) if curves else pd.DataFrame(),
        years=len(members.axis.years) * len(members.numbers),
        false_alarm=0.0,
        faults=tuple(f"{count:,} {fault}" for fault, count in faults.items() if count),
        reproduced=reproduced,
        variables=tuple(names),
    )


def _known(rain: Array) -> Array:
    return np.where(np.isnan(rain), 0, rain)


def _impossible(name: str) -> str:
    lowest = VARIABLES[name].lowest
    if name in WEATHER:
        quantity = WEATHER[name]
        return f"days of {name} are missing, or outside {lowest:g} to {quantity.highest:g} {quantity.units}"
    return f"steps of {name} hold missing, {'negative' if lowest == 0 else 'too low'} or infinite values"


def _read(
    everything: Members, sample: Sample, checks: list[StageChecks]
) -> tuple[dict[str, int], dict[str, Array]]:
    """Feed the checks. Count each variable's impossible steps, and each member's that are not the seed's."""
    whole, provenance = sample.members, sample.provenance
    made_again = provenance.variables if provenance else ()
    invalid, differing = (
        np.zeros(len(whole.arrays), int),
        np.zeros((len(made_again), len(whole.numbers)), int),
    )
    # The laws are for whole years, but the steps before and after those must be sound too.
    start = whole.axis.first - everything.axis.first
    ends = everything.select(stop=start), everything.select(start=start + whole.axis.size)
    for part, fed in ((whole, checks), *((end, []) for end in ends if end.axis.size)):
        examine = partial(_examine, provenance, [each.counter() for each in fed])
        for rows, impossible, changed, counted in part.stream(
            examine, label="Verifying", progress=sample.progress
        ):
            invalid += impossible
            differing[:, rows] += changed
            for each, own in zip(fed, counted, strict=True):
                each.add(own)
    return dict(zip(whole.arrays, invalid.tolist(), strict=True)), dict(
        zip(made_again, differing, strict=True)
    )


def _examine(
    provenance: Provenance | None, counters: list[Callable[[Block, slice], Any]], block: Block, rows: slice
) -> tuple[slice, list[int], Array | int, list[Any]]:
    impossible = [_count_impossible(values, VARIABLES[name]) for name, values in block.arrays.items()]
    changed = provenance.differing_steps(block, rows) if provenance else 0
    return rows, impossible, changed, [counter(block, rows) for counter in counters]


def _count_impossible(values: Array, variable: Variable) -> int:
    # NaN fails both comparisons.
    if not values.size or (values.min() >= variable.lowest and values.max() <= variable.highest):
        return 0
    return int(np.sum(~((values >= variable.lowest) & (values <= variable.highest))))
