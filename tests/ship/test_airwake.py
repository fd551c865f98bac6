"""`helideck airwake`, and its wake in flight. benchmarks/airwake.py holds the solver against a wind tunnel."""

import os
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose

from scenarios.loading.plan import load
from ship.airflow import advance_air
from ship.airwake import running
from ship.airwake.body import Body
from ship.airwake.boxes import Box, filled
from ship.airwake.inflow import Inflow, Profile
from ship.airwake.reducing import reduced
from ship.airwake.running import Case, Record
from ship.wake_file import read_wake_file
from simulator.errors import InputError
from simulator.frames import rotate, rotate_back
from simulator.vectors import Vec3

NO_PROBES = np.zeros((0, 3))
STEAMING = ("sea.state=0", "wind.speed_mps=0", "ship.speed_mps=20", "ship.heading_deg=0", "physics_hz=200")
WAVELENGTH, WAVE, HISS = 48.0, 0.1, 0.05


def block(size, centre=(0.0, 0.0)):
    return np.array(trimesh.creation.box(size).triangles) + np.array([*centre, size[2] / 2.0])


def hover(simulation, p_DB, steps):
    """The air and its slope along the vehicle at each step, in the deck frame."""
    flow, deck, rows = simulation.aircraft.airflow, simulation.ship.deck, []
    flow.body.p_NB, flow.body.v_NB = deck.p_NB + rotate(deck.q_NB, Vec3(*p_DB)), flow.voyage.v_mean_N
    flow.body.q_NB = deck.q_NB
    for _ in range(steps):
        advance_air(flow)
        rows.append((*flow.air.v_N, *flow.air.slope_x_N))
    return np.array(rows).reshape(-1, 2, 3).transpose(1, 0, 2)


def test_a_mesh_fills_its_volume_though_its_parts_overlap_and_face_inward():
    box = Box(np.array([-2.0, -2.0, 0.0]), np.array([2.0, 2.0, 3.0]), 0.1)
    solid = filled(box, np.concatenate([block([1, 1, 2]), block([2, 1, 1], (0.5, 0.0))[:, ::-1]]))
    assert solid[..., 1:].sum() == 3000
    cut = filled(replace(box, high=np.array([0.0, 2.0, 1.0])), block([1, 1, 2]))
    assert cut[1:-1, 1:-1, 1:-1].sum() == 500


def test_a_wall_thinner_than_a_cell_still_stops_the_air():
    box = Box(np.array([-2.0, -2.0, 0.0]), np.array([2.0, 2.0, 3.0]), 0.1)
    assert filled(box, block([0.01, 1, 1], (0.02, 0.0)))[..., 1:].sum(axis=0).clip(max=1).sum() == 100


@pytest.mark.parametrize("size", [(0.08, 0.08, 0.16), (0.05, 0.2, 0.2), (30, 30, 30), (120, 16, 10)])
@pytest.mark.parametrize("downwind", [(1.0, 0.0, 0.0), (0.0, -1.0, 0.0)])
def test_any_body_gets_nested_grids_that_it_hardly_blocks(size, downwind):
    body = Body(block(size, (3.0, 1.0)))
    boxes = body.boxes(16, np.array(downwind), NO_PROBES)
    facing = np.abs(downwind) == 0.0
    assert body.symmetric and np.prod(np.array(size)[facing]) < 0.05 * np.prod((boxes[0].high - boxes[0].low)[facing])
    assert sum(box.count for box in boxes) < 3_000_000 and min(size) / boxes[-1].cell > 7
    for outer, inner in pairwise(boxes):
        margins = np.concatenate([(inner.low - outer.low)[:2], outer.high - inner.high]) / outer.cell
        assert_allclose(margins, margins.round(), atol=1e-6)
        assert margins.min() > 3.9


