"""Flights with the real autopilots, each of which runs only if an environment variable names its binary.

They listen on every interface and use their stock ports. docs/autopilots.md says how to run these in isolation.
"""

import asyncio
import os
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest
from pymavlink import mavutil

from scenarios.loading.plan import load
from scenarios.parts.autopilots import starting

CALM = ("sea.state=2", "wind.speed_mps=2", "duration_s=200")


def binary(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name an autopilot's binary")
    return Path(os.environ[variable])


@pytest.fixture
def fly_real(fly):
    def start_and_fly(variable, scenario, *changes, peer=lambda flight: None):
        autopilot = starting(binary(variable), load(scenario, changes).scenario.autopilot)
        return fly(peer, *changes, scenario=scenario, autopilot=autopilot)

    return start_and_fly


def height(flight):
    return -flight.simulation.referee.relative.p_DB.z


@pytest.mark.parametrize(
    ("variable", "scenario"),
    [
        ("HELIDECK_PX4", "px4-landing"),
        ("HELIDECK_ARDUCOPTER", "ardupilot-landing"),
        ("HELIDECK_ARDUCOPTER_HELI", "ardupilot-helicopter-landing"),
    ],
)
def test_it_takes_off_flies_astern_lands_and_disarms(fly_real, variable, scenario):
    flight = fly_real(variable, scenario)
    assert flight.result.passed, flight.notes
    assert "phase: approach" in flight.notes and any(note.endswith(" is disarmed") for note in flight.notes)


@pytest.mark.parametrize(("variable", "kind"), [("HELIDECK_PX4", "px4"), ("HELIDECK_ARDUCOPTER", "ardupilot")])
@pytest.mark.parametrize(
    ("scenario", "change"),
    [("sea-trial", "events=[{fail='gnss', when.distance_m.min=20}]"), ("sea-trial-denied", "sea.state=4")],
)
def test_it_lands_on_the_companions_odometry(fly_real, variable, kind, scenario, change):
    flight = fly_real(variable, scenario, f"autopilot.kind={kind}", "mission.approach_from_m=[-40, 0, -12]", change)
    assert flight.result.passed and any(" to odometry" in note for note in flight.notes), flight.notes


def test_px4_flies_as_hardware_over_a_pseudo_terminal(fly, terminal, free_port, tmp_path):
    program = binary("HELIDECK_PX4_HITL")
    (ours, our_device), (theirs, their_device) = terminal(), terminal()

    def board_and_cable(flight):
        while not flight.notes:
            time.sleep(0.05)
        start = partial(subprocess.Popen, cwd=tmp_path, start_new_session=True)
        started = [start("cat", stdin=ours, stdout=theirs), start("cat", stdin=theirs, stdout=ours)]
        try:
            started.append(start([program, their_device], stdout=subprocess.DEVNULL))
            while flight.simulation.outcome is None:
                time.sleep(0.5)
        finally:
            for process in started:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()

    station = f"autopilot.ground_station=127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    link = ("autopilot.kind=px4-hitl", f"autopilot.device={our_device}", station)
    flight = fly(board_and_cable, *link, scenario="px4-landing", log=True)
    print(*flight.notes, flight.result.metrics, flight.result.timing, sep="\n")
    assert flight.result.passed


def test_mavsdk_flies_px4_while_helideck_serves_only_the_physics(fly_real):
    binary("HELIDECK_PX4")
    mavsdk = pytest.importorskip("mavsdk_grpc", reason="the package mavsdk-grpc is not installed")

    async def until(stream, wanted):
        async for value in stream:
            if wanted(value):
                return

    async def hop(flight):
        drone = mavsdk.System()
        await drone.connect("udpin://127.0.0.1:14540")
        await until(drone.telemetry.health(), lambda health: health.is_armable and health.is_home_position_ok)
        await drone.action.set_takeoff_altitude(4.0)
        await drone.action.arm()
        await drone.action.takeoff()
        await until(drone.telemetry.position(), lambda place: place.relative_altitude_m > 3.5)
        reached = height(flight)
        await drone.action.land()
        await until(drone.telemetry.armed(), lambda armed: not armed)
        return reached

    def client(flight):
        try:
            return asyncio.run(asyncio.wait_for(hop(flight), 150))
        finally:
            flight.simulation.status.end("completed")

    link = ("autopilot.kind=px4", "autopilot.real_time=true")
    flight = fly_real("HELIDECK_PX4", "parked", *link, *CALM, "ship.speed_mps=0", peer=client)
    assert flight.result.outcome == "completed" and flight.peer > 2.5 and flight.simulation.referee.on_deck


def test_the_mavsdk_example_takes_off_from_the_moving_deck_flies_out_and_lands(fly_real):
    binary("HELIDECK_PX4")
    pytest.importorskip("mavsdk_grpc", reason="the package mavsdk-grpc is not installed")

    def script(flight):
        furthest = 0.0
        with subprocess.Popen(
            [sys.executable, Path(__file__).parents[3] / "examples" / "mavsdk_landing.py"]
        ) as process:
            while flight.simulation.outcome is None:
                furthest = max(furthest, -flight.simulation.referee.relative.p_DB.x)
                time.sleep(0.2)
            process.send_signal(signal.SIGINT)
        return furthest

    link = ("autopilot.companion=targets", "autopilot.real_time=true")
    flight = fly_real("HELIDECK_PX4", "px4-landing", *link, peer=script)
    assert flight.result.passed and flight.peer > 15.0, flight.notes


def ground_station(take_off, land):
    """A user who takes off once the ship is on the map, and then asks for a precision landing."""

    def user(flight):
        link, seen_ship = mavutil.mavlink_connection("udpin:127.0.0.1:14550", source_system=255), False
        clock, next_at, airborne = flight.simulation.clock, 0.0, False

        def order(command, *values):
            link.mav.command_long_send(1, 1, command, 0, *values, *[0] * (7 - len(values)))

        while flight.simulation.outcome is None:
            message = link.recv_match(type="GLOBAL_POSITION_INT", blocking=True, timeout=0.02)
            seen_ship |= bool(message and message.get_srcSystem() == 17)
            if clock.t > next_at and link.clients:
                next_at, airborne = clock.t + 1.0, airborne or height(flight) > 4.0
                link.mav.heartbeat_send(6, 8, 0, 0, 0)
                if seen_ship and (flight.simulation.aircraft.vehicle.powered or not airborne):
                    (land if airborne else take_off)(order)
        link.close()

    return user


def test_ardupilot_lands_itself_on_the_targets(fly_real):
    def take_off(order):
        order(176, 1, 4)  # guided
        order(400, 1)
        order(22, 0, 0, 0, 0, 0, 0, 6)

    user = ground_station(take_off, lambda order: order(176, 1, 9))
    changes = ("autopilot.companion=targets", *CALM, "ship.speed_mps=1")
    flight = fly_real("HELIDECK_ARDUCOPTER", "ardupilot-landing", *changes, peer=user)
    assert flight.result.passed, flight.notes


def test_px4_lands_itself_on_the_targets(fly_real):
    def take_off(order):
        order(176, 1, 4, 2)  # auto: take-off
        order(400, 1)

    user = ground_station(take_off, lambda order: order(176, 1, 4, 9))
    aside = "autopilot.parameters={MIS_TAKEOFF_ALT=6}"
    changes = ("autopilot.companion=targets", *CALM, "ship.speed_mps=0.1", aside)
    flight = fly_real("HELIDECK_PX4", "px4-landing", *changes, peer=user)
    assert flight.result.passed, flight.notes
