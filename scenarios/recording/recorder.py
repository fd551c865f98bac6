"""The topics that every run has: the truth, the readings, the estimates and the notes."""

from collections.abc import Iterator

from scenarios.loading.plan import Plan
from scenarios.parts.aircraft import Aircraft
from scenarios.recording.actuators import ActuatorWriter
from scenarios.recording.estimates import AidWriter, ErrorWriter, EstimateWriter
from scenarios.recording.notes import note_writer
from scenarios.recording.readings import ReadingWriter
from scenarios.recording.scenery import write_camera_info, write_scene
from scenarios.recording.topics import stamped
from scenarios.recording.transforms import MOVING, moving_frames, write_fixed_frames
from scenarios.running.part import Part, Stage, Status, Task, watch_hz
from sensors.topics import BODY, DECK, ODOMETRY, WORLD
from simulator.body import Body, body_rate
from simulator.cdr import stamp
from simulator.frames import from_heading, heading_of, rotate_back
from simulator.kernel import kernel
from simulator.log import Topics
from simulator.wind import FOOT, Wind, mean_wind


class Recorder(Part):
    """It changes nothing in the run."""

    def __init__(self, plan: Plan, aircraft: Aircraft, deck: Body, wind: Wind, status: Status) -> None:
        self._plan, self._aircraft, self._deck, self._weather, self._status = plan, aircraft, deck, wind, status

    def record(self, log: Topics) -> Iterator[Task]:
        plan, aircraft, vehicle = self._plan, self._aircraft, self._aircraft.vehicle
        sensors = plan.scenario.fitted_sensors
        write_fixed_frames(log, plan.hull, sensors)
        write_scene(log, plan.hull, vehicle)
        write_camera_info(log, sensors)

        odometry = "nav_msgs/msg/Odometry"
        self._vehicle = stamped(log, "/truth/vehicle", odometry, WORLD, *ODOMETRY, child_frame_id=BODY)
        self._ship = stamped(log, "/truth/deck", odometry, WORLD, *ODOMETRY, child_frame_id=DECK)
        self._wind = stamped(log, "/truth/wind", "geometry_msgs/msg/Vector3Stamped", WORLD, "vector")
        self._mean_N: tuple[float, ...] = ()
        self._mean_wind = stamped(log, "/truth/mean_wind", "geometry_msgs/msg/Vector3Stamped", WORLD, "vector")
        self._actuators = ActuatorWriter(log, vehicle)
        self._transforms = moving_frames(log, WORLD, MOVING)
        self._error, self._aids = ErrorWriter(log, aircraft.body, self._deck), AidWriter(log)
        self._estimates = [(EstimateWriter(log, name), each) for name, each in aircraft.navigation.estimators.items()]

        aircraft.navigation.listeners.append(ReadingWriter(log, sensors, plan.scenario.log.image_hz))
        self._status.note_takers.append(note_writer(log))
        yield Task(Stage.LOG, self._sample, watch_hz(self._status.clock))

    def _sample(self, t: float) -> None:
        time, aircraft = stamp(t), self._aircraft
        vehicle, deck = _odometry(aircraft.body), _odometry(self._deck)
        self._vehicle(t, *time, *vehicle)
        self._ship(t, *time, *deck)
        level, mean_N = _level_and_mean_wind(self._deck, self._weather)
        self._transforms(t, *time, *vehicle[:7], *time, *deck[:7], *time, *deck[:3], *level)
        self._wind(t, *time, *aircraft.airflow.air.v_N)
        if mean_N != self._mean_N:
            self._mean_N = mean_N
            self._mean_wind(t, *time, *mean_N)
        self._actuators(t)
        for write, estimator in self._estimates:
            write(t, estimate := estimator.estimate(t))
            if estimator is aircraft.navigation.flown:
                self._error(t, estimate)
                self._aids(t, estimate)


@kernel
def _odometry(body: Body) -> tuple[float, ...]:
    p, q, v, w = body.p_NB, body.q_NB, rotate_back(body.q_NB, body.v_NB), body_rate(body)
    return p.x, p.y, p.z, q.w, q.x, q.y, q.z, v.x, v.y, v.z, w.x, w.y, w.z


@kernel
def _level_and_mean_wind(deck: Body, wind: Wind) -> tuple[tuple[float, ...], tuple[float, ...]]:
    q, v = from_heading(heading_of(deck.q_NB)), mean_wind(wind, 20.0 * FOOT)
    return (q.w, q.x, q.y, q.z), (v.x, v.y, v.z)
