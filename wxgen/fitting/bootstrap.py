"""`bootstrap`: models that differ as much as the record's length leaves the parameters in doubt."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import dask.array as da
import numpy as np

from wxgen.common import require
from wxgen.common.defaults import FitOptions
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.comparison.years import Years, in_years
from wxgen.ensemble.streaming import Origin, stream
from wxgen.fitting.fit import fit_and_warn
from wxgen.fitting.rain import Recipe, follow, settle
from wxgen.fitting.wetness import Tuning
from wxgen.model import Model
from wxgen.records.gauge import Gauge, RecordArgument, as_gauge

_FEWEST_YEARS = 4


def bootstrap(
    record: RecordArgument,
    *,
    draws: int = 200,
    seed: int | None = None,
    progress: bool | None = None,
    **fit_options: Any,
) -> list[Model]:
    """Fit `draws` models, each to the record's years resampled in blocks. `simulate` takes the list.

    Whole years keep the seasons, and blocks of them keep the persistence from year to year. The fits run on
    dask's current scheduler. Draw k depends only on the seed and k. Other options are those of `fit`.
    """
    gauge, draws = as_gauge(record), require.whole_number("draws", draws, 1, 100_000)
    seed = require.seed(seed)
    recipe = settle(gauge, FitOptions(**fit_options))
    if gauge.shorter_than(_FEWEST_YEARS):
        raise InputError(
            f"the record has {gauge.valid_years:.1f} years, and resampling needs {_FEWEST_YEARS}; use fit"
        )
    best, tuning = fit_and_warn(gauge, recipe)
    gauge = recipe.occurrence.steps_of(gauge)
    years = gauge.years_with_data
    block, size = _plan(len(years), Years.of(in_years(gauge)).lag_one())
    refit = partial(
        _refit, gauge, replace(recipe, wetness=tuning is not None), tuning, years, block, size, seed
    )
    models = stream(da.arange(draws, chunks=1), refit, label="Fitting", progress=progress, batch=8)
    return [
        model.replace(source=f"{best.source}; resampled with seed {seed}, draw {draw}", notes=best.notes)
        for draw, model in enumerate(models)
    ]


def _plan(years: int, lag_one: float) -> tuple[int, float]:
    """The length of a block, and of a resampled record, in years.

    Blocks follow Carlstein's (1986) rule for a first-order autoregression. A resample as long as the record
    would vary too little: blocks understate the variance by `1 - block / years`, and the variance is itself
    uncertain, as in Student's t. Shortening the resample makes up for both.
    """
    persistence = min(max(lag_one, 0), 0.9) if np.isfinite(lag_one) else 0
    block = round((1.5 * years) ** (1 / 3) * (2 * persistence / (1 - persistence**2)) ** (2 / 3))
    block = max(1, min(max(block, 2), years // 4))
    freedom = 1.5 * years / block
    return block, (years - block) * (1 - 2 / freedom)


def _refit(
    gauge: Gauge,
    recipe: Recipe,
    start: Tuning | None,
    years: Array,
    block: int,
    size: float,
    seed: int,
    _: Array,
    draw: Origin,
) -> Model:
    random = np.random.default_rng([seed, *draw])
    count = max(2, math.floor(size + random.random()))
    # Blocks wrap round the record's end, so that every year is as likely as any other.
    firsts = random.integers(len(years), size=math.ceil(count / block))
    chosen = years[np.add.outer(firsts, np.arange(block)).ravel()[:count] % len(years)]
    days = [np.arange(*np.searchsorted(gauge.year, [year, year + 1])) for year in chosen]
    resampled = replace(
        gauge.take(np.concatenate(days)), year=np.repeat(np.arange(count), list(map(len, days)))
    )
    return follow(resampled, recipe, start)[0]
