"""`shell-benchmark`: classic problems of plates and shells, on finer and finer meshes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.arrays import Floats
from verify.checks.shells.mechanics.batches import uniform
from verify.checks.shells.mechanics.sheets import surface_forces
from verify.checks.structures.cases import request_on, supports
from verify.checks.structures.solutions import solved_by
from verify.elements.lagrange import element
from verify.errors import InputError, located, unknown_name
from verify.physics.equations import physics
from verify.physics.structures import STRUCTURES
from verify.protocol.failures import SubjectFailure, Unsupported, unanswered
from verify.readers.study_files import Model, Several
from verify.results import Check, Section, Table
from verify.results.figures import Curves, Figure, Guide, Series
from verify.studies.setup.gathering import joined, observed, passed, span
from verify.studies.shells.limits import known_limits
from verify.studies.shells.pictures import deformed_shape
from verify.studies.shells.problems import PROBLEMS, Shell
from verify.studies.study import Context, Part, Study

_STILL_LOCKED = 1.1
"""A choice: a result that is too stiff, and grew by this factor in the last step, is not yet near
its limit. A wrong modulus leaves steps of a percent or so."""
_DRAWN = 2
"""Which level is drawn, from the coarsest."""


class Target(Model):
    problem: str
    target: Annotated[float, Field(gt=0)]
    tolerance: Annotated[float, Field(gt=0, lt=1)]


class ShellBenchmark(Study):
    elements: Annotated[
        Several[Literal["tri3", "tri6", "quad4", "quad8", "quad9"]], Field(min_length=1)
    ]
    intervals: Annotated[
        list[Annotated[int, Field(ge=2, le=256, multiple_of=2)]], Field(min_length=2)
    ]
    """Between nodes along a side, so that all elements have about as many unknowns."""
    targets: Annotated[list[Target], Field(min_length=1)]

    example: ClassVar[str | None] = "mitc4.py:Mitc4"

    def parts(self, context: Context) -> list[Part]:
        with located("targets"):
            for each in self.targets:
                if each.problem not in PROBLEMS:
                    raise unknown_name("problem", each.problem, PROBLEMS)
        levels = sorted(set(self.intervals))
        if len(levels) < 2:
            raise InputError("intervals: give at least two different numbers")
        levels += [2 * levels[-1]] * context.fine
        return [
            Part(name, partial(self._run, name, levels), 0.3)
            for name in dict.fromkeys(self.elements)
        ]

    def merge(self, parts: Sequence[Section], context: Context) -> Section:
        """A code has few of the elements, so the others get one sentence, and no checks."""
        ran = [each for each in parts if each.verdict != "skipped"]
        merged = super().merge(ran or parts, context)
        absent = [each.name for each in parts if each.verdict == "skipped"]
        if not (ran and absent):
            return merged
        return replace(merged, conclusion=f"{merged.conclusion} Declined: {joined(absent)}.")

    def findings(self, section: Section) -> Iterator[str]:
        checks = passed(section, "")
        results = [
            f"{span([100 * value / goal.target for value in values], '.1f')} % of the target "
            f"{goal.target:.6g} ({goal.problem})"
            for goal in self.targets
            if (values := observed(check for check in checks if check.name == goal.problem))
        ]
        elements = joined((check.subject for check in checks), 5)
        yield f"On the finest mesh of {elements}, the deflection is {joined(results)}."

    def _run(self, name: str, levels: list[int], subject: Subject) -> Section:
        checks, curves, shapes, rows = [], [], [], []
        limits = cache(partial(known_limits, subject, element(name)))
        for goal in self.targets:
            shells = (
                PROBLEMS[goal.problem](element(name), n // element(name).degree) for n in levels
            )
            try:
                solved = [(each, _solution(subject, each)) for each in shells]
            except (Unsupported, SubjectFailure) as error:
                checks.append(unanswered(goal.problem, name, error))
                continue
            shares = np.array([np.sum(each.measure * u) for each, u in solved]) / goal.target
            check = _judged(goal, name, shares)
            if check.verdict == "fail" and not solved[0][0].flat and (notes := limits()):
                why = " ".join(["A limit of its formulation may explain that.", *notes])
                check = replace(check, verdict="inconclusive", message=f"{check.message} {why}")
            checks.append(check)
            rows += [
                {
                    "problem": goal.problem,
                    "element": name,
                    "intervals": n,
                    "result": share * goal.target,
                    "share of target": share,
                }
                for n, share in zip(levels, shares.tolist(), strict=True)
            ]
            line, guides = [Series(name, levels, shares)], [Guide("target", 1)]
            curves.append(
                Curves(
                    goal.problem,
                    "intervals between nodes, along a side",
                    "result / target",
                    line,
                    log_x=True,
                    guides=guides,
                )
            )
            shell, values = solved[: _DRAWN + 1][-1]
            shapes.append(deformed_shape(goal.problem, shell.mesh, values[:, :3]))
        figures = [
            Figure("convergence", "Each element's result, as a share of the target.", curves),
            Figure("deformed", f"The deformed shape on a coarse mesh of {name}.", shapes),
        ]
        return Section(
            name, checks=checks, tables=[Table.from_rows("Results", rows)], figures=figures
        )


def _solution(subject: Subject, shell: Shell) -> Floats:
    """[N, 6]. A flat problem is asked of a plate, and of a shell if that is declined."""
    if shell.flat:
        try:
            return _solved_as("plate", subject, shell)
        except Unsupported:
            pass
    return _solved_as("shell", subject, shell)


def _solved_as(name: str, subject: Subject, shell: Shell) -> Floats:
    kinematics, count = STRUCTURES[name].kinematics, len(shell.held)
    own, mesh = (
        kinematics.places,
        replace(shell.mesh, nodes=shell.mesh.nodes[:, : kinematics.dimension]),
    )
    request = request_on(
        mesh,
        physics(name),
        shell.material,
        "solve",
        dirichlet=supports(shell.held[:, own]),
        point_forces=None if shell.point_forces is None else shell.point_forces[:, own],
        pressure=shell.pressure or None,
        body_force=uniform(shell.weight / shell.material["thickness"], count)
        if shell.weight.any()
        else None,
    )
    forces = surface_forces(shell.mesh, shell.pressure, shell.weight)[:, own]
    solution = solved_by(subject, request, forces + request.get("point_forces", 0))
    return np.asarray(solution @ np.eye(6)[own])


def _judged(goal: Target, name: str, shares: Floats) -> Check:
    """A miss fails once the results have settled. While they approach the target, it is open."""
    before, last = shares[-2:].tolist()
    miss, gain = abs(last - 1), abs(before - 1) - abs(last - 1)
    found = (
        f"On the last two meshes it gives {100 * before:.4g} % and {100 * last:.4g} % of the "
        "target."
    )
    check = Check(goal.problem, name, "pass", last * goal.target, goal.target, found)
    if miss <= goal.tolerance:
        return check
    if miss - gain <= goal.tolerance:
        return replace(
            check, verdict="inconclusive", message=f"{found} Refine further, with --fine."
        )
    if 0 < _STILL_LOCKED * before < last < 1:
        return replace(
            check, verdict="inconclusive", message=f"{found} It locks, so its limit does not show."
        )
    return replace(
        check,
        verdict="fail",
        message=f"{found} It does not tend to within {100 * goal.tolerance:g} % of it.",
    )


STUDY = ShellBenchmark
