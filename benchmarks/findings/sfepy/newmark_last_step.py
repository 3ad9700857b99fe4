"""SfePy: Newmark's method returns the step before the last."""

import numpy as np
from sfepy.base.base import output
from sfepy.discrete import Equation, Equations, FieldVariable, Integral, Problem
from sfepy.discrete.fem import FEDomain, Field
from sfepy.mesh.mesh_generators import gen_block_mesh
from sfepy.solvers.ls import ScipyDirect
from sfepy.solvers.nls import Newton
from sfepy.solvers.ts_solvers import NewmarkTS
from sfepy.terms import Term

output.set_output(quiet=True)
domain = FEDomain("d", gen_block_mesh([1, 1], [2, 2], [0, 0], verbose=False))
body = domain.create_region("body", "all")
field, names, known = Field.from_args("f", np.float64, 1, body), ["u", "du", "ddu"], {}
for order, name in enumerate(names):
    known[name] = FieldVariable(name, "unknown", field, order=order)
    known[f"{name}_"] = FieldVariable(f"{name}_", "test", field, primary_var_name=name)
calls = "dw_laplace(u_, u)", "dw_zero(du_, du)", "dw_dot(ddu_, ddu)"
k, c, m = (Term.new(call, Integral("i", order=2), body, **known) for call in calls)
problem = Problem("p", equations=Equations([Equation("e", k + c + m)]))
steps = {"t1": 1.0, "n_step": 11, "var_names": dict(zip(names, names, strict=True))}
problem.set_solver(NewmarkTS(steps, nls=Newton({}, lin_solver=ScipyDirect({}))))
seen, start = [], np.repeat([0.0, 1.0, 0.0], 4)
end = problem.solve(start, save_results=False, step_hook=lambda _, ts, x: seen.append(x.vec[0]))
print(f"the last step reaches {seen[-1]:.3f}, and solve returns {end.vec[0]:.3f}")
