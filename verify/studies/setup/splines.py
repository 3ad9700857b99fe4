"""What the studies of splines share: the solve, and errors against the number of unknowns."""

from collections.abc import Sequence
from functools import partial

from verify.adapters.subject import Subject
from verify.checks.sweeps import Level, measure_level
from verify.elements.quadrature import rule
from verify.fem.assembly import assemble
from verify.fem.problem import Problem
from verify.fem.solver import solve_with
from verify.fem.stiffness import node_couplings
from verify.problems.manufactured import Manufactured
from verify.results import Check, passing
from verify.results.figures import Series

NORMS = ("L2", "H1")


def solved_level(subject: Subject, exact: Manufactured, problem: Problem, h: float) -> Level:
    """By the built-in assembly. Refinement keeps the map, so no cell is proved valid again."""
    mesh = problem.mesh
    couplings = partial(node_couplings, mesh, problem.physics, problem.material, "full")
    values = solve_with(problem, assemble(mesh, problem.shape[1], couplings).as_matrix()).values
    points = rule(mesh.element.cell, 2 * mesh.element.degree + 3)
    return measure_level(subject, problem, h, exact.field, NORMS, points, values)


def by_unknowns(label: str, levels: Sequence[Level]) -> Series:
    return Series(label, [at.dofs for at in levels], [at.errors["H1"] for at in levels])


def error_per_unknown(
    label: str, own: Level, rival: Level, power: float, limit: float, rival_name: str
) -> Check:
    """At best both errors fall as unknowns^-power, which carries one to the other's count."""
    ratio = own.errors["H1"] / rival.errors["H1"] * (own.dofs / rival.dofs) ** power
    message = f"The H1 error over that of {rival_name} with as many unknowns."
    return Check("error per unknown", label, passing(ratio < limit), ratio, f"< {limit:g}", message)
