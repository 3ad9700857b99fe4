"""`locking`: a thin beam and a nearly incompressible cylinder, under each way of integrating."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.verdict import Expectation, judge
from verify.arrays import EPSILON, Floats
from verify.checks.sweeps import rate_check
from verify.elements.lagrange import Element, element
from verify.fem.problem import Dirichlet, Problem, Traction
from verify.fem.solver import solve
from verify.physics.equations import physics
from verify.problems.domains.blocks import block_mesh
from verify.problems.domains.shapes import domain
from verify.problems.formulas import Formula
from verify.problems.grids import box_mesh
from verify.protocol.failures import SubjectFailure, Unsupported, unanswered
from verify.readers.study_files import Several
from verify.results import Check, Section, Table, passing
from verify.results.figures import Curves, Figure, Guide, Series
from verify.studies.setup.gathering import joined, passed
from verify.studies.setup.predictions import sharply
from verify.studies.study import Context, Part, Study

_CELLS_ALONG, _LAYERS = 8, 2
_ENDS = (Guide("locked", 0), Guide("", 1))
_RESOLVED = 0.01
"""Beyond this share of round-off in a result, the subject's digits cannot show locking.
A choice: more judges thinner beams, within looser bounds."""

_MARGIN = 100
"""On the orders of the condition numbers. A choice: less takes round-off for a fault."""

_OTHER_SOLVERS = 1e-12
"""The precision taken for another code's equations. It may read twelve digits, iterate, or solve a
sheet as a solid, and this study is not about that. A choice: a coarser one skips more steps."""


class _Beam:
    """A cantilever of depth 1 in pure bending. With ν = 0 the clamp disturbs nothing."""

    name, axis, selective = "thin beam", "length / depth", "selective-shear"

    def __init__(self, element: Element, slenderness: Sequence[float]) -> None:
        self.element, self.steps = element, np.array(slenderness)
        self.x = self.steps
        self.conditions = _MARGIN * (1 + self.steps) ** 4
        self.slack = 0.0

    def problem(self, length: float) -> Problem:
        mesh = box_mesh(self.element, [_CELLS_ALONG, _LAYERS])
        mesh = replace(mesh, nodes=(mesh.nodes - [0, 0.5]) * [length, 1])
        root = mesh.nodes_on(mesh.groups["left"])
        held = Dirichlet.at(root, np.zeros((len(root), 2)))
        moment = Traction(mesh.groups["right"], Formula(("-y", "0.0")))
        return Problem(mesh, physics("plane-stress"), {"nu": 0.0}, held, traction=moment)

    def ratio(self, length: float, problem: Problem, values: Floats) -> float:
        tip = problem.mesh.facet_nodes(problem.mesh.groups["right"])
        return float(values[tip, 1].mean() / (length**2 / 2))

    def predicted(self, scheme: str) -> Floats:
        """A bilinear cell that bends also shears, by κ (x − x₀); one point misses both that and
        the bending within its layer. Quadratic cells hold the exact field."""
        ones = np.ones(len(self.steps))
        if self.element.degree > 1 or scheme == self.selective:
            return ones
        if scheme == "reduced":
            return ones / (1 - 1 / _LAYERS**2)
        return np.asarray(1 / (1 + (self.steps / _CELLS_ALONG) ** 2 / 2))

    def check(self, label: str, scheme: str, ratios: Floats) -> Check:
        misses = np.abs(ratios / self.predicted(scheme) - 1)
        verdict = passing((misses <= EPSILON * self.conditions).all())
        message = (
            f"The tip's deflection differs from the closed form by {misses.max():.1e} at most."
        )
        return Check(self.name, label, verdict, ratios[-1], self.predicted(scheme)[-1], message)


class _Cylinder:
    """Radii 1 and 2, in plane strain, under unit pressure."""

    name, axis, selective = "thick cylinder", "1 / (1 − 2ν)", "selective"

    def __init__(self, element: Element, nu: Sequence[float]) -> None:
        self.steps = np.array(nu)
        self.x = 1 / (1 - 2 * self.steps)
        # On even cells, quad4 with one point has an hourglass mode that symmetry leaves free.
        cells = _CELLS_ALONG // element.degree
        self.mesh = block_mesh(domain("annulus").blocks(1, 2), element, cells, "graded")
        self.conditions = _MARGIN * _CELLS_ALONG**2 * self.x
        # The discretisation error is of the order of (node spacing / radius)².
        self.slack = 1 / _CELLS_ALONG**2

    def problem(self, nu: float) -> Problem:
        nodes, components = np.nonzero(self.mesh.nodes == 0)
        held = Dirichlet(nodes, components, np.zeros(len(nodes)))
        pressure = Traction(self.mesh.groups["inner"], Formula(("-nx", "-ny")))
        return Problem(self.mesh, physics("plane-strain"), {"nu": nu}, held, traction=pressure)

    def ratio(self, nu: float, problem: Problem, values: Floats) -> float:
        bore = self.mesh.facet_nodes(self.mesh.groups["inner"])
        outward = np.sum(values[bore] * self.mesh.nodes[bore], axis=-1).mean()
        return float(outward / ((1 + nu) * (5 - 2 * nu) / 3))

    def check(self, label: str, scheme: str, ratios: Floats) -> Check:
        if scheme != "full":
            miss = float(np.abs(ratios - 1).max())
            message = "The largest error of the bore's displacement, which must not grow with ν."
            return Check.at_most(self.name, label, miss, self.slack, message)
        # The change of volume that the cells cannot avoid is charged at λ, which grows as x does.
        shares = np.abs(ratios / (1 - ratios))
        judgement = sharply(lambda rate: judge(1 / self.x, shares, rate), Expectation(1))
        return rate_check(f"{self.name}: locking", label, judgement, 1)


class Locking(Study):
    elements: Annotated[Several[Literal["quad4", "quad8"]], Field(min_length=1)]
    slenderness: Annotated[list[Annotated[float, Field(ge=1, le=500)]], Field(min_length=1)]
    nu: Annotated[list[Annotated[float, Field(ge=0, le=0.4999999)]], Field(min_length=1)]

    def parts(self, context: Context) -> list[Part]:
        return [Part(name, partial(self._run, name), 0.3) for name in dict.fromkeys(self.elements)]

    def findings(self, section: Section) -> Iterator[str]:
        tables = {table.title.partition(":")[0]: table.columns for table in section.tables}
        for test in (_Beam, _Cylinder):
            curves = {}
            for check in passed(section, test.name, f"{test.name}: locking rate"):
                name, _, scheme = check.subject.partition(", ")
                columns = tables[f"{name}, {test.name}"]
                if scheme != "reduced":
                    curves[f"{name} ({scheme})" if scheme else name] = columns[scheme or "subject"]
            if curves:
                last = np.flatnonzero(np.isfinite([*curves.values()]).all(axis=0))[-1]
                found = joined(f"{100 * own[last]:.3g} % with {by}" for by, own in curves.items())
                step = f"{test.axis} = {columns[test.axis][last]:.3g}"
                yield f"Of its exact displacement, the {test.name} at {step} reaches {found}."

    def _run(self, part: str, subject: Subject) -> Section:
        checks, panels, tables = [], [], []
        for test in (
            _Beam(element(part), sorted(set(self.slenderness))),
            _Cylinder(element(part), sorted(set(self.nu))),
        ):
            curves = {
                scheme: _built_in(test, scheme) for scheme in ("full", "reduced", test.selective)
            }
            if subject.settings.name == "builtin":
                checks += [test.check(f"{part}, {name}", name, curves[name]) for name in curves]
            else:
                try:
                    curves["subject"], noise = _of_subject(test, subject)
                    checks.append(_placed(test, part, curves, noise))
                except (Unsupported, SubjectFailure) as error:
                    checks.append(unanswered(test.name, part, error))
            series = [
                Series(name, test.x, ratios, "points" if name == "subject" else "marked")
                for name, ratios in curves.items()
            ]
            title, y_label = f"{part}, {test.name}", "computed / exact displacement"
            panels.append(Curves(title, test.axis, y_label, series, log_x=True, guides=_ENDS))
            tables.append(Table(f"{title}: {y_label}", {test.axis: test.x, **curves}))
        figure = Figure(
            "locking",
            "Full, reduced and selective are the built-in solver's ways to integrate.",
            panels,
        )
        return Section(part, checks=checks, tables=tables, figures=[figure])


def _built_in(test: _Beam | _Cylinder, scheme: str) -> Floats:
    problems = {step: test.problem(step) for step in test.steps}
    return np.array([test.ratio(at, p, solve(p, scheme).values) for at, p in problems.items()])


def _of_subject(test: _Beam | _Cylinder, subject: Subject) -> tuple[Floats, Floats]:
    """Ratios, NaN where the subject's digits run out, and their relative round-off."""
    ratios, noise = np.full((2, len(test.steps)), np.nan)
    for index, step in enumerate(test.steps):
        problem = test.problem(step)
        if _amplified(test, index, subject, problem) > _RESOLVED and index:
            break
        ratios[index] = test.ratio(step, problem, subject.solve(problem))
        noise[index] = _amplified(test, index, subject, problem) + 4 * subject.settings.precision
    return ratios, noise


