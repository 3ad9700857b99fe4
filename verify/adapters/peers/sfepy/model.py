"""A request as SfePy's field, terms and conditions."""

from functools import cached_property
from typing import Any

import numpy as np
from sfepy import discrete
from sfepy.base.base import output
from sfepy.discrete import fem
from sfepy.discrete.common.mappings import get_physical_qps
from sfepy.discrete.common.region import Region
from sfepy.discrete.conditions import Conditions, EssentialBC
from sfepy.mechanics.matcoefs import stiffness_from_youngpoisson
from sfepy.terms import Term

from verify.adapters.peers import translation, weak_forms
from verify.adapters.peers.sfepy import motion
from verify.adapters.peers.sfepy.features import Terms, combinations
from verify.arrays import Bools, Floats, Ints
from verify.elements.lagrange import Element
from verify.fem.problem import Traction
from verify.physics.laws import ScalarLaw
from verify.protocol.message import Message
from verify.protocol.requests import problem_of

output.set_output(quiet=True)


def geometry_of(ours: Element) -> str:
    if ours.cell.mixed_facets and ours.name != "wedge6":
        raise NotImplementedError(f"SfePy has no {ours.name}")
    return f"{ours.dimension}_{ours.linear.node_count}"


def basis_of(ours: Element) -> str:
    return "serendipity" if ours.serendipity else "lagrange"


def node_order(ours: Element, theirs: Any) -> Ints:
    """Our local node for each of theirs."""
    return translation.nearest(theirs.node_coors, ours.cell.to_unit(ours.nodes))


