"""Matrices and solutions with anisotropy, temperature and regions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from verify.checks import extremes, tolerances
from verify.checks.engine.cases import Body, Case, Deferred, Role, operation_of
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.extremes.real_meshes import REAL_MESHES, MeshTest
from verify.checks.features import cases
from verify.checks.features.answers import equilibria, force_scale, precision
from verify.checks.features.cases import Question
from verify.checks.features.equilibrium import load_roughness
from verify.checks.invariance import INVARIANCE, InvarianceTest
from verify.checks.loads import LOADS
from verify.checks.matrices import MATRICES, given_matrices
from verify.checks.patch import PATCH
from verify.checks.symmetry_planes import SYMMETRY_PLANES

PLAIN_RUNGS = (MATRICES, INVARIANCE, PATCH, LOADS, SYMMETRY_PLANES)


class FeatureTest(Test):
    BALANCE = "balance"
    PRESCRIBED = "Dirichlet values"
    TURNING = "turning body and axes together"


def deferred(questions: Sequence[Question], scope: Scope) -> list[Deferred]:
    return [Deferred(each.name, partial(each.build, each.name)) for each in questions]


def _judge(questions: Sequence[Question], trial: Trial) -> Iterator[Outcome]:
    offered = extremes.operations(trial)
    askable = [each for each in questions if operation_of(each.name) in offered]
    found: list[Outcome] = []
    # A subject that has answered none of their operations is asked once, so that it can say why.
    for question in askable or [each for each in questions if trial.case(each.name)][-1:]:
        if not _needless(question, offered, found) and (case := trial.case(question.name)):
            found += _answered(trial, question, case)
    yield from found
    if questions is cases.OF_ANISOTROPY and not any(each.failed for each in found):
        yield from _turning(trial)
    if not found:
        message = "Without loads, one modulus cannot show in `solve`."
        yield Outcome(FeatureTest.BALANCE, "skipped", message=message)


def _needless(question: Question, offered: Sequence[str], found: Sequence[Outcome]) -> bool:
    """Whether the other operation has shown the same."""
    if question is cases.ALIGNED:
        return "stiffness" in offered and all(each.verdict == "pass" for each in found)
    return question is cases.UNUSED_MATRICES and "solve" in offered


def _answered(trial: Trial, question: Question, case: Case) -> Iterator[Outcome]:
    try:
        found = equilibria(trial, case)
    except NoResponse as missing:
        # The protocol does not promise that a code need take these materials.
        unusual = cases.UNUSED, cases.UNUSED_MATRICES, cases.SHRINKING
        lenient = question in unusual and not missing.declined
        yield (
            extremes.unanswered(FeatureTest.BALANCE, question.title, missing)
            if lenient
            else missing.outcome(question.title)
        )
        return
    if case.request.operation == "solve" and (met := _prescribed(trial, question, case)).failed:
        yield met
    for body in case.bodies:
        scale = force_scale(trial, case, body)
        noise = precision(trial, case) * scale
        misses = [
            e.miss(noise, load_roughness(trial)) for e in found if e.body is body and e.known.any()
        ]
        if misses:
            error, allowed = np.divide(max(misses, key=lambda m: m.found / m.allowed), scale)
            complaint = f"The nodal forces are out of balance by {error:.2g} of their terms."
            name = f"{question.title}, {body.title}"
            yield within(FeatureTest.BALANCE, error, allowed, complaint, body, name)


def _prescribed(trial: Trial, question: Question, case: Case) -> Outcome:
    """Beside the whole request's solution, since a restrained body has none of its own."""
    given, solution = case.problem.dirichlet, trial.response(case)["solution"]
    returned = solution[given.nodes, given.components]
    worst = np.argmax(np.abs(returned - given.values))
    size = max(np.abs(solution).max(), np.abs(given.values).max(), 1e-300)
    complaint = (
        f"Component {given.components[worst]} of a node is prescribed as "
        f"{given.values[worst]:z.6g}, and comes back as {returned[worst]:.6g}."
    )
    miss, name = abs(returned - given.values)[worst] / size, f"{question.title}, Dirichlet values"
    allowed = 2 * max(tolerances.PENALTY, 2 * trial.precision)
    return within(FeatureTest.PRESCRIBED, miss, allowed, complaint, case, name)


