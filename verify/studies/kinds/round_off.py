"""`round-off`: one sweep in the subject's precision and in the oracle's, and where they part."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.norms import errors
from verify.analysis.verdict import judge
from verify.arrays import EPSILON, ExactField, Floats
from verify.checks.sweeps import Level, judge_norm, level_rows, rate_check, sweep_section
from verify.elements.lagrange import Element, element
from verify.elements.mapping import CellMap
from verify.elements.quadrature import gauss
from verify.exact.line_solver import l2_error, solve_once
from verify.exact.numbers import precision
from verify.exact.rules import gauss as exact_gauss
from verify.exact.samples import Grid
from verify.readers.study_files import Several
from verify.results import Check, Section, Table, Verdict, passing
from verify.results.figures import Curves, Figure, Series
from verify.studies.foundations.bars import Bar, line_elements
from verify.studies.foundations.judging import Comparison, resolved_rate
from verify.studies.setup.gathering import joined, observed, passed
from verify.studies.study import Context, Part, Study

Cells = Annotated[int, Field(ge=1, le=100_000)]

# Exact in binary and in decimal, so that the subject and the oracle solve one problem.
_MATERIAL = {"E": 2.5, "A": 0.75, "foundation": 0.0}
_RIGIDITY = _MATERIAL["E"] * _MATERIAL["A"]
_COARSE = (2, 4, 8, 16, 32)
_DOMINANT = 10
"""Round-off has taken over where the error is this many times the oracle's.
A choice: more needs finer meshes to see it."""


@dataclass(frozen=True)
class _Power:
    """u = (x + 1/2)^(p + 2). Its load has degree p, so that interpolating it loses nothing."""

    element: Element

    @property
    def exponent(self) -> int:
        return self.element.degree + 2

    def values(self, x: Floats) -> Floats:
        return (x + 0.5) ** self.exponent

    def slopes(self, x: Floats) -> Floats:
        return self.exponent * (x + 0.5) ** (self.exponent - 1)

    @property
    def largest(self) -> float:
        return float(1.5**self.exponent)

    def text(self, factor: float = 1.0, lowered: int = 0) -> str:
        return f"{factor!r}*pow(x + 0.5, {self.exponent - lowered}.0)"

    def bar(self, cells: int) -> Bar:
        # Uneven cells: equal ones would round alike, and their errors would cancel.
        ends = [Fraction(step * (6 * cells + step), 7 * cells**2) for step in range(cells + 1)]
        force = _RIGIDITY * self.exponent * 1.5 ** (self.exponent - 1)
        load = self.text(-_RIGIDITY * self.exponent * (self.exponent - 1), 2)
        return Bar(self.element, ends, _MATERIAL, force, load, 0.5**self.exponent)


class RoundOff(Study):
    elements: Annotated[Several[str], Field(min_length=1)] = Field(["line4", "line5"])
    divisions: list[Cells] = Field([4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048], min_length=3)
    digits: Annotated[int, Field(ge=10, le=200)] = 50

    def parts(self, context: Context) -> list[Part]:
        elements, seconds = line_elements(self.elements, 5), 3e-4 * sum(self.divisions)
        parts = [
            Part(f"sweep {each.name}", partial(self._sweep, _Power(each), context.name), seconds)
            for each in elements
        ]
        return parts + [
            Part(f"points {each.name}", partial(_special_points, _Power(each), context.name), 0.1)
            for each in dict.fromkeys([element("line2"), element("line3"), *elements])
        ]

    def findings(self, section: Section) -> Iterator[str]:
        if turns := passed(section, "round-off takes over"):
            found = joined(f"{check.observed} cells of {check.subject}" for check in turns)
            yield f"Round-off takes over at {found}."
        if shares := observed(passed(section, "round-off bound")):
            yield (
                f"The round-off is at most {100 * max(shares):.2g} % of what the precision and the "
                "condition number allow."
            )

    def _sweep(self, power: _Power, study: str, subject: Subject) -> Section:
        name, rate = power.element.name, power.element.degree + 1
        steps: list[_Step] = []
        for cells in sorted(set(self.divisions)):
            steps.append(self._step(power, cells, subject))
            # With few digits in its matrices, a finer system would be singular. Stopping at
            # two digits is a choice: going on risks a crash that is not the subject's fault.
            if steps[-1].bound > 1e-2:
                break
        h = [1 / step.cells for step in steps]
        label = f"{name}, {self.digits} digits"
        long = [_level(step, step.long_error, 0.0) for step in steps]
        own = [_level(step, step.error, step.round_off * power.largest) for step in steps]
        conditions = [step.condition for step in steps]
        checks = [_within_bound(name, steps), _takes_over(name, steps, power, subject)]
        if subject.settings.built_in:
            checks += [
                rate_check("L2", label, judge_norm(long, "L2", rate), rate),
                rate_check("1/condition", name, judge(h, 1 / np.array(conditions), 2), 2),
            ]
        rows = [
            {
                "element": name,
                "cells": step.cells,
                "L2 error": step.error,
                f"at {self.digits} digits": step.long_error,
                "round-off": step.round_off,
                "condition number": step.condition,
            }
            for step in steps
        ]
        parting = [
            Series(name, h, [step.error for step in steps]),
            Series(label, h, [step.long_error for step in steps], "paired", rate),
        ]
        growth = [
            Series(name, h, [step.round_off for step in steps]),
            Series(f"{name}, ε κ", h, EPSILON * np.array(conditions), "line"),
        ]
        panels = [
            Curves("", "h", quantity, series, log_x=True, log_y=True)
            for quantity, series in (("L2 error", parting), ("relative round-off in u", growth))
        ]
        caption = "Refinement pays until round-off, which grows with the condition number κ, wins."
        return Section(
            name,
            equations=["−(E A u′)′ = b on [0, 1], with u = (x + 1/2)^(p + 2) for degree p"],
            checks=checks,
            rates=[*level_rows(study, name, own), *level_rows(study, label, long)],
            tables=[Table.from_rows("The sweep in two precisions", rows, "round-off-sweep")],
            figures=[Figure("sweep", caption, panels)],
        )

    def _step(self, power: _Power, cells: int, subject: Subject) -> "_Step":
        bar, degree = power.bar(cells), power.element.degree
        found, bound = bar.solved_by(subject)
        with precision(self.digits):
            long = solve_once(bar.exact, Grid([exact_gauss(degree + 1)], False))
            long_error = float(l2_error(bar.exact, long, power.text(), degree + 3))
        exact = ExactField(power.values, lambda x: power.slopes(x)[..., None])
        error = errors(bar.problem, found, exact, ["L2"])["L2"]
        round_off = float(np.abs(found[:, 0] - long.astype(float)).max() / power.largest)
        return _Step(cells, found.size, error, long_error, round_off, bar.condition, bound)


@dataclass(frozen=True)
class _Step:
    cells: int
    dofs: int
    error: float
    long_error: float
    round_off: float
    """The largest difference of the two solutions, relative to the largest u."""
    condition: float
    bound: float


def _level(step: _Step, error: float, floor: float) -> Level:
    return Level(1 / step.cells, step.dofs, {"L2": error}, {"L2": floor})


def _within_bound(name: str, steps: list[_Step]) -> Check:
    worst = max(steps, key=lambda step: step.round_off / step.bound)
    share = worst.round_off / worst.bound
    message = (
        f"On {worst.cells} cells, u differs from the oracle's by {worst.round_off:.1e}; "
        f"precision and the condition number explain {worst.bound:.1e}."
    )
    return Check("round-off bound", name, passing(share <= 1), share, "≤ 1", message)


def _takes_over(name: str, steps: list[_Step], power: _Power, subject: Subject) -> Check:
    """Theory bounds round-off from above only, and another code may well have less than ours."""
    first = next((step for step in steps if step.error > _DOMINANT * step.long_error), None)
    if first is None:
        verdict: Verdict = "inconclusive" if subject.settings.built_in else "skipped"
        message = "Round-off does not dominate yet; add finer divisions to see it."
        return Check("round-off takes over", name, verdict, message=message)
    explained = first.error <= first.long_error + first.bound * power.largest
    cause = "Round-off" if explained else "Something larger than round-off"
    message = f"{cause} makes the error over {_DOMINANT} times the oracle's at {first.cells} cells."
    return Check("round-off takes over", name, passing(explained), first.cells, None, message)


def _special_points(power: _Power, study: str, subject: Subject) -> Section:
    """With constant E A, u is exact at the cells' ends, and u′ gains an order at p Gauss points."""
    element = power.element
    places = {
        "Gauss-point stress": gauss(element.degree).points,
        "cell-end stress": element.cell.corners,
    }
    rates = dict(zip(places, (element.degree + 1, element.degree), strict=True))
    levels, exactness = [], []
    for cells in _COARSE:
        bar = power.bar(cells)
        found, noise = bar.solved_by(subject)
        ends = slice(None, None, element.degree)
        nodal = Comparison(found[ends], power.values(bar.problem.mesh.nodes[ends]))
        exactness.append(nodal.check("nodal exactness", element.name, noise))
        misses, floors = {}, {}
        for name, points in places.items():
            forces, sensitivity = bar.axial_forces(found, points)
            true = _RIGIDITY * power.slopes(CellMap(bar.problem.mesh, points).positions[..., 0])
            misses[name] = float(np.abs(forces - true).max()) / _MATERIAL["A"]
            spoilt = (subject.settings.precision + noise / cells) * power.largest
            floors[name] = sensitivity * spoilt / _MATERIAL["A"]
        levels.append(Level(1 / cells, found.size, misses, floors))
    checks = [next((check for check in exactness if check.verdict == "fail"), exactness[-1])]
    checks += [resolved_rate(name, element.name, levels, rate) for name, rate in rates.items()]
    return sweep_section(study, element.name, levels, checks, rates)


STUDY = RoundOff
