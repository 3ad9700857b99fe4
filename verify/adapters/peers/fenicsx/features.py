"""FEniCSx's forms for the features, its evaluation of expressions, and SLEPc's eigensolver."""

from typing import Any

import numpy as np
import ufl
from dolfinx import fem
from mpi4py import MPI

from verify.adapters.peers import data, weak_forms
from verify.arrays import Floats, Ints
from verify.fem.problem import Problem
from verify.protocol.message import Message

UNOPTIMISED = {"cffi_extra_compile_args": ["-O0", "-g0"]}
"""The meshes are small, so compiling takes longer than assembling."""


class Forms(weak_forms.SymbolicForms):
    """On a space, where `cells` has its number for each of our cells."""

    def __init__(
        self, request: Message, problem: Problem, space: Any, cells: Ints, temperature: Any
    ) -> None:
        super().__init__(request, problem, space, temperature)
        self.cells, self.x = cells, ufl.SpatialCoordinate(space.mesh)
        self.radius, self.inner = self.x[0], ufl.inner
        self.u, self.v = ufl.TrialFunction(space), ufl.TestFunction(space)

    def piecewise(self, values: Floats) -> Any:
        shape, cell = values.shape[1:], self.space.mesh.ufl_cell()
        element = (
            ufl.VectorElement("DG", cell, 0, values[0].size) if values[0].size > 1 else ("DG", 0)
        )
        found = fem.Function(fem.FunctionSpace(self.space.mesh, element))
        found.x.array.reshape(len(self.cells), -1)[
            found.function_space.dofmap.list.array[self.cells]
        ] = values[data.cell_materials(self.request)].reshape(len(self.cells), -1)
        parts = np.empty(values[0].size, dtype=object)
        for number in range(len(parts)):
            parts[number] = found[number] if len(parts) > 1 else found
        return ufl.as_tensor(parts.reshape(shape).tolist()) if shape else found

    def strains(self, u: Any) -> Any:
        return ufl.as_vector(
            weak_forms.strains(self.request, ufl.grad(u), lambda: u[0] / self.radius)
        )

    def outputs(self, solution: Floats, points: Floats, dx: Any) -> dict[str, Any]:
        """With stresses at these points of its parent cell."""
        u = fem.Function(self.space)
        u.x.array[:] = solution
        strains, stresses, energy = self.results(u)

        def at_points(function: Any) -> Floats:
            values = fem.Expression(function, points, jit_params=UNOPTIMISED).eval(
                self.cells.astype(np.int32)
            )
            return np.reshape(values, (len(self.cells), len(points), -1))

        stresses = at_points(stresses)
        return {
            **weak_forms.sampled(at_points(self.x), stresses=stresses, strains=at_points(strains)),
            "energy": fem.assemble_scalar(fem.form(energy * dx, jit_params=UNOPTIMISED)),
        }


def eigenvalues(request: Message, stiffness: Any, mass: Any) -> list[float]:
    """From PETSc's matrices of the free unknowns."""
    from slepc4py import SLEPc

    weak_forms.require_unknowns(request, stiffness.size[0], request["count"], "SLEPc")
    solver = SLEPc.EPS().create(MPI.COMM_SELF)
    solver.setOperators(stiffness, mass)
    solver.setProblemType(SLEPc.EPS.ProblemType.GHEP)
    # The dense solver, which misses no repeated eigenvalue.
    solver.setType(SLEPc.EPS.Type.LAPACK)
    solver.solve()
    found = sorted(solver.getEigenvalue(each).real for each in range(solver.getConverged()))
    return found[: request["count"]]
