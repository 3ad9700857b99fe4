"""FEniCSx: Basix's rules and elements, forms compiled by FFCx, and DOLFINx's assembly and supports.

It is written for Debian 12's release 0.5, and runs in Debian's Python with numpy 1.24.
"""

from typing import Any

import basix
import numpy as np
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

from verify.adapters.peers import translation
from verify.adapters.peers.fenicsx.features import eigenvalues
from verify.adapters.peers.fenicsx.model import (
    CELLS,
    Model,
    assembled,
    at_nodes,
    places_of,
    their_element,
)
from verify.adapters.peers.offer import outputs_named, translating
from verify.elements.lagrange import element
from verify.protocol.message import Message


@translating("mass", "modes", "anisotropy", "thermal", "regions", "convection")
class Adapter(translation.Assembling):
    model = Model

    def quadrature(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        their_element(ours)
        rule = basix.make_quadrature(CELLS[ours.cell.name], request.get("degree", 2 * ours.degree))
        return translation.rule_from_unit(request, *rule)

    def shape(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        table = their_element(ours).tabulate(1, ours.cell.to_unit(request.points))[..., 0]
        table = table[..., places_of(ours)] @ np.linalg.inv(at_nodes(ours))
        return {
            "values": table[0],
            "gradients": np.moveaxis(table[1:], 0, -1) / ours.cell.lengths,
        }

    def modes(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        model.support()  # which declines one that it cannot express
        free = PETSc.IS().createGeneral(
            np.sort(model.dofs[~model.problem.fixed.ravel()]).astype(np.int32)
        )
        both = (
            assembled(each).createSubMatrix(free, free)
            for each in (model.stiffness(), model.mass())
        )
        return {"eigenvalues": eigenvalues(request, *both)}

    def solve(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        form, supports = model.stiffness(), [model.support()]
        matrix, loads = assembled(form, supports), model.loads()
        solution, forces = matrix.createVecs()
        forces.array[:] = loads
        petsc.apply_lifting(forces, [form], [supports])
        petsc.set_bc(forces, supports)
        solver = PETSc.KSP().create(MPI.COMM_SELF)
        solver.setOperators(matrix)
        solver.setType("preonly")
        solver.getPC().setType("lu")
        solver.solve(forces, solution)
        if (reason := solver.getConvergedReason()) < 0:
            raise RuntimeError(f"PETSc's factorisation failed, with reason {reason}")
        shape = model.problem.shape
        response = {"solution": (model.to_nodes @ solution.array).reshape(shape)}
        if outputs_named(request):
            reactions = model.from_nodes.T @ ((assembled(form) * solution).array - loads)
            points = self.quadrature(request)["points"]
            outputs = model.forms.outputs(
                solution.array, model.problem.mesh.element.cell.to_unit(points), model.dx
            )
            response |= {"reactions": reactions.reshape(shape), **outputs}
        return response
