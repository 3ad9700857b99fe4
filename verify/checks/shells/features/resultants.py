"""The feature `outputs`: membrane forces and moments."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats, Ints
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import response_for
from verify.checks.shells.mechanics.batches import Batch, Specimen, cases_of, is_shell, mesh_of
from verify.checks.shells.mechanics.patch_tests import AMPLITUDE, translation
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    SIZE,
    SKEW,
    Geometry,
    Sheet,
    block,
    distorted_block,
)
from verify.checks.shells.patches import ELEMENT
from verify.checks.shells.warp import warped_cells
from verify.elements.lagrange import Element
from verify.physics.structures import in_space
from verify.protocol.failures import Unsupported

_KEYS = {"moments": states.moments, "membrane_forces": states.membrane_forces}
_STRAINS = {
    "moments": AMPLITUDE / SIZE * states.MIXED_STRAIN[::-1, ::-1],
    "membrane_forces": AMPLITUDE * states.MIXED_STRAIN,
}


class OutputTest(Test):
    POINTS = "stress points"
    CONSTANT = "constant"
    VARYING = "varying"


class Tensors(NamedTuple):
    """Tensors [k, 3, 3] in global axes."""

    key: str
    sheet: Sheet
    found: Floats
    expected: Floats


class _StressPoints(NamedTuple):
    points: Floats
    """[k, 3], in the sheet's own axes."""
    cells: Ints
    tensors: dict[str, Floats]
    body: Body


def _held(label: str, sheet: Sheet, values: Floats) -> Specimen:
    """Everywhere, so that the field is exact even where the element misses the patch test."""
    return Specimen(label, sheet, sheet.holding(*range(6)), values)


def _varying(sheet: Sheet, axis: int, shell: bool) -> Specimen:
    """Resultants along one axis that grow along the other. With ν = 0 there is no other strain."""
    along, across = sheet.mesh.nodes.T[[axis, 1 - axis]] * AMPLITUDE**0.5 / SIZE
    tilts = np.column_stack([along * across, along**2 / 2])[:, [axis, 1 - axis]]
    values = states.deflected(-(along**2) * sheet.mesh.nodes[:, 1 - axis] / 2, tilts)
    values += states.bent_in_plane(sheet, AMPLITUDE / SIZE, 0, axis) * shell
    return _held(f"resultants along {'xy'[axis]} that vary", sheet, values)


def _uniform(sheet: Sheet, shell: bool) -> Specimen:
    values = states.bent(sheet, _STRAINS["moments"])
    values += states.stretched(sheet, _STRAINS["membrane_forces"]) * shell
    return _held("constant resultants", sheet, values)


@cache
def _batches(element: Element, shell: bool) -> list[Batch]:
    """Each ends with a spare patch, since some solvers refuse a system without unknowns."""
    flat, tidy = distorted_block(element), block(element, Geometry.RECTANGULAR)
    sheets = [flat, *[flat.lying("facing −z"), flat.lying(SKEW)] * shell]
    groups = [
        ("resultants", [_uniform(each, shell) for each in sheets], MATERIAL),
        ("varying", [_varying(tidy, axis, shell) for axis in (0, 1)], MATERIAL | {"nu": 0.0}),
        ("warped-resultants", [_uniform(e, shell) for e in warped_cells(element, shell)], MATERIAL),
    ]
    return [
        Batch(name, [*specimens, translation(tidy)], material, ("solve",))
        for name, specimens, material in groups
        if specimens
    ]


def _planned(scope: Scope) -> list[Batch]:
    return _batches(scope.element, is_shell(scope))


def _sampled(trial: Trial, batch: Batch, specimen: Specimen) -> _StressPoints:
    response, body = response_for(trial, batch, specimen)
    if "stress_cells" not in response:
        raise NoResponse(trial.plan.holding(body), Unsupported("it returns no resultants there"))
    sheet, own = specimen.sheet, body.cells.holds(response["stress_cells"])
    origin = body.mesh.nodes[0] - mesh_of(trial.scope, sheet).nodes[0]
    points = in_space(response["stress_points"][own] - origin) @ sheet.frame.T
    tensors = {
        key: in_space(in_space(response[key][own]).swapaxes(1, 2)).swapaxes(1, 2)
        for key in _KEYS
        if key in response and (key == "moments" or is_shell(trial.scope))
    }
    return _StressPoints(points, response["stress_cells"][own] - body.cells.start, tensors, body)


