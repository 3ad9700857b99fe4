"""A request as MFEM's mesh, space, integrators and loads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mfem.ser as mfem
import numpy as np
from scipy import sparse

from verify.adapters.peers import data, translation, weak_forms
from verify.adapters.peers.mfem.coefficients import Coefficient, Load
from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element
from verify.physics.laws import ScalarLaw
from verify.physics.materials import Material, materials_in
from verify.protocol.message import Message
from verify.protocol.requests import problem_of

GEOMETRIES = {
    "point": mfem.Geometry.POINT,
    "line": mfem.Geometry.SEGMENT,
    "tri": mfem.Geometry.TRIANGLE,
    "quad": mfem.Geometry.SQUARE,
    "tet": mfem.Geometry.TETRAHEDRON,
    "hex": mfem.Geometry.CUBE,
    "wedge": mfem.Geometry.PRISM,
    "pyramid": mfem.Geometry.PYRAMID,
}
_LOADED, _CONVECTING = 1, 2
"""Attributes of boundary elements. That of a cell is its material's number, from 1."""


def collection_of(ours: Element) -> Any:
    if ours.name == "quad8":
        return mfem.H1Ser_FECollection(2, 2)
    if ours.serendipity:
        raise NotImplementedError(f"MFEM has no {ours.name}")
    return mfem.H1_FECollection(ours.degree, ours.dimension, mfem.BasisType.ClosedUniform)


def points_of(rule: Any) -> list[Any]:
    return [rule.IntPoint(number) for number in range(rule.GetNPoints())]


def coordinates_of(rule: Any, dimension: int) -> Floats:
    return np.array([(point.x, point.y, point.z)[:dimension] for point in points_of(rule)])


def node_order(ours: Element, collection: Any) -> Ints:
    """Our local node for each of theirs."""
    nodes = collection.FiniteElementForGeometry(GEOMETRIES[ours.cell.name]).GetNodes()
    return translation.nearest(coordinates_of(nodes, ours.dimension), ours.cell.to_unit(ours.nodes))


def to_scipy(matrix: Any) -> Any:
    parts = (matrix.GetDataArray(), matrix.GetJArray(), matrix.GetIArray())
    return sparse.csr_array(tuple(map(np.array, parts)), shape=(matrix.Height(), matrix.Width()))


