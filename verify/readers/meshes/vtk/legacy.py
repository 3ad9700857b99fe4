"""Legacy .vtk files, of versions 2 to 5.1."""

import re
from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verify.arrays import Ints
from verify.errors import InputError, located
from verify.readers.meshes.contents import Contents
from verify.readers.meshes.cursors import BinaryCursor, Cursor, TextCursor, quoted
from verify.readers.meshes.vtk.cells import contents, is_before, with_degrees

_HEADER = re.compile(rb"(?i)\n\s*(ascii|binary)\s+dataset\s+(\w+)")
_NEXT_KEYWORD = re.compile(rb"\n[ \t]*(?!nan|inf|NaN|Inf)[A-Za-z#]")
_KINDS = {
    b"float": "f4", b"double": "f8", b"int": "i4", b"long": "i8", b"vtkidtype": "i4",
    b"vtktypeint32": "i4", b"vtktypeint64": "i8", b"vtktypefloat32": "f4", b"vtktypefloat64": "f8",
    b"unsigned_int": "u4", b"unsigned_long": "u8", b"vtktypeuint32": "u4", b"vtktypeuint64": "u8",
    b"short": "i2", b"unsigned_short": "u2", b"char": "i1", b"unsigned_char": "u1",
}  # fmt: skip
_COUNT, _KIND = rb"\s+(\d{1,12})", rb"\s+(\w+)"
# A field's array may have any name, but is followed by two counts and a type.
_GEOMETRY = re.compile(
    rb"(?i)(?<!\w)(points|cells|cell_types|point_data|cell_data)"
    rb"(?=\s+\d)(?![ \t]+\d+[ \t]+\d+[ \t]+(?!offsets|cell|point)[a-z])"
)
_DEGREES = re.compile(rb"\n(?:HigherOrderDegrees 3 \d+|HIGHERORDERDEGREES \S+) (\w+)[ \r]*\n")


class _Sections:
    def __init__(self, data: bytes, offset: int, binary: bool) -> None:
        self._data, self._offset, self._binary = data, offset, binary

    def open(self, keyword: str, *arguments: bytes) -> tuple[bytes, ...]:
        """Move past the next such heading, and return its arguments."""
        pattern = rb"(?i)" + keyword.encode() + b"".join(arguments) + rb"[ \t\r]*\n?"
        heading = re.compile(pattern).search(self._data, self._offset)
        if not heading:
            raise InputError(f"has no {keyword} section; it may be cut short")
        self._offset = heading.end()
        return heading.groups()

    def next_geometry(self) -> str | None:
        """Move up to the next section of the grid itself. Their order is free."""
        heading = _GEOMETRY.search(self._data, self._offset)
        if not heading or heading[1].upper().endswith(b"_DATA"):
            return None
        self._offset = heading.start()
        return heading[1].decode().upper()

    def degrees(self, count: int) -> NDArray[Any] | None:
        if not (heading := _DEGREES.search(self._data, self._offset - 1)):
            return None
        self._offset = heading.end()
        return self.take("HigherOrderDegrees", 3 * count, heading[1], whole=False)

    def follows(self, keyword: bytes) -> bool:
        return self._data[self._offset : self._offset + 80].lstrip().upper().startswith(keyword)

    def take(self, keyword: str, count: int, name: bytes, whole: bool = True) -> NDArray[Any]:
        with located(keyword):
            kind = _KINDS.get(name.lower())
            if kind is None or (whole and kind.startswith("f")):
                raise InputError(f"cannot be of the type {quoted(name)}")
            cursor = self._cursor(whole)
            values = cursor.take(count, kind)
            self._offset = cursor.finish()
        return values

    def _cursor(self, whole: bool) -> Cursor:
        if self._binary:
            return BinaryCursor(self._data, self._offset, ">")
        following = _NEXT_KEYWORD.search(self._data, self._offset - 1)
        end = following.start() if following else len(self._data)
        return TextCursor(self._data, self._offset, end, whole)


def read_legacy(data: bytes) -> Contents:
    header = _HEADER.search(data, 0, 2048)
    if not header:
        raise InputError("needs ASCII or BINARY, and then DATASET, after its title")
    if header[2].upper() != b"UNSTRUCTURED_GRID":
        raise InputError(f"holds a {quoted(header[2])} data set; only UNSTRUCTURED_GRID is read")
    file = _Sections(data, header.end(), header[1].lower() == b"binary")
    found: dict[str, tuple[NDArray[Any], ...]] = {}
    while keyword := file.next_geometry():
        if keyword in found:
            raise InputError(f"has more than one {keyword} section")
        found[keyword] = _READERS[keyword](file)
    for keyword in _READERS:
        if keyword not in found:
            raise InputError(f"has no {keyword} section; it may be cut short")
    (nodes,), (codes,) = found["POINTS"], found["CELL_TYPES"]
    if np.isin(codes, (70, 72, 73)).any() and (degrees := file.degrees(len(codes))) is not None:
        codes = with_degrees(codes, degrees)
    version = data[: header.start()].lstrip().partition(b"\n")[0].decode(errors="replace")
    return contents("VTK", nodes, codes, *found["CELLS"], older=is_before(version, (5, 1)))


def _points(file: _Sections) -> tuple[NDArray[Any], ...]:
    count, kind = file.open("POINTS", _COUNT, _KIND)
    return (file.take("POINTS", 3 * int(count), kind, whole=False).reshape(-1, 3).astype(float),)


def _cells(file: _Sections) -> tuple[NDArray[Any], ...]:
    """The start and the size of each cell, and all their nodes."""
    count, length = map(int, file.open("CELLS", _COUNT, _COUNT))
    if not file.follows(b"OFFSETS"):
        used = file.take("CELLS", length, b"int")
        starts = _starts(used, count)
        return starts, used[starts - 1], used
    offsets = file.take("OFFSETS", count, file.open("OFFSETS", _KIND)[0])
    used = file.take("CONNECTIVITY", length, file.open("CONNECTIVITY", _KIND)[0])
    if count and (offsets[0], offsets[-1]) != (0, length):
        raise InputError(f"OFFSETS: must run from 0 to {length}, the length of CONNECTIVITY")
    return offsets[:-1], np.diff(offsets), used


def _types(file: _Sections) -> tuple[NDArray[Any], ...]:
    return (file.take("CELL_TYPES", int(file.open("CELL_TYPES", _COUNT)[0]), b"int"),)


_READERS = {"POINTS": _points, "CELLS": _cells, "CELL_TYPES": _types}


def _starts(used: Ints, count: int) -> Ints:
    """Before version 5, each cell's nodes follow their count."""
    values, starts, place = used.data, array("q"), 0
    while place < len(values) and values[place] >= 0:
        starts.append(place + 1)
        place += values[place] + 1
    if place != len(values) or len(starts) != count:
        raise InputError(f"CELLS: its numbers do not make up {count} cells")
    return np.array(starts, dtype=np.int64)
