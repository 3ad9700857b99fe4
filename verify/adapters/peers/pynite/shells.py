"""PyNite's quadrilateral, which has no mass. A plate is a shell that is held in its plane."""

from typing import Any

import numpy as np

from verify.adapters.peers import structures, translation
from verify.adapters.peers.pynite.model import solve_static, with_nodes
from verify.protocol.message import Message


class Shells:
    def stiffness(self, request: Message) -> dict[str, Any]:
        matrices = [quad.Ke() for quad in _model(request).quads.values()]
        return {"matrices": structures.own_matrices(request, matrices)}

    def solve(self, request: Message) -> dict[str, Any]:
        model = _model(request)
        if "body_force" in request:
            raise NotImplementedError("a quadrilateral of PyNite has no weight")
        for name in model.quads if "pressure" in request else ():
            model.add_quad_surface_pressure(name, request.pressure)
        return solve_static(model, request) | _resultants(model, request)


def _model(request: Message) -> Any:
    translation.offered({"quad4": "Quad3D"}, request.element, "PyNite, for plates and shells,")
    model, material = with_nodes(request), request.material
    for number, cell in enumerate(request.cells):
        model.add_quad(f"Q{number}", *(f"N{node}" for node in cell), material.thickness, "M")
    return model


def _resultants(model: Any, request: Message) -> dict[str, Any]:
    """PyNite gives the membrane's stresses, not its forces."""
    quads = list(model.quads.values())
    planes = np.array([quad.T()[:2, :3] for quad in quads])
    stresses = np.array([quad.membrane().ravel() for quad in quads])
    moments = np.array([quad.moment().ravel() for quad in quads])
    return structures.centre_resultants(
        request, planes, stresses * request.material.thickness, moments
    )
