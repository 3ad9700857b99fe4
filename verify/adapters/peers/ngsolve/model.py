"""A request as NGSolve's mesh, space and forms."""

from collections.abc import Callable
from typing import Any

import netgen.meshing
import ngsolve
import numpy as np
from scipy import sparse

from verify.adapters.peers import translation, weak_forms
from verify.adapters.peers.ngsolve.features import Forms
from verify.arrays import Floats
from verify.elements.cells import Cell
from verify.elements.lagrange import Element, element
from verify.elements.mesh import Mesh
from verify.physics.laws import ScalarLaw
from verify.problems.formulas import COORDINATES, FUNCTIONS, NORMALS
from verify.protocol.message import Message
from verify.protocol.requests import problem_of, sent_materials

_CELLS = {
    "line": (ngsolve.ET.SEGM, [1, 0]),
    "tri": (ngsolve.ET.TRIG, [1, 2, 0]),
    "quad": (ngsolve.ET.QUAD, [0, 1, 2, 3]),
    "tet": (ngsolve.ET.TET, [1, 2, 3, 0]),
    "hex": (ngsolve.ET.HEX, [0, 1, 2, 3, 4, 5, 6, 7]),
    "wedge": (ngsolve.ET.PRISM, [1, 2, 0, 4, 5, 3]),
    "pyramid": (ngsolve.ET.PYRAMID, [0, 1, 2, 3, 4]),
}
"""Its type of each cell, and our corners in the order that gives both the same parent axes."""


def _power(base: Any, exponent: Any) -> Any:
    """Its power of a negative base is NaN unless the exponent is an int."""
    whole = isinstance(exponent, float) and exponent.is_integer()
    return ngsolve.CF(base) ** (int(exponent) if whole else exponent)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(ngsolve, name) for name in FUNCTIONS if name not in ("pow", "tanh")},
    "pow": _power,
    "tanh": lambda value: 1 - 2 / (ngsolve.exp(2 * value) + 1),
}


def lagrange_element(request: Message) -> Element:
    ours = element(request.element)
    if ours.serendipity:
        raise NotImplementedError(f"NGSolve's H1 space has no {ours.name}")
    return ours


def rule_of(cell: Cell, degree: int) -> Any:
    return ngsolve.IntegrationRule(_CELLS[cell.name][0], degree)


def values_of(theirs: Any, ours: Element, points: Floats) -> Floats:
    return np.array([list(theirs.CalcShape(*each)) for each in ours.cell.to_unit(points)])


def their_mesh(mesh: Mesh, request: Message) -> Any:
    """On the corners alone, with a domain for each material.

    Its only boundary elements are those of `traction` and `convection`, which are named so.
    """
    cell, used = mesh.element.cell, np.unique(mesh.joints)
    made = netgen.meshing.Mesh(dim=mesh.dimension)
    made.AddPoints(np.pad(mesh.nodes[used], ((0, 0), (0, 3 - mesh.dimension))))
    corners = np.searchsorted(used, mesh.joints[:, _CELLS[cell.name][1]]).astype(np.int32)
    domains = [made.AddRegion("body", dim=mesh.dimension) for _ in request.get("materials", [0])]
    numbers = request.get("cell_materials", np.zeros(len(corners), dtype=int))
    for run in np.split(np.arange(len(corners)), np.flatnonzero(np.diff(numbers)) + 1):
        rows = np.ascontiguousarray(corners[run])
        made.AddElements(dim=mesh.dimension, index=domains[numbers[run[0]]], data=rows, base=0)
    for name in "traction", "convection":
        if name not in request or not len(facets := request[name].facets):
            continue
        corners = np.searchsorted(used, facets[:, np.isin(facets[0], used)]).astype(
            np.int32, order="C"
        )
        side = made.AddRegion(name, dim=mesh.dimension - 1)
        if mesh.dimension == 1:
            for point in corners.ravel().tolist():
                made.Add(netgen.meshing.Element0D(netgen.meshing.PointId(point + 1), index=side))
        else:
            made.AddElements(dim=mesh.dimension - 1, index=side, data=corners, base=0)
    return ngsolve.Mesh(made)


