"""Why element matrices failed."""

from collections.abc import Iterator

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Role
from verify.checks.engine.outcomes import Test
from verify.checks.engine.trial import Trial
from verify.checks.invariance import INVARIANCE, InvarianceTest
from verify.checks.matrices import (
    MATRICES,
    MatrixTest,
    given_matrices,
    stiffness_of_matrices,
    strained,
)
from verify.checks.mechanics.balance import Balances
from verify.checks.mechanics.formulations import textbook
from verify.checks.mechanics.stability import WeakModes
from verify.checks.quadrature import known_formulations
from verify.checks.shape import SHAPE
from verify.diagnosis.continua import state, stiffness
from verify.diagnosis.explanation import Causes, Explanation
from verify.problems.patches import AFFINE

_HUGE = 1e6
"""A choice: only a det J near zero makes a cell this many times too stiff."""


def explanations(trial: Trial) -> Iterator[Explanation]:
    yield _of_the_whole(trial) or _fitted(trial) or _located(trial)


def _of_the_whole(trial: Trial) -> Explanation | None:
    observed, (given, right) = stiffness_of_matrices(trial), _given_and_right(trial)
    if np.abs(given - given[0]).max() < 1e-30:
        text = "Every cell has the same matrix, whatever its shape."
        return Explanation(("assembly", "state", "mapping") if given.any() else ("unknown",), text)
    if 5 * np.abs(given - right.cumsum(axis=0)).max() < np.abs(given - right).max():
        text = "Each cell's matrix is added to those before it: an array is not set to zero."
        return Explanation(("assembly", "state"), text)
    if shared := state.shared_matrices(given, trial.plan.cases["stiffness"]):
        return shared
    if observed.recognised and (unstable := trial.failures(MatrixTest.STABILITY)):
        return stiffness.hourglassing(observed, unstable[0])
    others = observed.whole.where(lambda each: each.body.role is not Role.SMALL)
    if (
        others
        and not observed.recognised
        and others.recognised(known_formulations(trial), observed.tolerance)
    ):
        text = (
            "It is wrong only on a very small cell: some threshold does not scale with the units."
        )
        return Explanation(("scale", "mapping"), text)
    return None


def _fitted(trial: Trial) -> Explanation | None:
    found = stiffness.explained(trial, stiffness_of_matrices(trial).whole, trial.tolerance)
    if found or not trial.failures(MatrixTest.CONSTANT_STRAINS):
        return found
    # Constant strains look the same to every formulation, also to one that we do not know.
    constant = Balances(given_matrices(trial).applied_to(strained))
    found = stiffness.explained(trial, constant, trial.tolerance)
    return found if found and (found.factor or "constitutive" in found.causes) else None


def _located(trial: Trial) -> Explanation:
    failing = stiffness.simplest_geometry(trial.failures(MATRICES))
    found = stiffness.located(trial, stiffness_of_matrices(trial).whole, trial.tolerance, failing)
    unsymmetric = trial.failures(MatrixTest.SYMMETRY)
    if found.causes[0] == "precision":
        return found
    if not unsymmetric and failing in AFFINE and _folded(trial):
        text = (
            "A plain cell has huge or negative stiffness, as it has if its nodes are read in "
            "another order than VTK's, so that it folds over."
        )
        return Explanation(("node-order", "mapping"), text)
    if stray := _stray_entries(trial):
        return stray
    if unsymmetric and found.causes[0] != "mapping":
        return Explanation(("assembly",), "The element matrix is not symmetric, as Bᵀ D B is.")
    strained_rigidly = trial.failures(MatrixTest.RIGID_MOTIONS)
    if found.causes[0] == "unknown" and strained_rigidly and trial.cleared(SHAPE):
        text = "A rigid motion strains it although its shape functions are right: B is wrong."
        return Explanation(("strain",), text)
    return found


def _given_and_right(trial: Trial) -> tuple[Floats, Floats]:
    (case, given), *_ = given_matrices(trial).by_case.items()
    problem = case.problem
    return given, textbook(problem.mesh.element).matrices(
        problem.mesh, problem.physics, problem.material
    )


def _folded(trial: Trial) -> bool:
    plain = stiffness_of_matrices(trial).balances["rectangular"]
    usual = np.abs(plain.internal(textbook(plain.mesh.element))).max()
    modes = [each.detail for each in trial.failures(MatrixTest.STABILITY)]
    negative = any(isinstance(each, WeakModes) and each.negative for each in modes)
    return bool(np.abs(plain.forces).max() > _HUGE * usual or (negative and trial.cleared(SHAPE)))


def _stray_entries(trial: Trial) -> Explanation | None:
    given, right = _given_and_right(trial)
    sizes = np.abs(right).max(axis=(1, 2), keepdims=True)
    wrong = np.argwhere((np.abs(given - right) > 10 * trial.tolerance * sizes).any(axis=0))
    diagonal = len(wrong) and np.all(wrong[:, 0] == wrong[:, 1])
    if diagonal or 0 < len(wrong) <= 2:
        where = "on the diagonal" if len(wrong) > 2 else f"at {wrong.tolist()}"
        return Explanation(("assembly",), f"The matrix is right but for the entries {where}.")
    return None


_NOT_INVARIANT: dict[Test, tuple[Causes, str]] = {
    InvarianceTest.SCALED: (
        ("scale", "mapping"),
        "Some length in it does not scale with the cell.",
    ),
    InvarianceTest.SHIFTED: (("mapping", "precision"), "It uses positions, not their differences."),
    InvarianceTest.ROTATED: (
        ("strain",),
        "Its strains treat one global direction unlike the others.",
    ),
    InvarianceTest.RENUMBERED: (("unknown",), "It treats one parent direction unlike the others."),
}


def of_invariance(trial: Trial) -> Iterator[Explanation]:
    failed = {each.test: each for each in trial.failures(INVARIANCE)}
    test = next(filter(failed.__contains__, _NOT_INVARIANT))
    causes, text = _NOT_INVARIANT[test]
    case = trial.plan.cases["stiffness-invariance"]
    shared = state.shared_matrices(trial.response(case)["matrices"], case)
    yield shared or _fitted(trial) or Explanation(causes, f"{failed[test].message} {text}")
