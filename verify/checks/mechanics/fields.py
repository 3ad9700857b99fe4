"""Fields that every sound element reproduces, as nodal values [N, c]."""

import numpy as np

from verify.arrays import Floats
from verify.fem.problem import Problem
from verify.physics.kinematics import Fields
from verify.problems.polynomials import PolynomialField

# Unequal and of both signs, so that no two mistakes cancel.
_MIXTURE = (0.83, -0.47, 0.61, 0.29, -0.71, 0.53)
_SHIFT = (0.31, -0.23, 0.17, 0.19, -0.13, 0.11)


WEIGHT, PULL = (0.8, -1.3, 0.5), (0.35, 0.2, -0.25)
"""The components of a body force and of a traction."""
STRETCH = (0.83, -0.47, 0.61)
"""A strain along each axis."""


def _offsets(problem: Problem) -> Floats:
    """From the middle as far as the body may move, so that few digits go to a rigid shift."""
    nodes = problem.mesh.nodes
    return np.asarray(nodes - nodes.mean(axis=0) * problem.kinematics.movable)


def _mixed(shares: tuple[float, ...], fields: Floats | list[Floats]) -> Floats:
    return np.tensordot(shares[: len(fields)], fields, 1)


def rigid_motions(problem: Problem) -> Floats:
    return problem.kinematics.rigid_motions(_offsets(problem))


def constant_strains(problem: Problem) -> Fields:
    return problem.kinematics.constant_strains(_offsets(problem))


def translation(problem: Problem) -> Floats:
    return _mixed(_SHIFT, [*problem.kinematics.translations(problem.mesh.nodes).values()])


def linear(problem: Problem) -> Floats:
    """Every constant strain and rigid motion at once."""
    strained = _mixed(_MIXTURE, [*constant_strains(problem).values()])
    return strained + _mixed(_SHIFT, rigid_motions(problem))


def polynomial(problem: Problem) -> Floats:
    """A field of the element's degree that is in equilibrium."""
    mesh, physics = problem.mesh, problem.physics
    material, centre = physics.coefficients(problem.material, mesh.nodes), mesh.nodes.mean(axis=0)
    field = PolynomialField.drawn(physics, material, centre, mesh.element.degree)
    return field.in_equilibrium().values(mesh.nodes)


def uniaxial(problem: Problem) -> Floats:
    """A stretch along the last axis, with no stress across it."""
    dimension = problem.mesh.dimension
    moduli = problem.physics.d_matrix(problem.material, problem.mesh.nodes[0])
    across = 1 - np.eye(len(moduli))[dimension - 1]
    others = np.flatnonzero(across)
    strains = 1 - across
    strains[others] = -np.linalg.solve(moduli[np.ix_(others, others)], moduli[others] @ strains)
    return np.asarray(_offsets(problem) * strains[:dimension] + translation(problem))


def arbitrary(problem: Problem) -> Floats:
    """No sound element need reproduce this one: it sets every mode in motion."""
    return np.round(np.random.default_rng(2).uniform(-1, 1, problem.shape), 4)
