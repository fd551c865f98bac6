"""Rates, latency, failures, and what the simple sensors read."""

from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simulator.body import point_position
from simulator.earth import altitude_at
from simulator.frames import heading_of, rotate
from simulator.vectors import Vec3


def readings(simulation, seconds):
    heard = defaultdict(list)
    simulation.aircraft.rig.listeners.append(lambda reading: heard[reading.sensor].append(reading))
    simulation.step(round(seconds * 400))
    return heard


def test_readings_come_at_their_rate_and_after_their_latency(simulate):
    heard = readings(simulate("parked", "sensors.rtk={rate_hz=8, latency_s=0.27}"), 2.0)["rtk"]
    assert_allclose([r.t_sample for r in heard], np.arange(14) / 8.0)
    assert_allclose([r.t_arrival - r.t_sample for r in heard], 0.27)


def test_a_gnss_failure_takes_rtk_with_it_and_changes_no_other_reading(simulate):
    healthy = readings(simulate("parked"), 3.0)
    failed = readings(simulate("parked", 'events=[{at_s=1, fail="gnss", for_s=1}]'), 3.0)
    for name in ("gnss", "rtk"):
        assert failed.pop(name) == [r for r in healthy.pop(name) if not 1.0 <= r.t_sample < 2.0]
    assert failed == healthy


def test_fitting_a_sensor_changes_no_others_noise(simulate):
    with_camera = readings(simulate("parked", "sensors.ir_camera.enabled=true"), 0.5)
    assert with_camera.pop("ir_camera")
    assert with_camera == readings(simulate("parked"), 0.5)


def test_without_noise_each_sensor_reads_the_truth_at_once(simulate):
    simulation = simulate("hover", "sensors.noise=false", "ship.heading_deg=200")
    last = {name: heard[-2:] for name, heard in readings(simulation, 2.0).items()}
    body, deck, earth = (
        simulation.aircraft.body,
        simulation.ship.deck,
        simulation.aircraft.rig.sensors["imu"].scene.earth,
    )
    rover, base = point_position(body, Vec3(0.0, 0.0, -0.15)), point_position(deck, Vec3(-9.0, 0.0, -0.1))
    assert {heard[-1].t_sample for heard in last.values()} == {2.0}
    for name, antenna in (("gnss", rover), ("ship_gnss", base)):
        fix = last[name][0]
        assert_allclose(earth.local(fix.latitude_deg, fix.longitude_deg, fix.altitude), antenna, atol=1e-6)
    assert_allclose(last["rtk"][1].r_N, rover - base, atol=1e-12)
    assert_allclose(rotate(body.q_NB, last["magnetometer"][1].field_B), earth.field_N, atol=1e-15)
    assert altitude_at(last["barometer"][1].pascals) == pytest.approx(-body.p_NB.z)
    assert last["ship_compass"][1].yaw == pytest.approx(heading_of(deck.q_NB))
