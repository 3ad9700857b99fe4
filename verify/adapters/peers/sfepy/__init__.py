"""SfePy: its rules, nodal fields, terms, essential conditions and direct solve.

Its cells are mapped by their corners, so curved ones are declined.
"""

from typing import Any

import numpy as np
from sfepy import discrete
from sfepy.discrete.fem.geometry_element import GeometryElement
from sfepy.solvers.ls import ScipyDirect

from verify.adapters.peers import translation
from verify.adapters.peers.offer import outputs_named, translating
from verify.adapters.peers.sfepy import motion
from verify.adapters.peers.sfepy.features import eigenvalues
from verify.adapters.peers.sfepy.model import Model, basis_of, geometry_of, node_order
from verify.elements.lagrange import element
from verify.protocol.message import Message


@translating(
    "mass", "modes", "anisotropy", "thermal", "regions", "convection", "constraints", "transient"
)
class Adapter(translation.Assembling):
    model = Model

    def quadrature(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        integral = discrete.Integral("i", order=request.get("degree", 2 * ours.degree))
        return translation.rule_from_unit(request, *integral.get_qp(geometry_of(ours)))

    def shape(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        theirs = discrete.PolySpace.any_from_args(
            None, GeometryElement(geometry_of(ours)), ours.degree, basis=basis_of(ours)
        )
        points = np.ascontiguousarray(ours.cell.to_unit(request.points))
        order = np.argsort(node_order(ours, theirs))
        values, gradients = (
            theirs.eval_basis(points, diff=diff, suppress_errors=True)[..., order]
            for diff in (0, 1)
        )
        return {"values": values[:, 0], "gradients": gradients.mT / ours.cell.lengths}

    def modes(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        both = model.stiffness(), model.mass()
        matrices = (model.system(terms, model.supports())[0] for terms in both)
        return {"eigenvalues": eigenvalues(request, *matrices)}

    def solve(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        problem = model.problem
        matrix, residual, variables = model.loaded(model.supports())
        step = (
            ScipyDirect({"method": "superlu"})(-residual, mtx=matrix) if len(residual) else residual
        )
        found = variables.make_full_vec(step)
        response = {"solution": found[model.dofs].reshape(problem.shape)}
        if outputs_named(request):
            variables.set_state(found, force=True)
            response |= model.terms.outputs()
        return response

    def transient(self, request: Message) -> dict[str, Any]:
        if request.get("constraints"):
            raise NotImplementedError("the SfePy adapter has no constraints in `transient`")
        # Where u = 0 the residual is the load alone, the ambient's too.
        still = Model(request)
        loads = -still.loaded(still.supports(scale=0.0))[1]
        model = Model(request)
        terms = [*model.stiffness(ambient=0.0), *model.inertia_terms()]
        return motion.integrate(request, terms, model.supports(), model.dofs, loads)
