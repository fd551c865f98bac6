"""Lights that give no pose still give directions: to the whole array from far off, and to each beacon nearer in."""

import math

from estimator.eskf.correction import apply_update
from estimator.eskf.models import landmark
from estimator.eskf.state import ATTITUDE, DECK_ANGLES, Filter, Source
from estimator.maths.kalman import trace, transform
from simulator.kernel import formula, kernel
from simulator.vectors import ZERO, Array, Quat, Vec3, cross, dot, norm, unit, vec

_LEVEL_ENOUGH = 0.12  # 1σ of the vehicle's tilt, beyond which the sun could pass for the ship
_CENTROID_PX = 0.3  # 1σ, with what the slopes by the lens leave out
_SURE = 6.0  # how many σ of its predicted place must lie between one beacon and the next


@kernel
def on_bearing(
    state: Filter,
    source: Source,
    t: float,
    rays_C: Array,
    p_DA: Vec3,
    p_BC: Vec3,
    q_BC: Quat,
    focal: float,
    spread: float,
    spacing: float,
) -> None:
    """Of some unit vectors, take the nearest to where a point of the ship should be, as the direction to that point.

    `spread` is how far from the point the light may be, in metres. If another light lies `spacing` from it, the filter
    must already know enough to tell them apart.
    """
    P, update = state.P, state.update
    if not state.has_heading or P[ATTITUDE, ATTITUDE] + P[ATTITUDE + 1, ATTITUDE + 1] > _LEVEL_ENOUGH**2:
        return
    landmark(state, ZERO, p_DA, p_BC, q_BC)
    expected_C = -vec(update.residual, 0)
    seen_C, reach = ZERO, norm(expected_C)
    for row in range(len(rays_C)):
        if dot(vec(rays_C[row], 0) - seen_C, expected_C) > 0.0:
            seen_C = vec(rays_C[row], 0)
    if seen_C.z <= 0.0:
        return
    _across_the_ray(state, source, expected_C, seen_C, focal)
    transform(update.H, P, 2, update.HP, update.S)
    if spacing and _SURE * math.sqrt(update.S[0, 0] + update.S[1, 1]) * reach > spacing:
        return
    update.R[0, 0] = update.R[1, 1] = (_CENTROID_PX / focal) ** 2 + (spread / reach) ** 2
    if apply_update(state, source, 2, trace(P, ATTITUDE) + trace(P, DECK_ANGLES)):
        state.t_bearing = t


@formula
def _across_the_ray(state: Filter, source: Source, expected_C: Vec3, seen_C: Vec3, focal: float) -> None:
    """Turn the three rows of a landmark's place into the two of its direction, with the slopes by the lens's errors."""
    update, reach = state.update, norm(expected_C)
    right_C = unit(cross(Vec3(0.0, 1.0, 0.0), expected_C))
    down_C = unit(cross(expected_C, right_C))
    for column in range(len(state.x)):
        slope_C = Vec3(update.H[0, column], update.H[1, column], update.H[2, column]) / reach
        update.H[0, column], update.H[1, column] = dot(right_C, slope_C), dot(down_C, slope_C)
    off_axis_C, step = Vec3(seen_C.x, seen_C.y, 0.0), seen_C.z / focal
    by_lens = (off_axis_C, Vec3(step, 0.0, 0.0), Vec3(0.0, step, 0.0), off_axis_C * (1.0 / seen_C.z**2 - 1.0))
    for row, axis_C in enumerate((right_C, down_C)):
        update.residual[row] = dot(axis_C, seen_C)
        for column in range(len(source.solved)):
            update.H[row, int(source.solved[column])] = dot(axis_C, by_lens[column])
