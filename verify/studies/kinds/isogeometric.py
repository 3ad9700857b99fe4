"""`isogeometric`: B-spline and NURBS patches through the built-in assembly, beside Lagrange's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, ClassVar

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.arrays import EPSILON
from verify.checks.sweeps import Level, judge_norm, level_rows, rate_check
from verify.elements.mapping import CellMap
from verify.elements.mesh import Mesh
from verify.elements.quadrature import rule
from verify.errors import InputError, located
from verify.fem.problem import Dirichlet
from verify.fem.solver import require_usable
from verify.physics.equations import physics
from verify.problems.finiteness import require_finite
from verify.problems.grids import box_mesh
from verify.problems.manufactured import Manufactured
from verify.problems.symbolic import formula, parse
from verify.readers.study_files import Model, Several
from verify.results import Check, Section
from verify.results.figures import Curves, Figure
from verify.results.mesh_pictures import mesh_picture
from verify.studies.setup.gathering import observed, passed, span
from verify.studies.setup.meshing import Divisions, group_facets
from verify.studies.setup.splines import NORMS, by_unknowns, error_per_unknown, solved_level
from verify.studies.study import Context, Part, Study

if TYPE_CHECKING:
    from verify.problems.splines import SplinePatch

_ROUND_OFF = 1000 * EPSILON
"""A few digits go in the interpolation that refines a patch, and in the sums over its points.
Three is a choice: fewer may fail a high degree, and any real change of shape is far larger."""

_MOST_RATIO = 0.5
"""Of the splines' error to Lagrange's. It tends to 1/4 for degree 2 and to less above, and is 1 for
splines that are not smooth. This is their geometric mean."""

_MOST_SPANS = {1: 1024, 2: 256}


class PatchTable(Model):
    name: Annotated[str, Field(min_length=1)]
    knots: Annotated[list[list[float]], Field(min_length=1, max_length=2)]
    points: list[Several[float]]
    weights: list[Annotated[float, Field(gt=0)]] | None = None
    solution: Several[str | float]
    neumann: Several[str] = Field(default_factory=list)
    divisions: Divisions = Field([4, 8, 16, 32])
    curves: dict[str, str] = Field(default_factory=dict)

    def patch(self) -> "SplinePatch":
        from verify.problems.splines import SplineBasis, SplinePatch

        with located("knots"):
            bases = [SplineBasis(np.array(each)) for each in self.knots]
        count = int(np.prod([basis.size for basis in bases]))
        if len(self.points) != count or {len(point) for point in self.points} != {len(bases)}:
            raise InputError(f"points: these knots need {count}, of {len(bases)} coordinate(s)")
        if self.weights is not None and len(self.weights) != count:
            raise InputError(f"weights: needs one for each of the {count} points")
        spans = max(self.divisions) * max(len(basis.breaks) - 1 for basis in bases)
        if spans > _MOST_SPANS[len(bases)]:
            raise InputError(f"divisions: exceed the limit of {_MOST_SPANS[len(bases)]} spans")
        return SplinePatch(bases, np.array(self.points), np.array(self.weights or [1.0] * count))


class Isogeometric(Study):
    physics: str = "poisson"
    material: dict[str, str | float] = Field(default_factory=dict)
    degrees: Annotated[Several[Annotated[int, Field(ge=2, le=6)]], Field(min_length=1)]
    patches: Annotated[list[PatchTable], Field(min_length=1)]

    takes_subject: ClassVar[bool] = False

    def parts(self, context: Context) -> list[Part]:
        parts = []
        for number, table in enumerate(self.patches):
            with located(f"patches[{number}]"):
                if [each.name for each in self.patches].count(table.name) > 1:
                    raise InputError("name: another patch has the same")
                if max(basis.degree for basis in table.patch().bases) > min(self.degrees):
                    raise InputError(f"knots: their degree is above {min(self.degrees)}")
            cells = max(self._counts(table, context)) ** len(table.knots)
            for degree in dict.fromkeys(self.degrees):
                run = partial(self._run, number, degree, context)
                parts.append(
                    Part(_label(table, degree), run, 0.1 + 5e-6 * cells * (degree + 1) ** 3)
                )
        return parts

    def findings(self, section: Section) -> Iterator[str]:
        if ratios := observed(passed(section, "error per unknown")):
            yield (
                f"For as many unknowns, splines have {span(ratios, '.2g')} times the H1 error of "
                "Lagrange elements."
            )
        yield from super().findings(section)

    def _run(self, number: int, degree: int, context: Context, subject: Subject) -> Section:
        with located(f"patches[{number}]"):
            return self._sweep(self.patches[number], degree, context, subject)

    def _sweep(self, table: PatchTable, degree: int, context: Context, subject: Subject) -> Section:
        coarse, label = table.patch(), _label(table, degree)
        dimension, counts = len(coarse.bases), self._counts(table, context)
        exact = Manufactured.parse(physics(self.physics), dimension, table.solution, self.material)
        # Raising the degree first, and inserting knots then, leaves the smoothest basis.
        patches = [coarse.elevated(degree).divided(count) for count in counts]
        require_usable(patches[0].mesh(), exact.physics)
        require_finite(exact, _lagrange_mesh(patches[0]))
        splines = [
            _level(subject, exact, table, patch.mesh(), count, patch)
            for patch, count in zip(patches, counts, strict=True)
        ]
        # With degree times fewer cells, Lagrange elements have about as many unknowns.
        lagrange = [
            _level(subject, exact, table, _lagrange_mesh(coarse.elevated(degree).divided(n)), n)
            for n in sorted({-(-count // degree) for count in counts})
        ]
        checks = [_shape_kept(label, coarse, patches)]
        checks += [_on_curve(label, patches, side, text) for side, text in table.curves.items()]
        for norm, rate in zip(NORMS, (degree + 1, degree), strict=True):
            checks.append(rate_check(norm, label, judge_norm(splines, norm, rate), rate))
        if splines[-1].errors["H1"] > splines[-1].floors["H1"]:
            finest = splines[-1], lagrange[-1], degree / dimension
            rival = "Lagrange elements of the same degree"
            checks.append(error_per_unknown(label, *finest, _MOST_RATIO, rival))
        curves = [
            by_unknowns(f"splines, p = {degree}", splines),
            replace(by_unknowns(f"Lagrange, p = {degree}", lagrange), style="paired"),
        ]
        picture = mesh_picture(patches[0].mesh(), table.name)
        errors = Curves(table.name, "unknowns", "H1 error", curves, log_x=True, log_y=True)
        figures = [
            Figure("patches", "Knot spans and control points.", [picture]),
            Figure("unknowns", "Splines beside Lagrange elements of the same degree.", [errors]),
        ]
        rows = level_rows(context.name, label, splines)
        return Section(label, checks=checks, rates=rows, figures=figures)

    def _counts(self, table: PatchTable, context: Context) -> list[int]:
        counts = sorted(set(table.divisions))
        return [*counts, 2 * counts[-1]] if context.fine else counts


def _label(table: PatchTable, degree: int) -> str:
    return f"{table.name}, p = {degree}"


def _lagrange_mesh(patch: "SplinePatch") -> Mesh:
    """Isoparametric elements of the patch's degree, one on each knot span."""
    element = patch.mesh().element
    mesh = box_mesh(element, [len(basis.breaks) - 1 for basis in patch.bases])
    parameters = [basis.divided(element.degree).breaks for basis in patch.bases]
    return replace(mesh, nodes=patch.at(parameters))


