"""Why patch tests failed: the supports, the assembly, the point forces or the element."""

from collections.abc import Callable, Iterator

import numpy as np

from verify.checks.engine.cases import Role
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.loads import LoadTest, load_factor
from verify.checks.matrices import MATRICES, given_matrices
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.formulations import textbook
from verify.checks.patch import PATCH, PatchTest, stiffness_of_solutions
from verify.checks.quadrature import known_formulations
from verify.checks.rates import DISTORTED_RATES, RATES, RateTest
from verify.checks.solutions import solution
from verify.checks.tolerances import PENALTY
from verify.diagnosis.continua import state, stiffness
from verify.diagnosis.continua.fitting import Fitter
from verify.diagnosis.explanation import GROSS, Explanation, Factor, close, figure
from verify.fem.assembly import internal_forces
from verify.problems.patches import AFFINE


class _Patches:
    def __init__(self, trial: Trial) -> None:
        observed, own = stiffness_of_solutions(trial), given_matrices(trial).own
        self.trial, self.tolerance, self.balances = trial, observed.tolerance, observed.whole
        self.failing = stiffness.simplest_geometry(trial.failures(PATCH))
        self.element_cleared = trial.cleared(MATRICES)
        self.known = [own] if own and self.element_cleared else known_formulations(trial)

    def fitter(self, wanted: Callable[[Balance], bool]) -> Fitter:
        return Fitter(self.balances.where(wanted) or self.balances, self.known, self.tolerance)

    def right(self, wanted: Callable[[Balance], bool]) -> bool:
        """Whether there are such bodies on straight cells, and a sound element gives them all."""
        chosen = self.balances.where(lambda s: s.body.geometry != "curved" and wanted(s))
        return bool(chosen and chosen.recognised(self.known, 2 * self.tolerance))


def _loaded(each: Balance) -> bool:
    return each.problem.point_forces is not None


def explanations(trial: Trial) -> Iterator[Explanation]:
    patches, unstable = _Patches(trial), trial.failures(PatchTest.STABILITY)
    if missed := trial.failures(PatchTest.PRESCRIBED):
        yield _missed_values(trial, missed[0])
    elif unstable and patches.right(lambda _: True):
        yield stiffness.hourglassing(stiffness_of_solutions(trial), unstable[0])
    else:
        guesses = (
            (_nothing_moves, _reused, _supports, _point_forces, _assembly)
            if patches.failing != "curved"
            else ()
        )
        yield next(filter(None, (guess(patches) for guess in guesses)), None) or _element(patches)


def despite_patches(trial: Trial) -> Iterator[Explanation]:
    """Why it does not converge. Without loads, a wrong material can pass for a formulation."""
    observed, found = stiffness_of_solutions(trial), None
    if observed.balances and not observed.recognised:
        found = stiffness.explained(trial, observed.whole, observed.tolerance)
    elif unbalanced := trial.failures(RateTest.BALANCE):
        text = f"It is right on small meshes only. {unbalanced[0].message}"
        found = Explanation(("assembly", "precision"), text)
    first = (trial.failures(RATES) or trial.failures(DISTORTED_RATES))[0]
    tested = "passes its patch tests" if trial.cleared(PATCH) else "answered no patch test"
    text = f"It {tested}, and fails the {first.title}."
    yield found or Explanation(("unknown",), text)


def _missed_values(trial: Trial, missed: Outcome) -> Explanation:
    if missed.body:
        case = trial.plan.holding(missed.body)
        values, given = solution(trial, case), case.problem.dirichlet
        blocked = values.reshape(values.shape[::-1]).T
        if np.allclose(blocked[given.nodes, given.components], given.values, atol=PENALTY):
            return Explanation(("assembly",), "The solution is ordered by component, not by node.")
    return Explanation(("dirichlet",), f"Prescribed values are not met. {missed.message}")


def _nothing_moves(patches: _Patches) -> Explanation | None:
    if patches.balances.fields.any():
        return None
    return Explanation(("body-load", "assembly"), "Its solution is zero, whatever the forces.")


def _reused(patches: _Patches) -> Explanation | None:
    affine = patches.balances.where(lambda each: each.body.geometry in AFFINE)
    if not affine or affine.recognised(patches.known, patches.tolerance):
        return None
    return state.by_volume(affine, textbook(affine.mesh.element), patches.tolerance)


