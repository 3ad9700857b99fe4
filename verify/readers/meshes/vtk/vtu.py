"""VTU files: inline or appended, raw or base64, plain or compressed, in any number of pieces."""

import binascii
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from verify.arrays import Ints
from verify.errors import InputError, located
from verify.readers.meshes.contents import Contents
from verify.readers.meshes.cursors import BinaryCursor, quoted, text_numbers
from verify.readers.meshes.limits import MOST_BYTES, require_few, require_numbers
from verify.readers.meshes.vtk.cells import contents, is_before, with_degrees
from verify.readers.text import decode

_APPENDED = re.compile(rb"<AppendedData([^>]*)>\s*_")
_KIND = re.compile(r"U?Int(8|16|32|64)|Float(32|64)")
_UNPACKERS: dict[str, Callable[[], Any]] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lambda: lzma.LZMADecompressor(
        memlimit=2**28
    ),  # its presets need 65 MiB
}


@dataclass(frozen=True)
class _VtuFile:
    root: ElementTree.Element
    appended: bytes
    raw: bool

    def array(self, piece: ElementTree.Element, path: str, name: str, most: int) -> NDArray[Any]:
        """`most` is how many numbers the counts of the piece allow."""
        with located(name):
            tags = piece.findall(path)
            if len(tags) != 1:
                raise InputError("is given more than once" if tags else "is missing")
            tag = tags[0]
            kind, form = tag.get("type", ""), tag.get("format", "ascii")
            if not _KIND.fullmatch(kind):
                raise InputError(f"cannot be of the type {quoted(kind)}")
            text = " ".join([tag.text or "", *(child.tail or "" for child in tag)]).encode()
            if form == "ascii":
                return text_numbers(text, 0, len(text), whole="Int" in kind)
            stored = self._appended(tag) if form == "appended" else _from_base64(text)
            width = np.dtype(kind.lower()).itemsize
            data = self._unpacked(stored, width, most)
            return self._cursor(data).take(len(data) // width, kind.lower())

    def wholes(self, piece: ElementTree.Element, name: str, most: int) -> Ints:
        values = self.array(piece, f"Cells/DataArray[@Name='{name}']", name, most)
        if values.dtype.kind == "f" and (values != np.rint(values)).any():
            raise InputError(f"{name}: has numbers that are not whole")
        return values.astype(np.int64, copy=False)

    def _cursor(self, data: bytes) -> BinaryCursor:
        return BinaryCursor(data, 0, ">" if self.root.get("byte_order") == "BigEndian" else "<")

    def _appended(self, tag: ElementTree.Element) -> bytes:
        start = _count(tag, "offset")
        offsets = (_count(each, "offset") for each in self.root.iterfind(".//*[@offset]"))
        stored = self.appended[start : min((at for at in offsets if at > start), default=None)]
        return stored if self.raw else _from_base64(stored)

    def _unpacked(self, stored: bytes, width: int, most: int) -> bytes:
        cursor = self._cursor(stored)
        size = "u8" if self.root.get("header_type") == "UInt64" else "u4"
        compressor, first = self.root.get("compressor"), int(cursor.take(1, size)[0])
        if not compressor:
            return cursor.records(first, "u1").tobytes()
        if compressor not in _UNPACKERS:
            raise InputError(f"is packed by {quoted(compressor)}; save it with zlib or LZMA")
        block_size = int(cursor.take(2, size)[0])
        if not 0 <= first * block_size <= MOST_BYTES:
            raise InputError(f"would unpack past the limit of {MOST_BYTES / 2**20:g} MiB")
        least = max(first - 1, 0) * block_size // width  # the last block may be short
        if least > most:
            raise InputError(f"would unpack to more than the {most:,} numbers that its cells need")
        require_numbers(first * block_size // width)
        blocks = []
        for length in cursor.take(first, size).tolist():
            unpacker = _UNPACKERS[compressor]()
            try:
                blocks.append(unpacker.decompress(cursor.records(length, "u1"), block_size + 1))
            except (zlib.error, lzma.LZMAError) as error:
                raise InputError(f"is damaged: {error}") from None
            if not unpacker.eof:
                raise InputError("is damaged: a block is not as long as its header says")
        return b"".join(blocks)


def read_vtu(data: bytes) -> Contents:
    file = _opened(data)
    if (kind := file.root.get("type", "")) != "UnstructuredGrid":
        raise InputError(f"holds a {quoted(kind)} data set; only UnstructuredGrid (.vtu) is read")
    parts: list[tuple[NDArray[Any], ...]] = []
    first_node = first_use = 0
    pieces = file.root.findall("UnstructuredGrid/Piece")
    pieces = [piece for piece in pieces if _count(piece, "NumberOfCells")]
    require_few(sum(_count(piece, "NumberOfCells") for piece in pieces), "cells")
    require_few(sum(_count(piece, "NumberOfPoints") for piece in pieces), "nodes")
    for piece in pieces:
        nodes, count = _nodes(file, piece), _count(piece, "NumberOfCells")
        ends, codes = (file.wholes(piece, name, count) for name in ("offsets", "types"))
        if not len(ends) == len(codes) == _count(piece, "NumberOfCells"):
            raise InputError("its offsets or types are not as many as NumberOfCells says")
        sizes = np.diff(ends, prepend=0)
        used = file.wholes(piece, "connectivity", int(ends[-1]))
        if ends.max() > len(used):  # or a cell would borrow nodes from the next piece
            raise InputError("its offsets lie outside the connectivity")
        require_numbers(first_use + len(used))
        if (fields := piece.find("CellData")) is not None and fields.get("HigherOrderDegrees"):
            name = re.sub("['\"]", "", fields.attrib["HigherOrderDegrees"])
            codes = with_degrees(codes, file.array(fields, f"*[@Name='{name}']", name, 3 * count))
        used = np.where((used >= 0) & (used < len(nodes)), used + first_node, -1)
        parts.append((nodes, codes, first_use + ends - sizes, sizes, used))
        first_node, first_use = first_node + len(nodes), first_use + len(used)
    if not parts:
        raise InputError("has no cells")
    older = is_before(file.root.get("version", ""), (2, 1))
    return contents("VTU", *map(np.concatenate, zip(*parts, strict=True)), older=older)


def _opened(data: bytes) -> _VtuFile:
    appended, raw = b"", False
    # Raw bytes are not XML, so they are cut out first.
    if opening := _APPENDED.search(data):
        end = data.rfind(b"</AppendedData")
        if end < 0:
            raise InputError("is cut short: <AppendedData> does not end")
        appended, raw = data[opening.end() : end], b"raw" in opening[1]
        data = data[: opening.start()] + b"</VTKFile>"
    if b"<!ENTITY" in data:
        raise InputError("defines XML entities, which VTU files do not have")
    try:
        return _VtuFile(ElementTree.fromstring(decode(data).lstrip()), appended, raw)
    except ElementTree.ParseError as error:
        raise InputError(f"is damaged or cut short: {error}") from None


def _nodes(file: _VtuFile, piece: ElementTree.Element) -> NDArray[Any]:
    count, path = _count(piece, "NumberOfPoints"), "Points/DataArray"
    values = file.array(piece, path, "Points", 3 * count)
    stated = piece.findall(path)[0].get("NumberOfComponents", "").strip()
    widths = [width for width in (2, 3) if stated in ("", str(width))]
    if not count or len(values) not in [width * count for width in widths]:
        raise InputError(f"Points: has {len(values)} coordinates for {count} points")
    nodes = np.zeros((count, 3))
    nodes[:, : len(values) // count] = values.reshape(count, -1)
    return nodes


def _count(tag: ElementTree.Element, key: str) -> int:
    text = tag.get(key, "").strip()
    if not re.fullmatch("[0-9]{1,18}", text):
        raise InputError(f"<{tag.tag}> needs a whole number for {key}, not {quoted(text)}")
    return int(text)


def _from_base64(text: bytes) -> bytes:
    """A header may have been encoded apart from its data, which leaves padding in between."""
    try:
        return b"".join(binascii.a2b_base64(part + b"==") for part in text.split(b"="))
    except binascii.Error as error:
        raise InputError(f"is damaged: {error}") from None
