"""The bodies that have mass, and their systems of equations."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, eigh

from verify.arrays import Floats, Ints
from verify.checks.engine.cases import Case
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Trial
from verify.checks.mechanics.bodies import (
    most_distorted,
    side_nodes,
    supported,
)
from verify.checks.mechanics.masses import Form, Lumping, Masses, diagonal
from verify.checks.own_stiffness import own_stiffness
from verify.elements.mesh import Mesh
from verify.fem.assembly import assemble_matrices
from verify.fem.problem import Problem
from verify.fem.stiffness import element_matrices
from verify.physics.materials import Material
from verify.problems.patches import patch

DENSITY = 3.7
MODULUS_FACTOR, DENSITY_FACTOR = 1e3, 1e-9
"""Towards millimetres, tonnes and seconds. Stored cases are judged by these, so neither may
change."""


def massive(scope: Scope, mesh: Mesh, springs: bool = False) -> Problem:
    return Problem(mesh, scope.physics, {**scope.material(springs), "density": DENSITY})


def scaled(
    material: Material, modulus: float, density: float, section: float = 1
) -> dict[str, float]:
    """An isotropic material, with these factors. The section is its area or its thickness."""
    name = "E" if "E" in material else "conductivity"
    factors = {name: modulus, "density": density, "A": section, "thickness": section}
    return {key: factors.get(key, 1) * value for key, value in material.items()}


def free_block(scope: Scope, geometry: str = "") -> Problem:
    """Distorted by default, with unknowns enough for a Lanczos solver, and no hourglass mode."""
    element = scope.element
    sizes: dict[int, list[tuple[int, ...]]] = {
        1: [(24,), (12,), (4,)],
        2: [(5, 4), (3, 2), (2, 2)],
        3: [(3, 2, 2), (2, 2, 2), (2, 1, 1)],
    }
    counts = sizes[element.dimension][min(element.degree, 3) - 1]
    return massive(scope, patch(element, geometry or most_distorted(scope), counts))


def clamped_and_guided(bare: Problem) -> Problem:
    """On the left. If it has several components, the right side is on rollers."""
    fixed = np.zeros(bare.shape, dtype=bool)
    fixed[side_nodes(bare, "left")] = True
    fixed[side_nodes(bare, "right"), 0] = bare.shape[1] > 1
    return supported(bare, fixed)


def turned(problem: Problem) -> Problem | None:
    """So that the coordinate axes change places, which no sound formulation notices.

    It must have no loads. None if it cannot be turned.
    """
    turn = np.roll(np.eye(problem.mesh.dimension), 1, axis=0)
    turn[0] *= np.linalg.det(turn)
    if (of_unknowns := problem.kinematics.rotated(turn)) is None:
        return None
    own = problem.material
    own = {**own, "axes": np.array(own["axes"]) @ turn.T} if "axes" in own else own
    mesh = replace(problem.mesh, nodes=problem.mesh.nodes @ turn.T)
    fixed = problem.fixed @ np.abs(of_unknowns).T > 0
    return supported(replace(problem, mesh=mesh, material=own), fixed)


@dataclass(frozen=True, eq=False)
class System:
    """The dense matrices of a problem's free unknowns."""

    problem: Problem
    matrices: Floats | None = None
    """Of the stiffness, [e, n·c, n·c]. None stands for the textbook's."""

    @classmethod
    def of(cls, trial: Trial, case: Case) -> "System":
        """With the subject's stiffness, if that can be had and is symmetric. Raises NoResponse."""
        own = own_stiffness(trial, case)
        if own is not None and np.abs(own - own.mT).max() > trial.tolerance * np.abs(own).max():
            own = None
        return cls(case.problem, own)

    @cached_property
    def free(self) -> Ints:
        return np.flatnonzero(~self.problem.fixed)

    @cached_property
    def masses(self) -> Masses:
        return Masses.of(self.problem)

    @cached_property
    def stiffness(self) -> Floats:
        problem, matrices = self.problem, self.matrices
        if matrices is None:
            matrices = element_matrices(problem.mesh, problem.physics, problem.material)
        return self._reduced(matrices)

    def mass(self, masses: Floats) -> Floats:
        """From matrices [e, n, n], or [e, n·c, n·c] if they differ by direction."""
        mesh, count = self.problem.mesh, self.problem.shape[1]
        if masses.shape[-1] > mesh.element.node_count:
            return self._reduced(masses)
        nodes, components = np.divmod(self.free, count)
        by_node = assemble_matrices(mesh, masses).toarray()
        return np.asarray(by_node[np.ix_(nodes, nodes)] * (components[:, None] == components))

    def _reduced(self, matrices: Floats) -> Floats:
        whole = assemble_matrices(self.problem.mesh, matrices)
        return np.asarray(whole[self.free][:, self.free].toarray())

    def lumped_too_late(self) -> Iterator[Form]:
        """Row sums over the free unknowns alone, which lose mass beside every support."""
        free = ~self.problem.fixed[self.problem.mesh.cells]
        text = "lumped by row sums after the supported unknowns have been removed"
        for form in self.masses.sound:
            if form.lumping is Lumping.NONE:
                yield Form(text, diagonal((form.matrices @ free).reshape(len(free), -1)))

    @cached_property
    def spectrum(self) -> Floats:
        """All eigenvalues with the consistent mass."""
        return np.asarray(eigh(self.stiffness, self.mass(self.masses.exact), eigvals_only=True))

    def eigenvalues(self, masses: Floats, count: int) -> Floats:
        """The lowest that are not negative. The mass may be singular, and the body free."""
        mass = self.mass(masses)
        # Below the lowest eigenvalue that is not zero, or not far above it.
        shift = np.trace(self.stiffness) / np.abs(mass).sum() / len(mass)
        try:
            inverses = eigh(mass, self.stiffness + shift * mass, eigvals_only=True)
        except (LinAlgError, ValueError):
            return np.full(count, np.nan)
        return np.asarray(1 / inverses[::-1][:count] - shift)
