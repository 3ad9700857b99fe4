"""At rest there is no force, and at small strain the forces are those of a sound linear element."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body, Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.finite_strain import motions, tolerances
from verify.checks.finite_strain.answers import (
    FEATURE,
    STEPS,
    Answer,
    answers,
    by_label,
    derivatives,
    minding_digits,
    nominal_stress,
    step_for,
    uncertainty,
)
from verify.checks.mechanics import soundness
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.bodies import cells_of, straight_geometries, unsupported
from verify.checks.mechanics.fields import translation
from verify.checks.mechanics.formulations import as_given, exactly_integrated
from verify.checks.mechanics.soundness import ObservedStiffness
from verify.checks.mechanics.stability import stability
from verify.checks.quadrature import known_formulations
from verify.fem.problem import Problem
from verify.problems.patches import AFFINE, cell_mesh, joined, nearly_affine, patch

_ARBITRARY_FIELDS = 3
_MOST_MODE_ENTRIES = 500_000
"""A choice: the entries of all tangents in the answer about modes. It admits a hex20."""


class LimitTest(Test):
    AT_REST = "no force at rest"
    MODULI = "moduli at small strain"
    SMALL_STRAINS = "small uniform strain"
    POLYNOMIALS = "small field of its degree"
    FORMULATION = "linear limit"
    STABILITY = "stability at rest"


def _limit_case(name: str, step: float, curved: bool, scope: Scope) -> Case:
    geometries = ["curved"] if curved else straight_geometries(scope)
    cells = [(f"{each} cell", each, motions.cell(scope, each)) for each in geometries]
    if "non-affine" in geometries and scope.element.degree == 1:
        mesh = nearly_affine(scope.element)
        nearly = unsupported(scope, cell_mesh(scope.element, mesh.nodes[mesh.cells[-1]]))
        cells.append(("nearly affine cell", "non-affine", nearly))
    bodies: list[Body] = []
    for label, geometry, problem in cells:
        at_rest = motions.body(label, geometry, problem, np.zeros(problem.shape))
        bodies += motions.stepped(at_rest, _directions(problem), step)
    return motions.case(name, bodies)


def _directions(problem: Problem) -> Iterator[Floats]:
    """Two linear fields, one of the element's degree, and arbitrary ones."""
    for change in motions.CHANGES:
        field = motions.linear_field(problem, motions.admissible(problem, change, normal=0))
        yield field + translation(problem)
    element = problem.mesh.element
    powers = element.exponents[element.exponents.sum(axis=1) <= element.degree]
    offsets = problem.mesh.nodes - problem.mesh.nodes.mean(axis=0)
    monomials = np.prod(offsets[:, None] ** powers, axis=-1)
    shares = np.random.default_rng(3).uniform(-1, 1, (len(powers), problem.shape[1]))
    yield motions.of_unit_strain(problem, monomials @ shares)
    yield from (motions.arbitrary(problem, seed) for seed in range(_ARBITRARY_FIELDS))


def _modes_case(scope: Scope) -> Case | None:
    """Each unknown of each cell in a block, moved to and fro."""
    block = unsupported(scope, patch(scope.element, "rectangular", (2,) * scope.element.dimension))
    cells = [each.problem for each in cells_of("", "rectangular", [block])]
    size = int(np.prod(cells[0].shape))
    if 2 * len(cells) * size**3 > _MOST_MODE_ENTRIES:
        return None
    moves = tolerances.FINE_STEP * np.eye(size).reshape(size, *cells[0].shape)
    bodies = [
        motions.body(f"cell {number}", "rectangular", problem, field)
        for number, problem in enumerate(cells)
        for field in (*moves, *-moves)
    ]
    return motions.case("finite-modes", bodies)


def _cases(scope: Scope) -> Iterator[Deferred]:
    for ending, step in STEPS.items():
        for curved in (False, True)[: 1 + (scope.element.degree > 1)]:
            name = f"finite{'-curved' * curved}-limit{ending}"
            yield Deferred(name, partial(_limit_case, name, step, curved))
    yield Deferred("finite-modes", _modes_case)


@dataclass(frozen=True, eq=False)
class LinearLimit:
    groups: list[list[Answer]]
    """For each cell, the answer at rest and those for differences."""
    balances: list[Balance]
    """For each cell, the `_directions` and the derivatives of its forces in them."""
    tolerance: float
    missing: list[Outcome]

    @property
    def at_rest(self) -> list[Answer]:
        return [group[0] for group in self.groups]

    def of_fields(self, fields: slice, *geometries: str) -> Balances:
        chosen = [each for each in self.balances if each.body.geometry in geometries]
        return Balances([Balance(b.body, b.fields[fields], b.forces[fields]) for b in chosen])


