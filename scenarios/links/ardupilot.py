"""ArduPilot as a program, in lockstep. It makes its own sensors from the true motion, but can take the rig's GNSS."""

import math
from collections.abc import Iterator
from pathlib import Path

from autopilot.companion.ardupilot import ArduCopter, ArduHelicopter
from autopilot.links.mavlink import Channel, mavlink, speaker
from autopilot.links.receiver import Receiver
from autopilot.links.servos import Servos, helicopter_commands, motor_commands
from autopilot.links.wires import Datagrams, dial
from scenarios.links.companion import Accompanied
from scenarios.links.parameters import has_odometry
from scenarios.parts.autopilots import Harness
from scenarios.running.part import Stage, Task
from simulator.body import Body
from simulator.errors import RunError
from simulator.frames import GRAVITY_N, from_rotvec, inverse, rotate_back, to_euler, to_rotvec
from simulator.kernel import kernel
from simulator.state import Struct
from simulator.vectors import Quat, Vec3

_SERIAL0_PORT, _SERIAL1_OFFSET = 5760, 2
_SLOWEST_HZ, _FASTEST_HZ = 800, 2400  # Below the first, a stock ArduPilot will not arm.
_SERIAL0_PATIENCE_S, _MAVLINK_PATIENCE_S = 10.0, 30.0


class Stride(Struct):
    """The vehicle's motion over the last step."""

    body: Body
    p_last_NB: Vec3
    v_last_NB: Vec3
    q_last_NB: Quat


class ArduPilotSitl(Accompanied):
    name = "ArduPilot"

    def __init__(self, harness: Harness, binary: Path | None = None) -> None:
        self._is_helicopter = harness.plan.vehicle.kind == "helicopter"
        firmware = ArduHelicopter if self._is_helicopter else ArduCopter
        super().__init__(harness, harness.plan.scenario.physics_hz, binary, firmware)
        aircraft = harness.aircraft
        body, self._air, self._battery = aircraft.body, aircraft.airflow.air, aircraft.vehicle.battery
        self._stride = Stride(body=body, p_last_NB=body.p_NB, v_last_NB=body.v_NB, q_last_NB=body.q_NB)
        self._mavlink_port = self.settings.mavlink_port or _SERIAL0_PORT + 10 * (self.settings.instance or 0)
        self._channel: Channel | None = None
        self._dialling = self.companion.wanted
        self._receiver = Receiver(self.plan.scenario.sensors, self.plan.scenario.origin)
        if has_odometry(self.plan.scenario):
            aircraft.rig.listeners.append(self._receiver.receive)

    def tasks(self) -> Iterator[Task]:
        yield from super().tasks()
        yield Task(Stage.AUTOPILOT, self._find_mavlink, 1.0, from_start=False)

    def connect(self) -> None:
        settings = self.settings
        _motion(self._stride, 0.0)  # loads the kernel while nobody is waiting for it
        self._servos = Servos(self.hold(Datagrams((settings.host, settings.physics_port))), self.note)
        if self.binary:
            self._start_ardupilot()
        what = f"ArduPilot's JSON model to send to UDP {settings.host}:{settings.physics_port}"
        if not (self.companion.wanted or self.binary):
            what += f", which it does once a ground station is on its TCP port {self._mavlink_port}"
        self.await_start(what, self._has_started)
        # ArduPilot may want more frames than there are steps. Those between are interpolated.
        self._frames = max(1, math.ceil(min(self._servos.rate_hz, _FASTEST_HZ) * self.period - 0.01))
        self._take_commands()

    def exchange(self, t: float) -> None:
        battery = self._battery
        if self._channel:
            self._receiver.send_gps_input(self._say)
        self._servos.tell(self._air.v_N, (battery.volts, battery.amps) if battery.capacity else None)
        for frame in range(1, self._frames + 1):
            share = frame / self._frames
            self._servos.reply(t - (1.0 - share) * self.period, _motion(self._stride, share))
            if frame < self._frames or not self.is_last(t):
                self.await_answer(self._servos.receive)
        self._take_commands()

    def _take_commands(self) -> None:
        pulses_us, commands = self._servos.pulses_us, self.commands
        commands[:] = (
            helicopter_commands(pulses_us) if self._is_helicopter else motor_commands(pulses_us[: len(commands)])
        )

    def _has_started(self, seconds: float) -> bool:
        if self._dialling and not self._channel:  # A stock ArduPilot does nothing until this port is called.
            self._dial(self._mavlink_port)
        return self._servos.receive(seconds)

    def _find_mavlink(self, t: float) -> None:
        """If MAVProxy has ArduPilot's first port, a call there is never answered, and the second will do."""
        if not self._dialling or (self._channel and self._channel.heard):
            return
        if t > _MAVLINK_PATIENCE_S:
            raise RunError(f"ArduPilot runs, but sends no MAVLink on TCP {self.settings.host}:{self._mavlink_port}")
        if t == _SERIAL0_PATIENCE_S and not self.settings.mavlink_port:
            self._dial(self._mavlink_port + _SERIAL1_OFFSET)
        elif not self._channel:
            self._dial(self._mavlink_port)

    def _dial(self, port: int) -> None:
        if wire := dial((self.settings.host, port), self.name, self.settings.timeout_s):
            self._channel = self.companion.listen(Channel(self.hold(wire)))
            self._say = speaker(wire, 1, mavlink.MAV_COMP_ID_GPS)
            self.companion.join(self._channel)
            self.note(f"the companion calls TCP {self.settings.host}:{port}")

    def _start_ardupilot(self) -> None:
        settings, origin = self.settings, self.plan.scenario.origin
        arguments = {
            "--model": f"JSON:{settings.host}",
            "--instance": settings.instance or 0,
            "--sim-port-out": settings.physics_port,
            "--serial0": f"tcp:{self._mavlink_port}",
            "--serial2": f"udpclient:{settings.ground_station}",
            "--home": f"{origin.latitude_deg},{origin.longitude_deg},0,0",
            "--rate": _SLOWEST_HZ,
            "--speedup": 100,  # only a ceiling: Helideck sets the pace
            "--defaults": "helideck.parm",
        }
        defaults = "".join(f"{name} {value:.10g}\n" for name, value in self.companion.parameters.items())
        self.start([str(word) for pair in arguments.items() for word in pair], {}, {"helideck.parm": defaults})


@kernel
def _motion(stride: Stride, share: float) -> tuple[float, ...]:
    """What `Servos.reply` takes, a share of the way through the step. At its end, the next stride begins."""
    body = stride.body
    turn_B, change_N = to_rotvec(inverse(stride.q_last_NB) * body.q_NB), body.v_NB - stride.v_last_NB
    q = stride.q_last_NB * from_rotvec(turn_B * share)
    p, v = stride.p_last_NB + (body.p_NB - stride.p_last_NB) * share, stride.v_last_NB + change_N * share
    w, f, e = turn_B / body.dt, rotate_back(q, change_N / body.dt - GRAVITY_N), to_euler(q)
    if share == 1.0:
        stride.p_last_NB, stride.v_last_NB, stride.q_last_NB = body.p_NB, body.v_NB, body.q_NB
    return w.x, w.y, w.z, f.x, f.y, f.z, p.x, p.y, p.z, v.x, v.y, v.z, e.x, e.y, e.z, q.w, q.x, q.y, q.z
