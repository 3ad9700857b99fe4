"""OpenSeesPy: its trusses and continuum elements, constraint handler and linear static analysis.

It shows neither its rules nor its shape functions.
"""

from typing import Any

from openseespy import opensees

from verify.adapters.peers import data, translation
from verify.adapters.peers.offer import outputs_named, translating, with_structures
from verify.adapters.peers.opensees import analysis, features, materials
from verify.adapters.peers.opensees.analysis import CODE
from verify.adapters.peers.opensees.members import Members, TimoshenkoMembers
from verify.adapters.peers.opensees.shells import Asd, DiscreteKirchhoff, Shells
from verify.arrays import Floats
from verify.protocol.message import Message
from verify.protocol.requests import on_cells, separated

_PLANE = {"tri3": "tri31", "tri6": "tri6n", "quad4": "quad", "quad8": "quad8n", "quad9": "quad9n"}
_ELEMENTS = {
    "bar": {"line2": "Truss"},
    "plane-stress": _PLANE,
    "plane-strain": _PLANE,
    "solid": {
        "tet4": "FourNodeTetrahedron",
        "tet10": "TenNodeTetrahedron",
        "hex8": "stdBrick",
        "hex20": "20NodeBrick",
    },
}
_NODE_ORDERS = {"tet10": [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]}
_STATES = {"plane-stress": "PlaneStress", "plane-strain": "PlaneStrain"}
_TIMED = 2
"""The tag of the amplitude's time series, and of its pattern."""


@with_structures(Members(), Shells())
@translating("mass", "modes", "anisotropy", "regions", "constraints", "transient")
class Adapter:
    material = staticmethod(materials.material)

    def stiffness(self, request: Message) -> dict[str, Any]:
        cells = (on_cells(request, slice(each, each + 1)) for each in range(len(request.cells)))
        return {"matrices": [_matrix(separated(each)) for each in cells]}

    mass = stiffness

    def solve(self, request: Message) -> dict[str, Any]:
        _load(request)
        analysis.require_success(analysis.static_step())
        response = {"solution": analysis.displacements(request)}
        # It does not tell where its stresses are. A tie's force would count as a reaction.
        if outputs_named(request) and "constraints" not in request:
            response["reactions"] = analysis.reactions(request)
        return response

    def modes(self, request: Message) -> dict[str, Any]:
        _load(request)
        return {"eigenvalues": features.eigenvalues(request)}

    def transient(self, request: Message) -> dict[str, Any]:
        if "body_force" in request:
            raise NotImplementedError(f"an element's body force in {CODE} has no amplitude")
        _load(request)
        analysis.require_success(features.integrate(request))
        return {"solution": analysis.displacements(request), "order": 2}


@with_structures(TimoshenkoMembers())
class TimoshenkoAdapter:
    """It has only members."""


@with_structures(shells=DiscreteKirchhoff())
class DkgAdapter:
    """It has only plates and shells."""


@with_structures(shells=Asd())
class AsdAdapter:
    """It has only plates and shells."""


def _build(request: Message) -> None:
    elements = translation.offered(_ELEMENTS, request.physics, f"the {CODE} adapter")
    kind = translation.offered(elements, request.element, f"{CODE}, for {request.physics},")
    opensees.wipe()
    opensees.model("basic", "-ndm", request.nodes.shape[1], "-ndf", request.nodes.shape[1])
    for number, position in enumerate(request.nodes.tolist(), start=1):
        opensees.node(number, *position)
    ordered = request.cells[:, _NODE_ORDERS.get(request.element, slice(None))] + 1
    for tag, (material, cells) in enumerate(data.regions(request), start=1):
        properties = _properties(tag, request, material)
        for cell in cells.tolist():
            opensees.element(kind, cell + 1, *ordered[cell].tolist(), *properties)


def _properties(tag: int, request: Message, material: Message) -> list[Any]:
    """Define the material, and return an element's arguments after its nodes."""
    translation.require_constant(material, CODE)
    body_force = translation.uniform_body_force(request, CODE).tolist()
    # 20NodeBrick multiplies its body force by the density, which the others do not.
    density = 1.0 if request.operation in ("stiffness", "solve") else material.density
    features.define_material(tag, request, material, density)
    if request.physics == "bar":
        if any(body_force):
            raise NotImplementedError(f"a truss of {CODE} takes no body force")
        return [material.A, tag, "-rho", density * material.A]
    if state := _STATES.get(request.physics):
        pressure = 0.0
        return [material.thickness, state, tag, pressure, density, *body_force]
    return [tag, *body_force]


def _load(request: Message) -> None:
    """Build the model with its supports and loads, and choose how to solve it."""
    _build(request)
    if "traction" in request:
        raise NotImplementedError(f"{CODE} takes no traction field")
    supports = analysis.supports_of(request)
    analysis.prescribe(supports)
    features.tie(request)
    if request.operation == "transient":
        features.amplitude(_TIMED, request)
        opensees.pattern("Plain", _TIMED, _TIMED)
    analysis.load(request.get("point_forces", ()))
    # With nothing left free, elimination gives an empty system, which OpenSees refuses.
    analysis.choose("Transformation" if len(supports) < request.nodes.size else "Lagrange")


def _matrix(request: Message) -> Floats:
    _build(request)
    return analysis.cell_matrix(range(len(request.nodes)), mass=request.operation == "mass")
