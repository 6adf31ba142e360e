"""Made-up networks, and what reading them warns of."""

import warnings

import numpy as np
import pandas as pd

import wxgen


def rain(*names, days=400, start="2001-01-01", freq="D", seed=1):
    """Independent gauges that are wet on two steps in five."""
    random = np.random.default_rng(seed)
    shape = (days, len(names))
    depths = (random.gamma(0.8, 6, shape) * (random.random(shape) < 0.4)).round(1)
    return pd.DataFrame(depths, pd.date_range(start, periods=days, freq=freq, name="date"), list(names))


def read(source, **options):
    """The weather, and the text of each warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        weather = wxgen.read_weather(source, **options)
    return weather, [str(each.message) for each in caught if each.category is wxgen.DataWarning]


def assert_holds(variable, frame):
    assert variable.dims[1] == "station"
    assert variable.station.values.tolist() == list(frame.columns)
    np.testing.assert_array_equal(variable[variable.dims[0]], frame.index)
    np.testing.assert_allclose(variable, frame, atol=1e-9)
