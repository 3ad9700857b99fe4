"""A block that is set in motion from rest. It shows the mass that time stepping uses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.linalg import LinAlgError, eigh

from verify.arrays import EPSILON, Floats
from verify.checks.dynamics import bodies, tolerances
from verify.checks.dynamics.in_time.oscillators import forced, number, rate_of
from verify.checks.dynamics.in_time.stepping import claim, start_of, stepping_noise
from verify.checks.engine.asking import judged
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.outcomes import Outcome, Test
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Trial
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import most_distorted
from verify.checks.mechanics.mass_fit import MassFit
from verify.checks.own_stiffness import with_stiffness
from verify.checks.tolerances import NO_ENERGY
from verify.fem.assembly import internal_forces
from verify.fem.loads import load_vector
from verify.fem.problem import Transient
from verify.problems.formulas import Amplitude

_COARSE, _FINE = "transient-block-1", "transient-block-2"
_STEPS = 128
_LONGEST = 0.7
"""In radians of the lowest mode, or in its times of decay, so that inertia rules the motion."""


class BlockTest(Test):
    MASS = "mass in time stepping"


def cases() -> list[Deferred]:
    return [
        Deferred(_COARSE, partial(_case, _COARSE, _STEPS)),
        *with_stiffness(_FINE, partial(_case, _FINE, 2 * _STEPS)),
    ]


def _case(name: str, steps: int, scope: Scope) -> Case | None:
    """Under its weight. The load starts without a jump or a kink, which a singular mass needs."""
    if not scope.takes(Condition.POINT_FORCES):
        return None
    problem = bodies.clamped_and_guided(bodies.free_block(scope))
    system = bodies.System(problem)
    lowest, highest = rate_of(problem, system.spectrum[[0, -1]])
    duration = float(f"{min(_STEPS * tolerances.STABLE_STEP / highest, _LONGEST / lowest):.2g}")
    weights = internal_forces(problem.mesh, system.masses.exact, np.ones((1, problem.shape[0], 1)))
    gravity = np.array(fields.WEIGHT[: problem.shape[1]])
    gravity *= float(f"{10 / duration ** (1 if scope.physics.conduction else 2):.1g}")
    amplitude = Amplitude(f"1.0 - cos({number(2.5 / duration)}*t)")
    start = Transient(np.linspace(0, duration, steps + 1), np.zeros(problem.shape), None, amplitude)
    loaded = replace(problem, point_forces=weights[0] * gravity * ~problem.fixed, transient=start)
    return Case.of(
        name, [Body("block", most_distorted(scope), Role.ARBITRARY, loaded)], "transient"
    )


@dataclass(frozen=True, eq=False)
class MovedBlock:
    system: bodies.System
    found: Floats
    """The free unknowns at the last time, extrapolated in the step."""
    noise: float

    @cached_property
    def loads(self) -> Floats:
        return load_vector(self.system.problem).ravel()[self.system.free]

    def exact(self, masses: Floats, softer: float = 1.0) -> Floats:
        """By its modes. Those without mass follow the load."""
        problem, start = self.system.problem, start_of(self.system.problem)
        try:
            inverses, modes = eigh(self.system.mass(masses), self.system.stiffness / softer)
        except (LinAlgError, ValueError):
            return np.full(len(self.found), np.nan)
        if inverses[0] < -NO_ENERGY * inverses[-1]:
            return np.full(len(self.found), np.nan)
        rates = rate_of(problem, 1 / np.maximum(inverses, EPSILON * inverses[-1]))
        shares = forced(problem, rates, start.amplitude or np.ones_like, start.times)
        return np.asarray(modes @ (shares * (self.loads @ modes)))

    @cached_property
    def fit(self) -> MassFit:
        system = self.system
        return MassFit(system.masses, self.exact, self.found, self.noise, system.lumped_too_late)

    def distance(self, values: Floats) -> float:
        """From the consistent mass's answer, by the load's work, which lumping changes least."""
        consistent = self.fit.predicted(self.system.masses.sound[0])
        return float(abs(np.log(self.loads @ values / (self.loads @ consistent))))


def outcomes(trial: Trial, loaded: bool) -> Iterator[Outcome]:
    if loaded:
        yield from judged(trial, _FINE, BlockTest.MASS.value, _judge)
    else:
        message = "Without point forces, the size of the mass shows only roughly."
        yield Outcome(BlockTest.MASS, "skipped", message=message)


def _judge(trial: Trial, fine: Case) -> Iterator[Outcome]:
    if not (coarse := trial.case(_COARSE)):
        return
    system = bodies.System.of(trial, fine)
    first, second = (np.ravel(trial.response(c)["solution"])[system.free] for c in (coarse, fine))
    size, change = np.abs(second).max(), np.abs(second - first).max()
    noise = min(change, tolerances.MOST_BLOCK_ERROR * size) + 3 * stepping_noise(trial, fine) * size
    limit = second + (second - first) / (2 ** claim(trial, fine) - 1)
    block = MovedBlock(system, limit, noise + 1e-300)
    yield _outcome(block, fine)


def _outcome(block: MovedBlock, case: Case) -> Outcome:
    fit, test = block.fit, BlockTest.MASS
    if fit.recognised:
        message = f"It steps with a mass that is {fit.recognised.text}."
        return Outcome(test, "pass", message=message, where=case, note=True)
    spread = np.nanmax([block.distance(fit.predicted(each)) for each in fit.masses.sound])
    allowed = tolerances.LUMPING_LEEWAY * spread + tolerances.UNKNOWN_LUMPING
    if block.system.matrices is None:
        allowed += block.distance(block.exact(fit.masses.exact, tolerances.UNKNOWN_STIFFNESS))
    found = float(np.nan_to_num(block.distance(block.found), nan=np.inf))
    if fit.mistake or not found <= allowed:
        message = "A block under its weight moves as no sound mass would let it."
        return Outcome(test, "fail", found, None, message, case, detail=block)
    message = "It steps with no mass that we know, and is as near as those come."
    return Outcome(test, "pass", found, float(allowed), message, case, note=True)
