"""Large homogeneous deformations, under which all sound formulations agree.

An affine cell shows the code's own stress. That must come from an isotropic energy, and distorted
cells must have the forces of the same stress.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from verify.arrays import Floats
from verify.checks import extremes
from verify.checks.engine.cases import Body, Case
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.finite_strain import motions, tolerances
from verify.checks.finite_strain.answers import (
    FEATURE,
    Answer,
    answers,
    by_label,
    minding_digits,
    modulus,
    nominal_stress,
    stress_to_forces,
)
from verify.checks.finite_strain.laws import named_law
from verify.checks.finite_strain.linear_limit import LINEAR_LIMIT
from verify.checks.finite_strain.rotations import ROTATIONS
from verify.checks.mechanics.bodies import block, straight_geometries, unsupported
from verify.checks.tolerances import RULE_LEEWAY
from verify.fem.problem import Problem
from verify.fem.stiffness import full_rule, reduced_rule
from verify.problems.patches import nearly_affine

_LOOP_POINTS, _LOOP_SIZE = 16, 0.25
_LOOP_MIDDLE = np.array([[1.06, 0.09, -0.04], [0.07, 0.95, 0.05], [-0.03, 0.06, 1.02]])
_LENGTH, _MODULUS, _THICKNESS = 2.0**-10, 8.1e10, 3.3
"""Millimetres of steel in metres and pascals. A power of two leaves the geometry's digits alone."""


class HomogeneousTest(Test):
    SYMMETRY = "symmetric Cauchy stress"
    ISOTROPY = "isotropy"
    HOOP = "hoop stress"
    WORK = "no work round a closed path"
    PATCH = "large patch"
    UNITS = "large strain in other units"
    LAW = "law"


def _patch(label: str, geometry: str, problem: Problem) -> Body:
    return motions.body(label, geometry, problem, motions.homogeneous(problem, motions.STRETCHED))


def _cases(scope: Scope) -> Iterator[Case]:
    plain, size = motions.cell(scope, "skewed"), scope.element.dimension
    bodies = [_patch("stretched", "skewed", plain)]
    if scope.physics.axisymmetric:
        for stretches in ([1.27, 0.84, 1.27], [0.81, 1.16, 0.81]):
            field = motions.homogeneous(plain, np.diag(stretches))
            bodies.append(motions.body("evenly widened", "skewed", plain, field))
    else:
        turn = np.eye(3)
        turn[:size, :size] = motions.rotation(size, 0.8)
        field = motions.homogeneous(plain, motions.admissible(plain, motions.STRETCHED) @ turn)
        bodies.append(motions.body("turned and stretched", "skewed", plain, field))
    for angle in 2 * np.pi * np.arange(_LOOP_POINTS) / _LOOP_POINTS:
        change = np.tensordot([np.cos(angle), np.sin(angle)], motions.CHANGES, 1)
        field = motions.homogeneous(plain, _LOOP_MIDDLE + _LOOP_SIZE * change)
        bodies.append(motions.body("on a closed path", "skewed", plain, field))
    bodies += [_patch("patch", each, block(scope, each)) for each in straight_geometries(scope)[1:]]
    if "non-affine" in straight_geometries(scope) and scope.element.degree == 1:
        bodies.append(
            _patch("patch", "non-affine", unsupported(scope, nearly_affine(scope.element)))
        )
    yield motions.case("finite-patch", bodies)
    if scope.element.degree > 1:
        yield motions.case(
            "finite-curved-patch", [_patch("patch", "curved", block(scope, "curved"))]
        )
    material = {**scope.material(), "E": _MODULUS * scope.material()["E"]}
    material |= {"thickness": _THICKNESS * _LENGTH} if "thickness" in material else {}
    small = Problem(replace(plain.mesh, nodes=_LENGTH * plain.mesh.nodes), scope.physics, material)
    yield motions.case("finite-units", [_patch("stretched", "skewed", small)])


