"""`bootstrap`: models that differ as much as the record's length leaves the parameters in doubt."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from wxgen.common import require
from wxgen.common.defaults import FitOptions
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.comparison.years import Years, in_years
from wxgen.ensemble.streaming import Origin, stream
from wxgen.fitting.cascade import fit_cascade
from wxgen.fitting.fit import fit_and_warn, read_station
from wxgen.fitting.rain import Recipe, follow
from wxgen.fitting.subdaily import FEWEST_WET_DAYS, wet_days_in
from wxgen.fitting.weather import WeatherRecipe, fit_weather, short_months
from wxgen.fitting.wetness import Tuning
from wxgen.model import Cascade, Model
from wxgen.records.gauge import Gauge
from wxgen.records.station import DailyWeather, WeatherArgument

_FEWEST_YEARS = 4
# Fewer than a lone fit's, since the resampling moves a cascade far more than the tuning's own chance does.
_TUNING_YEARS = 100


def bootstrap(
    record: WeatherArgument,
    *,
    draws: int = 200,
    seed: int | None = None,
    progress: bool | None = None,
    **fit_options: Any,
) -> list[Model]:
    """Fit `draws` models, each to the record's years resampled in blocks. `simulate` takes the list.

    Whole years keep the seasons, and blocks of them keep the persistence from year to year. The fits run on
    dask's current scheduler. Draw k depends only on the seed and k.

    Parameters
    ----------
    record
        As for `fit`. All variables of a Dataset are resampled together, by the same years, and a cascade is
        fitted again too.
    draws
        The number of models.
    seed
        Without it, one is drawn, and recorded in each model's `source`.
    progress
        Whether to show a progress bar. By default, only on a terminal.
    **fit_options
        Those of `fit`.

    Returns
    -------
    list of Model
    """
    options = FitOptions(**fit_options)
    gauge, weather = read_station(record, options)
    draws, seed = require.whole_number("draws", draws, 1, 100_000), require.seed(seed)
    if gauge.shorter_than(_FEWEST_YEARS):
        raise InputError(
            f"the record has {gauge.valid_years:.1f} years, and resampling needs {_FEWEST_YEARS}; use fit"
        )
    best, recipe, tuning, weather_recipe, fine = fit_and_warn(gauge, weather, options)
    cascade = _Subdaily(fine, best.subdaily, fine.dates is gauge.dates) if fine and best.subdaily else None
    gauge = recipe.occurrence.steps_of(gauge)
    years = gauge.years_with_data
    block, size = _plan(len(years), Years.of(in_years(gauge)).lag_one())
    refit = partial(
        _refit,
        gauge,
        replace(recipe, wetness=tuning is not None),
        tuning,
        weather_recipe,
        cascade,
        years,
        block,
        size,
        seed,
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
    weather: WeatherRecipe | None,
    cascade: "_Subdaily | None",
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
    days, numbers = _days_of(gauge.year, chosen)
    model = follow(replace(gauge.take(days), year=numbers), recipe, start)[0]
    if cascade:
        model = cascade.refit(model, chosen, np.random.default_rng([seed, *draw, 1]))
    if weather is None:
        return model
    # Years with weather but no rain are resampled apart, so that the rain's draw is the same without them.
    others = np.setdiff1d(weather.record.year, years)
    chosen = np.append(chosen, random.choice(others, round(len(others) * count / len(years))))
    return fit_weather(model, weather, _resampled_weather(weather.record, chosen))


class _Subdaily(NamedTuple):
    """The record that the `best` cascade was fitted to, and whether that `is_the_rains` own."""

    record: Gauge
    best: Cascade
    is_the_rains: bool

    def refit(self, model: Model, chosen: Array, random: np.random.Generator) -> Model:
        """Another gauge's years are drawn apart. A draw with too little rain keeps the best cascade."""
        years = self.record.years_with_data
        days, numbers = _days_of(
            self.record.year, chosen if self.is_the_rains else random.choice(years, len(years))
        )
        resampled = replace(self.record.take(days), year=numbers)
        if wet_days_in(resampled) < FEWEST_WET_DAYS:
            return model.replace(subdaily=self.best)
        return model.replace(
            subdaily=fit_cascade(resampled, self.best.resolution, _TUNING_YEARS).replace(
                source=self.best.source
            )
        )


def _days_of(year: Array, chosen: Array) -> tuple[Array, Array]:
    """The positions of the chosen years' days, and for each its year's place among those."""
    days = [np.arange(*np.searchsorted(year, [each, each + 1])) for each in chosen]
    return np.concatenate(days), np.repeat(np.arange(len(chosen)), list(map(len, days)))


def _resampled_weather(record: DailyWeather, chosen: Array) -> DailyWeather:
    """A variable of so few years that the draw misses it gets all of its own, at the end."""
    days, numbers = _days_of(record.year, chosen)
    missed = [
        name for name, values in record.values.items() if len(short_months(values[days], record.day[days]))
    ]
    if not missed:
        return replace(record.take(days), year=numbers)
    both = record.take(np.append(days, np.arange(len(record.day))))
    for name in both.values.keys() - missed:
        both.values[name][len(days) :] = np.nan
    return replace(both, year=np.append(numbers, len(chosen) + record.year - record.year[0]))
