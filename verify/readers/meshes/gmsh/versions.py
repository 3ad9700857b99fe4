"""The nodes, elements and entities of each version of the format."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats, Ints, row_numbers
from verify.readers.meshes.contents import ElementType, windows
from verify.readers.meshes.cursors import BinaryCursor, Cursor
from verify.readers.meshes.gmsh.elements import TYPES

Physicals = dict[tuple[int, int], list[int]]
"""The physical groups of each entity, by its dimension and tag."""


@dataclass(frozen=True, eq=False)
class ElementBlock:
    """Elements of one type in the same physical groups."""

    type: ElementType
    numbers: Ints
    nodes: Ints
    groups: list[int]
    repeated: bool = False
    """Whether they only add a group to elements that came before."""


def _type(code: int, cursor: Cursor, ahead: int = 0) -> ElementType:
    if code not in TYPES:
        raise cursor.error(f"has the unknown element type {code}", ahead)
    return TYPES[code]


def _count(cursor: Cursor, kind: str) -> int:
    return int(cursor.take(1, kind)[0])


def nodes_2(cursor: Cursor, count: int) -> tuple[Ints, Floats]:
    if isinstance(cursor, BinaryCursor):
        rows = cursor.records(count, [("number", "i4"), ("place", "f8", 3)])
        return rows["number"].astype(np.int64), rows["place"].astype(float)
    table = cursor.take(4 * count, "f8").reshape(-1, 4)
    broken = table[:, 0] != np.rint(table[:, 0])
    if broken.any():
        raise cursor.error("has a broken line", 4 * (int(broken.argmax()) - count))
    return table[:, 0].astype(np.int64), table[:, 1:]


def parametric_nodes_2(cursor: Cursor, count: int) -> tuple[Ints, Floats]:
    numbers, places = [], []
    for _ in range(count):
        numbers.append(_count(cursor, "i4"))
        places.append(cursor.take(3, "f8"))
        dimension = int(cursor.take(2, "i4")[0])
        cursor.take(dimension % 3, "f8")
    return np.array(numbers, dtype=np.int64), np.reshape(places, (-1, 3))


def elements_2(cursor: Cursor, count: int) -> Iterator[ElementBlock]:
    values = cursor.rest("i4")
    if isinstance(cursor, BinaryCursor):
        values = values.astype(np.int32)  # a memoryview reads only aligned, native numbers
    scan = _binary_records if isinstance(cursor, BinaryCursor) else _text_records
    records, length = scan(cursor, values.data, count)
    cursor.take(length, "i4")
    codes, numbers, groups, starts = np.array(records, dtype=np.int64).reshape(-1, 4).T
    for code in np.unique(codes).tolist():
        chosen = codes == code
        nodes = windows(values, starts[chosen], TYPES[code].node_count)
        yield from _by_group(TYPES[code], numbers[chosen], nodes, groups[chosen])


def _text_records(cursor: Cursor, values: memoryview, count: int) -> tuple["array[int]", int]:
    """Each element's type, number, physical group and first node's place; and the end."""
    records, place = array("q"), 0
    for _ in range(count):
        if place + 4 > len(values):
            raise cursor.error("has fewer elements than its count promises", place)
        number, code, tags, group = values[place : place + 4]
        size = _type(code, cursor, place).node_count
        if not 0 <= tags < len(values):
            raise cursor.error(f"has an element with {tags} tags", place)
        records.extend((code, number, group if tags else 0, place + 3 + tags))
        place += 3 + tags + size
    return records, place


def _binary_records(cursor: Cursor, values: memoryview, count: int) -> tuple["array[int]", int]:
    records, place = array("q"), 0
    while len(records) < 4 * count:
        code, length, tags = values[place : place + 3] if place + 3 < len(values) else (1, 0, 0)
        width = 1 + tags + _type(code, cursor).node_count
        first, place = place + 3, place + 3 + length * width
        if length < 1 or tags < 0 or place > len(values):
            raise cursor.error("is cut short: it has fewer elements than its count promises")
        for start in range(first, place, width):
            group = values[start + 1] if tags else 0
            records.extend((code, values[start], group, start + 1 + tags))
    return records, place


def _by_group(
    kind: ElementType, numbers: Ints, nodes: Ints, groups: Ints
) -> Iterator[ElementBlock]:
    """Version 2 writes an element once for each of its groups, each time with a new number."""
    tags = np.unique(groups).tolist()
    original = np.ones(len(groups), dtype=bool)
    if len(tags) > 1:
        _, firsts, copies = np.unique(row_numbers(nodes), return_index=True, return_inverse=True)
        original = groups == groups[firsts[copies]]
    yield ElementBlock(kind, numbers[original], nodes[original], [])
    for tag in tags if kind.dimension < 3 else ():
        if tag:
            yield ElementBlock(
                kind, numbers[groups == tag], nodes[groups == tag], [tag], repeated=True
            )


def entities_4(cursor: Cursor, size: str, partitioned: bool) -> Physicals:
    if partitioned:
        cursor.take(1, size)
        cursor.take(2 * _count(cursor, size), "i4")
    physicals: Physicals = {}
    for dimension, count in enumerate(cursor.take(4, size).tolist()):
        for _ in range(count):
            tag, parent_dimension = _count(cursor, "i4"), dimension
            if partitioned:
                parent_dimension = int(cursor.take(2, "i4")[0])
                cursor.take(_count(cursor, size), "i4")
            cursor.take(6 if dimension else 3, "f8")
            groups = np.abs(cursor.take(_count(cursor, size), "i4")).tolist()
            # A cut between partitions inherits the groups of the region that it runs through.
            physicals[dimension, tag] = groups if parent_dimension == dimension else []
            if dimension:
                cursor.take(_count(cursor, size), "i4")
    return physicals


def nodes_4(cursor: Cursor, size: str) -> Iterator[tuple[Ints, Floats]]:
    for _ in range(cursor.take(4, size)[0]):
        dimension, _, parametric = cursor.take(3, "i4").tolist()
        count, width = _count(cursor, size), 3 + (abs(dimension) % 4 if parametric else 0)
        numbers = cursor.take(count, size)
        yield numbers, cursor.take(count * width, "f8").reshape(count, width)[:, :3]


def elements_4(cursor: Cursor, size: str, physicals: Physicals) -> Iterator[ElementBlock]:
    for _ in range(cursor.take(4, size)[0]):
        dimension, entity, code = cursor.take(3, "i4").tolist()
        kind, count = _type(code, cursor), _count(cursor, size)
        rows = cursor.take(count * (1 + kind.node_count), size).reshape(count, 1 + kind.node_count)
        yield ElementBlock(
            kind, rows[:, 0].copy(), rows[:, 1:], physicals.get((dimension, entity), [])
        )
