"""Constant transverse shear, which tells Mindlin's theory from Kirchhoff's and gives the factor.

With all rotations held, Mindlin's deflection obeys Laplace's equation. The cells are far smaller
than they are thick, where no cure for locking has any effect.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.shells import tolerances
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import excused, solved_either_way
from verify.checks.shells.mechanics.batches import ROUTES, Batch, Specimen, cases_of
from verify.checks.shells.mechanics.patch_tests import AMPLITUDE, limit
from verify.checks.shells.mechanics.sheets import MATERIAL, SIZE, Geometry, Sheet, W, block
from verify.checks.shells.patches import ELEMENT
from verify.checks.tolerances import FAR_NEARER
from verify.elements.lagrange import Element
from verify.elements.quadrature import rule
from verify.fem.assembly import assemble_matrices
from verify.problems.grids import box_mesh
from verify.results import passing


class ShearTest(Test):
    THEORY = "theory"
    FACTOR = "shear factor"
    SIZE = "shear factor, cells twice as large"
    RECTANGULAR = "shear patch, rectangular"
    SKEWED = "shear patch, skewed"
    DISTORTED = "shear patch, non-affine"


class ShearResponse(NamedTuple):
    factor: float
    miss: float
    """Of the deflection from a plane."""
    noise: float
    body: Body


def _sheared(sheet: Sheet, side: str) -> Specimen:
    """Held along a straight side, from which the exact deflection for a factor of 1 rises."""
    nodes = sheet.side(side)
    along = sheet.mesh.nodes[nodes[np.abs(sheet.places[nodes]).sum(axis=1).argmax()]]
    slope = AMPLITUDE * along[::-1] * [-1, 1] / np.linalg.norm(along)
    held, level = ~sheet.holding(W), np.zeros_like(sheet.mesh.nodes)
    held[nodes] = True
    values = states.deflected(sheet.mesh.nodes @ slope, level) * ~held
    forces = states.on_rim(sheet, states.shear_rigidity(MATERIAL) * slope[None])[:, 0]
    return Specimen(f"shear from the {side}", sheet, held, values, states.deflected(forces, level))


@cache
def _batches(element: Element) -> tuple[Batch, Batch]:
    tidy = block(element, Geometry.RECTANGULAR).scaled(tolerances.REFINED)
    larger = replace(tidy.scaled(2), name="rectangular, twice as large")
    mesh = block(element, Geometry.SKEWED).mesh
    if element.cell.always_affine:  # whose skewed block has crooked sides
        mesh = replace(
            tidy.mesh, nodes=tidy.mesh.nodes @ [[0.9, 0.3], [-0.2, 1.1]] / tolerances.REFINED
        )
    skewed = Sheet("skewed", Geometry.SKEWED, mesh).scaled(tolerances.REFINED)
    sides = ("left", "bottom")
    first = [*(_sheared(tidy, side) for side in sides), _sheared(larger, "left")]
    return Batch("shear", first), Batch("shear-skewed", [_sheared(skewed, side) for side in sides])


def _measured(trial: Trial, batch: Batch) -> list[ShearResponse]:
    found = []
    for specimen in batch.specimens:
        values, body, noise = solved_either_way(trial, batch, specimen)
        exact, deflections = specimen.values[:, W], values[:, W]
        factor = exact @ exact / (exact @ deflections or np.finfo(float).tiny ** 0.25)
        miss = np.abs(factor * deflections - exact).max() / np.abs(exact).max()
        found.append(ShearResponse(float(factor), float(miss), noise, body))
    return found


@once_per_trial
def shear_factor(trial: Trial) -> float | None:
    """Infinite for Kirchhoff's theory, and None if it could not be measured."""
    with suppress(NoResponse):
        factor = _measured(trial, _batches(trial.scope.element)[0])[0].factor
        return np.inf if factor > tolerances.RIGID_IN_SHEAR else factor
    return None


