"""Whole flights on the tether, kept short."""

import math

import numpy as np
import pytest

from helideck.exports import export_csv
from helideck.report.survey import sections
from scenarios.loading.plan import load
from scenarios.recording.flight import Flight
from scenarios.running.run import run
from scenarios.tethering.log import read_map
from scenarios.tethering.surveying import true_map
from simulator.errors import InputError
from simulator.frames import to_euler

QUICK = ("sensors.ir_camera.enabled=false", "estimators.fly_on=truth", "physics_hz=200", "sensors.imu.rate_hz=100")
ONE_ARC = (*QUICK, "mission.survey={lengths_m=[8], heights_m=[3], passes=1}")
STEADY = ("wind.turbulence=none", "sea.state=0")


def fly_until(simulation, phase, within_s=60):
    mission, deadline = simulation.autopilot.mission, simulation.clock.t + within_s
    while mission.phase != phase:
        assert simulation.clock.t < deadline and not simulation.outcome, f"it is still in {mission.phase}"
        simulation.step(4)


def notes_of(simulation):
    notes = []
    simulation.status.note_takers.append(lambda t, text: notes.append(text))
    return notes


def test_a_survey_sweeps_about_the_wind_maps_it_and_lands_without_its_camera(simulate, tmp_path):
    blind = 'events=[{fail="ir_camera", when={distance_m={min=11}}}]'
    plan = ("mission.survey={lengths_m=[13], heights_m=[4], passes=1}", "sensors.ir_camera.rate_hz=2", "physics_hz=200")
    wind = ("ship.heading_deg=200", "wind.from_deg=140", "wind.turbulence=none")
    simulation = simulate("wake-survey", *plan, *wind, blind)
    notes, result = notes_of(simulation), run(simulation, tmp_path)
    metrics = result.metrics
    assert (result.outcome, metrics["survey.arcs"]) == ("landed", 1) and "ir_camera failure begins" in notes
    assert metrics["survey.sweep_deg"] > 50 and metrics["survey.height_rmse_m"] < 0.2
    assert metrics["survey.nose_rms_deg"] < 10 and metrics["map.flow_rmse_mps"] < 0.3

    # The export, loaded as the ship's wake, gives back the flow that was mapped.
    flight, (found, _) = Flight(tmp_path), simulation.tethering.surveying.maps()
    export_csv(flight, tmp_path)
    again = simulate("wake-survey", *QUICK, *wind, f"ship.wake.file={tmp_path / 'wake.csv'}")
    assert np.abs(true_map(again.aircraft.airflow, found).flow - read_map(flight)[:, 5:8]).max() < 0.3
    assert "".join(sections(flight, simulation.plan, flight.motion()[0])).count("<img") == 2


@pytest.mark.parametrize("model", ["quad-7kg", "quad-2kg"])
def test_flapping_holds_the_nose_5_to_10_degrees_above_the_command(simulate, model):
    orders = ("mission.survey.automatic=false", 'inputs=[{order="take-off", length_m=13}]')
    simulation = simulate("wake-survey", *QUICK, *STEADY, *orders, "wind.airwake=false", f"vehicle.model={model}")
    fly_until(simulation, "hold")
    simulation.step(1000)
    assert 5 < math.degrees(to_euler(simulation.aircraft.body.q_NB).y) - 15 < 10


def test_it_pauses_while_a_gust_from_astern_slackens_the_line(simulate):
    gust = 'events=[{when={phase="sweep"}, for_s=1.5, gust={speed_mps=22, from_deg=188}}]'
    simulation = simulate("wake-survey", *ONE_ARC, *STEADY, gust)
    fly_until(simulation, "slack")
    assert simulation.tethering.tether.tension < 13
    fly_until(simulation, "sweep", within_s=10)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("mission.survey.pitch_limit_deg=17", "the pitch has stayed above 17°"),
        ("tether.breaks_at_n=25", "the tether does not hold"),
    ],
)
def test_a_fault_brings_it_home(simulate, change, reason):
    simulation = simulate("wake-survey", *ONE_ARC, *STEADY, change)
    notes, result = notes_of(simulation), run(simulation)
    assert f"returning home: {reason}" in notes
    assert (result.outcome, result.metrics["survey.arcs"]) == ("landed", 0)


def test_it_does_what_the_ground_station_orders(simulate):
    simulation = simulate("wake-survey", *ONE_ARC, *STEADY, "mission.survey.automatic=false")
    give, where = simulation.inputs.give, simulation.referee.relative
    give(order="sweep")
    simulation.step(1000)
    assert not simulation.aircraft.vehicle.powered
    give(order="take-off")
    fly_until(simulation, "hold")
    give(length_m=10.0, height_m=4.0, order="sweep")
    fly_until(simulation, "sweep")
    simulation.step(400)
    assert (simulation.tethering.tether.reel.length, where.p_DB.z) == pytest.approx((10, -4), abs=0.1)
    give(order="home")
    fly_until(simulation, "home")
    simulation.step(2000)
    assert where.p_DB == pytest.approx((0, 0, -6), abs=0.3)
    give(order="land")
    assert run(simulation).outcome == "landed"


def test_a_helicopter_flies_the_arcs_by_position(simulate):
    result = run(simulate("wake-survey", *ONE_ARC, "vehicle.model=xcell"))
    assert (result.outcome, result.metrics["survey.arcs"]) == ("landed", 1) and result.metrics["survey.sweep_deg"] > 45


def test_a_short_tether_holds_back_another_mission(simulate):
    simulation = simulate("hover", *QUICK, "tether={enabled=true, length_m=5}")
    simulation.step(1600)
    assert -6 < simulation.referee.relative.p_DB.z < -5 and simulation.tethering.tether.tension > 30


@pytest.mark.parametrize(
    ("scenario", "change", "complaint"),
    [
        ("wake-survey", "mission.survey.heights_m=[7]", "too steep for the 8"),
        ("wake-survey", "tether.reel.capacity_m=15", "lengths_m needs 18 m of line"),
        ("wake-survey", "tether.reel.spring_npm=1e6", "too stiff for this vehicle"),
        ("wake-survey", "tether.reel.least_tension_n=200", "must be below most_tension_n"),
        ("wake-survey", "inputs=[{up=1}]", 'up is for mission.kind = "manual"'),
        ("wake-survey", "autopilot.kind=remote", "do not cross the remote link"),
        ("manual", "inputs=[{length_m=5}]", "needs tether.enabled"),
        ("landing", "tether={enabled=true, reel={capacity_m=20}}", "start needs 41.76 m"),
    ],
)
def test_what_cannot_be_flown_is_refused(scenario, change, complaint):
    with pytest.raises(InputError, match=complaint):
        load(scenario, [change])


@pytest.mark.parametrize("seed", [3, 4])
def test_an_aircraft_that_is_out_of_balance_keeps_its_line_taut(simulate, seed):
    """Left to the spring, the first would lean back 32° and the second 5°."""
    simulation = simulate("wake-survey", *ONE_ARC, *STEADY, "realism=field", f"seed={seed}")
    metrics = run(simulation).metrics
    assert metrics["survey.arcs"] == 1 and metrics["survey.slack_s"] < 2.0
    assert -2.0 < metrics["survey.pitch_offset_deg"] < 10.0