def _supports(patches: _Patches) -> Explanation | None:
    if patches.right(lambda each: each.body.role is not Role.ROLLERS):
        text = "It is wrong only where a node has some components prescribed and others free."
        return Explanation(("dirichlet",), text)
    fitter = patches.fitter(lambda s: s.body.geometry in AFFINE)
    balances = fitter.balances
    mesh = balances.mesh
    unloaded = [each for each in balances.each if not _loaded(each)]
    if unloaded and not any(each.fields[0][each.free].any() for each in unloaded):
        text = "The prescribed values come back right, but never reach the right-hand side."
        return Explanation(("dirichlet",), text)
    right = balances.matrices(textbook(mesh.element))
    sides = [balances.fields * mask for mask in (balances.free, ~balances.free)]
    misfit, (free, given) = fitter.fit(np.array([internal_forces(mesh, right, u) for u in sides]))
    if fitter.exact(misfit) and not close(free, given) and (close(free, 1) or not fitter.loaded):
        text = (
            "The prescribed values come back right, but their share of the right-hand side is "
            f"multiplied by {round(given / free, 6) + 0:g}."
        )
        return Explanation(("dirichlet",), text)
    moved = [each for each in balances.each if not each.homogeneous]
    wrong = (
        min(np.sum(Balances(moved).residuals(v) > 2 * patches.tolerance) for v in patches.known)
        if moved
        else 0
    )
    if 2 * wrong > len(moved) and patches.right(lambda each: each.homogeneous):
        text = "It is right while all prescribed values are zero, and wrong when they are not."
        return Explanation(("dirichlet",), text)
    return None


def _point_forces(patches: _Patches) -> Explanation | None:
    """If only the loaded bodies are wrong, either the forces are or the stiffness has a factor."""
    trial = patches.trial
    telling = patches.element_cleared or patches.balances.mesh.dimension > 1
    if not patches.right(lambda each: not _loaded(each)):
        return None
    fitter = patches.fitter(lambda s: s.body.geometry != "curved")
    balances = fitter.balances
    fits = [fitter.fit(balances.internal(formulation)[None]) for formulation in patches.known]
    misfit, [factor] = min(fits, key=lambda fit: fit[0])
    body, traction = (load_factor(trial, test) for test in (LoadTest.BODY_FORCE, LoadTest.TRACTION))
    fields_right = all(each is not None and close(each, 1) for each in (body, traction))
    if not fitter.exact(misfit):
        ignored = not any(s.fields.any() for s in balances.each if s.homogeneous)
        if ignored or fields_right or (telling and not patches.right(lambda s: s.body.single)):
            how = "ignored" if ignored else "misapplied"
            text = f"It is right without point forces, which are {how}."
            return Explanation(("body-load", "assembly"), text)
        return None
    named = stiffness.scaled(trial, float(factor))
    applied = f"Point forces are multiplied by {figure(1 / factor, 1)}"
    if patches.element_cleared and body and close(body, 1 / factor):
        text = (
            f"Its element matrices are right, but `solve` uses {figure(factor, 1)} times as much."
        )
        return Explanation(("assembly",), text)
    if not patches.element_cleared and factor < 0 and traction and close(traction, 1 / factor):
        text = "The stiffness is negative, as it is if det J is: the cells are read inside out."
        return Explanation(("node-order", "mapping"), text)
    if patches.element_cleared or factor < 0:
        return Explanation(("body-load", "assembly"), f"{applied}.")
    if fields_right and abs(factor - 1) > GROSS:
        # Thickness or 2π that is missing from every integral shows in point forces alone.
        if named.factor_is is Factor.MISSING_MEASURE:
            text = f"{named.text} So it is in the loads, unless instead: {applied.lower()}."
            return Explanation((named.causes[0], "body-load"), text)
        if trial.scope.element.cell.tensor_product or named.factor_is is not Factor.PARENT_VOLUME:
            return Explanation(("body-load", "assembly"), f"{applied}; other loads are right.")
    return named


def _assembly(patches: _Patches) -> Explanation | None:
    telling = patches.balances.mesh.dimension > 1 or any(map(_loaded, patches.balances.each))
    if telling and patches.right(lambda each: each.body.single):
        return Explanation(("assembly",), "Single cells are right, and blocks of cells are wrong.")
    return added_to_diagonal(patches.trial)


def added_to_diagonal(trial: Trial) -> Explanation | None:
    if not trial.failures(PATCH):
        return None
    fitter = _Patches(trial).fitter(lambda each: each.body.geometry in AFFINE)
    balances = fitter.balances
    mesh, fields = balances.mesh, balances.fields
    valences = np.bincount(mesh.cells.ravel())[:, None]
    for springs in (fields, valences * fields):
        columns = np.array([balances.internal(textbook(mesh.element)), springs])
        misfit, (size, spring) = fitter.fit(columns)
        if fitter.exact(misfit) and abs(size - 1) < abs(spring):
            return Explanation(("assembly",), f"About {spring:.3g} is added to the diagonal.")
    return None


def _element(patches: _Patches) -> Explanation:
    trial = patches.trial
    found = stiffness.explained(trial, patches.balances, patches.tolerance)
    found = found or stiffness.located(trial, patches.balances, patches.tolerance, patches.failing)
    if patches.element_cleared and found.causes[0] != "precision":
        text = "Its element matrices are right, but `solve` does not give what they assemble to."
        if found.misfit:
            return Explanation((*found.causes[:1], "assembly"), f"{text} {found.text}")
        return Explanation(("assembly",), text)
    return found
