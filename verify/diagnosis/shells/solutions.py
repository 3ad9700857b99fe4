"""What lies between a shell's matrices and its solutions: supports, point loads and assembly."""

from collections.abc import Sequence

import numpy as np

from verify.arrays import Bools, Floats
from verify.checks.engine.trial import Trial
from verify.checks.shells.mechanics.answers import has_matrices, solved
from verify.checks.shells.mechanics.batches import places
from verify.checks.shells.mechanics.patch_tests import Miss, State
from verify.checks.shells.mechanics.sheets import Geometry
from verify.checks.shells.patches import PATCH, RIGID, PatchTest, batches
from verify.diagnosis.explanation import GROSS, MOST_NOISE, Explanation


def misses_of(trial: Trial, failed: bool = True) -> list[Miss]:
    """The simplest cells first, and on them the simplest state."""
    outcomes = [each for rung in (RIGID, PATCH) for each in trial.outcomes.get(rung, ())]
    lists = [
        e.detail
        for e in outcomes
        if isinstance(e.detail, list) and e.test is not PatchTest.SUPPORTS
    ]
    found = [each for part in lists for each in part if each.excess > 1 or not failed]
    return sorted(
        found,
        key=lambda e: ([*Geometry].index(e.patch.sheet.geometry), [*State].index(e.patch.state)),
    )


def told(miss: Miss) -> str:
    patch = miss.patch
    return f"On cells “{patch.sheet.name}”, it is off by {miss.size:.2g} under {patch.label}."


def all_slight(trial: Trial) -> bool:
    return all(each.size < MOST_NOISE for each in misses_of(trial))


def _solution(trial: Trial, miss: Miss) -> Floats:
    batch = next(
        b for pair in batches(trial.scope).items() for b in pair if miss.patch in b.specimens
    )
    return solved(trial, batch, miss.patch, "solve")[0]


def _at_rest(trial: Trial, miss: Miss, among: Bools | np.bool | bool = True) -> bool:
    """Whether free unknowns of the patch stayed at zero, though they should have moved."""
    free = among & ~miss.patch.held & np.isin(range(6), places(trial.scope))
    moved, exact = (
        np.abs(each * free).max() for each in (_solution(trial, miss), miss.patch.values)
    )
    return bool(moved < GROSS**3 * exact)


def of_solve(trial: Trial, misses: Sequence[Miss]) -> Explanation | None:
    """What lies between the matrices and the solution. Its matrices, if it has any, are right."""
    if supports := trial.failures(PatchTest.SUPPORTS):
        text = f"Prescribed values are not met. {supports[0].message}"
        return Explanation(("dirichlet",), text)
    if not misses:
        return None
    first, right = misses[0], has_matrices(trial)
    moved = [each for each in misses if each.patch.forces is None]
    forced = [each for each in misses if each.patch.needs == "loaded" and not each.patch.refined]
    if first.patch.state is State.TRANSLATION:
        if _at_rest(trial, first):
            text = "Prescribed values move no other node: they do not reach the right-hand side."
            return Explanation(("dirichlet",), f"{told(first)} {text}")
        if all_slight(trial):
            text = f"Every miss is small, and a translation has one of {first.size:.1g}: a loose "
            text += "solver, single precision or a soft penalty."
            return Explanation(("precision", "dirichlet"), text)
        if right or trial.scope.element.degree == 1:
            text = f"{told(first)} No wrong modulus or rule could spoil a translation."
            return Explanation(("dirichlet", "assembly"), text)
    if lost := [each for each in forced if _at_rest(trial, each)]:
        text = f"Nothing moves under {lost[0].patch.title}: its point forces or moments are lost."
        return Explanation(("body-load",), text)
    for each in misses:
        supported = each.patch.held[:, places(trial.scope)].any(axis=1, keepdims=True)
        if not _at_rest(trial, each) and _at_rest(trial, each, supported):
            text = "A support of one component holds the others of its node too."
            return Explanation(("dirichlet",), f"{told(each)} {text}")
    if right and not moved:
        text = f"Its matrices are right, and so are patches without loads. {told(first)} "
        text += "Point forces or moments are misapplied."
        return Explanation(("body-load", "assembly"), text)
    simplest = moved and (moved[0].patch.sheet.geometry, moved[0].patch.state)
    quad4 = trial.scope.element.node_count == 4
    if right or (quad4 and simplest == (Geometry.RECTANGULAR, State.MEMBRANE)):
        text = f"{'Its matrices are right. ' * right}{told(moved[0])} Cells or unknowns are lost "
        text += "or misplaced in the system, or its solver loses most of its digits."
        return Explanation(("assembly", "precision"), text)
    return None
