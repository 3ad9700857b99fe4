"""Supports and loads in the same place, as on every symmetry plane."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.checks import extremes
from verify.checks.engine.asking import judged
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.outcomes import Outcome, Test
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.load_cases import twin_of, with_all_loads
from verify.checks.loads import LOADS, judged_loads
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import nodal_forces, roomy_block, supported
from verify.checks.patch import PATCH, solves
from verify.fem.problem import Problem

_FORCES, _LOADS = "forces-on-supports", "loads-on-supports"


class SymmetryTest(Test):
    POINT_FORCES = "point forces on symmetry planes"
    FIELDS = "distributed loads on symmetry planes"


def _cases(scope: Scope) -> list[Deferred]:
    return [
        Deferred(_FORCES, _under_forces),
        Deferred(_LOADS, _under_fields),
        twin_of(_LOADS, _under_fields),
    ]


def _on_planes(scope: Scope) -> Problem:
    """Each component is zero on the low side across it, where the body may be moved that way."""
    bare = roomy_block(scope, "rectangular")
    low = (bare.mesh.nodes == bare.mesh.nodes.min(axis=0)) & (scope.kinematics.movable > 0)
    return supported(bare, low[:, : bare.shape[1]])


def _under_forces(scope: Scope) -> Case | None:
    if not scope.takes(Condition.POINT_FORCES):
        return None
    problem = _on_planes(scope)
    nodes = problem.mesh.nodes
    offsets = nodes - nodes.min(axis=0) * scope.kinematics.movable
    field = offsets * fields.STRETCH[: nodes.shape[1]]
    # A force on a prescribed unknown goes to the support, and changes nothing.
    forces = nodal_forces(problem, field[:, : problem.shape[1]])
    forces = np.where(problem.fixed, fields.arbitrary(problem), forces)
    body = Body(
        SymmetryTest.POINT_FORCES.value,
        "rectangular",
        Role.FORCED,
        replace(problem, point_forces=forces),
    )
    return Case.of(_FORCES, [body])


def _under_fields(scope: Scope) -> Case | None:
    problem = _on_planes(scope)
    loaded = with_all_loads(scope, problem, problem.mesh.boundary())
    if not loaded:
        return None
    return Case.of(_LOADS, [Body(SymmetryTest.FIELDS.value, "rectangular", Role.ARBITRARY, loaded)])


def _of_forces(trial: Trial, case: Case) -> Iterator[Outcome]:
    allowed = extremes.allowed(trial)
    return extremes.patch_outcomes(trial, SymmetryTest.POINT_FORCES, case, "", allowed)


def _of_fields(trial: Trial, case: Case) -> Iterator[Outcome]:
    return judged_loads(trial, SymmetryTest.FIELDS, case)


def _judge(trial: Trial) -> Iterator[Outcome]:
    if solves(trial):
        yield from judged(trial, _FORCES, SymmetryTest.POINT_FORCES.value, _of_forces)
        yield from judged(trial, _LOADS, SymmetryTest.FIELDS.value, _of_fields)


SYMMETRY_PLANES = Rung("symmetry planes", ("solve",), _cases, _judge, rests_on=(PATCH, LOADS))
