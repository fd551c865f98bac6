"""Where the sensors and the ship's marks truly are: the sheets, with this run's errors. Software never sees these."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sensors.cameras.lens import Lens
from sensors.cameras.settings import CameraSettings
from ship.fixtures import Layout, Spot
from ship.hull_settings import Hull
from simulator.draws import Draws
from simulator.frames import from_rotvec
from simulator.vectors import Array, Quat, Vec3


class Misplacement(NamedTuple):
    """Of an optical sensor, in the body's axes."""

    shift_B: Vec3
    turn: Quat

    @classmethod
    def draw(cls, sensor: str, draws: Draws, origin_B: Vec3) -> "Misplacement":
        return cls(
            origin_B + draws.vector(sensor, "mount_m"), from_rotvec(draws.vector(sensor, "aim_deg") * math.radians(1.0))
        )


def built_lens(camera: str, sheet: CameraSettings, draws: Draws, origin_B: Vec3) -> Lens:
    lens, (shift_B, turn) = Lens(sheet), Misplacement.draw(camera, draws, origin_B)
    lens.p_BC, lens.q_BC = lens.p_BC + shift_B, turn * lens.q_BC
    across, down = draws.several(camera, "centre_px", "uv").tolist()
    longer = 1.0 + draws.one(camera, "focal_share")
    lens.focal, lens.focal_v = lens.focal * longer, lens.focal_v * longer
    lens.centre_u, lens.centre_v = lens.centre_u + across, lens.centre_v + down
    lens.k1 += draws.one(camera, "k1")
    return lens


@dataclass(frozen=True)
class ShipBuild:
    """What a perfect survey of the ship would find."""

    beacons_D: Array
    layout: Layout
    antenna_D: Vec3
    clock_offset: float
    """How far the ship's time stamps run ahead."""

    @classmethod
    def draw(cls, hull: Hull, draws: Draws) -> "ShipBuild":
        def surveyed(kind: str, number: int, place: Spot) -> Spot:
            """Lamps and discs lie flush with the deck, so they have no error of height."""
            forward, starboard = draws.several(f"{kind}_{number}", "survey_m", "xy").tolist()
            return place[0] + forward, place[1] + starboard

        sheet, beacons_D = hull.layout, np.reshape(hull.beacons_m, (-1, 3))
        errors = [draws.vector(f"beacon_{number}", "survey_m") for number in range(1, len(beacons_D) + 1)]
        larger = 1.0 + draws.one("ship", "paint_share")
        layout = sheet._replace(
            squares=tuple(side * larger for side in sheet.squares),
            reflectors=tuple(surveyed("disc", *each) for each in enumerate(sheet.reflectors, 1)),
            lamps=(surveyed("lamp", 1, sheet.lamps[0]), surveyed("lamp", 2, sheet.lamps[1])),
            board=sheet.board and sheet.board.scaled(larger),
        )
        antenna_D = Vec3(*hull.gnss_antenna_m) + draws.vector("ship", "ship_antenna_m")
        return cls(beacons_D + np.array(errors), layout, antenna_D, draws.one("ship", "ship_clock_s"))
