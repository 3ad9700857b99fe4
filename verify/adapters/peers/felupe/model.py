"""A request as FElupe's field, solid bodies and loads."""

from functools import cached_property, partial
from typing import Any, NamedTuple

import felupe
import numpy as np
from scipy import sparse

from verify.adapters.peers import data, translation
from verify.adapters.peers.felupe import features
from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element
from verify.elements.mesh import ALL_CELLS, Block, Mesh
from verify.fem.problem import Traction
from verify.physics.laws import ScalarLaw
from verify.physics.materials import Material, materials_in
from verify.protocol.message import Message
from verify.protocol.requests import problem_of

_REGIONS = {
    "tri3": ("triangle", felupe.RegionTriangle),
    "tri6": ("triangle6", felupe.RegionQuadraticTriangle),
    "quad4": ("quad", felupe.RegionQuad),
    "quad8": ("quad8", felupe.RegionQuadraticQuad),
    "quad9": ("quad9", felupe.RegionBiQuadraticQuad),
    "tet4": ("tetra", felupe.RegionTetra),
    "tet10": ("tetra10", felupe.RegionQuadraticTetra),
    "hex8": ("hexahedron", felupe.RegionHexahedron),
    "hex20": ("hexahedron20", felupe.RegionQuadraticHexahedron),
    "hex27": ("hexahedron27", felupe.RegionTriQuadraticHexahedron),
}
"""The cell type and the region. Other tensor cells get RegionLagrange."""
_FIELDS = {"plane-strain": felupe.FieldPlaneStrain, "axisymmetric": felupe.FieldAxisymmetric}


def _kinds(ours: Element) -> Any:
    if ours.name in _REGIONS or not ours.cell.tensor_product:
        return translation.offered(_REGIONS, ours.name, "FElupe")
    return None, partial(felupe.RegionLagrange, order=ours.degree, dim=ours.dimension)


def parent_region(ours: Element) -> Any:
    """FElupe's nodes are in VTK order too, so nothing is renumbered."""
    cell_type, region = _kinds(ours)
    return region(felupe.Mesh(ours.nodes, np.arange(ours.node_count)[None], cell_type), grad=False)


def _mirrored(mesh: Mesh) -> Mesh:
    """With x and y exchanged, and each cell renumbered to be counter-clockwise again."""
    order = translation.nearest(mesh.element.nodes[:, ::-1], mesh.element.nodes)
    return Mesh(mesh.element, mesh.nodes[:, ::-1].copy(), mesh.cells[:, order])


class _Body(NamedTuple):
    """The cells of one material."""

    solid: Any
    cells: Ints
    spring: Any
    section: Any


