"""Convergence to closed forms: a thick plate, a thin one, and an arch. And locking between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verify.analysis.orders import pairwise_rates
from verify.analysis.verdict import judge
from verify.arrays import Floats
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.shells import tolerances
from verify.checks.shells.mechanics import closed_forms
from verify.checks.shells.mechanics.answers import solved_either_way
from verify.checks.shells.mechanics.batches import ROUTES, Batch, cases_of, is_shell
from verify.checks.shells.mechanics.closed_forms import sine_plate, sine_solution
from verify.checks.shells.mechanics.patch_tests import limit
from verify.checks.shells.mechanics.sheets import RX, RY, Sheet, U, W, sampled
from verify.checks.shells.patches import ELEMENT
from verify.checks.shells.shear import SHEAR, shear_factor
from verify.checks.sweeps import Level, level_rows, rate_check
from verify.elements.lagrange import Element

THICK, MIDDLING, THIN = 4.3, 43.0, 1000.0
"""Spans over the thickness. In the first, every cell is smaller than it is thick."""
_FIELDS = {"deflection": [W], "rotation": [RX, RY]}


class ConvergenceTest(Test):
    THICK = "thick plate"
    THIN = "thin plate"
    LOCKING = "locking"
    ARCH = "arch"


class Solution(NamedTuple):
    sheet: Sheet
    values: Floats
    body: Body
    noise: float


def counts(element: Element) -> list[int]:
    return [count // element.degree for count in (4, 8, 16)]


@cache
def _plates(element: Element, slenderness: float) -> Batch:
    levels = counts(element)[1:2] if slenderness == MIDDLING else counts(element)
    plates = [sine_plate(element, count, slenderness) for count in levels]
    return Batch(f"plate-{slenderness:.0f}", plates)


def _solved(trial: Trial, batch: Batch) -> list[Solution]:
    return [Solution(e.sheet, *solved_either_way(trial, batch, e)) for e in batch.specimens]


@once_per_trial
def _thick(trial: Trial) -> list[Solution]:
    return _solved(trial, _plates(trial.scope.element, THICK))


def _share(found: Solution, factor: float) -> float:
    """Of the exact deflection, by the work of the load."""
    exact = sine_solution(found.sheet, found.sheet.mesh.nodes, factor)[:, W]
    return float(found.values[:, W] @ exact / (exact @ exact))


def factor_in_use(trial: Trial) -> float:
    """As measured; or else the sound one that the thick plate's deflections tend to."""
    if (factor := shear_factor(trial)) is not None:
        return factor
    coarse, fine = (_share(each, np.inf) for each in _thick(trial)[1:])
    added = fine + (fine - coarse) / (4**trial.scope.element.degree - 1) - 1
    first = _thick(trial)[0]
    exact = sine_solution(first.sheet, first.sheet.mesh.nodes, 1)
    unit = _share(first._replace(values=exact), np.inf) - 1
    return np.inf if added < unit / 2 else float(np.clip(unit / added, *tolerances.SHEAR_FACTORS))


def _level(found: Solution, factor: float, values: Floats | None = None) -> Level:
    """Relative L2 errors of the interpolated nodal values."""
    mesh = found.sheet.mesh
    functions, areas = sampled(mesh)
    points = (functions @ mesh.nodes[mesh.cells]).reshape(-1, 2)
    exact = sine_solution(found.sheet, points, factor)
    given = (functions @ (found.values if values is None else values)[mesh.cells]).reshape(-1, 6)
    error, size = (areas[..., 2].ravel() @ each**2 for each in (given - exact, exact))
    errors = {name: float(np.sqrt(error[c].sum() / size[c].sum())) for name, c in _FIELDS.items()}
    floors = dict.fromkeys(errors, 2 * found.noise)
    return Level(1 / np.sqrt(len(mesh.cells)), 3 * len(mesh.nodes), errors, floors)