def test_the_inflow_has_the_tunnels_mean_and_no_flow_through_the_floor(outside_data):
    profile = Profile.read(outside_data("wake/AF_caseA.csv"))
    points = np.array([[0.0, y, z] for z in (0.0, 0.16) for y in np.linspace(-0.3, 0.3, 30)])
    inflow = Inflow(profile, points, np.array([1.0, 0.0, 0.0]), 0.16, 0.01)
    floor, roof = np.array([inflow.at(t) for t in np.arange(0.0, 8.0, 0.01)]).reshape(-1, 2, 30, 3).swapaxes(0, 1)
    assert_allclose(roof.mean(axis=(0, 1)), [4.491, 0.0, 0.0], atol=0.15)
    assert 1.0 < roof.var(axis=(0, 1)).sum() / 2.0 / 0.652 < 1.4  # some is lost on the way to the body
    assert np.abs(floor[..., 2]).max() < 1e-5


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    """A wind from 0° and one from 30°, whose vertical gust is a wave that travels aft, and whose sideways one is noise.

    The mean is 0.8 of the free stream. In the second wind the air also rises, more so to port.
    """
    body, sides = Body.of(load("parked").hull), []
    for from_deg in (0.0, 30.0):
        case = Case(body, Profile(np.zeros(1), np.ones(1), np.zeros(1)), NO_PROBES, 5, 100, from_deg)
        points = np.stack(np.meshgrid(*body.axes(5), indexing="ij"), axis=-1).reshape(-1, 3)
        series = np.zeros((240, len(points), 3))
        series[..., 1] = HISS * np.random.default_rng(0).standard_normal(series.shape[:2])
        series[..., 2] = WAVE * 2**0.5 * np.sin(2 * np.pi * (2.0 * np.arange(240)[:, None] + points[:, 0]) / WAVELENGTH)
        mean = 0.8 * case.downwind + np.outer(from_deg / 30.0 * (0.1 + 0.01 * points[:, 1]), [0.0, 0.0, 1.0])
        still = np.zeros(len(points))
        wake, doubt = reduced(case, Record(still == 0.0, mean, series.var(axis=0), still, series, 2.0))
        assert doubt.settled
        sides += wake.sides
    path = tmp_path_factory.mktemp("wake") / "wake.npz"
    path.write_bytes(replace(wake, sides=tuple(sides)).packed())
    return path


def test_a_hovering_vehicle_feels_the_records_variance_and_its_eddies_pass_by(simulate, made_up):
    simulation = simulate("hover", *STEAMING, f"ship.wake.file={made_up}")
    air, slope = hover(simulation, (0.0, 0.0, -4.0), 48_000)
    assert_allclose(air.mean(axis=0), [4.0, 0.0, 0.0], atol=0.1)
    assert_allclose(air.std(axis=0), [0.0, 20.0 * HISS, 20.0 * WAVE], rtol=0.15, atol=0.05)
    power, hertz = np.abs(np.fft.rfft(air[:, 2])) ** 2, np.fft.rfftfreq(len(air), 1 / 200)
    assert power[np.abs(hertz * WAVELENGTH / 20.0 - 1.0) < 0.2].sum() > 0.7 * power.sum()
    # What is ahead now arrives later: the slope foretells the change in the next 8 m of wind.
    k, change = 2.0 * np.pi / WAVELENGTH, (air[160:, 2] - air[:-160, 2]) / 2.0
    assert np.mean(slope[80:-80, 2] * change) == pytest.approx(k * np.sin(8.0 * k) * (20.0 * WAVE) ** 2, rel=0.2)


@pytest.mark.parametrize(("from_deg", "y", "rise"), [(30, -5.0, 0.15), (-30, 5.0, 0.15), (-15, -5.0, 0.025)])
def test_the_mean_is_scaled_mirrored_and_blended_between_winds(simulate, made_up, from_deg, y, rise):
    wind = "ship.speed_mps=0", "wind.speed_mps=10", f"wind.from_deg={from_deg}", "wind.roughness_m=1e-300"
    simulation = simulate("hover", *STEAMING, *wind, "wind.turbulence=none", f"ship.wake.file={made_up}")
    air, angle = hover(simulation, (0.0, y, -4.0), 2)[0, 1], np.radians(from_deg)
    assert_allclose(air, [-8.0 * np.cos(angle), -8.0 * np.sin(angle), -10.0 * rise], atol=0.1)
    assert hover(simulation, (-300.0, y, -4.0), 1)[0, 0, 2] == 0.0


def test_a_damaged_wake_is_refused(made_up, tmp_path):
    whole, path = read_wake_file(made_up), tmp_path / "wake.npz"
    short = replace(whole, axes=(whole.axes[0][1:], *whole.axes[1:]))
    for content in (made_up.read_bytes()[:5000], short.packed(), b"x,y\n1,2\n"):
        path.write_bytes(content)
        with pytest.raises(InputError, match="not a whole wake"):
            load("hover", [f"ship.wake.file={path}"])


