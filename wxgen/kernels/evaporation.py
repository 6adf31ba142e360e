"""Reference evapotranspiration in mm a day, by FAO-56 (Allen, Pereira, Raes and Smith, 1998).

Temperatures are in degC, radiation in MJ m-2 a day, and pressures in kPa. `top` is the radiation at the top
of the atmosphere. A day of net condensation has no evaporation.
"""

import math

from numpy import float32, sqrt

from wxgen.common.types import Array
from wxgen.common.weather import WEATHER
from wxgen.kernels.jit import helper, kernel

HARGREAVES_OFFSET = 17.8
# The depth of water that 1 MJ m-2 evaporates.
_MM_A_MEGAJOULE = 0.408
_STEFAN_BOLTZMANN = 4.903e-9
_ALBEDO = 0.23
_HIGHEST = WEATHER["pet"].highest


@helper
def hargreaves(out: Array, tasmax: Array, tasmin: Array, top: Array) -> None:
    """Eq. 52."""
    for day in range(len(out)):
        warmth = max(float32(0.5) * (tasmax[day] + tasmin[day]) + float32(HARGREAVES_OFFSET), float32(0))
        out[day] = float32(0.0023 * _MM_A_MEGAJOULE) * top[day] * warmth * sqrt(tasmax[day] - tasmin[day])


@helper
def _saturation_pressure(temperature: float) -> float:
    return 0.6108 * math.exp(17.27 * temperature / (temperature + 237.3))


@helper
def penman_monteith(
    out: Array,
    tasmax: Array,
    tasmin: Array,
    rsds: Array,
    hurs: Array,
    wind: Array,
    top: Array,
    elevation: float,
    wind_height: float,
) -> None:
    """Eq. 6, with no soil heat flux, and vapour pressure by eq. 19. `rsds` is in W m-2."""
    psychrometric = 0.665e-3 * 101.3 * math.pow((293 - 0.0065 * elevation) / 293, 5.26)
    to_two_metres = 4.87 / math.log(67.8 * wind_height - 5.42)
    for day in range(len(out)):
        high, low, sun, speed = (
            tasmax[day] + 0.0,
            tasmin[day] + 0.0,
            0.0864 * rsds[day],
            to_two_metres * wind[day],
        )
        mean, saturated = (high + low) / 2, (_saturation_pressure(high) + _saturation_pressure(low)) / 2
        vapour, slope = saturated * hurs[day] / 100, 4098 * _saturation_pressure(mean) / (mean + 237.3) ** 2
        clear_sky = (0.75 + 2e-5 * elevation) * top[day]
        # The floor of 0.3 is ASCE's (2005). The polar night has no sun to tell the cloud by, so takes the
        # middle.
        clearness = min(max(sun / clear_sky, 0.3), 1.0) if clear_sky > 0 else 0.65
        emitted = _STEFAN_BOLTZMANN * ((high + 273.16) ** 4 + (low + 273.16) ** 4) / 2
        net = (1 - _ALBEDO) * sun - emitted * (0.34 - 0.14 * math.sqrt(vapour)) * (1.35 * clearness - 0.35)
        drying = psychrometric * 900 / (mean + 273) * speed * (saturated - vapour)
        rate = (_MM_A_MEGAJOULE * slope * net + drying) / (slope + psychrometric * (1 + 0.34 * speed))
        out[day] = min(max(rate, 0), _HIGHEST)


@helper
def evaporate(out: Array, weather: Array, top: Array, elevation: float, wind_height: float) -> None:
    """`weather` has a row for each variable, in the model's order. Without a wind's height, by Hargreaves."""
    if wind_height:
        penman_monteith(
            out, weather[0], weather[1], weather[3], weather[4], weather[5], top, elevation, wind_height
        )
    else:
        hargreaves(out, weather[0], weather[1], top)


@kernel
def fill_evaporation(out: Array, weather: Array, top: Array, elevation: float, wind_height: float) -> None:
    """`evaporate`, for weather that was not just simulated."""
    evaporate(out, weather, top, elevation, wind_height)
