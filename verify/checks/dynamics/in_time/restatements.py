"""The restatements of the plain oscillator: each is a request, and what its readings stand for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.checks.dynamics import bodies
from verify.checks.dynamics.in_time.oscillators import (
    PUSHED,
    RELEASED,
    STRUCK,
    Oscillator,
    case_of,
    number,
    rate_of,
)
from verify.checks.dynamics.in_time.restated import RESTATED_STEPS, Plain, Restatement
from verify.checks.dynamics.in_time.stepping import Stepping, at_free, readings, start_of
from verify.checks.dynamics.in_time.transient import oscillator_stiffness
from verify.checks.dynamics.tolerances import UNKNOWN_STIFFNESS
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Test
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Trial
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import supported
from verify.checks.mechanics.load_rules import DistributedLoad, field_loads
from verify.checks.mechanics.masses import Masses
from verify.checks.own_stiffness import own_stiffness
from verify.fem.problem import Problem, Traction
from verify.problems.formulas import Amplitude, Formula

OTHER_SIZE = -1.7
"""A factor on the plain amplitude, by which anything that ignores it or misuses it stands out."""


class RestatedTest(Test):
    DIRECTIONS = "motion in other directions"
    LOADS = "distributed loads in time"
    SUPPORTS = "prescribed values in time"
    LATE = "a first time that is not zero"
    SPRINGS = "springs in time"
    UNITS = "time in other units"


def restated(name: str, scope: Scope, problems: dict[str, Problem], varying: bool = True) -> Case:
    one = Oscillator.of(scope)
    amplitude = one.amplitude() if varying and scope.loads != "none" else Amplitude("1.0")
    return case_of(name, problems, one.times(RESTATED_STEPS), amplitude)


def as_it_starts(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    """For bodies that have the plain one's rate, in the case's own unit of time."""
    pace = np.ptp(case.request.times) / stepping.duration
    for body in case.bodies:
        problem, start = body.problem, start_of(body.problem)
        value, velocity = (
            at_free(problem, each) for each in (start.initial, start.initial_velocity)
        )
        found = readings(trial, case)[body.label][0]
        yield Plain(body.label, found, value, velocity * pace)


def _range(problem: Problem, load: DistributedLoad) -> tuple[float, float]:
    """Of the free unknown's share, with room for rules that we do not know."""
    shares = [at_free(problem, way.forces) for way in (*load.sound, *load.tolerated())]
    return min(shares) - np.ptp(shares) / 2, max(shares) + np.ptp(shares) / 2


def _under_fields(scope: Scope) -> Case | None:
    """Bodies share a body force, so the traction's part is the difference of the two."""
    if not (scope.takes(Condition.BODY_FORCE) and scope.takes(Condition.TRACTION)):
        return None
    one = Oscillator.of(scope)
    count, stiffness = one.problem.shape[1], one.system.stiffness[0, 0]

    def along_last_axis(size: float) -> Formula:
        return Formula((*["0.0"] * (count - 1), number(float(f"{size:.3g}"))))

    unit = replace(
        one.problem,
        body_force=along_last_axis(1),
        traction=Traction(one.facets, along_last_axis(1)),
    )
    weight, pull = (
        stiffness / at_free(unit, each.consistent) for each in field_loads(unit).values()
    )
    weighed = replace(one.problem, body_force=along_last_axis(0.7 * weight))
    pulled = replace(weighed, traction=Traction(one.facets, along_last_axis(-0.9 * pull)))
    return restated("transient-loads", scope, {"pulled": pulled, "weighed": weighed})


