"""The built-in controller's gains follow from the vehicle."""

import pytest

from autopilot.settings import Gains
from scenarios.loading.plan import load


@pytest.mark.parametrize("realism", ["ideal", "field"])
@pytest.mark.parametrize("model", ["quad-2kg", "quad-7kg", "xcell"])
def test_the_presets_fly_on_the_usual_gains(model, realism):
    gains = load("hover", [f"vehicle.model={model}", f"realism={realism}"]).scenario.autopilot.gains
    assert dict(gains) == dict(Gains(lift_per_s=18 if realism == "field" else 0))


def test_little_authority_lowers_the_gains_but_for_one_that_the_user_gave(vehicle_file):
    sluggish = "vehicle.model=" + vehicle_file("quad-7kg", inertia_kgm2=[6, 6, 10])
    gains = load("hover", [sluggish, "autopilot.gains.rate_per_s=22"]).scenario.autopilot.gains
    assert gains.rate_per_s == 22 and gains.attitude_per_s < 4


@pytest.mark.parametrize(("model", "table", "lag_s"), [("quad-7kg", "propeller", 0.4), ("xcell", "servos", 0.1)])
def test_a_vehicle_with_slow_actuators_lands(simulate, vehicle_file, model, table, lag_s):
    slow = "vehicle.model=" + vehicle_file(model, "ideal", **{table: {"lag_s": lag_s}})
    simulation = simulate("landing", slow, "estimators.fly_on=truth", "sensors.ir_camera.enabled=false")
    simulation.step(10**6)
    assert simulation.outcome == "landed"
