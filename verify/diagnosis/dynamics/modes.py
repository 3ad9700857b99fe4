"""Explanations of wrong eigenvalues."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.dynamics.bodies import System
from verify.checks.dynamics.mode_rates import MODE_RATES, ModeRateTest
from verify.checks.dynamics.modes import MODES, ModeTest, Spectrum, eigenvalues, spectrum
from verify.checks.dynamics.rungs import MODES_ANISOTROPY, MODES_CONSTRAINTS, MODES_REGIONS
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.mechanics.bodies import supported
from verify.diagnosis.explanation import Explanation, close
from verify.diagnosis.factors import factor_text, mistake_text
from verify.diagnosis.features.axes import misread_axes
from verify.fem.problem import Problem

_ONES = "Supports put ones on the diagonals of both matrices, and so add eigenvalues of 1"
_KINDS = 6
"""So many of the sound masses are tried with each mistake: the exact ones and the textbook's."""


def _has_ones(found: Floats) -> bool:
    return bool(np.isclose(found, 1, 1e-6).any())


def _whole_spectra(system: System) -> list[Floats]:
    return [
        system.eigenvalues(each.matrices, len(system.free)) for each in system.masses.sound[:_KINDS]
    ]


def _has(system: System, found: Floats) -> bool:
    """Whether these are its lowest eigenvalues, with some usual mass."""
    size = np.abs(found).max()
    return any(
        np.allclose(each[: len(found)], found, 1e-3, 1e-6 * size)
        for each in _whole_spectra(system)
        if len(each) >= len(found)
    )


def _misreported(found: Floats, whole: Floats, zeros: int) -> Iterator[str]:
    """The equations are right, and other numbers than their lowest eigenvalues are returned."""
    count, size = len(found), np.abs(found).max()
    lowest = np.abs(whole[:count])
    for text, numbers in {
        "It returns circular frequencies ω, not their squares": np.sqrt(lowest),
        "It returns frequencies in cycles, not eigenvalues ω²": np.sqrt(lowest) / 2 / np.pi,
        "It returns the inverses of the eigenvalues": 1 / lowest,
        "It returns the eigenvalues in descending order": lowest[::-1],
        "It returns the largest eigenvalues, not the smallest": whole[-count:],
        "It returns the largest eigenvalues, from the top": whole[::-1][:count],
        "It leaves out the zero eigenvalues of rigid motions": whole[zeros:][:count],
        "It leaves out the lowest eigenvalue": whole[1:][:count],
    }.items():
        if len(numbers) == count and np.allclose(found, numbers, 1e-3, 1e-6 * size):
            yield text
    shifts = found - whole[:count]
    if np.ptp(shifts) < 0.01 * np.abs(shifts).min():
        yield f"Every eigenvalue is off by {shifts.mean():.3g}, as if a shift were left in"
    if count > 1 and np.isclose(found[:, None], whole, 1e-4, 0).any(axis=1).all():
        yield "It returns true eigenvalues, but not the smallest in ascending order"


def _other_problems(problem: Problem) -> Iterator[tuple[str, Problem]]:
    fixed = problem.fixed
    yield "The supports are ignored", supported(problem, fixed & False)
    whole_nodes = fixed | fixed.any(axis=1, keepdims=True)
    yield "A support of one component holds the whole node", supported(problem, whole_nodes)


def _texts(given: Spectrum) -> Iterator[str]:
    system, found = given.system, given.found
    if match := given.fit.mistake:
        yield f"The mass behind its eigenvalues {mistake_text(match, system.problem)}"
    if not given.zeros and found[0] < 0 and system.problem.mesh.element.degree > 1:
        yield "Some eigenvalues are negative, as when lumping by row sums gives negative masses"
    for whole in _whole_spectra(system):
        yield from _misreported(found, whole, given.zeros)
    if _has_ones(found):
        yield _ONES
    if close(found, np.linalg.eigvalsh(system.stiffness)[: len(found)].astype(float)):
        yield "They are the eigenvalues of the stiffness alone, without the mass"
    for text, problem in _other_problems(system.problem):
        if (problem.fixed != system.problem.fixed).any() and _has(
            replace(system, problem=problem), found
        ):
            yield text


def _of_repeats(trial: Trial) -> str:
    once, twice = (
        eigenvalues(trial, trial.plan.cases[name]) for name in ("modes", "modes-repeated")
    )
    if np.isclose(twice[:, None], once, 1e-3, 0).any(axis=1).all():
        return "An eigenvalue that occurs twice is returned once"
    return "The mass depends on the direction: a turned copy of a body has other eigenvalues"


