"""Array types, and the one layout that every module uses.

Axes always come in this order: `e` cell, `q` point, `n` node of a cell, `c` component of the
field, `d` direction. `N` counts a mesh's nodes, `f` facets and `s` Voigt strains. Unknowns are
ordered by node, then component. 1D is not special: its `d` axis has length one.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

Field: TypeAlias = Callable[[Floats], Floats]
"""From positions [..., d] to values [...] or [..., c]."""

EPSILON = float(np.finfo(np.float64).eps)


class ExactField(NamedTuple):
    values: Field
    """[..., c]"""
    gradient: Field
    """[..., c, d]"""


def row_numbers(rows: Ints) -> Ints:
    """Numbers from 0 that are equal where the rows [r, k] are; faster than `np.unique`."""
    order = np.lexsort(rows.T[::-1])
    numbers = np.zeros(len(rows), dtype=np.int64)
    numbers[order[1:]] = np.cumsum(np.diff(rows[order], axis=0).any(axis=1))
    return numbers


def places_among(rows: NDArray[np.number], among: NDArray[np.number]) -> Ints:
    """Where each row [r, k] stands among a few others, of which it must be one."""
    return np.asarray((rows[:, None] == among).all(axis=-1).argmax(axis=1))