def _amplified(test: _Beam | _Cylinder, index: int, subject: Subject, problem: Problem) -> float:
    return float(max(subject.matrix_precision(problem), _OTHER_SOLVERS) * test.conditions[index])


def _placed(test: _Beam | _Cylinder, label: str, curves: dict[str, Floats], noise: Floats) -> Check:
    """Locking is no fault, and nor is a cure. But no sound element is stiffer than under full
    integration, or softer than under reduced."""
    seen = noise <= _RESOLVED
    if not seen.any():
        return Check(test.name, label, "skipped", message="The subject has too few digits for it.")
    *schemes, _ = curves
    found, room = curves["subject"][seen], noise[seen] + test.slack
    known = np.array([curves[scheme][seen] for scheme in schemes])
    low, high = known.min(axis=0) * (1 - room), known.max(axis=0) * (1 + room)
    for index in np.flatnonzero((found < low) | (found > high)):
        how = "Stiffer than full" if found[index] < low[index] else "Softer than reduced"
        message = f"{how} integration explains, at {test.axis} = {test.x[index]:.4g}."
        expected = f"{low[index]:.7g} to {high[index]:.7g}"
        return Check(test.name, label, "fail", found[index], expected, message)
    alike = [name for name in schemes if (abs(found / curves[name][seen] - 1) <= room).all()]
    message = "It locks, which is the mathematics." if found[-1] < 0.9 else "It does not lock."
    message += f" It behaves as under {' or '.join(alike)} integration." if alike else ""
    return Check(test.name, label, "pass", found[-1], f"{low[-1]:.4g} to {high[-1]:.4g}", message)


STUDY = Locking
