"""What a real aircraft's IMU shows and a vehicle file has no key for. Left out, each would bend the figures."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from helideck.identification.flight import STEP_S, Stretch
from helideck.identification.replay import Response
from simulator.frames import GRAVITY
from simulator.vectors import Array
from vehicles.multirotor_settings import MultirotorSheet


class SideEffect(NamedTuple):
    doubt: float
    """σ of its size, beforehand."""
    signals: int | slice
    """Which of `Stretch.measured` it changes."""
    shape: Array
    """By how much, for a size of 1."""


def side_effects(sheet: MultirotorSheet, stretch: Stretch, response: Response) -> Iterator[SideEffect]:
    lift, w_NB_B = -response.simulated[:, 2] / GRAVITY, stretch.w_NB_B
    # An IMU that is tilted or out of scale; then a centre of mass that is off the middle, or uneven rotors.
    for signal, doubt in enumerate((0.2, 0.2, 0.05, 100.0, 100.0, 100.0)):
        yield SideEffect(doubt, signal, lift)

    # An IMU that is off the centre of mass.
    arm = max(float(np.hypot(*rotor.at_m[:2])) for rotor in sheet.rotors)
    alpha_B = gaussian_filter1d(w_NB_B, 3.0, axis=0, order=1) / STEP_S
    for axis in np.eye(3):
        yield SideEffect(0.1 * arm, slice(3), np.cross(alpha_B, axis) + np.cross(w_NB_B, np.cross(w_NB_B, axis)))

    # An ESC whose speed is not in proportion to its command. The file is then right at the hover.
    effort = np.mean(response.speeds**2, axis=1)
    yield SideEffect(0.5, 2, GRAVITY * (effort / effort.mean() - 1.0))

    # The rotors' reaction as they speed up, and more or less damping of roll and pitch.
    spin = response.speeds @ [rotor.reaction for rotor in sheet.rotors]
    yield SideEffect(0.003, 5, np.diff(spin, prepend=spin[0]) / STEP_S)
    yield SideEffect(2.0, 3, w_NB_B[:, 0])
    yield SideEffect(2.0, 4, w_NB_B[:, 1])