def test_under_field_the_corvettes_hangar_and_sides_shed_a_computed_wake(simulate):
    def mean_air(from_deg, p_DB, *changes):
        wind = "ship.speed_mps=0", "wind.speed_mps=10", f"wind.from_deg={from_deg}", "wind.turbulence=none"
        simulation = simulate("hover", *STEAMING, "realism=field", *wind, *changes)
        return rotate_back(simulation.ship.deck.q_NB, Vec3(*hover(simulation, p_DB, 1)[0, 0]))

    assert mean_air(0, (9.0, 0.0, -1.0)).x > 0.0 > mean_air(0, (-8.0, 0.0, -1.0)).x
    assert mean_air(90, (0.0, 7.0, -1.0)).z < -3.0  # up the windward side, of which the formula knows nothing
    assert mean_air(90, (0.0, 7.0, -1.0), "wind.airwake=formula").z > -0.5
    assert Path(load("sea-trial").hull.wake.file).stat().st_size < 10_000_000


def test_a_missing_solver_or_compiler_gives_a_hint(cli_here, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CXX", raising=False)
    assert "needs a C++ compiler" in cli_here("airwake", "corvette", "--out", "wake").stderr
    monkeypatch.setitem(sys.modules, "lbmpy", None)
    done = cli_here("airwake", "corvette", "--out", "wake")
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and 'pip install "helideck[airwake]"' in done.stderr


@pytest.mark.parametrize(
    ("option", "text", "complaint"),
    [
        ("--probes", "x,y,z\n0,0,1\n0,0,-1\n", "line 3: the probe is under the water"),
        ("--probes", "x,y,z\n900,0,1\n", "line 2: the probe is over"),
        ("--inflow", "z,U,k\n1,2,-1\n", "line 2: k is below 0"),
        ("--inflow", "z,U,k\n1,0,0\n", "U is 0 at"),
        ("--inflow", "z,U,k\n1,2,0\n1,3,0\n", "line 3 gives the height 1 again"),
    ],
)
def test_a_bad_table_is_refused_before_anything_is_solved(cli_here, tmp_path, option, text, complaint):
    trimesh.Trimesh(**trimesh.triangles.to_kwargs(block([1, 1, 1]))).export(tmp_path / "cube.stl")
    (tmp_path / "table.csv").write_text(text)
    done = cli_here("airwake", "cube.stl", option, "table.csv", "--out", "wake")
    assert done.returncode == 2 and complaint in done.stderr and not (tmp_path / "wake").exists()


@pytest.mark.skipif(
    "HELIDECK_SOLVERS" not in os.environ, reason="lbmpy takes a minute to start; set HELIDECK_SOLVERS=1"
)
def test_a_run_that_is_killed_goes_on_to_the_same_wake(cli_here, tmp_path, monkeypatch):
    trimesh.Trimesh(**trimesh.triangles.to_kwargs(block([1, 1, 1]))).export(tmp_path / "cube.stl")
    (tmp_path / "probes.csv").write_text("x,y,z\n1,0,0.3\n-2,3,1\n0,0,0.5\n")
    command = "airwake", "cube.stl", "--from-deg", "180", "--probes", "probes.csv", "--cells", "6", "--travel", "20"
    assert cli_here(*command, "--out", "whole").returncode == 0
    lee, free, inside = np.genfromtxt(tmp_path / "whole/probes.csv", delimiter=",", names=True)
    assert lee["U"] < 0.0 and free["U"] == pytest.approx(10.0, rel=0.1) and inside["U"] == inside["k"] == 0.0

    def killed(self, angle, done):
        if done == 40:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(running, "_SAVE_S", 0.0)
        patch.setattr("helideck.airwake._Progress.report", killed)
        assert cli_here(*command, "--out", "broken").returncode != 0
    assert "going on from" in cli_here(*command, "--out", "broken").stdout
    assert (tmp_path / "broken/probes.csv").read_text() == (tmp_path / "whole/probes.csv").read_text()
    assert "other inputs" in cli_here(*command[:-1], "21", "--out", "broken").stderr
