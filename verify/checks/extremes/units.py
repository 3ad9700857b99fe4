"""The same problem in other units has the same solution, and so has a second request like it.

The subject is compared with itself, so its formulation and its load rules do not matter.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from verify.checks import extremes, tolerances
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.load_cases import stress_traction
from verify.checks.loads import LOADS
from verify.checks.matrices import MATRICES
from verify.checks.mechanics import fields, supports
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.bodies import (
    block,
    held,
    most_distorted,
    other_sides,
    side_nodes,
    unsupported,
)
from verify.checks.mechanics.formulations import as_given, textbook
from verify.checks.patch import PATCH, with_penalty_noise
from verify.fem.problem import Problem, Traction
from verify.problems.formulas import Formula
from verify.problems.patches import single_cell

ORDINARY = "ordinary-units"
_HALVINGS = 4
"""They find the edge of a refusal to within a power of ten."""
_POWERS_OF_LENGTH = {"thickness": 1, "A": 2}


class UnitsTest(Test):
    SCALED = "units"
    AGAIN = "another modulus and other loads on the same mesh"


class Units(NamedTuple):
    """Factors, as powers of ten."""

    modulus: float = 0
    length: float = 0
    displacement: float = 0
    distance: float = 0
    """From the origin, in cells."""


class Scaling(NamedTuple):
    operation: str
    units: Units
    supports_give: bool
    """Whether prescribed values were missed."""


SYSTEMS = {
    "pascals": ("metres and pascals, with tiny displacements", Units(11, 0, -12)),
    "micrometres": ("micrometres", Units(0, -6, -12)),
    "aquifer": ("a modulus of 1e-13, far from the origin", Units(-13, 1, 6, 5.3)),
}
"""Stored cases are judged by these, so none may change: add another name."""
AGAIN = Units(modulus=0.25, displacement=-0.4)


def _ordinary(operation: str, scope: Scope) -> Case:
    """With everything that the subject takes."""
    geometry, springs = most_distorted(scope), scope.takes(Condition.SPRINGS)
    if operation == "stiffness":
        cell = unsupported(scope, single_cell(scope.element, geometry), springs)
        return Case.of(
            f"stiffness-{ORDINARY}", [Body("one cell", geometry, Role.ARBITRARY, cell)], operation
        )
    bare = block(scope, geometry, springs)
    left, noise = side_nodes(bare, "left"), fields.arbitrary(bare)
    if scope.takes(Condition.BODY_FORCE):
        bare = replace(bare, body_force=Formula(("2.4", "-3.9", "1.5")[: bare.shape[1]]))
    if scope.takes(Condition.TRACTION):
        loaded = other_sides(bare, "left")
        bare = replace(bare, traction=Traction(loaded, stress_traction(scope)))
    if scope.takes(Condition.POINT_FORCES):
        bare = replace(bare, point_forces=noise / 4)
    problems = {"block held at zero": held(bare, 0 * noise, left)} if scope.loads != "none" else {}
    if scope.takes(Condition.VALUES):
        problems["moved block"] = held(bare, noise, left)
    return Case.of(ORDINARY, (Body(k, geometry, Role.ARBITRARY, p) for k, p in problems.items()))


def converted(problem: Problem, units: Units) -> tuple[Problem, float]:
    """The problem in these units, and the factor of its stiffness."""
    modulus, length, displacement, distance = (10.0**power for power in units)
    mesh, physics, old = problem.mesh, problem.physics, problem.coefficients(problem.mesh.nodes)
    nodes = length * (mesh.nodes + (distance - 1) * problem.kinematics.movable)
    new = {name: value * length ** _POWERS_OF_LENGTH.get(name, 0) for name, value in old.items()}
    new[next(iter(new))] *= modulus
    depth = physics.measure.depth(new, nodes[0]) / physics.measure.depth(old, mesh.nodes[0])
    area, volume = physics.measure.area(new) / physics.measure.area(old), length**mesh.dimension
    stiffness = float(modulus * area * depth * volume / length**2)
    if physics.spring:
        new[physics.spring] *= stiffness / volume
    force, given, traction = stiffness * displacement, problem.dirichlet, problem.traction
    density = force / depth / volume
    changed = Problem(
        replace(mesh, nodes=nodes),
        physics,
        new,
        replace(given, values=given.values * displacement),
        problem.body_force and _times(density, problem.body_force),
        traction and replace(traction, force=_times(density * length, traction.force)),
        None if problem.point_forces is None else problem.point_forces * force,
    )
    return changed, stiffness


def _times(factor: float, load: Any) -> Formula:
    number = np.format_float_scientific(factor, trim="0")
    return Formula(tuple(f"{number}*({text})" for text in load.text))


def _in_units(operation: str, name: str, units: Units, scope: Scope) -> Case:
    # A code of few digits may be one of single precision, whose coordinates must still tell.
    furthest = math.log10(tolerances.COORDINATE_BLUR / scope.precision)
    units = units._replace(distance=max(0, min(units.distance, furthest)))
    ordinary = _ordinary(operation, scope)
    return ordinary.like(name, converted(ordinary.problem, units)[0])


def _compared(trial: Trial, test: Test, name: str, case: Case, units: Units) -> Outcome:
    """With the answer in ordinary units. Raises NoResponse."""
    mesh, operation = case.problem.mesh, case.request.operation
    distance = np.abs(mesh.nodes).max() / 10.0**units.length
    allowed = extremes.allowed(trial) + tolerances.far_from_the_origin(distance, trial.precision)
    if operation == "stiffness":
        [body] = _ordinary(operation, trial.scope).bodies
        springs = case.problem.physics.spring_stiffness(case.problem.material)
        source = trial.plan.cases["stiffness-springs" if springs else "stiffness"]
        own = as_given([(source.problem.mesh, trial.response(source)["matrices"])])
        before = own.matrices(body.mesh, body.problem.physics, {})
        after = trial.response(case)["matrices"] / converted(body.problem, units)[1]
        change = np.abs(after - before).max() / np.abs(before).max()
        complaint = f"Its matrix is off by {change:.2g} of the largest entry."
        return within(test, change, allowed, complaint, case, name)
    return _solutions_compared(trial, test, name, case, units, allowed)


def _solutions_compared(
    trial: Trial, test: Test, name: str, case: Case, units: Units, allowed: float
) -> Outcome:
    before = with_penalty_noise(trial, trial.plan.cases[ORDINARY], capped=False)
    values = trial.response(case)["solution"] / 10.0**units.displacement
    after = [replace(each, fields=values[None, each.body.nodes.rows]) for each in before]
    scaled = [Balance.solved(body, trial.response(case)["solution"]) for body in case.bodies]
    if (met := supports.prescribed_values(test, scaled, trial.precision)).failed:
        return replace(met, name=name, where=case)
    first, second = Balances(before), Balances(after)
    ours = textbook(trial.scope.element)
    changes = first.relative(second.internal(ours) - first.internal(ours))
    change = np.max(changes - [each.noise for each in before], initial=0)
    error = np.abs(second.fields - first.fields).max() / np.abs(first.fields).max()
    return within(
        test,
        change,
        allowed,
        f"Its solution is off by {error:.2g} of the largest value.",
        case,
        name,
    )


def _deferred(name: str, units: Units) -> Iterator[Deferred]:
    for operation in ("stiffness", "solve"):
        full = extremes.case_name(operation, name)
        yield Deferred(full, partial(_in_units, operation, full, units))


def _judged(trial: Trial, test: Test, stem: str, title: str, units: Units) -> Iterator[Outcome]:
    for operation in extremes.operations(trial):
        name = extremes.title(operation, title)
        if operation == "solve" and (ordinary := trial.case(ORDINARY)):
            trial.response(ordinary)
        if case := trial.case(extremes.case_name(operation, stem)):
            found = _outcome(trial, test, name, case, units)
            yield _short_of_refusal(trial, found, operation, units) if found.note else found


def _outcome(trial: Trial, test: Test, name: str, case: Case, units: Units) -> Outcome:
    try:
        found = _compared(trial, test, name, case, units)
    except NoResponse as missing:
        extreme = test is UnitsTest.SCALED
        found = extremes.unanswered(test, name, missing) if extreme else missing.outcome(name)
    scaling = Scaling(case.request.operation, units, isinstance(found.detail, Balance))
    return replace(found, detail=scaling) if found.failed and not found.crashed else found


def tried(trial: Trial, operation: str, units: Units, name: str = "") -> Outcome:
    """In any units, which only a running subject can be asked for."""
    label = extremes.case_name(operation, f"units-{units}")
    case = _in_units(operation, label, units, trial.scope_for(label))
    return _outcome(trial, UnitsTest.SCALED, name, case, units)


def _short_of_refusal(trial: Trial, refused: Outcome, operation: str, units: Units) -> Outcome:
    """A threshold that makes a system singular gives wrong numbers on the way there."""
    answered, beyond = 0.0, 1.0
    for _ in range(0 if trial.stored else _HALVINGS):
        share = (answered + beyond) / 2
        nearer = Units(*(round(share * power, 1) for power in units))
        found = tried(
            trial, operation, nearer, f"units nearer to ordinary ones than {refused.title}"
        )
        if found.verdict in ("fail", "inconclusive"):
            return found
        answered, beyond = (answered, share) if found.note else (share, beyond)
    return refused


def _state_cases(scope: Scope) -> Iterator[Deferred]:
    yield Deferred(ORDINARY, partial(_ordinary, "solve"))
    yield from _deferred("again", AGAIN)


def _judge_state(trial: Trial) -> Iterator[Outcome]:
    yield from _judged(trial, UnitsTest.AGAIN, "again", UnitsTest.AGAIN.value, AGAIN)


def _unit_cases(scope: Scope) -> Iterator[Deferred]:
    for name, (_, units) in SYSTEMS.items():
        yield from _deferred(f"units-{name}", units)


def _judge_units(trial: Trial) -> Iterator[Outcome]:
    for name, (title, units) in SYSTEMS.items():
        yield from _judged(trial, UnitsTest.SCALED, f"units-{name}", title, units)


_BOTH = ("stiffness", "solve")
STATE = Rung("state", _BOTH, _state_cases, _judge_state, rests_on=(MATRICES, PATCH, LOADS))
UNITS = Rung("units", _BOTH, _unit_cases, _judge_units, rests_on=(MATRICES, PATCH, LOADS, STATE))
