"""When measurements keep disagreeing with the filter, work out which of its beliefs is wrong, and loosen that one.

One sensor that complains alone is taken to be at fault itself, and the gate keeps it out. When sensors that share
nothing but the IMU complain together, the IMU's bias has stepped. When those that share only the deck do, the deck is
livelier than the filter thought.
"""

import math

from estimator.aids import BEACONS, PAINT
from estimator.eskf.state import (
    ACCEL_BIAS,
    AGITATION,
    AIR_STATES,
    ATTITUDE,
    BASELINE,
    CAMERA,
    COMPASS,
    COMPLAINED,
    DECK_RATE,
    GYRO_BIAS,
    NO_STATE,
    OWN_GNSS,
    SHIP,
    STRAIN,
    USED,
    VELOCITY,
    Filter,
    Source,
)
from estimator.maths.kalman import add_diagonal, trace
from simulator.kernel import formula
from simulator.vectors import Vec3, dot

_STRAINED, _MOST_STRAIN, _LATELY = 4.0, 12.0, 0.3  # squared σ for each row; and the newest measurement's share
_TOGETHER_S, _LOOSEN_EVERY_S = 0.25, 0.5
_STEP_MPS2, _STEP_RADPS, _DRIFT_MPS, _DRIFT_RAD = 0.3, math.radians(1.0), 0.15, math.radians(1.0)
_LIVELIER, _CALMER, _MOST_AGITATION = 1.5, 0.985, 300.0
_AGEING_S = 30.0  # calibration grows as unsure as it would in this time
_MOST_DOUBT = math.radians(3.0) ** 2
_ONES = Vec3(1.0, 1.0, 1.0)


@formula
def weigh(state: Filter, source: Source, rows: int) -> None:
    """Take note of how the last measurement fitted."""
    witness, memory, t = source.witness, state.memory, state.t
    if witness == NO_STATE:
        return
    was_strained, score = is_strained(state, witness), state.update.score / rows
    memory[STRAIN + witness] += _LATELY * ((score if score < _MOST_STRAIN else _MOST_STRAIN) - memory[STRAIN + witness])
    if not is_strained(state, witness):
        if witness == CAMERA and memory[STRAIN + witness] < 1.0 and len(state.x) > AIR_STATES:
            memory[AGITATION] *= _CALMER
            memory[AGITATION + 1] *= _CALMER
        return
    memory[COMPLAINED + witness] = t
    own = _complains(state, OWN_GNSS) + _complains(state, COMPASS)
    relative = _complains(state, CAMERA) + _complains(state, BASELINE)
    if own and own + relative > 1:
        _suspect_imu(state)
    elif relative and _complains(state, SHIP):
        _suspect_deck(state, 0)
    if witness == CAMERA and not own:
        if score >= _MOST_STRAIN / 2.0 and _another_camera_fits(state, source):
            return
        _suspect_deck(state, 1)
        if not was_strained:
            _suspect_camera(state, source, min(dot(state.turn, state.turn), _MOST_DOUBT))
        if t - max(state.t_velocity, state.t_deck_velocity) > 1.0:  # there is no other witness
            _suspect_deck(state, 0)
            _suspect_calibration(state)
            if len(state.x) <= AIR_STATES or t - state.t_sighted > _LOOSEN_EVERY_S:  # else calibration is likelier
                _suspect_imu(state)


@formula
def is_strained(state: Filter, witness: int) -> bool:
    return bool(state.memory[STRAIN + witness] > _STRAINED)


@formula
def _another_camera_fits(state: Filter, source: Source) -> bool:
    other = PAINT if source.aid == BEACONS else BEACONS
    return bool(state.memory[USED + other] > max(state.t - _LOOSEN_EVERY_S, 0.0))


@formula
def _complains(state: Filter, witness: int) -> int:
    return int(state.memory[COMPLAINED + witness] > max(state.t - _TOGETHER_S, 0.0))


@formula
def _suspect_imu(state: Filter) -> None:
    if state.t - state.t_loosened > _LOOSEN_EVERY_S:
        state.t_loosened = state.t
        for start, sigma in (
            (ACCEL_BIAS, _STEP_MPS2),
            (GYRO_BIAS, _STEP_RADPS),
            (VELOCITY, _DRIFT_MPS),
            (ATTITUDE, _DRIFT_RAD),
        ):
            add_diagonal(state.P, start, _ONES * sigma**2)


@formula
def _suspect_calibration(state: Filter) -> None:
    for index in range(AIR_STATES, len(state.x)):
        state.P[index, index] += state.walk_density[index] * _AGEING_S


@formula
def _suspect_deck(state: Filter, triple: int) -> None:
    """Its place (0) or its attitude (1). A deck whose rate is not yet known is no surprise."""
    if trace(state.P, DECK_RATE + 3 * triple) > 1.0:
        return
    state.memory[AGITATION + triple] = min((1.0 + state.memory[AGITATION + triple]) * _LIVELIER - 1.0, _MOST_AGITATION)


@formula
def _suspect_camera(state: Filter, source: Source, variance: float) -> None:
    """It may have been knocked. A filter that has states for its aim learns them anew; any other owns up to it."""
    if source.aim == NO_STATE:
        state.doubt = max(state.doubt, variance / 3.0)
    else:
        add_diagonal(state.P, source.aim, _ONES * (variance / 3.0))
