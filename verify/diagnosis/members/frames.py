"""Why members that are right along x go wrong when they are turned, joined or rescaled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from verify.arrays import Floats
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.members.balance import Answer, BalanceTest, answers_of
from verify.checks.members.mechanics.frame import Member
from verify.diagnosis.explanation import SLIGHT, Explanation
from verify.diagnosis.members.fitting import (
    Mistake,
    first_that_explains,
    miss_with,
    titles,
    which_fail,
)
from verify.errors import listed
from verify.results import Cause


def _with_axes(factor: Floats) -> Mistake:
    return lambda member: replace(member, axes=factor @ member.axes)


def _rolled(angle: float) -> Mistake:
    cosine, sine = np.cos(angle), np.sin(angle)
    return _with_axes(np.array([[1, 0, 0], [0, cosine, sine], [0, -sine, cosine]]))


def _projected(member: Member) -> Member:
    return replace(member, length=member.length * (np.hypot(*member.axes[0, :2]) or 1))


_TURNS: dict[str, Mistake] = {
    "Its matrices stay in local axes.": lambda m: replace(m, axes=np.eye(3)),
    "Its transformation is transposed: T k Tᵀ in place of Tᵀ k T.": lambda m: replace(
        m, axes=m.axes.T
    ),
    "Its local z is y × x, so that its axes are left-handed.": _with_axes(np.diag([1.0, 1, -1])),
}


def _rolled_otherwise(answer: Answer) -> bool:
    angles = np.linspace(0, np.pi, 13)
    best = angles[np.argmin([miss_with(answer, _rolled(each)) for each in angles])]
    fit = minimize_scalar(
        lambda angle: miss_with(answer, _rolled(angle)),
        bounds=(best - angles[1], best + angles[1]),
        options={"xatol": 1e-7},
    )
    return bool(fit.fun < 10 * SLIGHT * answer.miss)


def _reused(found: Sequence[Answer]) -> bool:
    """Whether wrong matrices are those of earlier cells, other than members along x."""
    matrices = [each.values for each in found]
    repeats = [
        any(np.array_equal(each.values, other) for other in matrices[:number])
        for number, each in enumerate(found)
        if each.wrong and each.values.ndim == 3
    ]
    return bool(repeats) and sum(repeats) > len(found) / 2


def of_directions(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure = failures[0]
    if not (found := answers_of(failure)):
        return Explanation(("dirichlet",), failure.message)
    wrong = [each for each in found if each.wrong]
    if words := first_that_explains(found, _TURNS):
        # A cache of the members along x gives the same numbers as no transformation.
        return Explanation(("orientation", "state") if "stay" in words else ("orientation",), words)
    if first_that_explains(found, {"projected": _projected}):
        return Explanation(("mapping", "orientation"), "A member's length leaves out z.")
    if _reused(found):
        return Explanation(("state", "orientation"), "A member gets the matrix of an earlier one.")
    if found[0].wrong and len(found[0].frame.members) > 1:
        text = "One bar along x is right, and three at right angles that share a joint are not."
        return Explanation(("assembly", "orientation"), f"{text} {failure.message}")
    if found[0].wrong:
        # It lies along x, as those did that passed.
        solved = failure.test is BalanceTest.SOLUTION
        text = f"It is wrong even along x, where it was right before. {failure.message}"
        return Explanation(("body-load", "state") if solved else ("state",), text)
    if trial.scope.physics.name == "beam" and all(
        map(_rolled_otherwise, wrong[:: len(wrong) // 2 + 1])
    ):
        text = f"Its section is rolled otherwise than `y_axes` says. {failure.message}"
        return Explanation(("orientation",), text)
    labels = listed([each.body.label.removeprefix("a member ") for each in wrong], 3)
    text = f"It is right along +x, and wrong in {len(wrong)} of {len(found)} directions: {labels}."
    return Explanation(("orientation", "mapping"), text)


def of_near_axes(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    text = "It is right along each axis and far from them, but not close to one, as when a"
    text += f" tolerance decides that a member is vertical. {failures[0].message}"
    return Explanation(("orientation", "scale"), text)


def of_frames(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure, found = failures[0], answers_of(failures[0])
    case = trial.plan.case_of(failure.where)
    if found and case and case.name == "frame":
        text = f"Single members are right, and members that share joints are not. {failure.message}"
        return Explanation(("assembly",), text)
    if found and not found[0].wrong:
        text = "A load on a joint that is held in other components is lost or misapplied."
        return Explanation(("dirichlet", "body-load"), f"{text} {failure.message}")
    text = "It is right with fixed joints, and wrong where only some components are held."
    return Explanation(("dirichlet",), f"{text} {failure.message}")


def of_values(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure, found = failures[0], answers_of(failures[0])
    if trial.scope.loads == "none" and found:
        text = f"Without loads, no check could tell the member from the system. {failure.message}"
        return Explanation(("unknown",), text)
    text = "It is right with supports at zero, and wrong once they move."
    return Explanation(("dirichlet",), f"{text} {failure.message}{which_fail(found)}")


def of_state(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    failure, case = failures[0], trial.plan.case_of(failures[0].where)
    if case and case.name == "stiffness-again-1":
        text = "Its matrices are right for cells that have nodes of their own, in rising order"
        return Explanation(
            ("assembly", "node-order"), f"{text}, and wrong otherwise. {failure.message}"
        )
    text = f"It is right at first, and wrong for {failure.title}: something is kept from an"
    return Explanation(("state",), f"{text} earlier request. {failure.message}")


def of_scale(trial: Trial, failures: Sequence[Outcome], *also: Cause) -> Explanation:
    text = f"It is right with ordinary numbers, and wrong for: {listed(titles(failures))}. "
    text += f"A threshold or a constant has a unit. {failures[0].message}"
    return Explanation(("scale", *also), text)


def of_sections(trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    text = f"It is right for the usual section and material. {failures[0].message}"
    return Explanation(("constitutive", "scale"), text)
