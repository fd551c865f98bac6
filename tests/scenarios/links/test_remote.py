"""The remote onboard computer: our own, and a peer written from docs/remote.md alone."""

import json
import math
import struct
import time
import tomllib
import zlib
from contextlib import suppress

import pytest
from rosbags.typesys import Stores, get_typestore

from scenarios.links.onboard import serve
from scenarios.links.setup import pack_setup, unpack_setup
from scenarios.loading.plan import load
from scenarios.running.run import run
from simulator.errors import RunError

CLIMB = struct.pack("<4d", *[0.8] * 4)


def packet(count, topic, t, data):
    header = struct.pack("<4sIdII", b"HDK1", count, t, len(topic), len(data))
    return header + struct.pack("<I", zlib.crc32(header)) + topic.encode() + data


def converse(connection, answer):
    """Send what `answer` makes of each tick, and hang up if that is None. Returns the packets that came."""
    heard = []
    with connection, connection.makefile("rb") as file, suppress(ConnectionError):
        while header := file.read(28):
            _, count, t, topic_bytes, data_bytes, _ = struct.unpack("<4sIdIII", header)
            heard.append((file.read(topic_bytes).decode(), t, file.read(data_bytes)))
            if heard[-1][0] == "/end":
                break
            if heard[-1][0] == "/tick":
                if (pieces := answer(count, t)) is None:
                    break
                for piece in pieces:
                    connection.sendall(piece)
    return heard


@pytest.fixture
def with_remote(fly, free_port, call):
    def fly_remote(answer, *changes, first=lambda port: None):
        port = free_port()

        def peer(flight):
            first(port)
            return converse(call(port), answer)

        return fly(peer, "autopilot.kind=remote", f"autopilot.port={port}", "duration_s=1", "sea.state=0", *changes)

    return fly_remote


def test_a_computer_gets_readings_and_images_but_no_truth_and_its_commands_fly(with_remote):
    flight = with_remote(lambda count, t: [packet(count, "/commands", t, CLIMB)], "sensors.ir_camera.enabled=true")
    last = {topic: data for topic, _, data in flight.peer}
    setup, decode = tomllib.loads(last["/setup"].decode()), get_typestore(Stores.ROS2_HUMBLE).deserialize_cdr
    assert not {"sea", "wind", "ship", "seed", "events"} & setup["scenario"].keys()
    assert setup["vehicle"]["mass_kg"] == 7.6 and setup["commands"] == [0] * 4
    assert {topic.split("/")[1] for topic in last} == {"setup", "sensors", "tick", "end"}
    assert decode(last["/sensors/ir_camera/image"], "sensor_msgs/msg/Image").data.size == 640 * 480
    assert decode(last["/sensors/imu/data"], "sensor_msgs/msg/Imu").linear_acceleration.z < -11.0
    assert last["/end"] == b"completed" and flight.simulation.referee.relative.p_DB.z < -1.0


def test_junk_split_and_repeated_packets_and_a_stray_caller_change_nothing(with_remote, call):
    def plain(count, t):
        return [packet(count, "/commands", t, struct.pack("<4d", *[t] * 4))]

    def messy(count, t):
        (whole,) = plain(count, t)
        return [b"HDK1\xff" * 3, whole[:9], whole[9:40], whole[40:], whole, b"HD"]

    assert with_remote(messy, first=lambda port: call(port).close()).result.digest == with_remote(plain).result.digest


def test_its_status_and_its_phase_are_noted(with_remote):
    def answer(count, t):
        report = json.dumps({"phase": "wave-off", "wave_offs": 2}).encode()
        news = packet(3 * count, "/status", t, b"all well") + packet(3 * count + 1, "/mission", t, report)
        return [news * (t == 0), packet(3 * count + 2, "/commands", t, CLIMB)]

    flight = with_remote(answer, "mission.kind=land", "duration_s=0.1")
    assert {"onboard: all well", "phase: wave-off"} <= set(flight.notes)
    assert flight.result.metrics["mission.wave_offs"] == 2


@pytest.mark.parametrize(
    ("then", "real_time", "cause"),
    [
        (lambda count, t: None, "false", "lost the link to the onboard computer"),
        (lambda count, t: [], "false", "no answer for 0.5 s"),
        (lambda count, t: [], "true", "no answer for 0.5 s"),
        (lambda count, t: [packet(count, "/commands", t, CLIMB[:8])], "false", "not 4 finite float64 numbers"),
        (lambda count, t: [packet(count, "/commands", t, b"\xff" * 32)], "false", "not 4 finite float64 numbers"),
        (lambda count, t: [packet(count, "/mission", t, b"[]")], "false", "/mission that cannot be read"),
    ],
)
def test_a_computer_that_fails_aborts_the_run(with_remote, then, real_time, cause):
    def answer(count, t):
        return then(count, t) if t else [packet(count, "/commands", t, CLIMB)]

    timeout_s = 0.5 if "no answer" in cause else 60
    flight = with_remote(answer, f"autopilot.timeout_s={timeout_s}", f"autopilot.real_time={real_time}")
    assert flight.result.outcome == "aborted" and cause in flight.result.reason


def test_in_real_time_the_run_does_not_wait_for_a_computer_that_skips_ticks(with_remote):
    def answer(count, t):
        return [packet(count, "/commands", t, CLIMB)] if round(t * 200) % 10 == 0 else []

    result = with_remote(answer, "autopilot.real_time=true", "duration_s=0.5").result
    assert result.outcome == "completed" and result.wall_time_s > 0.49 and result.timing["pacing.ticks"] == 100


def test_helideck_onboard_in_another_process_flies_just_as_the_builtin_autopilot_does(fly, cli, free_port, simulate):
    port, short = free_port(), "duration_s=3"
    link = ("autopilot.kind=remote", f"autopilot.port={port}")
    flight = fly(lambda _: cli("onboard", f"127.0.0.1:{port}"), *link, short, scenario="sea-trial")
    builtin = simulate("sea-trial", short)
    run(builtin)
    assert flight.peer.returncode == 0 and "phase: approach" in flight.peer.stdout
    apart = math.dist(flight.simulation.aircraft.body.p_NB, builtin.aircraft.body.p_NB)
    assert apart < 1e-5  # stamps cross the link to the nearest nanosecond


def test_onboard_gives_up_on_a_simulator_that_never_comes(free_port):
    began = time.monotonic()
    with pytest.raises(RunError, match=r"waited 0\.1 s \(--wait\) for the simulator at TCP 127\.0\.0\.1:"):
        serve(("127.0.0.1", free_port()), 0.1, lambda text: None)
    assert time.monotonic() - began > 0.1


@pytest.mark.parametrize("model", ["quad-2kg", "xcell"])
def test_the_setup_carries_the_data_sheets_whole(model):
    plan = load("landing", [f"vehicle.model={model}", "autopilot.gains.rate_per_s=9", "sensors.imu.rate_hz=100"])
    received = unpack_setup(pack_setup(plan, [0.5])).plan
    assert (received.hull, received.vehicle) == (plan.hull, plan.vehicle)
    assert received.scenario.sensors.model_dump() == plan.scenario.sensors.model_dump()
    assert received.scenario.autopilot.gains.rate_per_s == 9


@pytest.mark.parametrize("data", [b"\xff", b"format = 2", b"format = 1", b"format = 'x'", b"format = 1\nscenario = 3"])
def test_a_setup_that_cannot_be_read_is_a_broken_run(data):
    with pytest.raises(RunError, match="/setup"):
        unpack_setup(data)
