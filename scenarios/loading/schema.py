"""A scenario: the settings of every part, composed."""

from typing import Any, Self

from pydantic import Field, field_serializer, model_validator

from autopilot.missions.settings import MissionSettings
from autopilot.settings import BOOTING, AutopilotSettings
from estimator.settings import EstimatorsSettings
from scenarios.loading.event_settings import Event
from scenarios.loading.input_settings import Input
from scenarios.team.settings import TeamSettings, check_team
from scenarios.tethering.checks import check_tether
from scenarios.verdict.expectations import Expectations
from sensors.cameras.scenery import Scenery
from sensors.cameras.settings import CameraSettings
from sensors.suite import SensorsSettings
from sensors.team.settings import TeamSensors
from ship.settings import SeaSettings, ShipSettings
from simulator.realism import ErrorSizes, Realism
from simulator.settings import Origin, Settings, Sun, WindSettings, table
from simulator.weather import Weather
from vehicles.settings import VehicleSettings
from vehicles.tether.settings import TetherSettings

FORMAT = 1


class LogSettings(Settings):
    """What goes into run.mcap."""

    image_hz: float = Field(1.0, ge=0, le=1000)
    """Images a second from each camera, and scans from the lidar. What the front ends find in them is always logged."""


class Scenario(Settings):
    """Every key has a default. `extends` names a built-in scenario or a file to start from."""

    format: int = Field(FORMAT, ge=1)
    """The version of this file format."""
    name: str = Field("", max_length=200)
    """What results call it. The file's name by default; not inherited."""
    description: str = Field("", max_length=2000)
    """One line about it. Not inherited."""
    duration_s: float = Field(240.0, gt=0, le=86_400)
    """When the run ends, if nothing has ended it before."""
    seed: int = Field(1, ge=0, lt=2**63)
    """Decides all that is random."""
    physics_hz: int = Field(400, ge=100, le=10_000)
    """Steps a second."""
    realism: Realism = "ideal"
    """`ideal`: all is as its sheet says. `field`: every error of `[errors]`, and the models nearest to measurement."""

    errors: ErrorSizes = table(ErrorSizes)
    origin: Origin = table(Origin)
    sun: Sun = table(Sun)
    weather: Weather = table(Weather)
    scenery: Scenery = table(Scenery)
    sea: SeaSettings = table(SeaSettings)
    ship: ShipSettings = table(ShipSettings)
    wind: WindSettings = table(WindSettings)
    vehicle: VehicleSettings = table(VehicleSettings)
    tether: TetherSettings = table(TetherSettings)
    mission: MissionSettings = table(MissionSettings)
    autopilot: AutopilotSettings = table(AutopilotSettings)
    sensors: SensorsSettings = table(SensorsSettings)
    estimators: EstimatorsSettings = table(EstimatorsSettings)
    team: TeamSettings = table(TeamSettings)
    log: LogSettings = table(LogSettings)
    events: tuple[Event, ...] = Field((), max_length=10_000)
    expect: Expectations = table(Expectations)
    inputs: tuple[Input, ...] = ()

    @property
    def tethered(self) -> bool:
        return self.tether.enabled or self.mission.kind == "survey"

    @property
    def needs_node(self) -> bool:
        """Whether a user's ROS 2 node flies the vehicle, or estimates its pose."""
        return "ros2" in (self.autopilot.kind, *self.estimators.names)

    @property
    def fitted_sensors(self) -> SensorsSettings:
        """`sensors`, with those that the estimators and the mission bring along, and each camera's renderer."""
        needed = [sensor for needs in self.estimators.needs.values() for sensor in needs]
        sensors = self.sensors.bringing(needed + (["air_probe", "anemometer"] if self.mission.kind == "survey" else []))
        unsaid = {name: each for name, each in sensors if isinstance(each, CameraSettings) and not each.renderer}
        chosen = {"renderer": "field" if self._is_outdoors else "ideal"}
        return sensors.model_copy(update={name: each.model_copy(update=chosen) for name, each in unsaid.items()})

    @property
    def felt_weather(self) -> Weather:
        """`weather`, without spray in an ideal scenario that gives none of its keys."""
        return self.weather if self._is_outdoors else Weather(spray=0.0)

    @property
    def _is_outdoors(self) -> bool:
        return self.realism == "field" or self.weather != Weather() or self.ship.board is not None

    @model_validator(mode="before")
    @classmethod
    def _boot_on_the_deck(cls, given: Any) -> Any:
        """With PX4 or ArduPilot, `mission.take_off` is true unless it is given."""
        match given:
            case {"autopilot": {"kind": str(kind)}} if kind.lower() in BOOTING:
                if isinstance(mission := given.get("mission", {}), dict):
                    return given | {"mission": {"take_off": True} | mission}
        return given

    @model_validator(mode="before")
    @classmethod
    def _ideal_has_no_errors(cls, given: Any) -> Any:
        if (
            isinstance(given, dict)
            and str(given.get("realism")).lower() != "field"
            and isinstance(errors := given.get("errors", {}), dict)
        ):
            return given | {"errors": dict(ErrorSizes.none()) | errors}
        return given

    @field_serializer("errors")
    def _errors_that_matter(self, errors: ErrorSizes) -> dict[str, float]:
        """An ideal scenario is saved without its zeros, so that `--set realism=field` still works on it."""
        unsaid = dict(ErrorSizes.none()) if self.realism == "ideal" else {}
        return {key: size for key, size in errors if size != unsaid.get(key)}

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        check_team(self.mission, self.estimators, self.autopilot)
        self.autopilot.check(self.mission, self.sensors, self.physics_hz)
        if self.autopilot.kind == "remote" and self.estimators.fly_on == "ros2":
            raise ValueError("a ROS 2 node's estimate does not reach a remote onboard computer; make it a shadow")
        team_sensors = list(TeamSensors.model_fields) if self.mission.kind == "patrol" else []
        for index, event in enumerate(self.events):
            event.check(f"events[{index}]", self.fitted_sensors, team_sensors)
        for index, given in enumerate(self.inputs):
            given.check(f"inputs[{index}]", self.mission.kind, self.tethered, self.fitted_sensors)
        if self.tethered:
            check_tether(self.tether, self.mission, self.inputs, self.autopilot)
        self.expect.check(self.estimators.names)
        return self
