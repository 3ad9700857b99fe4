"""Tell a mesh file's format by what it holds, and read it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from verify.errors import InputError
from verify.readers.meshes import hdf5
from verify.readers.meshes.abaqus.model import read_abaqus
from verify.readers.meshes.contents import Contents
from verify.readers.meshes.exodus import read_classic_exodus, read_hdf5_exodus
from verify.readers.meshes.gmsh.sections import read_gmsh
from verify.readers.meshes.limits import MOST_BYTES, require_text
from verify.readers.meshes.med import read_med
from verify.readers.meshes.medit import read_medit
from verify.readers.meshes.nastran.model import read_nastran
from verify.readers.meshes.other_formats import is_ls_dyna, other_format
from verify.readers.meshes.vtk.legacy import read_legacy
from verify.readers.meshes.vtk.vtu import read_vtu
from verify.readers.meshes.xdmf.grids import read_xdmf
from verify.readers.text import decode, read_bytes

_FORMATS = (
    "Gmsh 2.2 and 4.1, VTU, legacy VTK, Nastran bulk data, Abaqus or CalculiX decks, Medit, "
    "Exodus, XDMF and MED"
)
_HEAD = 2**16  # bytes; the first lines nearly always tell
_BINARY = {
    re.compile(rb"CDF[\1\2\5]"): read_classic_exodus,
    re.compile(rb"\x01\0\0\0[\1-\4]\0\0\0|\0\0\0\x01\0\0\0[\1-\4]"): read_medit,
}
_BY_START = {
    re.compile(rb"(?s)\s*(\$Comments.*?\$EndComments\s*)?\$(MeshFormat|NOD\s+\d)"): read_gmsh,
    re.compile(rb"(?i)\s*# *vtk"): read_legacy,
    re.compile(rb"(?i)(\s|#[^\n]*)*+(MeshVersionFormatted|Dimension\s+\d\s+Vertices)"): read_medit,
    re.compile(rb"(?s)\s*(?=<).*?<VTKFile"): read_vtu,
}
_ABAQUS = re.compile(rb"(?im)^[ \t]*\* *(node?|elem\w*|inc\w*|part|head\w*) *(,|\r?$)")
_NASTRAN = re.compile(rb"(?im)^ *(grid\*?[ ,\t]+\d|begin +(bulk|super)|include[ \t]*')")


def read_contents(path: Path) -> Contents:
    """Errors do not name the file: callers do, with `located`."""
    # Sums of absurd coordinates may overflow; the finished nodes are checked.
    with np.errstate(all="ignore"):
        return _read_hdf5(path) if _is_hdf5(path) else _read_whole(path)


def _is_hdf5(path: Path) -> bool:
    """Such a file is read in part, so its size does not matter."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(hdf5.SIGNATURE)) == hdf5.SIGNATURE
    return False


def _read_hdf5(path: Path) -> Contents:
    with hdf5.opened(path) as file:
        if "ENS_MAA" in file:
            return read_med(file)
        if "num_nodes" in file:
            return read_hdf5_exodus(file)
    if name := other_format(b"", path.suffix):
        raise _refusal(name)
    raise InputError("is HDF5, but neither MED nor Exodus. If an XDMF file goes with it, give that")


def _read_whole(path: Path) -> Contents:
    with suppress(OSError):
        require_text(min(path.stat().st_size, MOST_BYTES))
    data = read_bytes(path, MOST_BYTES)
    for mark, read in _BINARY.items():
        if mark.match(data):
            return read(data)
    data = _plain(data)
    for mark, read in _BY_START.items():
        if mark.match(data):
            return read(data)
    if re.match(rb"(?s)\s*(?=<).*?<Xdmf", data):
        return read_xdmf(path, data)
    for end in () if is_ls_dyna(data[:_HEAD]) else (_HEAD, len(data)):
        for mark, read_deck in ((_ABAQUS, read_abaqus), (_NASTRAN, read_nastran)):
            if mark.search(data, 0, end):
                return read_deck(path, decode(data))
    if not data.strip():
        raise InputError("is empty")
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ")):
        raise InputError("is compressed; unpack it first")
    raise _refusal(other_format(data[:_HEAD], path.suffix))


def _refusal(name: str | None) -> InputError:
    cause = f"looks like {name}, which is not read" if name else "is not a mesh in a known format"
    return InputError(f"{cause}. These are read: {_FORMATS}")


def _plain(data: bytes) -> bytes:
    """Text as single bytes with line feeds, however it was saved. Binary data stays as it is."""
    head = data[:4096]
    if 0 in head[:4] or (b"\r" in head and b"\n" not in head):
        try:
            return decode(data).encode()
        except InputError:
            return data
    if 0 not in data:  # pasted from a page, with spaces that do not break
        data = data.replace("\xa0".encode(), b" ")
    return data.removeprefix(codecs.BOM_UTF8)
