"""The feature `constraints`: they are met, and their forces do no work on what they allow.

That is all that elimination, multipliers and penalties have in common.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from verify.arrays import Floats
from verify.checks import extremes
from verify.checks.boundaries import constraint_cases, tolerances
from verify.checks.boundaries.solved import SolvedBody, solved_with_matrices
from verify.checks.boundaries.ties import constraint_rows
from verify.checks.engine.asking import judged
from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.matrices import MATRICES
from verify.checks.mechanics import fields, supports
from verify.checks.mechanics.bodies import other_sides
from verify.checks.own_stiffness import with_stiffness
from verify.checks.patch import PATCH, solves
from verify.checks.tolerances import EXTREME, MOST_CANCELLATION, PENALTY, YIELDING, cancellation
from verify.fem.constraints import Elimination
from verify.fem.problem import Problem, Traction
from verify.problems.formulas import Formula

UNITS, LOADS, SPRINGS = "constraints-units", "constraints-loads", "constraints-springs"
_ALONE = "-uncut"


class ConstraintTest(Test):
    MET = "constraints met"
    BALANCE = "balance with constraints"
    PRESCRIBED = "Dirichlet values beside constraints"
    UNCUT = "a cut and tied block"
    BESIDE = "a block beside one with constraints"
    SMALL_TERMS = "constraints with small coefficients"


@dataclass(frozen=True, eq=False)
class Tied:
    state: SolvedBody

    @cached_property
    def rows(self) -> Floats:
        return constraint_rows(self.state.problem)

    @cached_property
    def allowed(self) -> Elimination:
        return Elimination.of(self.state.problem)

    @property
    def firsts(self) -> list[int]:
        problem = self.state.problem
        return [
            each.nodes[0] * problem.shape[1] + each.components[0] for each in problem.constraints
        ]

    @cached_property
    def gaps(self) -> Floats:
        """C u − value, as shares of the terms that the largest u would give."""
        values, given = self.state.values, [each.value for each in self.state.problem.constraints]
        sizes = np.abs(self.rows).sum(axis=1) * np.abs(values).max() + 1e-300
        return np.asarray((self.rows @ values.ravel() - given) / sizes)

    @property
    def gap(self) -> float:
        return float(np.abs(self.gaps).max())

    def share(self, forces: Floats) -> float:
        """Of forces [N·c] that have been passed on: the largest on a free unknown."""
        weights = 1 if self.allowed.ties is None else abs(self.allowed.ties).sum(axis=0).max()
        return float(np.abs(forces[self.allowed.free]).max() / weights / self.state.scale)

    @cached_property
    def penalised(self) -> bool:
        """Under a penalty each constraint gives way to its force."""
        forces = self.state.excess.ravel()[self.firsts] / self.rows[:, self.firsts].diagonal()
        yielding = -(forces @ self.gaps) > YIELDING * np.abs(forces) @ np.abs(self.gaps)
        return bool(yielding and self.gap > tolerances.ROUNDED_GAP)

    @property
    def noise(self) -> float:
        """The share of a force that may be left out of balance."""
        cancelled = min(cancellation(self.gap), MOST_CANCELLATION) if self.penalised else 0
        echo = tolerances.PENALTY_ECHO * min(self.gap, PENALTY)
        # An iteration on a penalised system is far less accurate than on a plain one.
        return max(self.state.tolerance, EXTREME) + echo + cancelled


def _with_fields(scope: Scope, problem: Problem) -> Problem | None:
    count = problem.shape[1]
    if scope.takes(Condition.BODY_FORCE):
        problem = replace(problem, body_force=Formula(tuple(map(str, fields.WEIGHT[:count]))))
    if scope.takes(Condition.TRACTION):
        facets = other_sides(problem, constraint_cases.ends(problem)[0])
        pull = Formula(tuple(map(str, fields.PULL[:count])))
        problem = replace(problem, traction=Traction(facets, pull))
    return problem if problem.body_force or problem.traction else None


def _on_springs(scope: Scope, problem: Problem) -> Problem | None:
    """Under distributed loads, or else moved by its supports."""
    if not (scope.physics.spring and scope.takes(Condition.SPRINGS)):
        return None
    sprung, given = replace(problem, material=scope.material(springs=True)), problem.dirichlet
    moved = replace(sprung, dirichlet=replace(given, values=given.values + 1))
    return _with_fields(scope, sprung) or (moved if scope.takes(Condition.VALUES) else None)


def uncut_cases(name: str, load: Callable[[Scope, Problem], Problem | None]) -> list[Deferred]:
    """The block beside its cut and tied copy, and by itself in a request without constraints."""

    def both(scope: Scope) -> Case | None:
        return constraint_cases.beside_uncut(name, partial(load, scope), scope)

    def alone(scope: Scope) -> Case | None:
        case = both(scope)
        return Case.of(name + _ALONE, case.bodies[:1]) if case else None

    return [Deferred(name, both), Deferred(name + _ALONE, alone)]


def _cases(scope: Scope) -> Iterator[Deferred]:
    for name, _, build in constraint_cases.all_cases():
        yield from with_stiffness(name, build)
    yield from uncut_cases(LOADS, _with_fields)
    yield from uncut_cases(SPRINGS, _on_springs)
    yield from with_stiffness(UNITS, constraint_cases.stiffer)
    yield Deferred(constraint_cases.SMALL, constraint_cases.with_small_terms)


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not solves(trial):
        message = "Constraints show only through `solve`."
        yield Outcome(ConstraintTest.MET, "skipped", message=message, name=CONSTRAINTS.name)
        return
    # After a failure, a body that only constraints hold could be singular.
    for name, title, _ in constraint_cases.all_cases():
        if not trial.failures(CONSTRAINTS):
            yield from judged(trial, name, title, _tied)
    if not trial.failures(CONSTRAINTS) and trial.answered("constraints"):
        yield from judged(trial, LOADS, "distributed loads on tied unknowns", against_uncut)
        yield from judged(trial, SPRINGS, "springs beside constraints", against_uncut)
        if case := trial.case(UNITS):
            found = _tied(trial, case, " in pascals")
            yield from extremes.unless_refused(ConstraintTest.MET, "constraints in pascals", found)
        if case := trial.case(constraint_cases.SMALL):
            test = ConstraintTest.SMALL_TERMS
            yield from extremes.unless_refused(test, test.value, _small_terms(trial, case))


def _small_terms(trial: Trial, case: Case) -> Iterator[Outcome]:
    """The terms are below any gap that is allowed, but without them the first unknowns are 0."""
    solution, test = trial.response(case)["solution"], ConstraintTest.SMALL_TERMS
    terms = [c.coefficients * solution[c.nodes, c.components] for c in case.problem.constraints]
    first, small = np.abs(terms).max(axis=0).tolist()
    # A code that computes with fewer digits may lose them to round-off.
    if trial.precision < constraint_cases.SMALL_COEFFICIENT and first < tolerances.DROPPED * small:
        message = (
            f"Constraints lose their terms with a coefficient of "
            f"{constraint_cases.SMALL_COEFFICIENT:g}: look for a threshold, or fixed decimals."
        )
        yield Outcome(test, "fail", first, small, message, case, cause="scale")
        return
    gap = np.abs(np.sum(terms, axis=1)).max() / (np.abs(solution).max() + 1e-300)
    complaint = f"A constraint with a small coefficient is missed by {gap:.2g} of the solution."
    limit = max(PENALTY, 2 * trial.precision)
    yield replace(within(test, gap, limit, complaint, case), cause="constraint")


def _tied(trial: Trial, case: Case, more: str = "") -> Iterator[Outcome]:
    [state] = solved_with_matrices(trial, case)
    tied, label = Tied(state), state.body.label + more
    if (
        met := supports.prescribed_values(
            ConstraintTest.PRESCRIBED, [state.balance], trial.precision
        )
    ).failed:
        yield replace(met, where=case, detail=tied)
        return
    limit = max(PENALTY, 2 * trial.precision)
    complaint = f"A constraint is missed by {tied.gap:.2g} of its terms ({label})."
    outcome = within(ConstraintTest.MET, tied.gap, limit, complaint, case, f"{label}, constraints")
    if not outcome.failed and tied.penalised and tied.gap > 2 * trial.precision:
        message = f"Constraints are met to {tied.gap:.1g}, as by a penalty."
        outcome = replace(outcome, message=message, note=case.name == "constraints")
    yield replace(outcome, detail=tied)
    name = f"{label}, balance"
    if not state.own and (state.problem.point_forces is None or extremes.inexact(trial)):
        message = "It has a stiffness that we do not know, and gave no matrices."
        yield Outcome(ConstraintTest.BALANCE, "skipped", message=message, name=name)
        return
    miss = tied.share(tied.allowed.passed_on(state.excess.ravel()))
    complaint = f"The nodal forces are out of balance by {miss:.2g} of their terms ({label})."
    outcome = within(ConstraintTest.BALANCE, miss, tied.noise, complaint, case, name)
    yield supports.unless_cancelled(replace(outcome, detail=tied), state.balance.noise)


def against_uncut(trial: Trial, case: Case) -> Iterator[Outcome]:
    """The subject is compared with itself, so its formulation and its load rules do not matter."""
    whole, tied = (trial.response(case)["solution"][body.nodes.rows] for body in case.bodies)
    miss = np.abs(tied[: len(whole)] - whole).max() / (np.abs(whole).max() + 1e-300)
    before = (each.detail for each in trial.outcomes[CONSTRAINTS])
    noise = max((each.noise for each in before if isinstance(each, Tied)), default=0)
    allowed = tolerances.SAME_SOLUTION + tolerances.PENALTY_ECHO * noise
    complaint = f"A block that is cut and tied again differs from the uncut one by {miss:.2g}."
    yield (outcome := within(ConstraintTest.UNCUT, miss, allowed, complaint, case))
    # The two would also agree if constraints made the subject lose a load throughout.
    if not outcome.failed and (alone := trial.case(case.name + _ALONE)):
        plain = trial.response(alone)["solution"]
        miss = np.abs(whole - plain).max() / (np.abs(plain).max() + 1e-300)
        complaint = f"A block changes by {miss:.2g} when a separate one has constraints."
        yield within(ConstraintTest.BESIDE, miss, allowed, complaint, case)


CONSTRAINTS = Rung("constraints", ("solve",), _cases, _judge, ("constraints",), (MATRICES, PATCH))