def _turning(trial: Trial) -> Iterator[Outcome]:
    """Against the same body as its axes see it. Some formulations favour directions by design."""
    if given_matrices(trial).own:
        plain = [e for e in trial.outcomes.get(INVARIANCE, ()) if e.test is InvarianceTest.ROTATED]
        stem = "stiffness-anisotropy"
    else:
        plain = [e for e in trial.outcomes.get(REAL_MESHES, ()) if e.test is MeshTest.ROTATED]
        stem = "anisotropy"
    isotropic = all(each.verdict == "pass" and not each.message for each in plain)
    aligned = trial.answered(f"{stem}-aligned")
    copies = [body for body in aligned.bodies if body.role is Role.ROTATED] if aligned else []
    for copy, turn in zip(copies if isotropic else (), ("turned", "back"), strict=False):
        if aligned and (case := trial.answered(f"{stem}-{turn}")):
            change, allowed = _turned_back(trial, aligned, copy, case)
            complaint = (
                f"Its answer changes by {change:.2g} when body and axes are turned together."
            )
            name = f"{FeatureTest.TURNING.value}, {cases.TURNS[turn]}"
            found = within(FeatureTest.TURNING, change, allowed, complaint, case, name)
            yield replace(found, cause="orientation")


def _turned_back(trial: Trial, aligned: Case, copy: Body, case: Case) -> tuple[float, float]:
    """The change, and what precision explains."""
    problem = case.problem
    turn = np.asarray(problem.kinematics.rotated(np.array(problem.material["axes"])))
    if case.request.operation == "stiffness":
        whole = np.kron(np.eye(len(copy.mesh.nodes)), turn)
        own = trial.response(case)["matrices"][0]
        other = whole.T @ trial.response(aligned)["matrices"][copy.cells.start] @ whole
        return float(np.abs(other - own).max() / np.abs(own).max()), 2 * trial.tolerance
    [one] = [each for each in equilibria(trial, case) if each.body.role is Role.ROTATED]
    other = trial.response(aligned)["solution"][copy.nodes.rows] @ turn
    forces = one.integrals.forces(other - one.fields[0], one.laws)[one.known]
    scales = force_scale(trial, case, one.body) + force_scale(trial, aligned, copy)
    # Where the subject is softer than our element, its error moves it further than ours.
    allowed = tolerances.SOFT_MODES * precision(trial, case) * scales / one.terms
    return float(np.abs(forces).max() / one.terms), allowed + extremes.allowed(trial)


def _rung(questions: Sequence[Question], features: tuple[str, ...], *rests_on: Rung) -> Rung:
    operations = tuple(dict.fromkeys(operation_of(each.name) for each in questions))
    name = " and ".join(filter(None, [", ".join(features[:-1]), features[-1]]))
    judge = partial(_judge, questions)
    return Rung(
        name, operations, partial(deferred, questions), judge, features, (*PLAIN_RUNGS, *rests_on)
    )


QUESTIONS: dict[tuple[str, ...], list[Question]] = {
    ("anisotropy",): cases.OF_ANISOTROPY,
    ("thermal",): cases.OF_THERMAL,
    ("regions",): cases.OF_REGIONS,
    **{
        features: cases.together(*features)
        for count in (2, 3)
        for features in combinations(("anisotropy", "thermal", "regions"), count)
    },
}
"""By the features that they have. Each comes after those that have only some of them."""


def _rungs() -> list[Rung]:
    found: list[Rung] = []
    for features, questions in QUESTIONS.items():
        simpler = [each for each in found if set(each.features) < set(features)]
        found.append(_rung(questions, features, *simpler))
    return found


SOLUTION_RUNGS = _rungs()
ANISOTROPY, THERMAL, REGIONS = SOLUTION_RUNGS[:3]
