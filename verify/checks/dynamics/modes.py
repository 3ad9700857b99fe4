"""The feature `modes`: the eigenvalues of small bodies, with zeros and repeats."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from verify.arrays import Floats
from verify.checks import extremes
from verify.checks.boundaries.convection_cases import film_matrices
from verify.checks.dynamics import mode_cases, tolerances
from verify.checks.dynamics.bodies import System
from verify.checks.engine.asking import judged
from verify.checks.engine.cases import Body, Case, Deferred
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.features.integrals import cell_materials
from verify.checks.matrices import MATRICES
from verify.checks.mechanics import fields, soundness
from verify.checks.mechanics.mass_fit import MassFit
from verify.checks.mechanics.masses import Masses
from verify.checks.own_stiffness import with_stiffness
from verify.checks.patch import PATCH
from verify.checks.tolerances import NO_ENERGY
from verify.physics.materials import materials_in
from verify.results import passing


class ModeTest(Test):
    ASCENDING = "order of the eigenvalues"
    SUPPORTED = "eigenvalues of a supported block"
    ZEROS = "zero eigenvalues"
    FREE = "eigenvalues of a free block"
    CURVED = "eigenvalues of curved cells"
    REPEATS = "repeated eigenvalues"
    SPRINGS = "eigenvalue of a block on springs"
    UNITS = "eigenvalues in other units"
    SLOW = "eigenvalues below one"
    TINY = "tiny eigenvalues"
    REGIONS = "eigenvalues with regions"
    ANISOTROPY = "eigenvalues with turned axes"
    TURNED = "eigenvalues of a body that is turned with its axes"
    CONSTRAINTS = "eigenvalues of a tied block"
    CONVECTION = "eigenvalue of a convecting block"


@dataclass(frozen=True, eq=False)
class Spectrum:
    """What the subject returned for one body, beside that body's equations."""

    system: System
    found: Floats
    tolerance: float

    @cached_property
    def zeros(self) -> int:
        problem = self.system.problem
        return 0 if problem.fixed.any() else len(fields.rigid_motions(problem))

    @cached_property
    def noise(self) -> Floats:
        """For each eigenvalue. A zero has that of the last."""
        whole, count = self.system.spectrum, len(self.found)
        sizes = np.where(np.arange(count) < self.zeros, whole[count - 1], whole[:count])
        most = max(tolerances.MOST_EIGENVALUE_NOISE, self.tolerance)
        shares = self.tolerance * whole[-1] / sizes
        return np.asarray(sizes * np.clip(shares, tolerances.LEAST_EIGENVALUE_NOISE, most))

    @cached_property
    def fit(self) -> MassFit:
        predict = partial(self.system.eigenvalues, count=len(self.found))
        system = self.system
        return MassFit(system.masses, predict, self.found, self.noise, system.lumped_too_late)


def eigenvalues(trial: Trial, case: Case) -> Floats:
    return np.asarray(trial.response(case)["eigenvalues"])


def spectrum(trial: Trial, case: Case) -> Spectrum:
    """Worked out once. Its stiffness is the textbook's if the subject's cannot be had."""
    if (key := (Spectrum, case.name)) not in trial.shared:
        system = System.of(trial, case)
        trial.shared[key] = Spectrum(system, eigenvalues(trial, case), trial.tolerance)
    found: Spectrum = trial.shared[key]
    return found


def _cases(scope: Scope) -> list[Deferred]:
    return [
        *with_stiffness("modes", mode_cases.of_the_block),
        *with_stiffness("modes-free", mode_cases.free),
        *with_stiffness("modes-distorted", mode_cases.curved),
        Deferred("modes-repeated", mode_cases.repeated),
        Deferred("modes-springs", mode_cases.on_springs),
        Deferred("modes-units", mode_cases.in_other_units),
        Deferred("modes-slow", mode_cases.slow),
        Deferred("modes-tiny", mode_cases.tiny),
    ]


