"""How a column changes from mesh to mesh, and whether it is one more measure of their size.

The bounds on slopes are choices, between asking the user needlessly and a wrong guess.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from verify.arrays import Floats, Ints
from verify.readers.tables.columns import Column
from verify.readers.tables.sizes import Size, ask_between, could_be_size, holds_counts, size_meant
from verify.readers.tables.vocabulary import (
    is_count,
    is_step,
    size_word,
)


@dataclass(frozen=True)
class Steps:
    """Each step from a mesh to the next finer one of its group, as two rows."""

    size: Size
    coarse: Ints
    fine: Ints

    @classmethod
    def within(cls, groups: Iterable[list[int]], size: Size) -> Self:
        h = size.h
        ordered = (sorted(rows, key=lambda row: -h[row]) for rows in groups)
        pairs = [pair for rows in ordered for pair in pairwise(rows) if h[pair[1]] < h[pair[0]]]
        return cls(size, *np.array(pairs, dtype=np.int64).reshape(-1, 2).T)

    def of(self, values: Floats) -> tuple[Floats, Floats]:
        return values[self.coarse], values[self.fine]

    def slopes(self, values: Floats) -> Floats:
        """The power of 1/h with which the values grow, in each step."""
        with np.errstate(all="ignore"):
            rises = -np.log(np.divide(*self.of(values)))
            return np.asarray(rises / np.log(np.divide(*self.of(self.size.h))))


def follows_size(column: Column, steps: Steps, dim: int | None = None) -> bool:
    """Whether the column is another measure of the same meshes, by its header and its values."""
    word, size, slopes = size_meant(column), steps.size, steps.slopes(column.values)
    slopes = slopes[np.isfinite(slopes)]
    if column.undefined:
        return False
    if not column.header and not word:
        reciprocal = size.kind != "h" and np.allclose(column.values, size.h, rtol=1e-3, atol=0)
        return reciprocal or bool(column.whole and slopes.size and slopes.min() > 0.3)
    if not size_word(column.header) and not word:
        return False
    if not slopes.size or not word:
        return column.counts_rows or bool((column.values > 0).all())
    if not slopes.any():
        return column.whole or not is_count(column.header)
    either = word in ("length or count", "mesh")
    if holds_counts(column) or (either and column.whole and slopes.mean() > 0):
        power = {"divisions": 1, "cells": dim}.get(word) if is_step(size.column.header) else None
        # As an error falls, a count grows too, but not with the power that a spacing gives.
        fits = abs(slopes.mean() / power - 1) < 0.25 if power else slopes.mean() > 0.3
        return bool(fits and slopes.min() >= 0)
    if is_count(column.header):
        return False
    if word != "time step" and (is_step(column.header) or is_step(size.column.header)):
        return bool(np.allclose(slopes, -1, rtol=0, atol=0.05))
    return bool(slopes.mean() < -0.5 and slopes[-1] < -0.25)


def require_agreement(columns: Sequence[Column], steps: Steps, dim: int | None) -> None:
    """Ask if another of the columns could be the size, and tells another story."""
    for other in columns:
        plausible = holds_counts(other) or not is_count(other.header)
        if not (size_meant(other) and could_be_size(other) and plausible and steps.fine.size):
            continue
        # Two lengths fall alike, and a count grows as h^−dim. A time step may fall faster.
        slope = float(steps.slopes(other.values).mean())
        most = min(1.5 * dim, 3.5) if dim and steps.size.kind == "h" else 3.5
        length = slope < 0 and size_meant(other) != "time step" and steps.size.kind == "h"
        if not follows_size(other, steps, dim) or slope > most or (length and abs(slope + 1) > 0.4):
            ask_between(steps.size.column, other, "disagree on which mesh is finer, or by how much")
