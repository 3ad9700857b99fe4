"""Single cells' matrices: symmetry, rigid motions, and constants that are nearly right."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.mechanics.formulations import exactly_integrated
from verify.checks.mechanics.soundness import digits
from verify.checks.shells import tolerances
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import excused, has_matrices, own_matrix
from verify.checks.shells.mechanics.batches import cells_case
from verify.checks.shells.mechanics.patch_tests import limit
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    RX,
    RY,
    RZ,
    Geometry,
    Sheet,
    cell,
    geometries,
)
from verify.elements.lagrange import Element
from verify.physics.equations import physics


class MatrixTest(Test):
    SYMMETRY = "symmetry"
    TRANSLATIONS = "translations"
    ROTATIONS = "rigid rotations"
    CONSTANTS = "constants"


def case_name(geometry: Geometry) -> str:
    """Some codes take only rectangles."""
    return "stiffness" if geometry is Geometry.RECTANGULAR else "stiffness-cells"


def _cases(scope: Scope) -> Iterator[Case | Deferred]:
    first, *others = (cell(scope.element, geometry) for geometry in geometries(scope.element))
    yield cells_case("stiffness", [first], MATERIAL, scope)
    yield Deferred("stiffness-cells", partial(cells_case, "stiffness-cells", others, MATERIAL))


def cell_matrix(trial: Trial, geometry: Geometry) -> Floats:
    """[n·6, n·6]. Raises NoResponse."""
    return own_matrix(trial, case_name(geometry), cell(trial.scope.element, geometry))[0]


def per_length(sheet: Sheet, matrix: Floats) -> Floats:
    """With rotations measured by the displacements that they make across a cell."""
    scales = np.tile(sheet.per_length, len(sheet.places))
    return np.asarray(matrix * scales * scales[:, None])


def difference(sheet: Sheet, found: Floats, expected: Floats) -> float:
    """Of two matrices, relative to the largest entry of the second."""
    largest = np.abs(per_length(sheet, expected)).max() + 1e-300
    return float(np.abs(per_length(sheet, found - expected)).max() / largest)


def without_drilling(matrix: Floats) -> Floats:
    """Less the springs among drilling rotations, whose size may depend on the axes and units."""
    kept = matrix.copy()
    kept[RZ::6, RZ::6] = 0
    return kept


def rigid_motions(sheet: Sheet) -> Floats:
    """[6, N, 6]: three translations and three rotations."""
    return np.array([states.rigid(sheet, each[:3], each[3:]) for each in np.eye(6)])


def forces_left(sheet: Sheet, matrix: Floats, fields: Floats) -> float:
    """By fields [k, N, 6] that should need none, relative to the terms. Drilling is left out."""
    weights = (sheet.per_length * ~sheet.holding(RZ)).ravel()
    columns = fields.reshape(len(fields), -1).T
    terms = (np.abs(matrix) @ np.abs(columns) * weights[:, None]).max()
    return float(np.abs(matrix @ columns * weights[:, None]).max() / (terms + 1e-300))


def _judge(trial: Trial) -> Iterator[Outcome]:
    for geometry in geometries(trial.scope.element):
        sheet = cell(trial.scope.element, geometry)
        matrix, body = own_matrix(trial, case_name(geometry), sheet)
        if geometry is geometries(trial.scope.element)[-1]:
            yield from (
                replace(e, where=body) for e in digits(matrix.ravel(), trial.settings.digits)
            )
        motions = rigid_motions(sheet)
        for test, fields in (
            (MatrixTest.TRANSLATIONS, motions[:3]),
            (MatrixTest.ROTATIONS, motions[3:]),
        ):
            left = forces_left(sheet, matrix, fields)
            complaint = f"On {sheet.name}, {test.value} need forces: {left:.2g} of their terms."
            found = within(
                test, left, trial.tolerance, complaint, body, f"{test.value}, {geometry.value}"
            )
            yield replace(found, detail=geometry)
        skew, name = difference(sheet, matrix.T, matrix), f"symmetry, {geometry.value}"
        if skew > trial.tolerance >= forces_left(sheet, matrix.T, motions):
            note = f"Its matrix is unsymmetric by {skew:.2g}, but its forces have no resultant."
            yield limit(MatrixTest.SYMMETRY, skew, note, name)
        else:
            complaint = f"On {sheet.name}, the matrix is unsymmetric by {skew:.2g}."
            found = within(MatrixTest.SYMMETRY, skew, trial.tolerance, complaint, body, name)
            yield replace(found, detail=geometry)


@cache
def refined_cell(element: Element, geometry: Geometry) -> Sheet:
    return cell(element, geometry).scaled(tolerances.REFINED)


def _constant_cases(scope: Scope) -> Iterator[Deferred]:
    name = "stiffness-refined"
    sheets = [
        refined_cell(scope.element, geometry)
        for geometry in (Geometry.RECTANGULAR, Geometry.SKEWED)
    ]
    yield Deferred(name, partial(cells_case, name, sheets, MATERIAL))


def _judge_constants(trial: Trial) -> Iterator[Outcome]:
    """On a cell far smaller than it is thick, Mindlin's rotations are a problem of plane stress."""
    if not has_matrices(trial):
        return
    sheet = refined_cell(trial.scope.element, Geometry.SKEWED)
    try:
        matrix, body = own_matrix(trial, "stiffness-refined", sheet)
    except NoResponse as missing:
        yield excused(missing)
        return
    exact = exactly_integrated(trial.scope.element)
    plane = exact.matrices(sheet.mesh, physics("plane-stress"), MATERIAL)[0]
    tilts = np.kron(np.eye(len(sheet.places)), np.eye(6)[[RY, RX]] * [[1], [-1]])
    found = tilts @ matrix @ tilts.T * 12 / MATERIAL["thickness"] ** 2
    gap = float(np.abs(found - plane).max() / np.abs(plane).max())
    allowed = tolerances.VANISHED / 2 + trial.tolerance
    if gap < tolerances.NEAR_MISS:
        complaint = (
            f"On a parallelogram its bending stiffness is within {gap:.1g} of the exactly "
            "integrated one, but not equal to it: a Gauss point or weight is mistyped."
        )
        yield replace(
            within(MatrixTest.CONSTANTS, gap, allowed, complaint, body), cause="quadrature"
        )


MATRICES = Rung("element matrices", ("stiffness",), _cases, _judge)
CONSTANTS = Rung("constants", ("stiffness",), _constant_cases, _judge_constants)