def _judge(trial: Trial) -> Iterator[Outcome]:
    yield from judged(trial, "modes", ModeTest.SUPPORTED.value, _supported)
    if any(each.failed for each in trial.outcomes[MODES]):
        return
    yield from judged(trial, "modes-free", ModeTest.FREE.value, _free)
    if not trial.answered("modes"):
        return
    curved = partial(against_sound_masses, ModeTest.CURVED)
    yield from judged(trial, "modes-distorted", ModeTest.CURVED.value, curved)
    repeats = partial(against_the_block, ModeTest.REPEATS)
    yield from judged(trial, "modes-repeated", ModeTest.REPEATS.value, repeats)
    yield from judged(trial, "modes-springs", ModeTest.SPRINGS.value, weakly_held)
    for test in (ModeTest.UNITS, ModeTest.SLOW, ModeTest.TINY):
        if case := trial.case(f"modes-{test.name.lower()}"):
            found = against_the_block(test, trial, case)
            yield from extremes.unless_refused(test, test.value, found)


def _supported(trial: Trial, case: Case) -> Iterator[Outcome]:
    given = spectrum(trial, case)
    if not given.fit.recognised:
        yield from soundness.digits(given.found, trial.settings.digits)
    passed = bool(given.found[0] > 0 and (np.diff(given.found) >= -given.noise[1:]).all())
    message = "" if passed else "The eigenvalues of a supported block are not positive and rising."
    yield Outcome(ModeTest.ASCENDING, passing(passed), message=message, where=case, detail=given)
    for outcome in against_sound_masses(ModeTest.SUPPORTED, trial, case):
        yield replace(outcome, note=not outcome.failed)


def _free(trial: Trial, case: Case) -> Iterator[Outcome]:
    given = spectrum(trial, case)
    # Hourglass control leaves modes that are soft, but far above the round-off of a zero.
    sizes = np.abs(given.found)
    zero = max(10 * sizes[: given.zeros].max(), NO_ENERGY * sizes.max())
    count = int(np.sum(sizes <= np.minimum(zero, given.noise[0])))
    passed = count == given.zeros and (sizes[:count] <= given.noise[0]).all()
    message = "" if passed else f"A free block has {count} zero eigenvalue(s), not {given.zeros}."
    yield Outcome(ModeTest.ZEROS, passing(passed), count, given.zeros, message, case, detail=given)
    if passed and trial.answered("modes"):
        yield from with_the_blocks_mass(ModeTest.FREE, trial, case)
    elif passed:
        yield from against_sound_masses(ModeTest.FREE, trial, case)


def against_sound_masses(test: Test, trial: Trial, case: Case) -> Iterator[Outcome]:
    """With the subject's own stiffness, some sound mass must give them, or come near."""
    given = spectrum(trial, case)
    fit, rows = given.fit, slice(given.zeros, None)
    if fit.recognised:
        message = f"Its eigenvalues are those of a mass that is {fit.recognised.text}."
        yield Outcome(test, "pass", message=message, where=case)
        return
    consistent = given.system.spectrum[: len(given.found)]

    def distance(values: Floats) -> float:
        ratios = np.abs(np.log(values[rows] / consistent[rows]))
        return float(np.nan_to_num(ratios.max(), nan=np.inf))

    spread = np.array([distance(fit.predicted(each)) for each in fit.masses.sound])
    allowed = tolerances.LUMPING_LEEWAY * spread[np.isfinite(spread)].max(initial=0)
    allowed += tolerances.UNKNOWN_LUMPING
    if given.system.matrices is None and not fit.mistake:
        message = "Its stiffness is none that we know, so the convergence of eigenvalues decides."
        yield Outcome(test, "skipped", message=message)
    elif fit.mistake or distance(given.found) > allowed:
        message = f"No sound mass gives these eigenvalues ({case.bodies[0].title})."
        yield Outcome(test, "fail", distance(given.found), None, message, case, detail=given)
    else:
        message = "Its eigenvalues are those of no mass that we know, and as near as those come."
        yield Outcome(test, "pass", distance(given.found), allowed, message, case)


