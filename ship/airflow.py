"""The air that one vehicle meets near the ship: mean wind, gusts, the wake, and the deck as a floor."""

import math

from ship.ship import Ship, Voyage
from ship.wake import Wake, disturbance
from ship.wake_field import WakeField, sample
from ship.wake_grid import WakeGrid, gridded_disturbance
from simulator.body import Air, Body
from simulator.frames import LEVEL, rotate, rotate_back
from simulator.kernel import formula, kernel
from simulator.settings import WindSettings
from simulator.state import Struct
from simulator.vectors import ZERO, Quat, Vec3, X, Y, Z, dot, norm, times
from simulator.wind import (
    Eddies,
    Twist,
    Wind,
    advance_eddies,
    advance_twist,
    dryden_scales,
    first_order,
    gust,
    mean_wind,
    travel,
)

_PROBE_M = 0.5  # how far from the centre the wake is sampled, to find its slope across the rotors
_EDDY_SIZE = 0.6  # the wake's scale length, in heights of the superstructure


class Airflow(Struct):
    air: Air
    body: Body
    wind: Wind
    eddies: Eddies
    twists: bool
    twist: Twist
    span: float
    """The vehicle's, over its rotors."""
    voyage: Voyage
    has_wake: bool
    wake: Wake
    grid: WakeGrid
    field: WakeField
    travelled: float
    """How far the wind has gone past the ship."""
    wake_eddies: Eddies
    wake_twist: Twist
    wake_slope_x: float
    """How the wake's vertical gust changes along the vehicle, with unit variance."""
    wake_slope_y: float
    floor_low_D: Vec3
    floor_high_D: Vec3

    def __init__(self, settings: WindSettings, wind: Wind, ship: Ship, body: Body, seed: int, name: str) -> None:
        deck = ship.hull.flight_deck
        super().__init__(
            air=Air(density=settings.density_kgpm3),
            body=body,
            wind=wind,
            eddies=Eddies(seed, f"{name}/gusts"),
            twists=bool(settings.rotational_gusts) and wind.turbulent,
            twist=Twist(seed, f"{name}/twist"),
            span=1.0,
            voyage=ship.voyage,
            has_wake=bool(settings.airwake),
            wake=Wake(ship.hull.superstructure),
            grid=WakeGrid(ship.wake_table),
            field=ship.wake_field,
            wake_eddies=Eddies(seed, f"{name}/wake"),
            wake_twist=Twist(seed, f"{name}/wake twist"),
            floor_low_D=Vec3(deck.x_m[0], deck.y_m[0], 0.0),
            floor_high_D=Vec3(deck.x_m[1], deck.y_m[1], 0.0),
        )


@kernel
def advance_air(flow: Airflow) -> None:
    """Bring the air up to date, a step later."""
    air, body, deck = flow.air, flow.body, flow.voyage.deck
    mean_N = mean_wind(flow.wind, -body.p_NB.z)
    distance = travel(body.v_NB - mean_N, body.dt)
    gust_N = gust(flow.wind, flow.eddies, -body.p_NB.z, distance)
    air.v_N, air.slope_x_N, air.slope_y_N = mean_N + gust_N, ZERO, ZERO

    p_DB = rotate_back(deck.q_NB, body.p_NB - deck.p_NB)
    low, high = flow.floor_low_D, flow.floor_high_D
    over_deck = low.x <= p_DB.x <= high.x and low.y <= p_DB.y <= high.y and p_DB.z < 0.0
    air.clearance = -p_DB.z if over_deck else math.inf
    if flow.has_wake and len(flow.field.sides):
        _add_computed_wake(flow, p_DB, mean_N, gust_N - flow.wind.gust_N, distance)
    elif flow.has_wake:
        _add_steady_wake(flow, p_DB, mean_N, distance)
    if flow.twists:
        sigmas, lengths = dryden_scales(flow.wind.speed, -body.p_NB.z)
        north, east = advance_twist(
            flow.twist, gust_N - flow.wind.gust_N, sigmas.z, lengths.z, flow.span, body.v_NB - mean_N, distance
        )
        _add_slopes(flow, LEVEL, LEVEL, north, east, ZERO)


@formula
def wind_over_deck(flow: Airflow) -> Vec3:
    """The mean free stream past the ship at the top of its superstructure, in the level frame under its heading."""
    voyage = flow.voyage
    return rotate_back(voyage.q_NH, mean_wind(flow.wind, flow.wake.height - voyage.p_mean_N.z) - voyage.v_mean_N)


def wake_at(flow: Airflow, p_DP: Vec3, stream_D: Vec3) -> tuple[Vec3, float]:
    """What the ship adds to the free stream at a point, and σ of the turbulence that it adds."""
    if len(flow.field.sides):
        wake = sample(flow.field, p_DP, wind_over_deck(flow), 0.0, False)
        variance = (wake.variance.x + wake.variance.y + wake.variance.z) / 3.0
        counted = min(wake.ambient_variance, _gust_variance(flow, -flow.voyage.p_mean_N.z - p_DP.z))
        return wake.mean, math.sqrt(max(variance - counted, 0.0))
    return _steady_wake_at(flow, p_DP, stream_D)


