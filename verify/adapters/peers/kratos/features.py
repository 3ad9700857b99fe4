"""Kratos's strategies, schemes, constraints and results, on a model part that has been built."""

import json
from importlib import import_module
from typing import Any

import KratosMultiphysics as kratos
import numpy as np
from KratosMultiphysics import StructuralMechanicsApplication as structural

from verify.adapters.peers import data, weak_forms
from verify.arrays import Floats
from verify.protocol.message import Message

CODE = "Kratos"


def _solver(kind: str) -> Any:
    import_module("KratosMultiphysics.LinearSolversApplication")
    return kratos.LinearSolverFactory().Create(kratos.Parameters(f'{{"solver_type": "{kind}"}}'))


class Strategy:
    """The steps of its linear strategy, with forces at nodes added."""

    def __init__(self, part: Any, unknowns: Any, scheme: Any = None) -> None:
        self.part, self.unknowns, self.nodes = part, unknowns, list(part.Nodes)
        self.scheme = scheme or kratos.ResidualBasedIncrementalUpdateStaticScheme()
        self.builder = kratos.ResidualBasedBlockBuilderAndSolver(_solver("sparse_lu"))
        self.own = kratos.ResidualBasedLinearStrategy(part, self.scheme, self.builder, *[False] * 4)
        self.own.SetEchoLevel(0)
        self.own.Initialize()

    def solved(self, forces: Floats) -> Floats:
        """[N, c]"""
        part, scheme, builder = self.part, self.scheme, self.builder
        self.own.InitializeSolutionStep()
        self.own.Predict()
        (matrix, residual), step = self._system(forces), self.own.GetSolutionVector()
        if part.NumberOfMasterSlaveConstraints():
            builder.ApplyConstraints(scheme, part, matrix, residual)
        builder.ApplyDirichletConditions(scheme, part, matrix, step, residual)
        builder.SystemSolve(matrix, step, residual)
        scheme.Update(part, builder.GetDofSet(), matrix, step, residual)
        return np.array(
            [[node.GetSolutionStepValue(u) for u in self.unknowns] for node in self.nodes]
        )

    def reactions(self, forces: Floats) -> Floats:
        _, residual = self._system(forces)
        return -np.array(
            [[residual[node.GetDof(u).EquationId] for u in self.unknowns] for node in self.nodes]
        )

    def _system(self, forces: Floats) -> tuple[Any, Any]:
        matrix, residual = self.own.GetSystemMatrix(), self.own.GetSystemVector()
        space = kratos.UblasSparseSpace()
        space.SetToZeroMatrix(matrix)
        space.SetToZeroVector(residual)
        self.builder.Build(self.scheme, self.part, matrix, residual)
        for node, direction in np.argwhere(forces).tolist():
            row = self.nodes[node].GetDof(self.unknowns[direction]).EquationId
            residual[row] += forces[node, direction]
        return matrix, residual


def constrain(request: Message, part: Any, unknowns: Any) -> None:
    nodes = list(part.Nodes)
    for number, each in enumerate(request.get("constraints", ()), start=1):
        first, *others = (
            nodes[n].GetDof(unknowns[c]) for n, c in zip(each.nodes, each.components, strict=True)
        )
        if not others:
            # That is a support. As a constraint without a master, it would crash the builder.
            nodes[each.nodes[0]].Fix(unknown := unknowns[each.components[0]])
            nodes[each.nodes[0]].SetSolutionStepValue(unknown, each.value / each.coefficients[0])
            continue
        weights = kratos.Matrix(-each.coefficients[None, 1:] / each.coefficients[0])
        value = kratos.Vector([float(each.value / each.coefficients[0])])
        part.CreateNewMasterSlaveConstraint(
            "LinearMasterSlaveConstraint", number, others, [first], weights, value
        )


