"""HDF5 files, in which MED, XDMF and newer Exodus files keep their arrays."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verify.arrays import Ints
from verify.errors import InputError
from verify.readers.meshes.limits import require_numbers

SIGNATURE = b"\x89HDF\r\n\x1a\n"


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "keeps its arrays in HDF5, as MED, Exodus and XDMF files do. Reading them needs h5py: "
            'pip install "femverify[hdf5]"'
        ) from None
    with refusing_damage(), h5py.File(path, "r", locking=False) as file:
        yield file


@contextmanager
def refusing_damage() -> Iterator[None]:
    """h5py and scipy report a broken or incomplete file by any of these."""
    try:
        yield
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"is damaged, cut short or incomplete: {error}") from None


def values(dataset: Any) -> NDArray[Any]:
    """A small file may declare a vast array, compressed or never written."""
    if not hasattr(dataset, "shape"):
        raise InputError("has a group in place of an array")
    count = max(math.prod(dataset.shape), math.prod(getattr(dataset, "chunks", None) or ()))
    require_numbers(count * -(-dataset.dtype.itemsize // 8))
    return np.asarray(dataset[()])


def whole_values(dataset: Any) -> Ints:
    found = values(dataset)
    if found.dtype.kind == "f" and (found != np.rint(found)).any():
        raise InputError("has a fraction in place of a whole number")
    return found.astype(np.int64)


def text_of(stored: Any) -> str:
    """A name that is stored as text, as bytes or as an array of characters."""
    if isinstance(stored, str):
        return stored.strip()
    data = stored if isinstance(stored, bytes) else np.asarray(stored).tobytes()
    return data.partition(b"\0")[0].decode(errors="replace").strip()
