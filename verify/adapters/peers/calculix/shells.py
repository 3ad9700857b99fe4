"""CalculiX's triangle US3. A plate is a shell that is held in its plane.

Its other shells are expanded into solids. They return no rotations, and cannot hold one about an
axis that is oblique to their normal.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from verify.adapters.peers import structures, translation
from verify.adapters.peers.calculix import cards, ccx
from verify.adapters.peers.calculix.ccx import CODE, line, node_cards
from verify.arrays import Floats
from verify.physics.structures import in_space
from verify.protocol.message import Message
from verify.protocol.requests import separated


class Shells:
    def stiffness(self, request: Message) -> dict[str, Any]:
        return {"matrices": _matrices(request, "sti")}

    def mass(self, request: Message) -> dict[str, Any]:
        return {"matrices": _matrices(request, "mas")}

    def solve(self, request: Message) -> dict[str, Any]:
        deck = [*_model(request), "*STEP", "*STATIC", *_supports(request), *_loads(request)]
        (printed,) = ccx.run([*deck, "*NODE PRINT, NSET=NALL", "U", "*END STEP"], "dat")
        rows = re.findall(r"^ *\d+((?: +\S+){6}) *$", printed, re.MULTILINE)
        solution = np.array([[*map(ccx.read, row.split())] for row in rows])
        return {"solution": solution[:, structures.places(request)]}

    def modes(self, request: Message) -> dict[str, Any]:
        step = ["*STEP", "*FREQUENCY", str(request["count"]), "*END STEP"]
        (printed,) = ccx.run([*_model(request), *_supports(request), *step], "dat")
        table = printed.partition("P A R T I C I P A T I O N")[0]
        found = re.findall(r"^ *\d+ +(\S+)(?: +\S+){3} *$", table, re.MULTILINE)
        return {"eigenvalues": [*map(ccx.read, found)]}


def _model(request: Message) -> Iterator[str]:
    kind = translation.offered({"tri3": "US3"}, request.element, f"the {CODE} adapter, for shells,")
    material = request.material
    yield from node_cards(in_space(request.nodes))
    yield f"*USER ELEMENT, TYPE={kind}, NODES=3, INTEGRATION POINTS=3, MAXDOF=6"
    yield f"*ELEMENT, TYPE={kind}, ELSET=EALL"
    for number, cell in enumerate((request.cells + 1).tolist(), start=1):
        yield ", ".join(map(str, [number, *cell]))
    yield from ("*MATERIAL, NAME=M", "*ELASTIC")
    yield line([material.E, material.nu])
    yield from ("*DENSITY", ccx.written(material.get("density", 1.0)))
    yield "*USER SECTION, ELSET=EALL, MATERIAL=M, CONSTANTS=1"
    yield ccx.written(material.thickness)


def _supports(request: Message) -> Iterator[str]:
    own, fixed = np.add(structures.places(request), 1), request.dirichlet
    yield "*BOUNDARY"
    yield from (f"NALL, {each}, {each}" for each in range(1, 7) if each not in own)
    for node, part, value in zip(fixed.nodes, own[fixed.components], fixed.values, strict=True):
        yield f"{node + 1}, {part}, {part}, {ccx.written(value)}"


def _loads(request: Message) -> Iterator[str]:
    if "body_force" in request:
        raise NotImplementedError(f"US3 of {CODE} takes no weight")
    if "pressure" in request:
        yield from ("*DLOAD", f"EALL, P1, {ccx.written(request.pressure)}")
    yield from cards.structural_loads(request)


def _matrices(request: Message, suffix: str) -> Floats:
    matrices = ccx.cell_matrices([*_model(separated(request))], suffix, request.cells.shape, 6)
    return structures.own_matrices(request, matrices)