def convect(request: Message, part: Any, dimension: int) -> None:
    film = request.convection
    if (count := film.facets.shape[1]) > 4:
        raise NotImplementedError(f"{CODE} has no convection on a face of {count} nodes")
    # The condition would add the flux that is stored on its nodes.
    kratos.VariableUtils().SetVariable(kratos.FACE_HEAT_FLUX, 0.0, part.Nodes)
    properties = part.CreateNewProperties(0)
    properties[kratos.CONVECTION_COEFFICIENT] = film.coefficient
    properties[kratos.AMBIENT_TEMPERATURE] = film.ambient
    properties[kratos.EMISSIVITY] = 0.0
    for number, nodes in enumerate((film.facets + 1).tolist(), start=1):
        part.CreateNewCondition(f"ThermalFace{dimension}D{count}N", number, nodes, properties)


def eigenvalues(request: Message, part: Any) -> Any:
    """By Spectra, since its other solver has no shift, and so takes no free body."""
    count, solvers = request["count"], import_module("KratosMultiphysics.LinearSolversApplication")
    free = request.nodes.size - len(request.dirichlet.nodes) - len(request.get("constraints", ()))
    weak_forms.require_unknowns(request, free, 3 * count, CODE)
    speed = min(each.get("E1", each.get("E")) / each.density for each, _ in data.regions(request))
    shift = -0.01 * speed / np.ptp(request.nodes, axis=0).max() ** 2
    settings = {"number_of_eigenvalues": count, "shift": float(shift), "echo_level": 0}
    solver = solvers.SpectraSymGEigsShiftSolver(kratos.Parameters(json.dumps(settings)))
    builder = kratos.ResidualBasedBlockBuilderAndSolver(solver)
    # Its defaults for this solver: a held unknown has no mass, and a stiffness of 1.
    strategy = structural.EigensolverStrategy(
        part, structural.EigensolverDynamicScheme(), builder, 0.0, 1.0
    )
    strategy.SetEchoLevel(0)
    strategy.Solve()
    return np.array(part.ProcessInfo[structural.EIGENVALUE_VECTOR])


def integrate(request: Message, part: Any, unknowns: Any, forces: Floats) -> Floats:
    """By its default, Bossak's scheme."""
    nodes = list(part.Nodes)
    weights = [np.array(node.GetSolutionStepValue(kratos.VOLUME_ACCELERATION)) for node in nodes]
    for variable, key in (kratos.DISPLACEMENT, "initial"), (kratos.VELOCITY, "initial_velocity"):
        for node, row in zip(nodes, request[key], strict=True):
            node.SetSolutionStepValue(variable, np.pad(row, (0, 3 - len(row))).tolist())
    part.ProcessInfo[kratos.TIME] = request.times[0]
    strategy = Strategy(part, unknowns, kratos.ResidualBasedBossakDisplacementScheme(-0.3))
    for time, amplitude in zip(request.times[1:], data.amplitudes(request)[1:], strict=True):
        part.CloneTimeStep(time)
        for node, weight in zip(nodes, weights, strict=True):
            node.SetSolutionStepValue(kratos.VOLUME_ACCELERATION, (amplitude * weight).tolist())
        found = strategy.solved(amplitude * forces)
        strategy.own.FinalizeSolutionStep()
    return found


def stresses(request: Message, part: Any) -> dict[str, Any]:
    """Only its continuum elements for solids have them."""
    if request.physics in ("bar", "poisson"):
        return {}
    dimension = request.nodes.shape[1]
    order = [0, 1, 2, 4, 5, 3] if dimension == 3 else slice(len(data.strain_places(request)))

    def at_points(variable: Any) -> Floats:
        rows = (
            cell.CalculateOnIntegrationPoints(variable, part.ProcessInfo) for cell in part.Elements
        )
        return np.array([[list(each) for each in row] for row in rows])[..., order]

    shapes = [cell.GetGeometry() for cell in part.Elements]
    positions = [
        np.array(each.ShapeFunctionsValues()) @ [[n.X, n.Y, n.Z] for n in each] for each in shapes
    ]
    return weak_forms.sampled(
        np.array(positions)[..., :dimension],
        stresses=at_points(kratos.CAUCHY_STRESS_VECTOR),
        strains=at_points(kratos.GREEN_LAGRANGE_STRAIN_VECTOR),
    )
