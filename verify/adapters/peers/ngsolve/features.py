"""NGSolve's forms for the features, its eigensolver and its interpolation of stresses."""

from operator import mul
from typing import Any

import ngsolve
import numpy as np

from verify.adapters.peers import weak_forms
from verify.arrays import Floats
from verify.fem.problem import Problem
from verify.protocol.message import Message

_ITERATIONS = 80
"""Of PINVIT, which has no test of convergence. A choice."""


class Forms(weak_forms.SymbolicForms):
    """On a space whose mesh has one domain for each of the request's materials."""

    def __init__(self, request: Message, problem: Problem, space: Any, temperature: Any) -> None:
        super().__init__(request, problem, space, temperature)
        self.u, self.v = space.TnT()
        self.radius, self.inner = ngsolve.x, mul  # its product of vectors is the inner one

    def piecewise(self, values: Floats) -> Any:
        if values.ndim == 1:
            return ngsolve.CF(values.tolist())
        return ngsolve.CF([ngsolve.CF(tuple(v.ravel().tolist()), dims=v.shape) for v in values])

    def strains(self, u: Any) -> Any:
        parts = weak_forms.strains(self.request, ngsolve.Grad(u), lambda: u[0] / ngsolve.x)
        return ngsolve.CF(tuple(parts), dims=(len(parts),))

    def outputs(self, field: Any, rule: Any, dx: Any, to_nodes: Any) -> dict[str, Any]:
        """`to_nodes` turns the unknowns of a scalar space into values at our nodes."""
        mesh, (strains, stresses, energy) = self.space.mesh, self.results(field)
        points = mesh.MapToAllElements(rule, ngsolve.VOL)

        def at_points(function: Any) -> Floats:
            return np.reshape(function(points), (mesh.ne, len(rule), -1))

        positions = at_points(ngsolve.CF((ngsolve.x, ngsolve.y, ngsolve.z)[: mesh.dim]))
        smooth, nodal = ngsolve.GridFunction(ngsolve.H1(mesh, order=self.space.globalorder)), []
        for part in range(stresses.dim):
            smooth.Set(stresses[part])
            nodal.append(to_nodes @ smooth.vec.FV().NumPy())
        return {
            **weak_forms.sampled(
                positions, stresses=at_points(stresses), strains=at_points(strains)
            ),
            "energy": ngsolve.Integrate(energy * dx, mesh),
            "nodal_stresses": np.transpose(nodal),
        }


def eigenvalues(request: Message, stiffness: Any, mass: Any, free: Any) -> Floats:
    count = request["count"]
    # Two more than are wanted, since the last converge slowly. It works on twice as many vectors.
    weak_forms.require_unknowns(request, free.NumSet(), 2 * (count + 2), "NGSolve")
    diagonals = (np.array([each[i, i] for i in range(each.height)]) for each in (stiffness, mass))
    shifted = stiffness.CreateMatrix()
    shifted.AsVector().data = stiffness.AsVector() - weak_forms.shift(*diagonals) * mass.AsVector()
    inverse = shifted.Inverse(free, inverse="sparsecholesky")
    found, _ = ngsolve.solvers.PINVIT(
        stiffness, mass, inverse, count + 2, _ITERATIONS, printrates=False
    )
    return np.array(found)[:count]
