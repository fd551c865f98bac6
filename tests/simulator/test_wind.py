"""The wind against MIL-F-8785C."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import welch

from simulator.kernel import kernel
from simulator.settings import WindSettings
from simulator.vectors import Array, Vec3, put
from simulator.wind import FOOT, Eddies, Twist, Wind, advance_twist, gust, mean_wind, travel

HEIGHT_FT, W20 = 50.0, 10.0
Q = 0.177 + 0.000823 * HEIGHT_FT
SIGMAS = 0.1 * W20 * np.array([Q**-0.4, Q**-0.4, 1.0])
LENGTHS = HEIGHT_FT * FOOT * np.array([Q**-1.2, Q**-1.2, 1.0])


@kernel
def fly_through(wind: Wind, eddies: Eddies, airspeed: float, dt: float, gusts: Array) -> None:
    for i in range(len(gusts)):
        put(gusts[i], 0, gust(wind, eddies, HEIGHT_FT * FOOT, travel(Vec3(airspeed, 0.0, 0.0), dt)))


def gusts(airspeed, dt, count, speed=W20, seed=1):
    """Along the wind, across it and down."""
    series = np.empty((count, 3))
    fly_through(Wind(WindSettings(speed_mps=speed, from_deg=180.0)), Eddies(seed, "test"), airspeed, dt, series)
    return series


@pytest.mark.parametrize(("airspeed", "dt"), [(40.0, 0.0025), (10.0, 0.02), (3.0, 0.1)])
def test_gusts_have_the_standards_variance_and_spectrum(airspeed, dt):
    series = gusts(airspeed, dt, 1_500_000)
    assert_allclose(series.std(axis=0), SIGMAS, rtol=0.06)
    hertz, density = welch(series, 1.0 / dt, nperseg=1 << 15, axis=0)
    x = (2.0 * np.pi * hertz / airspeed)[:, None] * LENGTHS
    shape = np.column_stack([2.0 / (1.0 + x[:, 0] ** 2), (1.0 + 3.0 * x[:, 1:] ** 2) / (1.0 + x[:, 1:] ** 2) ** 2])
    ratio = density / (SIGMAS**2 * LENGTHS * 2.0 / airspeed * shape)
    for first, last in ((3, 15), (15, 100), (100, 1000)):
        assert_allclose(ratio[first:last].mean(axis=0), 1.0, atol=0.13)


def test_a_step_far_longer_than_the_eddies_keeps_the_variance():
    assert_allclose(gusts(30.0, 50.0, 20_000).std(axis=0), SIGMAS, rtol=0.02)


def test_gusts_are_at_full_strength_from_the_first_step():
    assert_allclose(np.std([gusts(10.0, 0.0025, 1, seed=s)[0] for s in range(1500)], axis=0), SIGMAS, rtol=0.06)


def test_drifting_with_the_wind_keeps_the_variance_and_still_air_has_no_gusts():
    assert_allclose(gusts(0.0, 1.0, 400_000).std(axis=0), SIGMAS, rtol=0.06)
    assert not gusts(0.0, 0.0025, 1000, speed=0.0).any()


def test_the_mean_wind_blows_from_its_direction_and_grows_with_the_log_of_height():
    wind = Wind(WindSettings(speed_mps=10.0, from_deg=90.0))
    assert_allclose(mean_wind(wind, 20.0 * FOOT), (0.0, -10.0, 0.0), atol=1e-12)
    assert mean_wind(wind, 200.0 * FOOT).y == pytest.approx(-10.0 * np.log(200.0 / 0.15) / np.log(20.0 / 0.15))
    assert mean_wind(wind, -1.0) == (0.0, 0.0, 0.0)


@kernel
def twist_through(twist: Twist, series: Array, span: float, step: float, slopes: Array) -> None:
    for i in range(len(series)):
        gust, motion = Vec3(series[i, 0], series[i, 1], series[i, 2]), Vec3(1.0, 0.0, 0.0)
        along, across = advance_twist(twist, gust, SIGMAS[2], LENGTHS[2], span, motion, step)
        put(slopes[i], 0, Vec3(across.z, along.z, along.y))


@pytest.mark.parametrize("span", [0.6, 3.0])
def test_rotational_gusts_have_the_standards_spectra(span):
    series, step = gusts(10.0, 0.0025, 400_000), 0.025
    twist_through(Twist(1, "test"), series, span, step, slopes := np.empty_like(series))
    cycles, density = welch(slopes, 1.0 / step, nperseg=1 << 12, axis=0)
    omega = 2.0 * np.pi * cycles
    x = omega[:, None] * LENGTHS
    _, v, w = (SIGMAS**2 * LENGTHS / np.pi * (1.0 + 3.0 * x**2) / (1.0 + x**2) ** 2).T
    four, three = (1.0 + (n * span * omega / np.pi) ** 2 for n in (4.0, 3.0))
    p = SIGMAS[2] ** 2 / LENGTHS[2] * 0.8 * (np.pi * LENGTHS[2] / (4.0 * span)) ** (1 / 3) / four
    ratio = density[1:] / (2.0 * np.pi * np.column_stack([p, omega**2 * w / four, omega**2 * v / three])[1:])
    for first, last in ((3, 15), (15, 100), (100, 300)):
        assert_allclose(ratio[first:last].mean(axis=0), 1.0, rtol=0.1)
