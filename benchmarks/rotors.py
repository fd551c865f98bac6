"""Hold the rotors against wind tunnels, and draw docs/images/propellers.png and descent.png.

    python benchmarks/rotors.py --uiuc UIUC-propDB --descent castles_gray_table_1.md --out docs/images

docs/validation.md says where both are from.
"""

import argparse
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from scenarios.loading.plan import named_vehicle
from simulator.realism import Realism
from simulator.vectors import Array
from vehicles.airframe import SEA_LEVEL_DENSITY
from vehicles.blades import BladeRotor, spin
from vehicles.build import Build
from vehicles.helicopter_settings import HelicopterSheet
from vehicles.multirotor_settings import Propeller
from vehicles.wind_tunnel import coefficients

HELD_OUT = {"apce_10x5": "APC E 10x5", "apcsf_10x4.7": "APC SF 10x4.7", "apce_18x8": "APC E 18x8"}
INCH_M = 0.0254


class Run(NamedTuple):
    rpm: int
    propeller: Propeller
    """From the name's diameter and pitch, and the static test at this speed."""
    static: Array
    """C_T and C_P."""
    measured: Array
    """Rows of J, C_T and C_P, while there is thrust."""

    def model(self, advance_ratios: Array) -> Array:
        return np.array([coefficients(self.propeller, self.rpm * math.tau / 60.0, j) for j in advance_ratios])

    def errors(self) -> Array:
        """Of thrust and power, over their static values."""
        return (self.model(self.measured[:, 0]) - self.measured[:, 1:]) / self.static


def numbers(path: Path) -> Array:
    return np.array(
        [line.split() for line in path.read_text().splitlines() if line.strip() and "CT" not in line], float
    )


def runs(folder: Path) -> Iterator[tuple[str, Run]]:
    """Of each propeller that is named in inches, and whose pitch is 0.2 to 1.05 diameters."""
    for static_file in sorted(folder.glob("*/data/*_static_*")):
        name = static_file.name.split("_static")[0]
        size = re.fullmatch(r"[a-z0-9]+_([\d.]+)x([\d.]+)(?:_(\d)b)?", name)
        if not size or float(size[1]) > 30.0 or not 0.2 < float(size[2]) / float(size[1]) < 1.05:
            continue
        bench, diameter = np.array(sorted(numbers(static_file).tolist())), float(size[1]) * INCH_M
        for path in sorted(static_file.parent.glob(f"{name}_*")):
            speed = re.fullmatch(rf"{re.escape(name)}_[a-z0-9]+_(\d+)\.txt", path.name)
            if not speed or "RPM" in path.read_text() or not (rows := numbers(path))[:, 1].max() > 0.0:
                continue
            thrust, power = (float(np.interp(int(speed[1]), bench[:, 0], bench[:, i])) for i in (1, 2))
            propeller = Propeller(
                radius_m=diameter / 2.0,
                pitch_m=float(size[2]) * INCH_M,
                blades=int(size[3] or 2),
                thrust_ns2=thrust * SEA_LEVEL_DENSITY * diameter**4 / math.tau**2,
                torque_nms2=power * SEA_LEVEL_DENSITY * diameter**5 / math.tau**3,
                top_speed_radps=1000.0,
                lag_s=0.05,
            )
            yield name, Run(int(speed[1]), propeller, np.array([thrust, power]), rows[rows[:, 1] > 0.0, :3])


def propellers(folder: Path, out: Path, *, everything: bool) -> None:
    tested: dict[str, list[Run]] = {}
    for name, run in runs(folder):
        if everything or name in HELD_OUT:
            tested.setdefault(name, []).append(run)
    errors = {name: np.vstack([run.errors() for run in each]) for name, each in tested.items()}
    figure = Figure(figsize=(11, 6), layout="constrained")
    for (name, title), axes in zip(HELD_OUT.items(), figure.subplots(2, 3, sharex=True).T, strict=True):
        worst = np.abs(errors.pop(name)).max(axis=0)
        print(f"{title}: thrust at worst {worst[0]:.1%} of static, and power {worst[1]:.1%}")
        draw(axes, title, tested[name])
    figure.savefig(out / "propellers.png", dpi=80)
    if errors:
        worst = np.array([np.abs(each[:, 0]).max() for each in errors.values()])
        rms = math.sqrt(np.mean(np.vstack(list(errors.values()))[:, 0] ** 2))
        print(f"The other {len(worst)}: thrust {rms:.1%} rms. Within 10%, 15% and 20% at every point:", end=" ")
        print(*(f"{np.mean(worst <= limit):.0%}" for limit in (0.1, 0.15, 0.2)))


