"""Explanations of wrong time stepping, from which oscillators go wrong and by how much."""

from collections.abc import Iterator

import numpy as np

from verify.checks.dynamics.in_time.moving_block import BlockTest, MovedBlock
from verify.checks.dynamics.in_time.oscillators import (
    COUPLED,
    PUSHED,
    RELEASED,
    STEPS,
    STRUCK,
    forced,
    unforced,
)
from verify.checks.dynamics.in_time.stepping import Stepping, readings, start_of
from verify.checks.dynamics.in_time.transient import (
    TRANSIENT,
    TimeTest,
    lost_steps,
    oscillator_stiffness,
    stepped,
)
from verify.checks.engine.trial import Trial
from verify.diagnosis.explanation import Causes, Explanation, figure
from verify.diagnosis.factors import mistake_text

_LIMITS = (TimeTest.RELEASED, TimeTest.STRUCK, TimeTest.SLOWER, TimeTest.PUSHED)
_NEAR = 0.05
"""A choice: an error of first order is its leading term to about this, on the finest steps."""


def _near(found: float, expected: float) -> bool:
    return bool(abs(found - expected) <= _NEAR * abs(expected))


def _of_late_load(stepping: Stepping, stiffness: float) -> Iterator[str]:
    """From the term of first order in the pushed body's error."""
    problem, rate, times = stepping.problem(PUSHED), stepping.rate, stepping.times
    amplitude, step = start_of(problem).amplitude or np.ones_like, stepping.duration / STEPS[-1]
    # The error falls to a third from one level to the next, and a second-order term to a ninth.
    coarse, fine = -np.diff(stepping.unit(PUSHED))[-2:]
    error = (9 * fine - coarse) / 12 * stiffness
    lost = (
        -step
        / 2
        * rate**2
        * unforced(problem, rate, stepping.duration)[1]
        * amplitude(times[:1])[0]
    )
    if _near(error, lost):
        yield "The initial acceleration leaves out the load at the first time."
    late = forced(problem, rate, lambda time: amplitude(time + step), times)
    now = forced(problem, rate, amplitude, times)
    shift = error / (late - now)
    yield f"The load is taken {abs(shift):.2g} of a step too {'late' if shift > 0 else 'early'}."


def _of_order(trial: Trial, stepping: Stepping) -> Iterator[str]:
    kept = {label for label in stepping.found if stepping.measured(label)[0]}
    if stepping.scheme and not stepping.scheme[0].sound:
        yield f"The start is wrong: its scheme is {stepping.scheme[1]}."
    if STRUCK in kept and RELEASED not in kept:
        coarse, fine = -np.diff(stepping.unit(RELEASED))[-2:]
        swing = (
            stepping.rate**2
            * unforced(stepping.problem(STRUCK), stepping.rate, stepping.duration)[1]
        )
        share = 1 - (9 * fine - coarse) / 12 / (stepping.duration / STEPS[-1] / 2 * swing)
        how = (
            "is taken as zero"
            if abs(share) < _NEAR
            else f"counts {share:.2g} times in the first step"
        )
        yield f"The initial acceleration, M⁻¹(f − K u), {how}."
    if RELEASED in kept and PUSHED not in kept and (stiffness := oscillator_stiffness(trial)):
        yield from _of_late_load(stepping, stiffness) if PUSHED in stepping.found else ()
    if kept == stepping.found.keys() - {COUPLED} and np.diff(stepping.changes(COUPLED))[-1] >= 0:
        yield "One unknown converges and two do not, as if the two sides had different masses."
    if kept == stepping.found.keys() - {COUPLED}:
        yield "One unknown keeps the order and two do not: the start lacks the mass between them."
    if stepping.scheme:
        yield f"Its scheme is {stepping.scheme[1]}, which has a lower order than it claims."


