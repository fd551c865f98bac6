"""The blade-element rotor and the vortex ring state, against measurements and closed forms."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

from benchmarks.rotors import measured_descent, modelled_descent
from helideck.cli import app
from scenarios.loading.plan import named_vehicle
from simulator.vectors import ZERO, X, Y, Z
from vehicles.inflow import induced_h
from vehicles.multirotor_settings import Propeller
from vehicles.wind_tunnel import coefficients

SPEED = 0.65 * 680.0


def settled(vehicle, commands=0.65):
    vehicle.commands[:] = commands
    vehicle.settle()
    return vehicle.body


@pytest.fixture
def mains(vehicle_file):
    """quad-7kg with upright rotors, no battery, and no drag on its body."""
    upright = named_vehicle("quad-7kg", "ideal").model_dump(exclude_none=True)["rotors"]
    plain = {"rotors": upright, "battery": None, "drag_area_m2": [0, 0, 0]}
    return lambda **changes: vehicle_file("quad-7kg", **plain | changes)


def test_on_the_bench_it_gives_the_benchs_figures(held, mains):
    body = settled(held(mains()), (0.65, 0, 0, 0))
    assert_allclose((-body.F_B.z, body.M_B.z), np.array([9.3e-5, 2.0e-6]) * SPEED**2, rtol=1e-5)


def test_the_command_prints_a_curve_that_ends_where_a_measured_10_by_5s_does(vehicle_file):
    """UIUC's APC E 10x5 near 6,700 rpm: C_T is 0.099 and C_P 0.038 at rest, and its thrust vanishes at J = 0.67."""
    bench = {
        "thrust_ns2": 0.099 * 1.225 * 0.254**4 / math.tau**2,
        "torque_nms2": 0.038 * 1.225 * 0.254**5 / math.tau**3,
    }
    file = vehicle_file("quad-2kg", propeller={"pitch_m": 0.127, **bench})
    header, *lines = CliRunner().invoke(app, ["propeller", file, "--rpm", "6700"]).stdout.splitlines()
    rows = np.array([line.split(",") for line in lines], float)
    assert header == "J,CT,CP" and rows[-1, 1] < 0.0
    assert_allclose(rows[0], (0.0, 0.099, 0.038), atol=1e-5)
    assert np.interp(0.0, -rows[:, 1], rows[:, 0]) == pytest.approx(0.67, abs=0.03)


def test_inflow_in_descent_follows_castles_and_gray(outside_data):
    measured = measured_descent(outside_data("rotors/castles_gray_table_1.md"))
    errors = np.interp(measured[:, 0], *modelled_descent("field").T) / measured[:, 1] - 1.0
    assert len(errors) == 143 and math.sqrt(np.mean(errors**2)) < 0.12


def test_inflow_has_no_jump_and_is_glauerts_outside_the_ring():
    edgewise, climb = np.meshgrid(np.arange(0.0, 1.5, 0.02), np.arange(-3.5, 1.0, 0.02))
    induced = np.vectorize(induced_h)(edgewise, climb)
    assert max(np.abs(np.diff(induced, axis=axis)).max() for axis in (0, 1)) < 0.12
    clear = (edgewise > 0.95) | (climb > -0.2) | (climb < -3.0)
    assert_allclose((induced * np.hypot(edgewise, climb + induced))[clear], 1.0, rtol=1e-6)


@pytest.mark.parametrize("dt", [0.01, 0.0025])
def test_in_the_ring_a_faster_descent_loses_thrust_and_forward_speed_regains_it(held, mains, dt):
    def thrust(wind):
        vehicle = held(mains(), wind, dt)
        vehicle.commands[:] = 0.65
        for _ in range(round(1.0 / dt)):
            vehicle.update()
        return -vehicle.body.F_B.z

    assert thrust(Z * -9.0) < thrust(ZERO) < thrust(Z * -3.0)
    assert thrust(Z * -9.0 + X * 8.0) > 1.1 * thrust(Z * -9.0)


def test_an_edgewise_wind_adds_lift_drags_and_pitches_away(held, mains):
    still, blown = settled(held(mains())), settled(held(mains(), X * -10.0))
    assert 1.05 < blown.F_B.z / still.F_B.z < 1.3
    assert 0.05 < -blown.F_B.x / 10.0 / 7.6 < 0.4 and blown.M_B.y > 0.0


def test_a_spinning_rotor_resists_a_turn_as_a_gyroscope(held, mains):
    def moment(inertia):
        vehicle = held(mains(propeller={"inertia_kgm2": inertia}), dt=1e-6)
        vehicle.body.w_NB_N = Y * 2.0
        return settled(vehicle, (0.65, 0, 0, 0)).M_B

    # Counterclockwise from above is along -z, and the moment on the body is H × w.
    assert_allclose(moment(1e-3) - moment(0.0), X * (1e-3 * SPEED * 2.0), atol=1e-5)


def test_the_lower_of_a_coaxial_pair_loses_most_and_a_wind_gives_some_back(held, mains):
    def thrust(offset, wind=ZERO):
        hubs = [(side * 0.5 + low * offset, 0, low * 0.12 - 0.2) for side in (1, -1) for low in (0, 1)]
        vehicle = held(mains(rotors=[{"at_m": hub, "spin": "cw"} for hub in hubs]), wind)
        return -settled(vehicle, (0.65, 0.65, 0, 0)).F_B.z, vehicle.rotors.induced

    (stacked, induced), (apart, _) = thrust(0.0), thrust(0.5)
    assert 0.7 < stacked / apart < 0.9 and induced[1] < induced[0]
    assert thrust(0.0, Y * 15.0)[0] / thrust(0.5, Y * 15.0)[0] > 0.92


def test_a_large_slender_propeller_of_fine_pitch_is_not_stalled_on_the_bench():
    bench = {"thrust_ns2": 0.0049, "torque_nms2": 0.00032, "top_speed_radps": 260, "lag_s": 0.25}
    large = Propeller(radius_m=0.7, pitch_m=0.5, **bench)
    assert coefficients(large, 190.0, 0.2)[0] < 0.9 * coefficients(large, 190.0, 0.0)[0]
