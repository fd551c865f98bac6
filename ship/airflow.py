"""The air that one vehicle meets near the ship: mean wind, gusts, the wake, and the deck as a floor."""

import math

from ship.ship import Ship, Voyage
from ship.wake import Wake, disturbance
from ship.wake_grid import WakeGrid, gridded_disturbance
from simulator.body import Air, Body
from simulator.frames import rotate, rotate_back
from simulator.kernel import formula, kernel
from simulator.settings import WindSettings
from simulator.state import Struct
from simulator.vectors import ZERO, Vec3, X, Y, Z
from simulator.wind import Eddies, Wind, advance_eddies, first_order, gust, mean_wind, travel

_PROBE_M = 0.5  # how far from the centre the wake is sampled, to find its slope across the rotors
_EDDY_SIZE = 0.6  # the wake's scale length, in heights of the superstructure


class Airflow(Struct):
    air: Air
    body: Body
    wind: Wind
    eddies: Eddies
    voyage: Voyage
    has_wake: bool
    wake: Wake
    grid: WakeGrid
    wake_eddies: Eddies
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
            voyage=ship.voyage,
            has_wake=settings.airwake,
            wake=Wake(ship.hull.superstructure),
            grid=WakeGrid(ship.wake_table),
            wake_eddies=Eddies(seed, f"{name}/wake"),
            floor_low_D=Vec3(deck.x_m[0], deck.y_m[0], 0.0),
            floor_high_D=Vec3(deck.x_m[1], deck.y_m[1], 0.0),
        )


@kernel
def advance_air(flow: Airflow) -> None:
    """Bring the air up to date, a step later."""
    air, body, deck = flow.air, flow.body, flow.voyage.deck
    mean_N = mean_wind(flow.wind, -body.p_NB.z)
    distance = travel(body.v_NB - mean_N, body.dt)
    air.v_N = mean_N + gust(flow.wind, flow.eddies, -body.p_NB.z, distance)
    air.slope_x_N = air.slope_y_N = ZERO

    p_DB = rotate_back(deck.q_NB, body.p_NB - deck.p_NB)
    low, high = flow.floor_low_D, flow.floor_high_D
    over_deck = low.x <= p_DB.x <= high.x and low.y <= p_DB.y <= high.y and p_DB.z < 0.0
    air.clearance = -p_DB.z if over_deck else math.inf
    if flow.has_wake:
        _add_wake(flow, p_DB, mean_N, distance)


@formula
def wind_over_deck(flow: Airflow) -> Vec3:
    """The mean free stream past the ship at the top of its superstructure, in the level frame under its heading."""
    voyage = flow.voyage
    return rotate_back(voyage.q_NH, mean_wind(flow.wind, flow.wake.height - voyage.p_mean_N.z) - voyage.v_mean_N)


@formula
def wake_at(flow: Airflow, p_DP: Vec3, stream_D: Vec3) -> tuple[Vec3, float]:
    """What the ship adds to the free stream at a point, and σ of the turbulence that it adds."""
    if len(flow.grid.values):
        return gridded_disturbance(flow.grid, p_DP, wind_over_deck(flow), stream_D)
    return disturbance(flow.wake, p_DP, stream_D)


@formula
def _add_wake(flow: Airflow, p_DB: Vec3, mean_N: Vec3, distance: float) -> None:
    air, voyage, q_NB, q_ND = flow.air, flow.voyage, flow.body.q_NB, flow.voyage.deck.q_NB
    stream_D = rotate_back(voyage.q_NH, mean_N - voyage.v_mean_N)
    centre, sigma = wake_at(flow, p_DB, stream_D)
    ahead, _ = wake_at(flow, p_DB + rotate_back(q_ND, rotate(q_NB, X)) * _PROBE_M, stream_D)
    beside, _ = wake_at(flow, p_DB + rotate_back(q_ND, rotate(q_NB, Y)) * _PROBE_M, stream_D)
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