def _of_limits(trial: Trial, stepping: Stepping) -> Iterator[str]:
    limits = {label: stepping.limit(label)[0] for label in stepping.found}
    for label, cause in (
        (RELEASED, "initial values are"),
        (STRUCK, "initial velocity is"),
        (PUSHED, "point forces are"),
    ):
        if label in limits and np.abs(stepping.found[label]).max() <= stepping.noise:
            yield f"The {cause} ignored."
    failed = {each.test for each in trial.failures(TRANSIENT)}
    if (
        TimeTest.RELEASED in failed
        and limits.get(STRUCK, 0) < 0
        and abs(limits[RELEASED]) < stepping.cause_of(RELEASED)
    ):
        yield "It swings back too soon: its velocity has the wrong sign, or its mass is tiny."
    if TimeTest.STRUCK in failed:
        swing = limits[STRUCK] / stepping.cause_of(STRUCK) * stepping.rate
        left = np.hypot(limits[RELEASED] / stepping.cause_of(RELEASED), swing)
        share = limits[STRUCK] / stepping.cause_of(STRUCK) / stepping.exact(STRUCK)
        if TimeTest.SLOWER in failed and abs(share - 1) < 2 * _NEAR and left < 1:
            yield "A free vibration loses energy however small the steps: there is damping."
        yield f"The initial velocity counts {figure(share, 1)} times."
    if TimeTest.PUSHED in failed and (stiffness := oscillator_stiffness(trial)):
        problem, times = stepping.problem(PUSHED), stepping.times
        found = limits[PUSHED] / stepping.cause_of(PUSHED) * stiffness
        steady = found / forced(problem, stepping.rate, np.ones_like, times)
        first, last = (start_of(problem).amplitude or np.ones_like)(times[[0, -1]])
        for value, text in (
            (1, "ignored"),
            (first, "taken at the first time throughout"),
            (last, "taken at the last time throughout"),
        ):
            if abs(steady - value) < 0.01:
                yield f"The amplitude is {text}."
        share = found / stepping.exact(PUSHED)
        yield f"A load moves it {figure(share, 1)} times as far as it should."


def _of_uneven(trial: Trial, stepping: Stepping) -> str:
    case = trial.plan.cases["transient-uneven-4"]
    steps, problem = np.diff(case.request.times), stepping.problem(RELEASED)
    found = readings(trial, case)[RELEASED][0] / stepping.cause_of(RELEASED)
    for which, step in (("first", steps[0]), ("last", steps[-1])):
        if abs(found - unforced(problem, stepping.rate, step * len(steps))[0]) < 0.01:
            return f"It takes every step to be as long as the {which}."
    return "On uneven steps it keeps weights, or a matrix, that were made for even ones."


def _texts(trial: Trial, stepping: Stepping) -> Iterator[str]:
    failed = {each.test for each in trial.failures(TRANSIENT)}
    limits = [each for each in trial.failures(TRANSIENT) if each.test in _LIMITS]
    # An order below the claim spoils the extrapolation, though by less than the last change.
    slight = [
        e
        for e in limits
        if e.test is not TimeTest.RELEASED and float(e.observed or 0) < stepping.changes()[-1]
    ]
    if len(slight) < len(limits):
        yield from _of_limits(trial, stepping)
    if TimeTest.DURATION in failed and _near(abs(lost_steps(stepping)) / 2 + 1.5, 2):
        yield f"It takes one step too {'few' if lost_steps(stepping) > 0 else 'many'}."
    if TimeTest.ORDER in failed or slight:
        yield from _of_order(trial, stepping)
    if TimeTest.GIVEN_STEPS in failed:
        yield "It divides the whole time into equal steps, whatever `times` says."
    if TimeTest.UNEVEN in failed:
        yield _of_uneven(trial, stepping)


def explanations(trial: Trial) -> Iterator[Explanation]:
    failures, stepping = trial.failures(TRANSIENT), stepped(trial)[0]
    tests, block = {each.test for each in failures}, failures[-1].detail
    # A mass that is far off takes the oscillators out of the range in which they say anything.
    if isinstance(block, MovedBlock) and (tests == {BlockTest.MASS} or TimeTest.RELEASED in tests):
        match = block.fit.mistake
        if match or tests == {BlockTest.MASS}:
            text = (
                match and f"The mass in time stepping {mistake_text(match, block.system.problem)}."
            )
            yield Explanation(("mass", "time-stepping"), text or failures[-1].message)
            return
    text = next(_texts(trial, stepping), "") if stepping else ""
    inertia = not text and failures[0].test is TimeTest.RELEASED
    causes: Causes = ("mass", "time-stepping") if inertia else ("time-stepping",)
    yield Explanation(causes, f"{text} {failures[0].message}".strip())
