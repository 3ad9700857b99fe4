"""OpenSees's analyses, on a model of any kind that has been built. Nodes count from 0 here."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from openseespy import opensees

from verify.arrays import Bools, Floats
from verify.protocol.message import Message

CODE = "OpenSees"
_CONSTANT = 1
"""The tag of a time series, and of its pattern."""

Supports = Mapping[tuple[int, int], float]
"""The value for each node and component."""


def supports_of(request: Message) -> Supports:
    given = request.dirichlet
    places = zip(given.nodes.tolist(), given.components.tolist(), strict=True)
    return dict(zip(places, given.values.tolist(), strict=True))


def prescribe(supports: Supports) -> None:
    """In a new constant pattern, which also takes the loads that follow."""
    opensees.timeSeries("Constant", _CONSTANT)
    opensees.pattern("Plain", _CONSTANT, _CONSTANT)
    for (node, component), value in supports.items():
        opensees.sp(node + 1, component + 1, value)


def fix(fixed: Bools) -> None:
    """At 0, where [N, c] is true."""
    for node, flags in enumerate(fixed.astype(int).tolist(), start=1):
        opensees.fix(node, *flags)


def load(forces: Iterable[Floats]) -> None:
    for node, force in enumerate(forces, start=1):
        opensees.load(node, *force.tolist())


def choose(handler: str = "Transformation", system: str = "UmfPack") -> None:
    opensees.constraints(handler)
    opensees.numberer("Plain")
    opensees.system(system)
    opensees.algorithm("Linear")


def static_step() -> int:
    """Its status."""
    opensees.integrator("LoadControl", 1.0)
    opensees.analysis("Static")
    return int(opensees.analyze(1))


def require_success(status: int) -> None:
    if status:
        raise RuntimeError(f"the analysis of {CODE} failed with status {status}")


def displacements(request: Message) -> Floats:
    return np.array([opensees.nodeDisp(node + 1) for node in range(len(request.nodes))])


def reactions(request: Message) -> Floats:
    opensees.reactions()
    return np.array([opensees.nodeReaction(node + 1) for node in range(len(request.nodes))])


def solve_static(request: Message, own: Any = slice(None)) -> dict[str, Any]:
    """The solution and the reactions, in the components that `own` picks."""
    choose()
    require_success(static_step())
    return {"solution": displacements(request)[:, own], "reactions": reactions(request)[:, own]}


def cell_matrix(nodes: Iterable[int], *, mass: bool) -> Floats:
    """Of a model of one cell, because a matrix can be read only from a dense system."""
    choose("Plain", "FullGeneral")
    opensees.integrator("GimmeMCK", float(mass), 0.0, float(not mass))
    opensees.analysis("Transient")
    opensees.analyze(1, 0.0)  # which fails on a singular matrix, but has formed it
    unknowns = np.ravel([opensees.nodeDOFs(node + 1) for node in nodes])
    by_column = np.reshape(opensees.printA("-ret"), (len(unknowns), -1))
    return np.asarray(by_column.T[np.ix_(unknowns, unknowns)])
