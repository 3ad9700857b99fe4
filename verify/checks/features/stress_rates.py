"""The rates of reported stresses, in the responses to the convergence sweep."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verify.analysis.verdict import judge
from verify.arrays import Floats
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome, Test
from verify.checks.engine.trial import Trial
from verify.checks.features.answers import precision
from verify.checks.features.integrals import Integrals, cell_laws
from verify.checks.features.tolerances import COARSE_STRESS
from verify.checks.rates import RATES
from verify.elements.quadrature import Rule
from verify.problems.formulas import Formula


class StressRateTest(Test):
    """Each value is the key that it looks at."""

    STRAINS = "strains"
    STRESSES = "stresses"
    NODAL_STRESSES = "nodal_stresses"


class _Level(NamedTuple):
    h: float
    error: float
    """The root mean square over the reported places."""
    floor: float
    inherent: float
    """The largest error that a sound way has on this mesh."""


def judged(trial: Trial) -> Iterator[Outcome]:
    """Stress has the rate p. A nodal recovery has 2 on quadratic cells, and at least 1."""
    sweeps = [trial.plan.series(stem) for stem in ("rates", "unloaded-rates", "zero-rates")]
    sweep = next((s for s in sweeps if s and all(trial.answered(case.name) for case in s)), [])
    degree = trial.scope.element.degree
    for test in StressRateTest if sweep and trial.cleared(RATES) else ():
        if any(test.value not in trial.response(case) for case in sweep):
            continue
        rate = 1 if test is StressRateTest.NODAL_STRESSES and degree != 2 else degree
        levels = [_level(trial, case, test.value, rate) for case in sweep]
        sizes, errors, floors, _ = zip(*levels, strict=True)
        found = judge(sizes, errors, rate, floors)
        finest = levels[-1]
        name = f"rate of {test.value}"
        if found.verdict == "pass":
            yield Outcome(test, "pass", found.rate, rate, found.message, sweep[0], name)
        elif finest.error <= COARSE_STRESS * finest.inherent + finest.floor:
            message = "The meshes are too coarse to show it, but the error is as small as is sound."
            yield Outcome(test, "pass", found.rate, None, message, sweep[0], name)
        else:
            message = (
                f"`{test.value}` are right in uniform stress, but do not converge at the rate "
                f"{rate} as the solution does: their errors on finer and finer meshes are "
                f"{', '.join(f'{each:.2g}' for each in errors)}."
            )
            yield Outcome(test, "fail", found.rate, rate, message, sweep[0], name, "output")


def _level(trial: Trial, case: Case, key: str, rate: int) -> _Level:
    problem, response = case.problem, trial.response(case)
    mesh, laws = problem.mesh, cell_laws(problem)
    moduli = np.eye(len(laws.moduli[0])) if key == "strains" else laws.moduli[0]

    def exact(places: Floats) -> Floats:
        gradients = Formula(case.gradient)(places).reshape(*places.shape[:-1], -1, mesh.dimension)
        return problem.kinematics.strain(Formula(case.solution)(places), gradients, places) @ moduli

    places = mesh.nodes if key == "nodal_stresses" else response["stress_points"]
    error = np.sqrt(np.mean((response[key] - exact(places)) ** 2))
    at_nodes = Integrals(problem, Rule(mesh.element.nodes, np.ones(mesh.element.node_count), 0))
    true, solution = exact(at_nodes.at.positions), response["solution"]
    inherent = np.abs(at_nodes.strains(solution) @ moduli - true).max()
    if key == "nodal_stresses":
        # Of first order, it may be off by half a cell. Of second, its patch is two cells wide.
        inherent = max(inherent, np.ptp(true, axis=1).max() / 2) if rate == 1 else 4 * inherent
    terms = (at_nodes.strains(solution, sizes=True) @ np.abs(moduli)).max()
    size = len(mesh.cells) ** (-1 / mesh.dimension)
    return _Level(size, float(error), precision(trial, case) * terms, float(inherent))
