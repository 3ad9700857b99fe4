"""Springs, body forces and tractions.

The subject's stiffness times its solution gives back the nodal forces that it used. Where we do
not know that stiffness, it solves the same problem under our nodal forces, and the two must agree.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks import matrices
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import NoResponse, Outcome, Test
from verify.checks.engine.trial import Rung, Trial
from verify.checks.load_cases import TRIANGLES, UNIFORM, load_cases, stress_cases
from verify.checks.mechanics import supports
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.formulations import Formulation, textbook
from verify.checks.mechanics.load_rules import field_loads, spring_load
from verify.checks.mechanics.nodal_loads import NodalLoads
from verify.checks.patch import solved_patches, solves, stiffness_of_solutions, with_penalty_noise
from verify.checks.quadrature import known_formulations
from verify.checks.solutions import solved_bodies
from verify.checks.tolerances import SOFT_MODES
from verify.fem.assembly import internal_forces
from verify.problems.patches import AFFINE
from verify.results import passing


class LoadTest(Test):
    SPRING_MATRICES = "term of the matrix"
    SPRINGS = "term"
    BODY_FORCE = "body force"
    TRACTION = "traction"
    TOGETHER = "all loads at once"
    UNIFORM_STRESS = "traction of a uniform stress"
    PRESCRIBED = "Dirichlet values under loads"


_CASES = {
    "springs": LoadTest.SPRINGS,
    "body-force": LoadTest.BODY_FORCE,
    "traction": LoadTest.TRACTION,
    f"traction{TRIANGLES}": LoadTest.TRACTION,
    "all-loads": LoadTest.TOGETHER,
    "springs-distorted": LoadTest.SPRINGS,
    "body-force-curved": LoadTest.BODY_FORCE,
    "traction-distorted": LoadTest.TRACTION,
    f"traction-distorted{TRIANGLES}": LoadTest.TRACTION,
}


def _judge(trial: Trial) -> Iterator[Outcome]:
    spring, own = trial.scope.physics.spring, matrices.given_matrices(trial).own
    for name, suffix in (("stiffness-springs", ""), ("stiffness-springs-curved", ", curved")):
        known = name.replace("-springs", "") in trial.responses and not (
            suffix and matrices.given_matrices(trial).missing
        )
        if own and known and (case := trial.case(name)):
            title = f"{spring} {LoadTest.SPRING_MATRICES.value}{suffix}"
            try:
                yield _of_matrices(trial, case, own, title)
            except NoResponse as missing:
                yield missing.outcome(title)
    if not solves(trial):
        message = "Its own assembly, supports and loads show only through `solve`."
        yield Outcome(LoadTest.TRACTION, "skipped", message=message, name=LOADS.name)
        return
    unanswered = set()
    for name, test in _CASES.items():
        kind = test, name.endswith(TRIANGLES)
        if kind not in unanswered and (case := trial.case(name)):
            try:
                yield from judged_loads(trial, test, case)
            except NoResponse as missing:
                unanswered.add(kind)
                first = case.bodies[0]
                yield missing.outcome(
                    first.label
                    if first.geometry == "rectangular" or test is LoadTest.TOGETHER
                    else first.title
                )
    if "body-force" not in trial.plan.cases:
        message = "It integrates no loads of its own (--loads)."
        yield Outcome(LoadTest.TRACTION, "skipped", message=message, name="body force and traction")


def _judge_stress(trial: Trial) -> Iterator[Outcome]:
    for name in (UNIFORM, UNIFORM + TRIANGLES):
        if solves(trial) and (case := trial.case(name)):
            yield from judged_loads(trial, LoadTest.UNIFORM_STRESS, case)


def _of_matrices(trial: Trial, case: Case, own: Formulation, name: str) -> Outcome:
    given, found = trial.response(case)["matrices"], []
    for body in case.bodies:
        mesh = body.mesh
        ramp = 1 + 0.1 * (mesh.nodes - mesh.nodes[0]) @ [0.7, -0.5, 0.4][: mesh.dimension]
        springs = given[body.cells.rows] - own.matrices(mesh, body.problem.physics, {})
        # Lumping keeps the forces of a uniform field, so that one shows the measure alone.
        for field in (ramp[None, :, None], np.ones((1, len(ramp), 1))):
            forces = -internal_forces(mesh, springs, field)[0]
            found.append(_nodal_loads(trial, Balance(body, field, 0 * field), forces))
    worst = next((each for each in found if not each.judged.passed), found[-2])
    return _outcome(LoadTest.SPRING_MATRICES, name, worst)


def judged_loads(trial: Trial, test: Test, case: Case) -> Iterator[Outcome]:
    """The nodal forces on each body of a case. Raises NoResponse."""
    solved = with_penalty_noise(trial, case)
    if (met := supports.prescribed_values(LoadTest.PRESCRIBED, solved, trial.precision)).failed:
        yield replace(met, cause="dirichlet")
    for number, each in enumerate(solved):
        known = stiffness_of_solutions(trial).formulations.get(each.body.geometry)
        name = each.body.title
        found = _nodal_loads(trial, each, _held_by(each, known, each.fields))
        # Springs pull along one axis of equal cells or move the whole, where all elements agree.
        if field_loads(each.problem) and not found.judged.passed:
            compared = _beside_twin(trial, case, number, known)
            if not compared and not known:
                message = "It has a stiffness that we do not know, and took no nodal forces."
                yield Outcome(test, "skipped", message=message, name=name)
                continue
            found = compared if compared and (not known or compared.judged.passed) else found
        elif not (found.judged.passed or known) and _springs_feel_the_formulation(each):
            message = "It has a stiffness that we do not know, which its springs strain."
            yield Outcome(test, "skipped", message=message, name=name)
            continue
        yield _outcome(test, name, found)


def _springs_feel_the_formulation(balance: Balance) -> bool:
    """Wedges and pyramids bend even under a pull along one axis. Elsewhere the whole moves."""
    return balance.body.mesh.element.cell.mixed_facets and balance.body.geometry == "rectangular"


def _beside_twin(
    trial: Trial, case: Case, number: int, known: Formulation | None
) -> NodalLoads | None:
    if not (as_forces := trial.case(f"{case.name}-as-forces")):
        return None
    try:
        twin = solved_bodies(trial, as_forces)[number]
    except NoResponse:
        return None
    own = with_penalty_noise(trial, case)[number]
    found = _nodal_loads(
        trial, own, _held_by(own, known, own.fields - twin.fields) + twin.forces[0]
    )
    return replace(found, noise=2 * found.noise, magnified=1 if known else SOFT_MODES)


def load_factor(trial: Trial, test: LoadTest) -> float | None:
    """The subject's response to this load as a multiple of a sound element's, if it is one."""
    if not any(each.test is test and each.where for each in trial.outcomes.get(LOADS, ())):
        return None
    first = with_penalty_noise(trial, trial.plan.cases[test.name.lower().replace("_", "-")])[0]
    known = stiffness_of_solutions(trial).formulations.get(first.body.geometry)
    sound = known if known in known_formulations(trial) else None
    found = _nodal_loads(trial, first, _held_by(first, sound, first.fields)).mistake()
    return found[1] if found and not found[0] else None


def _held_by(balance: Balance, known: Formulation | None, values: Floats) -> Floats:
    """The forces [N, c] that the stiffness needs, without springs, to hold a field."""
    mesh, physics = balance.body.mesh, balance.problem.physics
    material = {**balance.problem.material, **({physics.spring: 0.0} if physics.spring else {})}
    stiffness = (known or textbook(mesh.element)).matrices(mesh, physics, material)
    return np.asarray(internal_forces(mesh, stiffness, values)[0])


def _nodal_loads(trial: Trial, balance: Balance, forces: Floats) -> NodalLoads:
    problem, tolerance = balance.problem, solved_patches(trial).stiffness.tolerance
    loads = field_loads(problem) or {
        f"{problem.physics.spring} term": spring_load(problem, balance.fields[0])
    }
    noise = (tolerance + balance.noise) * float(Balances([balance]).scales[0])
    earlier = [each.detail for each in trial.outcomes.get(LOADS, ()) if not each.failed]
    alone = [each for each in earlier if isinstance(each, NodalLoads) and len(each.loads) == 1]
    kinds = {load.element for load in loads.values()}
    alone = [each for each in alone if next(iter(each.loads.values())).element in kinds]
    # On distorted cells it may be only as rough as the ways that it has not outdone so far.
    rougher = {
        way for each in alone for way in each.far_rougher if balance.body.geometry not in AFFINE
    }
    return NodalLoads(balance, loads, forces - balance.forces[0], noise, rougher)


def _outcome(test: Test, name: str, found: NodalLoads) -> Outcome:
    passed, error, allowed, message = found.judged
    body = found.balance.body
    return Outcome(test, passing(passed), error, allowed, message, body, name, detail=found)


LOADS = Rung("loads", ("solve",), load_cases, _judge)
TRACTION_PATCH = Rung("traction patch", ("solve",), stress_cases, _judge_stress)
