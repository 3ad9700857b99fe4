"""Reactions, end forces, diagrams and deflections, against those of the subject's own solution."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Common, NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.members.balance import Answer, answers, figure_of, subject_model
from verify.checks.members.features import loads, releases
from verify.checks.members.features.series import Bodies, FeatureCase, deferred
from verify.checks.members.frames import PLAIN, loaded_girder
from verify.checks.members.mechanics import bodies, diagrams
from verify.checks.members.mechanics.formulations import Unmeasured
from verify.protocol.message import Message

STATIONS = np.array([0.0, 0.13, 0.3, 0.46, 0.63, 0.86, 1.0])
"""Before, within and beyond each load."""


class OutputTest(Test):
    """A value is the response's key, where there is one."""

    SOLUTION = "solution"
    REACTIONS = "reactions"
    EQUILIBRIUM = "equilibrium of each member"
    END_FORCES = "end_forces"
    SECTION_FORCES = "section_forces"
    DEFLECTIONS = "deflections"


_OF_BEAMS = (OutputTest.END_FORCES, OutputTest.SECTION_FORCES, OutputTest.DEFLECTIONS)


@dataclass(frozen=True, eq=False)
class MemberOutput:
    """One body's output, and the sound one that is nearest. The last axis has the components."""

    answer: Answer
    found: Floats
    expected: Floats
    units: Floats
    """For each component, the size of the terms that make it up."""
    variant: bool = False
    """Whether that is its interpolation's, and not theory's."""

    @property
    def misses(self) -> Floats:
        return np.asarray(np.abs(self.found - self.expected) / self.units)

    @property
    def wrong(self) -> bool:
        return not self.misses.max() <= self.answer.allowed


def _reported(
    answer: Answer, response: Mapping[str, Any]
) -> Iterator[tuple[OutputTest, MemberOutput]]:
    """For each key that the response has."""
    frame, body = answer.frame, answer.body
    forces, largest = frame.reactions(answer.values, answer.rule)
    members, sizes = frame.members, largest * frame.arms
    if "reactions" in response:
        found = response["reactions"][body.nodes.rows]
        yield OutputTest.REACTIONS, MemberOutput(answer, found, forces * body.problem.fixed, sizes)
    given = {
        test: response[test.value][body.cells.rows] for test in _OF_BEAMS if test.value in response
    }
    pairs = zip(members, frame.request.cells, strict=True)
    motions, held, _ = zip(
        *(m.holding(answer.values[n], answer.rule) for m, n in pairs), strict=True
    )
    ends = np.reshape(held, (len(members), frame.model.nodes, -1))[:, :2]
    if (found := given.get(OutputTest.END_FORCES)) is not None:
        far = np.array(
            [*map(partial(diagrams.resultants, stations=np.ones(1)), members, found[:, 0])]
        )
        yield OutputTest.EQUILIBRIUM, MemberOutput(answer, found[:, 1:], far, sizes)
        yield OutputTest.END_FORCES, MemberOutput(answer, found, ends, sizes)
    reach = np.abs(np.reshape(motions, (-1, len(sizes))) * frame.arms).max()
    forces_along = map(diagrams.section_forces, members, motions, ends[:, 0])
    lines = map(partial(diagrams.deflections, rule=answer.rule), members, motions)
    for test, sound, size in zip(_OF_BEAMS[1:], (forces_along, lines), (sizes, reach), strict=True):
        if test in given:
            nearest = map(partial(_nearest, sizes=size, allowed=answer.allowed), given[test], sound)
            expected, variants = zip(*nearest, strict=True)
            yield test, MemberOutput(answer, given[test], np.array(expected), size, any(variants))


def _nearest(
    found: Floats, sound: Iterator[Floats], sizes: Floats, allowed: float
) -> tuple[Floats, bool]:
    """The first that fits, and whether it is a later one; or else the very first."""
    first = next(sound)
    if np.abs((found - first) / sizes).max() > allowed:
        for other in sound:
            if np.abs((found - other) / sizes).max() <= allowed:
                return other, True
    return first, False


def _outcome(test: OutputTest, found: Sequence[MemberOutput], title: str) -> Outcome:
    wrong = [each for each in found if each.wrong]
    shown = wrong[0] if wrong else max(found, key=lambda each: each.misses.max())
    at, answer = np.unravel_index(shown.misses.argmax(), shown.found.shape), shown.answer
    unknown, key = answer.frame.model.kinematics.unknowns[at[-1]], f"`{test.value}`"
    place = ""
    if test is OutputTest.END_FORCES:
        place = f" at the {('first', 'second')[at[1]]} end"
    elif test in _OF_BEAMS:
        place = f" at station {STATIONS[at[1]]:g}"
    elif test is OutputTest.EQUILIBRIUM:
        key = "the `end_forces` do not hold a member and its loads in equilibrium: its second end"
    given, right = (
        figure_of(each[at], shown.found[at] - shown.expected[at])
        for each in (shown.found, shown.expected)
    )
    complaint = (
        f"For {answer.body.label}, {key} has {given} in {unknown}{place}, where {right} is right."
    )
    name = f"{test.value}, {title}"
    outcome = within(test, shown.misses.max(), answer.allowed, complaint, answer.body, name)
    if not wrong and any(each.variant for each in found):
        note = (
            f"Its `{test.value}` are its interpolation's, which tend to theory's on short members."
        )
        return replace(outcome, message=note, note=True)
    return replace(outcome, detail=found)


