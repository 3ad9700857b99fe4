"""A case is a request with all that is needed to judge its response. `export` stores just this."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.arrays import Ints
from verify.checks.engine.scope import Condition, Scope
from verify.elements.mesh import Mesh
from verify.fem.problem import Dirichlet, Problem
from verify.physics.materials import materials_in
from verify.problems.joining import joined_problem as joined_problem
from verify.problems.joining import part_of
from verify.problems.patches import side_by_side
from verify.protocol.message import Message
from verify.protocol.operations import OPERATIONS
from verify.protocol.requests import problem_of
from verify.protocol.requests import request_for as request_for


class Role(StrEnum):
    """What a body is there to show."""

    TRANSLATION = "translation"
    LINEAR = "linear"
    POLYNOMIAL = "polynomial"
    FORCED = "forced"
    ROLLERS = "rollers"
    """In these five the solution lies in the element's space, so every sound code finds it."""
    ARBITRARY = "arbitrary"
    TABULATED = "tabulated"
    SMALL = "small"
    SCALED = "scaled"
    SHIFTED = "shifted"
    RENUMBERED = "renumbered"
    ROTATED = "rotated"
    SLIT = "slit"


class Span(NamedTuple):
    """A run of a request's nodes or cells."""

    start: int
    stop: int

    @property
    def rows(self) -> slice:
        return slice(*self)

    def holds(self, numbers: Ints) -> Ints:
        return np.flatnonzero((numbers >= self.start) & (numbers < self.stop))


@dataclass(frozen=True, eq=False)
class Body:
    """One connected mesh with its supports and loads. Several share a request, to save starts."""

    label: str
    geometry: str
    role: Role
    problem: Problem
    nodes: Span = Span(0, 0)  # noqa: RUF009 (a tuple)
    cells: Span = Span(0, 0)  # noqa: RUF009
    """Its place in the request, once it has one."""

    @classmethod
    def within(
        cls, whole: Problem, label: str, geometry: str, role: Role, nodes: Span, cells: Span
    ) -> "Body":
        problem = part_of(whole, nodes.rows, cells.rows)
        return cls(label, geometry, role, problem, nodes, cells)

    @property
    def title(self) -> str:
        return f"{self.label}, {self.geometry}"

    @property
    def mesh(self) -> Mesh:
        return self.problem.mesh

    @property
    def single(self) -> bool:
        return len(self.mesh.cells) == 1


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    request: Message
    bodies: tuple[Body, ...] = ()
    solution: tuple[str, ...] = ()
    """Of a level of a sweep, as expressions."""
    gradient: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, bodies: Iterable[Body], operation: str = "solve") -> "Case":
        """The bodies side by side. See `joined_problem` for what they share."""
        bodies = list(bodies)
        whole = joined_problem([body.problem for body in bodies])
        # The protocol promises no order of the entries.
        order = np.random.default_rng(0).permutation(len(whole.dirichlet.nodes))
        whole = replace(
            whole, dirichlet=Dirichlet(*(v[order] for v in vars(whole.dirichlet).values()))
        )
        placed, nodes, cells = [], Span(0, 0), Span(0, 0)
        for body in bodies:
            nodes = Span(nodes.stop, nodes.stop + len(body.mesh.nodes))
            cells = Span(cells.stop, cells.stop + len(body.mesh.cells))
            placed.append(Body.within(whole, body.label, body.geometry, body.role, nodes, cells))
        return cls(name, request_for(whole, operation), tuple(placed))

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.request)

    @property
    def conditions(self) -> set[Condition]:
        problem = self.problem
        found = {each for each in Condition if each.value in self.request}
        found |= {Condition.VALUES} if problem.dirichlet.values.any() else set()
        springs = map(problem.physics.spring_stiffness, materials_in(problem.material))
        return found | ({Condition.SPRINGS} if any(springs) else set())

    def like(self, name: str, whole: Problem) -> "Case":
        """The same bodies in another problem, which has the same nodes and cells."""
        bodies = (
            Body.within(whole, b.label, b.geometry, b.role, b.nodes, b.cells) for b in self.bodies
        )
        return Case(name, request_for(whole, self.request.operation), tuple(bodies))

    def beside(self, other: "Case") -> "Case":
        """Moved to where a shared request puts it, so that loads that vary stay the same there."""
        mesh = side_by_side([other.problem.mesh, self.problem.mesh])[1]
        return self.like(self.name, replace(self.problem, mesh=mesh))


Build = Callable[[Scope], Case | None]


class Deferred(NamedTuple):
    """A case that is built only if it is needed, and then for what the subject takes."""

    name: str
    build: Build


@dataclass(frozen=True, eq=False)
class Plan:
    """The cases of one scope, by name. None depends on a response, so all can be exported."""

    scope: Scope
    cases: dict[str, Case]
    deferred: dict[str, Deferred] = field(default_factory=dict)

    def series(self, stem: str) -> list[Case]:
        """The cases that are named `stem-1`, `stem-2` and so on."""
        return [case for name, case in self.cases.items() if name.rpartition("-")[0] == stem]

    def holding(self, body: Body) -> Case:
        return next(case for case in self.cases.values() if body in case.bodies)

    def case_of(self, where: Case | Body | None) -> Case | None:
        """The case in which an outcome was found."""
        return self.holding(where) if isinstance(where, Body) else where


def operation_of(case: str) -> str:
    """A case's name begins with its operation, unless that is `solve`.

    Those of `forces` begin with `finite`, since stored folders have a `solve` named "forces".
    """
    first = case.partition("-")[0]
    return {"finite": "forces", "forces": "solve"}.get(
        first, first if first in OPERATIONS else "solve"
    )
