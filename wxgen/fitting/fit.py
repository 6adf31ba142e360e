"""`fit`: a record in, a model out."""

from typing import Any

from wxgen.common.defaults import FIT, FitOptions
from wxgen.common.errors import warn
from wxgen.fitting.drift import drift_notes
from wxgen.fitting.rain import Recipe, follow, settle
from wxgen.fitting.wetness import Tuning
from wxgen.model import Model
from wxgen.records.gauge import Gauge, RecordArgument, as_gauge


def fit(
    record: RecordArgument,
    *,
    occurrence: str | None = None,
    depth: str = FIT.depth,
    seasons: str = FIT.seasons,
    threshold: float | None = None,
    wetness: bool | None = None,
    estimator: str = FIT.estimator,
    gap: Any = None,
    duration: str | None = None,
) -> Model:
    """Fit a model to a record: a DataArray or a pandas Series in mm, with NaN where missing.

    Missing steps are left out. The model keeps the record's mean rain, including what falls below the
    threshold: in each month with monthly seasons, and otherwise over the year. Each fallback is a
    `DataWarning`, and stays in the model's `notes`. The same record always gives the same model.

    Parameters
    ----------
    occurrence
        "markov", "bernoulli" or "poisson". Defaults to "markov", or "poisson" for a sub-daily record.
    depth
        "gamma", "exponential" or "geometric-uniform".
    seasons
        "monthly", "harmonic" or "none".
    threshold
        The least depth of a wet day or a storm, in mm. Defaults to 0.1 for days and 0 for storms.
    wetness
        Whether to fit the hidden levels that make years differ as real ones do. The default is yes for five
        years of record or more. False gives the papers' plain models.
    estimator
        "moments" or "likelihood", for the gamma shape.
    gap, duration
        For storms: the dry time that parts them, as in `separate_storms`; and the law of their durations,
        "exponential" (the default), "negative-binomial" or "none".
    """
    gauge = as_gauge(record)
    options = FitOptions(occurrence, depth, seasons, threshold, wetness, estimator, gap, duration)
    return fit_and_warn(gauge, settle(gauge, options))[0]


def fit_and_warn(gauge: Gauge, recipe: Recipe) -> tuple[Model, Tuning | None]:
    model, tuning = follow(gauge, recipe)
    model = model.replace(notes=(*model.notes, *drift_notes(gauge)))
    for note in model.notes:
        warn(note)
    return model, tuning