class Model:
    def __init__(self, request: Message) -> None:
        self.request, problem = request, problem_of(request)
        ours, self.problem, self.components = problem.mesh, problem, problem.shape[1]
        if problem.physics.axisymmetric:
            raise NotImplementedError("SfePy has no term for axisymmetric elasticity")
        if not translation.has_shape_of(ours, ours.element.linear):
            raise NotImplementedError("SfePy has no curved cells")
        points, self.corners = translation.corner_mesh(ours)
        cells, groups = self.corners.astype(np.int32), np.zeros(len(ours.cells), np.int32)
        mesh = fem.Mesh.from_data(
            "mesh", points, None, [cells], [groups], [geometry_of(ours.element)]
        )
        self.domain = fem.FEDomain("domain", mesh)
        self.body = self.domain.create_region("body", "all")
        self.field = fem.Field.from_args(
            "field",
            np.float64,
            self.components,
            self.body,
            approx_order=ours.element.degree,
            poly_space_basis=basis_of(ours.element),
        )
        self.numbers = np.zeros(len(ours.nodes), dtype=np.int64)
        """Their number for each of our nodes."""
        local = node_order(ours.element, self.field.poly_space)
        self.numbers[ours.cells[:, local]] = self.field.econn
        self.dofs = (self.numbers[:, None] * self.components + np.arange(self.components)).ravel()
        self._variables: dict[str, Any] = {}
        for order, name in enumerate(("u", *motion.RATES)):
            test = name.replace("u", "v")
            self._variables |= {
                name: discrete.FieldVariable(name, "unknown", self.field, order=order, history=1),
                test: discrete.FieldVariable(test, "test", self.field, primary_var_name=name),
            }
        self.integral = discrete.Integral("i", order=2 * ours.element.degree)
        self._materials: list[Any] = []

    def _term(self, call: str, region: Any, *values: Floats) -> Any:
        """Each of `values` [point, row, column] is a material's, which `call` names `{}`."""
        name = f"m{len(self._materials)}"
        table = {f"v{number}": np.ascontiguousarray(each) for number, each in enumerate(values)}

        def at_points(ts: Any, coors: Any, mode: str | None = None, **_: Any) -> Any:
            return table if mode == "qp" else None

        material = discrete.Material(name, function=discrete.Function(name, at_points))
        self._materials.append(material)
        arguments = {name: material, **self._variables}
        call = call.format(*(f"{name}.{key}" for key in table))
        return Term.new(call, self.integral, region, **arguments)

    @cached_property
    def terms(self) -> Terms:
        at = get_physical_qps(self.body, self.integral).values
        return Terms(self.problem, at, lambda call, *values: self._term(call, self.body, *values))

    def in_our_order(self, terms: list[Any]) -> Any:
        return self.system(terms, [])[0][self.dofs][:, self.dofs]

    def mass(self) -> list[Any]:
        return self.terms.mass()

    def stiffness(self, ambient: float = 1.0) -> list[Any]:
        """`ambient` is a factor on that of convection."""
        terms = (
            self.terms.stiffness() if weak_forms.beyond_plain(self.request) else self._isotropic()
        )
        if film := self.problem.convection:
            sides, _ = self._sides(film.facets, "convecting")
            ones = np.ones((len(get_physical_qps(sides, self.integral).values), 1, 1))
            call = "dw_bc_newton({}, {}, v, u)"
            values = film.coefficient * ones, ambient * film.ambient * ones
            terms.append(self._term(call, sides, *values))
        return terms

    def inertia_terms(self) -> list[Any]:
        if self.problem.physics.conduction:
            return self.terms.mass("v, du/dt")
        return [*self.terms.mass("ddv, ddu"), self._term("dw_zero(dv, du)", self.body)]

    def _isotropic(self) -> list[Any]:
        physics, at = self.problem.physics, get_physical_qps(self.body, self.integral).values
        material, ones = self.problem.coefficients(at), np.ones(len(at))
        section = physics.measure.section(material, at) * ones
        if isinstance(physics.law, ScalarLaw):
            modulus = section * material[physics.law.coefficient]
            spring = physics.spring_stiffness(material) * ones
            return [
                self._term("dw_laplace({}, v, u)", self.body, modulus[:, None, None]),
                self._term("dw_dot({}, v, u)", self.body, spring[:, None, None]),
            ]
        plane = "stress" if physics.name == "plane-stress" else "strain"
        moduli = stiffness_from_youngpoisson(
            self.components, section * material["E"], material["nu"] * ones, plane=plane
        )
        return [self._term("dw_lin_elastic({}, v, u)", self.body, moduli)]

    def load_terms(self) -> list[Any]:
        problem, terms = self.problem, []
        if problem.body_force is not None:
            at = get_physical_qps(self.body, self.integral).values
            density = problem.body_force(at).T * self._depths(
                at, np.arange(len(problem.mesh.cells))
            )
            terms.append(self._term("dw_volume_lvf({}, v)", self.body, density.T[..., None]))
        if problem.traction is not None and len(problem.traction.facets):
            terms.append(self._traction_term(problem.traction))
        if problem.temperature is not None:
            terms.append(self.terms.thermal_load())
        return terms

    def _depths(self, at: Floats, cells: Ints) -> Floats:
        return np.ravel(self.problem.depth(at.reshape(len(cells), -1, at.shape[-1]), cells))

    def _traction_term(self, traction: Traction) -> Any:
        sides, owners = self._sides(traction.facets, "loaded")
        at = get_physical_qps(sides, self.integral).values
        self.domain.create_surface_group(sides)
        self.field.setup_surface_data(sides)
        mapping, _ = self.field.get_mapping(sides, self.integral, "facet")
        density = traction.force(at, mapping.normal.reshape(at.shape)).T * self._depths(at, owners)
        call = "dw_surface_ltr({}, v)" if self.components > 1 else "dw_integrate({}, v)"
        return self._term(call, sides, density.T[..., None])

    def _sides(self, facets: Ints, name: str) -> tuple[Any, Ints]:
        """Their region, and the cell of each facet in its order."""
        ours, cmesh = self.problem.mesh, self.domain.cmesh
        if ours.element.cell.mixed_facets:
            raise NotImplementedError("the SfePy adapter loads no facet of a wedge")
        theirs = cmesh.get_conn(ours.dimension, ours.dimension - 1).indices
        geometry = self.field.gel
        own = {1: [[0], [1]], 2: geometry.edges, 3: geometry.faces}[ours.dimension]
        local = np.array([[*map(set, own)].index(set(each)) for each in ours.element.cell.facets])
        chosen = theirs.reshape(len(ours.cells), -1)[facets[:, 0], local[facets[:, 1]]]
        if not np.isin(chosen, cmesh.get_surface_facets()).all():
            raise NotImplementedError("SfePy would load an inner facet from both of its cells")
        region = Region.from_facets(np.sort(chosen), self.domain, name)
        region.finalize()
        region.update_shape()
        self.domain.regions.append(region)
        return region, region.get_facet_indices()[:, 0]

    def supports(self, scale: float = 1.0) -> list[Any]:
        fixed, values = np.empty(self.problem.shape, bool), np.empty(self.problem.shape)
        fixed[self.numbers], values[self.numbers] = self.problem.fixed, self.problem.prescribed
        return [
            self._support(part, fixed[:, part], scale * values[fixed[:, part], part])
            for part in range(self.components)
            if fixed[:, part].any()
        ]

    def _support(self, part: int, fixed: Bools, values: Floats) -> Any:
        name = f"held{part}"
        given = discrete.Function(name, lambda ts, coors, **_: values)
        return EssentialBC(name, self._region(name, fixed), {f"u.{part}": given})

    def _region(self, name: str, chosen: Bools) -> Any:
        """Of just those vertices, edges, faces and cells whose own nodes are chosen."""
        field = self.field
        region = Region(name, "given entities", self.domain, "")
        owned = [np.arange(field.n_vertex_dof)[:, None], field.edge_dofs, field.face_dofs]
        owned = [*owned[: region.tdim], field.bubble_dofs]
        region.entities = [
            np.flatnonzero([] if each is None else chosen[each].all(axis=1)).astype(np.uint32)
            for each in owned
        ]
        region.update_shape()
        if len(field.get_dofs_in_region(region)) != chosen.sum():
            raise NotImplementedError("SfePy can fix or tie only whole vertices, edges and faces")
        return region

    def _located(self, nodes: Ints) -> tuple[Any, Ints]:
        """The region of some of our nodes, and the place of each in it."""
        theirs = self.numbers[nodes]
        region = self._region(f"tied{theirs[0]}", np.isin(np.arange(len(self.numbers)), theirs))
        return region, (self.field.get_dofs_in_region(region) == theirs[:, None]).argmax(axis=1)

    def loaded(self, supports: list[Any]) -> tuple[Any, Floats, Any]:
        """The `system` of statics, with all loads."""
        terms = [*self.stiffness(), *(-1.0 * each for each in self.load_terms())]
        matrix, residual, variables = self.system(terms, supports)
        if self.problem.point_forces is not None:
            # Its term for them takes vertices only.
            forces = np.zeros(len(self.dofs))
            forces[self.dofs] = self.problem.point_forces.ravel()
            forces = variables.reduce_vec(forces, follow_epbc=True)
            residual -= variables.mtx_lcbc.T @ forces if variables.has_lcbc else forces
        return matrix, residual, variables

    def system(self, terms: list[Any], supports: list[Any]) -> tuple[Any, Floats, Any]:
        """The matrix and the residual of the free unknowns, and what knows which those are."""
        equation = discrete.Equation("balance", sum(terms[1:], terms[0]))
        theirs = discrete.Problem("problem", equations=discrete.Equations([equation]))
        ties = combinations(self.request, self.problem, self._located)
        theirs.time_update(ebcs=Conditions(supports), lcbcs=Conditions(ties))
        theirs.update_materials()
        variables = theirs.get_initial_state()
        variables.apply_ebc()
        start, evaluator = variables.get_state(reduced=True, force=True), theirs.get_evaluator()
        if not len(start):
            return None, start, variables
        return evaluator.eval_tangent_matrix(start), evaluator.eval_residual(start), variables