def _of_fields(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    problem, found = case.bodies[0].problem, readings(trial, case)
    loads = field_loads(problem)
    yield Plain("weighed", found["weighed"][0], force=_range(problem, loads["body force"]))
    alone = found["pulled"][0] - found["weighed"][0]
    yield Plain("pulled", alone, force=_range(problem, loads["traction"]))


def _moved(scope: Scope) -> Case:
    """Its supports are shifted as a whole. There is no load for the amplitude to multiply."""
    problem = Oscillator.of(scope).started(0.6)
    shift, given, start = 2 * fields.translation(problem), problem.dirichlet, start_of(problem)
    held = replace(given, values=shift[given.nodes, given.components])
    moved = replace(
        problem, dirichlet=held, transient=replace(start, initial=start.initial + shift)
    )
    return restated("transient-supports", scope, {"shifted": moved})


def _of_moved(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    rest = case.problem.prescribed[case.problem.fixed[:, -1], -1][0]
    for plain in as_it_starts(trial, case, stepping):
        yield plain._replace(value=plain.value - rest, rest=rest)


def _late(scope: Scope) -> Case:
    one = Oscillator.of(scope)
    first = float(f"{2.3 * one.duration:.2g}")
    problems = {RELEASED: one.started(0.6)}
    problems |= {PUSHED: one.started(force=0.8)} if scope.takes(Condition.POINT_FORCES) else {}
    amplitude = one.amplitude(first, size=OTHER_SIZE) if PUSHED in problems else Amplitude("1.0")
    return case_of("transient-late", problems, first + one.times(RESTATED_STEPS), amplitude)


def _of_late(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    for body, plain in zip(case.bodies, as_it_starts(trial, case, stepping), strict=True):
        force = OTHER_SIZE * at_free(body.problem, body.problem.point_forces)
        yield plain._replace(force=(force, force))


def stiffened(trial: Trial, stepping: Stepping, added: list[float]) -> tuple[float, float]:
    """The range of k with each of these added, as a multiple of k."""
    own = oscillator_stiffness(trial)
    stiffness = own or bodies.System(stepping.problem(RELEASED)).stiffness[0, 0]
    softest = stiffness if own else stiffness / UNKNOWN_STIFFNESS
    return 1 + min(added) / stiffness, 1 + max(added) / softest


def _on_springs(scope: Scope) -> Case | None:
    if not (spring := scope.physics.spring):
        return None
    one = Oscillator.of(scope)
    size = float(f"{0.4 * one.system.spectrum[0] * one.system.masses.densities[0]:.3g}")
    problem = replace(one.started(0.6), material={**one.problem.material, spring: size})
    return restated("transient-springs", scope, {RELEASED: problem}, varying=False)


def _of_springs(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    problem = case.problem
    springs = Masses(problem.mesh, np.array([problem.physics.spring_stiffness(problem.material)]))
    added = [bodies.System(problem).mass(each.matrices)[0, 0] for each in springs.sound]
    for plain in as_it_starts(trial, case, stepping):
        yield plain._replace(stiffer=stiffened(trial, stepping, added))


def at_the_plain_rate(name: str, scope: Scope, problem: Problem) -> Case:
    """Another oscillator, whose density gives the textbook element the plain one's rate."""
    one = Oscillator.of(scope)
    density = bodies.DENSITY * bodies.System(problem).spectrum[0] / one.system.spectrum[0]
    heavier = replace(problem, material={**problem.material, "density": density})
    return restated(name, scope, {RELEASED: one.started(0.6, 0.2, on=heavier)}, varying=False)


def by_its_stiffness(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    """For such a case. It yields nothing if the subject's stiffness cannot be had."""
    matrices, before = own_stiffness(trial, case), oscillator_stiffness(trial)
    if matrices is not None and before:
        plain = bodies.System(stepping.problem(RELEASED))
        own = bodies.System(case.problem, matrices).spectrum[0]
        ratio = round(own / plain.spectrum[0] * plain.stiffness[0, 0] / before, 6)
        [found] = as_it_starts(trial, case, stepping)
        yield found._replace(stiffer=(ratio, ratio))


def _in_other_directions(scope: Scope) -> Case | None:
    """The plain one moves along the last axis. If it cannot turn, its node moves radially."""
    one, name = Oscillator.of(scope), "transient-directions"
    if scope.physics.axisymmetric:
        return at_the_plain_rate(name, scope, supported(one.problem, one.problem.fixed[:, ::-1]))
    problems, problem = {}, one.problem
    for unknown in scope.kinematics.unknowns[:-1]:
        problem = bodies.turned(problem) or problem
        problems[f"turned ({unknown})"] = one.started(0.6, 0.5, on=problem)
    return restated(name, scope, problems, varying=False) if problems else None


def _of_directions(trial: Trial, case: Case, stepping: Stepping) -> Iterator[Plain]:
    plain = by_its_stiffness if trial.scope.physics.axisymmetric else as_it_starts
    return plain(trial, case, stepping)


def _in_other_units(scope: Scope) -> Case:
    one = Oscillator.of(scope)
    pace = 1 / float(rate_of(one.problem, bodies.MODULUS_FACTOR / bodies.DENSITY_FACTOR))
    changed = bodies.scaled(one.problem.material, bodies.MODULUS_FACTOR, bodies.DENSITY_FACTOR)
    problems = {RELEASED: one.started(0.6)}
    problems |= {} if scope.physics.conduction else {STRUCK: one.started(0, 0.9 / pace)}
    problems = {label: replace(each, material=changed) for label, each in problems.items()}
    return case_of("transient-units", problems, pace * one.times(RESTATED_STEPS), Amplitude("1.0"))


RESTATEMENTS = (
    Restatement(
        RestatedTest.DIRECTIONS,
        "transient-directions",
        _in_other_directions,
        _of_directions,
        needs_stiffness=True,
    ),
    Restatement(RestatedTest.LOADS, "transient-loads", _under_fields, _of_fields),
    Restatement(RestatedTest.SUPPORTS, "transient-supports", _moved, _of_moved),
    Restatement(RestatedTest.LATE, "transient-late", _late, _of_late),
    Restatement(RestatedTest.SPRINGS, "transient-springs", _on_springs, _of_springs),
    Restatement(RestatedTest.UNITS, "transient-units", _in_other_units, as_it_starts, True),
)
