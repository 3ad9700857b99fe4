"""The explainer of each rung of plates and shells whose failures do not name their own cause."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from verify.checks.engine.outcomes import NoResponse, Outcome
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells.features.mass import MASS
from verify.checks.shells.features.modes import MODES
from verify.checks.shells.features.reactions import REACTIONS
from verify.checks.shells.features.resultants import RESULTANTS
from verify.checks.shells.invariance import INVARIANCE, InvarianceTest
from verify.checks.shells.loads import LOADS
from verify.checks.shells.matrices import MATRICES
from verify.checks.shells.mechanics.answers import routes
from verify.checks.shells.mechanics.sheets import Geometry
from verify.checks.shells.patches import PATCH, RIGID
from verify.checks.shells.rank import RANK, STABILITY
from verify.checks.shells.rates import ARCH, RATES, THIN_PLATES
from verify.checks.shells.shear import SHEAR, ShearTest
from verify.checks.shells.warp import WARP, WarpTest
from verify.diagnosis.explanation import SLIGHT, Causes, Explanation, close
from verify.diagnosis.shells import element, features
from verify.diagnosis.shells.factors import named
from verify.results import Cause

Explainer = Callable[[Trial, Outcome], Explanation | None]
"""From a rung's first failure."""


def _of_shear(trial: Trial, first: Outcome) -> Explanation:
    text = first.message
    causes: Causes = ("constitutive", "strain")
    if sized := trial.failures(ShearTest.SIZE):
        causes = ("mapping", "strain")
        text = f"{sized[0].message} A length or det J is missing from its shear term."
    elif first.test is ShearTest.FACTOR and isinstance(first.observed, float):
        share = first.observed / (5 / 6)
        text += f" That is {named(share)} times 5/6."
        if close(share * trial.scope.element.cell.volume, 1):
            causes = ("quadrature", "strain", "constitutive")
            text += " One point may have a weight of 1, not the parent cell's area."
        elif close(share, 4):
            causes = ("strain", "constitutive")
            text += " Its shear strains may be twice too large."
    elif first.test is ShearTest.DISTORTED:
        causes = ("strain",)
    elif first.test is ShearTest.RECTANGULAR:
        plane = isinstance(first.detail, float) and first.detail < SLIGHT
        causes = causes if plane else ("strain", "mapping")
    else:
        causes = ("mapping", "strain")
        text += " Rectangles are right, so the shear strains are turned wrongly from the parent's "
        text += "directions."
    return Explanation(causes, text)


def _of_invariance(trial: Trial, first: Outcome) -> Explanation:
    if first.test is InvarianceTest.RECTANGLE:
        text = "The two parent directions are treated differently, as when a tying point or a "
        text += "Gauss point is misplaced."
        return Explanation(("strain", "quadrature"), f"{first.message} {text}")
    if first.test is InvarianceTest.MOVED:
        text = "It depends on where the cell lies, or on the cells before it."
        return Explanation(("mapping", "state"), f"{first.message} {text}")
    text = "Some term is not turned with the local axes."
    return Explanation(("orientation",), f"{first.message} {text}")


def _of_warp(trial: Trial, first: Outcome) -> Explanation:
    text = f"Flat cells are right. {first.message}"
    if first.test is WarpTest.TURNED:
        return Explanation(("orientation", "mapping"), text)
    return Explanation(("mapping", "orientation"), text)


def _despite_patches(first: Outcome, *causes: Cause) -> Explanation:
    text = f"It passes the patch tests, but not “{first.title}”. {first.message}"
    return Explanation(causes, text)


def _of_rates(trial: Trial, first: Outcome) -> Explanation:
    """A consistent and stable element converges, so larger meshes must be assembled wrongly."""
    return _despite_patches(first, "assembly" if "solve" in routes(trial) else "unknown")


def of_crash(trial: Trial) -> Iterator[Explanation]:
    """Local axes that are built from a global one are undefined where the normal lies along it."""
    crashed = [each for each in trial.outcomes.get(RIGID, ()) if each.crashed]
    if crashed and all(Geometry.TURNED.value in each.title for each in crashed):
        yield Explanation(
            ("orientation",),
            "Only cells outside the x-y plane make it crash, so its local axes may be undefined "
            "for some normal.",
        )


_BY_RUNG: dict[Rung, Explainer] = {
    **dict.fromkeys((MATRICES, RIGID, PATCH), element.of_patches),
    **dict.fromkeys((RANK, STABILITY), element.of_rank),
    SHEAR: _of_shear,
    INVARIANCE: _of_invariance,
    WARP: _of_warp,
    RATES: _of_rates,
    THIN_PLATES: lambda _, first: _despite_patches(first, "strain", "precision"),
    ARCH: lambda _, first: _despite_patches(first, "orientation", "mapping"),
    LOADS: features.of_loads,
    RESULTANTS: features.of_resultants,
    REACTIONS: features.of_reactions,
    MASS: features.of_mass,
    MODES: features.of_modes,
}


def _explained(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    """An explainer may need a request that the subject declines. The cause is then unknown."""
    with suppress(NoResponse):
        if found := _BY_RUNG[rung](trial, trial.failures(rung)[0]):
            yield found


SHELL_EXPLAINERS = {rung: partial(_explained, rung) for rung in _BY_RUNG}
