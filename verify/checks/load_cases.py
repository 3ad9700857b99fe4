"""The bodies that carry springs, body forces and tractions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from verify.checks import matrices
from verify.checks.engine.cases import Body, Build, Case, Deferred, Role
from verify.checks.engine.scope import Condition, Scope
from verify.checks.mechanics import fields
from verify.checks.mechanics.bodies import (
    block,
    clamped,
    held,
    most_distorted,
    of_one_kind,
    on_springs,
    other_sides,
    side_nodes,
    straight_geometries,
    under_nodal_forces,
    unsupported,
)
from verify.elements.mesh import Facets
from verify.fem.problem import Problem, Traction
from verify.problems import awkward
from verify.problems.formulas import COORDINATES, NORMALS, Formula
from verify.problems.patches import geometries

UNIFORM = "uniform-stress"
TRIANGLES = "-on-triangles"
"""Ends the name of a case that loads the triangles of a cell which has quadrilaterals too."""
_STRESS = [[0.9, 0.3, -0.2], [0.3, -0.6, 0.4], [-0.2, 0.4, 0.7]]


def load_cases(scope: Scope) -> Iterator[Case | Deferred]:
    if scope.physics.spring:
        yield _spring_cells("stiffness-springs", scope, straight_geometries(scope))
        if "curved" in geometries(scope.element):
            yield _spring_cells("stiffness-springs-curved", scope, ["curved"])
        yield Deferred("springs", _moved_springs)
        yield Deferred("springs-distorted", _distorted_springs)
    if not scope.takes(Condition.BODY_FORCE):
        return
    body_force, traction = _varying(scope, fields.WEIGHT, 0), _varying_traction(scope)
    weighed = Case.of("body-force", _cantilevers(scope, "body force", body_force, None))
    bodies = [*_cantilevers(scope, "traction", None, traction)]
    if scope.element.dimension > 1:
        for name, shape in (("hole", awkward.with_hole), ("slit", awkward.with_slit)):
            problem = _cantilever(unsupported(scope, shape(scope.element)), "left", None, traction)
            bodies.append(Body(f"traction on a {name}", "skewed", Role.ARBITRARY, problem))
    cases = [weighed, Case.of("traction", bodies)]
    if "curved" in geometries(scope.element) or scope.element.dimension == 3:
        # Without normals, which sound codes may interpolate, all sound ways nearly agree here.
        cases.append(
            Case.of(
                "traction-distorted",
                _bulged(scope, "traction", None, _varying(scope, fields.PULL, 1)),
            )
        )
    if scope.element.cell.mixed_facets:
        label, pull = "traction on triangles", _varying(scope, fields.PULL, 1)
        flat = _cantilevers(scope, label, None, traction, triangles=True)
        cases.append(Case.of(f"traction{TRIANGLES}", flat))
        if scope.element.degree > 1:
            curved = _bulged(scope, label, None, pull, triangles=True)
            cases.append(Case.of(f"traction-distorted{TRIANGLES}", curved))
    if "curved" in geometries(scope.element):
        cases.append(
            Case.of("body-force-curved", _bulged(scope, "body force", body_force, None)).beside(
                weighed
            )
        )
    for case in cases:
        yield from (case, twin_of(case.name, partial(_itself, case)))
    yield from (Deferred("all-loads", _under_everything), twin_of("all-loads", _under_everything))


def stress_cases(scope: Scope) -> Iterator[Case | Deferred]:
    kinds = ("", TRIANGLES)[: 1 + scope.element.cell.mixed_facets]
    for kind in kinds if scope.takes(Condition.TRACTION) else ():
        label = f"traction of a uniform stress{kind.replace('-', ' ')}"
        traction = stress_traction(scope)
        # The mesh of the other tractions with other supports, which no kept factorisation fits.
        bodies = _cantilevers(scope, label, None, traction, ("right", "left"), bool(kind))
        yield (case := Case.of(UNIFORM + kind, bodies))
        yield twin_of(case.name, partial(_itself, case))


def _itself(case: Case, scope: Scope) -> Case:
    return case


def twin_of(name: str, build: Build) -> Deferred:
    """The same case with our nodal forces in place of its distributed loads."""

    def twin(scope: Scope) -> Case | None:
        case = build(scope)
        return case and case.like(f"{name}-as-forces", under_nodal_forces(case.problem))

    return Deferred(f"{name}-as-forces", twin)


def _spring_cells(name: str, scope: Scope, among: list[str]) -> Case:
    material = scope.material(springs=True)
    cells = [b for g in among for b in matrices.cells(scope, g)[:2]]
    sprung = (replace(cell, problem=replace(cell.problem, material=material)) for cell in cells)
    return Case.of(name, sprung, "stiffness")


def _moved_springs(scope: Scope) -> Case:
    bare = block(scope, "rectangular", springs=True)
    shift, left = fields.translation(bare), side_nodes(bare, "left")
    problem = (
        held(bare, shift, left)
        if scope.takes(Condition.VALUES)
        else held(on_springs(bare), 0 * shift, left)
    )
    return Case.of(
        "springs", [Body(f"{scope.physics.spring} term", "rectangular", Role.ARBITRARY, problem)]
    )


def _distorted_springs(scope: Scope) -> Case | None:
    """Moved as a whole, so that the formulation of its stiffness does not matter."""
    needed = (Condition.VALUES, Condition.POINT_FORCES, Condition.SPRINGS)
    if not all(map(scope.takes, needed)):
        return None
    bare = on_springs(unsupported(scope, awkward.bulged(scope.element), springs=True))
    problem = held(bare, np.ones(bare.shape), side_nodes(bare, "left"))
    body = Body(
        f"{scope.physics.spring} term", geometries(scope.element)[-1], Role.ARBITRARY, problem
    )
    return Case.of("springs-distorted", [body])


def stress_traction(scope: Scope) -> Formula:
    axes, rows = range(scope.element.dimension), _STRESS[: len(scope.kinematics.unknowns)]
    return Formula(tuple(" + ".join(f"({row[k]})*{NORMALS[k]}" for k in axes) for row in rows))


def _varying(scope: Scope, sizes: Sequence[float], turn: int) -> Formula:
    """Loads vary only a little, so that sound ways to integrate them differ only a little."""
    texts = []
    for component, size in enumerate(sizes[: len(scope.kinematics.unknowns)]):
        slopes = np.roll([0.06, -0.04, 0.05], component + turn)[: scope.element.dimension]
        terms = (f"({slope})*{name}" for slope, name in zip(slopes, COORDINATES, strict=False))
        texts.append(f"({size})*(1.0 + {' + '.join(terms)})")
    return Formula(tuple(texts))


def _varying_traction(scope: Scope) -> Formula:
    terms = [_varying(scope, fields.PULL, 1).text]
    for axis in range(scope.element.dimension):
        terms.append(
            tuple(f"{each}*{NORMALS[axis]}" for each in _varying(scope, _STRESS[axis], axis).text)
        )
    return Formula(tuple(map(" + ".join, zip(*terms, strict=True))))


def with_all_loads(scope: Scope, problem: Problem, facets: Facets) -> Problem | None:
    """With each distributed load that the subject takes; None if it takes neither."""
    if scope.takes(Condition.BODY_FORCE):
        problem = replace(problem, body_force=_varying(scope, fields.WEIGHT, 0))
    if scope.takes(Condition.TRACTION):
        traction = Traction(of_one_kind(problem.mesh, facets), _varying_traction(scope))
        problem = replace(problem, traction=traction)
    return problem if problem.body_force or problem.traction else None


def _cantilever(
    bare: Problem,
    side: str,
    body_force: Formula | None,
    traction: Formula | None,
    triangles: bool = False,
) -> Problem:

    pulled = Traction(other_sides(bare, side, triangles), traction) if traction else None
    return replace(clamped(bare, side), body_force=body_force, traction=pulled)


def _cantilevers(
    scope: Scope,
    label: str,
    body_force: Formula | None,
    traction: Formula | None,
    sides: tuple[str, str] = ("left", "right"),
    triangles: bool = False,
) -> Iterator[Body]:
    """Clamped on opposite sides, so that between them every local facet carries a load."""
    for geometry, side in zip(("rectangular", most_distorted(scope)), sides, strict=True):
        problem = _cantilever(block(scope, geometry), side, body_force, traction, triangles)
        yield Body(label, geometry, Role.ARBITRARY, problem)


def _bulged(
    scope: Scope,
    label: str,
    body_force: Formula | None,
    traction: Formula | None,
    triangles: bool = False,
) -> list[Body]:
    problem = _cantilever(
        unsupported(scope, awkward.bulged(scope.element)), "left", body_force, traction, triangles
    )
    return [Body(f"{label} alone", geometries(scope.element)[-1], Role.ARBITRARY, problem)]


def _under_everything(scope: Scope) -> Case:
    geometry, bodies = geometries(scope.element)[-1], []
    loads = _varying(scope, fields.WEIGHT, 0), _varying_traction(scope)
    left, right = (_cantilever(block(scope, geometry), side, *loads) for side in ("left", "right"))
    noise = fields.arbitrary(left) / 8
    if scope.takes(Condition.VALUES):
        moved = replace(held(left, noise, side_nodes(left, "left")), point_forces=noise[::-1])
        bodies.append(Body("all loads at once", geometry, Role.ARBITRARY, moved))
    if geometry == "curved" or not bodies:
        # A large penalty may blur the answer where prescribed values are not zero.
        bodies.append(
            Body(
                "all loads, held at zero",
                geometry,
                Role.ARBITRARY,
                replace(right, point_forces=noise),
            )
        )
    return Case.of("all-loads", bodies)
