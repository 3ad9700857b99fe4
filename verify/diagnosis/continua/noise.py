"""When every miss is small and spares not even a translation, the cause is precision."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from verify.checks import tolerances
from verify.checks.engine.cases import Case
from verify.checks.engine.trial import Trial
from verify.checks.matrices import MATRICES, given_matrices
from verify.checks.mechanics import fields, supports
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.formulations import exactly_integrated
from verify.checks.patch import PATCH, solved_patches, solves
from verify.diagnosis.continua.solutions import added_to_diagonal
from verify.diagnosis.explanation import MOST_NOISE, TRANSLATION_SHARE, Explanation


def explanation(trial: Trial) -> Explanation | None:
    failures = [each for rung in (MATRICES, PATCH) for each in trial.failures(rung)]
    misses = [float(each.observed or 0) for each in failures if isinstance(each.detail, Balance)]
    if not failures or added_to_diagonal(trial):
        return None
    in_matrices = _in_matrices(trial)
    noise = max(
        in_matrices, supports.iteration_noise(solved_patches(trial).each) if solves(trial) else 0
    )
    size = max([noise, *misses])
    if (
        not tolerances.DIRECT_SOLVER < noise <= size <= MOST_NOISE
        or noise < TRANSLATION_SHARE * size
    ):
        return None
    digits = math.floor(1 - math.log10(2 * size / tolerances.ROUNDINGS))
    where = (
        "single precision or short output"
        if in_matrices > trial.tolerance
        else "a loose solver, single precision or short output"
    )
    text = f"Every miss is small, at most {size:.1g}, and a rigid translation has one too: {where}."
    for fewer in range(digits, max(digits - 3, 2), -1):
        if _passes(trial, fewer):
            return Explanation(
                ("precision",),
                f"{text} It is right to {fewer} digits; if that is meant, say --digits {fewer}.",
            )
    return Explanation(("precision",), f"{text} It has about {digits} digits.")


def _in_matrices(trial: Trial) -> float:
    moved = given_matrices(trial).applied_to(lambda problem: [fields.translation(problem)])
    exact = exactly_integrated(trial.scope.element)
    return float(Balances(moved).residuals(exact).max()) if moved else 0.0


def _passes(trial: Trial, digits: int) -> bool:
    """Whether its patch tests and matrices, judged again, have no fault left."""

    def known(case: Case) -> Mapping[str, Any]:
        found = trial.responses.get(case.name) or trial.ask(case)
        if isinstance(found, Exception):
            raise found.reason
        return found

    rungs = list(trial.outcomes)[: list(trial.outcomes).index(PATCH) + 1]
    again = Trial(trial.plan, replace(trial.settings, digits=digits), known).run(rungs)
    return not any(again.failures(rung) for rung in rungs)
