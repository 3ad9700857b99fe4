"""The feature `mass`. It may be lumped or singular, and rotary inertia is optional."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.matrices import difference, per_length, rigid_motions
from verify.checks.shells.mechanics import lumping
from verify.checks.shells.mechanics.answers import excused, own_matrix, unanswered
from verify.checks.shells.mechanics.batches import cells_case, is_shell
from verify.checks.shells.mechanics.patch_tests import limit
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    RX,
    RY,
    RZ,
    SKEW,
    Geometry,
    Sheet,
    W,
    cell,
    distorted_cell,
    node_areas,
    sampled,
)
from verify.checks.shells.warp import warped_cells
from verify.elements.lagrange import Element

HEAVY = MATERIAL | {"density": 0.31}
_PER_AREA = HEAVY["density"] * HEAVY["thickness"]
_SMALL, _DENSER = 1e-6, 2.5e4
_RESCALED = HEAVY | {
    "thickness": HEAVY["thickness"] * _SMALL,
    "density": HEAVY["density"] * _DENSER,
    "E": 2e11,
}


class MassTest(Test):
    SYMMETRY = "symmetry of mass"
    DEFINITE = "no negative mass"
    TOTAL = "total mass"
    CENTRE = "centre of mass"
    SPREAD = "moment of inertia"
    TURNED = "mass, turned in space"
    MIXED = "mass, after another cell"
    ROTARY = "rotary inertia"
    UNITS = "mass in micrometres"


@cache
def _requests(element: Element, shell: bool) -> dict[str, tuple[list[Sheet], Mapping[str, float]]]:
    one, tidy = distorted_cell(element), cell(element, Geometry.RECTANGULAR)
    return {
        "mass": ([tidy], HEAVY),
        "mass-distorted": ([one, *[one.lying(SKEW), one.lying("facing −x")] * shell], HEAVY),
        "mass-warped": (warped_cells(element, shell), HEAVY),
        "mass-mixed": ([one, tidy], HEAVY),
        "mass-refined": ([tidy.scaled(tolerances.REFINED)], HEAVY),
        "mass-small": ([tidy.scaled(_SMALL)], _RESCALED),
    }


def _cases(scope: Scope) -> Iterator[Deferred]:
    for name, (sheets, material) in _requests(scope.element, is_shell(scope)).items():
        if sheets:
            yield Deferred(name, partial(cells_case, name, sheets, material))


def _inertia(sheet: Sheet, matrix: Floats) -> Floats:
    """[6, 6]: of the rigid motions about the origin, relative to the true mass."""
    motions = rigid_motions(sheet).reshape(6, -1)
    return np.asarray(motions @ matrix @ motions.T / (_PER_AREA * sheet.area))


def _of_cell(trial: Trial, name: str, sheet: Sheet) -> Iterator[Outcome]:
    (matrix, body), noise = own_matrix(trial, name, sheet), trial.tolerance
    inertia, moved = _inertia(sheet, matrix), slice(0 if is_shell(trial.scope) else W, RX)
    tilt = tolerances.tilt(sheet.warp)

    def judged(test: MassTest, miss: float, allowed: float, complaint: str) -> Outcome:
        title = f"{test.value}, {sheet.name}"
        return within(test, miss, allowed, f"On {sheet.name}, {complaint}.", body, title)

    skew = difference(sheet, matrix.T, matrix)
    yield judged(MassTest.SYMMETRY, skew, noise, f"the mass matrix is unsymmetric by {skew:.2g}")
    totals = inertia[moved, moved]
    shown = ", ".join(f"{each:.6g}" for each in totals.diagonal())
    complaint = f"a translation along each of its axes moves {shown} times its mass"
    miss = np.abs(totals - np.eye(len(totals))).max()
    total = judged(MassTest.TOTAL, miss, noise + tilt**2, complaint)
    yield replace(total, detail=None if sheet.warp else totals.diagonal())
    if total.failed:
        return
    centre = np.array([-inertia[W, RY], inertia[W, RX]])
    yield lumping.judged_centre(MassTest.CENTRE, "mass", sheet, centre, noise, body)
    scaled = per_length(sheet, matrix + matrix.T)
    negative = -np.linalg.eigvalsh(scaled)[0] / np.abs(scaled).max()
    if negative > noise and _has_negative_row_sums(sheet, matrix, noise + tilt):
        note = "Lumping by row sums gives its corners a negative mass."
        yield limit(MassTest.DEFINITE, negative, note, f"no negative mass, {sheet.name}")
    else:
        complaint = "some motion has a negative kinetic energy"
        yield judged(MassTest.DEFINITE, max(negative, 0), 11 * noise, complaint)


def _has_negative_row_sums(sheet: Sheet, matrix: Floats, allowed: float) -> bool:
    """Whether it has the consistent mass's row sums, and some of these are negative."""
    sums = _PER_AREA * node_areas(sheet.mesh)
    miss = np.abs(matrix[W::6, W::6].sum(axis=1) - sums).max()
    return bool(sums.min() < 0 and miss < allowed * sums.sum())


