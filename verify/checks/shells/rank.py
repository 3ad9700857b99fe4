"""Whether every motion but the rigid ones stores energy.

A spurious mode is a limit if it dies in a block of two cells a side, or if it moves only the
deflections or needs the drilling rotations: the usual supports hold those.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Bools, Floats
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.matrices import cell_matrix, per_length
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import (
    assembled,
    has_matrices,
    matrices_of,
    own_matrix,
    planned_case,
    solved,
)
from verify.checks.shells.mechanics.batches import Batch, cases_of, is_shell
from verify.checks.shells.mechanics.patch_tests import PARTS, arbitrary_loads, limit
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    RX,
    RY,
    RZ,
    Geometry,
    Sheet,
    U,
    V,
    W,
    cell,
)
from verify.checks.tolerances import SOFTEST


class RankTest(Test):
    DEFINITE = "no negative energy"
    BLOCK = "rank of a block"
    SPURIOUS = "spurious modes"


def _batches(scope: Scope) -> list[Batch]:
    return [arbitrary_loads(scope.element, is_shell(scope))]


def _spectrum(sheet: Sheet, matrix: Floats, moved: Bools) -> Floats:
    """Of the symmetric part for these unknowns [N, 6], scaled by its largest diagonal entry."""
    part = per_length(sheet, matrix)[np.ix_(moved.ravel(), moved.ravel())]
    return np.asarray(
        np.linalg.eigvalsh(part + part.T) / 2 / (np.abs(part.diagonal()).max() + 1e-300)
    )


def _membrane_nullity(trial: Trial, sheet: Sheet, zero: float) -> int:
    """With drilling held. A weak penalty on it is no hourglass control, so it is taken out."""
    matrices = matrices_of(trial, "stiffness-rank", sheet)[0]
    own = matrices[:, RZ::6, RZ::6]
    weak = tolerances.WEAK_DRILLING * states.shear_rigidity(MATERIAL) * sheet.cell_size**2
    if np.abs(own).max() < weak:
        matrices = matrices - matrices[..., RZ::6] @ np.linalg.pinv(own, zero) @ matrices[:, RZ::6]
    return int(np.sum(_spectrum(sheet, assembled(sheet, matrices), sheet.holding(U, V)) < zero))


def _by_matrices(trial: Trial) -> Iterator[Outcome]:
    if not has_matrices(trial):
        return
    [batch], shell = _batches(trial.scope), is_shell(trial.scope)
    sheet, zero = batch.sheets[0], max(tolerances.NO_ENERGY, trial.tolerance)
    matrix, body = own_matrix(trial, "stiffness-rank", sheet)

    def nullity(*moved: int) -> int:
        return int(np.sum(_spectrum(sheet, matrix, sheet.holding(*moved)) < zero))

    parts = [(*PARTS["bending"],), *[(U, V, RZ), (RZ,)] * shell]
    # A drilling stiffness of mere round-off has any sign.
    faint = np.abs(per_length(sheet, matrix).diagonal()[RZ::6]).max() < zero * np.abs(matrix).max()
    lowest = [_spectrum(sheet, matrix, sheet.holding(*each))[0] for each in parts[: 3 - faint]]
    complaint = "Some motion of a block of rectangles has negative energy."
    yield within(RankTest.DEFINITE, max(0, -min(lowest)), zero, complaint, body)
    if -min(lowest) > zero:
        return
    hourglasses = max(nullity(W) - 1, 0)
    counts = {"bending": nullity(W, RX, RY) - 3 - hourglasses}
    counts |= {"membrane": _membrane_nullity(trial, sheet, zero) - 3} if shell else {}
    for part, count in counts.items():
        complaint = f"In a block of two cells a side, {count} modes of {part} store no energy."
        yield within(RankTest.BLOCK, max(count, 0), 0, complaint, body, f"rank of a block, {part}")
    one = cell(trial.scope.element, Geometry.RECTANGULAR)
    moved = one.holding(*PARTS["bending"], *(U, V, RZ) * shell)
    spectrum = _spectrum(one, cell_matrix(trial, Geometry.RECTANGULAR), moved)
    idle = len(one.places) * (shell and faint)
    if (spurious := int(np.sum(spectrum < zero)) - 3 - 3 * shell - idle) > 0:
        kept = (
            nullity(W, RX, RY) - 3 + (max(nullity(U, V, RZ) - 3, 0) if shell and not faint else 0)
        )
        fate = f"{kept} in a free block, where supports hold them" if kept else "none in a block"
        note = f"Modes without energy, besides the rigid ones: {spurious} in one cell, and {fate}."
        yield limit(RankTest.SPURIOUS, spurious, note)


def _solves_held_blocks(trial: Trial) -> bool:
    try:
        return bool(trial.response(planned_case(trial, "rectangular-moved")))
    except NoResponse:
        return False


def _by_solutions(trial: Trial) -> Iterator[Outcome]:
    """The work of arbitrary loads, against what a body of this size and material should take."""
    if has_matrices(trial):
        return
    [batch] = _batches(trial.scope)
    for specimen, part in zip(batch.specimens, PARTS, strict=False):
        try:
            values, body = solved(trial, batch, specimen, "solve")
        except NoResponse as missing:
            outcome = missing.outcome(RankTest.BLOCK.value)
            if outcome.crashed and _solves_held_blocks(trial):
                message = "It solves a block whose rim is held, but not one with few supports: "
                message += f"some mode seems to store no energy. {outcome.message}"
                outcome = replace(
                    outcome, test=RankTest.BLOCK, message=message, detail=None, cause=None
                )
            yield outcome
            return
        assert specimen.forces is not None
        flexibility = specimen.sheet.area / states.rigidity(MATERIAL)
        flexibility = flexibility if part == "bending" else 1 / states.shear_rigidity(MATERIAL)
        softness = np.abs(values).max() / flexibility / np.linalg.norm(specimen.forces)
        complaint = f"Under {specimen.label}, a block moves {softness:.1g} times too far: "
        complaint += "some mode stores no energy."
        yield within(RankTest.BLOCK, softness, SOFTEST, complaint, body, f"rank of a block, {part}")


RANK = Rung("rank", ("stiffness",), cases_of(_batches), _by_matrices)
STABILITY = Rung("stability", ("solve",), lambda _: (), _by_solutions)
"""The same question, for a subject without matrices."""
