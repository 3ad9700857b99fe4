"""What holds the rotation about a shell's normal. It is free, unless it resists a spin."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.shells import tolerances
from verify.checks.shells.matrices import rigid_motions
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import excused, has_matrices, own_matrix, solved
from verify.checks.shells.mechanics.batches import ROUTES, Batch, Specimen, cases_of, is_shell
from verify.checks.shells.mechanics.patch_tests import AMPLITUDE
from verify.checks.shells.mechanics.sheets import MATERIAL, RZ, Geometry, Sheet, block, cell
from verify.checks.shells.patches import ELEMENT
from verify.elements.lagrange import Element


class DrillingTest(Test):
    GROUND = "drilling spring to ground"
    POSITIVE = "drilling stiffness"


class Drilling(NamedTuple):
    """Stiffnesses at a node, as shares of G t times a cell's area."""

    whole: float
    to_ground: float
    noise: float
    body: Body


@cache
def _batch(element: Element) -> Batch:
    """Only the drilling rotation of the middle node is free."""
    sheet = block(element, Geometry.RECTANGULAR, 2)
    free = sheet.holding()
    free[np.abs(sheet.places - sheet.places.mean(axis=0)).sum(axis=1).argmin(), RZ] = True
    spin = AMPLITUDE * rigid_motions(sheet)[RZ]
    specimens = [
        Specimen("a spin", sheet, ~free, spin),
        Specimen("a drilling moment", sheet, ~free, 0 * spin, np.where(free, AMPLITUDE, 0.0)),
    ]
    return Batch("drilling", specimens, routes=("solve",))


def _batches(scope: Scope) -> list[Batch]:
    return [_batch(scope.element)] if is_shell(scope) else []


def ground_spring(sheet: Sheet, matrix: Floats, shear_rigidity: float) -> float:
    """A unit spin's drilling moment for each corner, as a share of G t times a cell's area."""
    moments = (matrix @ rigid_motions(sheet)[RZ].ravel())[RZ::6]
    return float(abs(moments.sum()) / sheet.mesh.joints.shape[1] / shear_rigidity / sheet.area)


@once_per_trial
def drilling(trial: Trial) -> Drilling:
    """Raises NoResponse."""
    modulus = states.shear_rigidity(MATERIAL)
    if has_matrices(trial):
        sheet = cell(trial.scope.element, Geometry.RECTANGULAR)
        matrix, body = own_matrix(trial, "stiffness", sheet)
        whole = matrix.diagonal()[RZ::6].max() / modulus / sheet.area
        noise = trial.tolerance * max(abs(whole), np.sqrt(trial.tolerance))
        return Drilling(whole, ground_spring(sheet, matrix, modulus), 10 * noise, body)
    batch = _batch(trial.scope.element)
    (turned, body), (pushed, _) = (solved(trial, batch, each, "solve") for each in batch.specimens)
    free, sheet = ~batch.specimens[0].held, batch.sheets[0]
    # A code may hold a rotation that has no stiffness. Four cells meet at the node.
    whole = AMPLITUDE / (pushed[free].item() or np.inf) / modulus / sheet.area
    lag = abs(1 - turned[free].item() / AMPLITUDE)
    noise = tolerances.of_a_solution(trial.precision) * abs(whole) + tolerances.NO_ENERGY**2
    return Drilling(whole, abs(whole) * lag, noise, body)


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not is_shell(trial.scope):
        return
    try:
        found = drilling(trial)
    except NoResponse as missing:
        name = "with a free drilling rotation"
        yield missing.outcome(name) if missing.declined else excused(missing, name)
        return
    share = f"{found.to_ground:.1g} of G t times a cell's area"
    complaint = f"A spin in the plane is resisted by a drilling spring to the ground, of {share}."
    allowed = tolerances.WEAK_DRILLING + found.noise
    outcome = within(DrillingTest.GROUND, found.to_ground, allowed, complaint, found.body)
    if not outcome.failed and found.to_ground > found.noise:
        note = f"A weak drilling spring to the ground resists a spin: {share}."
        outcome = replace(outcome, message=note, note=True)
    yield replace(outcome, cause="constitutive")
    complaint = "The drilling stiffness is negative."
    outcome = within(
        DrillingTest.POSITIVE, max(0, -found.whole), tolerances.NO_ENERGY**2, complaint, found.body
    )
    if abs(found.whole) < tolerances.NO_ENERGY**2:
        outcome = replace(outcome, message="It has no drilling stiffness.", note=True)
    yield replace(outcome, cause="constitutive")


DRILLING = Rung("drilling", ROUTES, cases_of(_batches), _judge, rests_on=ELEMENT)
