"""From whatever a subject answered to finite arrays of the right shapes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from verify.errors import listed, printable, shortened
from verify.protocol.failures import NotFinite, SubjectFailure, Unsupported
from verify.protocol.keys import Key

if TYPE_CHECKING:
    from verify.arrays import Floats

Shapes = dict[Key, tuple[int, ...]]
"""The shape under each key of a response. All axes of length -1 have one length, above zero."""

ASSEMBLED = "matrix"
"""The key of one matrix for all cells, which may stand for `matrices`."""

_OF_A_RULE = ("points", "weights")
_HIGHEST_CLAIM = 1000
_MOST_POINTS = 200_000
"""Of a rule."""
_POINTS_PER_NODE = 8
"""Of stresses, as in hexahedra. 200 bytes a number leave room for the more of tetrahedra."""


class Entries(dict[str, Any]):
    """An assembled matrix: its `size`, and the `rows`, `columns` and `values` that are not 0."""


def most_bytes(shapes: Shapes) -> int:
    """A size that no honest response reaches, however it is indented and whatever it adds."""
    nodes = max((shape[0] for key, shape in shapes.items() if key.axes[:1] == "N"), default=0)
    free = _POINTS_PER_NODE * nodes or 1
    sizes = (math.prod(free if length == -1 else length for length in s) for s in shapes.values())
    return 2**25 + 200 * sum(sizes)


def validated(response: object, shapes: Shapes) -> dict[str, Any]:
    """Only the keys of `shapes`. Raises Unsupported or SubjectFailure."""
    names = [key.name for key in shapes if not key.optional]
    if not isinstance(response, Mapping):
        found = "empty (None or null)" if response is None else f"a {type(response).__name__}"
        raise SubjectFailure(f"the response is {found}, not an object with {listed(names)}")
    # A serialised record may carry the key with nothing in it, beside a real answer.
    reason = response.get("unsupported")
    if reason or (reason == "" and not any(name in response for name in [*names, ASSEMBLED])):
        raise Unsupported(printable(shortened(str(reason), 500)) or "no reason given")
    checked: dict[str, Any] = {}
    free_length = -1
    for key, shape in shapes.items():
        name = key.name
        if key.optional and response.get(name) is None:
            continue
        if name == "matrices" and (whole := _assembled(response, shape)) is not None:
            checked[ASSEMBLED] = whole
            continue
        if name not in response:
            raise SubjectFailure(f"the response has no {name!r}; {_contents(response)}")
        for needed in (each for each in key.needs if response.get(each) is None):
            raise SubjectFailure(f"the response has {name!r}, but no {needed!r} to go with it")
        if key.needs and key.words and checked[key.needs[0]] not in key.words:
            continue
        wanted = tuple(free_length if length == -1 else length for length in shape)
        checked[name] = _entry(key, response[name], wanted)
        if shape[:1] == (-1,):
            free_length = len(checked[name])
    return checked


def _entry(key: Key, value: Any, shape: tuple[int, ...]) -> Any:
    if key.holds == "word":
        if not isinstance(value, str) or value not in key.words:
            known = listed(key.words)
            raise SubjectFailure(f"{key.name!r} is {shortened(repr(value))}, not one of {known}")
        return str(value)
    if key.holds == "index" and not shape:
        return _claim(key.name, value)
    array = _shaped(key.name, _numbers(key.name, value), shape)
    if key.holds != "index":
        return array
    if (array != np.clip(np.rint(array), 0, 2**31)).any():
        raise SubjectFailure(f"{key.name!r} must hold whole numbers from 0")
    return array.astype(np.int64)


def _contents(response: Mapping[Any, Any]) -> str:
    entries = [
        repr(shortened(str(key)))
        + (f": {shortened(value, 200)!r}" if isinstance(value, str) else "")
        for key, value in response.items()
    ]
    return f"it has {listed(entries)}" if entries else "it is empty"


def _numbers(key: str, value: Any) -> Floats:
    """Decimal strings count as numbers, since `femverify reference` prints them so."""
    try:
        # As objects, so that one long string does not make every entry as wide.
        array = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
        kinds = set(map(type, array.ravel())) if array.dtype == object else {array.dtype.type}
        if not any(
            issubclass(kind, (bool, np.bool_, complex, np.complexfloating)) for kind in kinds
        ):
            return np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
    except (TypeError, ValueError, OverflowError):
        pass
    raise SubjectFailure(f"{key!r} is not a regular array of real numbers")


def _shaped(key: str, array: Floats, shape: tuple[int, ...]) -> Floats:
    if not array.size:
        raise SubjectFailure(f"{key!r} is empty")
    wanted = shape
    if shape[:1] == (-1,):
        wanted = (max(1, array.size // math.prod(shape[1:])), *shape[1:])
        if key in _OF_A_RULE and wanted[0] > _MOST_POINTS:
            raise SubjectFailure(f"{key!r} has {wanted[0]} rows, and the limit is {_MOST_POINTS}")
    # MATLAB and R drop axes of length one, which loses nothing.
    if array.ndim > max(len(shape), 1) or array.squeeze().shape != tuple(
        n for n in wanted if n != 1
    ):
        expected = str(list(shape)).replace("-1", "q" if key in _OF_A_RULE else "k")
        raise SubjectFailure(f"{key!r} has shape {list(array.shape)}, not {expected}")
    array = array.reshape(wanted)
    if not (finite := np.isfinite(array)).all():
        first = np.argwhere(~np.atleast_1d(finite))[0].tolist()
        raise NotFinite(f"{key!r} has values that are NaN or infinite, the first at {first}")
    return array


def _assembled(response: Mapping[Any, Any], shape: tuple[int, ...]) -> Entries | None:
    """None if the response has each cell's matrix, or should have."""
    key = ASSEMBLED if response.get("matrices") is None else "matrices"
    given: Any = response.get(key)
    places: tuple[Any, ...]
    if isinstance(given, Entries):  # it was validated in the adapter's process
        return given
    if hasattr(given, "tocoo"):
        sparse = given.tocoo()
        size, places, values = sparse.shape, (sparse.row, sparse.col), _numbers(key, sparse.data)
    elif (key == ASSEMBLED and given is not None) or _is_wider(given, shape):
        dense = _numbers(key, given)
        size, places, values = dense.shape, np.atleast_2d(dense).nonzero(), dense[dense != 0]
    else:
        return None
    if len(size) != 2 or size[0] != size[1]:
        raise SubjectFailure(f"{key!r} has shape {list(size)}, and an assembled matrix is square")
    if not np.isfinite(values).all():
        first = [int(each[np.argmin(np.isfinite(values))]) for each in places]
        raise NotFinite(f"{key!r} has values that are NaN or infinite, the first at {first}")
    rows, columns = (each[values != 0] for each in places)
    return Entries(size=int(size[0]), rows=rows, columns=columns, values=values[values != 0])


def _is_wider(given: Any, shape: tuple[int, ...]) -> bool:
    """Whether it is one square table of numbers that is larger than a cell's."""
    try:
        row = np.asarray(given)[0] if isinstance(given, np.ndarray) else given[0]
        return shape[-1] < len(given) == len(row) and np.ndim(row[0]) == 0
    except (TypeError, ValueError, LookupError):
        return False


def _claim(key: str, value: Any) -> int:
    try:
        degree = float(value)
    except (TypeError, ValueError, OverflowError):
        degree = math.nan
    if isinstance(value, bool) or not (degree.is_integer() and 0 <= degree <= _HIGHEST_CLAIM):
        raise SubjectFailure(
            f"{key!r} is {shortened(repr(value))}, not a whole number from 0 to {_HIGHEST_CLAIM}"
        )
    return int(degree)
