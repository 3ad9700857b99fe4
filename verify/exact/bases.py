"""Shape functions as products of linear factors, with rational coefficients.

They are polynomials in unit coordinates t. On a box t = (ξ + 1)/2. On a simplex tᵢ = ξᵢ + … + ξ_d,
so that the cell is 1 ≥ t₁ ≥ … ≥ t_d ≥ 0. A wedge has two of the second kind and one of the first.
A pyramid has those of the box that collapses onto it.
"""

import itertools
import math
import operator
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np

from verify.exact.numbers import Array, Refusal, cleared, rationals
from verify.exact.polynomials import Polynomial, Powers, coefficients, lagrange, variables

MOST_LINE_NODES = 21

_HEX20 = "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021"
# One digit for each coordinate, in steps of 1/degree: the parametric coordinates of VTK's cells.
_NODES = {
    "tri3": "00 10 01",
    "tri6": "00 20 02 10 11 01",
    "tri10": "00 30 03 10 20 21 12 02 01 11",
    "tri15": "00 40 04 10 20 30 31 22 13 03 02 01 11 21 12",
    "quad4": "00 10 11 01",
    "quad8": "00 20 22 02 10 21 12 01",
    "quad9": "00 20 22 02 10 21 12 01 11",
    "quad16": "00 30 33 03 10 20 31 32 13 23 01 02 11 21 12 22",
    "tet4": "000 100 010 001",
    "tet10": "000 200 020 002 100 110 010 001 101 011",
    "tet20": "000 300 030 003 100 200 210 120 020 010 001 002 201 102 021 012 101 111 011 110",
    "hex8": "000 100 110 010 001 101 111 011",
    "hex20": _HEX20,
    "hex27": f"{_HEX20} 011 211 101 121 110 112 111",
    "hex64": """
        000 300 330 030 003 303 333 033 100 200 310 320 130 230 010 020 103 203 313 323 133 233
        013 023 001 002 301 302 331 332 031 032 011 021 012 022 311 321 312 322 101 201 102 202
        131 231 132 232 110 210 120 220 113 213 123 223 111 211 121 221 112 212 122 222""",
    "wedge6": "000 100 010 001 101 011",
    "wedge15": "000 200 020 002 202 022 100 110 010 102 112 012 001 201 021",
    # With the apex above the first corner.
    "pyramid5": "000 100 110 010 001",
    "pyramid13": "000 200 220 020 002 100 210 120 010 001 101 111 011",
}
NAMES = ("line2", "line3", "line4", "line5", *_NODES)
"""Every element, but for the lines of higher degree."""


@dataclass(frozen=True, eq=False)
class Basis:
    name: str
    steps: tuple[Powers, ...]
    """The nodes, in steps of 1/degree from the first corner."""

    @property
    def dimension(self) -> int:
        return len(self.steps[0])

    @property
    def degree(self) -> int:
        return self.steps[1][0]

    @property
    def simplex(self) -> bool:
        return self.name.startswith(("tri", "tet"))

    @property
    def collapsed(self) -> int:
        """How many of the first coordinates belong to a triangle or a tetrahedron."""
        return self.dimension if self.simplex else 0

    @cached_property
    def functions(self) -> list[Polynomial]:
        scaled = [t * self.degree for t in variables(self.dimension)]
        if self.simplex:
            return [_on_simplex(scaled, node, self.degree) for node in self.steps]
        if len(self.steps) < (self.degree + 1) ** self.dimension:
            return _serendipity(scaled, self.steps)
        return [_on_box(scaled, node, range(self.degree + 1)) for node in self.steps]

    @cached_property
    def operators(self) -> list[list[Polynomial]]:
        """[k][n]: the derivatives by each unit coordinate, and last the functions themselves."""
        slopes = [[f.derivative(axis) for f in self.functions] for axis in range(self.dimension)]
        return [*slopes, self.functions]

    def to_unit(self, points: Array) -> Array:
        own, rest = np.hsplit(points, [self.collapsed])
        return np.hstack([np.cumsum(own[:, ::-1], axis=1)[:, ::-1], (rest + 1) / 2])

    def to_parent(self, points: Array) -> Array:
        own, rest = np.hsplit(points, [self.collapsed])
        return np.hstack([-np.diff(own, axis=1, append=0), 2 * rest - 1])

    def from_box(self, points: Array) -> Array:
        """Unit coordinates [q, d] from those of the box that collapses onto the cell."""
        own, rest = np.hsplit(points, [self.collapsed])
        return np.hstack([np.cumprod(own, axis=1), rest])

    def parent_scale(self, points: Array) -> Any:
        """A parent volume over the same volume in unit coordinates, at unit points [q, d]."""
        return 2 ** (self.dimension - self.collapsed)

    def by_parent(self, gradients: Array, points: Array) -> Array:
        """Gradients [q, n, d] by parent coordinates, from those by unit ones at unit points."""
        own, rest = np.dsplit(gradients, [self.collapsed])
        return np.dstack([np.cumsum(own, axis=-1), rest / 2])

    def regular(self, determinant: Polynomial) -> Polynomial:
        """det J by unit coordinates, without the zeros that the parent cell itself has."""
        return determinant


