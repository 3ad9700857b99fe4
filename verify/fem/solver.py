"""Solve a static problem, and derive its reactions."""

from dataclasses import dataclass
from functools import partial
from weakref import WeakSet

from verify.arrays import Floats
from verify.elements.mesh import Mesh
from verify.elements.quadrature import Rule
from verify.elements.validity import require_valid
from verify.fem.assembly import Matrix, Pair, Stiffness, assemble, drop_round_off
from verify.fem.constraints import Elimination
from verify.fem.direct import solve_directly
from verify.fem.iterative import solve_iteratively, worth_iterating
from verify.fem.loads import all_forces, convection_matrix
from verify.fem.outputs import strains as strains
from verify.fem.outputs import stresses as stresses
from verify.fem.problem import Problem
from verify.fem.repeated import AnyStiffness, RepeatedCells
from verify.fem.stiffness import node_couplings
from verify.fem.supports import require_supported, rigid_pieces
from verify.physics.equations import Physics


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    values: Floats
    """[N, c]"""
    reactions: Floats
    """The forces [N, c] that the supports exert; zero elsewhere."""

    def strains(self, points: Floats) -> Floats:
        """Voigt strains [e, q, s] at parent points [q, d] of every cell."""
        return strains(self.problem, self.values, points)

    def stresses(self, points: Floats) -> Floats:
        """Voigt stresses [e, q, s], or conductivity times the gradient."""
        return stresses(self.problem, self.values, points)


_PROVED: WeakSet[Mesh] = WeakSet()


def prove_valid(mesh: Mesh) -> None:
    """Once and for all, so it is for a mesh whose arrays nobody will change."""
    require_valid(mesh)
    _PROVED.add(mesh)


def require_usable(mesh: Mesh, physics: Physics) -> None:
    physics.require_dimension(mesh.dimension, mesh.element.name)
    kinematics = physics.on(mesh)
    if mesh not in _PROVED:
        require_valid(mesh)
    kinematics.require_domain(mesh.nodes)


def assemble_stiffness(problem: Problem, integration: str | Rule = "full") -> Stiffness:
    """The global stiffness with any convection, before supports and constraints."""
    require_usable(problem.mesh, problem.physics)
    return Stiffness(_pairs(problem, integration))


def _pairs(problem: Problem, integration: str | Rule) -> dict[Pair, Matrix]:
    couplings = partial(
        node_couplings, problem.mesh, problem.physics, problem.material, integration
    )
    pairs = dict(assemble(problem.mesh, problem.shape[1], couplings).pairs)
    return {(0, 0): pairs[0, 0] + convection_matrix(problem)} if problem.convection else pairs


def solve(problem: Problem, integration: str | Rule = "full") -> Solution:
    """Raises InputError for an inverted cell or too few constraints."""
    require_usable(problem.mesh, problem.physics)
    system = _System.of(problem, integration)
    # Iteration would not notice a mechanism, so it is used only where there can be none.
    sure = integration == "full" and system.one_piece and not problem.constraints
    if sure and worth_iterating(problem) and (found := system.solved_iteratively()):
        return found
    return system.solved_directly(Stiffness(_pairs(problem, integration)).as_matrix())


def _quickest_to_multiply(problem: Problem) -> AnyStiffness:
    if repeated := RepeatedCells.of(problem):
        return repeated
    pairs = _pairs(problem, "full")
    drop_round_off(pairs)  # not before factorising: factors fill in less where the pattern is whole
    return Stiffness(pairs)


def solve_with(problem: Problem, matrix: Matrix, integration: str | Rule = "full") -> Solution:
    """Apply all else of the problem to the sum of anyone's element matrices.

    The integration is that of the thermal forces.
    """
    if problem.convection:
        matrix = matrix + convection_matrix(problem)
    return _System.of(problem, integration).solved_directly(matrix)


@dataclass(frozen=True, eq=False)
class _System:
    """A problem whose supports hold, and its nodal forces [N, c]."""

    problem: Problem
    forces: Floats
    one_piece: bool

    @classmethod
    def of(cls, problem: Problem, integration: str | Rule) -> "_System":
        forces = all_forces(problem, integration)
        pieces = rigid_pieces(problem)
        require_supported(problem, pieces)
        return cls(problem, forces, not pieces.any())

    def solved_iteratively(self) -> Solution | None:
        problem, stiffness = self.problem, _quickest_to_multiply(self.problem)
        forces = self.forces.T - stiffness.times(problem.prescribed.T.copy())
        change = solve_iteratively(stiffness, problem.mesh, forces, ~problem.fixed.T)
        if change is None:
            return None
        values = problem.prescribed + change.T
        unbalanced = stiffness.times(values.T.copy()).T - self.forces
        return Solution(problem, values, unbalanced * problem.fixed)

    def solved_directly(self, matrix: Matrix) -> Solution:
        problem, allowed = self.problem, Elimination.of(self.problem)
        values, forces = allowed.offset, self.forces.ravel()
        if len(allowed.free):
            left = allowed.reduced_forces(forces - matrix @ values)
            values = values + allowed.expanded(solve_directly(allowed.reduced_matrix(matrix), left))
        unbalanced = allowed.passed_on(matrix @ values - forces).reshape(problem.shape)
        return Solution(problem, values.reshape(problem.shape), unbalanced * problem.fixed)
