"""`compare`: is the record one that the ensemble could have produced?"""

import warnings
from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from wxgen.common import require
from wxgen.common.errors import DataWarning, InputError, as_sentence, warn
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.comparison.rain import fitted_rows, measure
from wxgen.comparison.stretches import STRETCHES, Stretches, spread_over
from wxgen.comparison.subdaily import SubdailyYears, common_steps, is_tuned
from wxgen.comparison.weather import Series, is_fitted, measure_weather, repeating_in, weather_in_years
from wxgen.comparison.years import Years, in_years
from wxgen.engine.axis import format_step
from wxgen.ensemble.days import with_daily_rain
from wxgen.ensemble.members import Members, variables_in
from wxgen.ensemble.opening import EnsembleArgument, as_dataset
from wxgen.ensemble.simulate import simulate
from wxgen.ensemble.stations import stored_gauges
from wxgen.records.station import WeatherArgument, as_station
from wxgen.verification.reproduction import Provenance

Measures = dict[tuple[str, str], float]


def _table(observed: Measures, samples: Iterable[Measures], coverage: float) -> pd.DataFrame:
    found = pd.DataFrame(samples)
    low, high = (found.quantile(chance).to_numpy() for chance in ((1 - coverage) / 2, (1 + coverage) / 2))
    table = pd.DataFrame(
        {"observed": pd.Series(observed), "simulated": found.mean().to_numpy(), "low": low, "high": high}
    )
    table = table.rename_axis(["statistic", "units"]).reset_index("units")
    slack = 1e-6 * table.observed.abs()
    table["outside"] = (table.observed < table.low - slack) | (table.observed > table.high + slack)
    return table.assign(fitted=False)[["observed", "simulated", "low", "high", "outside", "fitted", "units"]]


def tabulate(observed: Years, stretches: list[Years], ensemble: xr.Dataset, coverage: float) -> pd.DataFrame:
    table = _table(measure(observed), map(measure, stretches), coverage)
    return table.assign(fitted=table.index.isin(fitted_rows(stored_gauges(ensemble, first=1))))


def tabulate_subdaily(
    observed: SubdailyYears, made: SubdailyYears, ensemble: xr.Dataset, coverage: float
) -> pd.DataFrame:
    table = _table(observed.measure(), (each.measure() for each in made.stretches(len(observed))), coverage)
    cascade = any(model.subdaily for model in stored_gauges(ensemble, first=1))
    return table.assign(fitted=[cascade and is_tuned(row) for row in table.index])


def tabulate_weather(
    observed: dict[str, Array], stretches: Stretches, ensemble: xr.Dataset, coverage: float
) -> pd.DataFrame:
    """`observed` has the rain and each variable to compare, as (year, 365)."""
    models = stored_gauges(ensemble, first=1)
    hot = Series(observed["tasmax"]).hot_threshold() if "tasmax" in observed else None
    measured = partial(measure_weather, hot=hot, repeating=repeating_in(models))
    table = _table(measured(observed), map(measured, stretches.like_weather(observed)), coverage)
    for name in set(repeating_in(models)) & set(observed):
        # It has no range but that which leap years give it, so it is held to 1% of its largest month.
        own = table[table.index.str.startswith(name)]
        table.loc[own.index, "outside"] = (
            own.observed - own.simulated
        ).abs() > 0.01 * own.observed.abs().max()
    tables = models[0].weather.tables if models and models[0].weather else {}
    estimated = [name for name, table in tables.items() if not table.inputs]
    return table.assign(fitted=[row.split()[0] in estimated and is_fitted(row) for row in table.index])


def compare(ensemble: EnsembleArgument, record: WeatherArgument, *, coverage: float = 0.95) -> pd.DataFrame:
    """A table of statistics, `observed` in the record and `simulated` in the ensemble.

    The ensemble is cut into 200 stretches with the record's length and gaps, each from one model.
    `simulated` is their mean, `low` to `high` holds `coverage` of them, and `outside` marks where the record
    falls beyond that. `fitted` marks the statistics that `fit` aims at for this kind of model: the others
    are the real test.
    Wet days have 1 mm or more. Maxima and longest spells are means over years.

    An ensemble under twice the record's length is refused, unless its rain is that of its stored model and
    seed. A longer one is then made from those, with a warning.

    Parameters
    ----------
    ensemble
        An ensemble of one scenario, or its file.
    record
        A record of rain, or a Dataset. Each other variable that both have gets rows that begin with its name.
        If both are sub-daily, there are rows for maxima by duration, wet hours, memory and the daily cycle.
    coverage
        The share of stretches between `low` and `high`.

    Returns
    -------
    pandas.DataFrame
    """
    coverage = require.number("coverage", coverage, 0, 1, exclusive=True)
    dataset, (gauge, weather) = as_dataset(ensemble), as_station(record)
    years = in_years(gauge)
    table = tabulate(Years.of(years), _stretches(dataset, [RAIN], len(years)).like(years), dataset, coverage)
    members = Members.of(dataset, [RAIN])
    if (steps_a_day := common_steps(members, gauge)) > 1 and len(
        seen := SubdailyYears.of_record(gauge, steps_a_day)
    ):
        made = SubdailyYears.of_ensemble(_long_enough(members, len(seen)), steps_a_day, STRETCHES * len(seen))
        table = pd.concat([table, tabulate_subdaily(seen, made, dataset, coverage)])
    dataset = with_daily_rain(dataset)
    if not (observed := weather_in_years(weather, variables_in(dataset)) if weather else {}):
        return table
    with warnings.catch_warnings():
        if len(observed[RAIN]) == len(years):  # Any shortage has been told of.
            warnings.simplefilter("ignore", DataWarning)
        stretches = _stretches(dataset, list(observed), len(observed[RAIN]))
    return pd.concat([table, tabulate_weather(observed, stretches, dataset, coverage)])


def _stretches(dataset: xr.Dataset, names: list[str], span: int) -> Stretches:
    members = Members.of(dataset, names)
    stretches = Stretches(members, span)
    if stretches.enough:
        if not stretches.ample:
            warn(as_sentence(stretches.shortage))
        return stretches
    provenance = Provenance.of(members)
    if not provenance or not provenance.reproduces(members):
        raise InputError(stretches.shortage)
    warn("The ensemble is too short for this record, so a longer one from its model and seed was compared.")
    return Stretches(_made_again(provenance, members, span, "1D"), span)


def _long_enough(members: Members, span: int) -> Members:
    """If it is too short for a range, the daily rows have already found that it can be made again."""
    if Stretches(members, span).enough or not (provenance := Provenance.of(members)):
        return members
    return _made_again(provenance, members, span, format_step(members.axis.steps_a_day))


def _made_again(provenance: Provenance, like: Members, years: int, step: str) -> Members:
    longer = simulate(
        [provenance.models[each] for each in spread_over(np.arange(len(provenance.models)))],
        years=years,
        members=STRETCHES,
        seed=provenance.seed,
        calendar=like.axis.calendar,
        step=step,
        variables=list(like.arrays),
    )
    return Members.of(longer, list(like.arrays))
