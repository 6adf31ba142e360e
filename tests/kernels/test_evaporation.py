import numpy as np
import pytest
import refet
from scipy import special

from tests.weather import EVERYTHING, WARM, days
from wxgen.common.sun import MEGAJOULES_A_DAY, extraterrestrial_radiation
from wxgen.kernels.elementary import normal_score
from wxgen.kernels.evaporation import fill_evaporation
from wxgen.kernels.jit import kernel
from wxgen.kernels.stream import PADDED_YEAR


def saturation(temperature):
    return refet.calcs.sat_vapor_pressure(np.asarray(temperature, float))


def evaporation(tasmax, tasmin, megajoules, vapour, wind, top, elevation, wind_height):
    humidity = 200 * vapour / (saturation(tasmax) + saturation(tasmin)).item()
    weather = np.array([[tasmax], [tasmin], [0], [megajoules / 0.0864], [humidity], [wind]], np.float32)
    out = np.empty(1, np.float32)
    fill_evaporation(out, weather, np.array([top], np.float32), float(elevation), float(wind_height))
    return out[0]


@pytest.mark.parametrize(("latitude", "day", "megajoules"), [(-20, 246, 32.2), (50.8, 187, 41.09)])
def test_the_top_of_the_atmosphere_gets_what_fao_56_works_out_in_examples_8_and_18(latitude, day, megajoules):
    assert MEGAJOULES_A_DAY * extraterrestrial_radiation(latitude)[day - 1] == pytest.approx(
        megajoules, abs=0.02
    )


def test_evaporation_is_what_fao_56_works_out_for_brussels_and_lyon():
    assert evaporation(21.5, 12.3, 22.07, 1.409, 10 / 3.6, 41.09, 100, 10) == pytest.approx(3.88, abs=0.01)
    assert evaporation(26.6, 14.8, 0, 0, 0, 40.55, 200, 0) == pytest.approx(5.0, abs=0.05)


@pytest.mark.parametrize("height", [2, 10])
def test_simulated_evaporation_is_what_refet_computes_from_the_simulated_weather(height):
    weather = EVERYTHING.weather
    made = days(EVERYTHING.replace(weather=weather.replace(pet=weather.pet.replace(wind_height=height))), 8)
    vapour = made.hurs / 200 * (saturation(made.tasmax) + saturation(made.tasmin))
    expected = refet.Daily(
        tmin=made.tasmin, tmax=made.tasmax, ea=vapour, rs=0.0864 * made.rsds, uz=made.sfcWind, zw=height,
        elev=300, lat=45.0, doy=made.index.dayofyear, method="asce",
    ).eto()  # fmt: skip
    np.testing.assert_allclose(made.pet, expected.clip(0), atol=0.005, rtol=0.002)


def test_hargreaves_uses_each_days_own_sun_and_temperatures():
    made = days(WARM.replace(latitude=-70), 8)
    top = refet.calcs.ra_daily(np.radians(-70), made.index.dayofyear.to_numpy(), method="asce")
    expected = (
        0.0023 * 0.408 * top * ((made.tasmax + made.tasmin) / 2 + 17.8) * (made.tasmax - made.tasmin) ** 0.5
    )
    np.testing.assert_allclose(made.pet, expected.clip(0), atol=1e-3, rtol=1e-3)


@kernel
def scores_of(out, words):
    for row in range(len(words)):
        for column in range(words.shape[1]):
            out[row, column] = normal_score(words[row, column])


def test_normal_scores_are_scipys_even_in_the_far_tails():
    sizes = np.geomspace(1, 2**31, 50 * PADDED_YEAR).astype(np.int64) - 1
    words = np.append(sizes, 2**32 - 1 - sizes).astype(np.uint32).reshape(-1, PADDED_YEAR)
    scores = np.empty(words.shape, np.float32)
    scores_of(scores, words)
    np.testing.assert_allclose(scores, special.ndtri((words + 0.5) / 2**32), atol=1e-4)
