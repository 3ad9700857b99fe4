"""The deformations that are asked about, and the bodies and cases that carry them.

Every deformation gradient is 3 × 3. In 2D its third axis is the normal or the hoop.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body, Case, Role
from verify.checks.engine.scope import Scope
from verify.checks.finite_strain import tolerances
from verify.checks.mechanics.bodies import straight_geometries, unsupported
from verify.checks.mechanics.fields import translation
from verify.elements.mapping import CellMap
from verify.fem.problem import Problem
from verify.fem.stiffness import full_rule
from verify.physics import tensors
from verify.problems.patches import joined, single_cell

# Unequal and of both signs. The first swells by a fifth, and the second shrinks by a quarter.
STRETCHED = np.array([[1.32, 0.21, -0.08], [-0.11, 0.86, 0.17], [0.13, -0.06, 1.07]])
SQUEEZED = np.array([[0.91, -0.14, 0.1], [0.23, 0.78, -0.07], [-0.05, 0.12, 0.96]])
CHANGES = np.array(
    [
        [[0.83, -0.29, 0.37], [0.53, -0.17, -0.41], [0.11, 0.67, 0.47]],
        [[-0.23, 0.71, -0.19], [0.31, 0.89, 0.43], [-0.59, 0.13, -0.37]],
    ]
)
"""Two directions in which a deformation gradient changes."""

STENCIL = (1, -1, 2, -2)
_AXES = {2: np.array([0.0, 0, 1]), 3: np.array([2.0, -3, 6])}
_UNEVENNESS = 0.12


def admissible(problem: Problem, gradient: Floats, normal: float = 1.0) -> Floats:
    """As much of it as can be uniform in this physics. Plane strain's third stretch is `normal`."""
    if problem.mesh.dimension == 3:
        return gradient
    found = np.zeros((3, 3))
    found[:2, :2], found[2, 2] = gradient[:2, :2], normal
    if problem.physics.axisymmetric:
        found[0, 1], found[2, 2] = 0, found[0, 0]
    return found


def spin(dimension: int) -> Floats:
    """[d, d]: the rate of a rotation about an axis that favours none, or about the normal."""
    return tensors.spin(_AXES[dimension])[:dimension, :dimension]


def rotation(dimension: int, angle: float) -> Floats:
    return tensors.rotation(_AXES[dimension], angle)[:dimension, :dimension]


def linear_field(problem: Problem, gradient: Floats) -> Floats:
    """[N, c]: the displacements that have this gradient everywhere."""
    nodes, size = problem.mesh.nodes, problem.mesh.dimension
    offsets = nodes - nodes.mean(axis=0) * problem.kinematics.movable
    return np.asarray(offsets @ gradient[:size, :size].T)


def gradient_of(problem: Problem, field: Floats) -> Floats:
    """That of a `linear_field`, read back from a request."""
    nodes, size = problem.mesh.nodes, problem.mesh.dimension
    found = np.zeros((3, 3))
    found[:size, :size] = np.linalg.lstsq(nodes - nodes[0], field - field[0])[0].T
    return admissible(problem, found, normal=0)


def homogeneous(problem: Problem, deformation: Floats) -> Floats:
    return linear_field(problem, admissible(problem, deformation) - np.eye(3))


def arbitrary(problem: Problem, seed: int) -> Floats:
    """A field that sets every mode in motion, with strains of about one."""
    return of_unit_strain(problem, np.random.default_rng(seed).uniform(-1, 1, problem.shape))


def of_unit_strain(problem: Problem, field: Floats) -> Floats:
    at = CellMap(problem.mesh, full_rule(problem.mesh.element).points)
    return np.asarray(field / np.linalg.norm(at.field_gradient(field), axis=(-2, -1)).max())


def uneven(problem: Problem, deformation: Floats) -> Floats:
    """About this deformation, but another at each point. A ring's section keeps its place."""
    size, nodes = problem.mesh.dimension, problem.mesh.nodes
    even = (nodes - nodes.mean(axis=0)) @ (deformation[:size, :size] - np.eye(size)).T
    if len(nodes) == size + 1:
        return np.asarray(even)
    linear, field = np.c_[np.ones(len(nodes)), nodes - nodes[0]], arbitrary(problem, 9)
    field = field - linear @ np.linalg.lstsq(linear, field)[0]
    return np.asarray(even + _UNEVENNESS * of_unit_strain(problem, field))


def turned(problem: Problem, field: Floats, angle: float) -> Floats:
    """The field, and then a rotation about the middle and a shift."""
    offsets = problem.mesh.nodes - problem.mesh.nodes.mean(axis=0)
    ends = (offsets + field) @ rotation(problem.mesh.dimension, angle).T
    return np.asarray(ends - offsets + translation(problem))


def cell(scope: Scope, geometry: str) -> Problem:
    return unsupported(scope, single_cell(scope.element, geometry))


def distorted(scope: Scope) -> str:
    """The most general geometry with straight edges."""
    return straight_geometries(scope)[-1]


def free_to_turn(problem: Problem) -> Problem:
    """A ring is moved so far from its axis that its section turns as a plane one does."""
    if not problem.physics.axisymmetric:
        return problem
    nodes = problem.mesh.nodes + np.array([tolerances.FAR_RADIUS, 0])
    return replace(problem, mesh=replace(problem.mesh, nodes=nodes))


def body(label: str, geometry: str, problem: Problem, field: Floats) -> Body:
    return Body(label, geometry, Role.ARBITRARY, replace(problem, displacements=field))


def stepped(start: Body, directions: Iterable[Floats], step: float) -> Iterator[Body]:
    """The body, and then its copies for differences in each direction."""
    yield start
    for direction in directions:
        for multiple in STENCIL:
            field = np.asarray(start.problem.displacements) + multiple * step * direction
            yield body(start.label, start.geometry, start.problem, field)


def case(name: str, bodies: Iterable[Body]) -> Case:
    """The bodies stay where they are, though they overlap, so that copies are rounded alike."""
    bodies = list(bodies)
    apart = Case.of(name, bodies, "forces")
    return apart.like(name, replace(apart.problem, mesh=joined([each.mesh for each in bodies])))