class Model:
    def __init__(self, request: Message) -> None:
        self.request, problem = request, problem_of(request)
        if problem.physics.axisymmetric:
            raise NotImplementedError("MFEM has no integrator for axisymmetric elasticity")
        self.problem, ours = problem, problem.mesh
        self._kept: list[Any] = []
        """What MFEM points to without owning it."""
        self.collection = collection_of(ours.element)
        self.mesh = self._straight_mesh()
        self.space = self._space(self.collection, problem.shape[1])
        numbers = np.zeros(len(ours.nodes), dtype=np.int64)
        numbers[ours.cells] = self._numbers(ours.element, self.collection)
        self.dofs = (numbers[:, None] * problem.shape[1] + np.arange(problem.shape[1])).ravel()
        """Their number for each of our unknowns."""
        # Straight cells too: the rules follow the map's degree, and must not vary by request.
        if ours.element.degree > 1:
            self._curve()

    def _space(self, collection: Any, components: int) -> Any:
        return mfem.FiniteElementSpace(self.mesh, collection, components, mfem.Ordering.byVDIM)

    def _numbers(self, ours: Element, collection: Any) -> Ints:
        """[e, n]: their number for each of our local nodes."""
        scalar = self._space(collection, 1)
        numbers = [scalar.GetElementDofs(cell) for cell in range(self.mesh.GetNE())]
        return np.array(numbers)[:, np.argsort(node_order(ours, collection))]

    def _curve(self) -> None:
        """Its meshes have no serendipity map, but the full one gives the very same cells."""
        ours = self.problem.mesh
        full = Element(ours.element.cell, ours.element.degree)
        collection = collection_of(full)
        self._kept += [collection, self._space(collection, ours.dimension)]
        self.mesh.SetNodalFESpace(self._kept[-1])
        positions = self.mesh.GetNodes().GetDataArray().reshape(-1, ours.dimension)
        numbers = self._numbers(full, collection)
        positions[numbers] = ours.element.values(full.nodes) @ ours.nodes[ours.cells]

    def _straight_mesh(self) -> Any:
        """Its boundary elements are the loaded facets, and then those that convect."""
        problem, ours = self.problem, self.problem.mesh
        points, cells = translation.corner_mesh(ours)
        mesh = mfem.Mesh(ours.dimension, len(points), len(cells), 0, ours.dimension)
        for point in points.tolist():
            mesh.AddVertex(*point)

        def made(kind: Element, corners: Ints, attribute: int) -> Any:
            cell = mesh.NewElement(GEOMETRIES[kind.cell.name])
            cell.SetVertices(mfem.intArray(corners.tolist()))
            cell.SetAttribute(attribute)
            return cell

        for corners, number in zip(cells, data.cell_materials(self.request).tolist(), strict=True):
            mesh.AddElement(made(ours.element, corners, number + 1))
        for attribute, condition in (_LOADED, problem.traction), (_CONVECTING, problem.convection):
            for owner, local in condition.facets if condition else ():
                corners = cells[owner, list(ours.element.cell.facets[local])]
                mesh.AddBdrElement(made(ours.element.facets[local].element, corners, attribute))
        mesh.FinalizeTopology(False)
        mesh.Finalize(False, False)
        return mesh

    def stiffness(self) -> Any:
        physics, form = self.problem.physics, mfem.BilinearForm(self.space)
        directed = any("axes" in each for each in materials_in(self.problem.material))
        if isinstance(physics.law, ScalarLaw):
            name = physics.law.coefficient
            modulus = (
                self._conductivities()
                if directed
                else self._coefficient(lambda material, section: section * material[name])
            )
            form.AddDomainIntegrator(mfem.DiffusionIntegrator(modulus))
            spring = self._coefficient(lambda material, _: physics.spring_stiffness(material))
            form.AddDomainIntegrator(mfem.MassIntegrator(spring))
            if film := self.problem.convection:
                coefficient, marker = self._on_boundary(_CONVECTING, film.coefficient)
                form.AddBoundaryIntegrator(mfem.MassIntegrator(coefficient), marker)
        elif directed:
            raise NotImplementedError("MFEM's integrator for elasticity is isotropic")
        else:
            constants = partial(weak_forms.lame_constants, physics)
            lame = self._coefficient(lambda material, section: section * constants(material)[0])
            shear = self._coefficient(lambda material, section: section * constants(material)[1])
            form.AddDomainIntegrator(mfem.ElasticityIntegrator(lame, shear))
        # Zeros are kept, because its elimination needs a symmetric pattern.
        form.Assemble(0)
        form.Finalize(0)
        return form

    def mass(self) -> Any:
        form = mfem.BilinearForm(self.space)
        density = self._coefficient(lambda material, section: section * material["density"])
        integrator = mfem.VectorMassIntegrator(density)
        integrator.SetVDim(self.problem.shape[1])
        form.AddDomainIntegrator(integrator)
        form.Assemble(0)
        form.Finalize(0)
        return form

    def in_our_order(self, form: Any) -> Any:
        return to_scipy(form.SpMat())[self.dofs][:, self.dofs]

    def _coefficient(self, of_material: Callable[[Any, Any], Any]) -> Any:
        physics, materials = self.problem.physics, materials_in(self.problem.material)

        def at(given: Material, position: Floats) -> float:
            material = physics.coefficients(given, position)
            return float(of_material(material, physics.measure.section(material, position)))

        if any(callable(value) for each in materials for value in each.values()):
            self._kept.append(Coefficient(lambda number, position: at(materials[number], position)))
        else:
            values = [at(each, self.problem.mesh.nodes[0]) for each in materials]
            self._kept.append(mfem.PWConstCoefficient(mfem.Vector(values)))
        return self._kept[-1]

    def _conductivities(self) -> Any:
        tensors = weak_forms.by_material(self.request, self.problem).moduli
        found = mfem.PWMatrixCoefficient(tensors.shape[1])
        for attribute, tensor in enumerate(tensors, start=1):
            self._kept.append(mfem.MatrixConstantCoefficient(mfem.DenseMatrix(tensor)))
            found.UpdateCoefficient(attribute, self._kept[-1])
        self._kept.append(found)
        return found

    def _on_boundary(self, attribute: int, value: float = 1.0) -> tuple[Any, Any]:
        """A constant, and the marker of the boundary elements that have this attribute."""
        marks = [int(each == attribute) for each in range(1, self.mesh.bdr_attributes.Max() + 1)]
        self._kept += [mfem.ConstantCoefficient(value), mfem.intArray(marks)]
        return self._kept[-2], self._kept[-1]

    def loads(self) -> Floats:
        problem, forces = self.problem, np.zeros(self.space.GetVSize())
        if problem.point_forces is not None:
            forces[self.dofs] = problem.point_forces.ravel()
        if (body_force := problem.body_force) is not None:
            form, load = mfem.LinearForm(self.space), Load(problem.shape[1])
            form.AddDomainIntegrator(mfem.VectorDomainLFIntegrator(load))
            forces += self._integral(form, load, body_force, np.arange(len(problem.mesh.cells)))
        if (traction := problem.traction) is not None and len(traction.facets):
            form, load = mfem.LinearForm(self.space), Load(problem.shape[1])
            form.AddBoundaryIntegrator(
                mfem.VectorBoundaryLFIntegrator(load), self._on_boundary(_LOADED)[1]
            )
            forces += self._integral(
                form,
                load,
                lambda at: traction.force(at, self._normals(load, traction.facets)),
                traction.facets[:, 0],
            )
        if film := problem.convection:
            form = mfem.LinearForm(self.space)
            inflow, marker = self._on_boundary(_CONVECTING, film.coefficient * film.ambient)
            # Its default rule is of the field's degree, and so too low for a curved facet.
            form.AddBoundaryIntegrator(mfem.BoundaryLFIntegrator(inflow, 2, 2), marker)
            form.Assemble()
            forces += form.GetDataArray()
        return forces

    def _integral(
        self, form: Any, load: Load, density: Callable[[Floats], Floats], owners: Ints
    ) -> Floats:
        """`owners` has our cell for each of the elements over which the form runs."""
        form.Assemble()
        positions = np.array(load.positions)
        depths = self.problem.depth(positions[:, None], owners[load.elements])
        load.values = iter(np.ascontiguousarray(density(positions) * depths))
        form.Assemble()
        return np.array(form.GetDataArray())

    def _normals(self, load: Load, facets: Ints) -> Floats:
        ours, tangents = self.problem.mesh, np.array(load.tangents)
        if ours.dimension == 1:
            return translation.normals_at_nodes(ours, facets)[load.elements, 0]
        if ours.dimension == 2:
            normals = tangents[:, ::-1, 0] * [1, -1]
        else:
            normals = np.cross(tangents[..., 0], tangents[..., 1])
        return np.asarray(normals / np.linalg.norm(normals, axis=1, keepdims=True))
