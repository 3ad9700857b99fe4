"""Why a plate or shell fails its rigid motions, its rank or its patch tests.

The first kind of cell that fails, and the first state there, narrow the cause down.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.shells.matrices import (
    MATRICES,
    MatrixTest,
    cell_matrix,
    forces_left,
    rigid_motions,
)
from verify.checks.shells.mechanics.answers import has_matrices, routes
from verify.checks.shells.mechanics.batches import is_shell
from verify.checks.shells.mechanics.patch_tests import State
from verify.checks.shells.mechanics.sheets import RX, RY, RZ, Geometry, W, cell
from verify.checks.shells.rank import RankTest
from verify.diagnosis.explanation import GROSS, MOST_NOISE, Causes, Explanation
from verify.diagnosis.shells import moduli
from verify.diagnosis.shells.solutions import all_slight, misses_of, of_solve, told

_BY_GEOMETRY: dict[Geometry, tuple[Causes, str]] = {
    Geometry.SKEWED: (
        ("mapping",),
        "on rectangles but not on skewed cells, as when the Jacobian is transposed",
    ),
    Geometry.DISTORTED: (
        ("mapping", "quadrature"),
        "on parallelograms but not on other cells, as when the Jacobian is taken at one point",
    ),
    Geometry.CURVED: (
        ("mapping",),
        "on straight edges but not on curved ones, as when the map leaves out the mid-side nodes",
    ),
    Geometry.TURNED: (
        ("orientation",),
        "in the x-y plane but not in every other: its local axes or their transformation are wrong",
    ),
}


def _depends_on_the_plane(trial: Trial) -> bool:
    """Whether one rigid rotation is missed by different amounts in the planes of the axes."""
    sizes = [
        each.size
        for each in misses_of(trial, failed=False)
        if each.patch.state is State.ROTATION and each.route == routes(trial)[0]
        if each.patch.sheet.geometry is Geometry.TURNED and each.patch.sheet.aligned
    ]
    return bool(sizes) and max(sizes) > GROSS and min(sizes) < (1 - GROSS) * max(sizes)


def _located(trial: Trial, geometry: Geometry, state: State, evidence: str) -> Explanation:
    """By the simplest cells that fail, and the simplest state on them."""
    element = trial.scope.element
    causes: Causes = ("strain",)
    if state is State.ROTATION and _depends_on_the_plane(trial):
        causes, text = ("orientation",), "The miss changes with the plane that the cells lie in: "
        text += "its local axes or their transformation are wrong."
    elif geometry in _BY_GEOMETRY:
        causes, where = _BY_GEOMETRY[geometry]
        if geometry is Geometry.SKEWED and is_shell(trial.scope):
            causes += ("orientation",)
            where += ", or local axes are not at right angles"
        text = f"It is right {where}."
    elif state is State.TRANSLATION:
        causes = ("shape-functions", "strain")
        text = "The derivatives in its strains do not sum to zero."
    elif state is State.SPIN:
        text = "Its drilling rotation is tied to something other than the spin, (∂v/∂x − ∂u/∂y)/2."
    elif state is State.ROTATION:
        text = _of_rotations(trial)
    elif element.degree > 1:
        causes = ("node-order", "shape-functions", "quadrature")
        text = "Its moduli explain nothing, so its node order or shape functions are suspect."
    elif not element.cell.always_affine and not moduli.wrong_moduli(trial):
        causes = ("quadrature", "strain")
        text = "Its energies are right and its forces are not, as when a Gauss point is misplaced."
    else:
        causes, text = ("strain", "quadrature", "assembly"), "No isotropic moduli explain that."
    return Explanation(causes, f"{evidence} {text}")


def _of_rotations(trial: Trial) -> str:
    general = "A rigid rotation strains even a rectangle: a term of its strains is wrong."
    if not has_matrices(trial):
        return general
    sheet = cell(trial.scope.element, Geometry.RECTANGULAR)
    matrix = cell_matrix(trial, Geometry.RECTANGULAR)
    motions = rigid_motions(sheet)
    if forces_left(sheet, matrix, motions[RX:RZ]) <= trial.tolerance:
        return (
            "Only the rotation in its plane strains it: the membrane's shear or the spin is wrong."
        )
    for order, signs in itertools.product(
        ([RX, RY], [RY, RX]), itertools.product((1, -1), repeat=2)
    ):
        theirs = motions[RX:RZ].copy()
        theirs[..., [RX, RY]] = theirs[..., order] * signs
        if forces_left(sheet, matrix, theirs) <= trial.tolerance:
            names = [
                f"{'−' * (sign < 0)}r{'xy'[c - RX]}" for c, sign in zip(order, signs, strict=True)
            ]
            return (
                f"It would be right if its rotations were ({', '.join(names)}). A point at "
                "height z must move by z (ry, −rx)."
            )
    return general


def _of_cells(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    first, matrix = failures[0], cell_matrix(trial, Geometry.RECTANGULAR)
    if not (np.triu(matrix, 1).any() and np.tril(matrix, -1).any()):
        return Explanation(("assembly",), "Only one triangle of its matrix is filled.")
    noise = max(float(each.observed or 0) for each in failures)
    if noise < MOST_NOISE and first.test is MatrixTest.TRANSLATIONS and all_slight(trial):
        text = (
            f"Every miss is small, at most {noise:.1g}, and a translation has one too: single "
            "precision, or short constants."
        )
        return Explanation(("precision",), text)
    if first.test is MatrixTest.SYMMETRY:
        return Explanation(("assembly", "constitutive"), first.message)
    assert isinstance(first.detail, Geometry)
    state = State.TRANSLATION if first.test is MatrixTest.TRANSLATIONS else State.ROTATION
    return _located(trial, first.detail, state, first.message)


def of_patches(trial: Trial, _: Outcome) -> Explanation | None:
    if failures := trial.failures(MATRICES):
        return _of_cells(trial, failures)
    misses = misses_of(trial)
    own = [each for each in misses if each.route == "stiffness"]
    if not own and (found := of_solve(trial, misses)):
        return found
    if not misses:
        return None
    first = (own or misses)[0]
    geometry, state = first.patch.sheet.geometry, first.patch.state
    strained = state not in (State.TRANSLATION, State.ROTATION, State.SPIN)
    fitted = moduli.explanation(trial) if strained and geometry is Geometry.RECTANGULAR else None
    return fitted or _located(trial, geometry, state, told(first))


def of_rank(trial: Trial, first: Outcome) -> Explanation:
    if has_matrices(trial):
        if fitted := moduli.explanation(trial):
            return fitted
        matrix = cell_matrix(trial, Geometry.RECTANGULAR)
        if first.test is RankTest.DEFINITE:
            drilling = bool(matrix.diagonal()[RZ::6].min() < 0)
            causes: Causes = ("constitutive", "quadrature")
            if trial.scope.element.degree > 1 and not drilling:
                causes = ("node-order", *causes)
            text = first.message + " Its drilling stiffness is negative." * drilling
            return Explanation(causes, text)
        if not matrix[W::6].any():
            text = "Its deflections have no stiffness: the shear term is missing."
            return Explanation(("constitutive", "strain"), text)
    text = "The rule has too few points, and there is no hourglass control."
    return Explanation(("quadrature",), f"{first.message} {text}")
