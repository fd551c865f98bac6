"""A helicopter's servos: a lag or a resonance, with a top speed."""

import math
from collections.abc import Sequence

from simulator.kernel import formula
from simulator.vectors import clamp
from vehicles.helicopter_settings import Servos


def responses(servos: Servos, slowness: Sequence[float]) -> list[tuple[float, float]]:
    """For each servo, its lag behind a ramp and its natural frequency. That is infinite for one of the first order."""
    pairs = (
        (2.0 * each.damping / each.frequency_radps, each.frequency_radps) if each else (servos.lag_s, math.inf)
        for each in (servos.swashplate, servos.swashplate, servos.swashplate, servos.tail)
    )
    return [(lag * slow, frequency / slow) for (lag, frequency), slow in zip(pairs, slowness, strict=True)]


@formula
def move_servo(error: float, rate: float, lag: float, frequency: float, top: float, dt: float) -> tuple[float, float]:
    """How far it moves in a step, and its rate after that. A step of many lags leaves it at rest."""
    if math.isinf(frequency) or dt > 100.0 * lag:
        return clamp(error * -math.expm1(-dt / lag), -top * dt, top * dt), 0.0
    # The trapezoidal rule for x'' = ω² (error − lag x'), which is stable at any step.
    pull = frequency * frequency * dt / 2.0
    mean = (rate + pull * error) / (1.0 + pull * (lag + dt / 2.0))
    return clamp(mean, -top, top) * dt, clamp(2.0 * mean - rate, -top, top)
