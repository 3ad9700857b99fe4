"""Polynomials in several variables with rational coefficients."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from verify.exact.numbers import Array

Powers: TypeAlias = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Polynomial:
    dimension: int
    terms: Mapping[Powers, Fraction]

    @classmethod
    def of(cls, dimension: int, terms: Iterable[tuple[Powers, Fraction]]) -> "Polynomial":
        sums: dict[Powers, Fraction] = {}
        for powers, factor in terms:
            sums[powers] = sums[powers] + factor if powers in sums else factor
        return cls(dimension, {powers: factor for powers, factor in sums.items() if factor})

    def __add__(self, other: "Operand") -> "Polynomial":
        return self.of(self.dimension, [*self.terms.items(), *self._lifted(other).terms.items()])

    def __mul__(self, other: "Operand") -> "Polynomial":
        products = (
            (tuple(map(operator.add, powers, more)), factor * scale)
            for more, scale in self._lifted(other).terms.items()
            for powers, factor in self.terms.items()
        )
        return self.of(self.dimension, products)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: "Operand") -> "Polynomial":
        return self + other * -1

    def __rsub__(self, other: "Operand") -> "Polynomial":
        return self * -1 + other

    def derivative(self, axis: int) -> "Polynomial":
        lowered = (
            ((*powers[:axis], powers[axis] - 1, *powers[axis + 1 :]), factor * powers[axis])
            for powers, factor in self.terms.items()
        )
        return self.of(self.dimension, lowered)

    def _lifted(self, other: "Operand") -> "Polynomial":
        if isinstance(other, Polynomial):
            return other
        return Polynomial(self.dimension, {(0,) * self.dimension: Fraction(other)})


Operand: TypeAlias = Polynomial | Fraction | int


def variables(dimension: int) -> list[Polynomial]:
    units = [tuple(int(i == axis) for i in range(dimension)) for axis in range(dimension)]
    return [Polynomial(dimension, {powers: Fraction(1)}) for powers in units]


def lagrange(
    variable: Polynomial, one_at: Fraction | int, zero_at: Iterable[Fraction | int]
) -> Polynomial:
    """The product of linear factors that is 1 at one value and 0 at the others."""
    product = variable * 0 + 1
    for root in zero_at:
        if root != one_at:
            product *= (variable - root) * Fraction(1, one_at - root)
    return product


def mean(polynomial: Polynomial) -> Fraction:
    """The integral over [0, 1] of a polynomial in one variable."""
    return sum((factor / (power + 1) for (power,), factor in polynomial.terms.items()), Fraction())


def determinant(rows: Sequence[Sequence[Any]]) -> Any:
    """By Laplace's expansion, so that the entries may be polynomials or arrays."""
    if len(rows) < 2:
        return rows[0][0] if rows else 1
    terms = [entry * cofactor(rows, 0, column) for column, entry in enumerate(rows[0])]
    return sum(terms[1:], terms[0])


def cofactor(rows: Sequence[Sequence[Any]], row: int, column: int) -> Any:
    rest = [[*each[:column], *each[column + 1 :]] for i, each in enumerate(rows) if i != row]
    return determinant(rest) * -1 if (row + column) % 2 else determinant(rest)


def coefficients(polynomials: list[Polynomial]) -> tuple[Array, Array]:
    """The powers [m, d] of the monomials that occur, and each polynomial's factors [n, m]."""
    powers = sorted({each for polynomial in polynomials for each in polynomial.terms})
    powers = powers or [(0,) * polynomials[0].dimension]
    factors = [[each.terms.get(power, 0) for power in powers] for each in polynomials]
    return np.array(powers), np.array(factors, dtype=object)
