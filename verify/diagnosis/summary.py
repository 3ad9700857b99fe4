"""From trials to results, with the smallest request that fails."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from verify.adapters.subject import Subject
from verify.checks.coverage import gaps
from verify.checks.engine.cases import Body, Case, request_for
from verify.checks.engine.outcomes import NoResponse, Outcome
from verify.checks.engine.trial import Trial
from verify.checks.solutions import assembled_here
from verify.checks.structures.cases import alone
from verify.diagnosis.conventions import with_conventions
from verify.diagnosis.failing_request import WITHOUT_FOLDER, FailingRequest
from verify.diagnosis.findings import diagnose
from verify.diagnosis.imbalance import imbalance
from verify.diagnosis.members.figures import failing_structure
from verify.diagnosis.overview import overview
from verify.diagnosis.retries import Live, Retry
from verify.protocol.failures import SubjectFailure, SubjectTimeout, Unsupported
from verify.protocol.message import Message
from verify.protocol.operations import operation
from verify.results import Finding, Results, Section

_SAME_ANSWER = 100
"""A choice: alone, a body's answer may differ by this many roundings, for its conditioning."""


def results(
    title: str,
    trials: Sequence[Trial],
    out: str | Path | None,
    rerun: Callable[[Path], str],
    subject: Subject | None = None,
    retry: Retry | None = None,
) -> Results:
    """`rerun` gives the line for a request file. A running subject lets it be cut to one body."""
    sections, files, by_pair = [], dict[str, bytes](), [diagnose(trial) for trial in trials]
    if retry := Live(subject) if subject else retry:
        one = len({trial.scope.element for trial in trials}) == 1
        by_pair = [
            with_conventions(*each, retry, alone=one) for each in zip(trials, by_pair, strict=True)
        ]
    unchecked = list(gaps(trials, subject.offer.methods if subject else ()))
    for trial, findings in zip(trials, by_pair, strict=True):
        label = trial.scope.label
        name = label.replace(" ", "-")
        own, again = tuple(findings), ""
        if out is not None and findings and (request := _smallest(trial, findings[0], subject)):
            kept = FailingRequest(label, request, out, rerun)
            findings[0], again = kept.told_in(findings[0]), kept.rerun
            files |= kept.files
        checks = [outcome.as_check(label) for outcome in trial.all_outcomes]
        missed = [check for first, check in unchecked if first is trial]
        drawn = failing_structure if trial.scope.physics.structural else imbalance
        sections.append(
            Section(
                name,
                label,
                trial.remarks,
                checks=checks + missed,
                rates=trial.rates,
                figures=() if out is None else drawn(trial),
                overview=overview(trial, own, missed, again),
            )
        )
    # Each pair's likeliest cause comes before any pair's second.
    ranked = sorted((rank, pair) for pair, each in enumerate(by_pair) for rank in range(len(each)))
    diagnosis = [by_pair[pair][rank] for rank, pair in ranked]
    return Results(
        title, sections, diagnosis, files, [WITHOUT_FOLDER] * bool(diagnosis and not files)
    )


def _smallest(trial: Trial, finding: Finding, subject: Subject | None) -> Message | None:
    # A node order may be the cause of nothing but crashes.
    crash = finding.cause == "crash" or not any(map(trial.failures, trial.outcomes))
    failed = [
        (rung, each, case)
        for rung, outcomes in trial.outcomes.items()
        for each in outcomes
        if each.failed and each.crashed == crash and (case := trial.plan.case_of(each.where))
    ]
    if not failed:
        return None
    own = [rung for rung, each, _ in failed if each.cause == finding.cause]
    others = [rung for rung, _, case in failed if case.request.operation != "quadrature"]
    lowest = [*own, *others, failed[0][0]][0]
    _, failure, case = min((f for f in failed if f[0] is lowest), key=lambda f: _size(f[1].body))
    if trial.scope.physics.structural:
        # A subject without `solve` was judged by its matrices.
        if isinstance(refusal := trial.responses.get(case.name), NoResponse) and refusal.declined:
            case = trial.plan.cases.get(f"stiffness-{case.name}", case)
    elif case.request.operation == "solve" and assembled_here(trial):
        return trial.plan.cases["stiffness"].request
    body = failure.body or (min(case.bodies, key=_size, default=None) if failure.crashed else None)
    if (
        subject
        and body
        and len(case.bodies) > 1
        and _fails_alone(trial, failure, case, body, subject)
    ):
        return _alone(case, body)
    return case.request


def _alone(case: Case, body: Body) -> Message:
    if body.problem.physics.structural:
        return alone(case, body)
    return request_for(body.problem, case.request.operation)


def _size(body: Body | None) -> float:
    return len(body.mesh.nodes) if body else np.inf


def _fails_alone(trial: Trial, failure: Outcome, case: Case, body: Body, subject: Subject) -> bool:
    """Whether the body by itself gets the same wrong answer, or crashes too."""
    if isinstance(failure.detail, SubjectTimeout):
        return False
    try:
        answer = subject.ask(_alone(case, body))
    except (Unsupported, SubjectFailure) as error:
        return failure.crashed and isinstance(error, SubjectFailure)
    if failure.crashed:
        return False
    key = operation(case.request.operation).response[0]
    before = trial.response(case)[key.name][(body.nodes if key.axes[0] == "N" else body.cells).rows]
    gap = np.abs(answer[key.name] - before).max()
    return bool(gap <= _SAME_ANSWER * trial.precision * np.abs(before).max())