@dataclass(frozen=True, eq=False)
class States:
    """Homogeneous deformations, with their nominal stresses over λ + 2μ."""

    deformations: Floats
    stresses: Floats

    @classmethod
    def of(cls, found: Sequence[Answer]) -> "States":
        problem = found[0].problem
        stresses = nominal_stress(problem, np.array([each.forces for each in found]))
        return cls(np.array([each.deformation for each in found]), stresses / modulus(problem))

    @property
    def kirchhoff(self) -> Floats:
        return self.stresses @ self.deformations.mT

    def work(self, every: int = 1) -> float:
        """Round their closed path, over the work that goes in and out on the way."""
        # On an ellipse, the rate at a point is the radius a quarter of the way on.
        radii = self.deformations - self.deformations.mean(axis=0)
        powers = np.sum(self.stresses * np.roll(radii, -len(radii) // 4, axis=0), axis=(1, 2))
        return float(powers[::every].mean() / (np.abs(powers).mean() + 1e-300))

    def work_allowed(self, precision: float) -> float:
        error = min(abs(self.work() - self.work(2)), tolerances.MOST_LOOP_ERROR)
        return error + tolerances.of_forces(precision) / _LOOP_SIZE


@once_per_trial
def patch_answers(trial: Trial) -> dict[str, list[Answer]]:
    return by_label(answers(trial, "finite-patch"))


def closed_path(trial: Trial) -> States:
    return States.of(patch_answers(trial)["on a closed path"])


@minding_digits
def _judge(trial: Trial) -> Iterator[Outcome]:
    if not (found := patch_answers(trial)):
        return
    outcomes = list(_of_the_stress(trial, found))
    yield from outcomes
    (stretched,) = found["stretched"]
    stress = nominal_stress(stretched.problem, stretched.forces)
    yield from (_uniform(trial, stress, each) for each in found["patch"])
    try:
        yield from (_uniform(trial, stress, e) for e in answers(trial, "finite-curved-patch"))
    except NoResponse as missing:
        yield missing.outcome("large patch, curved")
    try:
        yield from (_in_other_units(trial, stress, e) for e in answers(trial, "finite-units"))
    except NoResponse as missing:
        yield extremes.unanswered(HomogeneousTest.UNITS, HomogeneousTest.UNITS.value, missing)
    if not any(each.failed for each in outcomes):
        yield _law(trial)


def _of_the_stress(trial: Trial, found: dict[str, list[Answer]]) -> Iterator[Outcome]:
    case, allowed = trial.plan.cases["finite-patch"], tolerances.of_forces(trial.precision)
    (stretched,), path = found["stretched"], closed_path(trial)
    first = States.of([stretched])
    both = np.concatenate([first.kirchhoff, path.kirchhoff])
    largest = max(1.0, np.abs(both).max())
    size = np.abs(both - both.mT).max() / largest
    complaint = f"Its Cauchy stress is unsymmetric by {size:.2g} of λ + 2μ."
    yield within(HomogeneousTest.SYMMETRY, size, allowed, complaint, case)
    if trial.scope.physics.axisymmetric:
        widened = States.of(found["evenly widened"]).kirchhoff
        size = np.abs(widened[:, 2, 2] - widened[:, 0, 0]).max() / largest
        complaint = (
            "Where the hoop stretch equals the radial one, the two stresses differ by "
            f"{size:.2g} of λ + 2μ."
        )
        yield within(HomogeneousTest.HOOP, size, allowed, complaint, case)
    else:
        size = np.abs(States.of(found["turned and stretched"]).kirchhoff - first.kirchhoff).max()
        complaint = f"A rotation before the stretch changes its stress by {size:.2g} of λ + 2μ."
        yield within(HomogeneousTest.ISOTROPY, size / largest, allowed, complaint, case)
    work, allowed = abs(path.work()), path.work_allowed(trial.precision)
    complaint = f"Round a closed path it gains or loses {work:.2g} of the work that is exchanged."
    yield within(HomogeneousTest.WORK, work, allowed, complaint, case)


def _uniform(trial: Trial, stress: Floats, patch: Answer) -> Outcome:
    """Cell by cell. It may miss as sound integration does."""
    problem, element = patch.problem, trial.scope.element
    rules = (None, reduced_rule(element), full_rule(element))
    exact, *rough = (np.tensordot(stress_to_forces(problem, each), stress, 2) for each in rules)
    size, rounding = patch.relative(patch.by_cell - exact), tolerances.of_forces(trial.precision)
    allowed = rounding + RULE_LEEWAY * max(patch.relative(each - exact) for each in rough)
    complaint = f"Under one large deformation, its cells miss a uniform stress by {size:.2g}."
    test, geometry = HomogeneousTest.PATCH, patch.body.geometry
    found = within(test, size, allowed, complaint, patch.body, f"{test.value}, {geometry}")
    if rounding < size <= allowed:
        return replace(found, message=f"It misses by {size:.2g}, as reduced integration may.")
    return found


def _in_other_units(trial: Trial, stress: Floats, small: Answer) -> Outcome:
    theirs = nominal_stress(small.problem, small.forces)
    size = np.abs(theirs - _MODULUS * stress).max() / modulus(small.problem)
    complaint = (
        f"With lengths times {_LENGTH:.1g} and E times {_MODULUS:.1g}, its stress is off by "
        f"{size:.2g} of λ + 2μ."
    )
    allowed = tolerances.of_forces(trial.precision)
    found = within(HomogeneousTest.UNITS, size, allowed, complaint, small.body)
    return replace(found, detail=float(np.abs(theirs).max() / np.abs(stress).max()))


@once_per_trial
def law_of(trial: Trial) -> str | None:
    path, problem = closed_path(trial), patch_answers(trial)["stretched"][0].problem
    seen = 2 if problem.mesh.dimension == 2 and not problem.physics.axisymmetric else 3
    allowed = tolerances.of_forces(trial.precision)
    return named_law(path.deformations, path.kirchhoff[:, :seen, :seen], allowed)


def _law(trial: Trial) -> Outcome:
    if closed_path(trial).work_allowed(trial.precision) > tolerances.TOO_COARSE:
        message = "With so few digits, a wrong stress could not be told from a right one."
        return Outcome(HomogeneousTest.LAW, "inconclusive", message=message)
    name = law_of(trial)
    message = f"Its law is {name}." if name else "Its law is hyperelastic, and none that we know."
    return Outcome(HomogeneousTest.LAW, "pass", message=message, note=True)


HOMOGENEOUS = Rung("large strains", ("forces",), _cases, _judge, FEATURE, (LINEAR_LIMIT, ROTATIONS))
