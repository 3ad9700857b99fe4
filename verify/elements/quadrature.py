"""Quadrature rules on the parent cells. All are generated; none is a typed table."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legval

from verify.arrays import Floats
from verify.elements.cells import Cell, Pyramid
from verify.elements.symmetric_rules import symmetric_rule
from verify.errors import InputError


@dataclass(frozen=True, eq=False)
class Rule:
    points: Floats
    """[q, d]"""
    weights: Floats
    """[q]"""
    degree: int
    """Exact to this total degree in each factor of the cell; on a pyramid, of its cube."""


@cache
def gauss(count: int) -> Rule:
    _require(count, 1, "Gauss")
    points, weights = leggauss(count)
    return Rule(points[:, None], weights, 2 * count - 1)


@cache
def lobatto(count: int) -> Rule:
    _require(count, 2, "Lobatto")
    inner = _gauss_jacobi(count - 2, 1, 1)[0] if count > 2 else np.empty(0)
    points = np.concatenate([[-1.0], inner, [1.0]])
    points = (points - points[::-1]) / 2
    legendre = legval(points, np.eye(count)[-1])
    return Rule(points[:, None], 2 / (count * (count - 1) * legendre**2), 2 * count - 3)


@cache
def closed_newton_cotes(count: int) -> Rule:
    _require(count, 2, "closed Newton-Cotes")
    return _interpolatory(range(count), count - 1)


@cache
def open_newton_cotes(count: int) -> Rule:
    _require(count, 1, "open Newton-Cotes")
    return _interpolatory(range(1, count + 1), count + 1)


LINE_RULES: dict[str, Callable[[int], Rule]] = {
    "gauss": gauss,
    "lobatto": lobatto,
    "closed-newton-cotes": closed_newton_cotes,
    "open-newton-cotes": open_newton_cotes,
}


def product_rule(factors: Sequence[Rule]) -> Rule:
    """On the product of the rules' cells. The first factor's points run fastest."""
    points, weights = np.empty((1, 0)), np.ones(1)
    for factor in factors:
        later = np.repeat(factor.points, len(weights), axis=0)
        points = np.hstack([np.tile(points, (len(factor.weights), 1)), later])
        weights = np.outer(factor.weights, weights).ravel()
    return Rule(points, weights, min((factor.degree for factor in factors), default=0))


def tensor_rule(line: Rule, dimension: int) -> Rule:
    """A rule on the line, repeated in every direction."""
    return product_rule([line] * dimension)


@cache
def rule(cell: Cell, degree: int) -> Rule:
    """A rule of at least this degree, with positive weights and few points, all inside."""
    if degree < 0:
        raise InputError(f"a rule's degree cannot be negative, as {degree} is")
    if isinstance(cell, Pyramid):
        return _conical(cell, degree // 2 + 1)
    return product_rule([_on_factor(dimension, degree) for dimension in cell.factors])


def _conical(cell: Pyramid, count: int) -> Rule:
    """Exact for polynomials in the cube's coordinates, and so for the rational shape functions."""
    heights, weights = _gauss_jacobi(count, 2, 0)
    upward = Rule(heights[:, None], weights / 8, 2 * count - 1)
    cube = product_rule([gauss(count), gauss(count), upward])
    return Rule(cell.collapse(cube.points), cube.weights, cube.degree)


def _on_factor(dimension: int, degree: int) -> Rule:
    count = degree // 2 + 1
    if dimension == 1:
        return gauss(count)
    symmetric = symmetric_rule(dimension, degree)
    if symmetric and len(symmetric[1]) <= count**dimension:
        return Rule(*symmetric)
    return _collapsed(dimension, count)


def _require(count: int, least: int, family: str) -> None:
    if count < least:
        raise InputError(f"a {family} rule needs {least} or more points, not {count}")


def _collapsed(dimension: int, count: int) -> Rule:
    """A box rule squeezed into the simplex; Jacobi weights absorb the map's determinant."""
    points, weights = np.empty((1, 0)), np.ones(1)
    for power in range(dimension):
        roots, factors = _gauss_jacobi(count, power, 0)
        heights = (1 + roots) / 2
        points = np.concatenate(
            [np.column_stack([points * (1 - at), np.full(len(points), at)]) for at in heights]
        )
        weights = np.outer(factors / 2 ** (power + 1), weights).ravel()
    return Rule(points, weights, 2 * count - 1)


def _gauss_jacobi(count: int, alpha: int, beta: int) -> tuple[Floats, Floats]:
    """Golub and Welsch's eigenproblem. SciPy has it too, but takes 50 ms to import."""
    k = np.arange(1, count)
    s = 2 * k + alpha + beta
    diagonal = np.append((beta - alpha) / (alpha + beta + 2), (beta**2 - alpha**2) / (s * (s + 2)))
    beside = 2 / s * np.sqrt(k * (k + alpha) * (k + beta) * (s - k) / (s**2 - 1))
    roots, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    total = 2 ** (alpha + beta + 1) / (alpha + beta + 1) / math.comb(alpha + beta, alpha)
    return roots, total * vectors[0] ** 2


def _interpolatory(steps: range, length: int) -> Rule:
    """Integrate each Lagrange polynomial on [0, length] in rationals: floats would cancel."""
    weights = []
    for step in steps:
        others = [other for other in steps if other != step]
        polynomial = [1]
        for other in others:
            pairs = itertools.pairwise([0, *polynomial, 0])
            polynomial = [lower - other * same for lower, same in pairs]
        mean = sum(Fraction(c * length**power, power + 1) for power, c in enumerate(polynomial))
        weights.append(float(2 * mean / math.prod(step - other for other in others)))
    points = (2 * np.array(steps) - length) / length
    return Rule(points[:, None], np.array(weights), len(steps) - 1 + len(steps) % 2)
