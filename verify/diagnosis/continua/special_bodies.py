"""Why a code is right on plain blocks, but not on symmetry planes, real meshes or at some ν."""

from collections.abc import Iterator

import numpy as np

from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.extremes.material_range import MATERIAL_RANGE, RangeTest
from verify.checks.extremes.real_meshes import REAL_MESHES, MeshTest
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.formulations import textbook
from verify.checks.mechanics.nodal_loads import NodalLoads
from verify.checks.mechanics.supports import dirichlet_miss
from verify.checks.quadrature import known_formulations
from verify.checks.symmetry_planes import SYMMETRY_PLANES
from verify.checks.tolerances import EXTREME, PENALTY
from verify.diagnosis.continua import loads, state
from verify.diagnosis.continua.fitting import Fitter
from verify.diagnosis.continua.materials import Materials
from verify.diagnosis.explanation import SLIGHT, STANDS_OUT, Causes, Explanation, close
from verify.fem.stiffness import full_rule


def of_symmetry_planes(trial: Trial) -> Iterator[Explanation]:
    failure = trial.failures(SYMMETRY_PLANES)[0]
    text = "It is wrong where a node has both a support and a load, as on a symmetry plane."
    if isinstance(found := failure.detail, NodalLoads):
        supported = found.balance.problem.fixed.any(axis=1, keepdims=True)
        errors = np.abs(found.forces - found.consistent) * found.balance.free
        body = found.loads["body force"].consistent if "body force" in found.loads else 0 * errors
        rest = np.abs(found.forces - found.consistent + body * supported) * found.balance.free
        name = "body force" if rest.max() <= STANDS_OUT * errors.max() else "traction"
        yield Explanation(
            (loads.CAUSES[name], "dirichlet"), f"{text} Part of the {name} is lost there."
        )
    elif _prescribed_values_missed(failure):
        yield Explanation(("dirichlet",), f"{text} {failure.message}")
    else:
        text += " Loads on the node's free components must be kept."
        yield Explanation(("dirichlet", "body-load"), text)


def _prescribed_values_missed(failure: Outcome) -> bool:
    return isinstance(failure.detail, Balance) and dirichlet_miss(failure.detail) > PENALTY


def of_real_meshes(trial: Trial) -> Iterator[Explanation]:
    failure = trial.failures(REAL_MESHES)[0]
    text = f"It is right on plain blocks, and wrong with {failure.title}. {failure.message}"
    if failure.test in (MeshTest.AXIS, MeshTest.AXIS_LOADS):
        yield _on_the_axis(failure)
    elif failure.test is MeshTest.ROTATED and isinstance(failure.detail, Balance):
        yield _of_rotated(trial, failure.detail, failure.message)
    elif failure.test is MeshTest.SLIT or _prescribed_values_missed(failure):
        text += " Nodes at or near one place may have been merged."
        yield Explanation(("assembly", "scale"), text)
    else:
        yield Explanation(("scale", "assembly"), text)


def _on_the_axis(failure: Outcome) -> Explanation:
    found = failure.detail
    if isinstance(found, NodalLoads):
        text = f"Its loads are wrong on cells that touch the axis. {failure.message}"
        return Explanation(loads.together(found).causes, text)
    if isinstance(found, Balance) and found.problem.fixed.any():
        on_axis = found.body.mesh.nodes[:, 0] == 0
        if not found.fields[0, on_axis].any():
            return Explanation(("dirichlet",), "Nodes on the axis are held along it too.")
    text = f"It is wrong only on cells that touch the axis: look at u/r there. {failure.message}"
    return Explanation(("strain", "mapping", "scale"), text)


def _of_rotated(trial: Trial, found: Balance, message: str) -> Explanation:
    first, turned = trial.plan.holding(found.body).bodies[-2].problem, Balances([found])
    for known in known_formulations(trial):
        unturned = known.matrices(first.mesh, first.physics, first.material)
        if turned.relative(turned.under(unturned) - turned.forces)[0] <= EXTREME:
            return state.REUSED
    text = f"{message} Its strains treat one global direction unlike the others."
    return Explanation(("strain",), text)


def of_material_range(trial: Trial) -> Iterator[Explanation]:
    failure, usual = trial.failures(MATERIAL_RANGE)[0], trial.scope.material().get("nu", 0.0)
    if failure.test is not RangeTest.POISSONS_RATIO:
        text = (
            f"It is wrong on a body that has no supports, and that springs hold. {failure.message}"
        )
        yield Explanation(("dirichlet", "constitutive"), text)
        return
    tried = [
        each for each in trial.outcomes[MATERIAL_RANGE] if each.body and each.test is failure.test
    ]
    ratios = {
        passed: {
            each.body.problem.coefficients(each.body.mesh.nodes)["nu"]
            for each in tried
            if each.body and each.failed != passed
        }
        for passed in (True, False)
    }
    right = ", ".join(f"{nu:g}" for nu in sorted({usual, *ratios[True] - ratios[False]}))
    text = f"It is right for ν = {right}, and wrong for {failure.title}."
    causes: Causes = ("constitutive",)
    if isinstance(failure.detail, Balance):
        balances = Balances([failure.detail])
        fitter = Fitter(balances, [textbook(trial.scope.element)], EXTREME)
        if (used := Materials(fitter, full_rule(trial.scope.element)).poissons_ratio()) is not None:
            text += f" There it behaves as ν = {round(used, 4) + 0:g}."
            if close(used, usual) and abs(used) > SLIGHT:
                causes, text = ("state", "constitutive"), f"{text} That was in an earlier request."
    yield Explanation(causes, text)
