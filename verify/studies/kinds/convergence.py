"""`convergence`: a manufactured solution on finer and finer meshes, judged against theory."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Annotated, Literal, get_args

from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.verdict import Expectation
from verify.checks.sweeps import Level, judge_norm, measure_level, rate_check, sweep_section
from verify.elements.lagrange import Element, element
from verify.elements.quadrature import Rule, rule
from verify.errors import InputError, located
from verify.fem.threads import beside_the_last
from verify.physics.equations import physics
from verify.protocol.failures import SubjectFailure, Unsupported, unanswered
from verify.readers.study_files import Model, Several
from verify.results import Check, Section, Verdict
from verify.results.figures import Figure
from verify.results.mesh_pictures import mesh_picture
from verify.studies.features.regions import MaterialTable, material_line
from verify.studies.features.time_table import TimeTable
from verify.studies.setup.cases import BenchmarkCase
from verify.studies.setup.gathering import observed, passed
from verify.studies.setup.meshing import MeshTable
from verify.studies.setup.names import require_keys, suited_elements
from verify.studies.setup.posing import Answer
from verify.studies.study import Context, Part, Study

Norm = Literal["L2", "H1", "energy", "max"]
Printed = Annotated[str, Field(pattern=r"^\d+\.?\d*([eE][-+]?\d{1,3})?$")]


class Boundary(Model):
    neumann: Several[str] = Field(default_factory=list)


class QuadratureTable(Model):
    error_points: (
        Annotated[int, Field(ge=1, le=30)] | Annotated[str, Field(pattern=r"^p *\+ *\d$")] | None
    ) = None

    def error_rule(self, element: Element) -> Rule | None:
        count = self.error_points
        if isinstance(count, str):
            count = element.degree + int(count[-1])
        return None if count is None else rule(element.cell, 2 * count - 1)


class Convergence(Study):
    physics: str
    elements: Annotated[Several[str], Field(min_length=1)]
    solution: Several[str | float]
    norms: Annotated[Several[Norm], Field(min_length=1)] = Field(list(get_args(Norm)))
    material: MaterialTable = Field(default_factory=dict)
    temperature: str | float | None = None
    time: TimeTable | None = None
    mesh: MeshTable = Field(default_factory=MeshTable)
    boundary: Boundary = Field(default_factory=Boundary)
    expect: dict[Norm, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    quadrature: QuadratureTable = Field(default_factory=QuadratureTable)
    published: dict[str, dict[Norm, list[Printed]]] = Field(default_factory=dict)

    @property
    def features(self) -> tuple[str, ...]:
        return self._case.needs

    @property
    def _case(self) -> BenchmarkCase:
        keys = ("physics", "solution", "material", "temperature", "time")
        return BenchmarkCase.model_construct(name="", **{key: getattr(self, key) for key in keys})

    def parts(self, context: Context) -> list[Part]:
        with located("physics"):
            named = physics(self.physics)
        elements = suited_elements(self.elements, named)
        self.mesh.require_known(self.elements)
        require_keys("published", self.published, self.elements)
        require_keys("expect", self.expect, self.norms)
        for table in self.published.values():
            require_keys("published", table, self.norms)
        return [
            Part(e.name, partial(self._run, e, context), *self.mesh.cost(e, named, context))
            for e in elements
        ]

    def _run(self, element: Element, context: Context, subject: Subject) -> Section:
        label, dimension = element.name, element.dimension
        sizes, meshes = zip(*self.mesh.levels(element, context), strict=True)
        conditions = replace(self._case.conditions(dimension), neumann=self.boundary.neumann)
        exact = conditions.last_field(meshes[0])
        assert exact
        norms, quadrature = list(dict.fromkeys(self.norms)), self.quadrature.error_rule(element)
        levels: list[Level] = []

        def measured(number: int) -> tuple[Level, Answer]:
            h = sizes[number]
            posed = conditions.posed(meshes[number], sizes[0] / h)
            answer = posed.answer(subject)
            values = answer["solution"]
            level = measure_level(subject, posed.problem, h, exact, norms, quadrature, values)
            return level, answer

        # Another code gets one request at a time.
        mapper = beside_the_last if subject.settings.built_in and not self.time else map
        try:
            for level, answer in mapper(measured, range(len(meshes))):  # noqa: B007
                levels.append(level)
        except (Unsupported, SubjectFailure) as error:
            checks, rates = [unanswered("convergence", label, error)], {}
        else:
            theory = self.mesh.expectations(meshes, sizes)
            if self.time:
                theory = {
                    n: self.time.expected(each, answer["order"]) for n, each in theory.items()
                }
            for norm, rate in self.expect.items():
                if rate != theory[norm].rate:
                    theory[norm] = Expectation(rate, scatter=theory[norm].scatter)
            rates = {norm: expected.rate for norm, expected in theory.items()}
            checks = [
                rate_check(n, label, judge_norm(levels, n, theory[n]), rates[n]) for n in norms
            ]
            checks += self._against_published(label, levels, subject)
        shown = next((mesh for mesh in meshes if len(mesh.cells) >= 8), meshes[-1])
        picture = Figure("mesh", "", [mesh_picture(shown, f"{label}, {len(shown.cells)} cells")])
        section = sweep_section(context.name, label, levels, checks, rates)
        return replace(section, figures=[picture, *section.figures])

    def merge(self, parts: Sequence[Section], context: Context) -> Section:
        section = super().merge(parts, context)
        # One picture for each shape of cell is enough; the highest degree shows the most.
        pictures = {element(part.name).cell: part.figures for part in parts}
        panels = [figures[0].panels[0] for figures in pictures.values() if figures]
        figures = [Figure("mesh", "A coarse level of the mesh.", panels)] if panels else []
        return replace(
            section, equations=self._equations(), figures=[*figures, *section.figures[1:]]
        )

    def findings(self, section: Section) -> Iterator[str]:
        if published := passed(section, "as published"):
            count = sum(observed(published))
            yield f"{count} errors agree with the published ones to their printed digits."
        yield from super().findings(section)

    def _against_published(
        self, part: str, levels: Sequence[Level], subject: Subject
    ) -> list[Check]:
        checks = []
        for norm, figures in self.published.get(part, {}).items():
            if not 0 < len(figures) <= len(levels):
                raise InputError(f"published.{part}.{norm}: needs one figure for each level")
            ours = [Decimal(level.errors[norm]) for level in levels]
            misses = [
                f"{found:.6g} is not {printed}"
                for found, printed in zip(ours, figures, strict=False)
                if not found.is_finite() or _rounded_like(found, printed) != Decimal(printed)
            ]
            verdict: Verdict = "fail" if misses else "pass"
            message = "; ".join(misses) or "Every level agrees to the printed digits."
            if misses and self.quadrature.error_points and not subject.settings.built_in:
                verdict = "skipped"
                message = (
                    f"These figures hold for one rule, and another code's may differ: {message}"
                )
            agreeing = len(figures) - len(misses)
            name = f"{norm} as published"
            checks.append(Check(name, part, verdict, agreeing, len(figures), message))
        return checks

    def _equations(self) -> list[str]:
        named = physics(self.physics)
        names = named.kinematics[element(self.elements[0]).dimension].unknowns
        sides = ", ".join(self.boundary.neumann)
        return [
            named.stated(bool(self.time)),
            *(f"{name} = {text}" for name, text in zip(names, self.solution, strict=False)),
            material_line(named, self.material),
            *[f"temperature = {self.temperature}"] * (self.temperature is not None),
            *[str(self.time)] * bool(self.time),
            f"Tractions on {sides}; u prescribed elsewhere"
            if sides
            else "u prescribed on the boundary",
        ]


def _rounded_like(value: Decimal, printed: str) -> Decimal:
    return Decimal(f"{value:.{len(Decimal(printed).as_tuple().digits) - 1}e}")


STUDY = Convergence
