"""Try a mistake on our own members, and see whether they then give the subject's answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from verify.checks.engine.outcomes import Outcome
from verify.checks.members.balance import Answer, imbalance, load_rules, matrix_miss
from verify.checks.members.mechanics.frame import Member
from verify.diagnosis.explanation import SLIGHT

Mistake = Callable[[Member], Member]


def miss_with(answer: Answer, mistake: Mistake) -> float:
    frame = replace(answer.frame, change=mistake)
    if answer.values.ndim == 3:
        return matrix_miss(frame, answer.values, frame.matrices)
    rules = {answer.rule, load_rules(frame)[0]}
    return min(imbalance(frame, answer.body, answer.values, rule) for rule in rules)


def explains(found: Sequence[Answer], mistake: Mistake) -> bool:
    """Whether it accounts for every body, the wrong ones first."""
    ordered = sorted(found, key=lambda each: not each.wrong)
    return all(miss_with(e, mistake) <= max(e.allowed, SLIGHT * e.miss) for e in ordered)


def first_that_explains(found: Sequence[Answer], mistakes: Mapping[str, Mistake]) -> str:
    """Its words, or none."""
    return next((words for words, each in mistakes.items() if found and explains(found, each)), "")


def which_fail(found: Sequence[Answer]) -> str:
    """A sentence that names a body that passes too, if there is one."""
    right = [each.body.label for each in found if not each.wrong]
    return f" It is right for {right[0]}." if right else ""


def titles(failures: Sequence[Outcome]) -> list[str]:
    """Each once, whether it failed by its matrices or by its solutions."""
    return list(dict.fromkeys(each.title.removesuffix(" (matrices)") for each in failures))
