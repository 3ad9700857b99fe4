"""What a response says of each of its bodies, and how precise that is."""

from collections.abc import Iterator

import numpy as np

from verify.checks.engine.cases import Body, Case
from verify.checks.engine.trial import Trial, once_per_trial
from verify.checks.features import bodies
from verify.checks.features.equilibrium import HELD_EXACTLY, Equilibrium, plain_rule
from verify.checks.mechanics import fields
from verify.checks.mechanics.balance import Balance
from verify.checks.patch import solved_patches
from verify.checks.tolerances import MOST_CANCELLATION
from verify.fem.assembly import internal_forces
from verify.problems.patches import AFFINE


@once_per_trial
def _remembered(trial: Trial) -> dict[Case, list[Equilibrium]]:
    return {}


def equilibria(trial: Trial, case: Case) -> list[Equilibrium]:
    """One for each body of a solution, and several for each matrix. Raises NoResponse."""
    known = _remembered(trial)
    if case not in known:
        each = _of_solution if case.request.operation == "solve" else _of_matrix
        known[case] = [found for body in case.bodies for found in each(trial, case, body)]
    return known[case]


def _of_solution(trial: Trial, case: Case, body: Body) -> Iterator[Equilibrium]:
    solved = Balance.solved(body, trial.response(case)["solution"])
    rule = plain_rule(trial, "solve", body.geometry)
    yield Equilibrium(
        body, solved.fields, solved.forces, solved.free, body.role in HELD_EXACTLY, rule
    )


def _of_matrix(trial: Trial, case: Case, body: Body) -> Iterator[Equilibrium]:
    problem, degree = body.problem, body.mesh.element.degree
    exact = [*fields.rigid_motions(problem), *bodies.uniform_fields(problem)]
    if degree > 1 and body.geometry in AFFINE:
        exact.append(bodies.varying_field(problem, degree))
    sets = [(exact, True), ([fields.arbitrary(problem)], False)]
    if any(np.ravel(problem.physics.spring_stiffness(problem.material))):
        # Lumping keeps only the forces of a uniform field.
        sets = [([fields.translation(problem)], True)]
    matrices = trial.response(case)["matrices"][body.cells.rows]
    rule = plain_rule(trial, "stiffness", body.geometry)
    for some, held_exactly in sets:
        forces = internal_forces(body.mesh, matrices, np.array(some))
        yield Equilibrium(body, np.array(some), forces, ~problem.fixed, held_exactly, rule)


def precision(trial: Trial, case: Case) -> float:
    """Of forces and stresses, relative to their terms.

    Twice the plain rungs', by which a stiffness may already differ from the rule that it matched.
    """
    if case.request.operation != "solve":
        return 2 * trial.tolerance
    solved = solved_patches(trial)
    cancelled = min(solved.penalty_noise, MOST_CANCELLATION) * case.problem.dirichlet.values.any()
    return float(2 * solved.stiffness.tolerance + cancelled)


def force_scale(trial: Trial, case: Case, body: Body) -> float:
    """A linear solver's error is relative to the whole request, and a matrix's to itself."""
    whole = case.request.operation == "solve"
    return max(each.terms for each in equilibria(trial, case) if whole or each.body is body)
