"""The feature `outputs`: stresses, strains, reactions and energy, beside the returned solution."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.arrays import Floats
from verify.checks import tolerances
from verify.checks.engine.cases import Body, Case, operation_of
from verify.checks.engine.outcomes import Common, NoResponse, Outcome, Test, within
from verify.checks.engine.trial import Rung, Trial
from verify.checks.extremes.real_meshes import REAL_MESHES
from verify.checks.features import cases, other_units, stress_rates
from verify.checks.features.answers import equilibria, force_scale, precision
from verify.checks.features.equilibrium import Equilibrium, load_roughness
from verify.checks.features.integrals import Integrals
from verify.checks.features.points import PointValues, located
from verify.checks.features.samples import Samples, rows_in, samples, terms_of
from verify.checks.features.solutions import PLAIN_RUNGS, QUESTIONS, SOLUTION_RUNGS, deferred
from verify.checks.features.tolerances import OUTSIDE
from verify.checks.patch import solves
from verify.fem.stiffness import reduced_rule


class OutputTest(Test):
    """Each value is the key that it looks at."""

    POINTS = "stress_points"
    STRAINS = "strains"
    STRESSES = "stresses"
    NODAL_STRESSES = "nodal_stresses"
    REACTIONS = "reactions"
    ENERGY = "energy"


SETTINGS = {
    "axis": "on the axis",
    **{each.name: each.title for each in cases.OF_OUTPUTS},
    **{each.name: f"with {each.title}" for some in QUESTIONS.values() for each in some},
}
"""The words for each case whose outputs are judged."""


def _judge(trial: Trial) -> Iterator[Outcome]:
    returned: set[str] = set()
    for question in cases.OF_OUTPUTS:
        if case := trial.case(question.name):
            try:
                yield from _of_case(trial, case)
                returned.update(trial.response(case))
            except NoResponse as missing:
                yield missing.outcome(f"outputs {question.title}")
                if not solves(trial):
                    return
    if (axis := trial.answered("axis")) and not trial.failures(REAL_MESHES):
        yield from _of_case(trial, axis)
    if not trial.failures(OUTPUTS):
        yield from stress_rates.judged(trial)
        yield from other_units.judged(trial)
    for test in [*OutputTest][1:] if returned else ():
        if test.value not in returned:
            yield _absent(test.value)


def _absent(name: str) -> Outcome:
    return Outcome(Common.UNTRIED, "skipped", message="Not in its response to `solve`.", name=name)


def _judge_together(trial: Trial) -> Iterator[Outcome]:
    """In the responses to the other features, as far as their solutions are right.

    What is wrong with some features is not tried again with more.
    """
    broken = [set(rung.features) for rung in SOLUTION_RUNGS if trial.failures(rung)]
    passed = {each.test for each in trial.outcomes[OUTPUTS] if each.verdict == "pass"}
    wrong: list[tuple[Test, set[str]]] = []
    for features, questions in QUESTIONS.items():
        known = {test for test, fewer in wrong if fewer < set(features)}
        for name, *_ in () if any(each <= set(features) for each in broken) else questions:
            if operation_of(name) != "solve" or not (case := trial.answered(name)):
                continue
            found = [each for each in _of_case(trial, case) if each.test not in known]
            wrong += [(each.test, set(features)) for each in found if each.failed]
            yield from found
            for test in [*OutputTest][1:]:
                if test in passed and test.value not in trial.response(case):
                    yield _absent(f"{test.value} with {' and '.join(features)}")


def _of_case(trial: Trial, case: Case) -> Iterator[Outcome]:
    """One outcome for each key of the response: that of its worst body. Raises NoResponse."""
    response, found = trial.response(case), list[list[Outcome]]()
    if "stresses" in response or "strains" in response:
        placed, parents = _points(trial, case)
        found.append([placed])
        for test in (OutputTest.STRAINS, OutputTest.STRESSES) if not placed.failed else ():
            found.append([*_values(trial, case, test, parents)])
    found.append([*_values(trial, case, OutputTest.NODAL_STRESSES, None)])
    found.append([*_reactions(trial, case)] if "reactions" in response else [])
    found.append([_energy(trial, case)] if "energy" in response else [])
    for each in filter(None, found):
        worst = next((one for one in each if one.failed), None) or max(
            each, key=lambda one: one.observed or 0
        )
        yield replace(worst, name=f"{worst.test.value}, {SETTINGS[case.name]}")


def _points(trial: Trial, case: Case) -> tuple[Outcome, Floats | None]:
    """And their parent points."""
    response, mesh, test = trial.response(case), case.problem.mesh, OutputTest.POINTS
    highest, last = float(response["stress_cells"].max()), len(mesh.cells) - 1
    if highest > last:
        message = f"`stress_cells` has {highest:g}, and the cells are 0 to {last}."
        return Outcome(test, "fail", highest, last, message, case), None
    cells = np.asarray(response["stress_cells"], dtype=np.int64)
    parents = located(mesh, cells, response["stress_points"])
    if parents is None:
        return Outcome(
            test, "fail", None, None, "A stress point is far outside its cell.", case
        ), None
    beyond = mesh.element.cell.beyond(parents)
    # The smallest cell is a quarter across, and its parent two.
    allowed = OUTSIDE + 8 * trial.tolerance * np.abs(mesh.nodes).max()
    complaint = f"Stress point {beyond.argmax()} is outside its cell, {cells[beyond.argmax()]}."
    return within(test, max(beyond.max(), 0), allowed, complaint, case), parents


def _size(trial: Trial, case: Case, key: str) -> float:
    return max(terms_of(each, key) for each in equilibria(trial, case))


def exact_samples(trial: Trial, case: Case, key: str) -> Iterator[Samples]:
    """Of the bodies whose field the element holds."""
    noise = precision(trial, case) * _size(trial, case, key)
    for solved in (each for each in equilibria(trial, case) if each.held_exactly):
        yield from samples(solved, key, trial.response(case), noise)


def _values(
    trial: Trial, case: Case, test: OutputTest, parents: Floats | None
) -> Iterator[Outcome]:
    response, key = trial.response(case), test.value
    if key not in response:
        return
    size = _size(trial, case, key)
    for each in exact_samples(trial, case, key):
        complaint = f"`{key}` are {_off(each.reported - each.right, each.right, each.body)}"
        yield within(test, each.error / size, each.allowed / size, complaint, each.body)
    for solved in (each for each in equilibria(trial, case) if not each.held_exactly):
        body, noise = solved.body, precision(trial, case) * size
        if parents is not None and len(rows_in(body, response)[0]):
            values = PointValues(solved, key, response, parents)
            found, allowed = values.of_means(noise)
            if why := values.misplaced(noise):
                yield Outcome(test, "fail", message=f"`{key}` {why} ({body.title}).", where=body)
            complaint = f"The mean of a cell's `{key}` is {_off(values.errors, values.right, body)}"
            yield within(test, found / size, allowed / size, complaint, body)


def _off(errors: Floats, right: Floats, body: Body) -> str:
    largest = np.abs(errors).max(axis=0)
    names = np.compress(largest >= largest.max() / 4, body.problem.kinematics.strains)
    return (
        f"off by {largest.max():.3g} in {' '.join(names)}, where the largest is "
        f"{np.abs(right).max():.3g} ({body.title})."
    )


def with_reactions(solved: Equilibrium, reactions: Floats) -> Equilibrium:
    """Its forces are then known at every node."""
    forces = solved.forces + reactions[solved.body.nodes.rows]
    return replace(solved, forces=forces, known=solved.known | True)


def _reactions(trial: Trial, case: Case) -> Iterator[Outcome]:
    reactions, noise = trial.response(case)["reactions"], precision(trial, case)
    if case.problem.dirichlet.values.any():
        # A penalty's spring force is then the difference of two numbers of the penalty's size.
        noise = max(noise, tolerances.EXTREME)
    for solved in equilibria(trial, case):
        scale, whole = force_scale(trial, case, solved.body), with_reactions(solved, reactions)
        found, allowed = np.divide(whole.miss(noise * scale, load_roughness(trial)), scale)
        complaint = f"`reactions` leave {found * scale:.3g} out of balance ({solved.body.title})."
        yield within(OutputTest.REACTIONS, found, allowed, complaint, solved.body)


def _energy(trial: Trial, case: Case) -> Outcome:
    """Formulations store what differs from a cell's mean strain differently, and so does a rule
    with fewer points. That sets what is allowed."""
    right = rough = terms = 0.0
    for solved in equilibria(trial, case):
        field, laws, element = solved.fields[0], solved.laws, solved.body.mesh.element
        exact = solved.exact.energies(field, laws)
        reduced = Integrals(solved.problem, reduced_rule(element)).energies(field, laws)
        right, rough = right + exact.sum(), rough + np.abs(reduced - exact).sum()
        terms += solved.terms * np.abs(field).sum() / 2 + np.abs(exact).sum()
    found = float(trial.response(case)["energy"])
    allowed = precision(trial, case) * terms + tolerances.RULE_LEEWAY * rough
    complaint = f"`energy` is {found:.7g}, and its solution stores {right:.7g}."
    outcome = within(
        OutputTest.ENERGY, abs(found - right) / terms, allowed / terms, complaint, case
    )
    return replace(outcome, detail=allowed)


OUTPUTS = Rung(
    "outputs", ("solve",), partial(deferred, cases.OF_OUTPUTS), _judge, ("outputs",), PLAIN_RUNGS
)
OUTPUTS_TOGETHER = Rung(
    "outputs with other features",
    ("solve",),
    lambda _: (),
    _judge_together,
    ("outputs",),
    (*PLAIN_RUNGS, OUTPUTS),
)
