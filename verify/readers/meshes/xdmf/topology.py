"""XDMF's types of cell. Their nodes are in VTK's order, so they are handed on as VTK's."""

import math
import re
from array import array
from xml.etree.ElementTree import Element as Tag

import numpy as np

from verify.arrays import Ints
from verify.errors import InputError
from verify.readers.meshes.cursors import quoted
from verify.readers.meshes.limits import require_few
from verify.readers.meshes.xdmf.document import Document, setting, wholes

# The start of the name and its number; the code in a mixed list, VTK's code, and the node count.
_TYPES = {
    "polyv": (1, 2, 0), "polyl": (2, 4, 0), "polyg": (3, 7, 0), "tri": (4, 5, 3),
    "qua": (5, 9, 4), "tet": (6, 10, 4), "pyr": (7, 14, 5), "wed": (8, 13, 6), "hex": (9, 12, 8),
    "edg3": (34, 21, 3), "qua9": (35, 28, 9), "tri6": (36, 22, 6), "qua8": (37, 23, 8),
    "tet10": (38, 24, 10), "pyr13": (39, 27, 13), "wed15": (40, 26, 15), "wed18": (41, 32, 18),
    "hex20": (48, 25, 20), "hex24": (49, 33, 24), "hex27": (50, 29, 27),
}  # fmt: skip
_BY_CODE = {code: rest for code, *rest in _TYPES.values()}
_POLYLINE, _LINE = 4, 3


def cells(document: Document, topology: Tag) -> tuple[Ints, Ints, Ints, Ints]:
    """VTK's code, the start and the size of each cell, and all their nodes."""
    name = setting(topology, "TopologyType", "Type")
    key = name[: 5 if name.startswith("poly") else 3] + "".join(re.findall(r"_(\d+)$", name))
    if (name != "mixed" and key not in _TYPES) or "Order" in topology.attrib:
        raise InputError(f"has a topology {quoted(name)}, or an Order, that is not read")
    declared = wholes(topology, "NumberOfElements", "Dimensions")
    require_few(declared[0] if declared else 0, "cells")
    items = document.children(topology, "DataItem")
    if len(items) != 1:
        raise InputError("needs one DataItem in its Topology")
    used = document.array(items[0], whole=True)
    if name == "mixed":
        codes, starts, sizes = _mixed(used)
    else:
        _, code, size = _TYPES[key]
        shape = wholes(topology, "NodesPerElement") or wholes(items[0], "Dimensions")[1:]
        size = size or math.prod(shape)
        if not size or len(used) % size or (shape and math.prod(shape) not in (1, size)):
            raise InputError(f"its {len(used):,} numbers do not make up cells of {quoted(name)}")
        starts = np.arange(0, len(used), size)
        codes, sizes = np.full_like(starts, code), np.full_like(starts, size)
    if declared and len(codes) not in (declared[0], math.prod(declared)):
        raise InputError(f"declares {declared[0]:,} cells, but has {len(codes):,}")
    codes = np.where((codes == _POLYLINE) & (sizes == 2), _LINE, codes)
    return codes, starts, sizes, used - sum(wholes(topology, "BaseOffset", "Offset"))


def _mixed(used: Ints) -> Ints:
    """Each cell is its code, its size unless that is fixed, and its nodes."""
    values, found, place = used.data, array("q"), 0
    while place < len(values):
        if values[place] not in _BY_CODE:
            raise InputError(f"has the type {values[place]} in its mixed cells, which is not read")
        code, size = _BY_CODE[values[place]]
        if not size and place + 1 < len(values):
            place += 1
            size = max(values[place], 0)
        found.extend((code, place + 1, size))
        place += 1 + size
    return np.reshape(found, (-1, 3)).T.astype(np.int64)
