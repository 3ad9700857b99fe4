"""What a reader makes of a file, whatever its format."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from verify.arrays import Bools, Floats, Ints
from verify.elements.cells import CELLS
from verify.elements.lagrange import ELEMENTS, Element
from verify.errors import InputError

JUDGED = ELEMENTS | {
    each.name: each for each in (Element(CELLS["wedge"], 2), Element(CELLS["pyramid"], 2))
}
"""The solver's elements, and wedge18 and pyramid14, which meshers write."""


@dataclass(frozen=True)
class ElementType:
    """One of a format's types of element."""

    name: str
    dimension: int = 0
    node_count: int = 0
    """0 if it is not known."""
    element: Element | None = None
    order: tuple[int, ...] = ()
    """The file's place of each VTK node, where the two orders differ."""

    def in_vtk_order(self, nodes: Ints) -> Ints:
        return nodes[:, self.order] if self.order else nodes


@dataclass(frozen=True, eq=False)
class Piece:
    """Elements of one type."""

    element: Element
    numbers: Ints
    """[e], the file's own."""
    cells: Ints
    """[e, n], rows of `Contents.nodes` in VTK order. -1 is a middle node that was left out."""
    instance: str = ""
    structural: bool | None = None
    """Whether they are shells or beams, not continuum cells. None if the file does not say."""

    def only(self, chosen: Bools) -> "Piece":
        return replace(self, numbers=self.numbers[chosen], cells=self.cells[chosen])


@dataclass(frozen=True)
class Uncovered:
    """Elements of a type that cannot be judged."""

    name: str
    count: int
    dimension: int = 0
    """Of the region that they fill; 0 for springs, masses and the like."""


@dataclass(frozen=True, eq=False)
class Group:
    sides: Sequence[Ints] = ()
    """Each [f, corner]."""
    nodes: Ints | None = None


@dataclass(frozen=True, eq=False)
class Contents:
    format: str
    nodes: Floats
    """[N, 3]"""
    pieces: Sequence[Piece]
    uncovered: Sequence[Uncovered] = ()
    groups: Callable[[], Mapping[str, Group]] = field(default=dict)
    """Worked out only when asked for, since only a study needs them."""
    notes: Sequence[str] = ()
    unread: Mapping[str, int] = field(default_factory=dict)
    """Counts of whatever could change the geometry and is not understood."""


@dataclass(frozen=True, eq=False)
class Numbering:
    """From a file's node numbers [N], in any order and with gaps, to rows."""

    numbers: Ints

    def rows(self, nodes: Ints, owners: Ints, optional_from: int | None = None) -> Ints:
        """For the nodes [e, n] of elements [e]. From one column on, 0 may stand for no node."""
        rows = self.find(nodes)
        unknown = rows < 0
        if optional_from is not None:
            unknown[:, optional_from:] &= nodes[:, optional_from:] != 0
        if unknown.any():
            cell, local = np.argwhere(unknown)[0]
            raise InputError(
                f"element {owners[cell]} uses node {nodes[cell, local]}, which is not defined"
            )
        return rows

    def find(self, nodes: Ints) -> Ints:
        """-1 for a number that no node has."""
        if not len(self.numbers):
            return np.full_like(nodes, -1)
        if self._table is not None:
            rows = self._table.take(nodes, mode="clip")
        else:
            places = np.searchsorted(self.numbers, nodes, sorter=self._order)
            rows = self._order.take(places, mode="clip")
        rows[self.numbers[rows] != nodes] = -1
        return rows

    def require_distinct(self, positions: Floats) -> None:
        clashes = (positions[self.find(self.numbers)] != positions) & np.isfinite(positions)
        if clashes.any():
            number = self.numbers[clashes.any(axis=1).argmax()]
            raise InputError(f"node {number} is defined twice, at different places")

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.numbers)

    @cached_property
    def _table(self) -> Ints | None:
        """Far quicker than a search, where the gaps are not vast."""
        if self.numbers.min() < 0 or self.numbers.max() > 10 * len(self.numbers):
            return None
        table = np.zeros(self.numbers.max() + 1, dtype=np.int64)
        table[self.numbers] = np.arange(len(self.numbers))
        return table


def require_defined(cells: Ints, numbers: Ints, node_count: int) -> None:
    """For formats whose cells [e, n] hold rows of the nodes."""
    strays = ((cells < 0) | (cells >= node_count)).any(axis=1)
    if strays.any():
        raise InputError(f"cell {numbers[strays][0]} uses a point that is not defined")


def in_space(places: Floats) -> Floats:
    """Points [N, d] as [N, 3]."""
    if not 1 <= places.shape[1] <= 3:
        raise InputError(f"its points have {places.shape[1]} coordinates")
    return np.pad(places.astype(float), ((0, 0), (0, 3 - places.shape[1])))


def fits_better(element: Element, nodes: Floats, cells: Ints, other: Sequence[int] | Ints) -> bool:
    """Whether a sample of the cells is nearer to straight with its nodes in the other order."""
    given = nodes[cells[:: len(cells) // 1000 + 1]]
    shares = element.linear.values(element.nodes)
    misses = [each - shares @ each[:, : shares.shape[1]] for each in (given[:, other], given)]
    return bool(np.sum(misses[0] ** 2) < np.sum(misses[1] ** 2))


def corners(piece: Piece) -> Ints:
    return piece.cells[:, : len(piece.element.cell.unit_corners)]


def distinct(rows: Ints) -> Ints:
    """Each row of corners [r, 4]: its distinct nodes in rising order, after -1 for any it lacks."""
    rows = np.sort(np.pad(rows, ((0, 0), (4 - rows.shape[1], 0)), constant_values=-1), axis=1)
    return np.sort(np.where(np.diff(rows, prepend=-1) == 0, -1, rows), axis=1)


def windows(values: Ints, starts: Ints, width: int) -> Ints:
    """[start, width]: the values that follow each start."""
    return np.asarray(np.lib.stride_tricks.sliding_window_view(values, width)[starts], np.int64)


def order(text: str) -> tuple[int, ...]:
    """A node order, typed as the file's place of each VTK node."""
    return tuple(map(int, text.split()))