def draw(axes: Array, title: str, tested: list[Run]) -> None:
    """The slowest and the fastest runs."""
    grid = np.linspace(0.0, 0.7, 36)
    ordered = sorted(tested, key=lambda run: run.rpm)
    for column, (each, label) in enumerate(zip(axes, ("$C_T$", "$C_P$"), strict=True)):
        for run, colour in ((ordered[0], "C0"), (ordered[-1], "C1")):
            points = np.vstack([other.measured for other in tested if abs(other.rpm - run.rpm) < 100])
            each.plot(points[:, 0], points[:, 1 + column], ".", color=colour, label=f"measured, {run.rpm} rpm")
            each.plot(grid, run.model(grid)[:, column], color=colour, label="model")
        each.set(ylabel=label, ylim=(0.0, None))
        each.grid(alpha=0.3)
    axes[0].set_title(title)
    axes[0].legend(fontsize=8, loc="lower left")
    axes[1].set_xlabel("advance ratio J")


def measured_descent(path: Path) -> Array:
    """Castles and Gray's λ₂ and λ₁ from thrust: descent and induced velocity, over a hover's inflow."""
    rows = (line.split("|")[4:6] for line in path.read_text().split("## First-pass")[0].splitlines())
    return np.array([row for row in rows if len(row) == 2 and all(re.fullmatch(r" *[\d.]+ *", x) for x in row)], float)


def modelled_descent(realism: Realism) -> Array:
    """The same of the X-Cell's main rotor, settled at each of a rising series of descents."""
    sheet = named_vehicle("xcell", realism)
    assert isinstance(sheet, HelicopterSheet)
    rotor, rows = BladeRotor(sheet.main_rotor, Build.exact(sheet).rotors[0]), []
    for descent in np.arange(0.0, 20.0, 0.1).tolist():
        for _ in range(60):
            spin(rotor, 0.08, sheet.main_rotor.speed_radps, (0.0, -descent), 1.0, math.inf, 0.02)
        rows.append(np.array([descent, rotor.induced]) / math.sqrt(rotor.thrust / (2.0 * rotor.area)))
    return np.array(sorted(map(list, rows)))


def descent(path: Path, out: Path) -> None:
    measured, figure = measured_descent(path), Figure(figsize=(6.5, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.plot(*measured.T, "k.", markersize=4, label="Castles and Gray")
    for realism in ("ideal", "field"):
        model = modelled_descent(realism)
        errors = np.interp(measured[:, 0], *model.T) / measured[:, 1] - 1.0
        whole, ring = (math.sqrt(np.mean(each**2)) for each in (errors, errors[measured[:, 0] <= 1.5]))
        print(f"Inflow in descent, {realism}: {whole:.1%} rms at {len(errors)} points; {ring:.1%} up to 1.5")
        axes.plot(*model.T, label=f"xcell, {realism}")
    axes.set(
        xlabel="descent / inflow of a hover",
        ylabel="induced velocity / inflow of a hover",
        xlim=(0, 2.6),
        ylim=(0.5, 3),
    )
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(out / "descent.png", dpi=80)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--uiuc", type=Path, help="the folder UIUC-propDB")
    parser.add_argument("--all", action="store_true", help="also the propellers that the constants were fitted to")
    parser.add_argument("--descent", type=Path, help="Castles and Gray's table I")
    parser.add_argument("--out", type=Path, default=Path())
    given = parser.parse_args()
    if given.uiuc:
        propellers(given.uiuc, given.out, everything=given.all)
    if given.descent:
        descent(given.descent, given.out)
