"""The requests with constraints.

Each solution has constant strains, which any sound formulation finds. Point forces then leave a
force for every constraint to carry. A code that takes no loads gets arbitrary supports instead.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.arrays import Floats, Ints
from verify.checks.boundaries.ties import constraint_rows, cut_and_tied, interface_ties
from verify.checks.engine.cases import Body, Build, Case, Role
from verify.checks.engine.scope import Condition, Scope
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import (
    clamped,
    held,
    nodal_forces,
    pushed,
    side_nodes,
    unsupported,
)
from verify.fem.constraints import Elimination
from verify.fem.problem import Constraint, Problem
from verify.problems import awkward
from verify.problems.grids import SIDES
from verify.problems.patches import joined, patch

SMALL, SMALL_COEFFICIENT = "constraints-small", 3e-7
"""As of a lever of 0.3 µm, in metres."""
_STIFFER = 1e11
_COEFFICIENTS = (1.7, -0.6, 0.45, -1.2, 0.8, 0.35, -0.9)


def layered(scope: Scope, across: int = 2, layers: int = 2) -> Problem:
    """A rectangular block whose nodes are numbered at random."""
    element = scope.element
    across -= element.dimension == 3 and element.degree > 2
    across += element.dimension == 2 and element.degree == 1
    counts = (*[across] * (element.dimension - 1), layers * (6 if element.dimension == 1 else 1))
    return unsupported(scope, awkward.renumbered(patch(element, "rectangular", counts)))


def ends(problem: Problem) -> tuple[str, str]:
    """The sides across the last axis."""
    return SIDES[problem.mesh.dimension - 1]


def _sheared(problem: Problem, heights: Floats) -> Floats:
    """A field [N, c] in proportion to a function of the last coordinate."""
    count = problem.shape[1]
    slopes = np.array(fields.STRETCH[:count]) * problem.kinematics.movable[-count:]
    return np.asarray(heights[:, None] * slopes)


def _heights(problem: Problem) -> Floats:
    along = problem.mesh.nodes[:, -1]
    return np.asarray((along - along.min()) / np.ptp(along))


def _loaded(scope: Scope, problem: Problem, field: Floats) -> Problem:
    """So that the field is its solution. Each constraint carries about as much as a load."""
    if not scope.takes(Condition.POINT_FORCES):
        given = problem.dirichlet
        values = (field + fields.arbitrary(problem))[given.nodes, given.components]
        return replace(problem, dirichlet=replace(given, values=values))
    forces, rows = nodal_forces(problem, field), constraint_rows(problem)
    shares = np.resize([1.0, -0.7, 0.5, 1.2, -0.4], len(problem.constraints))
    forces -= (np.abs(forces).max() * shares @ rows).reshape(problem.shape)
    return replace(problem, point_forces=forces * ~problem.fixed)


def _case(name: str, label: str, problem: Problem) -> Case:
    return Case.of(name, [Body(label, "rectangular", Role.FORCED, problem)])


def _ties(scope: Scope) -> Case:
    """Each half has supports of its own, so a code that ignores the ties still has a solution."""
    bare = layered(scope)
    nodes = np.concatenate([side_nodes(bare, side) for side in ends(bare)])
    problem = cut_and_tied(held(bare, np.zeros(bare.shape), nodes))
    field = _sheared(problem, 1 - np.abs(2 * _heights(problem) - 1))
    return _case("constraints", "tied halves", _loaded(scope, problem, field))


def _drawn(problem: Problem, field: Floats, supported: bool) -> Iterator[tuple[Ints, Floats]]:
    """Unknowns and coefficients, with 2 to 7 terms. All but the last share one leading unknown."""
    count, random = problem.shape[1], np.random.default_rng(3)
    free = random.permutation(np.flatnonzero(~problem.fixed))
    moving = [each for each in free if field.flat[each]]
    firsts, shared = moving[:4], moving[4]
    fixed = random.permutation(np.flatnonzero(problem.fixed))[: 2 * supported]
    others = [each for each in free if each not in (*firsts, shared)]
    for turn, (first, terms) in enumerate(zip(firsts, (2, 3, 7), strict=False)):
        unknowns = np.r_[first, np.roll(others, turn)[: terms - 2], fixed, shared].astype(int)
        yield unknowns, np.resize(np.roll(_COEFFICIENTS, -turn), len(unknowns))
    # A support on a slope: the components of one node.
    node = [each for each in others if each // count == firsts[3] // count]
    yield np.r_[firsts[3], node].astype(int), np.array(_COEFFICIENTS[3 : 4 + len(node)])


def _general(name: str, label: str, valued: bool, supported: bool, scope: Scope) -> Case:
    bare = layered(scope)
    field = _sheared(bare, _heights(bare))
    field = field + fields.translation(bare) * (supported and scope.takes(Condition.VALUES))
    problem, constraints = held(bare, field, side_nodes(bare, ends(bare)[0])), []
    for unknowns, coefficients in _drawn(problem, field, supported):
        terms = field.flat[unknowns]
        if not valued:
            if len(terms) < 2 or not terms[-1]:
                continue
            coefficients[-1] -= coefficients @ terms / terms[-1]
        value = float(coefficients @ terms) if valued else 0.0
        constraints.append(Constraint(*np.divmod(unknowns, problem.shape[1]), coefficients, value))
    return _case(
        name, label, _loaded(scope, replace(problem, constraints=tuple(constraints)), field)
    )


def _unmatched(scope: Scope) -> Case:
    """A block of three cells a side stands on one of two, which alone is held."""
    lower, upper = layered(scope, 2, 2), layered(scope, 3, 1)
    (bottom, top), low, high = ends(lower), lower.mesh.nodes, upper.mesh.nodes
    placed = (high - high.min(axis=0)) / np.ptp(high, axis=0) * np.ptp(low, axis=0)
    placed[:, -1] = placed[:, -1] / 2 + np.ptp(low[:, -1])
    bare = replace(
        lower, mesh=joined([lower.mesh, replace(upper.mesh, nodes=low.min(axis=0) + placed)])
    )
    following = upper.mesh.groups[bottom] + np.array([len(lower.mesh.cells), 0])
    ties = interface_ties(bare, lower.mesh.groups[top], following)
    field, nodes = _sheared(bare, _heights(bare)), side_nodes(lower, bottom)
    label = "patch across meshes that do not match"
    if not scope.takes(Condition.POINT_FORCES):
        nodes = np.r_[nodes, len(low) + side_nodes(upper, top)]
        stretch = field if bare.shape[1] == 1 else fields.uniaxial(bare)
        problem = replace(held(bare, stretch, nodes), constraints=ties)
        return _case("constraints-patch", label, problem)
    forces = nodal_forces(bare, field)
    # The interface carries the stress by itself, so only its rim is loaded.
    forces = Elimination.of(replace(bare, constraints=ties)).passed_on(forces.ravel())
    forces = forces.reshape(bare.shape) * (np.abs(forces) > 1e-12 * np.abs(forces).max()).reshape(
        bare.shape
    )
    problem = replace(held(bare, field, nodes), constraints=ties, point_forces=forces)
    return _case("constraints-patch", label, problem)


def stiffer(scope: Scope) -> Case:
    case = _ties(scope)
    problem = case.problem
    name, modulus = next(iter(problem.material.items()))
    forces = None if problem.point_forces is None else problem.point_forces * _STIFFER
    changed = replace(
        problem, material={**problem.material, name: modulus * _STIFFER}, point_forces=forces
    )
    return case.like("constraints-units", changed)


def with_small_terms(scope: Scope) -> Case:
    """Three unknowns at the top follow three near the supports, each by a small coefficient."""
    bare = layered(scope)
    bottom, heights = side_nodes(bare, ends(bare)[0]), _heights(bare)
    free = [node for node in np.argsort(heights, kind="stable") if heights[node] > 0]
    components, coefficients = np.full(2, bare.shape[1] - 1), np.array([1, -SMALL_COEFFICIENT])
    ties = tuple(
        Constraint(np.array([free[-1 - k], free[k]]), components, coefficients) for k in range(3)
    )
    # Every node is loaded: on a line, the constraints would take the whole of an end load.
    if scope.takes(Condition.POINT_FORCES):
        problem = pushed(bare, bottom)
    else:
        problem = held(bare, 1.5 + fields.arbitrary(bare), bottom)
    return _case(SMALL, "constraints with small coefficients", replace(problem, constraints=ties))


def all_cases() -> Iterator[tuple[str, str, Build]]:
    """The name of each case, its title and how it is built. Each adds to those before."""
    yield "constraints", "tied halves", _ties
    for name, label, valued, supported in (
        ("constraints-terms", "constraints with many terms", False, False),
        ("constraints-values", "constraints with values", True, False),
        ("constraints-supports", "constraints on supported unknowns", True, True),
    ):
        yield name, label, partial(_general, name, label, valued, supported)
    yield "constraints-patch", "patch across meshes that do not match", _unmatched


def beside_uncut(name: str, load: Callable[[Problem], Problem | None], scope: Scope) -> Case | None:
    """One body twice, under loads that do not depend on its place."""
    bare = layered(scope)
    whole = load(clamped(bare, ends(bare)[0]))
    if whole is None:
        return None
    both = (("uncut block", whole), ("cut and tied block", cut_and_tied(whole)))
    return Case.of(name, (Body(label, "rectangular", Role.ARBITRARY, each) for label, each in both))