def _conversions(space: Any, mesh: Mesh) -> tuple[Any, Any]:
    """Sparse matrices from the unknowns of a scalar space to values at our nodes, and back."""
    ours, known = mesh.element, {}
    cells = range(len(mesh.cells))
    # A cell's functions depend only on the order of its corners' numbers.
    kinds = [tuple(ranks) for ranks in np.argsort(mesh.joints, axis=1).tolist()]
    for kind, number in dict(zip(kinds, cells, strict=True)).items():
        values = values_of(space.GetFE(ngsolve.ElementId(ngsolve.VOL, number)), ours, ours.nodes)
        known[kind] = values, np.linalg.inv(values)
    dofs = np.array([space.GetDofNrs(ngsolve.ElementId(ngsolve.VOL, each)) for each in cells])

    def gathered(which: int, rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
        numbers, first = np.unique(rows, return_index=True)
        owners, local = np.divmod(first, ours.node_count)
        entries = np.array([known[kinds[e]][which][n] for e, n in zip(owners, local, strict=True)])
        # A choice, between round-off in the inverse and its true entries, which tell what is free.
        entries[np.abs(entries) < 1e-11 * np.abs(entries).max(axis=1, keepdims=True)] = 0
        places = (np.repeat(numbers, ours.node_count), columns[owners].ravel())
        return sparse.csr_array((entries.ravel(), places), shape=shape)

    shape = (len(mesh.nodes), space.ndof)
    return gathered(0, mesh.cells, dofs, shape), gathered(1, dofs, mesh.cells, shape[::-1])


def _coefficient(value: float | str, dimension: int) -> Any:
    """A number or an expression of the protocol, as a CoefficientFunction."""
    normal = ngsolve.specialcf.normal(dimension)
    names = dict(zip(COORDINATES, (ngsolve.x, ngsolve.y, ngsolve.z), strict=True))
    names |= {NORMALS[axis]: normal[axis] for axis in range(dimension)}
    return ngsolve.CF(translation.symbolic(str(value), names, _FUNCTIONS)).Compile()


class Model:
    def __init__(self, request: Message) -> None:
        self.request, self.element = request, lagrange_element(request)
        self.problem = problem_of(request)
        ours, components = self.problem.mesh, self.problem.shape[1]
        self.mesh = their_mesh(ours, request)
        scalar = ngsolve.H1(self.mesh, order=self.element.degree)
        to_nodes, from_nodes = _conversions(scalar, ours)
        self._curve(from_nodes)
        vector = ngsolve.VectorH1(self.mesh, order=self.element.degree)
        self.space = vector if components > 1 else scalar
        # Its unknowns go by component first, and ours by node.
        by_node = np.arange(len(ours.nodes) * components).reshape(components, -1).T.ravel()
        self.to_nodes = sparse.block_diag([to_nodes] * components, "csr")[by_node]
        self.from_nodes = sparse.block_diag([from_nodes] * components, "csr")[:, by_node]
        self._scalar_to_nodes = to_nodes
        heat = request.temperature.expression[0] if "temperature" in request else 0.0
        self.forms = Forms(request, self.problem, self.space, _coefficient(heat, ours.dimension))
        # Named, so that the rule which `quadrature` reports is the one in use.
        self.dx = ngsolve.dx(intrules=self._rules(self.element.cell, 2 * self.element.degree))
        depths = [
            _coefficient(each.get("thickness", 1.0), ours.dimension)
            for each in sent_materials(request)
        ]
        revolved = self.problem.physics.axisymmetric
        self.measure = 2 * np.pi * ngsolve.x if revolved else ngsolve.CF(depths)

    def free(self) -> Any:
        loose = ~self.problem.fixed.ravel()
        free = abs(self.from_nodes) @ loose > 0
        if free.sum() != loose.sum():
            raise NotImplementedError("NGSolve can fix only whole vertices, edges and faces")
        return ngsolve.BitArray(free.tolist())

    def in_our_order(self, form: Any) -> Any:
        rows, columns, entries = (np.array(part) for part in form.mat.COO())
        return self.from_nodes.T @ sparse.csr_array((entries, (rows, columns))) @ self.from_nodes

    def mass(self) -> Any:
        return ngsolve.BilinearForm(self.forms.mass() * self.dx).Assemble()

    def outputs(self, field: Any) -> dict[str, Any]:
        rule = rule_of(self.element.cell, 2 * self.element.degree)
        return self.forms.outputs(field, rule, self.dx, self._scalar_to_nodes)

    def stiffness(self) -> Any:
        general = weak_forms.beyond_plain(self.request)
        form = ngsolve.BilinearForm(self.space)
        form += (self.forms.stiffness() if general else self._isotropic()) * self.dx
        if film := self.problem.convection:
            u, v = self.space.TnT()
            form += film.coefficient * u * v * ngsolve.ds("convection")
        return form.Assemble()

    def _isotropic(self) -> Any:
        physics, dimension = self.problem.physics, self.element.dimension
        material = {
            name: _coefficient(each, dimension) for name, each in self.request.material.items()
        }
        u, v = self.space.TnT()
        if not isinstance(physics.law, ScalarLaw):
            lame, shear = weak_forms.lame_constants(physics, material)
            strain, test = (ngsolve.Sym(ngsolve.Grad(each)) for each in (u, v))
            swell, test_swell = ngsolve.Trace(strain), ngsolve.Trace(test)
            product = ngsolve.InnerProduct(strain, test)
            if physics.axisymmetric:
                hoop, test_hoop = u[0] / ngsolve.x, v[0] / ngsolve.x
                swell, test_swell = swell + hoop, test_swell + test_hoop
                product += hoop * test_hoop
            energy = self.measure * (2 * shear * product + lame * swell * test_swell)
        else:
            modulus = material[physics.law.coefficient] * physics.measure.area(material)
            energy = modulus * ngsolve.grad(u) * ngsolve.grad(v)
            energy += physics.spring_stiffness(material) * u * v
        return energy

    def loads(self) -> Floats:
        request, cell, degree = self.request, self.element.cell, 2 * self.element.degree + 1
        form = ngsolve.LinearForm(self.space)
        if "body_force" in request:
            form += self._work(request.body_force) * ngsolve.dx(intrules=self._rules(cell, degree))
        if "traction" in request and len(request.traction.cells):
            # On the skeleton the normal is the owning cell's, whichever way a facet is numbered.
            sides = ngsolve.ds(self.mesh.Boundaries("traction"), skeleton=True, bonus_intorder=1)
            form += self._work(request.traction) * sides
        if "temperature" in request:
            form += self.forms.thermal_load() * self.dx
        if film := self.problem.convection:
            inflow = film.coefficient * film.ambient * self.space.TestFunction()
            form += inflow * ngsolve.ds("convection")
        forces = np.array(form.Assemble().vec.FV().NumPy())
        if "point_forces" in request:
            forces += self.to_nodes.T @ request.point_forces.ravel()
        return forces

    def _work(self, load: Message) -> Any:
        parts = tuple(_coefficient(text, self.element.dimension) for text in load.expression)
        return self.measure * ngsolve.CF(parts) * self.space.TestFunction()

    def _rules(self, cell: Cell, degree: int) -> dict[Any, Any]:
        return {_CELLS[cell.name][0]: rule_of(cell, degree)}

    def _curve(self, from_nodes: Any) -> None:
        """Move the straight cells onto ours, by a deformation of the field's own degree."""
        ours, linear = self.problem.mesh, self.element.linear
        if translation.has_shape_of(ours, linear):
            return
        shift = np.zeros_like(ours.nodes)
        straight = linear.values(self.element.nodes) @ ours.nodes[ours.joints]
        shift[ours.cells] = ours.nodes[ours.cells] - straight
        space = ngsolve.VectorH1 if ours.dimension > 1 else ngsolve.H1
        self._shift = ngsolve.GridFunction(space(self.mesh, order=self.element.degree))
        self._shift.vec.FV().NumPy()[:] = (from_nodes @ shift).T.ravel()
        self.mesh.SetDeformation(self._shift)
