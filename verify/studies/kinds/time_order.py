"""`time-order`: one mesh and shorter and shorter steps, so that the error in space cancels."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise, product
from typing import Annotated

import numpy as np
from pydantic import Field

from verify.adapters.settings import Settings
from verify.adapters.subject import Subject, connect
from verify.arrays import EPSILON, Floats
from verify.checks.sweeps import Level, level_rows
from verify.errors import InputError
from verify.fem.dynamics import SCHEMES
from verify.results import Check, Section
from verify.results.figures import Curves, Figure, Series
from verify.studies.features.variants import built_in_with
from verify.studies.foundations.judging import resolved_rate
from verify.studies.kinds.benchmark import Benchmark, CaseSweep
from verify.studies.setup.gathering import measured_rates, passed
from verify.studies.setup.posing import Posed

_MOST_RATIO = 2.0
"""The subject's error over the largest of our variants'. A choice: room for other elements."""


class TimeOrder(Benchmark):
    halvings: Annotated[int, Field(ge=3, le=12)] = 4

    def findings(self, section: Section) -> Iterator[str]:
        if rates := passed(section, "time rate"):
            yield f"The order in time is as claimed: {measured_rates(rates, named=False)}."

    def pieces(self, sweep: CaseSweep, subject: Subject) -> list[Section]:
        case = sweep.case
        if not (case.time and case.solution) or case.quantities or case.singularity:
            raise InputError("time-order takes a solution and [time], and no quantities")
        _, mesh = case.mesh.levels(sweep.element, sweep.context)[0]
        conditions = case.conditions(mesh.dimension)
        field = conditions.last_field(mesh)
        assert field
        factors = 2 ** (np.arange(self.halvings + 1 + sweep.context.fine) / case.time.power)
        runs, exact = [conditions.posed(mesh, each) for each in factors], field.values(mesh.nodes)
        allowed = cache(lambda: _MOST_RATIO * _usual_error(runs[-1], exact))
        if not subject.settings.built_in:
            return [_section(sweep, sweep.element.name, subject, runs, exact, allowed)]
        return [
            _section(
                sweep,
                f"{sweep.element.name}, {name}",
                built_in_with(subject, scheme=name),
                runs,
                exact,
                allowed,
            )
            for name in SCHEMES
        ]


def _usual_error(finest: Posed, exact: Floats) -> float:
    """The largest of the built-in solver, with either mass and either scheme."""
    with connect(Settings()) as ours:
        answers = (
            finest.answer(built_in_with(ours, lumping=lumping, scheme=scheme))
            for lumping, scheme in product(("consistent", "scaled-diagonal"), SCHEMES)
        )
        return max(float(np.abs(each["solution"] - exact).max()) for each in answers)


def _section(
    sweep: CaseSweep,
    name: str,
    subject: Subject,
    runs: Sequence[Posed],
    exact: Floats,
    allowed: Callable[[], float],
) -> Section:
    answers = [run.answer(subject) for run in runs]
    label, largest = sweep.label.replace(sweep.element.name, name, 1), float(np.abs(exact).max())
    levels = []
    for run, (coarse, fine) in zip(runs, pairwise(answers), strict=False):
        assert run.start
        times = run.start.times
        # Each step of both runs adds round-off; each request's answer is printed once.
        noise = 3 * len(times) * EPSILON + 2 * len(run.terms) * subject.settings.precision
        change = float(np.abs(coarse["solution"] - fine["solution"]).max())
        levels.append(
            Level(times[1] - times[0], exact.size, {"time": change}, {"time": noise * largest})
        )
    claimed = max(1, *(each["order"] for each in answers))
    error = float(np.abs(answers[-1]["solution"] - exact).max())
    message = "With the shortest step, the error must be about that in space."
    checks = [
        resolved_rate("time", label, levels, claimed),
        Check.at_most("limit", label, error, allowed() + levels[-1].floors["time"], message),
    ]
    changes = [level.errors["time"] for level in levels]
    line = Series(name, [level.h for level in levels], changes, slope=claimed)
    panel = Curves(sweep.case.name, "time step", "change when it is halved", [line], True, True)
    caption = "How the solution changes as the step is halved. Triangles have the claimed slopes."
    figure = Figure("order", caption, [panel])
    return Section(
        label, checks=checks, rates=level_rows(sweep.context.name, label, levels), figures=[figure]
    )


STUDY = TimeOrder
