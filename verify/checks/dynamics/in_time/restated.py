"""Oscillators that are loaded, held or described in other ways.

Each is the plain oscillator in disguise, so with the same steps its answer is a sum of those that
the subject has already given. Its scheme and its mass do not matter.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from verify.checks import extremes
from verify.checks.dynamics import tolerances
from verify.checks.dynamics.bodies import System
from verify.checks.dynamics.in_time.oscillators import (
    PUSHED,
    RELEASED,
    STEPS,
    STRUCK,
    forced,
    rate_of,
    unforced,
)
from verify.checks.dynamics.in_time.stepping import Stepping, start_of, stepping_noise
from verify.checks.dynamics.in_time.transient import oscillator_stiffness, stepped
from verify.checks.engine.cases import Build, Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.trial import Trial
from verify.checks.mechanics import supports
from verify.checks.mechanics.balance import Balance
from verify.checks.own_stiffness import with_stiffness
from verify.checks.patch import solved_patches
from verify.checks.tolerances import MOST_CANCELLATION

LEVEL = 1
"""Coarse enough that a load which is taken a step late shows."""
RESTATED_STEPS = STEPS[LEVEL]


class Plain(NamedTuple):
    """The plain oscillator that a reading stands for. A pair is the range of sound rules."""

    what: str
    found: float
    value: float = 0.0
    velocity: float = 0.0
    force: tuple[float, float] = (0.0, 0.0)
    rest: float = 0.0
    """Where it would be at rest without loads. The value is measured from there."""
    stiffer: tuple[float, float] = (1.0, 1.0)
    """Its k over m, as a multiple of the plain one's. If not one, it has no range of force."""

    def expected(self, stepping: Stepping) -> tuple[float, float]:
        """The middle of what it may be, and half the range."""
        units = [stepping.unit(label)[LEVEL] for label in (RELEASED, STRUCK, PUSHED)]
        ends = np.array([np.dot(units, [self.value, self.velocity, f]) for f in self.force])
        if self.stiffer == (1, 1):
            return self.rest + ends.mean(), np.ptp(ends) / 2
        rates = stepping.rate * rate_of(stepping.problem(RELEASED), np.array(self.stiffer))
        problem, start = stepping.problem(RELEASED), [self.value, self.velocity]
        ends = np.array([unforced(problem, each, stepping.duration) for each in rates]) @ start
        error = 1.5 * stepping.changes(RELEASED, *[STRUCK] * (STRUCK in stepping.found))[LEVEL]
        if force := self.force[0]:
            pairs = zip(self.stiffer, rates, strict=True)
            shares = np.array([stepping.exact(PUSHED, *each) for each in pairs])
            ends += force * units[-1] * shares / stepping.exact(PUSHED)
            error = 1.5 * stepping.changes(PUSHED)[LEVEL] * abs(force / stepping.cause_of(PUSHED))
        # The error in time grows with the rate, to the order of the scheme and once more.
        growth = max(1, rates.max() / stepping.rate) ** (stepping.order + 1)
        return ends.mean(), np.ptp(ends) / 2 + tolerances.LUMPING_LEEWAY * growth * error


@dataclass(frozen=True)
class Restatement:
    test: Test
    name: str
    build: Build
    plain: Callable[[Trial, Case, Stepping], Iterator[Plain]]
    extreme: bool = False
    """Whether a refusal by an error is only a note."""
    needs_stiffness: bool = False

    @property
    def cases(self) -> list[Deferred]:
        return with_stiffness(self.name, self.build)[: 1 + self.needs_stiffness]

    def outcomes(self, trial: Trial) -> Iterator[Outcome]:
        if (stepping := stepped(trial)[0]) and (case := trial.case(self.name)):
            try:
                yield from self._compared(trial, case, stepping)
            except NoResponse as missing:
                title = str(self.test.value)
                yield (
                    extremes.unanswered(self.test, title, missing)
                    if self.extreme
                    else missing.outcome(title)
                )

    def _compared(self, trial: Trial, case: Case, stepping: Stepping) -> Iterator[Outcome]:
        solution = trial.response(case)["solution"]
        held = [Balance.solved(body, solution) for body in case.bodies]
        if (met := supports.prescribed_values(self.test, held, trial.precision)).failed:
            yield replace(met, where=case, detail=None)
            return
        noise = tolerances.SAME_PROBLEM + 3 * stepping_noise(trial, case)
        cancelled = solved_patches(trial).penalty_noise * case.problem.dirichlet.values.any()
        noise += min(cancelled * RESTATED_STEPS, MOST_CANCELLATION)
        for plain in self.plain(trial, case, stepping):
            name = f"{self.test.value}, {plain.what}"
            expected, leeway = plain.expected(stepping)
            if any(plain.force) and PUSHED not in stepping.found:
                more, spread = _without_point_forces(trial, case, stepping, plain.force)
                expected, leeway = expected + more, leeway + spread
            complaint = f"The {plain.what} body ends at {plain.found:z.5g}, not {expected:.5g}."
            miss = abs(plain.found - expected)
            outcome = within(self.test, miss, leeway + noise, complaint, case, name)
            yield supports.unless_cancelled(
                replace(outcome, detail=plain), cancelled * RESTATED_STEPS
            )


def _without_point_forces(
    trial: Trial, case: Case, stepping: Stepping, force: tuple[float, float]
) -> tuple[float, float]:
    """The exact response to a load, where the subject gave none to compare with, and its leeway."""
    start, own = start_of(case.problem), oscillator_stiffness(trial)
    stiffness = own or System(stepping.problem(RELEASED)).stiffness[0, 0]
    unit = forced(case.problem, stepping.rate, start.amplitude or np.ones_like, start.times)
    ends = np.outer(force, [1, 1 if own else tolerances.UNKNOWN_STIFFNESS]) * unit / stiffness
    return ends.mean(), np.ptp(ends) / 2 + tolerances.COARSE_STEPS * np.abs(ends).max()
