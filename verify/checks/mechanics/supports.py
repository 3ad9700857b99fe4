"""What sound ways to impose prescribed values, and to solve the system, leave behind."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verify.checks import tolerances
from verify.checks.engine.cases import Role
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.formulations import Formulation, exactly_integrated
from verify.problems.patches import AFFINE


def dirichlet_miss(found: Balance) -> float:
    given, field = found.problem.dirichlet, found.fields[0]
    miss = np.abs(field[given.nodes, given.components] - given.values).max(initial=0)
    return float(miss / max(np.abs(field).max(), np.abs(given.values).max(initial=0), 1e-300))


def prescribed_values(test: Test, found: Sequence[Balance], precision: float) -> Outcome:
    """Whether the solutions take them."""
    misses, limit = [*map(dirichlet_miss, found)], max(tolerances.PENALTY, 2 * precision)
    worst = next((i for i, miss in enumerate(misses) if miss > limit), int(np.argmax(misses)))
    body, given = found[worst].body, found[worst].problem.dirichlet
    returned = found[worst].fields[0, given.nodes, given.components]
    if not len(returned):
        return Outcome(test, "pass", 0.0, limit, where=body)
    at = np.argmax(np.abs(returned - given.values))
    complaint = (
        f"Component {given.components[at]} of a node is prescribed as {given.values[at]:z.6g}, "
        f"and comes back as {returned[at]:.6g} ({body.title})."
    )
    outcome = replace(within(test, misses[worst], limit, complaint, body), detail=found[worst])
    return with_penalty_note(outcome, precision)


def with_penalty_note(outcome: Outcome, precision: float) -> Outcome:
    """For a test of prescribed values, which may pass although they are not met to round-off."""
    miss = float(outcome.observed or 0)
    if outcome.failed or miss <= 2 * precision:
        return outcome
    note = f"Prescribed values are met to {miss:.1g}, as by a penalty."
    return replace(outcome, message=note, note=True)


def iteration_noise(found: Sequence[Balance]) -> float:
    """The residual of the linear solver, if it is more than a factorisation leaves.

    No mistake in a rule or a material can spoil a translation, so its residual is the solver's.
    A code that takes only zero supports has to show it on force patches.
    """
    telling = [each for each in found if each.body.role is Role.TRANSLATION]
    telling = telling or [each for each in found if each.body.role is Role.FORCED]
    exact = exactly_integrated(found[0].body.mesh.element)
    noise = float(Balances(telling).residuals(exact).max()) if telling else 0.0
    return noise if noise > tolerances.DIRECT_SOLVER else 0.0


def solver_noise(found: Sequence[Balance]) -> float:
    """The residual that its ways to solve and to hold the body may leave on any body."""
    spread, penalty = tolerances.NOISE_SPREAD, max(map(dirichlet_miss, found))
    iteration = min(spread * iteration_noise(found), tolerances.MOST_ITERATION_NOISE)
    held = min(spread * penalty, tolerances.MOST_PENALTY_NOISE)
    return max(iteration, held, tolerances.LEAST_SOLVER_NOISE)


def penalty_noise(
    found: Sequence[Balance], known: Sequence[Formulation], tolerance: float
) -> float:
    """The residual that a penalty explains where prescribed values are not zero.

    If elimination pivots on a penalised row, it subtracts two numbers of the penalty's size. That
    is allowed only if bodies held at zero prove both the penalty and a sound element. A code that
    takes no loads has to prove them on single cells, which are held at zero in one node.
    """
    arbitrary = [each for each in found if each.body.role is Role.ARBITRARY]
    held = [each for each in arbitrary if each.homogeneous]
    held = held or [each for each in arbitrary if each.body.single and each.body.geometry in AFFINE]
    if not held:
        return 0.0
    balances = Balances(held)
    at_zero = np.concatenate([each.problem.fixed & (each.problem.prescribed == 0) for each in held])
    shares = np.concatenate(
        [each.fields[0] / (np.abs(each.fields).max() + 1e-300) for each in held]
    )
    miss = float(np.abs(shares)[at_zero].max(initial=0))
    if not 0 < miss <= tolerances.PENALTY or not (match := balances.recognised(known, tolerance)):
        return 0.0
    moves, reactions = (each[0, at_zero] for each in (balances.fields, balances.internal(match)))
    yielding = -(moves @ reactions) > tolerances.YIELDING * np.abs(moves) @ np.abs(reactions)
    return tolerances.cancellation(miss) * bool(yielding)


def with_noise(found: Balance, noise: float, capped: bool = True) -> Balance:
    """With the share of a penalty's noise that this body may have."""
    noise = min(noise, tolerances.MOST_CANCELLATION) if capped else noise
    return replace(found, noise=0.0 if found.homogeneous else noise)


def unless_cancelled(outcome: Outcome, noise: float) -> Outcome:
    """A failure says nothing where a proven penalty cancels this share of the solution, or more."""
    if not outcome.failed or noise < tolerances.MOST_CANCELLATION:
        return outcome
    message = "Its penalty on supports cancels too many digits where their values are not zero."
    return Outcome(outcome.test, "skipped", message=message, name=outcome.name)
