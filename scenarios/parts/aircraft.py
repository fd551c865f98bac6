"""One aircraft in the world: its body, the air around it, its sensors and its estimators."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from estimator.navigation import Navigation
from scenarios.loading.plan import Plan
from scenarios.parts.surroundings import Surroundings
from scenarios.running.part import Part, Stage, Task
from sensors.calibration import Calibration
from sensors.rig import Rig
from sensors.sensor import Propulsion, Scene
from ship.airflow import Airflow, advance_air
from ship.ship import Ship
from simulator.body import Body, point_position, point_velocity
from simulator.draws import Draws
from simulator.earth import Earth
from simulator.frames import from_heading, heading_of
from simulator.settings import Point
from simulator.vectors import Vec3, Z
from vehicles.build import Build
from vehicles.helicopter import Helicopter
from vehicles.helicopter_settings import HelicopterSheet
from vehicles.multirotor import Multirotor
from vehicles.vehicle import Vehicle

VEHICLES: dict[str, Callable[..., Vehicle]] = {"multirotor": Multirotor, "helicopter": Helicopter}


class Aircraft(Part):
    def __init__(self, name: str, plan: Plan, start_D: Point | None, around: Surroundings) -> None:
        """It starts trimmed at a point of the deck frame, or with no point, on its gear on the spot."""
        self.name, scenario = name, plan.scenario
        ship, wind, world = around.ship, around.wind, around.world
        self._draws = Draws(scenario.errors, scenario.seed, name)
        self.body = Body(dt=1.0 / scenario.physics_hz)
        self.airflow = Airflow(scenario.wind.under(scenario.realism), wind, ship, self.body, scenario.seed, name)
        build = Build.drawn(plan.vehicle, self._draws)
        self.vehicle = VEHICLES[plan.vehicle.kind](plan.vehicle, self.body, self.airflow.air, build)
        self.airflow.span = 2.0 * self.vehicle.shape().reach
        if start_D is None:
            self._park(ship.deck)
        else:
            self._launch(ship, Vec3(*start_D))
        world.add(self.body, self.vehicle.shape())

        calibration = calibration_of(plan)
        earth, sensors = calibration.earth, calibration.sensors
        is_team = scenario.mission.kind == "patrol"
        team = scenario.team.sensors() if is_team else {}
        self.scene = Scene(
            self.body,
            self.airflow.air,
            wind,
            ship,
            world.geometry,
            earth,
            scenario.sun,
            sensors.fitted() | team,
            sensors.noise,
            scenario.seed,
            name,
            self._draws,
            self.vehicle.origin_B,
            _propulsion(self.vehicle),
            around.ship_build,
            scenario.felt_weather,
            scenario.scenery,
            plan.vehicle,
            self.vehicle.discs,
        )
        self.rig = Rig(self.scene)
        self.navigation = Navigation(scenario.estimators, calibration)
        self.rig.listeners.append(self.navigation.receive)
        if is_team:
            self.navigation.estimators.clear()  # none finds the deck; the team scores and logs in the world frame

    def tasks(self) -> Iterator[Task]:
        yield Task(Stage.FORCES, lambda t: self.vehicle.update())
        yield Task(Stage.ENVIRONMENT, lambda t: advance_air(self.airflow))
        for rate_hz, sample in self.rig.samplers():
            yield Task(Stage.SENSORS, sample, rate_hz)
        yield Task(Stage.ESTIMATORS, self.rig.deliver)

    def draws(self) -> dict[str, float]:
        prefix = "" if self.name == "vehicle" else f"{self.name.replace(' ', '_')}."
        return {prefix + name: value for name, value in self._draws.drawn.items()}

    def timing(self) -> dict[str, float]:
        return self.navigation.timing()

    def _park(self, deck: Body) -> None:
        gear = self.vehicle.sheet.gear
        p_DB = Z * (gear.travel_m - gear.height_m) - self.vehicle.origin_B
        self.body.p_NB, self.body.q_NB = point_position(deck, p_DB), deck.q_NB
        self.body.v_NB, self.body.w_NB_N = point_velocity(deck, p_DB), deck.w_NB_N
        advance_air(self.airflow)

    def _launch(self, ship: Ship, p_DB: Vec3) -> None:
        heading = heading_of(ship.voyage.q_NH)
        self.body.p_NB, self.body.q_NB = point_position(ship.deck, p_DB), from_heading(heading)
        self.body.v_NB = ship.voyage.v_mean_N
        advance_air(self.airflow)
        self.vehicle.trim(heading, self._draws.sizes.trim_share)


def calibration_of(plan: Plan) -> Calibration:
    """All that the software on board is told of a plan's hardware."""
    scenario = plan.scenario
    return Calibration(
        scenario.fitted_sensors, plan.hull, plan.vehicle, Earth(scenario.origin), scenario.errors.usual()
    )


def _propulsion(vehicle: Vehicle) -> Propulsion:
    sheet, radius = vehicle.sheet, max(disc.radius for disc in vehicle.discs)
    if isinstance(sheet, HelicopterSheet):
        hover_speeds = sheet.main_rotor.speed_radps * np.array([1.0, sheet.tail_rotor.gear_ratio])
        blades, lifting = np.array([sheet.main_rotor.count, sheet.tail_rotor.count]), 1
    else:
        lifting = len(sheet.rotors)
        hover_speeds = np.full(lifting, sheet.propeller.top_speed_radps * sheet.hover_command)
        blades = np.full(lifting, 2)
    area = lifting * math.pi * radius**2
    return Propulsion(vehicle.rotor_speeds, hover_speeds, blades, radius, area, sheet.gear.height_m)
