"""How plane cells, solids or shells fit together. Only their corners' places are looked at.

Cells are numbered through the meshes in turn, and what is found comes as pairs of them [2, pair].
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from verify.arrays import Bools, Floats, Ints, row_numbers
from verify.elements.mesh import Mesh
from verify.physics.structures import in_space

_GAP = 0.01
"""The share of the way from a cell's centre to its side within which another cell touches it.
A choice: more takes a narrow slot for a crack, and less misses cracks in rounded coordinates."""
_NEAREST = 8
"""How many cells are tried for each free side. More would cost time, and seldom find more."""
_SIDES_AT_ONCE = 20_000
_THIS_AND_NEXT = np.array([[0], [1]])


@dataclass(frozen=True, eq=False)
class Sides:
    """The faces of solids or the edges of other cells, with those that match next to each other."""

    meshes: Sequence[Mesh]
    cells: NDArray[np.int32]
    corners: NDArray[np.int32]
    """[side, 4] in rising order, after -1 for any that it lacks."""
    forward: Bools
    """Which way round its cell numbers it. Cells on its two sides do so in opposite ways."""
    middles: NDArray[np.int32]
    """A checksum of the numbers of its other nodes."""

    @classmethod
    def of(cls, meshes: Sequence[Mesh], node_count: int | None = None) -> Self:
        """Nodes from `node_count` on only stand in for middle nodes that a file leaves out."""
        count = sum(len(mesh.cells) * len(mesh.element.facets) for mesh in meshes)
        # Short integers, since there may be a hundred million sides.
        cells, middles = np.empty((2, count), dtype=np.int32)
        corners, forward = np.full((count, 4), -1, dtype=np.int32), np.empty(count, dtype=bool)
        rows, first = slice(0, 0), 0
        for mesh in meshes:
            for ends, facet in zip(mesh.element.cell.facets, mesh.element.facets, strict=True):
                rows = slice(rows.stop, rows.stop + len(mesh.cells))
                own, others = np.hsplit(mesh.cells[:, facet.nodes], [len(ends)])
                cells[rows], forward[rows] = first + np.arange(len(own)), _forward(own)
                corners[rows, -len(ends) :] = np.sort(own)
                given = others < (node_count or len(mesh.nodes))
                middles[rows] = np.sum(given * (others + 1) ** 2, axis=1) % (2**31 - 1)
            first += len(mesh.cells)
        order = np.lexsort([forward, *corners.view(np.int64).T])  # two corners at a time
        return cls(meshes, cells[order], corners[order], forward[order], middles[order])

    def overlapping(self) -> Ints:
        """Cells that lie on the same side of a side that they share."""
        return self._pairs(self.forward[1:] == self.forward[:-1])

    def unmatched_middles(self) -> Ints:
        """Cells that share the corners of a side, but not its other nodes."""
        return self._pairs(self.middles[1:] != self.middles[:-1])

    def half_matched(self) -> tuple[Ints, Ints]:
        """Free faces that share three corners: triangles on quadrilaterals, and the others."""
        triples = np.vstack([np.delete(self.corners[self._free], k, axis=1) for k in range(4)])
        whole = triples[:, 0] >= 0
        sides, numbers = np.tile(self._free, 4)[whole], row_numbers(triples[whole].astype(int))
        order = np.lexsort([self.corners[sides, 0], numbers])  # a triangle comes first
        pairs = sides[order][np.flatnonzero(np.diff(numbers[order]) == 0) + _THIS_AND_NEXT]
        triangles = self.corners[pairs[0], 0] < 0
        cells = self.cells[pairs].astype(np.int64)
        return cells[:, triangles], cells[:, ~triangles]

    def touching(self) -> Ints:
        """Cells with a free side whose middle is on or in another cell, and those others."""
        from scipy.spatial import KDTree

        nodes = in_space(self.meshes[0].nodes)
        centres = cell_centres(self.meshes, nodes)
        tree = KDTree(centres, balanced_tree=False, compact_nodes=False)
        nearest = min(_NEAREST, len(centres))
        # Shells meet at any angle, so there the other cell reaches out, and not the side.
        shells = self.meshes[0].dimension < self.meshes[0].nodes.shape[1]
        beyond, growth = (0, _GAP) if shells else (_GAP, 1e-6)
        found = [np.empty((2, 0), dtype=np.int64)]
        for sides in np.array_split(self._free, len(self._free) // _SIDES_AT_ONCE + 1):
            own, corners = self.cells[sides], self.corners[sides, :, None]
            points = np.mean(nodes[corners[..., 0]], axis=1, where=corners >= 0)
            points += beyond * (points - centres[own])
            near = np.reshape(tree.query(points, nearest)[1], (-1, nearest))
            rows, columns = np.nonzero(near != own[:, None])
            others, start = near[rows, columns], 0
            for mesh in self.meshes:
                here = (start <= others) & (others < start + len(mesh.cells))
                arms = points[rows[here]] - centres[others[here]]
                inside = _holds(mesh, others[here] - start, arms / (1 + growth))
                found.append(np.array([own[rows[here]], others[here]])[:, inside])
                start += len(mesh.cells)
        return np.hstack(found)

    @cached_property
    def _as_next(self) -> Bools:
        return np.asarray((self.corners[1:] == self.corners[:-1]).all(axis=1))

    @cached_property
    def _free(self) -> Ints:
        """The sides that only one cell has, in the order of the cells."""
        free = np.flatnonzero(~(np.append(self._as_next, False) | np.append(False, self._as_next)))
        return free[np.argsort(self.cells[free])]

    def _pairs(self, chosen: Bools) -> Ints:
        sides = np.flatnonzero(self._as_next & chosen) + _THIS_AND_NEXT
        return np.asarray(self.cells[sides], dtype=np.int64)


def cell_centres(meshes: Sequence[Mesh], nodes: Floats) -> Floats:
    """The mean [e, d] of each cell's corners, when they are at these places [N, d]."""
    joints = [mesh.joints.T for mesh in meshes]
    return np.vstack([sum(nodes[ends] for ends in each) / len(each) for each in joints])


