"""From checked materials to results, with the smallest request that fails."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Common, Outcome
from verify.checks.materials.bench import Bench
from verify.checks.materials.laws import LawTest
from verify.checks.materials.loading import SOLID
from verify.diagnosis.failing_request import WITHOUT_FOLDER, FailingRequest
from verify.diagnosis.material_points.figures import figures, tables
from verify.diagnosis.material_points.parameters import fitting_parameters
from verify.diagnosis.overview import merged_gaps, rung_summary
from verify.protocol.failures import Unsupported
from verify.results import Finding, Gap, Overview, Results, Section


def _causes(bench: Bench) -> list[Outcome]:
    """The first failure of each cause, with a crash last unless it is all there is."""
    firsts: dict[object, Outcome] = {}
    for each in bench.all_outcomes:
        if each.failed:
            firsts.setdefault(each.cause, each)
    return sorted(firsts.values(), key=lambda each: each.cause == "crash")


def _finding(bench: Bench, failure: Outcome) -> Finding:
    text = failure.message
    if failure.test is LawTest.STRESSES:
        with np.errstate(all="ignore"):
            text = f"{fitting_parameters(bench)} {text}".strip()
    if failure.crashed:
        text = f"In the check “{failure.title}”: {text}"
    state = bench.loading.stress_state
    return Finding(failure.cause or "unknown", f"It fails in {state}. " * (state != SOLID) + text)


def _gaps(bench: Bench) -> Iterator[Gap]:
    for each in bench.all_outcomes:
        if each.verdict == "skipped" and not each.note:
            declined = each.test is Common.RESPONSE and isinstance(each.detail, Unsupported)
            why = f"Declined (“{str(each.detail).strip()}”)." if declined else each.message
            yield Gap(("the other checks",) if each.test is Common.UNTRIED else (each.title,), why)


def _section(
    bench: Bench, findings: Sequence[Finding], rerun: str, stem: str, drawn: bool
) -> Section:
    loading = bench.loading
    rungs = [
        rung_summary(name, outcomes)
        for name, outcomes in bench.outcomes.items()
        if any(each.verdict != "skipped" or each.note for each in outcomes)
    ]
    gaps = merged_gaps(_gaps(bench))
    with np.errstate(all="ignore"):
        return Section(
            loading.label.replace(" ", "-"),
            loading.label,
            bench.remarks,
            checks=[outcome.as_check(loading.label) for outcome in bench.all_outcomes],
            tables=list(tables(bench, stem)),
            figures=list(figures(bench)) if drawn else (),
            overview=Overview(
                loading.kinematics, loading.stress_state, findings, rungs, gaps, rerun
            ),
        )


def results(benches: Sequence[Bench], out: str | Path | None, notes: Sequence[str]) -> Results:
    sections, files, ranked = [], dict[str, bytes](), list[tuple[int, Finding]]()
    for bench in benches:
        failures = _causes(bench)
        findings = [_finding(bench, failure) for failure in failures]
        own, again, state = tuple(findings), "", bench.loading.stress_state
        if out is not None and failures and isinstance(case := failures[0].where, Case):
            kept = FailingRequest(bench.loading.label, case.request, out, bench.settings.rerun_line)
            findings[0], again = kept.told_in(findings[0]), kept.rerun
            files |= kept.files
        stem = f"{state}-" * (len(benches) > 1)
        sections.append(_section(bench, own, again, stem, drawn=out is not None))
        ranked += enumerate(findings)
    diagnosis = [finding for _, finding in sorted(ranked, key=lambda each: each[0])]
    notes = [*notes, *benches[0].remarks, *[WITHOUT_FOLDER] * (bool(diagnosis) and out is None)]
    return Results(f"Checks of {benches[0].settings.name}", sections, diagnosis, files, notes)
