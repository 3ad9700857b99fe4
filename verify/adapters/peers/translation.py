"""What the adapters have in common in turning a request into another code's input."""

import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from verify.adapters.helpers import facet_normals
from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element, element
from verify.elements.mesh import Facets, Mesh
from verify.problems.formulas import COORDINATES, FUNCTIONS, NORMALS, OPERATIONS, Formula, Program
from verify.protocol.message import Message
from verify.protocol.requests import separated

Entry = TypeVar("Entry")

_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negative": operator.neg,
}


def offered(table: Mapping[str, Entry], name: str, code: str) -> Entry:
    if name not in table:
        raise NotImplementedError(f"{code} has no {name}")
    return table[name]


def require_constant(material: Message, code: str) -> None:
    """For a code with neither varying coefficients nor an undifferentiated term."""
    for name, value in material.items():
        if isinstance(value, str):
            raise NotImplementedError(f"{code} takes no {name} that varies within a cell")
        if name in ("reaction", "foundation") and value:
            raise NotImplementedError(f"{code} has no {name} term")


def uniform_body_force(request: Message, code: str) -> Floats:
    """[c], and zero if the request has none."""
    if "body_force" not in request:
        return np.zeros(request.nodes.shape[1])
    if varies(request.body_force.expression):
        raise NotImplementedError(f"{code} takes only a uniform body force")
    return np.asarray(request.body_force.nodal_values[0])


def pressure_of(traction: Formula, positions: Floats) -> Floats | None:
    """[...] at positions [..., d], if the traction is a pressure whatever the normal."""
    normals = np.random.default_rng(0).uniform(0.5, 1.0, (8, positions.shape[-1]))
    normals[::2, 0] *= -1
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    at, normals = np.broadcast_arrays(positions[..., None, :], normals)
    sizes = -traction(at, normals) / normals
    # A choice of a few hundred roundings: more would pass a slightly oblique load for a pressure.
    alike = np.allclose(sizes, sizes[..., :1, :1], rtol=1e-13, atol=0)
    return sizes[..., 0, 0] if alike else None


def normals_at_nodes(mesh: Mesh, facets: Facets) -> Floats:
    """[f, node, d]: outward unit normals, in the order of `facet_nodes`."""
    loaded = {"facets": mesh.facet_nodes(facets), "cells": facets[:, 0]}
    return facet_normals(
        Message(element=mesh.element.name, nodes=mesh.nodes, cells=mesh.cells, traction=loaded)
    )


def varies(expressions: list[str]) -> bool:
    return bool(re.search(r"\b[xyz]\b", " ".join(expressions)))


def symbolic(text: str, names: Mapping[str, Any], functions: Mapping[str, Any]) -> Any:
    """An expression in a code's own symbols and functions. Constant parts stay floats."""
    program, operations = Program(COORDINATES + NORMALS, FUNCTIONS), {**_OPERATORS, **functions}
    result = program.add(text)
    values: list[Any] = []
    for what, operands in program.steps:
        arguments = [values[each] for each in operands]
        if not operands:
            values.append(names.get(what, 0.0) if isinstance(what, str) else what)
        elif all(isinstance(each, float) for each in arguments):
            values.append(float(OPERATIONS[str(what)](*arguments)))
        else:
            values.append(operations[str(what)](*arguments))
    return values[result]


def rule_from_unit(request: Message, points: Floats, weights: Floats) -> dict[str, Any]:
    """The response to `quadrature`, from a rule on the cell scaled into [0, 1]^d."""
    cell = element(request.element).cell
    points, weights = cell.from_unit(points), weights * cell.lengths.prod()
    return {"points": points, "weights": weights, "degree": request.get("degree")}


def nearest(points: Floats, candidates: Floats) -> Ints:
    """For each point, the number of the candidate at its place."""
    return np.asarray(np.abs(points[:, None] - candidates).sum(axis=-1).argmin(axis=1))


def corner_mesh(mesh: Mesh) -> tuple[Floats, Ints]:
    """The corners alone, as positions and as cells [e, corner] that number them."""
    used, cells = np.unique(mesh.joints, return_inverse=True)
    return mesh.nodes[used], cells.reshape(mesh.joints.shape)


def direction_last(vectors: Any) -> Floats:
    """Some codes have that axis first."""
    return np.moveaxis(np.asarray(vectors), 0, -1)


def diagonal_blocks(matrix: Any, request: Message) -> dict[str, Any]:
    """The response to `stiffness`, from the sparse matrix of its `separated` cells."""
    entries, size = matrix.tocoo(), matrix.shape[0] // len(request.cells)
    blocks = np.zeros((len(request.cells), size, size))
    np.add.at(blocks, (entries.row // size, entries.row % size, entries.col % size), entries.data)
    return {"matrices": blocks}


class Assembling:
    """`stiffness` and `mass` for a code that assembles them, from cells that share no node."""

    model: Callable[[Message], Any]
    """It has `stiffness()` and `mass()`, of which `in_our_order` makes a sparse matrix."""

    def stiffness(self, request: Message) -> dict[str, Any]:
        model = self.model(separated(request))
        return diagonal_blocks(model.in_our_order(model.stiffness()), request)

    def mass(self, request: Message) -> dict[str, Any]:
        model = self.model(separated(request))
        return diagonal_blocks(model.in_our_order(model.mass()), request)


def has_shape_of(mesh: Mesh, other: Element) -> bool:
    """Whether another element's map, through the same points, gives the very same cells."""
    positions = mesh.nodes[mesh.cells]
    positions = positions - positions[:, :1]
    mapped = other.values(mesh.element.nodes) @ mesh.element.values(other.nodes) @ positions
    # A choice of 45 ε: more would hide curvature, and less take round-off for it.
    return bool(np.abs(mapped - positions).max() <= 1e-14 * np.abs(mesh.nodes).max())
