"""Fly one seed of a data set, and write its frames. The camera that takes them plays no part in the flight."""

import json
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from scenarios.dataset.annotations import annotations
from scenarios.dataset.coco import PART, Entry, folder_of, write_whole
from scenarios.running.simulation import Simulation
from sensors.cameras.field.colour import FieldColourCamera
from sensors.cameras.field.infrared import FieldIrCamera
from sensors.cameras.field.labels import labels_of
from sensors.cameras.field.shutter import over_deck
from sensors.cameras.settings import CameraSettings, ColourCameraSettings
from simulator.errors import RunError
from simulator.frames import inverse, rotate_back, to_rotvec
from simulator.vectors import Array


class Filming:
    def __init__(self, simulation: Simulation, camera: str, rate_hz: float, folder: Path) -> None:
        scenario, scene = simulation.plan.scenario, simulation.aircraft.scene
        self._folder, self._seed, settings = folder, scenario.seed, getattr(scenario.sensors, camera)
        self._infrared = FieldIrCamera(camera, settings, scene) if camera == "ir_camera" else None
        if self._infrared:  # Its labels come from a colour camera in its place, which draws no more than it does.
            keys = {key: getattr(settings, key) for key in CameraSettings.model_fields}
            settings = ColourCameraSettings.model_validate(keys | {"shake_px": 0.0})
            bare = dict.fromkeys(("waves", "fittings", "airframe"), False)
            scene = replace(scene, scenery=scene.scenery.model_copy(update=bare))
        self._camera = FieldColourCamera(camera, settings, scene)
        self._images: list[Entry] = []
        self._conditions = {
            "sun": scenario.sun.model_dump(),
            "weather": scene.weather.model_dump(),
            "hs_m": scenario.sea.height,
        }
        own = folder / folder_of(self._seed)
        own.mkdir(exist_ok=True)
        for stale in (*own.glob(PART), *own.glob("[0-9]" * 5 + "*.png"), *own.glob("[0-9]" * 5 + "-depth.tiff")):
            stale.unlink()
        simulation.plan.save(own)
        simulation.clock.every(rate_hz, self._take)

    def finish(self) -> None:
        write_whole(self._folder / folder_of(self._seed) / PART, [json.dumps(self._images)])

    def _take(self, t: float) -> None:
        pixels, eye = self._camera.sample(t)[0].pixels[..., ::-1], self._camera.studio.eyes[0]
        labels, shutter = labels_of(eye), eye.stage.outlook.shutter
        (p_DC, q_DC), (matrix, distortion) = over_deck(shutter, 0.0), shutter.lens.opencv()
        self._images.append(
            {
                "file_name": self._write(".png", self._infrared.sample(t)[0].pixels if self._infrared else pixels),
                "mask_file": self._write("-mask.png", labels.classes),
                "depth_file": self._write("-depth.tiff", labels.depth),
                "width": shutter.lens.width,
                "height": shutter.lens.height,
                "seed": self._seed,
                "time_s": t,
                "position_m": p_DC,
                "orientation": q_DC,
                "rvec": to_rotvec(inverse(q_DC)),
                "tvec": rotate_back(q_DC, -p_DC),
                "projection": "fisheye" if shutter.lens.fisheye else "pinhole",
                "camera_matrix": matrix.tolist(),
                "distortion": distortion.tolist(),
                "readout_s": shutter.readout,
                **self._conditions,
                "annotations": list(annotations(eye, labels, self._camera.scene)),
            }
        )

    def _write(self, ending: str, picture: Array) -> str:
        name = f"{folder_of(self._seed)}/{len(self._images):05}{ending}"
        options = [cv2.IMWRITE_TIFF_COMPRESSION, cv2.IMWRITE_TIFF_COMPRESSION_ADOBE_DEFLATE] * ending.endswith(".tiff")
        try:
            (self._folder / name).write_bytes(
                cv2.imencode(Path(name).suffix, np.ascontiguousarray(picture), options)[1].tobytes()
            )
        except OSError as error:
            raise RunError(f"cannot write to {self._folder}: {error.strerror}") from error
        return name
