"""Hexahedra that repeat nodes, so as to stand for wedges, pyramids or tetrahedra."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from verify.arrays import Ints, places_among
from verify.elements.lagrange import Element
from verify.elements.mesh import Mesh
from verify.elements.mixed import FAMILIES, MixedMesh
from verify.readers.meshes.contents import Piece

_COLLAPSED_INTO = {hexahedron: others for hexahedron, *others in FAMILIES.values()}


def without_collapsed(pieces: Sequence[Piece]) -> tuple[list[Piece], list[str]]:
    """Each such cell as what it stands for, and a note. Any other collapse is left to fail."""
    found, counts = [], Counter[str]()
    for piece in pieces:
        for part in _split(piece) if piece.element in _COLLAPSED_INTO else [piece]:
            found += [part] * bool(len(part.numbers))
            if part.element != piece.element:
                counts[part.element.name] += len(part.numbers)
    shapes = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    note = (
        f"Hexahedra that repeat nodes are judged as what they stand for: {shapes}. As hexahedra "
        "they have det J = 0 on an edge, which not every solver takes."
    )
    return found, [note] * bool(counts)


def _split(piece: Piece) -> Iterator[Piece]:
    repeating = np.zeros(len(piece.numbers), dtype=bool)
    for first, second in piece.element.cell.edges:
        repeating |= piece.cells[:, first] == piece.cells[:, second]
    if not repeating.any():
        yield piece
        return
    rows, left = np.flatnonzero(repeating), np.ones_like(repeating)
    for element in _COLLAPSED_INTO[piece.element]:
        for pattern in _patterns(piece.element, element):
            cells = piece.cells[rows]
            own = cells[:, np.unique(pattern, return_index=True)[1]]
            fits = (own[:, pattern] == cells).all(axis=1)
            joints = np.sort(own[:, : element.linear.node_count], axis=1)
            fits &= np.diff(joints).all(axis=1)
            if fits.any():
                numbers = piece.numbers[rows[fits]]
                yield replace(piece, element=element, numbers=numbers, cells=own[fits])
                left[rows[fits]] = False
                rows = rows[~fits]
    yield piece.only(left)


@cache
def _patterns(hexahedron: Element, element: Element) -> list[Ints]:
    """The element's node at each of the hexahedron's, for each way of turning the cube."""
    parent = Mesh(element, element.nodes, np.arange(element.node_count)[None])
    pattern, nodes = MixedMesh.of([parent]).cells[0], hexahedron.nodes
    found: dict[object, Ints] = {}
    for axes in itertools.permutations(np.eye(3)):
        for signs in itertools.product((1, -1), repeat=3):
            if np.linalg.det(turn := np.multiply(axes, signs)) > 0:
                turned = pattern[places_among(nodes @ turn, nodes)]
                found.setdefault((turned[:, None] == turned).tobytes(), turned)
    return list(found.values())
