"""Rigid motions, constant membrane forces and constant moments, on small blocks of cells."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from verify.checks.engine.outcomes import Common, NoResponse, Outcome, Test
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.mechanics.soundness import digits
from verify.checks.mechanics.supports import with_penalty_note
from verify.checks.shells import tolerances
from verify.checks.shells.matrices import MATRICES
from verify.checks.shells.mechanics import patch_tests as make
from verify.checks.shells.mechanics.answers import excused, lacks_solve, routes, size_of, solved
from verify.checks.shells.mechanics.batches import ROUTES, Batch, Route, cases_of, is_shell
from verify.checks.shells.mechanics.patch_tests import Miss, Patch, State, judged, limit, miss_of
from verify.checks.shells.mechanics.sheets import PLANES, Geometry, Sheet, block, geometries
from verify.checks.shells.mechanics.states import MIXED_STRAIN, UNIT_STRAINS
from verify.checks.shells.rank import RANK, STABILITY
from verify.checks.tolerances import PENALTY
from verify.elements.lagrange import Element


class PatchTest(Test):
    SUPPORTS = "prescribed values"
    RIGID = "rigid motions"
    MEMBRANE = "membrane patch"
    BENDING = "bending patch"
    CURVED_EDGES = "membrane patch, curved edges"
    REFINED = "bending patch, refined"


_PULLS = ("a pull along x", "a pull along y", "shear in the plane")
_BENDS = ("moments that bend along x", "moments that bend along y", "twisting moments")
_RIGID = (State.TRANSLATION, State.ROTATION)
_MEMBRANE = (State.SPIN, State.MEMBRANE, State.IN_PLANE_BENDING)


def _bending(sheet: Sheet) -> list[Patch]:
    """Each state alone in the x-y plane, and all at once in any other."""
    if sheet.geometry is Geometry.TURNED:
        return [make.bent_by_moments(sheet, "moments on the rim", MIXED_STRAIN)]
    singles = zip(_BENDS, UNIT_STRAINS, strict=True)
    return [make.moved_bending(sheet), *(make.bent_by_moments(sheet, *each) for each in singles)]


def _affine(sheet: Sheet) -> bool:
    return (
        sheet.mesh.element.cell.always_affine
        or sheet.geometry in geometries(sheet.mesh.element)[:2]
    )


def _patches(sheet: Sheet, shell: bool) -> Iterator[Patch]:
    yield make.rotation(sheet, shell)
    if sheet.geometry is Geometry.TURNED:
        yield make.pulled(sheet, "forces on the rim", MIXED_STRAIN)
    else:
        yield make.translation(sheet)
        yield from [make.moved_membrane(sheet)] * shell
    if sheet.geometry is Geometry.CURVED:
        return
    yield from _bending(sheet)
    if shell and sheet.geometry is not Geometry.TURNED:
        yield make.free_spin(sheet)
        yield from (make.pulled(sheet, *each) for each in zip(_PULLS, UNIT_STRAINS, strict=True))
        if sheet.mesh.element.degree > 1 and _affine(sheet):
            yield make.in_plane_bending(sheet)


@cache
def _batches(element: Element, shell: bool) -> dict[Batch, Batch]:
    """Each batch, with its bending patches refined. A code may decline any but the first."""
    first, *distorted = (block(element, geometry) for geometry in geometries(element))
    groups = {"rectangular": [first], "distorted": distorted}
    if element.degree > 1:
        groups["curved"] = [block(element, Geometry.CURVED)]
    if shell:
        groups["turned"] = [distorted[-1].lying(plane) for plane in PLANES]
    found = {}
    for name, sheets in groups.items():
        patches = [each for sheet in sheets for each in _patches(sheet, shell)]
        small = [sheet.scaled(tolerances.REFINED) for sheet in sheets if name != "curved"]
        refined = [make.refined(p) for sheet in small for p in _bending(sheet)]
        found[Batch(name, [*make.with_twins(patches)])] = Batch(f"refined-{name}", refined)
    return found


def batches(scope: Scope) -> dict[Batch, Batch]:
    return _batches(scope.element, is_shell(scope))


def patches_of(batch: Batch, *states: State) -> list[Patch]:
    patches = [each for each in batch.specimens if isinstance(each, Patch)]
    twins = [each.twin for each in patches]
    return [each for each in patches if each.state in states and each not in twins]


def _measured(
    trial: Trial, batch: Batch, patches: Iterable[Patch], route: Route
) -> tuple[list[Miss], list[NoResponse]]:
    found, missing = [], {}
    for patch in patches:
        try:
            found.append(miss_of(trial, batch, patch, route))
        except NoResponse as reason:
            missing[reason.case] = reason
    # A crash comes first, so that a request that is declined cannot hide it.
    return found, sorted(missing.values(), key=lambda each: each.declined)


def _name(test: Test, batch: Batch, route: Route) -> str:
    return f"{test.value}, {batch.name}{', by its matrices' * (route == 'stiffness')}"


def _each(
    trial: Trial, test: Test, states: Sequence[State]
) -> Iterator[tuple[Batch, Route, Outcome]]:
    for route in routes(trial):
        for batch in batches(trial.scope):
            found, missing = _measured(trial, batch, patches_of(batch, *states), route)
            name = _name(test, batch, route)
            yield from [(batch, route, judged(test, found, name))] if found else ()
            yield from ((batch, route, each.outcome(name)) for each in missing[:1])


def _supports(trial: Trial) -> Iterator[Outcome]:
    """Whether the solutions take the prescribed values, on patches whose rims have reactions."""
    if refusal := lacks_solve(trial):
        yield refusal.outcome(PatchTest.SUPPORTS.value)
        return
    batch, misses = next(iter(batches(trial.scope))), []
    for patch in patches_of(batch, *State):
        with suppress(NoResponse):  # reported with the patch itself
            values, body = solved(trial, batch, patch, "solve")
            size = max(size_of(patch.sheet, values), size_of(patch.sheet, patch.values))
            miss = size_of(patch.sheet, (values - patch.values) * patch.held) / size
            misses.append(Miss(patch, "solve", miss, max(PENALTY, 2 * trial.precision), body))
    if misses:
        yield with_penalty_note(judged(PatchTest.SUPPORTS, misses), trial.precision)


def _printed_digits(trial: Trial) -> Iterator[Outcome]:
    """Only skewed cells and turned planes give numbers that are never short by chance."""
    for name, case in list(trial.plan.cases.items()):
        if name.startswith("distorted") and isinstance(found := trial.responses.get(name), dict):
            short = digits(np.ravel(found["solution"]), trial.settings.digits)
            yield from (replace(each, where=case) for each in short)


def _judge_rigid(trial: Trial) -> Iterator[Outcome]:
    yield from (outcome for _, _, outcome in _each(trial, PatchTest.RIGID, _RIGID))
    if not trial.failures(Common.DIGITS):
        yield from _printed_digits(trial)
    yield from _supports(trial)


def _judge(trial: Trial) -> Iterator[Outcome]:
    for batch, _, outcome in _each(trial, PatchTest.MEMBRANE, _MEMBRANE):
        if batch.name == "curved" and outcome.failed and not outcome.crashed:
            note = f"On curved edges it misses the membrane patch by {outcome.observed:.2g}."
            outcome = limit(
                PatchTest.CURVED_EDGES, float(outcome.observed or 0), note, outcome.name
            )
        yield outcome
    excused = []
    for batch, route, outcome in _each(trial, PatchTest.BENDING, [State.BENDING]):
        if outcome.failed and not outcome.crashed and not _must_be_exact(outcome):
            assert isinstance(outcome.detail, list)
            # Between the two theories, neither way to apply twisting moments is exact.
            excused += [e.size for e in outcome.detail if e.excess > 1 and e.patch.forces is None]
            outcome = _refined(trial, batch, route)
        yield outcome
    refined = [each for each in trial.outcomes[PATCH] if each.test is PatchTest.REFINED]
    if excused and not any(each.failed for each in refined):
        note = (
            f"It misses the bending patch by up to {max(excused):.2g} on cells 3.5 times as wide "
            "as thick."
        )
        note += " That is false shear, and vanishes under refinement." * bool(refined)
        yield limit(PatchTest.BENDING, max(excused), note)


def _must_be_exact(outcome: Outcome) -> bool:
    """Affine quadratic cells hold the exact field, and so have no false shear."""
    assert isinstance(outcome.detail, list)
    sheets = [each.patch.sheet for each in outcome.detail if each.excess > 1]
    return any(each.mesh.element.degree > 1 and _affine(each) for each in sheets)


def _refined(trial: Trial, batch: Batch, route: Route) -> Outcome:
    small, name = batches(trial.scope)[batch], _name(PatchTest.REFINED, batch, route)
    found, missing = _measured(trial, small, patches_of(small, State.BENDING), route)
    if not found:
        return excused(missing[0])
    return judged(PatchTest.REFINED, found, name)


RIGID = Rung("rigid motions", ROUTES, cases_of(batches), _judge_rigid)
PATCH = Rung("patch tests", ROUTES, cases_of(lambda scope: batches(scope).values()), _judge)
ELEMENT = (MATRICES, RANK, RIGID, STABILITY, PATCH)
"""While one of these fails, the later rungs would only fail with it."""
