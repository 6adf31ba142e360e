"""`compare`: is the record one that the ensemble could have produced?"""

import numpy as np
import pandas as pd
import xarray as xr

from wxgen.common import require
from wxgen.common.errors import InputError, as_sentence, warn
from wxgen.common.weather import RAIN
from wxgen.comparison.rain import fitted_rows, measure
from wxgen.comparison.stretches import STRETCHES, Stretches, spread_over
from wxgen.comparison.years import Years, in_years
from wxgen.ensemble.members import Members
from wxgen.ensemble.opening import EnsembleArgument, as_dataset
from wxgen.ensemble.provenance import stored_models
from wxgen.ensemble.simulate import simulate
from wxgen.records.gauge import RecordArgument, as_gauge
from wxgen.verification.reproduction import Provenance


def tabulate(observed: Years, stretches: list[Years], ensemble: xr.Dataset, coverage: float) -> pd.DataFrame:
    seen, samples = pd.Series(measure(observed)), pd.DataFrame(map(measure, stretches))
    low, high = (samples.quantile(chance).to_numpy() for chance in ((1 - coverage) / 2, (1 + coverage) / 2))
    table = pd.DataFrame({"observed": seen, "simulated": samples.mean().to_numpy(), "low": low, "high": high})
    table = table.rename_axis(["statistic", "units"]).reset_index("units")
    slack = 1e-6 * table.observed.abs()
    table["outside"] = (table.observed < table.low - slack) | (table.observed > table.high + slack)
    table["fitted"] = table.index.isin(fitted_rows(stored_models(ensemble.attrs, first=1)))
    return table[["observed", "simulated", "low", "high", "outside", "fitted", "units"]]


def compare(ensemble: EnsembleArgument, record: RecordArgument, *, coverage: float = 0.95) -> pd.DataFrame:
    """A table of statistics, `observed` in the record and `simulated` in the ensemble.

    The ensemble is cut into 200 stretches with the record's length and gaps, each from one model.
    `simulated` is their mean, `low` to `high` holds `coverage` of them, and `outside` marks where the record
    falls beyond that. `fitted` marks the statistics that `fit` aims at for this kind of model: the others
    are the real test.
    Wet days have 1 mm or more. Maxima and longest spells are means over years.

    An ensemble under twice the record's length is refused, unless its rain is that of its stored model and
    seed. A longer one is then made from those, with a warning.
    """
    coverage = require.number("coverage", coverage, 0, 1, exclusive=True)
    dataset, years = as_dataset(ensemble), in_years(as_gauge(record))
    members = Members.of(dataset, [RAIN])
    stretches = Stretches(members, len(years))
    if not stretches.enough:
        provenance = Provenance.of(members)
        if not provenance or not provenance.reproduces(members):
            raise InputError(stretches.shortage)
        warn(
            "The ensemble is too short for this record, so a longer one from its model and seed was compared."
        )
        longer = simulate(
            [provenance.models[each] for each in spread_over(np.arange(len(provenance.models)))],
            years=len(years),
            members=STRETCHES,
            seed=provenance.seed,
            calendar=members.axis.calendar,
        )
        stretches = Stretches(Members.of(longer, [RAIN]), len(years))
    elif not stretches.ample:
        warn(as_sentence(stretches.shortage))
    return tabulate(Years.of(years), stretches.like(years), dataset, coverage)
