"""A response to `forces`, body by body, and the stresses and derivatives that follow from it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from itertools import groupby
from typing import NamedTuple

import numpy as np

from verify.analysis.differences import Differences
from verify.arrays import Floats
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.finite_strain import motions, tolerances
from verify.checks.mechanics.soundness import digits
from verify.checks.tolerances import ROUNDINGS
from verify.elements.mapping import CellMap
from verify.elements.quadrature import Rule, rule
from verify.fem.problem import Problem

FEATURE = ("finite-strain",)


@dataclass(frozen=True, eq=False)
class Answer:
    body: Body
    by_cell: Floats
    """Forces [e, n, c]."""
    tangent: Floats | None
    energy: float | None
    """These two are of its first cell, as are `forces` and `displacements`."""

    @property
    def problem(self) -> Problem:
        return self.body.problem

    @property
    def forces(self) -> Floats:
        return np.asarray(self.by_cell[0])

    @property
    def displacements(self) -> Floats:
        return np.asarray(self.problem.displacements)

    @property
    def positions(self) -> Floats:
        """Of the deformed nodes, from their middle."""
        found = self.body.mesh.nodes + self.displacements
        return np.asarray(found - found.mean(axis=0))

    @property
    def deformation(self) -> Floats:
        """If it is homogeneous."""
        return np.eye(3) + motions.gradient_of(self.problem, self.displacements)

    @cached_property
    def unit(self) -> float:
        """The size of the forces of a unit strain."""
        return float(modulus(self.problem) * np.abs(stress_to_forces(self.problem)).max())

    def relative(self, forces: Floats) -> float:
        return float(np.abs(forces).max() / max(self.unit, np.abs(self.by_cell).max()))

    def under_tangent(self, field: Floats) -> Floats:
        assert self.tangent is not None
        return np.asarray(self.tangent @ field.ravel()).reshape(field.shape)


def answers(trial: Trial, name: str) -> list[Answer]:
    """To the case of this name; none if the plan has no such case. Raises NoResponse."""
    if not (case := trial.case(name)):
        return []
    response, components = trial.response(case), case.problem.shape[1]
    forces = response["forces"].reshape(len(case.request.cells), -1, components)
    tangents, energies = response.get("tangents"), response.get("energies")
    return [
        Answer(
            body,
            forces[body.cells.rows],
            None if tangents is None else tangents[body.cells.start],
            None if energies is None else float(energies[body.cells.start]),
        )
        for body in case.bodies
    ]


def by_label(found: Iterable[Answer]) -> dict[str, list[Answer]]:
    return {label: list(group) for label, group in groupby(found, lambda each: each.body.label)}


def modulus(problem: Problem) -> float:
    """λ + 2μ"""
    return float(problem.physics.d_matrix(problem.material, problem.mesh.nodes[0]).max())


def stress_to_forces(problem: Problem, quadrature: Rule | None = None) -> Floats:
    """[e, n, c, 3, 3]: the nodal forces of each component of a uniform nominal stress."""
    mesh, physics, size = problem.mesh, problem.physics, problem.mesh.dimension
    quadrature = quadrature or rule(mesh.element.cell, size * mesh.element.degree + 1)
    at = CellMap(mesh, quadrature.points)
    section = physics.measure.section(problem.coefficients(at.positions), at.positions)
    weights = at.determinants * quadrature.weights * section
    found = np.zeros((*mesh.cells.shape, size, 3, 3))
    for axis in range(size):
        found[:, :, axis, axis, :size] = np.einsum("eq,eqnd->end", weights, at.gradients)
    if physics.axisymmetric:
        found[:, :, 0, 2, 2] = weights / at.positions[..., 0] @ at.values
    return found


def nominal_stress(problem: Problem, forces: Floats) -> Floats:
    """[..., 3, 3]: the uniform P that has the resultant and moments of an affine cell's forces.

    Every rule gets those right. Plane strain's third stress does not show, and is given as 0.
    """
    nodes = problem.mesh.nodes
    tests = np.c_[np.ones(len(nodes)), nodes - nodes.mean(axis=0)]
    matrix = np.einsum("nt,ncij->tcij", tests, stress_to_forces(problem)[0]).reshape(-1, 9)
    moments = (tests.T @ forces).reshape(*forces.shape[:-2], -1)
    return np.asarray(moments @ np.linalg.pinv(matrix, 1e-10).T).reshape(*forces.shape[:-2], 3, 3)


class Derivative(NamedTuple):
    """Of the answers in one direction, by differences."""

    direction: Floats
    forces: Floats
    roughness: float
    """How far the forces' plain difference is from this extrapolated one."""
    energy: float | None
    energy_roughness: float


def derivatives(group: Sequence[Answer], step: float) -> list[Derivative]:
    """From the answers for `motions.stepped`."""
    found, width = [], len(motions.STENCIL)
    for first in range(1, len(group), width):
        copies = [group[0], *group[first : first + width]]
        direction = _extrapolated([each.displacements for each in copies], step)[0]
        forces = _extrapolated([each.forces for each in copies], step)
        energy, roughness = _extrapolated([np.array(each.energy or 0) for each in copies], step)
        given = None if copies[0].energy is None else float(energy)
        found.append(Derivative(direction, *forces, given, roughness))
    return found


def _extrapolated(values: Sequence[Floats], step: float) -> tuple[Floats, float]:
    """By Richardson, from the value itself and those of the stencil."""
    near = Differences.of(values[2], values[0], values[1], step).central
    far = Differences.of(values[4], values[0], values[3], 2 * step).central
    return near + (near - far) / 3, float(np.abs(near - far).max() / 3)


def uncertainty(roughness: float, rounding: float, step: float) -> float:
    """Of a derivative, from its roughness and its values' rounding, both relative to it."""
    curvature = min(tolerances.ROUGHNESS * roughness, tolerances.most_roughness(step))
    return curvature + ROUNDINGS * rounding / step


STEPS = {"": tolerances.FINE_STEP, "-coarse": tolerances.COARSE_STEP}
"""By the ending of a case's name."""


def step_for(trial: Trial) -> tuple[str, float]:
    ending = "-coarse" * (trial.precision > tolerances.MOST_FINE_ROUNDING)
    return ending, STEPS[ending]


Judge = Callable[[Trial], Iterable[Outcome]]


def minding_digits(judge: Judge) -> Judge:
    """Small misses are first put down to numbers that were plainly rounded."""

    @wraps(judge)
    def judged(trial: Trial) -> Iterator[Outcome]:
        looked = False
        for outcome in judge(trial):
            small = isinstance(outcome.observed, float) and outcome.observed < tolerances.ROUNDED
            case = trial.plan.case_of(outcome.where)
            if outcome.failed and small and case and not looked:
                looked = True
                yield from digits(trial.response(case)["forces"], trial.settings.digits)
            yield outcome

    return judged
