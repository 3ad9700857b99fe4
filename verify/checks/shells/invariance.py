"""Whether a cell that is moved, turned or renumbered is the same cell."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from verify.arrays import Ints
from verify.checks.engine.cases import Body, Deferred
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.matrices import difference, without_drilling
from verify.checks.shells.mechanics.answers import distance, has_matrices, own_matrix, solved
from verify.checks.shells.mechanics.batches import ROUTES, Batch, Specimen, is_shell
from verify.checks.shells.mechanics.patch_tests import limit
from verify.checks.shells.mechanics.sheets import (
    PLANES,
    RZ,
    Geometry,
    Sheet,
    block,
    distorted_block,
    turn,
)
from verify.checks.shells.patches import ELEMENT
from verify.elements.lagrange import Element
from verify.problems.patches import turns


class InvarianceTest(Test):
    MOVED = "moved"
    IN_PLANE = "turned in its plane"
    IN_SPACE = "turned in space"
    RENUMBERED = "renumbered"
    RECTANGLE = "renumbered rectangles"


def clamped(sheet: Sheet, label: str = "arbitrary loads") -> Specimen:
    """Held along one side, under loads that strain it in every way but drilling."""
    held = sheet.holding(RZ)
    held[sheet.side("left")] = True
    forces = np.random.default_rng(3).uniform(-0.01, 0.01, held.shape) * ~sheet.holding(RZ)
    return Specimen(label, sheet, held, 0 * forces, forces * np.repeat([1, sheet.cell_size], 3))


def _renumbered(sheet: Sheet, name: str, order: Ints) -> Sheet:
    """Its groups keep their nodes only through `clamped`, which is given the original."""
    mesh = replace(sheet.mesh, cells=sheet.mesh.cells[:, order], groups={})
    return replace(sheet, name=f"{sheet.name}, {name}", mesh=mesh)


def _mirrored(element: Element) -> Ints:
    return np.asarray(np.abs(element.lattice[:, None, ::-1] - element.lattice).sum(-1).argmin(1))


@cache
def _pairs(element: Element, shell: bool) -> list[tuple[InvarianceTest, Specimen, Specimen]]:
    """Each test, with an original and a copy."""
    sheet, tidy = distorted_block(element), block(element, Geometry.RECTANGULAR, 2)
    copies = [
        (InvarianceTest.MOVED, replace(sheet, name=f"{sheet.name}, moved")),
        (
            InvarianceTest.IN_PLANE,
            replace(sheet, name=f"{sheet.name}, turned", frame=turn(0, 0, 0.6)),
        ),
        *((InvarianceTest.IN_SPACE, sheet.lying(plane)) for plane in PLANES if shell),
    ]
    orders = {f"renumbered ({k})": order for k, order in enumerate(turns(element)[1:], start=1)}
    orders |= {"facing the other way": _mirrored(element)} if shell else {}
    copies += [(InvarianceTest.RENUMBERED, _renumbered(sheet, *each)) for each in orders.items()]
    original = clamped(sheet)
    pairs = [(test, original, replace(original, sheet=copy)) for test, copy in copies]
    if not element.cell.always_affine:
        original = clamped(tidy)
        quarter = next(order for order in turns(element) if order[0] == 1)
        copy = _renumbered(tidy, "renumbered", quarter)
        pairs.append((InvarianceTest.RECTANGLE, original, replace(original, sheet=copy)))
    return pairs


@cache
def _batch(element: Element, shell: bool, route: str) -> Batch:
    """Loads on a sheet in a skew plane would bring its drilling stiffness into play."""
    specimens = dict.fromkeys(each for _, *pair in _pairs(element, shell) for each in pair)
    if route == "solve":
        return Batch("invariance", [e for e in specimens if e.sheet.aligned], routes=("solve",))
    return Batch("invariance", [*specimens], routes=("stiffness",))


def _cases(scope: Scope) -> Iterator[Deferred]:
    for route in ROUTES:
        yield from _batch(scope.element, is_shell(scope), route).cases(scope)


def _changes(trial: Trial) -> Iterator[tuple[InvarianceTest, float, Body]]:
    element, shell = trial.scope.element, is_shell(trial.scope)
    matrix = cache(partial(own_matrix, trial, "stiffness-invariance"))
    for test, original, copy in _pairs(element, shell):
        if has_matrices(trial):
            found, body = matrix(copy.sheet)
            pair = without_drilling(found), without_drilling(matrix(original.sheet)[0])
            yield test, difference(copy.sheet, *pair), body
        elif copy.sheet.aligned:
            batch = _batch(element, shell, "solve")
            (first, _), (second, body) = (
                solved(trial, batch, e, "solve") for e in (original, copy)
            )
            yield test, distance(copy.sheet, second, first), body


def _judge(trial: Trial) -> Iterator[Outcome]:
    allowed = trial.tolerance if has_matrices(trial) else tolerances.of_a_solution(trial.precision)
    worst = {test: (size, body) for test, size, body in sorted(_changes(trial), key=lambda e: e[1])}
    directed = worst[InvarianceTest.IN_PLANE][0] > allowed
    # The patch tests are passed in every numbering and direction, so these vanish with the cells.
    limits = [
        InvarianceTest.RENUMBERED,
        InvarianceTest.IN_PLANE,
        *[InvarianceTest.IN_SPACE] * directed,
    ]
    for test in filter(worst.__contains__, InvarianceTest):
        size, body = worst[test]
        if size > allowed and test in limits:
            note = f"Its stiffness changes by {size:.2g} when the cells are {test.value}."
            yield limit(test, size, note)
        else:
            complaint = f"Its stiffness changes by {size:.2g} on the cells “{body.label}”."
            yield within(test, size, allowed, complaint, body)


INVARIANCE = Rung("invariance", ROUTES, _cases, _judge, rests_on=ELEMENT)
