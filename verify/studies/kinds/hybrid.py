"""`hybrid`: the patch test and the rates where four kinds of cell share faces."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.norms import noise_floors
from verify.arrays import EPSILON, row_numbers
from verify.checks.mechanics.bodies import held
from verify.checks.sweeps import judge_norm, measure_level, rate_check, sweep_section
from verify.elements.mesh import Mesh
from verify.elements.mixed import FAMILIES, MixedMesh
from verify.errors import InputError, located
from verify.fem.problem import Problem, Traction
from verify.physics.equations import physics
from verify.problems import grids
from verify.problems.finiteness import require_finite
from verify.problems.hybrid import hybrid_mesh
from verify.problems.manufactured import Manufactured
from verify.problems.patches import skewed
from verify.problems.polynomials import PolynomialField
from verify.problems.remeshing import with_element
from verify.readers.study_files import Several
from verify.results import Check, Section, Table, passing
from verify.results.figures import Figure
from verify.results.mesh_pictures import mesh_picture
from verify.studies.setup.gathering import gathered, observed, passed
from verify.studies.setup.meshing import group_facets
from verify.studies.study import Context, Part, Study

_LABELS = {1: "linear cells", 2: "quadratic cells"}
_NORMS = ("L2", "H1")
_LOADED = ["right", "top", "back", "front"]
"""Between them, these sides have facets of every cell."""
_SHAKE = 0.025
"""How far the corners of a patch are moved, in a cube of two tiles a side: 15 % of a box."""

Tiles = Annotated[list[Annotated[int, Field(ge=1, le=24)]], Field(min_length=3, max_length=12)]


class Hybrid(Study):
    physics: str
    solution: Several[str | float]
    material: dict[str, str | float] = Field(default_factory=dict)
    linear_tiles: Tiles = Field([2, 4, 6])
    quadratic_tiles: Tiles = Field([1, 2, 3])

    takes_subject: ClassVar[bool] = False

    def parts(self, context: Context) -> list[Part]:
        with located("physics"):
            physics(self.physics).require_dimension(3, "a hybrid mesh")
        parts = []
        for degree, key in enumerate(("linear_tiles", "quadratic_tiles"), 1):
            counts = sorted(getattr(self, key))
            if len(set(counts)) < len(counts):
                raise InputError(f"{key}: has the same level twice")
            counts += [counts[-1] * 3 // 2] * context.fine
            parts.append(Part(_LABELS[degree], partial(self._run, degree, counts, context), degree))
        return parts

    def merge(self, parts: Sequence[Section], context: Context) -> Section:
        pictures = [mesh_picture(part, part.element.name) for part in hybrid_mesh(1).parts]
        caption = "Each kind's cells in one tile. The tetrahedra fill the pyramids' hollow."
        figure = Figure("mesh", caption, pictures)
        first = Section("", figures=[figure], tables=[_contacts(hybrid_mesh(2))])
        return super().merge([first, *parts], context)

    def findings(self, section: Section) -> Iterator[str]:
        sound = max(observed(passed(section, "distorted", "skewed")))
        broken = max(observed(passed(section, "without pyramids")))
        yield f"The patch test holds to {sound:.1e}, but misses by {broken:.2g} without pyramids."
        yield from super().findings(section)

    def _run(self, degree: int, counts: list[int], context: Context, subject: Subject) -> Section:
        label, element = _LABELS[degree], FAMILIES[degree][0]
        exact = Manufactured.parse(physics(self.physics), 3, self.solution, self.material)
        meshes = [_curved(with_element(hybrid_mesh(count), element)) for count in counts]
        require_finite(exact, meshes[0])
        levels = [
            measure_level(
                subject,
                exact.problem(mesh, group_facets(mesh, _LOADED)),
                1 / n,
                exact.field,
                _NORMS,
            )
            for n, mesh in zip(counts, meshes, strict=True)
        ]
        rates = dict(zip(_NORMS, (degree + 1, degree), strict=True))
        checks = [rate_check(n, label, judge_norm(levels, n, r), r) for n, r in rates.items()]
        patches = Section(label, checks=list(self._patch_tests(degree, subject)))
        return gathered(label, [patches, sweep_section(context.name, label, levels, checks, rates)])

    def _patch_tests(self, degree: int, subject: Subject) -> Iterator[Check]:
        label, element, linear = _LABELS[degree], FAMILIES[degree][0], hybrid_mesh(2)
        moves = np.random.default_rng(1).uniform(-_SHAKE, _SHAKE, linear.nodes.shape)
        distorted = with_element(replace(linear, nodes=linear.nodes + moves), element)
        tests = {"patch test, distorted": (distorted, 1)}
        if degree > 1:
            affine = with_element(replace(linear, nodes=skewed(linear.nodes)), element)
            tests[f"patch test of degree {degree}, skewed"] = affine, degree
        for name, (mesh, field_degree) in tests.items():
            error, allowed = self._patch_error(mesh, field_degree, subject)
            message = "The largest error at a node, with tractions on four sides."
            yield Check.at_most(name, label, error, allowed, message)
        if degree == 1:
            error, allowed = self._patch_error(hybrid_mesh(2, pyramids=False), 1, subject)
            message = "On purpose: two tetrahedra on a hexahedron's face miss the patch test."
            figures = passing(error > allowed), error, f"> {allowed:.1g}", message
            yield Check("without pyramids", label, *figures)

    def _patch_error(self, mesh: Mesh, degree: int, subject: Subject) -> tuple[float, float]:
        """For a polynomial of this degree, the relative error and what round-off explains."""
        named = physics(self.physics)
        material = dict(named.defaults)
        field = PolynomialField.drawn(named, material, mesh.nodes.mean(axis=0), degree)
        traction = Traction(group_facets(mesh, _LOADED), field.traction)
        loaded = Problem(mesh, named, material, body_force=field.body_force, traction=traction)
        values = field.values(mesh.nodes)
        problem = held(loaded, values, mesh.nodes_on(group_facets(mesh, ["left", "bottom"])))
        error = np.abs(subject.solve(problem) - values).max() / np.abs(values).max()
        return float(error), noise_floors(problem, 1.0, EPSILON)["max"]


def _curved(mesh: Mesh) -> Mesh:
    """Under a smooth map, which leaves finer cells nearer to affine."""
    return replace(mesh, nodes=grids.curved(mesh.nodes))


def _contacts(mesh: MixedMesh) -> Table:
    """How many faces each pair of kinds shares."""
    facets = np.argwhere(np.ones((len(mesh.cells), len(mesh.element.facets))))
    corners = mesh.facet_corners(facets)
    sizes, numbers = (corners >= 0).sum(axis=1), row_numbers(corners)
    order = np.lexsort([mesh.kinds[facets[:, 0]], numbers])
    shared = (np.diff(numbers[order]) == 0) & (sizes[order][1:] > 2)
    names = np.array([each.cell.name for each in mesh.family])[mesh.kinds[facets[order, 0]]]
    counts = Counter(
        zip(names[:-1][shared], names[1:][shared], sizes[order][1:][shared], strict=True)
    )
    rows = [
        {"cells": f"{a} and {b}", "face": "triangle" if size == 3 else "quadrilateral", "count": n}
        for (a, b, size), n in sorted(counts.items())
    ]
    return Table.from_rows("Faces that cells share, with two tiles a side", rows)


STUDY = Hybrid
