"""FElupe: its rules, elements, regions, solid bodies, integral forms and partitioned solve."""

from typing import Any

import felupe
import numpy as np

from verify.adapters.peers import translation
from verify.adapters.peers.felupe import features, materials
from verify.adapters.peers.felupe.forces import neo_hookean_forces
from verify.adapters.peers.felupe.model import Model, parent_region
from verify.adapters.peers.offer import decline_all_but, outputs_named, translating
from verify.elements.lagrange import element
from verify.protocol.message import Message
from verify.protocol.requests import separated

_SIMPLEX_RULES = {"tri": felupe.TriangleQuadrature, "tet": felupe.TetrahedronQuadrature}


@translating("mass", "modes", "anisotropy", "regions", "convection", "transient", "finite-strain")
class Adapter(translation.Assembling):
    model = Model
    material = staticmethod(materials.material)

    def quadrature(self, request: Message) -> dict[str, Any]:
        ours, degree = element(request.element), request.get("degree")
        # Built first, so that an element that it lacks is declined, not judged by its rules alone.
        region = parent_region(ours)
        if degree is None:
            rule = region.quadrature
        elif ours.cell.name in _SIMPLEX_RULES:
            rule = _SIMPLEX_RULES[ours.cell.name](order=max(degree, 1))
        else:
            rule = felupe.GaussLegendre(order=degree // 2, dim=ours.dimension)
        return {"points": rule.points, "weights": rule.weights, "degree": degree}

    def shape(self, request: Message) -> dict[str, Any]:
        theirs = parent_region(element(request.element)).element
        return {
            "values": [theirs.function(point) for point in request.points],
            "gradients": [theirs.gradient(point) for point in request.points],
        }

    def modes(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        if any(np.any(body.spring) for body in model.bodies):
            raise NotImplementedError("FElupe's free vibration has no springs")
        if "convection" in request:
            raise NotImplementedError("FElupe's free vibration has no convection")
        solids = [body.solid for body in model.bodies]
        return {"eigenvalues": features.eigenvalues(request, model.field, solids, model.fixed)}

    def transient(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        return {
            "solution": features.transient(request, model.field, model.loads(), model.fixed),
            "order": 1,
        }

    def solve(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        problem, (matrix, forces) = model.problem, model.system()
        free = np.setdiff1d(model.dofs, model.fixed)
        system = felupe.solve.partition(model.field, matrix, free, model.fixed, -forces)
        found = felupe.solve.solve(*system, problem.prescribed[problem.fixed]).ravel()
        response = {"solution": found[model.dofs].reshape(problem.shape)}
        if outputs_named(request):
            reactions = (matrix @ found - forces)[model.dofs].reshape(problem.shape)
            response |= {"reactions": reactions, **model.stresses(found)}
        return response

    def forces(self, request: Message) -> dict[str, Any]:
        decline_all_but(request, "finite-strain")
        moved = separated(request)
        moved["displacements"] = request.displacements[request.cells.ravel()]
        model = Model(moved)
        return neo_hookean_forces(model.field, model.dofs, moved)
