"""`t-splines`: T-splines through Bézier extraction and the built-in assembly."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.arrays import Floats
from verify.checks.sweeps import judge_norm, rate_check, sweep_section
from verify.elements.lagrange import element
from verify.elements.mesh import Mesh
from verify.errors import InputError, located
from verify.fem.solver import require_usable
from verify.physics.equations import physics
from verify.problems.finiteness import require_finite
from verify.problems.grids import box_mesh
from verify.problems.manufactured import Manufactured
from verify.problems.t_splines.extraction import TSplines
from verify.problems.t_splines.t_mesh import TMesh
from verify.readers.study_files import Model, Several
from verify.results import Check, Section
from verify.studies.setup.gathering import gathered, observed, passed, span
from verify.studies.setup.meshing import Divisions
from verify.studies.setup.splines import NORMS
from verify.studies.study import Context, Part, Study
from verify.studies.t_splines.basis import basis_section
from verify.studies.t_splines.corner import corner_section
from verify.studies.t_splines.solving import level

_MOST_CELLS = 20_000
_MOST_CORNER_DIVISIONS = 32

Point = Annotated[list[float], Field(min_length=2, max_length=2)]


class TMeshTable(Model):
    name: Annotated[str, Field(min_length=1)]
    grid: Annotated[int, Field(ge=2, le=12)]
    cuts: Annotated[
        list[Annotated[list[Point], Field(min_length=2, max_length=2)]], Field(max_length=40)
    ] = Field(default_factory=list)
    suitable: bool = True
    tiles: Divisions = Field([1, 2, 4, 8])

    def mesh(self) -> TMesh:
        mesh = TMesh.grid(self.grid)
        for number, (start, end) in enumerate(self.cuts):
            with located(f"cuts[{number}]"):
                mesh = mesh.cut(start, end)
        if len(mesh.cells) * max(self.tiles) ** 2 > _MOST_CELLS:
            raise InputError(f"tiles: exceed the limit of {_MOST_CELLS} cells")
        return mesh


class TSplineStudy(Study):
    physics: str = "poisson"
    material: dict[str, str | float] = Field(default_factory=dict)
    solution: Several[str | float]
    corners: Annotated[list[Point], Field(min_length=4, max_length=4)] = Field(
        [[0, 0], [1, 0], [1, 1], [0, 1]]
    )
    degrees: Annotated[Several[Annotated[int, Field(ge=2, le=4)]], Field(min_length=1)]
    meshes: Annotated[list[TMeshTable], Field(min_length=1)]
    l_shape_divisions: Divisions | None = None

    takes_subject: ClassVar[bool] = False

    def parts(self, context: Context) -> list[Part]:
        parts, degrees = [], list(dict.fromkeys(self.degrees))
        for number, table in enumerate(self.meshes):
            with located(f"meshes[{number}]"):
                if [each.name for each in self.meshes].count(table.name) > 1:
                    raise InputError("name: another mesh has the same")
                table.mesh()
            for degree in degrees:
                run = partial(self._on_mesh, table, degree, context)
                parts.append(Part(f"{table.name}, p = {degree}", run, 0.2 * degree))
        if counts := sorted(set(self.l_shape_divisions or ())):
            if len(counts) < 3 or any(n % 2 or n > _MOST_CORNER_DIVISIONS for n in counts):
                limit = f"three or more even numbers up to {_MOST_CORNER_DIVISIONS}"
                raise InputError(f"l_shape_divisions: must be {limit}")
            for degree in degrees:
                run = partial(corner_section, context.name, degree, counts)
                parts.append(Part(f"L-shape, p = {degree}", run, degree))
        return parts

    def findings(self, section: Section) -> Iterator[str]:
        if ratios := observed(passed(section, "error per unknown")):
            yield (
                f"At the re-entrant corner, local refinement has {span(ratios, '.2g')} times the "
                "H1 error of a graded tensor product with as many unknowns."
            )
        yield from super().findings(section)

    def _on_mesh(
        self, table: TMeshTable, degree: int, context: Context, subject: Subject
    ) -> Section:
        label, tile = f"{table.name}, p = {degree}", table.mesh()
        exact = Manufactured.parse(physics(self.physics), 2, self.solution, self.material)
        with located("corners"):
            body = Mesh(element("quad4"), np.array(self.corners), np.arange(4)[None])
            require_usable(body, exact.physics)
        probe = box_mesh(element("quad9"), [4, 4])
        require_finite(exact, Mesh(probe.element, self._mapped(probe.nodes, 1), probe.cells))
        meshes = {count: tile.tiled(count) for count in sorted(set(table.tiles))}
        levels = [
            level(
                subject,
                exact,
                TSplines.on(mesh, degree).mesh(partial(self._mapped, side=count * table.grid)),
                1 / (count * table.grid),
            )
            for count, mesh in meshes.items()
        ]
        rates = dict(zip(NORMS, (degree + 1, degree), strict=True))
        checks: list[Check] = []
        if table.suitable:
            conflicts = sum(len(mesh.conflicts(degree)) for mesh in meshes.values())
            message = "The points where extensions meet, once the mesh is repeated."
            checks = [Check.at_most("tiles are analysis-suitable", label, conflicts, 0, message)]
            checks += [
                rate_check(norm, label, judge_norm(levels, norm, rate), rate)
                for norm, rate in rates.items()
            ]
        sweep = sweep_section(context.name, label, levels, checks, rates if table.suitable else {})
        return gathered(label, [basis_section(label, tile, degree, table.suitable), sweep])

    def _mapped(self, points: Floats, side: float) -> Floats:
        """From the square of this side to the quadrilateral."""
        return np.asarray(element("quad4").values(2 * points / side - 1) @ self.corners)


STUDY = TSplineStudy
