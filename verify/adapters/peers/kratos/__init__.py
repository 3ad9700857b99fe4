"""Kratos: its elements and their rules, its load conditions, and its linear strategy.

Python is shown the derivatives of its shape functions only at the points of a rule, so `shape` is
declined.
"""

from typing import Any

import KratosMultiphysics as kratos
import numpy as np

from verify.adapters.peers.kratos import features
from verify.adapters.peers.kratos.model import CODE, LINEAR, TRANSITIONAL, Model, node_order
from verify.adapters.peers.offer import outputs_named, translating
from verify.elements.lagrange import element
from verify.protocol.message import Message


@translating("mass", "anisotropy", "regions")
class Elements:
    """The matrices of a family of elements. If it is not linear, they are its tangents at rest."""

    family: str

    def quadrature(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        if "degree" in request or ours.dimension == 1:
            raise NotImplementedError(f"{CODE} shows only the rules of its continuum elements")
        parent = Message(
            request,
            physics="solid" if ours.dimension == 3 else "plane-strain",
            material=Message(E=1.0, nu=0.0, thickness=1.0),
            nodes=ours.nodes,
            cells=np.arange(ours.node_count)[None],
        )
        model = Model(parent, self.family)
        (cell,) = model.initialised(model.part.Elements)
        points, weights = (
            np.array(cell.CalculateOnIntegrationPoints(each, model.part.ProcessInfo))
            for each in (kratos.INTEGRATION_COORDINATES, kratos.INTEGRATION_WEIGHT)
        )
        if ours.name in TRANSITIONAL:
            # Its parent cells are not ours, so its own map carries the points over.
            values = np.array(cell.GetGeometry().ShapeFunctionsValues())
            points = values @ ours.nodes[node_order(ours)]
        return {"points": points[:, : ours.dimension], "weights": weights}

    def stiffness(self, request: Message) -> dict[str, Any]:
        model = Model(request, self.family)
        return model.matrices(lambda cell: model.local_system(cell)[0])

    def mass(self, request: Message) -> dict[str, Any]:
        model = Model(request, self.family)
        return model.matrices(model.mass)


@translating("mass", "modes", "anisotropy", "regions", "convection", "constraints", "transient")
class Adapter(Elements):
    family = LINEAR

    def quadrature(self, request: Message) -> dict[str, Any]:
        if request.element in ("hex8", "hex27"):
            raise NotImplementedError(f"{CODE} has one rule for heat here, and another for solids")
        return super().quadrature(request)

    def solve(self, request: Message) -> dict[str, Any]:
        model = Model(request, self.family)
        # Before the supports, since a condition's forces may depend on the unknowns.
        forces = model.load()
        model.hold()
        if "convection" in request:
            features.convect(request, model.part, model.dimension)
        strategy = features.Strategy(model.part, model.unknowns[: forces.shape[1]])
        response = {"solution": strategy.solved(forces)}
        if outputs_named(request):
            response |= features.stresses(request, model.part)
            if "constraints" not in request:
                response["reactions"] = strategy.reactions(forces)
        return response

    def modes(self, request: Message) -> dict[str, Any]:
        model = Model(request, self.family)
        model.hold()
        return {"eigenvalues": features.eigenvalues(request, model.part)}

    def transient(self, request: Message) -> dict[str, Any]:
        model = Model(request, self.family)
        forces = model.load()
        model.hold()
        unknowns = model.unknowns[: forces.shape[1]]
        return {"solution": features.integrate(request, model.part, unknowns, forces), "order": 2}


class TotalLagrangian(Elements):
    family = "TotalLagrangian"


class UpdatedLagrangian(Elements):
    family = "UpdatedLagrangian"
