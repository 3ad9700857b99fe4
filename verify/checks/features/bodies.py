"""Bodies that are made to take a chosen field, whatever their materials and temperature."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import qr

from verify.arrays import Bools, Floats, Ints
from verify.checks.engine.scope import Scope
from verify.checks.features.integrals import Integrals, cell_laws, exact_rule
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import roomy_block, supported
from verify.elements.mesh import Mesh
from verify.fem.loads import load_vector
from verify.fem.problem import Problem
from verify.physics.materials import Material, Regions
from verify.problems.awkward import renumbered
from verify.problems.patches import AFFINE, skewed

_NO_FORCE = 1e-12
"""The share of its terms below which a nodal force is round-off."""


def mesh_of(scope: Scope, geometry: str) -> Mesh:
    """Numbered at random, the rectangular one too."""
    return renumbered(roomy_block(scope, geometry).mesh)


def in_layers(scope: Scope) -> tuple[Mesh, Floats]:
    """Affine cells with flat interfaces, and each node's height [N] across them, in cells."""
    mesh, axis = mesh_of(scope, "rectangular"), int(np.argmax(scope.kinematics.movable))
    places = mesh.nodes - mesh.nodes.min(axis=0)
    heights = places[:, axis] / np.ptp(places[mesh.cells[0], axis])
    return (mesh if axis else replace(mesh, nodes=skewed(places))), heights


def layer_of_cells(mesh: Mesh, heights: Floats) -> Ints:
    return np.asarray(heights[mesh.cells].mean(axis=1).astype(np.int64))


def shuffled_regions(mesh: Mesh, materials: Sequence[Material], used: Sequence[int]) -> Regions:
    """Each cell has another of these materials than the one before, and the first not number 0."""
    turns = [*used[2:], *used[1::-1]]
    return Regions(tuple(materials), np.resize(turns, len(mesh.cells)))


def uniform_fields(problem: Problem) -> Floats:
    """[v, N, c]: all that have a constant strain. Axisymmetric shear needs inner forces."""
    found = [*fields.constant_strains(problem).values()]
    if problem.physics.axisymmetric:
        found.append((problem.mesh.nodes - problem.mesh.nodes.mean(axis=0))[:, ::-1] * [0, 1])
    return np.array(found)


def of_strain(problem: Problem, strain: Floats) -> Floats:
    """The linear field whose strain [s] is nearest to this one."""
    basis = uniform_fields(problem)
    strains = Integrals(problem, exact_rule(problem.mesh.element, True)).strains(basis)[:, 0, 0]
    return np.tensordot(np.linalg.lstsq(strains.T, strain)[0], basis, 1)


@cache
def _draws(seed: int, *shape: int) -> Floats:
    """Of both signs, and none near zero."""
    random = np.random.default_rng(seed)
    return np.asarray(random.uniform(0.3, 1, shape).round(2) * random.choice([-1, 1], shape))


def mixed_strain(problem: Problem, seed: int) -> Floats:
    """A linear field with some of every strain."""
    basis = uniform_fields(problem)
    return np.tensordot(_draws(seed, len(basis)), basis, 1)


def varying_field(problem: Problem, degree: int) -> Floats:
    """A polynomial whose strains, the hoop strain too, are polynomials of one degree less."""
    nodes, movable = problem.mesh.nodes, problem.kinematics.movable[: problem.shape[1]]
    offsets = 2 * (nodes - nodes.mean(axis=0)) / np.ptp(nodes, axis=0).max()

    def terms(power: int) -> Floats:
        products = list(combinations_with_replacement(range(nodes.shape[1]), power))
        monomials = np.column_stack([offsets[:, list(each)].prod(axis=1) for each in products])
        return np.asarray(monomials @ _draws(power, len(products), problem.shape[1]) / power)

    radial = nodes[:, :1] * terms(degree - 1) / 3
    return np.where(movable > 0, terms(degree), radial)


def kinked(problem: Problem, heights: Floats, linear: Floats) -> Floats:
    """The linear field in the first layer, and in each other what carries on its traction."""
    mesh, laws = problem.mesh, cell_laws(problem)
    layers = layer_of_cells(mesh, heights)
    integrals = Integrals(problem, exact_rule(mesh.element, True))
    movable = np.diag(problem.kinematics.movable[: problem.shape[1]])
    ramps = np.array([np.outer(heights, row) for row in movable if row.any()])
    # A ramp's strain times a stress is the traction along that ramp.
    across, first = (integrals.strains(each)[..., 0, 0, :] for each in (ramps, linear))
    field, carried = linear.copy(), None
    for layer in range(layers.max() + 1):
        cell = int(np.argmax(layers == layer))
        moduli, section = laws.moduli[cell], laws.sections[cell]
        stress = moduli @ first - laws.heat[cell] * integrals.temperatures.mean()
        carried = section * across @ stress if carried is None else carried
        slopes = np.linalg.solve(across @ moduli @ across.T, carried / section - across @ stress)
        field += np.outer(np.clip(heights - layer, 0, 1), slopes @ movable[movable.any(axis=1)])
    return field


def fewest_supports(problem: Problem) -> Bools:
    """[N, c]: just enough to stop rigid motions, where these move most."""
    motions = fields.rigid_motions(problem)
    chosen = qr(motions.reshape(len(motions), -1), mode="r", pivoting=True)[1][: len(motions)]
    return np.isin(np.arange(motions[0].size), chosen).reshape(problem.shape)


def needed_forces(problem: Problem, field: Floats, geometry: str) -> Floats:
    """The point forces that hold a field, beside the temperature and the distributed loads."""
    integrals = Integrals(problem, exact_rule(problem.mesh.element, geometry in AFFINE))
    laws = cell_laws(problem)
    forces = integrals.forces(field, laws) - load_vector(problem, integrals.quadrature.degree)
    return np.where(np.abs(forces) > _NO_FORCE * integrals.force_terms(field, laws), forces, 0.0)


def forced(problem: Problem, field: Floats, geometry: str, fixed: Bools | None = None) -> Problem:
    """Under the point forces of the field. It is prescribed where `fixed`; without that, the body
    is held at zero by the fewest supports, and takes the field up to a rigid motion."""
    values = 0 * field if fixed is None else field
    fixed = fewest_supports(problem) if fixed is None else fixed
    forces = np.where(fixed, 0.0, needed_forces(problem, field, geometry))
    return replace(supported(problem, fixed, values), point_forces=forces if forces.any() else None)


def moved(problem: Problem, field: Floats, geometry: str, fixed: Bools | None = None) -> Problem:
    """Without point forces: the field is prescribed wherever it would need one."""
    fixed = fewest_supports(problem) if fixed is None else fixed
    return supported(problem, fixed | (needed_forces(problem, field, geometry) != 0), field)
