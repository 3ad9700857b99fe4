"""The mass of the same cells in other materials and units. The subject is compared with itself."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks import extremes
from verify.checks.dynamics.bodies import DENSITY_FACTOR, MODULUS_FACTOR, scaled
from verify.checks.dynamics.mass import MASS, cells
from verify.checks.engine.asking import judged, together
from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Condition, Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.mechanics.bodies import straight_geometries
from verify.checks.mechanics.masses import Masses
from verify.physics.materials import Regions

_UNITS, _SPRINGS, _REGIONS = "mass-units", "mass-springs", "mass-regions"
_LENGTH_FACTOR = 1e-2


class MassMaterialTest(Test):
    UNITS = "mass in other units"
    SPRINGS = "mass beside springs"
    REGIONS = "mass by region"


_TESTS = {
    _UNITS: MassMaterialTest.UNITS,
    _SPRINGS: MassMaterialTest.SPRINGS,
    _REGIONS: MassMaterialTest.REGIONS,
}


def _ordinary(scope: Scope) -> Case:
    return Case.of("mass", cells(scope, straight_geometries(scope)), "mass")


def _in_other_units(scope: Scope) -> Case:
    case = _ordinary(scope)
    problem = case.problem
    mesh = replace(problem.mesh, nodes=_LENGTH_FACTOR * problem.mesh.nodes)
    material = scaled(problem.material, MODULUS_FACTOR, DENSITY_FACTOR)
    return case.like(_UNITS, replace(problem, mesh=mesh, material=material))


def _on_springs(scope: Scope) -> Case | None:
    """Springs have a matrix of the same form, which one routine often makes for both."""
    if not (scope.physics.spring and scope.takes(Condition.SPRINGS)):
        return None
    case = _ordinary(scope)
    material = {**case.problem.material, **scope.material(True)}
    return case.like(_SPRINGS, replace(case.problem, material=material))


def _in_regions(scope: Scope) -> Case:
    case = _ordinary(scope)
    factors = (1.9, 0.43, 1.6), (1, 1, 1), (0.6, 2.3, 0.7)
    materials = tuple(scaled(case.problem.material, *each) for each in factors)
    regions = Regions(materials, np.resize([2, 0, 1, 1, 0], len(case.bodies)))
    return case.like(_REGIONS, replace(case.problem, material=regions))


def ratios(trial: Trial, case: Case) -> tuple[Floats, Floats]:
    """For each cell, its mass over that in the first request: as it is, and as it should be."""
    both = case, trial.plan.cases["mass"]
    found = (trial.response(each)["matrices"].sum(axis=(1, 2)) for each in both)
    right = (Masses.of(each.problem).exact.sum(axis=(1, 2)) for each in both)
    return np.divide(*found), np.divide(*right)


def _compared(trial: Trial, case: Case) -> Iterator[Outcome]:
    before = trial.response(trial.plan.cases["mass"])["matrices"]
    after = trial.response(case)["matrices"] / ratios(trial, case)[1][:, None, None]
    miss = (np.abs(after - before).max(axis=(1, 2)) / np.abs(before).max(axis=(1, 2))).max()
    test = _TESTS[case.name]
    complaint = f"A cell's mass matrix is off by {miss:.2g} of its largest entry."
    yield within(test, miss, max(trial.tolerance, extremes.allowed(trial)), complaint, case)


def _judge_units(trial: Trial) -> Iterator[Outcome]:
    if trial.answered("mass") and (case := trial.case(_UNITS)):
        found = _compared(trial, case)
        yield from extremes.unless_refused(MassMaterialTest.UNITS, MASS_UNITS.name, found)


def _judge_springs(trial: Trial) -> Iterator[Outcome]:
    if trial.answered("mass"):
        yield from judged(trial, _SPRINGS, MASS_SPRINGS.name, _compared)


MASS_SPRINGS = Rung(
    "mass beside springs",
    ("mass",),
    lambda _: [Deferred(_SPRINGS, _on_springs)],
    _judge_springs,
    ("mass",),
    (MASS,),
)
MASS_UNITS = Rung(
    "mass in other units",
    ("mass",),
    lambda _: [Deferred(_UNITS, _in_other_units)],
    _judge_units,
    ("mass",),
    (MASS,),
)
MASS_REGIONS = together(MASS, "regions", [Deferred(_REGIONS, _in_regions)], _compared)
