"""Requests that may each be declined, without the loss of any other check."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome
from verify.checks.engine.trial import Rung, Trial

Judge = Callable[[Trial, Case], Iterable[Outcome]]


def judged(trial: Trial, name: str, title: str, judge: Judge) -> Iterator[Outcome]:
    """The outcomes of one case, or what stands for them if it gets no response."""
    if case := trial.case(name):
        try:
            trial.response(case)
            yield from judge(trial, case)
        except NoResponse as missing:
            yield missing.outcome(title)


def together(
    base: Rung, feature: str, cases: Sequence[Deferred], judge: Judge, *rests_on: Rung
) -> Rung:
    """The rung that tries another feature with a rung's own, in the first of these cases."""
    name = f"{base.name} with {feature}"

    def outcomes(trial: Trial) -> Iterator[Outcome]:
        if trial.cleared(base):
            yield from judged(trial, cases[0].name, name, judge)

    features = (*base.features, feature)
    return Rung(name, base.operations, lambda _: cases, outcomes, features, (base, *rests_on))
