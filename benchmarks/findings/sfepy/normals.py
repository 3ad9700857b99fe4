"""SfePy: normals are wrong in 1D and on faces of hexahedra."""

import numpy as np
from sfepy.base.base import output
from sfepy.discrete import FieldVariable, Integral
from sfepy.discrete.fem import FEDomain, Field, Mesh
from sfepy.terms import Term

output.set_output(quiet=True)


def compare(name, kind, points, cell):
    domain = FEDomain("d", Mesh.from_data("m", points, None, [np.int32([cell])], [[0]], [kind]))
    body = domain.create_region("body", "all")
    skin = domain.create_region("skin", "vertices of surface", "facet")
    field = Field.from_args("f", np.float64, "vector", body)
    u = FieldVariable("u", "parameter", field, primary_var_name="(set-to-None)")
    u.set_data(points.ravel())
    flux = Term.new("dw_surface_ltr(u)", Integral("i", order=4), skin, u=u)
    volume = Term.new("ev_volume(u)", Integral("i", order=4), body, u=u)
    flux.setup()
    volume.setup()
    truth = points.shape[1] * volume.evaluate()
    print(f"{name}: the flux of x is {flux.evaluate():.3f}, not {truth:.3f}")


compare("a line numbered from the right", "1_2", np.array([[2.0], [1.0]]), [1, 0])
cube = np.array([[x, y, z] for z in (0.0, 1.0) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]])
cube[6] = 1.5
compare("a cube with a corner pulled out", "3_8", cube, range(8))