def _spread(trial: Trial, sheet: Sheet) -> Outcome:
    """No lumping puts the mass further out than the corners."""
    matrix, body = own_matrix(trial, "mass", sheet)
    values, areas = sampled(sheet.mesh)
    arms = sheet.mesh.nodes - lumping.centroid(sheet)
    centred = replace(sheet, mesh=replace(sheet.mesh, nodes=arms))
    # These four are squares of a radius of gyration.
    found = np.trace(_inertia(centred, matrix)[RX:RZ, RX:RZ])
    exact = areas[0, :, 2] @ np.sum((values @ arms) ** 2, axis=1) / sheet.area
    corners = np.mean(np.sum(arms[sheet.mesh.joints[0]] ** 2, axis=1))
    rotary = max(HEAVY["thickness"] ** 2 / 6, sheet.area)
    complaint = f"On {sheet.name}, its moment of inertia is {found / exact:.3g} times the true one."
    return within(MassTest.SPREAD, found / exact, (corners + rotary) / exact, complaint, body)


def _rotary(trial: Trial, sheet: Sheet) -> Outcome:
    """On a cell far smaller than it is thick, a rigid rotation has no other inertia."""
    matrix, body = own_matrix(trial, "mass-refined", sheet)
    shares = _inertia(sheet, matrix).diagonal()[RX:RZ] / (HEAVY["thickness"] ** 2 / 12)
    complaint = (
        f"Its rotary inertia is {shares[0]:.4g} and {shares[1]:.4g} times ρ t³/12, about x and y."
    )
    miss = max(shares.max() - 1, np.ptp(shares))
    found = within(
        MassTest.ROTARY, max(miss, 0), tolerances.VANISHED + trial.tolerance, complaint, body
    )
    if found.failed or shares.min() > 1 - tolerances.VANISHED - trial.tolerance:
        return found
    note = "It has no rotary inertia." if shares.max() < tolerances.VANISHED else complaint
    return replace(found, message=note, note=True)


def _rescaled(trial: Trial, tidy: Sheet, small: Sheet) -> Outcome:
    expected, _ = own_matrix(trial, "mass", tidy)
    matrix, body = own_matrix(trial, "mass-small", small)
    moves = np.tile(np.repeat([_SMALL, 1], 3), len(tidy.places))
    miss = difference(tidy, matrix * moves * moves[:, None] / _DENSER / _SMALL**5, expected)
    complaint = (
        f"In micrometres its mass matrix is off by {miss:.2g}: some term does not scale with the "
        "units."
    )
    return within(MassTest.UNITS, miss, tolerances.of_a_solution(trial.precision), complaint, body)


def _after_another(trial: Trial, tidy: Sheet) -> Outcome:
    (alone, _), (matrix, body) = (own_matrix(trial, name, tidy) for name in ("mass", "mass-mixed"))
    change = difference(tidy, matrix, alone)
    complaint = f"A cell's mass matrix changes by {change:.2g} when another cell comes before it."
    return within(MassTest.MIXED, change, trial.tolerance, complaint, body)


def _turned(trial: Trial, flat: Sheet, sheet: Sheet) -> Outcome:
    expected, _ = own_matrix(trial, "mass-distorted", flat)
    matrix, body = own_matrix(trial, "mass-distorted", sheet)
    change = difference(flat, matrix, expected)
    complaint = f"On {sheet.name}, the mass matrix is {change:.2g} from that in the x-y plane."
    return within(MassTest.TURNED, change, trial.tolerance, complaint, body, f"mass, {sheet.name}")


def _judge(trial: Trial) -> Iterator[Outcome]:
    requests = _requests(trial.scope.element, is_shell(trial.scope)).values()
    [tidy], (flat, *turned), warped, _, [refined], [small] = (sheets for sheets, _ in requests)
    yield from _of_cell(trial, "mass", tidy)
    yield _spread(trial, tidy)
    try:
        yield _rotary(trial, refined)
    except NoResponse as missing:
        yield excused(missing, "mass on cells far smaller than they are thick")
    try:
        yield _rescaled(trial, tidy, small)
    except NoResponse as missing:
        yield unanswered(MassTest.UNITS, "mass in micrometres", missing)
    yield from _of_cell(trial, "mass-distorted", flat)
    yield _after_another(trial, tidy)
    yield from (_turned(trial, flat, sheet) for sheet in turned)
    try:
        for sheet in warped if not trial.failures(MASS) else ():
            yield from _of_cell(trial, "mass-warped", sheet)
    except NoResponse as missing:
        yield missing.outcome("mass of warped cells")


MASS = Rung("mass", ("mass",), _cases, _judge, ("mass",))
