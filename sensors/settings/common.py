"""What the keys of all sensors share."""

from typing import Annotated, NamedTuple

from pydantic import Field

from simulator.settings import NotNegative, Rate, Settings

Axes = tuple[NotNegative, NotNegative, NotNegative]
Latency = Annotated[float, Field(ge=0, le=10)]
_NONE = (0.0, 0.0, 0.0)


class Allan(NamedTuple):
    """The terms of a sensor's error on each of three axes, in SI."""

    white: Axes
    """N, in units/√Hz: the Allan deviation is N/√τ."""
    walk: Axes = _NONE
    """K, in units/s/√Hz: the Allan deviation is K √(τ/3)."""
    bias: Axes = _NONE
    """1σ of the offset at switch-on."""
    markov: Axes = _NONE
    """1σ of a Gauss-Markov term."""
    markov_s: Axes = (1.0, 1.0, 1.0)

    @classmethod
    def alike(cls, scale: float, *terms: float) -> "Allan":
        """The same on every axis, from other units."""
        return cls(*((term * scale,) * 3 for term in terms))


class SensorSettings(Settings):
    enabled: bool = True
    """Whether it is fitted."""
    rate_hz: Rate = 10.0
    """Samples a second, at most one a step."""
    latency_s: Latency = 0.0
    """From sampling to arrival."""
