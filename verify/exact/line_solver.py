"""A bar or Poisson problem on a mesh of lines, in arbitrary precision."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from verify.exact import line_system
from verify.exact.bases import basis, spare_digits
from verify.exact.cells import cell
from verify.exact.expressions import evaluate, most_points
from verify.exact.forms import Form, Place, mass_form, stiffness_form
from verify.exact.integrals import Material, Rule, samples_of
from verify.exact.limits import settled
from verify.exact.line_system import Rows, Tie
from verify.exact.numbers import Array, Refusal, decimals
from verify.exact.rules import gauss
from verify.exact.samples import Grid, Samples

_MOST_POINTS = 400
_MOST_POINTS_IN_ALL = 500_000
_FIRST_POINTS = 8
_MOST_FREE_IN_MODES = 60
"""The eigenvalues come from a dense matrix, which then takes some seconds."""


@dataclass(frozen=True, eq=False)
class LineProblem:
    element: str
    physics: str
    material: Material
    nodes: Array
    """[N]"""
    cells: Array
    """[e, n]"""
    fixed: Mapping[int, Any]
    """Values by node."""
    body_force: Any = 0
    """A number or an expression."""
    tractions: Sequence[tuple[int, int, Any]] = ()
    """The node, its outward normal, and a number or an expression."""
    point_forces: Any = 0
    """[N]"""
    regions: Sequence[tuple[Material, Array]] = ()
    """Materials, each with the numbers of its cells. They take the place of `material`."""
    temperature: Any = None
    """A number or an expression."""
    convection: Sequence[tuple[int, Any, Any]] = ()
    """The node, the coefficient and the ambient."""
    ties: Sequence[Tie] = ()

    def by_region(self) -> Iterator["LineProblem"]:
        """This problem with each region's cells and material in turn."""
        for material, numbers in self.regions or [(self.material, np.arange(len(self.cells)))]:
            if len(cells := self.cells[numbers]):
                yield replace(self, material=material, cells=cells)

    @property
    def free(self) -> list[int]:
        """From left to right."""
        taken = {*self.fixed, *(tie.node for tie in self.ties)}
        return [node for node in np.argsort(self.nodes).tolist() if node not in taken]


def solve(problem: LineProblem, digits: int, rule: Rule = None) -> Array:
    """Nodal values [N] good to `digits`, with true integrals unless a rule is given."""
    return _settled(problem, lambda points: solve_once(problem, points), digits, rule)


def eigenvalues(problem: LineProblem, count: int, digits: int, rule: Rule = None) -> Array:
    """The `count` smallest, with the consistent mass."""
    free = problem.free
    if len(free) > _MOST_FREE_IN_MODES:
        raise Refusal(
            f"modes are found for up to {_MOST_FREE_IN_MODES} free nodes, not {len(free)}"
        )
    if not 1 <= count <= len(free):
        raise Refusal(f"count must be from 1 to the {len(free)} free nodes, not {count}")

    def compute(points: Samples) -> Array:
        stiffness, mass = _stiffness(problem, points), _matrix(problem, points, mass_form)
        for tie in problem.ties:
            for rows in (stiffness, mass):
                line_system.substitute(rows, [0] * len(rows), tie)
        return line_system.eigenvalues(stiffness, mass, free, count)

    return _settled(problem, compute, digits, rule)


def _settled(
    problem: LineProblem, compute: Callable[[Samples], Array], digits: int, rule: Rule
) -> Array:
    space = basis(problem.element)
    for number, nodes in enumerate(problem.cells):
        try:
            cell(problem.element, problem.physics, problem.nodes[nodes, None], problem.material)
        except Refusal as error:
            raise Refusal(f"cells[{number}]: {error}") from None

    def with_points(count: int) -> Array:
        if rule is not None:
            return compute(samples_of(space, rule))
        return compute(Grid([gauss(count)], collapsed=0))

    # The condition number grows as the square of the number of nodes.
    spare = spare_digits(space) + 2 * len(str(len(problem.nodes)))
    first = max(space.degree + 1, _FIRST_POINTS)
    fields = problem.body_force, problem.temperature
    affordable = min(
        most_points((*p.material.values(), *fields), digits) for p in problem.by_region()
    )
    most = min(_MOST_POINTS, min(_MOST_POINTS_IN_ALL, affordable) / len(problem.cells))
    return settled(with_points, digits, spare, first, most)


