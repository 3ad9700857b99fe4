"""Reactions and energy beside convection or constraints, in the responses that are at hand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from verify.arrays import Floats
from verify.checks import extremes
from verify.checks.boundaries.constraints import ConstraintTest, Tied
from verify.checks.boundaries.convection import Film
from verify.checks.boundaries.solved import SolvedBody
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.trial import Rung, Trial


class BoundaryOutputTest(Test):
    REACTIONS = "reactions"
    ENERGY = "energy"


@dataclass(frozen=True, eq=False)
class Reactions:
    """[N, c]"""

    state: SolvedBody
    found: Floats
    expected: Floats
    allowed: float
    """As a force."""


def _expected(solved: Film | Tied) -> tuple[Floats, float]:
    """The forces that the supports must supply, and how far off they may be."""
    state = solved.state
    if isinstance(solved, Film):
        return state.excess - solved.fluxes(solved.fit.nearest.form.matrices), solved.leeway
    forces = solved.allowed.passed_on(state.excess.ravel()).reshape(state.problem.shape)
    return forces, solved.noise * np.abs(solved.rows).sum(axis=0).max() * state.scale


def judge(base: Rung, trial: Trial) -> Iterator[Outcome]:
    passed = (each for each in trial.outcomes[base] if each.verdict == "pass")
    solved = [each.detail for each in passed if each.test is not ConstraintTest.MET]
    found = [
        outcome
        for each in solved
        if isinstance(each, Film | Tied) and (each.state.own or isinstance(each, Tied))
        for outcome in _outcomes(trial, each, trial.plan.holding(each.state.body))
    ]
    for test in BoundaryOutputTest:
        name = f"{test.value} with {base.name}"
        if own := [each for each in found if each.test is test]:
            worst = max(own, key=lambda each: float(each.observed or 0) / float(each.expected or 1))
            yield replace(worst, name=name)
        elif any(solved):
            yield Outcome(test, "skipped", message=f"It returns no `{test.value}`.", name=name)


def _outcomes(trial: Trial, solved: Film | Tied, case: Case) -> Iterator[Outcome]:
    state, response = solved.state, trial.response(case)
    expected, allowed = _expected(solved)
    allowed += extremes.allowed(trial) * state.scale
    if "reactions" in response:
        given = response["reactions"][state.body.nodes.rows]
        both = Reactions(state, given, expected * state.problem.fixed, allowed)
        miss = np.abs(both.found - both.expected).max() / state.scale
        complaint = f"A reaction is off by {miss:.2g} of its terms ({state.body.label})."
        outcome = within(BoundaryOutputTest.REACTIONS, miss, allowed / state.scale, complaint, case)
        yield replace(outcome, detail=both)
    if "energy" in response and len(case.bodies) == 1:
        given, size = float(response["energy"]), state.scale * np.abs(state.values).sum()
        complaint = f"The energy is {given:.6g}, not {state.energy:.6g} ({state.body.label})."
        miss = abs(given - state.energy) / size
        outcome = within(BoundaryOutputTest.ENERGY, miss, allowed / state.scale, complaint, case)
        yield replace(outcome, detail=solved)
