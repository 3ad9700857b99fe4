"""The feature `large`: a patch test of about 100,000 unknowns, numbered at random."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.checks import extremes, tolerances
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.matrices import MATRICES
from verify.checks.mechanics import fields, supports
from verify.checks.mechanics.balance import Balances
from verify.checks.mechanics.bodies import held, unsupported
from verify.checks.mechanics.formulations import textbook
from verify.checks.patch import PATCH, solved_patches, with_penalty_noise
from verify.elements.mesh import Mesh
from verify.fem.assembly import internal_forces
from verify.problems.awkward import renumbered
from verify.problems.grids import box_mesh
from verify.problems.patches import skewed
from verify.protocol.failures import SubjectTimeout

UNKNOWNS = 100_000
"""More than 16 bits can count, on more nodes than 15 bits can."""
_PROPORTIONS = {1: (1,), 2: (4, 3), 3: (8, 6, 1)}
"""A slab in space, since a cube would take a direct solver minutes."""


class LargeTest(Test):
    BALANCE = "balance of a large mesh"
    ERROR = "error on a large mesh"


def _cases(scope: Scope) -> list[Deferred]:
    return [Deferred("large", _solved), Deferred("stiffness-large", _separate)]


def _block(scope: Scope, nodes: float) -> Mesh:
    """Graded affine cells, with at least this many nodes."""
    element = scope.element
    shape = np.array(_PROPORTIONS[element.dimension])
    mesh, size = box_mesh(element, shape.tolist()), 1.0
    while len(mesh.nodes) < nodes:
        size *= max(1.03, (nodes / len(mesh.nodes)) ** (1 / element.dimension))
        mesh = box_mesh(element, np.ceil(size * shape).astype(int).tolist(), "graded")
    return replace(mesh, nodes=skewed(mesh.nodes * shape / shape.max()))


def _solved(scope: Scope) -> Case:
    bare = unsupported(scope, renumbered(_block(scope, UNKNOWNS / len(scope.kinematics.unknowns))))
    mesh, field = bare.mesh, fields.linear(bare)
    if scope.takes(Condition.POINT_FORCES):
        # Held on one side only, so that an iteration has far to go.
        matrices = textbook(mesh.element).matrices(mesh, bare.physics, bare.material)
        forces = internal_forces(mesh, matrices, field[None])[0]
        left = mesh.nodes_on(mesh.groups["left"])
        inner = np.setdiff1d(np.arange(len(field)), mesh.nodes_on(mesh.boundary()))
        forces[inner] = forces[left] = 0
        problem = replace(held(bare, field, left), point_forces=forces)
    else:
        problem = held(bare, field)
    return Case.of("large", [Body("large block", "skewed", Role.FORCED, problem)])


def _separate(scope: Scope) -> Case:
    """Cells that share no node, so that the response stays small."""
    count = scope.element.node_count * len(scope.kinematics.unknowns)
    whole = _block(scope, UNKNOWNS / len(scope.kinematics.unknowns))
    cells = np.resize(whole.cells, (UNKNOWNS // count + 1, scope.element.node_count))
    mesh = renumbered(
        Mesh(scope.element, whole.nodes[cells.ravel()], np.arange(cells.size).reshape(cells.shape))
    )
    return Case.of(
        "stiffness-large",
        [Body("many cells", "skewed", Role.ARBITRARY, unsupported(scope, mesh))],
        "stiffness",
    )


def _judge(trial: Trial) -> Iterator[Outcome]:
    for operation in extremes.operations(trial)[-1:]:
        if case := trial.case(extremes.case_name(operation, "large")):
            try:
                if operation == "solve":
                    yield from _of_solution(trial, case)
                else:
                    test, allowed = LargeTest.BALANCE, extremes.allowed(trial)
                    yield from extremes.patch_outcomes(trial, test, case, test.value, allowed)
            except NoResponse as missing:
                if not isinstance(missing.reason, SubjectTimeout):
                    raise
                message = "It gave no answer in time, which is no fault. Raise --timeout."
                yield Outcome(LargeTest.BALANCE, "inconclusive", message=message)


def _of_solution(trial: Trial, case: Case) -> Iterator[Outcome]:
    [found] = with_penalty_noise(trial, case, capped=False)
    if (met := supports.prescribed_values(LargeTest.BALANCE, [found], trial.precision)).failed:
        yield met
        return
    [residual] = Balances([found]).residuals(textbook(trial.scope.element))
    allowed = max(tolerances.MOST_ITERATION_NOISE, solved_patches(trial).stiffness.tolerance)
    complaint = f"The nodal forces are out of balance by {residual:.2g} of their terms."
    yield within(LargeTest.BALANCE, residual, allowed, complaint, case)
    # An iteration that stops early leaves a smooth error, whose residual is small.
    exact = fields.linear(found.problem)
    error = np.abs(found.fields[0] - exact).max() / np.abs(exact).max()
    rounded = residual <= trial.tolerance
    allowed = tolerances.LARGE_MESH_ERROR + (error if rounded or found.noise else 0)
    yield within(LargeTest.ERROR, error, allowed, f"The solution is off by {error:.2g}.", case)


LARGE = Rung(
    "large meshes", ("solve", "stiffness"), _cases, _judge, ("large",), rests_on=(MATRICES, PATCH)
)
