"""MFEM: its rules, H1 elements, curved meshes, integrators and elimination of supports.

Each integrator chooses its own rule, so none is reported as the element's. Serial PyMFEM has no
direct solver, so SciPy solves the system that MFEM forms.
"""

from typing import Any

import mfem.ser as mfem
import numpy as np
from scipy.sparse.linalg import spsolve

from verify.adapters.peers import translation
from verify.adapters.peers.mfem.features import Motion, constrained, integrate
from verify.adapters.peers.mfem.model import (
    GEOMETRIES,
    Model,
    collection_of,
    coordinates_of,
    node_order,
    points_of,
    to_scipy,
)
from verify.adapters.peers.offer import translating
from verify.elements.lagrange import element
from verify.protocol.message import Message


@translating("mass", "anisotropy", "regions", "convection", "constraints", "transient")
class Adapter(translation.Assembling):
    model = Model

    def quadrature(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        collection_of(ours)
        if "degree" not in request:
            raise NotImplementedError("in MFEM each integrator chooses a rule of its own")
        rule = mfem.IntRules.Get(GEOMETRIES[ours.cell.name], request.degree)
        weights = np.array([point.weight for point in points_of(rule)])
        return translation.rule_from_unit(request, coordinates_of(rule, ours.dimension), weights)

    def shape(self, request: Message) -> dict[str, Any]:
        ours = element(request.element)
        collection = collection_of(ours)
        theirs = collection.FiniteElementForGeometry(GEOMETRIES[ours.cell.name])
        order = np.argsort(node_order(ours, collection))
        row, rows = mfem.Vector(ours.node_count), mfem.DenseMatrix(ours.node_count, ours.dimension)
        point, values, gradients = mfem.IntegrationPoint(), [], []
        for unit in ours.cell.to_unit(request.points):
            point.Set3(*np.pad(unit, (0, 3 - len(unit))).tolist())
            theirs.CalcShape(point, row)
            theirs.CalcDShape(point, rows)
            values.append(row.GetDataArray()[order])
            gradients.append(rows.GetDataArray()[order] @ ours.cell.unit_slopes)
        return {"values": values, "gradients": gradients}

    def solve(self, request: Message) -> dict[str, Any]:
        model = Model(request)
        problem, start = model.problem, np.zeros(model.space.GetVSize())
        start[model.dofs] = problem.prescribed.ravel()
        fixed = mfem.intArray(model.dofs[problem.fixed.ravel()].tolist())
        form, forces = model.stiffness(), model.loads()
        field, right = mfem.Vector(start), mfem.Vector(forces.copy())
        whole = to_scipy(form.SpMat())
        form.EliminateVDofs(fixed, field, right)
        if request.get("constraints"):
            dofs = model.dofs.reshape(problem.shape)
            return {"solution": constrained(request, dofs, form.SpMat(), right)}
        solution = spsolve(to_scipy(form.SpMat()), right.GetDataArray())
        return {
            "solution": solution[model.dofs].reshape(problem.shape),
            "reactions": (whole @ solution - forces)[model.dofs].reshape(problem.shape),
        }

    def transient(self, request: Message) -> dict[str, Any]:
        if request.get("constraints"):
            raise NotImplementedError("the MFEM adapter has constraints only in `solve`")
        model = Model(request)
        found, free = model.problem.prescribed.ravel(), ~model.problem.fixed.ravel()
        stiffness, mass = (
            model.in_our_order(each)[free] for each in (model.stiffness(), model.mass())
        )
        loads = model.loads()[model.dofs][free]
        motion = Motion(request, stiffness[:, free], mass[:, free], loads, stiffness @ found)
        keys = filter(request.__contains__, ("initial", "initial_velocity"))
        found[free] = integrate(
            motion, request.times, *(request[key].ravel()[free] for key in keys)
        )
        return {"solution": found.reshape(model.problem.shape), "order": 2}
