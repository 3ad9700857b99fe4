"""What the subject's oscillators have shown: their order in time, their limit and their scheme."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verify.arrays import Floats
from verify.checks.dynamics import tolerances
from verify.checks.dynamics.in_time.oscillators import PUSHED, RELEASED, STRUCK, forced, unforced
from verify.checks.dynamics.in_time.schemes import Scheme, known_schemes
from verify.checks.engine.cases import Case
from verify.checks.engine.trial import Trial
from verify.checks.mechanics import supports
from verify.checks.mechanics.balance import Balance
from verify.checks.tolerances import PENALTY, ROUNDINGS
from verify.fem.problem import Problem, Transient

_REFINEMENT = 3
_HIGHEST_ORDER = 8
"""Beyond it, no error is above the noise."""


def start_of(problem: Problem) -> Transient:
    if problem.transient is None:
        raise TypeError("the problem has no times")
    return problem.transient


def at_free(problem: Problem, values: Floats | None) -> float:
    """Of an oscillator, which has one free unknown."""
    return 0.0 if values is None else float(values[~problem.fixed][0])


def readings(trial: Trial, case: Case) -> dict[str, Floats]:
    """The free unknowns of each body at the last time. Raises NoResponse."""
    solution = trial.response(case)["solution"]
    return {body.label: solution[body.nodes.rows][~body.problem.fixed] for body in case.bodies}


def claim(trial: Trial, case: Case) -> float:
    """Any scheme must converge, so a lower claim counts as 1."""
    return float(np.clip(trial.response(case)["order"], 1, _HIGHEST_ORDER))


def stepping_noise(trial: Trial, case: Case) -> float:
    """As a share of the solution."""
    steps, solution = len(case.request.times) - 1, trial.response(case)["solution"]
    held = max(supports.dirichlet_miss(Balance.solved(body, solution)) for body in case.bodies)
    gathered = min(steps * trial.precision, tolerances.MOST_GATHERED_ROUNDING)
    least = tolerances.LEAST_STEPPING_NOISE
    return trial.tolerance + gathered + least + ROUNDINGS * min(held, PENALTY)


def order_between(coarse: float, fine: float) -> float:
    return float(np.log(np.divide(coarse, fine)) / np.log(_REFINEMENT))


def keeps_order(coarse: float, fine: float, order: float, noise: float) -> bool:
    return bool(fine <= coarse / _REFINEMENT ** (order - tolerances.RATE_SLACK) + noise)


@dataclass(frozen=True, eq=False)
class Stepping:
    cases: list[Case]
    """With ever finer steps."""
    found: dict[str, Floats]
    """[level, unknown] for each body. All are of about the size one."""
    order: float
    noise: float
    rounding: float
    """The part of the noise that comes from the subject's digits."""

    def problem(self, label: str) -> Problem:
        return next(body.problem for body in self.cases[0].bodies if body.label == label)

    @property
    def times(self) -> Floats:
        return start_of(self.problem(RELEASED)).times

    @property
    def duration(self) -> float:
        return float(np.ptp(self.times))

    def changes(self, *labels: str) -> Floats:
        """From each level to the next, in these bodies or in all."""
        values = np.hstack([self.found[each] for each in labels or self.found])
        return np.asarray(np.abs(np.diff(values, axis=0)).max(axis=1))

    def measured(self, *labels: str) -> tuple[bool, float | None]:
        """Whether the claim is met, and the order of the finest changes above the noise."""
        changes = self.changes(*labels)
        last = 2 if changes[2] > self.noise else 1
        # Near the noise, the finest pair alone would excuse too much.
        pairs = [changes[1:]] if changes[2] > 10 * self.noise else [changes[1:], changes[:2]]
        passed = all(keeps_order(coarse, fine, self.order, self.noise) for coarse, fine in pairs)
        clear = changes[last] > self.noise or changes[0] > 10 * self.noise
        return passed, order_between(changes[last - 1], changes[last]) if clear else None

    def _extrapolated(self, values: Floats, terms: int) -> Floats:
        for more in range(terms):
            values = values[1:] + np.diff(values, axis=0) / (_REFINEMENT ** (self.order + more) - 1)
        return np.asarray(values[-1])

    def limit(self, label: str) -> Floats:
        return self._extrapolated(self.found[label], 2)

    @cached_property
    def doubt(self) -> float:
        """How far a limit may be off: the last term of the extrapolation, twice, and the noise."""
        terms = [self.limit(k) - self._extrapolated(each, 1) for k, each in self.found.items()]
        return float(2 * np.abs(np.concatenate(terms)).max() + 3 * self.noise)

    def cause_of(self, label: str) -> float:
        """The initial value, the initial velocity or the force of the body that has it alone."""
        problem = self.problem(label)
        start = start_of(problem)
        causes = start.initial, start.initial_velocity, problem.point_forces
        return sum(at_free(problem, each) for each in causes)

    def unit(self, label: str) -> Floats:
        """[level]: the response to a cause of one. Conduction has none to a velocity."""
        if label not in self.found:
            return np.zeros(len(self.cases))
        return self.found[label][:, 0] / self.cause_of(label)

    @cached_property
    def rate(self) -> float:
        """The circular frequency, or the rate of decay, of the released body's limit."""
        left = self.limit(RELEASED)[0] / self.cause_of(RELEASED)
        if STRUCK not in self.found:
            return float(-np.log(left) / self.duration)
        # Near half a period the cosine says little, so the struck body has a say too.
        swing = self.limit(STRUCK)[0] / self.cause_of(STRUCK) / self.duration
        angle = float(np.arccos(np.clip(left, -1, 1)))
        angle = 2 * np.pi - angle if swing < 0 else angle
        for _ in range(20 * bool(angle > 2.5)):
            angle = np.pi - np.arctan2(swing * angle, -left)
        return angle / self.duration

    def exact(self, label: str, stiffness: float = 1.0, rate: float | None = None) -> float:
        """The response to a cause of one."""
        problem, rate = self.problem(label), self.rate if rate is None else rate
        if label == PUSHED:
            amplitude = start_of(problem).amplitude or np.ones_like
            return float(forced(problem, rate, amplitude, self.times)) / stiffness
        by_velocity = at_free(problem, start_of(problem).initial) == 0
        return unforced(problem, rate, self.duration)[by_velocity]

    @cached_property
    def scheme(self) -> tuple[Scheme, str] | None:
        """The known one that gives the same numbers without loads, and its name."""
        from scipy.optimize import least_squares  # slow to import

        steps = [len(case.request.times) - 1 for case in self.cases]
        given = np.column_stack([self.unit(RELEASED), self.unit(STRUCK)])
        error = self.changes(RELEASED, *[STRUCK] * (STRUCK in self.found))[0]
        allowed = tolerances.NAMING * error + self.noise
        if not (0 < self.rate < np.inf and error > 10 * self.rounding):
            return None
        fits = []
        for scheme in known_schemes(STRUCK not in self.found):

            def misses(unknowns: Floats, scheme: Scheme = scheme) -> Floats:
                angle, *parameters = unknowns
                ours = np.array([scheme.response(angle / n, n, parameters) for n in steps])
                scales = np.array([1, angle / self.duration])
                return np.ravel(np.nan_to_num(ours - given * scales, nan=1, posinf=1, neginf=1))

            start = [self.rate * self.duration, *scheme.start]
            best = least_squares(misses, start, method="lm", max_nfev=60)
            fits.append((np.abs(best.fun).max(), scheme, scheme.name(*best.x[1:])))
            if fits[-1][0] <= self.rounding:
                break
        # More parameters always fit a little better, so the first that comes near is taken.
        near = min(allowed, max(self.rounding, 10 * min(miss for miss, _, _ in fits)))
        return next(((scheme, name) for miss, scheme, name in fits if miss <= near), None)
