"""The feature `transient`: the order in time against its claim, and what the steps tend to."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.arrays import Floats
from verify.checks.dynamics import tolerances
from verify.checks.dynamics.bodies import System
from verify.checks.dynamics.in_time import moving_block
from verify.checks.dynamics.in_time.oscillators import (
    PUSHED,
    RELEASED,
    SLOW,
    SLOWER,
    STEPS,
    STRUCK,
    Oscillator,
    rate_of,
    series_case,
)
from verify.checks.dynamics.in_time.stepping import (
    Stepping,
    at_free,
    claim,
    keeps_order,
    order_between,
    readings,
    start_of,
    stepping_noise,
)
from verify.checks.engine.asking import judged
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.matrices import MATRICES
from verify.checks.mechanics import soundness
from verify.checks.own_stiffness import own_stiffness, with_stiffness
from verify.checks.patch import PATCH, solves
from verify.results import passing

_LOADED, _UNLOADED, _UNEVEN = "transient-steps", "transient-unloaded", "transient-uneven"
_STATIC = "oscillator"


class TimeTest(Test):
    ORDER = "order in time"
    DURATION = "motion over the whole time"
    RELEASED = "motion from an initial value"
    STRUCK = "motion from an initial velocity"
    SLOWER = "motion of a larger body"
    PUSHED = "motion under a load that varies"
    SCHEME = "time scheme"
    UNEVEN = "order on uneven steps"
    GIVEN_STEPS = "the steps that were given"


def _series(stem: str, level: int, scope: Scope) -> Case | None:
    loaded = stem != _UNLOADED and scope.takes(Condition.POINT_FORCES)
    if stem == _LOADED and not loaded:
        return None
    return series_case(f"{stem}-{level}", STEPS[level - 1], loaded, stem == _UNEVEN, scope)


def _static(scope: Scope) -> Case | None:
    problem = replace(Oscillator.of(scope).started(force=0.8), transient=None)
    body = Body("one free unknown", "rectangular", Role.ARBITRARY, problem)
    return Case.of(_STATIC, [body]) if scope.takes(Condition.POINT_FORCES) else None


def _cases(scope: Scope) -> list[Deferred]:
    levels = [(stem, level) for stem in (_LOADED, _UNLOADED) for level in (1, 2, 3, 4)]
    levels += [(_UNEVEN, 3), (_UNEVEN, 4)]
    return [
        *(Deferred(f"{stem}-{level}", partial(_series, stem, level)) for stem, level in levels),
        *with_stiffness(_STATIC, _static),
        *moving_block.cases(),
    ]


@once_per_trial
def stepped(trial: Trial) -> tuple[Stepping | None, list[Outcome]]:
    """With loads or, if it declines those, without. Then what stands for missing responses."""
    missed = []
    for stem, title in ((_LOADED, TimeTest.PUSHED.value), (_UNLOADED, TimeTest.ORDER.value)):
        cases, found = [], []
        try:
            for case in filter(None, (trial.case(f"{stem}-{level}") for level in (1, 2, 3, 4))):
                found.append(readings(trial, case))
                cases.append(case)
        except NoResponse as missing:
            missed.append(missing.outcome(title))
            if not missing.declined:
                break
        if len(cases) == len(STEPS):
            by_body = {label: np.array([each[label] for each in found]) for label in found[0]}
            order = min(claim(trial, case) for case in cases)
            noise = stepping_noise(trial, cases[-1])
            return Stepping(cases, by_body, order, noise, trial.tolerance), missed
    return None, missed[-1:]


@once_per_trial
def oscillator_stiffness(trial: Trial) -> float | None:
    """The subject's k, from its formulation, its matrices or its `solve`."""
    if not (case := trial.case(_STATIC)):
        return None
    if (matrices := own_stiffness(trial, case)) is not None:
        return float(System(case.problem, matrices).stiffness[0, 0])
    try:
        moved = at_free(case.problem, trial.response(case)["solution"]) if solves(trial) else 0
    except NoResponse as missing:
        if not missing.declined:
            raise
        return None
    return at_free(case.problem, case.problem.point_forces) / moved if moved else None


def _judge(trial: Trial) -> Iterator[Outcome]:
    stepping, missed = stepped(trial)
    yield from missed
    if not stepping:
        return
    found = [_order(stepping), _duration(stepping), *_limits(trial, stepping)]
    if any(each.failed for each in found):
        numbers = np.concatenate([each.ravel() for each in stepping.found.values()])
        yield from soundness.digits(numbers, trial.settings.digits)
    yield from found
    if not any(each.failed for each in found):
        named = stepping.scheme[1] if stepping.scheme else "none that we can name"
        yield Outcome(TimeTest.SCHEME, "pass", message=f"Its scheme is {named}.", note=True)
        uneven = partial(_uneven, stepping)
        yield from judged(trial, f"{_UNEVEN}-4", TimeTest.UNEVEN.value, uneven)
    if not any(each.crashed for each in trial.outcomes[TRANSIENT]):
        yield from moving_block.outcomes(trial, PUSHED in stepping.found)


