"""`distortion`: error and condition number on ever worse cells, up to one that is inverted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.norms import errors, noise_floors, rounding_errors
from verify.analysis.orders import pairwise_rates
from verify.analysis.quality import THRESHOLDS, quality
from verify.arrays import Floats
from verify.elements.mesh import Mesh
from verify.elements.quadrature import rule
from verify.elements.validity import InvalidCellError
from verify.errors import InputError, located
from verify.fem.problem import Problem
from verify.physics.equations import physics
from verify.problems.finiteness import require_finite
from verify.problems.manufactured import Manufactured
from verify.problems.patches import cell_mesh
from verify.protocol.failures import SubjectFailure, Unsupported
from verify.readers.study_files import Several
from verify.results import Check, Section, Table, Verdict, passing
from verify.results.figures import Figure, Series
from verify.results.mesh_pictures import mesh_picture
from verify.studies.setup.defects import DEFECTS, FIRST_POOR, Defect
from verify.studies.setup.gathering import joined, observed, passed, span
from verify.studies.study import Context, Part, Study

_INVERTED = -0.02
"""A Jacobian ratio that leaves det J positive at the usual Gauss points."""

_MOST_EXCESS = 2.0
"""Exactly integrated, no error in energy exceeds the interpolant's (Céa). Another rule, or an
assumed strain, changes the constant (Strang). Twice is a choice: less fails such sound variants,
and more passes an element that distortion harms."""

_POWER_TOLERANCE = 0.25
"""Half way to the nearest other power that geometry could give."""

Plane = Literal["poisson", "plane-stress", "plane-strain"]

_LINEAR = ["1 + 2*x - 3*y", "2 - x + 1.5*y"]


@dataclass(frozen=True)
class _Reading:
    measure: float
    error: float
    """In energy, relative to the solution's."""
    excess: float
    """The error over the interpolant's."""
    patch: float
    """The error of a linear field, over what round-off explains."""
    condition: float


class Distortion(Study):
    elements: Annotated[Several[Literal["quad4", "quad8", "quad9", "quad16"]], Field(min_length=1)]
    solutions: Annotated[dict[Plane, Several[str | float]], Field(min_length=1)]

    def parts(self, context: Context) -> list[Part]:
        return [
            Part(f"{name}, {plane}", partial(self._run, name, plane, context.name), 0.4)
            for plane in self.solutions
            for name in dict.fromkeys(self.elements)
        ]

    def findings(self, section: Section) -> Iterator[str]:
        if excess := observed(passed(section, "error bound")):
            yield (
                "On the distorted meshes a linear field is exact, and the energy error is at most "
                f"{max(excess):.2f} times the interpolant's."
            )
        powers = {
            each.label: observed(passed(section, f"{each.label}: condition number growth"))
            for each in DEFECTS
        }
        if found := [f"{span(own, '.2f')} for the {name}" for name, own in powers.items() if own]:
            yield f"The condition number of a cell grows with the power {joined(found)}."

    def _run(self, name: str, plane: Plane, study: str, subject: Subject) -> Section:
        part, solution = f"{name}, {plane}", self.solutions[plane]
        with located(f"solutions.{plane}"):
            smooth = Manufactured.parse(physics(plane), 2, solution, {})
            for defect in DEFECTS:
                require_finite(smooth, defect.mesh(name, defect.steps[-1]))
        linear = Manufactured.parse(physics(plane), 2, _LINEAR[: len(solution)], {})
        checks, rows, error_panels, condition_panels = [], [], [], []
        for defect in DEFECTS:
            steps, ending = _swept(defect, name, subject, smooth, linear)
            checks += [*_judged(defect, steps, smooth.vector), *ending]
            x, found, conditions = np.array([(s.measure, s.error, s.condition) for s in steps]).T
            names = {"element": name, "physics": plane, "measure": defect.label}
            for step in steps:
                numbers = {"relative energy error": step.error, "condition number": step.condition}
                rows.append({**names, "value": step.measure, **numbers})
            error_panels.append(defect.panel("relative energy error", Series(name, x, found)))
            condition_panels.append(defect.panel("condition number", Series(name, x, conditions)))
        checks.append(_refusal(subject, linear.problem(DEFECTS[0].mesh(name, _INVERTED))))
        pictures = [
            mesh_picture(s.mesh("quad4", s.steps[2]), f"{s.label} {s.steps[2]}") for s in DEFECTS
        ]
        caption = f"{plane}: the error, and the condition number of the worst cell's matrix."
        caption += " Dotted lines are the usual thresholds of quality."
        figures = [
            Figure("cells", "The cells at the threshold of poor quality.", pictures, columns=3),
            Figure(plane, caption, error_panels + condition_panels, columns=3),
        ]
        checks = [replace(check, subject=part) for check in checks]
        table = replace(Table.from_rows("Distorted cells", rows, f"{study}-cells"), shown=False)
        return Section(part, checks=checks, tables=[table], figures=figures)


