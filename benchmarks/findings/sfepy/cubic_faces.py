"""SfePy: cubic fields are wrong on faces."""

import numpy as np
from sfepy.base.base import output
from sfepy.discrete import FieldVariable, Integral
from sfepy.discrete.fem import FEDomain, Field
from sfepy.mesh.mesh_generators import gen_block_mesh
from sfepy.terms import Term

output.set_output(quiet=True)
domain = FEDomain("d", gen_block_mesh([1, 1, 1], [2, 2, 2], [0.5, 0.5, 0.5], verbose=False))
body = domain.create_region("body", "all")
skin = domain.create_region("skin", "vertices of surface", "facet")
for order in 2, 3:
    field = Field.from_args("f", np.float64, "vector", body, approx_order=order)
    u = FieldVariable("u", "parameter", field, primary_var_name="(set-to-None)")
    u.set_data(field.get_coor().ravel())
    term = Term.new("dw_dot(u, u)", Integral("i", order=6), skin, u=u)
    term.setup()
    print(f"order {order}: the integral of x.x over the unit cube's faces is {term.evaluate():.3f}")
