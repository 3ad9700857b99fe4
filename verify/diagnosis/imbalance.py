"""The figure of a failure: its body, with the nodal forces that are out of balance."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body, Case, Role
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.mechanics import fields
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.formulations import textbook
from verify.checks.mechanics.nodal_loads import NodalLoads
from verify.fem.assembly import internal_forces
from verify.fem.loads import all_forces
from verify.results.figures import Figure
from verify.results.mesh_pictures import force_picture

_OF_LOADS = "the nodal forces that the code made of the load, less the consistent ones"
_OF_SOLUTION = (
    "the loads, less the forces that the textbook element needs to hold the code's solution "
    "and the prescribed values"
)
_OF_MATRIX = "the forces with which the code's matrices hold a field, less the textbook element's"


def imbalance(trial: Trial) -> list[Figure]:
    """For the lowest failure that leaves forces out of balance, if any does. Sends no request."""
    with np.errstate(all="ignore"):
        # Wrong outputs leave the solution in balance, and the other two have forces of their own.
        undrawn = {"outputs", "convection", "constraints"}
        rungs = [rung for rung in trial.outcomes if undrawn.isdisjoint(rung.features)]
        for failure in (each for rung in rungs for each in trial.failures(rung)):
            for body, forces, meaning in _residuals(trial, failure):
                if np.isfinite(forces).all() and forces.any():
                    panel = force_picture(body.mesh, body.title, forces, body.problem.fixed)
                    caption = f"Where “{failure.title}” fails. Out of balance are {meaning}."
                    return [Figure("imbalance", caption, [panel])]
    return []


def _residuals(trial: Trial, failure: Outcome) -> Iterator[tuple[Body, Floats, str]]:
    """Forces [N, c] on the free unknowns that are beyond round-off."""
    found = failure.detail
    if isinstance(found, NodalLoads):
        yield found.balance.body, (found.forces - found.consistent) * found.balance.free, _OF_LOADS
        return
    for balance in [found] if isinstance(found, Balance) else _balances(trial, failure):
        given, values = balance.problem.dirichlet, balance.fields.copy()
        values[:, given.nodes, given.components] = given.values
        held = Balances([replace(balance, fields=values)])
        forces = (held.forces - held.internal(textbook(held.mesh.element))) * held.free
        if held.relative(forces)[0] > trial.tolerance + balance.noise:
            worst = np.abs(forces).max(axis=(1, 2)).argmax()
            yield balance.body, forces[worst], _OF_SOLUTION if len(given.nodes) else _OF_MATRIX


def _balances(trial: Trial, failure: Outcome) -> Iterator[Balance]:
    """What the responses say of the failure's body. The plainest fields come first."""
    for case in trial.plan.cases.values():
        for body in _bodies(case, failure) if trial.answered(case.name) else ():
            problem, response = body.problem, trial.response(case)
            if case.request.operation == "solve":
                values = response["solution"][None, body.nodes.rows if case.bodies else slice(None)]
                yield Balance(body, values, all_forces(problem)[None])
            elif case.request.operation == "stiffness" and case.bodies:
                matrices = response["matrices"][body.cells.rows]
                strains = fields.constant_strains(problem).values()
                for some in (fields.rigid_motions(problem), strains, [fields.arbitrary(problem)]):
                    if len(values := np.array(list(some))):
                        yield Balance(body, values, internal_forces(body.mesh, matrices, values))


def _bodies(case: Case, failure: Outcome) -> list[Body]:
    if failure.where is not case:
        return [body for body in case.bodies if body is failure.where]
    if case.bodies or case.request.operation != "solve":
        return list(case.bodies)
    return [Body("mesh", f"{len(case.request.cells)} cells", Role.ARBITRARY, case.problem)]
