"""The parameters that PX4 and ArduPilot need, from the files in `parameters`, filled in for a vehicle."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from autopilot.companion.names import under_each_name
from autopilot.companion.targets import FURTHEST_CM, NEAREST_CM
from autopilot.control.multirotor import rotor_effects
from autopilot.links.servos import COLLECTIVE_US, MIDDLE_US
from autopilot.settings import AutopilotSettings
from sensors.suite import SensorsSettings
from simulator.frames import GRAVITY
from simulator.vectors import Array
from vehicles.helicopter_settings import HelicopterSheet
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.settings import VehicleSheet

_FOLDER = Path(__file__).parent / "parameters"
_FRAME_CLASSES = {4: 1, 6: 2, 8: 3}  # ArduPilot's, by the count of rotors
_RATE_PER_S, _YAW_RATE_PER_S, _ATTITUDE_PER_S = 30.0, 5.0, 5.5  # the loops' bandwidths
_PX4_VELOCITY_PER_S, _ARDUPILOT_VELOCITY_PER_S, _CLIMB_PER_S = 4.8, 3.5, 8.0
_QUICK_LAG_S = 0.06  # of motors that can follow those; slower ones get gentler loops
_LAG_CANCELLED = 0.6  # by the rate loop's derivative term
_LOWEST_COLLECTIVE = -0.16
_TAIL_BANDWIDTH_PER_S = 14.0


def parameter_text(
    settings: AutopilotSettings,
    sheet: VehicleSheet,
    sensors: SensorsSettings,
    subjects: Iterable[str] = (),
    more: str = "",
) -> str:
    """Lines of `NAME VALUE`, each group under its reason, with `more` before the scenario's own.

    `subjects` name the files to add to the autopilot's and the vehicle's.
    Where a name comes twice, the later holds. A parameter that has been renamed has a line for each of its names.
    """
    family = settings.kind.removesuffix("-hitl")
    subjects = [sheet.kind, *(["targets"] if settings.companion == "targets" else []), *subjects]
    files = [family, *(f"{family}-{subject}" for subject in subjects)]
    paths = [_FOLDER / f"{name}.params" for name in files] if settings.tune else []
    figures = (
        _helicopter_figures(sheet) if isinstance(sheet, HelicopterSheet) else _multirotor_figures(settings.kind, sheet)
    )
    figures["gnss_delay_ms"] = 1e3 * sensors.gnss.latency_s if sensors.noise else 0.0
    figures |= {"antenna_m": sensors.gnss.at_m, "imu_m": sensors.imu.at_m}
    figures |= {"nearest_m": NEAREST_CM / 100.0, "furthest_m": FURTHEST_CM / 100.0}
    if battery := sheet.battery:
        spent_v = battery.cells * battery.cell_v[0]
        figures |= {"battery": battery, "capacity_mah": 1e3 * battery.capacity_ah, "spent_v": spent_v}
    parts = [path.read_text(encoding="utf-8").format(**figures) for path in paths if path.exists()]
    parts += [more] if more else []
    if own := "".join(f"{name.upper()} {value:.10g}\n" for name, value in settings.parameters.items()):
        parts.append(f"# The scenario's own.\n{own}")
    return re.sub(r"(?m)^(\w+) (\S+)$", _spell_out, "\n".join(parts))


def parameter_values(text: str) -> dict[str, float]:
    lines = (line.split() for line in text.splitlines() if line and not line.startswith("#"))
    return {name: float(value) for name, value in lines}


def run_up_s(sheet: HelicopterSheet) -> int:
    """From the motor interlock to a rotor at its speed."""
    return math.ceil(sheet.engine.spool_up_s) + 2


def _spell_out(line: re.Match[str]) -> str:
    return "\n".join(f"{name} {value:.10g}" for name, value in under_each_name(line[1], float(line[2])).items())


def _multirotor_figures(kind: str, sheet: MultirotorSheet) -> dict[str, object]:
    """Each rate gain is a bandwidth over the angular acceleration that a full command gives."""
    propeller, rotors, lag_s = sheet.propeller, sheet.rotors, sheet.propeller.lag_s
    pace = min(1.0, math.sqrt(_QUICK_LAG_S / lag_s))
    rate_per_s, lead_s = _RATE_PER_S * pace, _LAG_CANCELLED * lag_s
    mix = _ardupilot_mix(sheet) if kind == "ardupilot" else _px4_mix(sheet)
    authorities = np.sum(rotor_effects(sheet)[:, :3] * mix, axis=0).tolist()
    roll, pitch, yaw = (
        bandwidth / authority if authority > 0.0 else 0.0
        for bandwidth, authority in zip((rate_per_s, rate_per_s, _YAW_RATE_PER_S), authorities, strict=True)
    )
    geometry = (
        f"CA_ROTOR{i}_{name} {value:.4g}\n"
        for i, rotor in enumerate(rotors)
        for name, value in zip(
            ("PX", "PY", "PZ", "AX", "AY", "AZ", "KM"),
            (*rotor.at_m, *rotor.thrust_axis, rotor.reaction * propeller.torque_nms2 / propeller.thrust_ns2),
            strict=True,
        )
    )
    output = "HIL_ACT" if kind == "px4-hitl" else "PWM_MAIN"
    more_outputs = (f"{output}_FUNC{i} {100 + i}\n" for i in range(5, len(rotors) + 1))  # the airframe has four
    return {
        "hover": sheet.hover_command**2,
        "roll_p": roll,
        "roll_i": roll * 2.0,
        "roll_d": roll * lead_s,
        "pitch_p": pitch,
        "pitch_i": pitch * 2.0,
        "pitch_d": pitch * lead_s,
        "yaw_p": yaw,
        "attitude_p": _ATTITUDE_PER_S * pace,
        "velocity_p": (_ARDUPILOT_VELOCITY_PER_S if kind == "ardupilot" else _PX4_VELOCITY_PER_S) * pace,
        "velocity_i": 2.0 * pace**2,
        "climb_p": _CLIMB_PER_S * pace,
        "rotor_count": len(rotors),
        "geometry": "".join((*geometry, *more_outputs)).rstrip(),
        "frame_class": _FRAME_CLASSES.get(len(rotors), 0),
    }


def _px4_mix(sheet: MultirotorSheet) -> Array:
    """A row for each rotor: the share of its thrust that a full command of roll, pitch and yaw moves.

    PX4 inverts the rotors' moments and forces, and then scales roll and pitch together, and yaw apart.
    """
    hubs_B, axes_B = np.array([rotor.mount for rotor in sheet.rotors]).transpose(1, 0, 2)
    arms = [[rotor.reaction * sheet.propeller.torque_nms2 / sheet.propeller.thrust_ns2] for rotor in sheet.rotors]
    mix = np.linalg.pinv(np.hstack([np.cross(axes_B, hubs_B) + axes_B * arms, -axes_B]).T)[:, :3]
    at_work = np.maximum(np.count_nonzero(np.abs(mix[:, :2]) > 1e-3, axis=0), 1)
    tilt = np.sqrt(2.0 * np.sum(mix[:, :2] ** 2, axis=0) / at_work).max()
    return mix / np.maximum([tilt, tilt, mix[:, 2].max()], 1e-9)


def _ardupilot_mix(sheet: MultirotorSheet) -> Array:
    """Likewise. Its frames are symmetrical about their middle, and know of no cant."""
    mix = np.array([(-rotor.at_m[1], rotor.at_m[0], rotor.reaction) for rotor in sheet.rotors])
    mix -= mix.mean(axis=0)
    return 0.5 * mix / np.maximum(np.abs(mix).max(axis=0), 1e-9)


def _helicopter_figures(sheet: HelicopterSheet) -> dict[str, object]:
    main, (collective, tail), span = sheet.main_rotor, sheet.hover_commands, 1.0 - _LOWEST_COLLECTIVE
    cyclic_for_rate = main.flap_lag_s / (main.cyclic_rad * main.cyclic_gain)
    tail_thrust = sheet.hover_torque / -sheet.tail_rotor.at_m[0]
    return {
        "run_up_s": run_up_s(sheet),
        "collective_min_us": MIDDLE_US + COLLECTIVE_US * _LOWEST_COLLECTIVE,
        "collective_max_us": MIDDLE_US + COLLECTIVE_US,
        "collective_min_deg": math.degrees(main.pitch_rad * _LOWEST_COLLECTIVE),
        "collective_max_deg": math.degrees(main.pitch_rad),
        "hover": (collective - _LOWEST_COLLECTIVE) / span,
        "collective_to_yaw": tail / (collective / span) ** 1.5,
        "roll_trim_cdeg": -main.reaction * 100.0 * math.degrees(tail_thrust / (sheet.mass_kg * GRAVITY)),
        "cyclic_ff": cyclic_for_rate,
        "cyclic_p": 0.1 * cyclic_for_rate,
        "yaw_p": _TAIL_BANDWIDTH_PER_S * sheet.inertia_kgm2[2] * abs(tail) / sheet.hover_torque,
    }
