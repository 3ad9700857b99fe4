"""A request as DOLFINx's mesh, space, forms and supports."""

from functools import cache
from typing import Any

import basix
import numpy as np
import ufl
from basix import ufl_wrapper
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from scipy import sparse

from verify.adapters.peers import translation, weak_forms
from verify.adapters.peers.fenicsx.features import UNOPTIMISED, Forms
from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element
from verify.elements.mesh import Mesh
from verify.physics.laws import ScalarLaw
from verify.problems.formulas import COORDINATES, NORMALS
from verify.protocol.message import Message
from verify.protocol.requests import problem_of

CELLS = {
    "line": basix.CellType.interval,
    "tri": basix.CellType.triangle,
    "quad": basix.CellType.quadrilateral,
    "tet": basix.CellType.tetrahedron,
    "hex": basix.CellType.hexahedron,
}
_FUNCTIONS = {
    **{
        name: getattr(ufl, name)
        for name in ["sqrt", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh"]
    },
    "log": ufl.ln,
    "atan2": ufl.atan_2,
    "pow": pow,
}


def assembled(form: Any, supports: Any = ()) -> Any:
    matrix = petsc.assemble_matrix(form, bcs=list(supports))
    matrix.assemble()
    return matrix


@cache
def their_element(ours: Element) -> Any:
    cell = translation.offered(CELLS, ours.cell.name, "a mesh of DOLFINx 0.5")
    if ours.serendipity:
        variants = basix.LagrangeVariant.legendre, basix.DPCVariant.legendre
        return basix.create_element(basix.ElementFamily.serendipity, cell, ours.degree, *variants)
    variant = basix.LagrangeVariant.equispaced
    return basix.create_element(basix.ElementFamily.P, cell, ours.degree, variant)


def _full(ours: Element) -> Element:
    return Element(ours.cell, ours.degree)


@cache
def places_of(ours: Element) -> Ints:
    """Their local unknown for each of our nodes. A serendipity element's are the first of Q2's."""
    return translation.nearest(ours.cell.to_unit(ours.nodes), their_element(_full(ours)).points)


@cache
def at_nodes(ours: Element) -> Floats:
    """[node, function]. A serendipity element's unknown on an edge is a mean, not a value."""
    if not ours.serendipity:
        return np.eye(ours.node_count)
    values = their_element(ours).tabulate(0, ours.cell.to_unit(ours.nodes))[0, :, :, 0]
    return np.asarray(values[:, places_of(ours)])


def _their_mesh(ours: Mesh) -> Any:
    """It has no serendipity map, but the full one gives the very same cells."""
    full, nodes, cells = _full(ours.element), ours.nodes, ours.cells
    if ours.element.serendipity:
        # A quadratic cell's node is known by the corners that it lies between.
        between = np.where(full.linear.values(full.nodes) > 0.1, ours.joints[:, None], -1)
        keys = np.sort(between).reshape(-1, between.shape[-1])
        _, first, cells = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        positions = ours.element.values(full.nodes) @ ours.nodes[ours.cells]
        nodes, cells = np.concatenate(positions)[first], cells.reshape(between.shape[:2])
    cells = np.ascontiguousarray(cells[:, np.argsort(places_of(full))])
    shape = ufl.FiniteElement(
        "Lagrange", CELLS[full.cell.name].name, full.degree, variant="equispaced"
    )
    domain = ufl.Mesh(ufl.VectorElement(shape))
    return mesh.create_mesh(MPI.COMM_SELF, cells, nodes, domain)


class Model:
    def __init__(self, request: Message) -> None:
        self.request, self.problem = request, problem_of(request)
        ours, self.components = self.problem.mesh, self.problem.shape[1]
        field = ufl_wrapper.BasixElement(their_element(ours.element))
        self.mesh = _their_mesh(ours)
        self.cells = np.argsort(self.mesh.topology.original_cell_index)
        """Their number for each of our cells."""
        if self.components > 1:
            field = ufl_wrapper.VectorElement(field, self.components)
        self.space = fem.FunctionSpace(self.mesh, field)
        by_cell = self.space.dofmap.list.array.reshape(ours.cells.shape)[self.cells]
        numbers = np.zeros(len(ours.nodes), dtype=np.int64)
        numbers[ours.cells] = by_cell[:, places_of(ours.element)]
        self.dofs = (numbers[:, None] * self.components + np.arange(self.components)).ravel()
        values = at_nodes(ours.element)
        self.to_nodes = self._spread(values)[:, np.argsort(self.dofs)]
        self.from_nodes = self._spread(np.linalg.inv(values))[np.argsort(self.dofs)]
        self.x = ufl.SpatialCoordinate(self.mesh)
        heat = self._coefficient(
            request.temperature.expression[0] if "temperature" in request else 0.0
        )
        self.forms = Forms(request, self.problem, self.space, self.cells, heat)
        # Named, so that the rule which `quadrature` reports is the one in use.
        self.dx = ufl.dx(degree=2 * ours.element.degree)
        self.depth: Any = 2 * np.pi * self.x[0] if self.problem.physics.axisymmetric else 1.0
        if "thickness" in self.problem.physics.defaults:
            plain = "material" in request
            self.depth = (
                self._coefficient(request.material.thickness) if plain else self.forms.given.section
            )

    def in_our_order(self, form: Any) -> Any:
        theirs = assembled(form)
        matrix = sparse.csr_matrix(theirs.getValuesCSR()[::-1], shape=theirs.size)
        return self.from_nodes.T @ matrix @ self.from_nodes

    def mass(self) -> Any:
        return fem.form(self.forms.mass() * self.dx, jit_params=UNOPTIMISED)

    def _spread(self, local: Any) -> Any:
        """A cell's change of basis, as a sparse matrix on our unknowns."""
        cells = self.problem.mesh.cells
        nodes, first = np.unique(cells, return_index=True)
        owners, rows = np.divmod(first, len(local))
        # A choice, between round-off and the true entries, which tell what is free.
        entries = np.where(np.abs(local) > 1e-11, local, 0.0)[rows].ravel()
        scalar = sparse.csr_matrix((entries, (np.repeat(nodes, len(local)), cells[owners].ravel())))
        return sparse.kron(scalar, sparse.identity(self.components), "csr")

    def _coefficient(self, value: float | str) -> Any:
        """A number is a Constant, so that one compiled form serves every material."""
        names = dict(zip(COORDINATES, self.x, strict=False))
        names |= dict(zip(NORMALS, ufl.FacetNormal(self.mesh), strict=False))
        found = translation.symbolic(str(value), names, _FUNCTIONS)
        return fem.Constant(self.mesh, found) if isinstance(found, float) else found

    def stiffness(self) -> Any:
        general = weak_forms.beyond_plain(self.request)
        form = (self.forms.stiffness() if general else self._isotropic()) * self.dx
        if film := self.problem.convection:
            u, v = self.forms.u, self.forms.v
            form += self._coefficient(film.coefficient) * u * v * self._ds(film.facets)
        return fem.form(form, jit_params=UNOPTIMISED)

    def _isotropic(self) -> Any:
        physics = self.problem.physics
        material = {name: self._coefficient(each) for name, each in self.request.material.items()}
        u, v = ufl.TrialFunction(self.space), ufl.TestFunction(self.space)
        if isinstance(physics.law, ScalarLaw):
            modulus = material[physics.law.coefficient] * physics.measure.area(material)
            energy = modulus * ufl.inner(ufl.grad(u), ufl.grad(v))
            energy += physics.spring_stiffness(material) * u * v
        else:
            lame, shear = weak_forms.lame_constants(physics, material)
            strain, test = self._strain(u), self._strain(v)
            stress = 2 * shear * strain + lame * ufl.tr(strain) * ufl.Identity(strain.ufl_shape[0])
            energy = self.depth * ufl.inner(stress, test)
        return energy

    def _strain(self, u: Any) -> Any:
        plane = ufl.sym(ufl.grad(u))
        if not self.problem.physics.axisymmetric:
            return plane
        rows = [[plane[row, 0], plane[row, 1], 0] for row in range(2)]
        return ufl.as_matrix([*rows, [0, 0, u[0] / self.x[0]]])

    def support(self) -> Any:
        fixed = self.problem.fixed.ravel()
        if (abs(self.from_nodes) @ ~fixed)[self.dofs[fixed]].any():
            raise NotImplementedError("FEniCSx cannot fix this midside node without its corners")
        values, dofs = fem.Function(self.space), np.sort(self.dofs[fixed]).astype(np.int32)
        values.x.array[:] = self.from_nodes @ self.problem.prescribed.ravel()
        return fem.dirichletbc(values, [dofs, dofs], self.space)

    def loads(self) -> Floats:
        request, traction = self.request, self.problem.traction
        degree, forces = 2 * self.problem.mesh.element.degree + 1, np.zeros(len(self.dofs))
        if "point_forces" in request:
            forces += self.to_nodes.T @ request.point_forces.ravel()
        if "body_force" in request:
            forces += self._integral(request.body_force, ufl.dx(degree=degree))
        if traction is not None and len(traction.facets):
            forces += self._integral(request.traction, self._ds(traction.facets))
        if "temperature" in request:
            forces += self._vector(self.forms.thermal_load() * self.dx)
        if film := self.problem.convection:
            inflow = self._coefficient(film.coefficient * film.ambient)
            forces += self._vector(inflow * self.forms.v * self._ds(film.facets))
        return forces

    def _integral(self, load: Message, measure: Any) -> Floats:
        parts = [self._coefficient(text) for text in load.expression]
        density = ufl.as_vector(parts) if self.components > 1 else parts[0]
        return self._vector(self.depth * ufl.inner(density, self.forms.v) * measure)

    def _vector(self, work: Any) -> Floats:
        vector = petsc.assemble_vector(fem.form(work, jit_params=UNOPTIMISED))
        return np.array(vector.array)

    def _ds(self, facets: Ints) -> Any:
        ours, topology = self.problem.mesh.element, self.mesh.topology
        below = ours.dimension - 1
        own = [*map(set, basix.topology(CELLS[ours.cell.name])[below])]
        local = np.array([own.index(set(places_of(ours)[list(each)])) for each in ours.cell.facets])
        topology.create_entities(below)
        topology.create_connectivity(below, ours.dimension)
        by_cell = topology.connectivity(ours.dimension, below).array.reshape(len(self.cells), -1)
        chosen = np.sort(by_cell[self.cells[facets[:, 0]], local[facets[:, 1]]])
        if not np.isin(chosen, mesh.exterior_facet_indices(topology)).all():
            raise NotImplementedError("the FEniCSx adapter loads no inner facet")
        tags = mesh.meshtags(self.mesh, below, chosen, 1)
        return ufl.ds(1, subdomain_data=tags, degree=2 * ours.degree + 1)
