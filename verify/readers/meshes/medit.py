"""Medit files: .mesh as text, and .meshb."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verify.arrays import Ints
from verify.elements.lagrange import Element
from verify.errors import InputError, located, shortened
from verify.readers.meshes.contents import (
    JUDGED,
    Contents,
    Group,
    Piece,
    Uncovered,
    corners,
    in_space,
    require_defined,
)
from verify.readers.meshes.cursors import BinaryCursor, TextCursor
from verify.readers.meshes.limits import require_few

_CELLS = {
    "edges": "line2", "edgesp2": "line3", "triangles": "tri3", "trianglesp2": "tri6",
    "quadrilaterals": "quad4", "quadrangles": "quad4", "quadrilateralsq2": "quad9",
    "tetrahedra": "tet4", "tetrahedrap2": "tet10", "hexahedra": "hex8", "hexaedra": "hex8",
    "hexahedraq2": "hex27", "prisms": "wedge6", "pentahedra": "wedge6", "prismsp2": "wedge18",
    "pyramids": "pyramid5", "pyramidsp2": "pyramid14",
}  # fmt: skip
_NO_AGREED_ORDER = ("hexahedraq2", "prismsp2", "pyramidsp2")
"""The file must give its own order of their nodes."""
_OTHER_CELLS = {
    1: r"edges", 2: r"triangles|quadrilaterals|polygons",
    3: r"tetrahedra|hexahedra|prisms|pentahedra|pyramids|polyhedra",
}  # fmt: skip
_BY_GMSH = {"quad4": (8, 9, 16), "hex8": (20, 27, 64), "wedge6": (15, 18), "pyramid5": (13, 14)}
_HARMLESS = re.compile(
    r"meshversion|required|corners|ridges|normal|tangent|subdomain|angleof|\w*solat|\w+ongeom"
    r"|\w+onsupport|boundingbox|periodic|equivalen|cracked|time|iterations|fault|parallel|[id]refg"
    r"|meshsupport|identityof|hvertices|metric"
)
_CODES = {
    3: "Dimension", 4: "Vertices", 5: "Edges", 6: "Triangles", 7: "Quadrilaterals",
    8: "Tetrahedra", 9: "Prisms", 10: "Hexahedra", 24: "TrianglesP2", 25: "EdgesP2",
    27: "QuadrilateralsQ2", 30: "TetrahedraP2", 33: "HexahedraQ2", 49: "Pyramids", 54: "End",
    86: "PrismsP2", 87: "PyramidsP2", 127: "EdgesP2Ordering", 129: "TrianglesP2Ordering",
    131: "QuadrilateralsQ2Ordering", 133: "TetrahedraP2Ordering", 135: "PyramidsP2Ordering",
    137: "PrismsP2Ordering", 139: "HexahedraQ2Ordering",
}  # fmt: skip
_HARMLESS_CODES = {*range(13, 24), 29, *range(40, 45), 50, *range(55, 79), *range(81, 86), 155}
_NO_NUMBERS = re.compile(rb'#[^\n]*|"[^"\n]*"|\b(?:Identifier|Geometry)\s+(?:"[^"]*"|\S+)')
_KEYWORD = re.compile(rb"[A-Za-z][A-Za-z]\w*")

_Table = tuple[str, int, NDArray[Any]]
"""A keyword, the count that it declares, and its numbers."""


def read_medit(data: bytes) -> Contents:
    tables = list(_binary_tables(data) if 0 in data[:4] else _text_tables(data))
    by_name = {name.lower(): (count, numbers) for name, count, numbers in tables}
    if [name.lower() for name, _, _ in tables].count("vertices") != 1 or "dimension" not in by_name:
        raise InputError("needs Dimension, and Vertices once; it may be cut short")
    with located("Vertices"):
        nodes = in_space(_rows(*by_name["vertices"], by_name["dimension"][0] + 1)[:, :-1])
    pieces, uncovered, unread = [], [], Counter[str]()
    sides: dict[str, list[Ints]] = defaultdict(list)
    for name, count, numbers in tables:
        key = name.lower()
        if key in _CELLS and (key not in _NO_AGREED_ORDER or f"{key}ordering" in by_name):
            with located(name):
                piece, tags = _piece(
                    JUDGED[_CELLS[key]], count, numbers, by_name.get(f"{key}ordering")
                )
                require_defined(piece.cells, piece.numbers, len(nodes))
            pieces.append(piece)
            for tag in np.unique(tags) if piece.element.dimension < 3 else ():
                sides[str(tag)].append(corners(piece)[tags == tag])
        elif dimension := _dimension(key):
            uncovered.append(Uncovered(name, count, dimension))
        elif not (key in ("dimension", "vertices", "end") or re.search("[pq][2-4]ordering$", key)):
            unread[shortened(name, 30)] += 1
    notes = ["Cells count from 1 under each keyword."]
    notes += ["The file has no End, so it may be cut short."] * ("end" not in by_name)
    groups = {name: Group(rows) for name, rows in sides.items()}
    return Contents("Medit", nodes, pieces, uncovered, groups.copy, notes, unread)


def _dimension(key: str) -> int:
    forms = _OTHER_CELLS.items()
    return next((each for each, form in forms if re.fullmatch(rf"({form})([pq]\d)?", key)), 0)


def _piece(
    ours: Element, count: int, numbers: Ints, ordering: tuple[int, Ints] | None
) -> tuple[Piece, Ints]:
    """With the reference of each cell."""
    require_few(count, "cells")
    size = len(numbers) / max(count, 1) - 1
    if size in _BY_GMSH.get(ours.name, ()):
        raise InputError(
            f"has {size:g} nodes for each cell, not {ours.node_count}. Gmsh writes such cells, "
            "which the format does not allow; save the mesh as .msh"
        )
    rows = _rows(count, numbers, ours.node_count + 1)
    cells = rows[:, :-1] - 1
    if ordering:  # each node's place in the lattice, barycentric for a simplex
        width = len(ordering[1]) // ours.node_count
        places = _rows(ours.node_count, ordering[1], width)[:, -ours.dimension :]
        same = (ours.lattice[:, None] == places).all(axis=2) if width >= ours.dimension else None
        if same is None or not same.any(axis=1).all():
            raise InputError("its Ordering does not give the place of every node")
        cells = cells[:, same.argmax(axis=1)]
    return Piece(ours, np.arange(count) + 1, cells), rows[:, -1]


def _rows(count: int, numbers: NDArray[Any], width: int) -> NDArray[Any]:
    if width < 1 or len(numbers) != count * width:
        raise InputError(f"has {len(numbers):,} numbers for {count:,} rows of {width}")
    return numbers.reshape(count, width)


def _text_tables(data: bytes) -> Iterator[_Table]:
    if any(word in data for word in (b"#", b'"', b"Identifier", b"Geometry")):
        data = _NO_NUMBERS.sub(lambda found: b"\n" * found[0].count(b"\n"), data)
    keywords = list(_KEYWORD.finditer(data))
    ends = [each.start() for each in keywords[1:]] + [len(data)]
    for keyword, end in zip(keywords, ends, strict=False):
        name = keyword[0].decode()
        key = name.lower()
        if key in ("dimension", "vertices", *_CELLS) or _dimension(key) or key.endswith("ordering"):
            with located(name):
                cursor = TextCursor(data, keyword.end(), end, whole=key != "vertices")
                yield name, int(cursor.take(1, "i8")[0]), cursor.rest("f8")
        elif not _HARMLESS.match(key):
            yield name, 0, np.empty(0)


def _binary_tables(data: bytes) -> Iterator[_Table]:
    """Each keyword is a code, and the offset of the next."""
    cursor = BinaryCursor(data, 4, "<" if data[0] else ">")
    version = int(cursor.take(1, "i4")[0])
    real, offset, whole = "f4" if version < 2 else "f8", *(f"i{4 << (version > v)}" for v in (2, 3))
    dimension = 0
    while cursor.position < len(data):
        code = int(cursor.take(1, "i4")[0])
        name = _CODES.get(code, f"keyword {code}")
        if name == "End":
            yield name, 0, np.empty(0)
            return
        end = int(cursor.take(1, offset)[0]) or len(data)
        with located(name):
            if not cursor.position <= end <= len(data):
                raise cursor.error("is cut short or damaged")
            if name == "Dimension":
                dimension = min(max(int(cursor.take(1, "i4")[0]), 0), 4)
                yield name, dimension, np.empty(0)
            elif name == "Vertices":
                count = int(cursor.take(1, whole)[0])
                rows = cursor.records(count, [("place", real, (dimension,)), ("tag", whole)])
                yield name, count, np.column_stack([rows["place"], rows["tag"]]).ravel()
            elif code in _CODES:
                count = int(cursor.take(1, whole)[0])
                yield name, count, cursor.take((end - cursor.position) // int(whole[1]), whole)
            elif code not in _HARMLESS_CODES:
                yield name, 0, np.empty(0)
        cursor.position = end