def solve_once(problem: LineProblem, samples: Samples) -> Array:
    """Nodal values [N], with the round-off of the working precision left in."""
    rows, forces = _stiffness(problem, samples), _forces(problem, samples)
    for tie in problem.ties:
        line_system.substitute(rows, forces, tie)
    known = {node: decimals(value) for node, value in problem.fixed.items()}
    values = line_system.eliminated(rows, forces, problem.free, known)
    for node, shares, gap in problem.ties:
        values[node] = decimals(gap) + sum(decimals(s) * values[n] for n, s in shares.items())
    return np.array([values[node] for node in range(len(rows))], dtype=object)


def _stiffness(problem: LineProblem, samples: Samples) -> Rows:
    rows = _matrix(problem, samples, stiffness_form)
    for node, coefficient, _ in problem.convection:
        rows[node][node] += decimals(coefficient)
    return rows


def _matrix(problem: LineProblem, samples: Samples, form: Callable[[Place], Form]) -> Rows:
    cells, matrices = [], []
    for region in problem.by_region():
        tables, at = _tabulated(region, samples)
        terms = [
            np.tensordot(factor * samples.weights, tables[a][:, :, None] * tables[b][:, None], 1)
            for (_, a, _, b), factor in form(at).items()
        ]
        cells.append(region.cells)
        matrices.append(sum(terms[1:], terms[0]))
    return line_system.added_up(len(problem.nodes), np.vstack(cells), np.vstack(matrices))


def _forces(problem: LineProblem, samples: Samples) -> list[Any]:
    nodes = decimals(problem.nodes)
    forces = nodes * 0 + decimals(problem.point_forces)
    for region in problem.by_region():
        (slopes, values), at = _tabulated(region, samples)
        densities = at.value(problem.body_force) * at.volume() * samples.weights
        np.add.at(forces, region.cells, densities @ values)
        if problem.temperature is not None:
            factors = [at.coefficient(name) for name in ("E", "A", "expansion")]
            axial = factors[0] * factors[1] * factors[2] * at.value(problem.temperature)
            np.add.at(forces, region.cells, (axial + 0 * at.determinant) * samples.weights @ slopes)
    for node, normal, given in problem.tractions:
        names = dict.fromkeys(["y", "z", "ny", "nz"], Decimal(0))
        forces[node] += evaluate(given, {"x": nodes[node], "nx": Decimal(normal), **names})
    for node, coefficient, ambient in problem.convection:
        forces[node] += decimals(coefficient * ambient)
    return list(forces)


def l2_error(problem: LineProblem, values: Array, exact: str, count: int) -> Decimal:
    """Against an expression, under `count` Gauss points, at the working precision."""
    samples = Grid([gauss(count)], collapsed=0)
    tables, at = _tabulated(problem, samples)
    misses = values[problem.cells] @ tables[1].T - at.value(exact)
    return Decimal(np.sum(misses * misses * at.determinant @ samples.weights)).sqrt()


def _tabulated(problem: LineProblem, samples: Samples) -> tuple[list[Array], Place]:
    """Slopes and values [q, n] of the shape functions, and the map of every cell [e, q]."""
    slopes, values = (
        np.column_stack([samples.values(each) for each in polynomials])
        for polynomials in basis(problem.element).operators
    )
    nodes = problem.nodes[problem.cells]
    jacobians = decimals(nodes - nodes[:, :1]) @ slopes.T
    if not jacobians.all():
        raise Refusal("J is zero at one of the rule's points")
    position = decimals(nodes) @ values.T
    return [slopes, values], Place(
        problem.physics, problem.material, [position], [[1 / jacobians]], jacobians
    )
