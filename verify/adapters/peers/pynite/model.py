"""The nodes, supports and linear analysis that PyNite's members and shells share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from Pynite import FEModel3D

from verify.adapters.peers import structures
from verify.arrays import Floats
from verify.physics.structures import in_space
from verify.protocol.message import Message

_MOTIONS = ("DX", "DY", "DZ", "RX", "RY", "RZ")
FORCES = {
    "global": ("FX", "FY", "FZ", "MX", "MY", "MZ"),
    "local": ("Fx", "Fy", "Fz", "Mx", "My", "Mz"),
}
COMBINATION = "Combo 1"


def with_nodes(request: Message) -> Any:
    """A new model, with the nodes N0, N1 and so on, and the material M."""
    model, own = FEModel3D(), structures.section(request)
    model.add_material("M", own.E, own.G, own.get("nu", 0.0), own.get("density", 0.0))
    for number, position in enumerate(in_space(request.nodes).tolist()):
        model.add_node(f"N{number}", *position)
    return model


def supported(model: Any, request: Message) -> Any:
    fixed, values = structures.held(request)
    for node, flags in enumerate(fixed.tolist()):
        model.def_support(f"N{node}", *flags)
    for node, component, value in structures.entries(values):
        model.def_node_disp(f"N{node}", _MOTIONS[component], value)
    return model


def solve_static(model: Any, request: Message) -> dict[str, Any]:
    """Add the supports and the forces at nodes, and return the solution and the reactions."""
    supported(model, request)
    if "point_forces" in request:
        forces = structures.in_six(request, request.point_forces)
        for node, component, force in structures.entries(forces):
            model.add_node_load(f"N{node}", FORCES["global"][component], force)
    # Its test of stability searches all nodes for each unknown.
    model.analyze_linear(check_stability=False)

    def at_nodes(names: Iterable[str]) -> Floats:
        rows = [[getattr(n, name)[COMBINATION] for name in names] for n in model.nodes.values()]
        return np.array(rows)[:, structures.places(request)]

    reactions = [f"Rxn{each}" for each in FORCES["global"]]
    return {"solution": at_nodes(_MOTIONS), "reactions": at_nodes(reactions)}
