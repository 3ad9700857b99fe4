"""Judge a frame's matrices or its solution by the subject's own member, as it was measured.

A solution is judged by the forces that it leaves out of balance, relative to the terms that make
them up. Unlike its error, that does not grow with the condition number.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from verify.arrays import Floats
from verify.checks import extremes
from verify.checks import tolerances as shared
from verify.checks.engine.cases import Body, Case
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.trial import Trial, once_per_trial
from verify.checks.mechanics.supports import with_penalty_note
from verify.checks.members import tolerances
from verify.checks.members.mechanics.formulations import (
    TIMOSHENKO,
    Model,
    Unmeasured,
)
from verify.checks.members.mechanics.frame import Frame, LoadRule
from verify.checks.members.mechanics.theory import Interpolation
from verify.checks.members.probes import (
    answered,
    case_name,
    kinematics,
    known_models,
    offered,
    recognised,
    solver_noise,
)
from verify.checks.structures.cases import alone

SETTLEMENT = "settlement"


class BalanceTest(Test):
    SUPPORTS = "prescribed values"
    MATRICES = "matrices"
    SOLUTION = "solution"


@dataclass(frozen=True, eq=False)
class Answer:
    """One body's matrices [e, n·c, n·c] or solution [N, c], and how far it is off."""

    body: Body
    frame: Frame
    values: Floats
    miss: float
    allowed: float
    rule: LoadRule
    """That by which its member loads fit best."""

    @property
    def wrong(self) -> bool:
        return not self.miss <= self.allowed


@once_per_trial
def subject_model(trial: Trial) -> Model | None:
    """By its matrices, or else its cantilevers. Without loads only a known one can be told."""
    for operation in offered(trial):
        return recognised(answered(trial, operation))
    if not (case := trial.case(SETTLEMENT)):
        return None
    models = known_models(trial.scope)
    try:
        fitting = [each for each in models if not answers(trial, case, each)[0].wrong]
    except NoResponse:
        return None
    return next(iter(fitting), None)


def load_rules(frame: Frame) -> list[LoadRule]:
    """Those that it may have, with one interpolation for every kind of load first."""
    ways = frame.model.interpolations
    if "member_loads" not in frame.request:
        return [(ways[0], ways[0], ways[0])]
    return sorted(itertools.product(ways, ways, ways), key=lambda rule: len(set(rule)))


def _ways_to_load(frame: Frame) -> Iterator[tuple[Frame, LoadRule]]:
    released = "releases" in frame.request and frame.model.known is TIMOSHENKO
    for rule in load_rules(frame):
        yield frame, rule
        if released and set(rule) == {Interpolation.BERNOULLI}:
            yield replace(frame, change=lambda member: replace(member, tabulated=True)), rule


def imbalance(frame: Frame, body: Body, values: Floats, rule: LoadRule) -> float:
    forces, largest = frame.reactions(values, rule)
    return float(np.abs(forces / frame.arms * ~body.problem.fixed).max() / (largest + 1e-300))


def matrix_miss(frame: Frame, found: Floats, expected: Floats) -> float:
    """Relative to the largest entry, with rotations taken over a member's length."""
    arms = np.tile(frame.arms, frame.model.nodes)
    sizes = np.outer(arms, arms)
    return float(np.abs((found - expected) / sizes).max() / np.abs(expected / sizes).max())


def allowed_miss(trial: Trial, case: Case, model: Model, extreme: bool = False) -> float:
    # Turning and condensing add up several rounded terms.
    allowed = 2 * trial.tolerance
    if case.request.operation != "stiffness":
        allowed = max(allowed, solver_noise(trial))
    if model.measured:
        first = answered(trial, offered(trial)[0])[0]
        inverted = first.solved or "releases" in case.request
        allowed += first.tolerance * (tolerances.CONDITIONING if inverted else 1)
    if "releases" in case.request:
        allowed = max(allowed, tolerances.SOFT_HINGE)
    return max(allowed, shared.EXTREME * extreme)


def answers(trial: Trial, case: Case, model: Model, extreme: bool = False) -> list[Answer]:
    """Raises NoResponse or Unmeasured."""
    response, found = trial.response(case), []
    usual = allowed_miss(trial, case, model, extreme)
    for body in case.bodies:
        cancelled = _cancellation(trial) if body.problem.dirichlet.values.any() else 0.0
        # In other units a penalty cancels another number of digits, which nothing foretells.
        allowed = max(usual, 1.0 if extreme and cancelled else cancelled)
        frame = Frame(alone(case, body), model)
        if case.request.operation == "stiffness":
            given = response["matrices"][body.cells.rows]
            miss = matrix_miss(frame, given, frame.matrices)
            found.append(Answer(body, frame, given, miss, allowed, load_rules(frame)[0]))
            continue
        values, tried = response["solution"][body.nodes.rows], []
        for way, rule in _ways_to_load(frame):
            tried.append(
                Answer(body, way, values, imbalance(way, body, values, rule), allowed, rule)
            )
            # Once a body has failed, no blend of rules can save the case.
            enough = any(each.wrong for each in found) and len(set(rule)) > 1
            if enough or not tried[-1].wrong:
                break
        found.append(min(tried, key=lambda each: each.miss))
    return found


