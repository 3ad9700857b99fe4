"""A trial in brief: a line for each rung, and what was not checked with how to get it checked."""

from collections.abc import Iterable, Iterator, Sequence

from verify.analysis.trend import TOLERANCE
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Common, NoResponse, Outcome
from verify.checks.engine.trial import Rung, Trial
from verify.checks.loads import LOADS
from verify.checks.patch import PATCH
from verify.errors import listed
from verify.protocol.failures import Unsupported
from verify.protocol.operations import FEATURES
from verify.results import Check, Finding, Gap, Overview, RungSummary, overall


def overview(
    trial: Trial, findings: Sequence[Finding], unchecked: Sequence[Check], rerun: str
) -> Overview:
    """`unchecked` has the names of which nothing was checked."""
    rungs = [RungSummary(each.name, each.verdict, "", (each.message,)) for each in unchecked]
    rungs += [
        rung_summary(rung.name, outcomes)
        for rung, outcomes in trial.outcomes.items()
        if any(each.verdict != "skipped" or each.note for each in outcomes)
    ]
    gaps = merged_gaps(gap for rung in trial.outcomes for gap in _gaps(trial, rung))
    if trial.settings.uel:
        gaps.insert(0, Gap(("RHS",), "Only the UEL's AMATRX is judged.", ""))
    gaps += _unnamed_features(trial)
    names = trial.scope.element.name, trial.scope.physics.name
    return Overview(*names, tuple(findings), rungs, gaps, rerun)


def rung_summary(name: str, outcomes: Sequence[Outcome]) -> RungSummary:
    judged = [each for each in outcomes if each.verdict != "skipped"]
    verdict = overall(each.verdict for each in judged)
    noted = [each for each in outcomes if each.verdict == verdict == "inconclusive"]
    noted += [each for each in outcomes if each.note and not each.failed]
    notes = tuple(dict.fromkeys(each.message for each in noted if each.message))
    return RungSummary(name, verdict, _gist(judged), notes)


def _gist(judged: Sequence[Outcome]) -> str:
    failed = [each for each in judged if each.failed]
    if failed and all(each.crashed for each in failed):
        return "it crashed"
    rates = [e for e in failed or judged if e.fitted is not None and isinstance(e.observed, float)]
    if failed and len(rates) == len(failed):
        return "; ".join(f"{e.title} {e.observed:.2f}, not {e.expected}" for e in rates)
    if failed:
        tests = dict.fromkeys("crash" if e.crashed else e.title.split(", ")[0] for e in failed)
        return f"{len(failed)} of {len(judged)}: {', '.join(tests)}"
    # A rate that passes for another reason than being near its target would look like a miss.
    if rates and all(_on_target(each) for each in rates):
        return ", ".join(f"{each.title} {each.observed:.2f}" for each in rates)
    return f"{len(judged)} check{'s' * (len(judged) != 1)}" if judged else ""


def _on_target(rate: Outcome) -> bool:
    found, target = rate.observed, rate.expected
    return (
        isinstance(found, float) and isinstance(target, int | float) and found >= target - TOLERANCE
    )


def _gaps(trial: Trial, rung: Rung) -> Iterator[Gap]:
    outcomes = trial.outcomes[rung]
    if not rung.applies(trial.scope) or not (outcomes or any(rung.cases(trial.scope))):
        return
    ran = any(each.verdict != "skipped" for each in outcomes)
    if not ran and (lacking := _lacking(trial, rung.operations)):
        yield Gap((rung.name,), *lacking)
        return
    for each in outcomes:
        if each.verdict == "skipped" and not each.note:
            yield Gap((each.title if ran else rung.name,), *_why_skipped(trial, rung, each))


def _lacking(trial: Trial, operations: Sequence[str]) -> tuple[str, str] | None:
    """Why and the remedy, if these operations were asked for and never answered."""
    heard = [
        trial.responses[name]
        for name, case in trial.plan.cases.items()
        if case.request.operation in operations and name in trial.responses
    ]
    missed = [each for each in heard if isinstance(each, NoResponse)]
    if not heard or len(missed) < len(heard):
        return None
    names = " or ".join(f"`{name}`" for name in operations)
    if not all(each.declined for each in missed):
        return f"There was no usable answer to {names}.", "Mend that first."
    routine = trial.settings.way_in in ("function", "uel")
    if routine and "stiffness" in operations:
        return _declined(missed[0].reason), ""
    remedy = "An --adapter can answer" if routine else "Answer"
    return _declined(missed[0].reason), f"{remedy} {names}."


def _why_skipped(trial: Trial, rung: Rung, outcome: Outcome) -> tuple[str, str]:
    if outcome.test is Common.UNTRIED:
        return outcome.message, ""
    if isinstance(outcome.detail, Unsupported) and isinstance(case := outcome.where, Case):
        asked = case.request.operation
        why = _declined(outcome.detail)
        return _lacking(trial, [asked]) or (why, f"Answer those `{asked}` requests too.")
    if lacking := _lacking(trial, rung.operations):
        return lacking
    if "solve" in rung.operations and trial.scope.loads in ("nodal", "none"):
        return outcome.message, "If it takes loads, say --loads fields."
    if rung in (PATCH, LOADS) and trial.stored and "body-force" not in trial.plan.cases:
        return outcome.message, "If it takes loads, export with --loads fields."
    return outcome.message, f"Answer those `{rung.operations[0]}` requests too."


def _declined(reason: Exception) -> str:
    return f"Declined (“{str(reason).strip()}”)."


def merged_gaps(gaps: Iterable[Gap]) -> list[Gap]:
    names: dict[tuple[str, str], list[str]] = {}
    for gap in gaps:
        names.setdefault((gap.why, gap.remedy), []).extend(gap.names)
    return [Gap(tuple(dict.fromkeys(each)), *reason) for reason, each in names.items()]


def _unnamed_features(trial: Trial) -> list[Gap]:
    scope = trial.scope
    features = dict.fromkeys(name for rung in trial.outcomes for name in rung.features)
    names = [
        n for n in features if n not in scope.features and FEATURES[n].suits(scope.physics.name)
    ]
    option = f"--feature {names[0] if len(names) == 1 else 'NAME'}"
    remedy = f"Export with {option}." if trial.stored else f"Add {option}."
    return [Gap((f"feature {listed(names, len(names))}",), "", remedy)] if names else []
