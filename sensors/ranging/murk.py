"""What fog, rain and spray do to a lidar and a laser: they take the weak returns, and add a few of their own."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import lambertw

from sensors.cameras.field.drops import covered_share
from simulator.weather import Weather

_WAVELENGTH_NM = 903.0
_RATED = 80.0  # the reflectivity for which its range holds
_FADING = 0.7  # 1σ of the logarithm of an echo's strength
_CLUTTER_M = (0.6, 3.0)  # only so near is the air's own echo strong enough
_CLUTTER_SHARE = 0.1  # of what the air takes out of a beam there


def _extinction(weather: Weather, wind_mps: float) -> float:
    """0 in clear air, whose haze is already in the rated range."""
    is_clear = not (weather.visibility_m or weather.water_mmph(wind_mps))
    return 0.0 if is_clear else weather.extinction(wind_mps, _WAVELENGTH_NM, 1e9)


def reach_in_weather(weather: Weather, wind_mps: float, reach: float) -> float:
    """The range r whose echo is as weak as that from `reach` in clear air: exp(−2σr) / r² = 1 / reach²."""
    extinction = _extinction(weather, wind_mps)
    return float(lambertw(extinction * reach).real) / extinction if extinction else reach


def through_weather(
    points: NDArray[np.float32], weather: Weather, wind_mps: float, reach: float, random: np.random.Generator
) -> NDArray[np.float32]:
    """`points` has the rows of a `Scan`, in clear air. A return stays if its echo is as strong as the weakest that
    the lidar hears in clear air: that of the same surface, or a brighter one's rated one, at its full range."""
    extinction, count = _extinction(weather, wind_mps), len(points)
    if not extinction:
        return points
    ranges = np.linalg.norm(points[:, :3], axis=1)
    margins = 2.0 * np.log(reach / ranges) + np.log(np.maximum(points[:, 3] / _RATED, 1.0))
    depths = 2.0 * extinction * ranges
    heard = depths + _FADING * np.minimum(depths, 1.0) * random.standard_normal(count) < margins
    heard &= random.random(count) >= covered_share(weather.water_mmph(wind_mps))
    clutter = np.flatnonzero(random.random(count) < _CLUTTER_SHARE * 2.0 * extinction * np.ptp(_CLUTTER_M))
    nearer = np.minimum(random.uniform(*_CLUTTER_M, len(clutter)) / ranges[clutter], 1.0)
    points[clutter, :3] *= nearer[:, None]
    points[clutter, 3], heard[clutter] = 1.0, True
    return points[heard]
