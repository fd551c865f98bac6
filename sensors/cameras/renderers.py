"""Make a camera with the renderer that its keys ask for. Each is imported only if it is used."""

import pkgutil

from sensors.cameras.settings import CameraSettings
from sensors.sensor import Scene, Sensor


def new_camera(name: str, settings: CameraSettings, scene: Scene) -> Sensor:
    return pkgutil.resolve_name(settings.renderers[settings.renderer or "ideal"])(name, settings, scene)
