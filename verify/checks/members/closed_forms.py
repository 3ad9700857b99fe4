"""A bent cantilever and a tripod against virtual work, the rate of convergence, and locking."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.analysis.orders import pairwise_rates
from verify.analysis.verdict import Judgement, judge
from verify.arrays import Floats
from verify.checks import extremes
from verify.checks import tolerances as shared
from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.members import tolerances
from verify.checks.members.balance import (
    Answer,
    allowed_miss,
    imbalance,
    load_rules,
    subject_model,
    summed_up,
)
from verify.checks.members.element import deforms_in_shear
from verify.checks.members.frames import PLAIN
from verify.checks.members.mechanics import bodies, theory
from verify.checks.members.mechanics.formulations import TIMOSHENKO, Model
from verify.checks.members.mechanics.frame import Frame, kinematics_of, local_axes
from verify.checks.members.probes import (
    OPERATIONS,
    Probe,
    case_name,
    kinematics,
    offered,
    probes,
    probing,
)
from verify.checks.structures.cases import alone
from verify.checks.structures.solutions import solution, with_matrices
from verify.checks.structures.solving import solved_with
from verify.protocol.message import Message
from verify.results import RateRow

_NAME = "closed-form"
_LEGS = (1.6, 1.2)
_COUNTS = (2, 4, 8, 16)
_SLENDER = 150.0
LEAST_RATE = 2
"""Of a nodal displacement, for any consistent beam."""


class ClosedFormTest(Test):
    TIP = "deflection against virtual work"
    RATE = "tip rate"
    SLENDER = "a slender member"


def _bent_cantilever(scope: Scope, count: int) -> Message:
    """Two legs at an angle, so that the tip's load also stretches and twists. The tip is node 0."""
    first, second = bodies.skew(scope)[:2]
    legs = [_LEGS[0] * first, _LEGS[1] * (0.6 * first + 0.8 * second)]
    joints = np.cumsum([[0, 0, 0], *np.repeat(legs, count, axis=0) / count], axis=0)
    ends = [[k, k + 1] for k in range(2 * count)]
    frame = bodies.structure(scope, joints, ends, np.repeat([25, 140], count))
    forces = np.zeros(bodies.shape_of(frame))
    forces[0] = bodies.arbitrary(forces.shape[1:], 3)
    return bodies.held(frame, bodies.clamped(frame, 2 * count), point_forces=forces)


def _tripod(scope: Scope) -> Message:
    legs = bodies.arbitrary([3, 3], 4) + 3 * np.eye(3)
    truss = bodies.structure(scope, np.vstack([np.zeros(3), legs]), [[0, 1], [2, 0], [0, 3]])
    forces = np.outer([1, 0, 0, 0], bodies.arbitrary([3], 3))
    return bodies.held(truss, bodies.clamped(truss, 1, 2, 3), point_forces=forces)


def _cases(scope: Scope) -> Iterator[Case | Deferred]:
    if kinematics(scope).angular.any():
        frames = {f"{n} members to a leg": _bent_cantilever(scope, n) for n in _COUNTS}
    else:
        frames = {"a tripod": _tripod(scope)}
    if scope.takes(Condition.POINT_FORCES):
        yield from with_matrices(bodies.case(_NAME, frames))


def by_virtual_work(request: Message, shear: bool) -> Floats:
    """The motion [c] of node 0, which alone is loaded, in a statically determinate structure."""
    kept, rigidity = kinematics_of(request), theory.rigidities(request.material)
    lengths, axes = local_axes(request)
    if not kept.angular.any():
        tensions = np.linalg.inv(axes[:, 0].T)
        return np.asarray(tensions.T * lengths / rigidity[0] @ tensions @ request.point_forces[0])
    flexibility, nodes = np.zeros((6, 6)), np.pad(request.nodes, ((0, 0), (0, 3 - kept.dimension)))
    for length, own, start in zip(lengths, axes, request.cells[:, 0], strict=True):
        # The load, carried to the member's end that is nearer to it.
        lever = np.eye(6)
        lever[3:, :3] = np.cross(nodes[0] - nodes[start], np.eye(3)).T
        local = np.kron(np.eye(2), own * [[-1], [1], [-1]]) @ lever
        flexibility += (
            local.T @ theory.cantilever(theory.compliances(rigidity, shear), length) @ local
        )
    return np.asarray(flexibility[np.ix_(kept.places, kept.places)] @ request.point_forces[0])


def _error(request: Message, found: Floats, exact: Floats) -> float:
    arms = np.where(kinematics_of(request).angular, sum(_LEGS), 1)
    return float(np.abs((found - exact) * arms).max() / np.abs(exact * arms).max())


