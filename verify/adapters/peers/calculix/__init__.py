"""CalculiX: write an input deck, run ccx, and read what it prints.

It shows neither its rules nor its shape functions.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from verify.adapters.peers import data, translation
from verify.adapters.peers.calculix import cards, results
from verify.adapters.peers.calculix.ccx import CODE, cell_matrices, line, node_cards, run, written
from verify.adapters.peers.calculix.members import Members
from verify.adapters.peers.calculix.shells import Shells
from verify.adapters.peers.offer import outputs_named, translating, with_structures
from verify.arrays import Floats
from verify.elements.lagrange import element
from verify.problems.formulas import Formula
from verify.protocol.message import Message
from verify.protocol.requests import mesh_of, sent_materials, separated

_SOLIDS = {
    "tet4": "C3D4",
    "tet10": "C3D10",
    "hex8": "C3D8",
    "hex20": "C3D20",
    "wedge6": "C3D6",
    "wedge15": "C3D15",
}
_CPS, _CPE, _CAX = (
    {"tri3": f"{family}3", "tri6": f"{family}6", "quad4": f"{family}4", "quad8": f"{family}8"}
    for family in ("CPS", "CPE", "CAX")
)
_ELEMENTS = {
    "poisson": _CPS | _SOLIDS,
    "plane-stress": _CPS,
    "plane-strain": _CPE,
    "axisymmetric": _CAX,
    "solid": _SOLIDS,
}
_FACES = {
    "tri": (1, 2, 3),
    "quad": (1, 2, 3, 4),
    "tet": (2, 3, 4, 1),
    "hex": (6, 4, 3, 5, 1, 2),
    "wedge": (1, 2, 3, 4, 5),
}
"""Its number for each of our facets."""

_SLENDERNESS = 300
"""Of a plate, width over thickness. The error of plane stress falls with its square and round-off
grows with it; here both are about 1e-6."""


@with_structures(Members(), Shells())
@translating(
    "mass", "modes", "anisotropy", "thermal", "regions", "convection", "constraints", "transient"
)
class Adapter:
    def stiffness(self, request: Message) -> dict[str, Any]:
        return _matrices(request, "sti")

    def mass(self, request: Message) -> dict[str, Any]:
        return _matrices(request, "mas")

    def solve(self, request: Message) -> dict[str, Any]:
        if not outputs_named(request):
            return {"solution": _solution(request, _printed(request))}
        printed = _printed(request, *results.output_cards(request))
        outputs = results.outputs(request, printed, _zoom(request))
        return {"solution": _solution(request, printed), **outputs}

    def modes(self, request: Message) -> dict[str, Any]:
        try:
            return {"eigenvalues": results.eigenvalues(_printed(request))}
        except RuntimeError as error:
            # ARPACK's code for more Lanczos vectors than unknowns.
            if "aupd: info=-3" not in str(error):
                raise
            raise NotImplementedError(f"{CODE} needs more unknowns for so many modes") from None

    def transient(self, request: Message) -> dict[str, Any]:
        # Backward Euler for heat, and else HHT's method.
        order = 1 if request.physics == "poisson" else 2
        return {"solution": _solution(request, _printed(request)), "order": order}


def _matrices(request: Message, suffix: str) -> dict[str, Any]:
    model = list(_model(separated(request), 1.0))
    if request.physics != "solid":
        raise NotImplementedError(f"the {CODE} adapter has matrices only for solid")
    return {"matrices": cell_matrices(model, suffix, request.cells.shape, 3)}


def _printed(request: Message, *more: str) -> str:
    zoom = _zoom(request)
    deck = [*_model(request, zoom), *cards.equations(request), *cards.initial_conditions(request)]
    deck += [*cards.procedure(request), *cards.supports(request), *_loads(request, zoom)]
    if request.operation != "modes":
        deck += ["*NODE PRINT, NSET=NALL", "NT" if request.physics == "poisson" else "U"]
    return run([*deck, *more, "*END STEP"], "dat")[0]


def _solution(request: Message, printed: str) -> Floats:
    title = "temperatures" if request.physics == "poisson" else "displacements"
    solution = results.at_nodes(request, printed, title)
    if request.physics == "axisymmetric":
        solution[:, 0] /= _printed_share(request)
    return solution


def _printed_share(request: Message) -> Floats:
    """[N]: what ccx prints for a radial displacement of one.

    It expands a node into two at ±1°, with a third at 0° for the corner of a quadratic cell, and
    prints the mean of their x-components, in which the third weighs 2/3.
    """
    ours, share = element(request.element), np.full(len(request.nodes), np.cos(np.radians(1)))
    if ours.degree == 2:
        corners = np.unique(request.cells[:, : ours.linear.node_count])
        share[corners] = (share[corners] + 2) / 3
    return share


def _zoom(request: Message) -> float:
    """By how much to enlarge the model in its plane, which leaves a plane stiffness as it is.

    ccx solves a plane element as a solid of the given thickness, which is in plane stress only
    if it is thin.
    """
    if request.physics != "plane-stress":
        return 1.0
    for material in sent_materials(request):
        translation.require_constant(material, CODE)
    thickness = max(material.thickness for material, _ in data.regions(request))
    return float(_SLENDERNESS * thickness / np.ptp(request.nodes, axis=0).min())


def _model(request: Message, zoom: float) -> Iterator[str]:
    elements = translation.offered(_ELEMENTS, request.physics, f"the {CODE} adapter")
    kind = translation.offered(elements, request.element, f"{CODE}, for {request.physics},")
    yield from node_cards(zoom * request.nodes)
    yield f"*ELEMENT, TYPE={kind}, ELSET=EALL"
    for number, cell in enumerate((request.cells + 1).tolist(), start=1):
        entries = list(map(str, [number, *cell]))
        # A line holds at most 16 entries.
        yield ",\n".join(", ".join(entries[at : at + 11]) for at in range(0, len(entries), 11))
    yield from cards.sections(request, zoom)


def _loads(request: Message, zoom: float) -> Iterator[str]:
    heat, first = request.physics == "poisson", cards.first_unknown(request)
    timed = ", AMPLITUDE=A" if request.operation == "transient" else ""
    spread = f"*DFLUX{timed}" if heat else f"*DLOAD{timed}"
    if "point_forces" in request and request.point_forces.any():
        yield f"*CFLUX{timed}" if heat else f"*CLOAD{timed}"
        for node, part in np.argwhere(request.point_forces):
            yield f"{node + 1}, {first + part}, {written(request.point_forces[node, part])}"
    force = translation.uniform_body_force(request, CODE) / zoom**2
    if force.any():
        yield spread
        yield from [f"EALL, BF, {written(force[0])}"] if heat else _gravity(request, force, zoom)
    if "traction" in request and len(request.traction.cells):
        yield spread
        size = written(_face_load(request) / zoom)
        for cell, face in _faces(request, request.traction):
            yield f"{cell}, {'S' if heat else 'P'}{face}, {size}"
    if "convection" in request:
        yield f"*FILM{timed}"
        film = line([request.convection.ambient, request.convection.coefficient])
        yield from (
            f"{cell}, F{face}, {film}" for cell, face in _faces(request, request.convection)
        )
    if "temperature" in request:
        yield f"*TEMPERATURE{timed}"
        for node, row in enumerate(request.temperature.nodal_values, start=1):
            yield f"{node}, {line(row)}"


def _gravity(request: Message, force: Floats, zoom: float) -> Iterator[str]:
    size = float(np.linalg.norm(force))
    direction = np.pad(force / size, (0, 3 - len(force)))
    for number, (material, _) in enumerate(data.regions(request)):
        yield f"E{number}, GRAV, {line([size / cards.density(material, zoom), *direction])}"


def _face_load(request: Message) -> float:
    """The uniform flux or pressure that the traction is, whatever the normal."""
    texts, origin = request.traction.expression, np.zeros((1, request.nodes.shape[1]))
    load = Formula(tuple(texts))
    if request.physics == "poisson":
        size = None if re.search(r"\bn[xyz]\b", texts[0]) else load(origin)[0]
    else:
        size = translation.pressure_of(load, origin)
    if size is None or translation.varies(texts):
        raise NotImplementedError(f"{CODE} takes only a uniform pressure or flux on faces")
    return float(size[0])


def _faces(request: Message, condition: Message) -> list[tuple[int, int]]:
    """Its numbers of the cell and of the face."""
    mesh = mesh_of(request)
    facets = mesh.find_facets(condition.cells, condition.facets)
    return [(cell + 1, _FACES[mesh.element.cell.name][local]) for cell, local in facets.tolist()]
