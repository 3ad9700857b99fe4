"""From a trial to its findings. A fault on a low rung breaks those above, which add nothing."""

from collections.abc import Iterable, Iterator

import numpy as np

from verify.checks.engine.outcomes import Common, Outcome
from verify.checks.engine.trial import Rung, Trial
from verify.checks.extremes.large import LARGE
from verify.checks.extremes.material_range import MATERIAL_RANGE
from verify.checks.extremes.real_meshes import REAL_MESHES
from verify.checks.extremes.units import STATE, UNITS
from verify.checks.invariance import INVARIANCE
from verify.checks.loads import LOADS, TRACTION_PATCH
from verify.checks.matrices import MATRICES
from verify.checks.patch import PATCH
from verify.checks.quadrature import CLAIMED_RULES, OWN_RULE, Exactness
from verify.checks.rates import DISTORTED_RATES, RATES, RateTest
from verify.checks.shape import SHAPE
from verify.checks.symmetry_planes import SYMMETRY_PLANES
from verify.diagnosis import finite_strain
from verify.diagnosis.boundaries import explainers as boundaries
from verify.diagnosis.continua import (
    loads,
    matrices,
    noise,
    scales,
    solutions,
    special_bodies,
    state,
)
from verify.diagnosis.dynamics import explainers as dynamics
from verify.diagnosis.explanation import SLIGHT, Explainer, Explanation
from verify.diagnosis.features import explainers as features
from verify.diagnosis.members import explainers as members
from verify.diagnosis.shells.explainers import SHELL_EXPLAINERS, of_crash
from verify.results import Finding

EXPLAINERS: dict[Rung, Explainer] = {
    MATRICES: matrices.explanations,
    INVARIANCE: matrices.of_invariance,
    PATCH: solutions.explanations,
    LOADS: loads.explanations,
    TRACTION_PATCH: loads.explanations,
    SYMMETRY_PLANES: special_bodies.of_symmetry_planes,
    RATES: solutions.despite_patches,
    DISTORTED_RATES: solutions.despite_patches,
    REAL_MESHES: special_bodies.of_real_meshes,
    STATE: state.of_another_request,
    UNITS: scales.of_units,
    MATERIAL_RANGE: special_bodies.of_material_range,
    LARGE: scales.of_size,
    **features.EXPLAINERS,
    **boundaries.EXPLAINERS,
    **dynamics.EXPLAINERS,
    **finite_strain.EXPLAINERS,
    **SHELL_EXPLAINERS,
    **members.EXPLAINERS,
}
"""For a rung whose failures do not name their own cause."""

_TABLES = (OWN_RULE, SHAPE, CLAIMED_RULES)
"""These rungs look at tables, each apart from all else."""


def diagnose(trial: Trial) -> list[Finding]:
    """The likeliest cause first, and each cause once."""
    label = trial.scope.label
    with np.errstate(all="ignore"):
        found = sorted(_explanations(trial), key=lambda each: each.causes[0] == "unknown")
    findings: dict[str, Finding] = {}
    for rank, each in enumerate(found):
        first = each.causes[0]
        consequence = "" if rank or first == "crash" else _consequence(trial)
        before = findings[first].evidence if first in findings else f"{label} fails."
        findings[first] = Finding(first, f"{before} {each.text}{consequence}")
    for each in found:
        for cause in each.causes[1:]:
            text = f"less likely than {each.causes[0]}, but it would give the same numbers."
            findings.setdefault(cause, Finding(cause, f"{label}: {text}"))
    return list(findings.values())


def _explanations(trial: Trial) -> Iterator[Explanation]:
    # Rounded output spoils every rung, the lowest too.
    rounded = _told(trial.failures(Common.DIGITS)[:1]) or [
        *filter(None, [noise.explanation(trial)])
    ]
    yield from rounded
    low = [*trial.failures(OWN_RULE), *trial.failures(SHAPE)[:1]]
    yield from _told(low := [each for each in low if not (rounded and _slight(each))])
    if not low and not (rounded and all(map(_slight, trial.failures(PATCH)))):
        failing = [rung for rung in trial.outcomes if rung not in _TABLES and trial.failures(rung)]
        # Features rest on the plain rungs, but not on each other.
        for rung in [rung for rung in failing if not rung.features][:1] or failing:
            yield from _of_rung(trial, rung)
    if claims := trial.failures(CLAIMED_RULES):
        yield Explanation(("quadrature",), " ".join(each.message for each in claims))
    for crash in [each for each in trial.all_outcomes if each.crashed][:1]:
        yield Explanation(("crash",), f"In the check “{crash.title}”: {crash.message}")
        yield from of_crash(trial)


def _of_rung(trial: Trial, rung: Rung) -> Iterable[Explanation]:
    failures = [each for each in trial.failures(rung) if each.test is not Common.DIGITS]
    # Where the element itself is wrong, a nudge can change a singular system's answer at will.
    nudged = rung in (LOADS, TRACTION_PATCH, SYMMETRY_PLANES, MATERIAL_RANGE)
    if changed := failures and state.unrepeatable(trial, failures[0], nudged):
        return [changed]
    return (
        _told(failures)[:1]
        or [*EXPLAINERS.get(rung, lambda _: ())(trial)]
        or [Explanation(("unknown",), f"{each.title}: {each.message}") for each in failures[:1]]
    )


def _slight(failure: Outcome) -> bool:
    """Whether rounding could be all that is wrong."""
    if isinstance(failure.detail, Exactness):
        return failure.detail.mistyped
    small = isinstance(failure.observed, float) and failure.observed < SLIGHT
    return small or failure.test is Common.DIGITS


def _told(failures: list[Outcome]) -> list[Explanation]:
    return [Explanation((each.cause,), each.message) for each in failures if each.cause]


def _consequence(trial: Trial) -> str:
    """Rates within 0.3 of a whole number are taken for it."""
    for each in trial.outcomes.get(RATES, ()):
        if (
            each.test is RateTest.RATE
            and each.verdict != "pass"
            and isinstance(each.observed, float)
        ):
            rate = round(each.observed, 1) + 0
            if rate < 0.3:
                return " This is why the error does not fall under refinement."
            if abs(rate - float(each.expected or 0)) >= 0.3:
                return f" This is why the {each.title} is {rate:g}, not {each.expected}."
    return ""
