"""Explanations of wrong constraints: what the solution meets, and which forces it bears."""

from collections.abc import Callable, Iterator

import numpy as np

from verify.arrays import Floats
from verify.checks import tolerances
from verify.checks.boundaries.constraints import (
    CONSTRAINTS,
    LOADS,
    SPRINGS,
    UNITS,
    ConstraintTest,
    Tied,
)
from verify.checks.engine.cases import Case
from verify.checks.engine.trial import Rung, Trial
from verify.diagnosis.explanation import GROSS, Explanation
from verify.fem.problem import Constraint
from verify.results import Cause

_MOST_TERMS = 64


def _misreadings(tied: Tied) -> Iterator[tuple[str, Callable[[Constraint], float]]]:
    """Each with what is left of a constraint if it is read in that way."""
    values, fixed = tied.state.values, tied.state.problem.fixed

    def terms(each: Constraint) -> Floats:
        return np.asarray(each.coefficients * values[each.nodes, each.components])

    yield "A constraint's value is taken as zero", lambda c: terms(c).sum()
    yield "A constraint's value has the wrong sign", lambda c: terms(c).sum() + c.value
    yield (
        "A constraint's value is not divided by its first coefficient",
        lambda c: terms(c).sum() - c.value * c.coefficients[0],
    )
    yield (
        "The first coefficient of a constraint is taken as one",
        lambda c: terms(c)[0] / c.coefficients[0] + terms(c)[1:].sum() - c.value,
    )
    yield (
        "The terms after the first keep their sign when they are moved to the other side",
        lambda c: terms(c)[0] - terms(c)[1:].sum() - c.value,
    )
    yield (
        "Every term of a constraint takes the component of the first",
        lambda c: c.coefficients @ values[c.nodes, c.components[0]] - c.value,
    )
    yield (
        "The terms of supported unknowns are dropped, although their values are not zero",
        lambda c: terms(c)[~fixed[c.nodes, c.components]].sum() - c.value,
    )
    yield "The first unknown of a constraint is left at zero", lambda c: terms(c)[0]
    yield (
        "A constraint's coefficients are ignored, and its first two unknowns made equal",
        lambda c: np.ptp(values[c.nodes[:2], c.components[:2]]),
    )
    for most in range(2, _MOST_TERMS):
        text = f"Only the first {most} terms of a constraint are read"
        yield text, lambda c, most=most: terms(c)[:most].sum() - c.value  # type: ignore[misc]


def _of_gaps(tied: Tied) -> Iterator[str]:
    state = tied.state
    if np.abs(state.excess * ~state.problem.fixed).max() <= tied.noise * state.scale:
        yield "The constraints are ignored"
    size = np.abs(tied.rows).sum(axis=1).max() * np.abs(state.values).max()
    missed = np.abs(tied.gaps) > tolerances.PENALTY
    # A misread constraint may take in another's first unknown, and then not even it is met.
    for spared in range(1 + (missed.sum() > 2)):
        for text, left in _misreadings(tied):
            misses = [
                abs(left(each)) > tolerances.PENALTY * size for each in state.problem.constraints
            ]
            if sum(misses) <= spared:
                yield text
    if tied.penalised and tied.gap < 10 * GROSS:
        yield f"The penalty on constraints is too soft: it must meet them to {tolerances.PENALTY:g}"
    shared = (np.count_nonzero(tied.rows, axis=0) > 1) @ (tied.rows != 0).T
    if not (missed & ~shared).any() and (shared & ~missed).any():
        yield "Of the constraints that share an unknown, only one is met"


def _of_forces(tied: Tied) -> Iterator[str]:
    state, allowed = tied.state, tied.allowed
    excess, loads = state.excess.ravel(), state.loads.ravel()
    at_firsts = np.zeros(len(loads))
    at_firsts[tied.firsts] = loads[tied.firsts]
    passed = allowed.passed_on(excess)
    offset = np.zeros(len(loads))
    offset[tied.firsts] = [each.value / each.coefficients[0] for each in state.problem.constraints]
    unweighted = at_firsts if allowed.ties is None else abs(allowed.ties.sign()).T @ at_firsts
    lifted = state.held_by(offset.reshape(state.problem.shape)).ravel()
    for text, left in {
        "Point forces are lost in a request with constraints": passed + allowed.passed_on(loads),
        "Loads on the first unknown of a constraint are dropped, not passed on": passed
        + allowed.passed_on(at_firsts),
        "Loads on the first unknown of a constraint are passed on without the coefficients": passed
        + allowed.passed_on(at_firsts)
        - unweighted,
        "A constraint replaces its first unknown's equation, so passes on no force": excess,
        "A constraint's value is added after the solve, and strains nothing": passed
        - allowed.passed_on(lifted),
    }.items():
        if tied.share(left) <= tied.noise:
            yield text


def with_load(rung: Rung, cause: Cause, load: str, trial: Trial) -> Iterator[Explanation]:
    """For a load that is right without constraints, which are right under other loads."""
    failure = trial.failures(rung)[0]
    if failure.test is ConstraintTest.BESIDE:
        text = f"In a request with constraints, {load} is lost or wrong, even far from them."
        yield Explanation((cause, "constraint"), f"{text} {failure.message}")
    else:
        text = f"Other loads on tied unknowns are passed on, and {load} is not."
        yield Explanation(("constraint", cause), f"{text} {failure.message}")


def explanations(trial: Trial) -> Iterator[Explanation]:
    failure = trial.failures(CONSTRAINTS)[0]
    name = failure.where.name if isinstance(failure.where, Case) else ""
    if name == UNITS:
        text = "Constraints are right in ordinary units, and wrong with a modulus of 1e11"
        fixed = "a penalty, or multipliers' rows, must grow with the stiffness"
        yield Explanation(("scale", "constraint"), f"{text}: {fixed}. {failure.message}")
        return
    texts: Iterator[str] = iter(())
    if name == SPRINGS:
        texts = iter([f"The {trial.scope.physics.spring} term is lost or wrong beside constraints"])
    elif failure.test is ConstraintTest.BESIDE:
        texts = iter(["Distributed loads are lost or wrong in a request with constraints"])
    elif failure.test is ConstraintTest.PRESCRIBED:
        texts = iter(["Prescribed values are not met in a request with constraints"])
    elif name == LOADS:
        texts = iter(["Point forces on tied unknowns are passed on, and distributed loads are not"])
    elif isinstance(failure.detail, Tied):
        texts = (_of_forces if failure.test is ConstraintTest.BALANCE else _of_gaps)(failure.detail)
    yield Explanation(
        ("constraint",), f"{next(texts, 'The constraints are wrong')}. {failure.message}"
    )