def _level(
    subject: Subject,
    exact: Manufactured,
    table: PatchTable,
    mesh: Mesh,
    count: int,
    patch: "SplinePatch | None" = None,
) -> Level:
    with located("neumann"):
        problem = exact.problem(mesh, group_facets(mesh, table.neumann))
    if patch:
        # A spline does not pass through its coefficients, so they are not the solution's values.
        held = np.unique(problem.dirichlet.nodes)
        problem = replace(
            problem, dirichlet=Dirichlet.at(held, patch.interpolate(exact.solution_at)[held])
        )
    return solved_level(subject, exact, problem, 1 / count)


def _shape_kept(label: str, coarse: "SplinePatch", refined: Sequence["SplinePatch"]) -> Check:
    parameters = [basis.divided(13).breaks for basis in coarse.bases]
    before = coarse.at(parameters)
    moved = max(np.abs(patch.at(parameters) - before).max() for patch in refined)
    share = float(moved / np.abs(before).max())
    message = "How far degree elevation and knot insertion move the patch, relative to its size."
    return Check.at_most("shape kept", label, share, _ROUND_OFF, message)


def _on_curve(label: str, patches: Sequence["SplinePatch"], side: str, text: str) -> Check:
    """Through the map that the assembly uses, between the knots."""
    share = 0.0
    for mesh in (patch.mesh() for patch in patches):
        with located(f"curves.{side}"):
            level, facets = formula(parse(text, mesh.dimension)), group_facets(mesh, [side])
        facet = mesh.element.facets[facets[0, 1]]
        points = facet.placed(rule(facet.element.cell, 9).points)
        misses = level(CellMap(mesh, points, facets[:, 0]).positions)
        share = float(np.max([share, np.abs(misses).max() / np.abs(level(mesh.nodes)).max()]))
    message = f"The largest value of {text} on this side, relative to that at the control points."
    return Check.at_most(f"{side} side exact", label, share, _ROUND_OFF, message)


STUDY = Isogeometric
