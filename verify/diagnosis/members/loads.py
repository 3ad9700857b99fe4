"""Why member loads or releases are wrong."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from verify.arrays import Bools
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.members.balance import Answer, answers_of, figure_of
from verify.checks.members.features import loads, releases
from verify.checks.members.features.series import FeatureCase
from verify.checks.members.mechanics.frame import Member
from verify.checks.members.mechanics.theory import Interpolation
from verify.diagnosis.explanation import STANDS_OUT, Explanation
from verify.diagnosis.members.fitting import (
    Mistake,
    explains,
    first_that_explains,
    titles,
    which_fail,
)
from verify.diagnosis.members.frames import of_scale
from verify.errors import listed
from verify.protocol.message import Message

_POLYNOMIAL = Interpolation.POLYNOMIAL


def _each_load(change: Callable[[Message], dict[str, object]]) -> Mistake:
    return lambda m: replace(m, loads=[Message(load, **change(load)) for load in m.loads])


_OF_LOADS: dict[str, Mistake] = {
    "They are ignored.": lambda member: replace(member, loads=[]),
    "They act the other way.": _each_load(lambda load: {"values": -load["values"]}),
    "They are taken to be in local axes.": _each_load(lambda _: {"axes": "local"}),
    "They are taken to be in global axes.": _each_load(lambda _: {"axes": "global"}),
    "Their values are in reverse order.": _each_load(lambda load: {"values": load["values"][::-1]}),
    "They are measured from the member's second end.": _each_load(
        lambda load: {"at": 1 - load.at[::-1], "values": load["values"][::-1]}
    ),
    "Each is replaced by its mean.": _each_load(
        lambda load: {"values": 0 * load["values"] + load["values"].mean(axis=0)}
    ),
    "Each keeps its first value.": _each_load(
        lambda load: {"values": load["values"][[0] * len(load.at)]}
    ),
    "They cover the whole member.": _each_load(
        lambda load: {"at": np.array([0.0, 1.0]) if len(load.at) == 2 else load.at}
    ),
    "A member keeps only its first load.": lambda member: replace(member, loads=member.loads[:1]),
    "A member keeps only its last load.": lambda member: replace(member, loads=member.loads[-1:]),
}


def _released(change: Callable[[Bools], Bools]) -> Mistake:
    def mistaken(member: Member) -> Member:
        released = member.released.reshape(member.model.nodes, -1).copy()
        released[:2] = change(released[:2])
        return replace(member, released=released.ravel())

    return mistaken


_OF_RELEASES: dict[str, Mistake] = {
    "They are ignored.": _released(np.zeros_like),
    "They are applied to the other end.": _released(lambda ends: ends[::-1]),
    "Those of the second end are ignored.": _released(lambda ends: ends & [[True], [False]]),
    "Those of the first end are ignored.": _released(lambda ends: ends & [[False], [True]]),
    "Local y and z are exchanged.": _released(
        lambda ends: ends[:, [0, 2, 1, 3, 5, 4]] if ends.shape[1] == 6 else ends
    ),
}


def in_other_units(trial: Trial, failure: Outcome, series: Sequence[FeatureCase]) -> bool:
    case = trial.plan.case_of(failure.where)
    return any(each.units and case and case.name.endswith(each.name) for each in series)


def _nodal_forces(answer: Answer) -> str:
    """What the free end of a cantilever got of the load, in local axes."""
    [member], frame = answer.frame.members, answer.frame
    end = int(answer.body.problem.fixed[frame.request.cells[0, 0]].all())
    shape = frame.model.nodes, len(frame.arms)
    right = member.nodal_loads(answer.rule).reshape(shape)[end]
    held = member.holding(answer.values[frame.request.cells[0]], answer.rule)[1]
    excess = held.reshape(shape)[end]
    sizes = np.abs(excess / frame.arms)
    parts = [
        f"{figure_of(right[k] + excess[k], excess[k])} in {frame.model.kinematics.unknowns[k]}, "
        f"not {figure_of(right[k], excess[k])}"
        for k in np.flatnonzero(sizes > STANDS_OUT * sizes.max())
    ]
    return (
        f"For {answer.body.label} ({member.length:g} long), the other end gets in local axes "
        f"{'; '.join(parts[:3])}."
    )


def of_loads(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure, found = failures[0], answers_of(failures[0])
    if in_other_units(trial, failure, loads.SERIES):
        return of_scale(trial, failures, "member-load")
    start = f"Wrong are: {listed(titles(failures), 3)}."
    words = first_that_explains(found, _OF_LOADS)
    levers = [replace(each, rule=(_POLYNOMIAL, _POLYNOMIAL, _POLYNOMIAL)) for each in found]
    if not words and found and explains(levers, lambda member: member):
        words = (
            "They are shared by the lever rule, with no fixed-end moments. That converges as a "
            "span is divided, but with this stiffness one member should be exact."
        )
    wrong = [each for each in found if each.wrong]
    if wrong and len(wrong[0].frame.members) == 1:
        words = words or _nodal_forces(wrong[0]) + which_fail(found)
    elif wrong:
        words = (
            f"Each kind of load is right alone, on a member of its own. {words or failure.message}"
        )
    return Explanation(("member-load",), f"{start} {words or failure.message}")


def of_releases(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure, found = failures[0], answers_of(failures[0])
    if in_other_units(trial, failure, releases.SERIES):
        return of_scale(trial, failures, "release")
    words = first_that_explains(found, _OF_RELEASES) or failure.message + which_fail(found)
    return Explanation(("release",), f"Wrong are: {listed(titles(failures), 3)}. {words}")


def _at_the_hinge(answer: Answer) -> str:
    """What the joint is out of balance by, in the released member's axes."""
    frame = answer.frame
    member = next(each for each in frame.members if each.released.any())
    count, joint = len(frame.arms), int(np.argmin(answer.body.problem.fixed.any(axis=1)))
    excess = member.turn[:count, :count] @ frame.reactions(answer.values, answer.rule)[0][joint]
    worst = int(np.abs(excess / frame.arms).argmax())
    return (
        f"For {answer.body.label}, the joint gets {excess[worst]:.4g} too much in the member's "
        f"{frame.model.kinematics.unknowns[worst]}."
    )


def of_loaded_releases(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    wrong = [each for each in answers_of(failures[0]) if each.wrong]
    text = (
        "Member loads and releases are each right alone, but the fixed-end forces are not released "
        f"with the stiffness. Wrong are: {listed(titles(failures), 3)}."
    )
    shown = _at_the_hinge(wrong[0]) if wrong else failures[0].message
    return Explanation(("release", "member-load"), f"{text} {shown}")