def _of_failure(trial: Trial, failure: Outcome) -> Explanation:
    if failure.test is ModeTest.UNITS:
        if _has_ones(eigenvalues(trial, trial.plan.cases["modes-units"])):
            return Explanation(("mass", "dirichlet"), f"{_ONES}. {failure.message}")
        text = "Eigenvalues are right in ordinary units, and wrong with a density of 4e-9"
        return Explanation(("scale", "mass"), f"{text}. {failure.message}")
    if failure.test is ModeTest.TINY:
        text = "Eigenvalues of ordinary size are right, and tiny ones are wrong"
        suspects = "look for a threshold or a shift that does not scale with the units"
        return Explanation(("scale", "mass"), f"{text}: {suspects}. {failure.message}")
    text = ""
    if failure.test is ModeTest.REPEATS:
        text = _of_repeats(trial)
    elif failure.test is ModeTest.SLOW:
        text = "Large eigenvalues are right and those below one are not, as with a fixed shift"
    elif failure.test is ModeTest.SPRINGS:
        found = eigenvalues(trial, trial.plan.cases["modes-springs"])
        lost = abs(found[0]) < 1e-5 * found[1]
        how = "missing from" if lost else "wrong in"
        text = f"The {trial.scope.physics.spring} term is {how} the eigenproblem"
    elif isinstance(failure.detail, Spectrum):
        text = next(_texts(failure.detail), "")
    return Explanation(("mass",), f"{text}. {failure.message}" if text else failure.message)


def explanations(trial: Trial) -> Iterator[Explanation]:
    yield _of_failure(trial, trial.failures(MODES)[0])


def of_rates(trial: Trial) -> Iterator[Explanation]:
    failure = trial.failures(MODE_RATES)[0]
    text, errors = "", np.asarray(failure.detail)
    if failure.test is ModeRateTest.LIMIT:
        first, second = 1 + errors[-1]
        if abs(second / first - 1) < 0.05:
            problem = trial.plan.cases["modes-strip-3"].problem
            text = f"Either the mass {factor_text(1 / first, problem)}, "
            text += "or the stiffness in `modes` is off the other way. "
        elif abs(second / first - 1 / 3) < 0.02:
            text = "It returns frequencies, not eigenvalues ω². "
    yield Explanation(("mass",), text + failure.message)


def with_anisotropy(trial: Trial) -> Iterator[Explanation]:
    case = trial.plan.cases["modes-anisotropy"]
    for how, material in misread_axes(case.problem.material):
        if _has(System(replace(case.problem, material=material)), spectrum(trial, case).found):
            yield Explanation(("orientation",), f"In `modes`, {how}.")
            return
    text = "Eigenvalues are right in an isotropic material, and wrong in an orthotropic one."
    yield Explanation(
        ("orientation", "constitutive"), f"{text} {trial.failures(MODES_ANISOTROPY)[0].message}"
    )


def with_regions(trial: Trial) -> Iterator[Explanation]:
    case, block = trial.plan.cases["modes-regions"], trial.plan.cases["modes"]
    text = "Eigenvalues are right in one material, and wrong with regions."
    regions = case.problem.material
    modulus = "E" if "E" in regions else "conductivity"
    unit = (
        eigenvalues(trial, block)
        * block.problem.material["density"]
        / block.problem.material[modulus]
    )
    speeds = np.divide(regions[modulus], regions["density"])
    for name in (each for each in ("density", "thickness", "A") if each in regions):
        for number, value in enumerate(regions[name]):
            numbers = np.sort(np.outer(speeds * regions[name] / value, unit), axis=None)
            if close(eigenvalues(trial, case), numbers[: len(unit)]):
                text = f"In `modes`, every cell's mass has the {name} of material {number}."
    yield Explanation(
        ("constitutive", "mass"), f"{text} {trial.failures(MODES_REGIONS)[0].message}"
    )


def with_constraints(trial: Trial) -> Iterator[Explanation]:
    case = trial.plan.cases["modes-constraints"]
    found, uncut = eigenvalues(trial, case), eigenvalues(trial, trial.plan.cases["modes"])
    text = "Eigenvalues are right without constraints, and wrong with them."
    if _has(System(replace(case.problem, constraints=())), found):
        text = "In `modes`, the constraints are ignored."
    elif (found > uncut).all():
        text = (
            "With constraints every eigenvalue is too high, as when tied unknowns lose their mass."
        )
    yield Explanation(
        ("constraint", "mass"), f"{text} {trial.failures(MODES_CONSTRAINTS)[0].message}"
    )