def _judge(trial: Trial) -> Iterator[Outcome]:
    tidy, skewed = _batches(trial.scope.element)
    try:
        first, second, larger = _measured(trial, tidy)
    except NoResponse as missing:
        yield missing.outcome(SHEAR.name) if missing.declined else excused(missing)
        return
    factor, (low, high) = first.factor, tolerances.SHEAR_FACTORS
    if factor > tolerances.RIGID_IN_SHEAR:
        yield limit(
            ShearTest.THEORY, 0, "It follows Kirchhoff's theory, without shear deformation."
        )
        return
    allowed = tolerances.VANISHED + tolerances.of_a_solution(first.noise)
    passed = low - allowed <= factor <= high + allowed
    message = f"It follows Mindlin's theory, with a shear factor of {factor:.4g}."
    if not passed:
        message = f"Its shear stiffness is {factor:.4g} G t; a shear factor is between 2/3 and 1."
    verdict = passing(passed)
    yield Outcome(ShearTest.FACTOR, verdict, factor, "2/3 to 1", message, first.body, note=True)
    change = abs(larger.factor / factor - 1)
    complaint = (
        f"Its shear stiffness is {factor:.4g} G t, and {larger.factor:.4g} G t on cells twice as "
        "large."
    )
    yield within(ShearTest.SIZE, change, 4 * allowed, complaint, larger.body)
    yield _patch(ShearTest.RECTANGULAR, [first, second], factor, allowed)
    yield _patch(ShearTest.SKEWED, _measured(trial, skewed), factor, allowed)
    for batch in _distorted(trial.scope.element):
        yield _on_distorted_cells(trial, batch, factor, allowed)


@cache
def _distorted(element: Element) -> list[Batch]:
    """Only for quad4, whose tied strains are turned into the cell's axes in several ways."""
    if element.name != "quad4":
        return []
    mesh = box_mesh(element, 4, "perturbed")
    mesh = replace(mesh, nodes=mesh.nodes * [4.4 * SIZE, 3.6 * SIZE])
    sheet = Sheet("non-affine", Geometry.DISTORTED, mesh).scaled(tolerances.REFINED)
    return [Batch("shear-distorted", [_sheared(sheet, "left")])]


def _tied_wrongly(specimen: Specimen, mirror: tuple[int, int]) -> Floats:
    """[N]: MITC4's deflections for a factor of 1, if it took its strains from mirrored points."""
    mesh, points = specimen.sheet.mesh, rule(specimen.sheet.mesh.element.cell, 2)
    slopes, tied = (mesh.element.gradients(points.points * m).swapaxes(1, 2) for m in (1, mirror))
    jacobians = slopes @ mesh.nodes[mesh.cells][:, None]
    strains = np.linalg.inv(jacobians) @ tied
    weights = np.linalg.det(jacobians) * points.weights * states.shear_rigidity(MATERIAL)
    matrix = assemble_matrices(mesh, np.einsum("eq,eqsn,eqsm->enm", weights, strains, strains))
    free, found = np.flatnonzero(~specimen.held[:, W]), np.zeros(len(mesh.nodes))
    assert specimen.forces is not None
    found[free] = np.linalg.solve(matrix[free][:, free].toarray(), specimen.forces[free, W])
    return found


def _on_distorted_cells(trial: Trial, batch: Batch, factor: float, noise: float) -> Outcome:
    """A miss vanishes with the distortion, and so is a limit, unless it is a known mistake's."""
    [specimen] = batch.specimens
    values, body, _ = solved_either_way(trial, batch, specimen)
    found, exact = factor * values[:, W], specimen.values[:, W]
    miss = float(np.abs(found - exact).max() / np.abs(exact).max())
    text = f"It misses the shear patch by {miss:.2g} on cells that are no parallelograms."
    wrong = (_tied_wrongly(specimen, each) for each in ((-1, -1), (-1, 1), (1, -1)))
    nearest = min(np.abs(found - each).max() for each in wrong) / np.abs(exact).max()
    if miss > noise and nearest > FAR_NEARER * miss:
        return limit(ShearTest.DISTORTED, miss, text)
    text += " That is just the miss of shear strains that are tied to the opposite edges."
    return within(ShearTest.DISTORTED, miss, noise, text, body)


def _patch(test: Test, found: list[ShearResponse], factor: float, allowed: float) -> Outcome:
    misses = [max(each.miss, abs(each.factor / factor - 1)) for each in found]
    worst = found[int(np.argmax(misses))]
    complaint = (
        f"Under constant {worst.body.label}, the deflection is off by {max(misses):.2g}: "
        f"the shear stiffness is {worst.factor:.4g} G t there, and {factor:.4g} G t along x."
    )
    return replace(within(test, max(misses), allowed, complaint, worst.body), detail=worst.miss)


SHEAR = Rung(
    "transverse shear",
    ROUTES,
    cases_of(lambda scope: [*_batches(scope.element), *_distorted(scope.element)]),
    _judge,
    rests_on=ELEMENT,
)
