import pymap3d
import pytest
from numpy.testing import assert_allclose

from simulator.earth import Earth, altitude_at, pressure_at
from simulator.settings import Origin
from simulator.vectors import Vec3


@pytest.mark.parametrize(("latitude", "longitude"), [(-34.3, 18.2), (60.0, 179.999), (0.0, -70.0)])
def test_coordinates_match_the_ellipsoid_and_invert(latitude, longitude):
    earth, p_N = Earth(Origin(latitude_deg=latitude, longitude_deg=longitude)), Vec3(300.0, 200.0, -20.0)
    place = earth.geodetic(p_N)
    assert_allclose(pymap3d.geodetic2ned(*place, latitude, longitude, 0.0), p_N, atol=0.02)
    assert_allclose(earth.local(*place), p_N, atol=1e-6)


def test_the_field_at_the_cape_is_close_to_irwins_table_3_4():
    # The table is for Stellenbosch in 2013, and the field there drifts by about 0.001 G a year.
    gauss = Earth(Origin(latitude_deg=-33.93, longitude_deg=18.86)).field_N * 1e4
    assert_allclose(gauss, (0.093904, -0.041366, -0.236304), atol=0.013)


def test_pressure_follows_the_standard_atmosphere():
    assert pressure_at(1000.0) == pytest.approx(89_874.6, abs=0.5)
    assert altitude_at(pressure_at(12.3)) == pytest.approx(12.3)
