"""The requests with convection."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks.engine.cases import Body, Build, Case, Role
from verify.checks.engine.scope import Condition, Scope
from verify.checks.features import materials
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import (
    block,
    clamped,
    held,
    of_one_kind,
    other_sides,
    roomy_block,
    side_nodes,
    unsupported,
)
from verify.checks.mechanics.masses import Masses
from verify.elements.mesh import Facets
from verify.fem.problem import Convection, Problem, Traction
from verify.physics.materials import Regions
from verify.problems import awkward
from verify.problems.formulas import Formula
from verify.problems.patches import geometries

SLAB, REACTING = "convection-slab", "convection-reaction"
_COEFFICIENT, _AMBIENT = 1.9, -2.6
_WEAK = 0.01
"""A share of that coefficient, which keeps the body far colder than the ambient. The flux is then
nearly uniform, so that all sound ways agree on it, and a wrong area shows."""


def convection_of(problem: Problem) -> Convection:
    if problem.convection is None:
        raise TypeError("the problem has no convection")
    return problem.convection


def film_matrices(problem: Problem) -> Masses:
    film = convection_of(problem)
    return Masses(problem.mesh.facet_mesh(film.facets), np.full(len(film.facets), film.coefficient))


def volume(problem: Problem) -> float:
    return float(Masses(problem.mesh, np.ones(len(problem.mesh.cells))).exact.sum())


def convecting(
    problem: Problem, facets: Facets, share: float = 1, ambient: float = _AMBIENT
) -> Problem:
    return replace(problem, convection=Convection(facets, share * _COEFFICIENT, ambient / share))


def _one(name: str, label: str, geometry: str, problem: Problem) -> Case:
    return Case.of(name, [Body(label, geometry, Role.ARBITRARY, problem)])


def slab(scope: Scope) -> Case:
    """Its solution is linear, and uniform on the convecting side."""
    problem = clamped(block(scope, "rectangular"))
    problem = convecting(problem, problem.mesh.groups["right"])
    return Case.of(SLAB, [Body("slab", "rectangular", Role.LINEAR, problem)])


def _all_round(name: str, triangles: bool, scope: Scope) -> Case:
    """Held on opposite sides, so that between them every local facet convects."""
    made = []
    for geometry, side in (("rectangular", "left"), ("skewed", "right")):
        problem = clamped(block(scope, geometry), side)
        problem = convecting(problem, other_sides(problem, side, triangles))
        made.append(
            Body(_label("convection all round", triangles), geometry, Role.ARBITRARY, problem)
        )
    return Case.of(name, made)


def _label(label: str, triangles: bool) -> str:
    return label + " on triangles" * triangles


def _distorted(name: str, triangles: bool, scope: Scope) -> Case:
    problem = clamped(unsupported(scope, awkward.bulged(scope.element)))
    problem = convecting(problem, other_sides(problem, "left", triangles), _WEAK)
    return _one(name, _label("weak convection", triangles), geometries(scope.element)[-1], problem)


def _everywhere(problem: Problem, **more: float) -> Problem:
    return convecting(problem, of_one_kind(problem.mesh, problem.mesh.boundary()), **more)


def _to_zero(scope: Scope) -> Case:
    bare = block(scope, "skewed")
    problem = held(bare, 1.5 + fields.arbitrary(bare), side_nodes(bare, "left"))
    label = "convection from prescribed values to an ambient of zero"
    return _one("convection-values", label, "skewed", _everywhere(problem, ambient=0))


def _loaded(scope: Scope) -> Case | None:
    problem = _everywhere(clamped(block(scope, "rectangular")))
    if not scope.takes(Condition.POINT_FORCES):
        return None
    problem = replace(problem, point_forces=fields.arbitrary(problem) / 4)
    if scope.takes(Condition.BODY_FORCE):
        problem = replace(problem, body_force=Formula(("0.8",)))
    if scope.takes(Condition.TRACTION):
        problem = replace(
            problem, traction=Traction(other_sides(problem, "left"), Formula(("1.3",)))
        )
    return _one("convection-loads", "convection with other loads", "rectangular", problem)


def _alone(scope: Scope) -> Case:
    problem = _everywhere(roomy_block(scope, "skewed"))
    if scope.takes(Condition.POINT_FORCES):
        problem = replace(problem, point_forces=fields.arbitrary(problem))
    return _one("convection-alone", "convection without supports", "skewed", problem)


def reacting(scope: Scope) -> Case | None:
    """Without supports or loads. Convection and the reaction term are weak and of one size, so
    the body is nearly uniform, halfway to the ambient."""
    if not scope.takes(Condition.SPRINGS):
        return None
    problem = _everywhere(roomy_block(scope, "skewed"), share=_WEAK, ambient=_WEAK * _AMBIENT)
    reaction = float(f"{film_matrices(problem).exact.sum() / volume(problem):.3g}")
    problem = replace(problem, material={**problem.material, "reaction": reaction})
    return _one(REACTING, "convection beside a reaction term", "skewed", problem)


def general(scope: Scope) -> Iterator[tuple[str, str, Build]]:
    """The name of each case, its title and how it is built."""
    element = scope.element
    for triangles in (False, True)[: 1 + element.cell.mixed_facets]:
        name = "convection" + "-triangles" * triangles
        yield name, _label("convection all round", triangles), partial(_all_round, name, triangles)
        if element.dimension > 1 and (element.degree > 1 or element.dimension == 3):
            name += "-distorted"
            title = _label("convection of distorted cells", triangles)
            yield name, title, partial(_distorted, name, triangles)
    yield "convection-values", "convection beside prescribed values", _to_zero
    yield "convection-loads", "convection with other loads", _loaded
    yield "convection-alone", "convection without supports", _alone


def in_regions(scope: Scope) -> Case:
    problem = _everywhere(clamped(block(scope, "skewed")))
    three = tuple(materials.material(scope, (), number) for number in range(3))
    regions = Regions(three, np.resize([2, 1, 0, 1], len(problem.mesh.cells)))
    return _one(
        "convection-regions",
        "convection with regions",
        "skewed",
        replace(problem, material=regions),
    )


def orthotropic(scope: Scope) -> Case:
    problem = _everywhere(clamped(block(scope, "skewed")))
    turned = replace(problem, material=materials.material(scope, ["anisotropy"]))
    return _one("convection-anisotropy", "convection with turned axes", "skewed", turned)
