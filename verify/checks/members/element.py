"""One member along x: symmetry, rigid motions, rank, each constant strain, and its formulation.

What passes these is left with one free number in each plane of bending, the flexibility under a
constant shear force, and with a curvature that may be too stiff. Both must tend to theory's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.mechanics import soundness
from verify.checks.members import tolerances
from verify.checks.members.balance import supports_met
from verify.checks.members.mechanics import theory
from verify.checks.members.mechanics.bodies import LENGTHS
from verify.checks.members.mechanics.formulations import own_unknowns
from verify.checks.members.probes import (
    SHORT_LENGTHS,
    Probe,
    answered,
    case_name,
    diagonal_roots,
    free_unknowns,
    gap,
    kinematics,
    nearest,
    probes,
    probing,
    recognised,
)

_GROUPS = np.array([0, 1, 2, 3, 2, 1])
"""Stretching, bending in two planes and twisting do not couple."""
_END_POINT_RULES = (1 / 3, 3)
"""The sway of a beam without shear whose stiffness, or flexibility, is summed at its two ends."""


class ElementTest(Test):
    SYMMETRY = "symmetry"
    RIGID = "rigid motions"
    RANK = "rank"
    STATE = "constant strain"
    SHEAR = "constant shear force"
    SWAY = "sway under shear"
    FORMULATION = "formulation"
    AGREEMENT = "solutions agree with its matrices"


_STATES = {0: "axial strain", 3: "twist", 4: "curvature about y", 5: "curvature about z"}


def _cases(operation: str, scope: Scope) -> Iterator[Case | Deferred]:
    yield from filter(None, [probing(operation, "", LENGTHS, {}, scope)])
    if kinematics(scope).angular.any():
        short = partial(probing, operation, "short", SHORT_LENGTHS, {})
        yield Deferred(case_name(operation, "short"), short)


def limits(trial: Trial, operation: str) -> tuple[Floats, Floats]:
    """Compliances [6] over theory's as the length tends to zero, with shear and without.

    Raises NoResponse.
    """
    found = probes(trial, operation, "short") or probes(trial, operation)[1::-1]
    ratios = []
    for probe in found:
        bending = np.zeros(6)
        for across, about in theory.PLANES:
            bending[across] = probe.length**2 / 12 / probe.rigidity[about]
        exact = [theory.compliances(probe.rigidity, shear) + bending for shear in (True, False)]
        ratios.append(probe.compliances / exact)
    weight = 1 / ((found[0].length / found[1].length) ** 2 - 1)
    with_shear, without = ratios[1] + weight * (ratios[1] - ratios[0])
    return with_shear, without


def _limit_tolerance(probe: Probe) -> float:
    return max(tolerances.LIMIT, 2 * probe.inverted_tolerance)


def _worst(test: Test, misses: Sequence[float], found: Sequence[Probe], complaint: str) -> Outcome:
    probe, miss = found[int(np.argmax(misses))], max(misses)
    message = f"{complaint}, by {miss:.2g} of its terms."
    return replace(within(test, miss, probe.tolerance, message, probe.where), detail=probe)


def _rigid_miss(probe: Probe) -> float:
    nodes = probe.length * np.outer(theory.NODE_PLACES, [1, 0, 0])[: probe.scope.element.node_count]
    motions = probe.scope.kinematics.rigid_motions(nodes)
    sizes = np.abs(probe.measured.diagonal())
    sizes = np.sqrt(np.maximum(sizes, sizes.max() * (not kinematics(probe.scope).angular.any())))
    motions = motions.reshape(len(motions), -1)
    terms = np.outer(np.abs(motions) @ sizes, sizes) + 1e-300
    return float((np.abs(motions @ probe.measured.T) / terms).max())


def _rank(found: Sequence[Probe]) -> Outcome:
    least = []
    for probe in found:
        free = np.arange(len(probe.measured)) if probe.solved else free_unknowns(probe.scope)
        matrix = probe.measured[np.ix_(free, free)]
        sizes = np.sqrt(np.abs(matrix.diagonal())) + 1e-150
        least.append(np.linalg.eigvalsh((matrix + matrix.T) / 2 / np.outer(sizes, sizes))[0])
    probe, lowest = found[int(np.argmin(least))], float(min(least))
    if lowest > tolerances.NO_ENERGY:
        return Outcome(ElementTest.RANK, "pass", lowest, tolerances.NO_ENERGY)
    energy = "negative" if lowest < -max(tolerances.NO_ENERGY, probe.tolerance) else "no"
    message = f"A member that is clamped at one end can still deform with {energy} energy."
    figures = lowest, tolerances.NO_ENERGY, message, probe.where
    return Outcome(ElementTest.RANK, "fail", *figures, detail=probe)


def state_miss(probe: Probe, unknown: int, compliance: float) -> float:
    """How far the end forces of a constant strain are from holding it."""
    nodes, kept = probe.scope.element.node_count, kinematics(probe.scope)
    own, free = own_unknowns(kept, nodes), free_unknowns(probe.scope)
    places = probe.length * np.array(theory.NODE_PLACES[:nodes])
    motion = theory.cantilever(np.full(6, compliance), places)[..., unknown].ravel()[own]
    forces = np.outer([-1, 1, 0][:nodes], np.eye(6)[unknown]).ravel()[own]
    given, wanted = (forces[free], motion[free]) if probe.solved else (motion, forces)
    sizes = diagonal_roots(probe.measured)
    terms = sizes * (np.abs(given) @ sizes) + np.abs(wanted) + 1e-300
    return float((np.abs(probe.measured @ given - wanted) / terms).max())


def _state(trial: Trial, operation: str, found: Sequence[Probe], unknown: int) -> Outcome:
    name = f"constant {_STATES[unknown]}"
    misses = [state_miss(probe, unknown, 1 / probe.rigidity[unknown]) for probe in found]
    outcome = _worst(ElementTest.STATE, misses, found, f"Its end forces miss a {name}")
    outcome = replace(outcome, name=name)
    shares = [probe.compliances[unknown] * probe.rigidity[unknown] for probe in found]
    if not outcome.failed or unknown < 4 or max(shares) >= 1:
        return outcome
    own = max(state_miss(probe, unknown, probe.compliances[unknown]) for probe in found)
    limit = limits(trial, operation)[0][unknown]
    if own > found[0].inverted_tolerance or not abs(limit - 1) <= _limit_tolerance(found[0]):
        return outcome
    note = (
        f"Bending also shears it: a member {found[0].length:g} long is {1 / shares[0]:.3g} times "
        "too stiff in curvature. That vanishes as it gets shorter."
    )
    return replace(outcome, verdict="pass", expected=None, message=note, note=unknown == 5)


def _shear(trial: Trial, operation: str, found: Sequence[Probe]) -> Outcome:
    first, kept = found[0], kinematics(found[0].scope)
    groups = _GROUPS[own_unknowns(kept, first.scope.element.node_count) % 6]
    groups = groups[free_unknowns(first.scope)] if first.solved else groups
    apart = groups[:, None] != groups
    misses = [float(gap(each.measured, each.measured * ~apart).max()) for each in found]
    outcome = _worst(ElementTest.SHEAR, misses, found, "Its planes of bending are coupled")
    if outcome.failed or recognised(found).known:
        return outcome
    across = kept.places[1 : kept.dimension]
    with_shear, without = (each[across] for each in limits(trial, operation))
    ratios = [with_shear, without, *(without / each for each in _END_POINT_RULES)]
    misses = [float(np.abs(each - 1).max()) for each in ratios]
    message = "As it gets shorter, its sway tends neither to Timoshenko's nor to Euler-Bernoulli's."
    outcome = within(ElementTest.SHEAR, min(misses), _limit_tolerance(first), message, first.where)
    outcome = replace(outcome, detail=first)
    return outcome if outcome.failed or np.argmin(misses) else _no_stiffer_than_shear(found, across)


def _no_stiffer_than_shear(found: Sequence[Probe], across: Sequence[int]) -> Outcome:
    """Every beam can shear without bending, so its least energy is no more than that."""
    shares = [(each.compliances * each.rigidity)[across].min() for each in found]
    probe, share = found[int(np.argmin(shares))], float(min(shares))
    message = (
        f"A member {probe.length:g} long sways only {share:.3g} times as far as shear alone would "
        "take it, so bending stiffens it where it must soften it."
    )
    figures = max(0, 1 - share), probe.inverted_tolerance, message, probe.where
    return replace(within(ElementTest.SWAY, *figures), detail=probe)


def _formulation(found: Sequence[Probe]) -> Outcome:
    (known, miss), model, first = nearest(found), recognised(found), found[0]
    if first.tolerance < miss <= tolerances.NEAR_MISS:
        message = f"It is {known.name} but for {miss:.1g}, as a mistyped constant would leave it."
        figures = miss, first.tolerance, message, first.where
        return Outcome(ElementTest.FORMULATION, "fail", *figures, detail=first)
    name = model.known.name if model.known else "not known by name"
    message = f"It is {name}{' between its ends' * bool(model.known and model.measured)}."
    message = message if model.known else "Its formulation is not known by name, but is consistent."
    return Outcome(ElementTest.FORMULATION, "pass", name, message=message, note=True)


def _invariants(trial: Trial, operation: str, found: Sequence[Probe]) -> Iterator[Outcome]:
    misses = [float(gap(probe.measured.T, probe.measured).max()) / 2 for probe in found]
    lopsided = "Its deflections are not reciprocal" if found[0].solved else "It is not symmetric"
    yield _worst(ElementTest.SYMMETRY, misses, found, lopsided)
    if not found[0].solved:
        misses = list(map(_rigid_miss, found))
        yield _worst(ElementTest.RIGID, misses, found, "A rigid motion takes force")
    yield _rank(found)
    places = kinematics(trial.scope).places
    yield from (_state(trial, operation, found, each) for each in _STATES if each in places)


def _judged(trial: Trial, operation: str, found: Sequence[Probe]) -> Iterator[Outcome]:
    """One at a time, so that a failure stands even if the short members are declined."""
    rung = CANTILEVERS if found[0].solved else MATRICES
    yield from _invariants(trial, operation, found)
    if kinematics(trial.scope).angular.any() and not trial.failures(rung):
        yield _shear(trial, operation, found)
    if not trial.failures(rung):
        yield _formulation(found)


def _judge_matrices(trial: Trial) -> Iterator[Outcome]:
    yield from _judged(trial, "stiffness", probes(trial, "stiffness"))


def _judge_cantilevers(trial: Trial) -> Iterator[Outcome]:
    if not (found := probes(trial, "solve")):
        return
    case = trial.plan.cases[case_name("solve")]
    yield (met := supports_met(trial, case))
    if met.failed:
        return
    if not (matrices := answered(trial, "stiffness")):
        yield from _judged(trial, "solve", found)
    else:
        yield _agreement(found, matrices)
    if not trial.failures(CANTILEVERS):  # an iteration's noise would excuse rounded output
        yield from soundness.digits(trial.response(case)["solution"], trial.settings.digits)


def _agreement(found: Sequence[Probe], matrices: Sequence[Probe]) -> Outcome:
    model = recognised(matrices)
    if model.measured:
        loose = matrices[0].inverted_tolerance
        found = [replace(probe, tolerance=probe.tolerance + loose) for probe in found]
    misses = [probe.miss(model) for probe in found]
    complaint = "A cantilever of one member does not deflect as its own matrix says"
    return _worst(ElementTest.AGREEMENT, misses, found, complaint)


@once_per_trial
def deforms_in_shear(trial: Trial) -> bool:
    """Whether it tends to Timoshenko's beam. For a subject whose members are consistent."""
    operation = "stiffness" if answered(trial, "stiffness") else "solve"
    if known := recognised(probes(trial, operation)).known:
        return known.shear
    try:
        return bool(limits(trial, operation)[0][1].round() == 1)
    except NoResponse:
        return True


MATRICES = Rung("member matrices", ("stiffness",), partial(_cases, "stiffness"), _judge_matrices)
CANTILEVERS = Rung(
    "cantilevers", ("solve",), partial(_cases, "solve"), _judge_cantilevers, rests_on=(MATRICES,)
)