def _judge(trial: Trial) -> Iterator[Outcome]:
    if not (case := trial.case(_NAME)):
        return
    values = solution(trial, case)
    if not (model := subject_model(trial)) or not offered(trial):
        return
    requests, shear = [alone(case, body) for body in case.bodies], deforms_in_shear(trial)
    exact = by_virtual_work(requests[0], shear)
    errors = np.array([_error(requests[0], values[b.nodes.start], exact) for b in case.bodies])
    if model.measured:
        # A beam's condition number grows as the fourth power of its members.
        floors = allowed_miss(trial, case, model) * np.power(_COUNTS, 4.0)
        yield _of_unknown(trial, case, errors, floors)
        return
    found, allowed = [], allowed_miss(trial, case, model)
    for body, request in zip(case.bodies, requests, strict=True):
        frame, own = Frame(request, model), values[body.nodes.rows]
        [rule] = load_rules(frame)
        found.append(Answer(body, frame, own, imbalance(frame, body, own, rule), allowed, rule))
    outcome = summed_up(ClosedFormTest.TIP, found, "")
    if outcome.failed:
        yield outcome
        return
    if model.exact:
        complaint = f"For {case.bodies[0].label}, the loaded node is off by {errors[0]:.2g}."
        limit = allowed * tolerances.CONDITIONING**2  # two members in a row, and two legs
        yield within(ClosedFormTest.TIP, errors[0], limit, complaint, case.bodies[0])
        return
    ideal = [solved_with(each.frame.request, each.frame.matrices)[0] for each in found]
    noise = [
        _error(requests[0], each.values[0], tip) for each, tip in zip(found, ideal, strict=True)
    ]
    yield outcome
    yield from _rate(trial, case, errors, 10 * np.array(noise) + shared.LEAST_SOLVER_NOISE, model)


def _record(trial: Trial, case: Case, errors: Floats) -> Floats:
    """The rates, which also go into rates.csv."""
    sizes = _LEGS[0] / np.array(_COUNTS)
    rates, scope = pairwise_rates(sizes, errors), trial.scope
    for size, body, error, rate in zip(sizes, case.bodies, errors, [None, *rates], strict=True):
        names, unknowns = (scope.physics.name, scope.element.name, "tip"), body.problem.fixed.size
        trial.rates.append(RateRow(*names, float(size), unknowns, float(error), rate))
    return rates


def _rate(
    trial: Trial, case: Case, errors: Floats, floors: Floats, model: Model
) -> Iterator[Outcome]:
    """Of a formulation that is known by name, and whose solutions have passed as its own."""
    resolved = errors > floors
    if not (resolved[:-1] & resolved[1:]).any():
        message = f"The loaded node is off the closed form by {errors[0]:.1g}, which is round-off."
        yield Outcome(ClosedFormTest.RATE, "pass", message=message)
        return
    rate = float(_record(trial, case, errors)[resolved[:-1] & resolved[1:]][-1])
    yield Outcome(ClosedFormTest.RATE, "pass", rate, LEAST_RATE * (model.nodes - 1), fitted=rate)


def tip_rate(sizes: Floats, errors: Floats, floors: Floats) -> Judgement:
    """The usual rule. But a beam that locks is still speeding up, and one of high order soon
    sinks into round-off, so an undecided error passes if it does either."""
    ruling = judge(sizes, errors, LEAST_RATE, floors)
    falling = errors[-1] <= floors[-1] or errors[-1] < errors[-2] * (sizes[-1] / sizes[-2]) ** 1.5
    if ruling.verdict == "inconclusive" and falling:
        return replace(ruling, verdict="pass", message=f"The error falls to {errors[-1]:.1g}.")
    return ruling


def _of_unknown(trial: Trial, case: Case, errors: Floats, floors: Floats) -> Outcome:
    ruling = tip_rate(_LEGS[0] / np.array(_COUNTS), errors, floors)
    if not ruling.exact:
        _record(trial, case, errors)
    figures = ruling.rate, LEAST_RATE, ruling.message, case
    return Outcome(ClosedFormTest.RATE, ruling.verdict, *figures, fitted=ruling.rate)


def _slender_cases(scope: Scope) -> Iterator[Deferred]:
    for operation in OPERATIONS if kinematics(scope).angular.any() else ():
        build = partial(probing, operation, "slender", [_SLENDER], {})
        yield Deferred(case_name(operation, "slender"), build)


def _slender(probe: Probe, model: Model, name: str) -> Outcome:
    named = not model.measured
    miss = probe.miss(model) if named else 0.0
    allowed = max(shared.EXTREME, probe.tolerance)
    if miss > allowed and probe.miss_at_the_tip(TIMOSHENKO) <= tolerances.SWITCHED:
        named, miss = False, 0.0
    complaint = f"A member {probe.length:g} long is off by {miss:.2g} from what shorter ones were."
    outcome = within(ClosedFormTest.SLENDER, miss, allowed, complaint, probe.where, name)
    if outcome.failed:
        return replace(outcome, detail=probe)
    own = replace(probe, measured=probe.expected(model)) if named else probe
    share = own.flexibility[1, 1] * 3 * probe.rigidity[5] / probe.length**3
    slenderness = probe.length / np.sqrt(probe.rigidity[5] / probe.rigidity[0])
    message = (
        f"It {'locks' if share < tolerances.LOCKED else 'does not lock'}: one member of "
        f"{slenderness:.0f} radii of gyration gives {100 * share:.3g} % of a "
        "cantilever's deflection."
    )
    return replace(outcome, message=message, note=True)


def _judge_locking(trial: Trial) -> Iterator[Outcome]:
    if not (model := subject_model(trial)):
        return
    for operation in offered(trial):
        name = extremes.title(operation, ClosedFormTest.SLENDER.value)
        try:
            for probe in probes(trial, operation, "slender"):
                yield _slender(probe, model, name)
        except NoResponse as missing:
            yield extremes.unanswered(ClosedFormTest.SLENDER, name, missing)


CLOSED_FORMS = Rung("closed forms", OPERATIONS, _cases, _judge, rests_on=PLAIN)
LOCKING = Rung("locking", OPERATIONS, _slender_cases, _judge_locking, rests_on=PLAIN)
