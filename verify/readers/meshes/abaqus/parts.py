"""The nodes, elements, sets and surfaces of one part, or of a deck that has no parts."""

import itertools
from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from verify.arrays import Floats
from verify.errors import InputError
from verify.readers.meshes.abaqus.elements import element_type, is_beam
from verify.readers.meshes.abaqus.keywords import Keyword
from verify.readers.meshes.contents import ElementType
from verify.readers.meshes.cursors import reals, wholes
from verify.readers.meshes.frames import Frame, from_cylindrical, from_spherical
from verify.readers.meshes.limits import require_few

_MOST_FIELDS = 16  # on a line
_CURVED_SYSTEMS = {"C": from_cylindrical, "S": from_spherical}

Member = Keyword | list[int]
"""What adds to a set: the keyword that lists it, read only when needed, or plain numbers."""


@dataclass
class DeckPart:
    nodes: dict[int, int] = field(default_factory=dict)
    """The row in `places` of each number. As in Abaqus, a node given twice keeps its last place."""
    places: "array[float]" = field(default_factory=lambda: array("d"))
    elements: "dict[ElementType, array[int]]" = field(default_factory=dict)
    """Rows of a number and its nodes."""
    others: Counter[ElementType] = field(default_factory=Counter)
    sets: dict[tuple[str, str], list[Member]] = field(default_factory=dict)
    """By NSET, ELSET or SURFACE, and name in capitals."""
    spellings: dict[str, str] = field(default_factory=dict)
    frame: Frame | None = None
    surplus: int = 0
    """How many elements list more nodes than their type has."""

    @property
    def element_count(self) -> int:
        return sum(len(rows) // (1 + kind.node_count) for kind, rows in self.elements.items())

    def add_nodes(self, numbers: list[int], places: Floats) -> None:
        self.nodes.update(zip(numbers, itertools.count(len(self.places) // 3)))
        self.places.frombytes(places.tobytes())

    @property
    def redefined(self) -> int:
        """How many times a node was given again."""
        return len(self.places) // 3 - len(self.nodes)

    def places_of(self, numbers: Iterable[int]) -> Floats:
        try:
            rows = [self.nodes[number] for number in numbers]
        except KeyError as error:
            raise InputError(f"node {error} is not defined") from None
        return np.frombuffer(self.places).reshape(-1, 3)[rows]

    def add_to_set(self, kind: str, name: str | None, member: Member) -> None:
        if name:
            self.spellings.setdefault(name.upper(), name)
            self.sets.setdefault((kind, name.upper()), []).append(member)

    def read_set(self, keyword: Keyword) -> None:
        key = "NAME" if keyword.name == "SURFACE" else keyword.name
        self.add_to_set(keyword.name, keyword.parameters.get(key), keyword)

    def read_nodes(self, keyword: Keyword) -> None:
        numbers, places = _nodes(keyword)
        system = keyword.choice(
            "SYSTEM", "R", "C", "S", "RC", "RECTANGULAR", "CYLINDRICAL", "SPHERICAL"
        )[0]
        if system in _CURVED_SYSTEMS:
            places = _CURVED_SYSTEMS[system](*places.T)
        if self.frame:
            places = self.frame.place(places)
        self.add_nodes(numbers, places)
        self.add_to_set("NSET", keyword.parameters.get("NSET"), numbers)

    def read_system(self, keyword: Keyword) -> None:
        rows = list(keyword.rows())
        self.frame = None
        if not rows:
            return
        origin, on_x = np.reshape(reals(rows[0], 6), (2, 3))
        if len(rows[0]) <= 3:
            self.frame = Frame(origin, np.eye(3))
        elif len(rows) == 1 and len(rows[0]) <= 6:
            along = (on_x - origin) * [1, 1, 0]  # two points leave z as it is
            self.frame = Frame.spanned(origin, origin + along, origin + np.cross([0, 0, 1], along))
        else:
            in_xy = np.array(reals(rows[0][6:] or rows[1], 3))
            self.frame = Frame.spanned(origin, on_x, in_xy)

    def read_elements(self, keyword: Keyword) -> None:
        kind = element_type(keyword.required("TYPE"))
        if not kind.node_count:
            numbers = _first_fields(keyword)
        else:
            rows, surplus = _records(keyword, kind.name, 1 + kind.node_count)
            self.surplus += 0 if is_beam(kind) else surplus  # one more node orients a beam
            numbers = rows[:: 1 + kind.node_count].tolist()
            if kind.element:
                self.elements.setdefault(kind, array("q")).extend(rows)
        if not kind.element:
            self.others[kind] += len(numbers)
        require_few(self.element_count, "elements")
        self.add_to_set("ELSET", keyword.parameters.get("ELSET"), numbers)


def _nodes(keyword: Keyword) -> tuple[list[int], Floats]:
    table = keyword.table(np.float64)
    if table is not None and np.array_equal(table[:, 0], table[:, 0].astype(np.int32)):
        places = np.pad(table[:, 1:4], ((0, 0), (0, max(0, 4 - table.shape[1]))))
        return table[:, 0].astype(np.int64).tolist(), places
    numbers, values = [], array("d")
    for row in keyword.rows():
        numbers += wholes(row, 1)
        values.fromlist(reals(row[1:], 3))
    return numbers, np.reshape(values, (-1, 3))


def _records(keyword: Keyword, name: str, width: int) -> tuple["array[int]", int]:
    """An element goes on, comma or not, until it has its nodes, and ends with a line."""
    table = keyword.table(np.int64)
    if table is not None and table.shape[1] == width:
        return array("q", table.tobytes()), 0
    values, surplus = array("q"), 0
    record: list[int] = []
    for row in keyword.rows():
        surplus += len(row) > width
        record += wholes(row, min(len(row), width))
        if len(record) > width:
            raise InputError(f"element {record[0]} does not have the {width - 1} nodes of a {name}")
        if len(record) == width:
            values.fromlist(record)
            record = []
    if record:
        raise InputError(
            f"element {record[0]} has {len(record) - 1} of the {width - 1} nodes of a {name}; "
            "the file may be cut short"
        )
    return values, surplus


def _first_fields(keyword: Keyword) -> list[int]:
    """The numbers of elements whose size is not known: only a full line is continued."""
    numbers, continued = [], False
    for row in keyword.rows():
        if not continued:
            numbers += wholes(row, 1)
        continued = len(row) >= _MOST_FIELDS
    return numbers
