"""What the adapters of trusses, beams, plates and shells have in common."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from verify.arrays import Bools, Floats
from verify.physics.structures import STRUCTURES, in_space
from verify.protocol.message import Message


def places(request: Message) -> list[int]:
    """Where the physics' unknowns stand among all six."""
    return STRUCTURES[request.physics].kinematics.places


def require_two_nodes(request: Message, code: str) -> None:
    if request.element != "line2":
        raise NotImplementedError(f"{code} has no {request.physics} with {request.element}")


def beam_axes(request: Message) -> Floats:
    """[e, 3, 3], as rows."""
    spans = in_space(np.diff(request.nodes[request.cells[:, :2]], axis=1)[:, 0])
    along = spans / np.linalg.norm(spans, axis=1, keepdims=True)
    across = request["y_axes"] if "y_axes" in request else np.cross([0, 0, 1.0], along)
    return np.stack([along, across, np.cross(along, across)], axis=1)


def section(request: Message) -> Message:
    """The material with its shear modulus G. A plane beam gets the same section both ways."""
    given = Message(request.material)
    if request.physics == "plane-beam":
        given.update(Iy=given.I, Iz=given.I, J=2 * given.I, Asy=given.As, Asz=given.As)
    return Message(given, G=given.E / (2 + 2 * given.get("nu", 0.0)))


def held(request: Message) -> tuple[Bools, Floats]:
    """The fixed unknowns [N, 6] and their values. Those that the physics lacks are fixed at 0."""
    fixed, values = np.ones((len(request.nodes), 6), dtype=bool), np.zeros((len(request.nodes), 6))
    own, given = np.array(places(request)), request.dirichlet
    fixed[:, own] = False
    fixed[given.nodes, own[given.components]] = True
    values[given.nodes, own[given.components]] = given["values"]
    return fixed, values


def in_six(request: Message, table: Floats) -> Floats:
    """[..., 6] from [..., c]."""
    return np.asarray(table @ np.eye(6)[places(request)])


def entries(table: Floats) -> Iterator[tuple[int, int, float]]:
    """Row, column and value of each that is not zero."""
    return (
        (int(row), int(column), float(table[row, column])) for row, column in np.argwhere(table)
    )


def centre_resultants(
    request: Message, planes: Floats, forces: Floats, moments: Floats
) -> dict[str, Any]:
    """The protocol's keys, from each cell's xx, yy and xy [e, 3] in its local axes [e, 2, 3]."""
    planes = planes[..., : request.nodes.shape[1]]
    found = {
        key: planes.swapaxes(1, 2) @ voigt[:, [[0, 2], [2, 1]]] @ planes
        for key, voigt in (("membrane_forces", forces), ("moments", moments))
    }
    centres = request.nodes[request.cells].mean(axis=1)
    return found | {"stress_points": centres, "stress_cells": np.arange(len(centres))}


def own_matrices(request: Message, matrices: Any) -> Floats:
    """The rows and columns of the physics' unknowns, from matrices with six to a node."""
    own = np.add.outer(6 * np.arange(request.cells.shape[1]), places(request)).ravel()
    return np.asarray(np.asarray(matrices)[:, own[:, None], own])
