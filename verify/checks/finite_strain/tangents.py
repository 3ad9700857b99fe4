"""The tangent is the derivative of the forces, and the forces are that of the energy."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from verify.checks.engine.cases import Body, Case, Deferred
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.finite_strain import motions, tolerances
from verify.checks.finite_strain.answers import (
    FEATURE,
    STEPS,
    Answer,
    Derivative,
    answers,
    by_label,
    derivatives,
    minding_digits,
    step_for,
    uncertainty,
)
from verify.checks.finite_strain.homogeneous import HOMOGENEOUS, law_of
from verify.checks.finite_strain.laws import BIOT
from verify.checks.finite_strain.linear_limit import LINEAR_LIMIT, observed_limit
from verify.checks.finite_strain.rotations import ROTATIONS, rotation_answers, when_turned
from verify.checks.mechanics.formulations import textbook, weakest

AT_REST, HOMOGENEOUSLY = "at rest", "evenly stretched"
EQUAL_STRETCHES, UNEVENLY, SQUEEZED = "two equal stretches", "unevenly stretched", "squeezed"


class TangentTest(Test):
    GEOMETRIC = "geometric stiffness"
    TANGENT = "tangent"
    ENERGY = "energy"
    POTENTIAL = "forces have a potential"


def _case(name: str, step: float, scope: Scope) -> Case:
    geometry, ring = motions.distorted(scope), scope.physics.axisymmetric
    plain, general = motions.cell(scope, "skewed"), motions.cell(scope, geometry)
    even = [motions.linear_field(plain, motions.admissible(plain, h, 0)) for h in motions.CHANGES]
    arbitrary = [motions.arbitrary(general, seed) for seed in (4, 5)]
    uneven = motions.turned(
        general, motions.uneven(general, motions.STRETCHED), 0.4 if ring else 2.2
    )
    states = {
        AT_REST: np.zeros(general.shape),
        # Laws in principal stretches have a branch of their own here.
        EQUAL_STRETCHES: motions.homogeneous(general, np.diag([1.17, 1.17, 0.88])),
        UNEVENLY: uneven,
        SQUEEZED: motions.uneven(general, motions.SQUEEZED),
    }
    stretched = motions.homogeneous(plain, motions.STRETCHED)
    bodies: list[Body] = []
    bodies += motions.stepped(motions.body(HOMOGENEOUSLY, "skewed", plain, stretched), even, step)
    for label, field in states.items():
        directions = arbitrary if label in (UNEVENLY, SQUEEZED) else arbitrary[:1]
        bodies += motions.stepped(motions.body(label, geometry, general, field), directions, step)
    return motions.case(name, bodies)


def _cases(scope: Scope) -> Iterator[Deferred]:
    for ending, step in STEPS.items():
        yield Deferred(name := f"finite-tangent{ending}", partial(_case, name, step))


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A state, and the derivatives there."""

    state: Answer
    slopes: list[Derivative]
    step: float
    precision: float

    @property
    def size(self) -> float:
        """Of the forces' derivatives."""
        return float(max(np.abs(each.forces).max() for each in self.slopes) + 1e-300)

    @property
    def allowed(self) -> float:
        state = self.state
        terms = self.precision * np.abs(state.forces).max()
        terms += min(self.precision, tolerances.SINGLE_PRECISION) * state.unit
        roughness = max(each.roughness for each in self.slopes) / self.size
        floor = max(tolerances.TANGENT, tolerances.of_forces(self.precision))
        return floor + uncertainty(roughness, terms / self.size, self.step)

    def tangent_error(self, state: Answer | None = None) -> float:
        """Of its own tangent, or of another's in its place."""
        given = state or self.state
        gaps = [given.under_tangent(each.direction) - each.forces for each in self.slopes]
        return float(np.abs(gaps).max() / self.size)

    def energy_error(self) -> tuple[float, float]:
        """And what is allowed. Both are over the work of a unit strain's forces."""
        state, errors = self.state, []
        work = max(state.unit, np.abs(state.forces).max())
        work *= max(np.abs(each.direction).sum() for each in self.slopes)
        for each in self.slopes:
            errors.append(abs((each.energy or 0) - np.vdot(state.forces, each.direction)) / work)
        rounding = self.precision * abs(state.energy or 0) / work
        rounding += min(self.precision, tolerances.SINGLE_PRECISION)
        roughness = max(each.energy_roughness for each in self.slopes) / work
        allowed = tolerances.of_forces(self.precision) + uncertainty(roughness, rounding, self.step)
        return float(max(errors)), allowed