class Model:
    def __init__(self, request: Message) -> None:
        self.request = request
        self.problem = problem = problem_of(request)
        mirror = problem.physics.axisymmetric
        # FElupe's radius is y.
        self.axes = slice(None, None, -1 if mirror else 1)
        mesh = _mirrored(problem.mesh) if mirror else problem.mesh
        cell_type, self._region = _kinds(mesh.element)
        self.mesh = felupe.Mesh(mesh.nodes, mesh.cells, cell_type)
        self.field = self._field_on(self._region(self.mesh))
        self.dofs = np.arange(np.prod(problem.shape)).reshape(problem.shape)[:, self.axes].ravel()
        """Their number for each of our unknowns."""
        self.fixed = self.dofs[problem.fixed.ravel()]

    @cached_property
    def bodies(self) -> list[_Body]:
        numbers, materials = data.cell_materials(self.request), materials_in(self.problem.material)
        return [self._body(materials[k], np.flatnonzero(numbers == k)) for k in np.unique(numbers)]

    def _body(self, given: Material, cells: Ints) -> _Body:
        physics, field = self.problem.physics, self.field
        if len(cells) < self.mesh.ncells:
            part = felupe.Mesh(self.mesh.points, self.mesh.cells[cells], self.mesh.cell_type)
            field = self._field_on(self._region(part))
        positions = self._positions(field)
        material = physics.coefficients(given, positions)
        # FElupe has neither area nor thickness, but it does have the 2πr of revolution.
        section = 1.0 if physics.axisymmetric else physics.measure.section(material, positions)
        if "axes" in material:
            law = features.orthotropic(physics.name, material)
        elif isinstance(physics.law, ScalarLaw):
            law = felupe.Laplace(section * material[physics.law.coefficient])
        else:
            plane = physics.name == "plane-stress"
            kind = felupe.LinearElasticPlaneStress if plane else felupe.LinearElastic
            law = kind(section * material["E"], material["nu"])
        solid = felupe.SolidBody(law, field, density=section * material.get("density", 0.0))
        return _Body(solid, cells, physics.spring_stiffness(material), section)

    def stiffness(self) -> Any:
        return sum(map(self._matrix_of, self.bodies))

    def mass(self) -> Any:
        return sum(body.solid.assemble.mass() for body in self.bodies)

    def in_our_order(self, matrix: Any) -> Any:
        return matrix[self.dofs][:, self.dofs]

    def _matrix_of(self, body: _Body) -> Any:
        assemble = body.solid.assemble
        if isinstance(self.problem.physics.law, ScalarLaw):
            matrix = assemble.matrix()
            return matrix + assemble.mass(body.spring) if np.any(body.spring) else matrix
        constants = [body.solid.umat.kwargs[name] for name in ("E", "nu")]
        varying = [each.shape for each in constants if isinstance(each, np.ndarray)]
        return assemble.matrix(kwargs={"shape": np.broadcast_shapes((1, 1), *varying)})

    def system(self) -> tuple[Any, Floats]:
        matrix, forces = self.stiffness(), self.loads()
        if film := self.problem.convection:
            field, nodes = self._boundary(film.facets)
            more, inflow = features.convection(self.request, field)
            joined = sparse.eye_array(len(forces), format="csr")[nodes]
            return sparse.csr_matrix(matrix + joined.T @ more @ joined), forces + joined.T @ inflow
        return matrix, forces

    def stresses(self, solution: Floats) -> dict[str, Any]:
        parts = []
        for solid, cells, _, section in self.bodies:
            solid.field[0].values[:] = solution.reshape(self.problem.shape)
            part = features.stresses(self.request, solid, self._positions(solid.field), section)
            parts.append({**part, "stress_cells": cells[part["stress_cells"]]})
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def loads(self) -> Floats:
        problem = self.problem
        forces = np.zeros(len(self.dofs))
        if problem.point_forces is not None:
            everywhere = np.arange(problem.shape[0])
            load = felupe.PointLoad(self.field, everywhere, problem.point_forces[:, self.axes])
            forces += load.assemble.vector().toarray().ravel()
        if problem.body_force is not None:
            forces += self._integral(self.field, problem.body_force(self._positions(self.field)))
        if problem.traction is not None:
            forces += self._on_facets(problem.traction)
        return forces

    def _on_facets(self, traction: Traction) -> Floats:
        ours, forces = self.problem.mesh, np.zeros(self.problem.shape)
        facets = traction.facets
        if self.problem.physics.axisymmetric:
            # A facet on the axis has no area, and FElupe divides by its radius.
            facets = facets[~ours.covered(facets, ours.nodes[:, 0] == 0)]
        if not len(facets):
            return forces.ravel()
        field, nodes = self._boundary(facets)
        normals = translation.direction_last(field.region.normals)[..., self.axes]
        owners = facets[field.region.mesh.cells[:, 0] // ours.element.node_count, 0]
        on_copies = self._integral(field, traction.force(self._positions(field), normals), owners)
        np.add.at(forces, nodes, on_copies.reshape(len(nodes), -1))
        return forces.ravel()

    def _boundary(self, facets: Ints) -> tuple[Any, Ints]:
        """A field on these facets, and our node for each of its points.

        FElupe picks facets by their nodes, and only on the surface. So that it picks just those
        that are meant, inner ones too, each gets a copy of its cell.
        """
        ours = self.problem.mesh
        boundary = getattr(felupe, f"{type(self.field.region).__name__}Boundary", None)
        if boundary is None:
            raise NotImplementedError(f"FElupe has no boundary region for {ours.element.name}")
        owners = self.mesh.cells[facets[:, 0]]
        numbers = np.arange(owners.size).reshape(owners.shape)
        copies = felupe.Mesh(self.mesh.points[owners.ravel()], numbers, self.mesh.cell_type)
        loaded = (owners[:, :, None] == ours.facet_nodes(facets)[:, None]).any(axis=-1)
        return self._field_on(boundary(copies, mask=loaded.ravel())), owners.ravel()

    def _field_on(self, region: Any) -> Any:
        kind = _FIELDS.get(self.problem.physics.name, felupe.Field)
        return felupe.FieldContainer([kind(region, dim=self.problem.shape[1])])

    def _positions(self, field: Any) -> Floats:
        """[q, e, d] in our axes."""
        mesh = field.region.mesh
        points = felupe.Field(field.region, dim=mesh.dim, values=mesh.points.copy())
        return translation.direction_last(points.interpolate())[..., self.axes]

    def _integral(self, field: Any, load: Floats, cells: Block = ALL_CELLS) -> Any:
        density = np.moveaxis(load[..., self.axes], -1, 0)
        if self.problem.physics.axisymmetric:
            density = np.pad(density, ((0, 1), (0, 0), (0, 0)))
        else:
            density = density * np.transpose(
                self.problem.depth(self._positions(field).swapaxes(0, 1), cells)
            )
        form = felupe.IntegralForm([density], v=field, dV=field.region.dV, grad_v=[False])
        return form.assemble().toarray().ravel()
