"""The XML of an XDMF file: its references, and the arrays that it points to."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from xml.etree import ElementTree
from xml.etree.ElementTree import Element as Tag

import numpy as np
from numpy.typing import NDArray

from verify.errors import InputError, located
from verify.readers.meshes import hdf5
from verify.readers.meshes.cursors import quoted, text_numbers
from verify.readers.meshes.limits import require_numbers
from verify.readers.text import decode

_MOST_DEPTH = 16
_KINDS = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u"}


def setting(tag: Tag, *keys: str, default: str = "") -> str:
    """In small letters. The two versions have different keys for one thing."""
    return next((tag.attrib[key] for key in keys if key in tag.attrib), default).strip().lower()


def wholes(tag: Tag, *keys: str) -> list[int]:
    words = setting(tag, *keys).split()
    if not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
        raise InputError(f"<{tag.tag}> needs whole numbers for {keys[0]}")
    return list(map(int, words))


@dataclass(frozen=True)
class Document:
    folder: Path
    top: Tag
    """The parent of <Xdmf>."""

    @classmethod
    def of(cls, path: Path, data: bytes) -> Self:
        if re.search(rb"<!ENTITY[^>]*&", data):
            raise InputError("defines XML entities in terms of others")
        top = Tag("top")
        try:
            top.append(ElementTree.fromstring(decode(data).lstrip()))
        except ElementTree.ParseError as error:
            raise InputError(f"is damaged or cut short: {error}") from None
        return cls(path.parent, top)

    def children(self, parent: Tag, name: str) -> list[Tag]:
        """Those of one name, with inclusions and references followed."""
        found = []
        for child in parent:
            included = self._included(child) if child.tag.endswith("include") else [child]
            found += [self._referred(each) for each in included if each.tag == name]
        return found

    def _included(self, tag: Tag) -> list[Tag]:
        if not tag.get("href") and re.fullmatch(r"element\((/\d+)+\)", tag.get("xpointer", "")):
            found = [self.top]
            for place in re.findall(r"\d{1,9}", tag.attrib["xpointer"]):
                found = [child for each in found for child in each[int(place) - 1 : int(place)]]
            if found:
                return found
        pointer = re.fullmatch(r"xpointer\((.*)\)", tag.get("xpointer", "").strip())
        if tag.get("href") or not pointer:
            raise InputError(
                f"includes {quoted(tag.get('href') or tag.get('xpointer', ''))}, which is not read"
            )
        path, _, names = pointer[1].partition("/*[self::")
        if not names:
            return self._at(path)
        wanted = re.findall(r"self::(\w+)", "self::" + names)
        return [each for each in self._at(path + "/*") if each.tag in wanted]

    def _referred(self, tag: Tag) -> Tag:
        for _ in range(_MOST_DEPTH):
            if not (path := tag.get("Reference")):
                return tag
            tag = self._at((tag.text or "") if path == "XML" else path)[0]
        raise InputError("has references that go round in a circle")

    def _at(self, path: str) -> list[Tag]:
        # ElementTree counts places among all siblings, and not among those just chosen.
        plain = re.sub(r"(?<=['\"]\])\[1\]", "", path.strip())
        try:
            found = self.top.findall("." + plain)
        except (SyntaxError, KeyError, TypeError):
            found = []
        if not found:
            raise InputError(f"refers to {quoted(path)}, which cannot be found")
        return found

    def array(self, item: Tag, whole: bool = False) -> NDArray[Any]:
        """The numbers of a <DataItem>, in one row."""
        if (kind := setting(item, "ItemType", "Type", default="uniform")) != "uniform":
            raise InputError(f"has a DataItem of the type {quoted(kind)}, which is not read")
        shape, text = wholes(item, "Dimensions"), (item.text or "").strip()
        require_numbers(count := math.prod(shape))
        form = setting(item, "Format", default="xml")
        if form == "xml":
            found = text_numbers(text.encode(), 0, len(text.encode()), whole=False)
        else:
            with located(repr(text)):
                found = self._stored(item, form, text, count)
        if shape and found.size != count:
            raise InputError(f"has {found.size:,} numbers where its Dimensions promise {count:,}")
        return (hdf5.whole_values(found) if whole else found.astype(float)).ravel()

    def _stored(self, item: Tag, form: str, text: str, count: int) -> NDArray[Any]:
        name, _, dataset = text.rpartition(":") if form == "hdf" else (text, "", "")
        if form not in ("hdf", "binary") or setting(item, "Compression") not in ("", "raw"):
            raise InputError("is stored in a way that is not read")
        path = self.folder / name.strip()
        with hdf5.refusing_damage():
            if not path.is_file():
                raise InputError("is not there")
            if form == "hdf":
                with hdf5.opened(path) as file:
                    return hdf5.values(file[dataset.strip()])
            kind = setting(item, "NumberType", "DataType", default="float")
            size = setting(item, "Precision", default="1" if "char" in kind else "4")
            stored = {"big": ">", "little": "<"}.get(setting(item, "Endian"), "=") + _KINDS[kind]
            return np.fromfile(path, stored + size, count, offset=sum(wholes(item, "Seek")))
