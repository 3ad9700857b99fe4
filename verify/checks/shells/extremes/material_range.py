"""Patch tests with a Poisson's ratio that is zero, negative, and nearly a half."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from verify.checks.engine.outcomes import NoResponse, Outcome, Test
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.extremes.units import UNITS
from verify.checks.shells.mechanics import patch_tests as make
from verify.checks.shells.mechanics.answers import routes, unanswered
from verify.checks.shells.mechanics.batches import ROUTES, Batch, cases_of, is_shell
from verify.checks.shells.mechanics.sheets import MATERIAL, Geometry, block
from verify.checks.shells.mechanics.states import UNIT_STRAINS
from verify.checks.shells.patches import patches_of
from verify.elements.lagrange import Element

_RATIOS = (0.0, -0.6, 0.4995)


class RangeTest(Test):
    POISSON = "Poisson's ratio"


@cache
def _batch(element: Element, shell: bool, nu: float) -> Batch:
    """Refined rectangles bend along their sides, where both theories take the same moments."""
    sheet, material = block(element, Geometry.RECTANGULAR), MATERIAL | {"nu": nu}
    small = replace(sheet.scaled(tolerances.REFINED), name="refined rectangles")
    bent = make.bent_by_moments(small, "moments that bend along y", UNIT_STRAINS[1], material)
    pulled = make.pulled(sheet, "a pull along y", UNIT_STRAINS[1], material)
    return Batch(
        f"poisson-{_RATIOS.index(nu) + 1}", [make.refined(bent), *[pulled] * shell], material
    )


def _batches(scope: Scope) -> list[Batch]:
    return [_batch(scope.element, is_shell(scope), nu) for nu in _RATIOS]


def _judge(trial: Trial) -> Iterator[Outcome]:
    for batch in _batches(trial.scope):
        name, route = f"ν = {batch.material['nu']:g}", routes(trial)[0]
        try:
            misses = [make.miss_of(trial, batch, p, route) for p in patches_of(batch, *make.State)]
        except NoResponse as missing:
            found = unanswered(RangeTest.POISSON, f"with {name}", missing)
            yield found if found.crashed else replace(found, cause="constitutive")
            continue
        found = make.judged(RangeTest.POISSON, misses, name)
        message = f"It is right with ν = {MATERIAL['nu']}, but not with {name}. {found.message}"
        yield replace(found, message=message, cause="constitutive") if found.failed else found


MATERIAL_RANGE = Rung("material range", ROUTES, cases_of(_batches), _judge, rests_on=UNITS.rests_on)