@once_per_trial
def probes(trial: Trial) -> dict[str, Linearisation]:
    ending, step = step_for(trial)
    return {
        label: Linearisation(group[0], derivatives(group, step), step, trial.precision)
        for label, group in by_label(answers(trial, f"finite-tangent{ending}")).items()
    }


@minding_digits
def _judge(trial: Trial) -> Iterator[Outcome]:
    if not (found := probes(trial)):
        return
    first = found[AT_REST].state
    yield _potential(trial, max(found[UNEVENLY], found[SQUEEZED], key=_skew))
    if first.tangent is not None:
        yield from _geometric(trial)
        for label, each in found.items():
            error = each.tangent_error()
            complaint = f"Its tangent misses the derivative of its forces by {error:.2g} ({label})."
            yield _compared(trial, TangentTest.TANGENT, each, error, each.allowed, complaint)
    for label, each in found.items() if first.energy is not None else ():
        error, allowed = each.energy_error()
        complaint = f"Its forces miss the derivative of its energy by {error:.2g} ({label})."
        yield _compared(trial, TangentTest.ENERGY, each, error, allowed, complaint)
    for test, key, given in (
        (TangentTest.TANGENT, "tangents", first.tangent),
        (TangentTest.ENERGY, "energies", first.energy),
    ):
        if given is None:
            message = f"Not checked: `{key}`, which it does not return."
            yield Outcome(test, "skipped", message=message, note=True)


def _compared(
    trial: Trial, test: Test, probed: Linearisation, error: float, allowed: float, complaint: str
) -> Outcome:
    name, case = f"{test.value}, {probed.state.body.label}", trial.plan.holding(probed.state.body)
    if error <= allowed > tolerances.TOO_COARSE:
        message = f"With so few digits, differences cannot confirm the {test.value}."
        return Outcome(test, "inconclusive", error, allowed, message, case, name)
    return replace(within(test, error, allowed, complaint, case, name), detail=probed)


def geometric_share(state: Answer) -> tuple[float, float]:
    """The multiple of the geometric stiffness that a tangent has, and what that leaves over.

    A further small rotation turns the forces and strains nothing, so only that term answers it.
    """
    spin = motions.spin(state.body.mesh.dimension)
    given, right = state.under_tangent(state.positions @ spin.T), state.forces @ spin.T
    share = float(np.vdot(given, right) / (np.vdot(right, right) + 1e-300))
    return share, state.relative(given - share * right)


def _geometric(trial: Trial) -> Iterator[Outcome]:
    for state in rotation_answers(trial).get("strained", ()):
        if state.tangent is not None:
            share, rest = geometric_share(state)
            error = rest + abs(share - 1) * state.relative(state.forces)
            complaint = (
                "Its tangent does not turn a strained cell's forces with the cell; it misses by "
                f"{error:.2g}."
            )
            allowed = tolerances.TANGENT + when_turned(trial)
            found = within(TangentTest.GEOMETRIC, error, allowed, complaint, state.body)
            yield replace(found, detail=state)


def _skew(probed: Linearisation) -> float:
    """By how much the derivative of the forces is unsymmetric."""
    first, second = probed.slopes
    gap = np.vdot(first.direction, second.forces) - np.vdot(second.direction, first.forces)
    return float(abs(gap) / (probed.size * np.linalg.norm(first.direction)))


def _potential(trial: Trial, probed: Linearisation) -> Outcome:
    """Forces may lack one by design: F-bar shows at small strain, and corotation in the law."""
    test, skew, allowed = TangentTest.POTENTIAL, _skew(probed), 2 * probed.allowed
    message = f"Under uneven strain its forces have no potential (by {skew:.2g})"
    observed, element = observed_limit(trial), trial.scope.element
    plain = observed.whole.recognised([textbook(element), weakest(element)], observed.tolerance)
    if skew > allowed and not (plain and law_of(trial) != BIOT):
        message += ", as those of F-bar and corotational elements may."
        return Outcome(test, "pass", skew, message=message, note=True)
    message += ", though at small strain it is a plain element."
    return within(test, skew, allowed, message, trial.plan.holding(probed.state.body))


_BELOW = (LINEAR_LIMIT, ROTATIONS, HOMOGENEOUS)
TANGENTS = Rung("tangent and energy", ("forces",), _cases, _judge, FEATURE, _BELOW)
FINITE_STRAIN = [*_BELOW, TANGENTS]
