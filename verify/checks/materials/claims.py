"""Is it isotropic, hyperelastic and rate-independent? Each fails only if it was claimed."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.materials import tolerances
from verify.checks.materials.bench import Bench, Gap, Stage, attempted, percent, required
from verify.checks.materials.cycles import CycleTest, Work
from verify.checks.materials.paths import Path
from verify.physics.tensors import rotation

_ANGLE = 0.74
_PACES = (1e-4, 1e3)
"""A choice: factors on the times, so that relaxation far from the paths' duration shows too."""


class ClaimTest(Test):
    ISOTROPIC = "isotropic"
    HYPERELASTIC = "hyperelastic"
    RATE_INDEPENDENT = "rate-independent"


def _worst(bench: Bench, test: ClaimTest, gaps: list[tuple[Gap, Path]], change: str) -> Outcome:
    gap, path = max(gaps, key=lambda each: each[0].largest)
    complaint = (
        f"It is not {test.value}: {change} changes its stresses on the path “{path.name}” by "
        f"{percent(gap.largest)}."
    )
    return within(test, gap.largest, tolerances.SAME_STRESS, complaint, bench.case(path))


def _isotropic(bench: Bench) -> Outcome:
    turn = rotation(bench.loading.axis, _ANGLE)
    paths = (replace(run.path, states=turn @ run.path.states @ turn.T) for run in bench.strained)
    gaps = [
        (bench.gap(plain, turn.T @ turned.marked @ turn), turned.path)
        for plain, turned in bench.compared(paths)
    ]
    found = _worst(bench, ClaimTest.ISOTROPIC, gaps, "turning the axes")
    return replace(found, message=found.message + shear_factor(bench)) if found.failed else found


def shear_factor(bench: Bench) -> str:
    """A sentence, after a space, if it has lost its isotropy in the commonest way."""
    if "shear" not in bench.runs or "tension" not in bench.runs:
        return ""
    shear, tension = bench.runs["shear"], bench.runs["tension"]
    strains = (shear.path.states[0, 0, 1], (tension.path.states - tension.path.virgin)[0, 0, 0])
    in_shear = shear.stresses[0, 0, 1] / strains[0] * (2 if bench.loading.finite else 1)
    ratio = in_shear * strains[1] / (tension.stresses[0, 0, 0] - tension.stresses[0, 1, 1])
    for factor, word in ((2, "twice"), (0.5, "half")):
        if abs(ratio / factor - 1) < tolerances.NEAR_FIT:
            return (
                f" Its shear modulus is {word} what its normal stresses imply: engineering and "
                "tensor shear are mixed up."
            )
    return ""


def _hyperelastic(bench: Bench) -> Outcome:
    """The states of each path are visited in another order."""
    order = np.array([1, 0, 2, 7, 3, 11, 8, 9, 10, 6, 4, 5])
    paths = []
    for path in (run.path for run in bench.strained):
        marks = np.array(path.marks)
        plain = replace(path, times=path.times[marks], states=path.states[marks[order]], stride=1)
        paths.append(plain.refined(path.stride))
    gaps = [
        (bench.gap(plain, other.marked, plain.marked[order]), other.path)
        for plain, other in bench.compared(paths)
    ]
    found = _worst(bench, ClaimTest.HYPERELASTIC, gaps, "another way to the same strains")
    for cycle in [] if found.failed else bench.found(CycleTest.WORK):
        if isinstance(work := cycle.detail, Work) and abs(work.net) > work.allowed:
            complaint = (
                "It is not hyperelastic: its stress has no history, but is the derivative of no "
                f"energy. The closed path “{work.run.path.name}” leaves {percent(abs(work.net))} "
                "of its work."
            )
            where = bench.case(work.run.path)
            return within(ClaimTest.HYPERELASTIC, abs(work.net), work.allowed, complaint, where)
    return found


def _rate_independent(bench: Bench) -> Outcome:
    # Unless it is claimed, long steps are not risked: an explicit update may blow up in them.
    paces = _PACES if ClaimTest.RATE_INDEPENDENT.value in bench.loading.claims else _PACES[:1]
    paths = (
        replace(run.path, times=pace * run.path.times**2 / run.path.times[-1])
        for pace in paces
        for run in bench.strained
    )
    gaps = [(bench.gap(plain, other.marked), other.path) for plain, other in bench.compared(paths)]
    return _worst(bench, ClaimTest.RATE_INDEPENDENT, gaps, "another pace")


def _unsettled(bench: Bench) -> str:
    """A sentence, after a space, if the stress of a rate-independent material moves at a hold."""
    largest = 0.0
    for run in bench.strained:
        held = np.flatnonzero((run.path.states == run.path.starts).all(axis=(1, 2)))
        stresses = run.stresses.copy()
        stresses[held] = run.stresses[np.maximum(held - 1, 0)]
        largest = max(largest, bench.gap(run, stresses, run.stresses).largest)
    return (largest > tolerances.SETTLED) * (
        f" Yet its stress changes by {percent(largest)} in a step that holds the strain. Unless "
        "its update is explicit, the state that it stores does not fit the stress that it returns: "
        "look at the factor 2 on the plastic shear strains."
    )


_TESTS: dict[ClaimTest, Callable[[Bench], Outcome]] = {
    ClaimTest.ISOTROPIC: _isotropic,
    ClaimTest.HYPERELASTIC: _hyperelastic,
    ClaimTest.RATE_INDEPENDENT: _rate_independent,
}


def _claimed(bench: Bench, test: ClaimTest) -> Iterator[Outcome]:
    yield replace(_TESTS[test](bench), cause="constitutive")


def _judge(bench: Bench) -> Iterator[Outcome]:
    seen, hints = [], ""
    for test, judge in _TESTS.items() if bench.strained else ():
        if test.value in bench.loading.claims:
            yield from map(required, attempted(str(test.value), _claimed(bench, test)))
            continue
        try:
            holds = not judge(bench).failed
        except NoResponse:
            continue
        seen.append("not " * (not holds) + str(test.value))
        hints += shear_factor(bench) * (test is ClaimTest.ISOTROPIC and not holds)
        hints += _unsettled(bench) if test is ClaimTest.RATE_INDEPENDENT and holds else ""
    if seen:
        advice = "With --claim, each of these becomes a check."
        bench.remarks.append(f"It appears to be: {', '.join(seen)}. {advice}{hints}")


CLAIMS = Stage("claims", _judge)
