"""Explanations by which an answer depends on an earlier cell or request."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome, Unavailable
from verify.checks.engine.trial import Trial
from verify.checks.extremes.units import STATE
from verify.checks.mechanics.balance import Balances
from verify.checks.mechanics.formulations import Formulation, textbook
from verify.diagnosis.explanation import SLIGHT, Explanation
from verify.elements.mapping import CellMap
from verify.elements.mesh import Mesh
from verify.protocol.failures import SubjectFailure, Unsupported
from verify.protocol.message import Message

REUSED = Explanation(
    ("state",), "A cell gets the matrix of an earlier one of the same size, though it is turned."
)


def of_another_request(trial: Trial) -> Iterator[Explanation]:
    text = (
        "It is right at first, and wrong when the same mesh comes with another modulus and loads."
    )
    message = trial.failures(STATE)[0].message
    yield Explanation(("state",), f"{text} {message} Something is kept from an earlier request.")


def unrepeatable(trial: Trial, failure: Outcome, nudged: bool) -> Explanation | None:
    """Ask again, perhaps with nodes that are moved by next to nothing, which defeats a cache.

    Curved cells shared their first request, so theirs would not be the same one.
    """
    case = trial.plan.case_of(failure.where)
    if trial.stored or not isinstance(case, Case) or case.name.endswith("-curved"):
        return None
    if not isinstance(first := trial.responses.get(case.name), dict):
        return None
    # Several nudges, since one may also break a tie in a code that keeps nothing.
    factors = (1 + 1e-11, 1 - 2e-11, 1 + 3e-11) if nudged else ()
    requests = [Message(case.request, nodes=case.request.nodes * each) for each in factors]
    try:
        answers = [trial.ask(Case(f"{case.name}-again", each)) for each in requests] or [
            trial.ask(case)
        ]
    except (Unsupported, SubjectFailure, Unavailable):
        return None
    if not _differ(first, answers[0]) or any(_differ(answers[0], each) for each in answers[1:]):
        return None
    text = "The same request gets another answer when it is sent again: something is kept from an "
    return Explanation(("state",), text + "earlier request, or never set.")


def _differ(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    return any(
        np.abs(second.get(k, x) - x).max() > SLIGHT * np.abs(x).max() for k, x in first.items()
    )


def shared_matrices(given: Floats, case: Case) -> Explanation | None:
    """Whether two cells that should have different matrices have the very same."""
    problem = case.problem
    right = textbook(problem.mesh.element).matrices(problem.mesh, problem.physics, problem.material)
    _, firsts, twins = np.unique(given, axis=0, return_index=True, return_inverse=True)
    sources, sizes = firsts[twins.ravel()], _volumes(problem.mesh)
    unlike = np.abs(right - right[sources]).max() > SLIGHT * np.abs(right).max()
    # A Jacobian that is left out gives equal matrices too, but to cells of any size.
    return REUSED if unlike and (sizes == sizes[sources]).all() else None


def _volumes(mesh: Mesh) -> Floats:
    return CellMap(mesh, mesh.element.cell.centre[None]).determinants[:, 0].round(9)


def by_volume(balances: Balances, known: Formulation, tolerance: float) -> Explanation | None:
    """Whether each cell has the matrix of the first one of its volume."""
    sizes = _volumes(balances.mesh)
    _, firsts, twins = np.unique(sizes, return_index=True, return_inverse=True)
    forces = balances.under(balances.matrices(known)[firsts[twins]])
    return REUSED if balances.relative(forces - balances.forces).max() <= tolerance else None
