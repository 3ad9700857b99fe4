"""Exodus II files, in classic netCDF or in HDF5."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from verify.arrays import Floats, Ints
from verify.errors import InputError, located
from verify.readers.meshes.contents import (
    JUDGED,
    Contents,
    Group,
    Piece,
    Uncovered,
    corners,
    fits_better,
    in_space,
    order,
    require_defined,
)
from verify.readers.meshes.hdf5 import refusing_damage, text_of, values, whole_values
from verify.readers.meshes.limits import require_few

# A type is known by its first letters and its count of nodes.
_SHAPES = {
    "BAR": ("line", 1), "BEA": ("line", 1), "TRU": ("line", 1), "EDG": ("line", 1),
    "TRI": ("tri", 2), "QUA": ("quad", 2), "SHE": ("quad", 2), "NSI": ("", 2), "TET": ("tet", 3),
    "HEX": ("hex", 3), "WED": ("wedge", 3), "PYR": ("pyramid", 3), "NFA": ("", 3),
}  # fmt: skip
_HEX20 = "0 1 2 3 4 5 6 7 8 9 10 11 16 17 18 19 12 13 14 15"
_WEDGE15 = "0 1 2 3 4 5 6 7 8 12 13 14 9 10 11"
_ORDERS = {
    "hex20": order(_HEX20),
    "hex27": order(f"{_HEX20} 23 24 25 26 21 22 20"),
    "wedge15": order(_WEDGE15),
    "wedge18": order(f"{_WEDGE15} 15 16 17"),
}
_SIDES = {"hex": [2, 1, 3, 0, 4, 5], "wedge": [2, 3, 4, 0, 1], "pyramid": [1, 2, 3, 4, 0]}
"""The facet of the parent cell that is side 1, 2 and so on, where the two orders differ."""

_VTK_ORDER = (
    "The cells would fit VTK's order of nodes better than that of Exodus, in which they are "
    "judged. meshio writes such files."
)


@dataclass(frozen=True)
class _Database:
    sizes: Mapping[str, int]
    arrays: Mapping[str, Any]
    types: Mapping[str, str]
    """Of each array of connectivity."""


def read_classic_exodus(data: bytes) -> Contents:
    from scipy.io import netcdf_file

    if data[3] > 2:
        raise InputError(
            "is in netCDF's CDF-5 format; convert it with `nccopy -k nc4 FILE NEW.exo`"
        )
    with refusing_damage(), netcdf_file(io.BytesIO(data), mmap=False) as file:
        sizes = {name: size or 0 for name, size in file.dimensions.items()}
        arrays = {name: each.data for name, each in file.variables.items()}
        types = {
            name: text_of(getattr(each, "elem_type", "")) for name, each in file.variables.items()
        }
        return _contents(_Database(sizes, arrays, types))


def read_hdf5_exodus(file: Any) -> Contents:
    sizes = {name: len(file[name]) for name in file if name.startswith("num_")}
    types = {name: text_of(file[name].attrs.get("elem_type", "")) for name in file}
    return _contents(_Database(sizes, file, types))


def _contents(file: _Database) -> Contents:
    if "num_nodes" not in file.sizes:
        raise InputError("is netCDF, but not an Exodus mesh")
    total = file.sizes.get("num_elem", 0)
    require_few(file.sizes["num_nodes"], "nodes")
    require_few(total, "cells")
    nodes, numbers = _nodes(file), np.arange(total) + 1
    if "elem_num_map" in file.arrays:
        numbers = whole_values(file.arrays["elem_num_map"])
    counts = {
        int(found[1]): size
        for name, size in file.sizes.items()
        if (found := re.fullmatch(r"num_el_in_blk(\d+)", name))
    }
    if not sum(counts.values()) == total == len(numbers):
        raise InputError(
            f"declares {total:,} elements, but its blocks have {sum(counts.values()):,}"
        )
    pieces, uncovered, start = {}, [], 0
    for block, count in sorted(counts.items()):
        with located(f"block {block}"):
            found_block = _block(file, block, numbers[start : start + count])
        if isinstance(found_block, Piece):
            pieces[start] = found_block
        elif found_block:
            uncovered.append(found_block)
        start += count
    notes = [_VTK_ORDER] * any(_fits_vtk(piece, nodes) for piece in pieces.values())
    groups = _groups(file, pieces)
    return Contents("Exodus", nodes, [*pieces.values()], uncovered, groups.copy, notes)


def _nodes(file: _Database) -> Floats:
    if "coord" in file.arrays:
        columns = values(file.arrays["coord"])
    else:
        axes = "xyz"[: file.sizes["num_dim"]]
        columns = np.array([values(file.arrays[f"coord{axis}"]) for axis in axes])
    if columns.shape != (file.sizes["num_dim"], file.sizes["num_nodes"]):
        raise InputError("its coordinates are not as many as num_dim and num_nodes say")
    return in_space(columns.T)


def _shape(file: _Database, block: int) -> tuple[str, str, int]:
    name = (file.types.get(f"connect{block}") or file.types.get(f"facconn{block}", "")).upper()
    return name or "a type without a name", *_SHAPES.get(name[:3], ("", 0))


def _block(file: _Database, block: int, numbers: Ints) -> Piece | Uncovered | None:
    name, shape, dimension = _shape(file, block)
    size = file.sizes.get(f"num_nod_per_el{block}", 0)
    structural = "SHELL" in name or name.startswith(("BEAM", "TRUSS"))
    if size == 1:
        return None
    if name.startswith("SHELL") and size in (2, 3):  # a shell of a plane model is a line
        shape = "line" if size == 2 or file.sizes["num_dim"] == 2 else "tri"
    ours = JUDGED.get(f"{shape}{size}")
    if ours is None or ours.degree > 2:
        return Uncovered(name, len(numbers), 0 if structural else dimension)
    cells = whole_values(file.arrays[f"connect{block}"]) - 1
    if cells.shape != (len(numbers), size):
        raise InputError(f"does not have the {len(numbers):,} cells that it declares")
    require_defined(cells, numbers, file.sizes["num_nodes"])
    cells = cells[:, _ORDERS[ours.name]] if ours.name in _ORDERS else cells
    return Piece(ours, numbers, cells, structural=structural or None)


def _fits_vtk(piece: Piece, nodes: Floats) -> bool:
    own = _ORDERS.get(piece.element.name)
    return own is not None and fits_better(piece.element, nodes, piece.cells, np.argsort(own))


def _groups(file: _Database, pieces: Mapping[int, Piece]) -> dict[str, Group]:
    """Side sets and node sets. `pieces` are by the place of their first cell in the file."""
    sides = defaultdict(list)
    for number, name in _sets(file, "ss", "elem_ss"):
        cells, faces = (whole_values(file.arrays[f"{key}_ss{number}"]) for key in ("elem", "side"))
        for start, piece in pieces.items():
            cell, rows = piece.element.cell, cells - 1 - start
            # The first two sides of a shell are its faces, and a triangle in space is a shell.
            shell = piece.structural or (cell.name == "tri" and file.sizes["num_dim"] == 3)
            first = 3 if shell and cell.dimension == 2 else 1
            for side, facet in enumerate(_SIDES.get(cell.name, range(len(cell.facets))), first):
                chosen = rows[(faces == side) & (rows >= 0) & (rows < len(piece.cells))]
                sides[name].append(corners(piece)[chosen][:, list(cell.facets[facet])])
    groups = {name: Group(rows) for name, rows in sides.items()}
    for number, name in _sets(file, "ns", "node_ns"):
        groups.setdefault(name, Group(nodes=whole_values(file.arrays[f"node_ns{number}"]) - 1))
    return groups


def _sets(file: _Database, kind: str, array: str) -> Iterator[tuple[int, str]]:
    """The place of each set that has members, and its name or else its number."""
    if f"{kind}_prop1" not in file.arrays:
        return
    names = values(file.arrays[f"{kind}_names"]) if f"{kind}_names" in file.arrays else None
    for place, number in enumerate(whole_values(file.arrays[f"{kind}_prop1"]).tolist()):
        if f"{array}{place + 1}" in file.arrays:
            yield place + 1, (names is not None and text_of(names[place])) or str(number)
