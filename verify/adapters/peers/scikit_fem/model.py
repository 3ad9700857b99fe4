"""A request as scikit-fem's mesh, basis, forms and loads."""

import itertools
from typing import Any

import numpy as np
import skfem
from skfem.helpers import ddot, dot, grad, sym_grad, trace
from skfem.models.elasticity import lame_parameters, linear_stress, plane_stress

from verify.adapters.peers import translation, weak_forms
from verify.adapters.peers.scikit_fem.features import Forms, convection
from verify.adapters.peers.translation import direction_last
from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element
from verify.elements.mesh import ALL_CELLS, Block, Mesh
from verify.physics.laws import ScalarLaw
from verify.protocol.message import Message
from verify.protocol.requests import problem_of

_ELEMENTS = {
    "line2": skfem.ElementLineP1,
    "line3": skfem.ElementLineP2,
    "tri3": skfem.ElementTriP1,
    "tri6": skfem.ElementTriP2,
    "tri10": skfem.ElementTriP3,
    "tri15": skfem.ElementTriP4,
    "quad4": skfem.ElementQuad1,
    "quad8": skfem.ElementQuadS2,
    "quad9": skfem.ElementQuad2,
    "tet4": skfem.ElementTetP1,
    "tet10": skfem.ElementTetP2,
    "hex8": skfem.ElementHex1,
    "hex20": skfem.ElementHexS2,
    "hex27": skfem.ElementHex2,
    "wedge6": skfem.ElementWedge1,
}

_MESHES = {
    "line": (skfem.MeshLine1, skfem.MeshLine1),
    "tri": (skfem.MeshTri1, skfem.MeshTri2),
    "quad": (skfem.MeshQuad1, skfem.MeshQuad2),
    "tet": (skfem.MeshTet1, skfem.MeshTet2),
    "hex": (skfem.MeshHex1, skfem.MeshHex2),
    "wedge": (skfem.MeshWedge1, skfem.MeshWedge1),
}
"""For straight cells and for curved ones."""


def their_element(ours: Element) -> Any:
    return translation.offered(_ELEMENTS, ours.name, "the scikit-fem adapter")()


def rule_degree(ours: Element) -> int:
    """Its default, except on hexahedra, where that is up to 343 points and ten times slower."""
    return 2 * (ours.degree if ours.cell.name == "hex" else int(their_element(ours).maxdeg))


def node_order(ours: Element) -> Ints:
    """Our local node for each of theirs."""
    return translation.nearest(their_element(ours).doflocs, ours.cell.to_unit(ours.nodes))


def _with_rising_corners(mesh: Mesh) -> Mesh:
    """scikit-fem orders the nodes along a triangle's edge by the numbers of its corners."""
    ours, cells = mesh.element, mesh.cells.copy()
    if ours.cell.name == "tri":
        areal = np.column_stack([1 - ours.nodes.sum(axis=1), ours.nodes])
        ranks = np.argsort(mesh.joints, axis=1)
        for turn in itertools.permutations(range(3)):
            which = (ranks == turn).all(axis=1)
            cells[which] = cells[which][:, translation.nearest(areal, areal[:, turn])]
    return Mesh(ours, mesh.nodes, cells)


def _their_mesh(mesh: Mesh) -> Any:
    """With the simplest of its maps that gives exactly our cells."""
    ours = mesh.element
    choices = (ours.linear, Element(ours.cell, 2))
    shape = next((each for each in choices if translation.has_shape_of(mesh, each)), ours)
    corners = mesh.joints[:, node_order(ours.linear)]
    used, cells = np.unique(corners, return_inverse=True)
    points, cells = mesh.nodes[used].T.copy(), cells.reshape(corners.shape).T.copy()
    straight, curved = _MESHES[ours.cell.name]
    if shape.degree == 1:
        return straight(points, cells)
    theirs = their_element(shape)
    numbers = skfem.Dofs(straight(points, cells), theirs)
    points = np.empty((mesh.dimension, numbers.N))
    positions = ours.values(shape.nodes[node_order(shape)]) @ mesh.nodes[mesh.cells]
    points[:, numbers.element_dofs] = positions.T
    return curved(points, cells, elem=type(theirs), affine=False)


def _positions(basis: Any) -> Floats:
    return direction_last(basis.global_coordinates())


