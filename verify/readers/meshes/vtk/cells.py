"""From VTK's three arrays of cells to elements."""

import re

import numpy as np

from verify.arrays import Floats, Ints
from verify.elements.lagrange import HIGHEST_LINE_DEGREE, Element, element
from verify.errors import InputError
from verify.readers.meshes.contents import (
    JUDGED,
    Contents,
    Piece,
    Uncovered,
    fits_better,
    order,
    require_defined,
    windows,
)
from verify.readers.meshes.gmsh.elements import TYPES
from verify.readers.meshes.limits import require_few
from verify.readers.meshes.vtk.wedges import wound_alike

FIXED = {
    3: "line2", 21: "line3", 35: "line4", 5: "tri3", 22: "tri6", 9: "quad4", 23: "quad8",
    28: "quad9", 10: "tet4", 24: "tet10", 12: "hex8", 25: "hex20", 29: "hex27", 13: "wedge6",
    26: "wedge15", 32: "wedge18", 14: "pyramid5", 27: "pyramid13",
}  # fmt: skip
_LAGRANGE = {68: "line", 69: "tri", 70: "quad", 71: "tet", 72: "hex", 73: "wedge"}

_AXIS_ALIGNED = {8: ("quad4", "0 1 3 2"), 11: ("hex8", "0 1 3 2 4 5 7 6")}
_BY_GMSH = {(14, 13): TYPES[19], (14, 14): TYPES[14]}
"""By code and size. Gmsh gives a quadratic pyramid the linear one's code, and its own order."""
_POLYGON = 7
_POINTS = (0, 1, 2)
_UNEQUAL_QUAD, _UNEQUAL_HEX, _UNEQUAL_WEDGE = -70, -72, -73  # our own codes
_OTHER_ORDER = (
    "The file's version sets the order of a Lagrange hexahedron's last two edges, and these cells "
    "would fit the other order better. VTK 9 changed it, at version 2.1 of VTU and 5.1 of .vtk."
)
_OTHERS = {
    _UNEQUAL_QUAD: ("Lagrange quad of unequal degrees", 2),
    _UNEQUAL_HEX: ("Lagrange hex of unequal degrees", 3),
    _UNEQUAL_WEDGE: ("Lagrange wedge of unequal degrees", 3),
    4: ("polyline", 1), 6: ("triangle strip", 2), 7: ("polygon", 2), 30: ("quad6", 2),
    34: ("tri7", 2), 31: ("wedge12", 3), 37: ("pyramid19", 3), 33: ("hex24", 3),
    15: ("pentagonal prism", 3), 16: ("hexagonal prism", 3), 42: ("polyhedron", 3),
    74: ("Lagrange pyramid", 3),
}  # fmt: skip


def contents(
    name: str, nodes: Floats, codes: Ints, starts: Ints, sizes: Ints, used: Ints, *, older: bool
) -> Contents:
    """Each cell has a type code, and a run of the nodes in `used`. Cells count from 0.

    `older` says that the file's version is one of those before VTK 9.
    """
    require_few(len(codes), "cells")
    if len(codes) != len(starts):
        raise InputError(f"has {len(starts)} cells but {len(codes)} cell types")
    broken = (starts < 0) | (sizes < 0) | (starts > len(used)) | (sizes > len(used) - starts)
    if broken.any():
        raise InputError(f"the offsets of cell {broken.argmax()} lie outside the connectivity")
    pieces, uncovered, notes = [], [], ["Cells count from 0, as in ParaView."]
    for code in np.setdiff1d(codes, _POINTS).tolist():
        of_type = np.flatnonzero(codes == code)
        for size in np.unique(sizes[of_type]).tolist():
            numbers = of_type[sizes[of_type] == size]
            field = _element(code, size)
            if field is None:
                uncovered.append(_uncovered(code, size, len(numbers)))
                continue
            if size != field.node_count:
                raise InputError(f"cell {numbers[0]} is a {field.name} but has {size} nodes")
            cells = windows(used, starts[numbers], size)
            require_defined(cells, numbers, len(nodes))
            if code in _AXIS_ALIGNED:
                cells = cells[:, order(_AXIS_ALIGNED[code][1])]
            elif (code, size) in _BY_GMSH:
                cells = _BY_GMSH[code, size].in_vtk_order(cells)
                notes.append(f"Pyramids of {size} nodes have the code for 5, as Gmsh writes them.")
            elif _LAGRANGE.get(code) == "hex":
                cells = cells[:, older_order(field)] if older else cells
                if fits_better(field, nodes, cells, older_order(field)):
                    notes.append(_OTHER_ORDER)
            pieces.append(Piece(field, numbers, cells))
    pieces, windings = wound_alike(nodes, pieces)
    return Contents(name, nodes, pieces, uncovered, notes=[*dict.fromkeys(notes), *windings])


def with_degrees(codes: Ints, degrees: Floats) -> Ints:
    """Set apart the Lagrange cells whose HigherOrderDegrees [e, 3] differ between directions."""
    if degrees.size != 3 * len(codes):
        raise InputError("HigherOrderDegrees needs three numbers for each cell")
    unequal = np.diff(degrees.reshape(-1, 3)) != 0
    codes = np.where((codes == 70) & unequal[:, 0], _UNEQUAL_QUAD, codes)
    codes = np.where((codes == 73) & unequal.any(axis=1), _UNEQUAL_WEDGE, codes)
    return np.where((codes == 72) & unequal.any(axis=1), _UNEQUAL_HEX, codes)


def older_order(hexahedron: Element) -> Ints:
    """Before VTK 9, a Lagrange hexahedron had its last two edges the other way round."""
    places, each = np.arange(hexahedron.node_count), hexahedron.degree - 1
    last_edges = slice(8 + 10 * each, 8 + 12 * each)
    places[last_edges] = np.roll(places[last_edges], each)
    return places


def is_before(version: str, first: tuple[int, int]) -> bool:
    """A file that states no version is of the oldest, as in VTK."""
    return tuple(map(int, re.findall(r"[0-9]{1,9}", version)[:2])) < first


def _element(code: int, size: int) -> Element | None:
    if (code, size) in _BY_GMSH:
        return _BY_GMSH[code, size].element
    if code in FIXED:
        return JUDGED[FIXED[code]]
    if code in _AXIS_ALIGNED:
        return element(_AXIS_ALIGNED[code][0])
    if code == _POLYGON:
        return {3: element("tri3"), 4: element("quad4")}.get(size)
    if _LAGRANGE.get(code) == "line" and 2 <= size <= HIGHEST_LINE_DEGREE + 1:
        return element(f"line{size}")
    found = JUDGED.get(f"{_LAGRANGE.get(code)}{size}")
    return None if found is None or found.serendipity else found


def _uncovered(code: int, size: int, count: int) -> Uncovered:
    if code in _LAGRANGE:
        dimension = {"line": 1, "tri": 2, "quad": 2}.get(_LAGRANGE[code], 3)
        return Uncovered(f"Lagrange {_LAGRANGE[code]}{size}", count, dimension)
    name, dimension = _OTHERS.get(code, (f"VTK type {code}", 0))
    return Uncovered(name, count, dimension)
