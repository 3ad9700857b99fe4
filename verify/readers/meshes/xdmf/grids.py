"""Every grid of an XDMF file: parts, steps in time, and grids that only tag the cells of others."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree.ElementTree import Element as Tag

import numpy as np

from verify.arrays import Floats, Ints, row_numbers
from verify.errors import InputError, located
from verify.readers.meshes.contents import Contents, Group, Piece, Uncovered, corners, in_space
from verify.readers.meshes.cursors import quoted
from verify.readers.meshes.limits import require_few
from verify.readers.meshes.vtk.cells import contents
from verify.readers.meshes.xdmf.document import Document, setting, wholes
from verify.readers.meshes.xdmf.topology import cells

_Key = tuple[str, ...]


@dataclass
class _Grids:
    document: Document
    geometries: dict[_Key, tuple[int, Floats]] = field(default_factory=dict)
    """The row of the first node of each, and its nodes."""
    seen: set[_Key] = field(default_factory=set)
    pieces: list[Piece] = field(default_factory=list)
    uncovered: list[Uncovered] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tagged: list[tuple[Tag, Piece]] = field(default_factory=list)

    def add(self, grid: Tag, name: str) -> None:
        topology, geometry = (self._only(grid, kind) for kind in ("Topology", "Geometry"))
        place = self._key(geometry)
        if (key := (*place, *self._key(topology))) in self.seen:
            return
        self.seen.add(key)
        arrays = cells(self.document, topology)
        shared = place in self.geometries
        if not shared:
            first = sum(len(nodes) for _, nodes in self.geometries.values())
            self.geometries[place] = first, self._nodes(geometry, first)
        first, nodes = self.geometries[place]
        found = contents("XDMF", nodes, *arrays, older=False)
        self.uncovered += found.uncovered
        self.notes += found.notes
        for piece in found.pieces:
            piece = replace(piece, cells=piece.cells + first, instance=name)
            self.tagged.append((grid, piece))
            self.pieces.append(self._new(piece) if shared else piece)
        require_few(sum(len(each.numbers) for each in self.pieces), "cells")

    def groups(self) -> dict[str, Group]:
        """By the value of any attribute that gives each cell one whole number."""
        sides: dict[str, list[Ints]] = defaultdict(list)
        highest = max(piece.element.dimension for piece in self.pieces)
        for grid, piece in self.tagged:
            for attribute in self.document.children(grid, "Attribute"):
                if piece.element.dimension == highest or setting(attribute, "Center") != "cell":
                    continue
                tags = self.document.array(self._only(attribute, "DataItem"))
                scalar = setting(attribute, "AttributeType", "Type", default="scalar") == "scalar"
                if scalar and len(tags) > piece.numbers.max() and (tags == np.rint(tags)).all():
                    for tag in np.unique(own := tags[piece.numbers]):
                        for name in (f"{tag:.0f}", f"{attribute.get('Name', '')}.{tag:.0f}"):
                            sides[name].append(corners(piece)[own == tag])
        return {name: Group(rows) for name, rows in sides.items()}

    def _only(self, parent: Tag, name: str) -> Tag:
        found = self.document.children(parent, name)
        if len(found) != 1:
            raise InputError(f"needs one {name}, not {len(found)}")
        return found[0]

    def _key(self, tag: Tag) -> _Key:
        items = self.document.children(tag, "DataItem")
        texts = [(each.text or "").strip() + each.get("Seek", "") for each in items]
        kind = setting(tag, "TopologyType", "GeometryType", "Type", default="xyz")
        return kind, setting(tag, "BaseOffset", "Offset"), *texts

    def _nodes(self, geometry: Tag, before: int) -> Floats:
        kind = setting(geometry, "GeometryType", "Type", default="xyz")
        items = self.document.children(geometry, "DataItem")
        if kind not in ("xyz", "xy", "x_y_z", "x_y") or len(items) != kind.count("_") + 1:
            raise InputError(
                f"has a geometry {quoted(kind)} of {len(items)} arrays, which is not read"
            )
        shape, width = wholes(items[0], "Dimensions"), 1 if "_" in kind else len(kind)
        require_few(before + (shape[0] if shape[1:] else sum(shape) // width), "nodes")
        columns = [self.document.array(item) for item in items]
        broken = len(columns[0]) % width or (width > 1 and shape[1:] and shape[-1] != width)
        if broken or len({len(each) for each in columns}) > 1:
            raise InputError(f"its coordinates do not make up points of {kind.upper()}")
        return in_space(np.column_stack(columns).reshape(-1, width * len(items)))

    def _new(self, piece: Piece) -> Piece:
        """Without the cells that an earlier grid has."""
        earlier = [each.cells for each in self.pieces if each.element == piece.element]
        numbers = row_numbers(np.concatenate([piece.cells, *earlier]))
        return piece.only(~np.isin(numbers[: len(piece.cells)], numbers[len(piece.cells) :]))


def read_xdmf(path: Path, data: bytes) -> Contents:
    document = Document.of(path, data)
    grids, names = _Grids(document), set[str]()
    for number, grid in enumerate(_uniform(document)):
        name = grid.get("Name", "")
        name = name if name and name not in names else f"{name or 'grid'}@{number}"
        names.add(name)
        with located(f"the grid {quoted(name)}"):
            grids.add(grid, name)
    nodes = np.vstack([np.empty((0, 3)), *(nodes for _, nodes in grids.geometries.values())])
    notes = list(dict.fromkeys(grids.notes))
    return Contents("XDMF", nodes, grids.pieces, grids.uncovered, grids.groups, notes)


def _uniform(document: Document) -> Iterator[Tag]:
    """Collections only hold other grids, and subsets only choose from them."""
    for parent in (*document.top.iter("Xdmf"), *document.top.iter("Domain")):
        document.children(parent, "Grid")  # which refuses an inclusion that it cannot follow
    for grid in document.top.iter("Grid"):
        is_own = not grid.get("Reference") and setting(grid, "GridType") != "subset"
        is_collection = document.children(grid, "Grid") and not document.children(grid, "Topology")
        if is_own and not is_collection:
            yield grid
