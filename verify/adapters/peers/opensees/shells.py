"""OpenSeesPy's shells, with an elastic section. A plate is a shell that is held in its plane."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from openseespy import opensees

from verify.adapters.peers import structures, translation
from verify.adapters.peers.opensees import analysis
from verify.adapters.peers.opensees.analysis import CODE
from verify.arrays import Floats, Ints
from verify.physics.structures import in_space
from verify.protocol.message import Message

_SECTION = 1


class Shells:
    elements: Mapping[str, str] = {"quad4": "ShellMITC4", "quad9": "ShellMITC9"}

    def stiffness(self, request: Message) -> dict[str, Any]:
        matrices = [self._matrix(request, cell) for cell in request.cells]
        return {"matrices": structures.own_matrices(request, matrices)}

    mass = stiffness

    def solve(self, request: Message) -> dict[str, Any]:
        if "pressure" in request or "body_force" in request:
            raise NotImplementedError(f"the {CODE} adapter gives shells only forces at nodes")
        self._build(request, request.nodes, request.cells)
        fixed, values = structures.held(request)
        analysis.prescribe({(n, c): float(values[n, c]) for n, c in np.argwhere(fixed).tolist()})
        if "point_forces" in request:
            analysis.load(structures.in_six(request, request.point_forces))
        found = analysis.solve_static(request, structures.places(request))
        return found | self._resultants(request)

    def modes(self, request: Message) -> dict[str, Any]:
        self._build(request, request.nodes, request.cells)
        analysis.fix(structures.held(request)[0])
        # Its default solver factorises K, which a free body does not allow.
        free = len(request.dirichlet.nodes) <= len(request.nodes)
        return {"eigenvalues": opensees.eigen(*["-fullGenLapack"] * free, int(request["count"]))}

    def _resultants(self, request: Message) -> dict[str, Any]:
        """The mean of each cell's points, which is the centre's value in a linear field."""
        planes = _planes(request.nodes, request.cells)
        found = np.array([opensees.eleResponse(n + 1, "stresses") for n in range(len(planes))])
        # Each point has eight numbers, and ShellMITC9 pads its nine points with zeros.
        means = found[:, :72].reshape(len(planes), -1, 8).mean(axis=1)
        return structures.centre_resultants(request, planes, means[:, :3], means[:, 3:6])

    def _options(self, local_x: list[float]) -> list[Any]:
        return []

    def _build(self, request: Message, nodes: Floats, cells: Ints) -> None:
        kind = translation.offered(
            self.elements, request.element, f"this {CODE} adapter, for shells,"
        )
        material = request.material
        opensees.wipe()
        opensees.model("basic", "-ndm", 3, "-ndf", 6)
        for number, position in enumerate(in_space(nodes).tolist(), start=1):
            opensees.node(number, *position)
        section = material.E, material.nu, material.thickness, material.get("density", 0.0)
        opensees.section("ElasticMembranePlateSection", _SECTION, *section)
        axes = _planes(nodes, cells)[:, 0].tolist()
        for number, (cell, axis) in enumerate(zip((cells + 1).tolist(), axes, strict=True)):
            opensees.element(kind, number + 1, *cell, _SECTION, *self._options(axis))

    def _matrix(self, request: Message, cell: Ints) -> Floats:
        self._build(request, request.nodes[cell], np.arange(len(cell))[None])
        return analysis.cell_matrix(range(len(cell)), mass=request.operation == "mass")


def _planes(nodes: Floats, cells: Ints) -> Floats:
    """[e, 2, 3]. Local x follows a triangle's first edge, or a quadrilateral's first midline."""
    corners = in_space(nodes)[cells[:, :4]]
    first, second = corners[:, 1] - corners[:, 0], corners[:, -1] - corners[:, 0]
    if corners.shape[1] == 4:
        first += corners[:, 2] - corners[:, 3]
        second += corners[:, 2] - corners[:, 1]
    planes = np.stack([first, np.cross(np.cross(first, second), first)], axis=1)
    return np.asarray(planes / np.linalg.norm(planes, axis=2, keepdims=True))


class DiscreteKirchhoff(Shells):
    elements: Mapping[str, str] = {"tri3": "ShellDKGT", "quad4": "ShellDKGQ"}


class Asd(Shells):
    elements: Mapping[str, str] = {"tri3": "ASDShellT3", "quad4": "ASDShellQ4"}

    def _options(self, local_x: list[float]) -> list[Any]:
        return ["-local", *local_x]
