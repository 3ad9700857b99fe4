"""Which way round a VTK or XDMF file winds its wedges.

VTK 9.3 gives a wedge of our winding a negative volume, and 9.7 a positive one. Both write the same
version into a file, and other programs follow either, so the cells themselves must tell.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verify.arrays import Floats, Ints, row_numbers
from verify.elements.mapping import CellMap
from verify.elements.mesh import Mesh
from verify.problems.remeshing import mirror_order
from verify.readers.meshes.contents import Piece, corners

_MOST_COMPARED = 1000  # wedges; they are all wound alike, or the mesh fails either way


def wound_alike(nodes: Floats, pieces: Sequence[Piece]) -> tuple[list[Piece], list[str]]:
    """With the wedges of each type turned, all or none, into our winding; and notes.

    The faces that they share with other solids decide, so that a layer of wedges which has grown
    into its neighbours stays inverted. Failing that, most wedges are taken to be right.
    """
    solids = [p for p in pieces if p.element.dimension == 3 and p.element.cell.name != "wedge"]
    found, notes = [], []
    for piece in pieces:
        if piece.element.cell.name == "wedge" and np.isfinite(nodes).all():
            ours = (_agreement(nodes, piece, solids) or _signs(nodes, piece).sum()) > 0
            if not ours:
                piece = replace(piece, cells=piece.cells[:, mirror_order(piece.element)])
            notes.append(
                f"Versions of VTK wind wedges either way. Here the first triangle of a "
                f"{piece.element.name} is taken to face {'towards' if ours else 'away from'} "
                "the second."
            )
        found.append(piece)
    return found, notes


def _signs(nodes: Floats, piece: Piece) -> Floats:
    """Of det J at the centre of each cell."""
    mesh = Mesh(piece.element.linear, nodes, corners(piece))
    centre = piece.element.cell.centre[None]
    return np.sign(np.vstack([CellMap(mesh, centre, b).determinants for b in mesh.blocks(24)]))


def _agreement(nodes: Floats, wedges: Piece, solids: Sequence[Piece]) -> int:
    """How many more faces the wedges wind against an upright neighbour than with it."""
    near = _touching(wedges, solids, len(nodes))
    step = len(near.numbers) // _MOST_COMPARED + 1
    near = near.only(np.arange(len(near.numbers)) % step == 0)
    neighbours = [_touching(each, [near], len(nodes)) for each in solids]
    faces = [_faces(p.only(_signs(nodes, p)[:, 0] > 0)) for p in neighbours if len(p.numbers)]
    if not faces:
        return 0
    own = _faces(near)
    numbers = row_numbers(np.vstack([own[:, ::-1], own, *faces]))
    against, along, theirs = np.split(numbers, [len(own), 2 * len(own)])
    return int(np.isin(against, theirs).sum() - np.isin(along, theirs).sum())


def _touching(piece: Piece, others: Sequence[Piece], node_count: int) -> Piece:
    """The cells that have enough corners among those of the others to share a face."""
    marked = np.zeros(node_count, dtype=bool)
    for each in others:
        marked[corners(each)] = True
    return piece.only(marked[corners(piece)].sum(axis=1) >= 3)


def _faces(piece: Piece) -> Ints:
    """Each face [f, 3] as its lowest corner, between the one before and the one after."""
    found = []
    for facet in piece.element.cell.facets:
        rows = piece.cells[:, facet]
        around = (rows.argmin(axis=1)[:, None] + [-1, 0, 1]) % len(facet)
        found.append(np.take_along_axis(rows, around, axis=1))
    return np.vstack(found)
