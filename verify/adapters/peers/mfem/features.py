"""MFEM's constrained solver and its integrators in time.

The integrators ask their user for rates, which SciPy solves for.
"""

from typing import Any

import mfem.ser as mfem
import numpy as np
from scipy.sparse.linalg import spsolve

from verify.arrays import Floats, Ints
from verify.problems.formulas import Amplitude
from verify.protocol.message import Message


def constrained(request: Message, dofs: Ints, matrix: Any, forces: Any) -> Floats:
    """[N, c] by Lagrange multipliers, from a system whose supports have been eliminated.

    `dofs` [N, c] has their number for each of our unknowns.
    """
    rows = mfem.SparseMatrix(len(request.constraints), dofs.size)
    for row, each in enumerate(request.constraints):
        columns = dofs[each.nodes, each.components].tolist()
        for column, coefficient in zip(columns, each.coefficients.tolist(), strict=True):
            rows.Add(row, column, coefficient)
    rows.Finalize()
    values = mfem.Vector([float(each.value) for each in request.constraints])
    supports, fixed, start = request.dirichlet, np.zeros(dofs.size, int), np.zeros(dofs.size)
    held = dofs[supports.nodes, supports.components]
    fixed[held], start[held] = 1, supports["values"]
    found = mfem.Vector(start)
    rows.EliminateCols(mfem.intArray(fixed.tolist()), found, values)
    smoother = mfem.GSSmoother(matrix)
    solver = mfem.SchurConstrainedSolver(matrix, rows, smoother)
    solver.SetConstraintRHS(values)
    # Choices: a residual near round-off, and a few seconds for the largest request.
    solver.SetRelTol(1e-14)
    solver.SetMaxIter(20_000)
    solver.Mult(forces, found)
    if not solver.GetConverged():
        raise NotImplementedError("the GMRES of MFEM's constrained solver does not converge here")
    return np.asarray(found.GetDataArray()[dofs])


class Motion:
    """Of the free unknowns: M a + K u = amplitude · loads − held, for the highest derivative a."""

    def __init__(
        self, request: Message, stiffness: Any, mass: Any, loads: Floats, held: Floats
    ) -> None:
        self.stiffness, self.mass, self.loads, self.held = stiffness, mass, loads, held
        self.amplitude = Amplitude(request.amplitude)

    def rate(self, time: float, factor: float, values: Any, found: Any) -> None:
        """At `values` plus `factor` times itself."""
        forces = self.amplitude(np.array(time)) * self.loads - self.held
        forces -= self.stiffness @ values.GetDataArray()
        found.Assign(np.atleast_1d(spsolve(self.mass + factor * self.stiffness, forces)))


class _FirstOrder(mfem.PyTimeDependentOperator):  # type: ignore[misc]
    def __init__(self, motion: Motion) -> None:
        super().__init__(len(motion.loads), 0.0)
        self.motion = motion

    def ImplicitSolve(self, step: float, values: Any, found: Any) -> None:
        self.motion.rate(self.GetTime(), step, values, found)


class _SecondOrder(mfem.SecondOrderTimeDependentOperator):  # type: ignore[misc]
    def __init__(self, motion: Motion) -> None:
        super().__init__(len(motion.loads), 0.0)
        self.motion = motion

    def Mult(self, values: Any, velocities: Any, found: Any) -> None:
        self.motion.rate(self.GetTime(), 0.0, values, found)

    def ImplicitSolve(
        self, factor: float, _: float, values: Any, velocities: Any, found: Any
    ) -> None:
        self.motion.rate(self.GetTime(), factor, values, found)


def integrate(motion: Motion, times: Floats, *start: Floats) -> Floats:
    """From values by the implicit midpoint rule, or with velocities too by Newmark's method."""
    heat = len(start) == 1
    operator = _FirstOrder(motion) if heat else _SecondOrder(motion)
    solver = mfem.ImplicitMidpointSolver() if heat else mfem.NewmarkSolver()
    state = [mfem.Vector(each) for each in start]
    operator.SetTime(times[0])
    solver.Init(operator)
    for time, step in zip(times[:-1].tolist(), np.diff(times).tolist(), strict=True):
        solver.Step(*state, time, step)
    return np.array(state[0].GetDataArray())
