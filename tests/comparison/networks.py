"""Small made-up networks, and records of them."""

import numpy as np
import xarray as xr

import wxgen
from tests.models import chain

NAMES = ("North", "Middle", "South", "Far")
# Along a meridian, on which a degree is 111.2 km.
LATITUDES = (50.0, 49.9, 49.7, 49.0)
MEANS = (4.0, 6.0, 8.0, 12.0)


def network_of(gauges, names=NAMES, *, placed=True, **dependence):
    """Unless told otherwise, every pair's scores have a correlation of 0.8."""
    alike = [[0.8] * row for row in range(1, len(names))]
    places = [{"latitude": each, "longitude": 10.0} if placed else {} for each in LATITUDES]
    return wxgen.Network(
        gauges=[each.replace(name=name, **at) for each, name, at in zip(gauges, names, places, strict=False)],
        dependence={"occurrence": alike, "depth": alike} | dependence,
    )


CHAINS = [chain(0.3, 0.3, mean=mean) for mean in MEANS]
NETWORK = network_of(CHAINS)


def record_of(network, years=8, **options):
    """It says nothing of its model or seed."""
    made = wxgen.simulate(network, years=years, seed=99, **options).isel(realization=0, drop=True).compute()
    made = made.drop_vars("time_bnds").drop_attrs(deep=False)
    return made.assign_coords(time=np.asarray(made.time.values))


def with_gaps(record, gaps):
    """`gaps` has a slice of time steps for some stations."""
    known = xr.ones_like(record.pr, bool)
    for name, steps in gaps.items():
        known.loc[{"station": name}][steps] = False
    return record.where(known)


def table_of(variable):
    return variable.transpose(..., "station").to_pandas().astype(float)


def mean_of_pairs(matrix):
    return np.asarray(matrix)[~np.eye(len(matrix), dtype=bool)].mean()
