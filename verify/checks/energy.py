"""Distorted cells store the energy of each constant strain, and some energy in any other strain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks import tolerances
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.trial import Rung, Trial
from verify.checks.matrices import given_matrices
from verify.checks.mechanics.balance import Balances
from verify.checks.mechanics.bodies import most_distorted
from verify.checks.mechanics.fields import constant_strains
from verify.checks.mechanics.formulations import Formulation, exactly_integrated, weakest
from verify.checks.mechanics.stability import stability
from verify.fem.assembly import internal_forces


class EnergyTest(Test):
    CONSTANT_STRAINS = "energy of constant strains"
    STABILITY = "positive energy, distorted"


def _judge(trial: Trial) -> Iterator[Outcome]:
    given, element = given_matrices(trial), trial.scope.element
    if not (own := given.own):
        return
    geometry = most_distorted(trial.scope)
    cells = Balances(given.applied_to(lambda p: constant_strains(p).values(), [geometry]))
    body = cells.each[-1].body

    def energies(formulation: Formulation) -> Floats:
        return np.asarray(np.sum(cells.fields * cells.internal(formulation), axis=(1, 2)))

    exact, sizes = exactly_integrated(element), np.abs(cells.fields)
    true, terms = energies(exact), internal_forces(cells.mesh, np.abs(cells.matrices(exact)), sizes)
    errors = np.abs(energies(own) / true - 1)
    allowed = trial.tolerance * np.sum(sizes * terms, axis=(1, 2)) / true
    allowed += tolerances.RULE_LEEWAY * np.abs(energies(weakest(element)) / true - 1)
    worst = int(np.argmax(errors / allowed))
    complaint = (
        f"The energy of {[*constant_strains(body.problem)][worst]} is off by {errors[worst]:.2g}."
    )
    yield within(EnergyTest.CONSTANT_STRAINS, errors[worst], allowed[worst], complaint, body)
    yield replace(stability(EnergyTest.STABILITY, own, body.problem, trial.precision), where=body)


ENERGY = Rung("energy", ("stiffness",), lambda _: (), _judge)
