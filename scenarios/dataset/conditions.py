"""The light, the weather and the sea of each seed of a data set."""

import math
import random
from collections.abc import Sequence

from scenarios.loading.schema import Scenario

_NIGHT, _LOW_SUN, _RAIN, _FOG = 0.2, 0.2, 0.2, 0.15  # the shares of the seeds


def varied_keys(scenario: Scenario, changes: Sequence[str]) -> list[str]:
    """Those that are drawn for each seed: all but what is set on the command line, and a sea that was measured."""
    held = {change.partition("=")[0].strip().lower() for change in changes}
    if scenario.sea.file or scenario.ship.record:
        held |= {"sea", "ship"}
    return [key for key in drawn(0) if held.isdisjoint((key, key.partition(".")[0]))]


def drawn(seed: int) -> dict[str, float]:
    """A value for each key that can be varied."""
    draws = random.Random(f"conditions {seed}")
    hour, weather, elevation, thickness, cloud, azimuth, heading, waves = (draws.random() for _ in range(8))
    lowest, highest = (-30.0, -5.0) if hour < _NIGHT else (1.0, 12.0) if hour < _NIGHT + _LOW_SUN else (12.0, 80.0)
    rains, is_foggy = weather < _RAIN, weather > 1.0 - _FOG

    def spread(least: float, most: float) -> float:
        return least * math.exp(thickness * math.log(most / least))

    values = {
        "sun.elevation_deg": lowest + elevation * (highest - lowest),
        "sun.azimuth_deg": 360.0 * azimuth,
        "weather.rain_mmph": spread(1.0, 40.0) if rains else 0.0,
        "weather.visibility_m": spread(60.0, 800.0) if is_foggy else spread(3000.0, 40_000.0),
        "weather.cloud_share": 1.0 if rains or is_foggy else cloud,
        "sea.state": 2 + int(4.0 * draws.random()),
        "sea.from_deg": 360.0 * waves,
        "ship.heading_deg": 360.0 * heading,
    }
    return {key: round(value, 2) for key, value in values.items()}