def _rates(
    trial: Trial, test: ConvergenceTest, solved: Sequence[Solution], factor: float
) -> Iterator[Outcome]:
    levels, finest = [_level(each, factor) for each in solved], solved[-1]
    best = _level(finest, factor, sine_solution(finest.sheet, finest.sheet.mesh.nodes, factor))
    trial.rates += level_rows(
        f"{trial.scope.physics.name}, {test.value}", trial.scope.element.name, levels
    )
    sizes, full = [each.h for each in levels], trial.scope.element.degree + 1
    for name in _FIELDS:
        errors, floor = [each.errors[name] for each in levels], levels[-1].floors[name]
        ruling, short = judge(sizes, errors, full), False
        if (
            ruling.verdict != "pass"
            and errors[-1] <= tolerances.NEAR_INTERPOLANT * best.errors[name] + floor
        ):
            message = "The rate has not settled, but the error is as small as the interpolant's."
            ruling = replace(ruling, verdict="pass", message=message, short=True)
        elif ruling.verdict != "pass" and pairwise_rates(sizes, errors).min() > tolerances.SLOWEST:
            message = f"On a {test.value} its {name} converges at {ruling.rate:.2f}, not at {full}."
            ruling, short = replace(ruling, verdict="pass", message=message, short=True), True
        row = rate_check(f"{test.value} {name}", "", ruling, full)
        found = row.verdict, row.observed, row.expected, row.message, finest.body, row.name
        yield Outcome(test, *found, fitted=row.fitted, uncertainty=row.uncertainty, note=short)


def _judge(trial: Trial) -> Iterator[Outcome]:
    yield from _rates(trial, ConvergenceTest.THICK, _thick(trial), factor_in_use(trial))


def _judge_thin(trial: Trial) -> Iterator[Outcome]:
    """Too stiff is locking, which is a limit. Too soft, or the wrong way, is a mistake."""
    element, factor = trial.scope.element, factor_in_use(trial)
    thin = _solved(trial, _plates(element, THIN))
    if thin[-1].noise > tolerances.TOO_SOFT:
        message = "Its matrices have too few digits for a thin plate."
        yield Outcome(ConvergenceTest.THIN, "skipped", message=message, note=True)
        return
    share = _share(thin[-1], factor)
    complaint = f"A thin plate deflects {share:.3g} times as far as it should, on the finest mesh."
    allowed = tolerances.TOO_SOFT + thin[-1].noise
    yield within(ConvergenceTest.THIN, max(share - 1, -share, 0), allowed, complaint, thin[-1].body)
    rates = list(_rates(trial, ConvergenceTest.THIN, thin, factor))
    yield from (each for each in rates if each.verdict == "pass")
    middle = [_thick(trial)[1], *_solved(trial, _plates(element, MIDDLING)), thin[1]]
    shares, side = [_share(each, factor) for each in middle], counts(element)[1]
    if shares[-1] < tolerances.LOCKED * shares[0]:
        kept = ", ".join(f"{100 * each:.3g} %" for each in shares)
        note = (
            f"It locks: at spans of {THICK:g}, {MIDDLING:g} and {THIN:g} thicknesses, "
            f"{side} × {side} cells give {kept} of the deflection."
        )
        yield limit(ConvergenceTest.LOCKING, shares[-1], note)
        return
    yield Outcome(ConvergenceTest.LOCKING, "pass", shares[-1], None, "It does not lock.")
    for each in (each for each in rates if each.verdict != "pass"):
        note = f"Its {each.name} is {each.observed:.2f}, not {each.expected}."
        yield limit(ConvergenceTest.THIN, float(each.observed or 0), note, each.name)


@cache
def _arch(element: Element) -> Batch:
    return Batch("arch", [closed_forms.arch(element, n // element.degree) for n in (32, 64)])


def _arches(scope: Scope) -> list[Batch]:
    return [_arch(scope.element)] if is_shell(scope) else []


def _judge_arch(trial: Trial) -> Iterator[Outcome]:
    """What converges at first order or better is within its last step of its limit."""
    for batch in _arches(trial.scope):
        found = _solved(trial, batch)
        coarse, fine = (
            float(each.values[each.sheet.side("right"), U].mean() / closed_forms.ARCH_DEFLECTION)
            for each in found
        )
        step = max(abs(coarse - 1) - abs(fine - 1), 0)
        complaint = (
            f"An arch deflects by {coarse:.3g} and then {fine:.3g} of the closed form, as its "
            "cells are halved."
        )
        allowed = tolerances.SHELL_THEORIES + step + found[-1].noise
        yield within(ConvergenceTest.ARCH, abs(fine - 1), allowed, complaint, found[-1].body)


RATES = Rung(
    "convergence",
    ROUTES,
    cases_of(lambda scope: [_plates(scope.element, THICK)]),
    _judge,
    rests_on=(*ELEMENT, SHEAR),
)
THIN_PLATES = Rung(
    "thin plates",
    ROUTES,
    cases_of(lambda scope: [_plates(scope.element, each) for each in (MIDDLING, THIN)]),
    _judge_thin,
    rests_on=RATES.rests_on,
)
ARCH = Rung("curved shell", ROUTES, cases_of(_arches), _judge_arch, rests_on=RATES.rests_on)
