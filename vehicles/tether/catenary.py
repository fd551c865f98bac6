"""An elastic line at rest under an even load, in any direction.

Irvine's two equations for the end forces are folded into one, in λ: half the change of asinh(slope) along the
line. With e = wL / 2EA, a span x across the load and a rise z against it,

    (x sinh λ / (λ + e))² + (z / (1 + e coth λ))² = L²

The left side only grows with λ, so bisection cannot fail. A taut line has λ → 0, and one that hangs straight
down in a bight has λ → ∞, where the forces stay finite.
"""

import math

from simulator.kernel import formula
from simulator.vectors import Vec3, dot, norm, unit

_LEAST, _MOST = 1e-14, 300.0  # of λ
_HALVINGS = 45
LIGHTEST_NPM = 1e-9


@formula
def middle_tension(chord: Vec3, load: Vec3, length: float, stiffness: float) -> Vec3:
    """The tension halfway along, as a vector that points from the start toward the end.

    `chord` runs from the start to the end, and `load` is the force on each unstretched metre.
    """
    w, up = max(norm(load), LIGHTEST_NPM), -unit(load)
    z = dot(chord, up)
    across = chord - up * z
    x, e = norm(across), w * length / (2.0 * stiffness)
    low, high = _LEAST, _MOST
    for _ in range(_HALVINGS):
        bend = math.sqrt(low * high)
        if (x * math.sinh(bend) / (bend + e)) ** 2 + (z / (1.0 + e / math.tanh(bend))) ** 2 > length * length:
            high = bend
        else:
            low = bend
    return (across / (high + e) + up * (z / (math.tanh(high) + e))) * (w / 2.0)


@formula
def point_along(start_tension: Vec3, load: Vec3, distance: float, stiffness: float) -> Vec3:
    """Where the line is after an unstretched distance, from its start."""
    w, up = max(norm(load), LIGHTEST_NPM), -unit(load)
    tension = start_tension - load * distance
    across = start_tension - up * dot(start_tension, up)
    H = max(norm(across), 1e-12)
    span = (math.asinh(dot(tension, up) / H) - math.asinh(dot(start_tension, up) / H)) / w
    rise = (norm(tension) - norm(start_tension)) / w
    return across * span + up * rise + (start_tension + tension) * (distance / (2.0 * stiffness))