@once_per_trial
def linear_limit(trial: Trial) -> LinearLimit:
    """Raises NoResponse if straight cells are not answered."""
    (ending, step), missing = step_for(trial), []
    found = answers(trial, f"finite-limit{ending}")
    try:
        found += answers(trial, f"finite-curved-limit{ending}")
    except NoResponse as absent:
        missing.append(absent.outcome("linear limit of curved cells"))
    groups, balances, roughness = list(by_label(found).values()), [], 0.0
    for group in groups:
        slopes = derivatives(group, step)
        fields, forces = np.array([(each.direction, each.forces) for each in slopes]).swapaxes(0, 1)
        balances.append(Balance(group[1].body, fields, forces))
        roughness = max(roughness, *(each.roughness / group[0].unit for each in slopes))
    rounding = min(trial.precision, tolerances.SINGLE_PRECISION)
    tolerance = tolerances.of_forces(trial.precision) + uncertainty(roughness, rounding, step)
    return LinearLimit(groups, balances, tolerance, missing)


@once_per_trial
def observed_limit(trial: Trial) -> ObservedStiffness:
    limit = linear_limit(trial)
    return ObservedStiffness.of(limit.balances, known_formulations(trial), limit.tolerance)


@minding_digits
def _judge(trial: Trial) -> Iterator[Outcome]:
    limit = linear_limit(trial)
    if not limit.at_rest:
        return
    worst = max(limit.at_rest, key=lambda each: each.relative(each.forces))
    size = worst.relative(worst.forces)
    complaint = f"Without any displacement, its forces are those of a strain of {size:.2g}."
    allowed = tolerances.of_forces(trial.precision)
    yield replace(within(LimitTest.AT_REST, size, allowed, complaint, worst.body), detail=worst)
    yield _moduli(limit)
    observed, known = observed_limit(trial), known_formulations(trial)
    for geometry in observed.balances:
        test, balances = LimitTest.SMALL_STRAINS, limit.of_fields(slice(2), geometry)
        name = f"{test.value}, {geometry}"
        yield soundness.consistency(test, name, balances, limit.tolerance, known)
    if trial.scope.element.degree > 1:
        balances = limit.of_fields(slice(2, 3), *AFFINE)
        yield soundness.consistency(LimitTest.POLYNOMIALS, "", balances, limit.tolerance, known)
    for geometry, balances in observed.balances.items():
        found = soundness.formulation(LimitTest.FORMULATION, observed, geometry, known)
        yield replace(found, name=f"{found.title}, {geometry}", where=balances.each[0].body)
    if not trial.failures(LINEAR_LIMIT):
        yield _stability(trial, limit, observed)
    yield from limit.missing


def _moduli(limit: LinearLimit) -> Outcome:
    """On affine cells every rule gets the mean stress right, even in a ring."""
    errors = {}
    for each in limit.of_fields(slice(2), *AFFINE).each:
        right = Balances([each]).internal(exactly_integrated(each.body.mesh.element))
        theirs, ours = (nominal_stress(each.problem, forces) for forces in (each.forces, right))
        errors[each] = np.abs(theirs - ours).max() / np.abs(ours).max()
    worst = max(errors, key=errors.__getitem__)
    complaint = f"At small strain its stress is off Hooke's law by {errors[worst]:.2g}."
    found = within(LimitTest.MODULI, errors[worst], 2 * limit.tolerance, complaint, worst.body)
    return replace(found, detail=worst)


def _stability(trial: Trial, limit: LinearLimit, observed: ObservedStiffness) -> Outcome:
    """A known formulation has known modes. Another's are measured, if that is not too much."""
    test, plain = LimitTest.STABILITY, limit.at_rest[0].body
    if known := observed.formulations["rectangular"]:
        return replace(stability(test, known, plain.problem, trial.precision), where=plain)
    if not (case := trial.case("finite-modes")):
        message = "Not checked: the stability of an unknown formulation of so large an element."
        return Outcome(test, "skipped", message=message, note=True)
    try:
        groups = by_label(answers(trial, case.name)).values()
    except NoResponse as absent:
        return absent.outcome(test.value)
    given = []
    for group in groups:
        there, back = np.split(np.array([each.forces.ravel() for each in group]), 2)
        given.append((group[0].body.mesh, (there - back).T[None] / (2 * tolerances.FINE_STEP)))
    cells = unsupported(trial.scope, joined([mesh for mesh, _ in given]))
    rounding = min(trial.precision, tolerances.SINGLE_PRECISION) / tolerances.FINE_STEP
    precision = trial.precision + rounding + tolerances.FINE_STEP**2
    return replace(stability(test, as_given(given), cells, precision), where=case)


LINEAR_LIMIT = Rung("linear limit", ("forces",), _cases, _judge, FEATURE)
