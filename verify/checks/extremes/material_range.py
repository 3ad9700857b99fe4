"""The ends of a material's range: Poisson's ratio, and springs that alone hold a body."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks import extremes
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.outcomes import Outcome, Test
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.loads import LOADS, judged_loads
from verify.checks.matrices import MATRICES
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import (
    block,
    on_rollers,
    on_springs,
    pulled,
    pulled_at_zero,
    roomy_block,
    unsupported,
)
from verify.checks.patch import PATCH, solves
from verify.problems.patches import single_cell

_RATIOS = {"nu-zero": 0.0, "nu-negative": -0.6, "nu-incompressible": 0.4995}
"""The last is beyond the usual clamps at 0.45, 0.49 and 0.499."""
_FLOATING = "springs-alone"


class RangeTest(Test):
    POISSONS_RATIO = "Poisson's ratio"
    SPRINGS_ALONE = "held by springs alone"


def _cases(scope: Scope) -> Iterator[Deferred]:
    for stem, nu in _RATIOS.items() if "nu" in scope.physics.defaults else ():
        for operation in ("stiffness", "solve"):
            name = extremes.case_name(operation, stem)
            yield Deferred(name, partial(_with_ratio, operation, name, nu))
    if scope.physics.spring:
        yield Deferred(_FLOATING, _floating)


def _with_ratio(operation: str, name: str, nu: float, scope: Scope) -> Case:
    """Constant strains on affine cells, which look the same to every formulation."""
    material = scope.material() | {"nu": nu}
    if operation == "stiffness":
        cell = replace(unsupported(scope, single_cell(scope.element, "skewed")), material=material)
        return Case.of(name, [Body("one cell", "skewed", Role.ARBITRARY, cell)], operation)
    if not scope.takes(Condition.POINT_FORCES):
        stretched = on_rollers(replace(block(scope, "rectangular"), material=material))
        return Case.of(name, [Body("uniaxial stress", "rectangular", Role.ROLLERS, stretched)])
    values = scope.takes(Condition.VALUES)
    bare = replace((block if values else roomy_block)(scope, "skewed"), material=material)
    problem = (pulled if values else pulled_at_zero)(bare, fields.linear(bare))
    return Case.of(name, [Body("force patch", "skewed", Role.FORCED, problem)])


def _floating(scope: Scope) -> Case | None:
    if not (scope.takes(Condition.SPRINGS) and scope.takes(Condition.POINT_FORCES)):
        return None
    problem = on_springs(block(scope, "rectangular", springs=True))
    return Case.of(
        _FLOATING, [Body(RangeTest.SPRINGS_ALONE.value, "rectangular", Role.ARBITRARY, problem)]
    )


def _judge(trial: Trial) -> Iterator[Outcome]:
    for stem in _RATIOS:
        for operation in extremes.operations(trial):
            if operation == "solve" and _RATIOS[stem] > 0 and extremes.inexact(trial):
                message = "It is not exact for any ν, and near 0.5 that hides which one it used."
                yield Outcome(RangeTest.POISSONS_RATIO, "skipped", message=message)
            elif case := trial.case(extremes.case_name(operation, stem)):
                nu, test = case.request.material.nu, RangeTest.POISSONS_RATIO
                name = extremes.title(operation, f"ν = {nu:g}")
                # λ has 1 − 2ν below it, which magnifies the rounding of ν.
                rounding = trial.tolerance / np.minimum(1, 1 - 2 * nu)
                allowed = max(extremes.allowed(trial), rounding)
                found = extremes.patch_outcomes(trial, test, case, name, allowed)
                yield from extremes.unless_refused(test, name, found)
    if solves(trial) and (case := trial.case(_FLOATING)):
        test = RangeTest.SPRINGS_ALONE
        yield from extremes.unless_refused(test, test.value, judged_loads(trial, test, case))


MATERIAL_RANGE = Rung(
    "material range", ("stiffness", "solve"), _cases, _judge, rests_on=(MATRICES, PATCH, LOADS)
)
