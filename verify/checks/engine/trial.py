"""One subject's way up the ladder, for one scope: its responses, and what the rungs found."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from verify.adapters.settings import Settings
from verify.checks import tolerances
from verify.checks.engine.cases import Case, Deferred, Plan, operation_of
from verify.checks.engine.outcomes import Common, NoResponse, Outcome, Test, Unavailable
from verify.checks.engine.scope import Condition, Scope
from verify.fem.supports import SingularSystemError
from verify.protocol.failures import NotFinite, SubjectFailure, Unsupported
from verify.results import RateRow

Ask = Callable[[Case], Mapping[str, Any]]
Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Rung:
    """One check of the ladder: what it needs, its requests, and how it judges the responses."""

    name: str
    operations: tuple[str, ...]
    """Any one of them will do."""
    cases: Callable[[Scope], Iterable[Case | Deferred]]
    judge: Callable[["Trial"], Iterable[Outcome]]
    features: tuple[str, ...] = ()
    """It runs only when all of them are named."""
    rests_on: tuple["Rung", ...] = ()
    """It is not tried if one of these has found a wrong answer, which would spoil it too."""
    essential: bool = False
    """If it has any outcome, no later rung is tried."""

    def applies(self, scope: Scope) -> bool:
        return set(self.features) <= set(scope.features)


def planned(scope: Scope, rungs: Iterable[Rung], *, deferring: bool = False) -> Plan:
    """Unless `deferring`, every case is built, as for a subject that takes everything."""
    plan = Plan(scope, {})
    for each in (each for rung in rungs if rung.applies(scope) for each in rung.cases(scope)):
        if isinstance(each, Deferred) and deferring:
            plan.deferred[each.name] = each
        elif case := each.build(scope) if isinstance(each, Deferred) else each:
            plan.cases[case.name] = case
    return plan


@dataclass(eq=False)
class Trial:
    plan: Plan
    settings: Settings
    ask: Ask
    stored: bool = False
    """Stored responses cost nothing, so even cases that only stand in for others are judged."""
    outcomes: dict[Rung, list[Outcome]] = field(default_factory=dict)
    rates: list[RateRow] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    shared: dict[object, Any] = field(default_factory=dict)
    responses: dict[str, Mapping[str, Any] | NoResponse] = field(default_factory=dict)

    @property
    def scope(self) -> Scope:
        return self.plan.scope

    @property
    def precision(self) -> float:
        return tolerances.precision(self.settings.precision, self.scope.element.degree)

    @property
    def tolerance(self) -> float:
        return tolerances.ROUNDINGS * self.precision

    def case(self, name: str) -> Case | None:
        """None if the plan has no such case, as a folder from an earlier release may not."""
        deferred = self.plan.deferred.pop(name, None)
        if deferred and (built := deferred.build(self.scope_for(name))):
            self.plan.cases[name] = built
        return self.plan.cases.get(name)

    def scope_for(self, case: str) -> Scope:
        """With what the subject has shown that it does not take in this case's operation."""
        seen: dict[bool, set[Condition]] = {False: set(), True: set()}
        for name, each in self.plan.cases.items():
            if name in self.responses and each.request.operation == operation_of(case):
                seen[isinstance(self.responses[name], NoResponse)] |= each.conditions
        declined = frozenset(seen[True] - seen[False])
        return replace(self.scope, declined=declined, precision=self.precision)

    def response(self, case: Case) -> Mapping[str, Any]:
        """Each case is asked once. Raises NoResponse."""
        if case.name not in self.responses:
            try:
                self.responses[case.name] = moderate(self.ask(case))
            except (Unsupported, SubjectFailure, Unavailable) as reason:
                self.responses[case.name] = NoResponse(case, reason)
            except SingularSystemError as error:
                # From a built-in subject. Every case is well posed, so the element is to blame.
                self.responses[case.name] = NoResponse(case, SubjectFailure(str(error)))
        found = self.responses[case.name]
        if isinstance(found, NoResponse):
            raise found
        return found

    def answered(self, name: str) -> Case | None:
        """The case, if it has been asked and answered. Sends no request."""
        found = self.responses.get(name)
        return None if found is None or isinstance(found, NoResponse) else self.plan.cases[name]

    def run(self, rungs: Sequence[Rung]) -> "Trial":
        # A wrong subject may answer with any finite numbers.
        with np.errstate(all="ignore"):
            for rung in [*rungs, *[_UNREAD] * self.stored]:
                self.outcomes[rung] = found = list[Outcome]()
                if rung.applies(self.scope):
                    # One at a time, so that a test can look at those before it.
                    for outcome in self._judged(rung):
                        found.append(outcome)
                if found and rung.essential:
                    break
        return self

    def _judged(self, rung: Rung) -> Iterator[Outcome]:
        if broken := next(filter(self.failures, rung.rests_on), None):
            message = f"Not tried until this passes: {broken.name}."
            if any(rung.cases(self.scope)):
                yield Outcome(Common.UNTRIED, "skipped", message=message, name=rung.name)
            return
        try:
            yield from rung.judge(self)
        except NoResponse as missing:
            yield missing.outcome(rung.name)

    @property
    def all_outcomes(self) -> list[Outcome]:
        return [outcome for found in self.outcomes.values() for outcome in found]

    def failures(self, what: Rung | Test) -> list[Outcome]:
        """Wrong answers, not crashes."""
        found = self.outcomes.get(what, []) if isinstance(what, Rung) else self.all_outcomes
        wrong = [each for each in found if each.failed and not each.crashed]
        return [each for each in wrong if isinstance(what, Rung) or each.test is what]

    def cleared(self, rung: Rung) -> bool:
        """Whether the rung was tested and passed, which rules out its causes."""
        verdicts = {outcome.verdict for outcome in self.outcomes.get(rung, ())}
        return "pass" in verdicts and "fail" not in verdicts


def once_per_trial(work: Callable[[Trial], Found]) -> Callable[[Trial], Found]:
    """For what several rungs need: the first to ask has it worked out."""

    @wraps(work)
    def remembered(trial: Trial) -> Any:
        if work not in trial.shared:
            trial.shared[work] = work(trial)
        return trial.shared[work]

    return remembered


def moderate(response: Mapping[str, Any]) -> Mapping[str, Any]:
    """The response, unless it has absurdly large numbers."""
    for key, numbers in response.items():
        largest = 0 if isinstance(numbers, str) else np.abs(numbers).max()
        if largest > tolerances.LARGEST_NUMBER:
            raise NotFinite(f"{key!r} holds {largest:.3g}, as memory that was never set does")
    return response


def _unread(trial: Trial) -> Iterable[Outcome]:
    for name, case in trial.plan.cases.items():
        try:
            if name not in trial.responses:
                trial.response(case)
        except NoResponse as missing:
            if not missing.declined:
                yield missing.outcome(name)


_UNREAD = Rung("responses", (), lambda _: (), _unread)
"""No stored response may be missing or broken, though no rung needed it."""
