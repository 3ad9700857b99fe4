"""The small meshes that cases are made of, and how they are held."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Bools, Floats, Ints
from verify.checks.engine.cases import Body, Role
from verify.checks.engine.scope import Scope
from verify.checks.mechanics import fields
from verify.checks.mechanics.formulations import distinct_cells, exactly_integrated
from verify.checks.mechanics.load_rules import spring_load
from verify.elements.mesh import Facets, Mesh
from verify.fem.assembly import internal_forces
from verify.fem.loads import load_vector
from verify.fem.problem import Dirichlet, Problem
from verify.problems.grids import SIDES
from verify.problems.patches import divisions, geometries, patch


def straight_geometries(scope: Scope) -> list[str]:
    return [name for name in geometries(scope.element) if name != "curved"]


def most_distorted(scope: Scope) -> str:
    """The least regular geometry that has straight edges."""
    return straight_geometries(scope)[-1]


def unsupported(scope: Scope, mesh: Mesh, springs: bool = False) -> Problem:
    return Problem(mesh, scope.physics, scope.material(springs))


def block(scope: Scope, geometry: str, springs: bool = False) -> Problem:
    return unsupported(scope, patch(scope.element, geometry), springs)


def roomy_block(scope: Scope, geometry: str) -> Problem:
    """At least two cells thick, so that few supports leave no hourglass mode of a sound element."""
    element = scope.element
    counts = tuple(max(count, 2 if element.degree < 3 else 1) for count in divisions(element))
    return unsupported(scope, patch(element, geometry, counts))


def side_nodes(problem: Problem, side: str) -> Ints:
    return problem.mesh.nodes_on(problem.mesh.groups[side])


def other_sides(problem: Problem, side: str, triangles: bool = False) -> Facets:
    """As many of them as one request can load."""
    facets = np.vstack([facets for name, facets in problem.mesh.groups.items() if name != side])
    return of_one_kind(problem.mesh, facets, triangles)


def of_one_kind(mesh: Mesh, facets: Facets, triangles: bool = False) -> Facets:
    """A request has one kind: of wedges and pyramids, the quadrilaterals or else the triangles."""
    cell = mesh.element.cell
    if not cell.mixed_facets:
        return facets
    corners = np.array([len(each) for each in cell.facets])[facets[:, 1]]
    return np.asarray(facets[(corners == 3) == triangles])


def pushed(problem: Problem, nodes: Ints) -> Problem:
    """Held at zero at these nodes, and under arbitrary forces at the others."""
    forces = fields.arbitrary(problem)
    forces[nodes] = 0
    return replace(held(problem, 0 * forces, nodes), point_forces=forces)


def held(problem: Problem, field: Floats, nodes: Ints | None = None) -> Problem:
    """With the field [N, c] prescribed at these nodes, or else on the whole boundary."""
    nodes = problem.mesh.nodes_on(problem.mesh.boundary()) if nodes is None else nodes
    return replace(problem, dirichlet=Dirichlet.at(nodes, field[nodes]))


def supported(problem: Problem, fixed: Bools, field: Floats | None = None) -> Problem:
    """Held where a table [N, c] is true: at the values of a field, or else at zero."""
    nodes, components = np.nonzero(fixed)
    values = np.zeros(len(nodes)) if field is None else field[fixed] + 0.0  # no −0
    return replace(problem, dirichlet=Dirichlet(nodes, components, values))


def clamped(problem: Problem, side: str = "left") -> Problem:
    """Held at zero on one side."""
    return held(problem, np.zeros(problem.shape), side_nodes(problem, side))


def nodal_forces(problem: Problem, field: Floats) -> Floats:
    """Those that hold a field which lies in the element's space."""
    mesh = problem.mesh
    matrices = exactly_integrated(mesh.element).matrices(mesh, problem.physics, problem.material)
    forces = internal_forces(mesh, matrices, field[None])[0]
    forces[np.abs(forces) < 1e-14 * np.abs(forces).max()] = 0
    return np.asarray(forces)


def pulled(bare: Problem, field: Floats) -> Problem:
    """Held on the left, under the nodal forces of the field."""
    problem = held(bare, field, side_nodes(bare, "left"))
    return replace(problem, point_forces=nodal_forces(bare, field) * ~problem.fixed)


def pulled_at_zero(bare: Problem, field: Floats) -> Problem:
    """Under the nodal forces of the field, with just enough supports to stop rigid motions."""
    motions = fields.rigid_motions(bare)
    rest, chosen = motions.reshape(len(motions), -1), []
    for _ in motions:
        chosen.append(np.argmax(np.linalg.norm(rest, axis=0)))
        stopped = rest[:, chosen[-1]] / np.linalg.norm(rest[:, chosen[-1]])
        rest = rest - np.outer(stopped, stopped @ rest)
    nodes, axes = np.divmod(chosen, bare.shape[1])
    given = Dirichlet(nodes, axes, np.zeros(len(nodes)))
    return replace(bare, dirichlet=given, point_forces=nodal_forces(bare, field))


def on_rollers(bare: Problem) -> Problem:
    """Stretched, with only the component across each side prescribed."""
    last = bare.mesh.dimension - 1
    sides = [*((axis, SIDES[axis][0]) for axis in range(last + 1)), (last, SIDES[last][1])]
    nodes, axes = np.transpose([(n, axis) for axis, side in sides for n in side_nodes(bare, side)])
    return replace(bare, dirichlet=Dirichlet(nodes, axes, fields.uniaxial(bare)[nodes, axes]))


def on_springs(bare: Problem) -> Problem:
    """Under the forces that move its springs by one, and so strain nothing else."""
    return replace(bare, point_forces=-spring_load(bare, np.ones(bare.shape)).consistent)


def cells_of(label: str, geometry: str, problems: Iterable[Problem]) -> Iterator[Body]:
    """Each cell alone, and only once however often it is repeated."""
    first, *_ = problems = list(problems)
    for mesh in distinct_cells([problem.mesh for problem in problems], first.physics):
        yield Body(label, geometry, Role.ARBITRARY, Problem(mesh, first.physics, first.material))


def under_nodal_forces(problem: Problem) -> Problem:
    """With every load turned into consistent nodal forces."""
    forces = load_vector(problem, 2 * problem.mesh.element.degree + 5)
    return replace(problem, body_force=None, traction=None, point_forces=forces)
