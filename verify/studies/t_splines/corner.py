"""The re-entrant corner of an L-shape: local refinement beside that of a tensor product."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from verify.adapters.subject import Subject
from verify.analysis.verdict import Expectation
from verify.arrays import Bools, Floats
from verify.checks.sweeps import Level, judge_norm, level_rows, rate_check
from verify.physics.equations import physics
from verify.problems.manufactured import Manufactured
from verify.problems.t_splines.extraction import TSplines
from verify.problems.t_splines.refinement import refined
from verify.problems.t_splines.t_mesh import TMesh, outlines
from verify.results import Check, Section
from verify.results.figures import Cells, Curves, Figure
from verify.studies.setup.splines import by_unknowns, error_per_unknown
from verify.studies.t_splines.solving import level

_STRENGTH = 2 / 3
_BEYOND_THE_LEAST = 1.1
"""A choice: the least grading loses a logarithm, and a stronger one wastes unknowns."""
_SCATTER = _STRENGTH * np.log(2) / np.sqrt(12)
"""Of the error, since the smallest cell is anywhere within a halving of the size that is asked."""
# The angle is measured from the bisector of the L, and no flux crosses the sides of the notch.
_SOLUTION = "(x^2 + y^2)^(1/3)*sin(2/3*atan2(x - y, -x - y))"


def corner_section(study: str, degree: int, counts: Sequence[int], subject: Subject) -> Section:
    """`counts` are even numbers of cells across the whole square, before any grading."""
    exact = Manufactured.parse(physics("poisson"), 2, [_SOLUTION], {})

    def solved(mesh: TMesh, h: float | None = None) -> Level:
        splines = TSplines.on(mesh, degree, _in_the_l)
        scaled = splines.mesh(lambda points: points / mesh.bounds.max())
        # A graded mesh has no one size. This is that of a uniform one with as many unknowns.
        return level(subject, exact, scaled, h or len(splines.knots) ** -0.5)

    graded = [_graded(count, degree) for count in counts]
    sweeps = {
        "T-splines": [solved(mesh) for mesh in graded],
        "graded tensor product": [solved(_all_lines(mesh)) for mesh in graded[:-1]],
        "uniform": [solved(_square(count), 2 / count) for count in counts],
    }
    label = f"corner, p = {degree}"
    conflicts = sum(len(mesh.conflicts(degree)) for mesh in graded)
    optimal = Expectation(degree, scatter=_SCATTER)
    local, whole = sweeps["T-splines"][-2], sweeps["graded tensor product"][-1]
    checks = [
        Check.at_most("analysis-suitable", label, conflicts, 0, "Points where extensions meet."),
        rate_check("H1", label, judge_norm(sweeps["T-splines"], "H1", optimal), degree),
        rate_check("uniform H1", label, judge_norm(sweeps["uniform"], "H1", _STRENGTH), _STRENGTH),
        error_per_unknown(label, local, whole, degree / 2, 1, "the graded tensor product"),
    ]
    lines = [by_unknowns(name, levels) for name, levels in sweeps.items()]
    errors = Curves(f"p = {degree}", "unknowns", "H1 error", lines, log_x=True, log_y=True)
    pictures = [
        Cells(f"{name}, p = {degree}", outlines(mesh.cells[_in_the_l(mesh.cells.mean(axis=-1))]))
        for name, mesh in (("T-mesh", graded[1]), ("tensor product", _all_lines(graded[1])))
    ]
    figures = [
        Figure("corner-meshes", "The same smallest cell, by local and by whole lines.", pictures),
        Figure("corner", "Error at the re-entrant corner against the unknowns.", [errors]),
    ]
    rows = [
        row
        for name, levels in sweeps.items()
        for row in level_rows(study, f"{label}, {name}", levels)
    ]
    return Section(label, checks=checks, rates=rows, figures=figures)


def _in_the_l(centres: Floats) -> Bools:
    return np.asarray((centres < 0).any(axis=-1))


def _square(count: int) -> TMesh:
    return TMesh(TMesh.grid(count).cells - count / 2)


def _graded(count: int, degree: int) -> TMesh:
    """Cells at a distance r are no larger than h r^(1 − 1/β). The rate is p if β > p / strength."""
    grading = _BEYOND_THE_LEAST * degree / _STRENGTH

    def too_large(cells: Floats) -> Bools:
        farthest = np.abs(cells).max(axis=(1, 2)) * 2 / count
        allowed = farthest ** (1 - 1 / grading)
        return np.asarray(np.diff(cells)[..., 0].prod(axis=1) > allowed**2)

    return refined(_square(count), degree, too_large)


def _all_lines(mesh: TMesh) -> TMesh:
    """With every line drawn through the whole mesh."""
    spans = (pairwise(np.unique(mesh.cells[:, axis])) for axis in (0, 1))
    return TMesh(np.array(list(product(*spans))))
