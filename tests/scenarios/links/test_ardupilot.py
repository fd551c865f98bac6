"""ArduPilot's JSON interface, against a peer that keeps to its description."""

import json
import socket
import struct
import time

import numpy as np
import pytest
from pymavlink.dialects.v20 import common
from scipy.spatial.transform import Rotation

OFF = [1000] * 4


class Peer:
    def __init__(self, flight, port, rate_hz):
        self.flight, self.rate_hz, self.count = flight, rate_hz, 0
        self.socket, self.address = socket.socket(type=socket.SOCK_DGRAM), ("127.0.0.1", port)
        self.socket.settimeout(0.05)
        while not flight.notes:
            time.sleep(0.01)

    def send(self, pulses, channels=16):
        padded = [*pulses, *[0] * (channels - len(pulses))]
        magic = {16: 18458, 32: 29569}[channels]
        self.socket.sendto(struct.pack(f"<HHI{channels}H", magic, self.rate_hz, self.count, *padded), self.address)

    def receive(self):
        """The next reply, or None once the run is over."""
        while True:
            over = self.flight.result is not None
            try:
                line = self.socket.recv(2000)
            except TimeoutError:
                if over:
                    return None
            else:
                assert line[:1] == line[-1:] == b"\n" and b" " not in line
                return json.loads(line)

    def frame(self, pulses, channels=16):
        self.send(pulses, channels)
        self.count += 1
        return self.receive()

    def hold(self, pulses, channels=16):
        return list(iter(lambda: self.frame(pulses, channels), None))


@pytest.fixture
def with_ardupilot(fly, free_port):
    def fly_ardupilot(behave, *changes, rate_hz=400, **options):
        port = free_port(socket.SOCK_DGRAM)

        def peer(flight):
            made = Peer(flight, port, rate_hz)
            with made.socket:
                return behave(made)

        return fly(peer, "autopilot.kind=ardupilot", f"autopilot.port={port}", "duration_s=1", *changes, **options)

    return fly_ardupilot


@pytest.mark.parametrize(("rate_hz", "channels"), [(400, 16), (1200, 32)])
def test_the_frames_come_at_the_rate_asked_for_and_their_imu_integrates_to_their_motion(
    with_ardupilot, rate_hz, channels
):
    flight = with_ardupilot(lambda peer: peer.hold([1810, 1800, 1780, 1780], channels), rate_hz=rate_hz)
    column = {key: np.array([frame[key] for frame in flight.peer]) for key in flight.peer[0]}
    gyro, accel = (np.array([imu[key] for imu in column["imu"]]) for key in ("gyro", "accel_body"))
    attitude = Rotation.from_quat(column["quaternion"], scalar_first=True)
    assert flight.result.outcome == "completed"
    assert column["timestamp"] == pytest.approx(np.arange(1, rate_hz + 1) / rate_hz)
    assert attitude.as_euler("ZYX")[:, ::-1] == pytest.approx(column["attitude"], abs=1e-5)
    assert (attitude[:-1].inv() * attitude[1:]).as_rotvec() * rate_hz == pytest.approx(gyro[1:], abs=1e-3)
    gained = np.sum(attitude[1:].apply(accel[1:]) + np.array([0, 0, 9.80665]), axis=0) / rate_hz
    assert gained == pytest.approx(column["velocity"][-1] - column["velocity"][0], abs=1e-3)
    assert column["position"][-1] == pytest.approx(flight.simulation.aircraft.body.p_NB, abs=1e-5)
    # Motors 1 and 2 turn anticlockwise, and 1 is at the front right: it climbs, rolls left and turns right.
    assert column["velocity"][-1, 2] < -1.0 and gyro[-1, 0] < -0.1 and gyro[-1, 2] > 0.1


def test_it_is_told_the_wind_and_the_battery_after_the_keys_that_they_could_be_taken_for(with_ardupilot):
    changes = ("realism=field", "duration_s=0.5", "wind={speed_mps=8, from_deg=90, turbulence='none', airwake=false}")
    flight = with_ardupilot(lambda peer: peer.hold([1600] * 4), *changes)
    first, last, battery = flight.peer[0], flight.peer[-1], flight.simulation.aircraft.vehicle.battery
    assert list(last).index("velocity") < list(last).index("velocity_wind")
    assert last["velocity_wind"] == pytest.approx([0, -8, 0], abs=0.5)
    assert last["battery"] == pytest.approx({"voltage": battery.volts, "current": battery.amps}, abs=1e-3)
    assert last["battery"]["current"] > 10 and last["battery"]["voltage"] < first["battery"]["voltage"] - 1


