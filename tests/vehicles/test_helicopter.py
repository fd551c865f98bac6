"""The helicopter against momentum theory."""

import math

import numpy as np
import pytest

from scenarios.loading.plan import load
from simulator.body import Air, Body
from simulator.frames import GRAVITY, LEVEL, to_euler
from simulator.vectors import X, Z
from vehicles.helicopter import Helicopter
from vehicles.helicopter_settings import COLLECTIVE, PITCH, ROLL, TAIL

SHEET = load("helicopter-landing").vehicle
RHO, AREA, TIP = 1.225, math.pi * 0.775**2, 167.0 * 0.775
PROFILE_W = RHO * AREA * TIP**3 * (2 * 0.058 / (math.pi * 0.775)) * 0.024 / 8.0


def trimmed(velocity=X * 0.0, clearance=math.inf, sheet=SHEET):
    heli = Helicopter(sheet, Body(q_NB=LEVEL, v_NB=velocity, dt=0.001), Air(density=RHO, clearance=clearance))
    heli.trim(0.0)
    return heli


def power(heli):
    return heli.machinery.main.torque * heli.rotor_speeds[0]


def test_hover_inflow_and_power_match_momentum_theory():
    heli = trimmed()
    rotor = heli.machinery.main
    assert rotor.thrust == pytest.approx(8.2 * GRAVITY, rel=0.03)  # its wash also pushes the fuselage down
    assert rotor.induced == pytest.approx(math.sqrt(rotor.thrust / (2.0 * RHO * AREA)), rel=1e-4)
    assert power(heli) == pytest.approx(rotor.thrust**1.5 / math.sqrt(2.0 * RHO * AREA) + PROFILE_W, rel=1e-4)


def test_it_hovers_right_side_low_with_the_tail_rotor_against_the_torque():
    heli = trimmed()
    assert heli.machinery.tail.thrust * 0.91 == pytest.approx(heli.machinery.main.torque, rel=1e-3)
    assert 2.0 < math.degrees(to_euler(heli.body.q_NB).x) < 6.0


def test_climb_and_forward_flight_lessen_the_inflow_as_momentum_theory_says():
    rotor = trimmed(Z * -4.0).machinery.main
    assert rotor.induced == pytest.approx(-2.0 + math.sqrt(4.0 + rotor.thrust / (2.0 * RHO * AREA)), rel=0.01)
    rotor = trimmed(X * 20.0).machinery.main
    assert rotor.induced == pytest.approx(rotor.thrust / (2.0 * RHO * AREA * 20.0), rel=0.05)  # Glauert's limit


def test_the_power_curve_has_its_bucket():
    powers = np.array([power(trimmed(X * speed)) for speed in (0.0, 4.0, 8.0, 12.0, 16.0, 20.0, 24.0)])
    assert 2 <= powers.argmin() <= 4
    assert powers.min() < 0.88 * powers[0] < 0.88 * powers[-1]


def test_the_ground_saves_a_sixteenth_of_the_induced_power_one_radius_up():
    near = trimmed(clearance=0.775 - 0.235)
    rotor = near.machinery.main
    assert power(near) - PROFILE_W == pytest.approx(rotor.thrust * rotor.induced * 15.0 / 16.0, rel=5e-3)


@pytest.mark.parametrize(("command", "flap"), [(PITCH, "flap_back"), (ROLL, "flap_right")])
def test_flapping_follows_a_cyclic_step_with_its_time_constant(command, flap):
    heli = trimmed()
    start = getattr(heli.machinery, flap)
    heli.commands[command] += 0.1
    heli.machinery.servos[command] += 0.1
    for _ in range(120):
        heli.update()
    assert getattr(heli.machinery, flap) - start == pytest.approx(0.1 * 0.096 * 4.2 * (1.0 - math.exp(-1.0)), rel=1e-3)


@pytest.mark.parametrize(("command", "axis"), [(ROLL, 0), (PITCH, 1), (TAIL, 2)])
def test_a_positive_command_turns_it_positively(command, axis):
    heli = trimmed()
    heli.commands[command] += 0.1
    heli.settle()
    assert np.argmax(np.abs(heli.body.M_B)) == axis and heli.body.M_B[axis] > 0.5


def test_servos_keep_to_their_rate_and_the_governor_holds_the_rotor_until_the_engine_fails():
    heli = trimmed()
    start, heli.commands[COLLECTIVE] = heli.commands[COLLECTIVE], 0.8
    heli.update()
    assert heli.machinery.servos[COLLECTIVE] - start == pytest.approx(10.0 * 0.001)
    for health, least, most in ((1.0, 166.5, 167.5), (0.0, 20.0, 100.0)):
        heli.health[0] = health
        for _ in range(3000):
            heli.update()
        assert least < heli.rotor_speeds[0] < most


@pytest.mark.parametrize(("servo", "frequency", "damping"), [(ROLL, 36.0, 0.5), (TAIL, 44.0, 0.6)])
def test_the_field_presets_servos_overshoot_as_a_second_order_does(held, servo, frequency, damping):
    heli, places = held("xcell", dt=0.001), []
    heli.commands[servo] = 0.1
    for _ in range(300):
        heli.update()
        places.append(heli.machinery.servos[servo] / 0.1)
    ringing = math.sqrt(1.0 - damping**2)
    assert max(places) - 1.0 == pytest.approx(math.exp(-math.pi * damping / ringing), rel=0.01)
    assert np.argmax(places) + 1 == pytest.approx(1000.0 * math.pi / (frequency * ringing), abs=1.0)
