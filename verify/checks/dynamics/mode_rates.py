"""The eigenvalues of a strip converge to the closed form, whatever the stiffness and the mass."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import EPSILON, Floats
from verify.checks.dynamics import mode_cases, tolerances
from verify.checks.dynamics.bodies import System
from verify.checks.dynamics.modes import MODES, eigenvalues, spectrum
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.trial import Rung, Trial
from verify.checks.mechanics import supports
from verify.checks.mechanics.masses import Lumping
from verify.checks.patch import solved_patches, solves
from verify.checks.tolerances import AS_ACCURATE, ROUNDINGS
from verify.fem.stiffness import element_matrices
from verify.results import passing

_EXTRAPOLATING = np.array([1, -20, 64]) / 45
"""These weights remove errors in h² and h⁴ from three levels."""


class ModeRateTest(Test):
    LIMIT = "limit of the lowest eigenvalue"
    RATE = "eigenvalue rate"


def _exact(case: Case) -> Floats:
    """A quarter of a wave fits the strip, and then three quarters."""
    problem = case.problem
    along = problem.mesh.dimension - 1
    modulus = problem.physics.d_matrix(problem.material, problem.mesh.nodes[0])[along, along]
    waves = np.array([1, 3]) * np.pi / 2 / np.ptp(problem.mesh.nodes[:, along])
    return np.asarray(modulus / problem.material["density"] * waves**2)


def _noise(trial: Trial, system: System) -> float:
    """The precision times the spread of the spectrum. A penalty widens that spread."""
    held = max(map(supports.dirichlet_miss, solved_patches(trial).each)) if solves(trial) else 0
    rounding = max(trial.precision, EPSILON / held if held > EPSILON else 0)
    mass = system.mass(system.masses.exact)
    spread = np.max(np.diag(system.stiffness) / np.diag(mass)) / system.spectrum[0]
    noise = min(ROUNDINGS * rounding * spread, tolerances.MOST_STRIP_NOISE)
    return float(max(noise, tolerances.LEAST_STRIP_NOISE, trial.tolerance) + held)


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not (trial.answered("modes") or trial.answered("modes-free")):
        return
    cases = [*filter(None, map(trial.case, mode_cases.STRIPS))]
    if len(cases) < len(mode_cases.STRIPS):
        return
    errors = np.array([eigenvalues(trial, case) / _exact(case) - 1 for case in cases])
    systems = [System(case.problem) for case in cases]
    noises = np.array([_noise(trial, each) for each in systems])
    limit = float(_EXTRAPOLATING @ errors[:, 0])
    allowed = tolerances.EXTRAPOLATION * np.abs(errors[:, 0] / [16, 4, 1]).max() + 2 * noises[-1]
    allowed += tolerances.LEAST_EIGENVALUE_NOISE
    complaint = f"On a strip, the lowest eigenvalue tends to {1 + limit:.5g} times the exact one."
    outcome = within(ModeRateTest.LIMIT, abs(limit), allowed, complaint, cases[-1])
    yield replace(outcome, detail=errors)
    if not outcome.failed:
        # What is left in the limit, as by a penalty, is noise to the rate.
        yield from _rate(trial, cases, systems, errors, noises + 10 * abs(limit))


def _full_rate(trial: Trial) -> bool:
    """Whether theory gives 2p: it has the textbook's stiffness and a fully integrated mass."""
    if not trial.answered("modes"):
        return False
    given = spectrum(trial, trial.plan.cases["modes"])
    problem, own, mass = given.system.problem, given.system.matrices, given.fit.recognised
    textbook = element_matrices(problem.mesh, problem.physics, problem.material)
    same = own is None or np.allclose(own, textbook, 0, trial.tolerance * np.abs(textbook).max())
    return bool(same and mass and mass.lumping is Lumping.NONE and not mass.under_integrated)


def _rate(
    trial: Trial, cases: list[Case], systems: list[System], errors: Floats, noises: Floats
) -> Iterator[Outcome]:
    """Of the second eigenvalue, whose error is further above the noise."""
    expected, own = 2 * trial.scope.element.degree, np.abs(errors[:, 1])
    clear = np.flatnonzero(own > 10 * noises * _exact(cases[0])[0] / _exact(cases[0])[1])
    if not _full_rate(trial) or not len(clear) or not clear[-1]:
        return
    last = clear[-1]
    rate = float(np.log2(own[last - 1] / own[last]))
    textbook = abs(systems[last].spectrum[1] / _exact(cases[last])[1] - 1)
    passed = rate >= expected - tolerances.RATE_SLACK or own[last] <= AS_ACCURATE * textbook
    message = "" if passed else f"Eigenvalues converge at the rate {rate:.2f}, not {expected}."
    figures = rate, expected, message, cases[last]
    yield Outcome(ModeRateTest.RATE, passing(passed), *figures, detail=errors, fitted=rate)


MODE_RATES = Rung(
    "convergence of modes", ("modes",), lambda _: mode_cases.strips(), _judge, ("modes",), (MODES,)
)
