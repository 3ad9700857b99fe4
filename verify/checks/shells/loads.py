"""The sign, total and centre of pressure and weight on flat and warped cells; all loads at once.

One node of a held cell is set free at a time. Its motion under the load, and its stiffness, give
the force that the code put there, whatever its element.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.mechanics import closed_forms
from verify.checks.shells.mechanics.answers import (
    distance,
    has_matrices,
    lacks_solve,
    matrices_of,
    size_of,
    solved,
    solved_either_way,
)
from verify.checks.shells.mechanics.batches import Batch, Specimen, cases_of, is_shell
from verify.checks.shells.mechanics.lumping import judged_centre
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    RX,
    RY,
    RZ,
    SKEW,
    Sheet,
    U,
    V,
    W,
    distorted_cell,
    surface_forces,
)
from verify.checks.shells.patches import ELEMENT
from verify.checks.shells.rates import THICK, counts
from verify.checks.shells.warp import warped_cells
from verify.elements.lagrange import Element

PRESSURE = -0.0037
WEIGHT = np.array([0.0011, -0.0023, 0.0017])
"""Per volume."""


class LoadTest(Test):
    TOTAL = "total"
    CENTRE = "centre"
    REVERSED = "reversed, among other cells"
    TOGETHER = "all loads at once"


class Resultant(NamedTuple):
    """The total of a load [3], in the sheet's own axes."""

    load: str
    sheet: Sheet
    found: Floats
    expected: Floats


class _FreedNodes(NamedTuple):
    """Copies of some cells, in each of which one node is free."""

    loads: dict[str, Batch]
    probes: Batch
    """Under each unit force, which shows the node's stiffness if there are no matrices."""


def takes_fields(scope: Scope) -> bool:
    return scope.loads not in ("nodal", "none")


def field_loads(shell: bool) -> dict[str, float | Floats]:
    """All that the physics has, by their keys."""
    return {"pressure": PRESSURE, "body_force": WEIGHT} if shell else {"pressure": PRESSURE}


def _free(shell: bool) -> list[int]:
    return [U, V, W, RX, RY] if shell else [W, RX, RY]


def _freed(prefix: str, sheets: Sequence[Sheet], shell: bool) -> _FreedNodes:
    zero, singles, probes = np.zeros((len(sheets[0].places), 6)), [], []
    for sheet, node in itertools.product(sheets, range(len(zero))):
        held = sheet.holding(*range(6))
        held[node, :RZ] = False
        singles.append(Specimen(f"node {node} free", sheet, held, zero, zero))
        for component in _free(shell):
            push = zero.copy()
            push[node, component] = PRESSURE
            label = f"component {component} of node {node} pushed"
            probes.append(Specimen(label, sheet, held, zero, sheet.in_own_axes(push)))
    loads = {
        name: Batch(prefix + name, singles, routes=("solve",), loads={key: value})
        for name, (key, value) in zip(
            ("pressure", "weight"), field_loads(shell).items(), strict=False
        )
    }
    return _FreedNodes(loads, Batch(f"{prefix}probes", probes))


@cache
def _cells(element: Element, shell: bool) -> list[_FreedNodes]:
    """A flat one, and then warped ones in requests of their own, which may be declined."""
    flat = distorted_cell(element).lying(SKEW) if shell else distorted_cell(element)
    groups = {"": [flat], "warped-": warped_cells(element, shell)}
    return [_freed(prefix, sheets, shell) for prefix, sheets in groups.items() if sheets]


@cache
def _opposite(batch: Batch) -> Batch:
    """The same cells under the opposite load, between two of another size and facing."""
    one = distorted_cell(batch.sheets[0].mesh.element)
    first, last = (
        replace(batch.specimens[-1], label=label, sheet=one.scaled(factor))
        for label, factor in (("a smaller cell", 0.7), ("a larger cell", 1.2))
    )
    specimens, loads = [first, *batch.specimens, last], {k: -v for k, v in batch.loads.items()}
    return replace(batch, name=f"reversed-{batch.name}", specimens=specimens, loads=loads)


@cache
def _all_loads(element: Element, shell: bool) -> tuple[Batch, Batch]:
    """A body under every load at once, and under the nodal forces of the same loads."""
    plate = closed_forms.sine_plate(element, counts(element)[1], THICK)
    body = closed_forms.arch(element, 16) if shell else plate
    mesh = replace(body.sheet.mesh, nodes=body.sheet.nodes)
    spread = surface_forces(mesh, PRESSURE, WEIGHT * MATERIAL["thickness"] * shell)
    body = replace(body, label="all loads", forces=0.6 * spread)
    together = Batch("all-loads", [body], routes=("solve",), loads=field_loads(shell))
    return together, Batch("nodal-loads", [replace(body, forces=1.6 * spread)])


def _batches(scope: Scope) -> Iterator[Batch]:
    if takes_fields(scope):
        cells = _cells(scope.element, is_shell(scope))
        yield from (batch for each in cells for batch in (*each.loads.values(), each.probes))
        yield from map(_opposite, cells[0].loads.values())
        yield from _all_loads(scope.element, is_shell(scope))


