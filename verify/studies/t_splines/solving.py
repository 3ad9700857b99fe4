"""A manufactured solution on T-splines, through the built-in assembly."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from verify.adapters.subject import Subject
from verify.checks.sweeps import Level
from verify.elements.mapping import CellMap
from verify.elements.quadrature import rule
from verify.fem.problem import Dirichlet, Problem
from verify.problems.manufactured import Manufactured, numeric_material
from verify.problems.t_splines.extraction import TSplineMesh
from verify.studies.setup.splines import solved_level


def level(subject: Subject, exact: Manufactured, mesh: TSplineMesh, h: float) -> Level:
    """The solution is given on the sides of the T-mesh. Those of a notch are free."""
    material = numeric_material(exact.material)
    problem = Problem(mesh, exact.physics, material, _fitted(mesh, exact), exact.source_at)
    return solved_level(subject, exact, problem, h)


def _fitted(mesh: TSplineMesh, exact: Manufactured) -> Dirichlet:
    """A spline does not pass through its coefficients, so they come from least squares."""
    splines, tables, targets = mesh.splines, [], []
    for facet in mesh.element.facets:
        axis, end = int(np.abs(facet.normal).argmax()), int(facet.normal.sum() > 0)
        cells = np.flatnonzero(splines.cells[:, axis, end] == splines.bounds[axis, end])
        points = rule(facet.element.cell, 2 * splines.degree + 1).points
        at = CellMap(mesh, facet.placed(points), cells)
        samples = np.arange(len(cells) * len(points)).reshape(len(cells), -1, 1)
        rows, columns = (
            each.ravel() for each in np.broadcast_arrays(samples, mesh.cells[cells, None])
        )
        shape = len(cells) * len(points), len(mesh.nodes)
        tables.append(sparse.csr_array((at.values.ravel(), (rows, columns)), shape=shape))
        targets.append(exact.solution_at(at.positions).reshape(shape[0], -1))
    held = np.flatnonzero(splines.on_sides)
    table = sparse.vstack(tables, format="csc")[:, held]
    return Dirichlet.at(held, splu((table.T @ table).tocsc()).solve(table.T @ np.vstack(targets)))
