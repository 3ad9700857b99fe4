"""CalculiX's truss `T3D2`, and its Timoshenko beam `U1`.

Its other beams are solids of a given outline, and cannot have the constants of any section.
`U1` has no mass, and prints no moments at its supports. `T3D2` is expanded into a brick, whose own
modes are among those that it prints. So of the features there are only a truss's reactions.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from verify.adapters.peers import structures
from verify.adapters.peers.calculix import cards, ccx
from verify.adapters.peers.calculix.ccx import CODE, line, node_cards
from verify.adapters.peers.offer import outputs_named
from verify.arrays import Floats
from verify.physics.structures import in_space
from verify.protocol.message import Message


class Members:
    def solve(self, request: Message) -> dict[str, Any]:
        structures.require_two_nodes(request, f"the {CODE} adapter")
        for key in filter(request.__contains__, ("member_loads", "releases")):
            raise NotImplementedError(f"U1 of {CODE} has no {key.replace('_', ' ')}")
        (printed,) = ccx.run([*self._model(request), *self._step(request)], "dat")
        motions, _, forces = printed.partition("forces")
        found = {"solution": self._at_nodes(request, motions)}
        if forces:
            # It prints the sum of reaction and load.
            found["reactions"] = self._at_nodes(request, forces) - request.get("point_forces", 0)
        return found

    def _at_nodes(self, request: Message, printed: str) -> Floats:
        values = np.full((len(request.nodes), 6), np.nan)
        for node, numbers in re.findall(r"^ *(\d+)((?: +\S+){3,6}) *$", printed, re.MULTILINE):
            values[int(node) - 1, : len(numbers.split())] = [*map(ccx.read, numbers.split())]
        return values[:, structures.places(request)]

    def _model(self, request: Message) -> Iterator[str]:
        s, truss = structures.section(request), request.physics == "truss"
        if not truss and not (math.isclose(s.J, s.Iy + s.Iz) and s.Asy == s.Asz):
            raise NotImplementedError(f"U1 of {CODE} has one shear area, and takes Iy + Iz for J")
        yield from node_cards(in_space(request.nodes))
        yield from ("*MATERIAL, NAME=M", "*ELASTIC", line([s.E, s.get("nu", 0.0)]))
        yield from ["*USER ELEMENT, TYPE=U1, NODES=2, INTEGRATION POINTS=2, MAXDOF=6"] * (not truss)
        axes = None if truss else structures.beam_axes(request)
        for number, (first, second) in enumerate(request.cells + 1, start=1):
            yield f"*ELEMENT, TYPE={'T3D2' if truss else 'U1'}, ELSET=E{number}"
            yield f"{number}, {first}, {second}"
            if axes is None:
                yield from (f"*SOLID SECTION, ELSET=E{number}, MATERIAL=M", ccx.written(s.A))
                continue
            yield f"*BEAM SECTION, ELSET=E{number}, MATERIAL=M, SECTION=GENERAL"
            # Its first inertia resists deflection along the direction that is given.
            yield from (line([s.A, s.Iz, 0, s.Iy, s.Asy / s.A]), line(axes[number - 1, 1]))

    def _step(self, request: Message) -> Iterator[str]:
        fixed, values = structures.held(request)
        yield from ("*STEP", "*STATIC", "*BOUNDARY")
        for node, part in np.argwhere(fixed[:, : 3 if request.physics == "truss" else 6]):
            yield f"{node + 1}, {part + 1}, {part + 1}, {ccx.written(values[node, part])}"
        yield from cards.structural_loads(request)
        reactions = request.physics == "truss" and outputs_named(request)
        yield from ("*NODE PRINT, NSET=NALL", "U, RF" if reactions else "U", "*END STEP")
