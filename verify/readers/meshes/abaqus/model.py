"""A whole deck: its parts, and their instances moved into place."""

import copy
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from verify.arrays import Floats
from verify.errors import InputError, listed, located, shortened
from verify.readers.meshes.abaqus import generation
from verify.readers.meshes.abaqus.elements import is_structural
from verify.readers.meshes.abaqus.keywords import Keyword, keywords
from verify.readers.meshes.abaqus.names import REFUSED, not_understood
from verify.readers.meshes.abaqus.parts import DeckPart
from verify.readers.meshes.abaqus.sets import Placed, Sets
from verify.readers.meshes.contents import Contents, Numbering, Piece, Uncovered
from verify.readers.meshes.cursors import quoted, reals
from verify.readers.meshes.frames import turned
from verify.readers.meshes.includes import Source
from verify.readers.meshes.limits import require_few

_READERS: dict[str, Callable[[DeckPart, Keyword], None]] = {
    "NODE": DeckPart.read_nodes,
    "ELEMENT": DeckPart.read_elements,
    "SYSTEM": DeckPart.read_system,
    "NSET": DeckPart.read_set,
    "ELSET": DeckPart.read_set,
    "SURFACE": DeckPart.read_set,
    "NGEN": generation.generate_nodes,
    "NFILL": generation.fill_nodes,
    "ELGEN": generation.generate_elements,
}
_BRACKETS = ("PART", "ASSEMBLY", "INSTANCE")


@dataclass
class _Instance:
    name: str
    part: DeckPart
    motion: list[list[float]] = field(default_factory=list)
    """A translation, and then perhaps two points of an axis and an angle."""
    shared: bool = False
    """Whether `part` must be copied before the instance adds to it."""

    def moved(self, nodes: Floats) -> Floats:
        if self.motion:
            nodes = nodes + self.motion[0][:3]
        if self.motion[1:] and self.motion[1][6]:
            start, end = np.reshape(self.motion[1][:6], (2, 3))
            nodes = turned(nodes, start, end, self.motion[1][6])
        return nodes


class _Deck:
    def __init__(self) -> None:
        self.outside = self.current = _Instance("", DeckPart())
        self.parts: dict[str, _Instance] = {}
        self.instances: list[_Instance] = []
        self.used: set[str] = set()
        self.open: list[str] = []
        self.unread: Counter[str] = Counter()
        self._node_count = self._element_count = 0

    def add(self, keyword: Keyword) -> None:
        name = keyword.name
        if name in REFUSED:
            raise InputError(f"makes or moves nodes or elements in a way {generation.EXPORT_IT}")
        self.unread.update(shortened(each, 40) for each in not_understood(name, keyword.parameters))
        if name in _READERS:
            if self.current.shared:
                self.current.part, self.current.shared = copy.deepcopy(self.current.part), False
            _READERS[name](self.current.part, keyword)
        elif name in _BRACKETS:
            self.open.append(name)
            self._begin(keyword)
        elif name.startswith("END") and name[3:] in self.open:
            self.open.remove(name[3:])
            self.current = self.outside

    def _begin(self, keyword: Keyword) -> None:
        if keyword.name != "ASSEMBLY" and self.outside.part.frame:
            self.unread[f"*SYSTEM in force at *{keyword.name}"] += 1
        if keyword.name == "PART":
            name = keyword.required("NAME")
            if name.upper() in self.parts:
                raise InputError(f"the part {quoted(name)} is defined twice")
            self.current = self.parts[name.upper()] = _Instance(name, DeckPart())
        elif keyword.name == "INSTANCE":
            name, part = keyword.required("NAME"), keyword.required("PART")
            if part.upper() not in self.parts:
                raise InputError(f"the part {quoted(part)} is not defined")
            self.used.add(part.upper())
            self.current = _Instance(
                name, self.parts[part.upper()].part, _motion(keyword), shared=True
            )
            self._node_count += len(self.current.part.nodes)
            self._element_count += self.current.part.element_count
            require_few(self._node_count, "nodes")
            require_few(self._element_count, "elements")
            self.instances.append(self.current)


def _motion(keyword: Keyword) -> list[list[float]]:
    """The line of the translation may be blank, and only that of the rotation has seven fields."""
    rows = list(keyword.rows())
    rows = [[], *rows] if rows and len(rows[0]) == 7 else rows
    if len(rows) > 2:
        raise InputError("has more than a translation and a rotation")
    return [reals(row, 7) for row in rows]


def read_abaqus(path: Path, text: str) -> Contents:
    deck = _Deck()
    for keyword in keywords(Source((path,)), text):
        with located(keyword):
            deck.add(keyword)
    if deck.open:
        raise InputError(f"is cut short: it ends without *END {deck.open[-1]}")
    instances = [deck.outside, *(deck.instances or deck.parts.values())]
    require_few(sum(len(each.part.nodes) for each in instances), "nodes")
    require_few(sum(each.part.element_count for each in instances), "elements")

    kinds = [kind for each in instances for kind in (*each.part.elements, *each.part.others)]
    highest = max((kind.dimension for kind in kinds), default=0)
    placed, nodes, first = [], [], 0
    for instance in instances:
        with located(f"instance {quoted(instance.name)}") if instance.name else nullcontext():
            positions, each = _placed(instance, first, highest)
        placed.append(each)
        nodes.append(positions)
        first += len(positions)
    uncovered = [
        Uncovered(kind.name, count, kind.dimension)
        for instance in instances
        for kind, count in instance.part.others.items()
    ]
    idle = [part.name for key, part in deck.parts.items() if deck.used and key not in deck.used]
    notes = [f"Parts without an instance are not in the model: {listed(idle)}."] if idle else []
    if surplus := sum(each.part.surplus for each in instances):
        notes.append(
            f"Elements with more nodes than their type has: {surplus:,}. "
            "As in CalculiX, the first nodes count."
        )
    if again := sum(each.part.redefined for each in instances):
        notes.append(f"Nodes that are given again: {again:,}. As in Abaqus, the last place counts.")
    pieces = [piece for each in placed for piece in each.pieces]
    groups = Sets(placed).groups
    return Contents("Abaqus", np.vstack(nodes), pieces, uncovered, groups, notes, deck.unread)


def _placed(instance: _Instance, first_node: int, highest: int) -> tuple[Floats, Placed]:
    part = instance.part
    numbering = Numbering(np.array(list(part.nodes), dtype=np.int64))
    pieces = []
    for kind, values in part.elements.items():
        assert kind.element
        rows = np.array(values, dtype=np.int64).reshape(-1, 1 + kind.node_count)
        cells = numbering.rows(kind.in_vtk_order(rows[:, 1:]), rows[:, 0])
        numbers, structural = rows[:, 0].copy(), is_structural(kind, highest)
        pieces.append(Piece(kind.element, numbers, cells + first_node, instance.name, structural))
    nodes = instance.moved(part.places_of(part.nodes))
    return nodes, Placed(instance.name, part, numbering.numbers, pieces)
