"""Why forces are wrong at rest or at small strain. The explanations of a stiffness serve here."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.checks.engine.trial import Trial
from verify.checks.finite_strain.linear_limit import (
    LINEAR_LIMIT,
    LimitTest,
    LinearLimit,
    linear_limit,
    observed_limit,
)
from verify.checks.shape import renumbering
from verify.diagnosis.continua import stiffness
from verify.diagnosis.continua.fitting import matrices_on
from verify.diagnosis.continua.node_orders import likely_orders
from verify.diagnosis.explanation import NEAR_FIT, Explanation
from verify.diagnosis.finite_strain.forces import faint
from verify.elements.mapping import CellMap
from verify.fem.stiffness import full_rule
from verify.problems.patches import AFFINE


def explanations(trial: Trial) -> Iterator[Explanation]:
    limit, failures = linear_limit(trial), trial.failures(LINEAR_LIMIT)
    _, there, back, *_ = (np.abs(each.forces).max() for each in limit.groups[0])
    if not any(each.forces.any() for each in limit.balances):
        yield Explanation(("unknown",), "Its forces do not depend on the `displacements`.")
    elif back < NEAR_FIT * there:  # opposite displacements, one after the other
        text = "Each cell's forces are added to those before it: an array is not set to zero."
        yield Explanation(("assembly", "state"), text)
    elif stressed := trial.failures(LimitTest.AT_REST):
        text = "The law has a stress at F = I; look at its term in ln J, and in 2D at F₃₃ = 1."
        yield faint(stressed) or Explanation(("constitutive",), f"{stressed[0].message} {text}")
    elif failures[0].test is LimitTest.STABILITY:
        known = observed_limit(trial).formulations["rectangular"]
        start = f"At small strain it matches {known.name}. " if known else ""
        yield Explanation(("quadrature",), start + failures[0].message)
    else:
        found = _fitted(trial, limit) or _in_another_order(limit) or _located(trial, limit)
        yield replace(found, text=f"Its `forces` are wrong even at small strain. {found.text}")


def _fitted(trial: Trial, limit: LinearLimit) -> Explanation | None:
    found = stiffness.explained(trial, observed_limit(trial).whole, limit.tolerance)
    if found or not trial.failures(LimitTest.MODULI):
        return found
    # Uniform strains look the same to every formulation, also to one that we do not know.
    return stiffness.explained(trial, limit.of_fields(slice(2), *AFFINE), limit.tolerance)


def _in_another_order(limit: LinearLimit) -> Explanation | None:
    """Unlike a matrix, forces have only their rows in the code's own order."""
    cell = limit.of_fields(slice(None), "skewed")
    quadrature, size = full_rule(cell.mesh.element), np.abs(cell.forces).max()
    for order in likely_orders(cell.mesh.element):
        at = CellMap(replace(cell.mesh, cells=cell.mesh.cells[:, order]), quadrature.points)
        matrix = matrices_on(cell, at, quadrature.weights)[0]
        forces = cell.fields[:, order].reshape(len(cell.fields), -1) @ matrix.T
        if np.abs(forces.ravel() - cell.forces.ravel()).max() < NEAR_FIT * size:
            places = np.argsort(order).tolist()
            text = f"It reads the nodes in another order; {renumbering(places)}."
            return Explanation(("node-order",), text, order=tuple(places))
    return None


def _located(trial: Trial, limit: LinearLimit) -> Explanation:
    failures = trial.failures(LINEAR_LIMIT)
    if failures[0].test is LimitTest.POLYNOMIALS:
        text = (
            "It reproduces linear fields but not those of its own degree: a shape function's "
            "derivative is wrong, or the dilatation is averaged over too much."
        )
        return Explanation(("shape-functions", "strain"), text)
    geometry = stiffness.simplest_geometry(failures)
    return stiffness.located(trial, observed_limit(trial).whole, limit.tolerance, geometry)