def supports_met(trial: Trial, case: Case, name: str = "") -> Outcome:
    """Whether the solution takes the prescribed values. Raises NoResponse."""
    values, misses = trial.response(case)["solution"], []
    for body in case.bodies:
        own, given = values[body.nodes.rows], body.problem.prescribed
        arms = np.where(kinematics(trial.scope).angular, np.ptp(body.mesh.nodes, axis=0).max(), 1)
        size = max(np.abs(own * arms).max(), np.abs(given * arms).max(), 1e-300)
        misses.append(np.abs(own - given) * arms * body.problem.fixed / size)
    worst = int(np.argmax([each.max() for each in misses]))
    body, miss = case.bodies[worst], float(misses[worst].max())
    node, component = np.unravel_index(misses[worst].argmax(), misses[worst].shape)
    complaint = (
        f"{trial.scope.kinematics.unknowns[component]} of a node is prescribed as "
        f"{body.problem.prescribed[node, component]:z.6g}, and comes back as "
        f"{values[body.nodes.rows][node, component]:.6g} ({body.label})."
    )
    limit = max(shared.PENALTY, 2 * trial.precision)
    outcome = within(BalanceTest.SUPPORTS, miss, limit, complaint, body, name)
    return with_penalty_note(outcome, trial.precision)


@once_per_trial
def _cancellation(trial: Trial) -> float:
    """What pivoting on a penalty may lose, if every cantilever's support yields to its load."""
    if not answered(trial, "solve"):
        return 0.0
    case = trial.plan.cases[case_name("solve")]
    values, shares = trial.response(case)["solution"], []
    for body in case.bodies:
        own, forces = values[body.nodes.rows], case.request.point_forces[body.nodes.rows]
        shares.append(own[0] @ forces.sum(axis=0) / (np.abs(own * forces).sum() + 1e-300))
    if not 0 < min(shares) <= max(shares) <= shared.PENALTY:
        return 0.0
    return min(shared.cancellation(min(shares)), shared.MOST_CANCELLATION)


def figure_of(value: float, error: float) -> str:
    """With enough digits to show the error, and as 0 if it is round-off beside that."""
    size = abs(value / error) if error else 1.0
    return f"{value:.{max(5, int(np.log10(size)) + 2)}g}" if size > 1e-6 else "0"


def summed_up(test: Test, found: Sequence[Answer], name: str) -> Outcome:
    """For the first body that is wrong, or else the worst. Its detail has them all."""
    shown = next((each for each in found if each.wrong), max(found, key=lambda each: each.miss))
    what = "matrix is off" if test is BalanceTest.MATRICES else "solution is out of balance"
    count = f" ({sum(each.wrong for each in found)} of {len(found)} bodies fail)" * (len(found) > 1)
    complaint = f"For {shown.body.label}, its {what} by {shown.miss:.2g} of its terms{count}."
    return replace(
        within(test, shown.miss, shown.allowed, complaint, shown.body, name), detail=found
    )


def answers_of(outcome: Outcome) -> list[Answer]:
    """Of every body in its case. An outcome of prescribed values has none."""
    return outcome.detail if isinstance(outcome.detail, list) else []


def judged(trial: Trial, name: str, title: str, *, extreme: bool = False) -> Iterator[Outcome]:
    """The outcome of the case of this name, if there is one. At an extreme a refusal is a note."""
    if not (case := trial.case(name)):
        return
    solving = case.request.operation == "solve"
    test = BalanceTest.SOLUTION if solving else BalanceTest.MATRICES
    title = extremes.title(case.request.operation, title)
    try:
        trial.response(case)
        if solving and (met := supports_met(trial, case, title)).failed:
            yield met
        elif model := subject_model(trial):
            yield summed_up(test, answers(trial, case, model, extreme), title)
        else:
            raise Unmeasured("Its stiffness could not be measured, and is not known by name.")
    except NoResponse as missing:
        yield extremes.unanswered(test, title, missing) if extreme else missing.outcome(title)
    except Unmeasured as reason:
        yield Outcome(
            test, "skipped", message=f"Not checked, {title}: {reason}", name=title, note=True
        )


def judged_both_ways(
    trial: Trial, stem: str, title: str, *, extreme: bool = False
) -> Iterator[Outcome]:
    """By `stiffness` and by `solve`, as far as it has answered them before."""
    unloaded = trial.scope.loads == "none" and isinstance(trial.responses.get(SETTLEMENT), dict)
    for operation in offered(trial) + ["solve"] * unloaded:
        yield from judged(trial, extremes.case_name(operation, stem), title, extreme=extreme)
