"""What the checks at extremes share. There a refusal is a note, and only wrong numbers fail."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from verify.checks import tolerances
from verify.checks.engine.cases import Case, Role
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, Unavailable
from verify.checks.engine.trial import Trial, once_per_trial
from verify.checks.matrices import GivenMatrices, MatrixTest, given_matrices, strained
from verify.checks.mechanics import soundness, supports
from verify.checks.mechanics.balance import Balances
from verify.checks.patch import PatchTest, solved_patches, solves, with_penalty_noise
from verify.checks.quadrature import known_formulations
from verify.errors import shortened
from verify.problems.patches import AFFINE
from verify.protocol.failures import NotFinite, SubjectTimeout


def operations(trial: Trial) -> list[str]:
    """Those of `stiffness` and `solve` that the subject has answered so far."""
    return ["stiffness"] * bool(given_matrices(trial).own) + ["solve"] * solves(trial)


def case_name(operation: str, name: str) -> str:
    return name if operation == "solve" else f"{operation}-{name}"


def title(operation: str, name: str) -> str:
    return name if operation == "solve" else f"{name} (matrices)"


def allowed(trial: Trial) -> float:
    return max(tolerances.EXTREME, 2 * solved_patches(trial).stiffness.tolerance)


@once_per_trial
def inexact(trial: Trial) -> bool:
    """Whether it misses the patch test even on affine cells, as reduced axisymmetric ones do."""
    linear = (MatrixTest.CONSTANT_STRAINS, PatchTest.LINEAR, PatchTest.FORCED, PatchTest.ROLLERS)
    return any(
        float(each.observed or 0) > solved_patches(trial).stiffness.tolerance
        for each in trial.all_outcomes
        if each.test in linear and each.body and each.body.geometry in AFFINE
    )


def unanswered(test: Test, name: str, missing: NoResponse) -> Outcome:
    reason = missing.reason
    if isinstance(reason, SubjectTimeout | Unavailable):
        return missing.outcome(name)
    gist = shortened(" ".join(str(reason).split()), 200)
    if isinstance(reason, NotFinite):
        return Outcome(test, "fail", "not finite", None, f"{gist}.", missing.case, name)
    return Outcome(test, "skipped", message=f"It refuses this: {gist}", name=name, note=True)


def unless_refused(test: Test, name: str, outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
    """The outcomes of a generator that asks the subject, or a note if the subject refuses."""
    try:
        yield from outcomes
    except NoResponse as missing:
        yield unanswered(test, name, missing)


def patch_outcomes(
    trial: Trial, test: Test, case: Case, name: str, tolerance: float
) -> Iterator[Outcome]:
    """For each body whose exact solution the element holds. Raises NoResponse.

    These bodies are affine, so an element that was exact on such cells must be so again.
    """
    known = known_formulations(trial) if inexact(trial) else None
    if case.request.operation == "stiffness":
        found = GivenMatrices({case: trial.response(case)["matrices"]}, []).applied_to(strained)
        yield soundness.consistency(test, name, Balances(found), tolerance, known)
        return
    for each in with_penalty_noise(trial, case):
        named = name or each.body.label
        if (met := supports.prescribed_values(test, [each], trial.precision)).failed:
            yield replace(met, name=named)
        elif each.body.role in (Role.LINEAR, Role.FORCED, Role.ROLLERS):
            yield soundness.consistency(test, named, Balances([each]), tolerance, known)
