"""Lay out the bodies of one request.

Most requests are held at zero and driven by point forces. One of each feature is driven by
prescribed values instead, so that a code which declines either kind is still checked.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from verify.arrays import Bools, Floats
from verify.checks.engine.cases import Body, Case, Role
from verify.checks.engine.scope import Condition, Scope
from verify.checks.features import bodies, materials
from verify.checks.features.integrals import cell_laws
from verify.checks.load_cases import stress_traction
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import clamped, held, pushed, side_nodes, supported
from verify.elements.mesh import Mesh
from verify.fem.problem import Problem, Traction
from verify.physics.materials import Material, Regions
from verify.problems.formulas import Formula
from verify.problems.patches import side_by_side

_MILD = 0.1
"""The size of fields that formulations answer differently, lest they blur a request's energy."""


@dataclass
class Layout:
    """The bodies of one request. Each is put in its place first, since temperature may vary."""

    scope: Scope
    materials: Sequence[Material]
    temperature: Formula | None = None
    by_values: bool = False
    """Whether to prefer prescribed values to point forces."""
    unused: int | None = None
    """A material that no cell has."""

    def __post_init__(self) -> None:
        takes = self.scope.takes
        by_choice = self.by_values and takes(Condition.VALUES)
        self.by_values = by_choice or not takes(Condition.POINT_FORCES)
        self.size = materials.THERMAL_STRAIN if self.temperature else 1.0
        self.used = [number for number in range(len(self.materials)) if number != self.unused]
        self.bodies: list[Body] = []

    def placed(self, mesh: Mesh, numbers: int | Sequence[int] | None = None) -> Problem:
        """With these materials by cell, or else with all of them, shuffled."""
        mesh = side_by_side([*(body.mesh for body in self.bodies[-1:]), mesh])[-1]
        material = self.materials[0]
        if numbers is not None and len(self.materials) > 1:
            material = Regions(tuple(self.materials), np.resize(numbers, len(mesh.cells)))
        elif len(self.materials) > 1:
            material = bodies.shuffled_regions(mesh, self.materials, self.used)
        return Problem(mesh, self.scope.physics, material, temperature=self.temperature)

    def block(self, geometry: str, number: int | None = None) -> Problem:
        return self.placed(bodies.mesh_of(self.scope, geometry), number)

    def take(
        self,
        label: str,
        geometry: str,
        bare: Problem,
        field: Floats,
        role: Role = Role.LINEAR,
        fixed: Bools | None = None,
    ) -> None:
        """Add a body that is driven to this field."""
        driven = (bodies.moved if self.by_values else bodies.forced)(bare, field, geometry, fixed)
        self.bodies.append(Body(label, geometry, role, driven))

    def uniform(self, geometry: str, number: int | None = None) -> None:
        bare = self.block(geometry, number)
        field = bodies.mixed_strain(bare, 10 + len(self.bodies)) + fields.linear(bare) / 5
        self.take("uniform strain", geometry, bare, self.size * field, self.role())

    def role(self) -> Role:
        """Of a body with a linear field, at this temperature."""
        if self.temperature in (None, materials.UNIFORM_TEMPERATURE, materials.COOLED):
            return Role.LINEAR
        return Role.POLYNOMIAL if self.scope.element.degree > 1 else Role.ARBITRARY

    def polynomial(self) -> None:
        if (degree := self.scope.element.degree) > 1:
            bare = self.block("skewed")
            field = self.size * bodies.varying_field(bare, degree)
            self.take(f"field of degree {degree}", "skewed", bare, field, Role.POLYNOMIAL)

    def uneven(self, geometry: str) -> None:
        """A stress that changes from cell to cell and from point to point."""
        bare = self.block(geometry)
        field = bodies.mixed_strain(bare, 3) + _MILD * bodies.varying_field(bare, 2)
        if self.scope.physics.axisymmetric:
            field[:, 0] += 1  # no linear field tells the hoop strain from the radial one
        self.take("uneven strain", geometry, bare, self.size * field / 2, Role.ARBITRARY)

    def expanding(self, geometry: str, number: int | None = None) -> None:
        bare = self.block(geometry, number)
        strain = cell_laws(bare).free_strains[0] * bare.temperature_at(bare.mesh.nodes)[0]
        field = bodies.of_strain(bare, strain)
        problem = bodies.forced(bare, field, geometry)
        if problem.point_forces is None:
            self.bodies.append(Body("free expansion", geometry, Role.LINEAR, problem))
        else:  # unequal radial and hoop expansions always leave a stress
            self.take("expansion", geometry, bare, field)

    def left_free(self, geometry: str, number: int) -> None:
        bare = self.block(geometry, number)
        free = supported(bare, bodies.fewest_supports(bare))
        self.bodies.append(Body("free body", geometry, Role.ARBITRARY, free))

    def restrained(self, label: str, everywhere: bool) -> None:
        """Held on its whole boundary, or only along the last axis at both ends."""
        bare = self.block("rectangular")
        nodes, laws = bare.mesh.nodes, cell_laws(bare)
        if everywhere:
            field = np.zeros(bare.shape)
            fixed = held(bare, field).fixed
        else:
            last = nodes.shape[1] - 1
            free = np.delete(np.arange(len(laws.heat[0])), last)
            strain = np.zeros(len(free) + 1)
            strain[free] = np.linalg.solve(laws.moduli[0][np.ix_(free, free)], laws.heat[0][free])
            low = nodes.min(axis=0) * bare.kinematics.movable
            field = (nodes - low) * strain[: last + 1] * bare.temperature_at(nodes)[:, None]
            fixed = (nodes == low) | (nodes == nodes.max(axis=0)) & (np.arange(last + 1) == last)
        problem = bodies.forced(bare, field, "rectangular", fixed)
        self.bodies.append(Body(label, "rectangular", Role.LINEAR, problem))

    def pushed(self, label: str, turn: Floats) -> None:
        """Clamped and under arbitrary forces. The body and the forces are in these axes."""
        mesh = bodies.mesh_of(self.scope, "skewed")
        bare = self.placed(replace(mesh, nodes=mesh.nodes @ turn.T))
        problem = pushed(bare, side_nodes(bare, "left"))
        forces = np.asarray(problem.point_forces) @ np.asarray(bare.kinematics.rotated(turn)).T
        self.bodies.append(
            Body(label, "skewed", Role.ROTATED, replace(problem, point_forces=_MILD**2 * forces))
        )

    def layered(self) -> None:
        mesh, heights = bodies.in_layers(self.scope)
        order = np.array([self.used[k] for k in (2, 0, 1)])
        bare = self.placed(mesh, order[bodies.layer_of_cells(mesh, heights)].tolist())
        linear = self.size * fields.linear(bare)
        geometry = "rectangular" if self.scope.physics.axisymmetric else "skewed"
        field = bodies.kinked(bare, heights, linear)
        self.take("patch across an interface", geometry, bare, field, self.role())

    def case(self, name: str) -> Case:
        if self.by_values:
            # It has free nodes, which the others may lack, and its answer depends on every modulus.
            bare = self.block("skewed")
            field = self.size * _MILD * (fields.linear(bare) + _MILD * fields.arbitrary(bare))
            problem = held(bare, field, side_nodes(bare, "left"))
            self.bodies.append(Body("block moved by one side", "skewed", Role.ARBITRARY, problem))
        return Case.of(name, self.bodies)


