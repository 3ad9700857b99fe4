"""Element stiffness, mass and load: the true integrals, or their values under a rule.

Shape functions are never evaluated. The rest of the integrand is summed against monomials, and the
exact coefficients of the shape functions combine those moments.

Nodes are [n, d]. A material has every coefficient, as a number or an expression. A rule is None for
the true integral, a name such as `gauss-3`, or parent points [q, d] and weights [q].
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from verify.exact.bases import Basis, spare_digits
from verify.exact.cells import Cell, cell
from verify.exact.expressions import most_points
from verify.exact.forms import Form, Place, components, mass_form, stiffness_form
from verify.exact.limits import Unsettled, settled
from verify.exact.numbers import Array, Refusal, decimals, rationals
from verify.exact.polynomials import coefficients
from verify.exact.rules import named_lines
from verify.exact.samples import Grid, Samples, Scatter, box_powers

Rule: TypeAlias = str | tuple[Any, Any] | None
Material: TypeAlias = Mapping[str, Any]

_MOST_POINTS = 1_000_000
"""At up to 100 digits; longer numbers get fewer, so that a refusal comes within minutes."""
_MOST_POINTS_A_DIRECTION = 1200
_FIRST_POINTS_FOR_EXPRESSIONS = 8


def stiffness(
    element: str, physics: str, nodes: Any, material: Material, digits: int, rule: Rule = None
) -> Array:
    """[n·c, n·c], ordered by node, then component."""
    own = cell(element, physics, nodes, material)
    return _integral(own, lambda at: _matrix(own, at, stiffness_form), digits, rule)


def mass(
    element: str, physics: str, nodes: Any, material: Material, digits: int, rule: Rule = None
) -> Array:
    """The consistent mass [n·c, n·c] for unit density."""
    own = cell(element, physics, nodes, material)
    scalar = _integral(own, lambda at: _matrix(own, at, mass_form), digits, rule)
    count = components(physics, own.space.dimension)
    matrix = decimals(np.zeros((len(scalar) * count,) * 2))
    for component in range(count):
        matrix[component::count, component::count] = scalar
    return np.asarray(matrix)


def load(
    element: str,
    physics: str,
    nodes: Any,
    material: Material,
    force: Sequence[Any],
    digits: int,
    rule: Rule = None,
) -> Array:
    """Nodal forces [n, c] of a body force, which has a number or an expression for each c."""
    own = cell(element, physics, nodes, material)
    powers, factors = coefficients(own.space.functions)

    def vector(samples: Sequence[Samples]) -> Array:
        def densities(at: Place) -> dict[int, Array]:
            return {i: at.volume() * at.value(each) for i, each in enumerate(force)}

        moments = _moments(own, samples, densities, own.space.degree + 1)
        picks = tuple(box_powers(powers, samples[0].collapsed).T)
        return np.asarray(decimals(factors) @ np.column_stack([m[picks] for m in moments.values()]))

    return _integral(own, vector, digits, rule, force)


def _integral(
    own: Cell,
    compute: Callable[[Sequence[Samples]], Array],
    digits: int,
    rule: Rule,
    fields: Sequence[Any] = (),
) -> Array:
    space = own.space
    spare = spare_digits(space)
    affordable = most_points((*own.material.values(), *fields), digits)
    try:
        if rule is not None:
            # The rule stays; only the precision rises.
            return settled(lambda _: compute([samples_of(space, rule)]), digits, spare, 1, 40)
        first = space.degree + 1 + bool(space.collapsed)
        varying = any(isinstance(each, str) for each in (*own.material.values(), *fields))
        if varying:
            first = max(first, _FIRST_POINTS_FOR_EXPRESSIONS)
        points = min(_MOST_POINTS, affordable) / max(1, digits / 100) ** 2 / len(own.boxes)
        most = min(points ** (1 / space.dimension), _MOST_POINTS_A_DIRECTION)
        if own.singularity:
            most = min(most / 4, 100 + digits)
        if affordable < len(own.boxes) * (first + 1) ** space.dimension:
            raise Refusal("the expressions are too long for a true integral. Name a `rule`")
        return settled(lambda count: compute(own.grids(count)), digits, spare, first, most)
    except Unsettled as error:
        smooth = (
            "an expression may not be smooth in the cell, or too long"
            if rule is None and varying
            else ""
        )
        singular = own.singularity and f"{own.singularity}, so it may be infinite"
        cause = singular or smooth or "more would take too long"
        raise Unsettled(f"{error}; {cause}. Name a `rule`, or ask for fewer digits") from None
    except ArithmeticError:
        raise Refusal(
            "the integrand is infinite at one of the rule's points: det J or the radius is zero"
        ) from None


def samples_of(space: Basis, rule: str | tuple[Any, Any]) -> Samples:
    if isinstance(rule, str):
        return Grid(named_lines(space, rule), space.collapsed)
    points, weights = map(rationals, rule)
    unit = space.to_unit(points)
    return Scatter(decimals(unit), decimals(weights / space.parent_scale(unit)))


def _moments(
    own: Cell,
    samples: Sequence[Samples],
    integrand: Callable[[Place], dict[Any, Array]],
    count: int,
) -> dict[Any, Array]:
    totals: dict[Any, Array] = {}
    for piece in (piece for each in samples for piece in each.pieces()):
        fields = integrand(own.at(piece))
        for key, moments in zip(fields, piece.moments(list(fields.values()), count), strict=True):
            totals[key] = totals.get(key, 0) + moments
    return totals


def _matrix(own: Cell, samples: Sequence[Samples], form: Callable[[Place], Form]) -> Array:
    moments = _moments(own, samples, form, 2 * own.space.degree + 1)
    tables = [coefficients(polynomials) for polynomials in own.space.operators]
    powers = [box_powers(table[0], samples[0].collapsed) for table in tables]
    factors = [decimals(table[1]) for table in tables]
    halves: dict[tuple[int, int, int], Array] = {}
    for (i, a, j, b), table in moments.items():
        products = table[tuple(np.moveaxis(powers[a][:, None] + powers[b], -1, 0))]
        halves[i, a, j] = halves.get((i, a, j), 0) + products @ factors[b].T
    count = 1 + max(j for _, _, j in halves)
    matrix = np.zeros((len(own.space.steps) * count,) * 2, dtype=object)
    for (i, a, j), half in halves.items():
        matrix[i::count, j::count] += factors[a] @ half
    # Only blocks with i ≤ j were summed, and of those with i = j one triangle is kept.
    place = np.arange(len(matrix))
    rank = place % count * len(matrix) + place
    return np.where(rank[:, None] <= rank, matrix, matrix.T)
