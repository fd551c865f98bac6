"""The estimators `eskf` and `eskf-quasistatic`: each reading becomes a step on the filter's timeline."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from estimator.eskf import updates
from estimator.eskf.alignment import Alignment
from estimator.eskf.bearings import on_bearing
from estimator.eskf.correction import measure
from estimator.eskf.dead_reckoning import DRAG_EVERY_S, Drag, on_drag
from estimator.eskf.hindsight import Hindsight
from estimator.eskf.output import publish
from estimator.eskf.passage import on_briefing, on_passage
from estimator.eskf.propagation import on_inertial
from estimator.eskf.repeats import Repeats
from estimator.eskf.sightings import FAR_M, farthest_reach, on_sighting
from estimator.eskf.state import STATES, Source
from estimator.eskf.tuning import PASCALS_PER_M, following_deck, new_filter, quasistatic_deck, sample_variance
from estimator.eskf.unknowns import WHOLE_ARRAY, Unknowns, relearn
from estimator.estimate import Estimate, Estimator, Lights, Sighting
from estimator.front_ends.lidar import PATCH, align, each_landmark
from estimator.maths.timeline import Timeline
from sensors.calibration import Calibration
from sensors.mounts import laser_beams
from sensors.navigation.settings import GAUSS
from sensors.readings import (
    Baseline,
    Briefing,
    Fix,
    FloatBaseline,
    Heading,
    Inertial,
    Landmarks,
    Magnetic,
    Pressure,
    Ranges,
    Reading,
    Velocity,
)
from simulator.earth import altitude_at
from simulator.vectors import ZERO, Array, Vec3, times

# An error that lasts over many readings must count as that much larger in each of them.
_FLICKER, _BUFFETING, _FLOATING = 0.5, 3.0, 8.0
_ABOUT_NOW_S, _OFFSETS_S, _RTK_GAP_S = 0.05, 0.25, 0.5
_NO_SLOPES = np.zeros((6, 0))


class Eskf(Estimator):
    deck_model = staticmethod(following_deck)

    def __init__(self, calibration: Calibration) -> None:
        super().__init__(calibration)
        sensors = calibration.sensors
        self._unknowns, usual = Unknowns(calibration), calibration.tolerances
        self.state = new_filter(calibration, self.deck_model(calibration.hull), self._unknowns.sigmas)
        self._sigmas = np.array(self._unknowns.sigmas)
        self._alignment = Alignment(Vec3(*sensors.gnss.at_m) - Vec3(*sensors.imu.at_m))
        self._alignment.finished = not self.state.allowances.first_yaw
        self._repeats = Repeats() if sensors.noise else None
        self._t_imu = self._t_offsets = 0.0
        self._offsets: dict[int, float] = {}
        """Of each clock, by its state, as lately believed."""
        deck = calibration.hull.flight_deck
        self.state.flight_deck_low, self.state.flight_deck_high = map(Vec3, deck.x_m, deck.y_m, (0.0, 0.0))
        self._reflectors_D = np.pad(calibration.hull.layout.reflectors, ((0, 0), (0, 1)))
        self._beams_B = {name: laser_beams(getattr(sensors, name)) for name in ("laser", "laser_cone")}
        self._beacons_D = [Vec3(*beacon) for row in calibration.hull.beacons_m for beacon in row]
        self._ir_focal, self._t_baseline = sensors.ir_camera.focals[0], 0.0
        self._drag = Drag(calibration.vehicle) if len(self.state.x) > STATES else None
        self._drifts = usual.any or sensors.briefing.enabled  # a short flight on exact sheets needs no anchor
        self._drag_due = DRAG_EVERY_S if self._drag is not None else math.inf
        self._estimate, self._t_published = Estimate(), -1.0
        self._timeline = Timeline(self._save, self._restore)
        self._hindsight = (
            Hindsight(self.state, self._timeline, calibration.earth.field_N) if sensors.briefing.enabled else None
        )
        self._antenna_B, self._antenna_D = Vec3(*sensors.gnss.at_m), Vec3(*calibration.hull.gnss_antenna_m)
        self._variances = {
            "magnetic": sample_variance(
                sensors.magnetometer.error,
                sensors.magnetometer.rate_hz,
                1e-8 + _FLICKER * usual.motor_field_gauss * GAUSS,
            ),
            "pressure": sample_variance(
                sensors.barometer.error, sensors.barometer.rate_hz, 0.1 + _BUFFETING * usual.baro_noise_pa
            ),
            "position": sample_variance(sensors.gnss.position, sensors.gnss.rate_hz, 3e-3),
            "velocity": sample_variance(sensors.gnss.velocity, sensors.gnss.rate_hz, 5e-3),
            "ship velocity": sample_variance(sensors.ship_gnss.velocity, sensors.ship_gnss.rate_hz, 5e-3),
            "heading": sample_variance(sensors.ship_compass.error, sensors.ship_compass.rate_hz, 1e-4),
            "baseline": sample_variance(sensors.rtk.error, sensors.rtk.rate_hz, 1e-3),
            "float": Vec3(1.0, 1.0, 1.0) * (_FLOATING * max(usual.rtk_float_m, 0.3)) ** 2,
        }
        self._handlers: dict[tuple[str, type], Callable[[Any], None]] = {
            ("imu", Inertial): self._inertial,
            ("magnetometer", Magnetic): self._magnetic,
            ("barometer", Pressure): self._pressure,
            ("gnss", Fix): self._fix,
            ("gnss", Velocity): self._velocity,
            ("ship_gnss", Fix): self._ship_fix,
            ("ship_gnss", Velocity): self._ship_velocity,
            ("ship_compass", Heading): self._heading,
            ("rtk", Baseline): self._baseline,
            ("rtk", FloatBaseline): self._baseline,
            ("ir_camera", Sighting): self._sighting,
            ("ir_camera", Lights): self._lights,
            ("briefing", Briefing): self._briefing,
            ("colour_camera", Sighting): self._sighting,
            ("stereo_camera", Sighting): self._sighting,
            ("laser", Ranges): self._ranges,
            ("laser_cone", Ranges): self._ranges,
            ("lidar", Landmarks): self._landmarks,
        }

    def receive(self, reading: Reading) -> None:
        handler = self._handlers.get((reading.sensor, type(reading)))
        if handler and not (self._repeats and self._repeats.is_frozen(reading)):
            handler(reading)

    def estimate(self, t: float) -> Estimate:
        if self._timeline.catch_up() or t != self._t_published:
            self._t_published = t
            publish(self.state, t, self._estimate)
        return self._estimate

    def beliefs(self) -> dict[str, tuple[float, float]]:
        return self._unknowns.beliefs(self.state)

    def _add(self, reading: Reading, update: Callable[..., None], *arguments: Any) -> None:
        t, source = reading.t_sample, self._unknowns.source(reading.sensor)
        if self._unknowns.sigmas and not source.jitter and abs(t - self._t_imu) < _ABOUT_NOW_S:
            t = self._t_imu  # its clock does not matter, so spare going back for it
        self._add_at(t, source, update, *arguments)

    def _add_at(self, stamp: float, source: Source, update: Callable[..., None], *arguments: Any) -> None:
        t = stamp - self._offsets.get(source.clock, 0.0)
        self._timeline.add(t, measure, update, self.state, source, t, stamp, *arguments)

    def _inertial(self, reading: Inertial) -> None:
        t = self._t_imu = reading.t_sample
        if not self._alignment.finished:
            self._alignment.add_inertial(reading)
        self._timeline.add(t, on_inertial, self.state, t, reading.f_B, reading.w_NB_B)
        if self._hindsight:
            self._hindsight.add_inertial(reading)
        if self._t_imu > self._drag_due:
            self._drag_due = self._t_imu + DRAG_EVERY_S - 1e-6
            self._timeline.add(t, on_drag, self.state, self._unknowns.source("drag"), t, self._drag)
            if self._drifts:
                self._timeline.add(t, on_passage, self.state, self._unknowns.source("passage"), t, DRAG_EVERY_S)
        if self._unknowns.sigmas and self._t_imu > self._t_offsets + _OFFSETS_S:
            if not self.state.has_flown or self.state.mislearnt:
                self._timeline.add(t, relearn, self.state, self._sigmas)
            self._timeline.catch_up()
            self._t_offsets, self._offsets = self._t_imu, self._unknowns.clock_offsets(self.state)

    def _magnetic(self, reading: Magnetic) -> None:
        field_N = self.calibration.earth.field_N
        if self._hindsight:
            self._hindsight.add_magnetic(reading)
        self._add(reading, updates.on_magnetic, reading.field_B, field_N, self._variances["magnetic"])

    def _pressure(self, reading: Pressure) -> None:
        variance = self._variances["pressure"].x / PASCALS_PER_M**2
        self._add(reading, updates.on_altitude, altitude_at(reading.pascals), variance)

    def _fix(self, fix: Fix) -> None:
        self._add(fix, updates.on_position, self._place(fix), self._antenna_B, self._variances["position"])

    def _velocity(self, reading: Velocity) -> None:
        if not self._alignment.finished and (q_NB := self._alignment.add_velocity(reading)):
            self._add(reading, updates.on_attitude, q_NB)
        self._add(reading, updates.on_velocity, reading.v_N, self._antenna_B, self._variances["velocity"])

    def _ship_fix(self, fix: Fix) -> None:
        receiver = self.calibration.sensors.ship_gnss
        bias, walk = Vec3(*receiver.bias_m), Vec3(*receiver.walk_mps_rthz)
        variance = times(bias, bias) + times(walk, walk) * fix.t_sample + self._variances["position"]
        self._add(fix, updates.on_ship_position, self._place(fix), self._antenna_D, variance)

    def _ship_velocity(self, reading: Velocity) -> None:
        self._add(reading, updates.on_ship_velocity, reading.v_N, self._antenna_D, self._variances["ship velocity"])

    def _heading(self, reading: Heading) -> None:
        self._add(reading, updates.on_ship_heading, reading.yaw, self._variances["heading"].x)

    def _baseline(self, reading: Baseline) -> None:
        floats = isinstance(reading, FloatBaseline)
        self._t_baseline = self._t_baseline if floats else reading.t_sample
        variance = self._variances["float" if floats else "baseline"]
        self._add(reading, updates.on_baseline, reading.r_N, self._antenna_B, self._antenna_D, variance)

    def _sighting(self, seen: Sighting) -> None:
        if seen.partial and self._by_sight(seen):  # the filter's own matching is safer
            return
        pose = (seen.p_CA, seen.q_CD, seen.covariance, _NO_SLOPES if seen.slopes is None else seen.slopes)
        self._add(seen, on_sighting, *pose, seen.p_DA, seen.p_BC, seen.q_BC, seen.symmetric)

    def _lights(self, lights: Lights) -> None:
        if not self._by_sight(lights):  # with RTK they add too little to be worth their cost
            return
        t, camera, beacons_D = lights.t_sample, (lights.p_BC, lights.q_BC, self._ir_focal), self._beacons_D
        spacing = math.dist(beacons_D[-1], beacons_D[-2])
        if lights.cluster_C and self._is_far(t):
            source, middle_D = self._unknowns.source(lights.sensor, WHOLE_ARRAY), sum(beacons_D, ZERO) / len(beacons_D)
            self._add_at(t, source, on_bearing, np.array([lights.cluster_C]), middle_D, *camera, spacing, 0.0)
            return
        for beacon, p_DA in enumerate(beacons_D):
            source = self._unknowns.source(lights.sensor, beacon)
            self._add_at(t, source, on_bearing, lights.rays_C, p_DA, *camera, 0.0, spacing)

    def _by_sight(self, reading: Reading) -> bool:
        return reading.t_sample > self._t_baseline + _RTK_GAP_S or self.state.spoofed

    def _is_far(self, t: float) -> bool:
        """Whether a group of lights may be taken for the ship. From nearer, it would be some part of it."""
        self._timeline.catch_up()
        return farthest_reach(self.state) > FAR_M and self.state.t_located < t - _RTK_GAP_S

    def _briefing(self, told: Briefing) -> None:
        self._add(told, on_briefing, told.rows[0], self.calibration.hull.spot_m[2])

    def _ranges(self, ranges: Ranges) -> None:
        laser, reaches_B = getattr(self.calibration.sensors, ranges.sensor), self._beams_B[ranges.sensor] * ranges.rows
        variance = max(laser.noise_m, 1e-3) ** 2
        self._add(ranges, updates.on_echoes, Vec3(*laser.at_m), reaches_B, laser.divergence_rad, variance)

    def _landmarks(self, landmarks: Landmarks) -> None:
        """Each point is applied at its own time, which undoes the motion during the sweep."""
        seen, source = list(each_landmark(landmarks)), self._unknowns.source(landmarks.sensor)
        discs = [each for each in seen if each.reflector != PATCH]
        if len(discs) == len(self._reflectors_D):
            t = min(disc.t for disc in discs)
            self._add_at(t, source, updates.on_glimpse, *align(self._reflectors_D, np.array([d.p_B for d in discs])))
        for reflector, t, p_B, covariance in seen:
            if reflector == PATCH:
                self._add_at(t, source, updates.on_echoes, ZERO, np.array([p_B]), 0.0, covariance[0, 0])
            else:
                self._add_at(
                    t,
                    self._unknowns.source(landmarks.sensor, reflector),
                    updates.on_landmark,
                    p_B,
                    covariance,
                    Vec3(*self._reflectors_D[reflector]),
                )

    def _place(self, fix: Fix) -> Vec3:
        return self.calibration.earth.local(fix.latitude_deg, fix.longitude_deg, fix.altitude)

    def _save(self) -> tuple[bytes, Array, Array, Array]:
        state = self.state
        return state.snapshot(), state.x.copy(), state.P.copy(), state.memory.copy()

    def _restore(self, saved: tuple[bytes, Array, Array, Array]) -> None:
        state = self.state
        fields, state.x[:], state.P[:], state.memory[:] = saved
        state.restore(fields)


class QuasistaticEskf(Eskf):
    deck_model = staticmethod(quasistatic_deck)
