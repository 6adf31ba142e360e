"""`split_variance`: how much of a result's spread is weather, and how much is doubt about the parameters."""

import numpy as np
import xarray as xr

from wxgen.common.errors import InputError, warn
from wxgen.common.types import Array
from wxgen.ensemble.provenance import MODEL_COUNT

_PARTS = ("mean", "weather", "parameters", "parameter_share")


def split_variance(statistic: xr.DataArray) -> xr.Dataset:
    """Split the variance of a value for each member, such as `ensemble.pr.mean("time")`.

    Members that share a model differ by the `weather` alone, and the models' own means differ by the
    `parameters` (a one-way analysis of variance with random effects). The result also has the `mean` and
    the `parameter_share` of the variance, and for each of the four a Monte Carlo standard error, as
    `mean_error` and so on. Errors fall as the square root of the number of draws, or for one model, of
    members. `parameters` is unbiased, so it can come out below zero when it is small.

    The statistic needs the ensemble's `realization` and `model` coordinates, which xarray keeps. Other
    dimensions, such as `scenario`, are kept too. Without `model`, as from an ensemble of one model, a
    `DataWarning` says that `parameters` was not measured.
    """
    if not isinstance(statistic, xr.DataArray) or "realization" not in statistic.dims:
        raise InputError('expected a DataArray along realization, such as ensemble.pr.mean("time")')
    if "time" in statistic.dims:
        raise InputError("the statistic still has a time dimension; reduce each member to one value first")
    if "model" not in statistic.coords:
        if MODEL_COUNT in statistic.realization.attrs:
            raise InputError(
                f"the members come from {statistic.realization.attrs[MODEL_COUNT]} models, and the statistic "
                "has lost its model coordinate; restore it with .assign_coords(model=ensemble.model)"
            )
        warn(
            "The statistic has no model coordinate, so its members are taken to share one model, and "
            "parameters is 0 by that assumption alone. To measure it, simulate from bootstrap's models and "
            "keep the ensemble's model coordinate."
        )
    models = (
        statistic.coords.get("model", xr.DataArray(0))
        .reset_coords(drop=True)
        .broadcast_like(statistic.realization)
    )
    found = xr.apply_ufunc(
        _split,
        statistic.compute(),
        models.compute(),
        input_core_dims=[["realization"]] * 2,
        output_core_dims=[["part"]],
        vectorize=True,
        keep_attrs=False,
    )
    return found.assign_coords(
        part=[f"{part}{ending}" for part in _PARTS for ending in ("", "_error")]
    ).to_dataset("part")


def _split(values: Array, models: Array) -> Array:
    if not np.isfinite(values).all():
        raise InputError("the statistic has missing values; drop those members")
    group = np.unique(models, return_inverse=True)[1]
    several, centre = group.max() > 0, float(values.mean(dtype=float))
    if (several and (group.max() < 2 or np.sum(np.bincount(group) > 1) < 2)) or len(values) < 3:
        raise InputError(
            "a split needs three or more models, with two or more members each; simulate more members"
        )
    units, departures = group if several else np.arange(len(values)), values.astype(float) - centre
    counts, sums, squares = (np.bincount(units, departures**power) for power in range(3))
    terms = np.array([np.ones(len(counts)), counts, counts**2, sums, squares, sums**2 / counts])

    def estimate(
        groups: Array, members: Array, weights: Array, total: Array, square: Array, between: Array
    ) -> Array:
        if several:
            weather = (square - between) / (members - groups)
            parameters = (between - total**2 / members - (groups - 1) * weather) / (
                members - weights / members
            )
        else:
            weather, parameters = (square - total**2 / members) / (members - 1), 0 * total
        share = parameters / np.maximum(weather + parameters, 1e-300)
        return np.array([centre + total / members, weather, parameters, share])

    # The jackknife leaves out one model at a time, since a model's members are not independent.
    without = estimate(*(terms.sum(axis=1, keepdims=True) - terms))
    return np.column_stack(
        [estimate(*terms.sum(axis=1)), np.sqrt((len(counts) - 1) * without.var(axis=1))]
    ).ravel()
