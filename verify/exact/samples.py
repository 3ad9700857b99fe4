"""Points at which polynomials are evaluated, and over which moments are summed.

A simplex is the image of the unit box under t = (u, uv, uvw). That turns monomials into monomials,
so that boxes and simplices alike are summed one direction at a time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import TypeAlias

import numpy as np

from verify.exact.numbers import Array, decimals
from verify.exact.polynomials import Polynomial, coefficients
from verify.exact.rules import Line

_POINTS_AT_ONCE = 20_000


def box_powers(powers: Array, collapsed: int) -> Array:
    """Powers [..., d] of unit coordinates as powers of the box's, of which so many collapse."""
    own, rest = np.split(powers, [collapsed], axis=-1)
    return np.concatenate([np.cumsum(own[..., ::-1], axis=-1)[..., ::-1], rest], axis=-1)


def dense(polynomial: Polynomial, collapsed: int) -> Array:
    """The coefficients, indexed by the powers of the box's coordinates."""
    powers, (factors,) = coefficients([polynomial])
    powers = box_powers(powers, collapsed)
    table = np.zeros(powers.max(axis=0) + 1, dtype=object)
    table[tuple(powers.T)] = factors
    return table


def transformed(table: Array, matrices: Sequence[Array]) -> Array:
    """Multiply each axis of the table by its matrix [old, new]."""
    for matrix in matrices:
        table = np.tensordot(table, matrix, (0, 0))
    return table


def _powers(points: Array, count: int) -> Array:
    """[q, power]"""
    return np.cumprod(np.column_stack([points * 0 + 1, *[points] * (count - 1)]), axis=1)


@dataclass(frozen=True)
class Grid:
    """A product of rules on lines."""

    lines: Sequence[Line]
    collapsed: int
    """How many of the first coordinates belong to a triangle or a tetrahedron."""

    def pieces(self) -> Iterator["Grid"]:
        """Slabs small enough to hold in memory."""
        *others, (points, weights) = self.lines
        size = max(1, _POINTS_AT_ONCE // int(np.prod([len(line[0]) for line in others])))
        for start in range(0, len(points), size):
            slab = (points[start : start + size], weights[start : start + size])
            yield replace(self, lines=[*others, slab])

    @property
    def weights(self) -> Array:
        return reduce(np.multiply.outer, [weights for _, weights in self.lines])

    def values(self, polynomial: Polynomial) -> Array:
        table = decimals(dense(polynomial, self.collapsed))
        sizes = zip(self.lines, table.shape, strict=True)
        return transformed(table, [_powers(line[0], size).T for line, size in sizes])

    def moments(self, fields: Sequence[Array], count: int) -> list[Array]:
        """The sums of each field times every monomial with powers below `count`."""
        tables = [_powers(points, count) * weights[:, None] for points, weights in self.lines]
        return [transformed(field, tables) for field in fields]


@dataclass(frozen=True)
class Scatter:
    """Any points [q, d], in unit coordinates."""

    points: Array
    weights: Array
    collapsed = 0

    def pieces(self) -> Iterator["Scatter"]:
        size = _POINTS_AT_ONCE // 100
        for start in range(0, len(self.points), size):
            yield Scatter(self.points[start : start + size], self.weights[start : start + size])

    def values(self, polynomial: Polynomial) -> Array:
        table = decimals(dense(polynomial, 0))
        return np.tensordot(self._monomials(table.shape), table, table.ndim)

    def moments(self, fields: Sequence[Array], count: int) -> list[Array]:
        table = self._monomials([count] * self.points.shape[1])
        return [np.tensordot(field * self.weights, table, 1) for field in fields]

    def _monomials(self, counts: Sequence[int]) -> Array:
        tables = [_powers(*pair) for pair in zip(self.points.T, counts, strict=True)]
        return np.array([reduce(np.multiply.outer, rows) for rows in zip(*tables, strict=True)])


Samples: TypeAlias = Grid | Scatter
