"""A cell's matrix does not depend on its size, its place, its direction or its first node."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body, Case, Role
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.matrices import given_matrices
from verify.checks.mechanics.bodies import most_distorted, unsupported
from verify.checks.mechanics.formulations import exactly_integrated, textbook, weakest
from verify.checks.quadrature import known_formulations
from verify.problems.patches import cell_mesh, single_cell, turns

_CASE = "stiffness-invariance"
_SCALE = 1 / 64
_SHIFT = np.array([3.25, -1.5, 2.75])
ROTATIONS = {
    2: np.array([[0.6, -0.8], [0.8, 0.6]]),
    3: np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3,
}


class InvarianceTest(Test):
    """Named as the role of the copy that it looks at."""

    SCALED = "invariance under scaling"
    SHIFTED = "invariance under translation"
    RENUMBERED = "invariance under renumbering"
    ROTATED = "invariance under rotation"


def _cases(scope: Scope) -> Iterator[Case]:
    element, geometry = scope.element, most_distorted(scope)
    nodes, dimension = single_cell(element, geometry).nodes, element.dimension
    copies = {
        Role.SCALED: nodes * _SCALE,
        Role.SHIFTED: nodes + _SHIFT[:dimension] * scope.kinematics.movable,
    }
    if dimension > 1:
        copies[Role.RENUMBERED] = nodes[turns(element)[-1]]
        if scope.kinematics.rotated(ROTATIONS[dimension]) is not None:
            copies[Role.ROTATED] = nodes @ ROTATIONS[dimension].T
    bodies = (
        Body(f"{role} cell", geometry, role, unsupported(scope, cell_mesh(element, each)))
        for role, each in (copies | {Role.ARBITRARY: nodes}).items()
    )
    yield Case.of(_CASE, bodies, "stiffness")


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not (case := trial.plan.cases.get(_CASE)) or not given_matrices(trial).own:
        return
    given, (*copies, original) = trial.response(case)["matrices"], case.bodies
    element, law = trial.scope.element, (case.problem.physics, case.problem.material)
    # Of the textbook's matrices, so that a wild answer does not excuse itself.
    sizes = np.abs(textbook(element).matrices(case.problem.mesh, *law)).max(axis=(1, 2))

    def gaps(first: Floats, second: Floats) -> Floats:
        return np.asarray(np.abs(first - second).max(axis=(1, 2)) / sizes)

    for number, copy in enumerate(copies):
        test, back = InvarianceTest[copy.role.name], _transformation(original, copy)
        change = np.abs(back @ given[number] @ back.T - given[-1]).max() / sizes[-1]
        allowed, note = trial.tolerance, ""
        for known in known_formulations(trial) if change > allowed else ():
            if gaps(given, known.matrices(case.problem.mesh, *law)).max() <= trial.tolerance:
                allowed, note = allowed + change, f"It changes just as {known.name} does."
                break
        if not note and copy.role is Role.RENUMBERED and not element.cell.tensor_product:
            # Where no rule is exact, one without symmetry feels which corner is first.
            both = (
                each(element).matrices(case.problem.mesh, *law)
                for each in (weakest, exactly_integrated)
            )
            allowed += 2 * gaps(*both)[-1]
        complaint = f"The matrix of a {copy.label} differs by {change:.2g} of its largest entry."
        outcome = within(test, change, allowed, complaint, case)
        yield replace(outcome, message=outcome.message or note, note=bool(note))


def _transformation(original: Body, copy: Body) -> Floats:
    """T, such that T K Tᵀ takes the copy's matrix to the original's."""
    problem, count = original.problem, len(original.mesh.nodes)
    centres = [each.mesh.nodes.mean(axis=0) for each in (original, copy)]
    before, after = original.mesh.nodes - centres[0], copy.mesh.nodes - centres[1]
    order, turn = np.eye(count), np.eye(problem.shape[1])
    if copy.role is Role.RENUMBERED:
        order = order[np.abs(before[:, None] - after).sum(axis=-1).argmin(axis=1)]
    elif copy.role is Role.ROTATED:
        turn = np.asarray(problem.kinematics.rotated(np.linalg.lstsq(before, after)[0]))
    scale = np.linalg.norm(after) / np.linalg.norm(before)
    sections = [problem.physics.measure.section(problem.material, centre) for centre in centres]
    factor = scale ** (problem.mesh.dimension - 2) * sections[1] / sections[0]
    return np.asarray(np.kron(order, turn) / np.sqrt(factor))


INVARIANCE = Rung("invariance", ("stiffness",), _cases, _judge)
