"""Each specimen's part of the answers to a batch, and the routes that a subject offers."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.checks import extremes
from verify.checks.engine.cases import Body, Case
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, Unavailable
from verify.checks.engine.trial import Trial, once_per_trial
from verify.checks.shells.mechanics.batches import ROUTES, Batch, Route, Specimen, places
from verify.checks.shells.mechanics.sheets import Sheet
from verify.checks.structures.solving import solved_with
from verify.fem.assembly import assemble_matrices
from verify.fem.supports import SingularSystemError
from verify.protocol.failures import SubjectTimeout, Unsupported


def planned_case(trial: Trial, name: str) -> Case:
    """Raises NoResponse if the plan has none, as when the subject takes no loads."""
    if case := trial.case(name):
        return case
    why = "it takes no loads" if trial.scope.loads == "none" else "no such case was exported"
    raise NoResponse(trial.plan.cases["stiffness"], Unsupported(why))


def body_of(case: Case, label: str) -> Body:
    for body in case.bodies:
        if body.label == label:
            return body
    raise NoResponse(case, Unavailable("These cases are of another release; export them again."))


def matrices_of(trial: Trial, name: str, sheet: Sheet) -> tuple[Floats, Body]:
    """[e, n·6, n·6] in global axes, from the case of this name. Raises NoResponse."""
    case = planned_case(trial, name)
    body = body_of(case, sheet.name)
    spread = np.kron(np.eye(trial.scope.element.node_count), np.eye(6)[places(trial.scope)])
    return spread.T @ trial.response(case)["matrices"][body.cells.rows] @ spread, body


def assembled(sheet: Sheet, matrices: Floats) -> Floats:
    """[N·6, N·6], dense."""
    return np.asarray(assemble_matrices(sheet.mesh, matrices).toarray())


def own_matrix(trial: Trial, name: str, sheet: Sheet) -> tuple[Floats, Body]:
    """[N·6, N·6], assembled and in the sheet's own axes. Raises NoResponse."""
    matrices, body = matrices_of(trial, name, sheet)
    axes = np.kron(np.eye(2 * trial.scope.element.node_count), sheet.frame)
    return assembled(sheet, axes @ matrices @ axes.T), body


def response_for(trial: Trial, batch: Batch, specimen: Specimen) -> tuple[Mapping[str, Any], Body]:
    """The whole response of its `solve`, and its place there. Raises NoResponse."""
    case = planned_case(trial, f"{batch.name}-{specimen.needs}")
    return trial.response(case), body_of(case, specimen.title)


def solved(
    trial: Trial, batch: Batch, specimen: Specimen, route: Route, blur: float = 0.0
) -> tuple[Floats, Body]:
    """[N, 6] in the sheet's own axes. Raises NoResponse.

    `blur` is a relative error that is added to its matrices, to see what their rounding does.
    """
    if route == "solve":
        response, body = response_for(trial, batch, specimen)
        values = response["solution"][body.nodes.rows]
    else:
        case = planned_case(trial, f"stiffness-{batch.name}")
        body = body_of(case, specimen.sheet.name)
        matrices = trial.response(case)["matrices"][body.cells.rows]
        if blur:
            noise = np.random.default_rng(0).uniform(-blur, blur, matrices.shape)
            matrices = matrices * (1 + (noise + noise.swapaxes(1, 2)) / 2)
        try:
            values = solved_with(batch.request(trial.scope, specimen), matrices)
        except SingularSystemError:
            reason = Unavailable("Its matrices assemble to a singular system.")
            raise NoResponse(case, reason) from None
    # What a plate lacks is taken as given.
    whole = specimen.sheet.in_global_axes(specimen.values)
    whole[:, places(trial.scope)] = values
    return specimen.sheet.in_own_axes(whole), body


def solved_either_way(trial: Trial, batch: Batch, specimen: Specimen) -> tuple[Floats, Body, float]:
    """By its own `solve` if it takes the specimen, with the relative noise of the solution."""
    try:
        return *solved(trial, batch, specimen, "solve"), trial.precision
    except NoResponse as missing:
        if not missing.declined or not has_matrices(trial):
            raise
    values, body = solved(trial, batch, specimen, "stiffness")
    if not trial.settings.digits:
        return values, body, trial.precision
    blurred = solved(trial, batch, specimen, "stiffness", trial.precision)[0]
    return values, body, 3 * distance(specimen.sheet, blurred, values)


def size_of(sheet: Sheet, values: Floats) -> float:
    """Of a field, where a rotation counts as the displacement that it makes across the sheet."""
    return float(np.abs(values * np.repeat([1, np.sqrt(sheet.area)], 3)).max())


def distance(sheet: Sheet, found: Floats, expected: Floats) -> float:
    return size_of(sheet, found - expected) / (size_of(sheet, expected) + 1e-300)


@once_per_trial
def has_matrices(trial: Trial) -> bool:
    try:
        trial.response(trial.plan.cases["stiffness"])
    except NoResponse:
        return False
    return True


@once_per_trial
def lacks_solve(trial: Trial) -> NoResponse | None:
    """Its refusal, if it declines the simplest patches with supports and with loads alike."""
    refusals = []
    for name in ("rectangular-moved", "rectangular-loaded"):
        try:
            trial.response(planned_case(trial, name))
            return None
        except NoResponse as missing:
            refusals.append(missing)
    return refusals[0] if all(each.declined for each in refusals) else None


def routes(trial: Trial) -> tuple[Route, ...]:
    if not has_matrices(trial):
        return ("solve",)
    return ("stiffness",) if lacks_solve(trial) else ROUTES


def excused(missing: NoResponse, name: str = "on cells far smaller than they are thick") -> Outcome:
    """A note for a problem that a sound code may refuse, or find singular and answer with NaN."""
    outcome = missing.outcome(name)
    if isinstance(missing.reason, SubjectTimeout | Unavailable):
        return outcome
    first = str(missing.reason).strip().partition("\n")[0]
    return replace(outcome, verdict="skipped", message=f"Not answered, {name}: {first}", note=True)


def unanswered(test: Test, name: str, missing: NoResponse) -> Outcome:
    """At an extreme, as for continua: an error is a fair refusal, and NaN or a hang is not."""
    found = extremes.unanswered(test, name, missing)
    message = f"{name[:1].upper()}{name[1:]}: {found.message}"
    return replace(found, message=message) if found.test is test else found
