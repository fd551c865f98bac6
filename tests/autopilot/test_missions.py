"""Whole flights under the built-in autopilot."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simulator.body import body_rate
from simulator.frames import inverse, rotate_back, to_rotvec


def fly(simulation):
    phases = []
    simulation.status.note_takers.append(lambda t, text: phases.append(text.removeprefix("phase: ")))
    simulation.step(10**7)
    return simulation.result(), phases


@pytest.mark.parametrize(("model", "heading"), [("quad-2kg", 135), ("quad-7kg", 280), ("xcell", 180)])
def test_each_vehicle_takes_off_flies_astern_and_lands_on_its_estimate(simulate, model, heading):
    changes = (f"vehicle.model={model}", f"ship.heading_deg={heading}", "mission.approach_from_m=[-15, 0, -9]")
    result, phases = fly(simulate("landing", *changes, "mission.take_off=true"))
    assert result.passed
    assert [p for p in dict.fromkeys(phases) if p in ("take-off", "outbound", "station", "descent", "landed")] == [
        *("take-off", "outbound", "station", "descent", "landed")
    ]
    assert result.metrics["eskf.near_rmse_m"] < 0.05 and 0.5 < result.metrics["eskf.nees"] < 2.0
    assert result.sim_time_s == pytest.approx(result.metrics["touchdown.time_s"] + 5.3, abs=0.3)


def test_it_lands_from_a_users_file_on_a_measured_ship(simulate, outside_data, tmp_path):
    (tmp_path / "mine.toml").write_text(
        f'extends = "landing"\n[ship.record]\nfile = "{outside_data("hakusan.csv")}"\nrate_hz = 1\nscale = 0.2\n'
        'columns = { roll = "Rolling", pitch = "Pitching" }\n'
    )
    assert fly(simulate(tmp_path / "mine.toml"))[0].passed


def test_hover_smooths_out_the_waves(simulate):
    simulation, heights = simulate("hover", "sea.state=5"), []
    simulation.watch(lambda t: heights.append((simulation.aircraft.body.p_NB.z, simulation.ship.deck.p_NB.z)))
    assert fly(simulation)[0].metrics["hover.position_rmse_m"] < 2.5
    vehicle, deck = np.std(heights[1000:], axis=0)
    assert vehicle < 0.25 * deck


def test_without_prediction_it_chases_the_deck_down(simulate):
    result, phases = fly(simulate("landing", "mission.prediction.enabled=false", "estimators.fly_on=truth"))
    assert result.passed and "wait" not in phases


def test_it_waits_clear_of_a_deck_that_is_beyond_its_limits(simulate):
    changes = ("ship.sinusoids={heave_m=3}", "duration_s=50", "sensors.ir_camera.enabled=false")
    simulation, heights = simulate("landing", *changes), []
    simulation.watch(lambda t: heights.append(-simulation.referee.relative.p_DB.z))
    result, phases = fly(simulation)
    assert (result.outcome, phases[-2]) == ("timeout", "wait") and min(heights) > 1.5
    assert result.reason == "it was waiting for a moment when the deck is within the limits of mission.prediction"


@pytest.mark.parametrize(
    ("changes", "phases", "awaited"),
    [
        (("wind.speed_mps=20", "autopilot.gains.tilt_limit_deg=8"), ["approach"], "m from where it is steered"),
        (("mission.take_off=true", "wind.density_kgpm3=0.2"), ["on deck", "take-off"], "to climb clear of the deck"),
        (("mission.kind=manual",), ["assisted"], "the pilot to fly and land"),
        ((), ["approach", "station", "wait"], "to make a forecast from"),
        (("mission.take_off=true", "estimators.fly_on=eskf", "sensors.imu.enabled=false"), [], "eskf to find"),
    ],
)
def test_phases_are_those_that_the_vehicle_reaches_and_a_timeout_says_what_was_awaited(
    simulate, changes, phases, awaited
):
    near = ("mission.kind=land", "mission.approach_from_m=[-9, 0, -12]", "estimators.fly_on=truth", "duration_s=14")
    result, notes = fly(simulate("parked", *near, *changes))
    assert (result.outcome, notes[1:-1]) == ("timeout", phases) and awaited in result.reason


def test_a_vehicle_that_is_blown_off_its_station_is_on_its_approach_again(simulate):
    changes = ("mission.approach_from_m=[-2, 0, -8]", "autopilot.gains.tilt_limit_deg=20", "duration_s=14")
    gale = "events=[{when={phase='wait'}, gust={speed_mps=25, from_deg=0}}]"
    _, phases = fly(simulate("parked", "mission.kind=land", "estimators.fly_on=truth", *changes, gale))
    assert phases[-2] == "approach" and "wait" in phases


def test_it_waves_off_when_it_loses_the_deck_and_lands_when_it_has_found_it_again(simulate):
    simulation = simulate("landing")
    while simulation.autopilot.mission.phase != "descent":
        simulation.step(8)
    blind_until = simulation.clock.t + 10.0
    for name in ("rtk", "ir_camera", "ship_gnss"):
        simulation.aircraft.rig.faults[name].append(lambda r: r if r.t_sample > blind_until else None)
    result, _ = fly(simulation)
    assert result.passed and result.metrics["mission.wave_offs"] >= 1
    assert result.metrics["touchdown.time_s"] > blind_until


@pytest.mark.parametrize("model", ["quad-7kg", "xcell"])
def test_turning_the_whole_world_changes_no_body_frame_result(simulate, model):
    def flight(turn):
        directions = (f"ship.heading_deg={turn}", f"sea.from_deg={30 + turn}", f"wind.from_deg={20 + turn}")
        quick = ("mission.approach_from_m=[-6, 2, -8]", "mission.prediction.enabled=false")
        simulation = simulate(
            "parked", *directions, *quick, "mission.kind=land", "estimators.fly_on=truth", f"vehicle.model={model}"
        )
        body, deck, rows = simulation.aircraft.body, simulation.ship.deck, []
        while not simulation.referee.touchdown:
            simulation.step(40)
            attitude = to_rotvec(inverse(deck.q_NB) * body.q_NB)
            rows.append(
                (*simulation.referee.relative.p_DB, *attitude, *rotate_back(body.q_NB, body.v_NB), *body_rate(body))
            )
        return rows[:-1], list(simulation.referee.touchdown.values())

    for straight, turned in zip(flight(0), flight(223), strict=True):
        assert_allclose(turned, straight, atol=1e-5)


def test_asking_to_descend_just_after_lift_off_does_not_cut_the_motors_in_the_air(simulate):
    sticks = "inputs=[{at_s=0.345, failed=['barometer']}, {at_s=0.345, up=1}, {at_s=0.885, up=0}, {at_s=0.9, up=-1}]"
    simulation = simulate("manual", "sensors.ir_camera.enabled=false", "duration_s=14", sticks)
    simulation.step(10**6)
    assert simulation.outcome == "landed"
