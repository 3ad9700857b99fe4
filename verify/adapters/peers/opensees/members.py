"""OpenSeesPy's `Truss`, `elasticBeamColumn` and `ElasticTimoshenkoBeam`, with a linear geometry."""

from typing import Any

import numpy as np
from openseespy import opensees

from verify.adapters.peers import structures
from verify.adapters.peers.opensees import analysis
from verify.adapters.peers.opensees.analysis import CODE
from verify.arrays import Floats
from verify.protocol.message import Message

_MATERIAL = 1


class Members:
    def stiffness(self, request: Message) -> dict[str, Any]:
        return {"matrices": [self._matrix(request, cell) for cell in range(len(request.cells))]}

    mass = stiffness

    def solve(self, request: Message) -> dict[str, Any]:
        self._build(request, range(len(request.cells)))
        analysis.prescribe(analysis.supports_of(request))
        analysis.load(request.get("point_forces", ()))
        axes = structures.beam_axes(request) if "member_loads" in request else ()
        for load in request.get("member_loads", ()):
            opensees.eleLoad(
                "-ele", load.cell + 1, "-type", *self._load(request, load, axes[load.cell])
            )
        found, cells = analysis.solve_static(request), range(1, len(request.cells) + 1)
        if request.physics == "truss":
            return found
        forces = [opensees.eleResponse(cell, "localForce") for cell in cells]
        return found | {"end_forces": np.reshape(forces, (len(cells), 2, -1))}

    def modes(self, request: Message) -> dict[str, Any]:
        self._build(request, range(len(request.cells)))
        analysis.fix(structures.held(request)[0][:, structures.places(request)])
        # Its default solver factorises K, which a free body does not allow, and misses repeats.
        return {"eigenvalues": opensees.eigen("-fullGenLapack", int(request["count"]))}

    def _build(self, request: Message, cells: range) -> None:
        structures.require_two_nodes(request, CODE)
        opensees.wipe()
        opensees.model(
            "basic", "-ndm", request.nodes.shape[1], "-ndf", len(structures.places(request))
        )
        for node in np.unique(request.cells[cells]).tolist():
            opensees.node(node + 1, *request.nodes[node].tolist())
        material = structures.section(request)
        per_length = material.get("density", 0.0) * material.A
        opensees.uniaxialMaterial("Elastic", _MATERIAL, material.E)
        axes = structures.beam_axes(request) if request.physics == "beam" else None
        for cell in cells:
            tag, ends = cell + 1, (request.cells[cell] + 1).tolist()
            if request.physics == "truss":
                opensees.element(
                    "Truss", tag, *ends, material.A, _MATERIAL, "-rho", per_length, "-cMass", 1
                )
                continue
            opensees.geomTransf("Linear", tag, *([] if axes is None else axes[cell, 2].tolist()))
            kind, constants, more = self._beam(request, material, cell)
            opensees.element(
                kind, tag, *ends, *constants, tag, *more, "-mass", per_length, "-cMass"
            )

    def _beam(self, request: Message, s: Message, cell: int) -> tuple[str, list[float], list[Any]]:
        """Its element's name, its constants, and further arguments."""
        released = (
            structures.in_six(request, request.releases[cell])
            if "releases" in request
            else np.zeros((2, 6))
        )
        if released[:, :4].any():
            raise NotImplementedError(f"{CODE} releases only bending moments")
        about_y, about_z = (np.array([1, 2]) @ released[:, 4:]).astype(int).tolist()
        if request.physics == "plane-beam":
            return "elasticBeamColumn", [s.A, s.E, s.Iz], ["-release", about_z]
        constants = [s.A, s.E, s.G, s.J, s.Iy, s.Iz]
        return "elasticBeamColumn", constants, ["-releasez", about_z, "-releasey", about_y]

    def _load(self, request: Message, load: Message, axes: Floats) -> list[Any]:
        """Its loads are in local axes, with the axial force last."""
        values = structures.in_six(request, load["values"])
        if values[:, 3:].any():
            raise NotImplementedError(f"{CODE} has no point moment within a member")
        forces = values[:, :3] @ axes.T if load.axes == "global" else values[:, :3]
        first, *last = np.roll(forces[:, : request.nodes.shape[1]], -1, axis=1).tolist()
        if len(load.at) == 1:
            return ["-beamPoint", *first[:-1], float(load.at[0]), first[-1]]
        if first == last[0] and load.at.tolist() == [0, 1]:
            return ["-beamUniform", *first]
        if request.physics == "plane-beam":
            return ["-beamUniform", *first, *load.at.tolist(), *last[0]]
        if first != last[0]:
            raise NotImplementedError(f"in space, {CODE} has no load that varies along a member")
        return ["-beamUniform", *first, *load.at.tolist()]

    def _matrix(self, request: Message, cell: int) -> Floats:
        self._build(request, range(cell, cell + 1))
        return analysis.cell_matrix(request.cells[cell].tolist(), mass=request.operation == "mass")


class TimoshenkoMembers(Members):
    def _beam(self, request: Message, s: Message, cell: int) -> tuple[str, list[float], list[Any]]:
        if "releases" in request:
            raise NotImplementedError(f"ElasticTimoshenkoBeam of {CODE} has no releases")
        section = [s.J, s.Iy, s.Iz, s.Asy, s.Asz] if request.physics == "beam" else [s.Iz, s.Asy]
        return "ElasticTimoshenkoBeam", [s.E, s.G, s.A, *section], []

    def _load(self, request: Message, load: Message, axes: Floats) -> list[Any]:
        """It would drop any other load, with a warning."""
        if load.at.tolist() != [0, 1] or not np.array_equal(*load["values"]):
            raise NotImplementedError(f"ElasticTimoshenkoBeam of {CODE} takes only uniform loads")
        return super()._load(request, load, axes)
