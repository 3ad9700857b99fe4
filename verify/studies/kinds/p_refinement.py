"""`p-refinement`: one 1D mesh and rising degree, judged by Céa's lemma."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.norms import errors
from verify.arrays import ExactField, Floats
from verify.checks.sweeps import measure_level
from verify.elements.lagrange import HIGHEST_LINE_DEGREE, element
from verify.elements.mapping import CellMap
from verify.elements.mesh import Mesh
from verify.elements.quadrature import lobatto
from verify.errors import located
from verify.physics.equations import physics
from verify.problems.finiteness import require_finite
from verify.problems.grids import box_mesh
from verify.problems.manufactured import Manufactured
from verify.protocol.failures import SubjectFailure, Unsupported, unanswered
from verify.readers.study_files import Model, Several
from verify.results import Check, Section, Table
from verify.results.figures import Curves, Figure, Series
from verify.results.mesh_pictures import mesh_picture
from verify.studies.setup.meshing import group_facets
from verify.studies.study import Context, Part, Study

# Galerkin's energy error is at most the interpolant's. Quadrature of the loads and coefficients
# adds a term (Strang's lemma). That it is no larger is a choice, which a rough rule could exceed.
_MOST_RATIO = 2.0


class LineMesh(Model):
    family: Literal["uniform", "graded", "perturbed", "trapezoid"] = "uniform"
    cells: Annotated[int, Field(ge=1, le=10_000)] = 2


class Ends(Model):
    neumann: Several[Literal["left", "right"]] = Field(default_factory=list)


class PRefinement(Study):
    physics: Literal["bar", "poisson"]
    solution: Several[str | float]
    highest_degree: Annotated[int, Field(ge=3, le=HIGHEST_LINE_DEGREE)] = 10
    material: dict[str, str | float] = Field(default_factory=dict)
    mesh: LineMesh = Field(default_factory=LineMesh)
    boundary: Ends = Field(default_factory=Ends)

    def parts(self, context: Context) -> list[Part]:
        return [Part("all", partial(self._run, context.name))]

    def findings(self, section: Section) -> Iterator[str]:
        columns = section.tables[0].columns
        first, last = (
            f"{columns['energy'][n]:.3g} at degree {columns['degree'][n]}" for n in (0, -1)
        )
        best = columns["interpolant"][-1]
        course = f"is {last}" if first == last else f"goes from {first} to {last}"
        yield f"The energy error {course}, where an interpolant has {best:.3g}."

    def _run(self, study: str, subject: Subject) -> Section:
        exact = Manufactured.parse(physics(self.physics), 1, self.solution, self.material)
        require_finite(exact, self._mesh(1))
        rows, checks = [], []
        for degree in range(1, self.highest_degree + 1):
            try:
                row, check = self._at_degree(degree, exact, subject)
            except (Unsupported, SubjectFailure) as error:
                checks.append(unanswered("best approximation", f"line{degree + 1}", error))
            else:
                rows.append(row)
                checks.append(check)
        degrees = [row["degree"] for row in rows]
        curves = [Series(name, degrees, [row[name] for row in rows]) for name in ("L2", "energy")]
        curves.append(
            Series(
                "energy, of the interpolant",
                degrees,
                [row["interpolant"] for row in rows],
                "dashed",
            )
        )
        panels = [Curves("", "degree", "error", curves, log_y=True)]
        return Section(
            "all",
            equations=[exact.physics.equation, f"u = {self.solution[0]}"],
            checks=checks,
            tables=[Table.from_rows("Errors by degree", rows, study)],
            figures=[
                Figure("mesh", "The mesh, at degree 3.", [mesh_picture(self._mesh(3), "")]),
                Figure(
                    "errors",
                    "Error against degree. A straight line is exponential convergence.",
                    panels,
                ),
            ],
        )

    def _mesh(self, degree: int) -> Mesh:
        return box_mesh(element(f"line{degree + 1}"), self.mesh.cells, self.mesh.family)

    def _at_degree(
        self, degree: int, exact: Manufactured, subject: Subject
    ) -> tuple[dict[str, Any], Check]:
        mesh, reference = self._mesh(degree), exact.field
        with located("boundary.neumann"):
            problem = exact.problem(mesh, group_facets(mesh, list(self.boundary.neumann)))
        level = measure_level(subject, problem, 1 / self.mesh.cells, reference, ("L2", "energy"))
        best = errors(problem, _interpolant(mesh, reference), reference, ["energy"])["energy"]
        found, floor = level.errors["energy"], level.floors["energy"]
        name, label, most = "best approximation", mesh.element.name, _MOST_RATIO * best + floor
        if not found <= most:
            message = f"The energy error is {found / (best or floor):.3g} times an interpolant's."
            check = Check(name, label, "fail", found, most, message)
        elif best <= floor:
            check = Check(name, label, "skipped", found, most, "Left out as round-off.")
        else:
            message = f"The energy error is {found / best:.3f} times the Lobatto interpolant's."
            check = Check(name, label, "pass", found, most, message)
        return {"degree": degree, "dofs": level.dofs, **level.errors, "interpolant": best}, check


def _interpolant(mesh: Mesh, exact: ExactField) -> Floats:
    """Nodal values of the polynomials through the Lobatto points, which are nearly the best."""
    at = CellMap(mesh, lobatto(mesh.element.node_count).points)
    values = np.empty((len(mesh.nodes), 1))
    values[mesh.cells] = np.linalg.solve(at.values, exact.values(at.positions))
    return values


STUDY = PRefinement