def under_loads(name: str, layout: Layout, shift: bool = False) -> Case | None:
    """Every load that the subject takes, on free nodes and on supported ones."""
    scope, bare = layout.scope, layout.block("rectangular")
    mesh, movable = bare.mesh, scope.kinematics.movable[: bare.shape[1]] > 0
    if scope.takes(Condition.BODY_FORCE):
        weight = [repr(each * layout.size) for each in fields.WEIGHT[: bare.shape[1]]]
        bare = replace(bare, body_force=Formula(tuple(weight)))
    heights = mesh.nodes[:, -1:] - mesh.nodes[:, -1].min()
    if scope.takes(Condition.TRACTION):
        kinds = mesh.by_kind(mesh.boundary()).values()
        facets = max(kinds, key=lambda each: np.sum(heights[mesh.nodes_on(each)] == 0))
        texts = tuple(f"{layout.size!r}*({text})" for text in stress_traction(scope).text)
        bare = replace(bare, traction=Traction(facets, Formula(texts)))
    field = (
        np.where(movable, heights * fields.WEIGHT[::-1][: len(movable)], 0.3 * mesh.nodes[:, :1])
        / 4
    )
    if shift and scope.takes(Condition.VALUES):
        field += fields.translation(bare)
    fixed, field = (heights == 0) & movable, layout.size * field
    if scope.takes(Condition.POINT_FORCES):
        problem = bodies.forced(bare, field, "rectangular", fixed)
        forces = np.where(fixed, layout.size * fields.arbitrary(bare), 0.0)
        forces += 0 if problem.point_forces is None else problem.point_forces
        problem, role = replace(problem, point_forces=forces), Role.LINEAR
    elif bare.body_force or bare.traction:
        problem, role = supported(bare, fixed, field), Role.ARBITRARY
    else:
        return None
    return Case.of(name, [Body("loads on supports", "rectangular", role, problem)])


def on_springs(name: str, layout: Layout) -> Case | None:
    """Moved as a whole, so that lumped springs give the same forces as consistent ones."""
    if not all(
        map(layout.scope.takes, (Condition.SPRINGS, Condition.VALUES, Condition.POINT_FORCES))
    ):
        return None
    bare = layout.block("skewed")
    fixed = clamped(bare).fixed
    problem = bodies.forced(bare, fields.translation(bare), "skewed", fixed)
    return Case.of(name, [Body(f"{bare.physics.spring} term", "skewed", Role.LINEAR, problem)])
