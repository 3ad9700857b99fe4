"""PyNite's member. A truss is one with pinned ends, and a plane frame is held in its plane."""

import math
from typing import Any

import numpy as np

from verify.adapters.peers import structures
from verify.adapters.peers.pynite.model import (
    COMBINATION,
    FORCES,
    solve_static,
    supported,
    with_nodes,
)
from verify.protocol.message import Message

_PINNED = np.array([[0, 0, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1]], dtype=bool)


class Members:
    def stiffness(self, request: Message) -> dict[str, Any]:
        matrices = [member.Ke() for member in _model(request).members.values()]
        return {"matrices": structures.own_matrices(request, matrices)}

    def mass(self, request: Message) -> dict[str, Any]:
        matrices = [member.M(COMBINATION) for member in _heavy(request).members.values()]
        return {"matrices": structures.own_matrices(request, matrices)}

    def solve(self, request: Message) -> dict[str, Any]:
        model = _model(request)
        for load in request.get("member_loads", ()):
            _add_load(model, request, load)
        found = solve_static(model, request)
        return found | (_along_members(model, request) if "stations" in request else {})

    def modes(self, request: Message) -> dict[str, Any]:
        if not len(request.dirichlet.nodes):
            raise NotImplementedError("PyNite factorises K, and so has no modes of a free body")
        model = supported(_heavy(request), request)
        model.analyze_modal(int(request["count"]), check_stability=False)
        return {"eigenvalues": (2 * math.pi * model.frequencies) ** 2}


def _model(request: Message) -> Any:
    structures.require_two_nodes(request, "PyNite")
    model, s, truss = with_nodes(request), structures.section(request), request.physics == "truss"
    # Pinned ends take a truss's inertias out again, so any will do.
    model.add_section("S", s.A, *([s.A**2] * 3 if truss else [s.Iy, s.Iz, s.J]))
    axes = () if truss else structures.beam_axes(request)
    for cell, (first, second) in enumerate(request.cells):
        name = model.add_member(f"E{cell}", f"N{first}", f"N{second}", "M", "S")
        if truss or "releases" in request:
            released = _PINNED if truss else structures.in_six(request, request.releases[cell]) > 0
            model.def_releases(name, *released.ravel().tolist())
        if not truss:
            _, y, z = model.members[name].T()[:3, :3] @ axes[cell][1]
            model.members[name].rotation = math.degrees(math.atan2(z, y))
    return model


def _heavy(request: Message) -> Any:
    """A member has mass only through its own weight, in a load combination."""
    model = _model(request)
    model.add_load_combo(COMBINATION, {"Case 1": 1.0})
    model.add_member_self_weight("FY", 1.0)
    return model


def _add_load(model: Any, request: Message, load: Message) -> None:
    name = f"E{load.cell}"
    at = (load.at * model.members[name].L()).tolist()
    add = model.add_member_pt_load if len(at) == 1 else model.add_member_dist_load
    for direction, sizes in zip(
        FORCES[load.axes], structures.in_six(request, load["values"]).T, strict=True
    ):
        if sizes.any():
            add(name, direction, *sizes.tolist(), *at)


def _along_members(model: Any, request: Message) -> dict[str, Any]:
    ends, sections, lines = [], [], []
    for member in model.members.values():
        [piece] = member.sub_members.values()
        ends.append(piece.f().reshape(2, 6))
        places = (request.stations * member.L()).tolist()
        sections.append([_section(member, x) for x in places])
        lines.append([[member.deflection(f"d{axis}", x) for axis in "xyz"] for x in places])
    own = structures.places(request)
    return {
        "end_forces": np.array(ends)[..., own],
        "section_forces": np.array(sections)[..., own],
        "deflections": np.array(lines)[..., : request.nodes.shape[1]],
    }


def _section(member: Any, x: float) -> list[float]:
    """Its diagrams are the forces of the part before a station on the part beyond, but for My."""
    shears = [member.shear(direction, x) for direction in ("Fy", "Fz")]
    moments = [-member.moment("My", x), member.moment("Mz", x)]
    return [-each for each in (member.axial(x), *shears, member.torque(x), *moments)]
