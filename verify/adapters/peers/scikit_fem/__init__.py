"""scikit-fem: its rules, its nodal elements, its meshes and maps, its forms and `condense`."""

from typing import Any

import numpy as np
import skfem
from skfem.quadrature import get_quadrature

from verify.adapters.peers import translation
from verify.adapters.peers.offer import outputs_named, translating
from verify.adapters.peers.scikit_fem.model import Model, node_order, rule_degree, their_element
from verify.elements.lagrange import element
from verify.protocol.message import Message


@translating("mass", "modes", "anisotropy", "thermal", "regions", "convection", "constraints")
class Adapter(translation.Assembling):
    model = Model

    def quadrature(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        points, weights = get_quadrature(
            their_element(ours), request.get("degree", rule_degree(ours))
        )
        return translation.rule_from_unit(request, points.T, weights)

    def shape(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        points = ours.cell.to_unit(request.points).T
        functions = [
            their_element(ours).lbasis(points, local) for local in np.argsort(node_order(ours))
        ]
        values, gradients = (np.array(part) for part in zip(*functions, strict=True))
        return {"values": values.T, "gradients": gradients.transpose(2, 0, 1) / ours.cell.lengths}

    def modes(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        return {"eigenvalues": model.forms.eigenvalues(model.system()[0])}

    def solve(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        forms, (matrix, forces) = model.forms, model.system()
        if "constraints" in request:
            found = forms.constrained(matrix, forces)
        else:
            found = skfem.solve(*skfem.condense(matrix, forces, x=forms.start(), D=forms.fixed))
        outputs = forms.outputs(found, matrix @ found - forces) if outputs_named(request) else {}
        return {"solution": found[model.dofs].reshape(model.problem.shape), **outputs}
