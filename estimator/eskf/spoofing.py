"""Notice a slow spoof. No one reading of it fails the gate: the filter bends, and only the camera fits a little worse.

So at the first such sign GNSS is put on trial. Its readings are still tested, but the filter goes on by sight. True
ones go on fitting, and are soon taken again. False ones drift out of the gate, and GNSS is dropped for good.
"""

import math

from estimator.eskf.state import BASELINE, CAMERA, GNSS_BIAS, OWN_GNSS, STRAIN, Filter, Source
from simulator.kernel import formula
from simulator.vectors import ZERO, vec

_UNEASY = 1.8  # the camera's recent misfit, in squared σ for each row
_SIGHTED_S = 0.5
_TRIAL_S, _AMENDS_S = 4.0, 2.0  # the least that a trial lasts, and how long after the last misfit
_GUILTY = 30.0  # misfits
_FARTHEST_FIX_M, _STRAYING_S = 12.0, 5.0


@formula
def is_on_trial(state: Filter, source: Source) -> bool:
    """Whether a reading is only to be tested."""
    t = state.t
    if source.witness not in (OWN_GNSS, BASELINE) or state.t_sighted <= max(0.0, t - _SIGHTED_S):
        return False
    if state.memory[STRAIN + CAMERA] > _UNEASY and t > state.t_acquitted:
        state.t_acquitted, state.guilt = t + _TRIAL_S, 0.0
    return t < state.t_acquitted


@formula
def hear(state: Filter, fits: bool) -> None:
    """Take note of a reading on trial. Half or more of them are of kinds that a slow spoof leaves fitting."""
    if not fits:
        state.t_acquitted = max(state.t_acquitted, state.t + _AMENDS_S)
    state.guilt = max(0.0, state.guilt + (-0.1 if fits else 1.0))
    state.spoofed |= state.guilt > _GUILTY


@formula
def weigh_fix(state: Filter, fits: bool) -> None:
    """A spoofer who moves the fixes alone leaves the filter's velocity true, and the fixes run away from its path."""
    offset_N = vec(state.x, GNSS_BIAS) + (ZERO if fits else state.miss)
    if math.hypot(offset_N.x, offset_N.y) < _FARTHEST_FIX_M or state.t - state.t_sighted > _SIGHTED_S:
        state.t_fix = state.t
    state.spoofed |= state.t - state.t_fix > _STRAYING_S