class Model:
    def __init__(self, request: Message) -> None:
        self.request, problem = request, problem_of(request)
        self.problem, self.components = problem, problem.shape[1]
        mesh, theirs = _with_rising_corners(problem.mesh), their_element(problem.mesh.element)
        field = skfem.ElementVector(theirs) if self.components > 1 else theirs
        self.basis = skfem.Basis(_their_mesh(mesh), field, intorder=rule_degree(mesh.element))
        by_cell = self.basis.element_dofs.T.reshape(len(mesh.cells), -1, self.components)
        dofs = np.zeros(problem.shape, dtype=np.int64)
        dofs[mesh.cells[:, node_order(mesh.element)]] = by_cell
        self.dofs = dofs.ravel()
        """Their number for each of our unknowns."""
        self.forms = Forms(request, problem, self.basis, self.dofs)

    def system(self) -> tuple[Any, Floats]:
        matrix, forces = self.stiffness(), self.loads()
        if film := self.problem.convection:
            more, inflow = convection(film, self._sides(film.facets))
            return matrix + more, forces + inflow
        return matrix, forces

    def stiffness(self) -> Any:
        if weak_forms.beyond_plain(self.request):
            return self.forms.stiffness()
        physics, positions = self.problem.physics, _positions(self.basis)
        material = self.problem.coefficients(positions)
        section = physics.measure.section(material, positions)

        if isinstance(physics.law, ScalarLaw):
            modulus, spring = material[physics.law.coefficient], physics.spring_stiffness(material)
            return skfem.BilinearForm(
                lambda u, v, _: section * modulus * dot(grad(u), grad(v)) + spring * u * v
            ).assemble(self.basis)
        convert = plane_stress if physics.name == "plane-stress" else lame_parameters
        lame, shear = convert(section * material["E"], material["nu"])
        # The form is called for every pair of functions, so each one's stress is found ahead.
        law = linear_stress(lame, shear)
        stresses = {id(u): law(sym_grad(u)) for (u,) in self.basis.basis}

        def elastic(u: Any, v: Any, w: Any) -> Any:
            energy = ddot(stresses[id(u)], grad(v))
            if physics.axisymmetric:
                hoop, test_hoop = u[0] / w.x[0], v[0] / w.x[0]
                energy += lame * (hoop * trace(grad(v)) + trace(grad(u)) * test_hoop)
                energy += (lame + 2 * shear) * hoop * test_hoop
            return energy

        return skfem.BilinearForm(elastic).assemble(self.basis)

    def mass(self) -> Any:
        return self.forms.mass()

    def in_our_order(self, matrix: Any) -> Any:
        return matrix[self.dofs][:, self.dofs]

    def loads(self) -> Floats:
        problem = self.problem
        forces: Floats = self.basis.zeros()
        if problem.point_forces is not None:
            forces[self.dofs] += problem.point_forces.ravel()
        if problem.body_force is not None:
            forces += self._integral(self.basis, problem.body_force(_positions(self.basis)))
        if problem.traction is not None and len(problem.traction.facets):
            sides = self._sides(problem.traction.facets)
            load = problem.traction.force(_positions(sides), direction_last(sides.normals))
            forces += self._integral(sides, load, problem.traction.facets[:, 0])
        if problem.temperature is not None:
            forces += self.forms.thermal_load()
        return forces

    def _sides(self, facets: Ints) -> Any:
        mesh, ours = self.basis.mesh, self.problem.mesh
        if ours.element.cell.mixed_facets:
            raise NotImplementedError("scikit-fem has no map for the facets of a wedge")
        if not mesh.affine and (mesh.bndelem is None or ours.dimension == 1):
            raise NotImplementedError(f"scikit-fem has no facets of a curved {ours.element.name}")
        corners = ours.facet_nodes(facets)[:, : len(mesh.facets)]
        wanted = np.searchsorted(np.unique(ours.joints), corners)
        numbers = {frozenset(row): number for number, row in enumerate(mesh.facets.T.tolist())}
        chosen = np.array([numbers[frozenset(row)] for row in wanted.tolist()])
        return skfem.FacetBasis(
            mesh, self.basis.elem, facets=chosen, intorder=rule_degree(ours.element)
        )

    def _integral(self, basis: Any, load: Floats, cells: Block = ALL_CELLS) -> Any:
        density = np.moveaxis(load, -1, 0) * self.problem.depth(_positions(basis), cells)
        form = skfem.LinearForm(
            lambda v, _: dot(density, v) if len(density) > 1 else density[0] * v
        )
        return form.assemble(basis)
