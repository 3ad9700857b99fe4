"""MED files, as Salome, code_aster and Gmsh write them."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from verify.arrays import Floats, Ints
from verify.elements.mesh import Mesh
from verify.elements.validity import jacobian_range
from verify.errors import InputError, located
from verify.problems.remeshing import mirrored
from verify.readers.meshes.contents import (
    JUDGED,
    Contents,
    Group,
    Piece,
    Uncovered,
    corners,
    in_space,
    order,
    require_defined,
)
from verify.readers.meshes.hdf5 import text_of, values, whole_values
from verify.readers.meshes.limits import require_few

# MED numbers a solid's first face the other way round than VTK does.
_HEX20 = "0 3 2 1 4 7 6 5 11 10 9 8 15 14 13 12 16 19 18 17"
_WEDGE15 = "0 2 1 3 5 4 8 7 6 11 10 9 12 14 13"
_TYPES = {
    "SE2": ("line2", ""), "SE3": ("line3", ""), "SE4": ("line4", ""), "TR3": ("tri3", ""),
    "TR6": ("tri6", ""), "QU4": ("quad4", ""), "QU8": ("quad8", ""), "QU9": ("quad9", ""),
    "TE4": ("tet4", "0 2 1 3"), "T10": ("tet10", "0 2 1 3 6 5 4 7 9 8"),
    "HE8": ("hex8", "0 3 2 1 4 7 6 5"), "H20": ("hex20", _HEX20),
    "H27": ("hex27", f"{_HEX20} 21 23 24 22 20 25 26"),
    "PE6": ("wedge6", "0 2 1 3 5 4"), "P15": ("wedge15", _WEDGE15),
    "P18": ("wedge18", f"{_WEDGE15} 17 16 15"), "PY5": ("pyramid5", "0 3 2 1 4"),
    "P13": ("pyramid13", "0 3 2 1 4 8 7 6 5 9 12 11 10"),
}  # fmt: skip
_OTHERS = {
    "TR7": ("tri7", 2), "POG": ("polygon", 2), "O12": ("hexagonal prism", 3),
    "POE": ("polyhedron", 3),
}  # fmt: skip
_BY_MESHIO = (
    "meshio wrote this file, and left its solids in VTK's order, in which they are judged. By "
    "MED's own order they are inverted."
)


@dataclass
class _Meshes:
    nodes: Floats = field(default_factory=lambda: np.empty((0, 3)))
    pieces: list[Piece] = field(default_factory=list)
    uncovered: list[Uncovered] = field(default_factory=list)
    sides: dict[str, list[Ints]] = field(default_factory=lambda: defaultdict(list))
    members: dict[str, Ints] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, step: Any, mesh: Any, families: Any, instance: str) -> None:
        if "NOE" not in step or "MAI" not in step or mesh.attrs.get("TYP", 0):
            raise InputError("is structured, or lacks its nodes or its cells")
        if mesh.attrs.get("REP", 0):
            raise InputError("is not in Cartesian coordinates")
        first, count = len(self.nodes), int(step["NOE/COO"].attrs["NBR"])
        require_few(first + count, "nodes")
        width = int(mesh.attrs.get("ESP", mesh.attrs["DIM"]))
        places = _table(values(step["NOE/COO"]), count, width)
        self.nodes = np.vstack([self.nodes, in_space(places)])
        for name, chosen in _groups(step["NOE"], families, "NOEUD").items():
            self.members[name] = first + np.flatnonzero(chosen)
        start = len(self.pieces)
        for kind, block in step["MAI"].items():
            with located(kind):
                self._add_block(kind, block, families, instance, first)
        if "meshio" in text_of(mesh.attrs.get("DES", "")):
            self._allow_for_meshio(start)

    def _add_block(self, kind: str, block: Any, families: Any, instance: str, first: int) -> None:
        if kind not in _TYPES:
            name, dimension = _OTHERS.get(kind, (kind, 0))
            self.uncovered += [Uncovered(name, _count(block), dimension)] * (kind != "PO1")
            return
        count, ours = _count(block), JUDGED[_TYPES[kind][0]]
        before = sum(len(each.numbers) for each in self.pieces if each.instance == instance)
        require_few(sum(len(each.numbers) for each in self.pieces) + count, "cells")
        cells = _table(whole_values(block["NOD"]), count, ours.node_count) - 1
        cells = cells[:, order(_TYPES[kind][1]) or slice(None)]
        numbers = before + 1 + np.arange(count)
        if "NUM" in block:
            numbers = _table(whole_values(block["NUM"]), count, 1)[:, 0]
        require_defined(cells, numbers, len(self.nodes) - first)
        self.pieces.append(Piece(ours, numbers, np.ascontiguousarray(cells + first), instance))
        for name, chosen in _groups(block, families, "ELEME").items() if ours.dimension < 3 else ():
            self.sides[name].append(corners(self.pieces[-1])[chosen])

    def _allow_for_meshio(self, start: int) -> None:
        """It writes cells in whichever order it was given them."""
        solids = {
            place: Mesh(piece.element, self.nodes, piece.cells)
            for place, piece in enumerate(self.pieces)
            if place >= start and piece.element.dimension == 3 and len(piece.cells)
        }
        if sum(np.sign(jacobian_range(each).integral).sum() for each in solids.values()) < 0:
            self.notes = [_BY_MESHIO]
            for place, mesh in solids.items():
                self.pieces[place] = replace(self.pieces[place], cells=mirrored(mesh).cells)


def read_med(file: Any) -> Contents:
    found = _Meshes()
    for name, mesh in file["ENS_MAA"].items():
        # Since version 3, a mesh has a group for each step at which it changes.
        steps = [mesh] if "NOE" in mesh else [each for each in mesh.values() if len(each)]
        families = mesh["FAS"] if "FAS" in mesh else file.get(f"FAS/{name}", {})
        for number, step in enumerate(steps):
            with located(f"the mesh {name!r}"):
                found.add(step, mesh, families, f"{name}@{number}" if number else name)
    groups = {
        name: Group(found.sides.get(name, ()), found.members.get(name))
        for name in {**found.sides, **found.members}
    }
    return Contents("MED", found.nodes, found.pieces, found.uncovered, groups.copy, found.notes)


def _count(block: Any) -> int:
    """Polyhedra and polygons have an index, which is one longer than their count."""
    for index in ("IFN", "INN"):
        if index in block:
            return int(block[index].size) - 1
    if "NOD" not in block:
        raise InputError("does not list the nodes of its cells")
    return int(block["NOD"].attrs["NBR"])


def _table(stored: Any, count: int, width: int) -> Any:
    """MED stores one column after another."""
    if stored.size != count * width:
        raise InputError(f"has {stored.size:,} numbers for {count:,} rows of {width}")
    return stored.reshape(width, count).T


def _groups(block: Any, families: Any, kind: str) -> dict[str, Any]:
    """A mask for each group. Each node or cell has a family, and each family lists its groups."""
    if "FAM" not in block or kind not in families:
        return {}
    tags = defaultdict(list)
    for family in families[kind].values():
        for name in values(family["GRO/NOM"]).reshape(-1, 80) if "GRO/NOM" in family else ():
            tags[text_of(name)].append(int(family.attrs["NUM"]))
    own = whole_values(block["FAM"])
    return {name: np.isin(own, numbers) for name, numbers in tags.items()}