def with_the_blocks_mass(test: Test, trial: Trial, case: Case) -> Iterator[Outcome]:
    """The supported block's cells again, which must have the mass that they had there."""
    given, block = spectrum(trial, case), spectrum(trial, trial.plan.cases["modes"])
    form, rows = block.fit.recognised, slice(given.zeros, None)
    if not form or (given.system.matrices is None and not given.fit.recognised):
        yield from against_sound_masses(test, trial, case)
        return
    factor = given.system.masses.densities[0] / block.system.masses.densities[0]
    expected = given.system.eigenvalues(factor * form.matrices, len(given.found))
    misses = np.abs(given.found / expected - 1)[rows]
    allowed = tolerances.SAME_PROBLEM + 2 * (given.noise / expected)[rows].max()
    first = given.zeros + int(np.argmax(misses > allowed))
    complaint = f"Eigenvalue {first + 1} is {given.found[first]:.6g}, not {expected[first]:.6g}."
    yield replace(within(test, misses.max(), allowed, complaint, case), detail=given)


def with_turned_axes(trial: Trial, case: Case) -> Iterator[Outcome]:
    """Where its stiffness or its mass is unknown, the body is turned together with its axes."""
    yield from with_the_blocks_mass(ModeTest.ANISOTROPY, trial, case)
    if not spectrum(trial, case).fit.recognised and (turned := trial.case(mode_cases.TURNED)):
        miss = np.abs(eigenvalues(trial, turned) / eigenvalues(trial, case) - 1).max()
        complaint = f"Turning a body together with its axes changes an eigenvalue by {miss:.2g}."
        allowed = tolerances.SAME_PROBLEM + 2 * trial.tolerance
        yield within(ModeTest.TURNED, miss, allowed, complaint, turned)


def as_the_block(trial: Trial, case: Case) -> Floats:
    """The eigenvalues of copies of the supported block, in materials that are multiples of its."""
    block = trial.plan.cases["modes"]
    modulus = "E" if "E" in block.problem.material else "conductivity"

    def speed(body_or_case: Case | Body) -> float:
        problem = body_or_case.problem
        own = materials_in(problem.material)[cell_materials(problem)[0]]
        return float(own[modulus] / own["density"])

    copies = [eigenvalues(trial, block) * speed(body) / speed(block) for body in case.bodies]
    return np.sort(np.concatenate(copies))[: case.problem.mode_count]


def against_the_block(test: Test, trial: Trial, case: Case) -> Iterator[Outcome]:
    """The subject is compared with itself, so its stiffness and its mass do not matter."""
    found, expected = eigenvalues(trial, case), as_the_block(trial, case)
    misses = np.abs(found / expected - 1)
    allowed = tolerances.SAME_PROBLEM + 2 * trial.tolerance
    first = int(np.argmax(misses > allowed))
    complaint = f"Eigenvalue {first + 1} is {found[first]:.6g}, not {expected[first]:.6g}."
    yield within(test, misses.max(), allowed, complaint, case)


def weakly_held(trial: Trial, case: Case) -> Iterator[Outcome]:
    """By springs or convection alone. It moves as a whole, so no lumping matters."""
    problem, found = case.problem, eigenvalues(trial, case)
    masses = Masses.of(problem)
    if problem.convection:
        test, how = ModeTest.CONVECTION, "With convection alone"
        expected = film_matrices(problem).exact.sum() / masses.exact.sum()
        meaning = "coefficient × area over the heat capacity"
    else:
        test, how, meaning = ModeTest.SPRINGS, "On springs alone", "their total over the mass"
        expected = problem.physics.spring_stiffness(problem.material) / masses.densities[0]
    # That of the supported block's lowest eigenvalue, though the subject may have declined it.
    block = System(trial.plan.cases["modes"].problem)
    noise = Spectrum(block, found, trial.tolerance).noise[0] / expected
    complaint = f"{how}, the lowest eigenvalue is {found[0]:.4g}, not {meaning}, {expected:.4g}."
    yield within(
        test, abs(found[0] / expected - 1), tolerances.SPRING_SHIFT + noise, complaint, case
    )


MODES = Rung("modes", ("modes",), _cases, _judge, ("modes",), (MATRICES, PATCH))