def _motions(trial: Trial, batch: Batch, sheet: Sheet) -> tuple[Floats, Body]:
    """[specimen, free component] of the free node of each copy of the sheet, in global axes."""
    free, found = _free(is_shell(trial.scope)), []
    for specimen in (each for each in batch.specimens if each.sheet is sheet):
        values, body = solved(trial, batch, specimen, "solve")
        found.append(sheet.in_global_axes(values)[specimen.held.all(axis=1).argmin(), free])
    return np.array(found), body


def _node_stiffnesses(trial: Trial, probes: Batch, sheet: Sheet) -> Floats:
    """[n, free component, free component]"""
    count, free = trial.scope.element.node_count, _free(is_shell(trial.scope))
    if has_matrices(trial):
        matrix = matrices_of(trial, f"stiffness-{probes.name}", sheet)[0]
        blocks = np.einsum("ninj->nij", matrix.reshape(count, 6, count, 6))
        return np.asarray(blocks[:, free][:, :, free])
    motions = _motions(trial, probes, sheet)[0].reshape(count, len(free), -1)
    return np.asarray(np.linalg.pinv(motions.mT / PRESSURE))


def _total_and_centre(
    trial: Trial, cells: _FreedNodes, load: str, sheet: Sheet
) -> Iterator[Outcome]:
    motions, body = _motions(trial, cells.loads[load], sheet)
    loads, normal = np.zeros((len(motions), 6)), sheet.frame[2]
    stiffnesses = _node_stiffnesses(trial, cells.probes, sheet)
    loads[:, _free(is_shell(trial.scope))] = np.einsum("nij,nj->ni", stiffnesses, motions)
    # The moment about global z went into a support, but drilling moments have no resultant.
    loads[:, RZ] = -loads[:, 3:] @ normal / normal[2]
    forces, moments = np.split(sheet.in_own_axes(loads), 2, axis=1)
    total, moment = forces.sum(axis=0), (moments + np.cross(sheet.places, forces)).sum(axis=0)
    # A pressure turns with the plane that the code takes. A weight changes only with its area.
    per_area, room = np.array([0, 0, PRESSURE]), tolerances.tilt(sheet.warp)
    if load == "weight":
        per_area, room = sheet.frame @ WEIGHT * MATERIAL["thickness"], room**2
    allowed, case = 3 * tolerances.of_a_solution(trial.precision), trial.plan.holding(body)
    miss = float(np.linalg.norm(total / sheet.area - per_area) / np.linalg.norm(per_area))
    complaint = f"The total of the {load} on {sheet.name} is off by {miss:.2g}."
    name = f"total {load}, {sheet.name}"
    found = within(LoadTest.TOTAL, miss, allowed + room, complaint, case, name)
    yield replace(found, detail=Resultant(load, sheet, total, sheet.area * per_area))
    if not found.failed:
        centre = np.array([-moment[1], moment[0]]) / total[2]
        yield judged_centre(LoadTest.CENTRE, load, sheet, centre, allowed, case)


def _reversed(trial: Trial, name: str, batch: Batch) -> Outcome:
    """However a code lumps a load, a cell's share is linear in it and owes nothing to others."""
    sizes, misses = [], []
    for specimen in batch.specimens:
        before, _ = solved(trial, batch, specimen, "solve")
        after, body = solved(trial, _opposite(batch), specimen, "solve")
        sizes.append(size_of(specimen.sheet, before))
        misses.append(size_of(specimen.sheet, before + after))
    miss = max(misses) / (max(sizes) or np.inf)
    complaint = (
        f"Under the opposite {name}, and beside cells of other sizes, a cell's motion is off by "
        f"{miss:.2g}."
    )
    allowed, case = 3 * tolerances.of_a_solution(trial.precision), trial.plan.holding(body)
    return within(LoadTest.REVERSED, miss, allowed, complaint, case, f"{name}, reversed")


def _together(trial: Trial) -> Outcome:
    together, nodal = _all_loads(trial.scope.element, is_shell(trial.scope))
    [loaded] = together.specimens
    values, body = solved(trial, together, loaded, "solve")
    miss = distance(loaded.sheet, values, solved_either_way(trial, nodal, nodal.specimens[0])[0])
    complaint = (
        f"Under all loads at once on {loaded.sheet.name}, its solution is {miss:.2g} from what it "
        "gives for their nodal forces."
    )
    return within(LoadTest.TOGETHER, miss, tolerances.LOAD_RULES, complaint, body)


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not takes_fields(trial.scope):
        message = "It takes no pressure or weight."
        yield Outcome(LoadTest.TOTAL, "skipped", message=message, name="loads")
        return
    if refusal := lacks_solve(trial):
        raise refusal
    flat, *warped = _cells(trial.scope.element, is_shell(trial.scope))
    for load, batch in flat.loads.items():
        try:
            yield from _total_and_centre(trial, flat, load, batch.sheets[0])
            yield _reversed(trial, load, batch)
        except NoResponse as missing:
            yield missing.outcome(load)
            continue
        try:
            for cells in warped if not trial.failures(LOADS) else ():
                for sheet in cells.probes.sheets:
                    yield from _total_and_centre(trial, cells, load, sheet)
        except NoResponse as missing:
            yield missing.outcome(f"{load} on warped cells")
    yield _together(trial)


LOADS = Rung("loads", ("solve",), cases_of(_batches), _judge, rests_on=ELEMENT)
