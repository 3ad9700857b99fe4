"""A request as a model part of Kratos, with its loads and supports."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

import KratosMultiphysics as kratos
import numpy as np
from KratosMultiphysics import StructuralMechanicsApplication as structural

from verify.adapters.peers import data, translation, weak_forms
from verify.adapters.peers.kratos import features
from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element, element
from verify.fem.problem import Traction
from verify.problems.formulas import Formula
from verify.protocol.message import Message
from verify.protocol.requests import problem_of, sent_materials

CODE = features.CODE
LINEAR = "SmallDisplacement"
_LAWS = {
    "bar": structural.TrussConstitutiveLaw,
    "plane-stress": structural.LinearElasticPlaneStress2DLaw,
    "plane-strain": structural.LinearElasticPlaneStrain2DLaw,
    "axisymmetric": structural.LinearElasticAxisym2DLaw,
    "solid": structural.LinearElastic3DLaw,
}
_MATRIX_LAWS = {
    "plane-stress": structural.UserProvidedLinearElastic2DLaw,
    "plane-strain": structural.UserProvidedLinearElastic2DLaw,
    "solid": structural.UserProvidedLinearElastic3DLaw,
}
_AXISYMMETRIC = ("tri3", "tri6", "quad4", "quad8", "quad9")
TRANSITIONAL = ("wedge6", "wedge15", "pyramid5", "pyramid13")
_ELEMENTS = {
    "bar": ("line2", "line3"),
    "poisson": ("tri3", "tet4", "hex8", "hex27"),
    "plane-stress": (*_AXISYMMETRIC, "tri10", "tri15"),
    "plane-strain": (*_AXISYMMETRIC, "tri10", "tri15"),
    "axisymmetric": _AXISYMMETRIC,
    "solid": ("tet4", "tet10", "hex8", "hex20", "hex27", *TRANSITIONAL),
}
_PROPERTIES = {
    "E": kratos.YOUNG_MODULUS,
    "nu": kratos.POISSON_RATIO,
    "A": structural.CROSS_AREA,
    "thickness": kratos.THICKNESS,
}
_DISPLACEMENTS = (kratos.DISPLACEMENT_X, kratos.DISPLACEMENT_Y, kratos.DISPLACEMENT_Z)

kratos.Logger.GetDefaultOutput().SetSeverity(kratos.Logger.Severity.WARNING)


@cache
def node_order(ours: Element) -> Ints:
    """Our local node for each of theirs."""
    if ours.name == "wedge15":
        return np.array([*range(9), 12, 13, 14, 9, 10, 11])
    if ours.name not in ("hex20", "hex27"):
        return np.arange(ours.node_count)
    # The upright edges come before the upper ones, and the faces go round from the bottom.
    order = [*range(12), *range(16, 20), *range(12, 16), 24, 22, 21, 23, 20, 25, 26]
    return np.array(order[: ours.node_count])


def _in_space(vectors: Floats) -> Any:
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1]))).tolist()


class Model:
    def __init__(self, request: Message, family: str) -> None:
        self.request, self.element = request, element(request.element)
        self.heat, self.axisymmetric = (
            request.physics == "poisson",
            request.physics == "axisymmetric",
        )
        self.dimension = max(2, self.element.dimension)
        """A truss lies in a plane."""
        kind = self._kind(family)
        self.problem = problem_of(request)
        self.unknowns = (kratos.TEMPERATURE,) if self.heat else _DISPLACEMENTS[: self.dimension]
        self._owner = kratos.Model()
        self.part = self._owner.CreateModelPart("body", 2)
        self.part.ProcessInfo[kratos.DOMAIN_SIZE] = self.dimension
        self._declare_heat() if self.heat else self._declare_solid()
        self.nodes = [
            self.part.CreateNewNode(number, *position)
            for number, position in enumerate(_in_space(request.nodes), start=1)
        ]
        for unknown in self.unknowns:
            kratos.VariableUtils().AddDof(unknown, self.part)
        cells = (request.cells[:, node_order(self.element)] + 1).tolist()
        self.densities = set[float]()
        """What a body force is divided by, in each region."""
        for number, (material, own) in enumerate(data.regions(request), start=1):
            self.properties = self._material(number, material)
            for cell in own.tolist():
                self.part.CreateNewElement(kind, cell + 1, cells[cell], self.properties)

    def _kind(self, family: str) -> str:
        physics, name = self.request.physics, self.element.name
        stem = {"bar": "LinearTruss", "poisson": "Laplacian"}.get(physics, family)
        if name not in _ELEMENTS.get(physics, ()) or family not in (stem, LINEAR):
            raise NotImplementedError(f"{CODE} has no such {name} for {physics}")
        return self._named(f"{stem}Element", self.element.node_count)

    def _named(self, stem: str, count: int) -> str:
        return f"{'Axisym' * self.axisymmetric}{stem}{self.dimension}D{count}N"

    def _declare_solid(self) -> None:
        for variable in (
            kratos.DISPLACEMENT,
            kratos.VELOCITY,
            kratos.ACCELERATION,
            kratos.VOLUME_ACCELERATION,
            kratos.POSITIVE_FACE_PRESSURE,
            structural.LINE_LOAD,
            structural.SURFACE_LOAD,
        ):
            self.part.AddNodalSolutionStepVariable(variable)

    def _material(self, number: int, material: Message) -> Any:
        translation.require_constant(material, CODE)
        properties, static = (
            self.part.CreateNewProperties(number),
            self.request.operation not in ("mass", "modes", "transient"),
        )
        if "axes" in material and self.request.physics not in _MATRIX_LAWS:
            raise NotImplementedError(f"{CODE} has no anisotropic law for {self.request.physics}")
        if self.heat:
            if "materials" in self.request or not static:
                raise NotImplementedError(f"{CODE}'s Laplacian element has no regions or capacity")
            kratos.VariableUtils().SetVariable(
                kratos.CONDUCTIVITY, material.conductivity, self.part.Nodes
            )
            return properties
        if self.request.physics == "bar" and not static:
            raise NotImplementedError(f"{CODE}'s linear truss has no mass")
        for name in material.keys() & _PROPERTIES:
            properties[_PROPERTIES[name]] = material[name]
        # A body force is an acceleration of the mass. Ours is per unit length of a bar.
        properties[kratos.DENSITY] = 1 / material.get("A", 1.0) if static else material.density
        self.densities.add(1.0 if static else material.density)
        laws = _MATRIX_LAWS if "axes" in material else _LAWS
        properties[kratos.CONSTITUTIVE_LAW] = laws[self.request.physics]()
        if "axes" in material:
            properties[structural.ELASTICITY_TENSOR] = self._moduli(material)
        return properties

    def _moduli(self, material: Message) -> Any:
        """Voigt D in the global axes. Its shears go xy, yz, xz."""
        number = [each is material for each in sent_materials(self.request)].index(True)
        moduli = weak_forms.by_material(self.request, self.problem).moduli[number]
        order = [0, 1, 2, 5, 3, 4][: len(moduli)]
        return kratos.Matrix(moduli[np.ix_(order, order)])

    def _declare_heat(self) -> None:
        import_module("KratosMultiphysics.ConvectionDiffusionApplication")
        settings = kratos.ConvectionDiffusionSettings()
        for name, variable in (
            (settings.SetUnknownVariable, kratos.TEMPERATURE),
            (settings.SetDiffusionVariable, kratos.CONDUCTIVITY),
            (settings.SetVolumeSourceVariable, kratos.HEAT_FLUX),
            (settings.SetSurfaceSourceVariable, kratos.FACE_HEAT_FLUX),
        ):
            name(variable)
            self.part.AddNodalSolutionStepVariable(variable)
        self.part.ProcessInfo.SetValue(kratos.CONVECTION_DIFFUSION_SETTINGS, settings)

    def initialised(self, entities: Any) -> list[Any]:
        for each in entities:
            each.Initialize(self.part.ProcessInfo)
        return list(entities)

    def local_system(self, entity: Any) -> tuple[Floats, Floats]:
        matrix, forces = kratos.Matrix(), kratos.Vector()
        entity.CalculateLocalSystem(matrix, forces, self.part.ProcessInfo)
        return np.array(matrix), np.array(forces)

    def mass(self, cell: Any) -> Floats:
        matrix = kratos.Matrix()
        cell.CalculateMassMatrix(matrix, self.part.ProcessInfo)
        return np.array(matrix)

    def matrices(self, of_cell: Callable[[Any], Floats]) -> dict[str, Any]:
        places = np.argsort(node_order(self.element))[:, None] * len(self.unknowns)
        ours = (places + np.arange(self.problem.shape[1])).ravel()
        cells = self.initialised(self.part.Elements)
        return {"matrices": [of_cell(cell)[np.ix_(ours, ours)] for cell in cells]}

    def load(self) -> Floats:
        """Store the body force, and return the other loads as forces [N, c]."""
        request, problem = self.request, self.problem
        if "body_force" in request:
            variable = kratos.HEAT_FLUX if self.heat else kratos.VOLUME_ACCELERATION
            if len(self.densities) > 1:
                raise NotImplementedError(f"{CODE}'s body force is in proportion to the density")
            values = request.body_force.nodal_values / max(self.densities, default=1.0)
            self._set(variable, np.arange(len(self.nodes)), values)
        forces = np.array(request.get("point_forces", np.zeros(problem.shape)))
        if problem.traction is not None and len(problem.traction.facets):
            forces += self._facet_forces(problem.traction)
        return forces

    def _set(self, variable: Any, nodes: Ints, values: Floats) -> None:
        vector = isinstance(variable, kratos.Array1DVariable3)
        rows = _in_space(values) if vector else values.ravel().tolist()
        for node, value in zip(nodes.tolist(), rows, strict=True):
            self.nodes[node].SetSolutionStepValue(variable, value)

    def _facet_forces(self, traction: Traction) -> Floats:
        """[N, c] from its conditions. They interpolate a load that is stored on the nodes, so for
        it to jump at an edge they are asked one at a time.
        """
        mesh, forces = self.problem.mesh, np.zeros(self.problem.shape)
        facets = mesh.facet_nodes(traction.facets)
        positions = mesh.nodes[facets]
        loads = traction.force(positions, translation.normals_at_nodes(mesh, traction.facets))
        if mesh.dimension == 1:
            np.add.at(forces, facets, loads)
            return forces
        stem, variable = self._condition(facets.shape[1])
        if not self.heat:
            formula = Formula(tuple(self.request.traction.expression))
            if (pressures := translation.pressure_of(formula, positions)) is not None:
                # On a line its pressure has the other sign.
                variable = kratos.POSITIVE_FACE_PRESSURE
                loads = pressures if mesh.dimension == 3 else -pressures
        thicknesses = np.array(
            [each.get("thickness", 1.0) for each in sent_materials(self.request)]
        )
        # A load on a line is per unit length.
        loads = (loads.T * thicknesses[data.cell_materials(self.request)[traction.facets[:, 0]]]).T
        for nodes, load in zip(facets, loads, strict=True):
            self._set(variable, nodes, load)
            condition = self.part.CreateNewCondition(stem, 1, (nodes + 1).tolist(), self.properties)
            forces[nodes] += self.local_system(condition)[1].reshape(len(nodes), -1)
            self.part.RemoveCondition(1)
        return forces

    def _condition(self, count: int) -> tuple[str, Any]:
        if self.heat:
            if count > 4:
                raise NotImplementedError(f"{CODE} has no flux on a face of {count} nodes")
            return self._named("FluxCondition", count), kratos.FACE_HEAT_FLUX
        if self.dimension == 2:
            return self._named("LineLoadCondition", count), structural.LINE_LOAD
        return self._named("SurfaceLoadCondition", count), structural.SURFACE_LOAD

    def hold(self) -> None:
        fixed = self.request.dirichlet
        for node, part, value in zip(fixed.nodes, fixed.components, fixed.values, strict=True):
            self.nodes[node].Fix(self.unknowns[part])
            self.nodes[node].SetSolutionStepValue(self.unknowns[part], float(value))
        for across in self.unknowns[self.problem.shape[1] :]:
            kratos.VariableUtils().ApplyFixity(across, True, self.part.Nodes)
        features.constrain(self.request, self.part, self.unknowns)
