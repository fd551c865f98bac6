"""The list of sensors. Each line names the class that declares one."""

from collections.abc import Iterable
from typing import Self

from sensors.air.settings import AirProbeSettings, AnemometerSettings
from sensors.cameras.settings import ColourCameraSettings, IrCameraSettings, StereoCameraSettings
from sensors.navigation.settings import (
    BarometerSettings,
    BriefingSettings,
    CompassSettings,
    GnssSettings,
    ImuSettings,
    MagnetometerSettings,
    MocapSettings,
    RtkSettings,
    ShipGnssSettings,
    ShipImuSettings,
    ShipMagnetometerSettings,
)
from sensors.ranging.settings import LaserConeSettings, LaserSettings, LidarSettings
from sensors.settings import SensorSettings
from simulator.settings import Settings, table


class SensorsSettings(Settings):
    """The sensors. Their tables' names are the names that events use."""

    noise: bool = True
    """False takes all noise, bias and latency out of every sensor."""
    imu: ImuSettings = table(ImuSettings)
    magnetometer: MagnetometerSettings = table(MagnetometerSettings)
    barometer: BarometerSettings = table(BarometerSettings)
    gnss: GnssSettings = table(GnssSettings)
    ship_gnss: ShipGnssSettings = table(ShipGnssSettings)
    rtk: RtkSettings = table(RtkSettings)
    ship_compass: CompassSettings = table(CompassSettings)
    ir_camera: IrCameraSettings = table(IrCameraSettings)
    ship_imu: ShipImuSettings = table(ShipImuSettings)
    ship_magnetometer: ShipMagnetometerSettings = table(ShipMagnetometerSettings)
    colour_camera: ColourCameraSettings = table(ColourCameraSettings)
    stereo_camera: StereoCameraSettings = table(StereoCameraSettings)
    laser: LaserSettings = table(LaserSettings)
    laser_cone: LaserConeSettings = table(LaserConeSettings)
    lidar: LidarSettings = table(LidarSettings)
    air_probe: AirProbeSettings = table(AirProbeSettings)
    anemometer: AnemometerSettings = table(AnemometerSettings)
    briefing: BriefingSettings = table(BriefingSettings)
    mocap: MocapSettings = table(MocapSettings)

    _brought: frozenset[str] = frozenset()

    @property
    def brought(self) -> frozenset[str]:
        """The sensors that are fitted only because an estimator needs them."""
        return self._brought

    def bringing(self, names: Iterable[str]) -> Self:
        """A copy in which some more sensors are fitted."""
        tables = {name: getattr(self, name) for name in names}
        added = {name: each.model_copy(update={"enabled": True}) for name, each in tables.items() if not each.enabled}
        copy = self.model_copy(update=added)
        copy._brought = frozenset(added)
        return copy

    def fitted(self) -> dict[str, SensorSettings]:
        """The sensors that will give readings, by name."""
        enabled = {name: value for name, value in self if isinstance(value, SensorSettings) and value.enabled}
        return {name: value for name, value in enabled.items() if enabled.keys() >= set(value.needs)} | PLUGGED_IN


def declarations() -> dict[str, type[SensorSettings]]:
    """Every sensor that a scenario can name, fitted or not."""
    kinds = {name: field.annotation for name, field in SensorsSettings.model_fields.items()}
    return {name: kind for name, kind in kinds.items() if isinstance(kind, type) and issubclass(kind, SensorSettings)}


PLUGGED_IN: dict[str, SensorSettings] = {}
"""The sensors that plug-ins have added. They are fitted in every run."""