def _swept(
    defect: Defect, name: str, subject: Subject, smooth: Manufactured, linear: Manufactured
) -> tuple[list[_Reading], list[Check]]:
    """The steps that the subject takes. It may refuse poor cells, but no others."""
    steps: list[_Reading] = []
    modes = None
    for value in defect.steps:
        mesh = defect.mesh(name, value)
        measures = getattr(quality(mesh), defect.measure)
        worst = int(np.argmax(THRESHOLDS[defect.measure].badness(measures)))
        poor = THRESHOLDS[defect.measure].grades(measures).max() == 2
        try:
            error, excess = _error(subject, smooth, mesh)
            patch = _patch_error(subject, linear, mesh, defect.amount(value))
            stiffnesses = _eigenvalues(subject, smooth, mesh, worst)
        except (Unsupported, SubjectFailure) as refusal:
            if not poor:
                raise
            message = f"The subject takes no cell as poor as {value:g}: {refusal}"
            return steps, [Check(f"{defect.label}: poor cells", "", "skipped", message=message)]
        # Two clear digits are a choice: fewer blur the power, and more skip the poorest cells.
        resolved = stiffnesses > 100 * subject.settings.precision
        # Modes that cost nothing on a square, rigid or not, are no effect of distortion.
        modes = int(np.sum(~resolved)) if modes is None else modes
        condition = 1 / stiffnesses[modes] if resolved[modes:].all() and resolved.any() else np.nan
        steps.append(_Reading(float(measures[worst]), error, excess, patch, float(condition)))
    return steps, []


def _error(subject: Subject, exact: Manufactured, mesh: Mesh) -> tuple[float, float]:
    """A reading's `error` and `excess`. The first is NaN where the subject's digits blur it."""
    problem, nodal = exact.problem(mesh), exact.solution_at(mesh.nodes)
    values = subject.solve(problem)
    points = rule(mesh.element.cell, 2 * mesh.element.degree + 5)

    def energy(nodal: Floats) -> float:
        return errors(problem, nodal, exact.field, ["energy"], points)["energy"]

    # The factors are choices: larger ones skip more cells, and smaller ones read noise as error.
    rounding = 4 * subject.settings.precision + 100 * subject.matrix_precision(problem)
    noise = rounding_errors(problem, rounding * np.abs(nodal).max())["energy"]
    error, size = energy(values), energy(0 * nodal)
    if size == 0:
        raise InputError("the solution has no strain energy")
    return error / size if noise < error / 10 else np.nan, error / (energy(nodal) + noise)


def _patch_error(subject: Subject, linear: Manufactured, mesh: Mesh, amount: float) -> float:
    problem, nodal = linear.problem(mesh), linear.solution_at(mesh.nodes)
    miss = np.abs(subject.solve(problem) - nodal).max()
    amplified = subject.matrix_precision(problem) * amount**2
    floors = noise_floors(problem, np.abs(nodal).max(), subject.settings.precision, amplified)
    return float(miss / floors["max"])


def _eigenvalues(subject: Subject, exact: Manufactured, mesh: Mesh, cell: int) -> Floats:
    """Rising, as shares of the largest; NaN from a subject that shows no matrices."""
    alone = cell_mesh(mesh.element, mesh.nodes[mesh.cells[cell]])
    try:
        [matrix] = subject.stiffness(alone, exact.physics, {})
    except Unsupported:
        return np.full(1, np.nan)
    singular_values = np.linalg.svd(matrix, compute_uv=False)[::-1]
    return np.asarray(singular_values / (singular_values[-1] or 1))


def _judged(defect: Defect, steps: Sequence[_Reading], elastic: bool) -> list[Check]:
    checks = []
    for name, values, limit, over in (
        ("linear field", [s.patch for s in steps], 1, "error over what round-off explains"),
        (
            "error bound",
            [s.excess for s in steps],
            _MOST_EXCESS,
            "energy error over the interpolant's",
        ),
    ):
        worst = max(values)
        message = f"The {over}; largest at {steps[values.index(worst)].measure:.3g}."
        checks.append(Check(name, "", passing(worst <= limit), worst, f"≤ {limit:g}", message))
    least, greatest = defect.condition_powers
    greatest = np.inf if elastic and least else greatest
    checks += [
        _growth("error", defect, [s.error for s in steps], -np.inf, defect.error_power),
        _growth("condition number", defect, [s.condition for s in steps], least, greatest),
    ]
    return [replace(check, name=f"{defect.label}: {check.name}") for check in checks]


def _growth(what: str, defect: Defect, values: list[float], low: float, high: float) -> Check:
    """The power is a limit, so it is read between the last two poor cells."""
    amounts = [defect.amount(value) for value in defect.steps[: len(values)]]
    powers = pairwise_rates(amounts, values)[FIRST_POOR:]
    powers = powers[np.isfinite(powers)]
    if not len(powers):
        message = f"The subject shows no {what} on two poor cells."
        return Check(f"{what} growth", "", "skipped", message=message)
    limits = [f"{sign} {at:g}" for sign, at in (("≥", low), ("≤", high)) if np.isfinite(at)]
    holds = low - _POWER_TOLERANCE <= powers[-1] <= high + _POWER_TOLERANCE
    message = f"The power of {defect.amount_name} with which the {what} grows."
    expected = low if low == high else ", ".join(limits)
    return Check(f"{what} growth", "", passing(holds), powers[-1], expected, message)


def _refusal(subject: Subject, inverted: Problem) -> Check:
    """Few codes look beyond their Gauss points, so only the built-in solver must refuse."""
    try:
        subject.solve(inverted)
    except (InvalidCellError, Unsupported, SubjectFailure):
        message = "A cell with a concave corner is refused."
        return Check("inverted cell", "", "pass", message=message)
    verdict: Verdict = "fail" if subject.settings.built_in else "skipped"
    message = (
        "A concave cell is accepted, though det J < 0 at its corner; `femverify mesh` finds these."
    )
    return Check("inverted cell", "", verdict, message=message)


STUDY = Distortion
