"""Wind over the open sea by MIL-F-8785C: a logarithmic shear, and Dryden gusts at low altitude, with their rotation."""

import math

from simulator.frames import from_heading, rotate
from simulator.kernel import formula
from simulator.settings import WindSettings
from simulator.state import Struct
from simulator.streams import Stream, generator, normal
from simulator.vectors import Quat, Vec3, X, Z, clamp, cross, dot, flat, norm, times

FOOT = 0.3048
_SLOWEST_MPS = 0.5  # Turbulence changes by itself, even for a vehicle that drifts with it.


class Wind(Struct):
    """The weather, shared by all vehicles. W is the wind's frame, with x downwind."""

    speed: float
    """At 20 ft."""
    q_NW: Quat
    roughness: float
    turbulent: bool
    gust_N: Vec3
    """A discrete gust, the same everywhere."""

    def __init__(self, settings: WindSettings) -> None:
        super().__init__(roughness=settings.roughness_m, turbulent=settings.turbulence == "dryden")
        self.blow(settings.speed_mps, settings.from_deg)

    @property
    def mean_N(self) -> Vec3:
        """The air's mean velocity at 20 ft."""
        return rotate(self.q_NW, X) * self.speed

    def blow(self, speed_mps: float, from_deg: float) -> None:
        self.speed = speed_mps
        self.q_NW = from_heading(math.radians(from_deg + 180.0))


@formula
def mean_wind(wind: Wind, height: float) -> Vec3:
    """The mean velocity of the air in N, at a height above the sea."""
    shear = math.log(max(height / wind.roughness, 1.0)) / math.log(20.0 * FOOT / wind.roughness)
    return rotate(wind.q_NW, X) * (wind.speed * shear)


@formula
def dryden_scales(speed_20ft: float, height: float) -> tuple[Vec3, Vec3]:
    """The gusts' standard deviations and scale lengths: along the wind, across it and vertical."""
    feet = clamp(height / FOOT, 10.0, 1000.0)
    q = 0.177 + 0.000823 * feet
    q04 = q**0.4
    sigma, length = 0.1 * speed_20ft, feet * FOOT
    return Vec3(sigma / q04, sigma / q04, sigma), Vec3(length / q04**3, length / q04**3, length)


class Eddies(Struct):
    """Three Dryden processes of unit variance, started in their steady state."""

    stream: Stream
    u: float
    v1: float
    v2: float
    w1: float
    w2: float

    def __init__(self, seed: int, name: str) -> None:
        u, v1, v2, w1, w2 = generator(seed, f"{name}/start").standard_normal(5)
        super().__init__(stream=Stream(seed, name), u=u, v1=v1, v2=(v1 + v2) / 2, w1=w1, w2=(w1 + w2) / 2)


@formula
def advance_eddies(eddies: Eddies, distance: float, lengths: Vec3) -> Vec3:
    """The gusts after a distance through the air. The update is exact, so any step gives the same spectrum."""
    eddies.u = first_order(eddies.u, distance / lengths.x, eddies.stream)
    eddies.v1, eddies.v2 = _second_order(eddies.v1, eddies.v2, distance / lengths.y, eddies.stream)
    eddies.w1, eddies.w2 = _second_order(eddies.w1, eddies.w2, distance / lengths.z, eddies.stream)
    # (1 + √3 s) / (1 + s)² is √3 times the first lag plus 1 − √3 times the second.
    first, second = math.sqrt(1.5), (1.0 - math.sqrt(3.0)) / math.sqrt(2.0)
    return Vec3(eddies.u, first * eddies.v1 + second * eddies.v2, first * eddies.w1 + second * eddies.w2)


@formula
def first_order(x: float, h: float, stream: Stream) -> float:
    """Step a Gauss-Markov process of unit variance by h correlation lengths."""
    change = math.expm1(-h)
    return x * (1.0 + change) + math.sqrt(-change * (2.0 + change)) * normal(stream)


@formula
def _second_order(x1: float, x2: float, h: float, stream: Stream) -> tuple[float, float]:
    """Step two equal lags in series, whose steady covariance is P = [[1, ½], [½, ½]].

    The transition is Φ = exp(−h) [[1, 0], [h, 1]], and the noise has the covariance P − Φ P Φᵀ.
    """
    decay = math.exp(-h)
    q11 = -math.expm1(-2.0 * h)
    q21 = q11 / 2.0 - h * decay * decay
    q22 = q21 - h * h * decay * decay
    l11 = math.sqrt(q11)
    l21 = q21 / l11
    l22 = math.sqrt(max(q22 - l21 * l21, 0.0))
    n1, n2 = normal(stream), normal(stream)
    return decay * x1 + l11 * n1, decay * (x2 + h * x1) + l21 * n1 + l22 * n2


@formula
def travel(v_through_air: Vec3, dt: float) -> float:
    """How far a vehicle moves through frozen turbulence in a step."""
    return max(norm(v_through_air), _SLOWEST_MPS) * dt


@formula
def gust(wind: Wind, eddies: Eddies, height: float, distance: float) -> Vec3:
    """The air's departure from its mean, in N, after a distance through it."""
    if not wind.turbulent:
        return wind.gust_N
    sigmas, lengths = dryden_scales(wind.speed, height)
    return wind.gust_N + rotate(wind.q_NW, times(sigmas, advance_eddies(eddies, distance, lengths)))


class Twist(Struct):
    """MIL-F-8785C's rotational gusts: how some gusts differ across a vehicle."""

    stream: Stream
    roll: float
    """With unit variance."""
    behind_pitch: Vec3
    """The gust, lagged by 4/π spans."""
    behind_yaw: Vec3
    """And by 3/π."""
    started: bool

    def __init__(self, seed: int, name: str) -> None:
        super().__init__(stream=Stream(seed, name), roll=generator(seed, f"{name}/start").standard_normal())


@formula
def advance_twist(
    twist: Twist, gust: Vec3, sigma: float, length: float, span: float, motion: Vec3, distance: float
) -> tuple[Vec3, Vec3]:
    """How a gust changes for each metre along x and along y, of a frame whose z is down.

    `sigma` and `length` are the vertical gust's, and `motion` is the vehicle's through the air. Pitch and yaw are the
    slopes along that path of the vertical and the sideways gust, averaged over the vehicle. Roll is independent.
    """
    if not twist.started:
        twist.behind_pitch, twist.behind_yaw, twist.started = gust, gust, True
    along = flat(motion) / norm(flat(motion)) if norm(flat(motion)) > 1e-6 else X
    across, reach = cross(Z, along), 4.0 * span / math.pi
    pitch = (gust - twist.behind_pitch) * -math.expm1(-distance / reach)
    yaw = (gust - twist.behind_yaw) * -math.expm1(-distance / (0.75 * reach))
    twist.behind_pitch += pitch
    twist.behind_yaw += yaw
    twist.roll = first_order(twist.roll, distance / reach, twist.stream)
    # The integral of Φp = σ²/L · 0.8 (L/reach)^⅓ / (1 + (reach Ω)²).
    roll = twist.roll * sigma * math.sqrt(0.4 * math.pi * (length / reach) ** (1.0 / 3.0) / (length * reach))
    ahead = (Z * pitch.z + across * dot(yaw, across)) / distance
    return ahead * along.x + Z * (roll * across.x), ahead * along.y + Z * (roll * across.y)
