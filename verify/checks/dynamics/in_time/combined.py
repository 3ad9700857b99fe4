"""Time stepping together with another feature, as restatements of the plain oscillator."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.boundaries.convection_cases import film_matrices
from verify.checks.dynamics import bodies
from verify.checks.dynamics.in_time.oscillators import PUSHED, RELEASED, Oscillator, case_of, number
from verify.checks.dynamics.in_time.restated import LEVEL, RESTATED_STEPS, Plain, Restatement
from verify.checks.dynamics.in_time.restatements import (
    OTHER_SIZE,
    as_it_starts,
    at_the_plain_rate,
    by_its_stiffness,
    restated,
    stiffened,
)
from verify.checks.dynamics.in_time.stepping import Stepping, at_free, readings, start_of
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Test
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Trial
from verify.checks.features.materials import material
from verify.checks.tolerances import RULE_LEEWAY
from verify.fem.loads import thermal_forces
from verify.fem.problem import Constraint, Convection, Problem
from verify.physics.materials import Regions
from verify.problems.formulas import Formula
from verify.problems.joining import joined_problem


class CombinedTest(Test):
    THERMAL = "temperature in time"
    REGIONS = "regions in time"
    ANISOTROPY = "turned axes in time"
    CONVECTION = "convection in time"
    CONSTRAINTS = "constraints in time"


def _heated(scope: Scope) -> Case:
    one = Oscillator.of(scope)
    expanding = {**one.problem.material, "expansion": 0.012}
    unit = replace(one.problem, material=expanding, temperature=Formula(("1.0",)))
    degrees = 0.8 * one.system.stiffness[0, 0] / at_free(unit, thermal_forces(unit))
    heated = replace(unit, temperature=Formula((number(float(f"{degrees:.3g}")),)))
    return restated("transient-thermal", scope, {"heated": heated})


def _of_heated(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    full, reduced = (
        at_free(case.problem, thermal_forces(case.problem, k)) for k in ("full", "reduced")
    )
    leeway = RULE_LEEWAY * abs(reduced - full)
    yield Plain("heated", readings(trial, case)["heated"][0], force=(full - leeway, full + leeway))


def _in_regions(scope: Scope) -> Case:
    """Each has the modulus and the density in the plain proportion, and so the plain rate."""
    one = Oscillator.of(scope)
    factors = (0.43, 1.6), (2.3, 0.7), (1.4, 1.15)
    materials = tuple(bodies.scaled(one.problem.material, f, f, section) for f, section in factors)
    problems = {
        label: replace(one.started(0.6), material=Regions(materials, np.array([number])))
        for label, number in (("first", 1), ("second", 2), ("third", 0))
    }
    return restated("transient-regions", scope, problems, varying=False)


def _orthotropic(scope: Scope) -> Case:
    one = Oscillator.of(scope)
    turned = {**material(scope, ["anisotropy"], 1), "density": bodies.DENSITY}
    return at_the_plain_rate("transient-anisotropy", scope, replace(one.problem, material=turned))


def _free_entries(problem: Problem) -> tuple[float, Floats]:
    """The sum of the free node's row of the convection matrix, and each sound diagonal entry."""
    film = film_matrices(problem)
    own = int(np.argmin(problem.fixed[film.mesh.cells[0], 0]))
    rows = np.array([each.matrices[0, own] for each in film.sound])
    return float(rows[0].sum()), rows[:, own]


def _convecting(scope: Scope) -> Case:
    """The others' differences from the first are the responses to a force and to a start."""
    one = Oscillator.of(scope)
    unit = replace(one.problem, convection=Convection(one.facets, 1.0))
    total, entries = _free_entries(unit)
    coefficient = float(f"{0.5 * one.system.stiffness[0, 0] / entries[0]:.3g}")
    ambient = float(f"{0.9 * one.system.stiffness[0, 0] / coefficient / total:.3g}")
    problems = {"convecting": one.problem, RELEASED: one.started(0.6)}
    problems |= {"pushed": one.started(force=0.8)} if scope.takes(Condition.POINT_FORCES) else {}
    film = Convection(one.facets, coefficient, ambient)
    problems = {label: replace(each, convection=film) for label, each in problems.items()}
    amplitude = one.amplitude(size=OTHER_SIZE)
    return case_of("transient-convection", problems, one.times(RESTATED_STEPS), amplitude)


def _of_convecting(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    problems = {body.label: body.problem for body in case.bodies}
    found = {label: each[0] for label, each in readings(trial, case).items()}
    total, entries = _free_entries(released := problems[RELEASED])
    value = at_free(released, start_of(released).initial)
    stiffer = stiffened(trial, stepping, list(entries))
    yield Plain(RELEASED, found[RELEASED] - found["convecting"], value, stiffer=stiffer)
    if pushed := problems.get("pushed"):
        push, moved = at_free(pushed, pushed.point_forces), found["pushed"] - found["convecting"]
        if PUSHED in stepping.found:
            yield Plain(PUSHED, moved, force=(OTHER_SIZE * push,) * 2, stiffer=stiffer)
        # Brought to the plain oscillator by the ratio of the two responses to a point force.
        unit = moved / push
        force = case.request.convection.ambient * total
        as_plain = found["convecting"] * stepping.unit(PUSHED)[LEVEL] / unit
        yield Plain("convecting", as_plain, force=(force, force))


def _tied(scope: Scope) -> Case:
    """Two oscillators with 1.6 u₁ − 1.2 u₂ = 0.5 are one, with the same rate."""
    one, force = Oscillator.of(scope), -0.8 * scope.takes(Condition.POINT_FORCES)
    both = joined_problem([one.started(0.65, 0.3, force), one.started(0.45, 0.4)])
    nodes, components = np.nonzero(~both.fixed)
    start = start_of(both)
    if (velocity := start.initial_velocity) is not None:
        velocity[nodes[0]] = 1.2 / 1.6 * velocity[nodes[1]]
    tie = Constraint(nodes, components, np.array([1.6, -1.2]), 0.5)
    return restated("transient-constraints", scope, {"tied": replace(both, constraints=(tie,))})


def _of_tied(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    problem, start = case.problem, start_of(case.problem)
    [tie], free = problem.constraints, ~problem.fixed
    normal = tie.coefficients / (tie.coefficients @ tie.coefficients)
    along = np.eye(2) - np.outer(normal, tie.coefficients)
    tables = start.initial, start.initial_velocity, problem.point_forces
    causes = np.array([along @ (np.zeros(2) if each is None else each[free]) for each in tables])
    found = readings(trial, case)["tied"]
    for row, what in enumerate(("following", "leading")):
        value, velocity, force = causes[:, row]
        yield Plain(what, found[row], value, velocity, (force, force), tie.value * normal[row])


IN_TIME = {
    "thermal": Restatement(CombinedTest.THERMAL, "transient-thermal", _heated, _of_heated),
    "regions": Restatement(CombinedTest.REGIONS, "transient-regions", _in_regions, as_it_starts),
    "anisotropy": Restatement(
        CombinedTest.ANISOTROPY,
        "transient-anisotropy",
        _orthotropic,
        by_its_stiffness,
        needs_stiffness=True,
    ),
    "convection": Restatement(
        CombinedTest.CONVECTION, "transient-convection", _convecting, _of_convecting
    ),
    "constraints": Restatement(CombinedTest.CONSTRAINTS, "transient-constraints", _tied, _of_tied),
}
