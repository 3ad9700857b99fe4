"""Specimens whose exact solution is known, and by how much a subject misses it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache

import numpy as np

from verify.arrays import Bools, Floats
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.trial import Trial, once_per_trial
from verify.checks.shells import tolerances
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import assembled, matrices_of, size_of, solved
from verify.checks.shells.mechanics.batches import Batch, Route, Specimen, is_shell
from verify.checks.shells.mechanics.sheets import (
    MATERIAL,
    RX,
    RY,
    RZ,
    SIZE,
    Geometry,
    Sheet,
    U,
    V,
    W,
    block,
)
from verify.checks.tolerances import MOST_CANCELLATION, PENALTY, cancellation
from verify.elements.lagrange import Element

AMPLITUDE = 0.013
"""Of strains and rotations."""


PARTS = {"bending": (W, RX, RY), "membrane": (U, V)}


class State(Enum):
    TRANSLATION = "a translation"
    ROTATION = "a rigid rotation"
    SPIN = "a free rotation in the plane"
    MEMBRANE = "constant membrane forces"
    IN_PLANE_BENDING = "bending in the plane"
    BENDING = "constant moments"


@dataclass(frozen=True, eq=False, kw_only=True)
class Patch(Specimen):
    state: State
    strain: Floats | None = None
    """[2, 2], or the curvature."""
    twin: "Patch | None" = None
    """The same, with its moments applied as Kirchhoff's theory has them."""
    refined: bool = False
    """Whether it is far smaller than it is thick. Then only its rotations are judged."""


@dataclass(frozen=True, eq=False)
class Miss:
    patch: Patch
    route: Route
    size: float
    allowed: float
    body: Body
    unbalanced: Floats | None = None
    """[N, 6] in global axes, if it was judged by its matrices: the loads less K u, where free."""

    @property
    def excess(self) -> float:
        return self.size / self.allowed


def _by_its_rim(sheet: Sheet) -> Bools:
    """Drilling is held throughout, at its exact value, since it may have no stiffness."""
    return np.asarray(sheet.holding(RZ) | sheet.rim[:, None])


def barely_held(sheet: Sheet, side: str = "bottom") -> Bools:
    """One corner, and its neighbour along a side. That also holds an hourglass of deflections."""
    held, nodes = sheet.holding(RZ), sheet.side(side)
    corner, neighbour = nodes[np.argsort(np.linalg.norm(sheet.places[nodes], axis=1))[:2]]
    held[corner] = held[neighbour, [V if side == "bottom" else U, W]] = True
    return held


def _moved(state: State, sheet: Sheet, values: Floats, strain: Floats | None = None) -> Patch:
    return Patch(state.value, sheet, _by_its_rim(sheet), values, state=state, strain=strain)


def translation(sheet: Sheet) -> Patch:
    shift = AMPLITUDE * SIZE * np.array([0.61, -0.83, 1.07]) / np.sqrt(1.1)
    return _moved(State.TRANSLATION, sheet, states.rigid(sheet, shift, np.zeros(3)))


def rotation(sheet: Sheet, shell: bool) -> Patch:
    """It spins only where drilling can be held, so that a spring to the ground does not show."""
    vector = AMPLITUDE * np.array([0.9, -0.55, 0.7 * (shell and sheet.aligned)])
    return _moved(State.ROTATION, sheet, states.rigid(sheet, np.zeros(3), vector))


def moved_membrane(sheet: Sheet) -> Patch:
    strain = AMPLITUDE * states.MIXED_STRAIN
    return _moved(State.MEMBRANE, sheet, states.stretched(sheet, strain), strain)


def moved_bending(sheet: Sheet) -> Patch:
    curvature = AMPLITUDE / sheet.cell_size * states.MIXED_STRAIN
    return _moved(State.BENDING, sheet, states.bent(sheet, curvature), curvature)


def in_plane_bending(sheet: Sheet) -> Patch:
    values = states.bent_in_plane(sheet, AMPLITUDE / SIZE, MATERIAL["nu"])
    return _moved(State.IN_PLANE_BENDING, sheet, values)


def free_spin(sheet: Sheet) -> Patch:
    """The drilling rotations are turned, and the membrane must be free to follow."""
    values = states.rigid(sheet, np.zeros(3), np.array([0, 0, AMPLITUDE]))
    held = barely_held(sheet) | sheet.holding(RX, RY)
    return Patch(State.SPIN.value, sheet, held, values, 0 * values, state=State.SPIN)


def pulled(
    sheet: Sheet, label: str, unit: Floats, material: Mapping[str, float] = MATERIAL
) -> Patch:
    """All rotations are held, since some membranes need drilling moments on the rim."""
    strain = AMPLITUDE * unit
    held = barely_held(sheet) | sheet.holding(RX, RY)
    forces = states.rim_forces(sheet, states.membrane_forces(strain, material))
    values = states.stretched(sheet, strain)
    return Patch(label, sheet, held, values, forces, state=State.MEMBRANE, strain=strain)


