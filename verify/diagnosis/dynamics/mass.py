"""Explanations of wrong mass matrices."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from verify.arrays import Floats
from verify.checks.dynamics.given_masses import GivenMasses
from verify.checks.dynamics.mass import MASS, MassTest, given_masses
from verify.checks.dynamics.mass_materials import MASS_REGIONS, ratios
from verify.checks.engine.trial import Trial
from verify.diagnosis.explanation import SLIGHT, STANDS_OUT, Explanation, close, figure
from verify.diagnosis.factors import factor_text, mistake_text
from verify.physics.materials import Regions
from verify.problems.patches import AFFINE


def _of_layout(given: GivenMasses) -> Iterator[str]:
    whole, problem = given.whole, given.bodies[0].problem
    count, nodes = problem.shape[1], problem.mesh.element.node_count

    def same(first: Floats, second: ArrayLike) -> bool:
        return bool(np.abs(np.subtract(first, second)).max() <= SLIGHT * np.abs(whole).max())

    for part, name in ((np.triu, "upper"), (np.tril, "lower")):
        if same(whole, part(whole)) and not same(whole, whole.mT):
            yield f"Only the {name} triangle of the mass matrix is filled."
    if count == 1 or same(whole, given.alike_in_all_directions):
        return
    if same(whole, np.kron(np.eye(count), whole[:, :nodes, :nodes])):
        yield "The mass matrix has all x before all y, not the components of each node together."
    totals = (
        whole.reshape(-1, nodes, count, nodes, count).sum(axis=(0, 1, 3)) / given.masses.exact.sum()
    )
    if np.abs(totals - np.diag(np.diag(totals))).max() > SLIGHT:
        yield "The mass matrix couples the directions: a force along one would accelerate another."
    for name, share in zip(problem.kinematics.unknowns, np.diag(totals), strict=True):
        if not close(share, 1):
            yield f"The mass of {name} is {share:z.4g} times the body's."


def _of_lumping(given: GivenMasses) -> Iterator[str]:
    found, exact = given.by_node[0], given.masses.exact[0]
    if (
        np.allclose(found, np.abs(np.diag(exact.sum(axis=1))), 0, SLIGHT * exact.max())
        and (exact.sum(axis=1) < 0).any()
    ):
        yield "The mass is lumped by row sums, and the negative ones are made positive."
    if np.allclose(found, exact + np.diag(exact.sum(axis=1)), 0, SLIGHT * exact.max()):
        yield "The mass is the consistent one and the lumped one together."


def _of_entries(given: GivenMasses) -> Iterator[str]:
    """On the first cell, which is rectangular, so that all rules agree."""
    found, problem = given.by_node[0], given.bodies[0].problem
    exact = given.masses.exact[0]
    errors = np.abs(found - exact)
    if given.diagonal or errors.max() <= SLIGHT * exact.max():
        return
    if np.allclose(np.sort(found, axis=None), np.sort(exact, axis=None), 0, SLIGHT * exact.max()):
        yield "The mass has the right entries in the wrong places, as for another node order."
    if len(wrong := np.argwhere(np.triu(errors > STANDS_OUT * errors.max()))) <= 2:
        i, j = wrong[0]
        both = f"{figure(found[i, j], exact[i, j])}, not {exact[i, j]:.4g}"
        yield f"The mass between nodes {i} and {j} is {both}."
    if not close(found.sum(), exact.sum()):
        yield f"The total mass {factor_text(found.sum() / exact.sum(), problem)}."


def _texts(given: GivenMasses) -> Iterator[str]:
    yield from _of_layout(given)
    yield from _of_lumping(given)
    affine = given.fit(given.tolerance, given.among(AFFINE))
    for fit in (given.everywhere, affine):
        if match := fit.mistake:
            yield f"The mass {mistake_text(match, given.bodies[0].problem)}."
    yield from _of_entries(given)
    if kind := affine.recognised:
        yield f"On affine cells the mass is {kind.text}, and on others it is wrong."


def explanations(trial: Trial) -> Iterator[Explanation]:
    given, failures = given_masses(trial)[0], trial.failures(MASS)
    text = next(_texts(given), "") if given else ""
    measured = [each.message for each in failures if each.test is not MassTest.KIND]
    yield Explanation(
        ("mass",), " ".join(filter(None, [text, *measured[:1]])) or failures[0].message
    )


def with_regions(trial: Trial) -> Iterator[Explanation]:
    case = trial.plan.cases["mass-regions"]
    text = "The mass is right in one material, and wrong with regions."
    (found, right), regions = ratios(trial, case), case.problem.material
    if isinstance(regions, Regions):
        for name in filter(regions.__contains__, ("density", "thickness", "A")):
            values = np.array(regions[name])
            for number, value in enumerate(values):
                if close(found, right * value / values[regions.cell_materials]):
                    text = f"In the mass, every cell has the {name} of material {number}."
    yield Explanation(("constitutive", "mass"), f"{text} {trial.failures(MASS_REGIONS)[0].message}")
