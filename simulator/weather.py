"""The keys of `[weather]`, and how much light gets through it. docs/field-cameras.md has the sources."""

import math

from pydantic import Field

from simulator.settings import Settings

KOSCHMIEDER = 3.912
"""Extinction times visibility."""
CLEAR_M = 10_000.0
"""The visibility of a clear day at sea."""
_FOG_DEPTH_M = 100.0


class Weather(Settings):
    """What the cameras, the lasers and the lidar must see through. It exerts no force."""

    visibility_m: float | None = Field(None, ge=5, le=1e9)
    """The range at which haze or fog leaves 2% of the contrast, before rain and spray. Under 1000 m it is fog.
    By default 10 km, or a colour camera's own `visibility_m`."""
    rain_mmph: float = Field(0.0, ge=0, le=200)
    """Millimetres of rain an hour: 2 is light, 10 heavy and 50 a downpour."""
    spray: float = Field(1.0, ge=0, le=100)
    """Scales the spray that the wind raises, which begins at a strong breeze."""
    cloud_share: float | None = Field(None, ge=0, le=1)
    """How much of the sky is cloud. By default 0.35, or all of it in rain or fog."""
    wet_share: float | None = Field(None, ge=0, le=1)
    """How much of the flight deck is wet. By default it follows the rain, the fog and the spray."""

    @property
    def is_thick(self) -> bool:
        """Whether there is rain or fog, in which a ship shows her lights by day too."""
        return self.rain_mmph > 0.0 or (self.visibility_m or CLEAR_M) < 1000.0

    @property
    def cloud(self) -> float:
        return (1.0 if self.is_thick else 0.35) if self.cloud_share is None else self.cloud_share

    def sunbeam(self, extinction: float) -> float:
        """The share of the sun's beam that gets through the cloud, and through air of that extinction."""
        return min(3.0 * (1.0 - self.cloud), 1.0) * math.exp(-_FOG_DEPTH_M * extinction)

    def spray_mmph(self, wind_mps: float) -> float:
        """The rain that would do as much as the spray."""
        return self.spray * (max(wind_mps - 10.0, 0.0) / 6.0) ** 2

    def water_mmph(self, wind_mps: float) -> float:
        return self.rain_mmph + self.spray_mmph(wind_mps)

    def wetness(self, wind_mps: float) -> float:
        if self.wet_share is not None:
            return self.wet_share
        return 1.0 - (0.4 if self.is_thick else 0.8) * math.exp(-self.water_mmph(wind_mps))

    def extinction(self, wind_mps: float, wavelength_nm: float = 550.0, haze_m: float = CLEAR_M) -> float:
        """The share of a beam that is lost in each metre. `haze_m` stands in for a visibility that is not given."""
        visibility = self.visibility_m or haze_m
        haze = KOSCHMIEDER / visibility * (wavelength_nm / 550.0) ** -_size_exponent(visibility / 1000.0)
        return haze + rain_extinction(self.water_mmph(wind_mps))


def rain_extinction(rate_mmph: float) -> float:
    """Each drop takes out twice its own cross-section. Marshall and Palmer's (1948) sizes then give π N₀ / Λ³."""
    return math.pi * 8000e-6 * rate_mmph**0.63 / 4.1**3


def _size_exponent(visibility_km: float) -> float:
    """Haze troubles the infrared less than it does the eye, but fog does not (Kim, McArthur and Korevaar 2001)."""
    if visibility_km < 1.0:
        return max(visibility_km - 0.5, 0.0)
    return min(0.16 * visibility_km + 0.34, 1.3)