class Wedge(Basis):
    """A triangle's functions times a line's."""

    @property
    def collapsed(self) -> int:
        return 2

    @cached_property
    def functions(self) -> list[Polynomial]:
        *plane, height = variables(3)

        def product(node: Powers, across: int, upward: int) -> Polynomial:
            """Of these degrees."""
            place = tuple(step * across // self.degree for step in node[:2])
            along = lagrange(height * upward, node[2] * upward // self.degree, range(upward + 1))
            return _on_simplex([t * across for t in plane], place, across) * along

        corners = [product(node, 1, 1) for node in self.steps[:6]]
        middles = [product(n, 1, 2) if n[2] == 1 else product(n, 2, 1) for n in self.steps[6:]]
        return _with_middles(corners, middles, self.steps)


class Pyramid(Basis):
    """t = ((1 + a)/2, (1 + b)/2, ζ), where a and b are ξ and η over 1 − ζ."""

    @cached_property
    def functions(self) -> list[Polynomial]:
        *plane, height = variables(3)
        scaled, room, ends = [t * 2 for t in plane], 1 - height, range(0, 3, 2)
        base = [(2 * x // self.degree, 2 * y // self.degree) for x, y, _ in self.steps[:4]]
        corners = [*(_on_box(scaled, node, ends) * room for node in base), height]
        # On a triangular facet these are a triangle's: four times the functions of two corners.
        middles = [_on_box(scaled, node[:2], ends) * room * room for node in self.steps[5:9]]
        middles += [corner * height * 4 for corner, _ in zip(corners, self.steps[9:], strict=False)]
        return _with_middles(corners, middles, self.steps)

    def to_unit(self, points: Array) -> Array:
        room = 1 - points[:, 2:]
        if not room.all():
            raise Refusal("a pyramid's gradients have no value at the height of its apex, ζ = 1")
        return np.hstack([(points[:, :2] / room + 1) / 2, points[:, 2:]])

    def to_parent(self, points: Array) -> Array:
        return np.hstack([(2 * points[:, :2] - 1) * (1 - points[:, 2:]), points[:, 2:]])

    def parent_scale(self, points: Array) -> Any:
        return 4 * (1 - points[:, 2]) ** 2

    def by_parent(self, gradients: Array, points: Array) -> Array:
        plane = gradients[..., :2] / (2 - 2 * points[:, None, 2:])
        upward = gradients[..., 2] + np.sum(plane * (2 * points[:, None, :2] - 1), axis=-1)
        return np.dstack([plane, upward])

    def regular(self, determinant: Polynomial) -> Polynomial:
        for _ in range(2):  # dividing by 1 − ζ turns coefficients into their running sums
            terms, top = determinant.terms.items(), max(k for *_, k in determinant.terms)
            sums = (((i, j, m), factor) for (i, j, k), factor in terms for m in range(k, top))
            determinant = Polynomial.of(3, sums)
        return determinant


def _with_middles(
    corners: list[Polynomial], middles: list[Polynomial], nodes: tuple[Powers, ...]
) -> list[Polynomial]:
    """Each corner's linear function gives up half of those in the middles of its edges."""
    functions = [*corners, *middles]
    by_node = dict(zip(nodes[len(corners) :], middles, strict=True))
    for ends in itertools.combinations(range(len(corners)), 2) if middles else ():
        middle = tuple((a + b) // 2 for a, b in zip(*(nodes[end] for end in ends), strict=True))
        for end in ends if middle in by_node else ():
            functions[end] -= by_node[middle] * Fraction(1, 2)
    return functions


def _product(factors: list[Polynomial]) -> Polynomial:
    return reduce(operator.mul, factors)


def _on_box(scaled: list[Polynomial], node: Powers, planes: range) -> Polynomial:
    return _product([lagrange(t, step, planes) for t, step in zip(scaled, node, strict=True)])


def _on_simplex(scaled: list[Polynomial], node: Powers, degree: int) -> Polynomial:
    """Each barycentric coordinate rules out the planes of nodes below this node's own."""
    ends = [scaled[0] * 0 + degree, *scaled, scaled[0] * 0]
    heights = (degree - sum(node), *node)
    return _product([lagrange(ends[i] - ends[i + 1], h, range(h)) for i, h in enumerate(heights)])


def _serendipity(scaled: list[Polynomial], nodes: tuple[Powers, ...]) -> list[Polynomial]:
    """An edge's function is linear across it."""
    plain, corners = [_on_box(scaled, node, range(0, 3, 2)) for node in nodes], 2 ** len(scaled)
    return _with_middles(plain[:corners], plain[corners:], nodes)


@cache
def basis(name: str) -> Basis:
    if name in _NODES:
        kind = {"wedge": Wedge, "pyramid": Pyramid}.get(name.rstrip("0123456789"), Basis)
        return kind(name, tuple(tuple(map(int, node)) for node in _NODES[name].split()))
    line = re.fullmatch(r"line([1-9][0-9]?)", name)
    if not line or not 2 <= int(line[1]) <= MOST_LINE_NODES:
        raise Refusal(f"there is no element {name!r}")
    degree = int(line[1]) - 1
    return Basis(name, tuple((step,) for step in (0, degree, *range(1, degree))))


def spare_digits(space: Basis) -> int:
    """Monomials cancel, by about the size of their coefficients for each of two shape functions."""
    growth = np.abs(coefficients(space.functions)[1]).sum(axis=1).max()
    return 12 + 2 * math.ceil(math.log10(growth))


def shape(element: str, points: Any) -> tuple[Array, Array]:
    """Values [q, n] and gradients [q, n, d] at parent points [q, d], as Fractions."""
    space = basis(element)
    unit = space.to_unit(rationals(points))
    *slopes, values = (_exactly(polynomials, unit) for polynomials in space.operators)
    return values, space.by_parent(np.stack(slopes, axis=-1), unit)


def _exactly(polynomials: list[Polynomial], points: Array) -> Array:
    """[q, n]. Sums run over integers, which need no common divisor at each step."""
    powers, factors = coefficients(polynomials)
    whole, divisor = cleared(factors)
    rows = []
    for point in points:
        monomials, below = cleared(np.prod(point ** powers.astype(object), axis=1))
        rows.append([Fraction(total, divisor * below) for total in whole @ monomials])
    return np.array(rows, dtype=object)
