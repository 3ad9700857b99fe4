"""A solved body's nodal forces, with the subject's own stiffness where that can be had."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body, Case
from verify.checks.engine.trial import Trial
from verify.checks.mechanics import supports
from verify.checks.mechanics.balance import Balance
from verify.checks.mechanics.load_rules import field_loads
from verify.checks.own_stiffness import own_stiffness
from verify.checks.patch import solved_patches
from verify.fem.assembly import internal_forces
from verify.fem.loads import load_vector
from verify.fem.problem import Problem
from verify.fem.stiffness import element_matrices


@dataclass(frozen=True, eq=False)
class SolvedBody:
    """All fields are [N, c]."""

    balance: Balance
    matrices: Floats
    own: bool
    """Whether the matrices are the subject's. If not, they are the textbook's."""
    tolerance: float

    @property
    def body(self) -> Body:
        return self.balance.body

    @property
    def problem(self) -> Problem:
        return self.balance.problem

    @property
    def values(self) -> Floats:
        return np.asarray(self.balance.fields[0])

    def held_by(self, field: Floats) -> Floats:
        """K times a field."""
        return np.asarray(internal_forces(self.problem.mesh, self.matrices, field[None])[0])

    @cached_property
    def loads(self) -> Floats:
        return load_vector(self.problem)

    @cached_property
    def excess(self) -> Floats:
        """K u − f, which supports, convection and constraints must supply."""
        return self.held_by(self.values) - self.loads

    @cached_property
    def scale(self) -> float:
        """The size of the terms of a force."""
        terms = internal_forces(self.problem.mesh, np.abs(self.matrices), np.abs(self.values)[None])
        return float(max(terms.max(), np.abs(self.loads).max(), 1e-300))

    @cached_property
    def load_leeway(self) -> float:
        """The force by which sound ways to integrate its distributed loads differ."""
        return sum(
            max(
                np.abs(way.forces - load.consistent).max()
                for way in (*load.sound, *load.tolerated())
            )
            for load in field_loads(self.problem).values()
        )

    @property
    def energy(self) -> float:
        return float(np.vdot(self.values, self.held_by(self.values)) / 2)


def solved_with_matrices(trial: Trial, case: Case) -> list[SolvedBody]:
    """Of each body. Raises NoResponse."""
    solution, own = trial.response(case)["solution"], own_stiffness(trial, case)
    problem, patches = case.problem, solved_patches(trial)
    matrices = (
        element_matrices(problem.mesh, problem.physics, problem.material) if own is None else own
    )
    found = []
    for body in case.bodies:
        balance = supports.with_noise(Balance.solved(body, solution), patches.penalty_noise)
        # Its matrices and its solution were both rounded.
        tolerance = 2 * patches.stiffness.tolerance + balance.noise
        found.append(SolvedBody(balance, matrices[body.cells.rows], own is not None, tolerance))
    return found
