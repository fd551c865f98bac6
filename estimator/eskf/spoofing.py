"""Notice a slow spoof. No reading of it fails the gate: the filter bends, and the camera pulls a little one way.

So at the first such sign GNSS is put on trial. Its readings are still tested, but the filter goes on by sight. True
ones go on fitting, and are soon taken again. False ones drift out of the gate, and GNSS is dropped for good.
"""

import math

from estimator.eskf.state import BASELINE, GNSS_BIAS, OWN_GNSS, POSITION, VELOCITY, Filter, Source
from estimator.maths.kalman import add_diagonal
from simulator.kernel import formula
from simulator.vectors import ZERO, Vec3, dot, shortened, vec

_LATELY, _UNEASY = 0.15, 3.5  # the newest sighting's share in their mean misfit; and that mean's squared length, in σ
_MOST_MISFIT, _GROSS, _SIGHTED_S = 6.0, 150.0, 1.0
_BENT_M, _BENT_MPS = 0.05, 0.2  # what GNSS may have done by then
_TRIAL_S, _AMENDS_S = 4.0, 2.0  # the least that a trial lasts, and how long after the last misfit
_GUILTY = 30.0  # misfits
_FARTHEST_FIX_M, _STRAYING_S = 12.0, 5.0


@formula
def note_misfit(state: Filter) -> None:
    """Average the sightings' residuals, as the gate has scaled them. Noise cancels, and a steady pull does not."""
    residual = state.update.residual
    if not state.update.score < _GROSS:  # that is the camera's own fault
        return
    state.lean_p += (shortened(vec(residual, 0), _MOST_MISFIT) - state.lean_p) * _LATELY
    state.lean_q += (shortened(vec(residual, 3), _MOST_MISFIT) - state.lean_q) * _LATELY


@formula
def accuse_if_uneasy(state: Filter, source: Source) -> None:
    """Open a trial when the camera pulls one way, and allow for what GNSS may have done by then."""
    pull = dot(state.lean_p, state.lean_p) + dot(state.lean_q, state.lean_q)
    if _can_be_tried(state, source) and pull > _UNEASY and state.t > state.t_acquitted:
        state.t_acquitted, state.guilt = state.t + _TRIAL_S, 0.0
        for start, sigma in ((POSITION, _BENT_M), (VELOCITY, _BENT_MPS)):
            add_diagonal(state.P, start, Vec3(1.0, 1.0, 1.0) * sigma**2)


@formula
def is_on_trial(state: Filter, source: Source) -> bool:
    """Whether a reading is only to be tested."""
    return _can_be_tried(state, source) and state.t < state.t_acquitted


@formula
def _can_be_tried(state: Filter, source: Source) -> bool:
    """It comes from GNSS, and a camera can stand in for it."""
    return source.witness in (OWN_GNSS, BASELINE) and state.t_sighted > max(0.0, state.t - _SIGHTED_S)


@formula
def hear(state: Filter, fits: bool) -> None:
    """Take note of a reading on trial. Half or more of them are of kinds that a slow spoof leaves fitting."""
    if not fits:
        state.t_acquitted = max(state.t_acquitted, state.t + _AMENDS_S)
    state.guilt = max(0.0, state.guilt + (-0.1 if fits else 1.0))
    if state.guilt > _GUILTY:
        state.spoofed = state.mislearnt = True


@formula
def weigh_fix(state: Filter, fits: bool) -> None:
    """A spoofer who moves the fixes alone leaves the filter's velocity true, and the fixes run away from its path."""
    offset_N = vec(state.x, GNSS_BIAS) + (ZERO if fits else state.miss)
    if math.hypot(offset_N.x, offset_N.y) < _FARTHEST_FIX_M or state.t - state.t_sighted > _SIGHTED_S:
        state.t_fix = state.t
    state.spoofed |= state.t - state.t_fix > _STRAYING_S
