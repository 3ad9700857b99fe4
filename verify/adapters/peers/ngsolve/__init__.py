"""NGSolve: its rules, H1 spaces, mesh deformation, symbolic forms and sparse Cholesky.

Its basis is hierarchical, so unknowns are turned into values at our nodes, and back, with the
values that NGSolve itself gives its functions there.
"""

from typing import Any

import ngsolve
import numpy as np

from verify.adapters.peers import translation
from verify.adapters.peers.ngsolve.features import eigenvalues
from verify.adapters.peers.ngsolve.model import (
    Model,
    lagrange_element,
    rule_of,
    their_mesh,
    values_of,
)
from verify.adapters.peers.offer import outputs_named, translating
from verify.elements.mesh import Mesh
from verify.protocol.message import Message


@translating("mass", "modes", "anisotropy", "thermal", "regions", "convection")
class Adapter(translation.Assembling):
    model = Model

    def quadrature(self, request: Message) -> dict[str, Any]:
        ours = lagrange_element(request)
        rule = rule_of(ours.cell, request.get("degree", 2 * ours.degree))
        points = np.array([point.point[: ours.dimension] for point in rule])
        return translation.rule_from_unit(request, points, np.array(rule.weights))

    def shape(self, request: Message) -> dict[str, Any]:
        ours = lagrange_element(request)
        parent = their_mesh(Mesh(ours, ours.nodes, np.arange(ours.node_count)[None]), request)
        space = ngsolve.H1(parent, order=ours.degree)
        theirs = space.GetFE(ngsolve.ElementId(ngsolve.VOL, 0))
        to_nodal = np.linalg.inv(values_of(theirs, ours, ours.nodes))
        points = ours.cell.to_unit(request.points)
        gradients = np.array([np.array(theirs.CalcDShape(*point)) for point in points])
        return {
            "values": values_of(theirs, ours, request.points) @ to_nodal,
            "gradients": to_nodal.T @ gradients @ ours.cell.unit_slopes,
        }

    def modes(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        stiffness, mass = model.stiffness(), model.mass()
        return {"eigenvalues": eigenvalues(request, stiffness.mat, mass.mat, model.free())}

    def solve(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        free, shape = model.free(), model.problem.shape
        form, field = model.stiffness(), ngsolve.GridFunction(model.space)
        field.vec.FV().NumPy()[:] = model.from_nodes @ model.problem.prescribed.ravel()
        residual, forces = field.vec.CreateVector(), model.loads()
        residual.FV().NumPy()[:] = forces
        residual.data -= form.mat * field.vec
        field.vec.data += form.mat.Inverse(free, inverse="sparsecholesky") * residual
        response = {"solution": (model.to_nodes @ field.vec.FV().NumPy()).reshape(shape)}
        if outputs_named(request):
            residual.data = form.mat * field.vec
            reactions = model.from_nodes.T @ (residual.FV().NumPy() - forces)
            response |= {"reactions": reactions.reshape(shape), **model.outputs(field)}
        return response
