"""The feature `outputs`: reactions are zero where nothing is held, and balance the loads."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.invariance import clamped
from verify.checks.shells.loads import PRESSURE, WEIGHT, field_loads, takes_fields
from verify.checks.shells.matrices import rigid_motions
from verify.checks.shells.mechanics import patch_tests as make
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import response_for
from verify.checks.shells.mechanics.batches import (
    Batch,
    Specimen,
    cases_of,
    is_shell,
    places,
    widened,
)
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    RX,
    RZ,
    SKEW,
    Geometry,
    block,
    distorted_block,
    surface_forces,
)
from verify.checks.shells.patches import ELEMENT
from verify.elements.lagrange import Element


class ReactionTest(Test):
    FREE = "reactions where free"
    BALANCE = "balance of reactions"
    PATCH = "reactions of a patch"


class Imbalance(NamedTuple):
    """Resultants [6] about the origin."""

    reactions: Floats
    loads: Floats
    on_supports: Floats


@cache
def _batches(element: Element, shell: bool, fields: bool) -> list[Batch]:
    flat = distorted_block(element)
    loaded = [clamped(each) for each in [flat, *[flat.lying(SKEW)] * shell]]
    # A clamped side is statically determinate in sum only, so a patch shows each node's share.
    tidy = block(element, Geometry.RECTANGULAR)
    pulled = make.pulled(tidy, "a stretched rim", states.MIXED_STRAIN)
    stretched = replace(pulled, held=pulled.held | tidy.rim[:, None], forces=None)
    batches = [Batch("reactions", loaded + [stretched] * shell, routes=("solve",))]
    # On equal cells, every sound lumping has the right centre.
    pressed = Batch("reactions-fields", [clamped(tidy)], MATERIAL, ("solve",), field_loads(shell))
    return batches + [pressed] * fields


def _planned(scope: Scope) -> list[Batch]:
    return _batches(scope.element, is_shell(scope), takes_fields(scope))


def _judged(trial: Trial, batch: Batch, specimen: Specimen) -> Iterator[Outcome]:
    response, body = response_for(trial, batch, specimen)
    if "reactions" not in response:
        yield Outcome(
            ReactionTest.BALANCE, "skipped", message="It returns no `reactions`.", name="reactions"
        )
        return
    sheet, given = specimen.sheet, widened(trial.scope, response["reactions"][body.nodes.rows])
    reactions, allowed = sheet.in_own_axes(given), 10 * tolerances.of_a_solution(trial.precision)
    weights = sheet.per_length
    title = f"{specimen.title}{', with pressure' * bool(batch.loads)}"
    if specimen.forces is None:
        expected = make.pulled(sheet, "", states.MIXED_STRAIN).forces
        assert expected is not None
        miss = float(np.abs(reactions - expected)[:, :RX].max() / np.abs(expected).max())
        complaint = f"The reactions of {title} are off by {miss:.2g}."
        yield within(ReactionTest.PATCH, miss, allowed, complaint, body)
        return
    loads = specimen.forces * np.isin(np.arange(6), places(trial.scope))
    if batch.loads:
        weight = WEIGHT * MATERIAL["thickness"] * is_shell(trial.scope)
        loads = loads + surface_forces(sheet.mesh, PRESSURE, weight)
    size = np.abs(loads * weights).sum()
    stray = float(np.abs(given * weights * ~specimen.fixed).max() / size)
    complaint = f"Under {title}, free unknowns have reactions of {stray:.2g} of the loads."
    yield within(ReactionTest.FREE, stray, allowed, complaint, body, f"where free, {title}")
    # In a skew plane the drilling rotation moves, and a spring to the ground may take a moment.
    motions = rigid_motions(sheet)[: RZ + sheet.aligned]
    sums = (
        np.einsum("knc,nc->k", motions, each) * weights[: len(motions)]
        for each in (reactions, loads, loads * specimen.held)
    )
    found = Imbalance(*sums)
    miss = float(np.abs(found.reactions + found.loads).max() / size)
    complaint = f"Under {title}, reactions and loads are out of balance by {miss:.2g}."
    yield replace(
        within(ReactionTest.BALANCE, miss, allowed, complaint, body, f"balance, {title}"),
        detail=found,
    )


def _judge(trial: Trial) -> Iterator[Outcome]:
    for batch in _planned(trial.scope):
        for specimen in batch.specimens:
            try:
                yield from _judged(trial, batch, specimen)
            except NoResponse as missing:
                yield missing.outcome(f"reactions, {specimen.title}")


REACTIONS = Rung("reactions", ("solve",), cases_of(_planned), _judge, ("outputs",), ELEMENT)