def test_a_repeat_is_answered_again_without_a_step_and_junk_is_ignored(with_ardupilot):
    def behave(peer):
        first = peer.frame(OFF)
        peer.count -= 1
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            for junk in (b"", b"junk" * 10, struct.pack("<HHI", 18458, 400, 99)):
                stranger.sendto(junk, peer.address)
        return first, peer.hold(OFF)

    flight = with_ardupilot(behave, "duration_s=0.1")
    first, rest = flight.peer
    assert rest[0] == first and len(rest) == 40


def test_the_run_goes_on_when_ardupilot_restarts(with_ardupilot):
    def behave(peer):
        before = [peer.frame(OFF) for _ in range(10)]
        peer.count = 0
        return before + peer.hold(OFF)

    flight = with_ardupilot(behave, "duration_s=0.1")
    assert len(flight.peer) == 40 and "ArduPilot has restarted" in flight.notes


def test_silence_aborts_the_run(with_ardupilot):
    flight = with_ardupilot(lambda peer: peer.frame(OFF), "autopilot.timeout_s=0.2")
    assert flight.result.outcome == "aborted"
    assert flight.result.reason == "lost the link to ArduPilot: no answer for 0.2 s (autopilot.timeout_s)"


@pytest.mark.parametrize(
    ("pulses", "commands"),
    [
        ([1625, 1625, 1625, 1500, 0, 0, 0, 2000], [0.5, 0, 0, 0, 1]),
        ([1539, 1461, 1500, 1750, 0, 0, 0, 1000], [0, 0.1, 0, 0.5, 0]),
        ([1545, 1545, 1410, 1500, 0, 0, 0, 1330], [0, 0, 0.2, 0, 0.5]),
        ([], [0, 0, 0, 0, 0]),
    ],
)
def test_a_helicopter_gets_its_swashplate_unmixed(with_ardupilot, pulses, commands):
    flight = with_ardupilot(lambda peer: peer.hold(pulses), "vehicle.model=xcell", "duration_s=0.02")
    assert flight.simulation.aircraft.vehicle.commands == pytest.approx(commands, abs=1e-3)


def test_the_companion_calls_first_and_refuses_a_build_for_another_vehicle(with_ardupilot):
    with socket.create_server(("127.0.0.1", 0)) as serial0:

        def behave(peer):
            connection, mav = serial0.accept()[0], common.MAVLink(None, 1, 1)  # as a stock ArduPilot waits
            with connection:
                connection.sendall(mav.heartbeat_encode(common.MAV_TYPE_HELICOPTER, 3, 0, 0, 0).pack(mav))
                peer.hold(OFF)

        flight = with_ardupilot(behave, "mission.kind=hover", f"autopilot.mavlink_port={serial0.getsockname()[1]}")
    assert flight.result.reason == "this ArduPilot is built for helicopters, but the vehicle is a multirotor"


def test_a_failure_and_an_offset_of_the_scenarios_receiver_reach_ardupilot(with_ardupilot):
    events = "events=[{at_s=0.25, bias={sensor='gnss', position_m=[0, 0, -50]}}, {at_s=0.55, fail='gnss'}]"
    with socket.create_server(("127.0.0.1", 0)) as serial0:

        def behave(peer):
            with serial0.accept()[0] as connection:
                peer.hold(OFF)
                return common.MAVLink(None).parse_buffer(connection.recv(100_000))

        link = f"autopilot.mavlink_port={serial0.getsockname()[1]}"
        flight = with_ardupilot(behave, "mission.kind=hover", "sensors.noise=false", "origin.year=2026", events, link)
    fixes = [message for message in flight.peer if message.get_type() == "GPS_INPUT"]
    first, last = fixes[0], fixes[-1]
    # GPS week 2399 began on Sunday 28 December 2025, and its clock is 18 s ahead of UTC.
    assert (last.time_week, last.time_week_ms, last.fix_type) == (2399, 4 * 86_400_000 + 18_500, 3)
    assert last.alt - first.alt == pytest.approx(50, abs=1) and last.vn == pytest.approx(5, abs=1)
