"""Have lbmpy write its solver as C++. This is a program of its own, the only one that imports lbmpy, which is GPL.

    python generate.py FILE

It leaves JSON: the source, each kernel's arguments, the lattice's velocities, and where each kernel puts its results.
The method is the cumulant one of Geier, Pasquali and Schönherr (2017), with Smagorinsky's subgrid model.
It streams in place, by an even and an odd kernel in turn.
"""

import json
import sys
from pathlib import Path

import pystencils as ps
from lbmpy import LBMConfig, LBMOptimisation, LBStencil, Method, Stencil, SubgridScaleModel, create_lb_collision_rule
from lbmpy.advanced_streaming.utility import Timestep, get_accessor
from lbmpy.updatekernels import create_lbm_kernel

_VISCOSITY = 1e-5  # in cells and steps: a Reynolds number of 10,000 on one cell
_LIMITER = 0.01  # the authors' own
_SMAGORINSKY = 0.17  # Lilly's, from Kolmogorov's spectrum


def generate(path: Path) -> None:
    stencil = LBStencil(Stencil.D3Q27)
    method = LBMConfig(
        stencil=stencil,
        method=Method.CUMULANT,
        relaxation_rates=[1.0 / (3.0 * _VISCOSITY + 0.5), 1.0],
        compressible=True,
        fourth_order_correction=_LIMITER,
        subgrid_scale_model=(SubgridScaleModel.SMAGORINSKY, _SMAGORINSKY),
    )
    collision = create_lb_collision_rule(lbm_config=method, lbm_optimisation=LBMOptimisation(cse_global=True))
    field = ps.fields("f(27): float32[3D]", layout="fzyx")
    source, arguments, places = "", [], []
    for name, timestep in (("even", Timestep.EVEN), ("odd", Timestep.ODD)):
        streaming = get_accessor("esotwist", timestep)
        config = ps.CreateKernelConfig(default_dtype="float32", ghost_layers=0, function_name=name, jit=ps.jit.no_jit)
        kernel = ps.create_kernel(create_lbm_kernel(collision, field, None, streaming), config)
        source += kernel.get_c_code() + "\n"
        arguments.append([parameter.name for parameter in kernel.parameters])
        places.append([[*map(int, at.offsets), int(at.index[0])] for at in streaming.write(field, stencil)])
    velocities = [list(velocity) for velocity in stencil]
    path.write_text(json.dumps({"source": source, "arguments": arguments, "velocities": velocities, "places": places}))


if __name__ == "__main__":
    generate(Path(sys.argv[1]))
