"""Which column is the size of the mesh, and how it gives h.

The bounds on values and slopes are choices, between asking the user needlessly and a wrong guess.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NoReturn

import numpy as np

from verify.analysis.orders import fitted_rate
from verify.arrays import Floats
from verify.errors import InputError, listed, unknown_name
from verify.readers.tables.columns import Column, find_column
from verify.readers.tables.numbers import number
from verify.readers.tables.vocabulary import (
    SIZE_WORDS,
    is_count,
    is_index,
    is_label,
    is_step,
    size_word,
)

KINDS = ("h", "divisions", "cells", "dofs", "levels")
_TOTALS = ("cells", "dofs")
_FEW = 100
"""No first mesh has more divisions than this, and no finest mesh has fewer cells."""
_LEAST_RATIO = 1.09
"""Of two sizes. Meshes are refined by a tenth or more, and results settle to less."""


@dataclass(frozen=True)
class Size:
    column: Column
    kind: str
    h: Floats
    dimension: int
    """The power of 1/h to which a count is proportional."""
    guessed: bool

    @property
    def description(self) -> str:
        if self.kind == "h":
            return f"The size is {self.column.name}, read as a length."
        if not self.column.position:
            return "h halves from each row to the next."
        if self.kind == "levels":
            return f"h = 2^−{self.column.name}."
        if self.kind == "divisions":
            return f"h = 1/{self.column.name}, read as divisions along one direction."
        return f"h = {self.column.name}^(−1/{self.dimension})."


def holds_counts(column: Column) -> bool:
    """A count is whole, unless it is 1/h or its header gives a multiple, as `cells (M)` does."""
    scaled = any(sign in column.header for sign in "([/^")
    return is_count(column.header) and (column.whole or scaled)


def could_be_size(column: Column) -> bool:
    """Whether the values could be those of a size. A vague header needs the more proof."""
    values = np.unique(column.values[column.values > 0])
    if len(values) < 2 or not np.isfinite(values[-1]):
        return False
    if is_step(column.header) or (is_count(column.header) and not column.whole):
        # Sizes lie further apart the larger they are, whereas results crowd at their limit.
        gaps = np.diff(values)
        spread = (gaps[1:] > gaps[:-1] / 2).all()
        return bool(spread and (values[1:] / _LEAST_RATIO > values[:-1]).all())
    return bool(values[-1] / _LEAST_RATIO ** min(len(values) - 1, 2) > values[0])


def find_size(
    columns: Sequence[Column], named: str | int | None, kind: str | None, dim: int | None
) -> Size:
    if dim not in (None, 1, 2, 3):
        raise InputError(f"--dim must be 1, 2 or 3, not {dim}")
    if kind is not None and kind not in KINDS:
        raise unknown_name("kind of size", kind, KINDS)
    column = _likeliest(columns, kind) if named is None else find_column(columns, named)
    values = column.checked("size", kind == "levels" or column.values > 0, "is not positive")
    if (divisions := _grid_divisions(column)) is not None:
        return Size(column, "divisions", 1 / divisions, 1, guessed=False)
    stated = kind or _stated_kind(column)
    kind = stated or _guessed_kind(column, columns, dim)
    if kind in _TOTALS and dim is None:
        raise InputError(
            f"{column.name!r} counts {kind}, so h depends on the dimension: give --dim 1, 2 or 3 "
            "(or --size-is divisions, if it counts along one direction)"
        )
    dimension = dim if dim and kind in _TOTALS else 1
    with np.errstate(all="ignore"):
        h = {"h": values, "levels": 0.5**values}.get(kind, values ** (-1 / dimension))
    column.checked("size", (h > 1e-100) & (h < 1e100), "is out of range")
    return Size(column, kind, h, dimension, guessed=not stated)


def _likeliest(columns: Sequence[Column], kind: str | None) -> Column:
    words = {column: word for column in columns if (word := size_meant(column))}
    if kind == "levels":
        indices = [column for column in columns if is_index(column.header) and column.numeric]
        counted = [column for column in columns[:1] if column.counts_rows]
        named = [c for c in words if c.whole and words[c] not in (*_TOTALS, "divisions")]
        bare = [column for column in columns[:1] if column.integers and not column.header]
        return next(iter(indices or named or counted or bare), None) or _row_levels(columns[0])
    first = columns[0]
    if not words and not first.header and first.numeric and (kind or not first.counts_rows):
        words = {first: "mesh"}
    if not words or len(columns) < 2:
        raise _ask_for_size("no header names the size of the mesh", columns)

    def preference(column: Column) -> tuple[bool, bool, bool, bool, int]:
        word = words[column]
        unsure = word in ("length or count", "mesh")
        rank = 1 if unsure and (not column.whole or _is_grid(column)) else SIZE_WORDS.index(word)
        fractional = is_count(column.header) and not holds_counts(column)
        return not column.numeric, not could_be_size(column), fractional, word != kind, rank

    best, *others = sorted(words, key=preference)
    for other in others:
        twin = preference(other) == preference(best) and other.header == best.header
        if twin and other.cells != best.cells:
            ask_between(best, other, "have the same header")
    if (best.values > 0).all() and not best.constant and not could_be_size(best):
        raise _ask_for_size(f"the values of {best.name!r} do not change as a size does", columns)
    return best


def _row_levels(first: Column) -> Column:
    """For a table with no size. The count starts again with each part of several rows."""
    parts = [row.part for row in first.sheet.rows]
    runs = [len(list(run)) for _, run in groupby(parts)]
    captioned = any(isinstance(part, str) and part for part in parts[1:]) and max(runs) > 1
    lengths = runs if captioned or min(runs) > 1 else [len(parts)]
    levels = np.concatenate([np.arange(length, dtype=float) for length in lengths])
    return Column(first.sheet, 0, "", "level", [f"{each:g}" for each in levels], levels, None)


def _ask_for_size(reason: str, columns: Sequence[Column]) -> InputError:
    return InputError(
        f"{reason}. Choose among {listed([column.name for column in columns], 20)} with --size "
        f"COLUMN, and say what it holds with --size-is {'|'.join(KINDS)}. If there is none and "
        "h halves from row to row, give --size-is levels alone"
    )


def ask_between(first: Column, second: Column, reason: str) -> NoReturn:
    raise InputError(
        f"{first.name!r} and {second.name!r} {reason}; choose the size with --size COLUMN, "
        "and what goes with it with --column COLUMN"
    )


def size_meant(column: Column) -> str | None:
    """Which of SIZE_WORDS the column is, by its header and by the form of its cells."""
    word = size_word(column.header)
    if word is None:
        return "mesh" if _is_grid(column) else None
    vague = is_label(column.header) or word in ("mesh", "length or count")
    numbering = column.counts_rows and (word == "mesh" or column.values.min() == 0)
    return None if numbering or (vague and not column.numeric) else word


def _slope(first: Column, second: Column) -> float:
    """Of the second's logarithm over the first's; -1 where that cannot be told."""
    with np.errstate(all="ignore"):
        slope = fitted_rate(first.values, second.values).rate
    few = len(set(first.cells)) < 2 or len(set(second.cells)) < len(second.cells)
    return slope if np.isfinite(slope) and not few else -1


def _is_grid(column: Column) -> bool:
    return _grid_divisions(column) is not None


def _grid_divisions(column: Column) -> Floats | None:
    """From 8x8 or 8^2. A factor that never changes, as in 2x8x8, is not a direction."""
    grids = [found.factors if (found := number(cell)) else () for cell in column.cells]
    if len(set(map(len, grids))) != 1 or not grids[0]:
        return None
    factors = np.array(grids, dtype=float)
    refined = factors[:, np.ptp(factors, axis=0) > 0]
    return refined.prod(axis=1) ** (1 / refined.shape[1]) if refined.size else None


def _stated_kind(column: Column) -> str | None:
    word = size_word(column.header)
    return "h" if word == "time step" else word if word in KINDS else None


def _guessed_kind(column: Column, columns: Sequence[Column], dim: int | None) -> str:
    """For a header that leaves it open, where the numbers leave one likely reading."""
    word, values = size_word(column.header), np.array(sorted(set(column.values.tolist())))
    if word != "count" and not column.whole:
        return "h"
    with np.errstate(all="ignore"):
        unnamed = len(columns) > 2 and not columns[1].header
        if unnamed and np.allclose(columns[1].values * column.values, 1, rtol=1e-3):
            return "divisions"
    if word == "length or count" and values.max() < _FEW and dim is None:
        return "h"
    if word == "count" or values.min() > _FEW or (not column.header and values.min() > 1):
        like_divisions = values.min() <= _FEW and (values[1:] / 2.5 < values[:-1]).all()
        totals = [other for other in columns if size_word(other.header) in _TOTALS]
        if any(_slope(column, other) > 1.5 for other in totals):
            return "divisions"
        if dim == 1 or (dim and not like_divisions):
            return "cells"
        if like_divisions and dim is None and word == "count":
            return "divisions"
    raise unclear_kind(column)


def unclear_kind(column: Column) -> InputError:
    return InputError(
        f"it is not clear what {column.name!r} holds. Say --size-is h for a length, --size-is "
        "divisions for a count along one direction, --size-is cells or dofs with --dim D for a "
        "count over the whole mesh, or --size-is levels if h halves at each"
    )
