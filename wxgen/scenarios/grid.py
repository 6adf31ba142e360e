"""`scenario_grid`: every combination of some changes, for a stress test."""

import itertools
from collections.abc import Sequence

import numpy as np

from wxgen.common import require
from wxgen.common.errors import InputError
from wxgen.ensemble.provenance import Scenarios, as_models
from wxgen.model.model import with_offered_weather
from wxgen.model.network import AnyModel
from wxgen.scenarios.perturb import Factor, perturb
from wxgen.scenarios.warming import checked_warming


def scenario_grid(
    model: AnyModel | Sequence[AnyModel],
    *,
    total: Factor = 1.0,
    wet_days: Factor = 1.0,
    variability: Factor = 1.0,
    warming: Factor = 0.0,
) -> Scenarios:
    """Every combination of the listed factors, as a mapping of names to models that `simulate` takes.

    Each factor holds for the whole year. For others, give `simulate` a dict of `perturb`'s models.

    Parameters
    ----------
    model
        A model or network, or a list of them such as `bootstrap` gives.
    total, wet_days, variability, warming
        The values to try, each as `perturb` takes it.

    Returns
    -------
    dict

    Examples
    --------
    >>> import wxgen
    >>> list(wxgen.scenario_grid(wxgen.example("boston"), total=[0.9, 1.0]))
    ['total=0.9', 'total=1']
    """
    models, given = as_models(model), {"total": total, "wet_days": wet_days, "variability": variability}
    levels = {
        name: [
            require.number(name, each, exclusive=True) for each in np.asarray(values, object).ravel().tolist()
        ]
        for name, values in given.items()
    }
    rises = [float(checked_warming([each])[0]) for each in np.asarray(warming, object).ravel().tolist()]
    if rises != [0]:
        # So that the scenario without warming has the temperatures too.
        levels["warming"], models = rises, tuple(map(with_offered_weather, models))
    for name, values in levels.items():
        if not values or len({f"{value:g}" for value in values}) < len(values):
            raise InputError(
                f"{name} must list at least one factor, and none twice; for one a month, use perturb"
            )
    grid = Scenarios()
    for combination in itertools.product(*levels.values()):
        factors = dict(zip(levels, combination, strict=True))
        name = (
            ",".join(
                f"{key}={value:g}" for key, value in factors.items() if levels[key] != [1] or key == "warming"
            )
            or "baseline"
        )
        changed = [perturb(each, **factors) for each in models]
        grid[name], grid.factors[name] = changed if isinstance(model, list | tuple) else changed[0], factors
    return grid
