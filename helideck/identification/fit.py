"""Fit a vehicle to flights: the prediction-error method, by Gauss-Newton steps."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from helideck.identification.evidence import NUDGE, Evidence
from helideck.identification.figures import LAG, THRUST, Figure, Finding, figures_of, prior_covariance, value_of, varied
from helideck.identification.flight import Flight
from simulator.vectors import Array
from vehicles.multirotor_settings import MultirotorSheet

LONGEST_S = 150.0
"""Of all the flights together."""
_MOST_STEPS, _LONGEST_STEP = 12, 0.7
_TIMING_DOUBT_S = 0.005  # between the motors' stamps and the IMU's
_DRAUGHT_DOUBT = 0.025  # of the thrust: air that sinks at 0.5 m/s all flight long cannot be told from weak rotors
_FEEDBACK_DOUBT = 0.12  # what the autopilot's answer to gusts leaves in lag and inertia, in simulated flights


def fit(start: MultirotorSheet, flights: Sequence[Flight]) -> tuple[MultirotorSheet, list[Finding]]:
    """The sheet is not checked."""
    figures, seconds = figures_of(start), sum(flight.seconds for flight in flights)
    evidence = [Evidence(each, start, figures, LONGEST_S * each.seconds / seconds) for each in flights]
    count, shares = len(figures), np.zeros(len(figures))
    prior = np.linalg.inv(block_diag(prior_covariance(figures), *(np.diag(each.doubts**2) for each in evidence)))
    places = [np.r_[:count, own] for own in np.split(np.arange(count, len(prior)), len(evidence))]
    for taken in range(_MOST_STEPS):
        sheet = varied(start, figures, shares)
        nudged = [varied(start, figures, shares + nudge) for nudge in NUDGE * np.eye(count)]
        information, pulls = prior.copy(), []
        for each, place in zip(evidence, places, strict=True):
            for block in each.equations(sheet, nudged):
                errors, slopes = block[:, 0], block[:, 1:]
                information[np.ix_(place, place)] += slopes.T @ slopes
                pulls.append(np.bincount(place, slopes.T @ errors, len(prior)))
        covariance, unknowns = np.linalg.inv(information), np.concatenate([shares, *(each.own for each in evidence)])
        step = covariance @ (np.sum(pulls, axis=0) - prior @ unknowns)
        step /= max(1.0, np.abs(step[:count]).max() / _LONGEST_STEP)
        shares += step[:count]
        for each, place in zip(evidence, places, strict=True):
            each.move(step[place])
        if taken > 1 and (np.abs(step) < 0.2 * np.sqrt(np.diag(covariance)) + 0.002)[:count].all():
            break

    # If the blocks pull further apart than their noise allows, the model is wanting, and the doubt is the larger.
    scattered: Array = covariance @ (np.transpose(pulls) @ pulls + prior) @ covariance
    doubts = np.sqrt(np.maximum(np.diag(covariance), np.diag(scattered)))[:count]
    sheet = varied(start, figures, shares)
    if any(flight.log.wind is None for flight in flights):
        doubts = np.hypot(doubts, [_DRAUGHT_DOUBT * (figure is THRUST) for figure in figures])
    return sheet, [_finding(sheet, *pair) for pair in zip(figures, doubts, strict=True)]


def _finding(sheet: MultirotorSheet, figure: Figure, doubt: float) -> Finding:
    value = value_of(sheet, figure.key)
    timing = _TIMING_DOUBT_S / value if figure is LAG else 0.0
    feedback = _FEEDBACK_DOUBT if figure is LAG or figure.family == "inertia" else 0.0
    return Finding(figure.key, figure.meaning, value, float(np.linalg.norm([doubt, timing, feedback])), figure.to_fly)
