"""The deck's predictor, and the descent that is planned on it."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from autopilot.missions.descent import GATE_M, Descent, Heave
from autopilot.prediction.autoregression import extrapolate
from autopilot.prediction.forecast import HEAVE_RATE, Predictor
from autopilot.prediction.settings import PredictionSettings
from estimator.estimate import Estimate
from simulator.frames import from_euler
from simulator.vectors import Vec3

OMEGA = 2.0 * math.pi / 8.0


def test_two_sine_waves_are_continued_exactly():
    t = np.arange(80) * 0.5
    wave = np.sin(0.7 * t) + 0.5 * np.cos(1.1 * t) + 0.2
    mean, sigma = extrapolate(wave[None, :70], 10)
    assert_allclose(mean[0], wave[70:], atol=1e-3)
    assert sigma.max() < 0.01


def test_the_uncertainty_is_that_of_the_errors():
    series = lfilter([1.0], [1.0, -1.7, 0.9], np.random.default_rng(0).normal(size=(600, 260)), axis=1)
    mean, sigma = extrapolate(series[:, 50:250], 10)
    assert_allclose(((mean - series[:, 250:]) / sigma).std(axis=0), 1.0, atol=0.15)


def test_a_still_deck_is_predicted_still():
    mean, sigma = extrapolate(np.zeros((3, 40)), 4)
    assert not mean.any() and sigma.max() < 1e-6


def test_the_measured_ship_is_predicted_far_better_than_by_holding_the_last_value(outside_data):
    roll = np.loadtxt(outside_data("hakusan.csv"), delimiter=",", skiprows=1, usecols=1)
    ends = np.arange(240, 990, 5)
    predicted = extrapolate(np.array([roll[end - 240 : end] for end in ends]), 3)[0][:, 2]
    assert np.std(predicted - roll[ends + 2]) < 0.65 * np.std(roll[ends - 1] - roll[ends + 2])


class SwingingDeck:
    """A deck that heaves and rolls as a sine wave, watched by a predictor."""

    def __init__(self, heave, roll_deg=0.0):
        self.heave, self.roll, self.t = heave, math.radians(roll_deg), 0.0
        self.predictor = Predictor(PredictionSettings())
        for _ in range(1500):
            self.advance()

    def advance(self, lift=0.0):
        self.t, estimate = self.t + 0.02, Estimate()
        sin, cos = math.sin(OMEGA * self.t), math.cos(OMEGA * self.t)
        estimate.v_ND, estimate.q_ND = Vec3(0, 0, -self.heave * OMEGA * cos), from_euler(Vec3(self.roll * sin, 0, 0))
        self.predictor.observe(self.t, estimate)
        return Heave(self.t, self.heave * sin + lift, self.heave * OMEGA * cos, self.predictor.forecast)

    def first_plan(self):
        plans = (Descent.plan(self.advance(), self.heave + 2.0, 0.0, 0.4, 1.0) for _ in range(800))
        return next(filter(None, plans), None)


@pytest.mark.parametrize(("heave", "roll_deg", "quiet"), [(1.0, 3.0, True), (2.0, 0.0, False), (0.0, 8.0, False)])
def test_the_indicator_shows_when_the_deck_will_stay_within_its_limits(heave, roll_deg, quiet):
    deck = SwingingDeck(heave, roll_deg)
    forecasts = [deck.advance().forecast for _ in range(400)]
    assert {forecast.quiescent for forecast in forecasts} == {quiet}
    times = deck.t + np.array([1.0, 3.0, 5.0])
    assert_allclose(forecasts[-1].at(HEAVE_RATE, times)[0], heave * OMEGA * np.cos(OMEGA * times), atol=0.05)


def test_a_planned_descent_meets_the_deck_softly_while_it_is_slow():
    deck = SwingingDeck(heave=1.8)
    descent = deck.first_plan()
    while deck.t < descent.t_gate - 0.5:
        assert descent.follow(now := deck.advance())
    assert GATE_M < descent.height - now.height < GATE_M + 0.4
    assert 0.0 < now.rate - descent.rate < 0.9
    assert abs(1.8 * OMEGA * math.cos(OMEGA * (descent.t_gate + GATE_M / 0.4))) < 1.0


def test_a_deck_that_leaves_its_prediction_fails_the_descent():
    deck = SwingingDeck(heave=1.0)
    descent = deck.first_plan()
    assert descent.follow(deck.advance()) and not descent.follow(deck.advance(lift=0.8))


def test_no_descent_is_planned_onto_a_deck_that_is_never_quiet():
    assert SwingingDeck(heave=4.0).first_plan() is None