def _of_case(trial: Trial, case: Case, asked: FeatureCase) -> Iterator[Outcome]:
    """Raises NoResponse or Unmeasured."""
    response = trial.response(case)
    if not (model := subject_model(trial)):
        raise Unmeasured("Its stiffness could not be measured.")
    found = answers(trial, case, model, bool(asked.units))
    for each in [each for each in found if each.wrong][:1]:
        message = f"Once outputs are asked for, the solution for {each.body.label} is wrong."
        figures = each.miss, each.allowed, message, each.body
        yield Outcome(OutputTest.SOLUTION, "fail", *figures, f"solution, {asked.title}", "output")
        return
    reports = [dict(_reported(each, response)) for each in found]
    for test in reports[0]:
        yield _outcome(test, [each[test] for each in reports], asked.title)


def _judge(series: Sequence[FeatureCase], trial: Trial) -> Iterator[Outcome]:
    answered, seen, failed = False, set(), False
    for asked in series:
        if (failed and asked.units) or not (case := asked.case(trial)):
            continue
        try:
            for outcome in _of_case(trial, case, asked):
                seen.add(outcome.test)
                failed |= outcome.failed
                yield outcome
            answered = True
        except NoResponse as missing:
            yield asked.unanswered(OutputTest.SOLUTION, missing)
        except Unmeasured as reason:
            yield Outcome(OutputTest.SOLUTION, "skipped", message=str(reason), name=asked.title)
    wanted = [OutputTest.REACTIONS, *_OF_BEAMS * (trial.scope.physics.name != "truss")]
    absent = [test.value for test in wanted if answered and not failed and test not in seen]
    message = f"Its responses to `solve` lack {', '.join(f'`{key}`' for key in absent)}."
    for key in absent:
        yield Outcome(Common.UNTRIED, "skipped", message=message, name=str(key))


def _girders(scope: Scope) -> dict[str, Message]:
    found = {"a loaded girder": loaded_girder(scope)}
    if scope.takes(Condition.VALUES):
        found["a loaded girder whose supports settle"] = loaded_girder(scope, True, 1)
    for number, axis in enumerate(np.eye(3)[: scope.kinematics.dimension]):
        member = bodies.member(
            scope, bodies.LENGTHS[number], axis * (-1) ** (number + 1), 90 * number
        )
        if scope.physics.name != "truss":
            found[f"a cantilever along {'xyz'[number]}"] = bodies.held(
                member, bodies.clamped(member, 1)
            )
    return {
        label: bodies.shuffled(Message(each, point_forces=bodies.joint_loads(each, len(label))))
        for label, each in found.items()
    }


def _every_other(make: Bodies, scope: Scope) -> dict[str, Message]:
    """Of each pair of bodies, which are clamped at either end, one."""
    return {k: v for number, (k, v) in enumerate(make(scope).items()) if number % 4 in (0, 3)}


def _halved(series: Sequence[FeatureCase]) -> list[FeatureCase]:
    return [each._replace(bodies=partial(_every_other, each.bodies)) for each in series]


def _rung(name: str, series: Sequence[FeatureCase], others: Sequence[Rung], *features: str) -> Rung:
    own = [each._replace(name=f"outputs-{each.name}") for each in series]
    cases, judge = partial(deferred, own, stations=STATIONS), partial(_judge, own)
    return Rung(name, ("solve",), cases, judge, (*features, "outputs"), (*PLAIN, *others))


NODAL = [FeatureCase("nodal", "nodal loads", _girders)]
NODAL += NODAL[0].in_units("millimetres", "micrometres")
OUTPUTS = _rung("outputs", NODAL, ())
OF_LOADS = _rung(
    "outputs under loads",
    [*_halved(loads.ALONE), *loads.TOGETHER],
    (OUTPUTS, loads.LOADS),
    "member-loads",
)
OF_RELEASES = _rung(
    "outputs with releases", releases.ALONE, (OUTPUTS, releases.RELEASES), "releases"
)
OF_BOTH = _rung(
    "outputs with both",
    _halved([each for each in releases.LOADED if each.name.endswith(("uniform", "force", "all"))]),
    (*OF_LOADS.rests_on, *OF_RELEASES.rests_on, OF_LOADS, OF_RELEASES, releases.LOADED_RELEASES),
    "member-loads",
    "releases",
)