def _outside(sheet: Sheet, found: _StressPoints) -> float:
    """How far the worst point is from its cell, in cells."""
    if not len(found.cells):
        return np.inf
    corners = sheet.mesh.nodes[sheet.mesh.joints[found.cells]]
    edges, arms = np.roll(corners, -1, axis=1) - corners, found.points[:, None, :2] - corners
    beyond = edges[..., 1] * arms[..., 0] - edges[..., 0] * arms[..., 1]
    beyond /= np.linalg.norm(edges, axis=-1)
    return float(max(beyond.max(), np.abs(found.points[:, 2]).max()) / sheet.cell_size)


def _constant(trial: Trial, batch: Batch, specimen: Specimen) -> Iterator[Outcome]:
    found, sheet = _sampled(trial, batch, specimen), specimen.sheet
    allowed = 10 * tolerances.of_a_solution(trial.precision) + tolerances.tilt(sheet.warp)
    outside = min(_outside(sheet, found), 1e9)
    complaint = f"On cells “{sheet.name}”, a stress point lies {outside:.2g} cells outside its own."
    complaint = complaint if len(found.cells) else f"The cells “{sheet.name}” have no stress point."
    yield within(
        OutputTest.POINTS, outside, allowed, complaint, found.body, f"stress points, {sheet.name}"
    )
    for key, tensors in found.tensors.items() if len(found.cells) else ():
        expected = sheet.frame[:2].T @ _KEYS[key](_STRAINS[key], MATERIAL) @ sheet.frame[:2]
        miss = float(np.abs(tensors - expected).max() / np.abs(expected).max())
        complaint = f"Constant `{key}` are off by {miss:.2g} on cells “{sheet.name}”."
        outcome = within(
            OutputTest.CONSTANT, miss, allowed, complaint, found.body, f"{key}, {sheet.name}"
        )
        yield replace(outcome, detail=Tensors(key, sheet, tensors, expected))


def _linear(trial: Trial, batch: Batch, axis: int) -> Iterator[Outcome]:
    """Any recovery may miss a linear field within a cell, but not by more than a constant does."""
    specimen = batch.specimens[axis]
    found, sheet = _sampled(trial, batch, specimen), specimen.sheet
    if not len(found.cells) or _outside(sheet, found) > 1:
        return
    across = found.points[:, 1 - axis]
    same = found.cells[:, None] == found.cells
    for key, tensors in found.tensors.items():
        slope = AMPLITUDE / SIZE ** (1 + (key == "moments"))
        unit = _KEYS[key](slope * states.UNIT_STRAINS[0], batch.material)[0, 0]
        given = tensors[:, axis, axis] / unit
        height = np.ptp(sheet.mesh.nodes[sheet.mesh.cells[0], 1 - axis])
        error, spread = (each - same @ each / same.sum(axis=1) for each in (given - across, across))
        noise = tolerances.of_a_solution(trial.precision) * height * len(across)
        inner = np.linalg.norm(error) / (np.linalg.norm(spread) + noise)
        inner *= np.abs(spread).max() > noise
        miss = float(max(inner, np.abs(given - across).max() / height))
        complaint = (
            f"Where `{key}` vary along {'yx'[axis]}, they miss by {miss:.2g} times their variation "
            "in a cell: they do not belong to their `stress_points`."
        )
        name = f"{key}, varying along {'yx'[axis]}"
        yield within(OutputTest.VARYING, miss, tolerances.RECOVERED, complaint, found.body, name)


def _judge(trial: Trial) -> Iterator[Outcome]:
    constant, varying, *warped = _planned(trial.scope)
    response, body = response_for(trial, constant, constant.specimens[0])
    for key in list(_KEYS)[: 1 + is_shell(trial.scope)]:
        if key not in response:
            yield Outcome(
                OutputTest.CONSTANT, "skipped", message=f"It returns no `{key}`.", name=key
            )
    if not any(key in response for key in _KEYS):
        return
    case = trial.plan.holding(body)
    if response["stress_cells"].max() >= len(case.request.cells):
        message = (
            f"`stress_cells` names cell {response['stress_cells'].max()}, of "
            f"{len(case.request.cells)} that count from 0."
        )
        yield Outcome(OutputTest.POINTS, "fail", message=message, where=case)
        return
    for specimen in constant.specimens[:-1]:
        yield from _constant(trial, constant, specimen)
    for axis in (0, 1):
        yield from _linear(trial, varying, axis)
    try:
        for batch in warped if not trial.failures(RESULTANTS) else ():
            for specimen in batch.specimens[:-1]:
                yield from _constant(trial, batch, specimen)
    except NoResponse as missing:
        yield missing.outcome("resultants of warped cells")


RESULTANTS = Rung("resultants", ("solve",), cases_of(_planned), _judge, ("outputs",), ELEMENT)
