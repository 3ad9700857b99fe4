"""Cells against their neighbours: whether they fit together, and whether shells face alike.

A side is a face of a solid, an edge of a shell or a plane cell, or an end of a beam. A sheet is a
set of shells that are joined by edges at which just two meet. Where more meet, no choice of normals
could suit every pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verify.analysis.connections import Sides, same_corners
from verify.arrays import Bools, Floats, Ints
from verify.elements.mesh import Mesh
from verify.meshes.structures import directions, unit

WARNINGS = {
    "repeated": "it has the same corners as another cell",
    "overlapping": "it lies on the same side of a shared face or edge as its neighbour",
    "triangle on quadrilateral": "a triangular face meets a quadrilateral; put a pyramid between",
    "unmatched middle nodes": "it shares the corners of a side, but not the nodes between them",
    "one-sided": "its sheet is like a Möbius strip, so some neighbours must have opposite normals",
    "sharp crease": "it meets a neighbour at less than 30°",
    "turns at a joint": "the shell that continues it beyond a joint of sheets faces the other way",
    "not joined": "it touches or enters a cell whose side it does not share, as at unmerged or "
    "hanging nodes, a crack or a contact",
}
"""What may well be meant. A cell gets the first that applies."""

# Choices. Each is the cosine of the angle by which the surface or the line turns at a side.
_SHUT = -np.cos(np.radians(1))  # below the sharpest trailing edges
_SHARP = -np.cos(np.radians(30))
_SMOOTH = np.cos(np.radians(15))
_MOST_AT_A_JOINT = 8


@dataclass(frozen=True, eq=False)
class _Pairs:
    """Two cells [2, pair] that share a side."""

    cells: Ints
    clash: Bools
    """Whether their normals, or their directions, disagree."""
    turn: Floats
    """1 if one continues the other straight on, and -1 if it lies back on it."""
    alone: Bools
    """Whether no third cell has the side."""

    def only(self, chosen: Bools) -> "_Pairs":
        cells = self.cells[:, chosen]
        return _Pairs(cells, self.clash[chosen], self.turn[chosen], self.alone[chosen])

    def within(self, cells: Bools) -> "_Pairs":
        """Those of two cells among these [e]."""
        return self.only(cells[self.cells[0]] & cells[self.cells[1]])

    def counts(self, cell_count: int) -> Ints:
        return np.bincount(self.cells.ravel(), minlength=cell_count)


def misfits(meshes: Sequence[Mesh], node_count: int) -> dict[str, Ints]:
    """The pairs of cells [2, pair] with each warning, of plane cells, solids or shells."""
    sides = Sides.of(meshes, node_count)
    triangles, askew = sides.half_matched()
    found = {
        "triangle on quadrilateral": triangles,
        "unmatched middle nodes": sides.unmatched_middles(),
        "not joined": np.hstack([askew, sides.touching()]),
    }
    shells = meshes[0].dimension < meshes[0].nodes.shape[1]  # which may face either way
    if not shells and (pairs := sides.overlapping()).size:
        repeated = np.equal(*same_corners(meshes)[pairs])
        found |= {"repeated": pairs[:, repeated], "overlapping": pairs[:, ~repeated]}
    return found


def among_neighbours(meshes: Sequence[Mesh], valid: Bools, sizes: Floats) -> dict[str, Bools]:
    """The cells [e] with each fault or warning, of all the shells or of all the beams in turn."""
    count, shells = len(valid), meshes[0].dimension == 2
    numbers = same_corners(meshes)
    # Layers on the same nodes are no neighbours of each other, so the first stands for all.
    first = np.zeros(count, dtype=bool)
    first[np.unique(numbers, return_index=True)[1]] = True
    pairs = _pairs(meshes, first).within(valid)
    joints, pairs = pairs.only(~pairs.alone), pairs.only(pairs.alone)
    sharp = pairs.only(pairs.turn < _SHARP)
    found = {"repeated": np.bincount(numbers)[numbers] > 1, "sharp crease": sharp.counts(count) > 0}
    if not shells:
        # The apex of a truss is sharp, and so a beam is suspect only if it lies on the next.
        shut = pairs.only(pairs.turn < _SHUT)
        shorter = np.where(np.less(*sizes[shut.cells]), *shut.cells)
        found["sharp crease"] = shut.counts(count) > 0
        return found | {"folded back": np.bincount(shorter, minlength=count) == 2}
    found["folded back"] = _folded_back(sharp, sizes)
    found["opposite normal"], found["one-sided"] = _facings(pairs, count)
    turning = joints.only(joints.clash & (joints.turn > _SMOOTH)).within(~found["opposite normal"])
    return found | {"turns at a joint": turning.counts(count) > 0}


def _pairs(meshes: Sequence[Mesh], chosen: Bools) -> _Pairs:
    owners, keys, forward, ways = _sides(meshes)
    order = np.flatnonzero(chosen[owners])
    order = order[np.argsort(keys[order], kind="stable")]
    keys = keys[order]
    runs = np.cumsum(np.diff(keys, prepend=-1) != 0)
    meeting = np.bincount(runs)[runs]
    places = [
        np.flatnonzero(keys[step:] == keys[:-step]) + np.array([[0], [step]])
        for step in range(1, max(2, min(meeting.max(), _MOST_AT_A_JOINT)))
    ]
    both = np.hstack(places)
    sides = order[both]
    # Neighbours that agree run along their edge in opposite senses, or meet end to start.
    clash = np.equal(*forward[sides])
    turn = np.where(clash, -1, 1) * np.einsum("pi,pi->p", ways[sides[0]], ways[sides[1]])
    return _Pairs(owners[sides], clash, turn, meeting[both[0]] == 2)


def _sides(meshes: Sequence[Mesh]) -> tuple[Ints, Ints, Bools, Floats]:
    """For every side: its cell, a key of its nodes, its sense, and the normal or tangent there."""
    owners, keys, forward, ways, start = [], [], [], [], 0
    for mesh in meshes:
        cell = mesh.element.cell
        first, last = (mesh.cells[:, [facet[end] for facet in cell.facets]] for end in (0, -1))
        owners.append(start + np.repeat(np.arange(len(mesh.cells)), len(cell.facets)))
        keys.append((np.minimum(first, last) * len(mesh.nodes) + np.maximum(first, last)).ravel())
        senses = first < last if cell.dimension == 2 else np.tile([False, True], len(first))
        forward.append(senses.ravel())
        middles = np.array([cell.corners[list(facet)].mean(axis=0) for facet in cell.facets])
        for block in mesh.blocks(6 * len(middles)):
            ways.append(unit(directions(mesh, middles, block)).reshape(-1, 3).astype(np.float32))
        start += len(mesh.cells)
    return np.concatenate(owners), np.concatenate(keys), np.concatenate(forward), np.vstack(ways)


def _folded_back(sharp: _Pairs, sizes: Floats) -> Bools:
    """One of each two shells that lie flat on each other, and shells that are pushed over.

    On a curved surface such a shell does not lie quite flat. But it is sharply creased against
    two neighbours or more, and a cell at a trailing edge against one.
    """
    once = np.unique(np.sort(sharp.cells, axis=0), axis=1)
    creases = np.bincount(once.ravel(), minlength=len(sizes))
    found = creases > 1
    shut = sharp.cells[:, sharp.turn < _SHUT]
    more = np.subtract(*creases[shut])
    found[np.where((more > 0) | ((more == 0) & np.less(*sizes[shut])), *shut)] = True
    return np.asarray(found)


def _facings(pairs: _Pairs, count: int) -> tuple[Bools, Bools]:
    """The cells that face against most of their sheet, and those at the seam of a one-sided one."""
    clashes = pairs.only(pairs.clash).counts(count)
    if not clashes.any():
        return clashes > 0, clashes > 0
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # Each cell has a front and a back. Walking over a sheet links those on one side of it.
    first, second = pairs.cells
    starts = np.concatenate([first, first + count])
    ends = np.concatenate([second + count * pairs.clash, second + count * ~pairs.clash])
    links = coo_array((np.ones(len(starts), dtype=bool), (starts, ends)), shape=(2 * count,) * 2)
    front, back = connected_components(links, directed=False)[1].reshape(2, count)
    votes = np.bincount(front, minlength=2 * count)
    outvoted = (votes[front] < votes[back]) | ((votes[front] == votes[back]) & (front > back))
    # A one-sided sheet needs a seam, but not a cell that disagrees with most of its neighbours.
    one_sided = front == back
    odd = one_sided & (2 * clashes > pairs.counts(count)) & (clashes > 1)
    return outvoted | odd, one_sided & (clashes > 0)
