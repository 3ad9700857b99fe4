"""Shape functions and their derivatives."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats, Ints
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.mixed_facets import basis_remark, facet_case, has_another_basis
from verify.elements.cells import AXES, Pyramid
from verify.errors import listed
from verify.protocol.requests import shape_request


class ShapeTest(Test):
    VALUES = "shape values"
    DERIVATIVES = "shape derivatives"


def renumbering(order: list[int]) -> str:
    """Of a subject that takes its node i to be node order[i] of VTK."""
    moved = [(own, vtk) for own, vtk in enumerate(order) if own != vtk]
    if len(moved) == 2:
        return f"nodes {moved[0][0]} and {moved[0][1]} are swapped"
    return f"its nodes 0, 1, … are nodes {order} of the VTK order"


def _cases(scope: Scope) -> Iterator[Case]:
    # As many arbitrary points as there are nodes determine every function.
    element, corners = scope.element, scope.element.cell.corners
    shares = np.random.default_rng(3).dirichlet([0.5] * len(corners), element.node_count + 3)
    yield Case("shape", shape_request(element, shares @ corners))
    if isinstance(element.cell, Pyramid):
        yield facet_case(element)


def _judge(trial: Trial) -> Iterator[Outcome]:
    element, case, tolerance = trial.scope.element, trial.plan.cases["shape"], trial.tolerance
    response, points = trial.response(case), case.request.points
    # Values and derivatives as one table [q, n, 1 + d].
    found = np.dstack([response["values"], response["gradients"]])
    true = np.dstack([element.values(points), element.gradients(points)])
    distances = (np.abs(found[:, :, None] - true[:, None]) / np.abs(true).max(axis=(0, 1))).max(
        axis=0
    )
    errors, order = np.einsum("nnk->nk", distances), distances.max(axis=-1).argmin(axis=1)
    matched = distances[np.arange(len(order)), order] <= tolerance
    ranked = np.argwhere(errors > tolerance)[np.argsort(-errors[errors > tolerance])]
    if errors.max() > tolerance and has_another_basis(trial):
        message = "They differ from ours inside the pyramid, but are complete and fit its facets."
        yield Outcome(ShapeTest.VALUES, "pass", errors[:, 0].max(), None, message, case, note=True)
        yield Outcome(ShapeTest.DERIVATIVES, "pass", message="They match its values.", where=case)
        return
    for first, test in enumerate(ShapeTest):
        outcome = within(test, errors[:, first : None if first else 1].max(), tolerance, "", case)
        if outcome.failed and len(set(order)) == len(order) and matched.all():
            message = f"The functions are right, but {renumbering(order.tolist())}."
            outcome = replace(outcome, message=message, cause="node-order")
        elif outcome.failed:
            message = _described(points, found, true, ranked, first)
            message += "" if first else basis_remark(element, points, found[..., 0], tolerance)
            outcome = replace(outcome, message=message, cause="shape-functions")
        yield outcome


def _described(points: Floats, found: Floats, true: Floats, wrong: Ints, first: int) -> str:
    """`wrong` lists (node, column), worst first. `first` is 0 for values, 1 for derivatives."""
    in_values = [node for node, column in wrong if column == 0]
    entries = [(node, column) for node, column in wrong if min(column, 1) == first]
    node, column = entries[0]
    at = np.argmax(np.abs(found - true)[:, node, column])
    place = ", ".join(f"{x:.4g}" for x in points[at])
    pair = found[at, node, column], true[at, node, column]
    digits = int(np.clip(3 - np.log10(abs(pair[0] - pair[1])), 4, 15))
    example = f"at ({place}) it is {pair[0]:.{digits}g}, not {pair[1]:.{digits}g}"
    if not first:
        others = f" So are {listed(in_values[1:])}." if in_values[1:] else ""
        return f"Shape function {node} (counted from 0) is wrong: {example}.{others}"
    fault = "is wrong" if node in in_values else "does not match its values"
    rest = [f"∂N{node}/∂{AXES[column - 1]}" for node, column in entries[1:]]
    return (
        f"The {AXES[column - 1]}-derivative of shape function {node} {fault}: {example} "
        f"(nodes count from 0).{f' Also wrong: {listed(rest)}.' if rest else ''}"
    )


SHAPE = Rung("shape functions", ("shape",), _cases, _judge)
