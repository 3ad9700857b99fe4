"""The requests for eigenvalues."""

from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks.boundaries.convection_cases import film_matrices
from verify.checks.boundaries.ties import cut_and_tied
from verify.checks.dynamics import bodies
from verify.checks.engine.cases import Body, Case, Deferred, Role
from verify.checks.engine.scope import Scope
from verify.checks.features.materials import material
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import most_distorted, of_one_kind, side_nodes, supported
from verify.fem.problem import Convection, Problem
from verify.physics.materials import Regions, changed
from verify.problems import awkward
from verify.problems.grids import SIDES
from verify.problems.patches import patch

COUNT = 6
TURNED = "modes-turned"
STRIPS = ("modes-strip-1", "modes-strip-2", "modes-strip-3")
_LIGHTER = 1e-3
"""It lifts eigenvalues well above one. Lanczos with the usual shift of −1 then finds every zero."""
_WEAK_SPRINGS = 0.004
"""The eigenvalue that springs or convection give a free body, as a share of its next."""
_SLENDERNESS = 4
"""A strip's cell is this many times as long as wide, so that no mode across it comes first."""


def _case(name: str, geometry: str, count: int, problems: dict[str, Problem]) -> Case:
    def light(problem: Problem) -> Problem:
        lighter = changed(problem.material, lambda m: {**m, "density": _LIGHTER * m["density"]})
        return replace(problem, material=lighter, mode_count=count)

    made = (Body(label, geometry, Role.ARBITRARY, light(each)) for label, each in problems.items())
    return Case.of(name, made, "modes")


def _of_block(name: str, scope: Scope, problem: Problem) -> Case:
    return _case(name, most_distorted(scope), COUNT, {"supported block": problem})


def _block(scope: Scope) -> Problem:
    return bodies.clamped_and_guided(bodies.free_block(scope))


def of_the_block(scope: Scope) -> Case:
    return _of_block("modes", scope, _block(scope))


def free(scope: Scope) -> Case:
    problem = bodies.free_block(scope)
    count = len(fields.rigid_motions(problem)) + COUNT
    return _case("modes-free", most_distorted(scope), count, {"free block": problem})


def curved(scope: Scope) -> Case | None:
    if scope.element.degree == 1:
        return None
    problem = bodies.clamped_and_guided(bodies.massive(scope, awkward.bulged(scope.element)))
    count = min(COUNT, int(np.sum(~problem.fixed)) // 2)
    return _case("modes-distorted", "curved", count, {"supported block": problem})


def repeated(scope: Scope) -> Case:
    block = _block(scope)
    both = {"supported block": block, "its copy": bodies.turned(block) or block}
    return _case("modes-repeated", most_distorted(scope), COUNT, both)


def on_springs(scope: Scope) -> Case | None:
    if not (spring := scope.physics.spring):
        return None
    bare = bodies.free_block(scope)
    system = bodies.System(bare)
    size = float(f"{_WEAK_SPRINGS * system.spectrum[1] * system.masses.densities[0]:.3g}")
    problem = replace(bare, material={**bare.material, spring: size})
    return _case("modes-springs", most_distorted(scope), 2, {"free block": problem})


def convecting(scope: Scope) -> Case:
    """Held by weak convection alone. Its cells are affine, so that all rules agree on its size."""
    bare = bodies.free_block(scope, "skewed")
    system, facets = bodies.System(bare), of_one_kind(bare.mesh, bare.mesh.boundary())
    area = film_matrices(replace(bare, convection=Convection(facets, 1.0))).exact.sum()
    size = float(f"{_WEAK_SPRINGS * system.spectrum[1] * system.masses.exact.sum() / area:.3g}")
    problem = replace(bare, convection=Convection(facets, size))
    return _case("modes-convection", "skewed", 2, {"free block": problem})


def in_other_units(scope: Scope) -> Case:
    block = _block(scope)
    other = bodies.scaled(block.material, bodies.MODULUS_FACTOR, bodies.DENSITY_FACTOR / _LIGHTER)
    return _of_block("modes-units", scope, replace(block, material=other))


def slow(scope: Scope) -> Case:
    """The block with eigenvalues below one, as of a large body, and no zeros to hinder Lanczos."""
    block = _block(scope)
    heavy = bodies.scaled(block.material, 1, 10 / _LIGHTER)
    return _of_block("modes-slow", scope, replace(block, material=heavy))


def tiny(scope: Scope) -> Case:
    """The block with a lowest eigenvalue of about 1e-7, as of heat in the ground, in seconds."""
    block = _block(scope)
    heavy = bodies.scaled(block.material, 1, 1e6 / _LIGHTER)
    return _of_block("modes-tiny", scope, replace(block, material=heavy))


def in_regions(scope: Scope) -> Case:
    block = _block(scope)
    factors = (0.6, 0.43, 1.6), (1.9, 2.3, 0.7)
    materials = tuple(bodies.scaled(block.material, *each) for each in factors)
    cells = np.ones(len(block.mesh.cells), dtype=np.int64)
    both = {
        f"block of material {number}": replace(block, material=Regions(materials, number * cells))
        for number in (1, 0)
    }
    return _case("modes-regions", most_distorted(scope), COUNT, both)


def _orthotropic_block(scope: Scope) -> Problem:
    turned = {**material(scope, ["anisotropy"]), "density": bodies.DENSITY}
    return replace(_block(scope), material=turned)


def orthotropic(scope: Scope) -> Case:
    return _of_block("modes-anisotropy", scope, _orthotropic_block(scope))


def turned_with_its_axes(scope: Scope) -> Case | None:
    problem = bodies.turned(_orthotropic_block(scope))
    return _of_block(TURNED, scope, problem) if problem else None


def tied(scope: Scope) -> Case:
    return _of_block("modes-constraints", scope, cut_and_tied(_block(scope)))


def strips() -> list[Deferred]:
    return [Deferred(name, partial(_strip, level)) for level, name in enumerate(STRIPS)]


def _strip(level: int, scope: Scope) -> Case:
    """One cell thick, and held so that it can only move along its length, the last axis."""
    element, dimension = scope.element, scope.element.dimension
    count = {1: 8, 2: 4}.get(element.degree, 2) * 2**level
    mesh = patch(element, "rectangular", (*[1] * (dimension - 1), count))
    corner, sizes = mesh.nodes.min(axis=0), np.ptp(mesh.nodes, axis=0)
    wanted = 1.3 * np.r_[np.full(dimension - 1, 1 / count / _SLENDERNESS), 1]
    bare = bodies.massive(
        scope, replace(mesh, nodes=corner + (mesh.nodes - corner) * wanted / sizes)
    )
    fixed = np.ones(bare.shape, dtype=bool)
    fixed[:, -1] = False
    fixed[side_nodes(bare, SIDES[dimension - 1][0])] = True
    return _case(STRIPS[level], "rectangular", 2, {"strip": supported(bare, fixed)})