def _of_order(test: Test, passed: bool, order: float | None, claimed: float, case: Case) -> Outcome:
    if order is None:
        message = "Its error in time is below the noise, so no order shows."
        return Outcome(test, passing(passed), None, claimed, message, case)
    message = "" if passed else f"The {test.value} is {order:z.2f}, and it claims {claimed:g}."
    expected = int(claimed) if claimed.is_integer() else claimed
    return Outcome(test, passing(passed), order, expected, message, case, fitted=order)


def _order(stepping: Stepping) -> Outcome:
    return _of_order(TimeTest.ORDER, *stepping.measured(), stepping.order, stepping.cases[0])


def lost_steps(stepping: Stepping) -> float:
    """By how many of the coarsest steps the slow body falls short of where it should be."""
    [initial], [limit] = (
        start_of(p := stepping.problem(SLOWER)).initial[~p.fixed],
        stepping.limit(SLOWER),
    )
    return float((limit - stepping.found[SLOWER][0, 0]) / (limit - initial) * STEPS[0])


def _duration(stepping: Stepping) -> Outcome:
    """A step too few or too many is an error of first order, which a claim of 1 would excuse."""
    problem, lost = stepping.problem(SLOWER), lost_steps(stepping)
    moved = abs(stepping.limit(SLOWER)[0] - at_free(problem, start_of(problem).initial))
    allowed = tolerances.LOST_STEP + STEPS[0] * stepping.noise / moved
    lost = lost if moved > stepping.noise else 0
    complaint = (
        f"A slow motion ends {abs(lost):.2g} of a step too {'early' if lost > 0 else 'late'}."
    )
    return within(TimeTest.DURATION, abs(lost), allowed, complaint, stepping.cases[0])


def possible_rates(trial: Trial, stepping: Stepping) -> tuple[float, float]:
    """The least and the most that sound masses give the oscillator, with their leeway."""
    system = System(stepping.problem(RELEASED))
    masses = [system.mass(each.matrices)[0, 0] for each in system.masses.sound]
    softer = 1 if oscillator_stiffness(trial) else tolerances.UNKNOWN_STIFFNESS
    stiffness = oscillator_stiffness(trial) or system.stiffness[0, 0]
    leeway = tolerances.LUMPING_LEEWAY
    ends = np.array([stiffness / softer / leeway / max(masses), stiffness * leeway / min(masses)])
    least, most = rate_of(system.problem, ends)
    return least, most


def _limits(trial: Trial, stepping: Stepping) -> Iterator[Outcome]:
    """One rate, which a sound mass could give, must account for the limits of all bodies."""
    least, most = possible_rates(trial, stepping)
    rate, case = stepping.rate, stepping.cases[-1]
    passed = bool(least <= rate <= most)
    message = "" if passed else "From an initial value, it moves as no sound mass would."
    figures = float(np.nan_to_num(rate)), f"{least:.3g} to {most:.3g}", message
    yield Outcome(TimeTest.RELEASED, passing(passed), *figures, case)
    if not passed:
        return

    def compared(test: Test, label: str, unit: float) -> Outcome:
        found, exact = stepping.limit(label)[0], unit * stepping.cause_of(label)
        complaint = f"The {test.value} tends to {found:.5g}, not {exact:.5g}."
        return within(
            test, abs(found - exact), tolerances.LIMIT_LEEWAY * stepping.doubt, complaint, case
        )

    if STRUCK in stepping.found:
        yield compared(TimeTest.STRUCK, STRUCK, stepping.exact(STRUCK))
    slower = rate_of(stepping.problem(SLOWER), SLOW**-2.0) * rate
    yield compared(TimeTest.SLOWER, SLOWER, stepping.exact(SLOWER, rate=float(slower)))
    if PUSHED in stepping.found and (stiffness := oscillator_stiffness(trial)):
        yield compared(TimeTest.PUSHED, PUSHED, stepping.exact(PUSHED, stiffness))


def _as_if_even(stepping: Stepping, uneven: dict[str, Floats]) -> bool:
    """Such a code keeps its order, but takes other steps than it was given."""
    gap = max(np.abs(each - stepping.found[label][2]).max() for label, each in uneven.items())
    error = stepping.changes()[2]
    return bool(error > stepping.noise and gap + stepping.rounding < tolerances.SAME_ERROR * error)


def _uneven(stepping: Stepping, trial: Trial, fine: Case) -> Iterator[Outcome]:
    if not (coarse := trial.case(f"{_UNEVEN}-3")):
        return
    # Without its loads, the coupled body has another limit.
    alike = len(fine.bodies) == len(stepping.found)
    labels = [k for k in readings(trial, fine) if alike or k in (RELEASED, STRUCK, SLOWER)]
    first, second = (
        max(np.abs(readings(trial, case)[k] - stepping.limit(k)).max() for k in labels)
        for case in (coarse, fine)
    )
    if alike and _as_if_even(stepping, readings(trial, coarse)):
        message = "Uneven steps give the very numbers of as many even ones."
        yield Outcome(TimeTest.GIVEN_STEPS, "fail", message=message, where=coarse)
    claimed = claim(trial, fine)
    passed = keeps_order(first, second, claimed, stepping.doubt)
    order = order_between(first, second) if second > stepping.doubt else None
    yield _of_order(TimeTest.UNEVEN, passed, order, claimed, coarse)


TRANSIENT = Rung("time stepping", ("transient",), _cases, _judge, ("transient",), (MATRICES, PATCH))
