"""Why outputs are wrong while the solution is right."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Rung, Trial
from verify.checks.features.answers import equilibria
from verify.checks.features.equilibrium import Equilibrium
from verify.checks.features.integrals import Laws
from verify.checks.features.outputs import SETTINGS, OutputTest, exact_samples
from verify.checks.features.points import means_by_cell
from verify.diagnosis.explanation import NEAR_FIT, SLIGHT, Explanation
from verify.diagnosis.factors import times
from verify.diagnosis.features import regions, stresses
from verify.diagnosis.features.evidence import Forces
from verify.elements.mapping import CellMap
from verify.errors import listed
from verify.fem.loads import load_vector
from verify.results import Cause

_BY_FEATURE: dict[str, Cause] = {
    "thermal": "thermal",
    "anisotropy": "orientation",
    "regions": "constitutive",
}
_ROUGH_FIT = 0.1
"""A choice: the share of a miss that a load's rule may leave, when whole terms are left out."""
_AT_PLACES = (OutputTest.POINTS, OutputTest.STRAINS, OutputTest.STRESSES, OutputTest.NODAL_STRESSES)


def explanations(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    """One for the strains or the stresses, and one each for reactions and energy."""
    failures = trial.failures(rung)
    for tests in (_AT_PLACES, [OutputTest.REACTIONS], [OutputTest.ENERGY]):
        for failure in [each for each in failures if each.test in tests][:1]:
            case = trial.plan.case_of(failure.where)
            assert case
            others = [cause for name, cause in _BY_FEATURE.items() if name in case.name.split("-")]
            text = _mistake(trial, case, failure)
            text = f"`{failure.test.value}` {text}." if text else failure.message
            yield Explanation(("output", *others), f"{SETTINGS[case.name].capitalize()}: {text}")


def _mistake(trial: Trial, case: Case, failure: Outcome) -> str:
    if failure.test is OutputTest.POINTS:
        return _of_points(trial, case)
    if failure.test is OutputTest.REACTIONS:
        return _of_reactions(trial, case)
    if failure.test is OutputTest.ENERGY:
        return _of_energy(trial, case, failure)
    key = str(failure.test.value)
    return stresses.mistake(case, key, [*exact_samples(trial, case, key)])


def _of_points(trial: Trial, case: Case) -> str:
    response, mesh = trial.response(case), case.problem.mesh
    points, cells = response["stress_points"], response["stress_cells"]
    if cells.min() == 1 and cells.max() == len(mesh.cells):
        return "have `stress_cells` that are counted from 1, not from 0"
    if mesh.element.cell.beyond(points).max() < NEAR_FIT:
        return "are in parent coordinates, not in space"
    cells = np.minimum(cells, len(mesh.cells) - 1).astype(np.int64)
    if points.shape[1] == case.problem.shape[1]:
        moved = replace(mesh, nodes=mesh.nodes + response["solution"])
        gaps = [
            np.abs(
                means_by_cell(points, cells)
                - CellMap(each, mesh.element.cell.centre[None]).positions[cells, 0]
            ).max()
            for each in (moved, mesh)
        ]
        if gaps[0] < gaps[1] / 4:
            return "are those of the deformed body"
    return ""


def _terms(solved: Equilibrium) -> dict[str, Floats]:
    """Those of K u − f, each [N, c] and with its sign."""
    each, field, laws, problem = solved.integrals, solved.fields[0], solved.laws, solved.problem
    alone = replace(problem, point_forces=None)
    return {
        "K u": each.gathered(each.elastic(field, laws)),
        "the springs": each.gathered(each.springs(field, laws)),
        "the thermal load": -each.gathered(each.thermal(laws)),
        "the body force": -load_vector(replace(alone, traction=None)),
        "the traction": -load_vector(replace(alone, body_force=None)),
        "the point forces": -solved.forces[0],
    }


def _of_reactions(trial: Trial, case: Case) -> str:
    found, given = Forces(case, equilibria(trial, case)).found, trial.response(case)["reactions"]
    reported = np.vstack([given[each.body.nodes.rows] for each in found])
    fixed, by_body = np.vstack([each.problem.fixed for each in found]), [*map(_terms, found)]
    terms = {name: np.vstack([each[name] for each in by_body]) for name in by_body[0]}
    right = np.sum([*terms.values()], axis=0) * fixed
    near = NEAR_FIT * np.abs(reported - right).max()
    if np.abs(reported - right)[fixed].max() <= near:
        return "are right at the supports, but are not 0 at free unknowns"
    reported, right = reported[fixed], right[fixed]
    terms = {name: each[fixed] for name, each in terms.items() if np.abs(each[fixed]).max() > near}
    if np.abs(reported + right).max() <= near:
        return "have the wrong sign: they are the supports' forces on the body"
    factor = reported @ right / (right @ right + 1e-300)
    multiple = f"are {times(factor, case.problem)}" * bool(
        np.abs(reported - factor * right).max() <= near
    )
    # A rougher rule for the loads leaves some of the miss, so the nearest choice is taken.
    choices = [np.array(each) for each in product((1, 0, -1), repeat=len(terms))]
    columns = np.reshape([*terms.values()], (len(terms), len(right)))
    signs = min(choices, key=lambda each: np.linalg.norm(reported - each @ columns))
    share = SLIGHT if multiple else _ROUGH_FIT
    left = np.linalg.norm(reported - signs @ columns) / np.linalg.norm(reported - right)
    if left > share or dict(zip(terms, signs, strict=True)).get("K u") == 0:
        return multiple
    parts = [
        f"{verb} {listed(names, 5)}"
        for verb, sign in (("leave out", 0), ("have the wrong sign for", -1))
        if (names := [name for name, each in zip(terms, signs, strict=True) if each == sign])
    ]
    return f"{' and '.join(parts)}. They must be K u − f, with all that acts on a supported node"


def _of_energy(trial: Trial, case: Case, failure: Outcome) -> str:
    found, reported = equilibria(trial, case), float(trial.response(case)["energy"])
    evidence = Forces(case, found)

    def parts_under(laws: Laws) -> Floats:
        own = (
            e.integrals.energies(e.fields[0], laws.take(np.arange(*e.body.cells))) for e in found
        )
        return np.asarray(sum(each.sum(axis=1) for each in own))

    strain, coupled, squared, springs = parts_under(evidence.right)
    right, laws = strain + coupled + squared + springs, evidence.right
    in_plane = laws._replace(held_energy=np.sum(laws.free_strains * laws.heat, axis=1) / 2)
    work = sum(np.vdot(each.fields, each.forces + each.loads) for each in found) / 2
    guesses = {
        "leaves out the springs": right - springs,
        "is ½ uᵀ K u, with the thermal strain left in": strain + springs,
        "lacks the term in the square of the thermal strain": right - squared,
        "is ½ ∫ σ·ε of the total strain, not of ε − ε_thermal": strain + coupled / 2 + springs,
        "leaves out plane strain's stress along z": parts_under(in_plane).sum(),
        "is half the work of the loads, and leaves out that of the reactions": work,
        "lacks the factor ½": 2 * right,
        "is the total potential energy": right - 2 * work,
    }
    for guess in regions.of_materials(evidence) if len(evidence.materials) > 1 else ():
        guesses.setdefault(f"is as if {guess.text}", parts_under(guess.laws or laws).sum())
    # One number is soon matched by chance, so it must be matched closely.
    miss = abs(reported - right)
    allowed = failure.detail if isinstance(failure.detail, float) else 0
    near = min(SLIGHT * miss + allowed, NEAR_FIT * miss)
    text, value = min(guesses.items(), key=lambda each: abs(each[1] - reported) // near)
    return text if abs(value - reported) <= near else f"is {times(reported / right, case.problem)}"