def same_corners(meshes: Sequence[Mesh]) -> Ints:
    """A number for each cell [e], which it shares with the cells that have just its corners."""
    most = max(mesh.joints.shape[1] for mesh in meshes)
    rows = [np.pad(np.sort(m.joints + 1), ((0, 0), (most - m.joints.shape[1], 0))) for m in meshes]
    return row_numbers(np.vstack(rows))


def _forward(corners: Ints) -> Bools:
    if corners.shape[1] == 2:
        return np.asarray(corners[:, 0] < corners[:, 1])
    beside_lowest = (corners.argmin(axis=1)[:, None] + [-1, 1]) % corners.shape[1]
    return np.asarray(np.less(*np.take_along_axis(corners, beside_lowest, axis=1).T))


def _holds(mesh: Mesh, cells: Ints, arms: Floats) -> Bools:
    """Whether each cell [k], with flat sides, holds the point at its arm [k, 3] from its centre."""
    cells, places = np.unique(cells, return_inverse=True)
    corners = in_space(mesh.nodes[mesh.joints[cells].T])  # [corner, e, 3]
    corners -= corners.mean(axis=0)
    sides = [corners[list(each)] for each in mesh.element.cell.facets]
    if mesh.dimension == 3:
        normals = np.array([_normal(side) for side in sides])
    else:
        up = _normal(corners)
        normals = np.array([np.cross(side[1] - side[0], up) for side in sides])
    heights = np.sum(normals * [side.mean(axis=0) for side in sides], axis=2)
    inside = (np.einsum("ski,ki->sk", normals[:, places], arms) <= heights[:, places]).all(axis=0)
    if mesh.dimension == 2:
        widths = np.linalg.norm([side.mean(axis=0) for side in sides], axis=2).min(axis=0)
        warps = np.abs(np.sum(corners * up, axis=2)).max(axis=0)
        room = warps + _GAP * widths * np.linalg.norm(up, axis=1)
        inside &= np.abs(np.sum(arms * up[places], axis=1)) <= room[places]
    return np.asarray(inside)


def _normal(corners: Floats) -> Floats:
    """The mean normal [e, 3], of any length, of triangles or quadrilaterals [corner, e, 3]."""
    return np.asarray(np.cross(corners[2] - corners[0], corners[-1] - corners[1]))
