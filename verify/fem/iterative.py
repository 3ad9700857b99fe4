"""Conjugate gradients that either proves its answer or gives up."""

import numpy as np

from verify.arrays import EPSILON, Bools, Floats
from verify.elements.mesh import Mesh
from verify.fem.multigrid import preconditioner
from verify.fem.problem import Problem
from verify.fem.repeated import AnyStiffness

FEWEST_UNKNOWNS = {1: np.inf, 2: 12_000, 3: 2_000}
"""By dimension. Below these, factorising is quicker."""

_FEW_PROBES, _MANY_PROBES = 6, 40
"""Few nearly always find the stiffest mode, but may miss one that lives in a single bad cell."""

_BACKWARD_TOLERANCE = 1000 * EPSILON  # a row sums up to a thousand products


def worth_iterating(problem: Problem) -> bool:
    return bool(np.prod(problem.shape) >= FEWEST_UNKNOWNS[problem.mesh.dimension])


def solve_iteratively(
    stiffness: AnyStiffness, mesh: Mesh, forces: Floats, free: Bools, probes: int = _FEW_PROBES
) -> Floats | None:
    """The field [c, N] that balances `forces` where `free`, or None if it was not found.

    The proof is the true residual: the answer is exact for a system that differs from the given
    one by round-off, which is all that a factorisation promises too.
    """
    free = np.ascontiguousarray(free)
    forces = np.ascontiguousarray(forces * free)
    if not forces.any():
        return forces
    # Give up at about the cost of factorising, which in 3D grows with the square of the size.
    most_steps = 150 if mesh.dimension < 3 else max(150, free.size // 20)
    # Round-off in the matrix already moves the field by about this much: ε times the condition.
    tolerance = EPSILON * len(mesh.nodes) ** (2 / mesh.dimension) / 10
    precondition = preconditioner(stiffness, mesh, free, probes)
    field, residual, direction = np.zeros(free.shape), forces.copy(), np.zeros(free.shape)
    product, energy = 1.0, 0.0
    for _ in range(most_steps):
        error = precondition(residual)
        previous, product = product, float(np.vdot(residual, error))
        if not product >= 0:
            again = probes < _MANY_PROBES
            return solve_iteratively(stiffness, mesh, forces, free, _MANY_PROBES) if again else None
        if product <= (EPSILON / 100) ** 2 * energy:
            return field if _is_backward_stable(stiffness, field, forces, free) else None
        direction *= product / previous
        direction += error
        response = stiffness.times(direction)
        response *= free
        length = product / float(np.vdot(direction, response))
        field += length * direction
        residual -= length * response
        # The next step would be shorter than this one, as this is than the last.
        shrinking = np.sqrt(product / previous) if energy else 1.0
        settled = shrinking * length * np.abs(direction).max() <= tolerance * np.abs(field).max()
        if settled and _is_backward_stable(stiffness, field, forces, free):
            return field
        energy += length * product
    return None


def _is_backward_stable(
    stiffness: AnyStiffness, field: Floats, forces: Floats, free: Bools
) -> bool:
    """Each row is scaled by its diagonal, so that stiff cells cannot hide soft ones."""
    residual = np.abs(forces - stiffness.times(field))[free] / stiffness.diagonal[free]
    return bool(residual.max() <= _BACKWARD_TOLERANCE * np.abs(field).max())
