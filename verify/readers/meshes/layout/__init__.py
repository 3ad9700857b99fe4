"""Sort a file's elements into continuum cells, shells and beams, marks of the boundary, and what
cannot be judged."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element
from verify.elements.mesh import Mesh
from verify.errors import InputError, listed
from verify.problems.remeshing import mirrored
from verify.readers.meshes.contents import Contents, Piece, Uncovered, corners
from verify.readers.meshes.layout.collapsed import without_collapsed
from verify.readers.meshes.layout.flat import facing_up, flattened
from verify.readers.meshes.layout.marks import among, sorted_out
from verify.readers.meshes.limits import require_few

__all__ = ["Layout", "Region", "among", "layout", "turned_over"]

_LARGEST_COORDINATE = 1e50
_OUT_OF_PLANE = (
    "Elements of a plane type leave their plane. Gmsh writes shells so in Abaqus decks; give them "
    "a shell's type, such as S4 for CPS4, or save the mesh as .msh."
)


@dataclass(frozen=True, eq=False)
class Region:
    """All cells of one element."""

    mesh: Mesh
    numbers: Ints
    instances: NDArray[np.object_] | None = None
    """Each cell's, where numbers alone do not tell the cells apart."""

    @property
    def structural(self) -> bool:
        """Whether they are shells or beams, which keep all three axes."""
        return bool(self.mesh.nodes.shape[1] > self.mesh.dimension)

    @property
    def label(self) -> str:
        """Such as `quad4 shell`."""
        role = f" {('beam', 'shell')[self.mesh.dimension - 1]}" if self.structural else ""
        return self.mesh.element.name + role

    def name(self, cell: int) -> str:
        number = str(self.numbers[cell])
        return number if self.instances is None else f"{self.instances[cell]}.{number}".lstrip(".")


@dataclass(frozen=True, eq=False)
class Layout:
    format: str
    nodes: Floats
    """[N, 3], as in the file; continuum cells have the same rows, with only the axes they span."""
    node_count: int
    """Of the file's own. Those after them stand in for middle nodes that it leaves out."""
    regions: Sequence[Region]
    """Continuum cells come first."""
    uncovered: Mapping[str, int]
    notes: Sequence[str]
    unread: Mapping[str, int]
    two_sided: bool
    """Whether the cells may face either way, and have been turned to the side that suits most."""


def layout(contents: Contents, *, structures: bool = False) -> Layout:
    """Without `structures`, shells and beams are not covered, unless they make up a flat mesh."""
    pieces, others = _usable(contents)
    notes = list(contents.notes)
    if contents.format != "Arrays":  # whose caller has named the element
        pieces, collapsed = without_collapsed(pieces)
        notes += collapsed
    nodes, pieces = _completed(contents.nodes, pieces)
    found = sorted_out(pieces, others, len(nodes))
    if found.marks:
        notes.append(
            f"Elements that only mark sides or edges of cells, and are not judged: {found.marks:,}."
        )
    cells, members, uncovered = found.cells, found.structures, found.uncovered
    if not structures and not cells:
        cells = [each for each in members if each.element.dimension == found.dimension]
        members = [each for each in members if each not in cells]

    # A slab on columns is a shell, though the file may not say so.
    unnamed = all(each.structural is None for each in cells)
    flat, view = flattened(nodes, [*cells, *members] if unnamed else cells, found.dimension)
    regions, judged = [], [*cells, *members]
    if flat is None or (structures and found.dimension == 1 and view):
        for piece in cells:
            if piece.structural is False:
                uncovered[f"{piece.element.name} on a surface in space"] += len(piece.numbers)
        if flat is None and any(piece.structural is False for piece in cells):
            notes.append(_OUT_OF_PLANE)
        members, view = [*(each for each in cells if each.structural is not False), *members], ""
    elif cells:
        regions = _regions(flat, facing_up(flat, cells) if view else cells, judged)
        notes += [f"The mesh {view}, and is seen in the sense of most cells."] * bool(view)
    if structures:
        regions += _regions(nodes, members, judged)
    else:
        for piece in members:
            where = "on a surface in space" if piece.element.dimension == 2 else "as beams"
            uncovered[f"{piece.element.name} {where}"] += len(piece.numbers)
    count, unread = len(contents.nodes), contents.unread
    return Layout(contents.format, nodes, count, regions, +uncovered, notes, unread, bool(view))


def _usable(contents: Contents) -> tuple[list[Piece], list[Uncovered]]:
    """What is not empty. Refuses a file that has nothing, or too much, to judge."""
    pieces = [piece for piece in contents.pieces if len(piece.numbers)]
    others = [each for each in contents.uncovered if each.count]
    if not pieces and not others:
        cause = f"these are not understood: {listed(list(contents.unread))}"
        raise InputError(f"has no cells; {cause if contents.unread else 'it may be cut short'}")
    require_few(sum(len(piece.numbers) for piece in pieces), "cells")
    if not (np.abs(contents.nodes) < _LARGEST_COORDINATE).all():
        raise InputError(f"some coordinate is not a number below {_LARGEST_COORDINATE:g}")
    return pieces, others


def turned_over(regions: Sequence[Region]) -> list[Region]:
    return [e if e.structural else replace(e, mesh=mirrored(e.mesh)) for e in regions]


def _by_element(pieces: Sequence[Piece]) -> dict[Element, list[Piece]]:
    found = defaultdict(list)
    for piece in pieces:
        found[piece.element].append(piece)
    return found


def _regions(nodes: Floats, pieces: Sequence[Piece], every: Sequence[Piece]) -> list[Region]:
    several = len({piece.instance for piece in every}) > 1
    nodes, regions = np.ascontiguousarray(nodes), []
    for element, same in _by_element(pieces).items():
        cells = same[0].cells if len(same) == 1 else np.concatenate([each.cells for each in same])
        names = np.array([each.instance for each in same], dtype=object)
        instances = np.repeat(names, [len(each.numbers) for each in same]) if several else None
        numbers = np.concatenate([each.numbers for each in same])
        regions.append(Region(Mesh(element, nodes, cells), numbers, instances))
    return regions


def _completed(nodes: Floats, pieces: Sequence[Piece]) -> tuple[Floats, list[Piece]]:
    """Give a middle node that was left out its place between the corners."""
    complete = []
    for piece in pieces:
        cells, locals_ = np.nonzero(piece.cells < 0)
        if len(cells):
            shares = piece.element.linear.values(piece.element.nodes)[locals_]
            added = np.einsum("kc,kcd->kd", shares, nodes[corners(piece)[cells]])
            piece = replace(piece, cells=piece.cells.copy())
            piece.cells[cells, locals_] = len(nodes) + np.arange(len(added))
            nodes = np.vstack([nodes, added])
        complete.append(piece)
    return nodes, complete
