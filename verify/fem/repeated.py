"""The stiffness of a mesh that repeats a few shapes of cell, as most generated meshes do.

In a homogeneous body, cells that are shifted copies of each other have the same matrix. It is
computed once, and multiplies all their displacements in one dense product.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from verify.arrays import EPSILON, Floats, Ints, row_numbers
from verify.elements.mesh import Mesh
from verify.fem.assembly import Stiffness, assemble
from verify.fem.problem import Problem
from verify.fem.stiffness import node_couplings
from verify.physics.materials import Regions

_FEWEST_COPIES = 50
"""Of a shape, on average. With fewer, the products are too short to pay."""
_UNKNOWNS_PER_BLOCK = 30_000  # keeps a product in the processor's nearest caches


@dataclass(frozen=True, eq=False)
class RepeatedCells:
    """It stands in for a `Stiffness`."""

    mesh: Mesh
    shapes: Ints
    """[e]"""
    couplings: Floats
    """The matrix of each shape, as [c, c, shape, n, n]."""

    @classmethod
    def of(cls, problem: Problem) -> "RepeatedCells | None":
        """Fully integrated. None if its cells do not repeat."""
        mesh = problem.mesh
        if type(mesh) is not Mesh or mesh.geometry or not _is_homogeneous(problem):
            return None
        if (found := _shapes(mesh)) is None:
            return None
        examples, shapes = found
        couplings = node_couplings(mesh, problem.physics, problem.material, "full", examples)
        return cls(mesh, shapes, couplings)

    @cached_property
    def diagonal(self) -> Floats:
        """[c, N]"""
        by_cell = np.einsum("iisaa->isa", self.couplings)[:, self.shapes]
        nodes, count = self.mesh.cells.ravel(), len(self.mesh.nodes)
        return np.array([np.bincount(nodes, each.ravel(), count) for each in by_cell])

    @cached_property
    def _blocks(self) -> list[tuple[Ints, Floats]]:
        """Runs of boxes of one shape: their unknowns [box, c·m] and its matrix [c·m, c·m]."""
        nodes, places = _boxes(self.mesh)
        shapes = self.shapes.reshape(len(nodes), -1)
        into_box = np.eye(nodes.shape[1])[places]
        firsts = len(self.mesh.nodes) * np.arange(len(self.couplings))[:, None]
        kinds, blocks = row_numbers(shapes), []
        order = np.argsort(kinds, kind="stable")
        for alike in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
            of_cells = self.couplings[:, :, shapes[alike[0]]]
            couplings = (into_box.mT @ of_cells @ into_box).sum(axis=2)
            unknowns = (firsts + nodes[alike, None]).reshape(len(alike), -1)
            matrix = couplings.swapaxes(1, 2).reshape(unknowns.shape[1], -1)
            runs = np.array_split(unknowns, 1 + unknowns.size // _UNKNOWNS_PER_BLOCK)
            blocks += [(run, matrix) for run in runs]
        return blocks

    def times(self, field: Floats) -> Floats:
        """The forces [c, N] of a field [c, N]."""
        values, forces = field.ravel(), np.zeros(field.size)
        for unknowns, matrix in self._blocks:
            np.add.at(forces, unknowns.ravel(), (values[unknowns] @ matrix).ravel())
        return forces.reshape(field.shape)

    def assembled(self) -> Stiffness:
        return assemble(
            self.mesh, len(self.couplings), lambda block: self.couplings.take(self.shapes[block], 2)
        )

    def linear(self) -> "RepeatedCells":
        """Its projection on the linear element, whose nodes are the corners in their order."""
        mesh, element = self.mesh, self.mesh.element
        corners, cells = np.unique(mesh.joints, return_inverse=True)
        coarse = Mesh(element.linear, mesh.nodes[corners], cells.reshape(mesh.joints.shape))
        values = element.linear.values(element.nodes)
        return RepeatedCells(coarse, self.shapes, values.T @ self.couplings @ values)


AnyStiffness: TypeAlias = Stiffness | RepeatedCells


def _is_homogeneous(problem: Problem) -> bool:
    """Whether a cell's matrix is the same wherever it lies."""
    if problem.physics.axisymmetric or problem.convection or isinstance(problem.material, Regions):
        return False
    return not any(map(callable, problem.material.values()))


def _boxes(mesh: Mesh) -> tuple[Ints, Ints]:
    """The nodes [box, m] of each box of a grid, and the places [cell, n] of its cells' among them.

    Six tetrahedra share so many nodes that they are quicker as one. In a mesh that is not cut from
    boxes, each cell is a box.
    """
    count, width = mesh.element.cell.per_box, mesh.cells.shape[1]
    if len(mesh.cells) % count == 0:
        rows = mesh.cells.reshape(-1, count * width)
        _, distinct, places = np.unique(rows[0], return_index=True, return_inverse=True)
        if np.array_equal(rows[:, distinct[places]], rows):
            return rows[:, distinct], places.reshape(count, width)
    return mesh.cells, np.arange(width)[None]


def _shapes(mesh: Mesh) -> tuple[Ints, Ints] | None:
    """A cell of each shape, and the shape [e] of each cell. None if there are too many."""
    # Copies may differ by the rounding of their coordinates, which moves the field by as little.
    rounding = 8 * EPSILON * max(map(np.ptp, mesh.nodes.T))
    offsets = [axis[mesh.cells[:, 1:]] - axis[mesh.cells[:, :1]] for axis in mesh.nodes.T]
    # A random mean of its offsets sorts a cell next to its copies.
    weights = np.random.default_rng(0).uniform(1, 2, (len(offsets), offsets[0].shape[1]))
    marks = sum(each @ own for each, own in zip(offsets, weights, strict=True)) / weights.sum()
    order = np.argsort(marks)
    new = np.diff(marks[order], prepend=-np.inf) > rounding
    if _FEWEST_COPIES * np.count_nonzero(new) > len(new):
        return None
    examples, shapes = order[new], np.empty_like(order)
    shapes[order] = np.cumsum(new) - 1
    alike = all(np.abs(each - each[examples][shapes]).max() <= rounding for each in offsets)
    return (examples, shapes) if alike else None
