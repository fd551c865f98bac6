"""How well a vehicle that is driven by a log's motor commands matches the log."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import butter, sosfiltfilt

from helideck.identification.flight import STEP_S, Flight
from helideck.identification.motors import motor_order
from helideck.identification.replay import replay
from simulator.vectors import Array
from vehicles.multirotor_settings import MultirotorSheet

CUT_OFF_HZ = 5.0
_KEPT_STEPS = 4
_PIECE_S, _WIND_S = 300.0, 200.0
_WIND_WEIGHT = 0.001  # m/s² for each m/s: only enough to settle a wind that makes no difference


@dataclass(frozen=True)
class Comparison:
    """While airborne, and low-passed. The columns are those of `Stretch.measured`."""

    flight: Flight
    t: Array
    measured: Array
    simulated: Array
    wind_N: Array | None
    """The steady wind that fits best, if the log has none."""

    def figures(self) -> dict[str, float]:
        errors, force = self.simulated - self.measured, self.measured[:, :3]
        return {
            "airborne_s": round(self.flight.seconds, 2),
            "specific_force_rmse_mps2": _rms_length(errors[:, :3]),
            "specific_force_spread_mps2": _rms_length(force - force.mean(axis=0)),
            "angular_acceleration_rmse_radps2": _rms_length(errors[:, 3:]),
        }


def compare(flight: Flight, sheet: MultirotorSheet) -> Comparison:
    order = motor_order(flight.log, sheet)
    wind_N = None if flight.log.wind else _steady_wind(flight, sheet, order)
    sections, parts = butter(4, CUT_OFF_HZ, fs=1.0 / STEP_S, output="sos"), []
    for span in flight.pieces(_PIECE_S):
        stretch = flight.stretch(span, order)
        simulated = replay(sheet, stretch, np.zeros(3) if wind_N is None else wind_N).simulated
        both = sosfiltfilt(sections, np.hstack([stretch.measured, simulated]), axis=0, padtype="even")
        parts.append(np.column_stack([stretch.t, both])[::_KEPT_STEPS].copy())
    table = np.vstack(parts)
    return Comparison(flight, table[:, 0], table[:, 1:7], table[:, 7:], wind_N)


def _steady_wind(flight: Flight, sheet: MultirotorSheet, order: list[int]) -> Array:
    """From the sideways force alone, so that it cannot make up for the wrong thrust."""
    stretches = [flight.stretch(span, order) for span in flight.liveliest(_WIND_S)]

    def errors(level: Array) -> Array:
        each = [(replay(sheet, s, np.append(level, 0.0)).simulated - s.measured)[:, :2].ravel() for s in stretches]
        return np.append(np.concatenate(each) / np.sqrt(sum(map(len, each))), _WIND_WEIGHT * level)

    return np.append(least_squares(errors, np.zeros(2), xtol=1e-3, max_nfev=12).x, 0.0)


def _rms_length(vectors: Array) -> float:
    return float(np.sqrt(np.mean(np.sum(vectors**2, axis=1))))