@formula
def _steady_wake_at(flow: Airflow, p_DP: Vec3, stream_D: Vec3) -> tuple[Vec3, float]:
    if len(flow.grid.values):
        return gridded_disturbance(flow.grid, p_DP, wind_over_deck(flow), stream_D)
    return disturbance(flow.wake, p_DP, stream_D)


@formula
def _add_steady_wake(flow: Airflow, p_DB: Vec3, mean_N: Vec3, distance: float) -> None:
    """The formula's or a table's, which have a mean and a σ but no eddies of their own."""
    air, voyage, q_NB, q_ND = flow.air, flow.voyage, flow.body.q_NB, flow.voyage.deck.q_NB
    stream_D = rotate_back(voyage.q_NH, mean_N - voyage.v_mean_N)
    centre, sigma = _steady_wake_at(flow, p_DB, stream_D)
    ahead, _ = _steady_wake_at(flow, p_DB + rotate_back(q_ND, rotate(q_NB, X)) * _PROBE_M, stream_D)
    beside, _ = _steady_wake_at(flow, p_DB + rotate_back(q_ND, rotate(q_NB, Y)) * _PROBE_M, stream_D)
    slope_x, slope_y = (ahead - centre) / _PROBE_M, (beside - centre) / _PROBE_M
    if flow.wind.turbulent:
        size, random = _EDDY_SIZE * flow.wake.height, flow.wake_eddies.stream
        centre += advance_eddies(flow.wake_eddies, distance, Vec3(size, size, size)) * sigma
        flow.wake_slope_x = first_order(flow.wake_slope_x, 2.0 * distance / size, random)
        flow.wake_slope_y = first_order(flow.wake_slope_y, 2.0 * distance / size, random)
        slope_x += Z * (flow.wake_slope_x * sigma / size)
        slope_y += Z * (flow.wake_slope_y * sigma / size)
    air.v_N += rotate(voyage.q_NH, centre)
    air.slope_x_N, air.slope_y_N = rotate(voyage.q_NH, slope_x), rotate(voyage.q_NH, slope_y)


@formula
def _add_computed_wake(flow: Airflow, p_DB: Vec3, mean_N: Vec3, gust_N: Vec3, distance: float) -> None:
    air, body, q_NH, over_deck = flow.air, flow.body, flow.voyage.q_NH, wind_over_deck(flow)
    flow.travelled += norm(over_deck) * body.dt
    wake = sample(flow.field, p_DB, over_deck, flow.travelled, flow.wind.turbulent)
    added, slope_x, slope_y = wake.mean + wake.eddy, wake.slope_x, wake.slope_y
    if flow.wind.turbulent:
        motion = rotate_back(q_NH, body.v_NB - mean_N)
        small = times(_roots(wake.small_variance), advance_eddies(flow.wake_eddies, distance, wake.lengths))
        twist_x, twist_y = advance_twist(
            flow.wake_twist, small, math.sqrt(wake.small_variance.z), wake.lengths.z, flow.span, motion, distance
        )
        added, slope_x, slope_y = added + small, slope_x + twist_x, slope_y + twist_y
        # The solver's wind had gusts too. They count toward those of the open sea, and not on top of them.
        counted = min(wake.ambient_variance / max(_gust_variance(flow, -body.p_NB.z), 1e-12), 1.0)
        air.v_N -= gust_N * (1.0 - math.sqrt(1.0 - counted))
    air.v_N += rotate(q_NH, added)
    _add_slopes(flow, flow.voyage.deck.q_NB, q_NH, slope_x, slope_y, wake.slope_z)


@formula
def _gust_variance(flow: Airflow, height: float) -> float:
    """Of the open sea, on the average axis."""
    sigmas, _ = dryden_scales(flow.wind.speed, height)
    return dot(sigmas, sigmas) / 3.0


@formula
def _add_slopes(flow: Airflow, q_NP: Quat, q_NV: Quat, along_x: Vec3, along_y: Vec3, along_z: Vec3) -> None:
    """They are along the axes of a frame P, and of velocities in a frame V."""
    x, y = rotate_back(q_NP, rotate(flow.body.q_NB, X)), rotate_back(q_NP, rotate(flow.body.q_NB, Y))
    flow.air.slope_x_N += rotate(q_NV, along_x * x.x + along_y * x.y + along_z * x.z)
    flow.air.slope_y_N += rotate(q_NV, along_x * y.x + along_y * y.y + along_z * y.z)


@formula
def _roots(v: Vec3) -> Vec3:
    return Vec3(math.sqrt(v.x), math.sqrt(v.y), math.sqrt(v.z))
