"""What wedges and pyramids ask of a rule and of a basis, beyond what other cells do."""

import numpy as np

from verify.analysis.exactness import gradient_misses, orthogonal_misses
from verify.arrays import Floats, Ints
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import NoResponse
from verify.checks.engine.trial import Trial, once_per_trial
from verify.elements.cells import AXES, CELLS, Pyramid
from verify.elements.lagrange import Element
from verify.protocol.requests import shape_request

_FACET_CASE = "shape-facets"

_STEP = 1e-3
"""Of central differences. A choice: seven digits then still check a derivative to three."""
_TRUNCATION = 100 * _STEP**2
"""They miss by a sixth of its square times a third derivative, which is below 100 at `_INNER`."""
_INNER = np.array(
    [[0.43, 0.17, 0.21], [-0.11, 0.29, 0.47], [-0.57, -0.23, 0.13], [0.19, -0.37, 0.31]]
)
"""Clear of the planes of symmetry, where a piecewise basis has its kinks."""


def monomial(powers: Ints) -> str:
    """Such as ξ^2ζ. Empty for a constant."""
    factors = zip(AXES, powers, strict=False)
    return "".join(axis + f"^{power}" * int(power > 1) for axis, power in factors if power)


def rule_fault(trial: Trial, points: Floats, weights: Floats) -> str:
    """What is wrong with a rule that has the degree which the element needs, if anything."""
    element = trial.scope.element
    if isinstance(element.cell, Pyramid):
        for point in points[element.cell.beyond(points).round(3) > 0][:1]:
            place = ", ".join(f"{x:.4g}" for x in point)
            return f"has the point ({place}) outside the pyramid, where |ξ| and |η| end at 1 − ζ"
        missed = _missed_gradient(element, points, weights, trial.precision)
        return "" if missed and has_another_basis(trial) else missed
    return _misplaced_layers(points, weights, trial.precision) if element.cell.mixed_facets else ""


def _missed_gradient(element: Element, points: Floats, weights: Floats, precision: float) -> str:
    """No degree makes a rule exact for rational functions, so they are tried themselves."""
    misses = gradient_misses(element, points, weights, precision)
    if not misses.wrong.any():
        return ""
    lowest = misses.wrong & (misses.powers.sum(axis=1) == misses.degree + 1)
    errors = np.where(lowest, np.nan_to_num(misses.errors, nan=np.inf), 0)
    worst = int(np.argmax(errors >= 0.999 * errors.max()))  # or round-off picks among mirror images
    node, axis = divmod(worst % element.nodes.size, 3)
    integrand = f"{monomial(misses.powers[worst])} ∂N{node}/∂{AXES[axis]}".strip()
    return (
        f"misses ∫{integrand} by {misses.errors[worst]:.2g} of the volume, and so the patch test "
        f"of degree {misses.degree + 2}. A pyramid's functions are rational; Gauss-Jacobi points "
        "on the collapsed cube integrate them"
    )


def _misplaced_layers(points: Floats, weights: Floats, precision: float) -> str:
    """Equal layers of points inside a wedge are meant to be at Gauss's heights."""
    _, first, counts = np.unique(points[:, 2].round(2), return_index=True, return_counts=True)
    plane = np.unique(points[:, :2].round(2), axis=0)
    heights, needed = points[first, 2], 2 * len(first) - 1
    if set(counts) != {len(plane)} or np.abs(heights).max().round(3) >= 1:
        return ""
    if orthogonal_misses(CELLS["line"], points[:, 2:], 2 * weights, needed, precision).wrong.any():
        at = ", ".join(f"{height:.9g}" for height in heights)
        return f"has layers at ζ = {at}, which with their weights are not Gauss's"
    return ""


def facet_case(element: Element) -> Case:
    """Points on each facet of a pyramid, then `_INNER`, and a step to either side of those."""
    random = np.random.default_rng(3)
    on_facets = [
        random.dirichlet([2] * len(facet.corners), len(facet.nodes) + 2) @ facet.corners
        for facet in element.facets
    ]
    steps = _STEP * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
    return Case(
        _FACET_CASE, shape_request(element, np.vstack([*on_facets, *(_INNER + steps[:, None])]))
    )


@once_per_trial
def has_another_basis(trial: Trial) -> bool:
    """Whether its pyramid differs from ours only inside, as piecewise polynomial ones do.

    Such functions fit their neighbours' on every facet, hold the polynomials of the element's
    degree, and have the derivatives that they state.
    """
    element, tolerance = trial.scope.element, trial.tolerance
    if not (case := trial.plan.cases.get(_FACET_CASE)):
        return False
    usual = trial.plan.cases["shape"]
    try:
        first, response = trial.response(usual), trial.response(case)
    except NoResponse:
        return False
    inside = usual.request.points
    if np.abs(first["values"] - element.values(inside)).max() <= tolerance:
        return False
    points, values, split = case.request.points, response["values"], -7 * len(_INNER)
    _, ahead, behind = np.split(values[split:].reshape(7, len(_INNER), -1), [1, 4])
    slopes = np.moveaxis(ahead - behind, 0, -1) / (2 * _STEP)
    stated = response["gradients"][split:][: len(_INNER)]
    return bool(
        np.abs(values[:split] - element.values(points[:split])).max() <= tolerance
        and _lost_monomial(element, inside, first["values"], tolerance) is None
        and _lost_monomial(element, inside, first["gradients"], 4 * tolerance) is None
        and np.abs(slopes - stated).max() <= _TRUNCATION + tolerance / _STEP
    )


def _lost_monomial(
    element: Element, points: Floats, table: Floats, tolerance: float
) -> Ints | None:
    """The lowest that values [q, n] or gradients [q, n, d] do not reproduce, as ours do."""
    ours = element.values(points) if table.ndim == 2 else element.gradients(points)
    for powers in sorted(element.exponents, key=lambda each: (each.sum(), *-each)):
        miss = np.tensordot(table - ours, np.prod(element.nodes**powers, axis=1), (1, 0))
        if powers.sum() <= element.degree and np.abs(miss).max() > element.node_count * tolerance:
            return np.asarray(powers)
    return None


def basis_remark(element: Element, points: Floats, values: Floats, tolerance: float) -> str:
    """What wrong values [q, n] amount to, as a sentence that follows others."""
    if not element.cell.mixed_facets:
        return ""
    collapsed = element.values(element.cell.collapse(points))
    if isinstance(element.cell, Pyramid) and np.abs(values - collapsed).max() <= tolerance:
        return " They are right on a cube that collapses onto the pyramid, so convert the points."
    powers = _lost_monomial(element, points, values, tolerance)
    if powers is None:
        return ""
    return f" They cannot represent {monomial(powers) or 'a constant'}."