def bent_by_moments(
    sheet: Sheet, label: str, unit: Floats, material: Mapping[str, float] = MATERIAL
) -> Patch:
    curvature = AMPLITUDE / sheet.cell_size * unit
    # Along a side that stays level, every support is at zero.
    held = barely_held(sheet, "left" if unit[0, 0] else "bottom")
    tensor, values = states.moments(curvature, material), states.bent(sheet, curvature)
    mindlin, kirchhoff = (states.rim_moments(sheet, tensor, kirchhoff=k) for k in (False, True))
    found = Patch(label, sheet, held, values, mindlin, state=State.BENDING, strain=curvature)
    return replace(found, twin=replace(found, label=f"{label}, as Kirchhoff's", forces=kirchhoff))


def refined(patch: Patch) -> Patch:
    """For a sheet that is far smaller than it is thick. Bending does not resist rotations that
    circle about a point, and shear is then too weak to, so the second support holds them too."""
    held = patch.held.copy()
    if patch.forces is not None:
        held[:, RX] |= held[:, V]
        held[:, RY] |= held[:, U]
    return replace(patch, held=held, twin=None, refined=True)


def with_twins(patches: Iterable[Patch]) -> Iterator[Patch]:
    for each in patches:
        yield from [each, each.twin] if each.twin else [each]


@cache
def arbitrary_loads(element: Element, shell: bool) -> Batch:
    """A block of two cells a side with few supports, which is bent, and then stretched."""
    sheet, specimens = block(element, Geometry.RECTANGULAR, 2), []
    for part, moved in list(PARTS.items())[: 1 + shell]:
        held = barely_held(sheet) | ~sheet.holding(*moved)
        forces = np.random.default_rng(2).uniform(-0.01, 0.01, held.shape) * ~held
        specimens.append(Specimen(f"arbitrary {part} loads", sheet, held, 0 * forces, forces))
    return Batch("rank", specimens)


@once_per_trial
def cancelled(trial: Trial) -> float:
    """What pivoting on a huge penalty may cancel, where prescribed values are not zero.

    The penalty shows in how far supports at zero give way.
    """
    batch = arbitrary_loads(trial.scope.element, is_shell(trial.scope))
    specimen = batch.specimens[0]
    try:
        values = solved(trial, batch, specimen, "solve")[0]
    except NoResponse:
        return 0.0
    miss = size_of(specimen.sheet, values * specimen.held) / (size_of(specimen.sheet, values) or 1)
    return min(cancellation(miss), MOST_CANCELLATION) if 0 < miss < PENALTY else 0.0


def allowed_error(trial: Trial, specimen: Specimen) -> float:
    """Of the subject's own solution."""
    return tolerances.of_a_solution(trial.precision) + cancelled(trial) * (
        specimen.needs != "loaded"
    )


def miss_of(trial: Trial, batch: Batch, patch: Patch, route: Route) -> Miss:
    """The smaller of its own and its twin's. Raises NoResponse."""
    measure = _error if route == "solve" else _imbalance
    allowed = allowed_error(trial, patch) if route == "solve" else trial.tolerance
    allowed += tolerances.VANISHED * patch.refined
    found = measure(trial, batch, patch, allowed)
    if patch.twin and found.size > allowed:
        twin = replace(measure(trial, batch, patch.twin, allowed), patch=patch, body=found.body)
        return min(found, twin, key=lambda each: each.size)
    return found


def _error(trial: Trial, batch: Batch, patch: Patch, allowed: float) -> Miss:
    """Drilling is left out. It is held, but in a skew plane only by one global component."""
    values, body = solved(trial, batch, patch, "solve")
    judged = patch.sheet.holding(RX, RY, *[U, V, W] * (not patch.refined))
    error = size_of(patch.sheet, (values - patch.values) * judged)
    return Miss(patch, "solve", error / size_of(patch.sheet, patch.values), allowed, body)


def _imbalance(trial: Trial, batch: Batch, patch: Patch, allowed: float) -> Miss:
    """The forces that the exact field leaves at free unknowns, relative to their terms."""
    sheet = patch.sheet
    matrices, body = matrices_of(trial, f"stiffness-{batch.name}", sheet)
    matrix, values = assembled(sheet, matrices), sheet.in_global_axes(patch.values)
    weights = np.repeat([not patch.refined, 1 / sheet.cell_size], 3)
    forces = 0 * values if patch.forces is None else sheet.in_global_axes(patch.forces)
    left = (matrix @ values.ravel()).reshape(values.shape) - forces
    terms = (np.abs(matrix) @ np.abs(values).ravel()).reshape(values.shape) + np.abs(forces)
    left *= (weights > 0) & ~patch.fixed
    size = float(np.abs(left * weights).max() / ((terms * weights).max() + 1e-300))
    return Miss(patch, "stiffness", size, allowed, body, -left)


def judged(test: Test, misses: Iterable[Miss], name: str = "") -> Outcome:
    """One outcome for the worst of them. Its detail has them all."""
    found = list(misses)
    worst = max(found, key=lambda each: each.excess)
    how = "its solution is off by" if worst.route == "solve" else "its forces are out of balance by"
    patch = worst.patch
    complaint = f"Under {patch.label} on cells “{patch.sheet.name}”, {how} {worst.size:.2g}."
    return replace(
        within(test, worst.size, worst.allowed, complaint, worst.body, name), detail=found
    )


def limit(test: Test, size: float, message: str, name: str = "") -> Outcome:
    """A limit of the formulation: it passes, with a note that gives its size."""
    return Outcome(test, "pass", float(size), None, message, name=name, note=True)
