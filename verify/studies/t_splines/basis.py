"""One T-mesh: whether it is analysis-suitable, and what its functions do in exact arithmetic."""

from fractions import Fraction

import numpy as np

from verify.problems.t_splines.extraction import TSplines
from verify.problems.t_splines.t_mesh import TMesh, outlines
from verify.results import Check, Section, Table, passing
from verify.results.figures import Cells, Figure
from verify.studies.t_splines.exactly import ExactBasis


def basis_section(label: str, mesh: TMesh, degree: int, suitable: bool) -> Section:
    """`suitable` is what the study expects. Nothing is asked of the functions of other meshes."""
    splines, conflicts = TSplines.on(mesh, degree), mesh.conflicts(degree)
    basis, size, monomials = ExactBasis(splines), len(splines.knots), (degree + 1) ** 2
    sums, held = basis.sum_misses(), basis.polynomials_held()
    rank, residual = basis.rank, basis.patch_residual()
    checks = [_recognised(label, conflicts.tolist(), suitable)]
    if suitable:
        checks += [
            _exactly(
                "partition of unity", label, sums.max(), 0, "The most by which the sum is off."
            ),
            _exactly("linear independence", label, rank, size, "The rank of the functions."),
            _exactly("polynomials", label, held, monomials, "The dimension of those in the span."),
            _exactly("patch test", label, residual, 0, "The largest force on an inner function."),
        ]
    row = {
        "mesh": label,
        "T-junctions": len(mesh.junctions),
        "extensions meet": len(conflicts),
        "functions": size,
        "rank": rank,
        "sum off by": float(sums.max()),
        "polynomials held": f"{held} of {monomials}",
        "patch residual": float(residual),
    }
    caption = "T-junctions (dots) and their extensions, which must not meet on a suitable mesh."
    figures = [Figure("t-meshes", caption, [_with_extensions(mesh, degree, label)])]
    if sums.any():
        misses = Cells(label, outlines(splines.cells), sums.astype(float), "bound on |Σ N − 1|")
        caption = "The Bézier cells on which the functions do not sum to one."
        figures.append(Figure("sums", caption, [misses]))
    table = Table.from_rows("In exact arithmetic", [row])
    return Section(label, checks=checks, tables=[table], figures=figures)


def _with_extensions(mesh: TMesh, degree: int, title: str) -> Cells:
    extensions = np.concatenate([mesh.extensions(degree, axis) for axis in (0, 1)])
    junctions = mesh.junctions if len(mesh.junctions) else None
    return Cells(
        title, outlines(mesh.cells), nodes=junctions, lines=extensions.mT, lines_label="extension"
    )


def _recognised(label: str, conflicts: list[list[float]], suitable: bool) -> Check:
    places = ", ".join(f"({x:g}, {y:g})" for x, y in conflicts[:4])
    message = f"Extensions meet at {places}." if conflicts else "No extensions meet."
    found, expected = np.where([not conflicts, suitable], "yes", "no").tolist()
    return Check("analysis-suitable", label, passing(found == expected), found, expected, message)


def _exactly(name: str, label: str, found: Fraction | int, expected: int, message: str) -> Check:
    return Check(name, label, passing(found == expected), float(found), expected, message)
