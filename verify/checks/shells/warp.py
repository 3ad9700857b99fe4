"""Cells whose nodes lie in no plane. What a flat element misses there must vanish with the warp."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.matrices import difference, forces_left, rigid_motions
from verify.checks.shells.mechanics import patch_tests as make
from verify.checks.shells.mechanics.answers import has_matrices, own_matrix, routes
from verify.checks.shells.mechanics.batches import ROUTES, Batch, cases_of, is_shell
from verify.checks.shells.mechanics.patch_tests import judged, limit, miss_of
from verify.checks.shells.mechanics.sheets import RZ, SKEW, Sheet, distorted_block, distorted_cell
from verify.checks.shells.patches import ELEMENT
from verify.elements.lagrange import Element


class WarpTest(Test):
    TRANSLATIONS = "translations, warped"
    ROTATIONS = "rigid rotations, warped"
    CONTINUOUS = "slight warp"
    CORRECTION = "correction for warp"
    TURNED = "warped, turned in space"


def can_warp(element: Element, shell: bool) -> bool:
    """Three nodes always lie in a plane."""
    return shell and element.node_count > 3


def warped_cells(element: Element, shell: bool) -> list[Sheet]:
    """One for each warp, in a skew plane, on which loads, mass and resultants are tried."""
    warps = tolerances.WARPS if can_warp(element, shell) else ()
    return [distorted_cell(element).warped(each).lying(SKEW) for each in warps]


@cache
def _batches(element: Element) -> tuple[Batch, Batch]:
    one, many = distorted_cell(element), distorted_block(element)
    large, small = map(one.warped, tolerances.WARPS)
    cells = [make.translation(each) for each in (one, large, small, large.lying(SKEW))]
    large, small = map(many.warped, tolerances.WARPS)
    blocks = [make.rotation(large, False), make.rotation(small, False), make.translation(large)]
    blocks.append(make.moved_membrane(small))
    return Batch("warped", cells, routes=("stiffness",)), Batch("warped", blocks, routes=("solve",))


def _planned(scope: Scope) -> tuple[Batch, ...]:
    return _batches(scope.element) if can_warp(scope.element, is_shell(scope)) else ()


def _vanishing(large: float, small: float, noise: float, where: Outcome, what: str) -> Outcome:
    complaint = (
        f"A rigid rotation {what} {large:.2g} at a warp of 2 %, and by {small:.2g} at a hundredth "
        "of it. The miss does not vanish with the warp."
    )
    assert where.where
    allowed = noise + large / tolerances.FALLS
    found = within(WarpTest.ROTATIONS, small, allowed, complaint, where.where, where.name)
    if found.failed or large <= noise:
        return found
    note = f"It is a flat element: at a warp of 2 %, a rigid rotation {what} {large:.2g}."
    return limit(WarpTest.ROTATIONS, large, note, where.name)


def _by_matrices(trial: Trial, batch: Batch) -> Iterator[Outcome]:
    flat, large, small, turned = batch.sheets
    matrices, bodies = zip(
        *(own_matrix(trial, "stiffness-warped", e) for e in batch.sheets), strict=True
    )
    left = forces_left(large, matrices[1], rigid_motions(large)[:3])
    complaint = f"On a warped cell, translations need forces: {left:.2g} of their terms."
    first = within(WarpTest.TRANSLATIONS, left, trial.tolerance, complaint, bodies[1])
    yield first
    misses = [
        forces_left(e, k, rigid_motions(e)[3:])
        for e, k in zip((large, small), matrices[1:], strict=False)
    ]
    yield _vanishing(
        misses[0], misses[1], trial.tolerance, first, "leaves its forces out of balance by"
    )
    jumps = [difference(flat, each, matrices[0]) for each in matrices[1:3]]
    complaint = (
        f"Its matrix jumps by {jumps[1]:.2g} when a cell is warped by {tolerances.WARPS[1]:g}."
    )
    allowed = trial.tolerance + jumps[0] / tolerances.FALLS
    yield within(WarpTest.CONTINUOUS, jumps[1], allowed, complaint, bodies[2])
    change = abs(forces_left(turned, matrices[3], rigid_motions(turned)[3:]) - misses[0])
    complaint = (
        f"A warped cell that is turned in space misses a rigid rotation by {change:.2g} more."
    )
    allowed = trial.tolerance + misses[0] + tolerances.WEAK_DRILLING * tolerances.WARPS[0]
    yield within(WarpTest.TURNED, change, allowed, complaint, bodies[3])
    if _doubled(small, matrices[2], matrices[0], trial.tolerance):
        message = (
            "On a warped cell a rigid rotation needs just twice the forces that it would without "
            "any correction for warp: the correction has the wrong sign."
        )
        yield Outcome(WarpTest.CORRECTION, "fail", 2.0, "0 to 1", message, bodies[1])


def _doubled(sheet: Sheet, matrix: Floats, flat: Floats, noise: float) -> bool:
    motions = rigid_motions(sheet)[3:RZ]
    found, plain = (each @ motions.reshape(2, -1).T for each in (matrix, flat))
    shows = forces_left(sheet, flat, motions) > tolerances.FALLS * noise
    return bool(shows and np.abs(found - 2 * plain).max() < np.abs(plain).max() / tolerances.FALLS)


def _by_solutions(trial: Trial, batch: Batch) -> Iterator[Outcome]:
    patches = [each for each in batch.specimens if isinstance(each, make.Patch)]
    large, small, moved, stretched = (miss_of(trial, batch, each, "solve") for each in patches)
    first = judged(WarpTest.TRANSLATIONS, [moved], "translations, warped, by its solutions")
    yield first
    where = replace(first, name="rigid rotations, warped, by its solutions")
    found = _vanishing(large.size, small.size, large.allowed, where, "is off by")
    yield replace(found, note=found.note and not has_matrices(trial))
    allowed = stretched.allowed + tolerances.WARPS[0]
    yield judged(
        WarpTest.CONTINUOUS, [replace(stretched, allowed=allowed)], "slight warp, by its solutions"
    )


def _judge(trial: Trial) -> Iterator[Outcome]:
    for batch, judge in zip(_planned(trial.scope), (_by_matrices, _by_solutions), strict=False):
        try:
            if batch.routes[0] in routes(trial):
                yield from judge(trial, batch)
        except NoResponse as missing:
            yield missing.outcome(f"warped cells, {batch.routes[0]}")


WARP = Rung("warped cells", ROUTES, cases_of(_planned), _judge, rests_on=ELEMENT)
