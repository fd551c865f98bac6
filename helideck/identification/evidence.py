"""What one flight says of a vehicle, as linear equations in the changes of the unknowns.

Arrays of equations have the error in their first column, and its slope against each unknown in the rest: first the
figures, then the steady wind north and east, then the side effects.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from helideck.identification.figures import INFLOW, Figure
from helideck.identification.flight import STEP_S, Flight
from helideck.identification.motors import motor_order
from helideck.identification.replay import Response, replay
from helideck.identification.side_effects import side_effects
from helideck.identification.whitening import MEMORY, whitened
from simulator.vectors import Array
from vehicles.multirotor_settings import MultirotorSheet

NUDGE = 1e-3
_WIND_DOUBT_MPS, _KNOWN_MPS = 8.0, 1e-6
_GUST_S, _GUST_STEP_MPS = 1.0, 5.0
# For each signal: the steps that are averaged, and the least error. Each must be seen faster than the autopilot
# reacts to it, and no faster, or it is lost in vibration.
_SIGNALS = ((10, 0.003), (10, 0.003), (5, 0.003), (2, 0.01), (2, 0.01), (10, 0.01))
_BALANCE_DOUBTS_MPS2 = (0.2, 0.2, 0.05)
_CALM_MPS2 = 0.03
_BLOCK_S = 4.0


class Evidence:
    def __init__(self, flight: Flight, sheet: MultirotorSheet, figures: Sequence[Figure], seconds: float) -> None:
        order = motor_order(flight.log, sheet)
        self._stretches = [flight.stretch(span, order) for span in flight.liveliest(seconds)]
        self._measured = np.vstack([stretch.measured for stretch in self._stretches])
        self._cuts = np.cumsum([len(stretch.t) for stretch in self._stretches[:-1]], dtype=int)
        self._wind_unknown = flight.log.wind is None
        self._gusts_N = np.zeros((len(self._measured), 3))
        self._gust_slopes: Array | None = None
        self._wind = slice(1 + len(figures), 3 + len(figures))
        self._of_air = [1 + i for i, each in enumerate(figures) if each.family == "drag" or each is INFLOW]

        first = self._stretches[0]
        sides = [each.doubt for each in side_effects(sheet, first, replay(sheet, first, np.zeros(3)))]
        self.doubts = np.array([_WIND_DOUBT_MPS if self._wind_unknown else _KNOWN_MPS] * 2 + sides)
        """σ of the unknowns that are this flight's own, beforehand."""
        self.own = np.zeros(len(self.doubts))

    def equations(self, sheet: MultirotorSheet, nudged: Sequence[MultirotorSheet]) -> Iterator[Array]:
        """Blocks that are independent of each other. `nudged` has each figure changed by `NUDGE` in turn."""
        linear = self._linearised(sheet, nudged, np.tile([*self.own[:2], 0.0], (len(self._measured), 1)))
        if self._wind_unknown:
            linear[:, 2:] = self._in_gusts(sheet, nudged)[:, 2:]
        # Moments are too rough a guide to the air: they would take the autopilot's answer to a gust for damping.
        linear[:, 3:, self._of_air] = linear[:, 3:, self._wind] = 0.0
        yield _balance(linear)
        for signal, (steps, least) in enumerate(_SIGNALS):
            pieces = [_averaged(piece, steps) for piece in np.split(linear[:, signal], self._cuts)]
            rows = np.flatnonzero(np.concatenate([np.arange(len(piece)) >= MEMORY for piece in pieces]))
            white = whitened(np.vstack(pieces), rows, least, round(1.0 / (steps * STEP_S)))
            yield from np.array_split(white, max(1, round(len(white) * steps * STEP_S / _BLOCK_S)))

    def move(self, step: Array) -> None:
        """Take a step in the figures and in this flight's own unknowns."""
        self.own += step[-len(self.own) :]
        if self._gust_slopes is not None:
            self._gusts_N[:, :2] -= np.clip(self._gust_slopes @ step, -_GUST_STEP_MPS, _GUST_STEP_MPS)

    def _in_gusts(self, sheet: MultirotorSheet, nudged: Sequence[MultirotorSheet]) -> Array:
        """The equations in whatever level wind explains the sideways force at each moment.

        Thrust grows with airspeed, so it must be judged in the wind that there was. In return it shows how fast the
        air was moving, and so the drag.
        """
        linear = self._linearised(sheet, nudged, self._gusts_N)
        per_wind = linear[:, :, self._wind].copy()
        linear[:, :, self._wind] = 0.0
        normal = per_wind[:, :2].transpose(0, 2, 1)
        stiffness = self._smoothed(normal @ per_wind[:, :2]) + 1e-4 * np.eye(2)
        change = np.linalg.solve(stiffness, self._smoothed(normal @ linear[:, :2]))
        change[:, :, 0] = np.clip(change[:, :, 0], -_GUST_STEP_MPS, _GUST_STEP_MPS)
        self._gusts_N[:, :2] += change[:, :, 0]
        self._gust_slopes = change[:, :, 1:]
        return linear - per_wind @ change

    def _linearised(self, sheet: MultirotorSheet, nudged: Sequence[MultirotorSheet], wind_N: Array) -> Array:
        """For each time and each signal, an equation."""

        def respond(sheet: MultirotorSheet, wind_N: Array) -> list[Response]:
            return [replay(sheet, *pair) for pair in zip(self._stretches, np.split(wind_N, self._cuts), strict=True)]

        responses, sides = respond(sheet, wind_N), self._wind.stop
        simulated = np.vstack([each.simulated for each in responses])
        linear = np.zeros((*simulated.shape, 1 + len(nudged) + len(self.own)))
        cases = [(each, wind_N) for each in nudged]
        cases += [(sheet, wind_N + nudge) for nudge in NUDGE * np.eye(3)[:2]] if self._wind_unknown else []
        for column, case in enumerate(cases, 1):
            linear[:, :, column] = (np.vstack([each.simulated for each in respond(*case)]) - simulated) / NUDGE
        for part, stretch, response in zip(np.split(linear, self._cuts), self._stretches, responses, strict=True):
            for column, effect in enumerate(side_effects(sheet, stretch, response), sides):
                part[:, effect.signals, column] = effect.shape
        linear[:, :, 0] = self._measured - simulated - linear[:, :, sides:] @ self.own[2:]
        return linear

    def _smoothed(self, values: Array) -> Array:
        width, pieces = round(_GUST_S / STEP_S), np.split(values, self._cuts)
        return np.concatenate([uniform_filter1d(uniform_filter1d(each, width, 0), width, 0) for each in pieces])


def _averaged(values: Array, steps: int) -> Array:
    return values[: len(values) // steps * steps].reshape(-1, steps, values.shape[1]).mean(axis=1)


def _balance(linear: Array) -> Array:
    """The mean force must be right too, which whitening all but forgets. Calm air, with no downwash, counts most."""
    short, long = (uniform_filter1d(linear[:, 2, 0], round(seconds / STEP_S)) for seconds in (0.2, 2.0))
    weights = 1.0 / (uniform_filter1d((short - long) ** 2, round(_BLOCK_S / STEP_S)) + _CALM_MPS2**2)
    return np.average(linear[:, :3], axis=0, weights=weights) / np.reshape(_BALANCE_DOUBTS_MPS2, (3, 1))
