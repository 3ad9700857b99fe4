"""Why a tangent or an energy does not go with the forces."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.trial import Trial
from verify.checks.finite_strain import motions
from verify.checks.finite_strain.answers import Answer, nominal_stress
from verify.checks.finite_strain.rotations import when_turned
from verify.checks.finite_strain.tangents import (
    AT_REST,
    EQUAL_STRETCHES,
    HOMOGENEOUSLY,
    UNEVENLY,
    Linearisation,
    TangentTest,
    geometric_share,
    probes,
)
from verify.diagnosis.explanation import NEAR_FIT, Explanation
from verify.diagnosis.finite_strain.forces import LIKE


def explanations(trial: Trial) -> Iterator[Explanation]:
    tangent, energy = (trial.failures(each) for each in (TangentTest.TANGENT, TangentTest.ENERGY))
    geometric = trial.failures(TangentTest.GEOMETRIC)
    for failure in trial.failures(TangentTest.POTENTIAL):
        text = "Uniform strains are right: look for an F or a J that is taken at another point."
        yield Explanation(("strain", "mapping"), f"{failure.message} {text}")
        return
    if tangent or geometric:
        worst = max(tangent or geometric, key=lambda each: float(each.observed or 0))
        named, located = _of_the_tangent(trial), _located(trial)
        if energy and not named:
            text = "Its energy disagrees with them too, so the stress may be what is wrong."
            yield Explanation(("constitutive", "tangent"), f"{worst.message} {text}")
            return
        cost = "The forces pass, so this costs Newton's method its convergence, not its answer."
        yield Explanation(("tangent",), f"{named or located} {worst.message} {cost}")
    if energy:
        text = f"{_of_the_energy(probes(trial))} {energy[0].message}"
        yield Explanation(("output", "constitutive"), text)


def _of_the_tangent(trial: Trial) -> str | None:
    found = probes(trial)
    at_rest, uneven = found[AT_REST], found[UNEVENLY]
    own = np.asarray(uneven.state.tangent)
    if np.allclose(own, np.asarray(at_rest.state.tangent), 0, uneven.allowed * np.abs(own).max()):
        return "Its tangent is the one at rest, whatever the displacements."
    spectra = np.linalg.svd([own, np.asarray(at_rest.state.tangent)], compute_uv=False)
    if np.allclose(spectra[0], spectra[1], 0, uneven.allowed * spectra.max()):
        return "The geometric stiffness is missing: its tangent is the one at rest, only turned."
    slopes = [(each.state, slope) for each in found.values() for slope in each.slopes]
    pairs = [(state.under_tangent(slope.direction), slope.forces) for state, slope in slopes]
    if (factor := _factor(pairs)) and abs(factor - 1) > uneven.allowed:
        return f"Its tangent is {factor:.4g} times the right one."
    transposed = uneven.tangent_error(replace(uneven.state, tangent=own.T))
    if transposed <= uneven.allowed < uneven.tangent_error():
        return "Its tangent is transposed."
    if at_rest.tangent_error() > at_rest.allowed:
        return _if_symmetrised(uneven)
    for failure in trial.failures(TangentTest.GEOMETRIC):
        assert isinstance(failure.detail, Answer)
        share, rest = geometric_share(failure.detail)
        if rest <= max(when_turned(trial), NEAR_FIT * float(failure.observed or 0)):
            return f"The geometric stiffness (of the initial stress) {_how(share)}."
    even = found[HOMOGENEOUSLY]
    if even.tangent_error() > even.allowed and (named := _of_the_moduli(even)):
        return named
    return _if_symmetrised(uneven)


def _how(share: float) -> str:
    for value, words in ((0, "is missing"), (-1, "has the wrong sign"), (2, "counts twice")):
        if abs(share - value) < LIKE / 2:
            return words
    return f"is {share:.3g} times the right one"


def _factor(pairs: Sequence[tuple[Any, Any]]) -> float | None:
    """That by which the first of every pair exceeds the second, if there is one."""
    given, right = np.array(pairs).swapaxes(0, 1)
    factor = float(np.vdot(given, right) / np.vdot(right, right))
    fits = np.abs(given - factor * right).max() <= NEAR_FIT * np.abs(given - right).max()
    return factor if fits else None


def _if_symmetrised(probed: Linearisation) -> str | None:
    """A symmetrised matrix gives the same quadratic form."""
    own, (first, second) = np.asarray(probed.state.tangent), probed.slopes
    directions = np.array([first.direction.ravel(), second.direction.ravel()])
    true = directions @ np.array([first.forces.ravel(), second.forces.ravel()]).T
    gap = np.abs(directions @ own @ directions.T - (true + true.T) / 2).max()
    if gap < NEAR_FIT * abs(true[0, 1] - true[1, 0]):
        return "Its tangent is symmetrised, and the derivative of its forces is not symmetric."
    return None


def _of_the_moduli(even: Linearisation) -> str | None:
    """From the changes of the nominal stress P that go with two uniform changes of F."""
    state, problem = even.state, even.state.problem
    given = np.array([state.under_tangent(each.direction) for each in even.slopes])
    true = np.array([each.forces for each in even.slopes])
    given, true, stress = (nominal_stress(problem, f) for f in (given, true, state.forces))
    changes = np.array([motions.gradient_of(problem, each.direction) for each in even.slopes])
    for text, supposed in _mistakes(state.deformation, stress, changes, true):
        if np.abs(given - supposed).max() < NEAR_FIT * np.abs(given - true).max():
            return text
    return None


def _mistakes(
    deformation: Floats, stress: Floats, changes: Floats, true: Floats
) -> Iterator[tuple[str, Floats]]:
    inverse, volume = np.linalg.inv(deformation), np.linalg.det(deformation)
    kirchhoff, geometric = stress @ deformation.T, changes @ inverse @ stress
    material = true - geometric
    yield "The geometric stiffness (of the initial stress) is missing.", material
    hoop = geometric * np.diag([0, 0, 1])
    yield "The geometric stiffness lacks its hoop term.", true - hoop
    for name, other in (
        ("Cauchy's stress", kirchhoff / volume),
        ("Kirchhoff's stress", kirchhoff),
        ("the first Piola–Kirchhoff stress", stress),
        ("the first Piola–Kirchhoff stress", stress.T),
    ):
        text = f"The geometric stiffness has {name} in place of the second Piola–Kirchhoff stress."
        yield text, material + changes @ other
    for power, words in ((1, "J times too large"), (-1, "J times too small")):
        factor = volume**power
        yield f"Its tangent is {words}.", factor * true
        yield f"The material stiffness is {words}.", factor * material + geometric
        yield f"The geometric stiffness is {words}.", material + factor * geometric
    rates = (changes @ inverse + (changes @ inverse).mT) / 2
    jaumann = (rates @ kirchhoff + kirchhoff @ rates) @ inverse.T
    text = "It has the moduli of the Jaumann rate, with the geometric stiffness of Truesdell's."
    yield text, true + jaumann
    text = "It has the moduli of the Truesdell rate, with the geometric stiffness of Jaumann's."
    yield text, true - jaumann
    swelling = np.trace(rates, axis1=1, axis2=2)[:, None, None] * stress
    yield "It lacks the term σ ⊗ I, which comes from the change of volume.", true - swelling


def _located(trial: Trial) -> str:
    wrong = {label for label, each in probes(trial).items() if each.tangent_error() > each.allowed}
    if wrong == {EQUAL_STRETCHES} or wrong == {EQUAL_STRETCHES, AT_REST}:
        return "Its tangent is wrong only where two principal stretches are equal."
    if AT_REST in wrong and (HOMOGENEOUSLY in wrong or UNEVENLY not in wrong):
        return "Its tangent is wrong even at rest."
    if HOMOGENEOUSLY not in wrong and UNEVENLY in wrong:
        return (
            "Its tangent is right for uniform strains only: a term that couples the points is "
            "missing, as of F-bar, or it has another rule than the forces."
        )
    if trial.failures(TangentTest.GEOMETRIC):
        return "The geometric stiffness is wrong, or the material stiffness does not turn with F."
    return "The material moduli are wrong at large strain; the geometric stiffness is right."


def _of_the_energy(found: dict[str, Linearisation]) -> str:
    pairs = [
        (slope.energy or 0, np.vdot(each.state.forces, slope.direction))
        for each in found.values()
        for slope in each.slopes
    ]
    if (factor := _factor(pairs)) is not None:
        return f"Its `energies` are {factor:.4g} times the potential of its forces."
    return "Its `energies` are not the potential of its forces."
