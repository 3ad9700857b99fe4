"""`benchmark`: supports, loads and targets, or a closed form and its rates, in several cases."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.verdict import Expectation
from verify.checks.sweeps import Level, judge_norm, rate_check, sweep_section
from verify.elements.lagrange import Element
from verify.errors import InputError, listed, located
from verify.fem.problem import Problem
from verify.protocol.failures import Unsupported
from verify.protocol.operations import feature_names
from verify.results import Check, Section
from verify.results.figures import Figure
from verify.results.mesh_pictures import mesh_picture
from verify.studies.features.readings import AtPoint
from verify.studies.features.stress_norms import REPORTED, expected_rate, measured
from verify.studies.setup.cases import BenchmarkCase, Setup
from verify.studies.setup.fields import centre_fields
from verify.studies.setup.gathering import gathered, observed, passed, span
from verify.studies.setup.posing import Answer, Posed
from verify.studies.setup.predictions import lowered, sharply
from verify.studies.setup.quantities import Gauge, limits_finding
from verify.studies.study import Context, Part, Study

_MOST_LINES = 8
"""In one plot; there are no more colours."""


class Benchmark(Study, Setup):
    cases: list[BenchmarkCase] = Field(default_factory=list)

    @property
    def features(self) -> tuple[str, ...]:
        return feature_names(name for case in self._stated for name in case.completed(self).needs)

    @property
    def _stated(self) -> list[BenchmarkCase]:
        return self.cases or [BenchmarkCase.model_construct(name="")]

    def parts(self, context: Context) -> list[Part]:
        parts, sweeps = [], self._sweeps(context)
        names = sorted({sweep.element.name for sweep in sweeps})
        for sweep in sweeps:
            with _within(sweep.place):
                sweep.case.mesh.require_known(names)
                cost = sweep.case.mesh.cost(sweep.element, sweep.case.named_physics, context)
            parts.append(Part(sweep.label, partial(self._run, sweep), *cost))
        return parts

    def _run(self, sweep: "CaseSweep", subject: Subject) -> Section:
        with _within(sweep.place):
            section = gathered(sweep.label, self.pieces(sweep, subject))
        return replace(section, equations=sweep.case.statement())

    def pieces(self, sweep: "CaseSweep", subject: Subject) -> list[Section]:
        """What is found for one element in one case. A kind with the same keys overrides this."""
        return sweep.pieces(subject)

    def merge(self, parts: Sequence[Section], context: Context) -> Section:
        section, sweeps = super().merge(parts, context), self._sweeps(context)
        figures = [
            replace(each, columns=3) if each.columns > 1 and len(each.panels) % 3 == 0 else each
            for each in section.figures
            if each.name != "rates"
        ]
        # Many lines are parted by dimension.
        groups = (
            [
                gathered(
                    "", [p for p, s in zip(parts, sweeps, strict=True) if s.element.dimension == d]
                )
                for d in (1, 2, 3)
            ]
            if len(sweeps) > _MOST_LINES
            else [section]
        )
        rates = [each for group in groups for each in group.figures if each.name == "rates"]
        if rates:
            figures.append(replace(rates[0], panels=[p for each in rates for p in each.panels]))
        return replace(section, figures=figures)

    def findings(self, section: Section) -> Iterator[str]:
        names = {each.name for case in (self, *self.cases) for each in case.quantities}
        if limits := [check for check in passed(section, "") if check.name in names]:
            yield limits_finding(limits)
        if powers := observed(passed(section, "strain power")):
            yield f"Towards the tip, the strain goes as r to the power {span(powers, '.3f')}."
        yield from super().findings(section)

    def _sweeps(self, context: Context) -> list["CaseSweep"]:
        """Each is labelled by its element, and by its case too if some element is in several."""
        sweeps = []
        for number, stated in enumerate(self._stated):
            place = f"cases[{number}]" if self.cases else ""
            with _within(place):
                if [each.name for each in self.cases].count(stated.name) > 1:
                    raise InputError("name: another case has the same")
                case = stated.completed(self)
                sweeps += [
                    CaseSweep(e.name, case, e, place, context) for e in case.checked_elements()
                ]
        if len({sweep.element for sweep in sweeps}) == len(sweeps):
            return sweeps
        return [replace(sweep, label=f"{sweep.label}, {sweep.case.name}") for sweep in sweeps]


def _within(place: str) -> AbstractContextManager[None]:
    return located(place) if place else nullcontext()


@dataclass(frozen=True)
class CaseSweep:
    """One element in one case, on every level."""

    label: str
    case: BenchmarkCase
    element: Element
    place: str
    """In the study file, for errors."""
    context: Context

    def pieces(self, subject: Subject) -> list[Section]:
        case, label, study = self.case, self.label, self.context.name
        sizes, meshes = zip(*case.mesh.levels(self.element, self.context), strict=True)
        conditions = case.conditions(self.element.dimension)
        exact = conditions.last_field(meshes[0])
        solved = bool(exact) or any(not each.mode for each in case.quantities)
        posed = [
            conditions.posed(mesh, sizes[0] / h, solved)
            for h, mesh in zip(sizes, meshes, strict=True)
        ]
        problems, gauges = [each.problem for each in posed], []
        for number, quantity in enumerate(case.quantities):
            with located(f"quantities[{number}]"):
                gauges.append(quantity.gauge(problems, sizes, exact))
        answers = [self._answer(each, subject, solved) for each in posed]
        pieces = [Section("", figures=[_picture(case.name, problems, answers, gauges)])]
        pieces += [gauge.section(label, case.name, study, answers) for gauge in gauges]
        if exact and case.norms:
            given = {key for key in REPORTED.values() if all(key in each for each in answers)}
            norms = [n for n in dict.fromkeys(case.norms) if REPORTED.get(n) in (None, *given)]
            levels = [
                measured(subject, problem, h, exact, norms, answer)
                for problem, h, answer in zip(problems, sizes, answers, strict=True)
            ]
            theory = case.mesh.expectations(meshes, sizes, conditions.explicit)
            pieces.append(self._rates(levels, theory, answers[-1].get("order", 0)))
        if exact and case.singularity:
            pieces.append(
                case.singularity.section(label, meshes[-1], answers[-1]["solution"], exact)
            )
        return pieces

    def _answer(self, posed: Posed, subject: Subject, solved: bool) -> Answer:
        keys, count = self.case.outputs, self.case.mode_count
        if "energy" in keys and len(posed.terms) > 1:
            raise InputError("energy needs all loads in one request, and so only one traction")
        answer = dict(posed.answer(subject, bool(keys))) if solved else {}
        if keys and keys.isdisjoint(answer):
            raise Unsupported(f"its response has none of: {listed(sorted(keys))}")
        return answer | ({"eigenvalues": posed.eigenvalues(subject, count)} if count else {})

    def _rates(
        self, levels: Sequence[Level], theory: dict[str, Expectation], order: float
    ) -> Section:
        """`order` is that of the subject's time scheme."""
        checks, rates = [], dict[str, float]()
        for norm in dict.fromkeys(self.case.norms):
            if norm not in levels[0].errors:
                message = f"The subject gives no `{REPORTED[norm]}`."
                checks.append(Check(f"{norm} rate", self.label, "skipped", message=message))
                continue
            expected = theory.get(norm) or expected_rate(norm, theory["energy"])
            if self.case.time:
                expected = self.case.time.expected(expected, order)
            if norm in self.case.expect:
                expected = lowered(expected, self.case.expect[norm])
            against, rates[norm] = partial(judge_norm, levels, norm), expected.rate
            judgement = sharply(against, expected) if self.case.sharp else against(expected)
            checks.append(rate_check(norm, self.label, judgement, expected.rate))
        return sweep_section(self.context.name, self.label, levels, checks, rates)


def _picture(
    title: str, problems: Sequence[Problem], answers: Sequence[Answer], gauges: Sequence[Gauge]
) -> Figure:
    """A coarse mesh, or a finer one coloured by the first field that is read at a point."""
    meshes = [problem.mesh for problem in problems]
    extent = np.ptp(meshes[0].nodes, axis=0)
    if extent[0] > 10 * extent.min():
        return Figure("mesh", "The coarsest mesh.", [mesh_picture(meshes[0], title)], columns=1)
    counts = np.array([len(mesh.cells) for mesh in meshes])
    fields = [
        (g.quantity.field, r.field) for g in gauges for r in g.readings if isinstance(r, AtPoint)
    ]
    level = int(np.abs(np.log(counts / (200 if fields else 30))).argmin())
    if not fields:
        return Figure("mesh", "One level of the mesh.", [mesh_picture(meshes[level], title)])
    values = centre_fields(problems[level], answers[level]["solution"])[:, fields[0][1]]
    picture = mesh_picture(meshes[level], title, values, fields[0][0])
    return Figure("mesh", "One level of the mesh, with values at its cells' centres.", [picture])


STUDY = Benchmark
