"""The [[quantities]] of a study file: what is read, its limit, and its target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from verify.analysis.gci import three_grid_estimate
from verify.arrays import ExactField, Floats
from verify.errors import InputError, located, unknown_name
from verify.fem.constraints import Elimination
from verify.fem.problem import Problem
from verify.readers.study_files import Several
from verify.results import Check, Section, Table, Verdict
from verify.results.figures import Curves, Figure, Guide, Series
from verify.studies.features.readings import AtPoint, Energy, Mode, Reaction, Reading
from verify.studies.setup.fields import SamplePoint, exact_fields, field_number
from verify.studies.setup.gathering import observed, span
from verify.studies.setup.posing import Answer
from verify.studies.setup.selections import Selection

_LEAST_ORDER = 0.5
"""Below it, extrapolation magnifies every irregularity of the levels more than twice."""

_SPREADS = 3
"""If the changes hardly shrink, the uncertainty is this many times the last three levels' range.
A choice: more turns misses inconclusive, and less fails a sound code that is slow to settle."""

_MOST_DOUBT = 5
"""In tolerances. An extrapolation from further away may have hit its target by chance.
A choice: less asks for finer meshes, and more trusts luck."""


_FLAT = 1e-6
"""In tolerances: levels that differ by less are alike."""

_OF_MODES = ("frequency", "eigenvalue")


class Quantity(Selection):
    field: str
    at: Several[float] | None = None
    mode: Annotated[int, Field(ge=1, le=10_000)] | None = None
    reported: bool = False
    target: float | None = None
    tolerance: Annotated[float, Field(gt=0, lt=1)] = 0.01

    @property
    def name(self) -> str:
        if self.at is None:
            place = f"on {self.place()}" if self.place() else self.mode
            return f"{self.field} {place}" if place else self.field
        point = ", ".join(f"{x:g}" for x in self.at)
        return f"{'reported ' * self.reported}{self.field} at ({point})"

    @property
    def output(self) -> str | None:
        """The key of the feature `outputs` that it is read from, if any."""
        if self.field.startswith("reaction"):
            return "reactions"
        return "energy" if self.field == "energy" else "nodal_stresses" if self.reported else None

    def gauge(
        self, problems: Sequence[Problem], sizes: Sequence[float], exact: ExactField | None
    ) -> "Gauge":
        readings, target = [self._reading(problem) for problem in problems], self.target
        if target is None:
            if exact is None or not isinstance(first := readings[0], AtPoint):
                raise InputError("target: is required, as there is no solution to give it")
            true = exact_fields(problems[0], exact, np.array([[self.at]]))
            if not np.isfinite(target := float(true[0, 0, first.field])):
                raise InputError("at: the solution is not finite there")
        return Gauge(self, target, problems, np.array(sizes), readings)

    def _reading(self, problem: Problem) -> Reading:
        kinematics, mesh = problem.kinematics, problem.mesh
        stresses = [f"stress-{strain}" for strain in kinematics.strains]
        reactions = [f"reaction-{each[1:]}".removesuffix("-") for each in kinematics.unknowns]
        keys = {
            **dict.fromkeys(kinematics.unknowns, ("at",)),
            **dict.fromkeys(stresses, ("at", "reported")),
            **dict.fromkeys(reactions, ("on", "where")),
            **dict.fromkeys(_OF_MODES, ("mode",)),
            "energy": (),
        }
        if self.field not in keys:
            raise InputError(f"field: {unknown_name('field', self.field, keys)}")
        own = keys[self.field]
        for key in ("at", "mode", "reported", "on", "where"):
            if key in self.model_fields_set and key not in own:
                raise InputError(f"{key}: has no meaning for {self.field}")
            if key in own and getattr(self, key) is None:
                raise InputError(f"{key}: this key is required")
        if self.mode:
            if self.mode > (free := len(Elimination.of(problem).free)):
                raise InputError(f"mode: a mesh has only {free} free unknown(s)")
            return Mode(self.mode, self.field == "frequency")
        if self.field in reactions:
            nodes = self.nodes(mesh) if self.place() else np.arange(len(mesh.nodes))
            return Reaction(nodes, reactions.index(self.field))
        if self.at is None:
            return Energy()
        with located("at"):
            if len(self.at) != mesh.dimension:
                raise InputError(f"needs {mesh.dimension} coordinate(s)")
            point = SamplePoint.at(mesh, np.array(self.at))
        return AtPoint(problem, point, field_number(self.field, kinematics), self.reported)


@dataclass(frozen=True)
class Limit:
    value: float
    uncertainty: float
    order: float = np.nan
    """NaN if the value is the finest level's, not an extrapolation."""

    @classmethod
    def of(cls, sizes: Floats, values: Floats, degree: int) -> "Limit":
        if len(values) < 3:
            return cls(float(values[-1]), np.inf)
        estimate = three_grid_estimate(sizes, values)
        # No value converges faster than 2p. A higher order is a turning point, and no promise.
        # The half order of room is a choice: less extrapolates fewer sound sequences.
        if estimate.behaviour == "monotone" and _LEAST_ORDER <= estimate.order <= 2 * degree + 0.5:
            return cls(estimate.extrapolated, estimate.band, estimate.order)
        spreads = 1 if estimate.order >= _LEAST_ORDER else _SPREADS
        return cls(estimate.finest, spreads * float(np.ptp(values[-3:])))

    def against(self, target: float, allowed: float) -> tuple[Verdict, str]:
        miss = abs(self.value - target)
        if self.uncertainty == np.inf:
            return "inconclusive", "A limit needs three levels."
        if miss <= allowed and self.uncertainty <= _MOST_DOUBT * allowed:
            return "pass", f"The limit is within {allowed:.2g} of the target."
        if miss <= allowed + self.uncertainty:
            return "inconclusive", "The limit is too uncertain. Refine further to decide."
        return "fail", f"The limit misses the target by {miss:.3g}; {allowed:.2g} is allowed."


@dataclass(frozen=True, eq=False)
class Gauge:
    """A quantity, located on every level."""

    quantity: Quantity
    target: float
    problems: Sequence[Problem]
    sizes: Floats
    readings: Sequence[Reading]

    def section(self, label: str, case: str, study: str, answers: Sequence[Answer]) -> Section:
        name, dofs = self.quantity.name, [math.prod(each.shape) for each in self.problems]
        if (key := self.quantity.output) and not all(key in each for each in answers):
            message = f"The subject gives no `{key}`."
            return Section(label, checks=[Check(name, label, "skipped", message=message)])
        levels = zip(self.readings, answers, strict=True)
        values = np.array([reading.value(answer) for reading, answer in levels])
        if not np.isfinite(values).all():
            raise InputError(f"{name} is not finite, as at the tip of a quarter-point element")
        element = self.problems[0].mesh.element
        limit = Limit.of(self.sizes, values, element.degree)
        allowed = self.quantity.tolerance * self._scale(answers[-1])
        verdict, reason = limit.against(self.target, allowed)
        how = "no extrapolation" if np.isnan(limit.order) else f"order {limit.order:.2f}"
        message = f"{reason} Finest level {values[-1]:.6g} ± {limit.uncertainty:.2g}; {how}."

        names = {"element": label, "quantity": name}
        rows = [
            {**names, "h": h, "dofs": count, "value": value}
            for h, count, value in zip(self.sizes, dofs, values, strict=True)
        ]
        found = {
            "finest": values[-1],
            "order": limit.order,
            "limit": limit.value,
            "uncertainty": limit.uncertainty,
            "target": self.target,
        }
        tables = [
            Table.from_rows("Values", rows, f"{study}-values"),
            Table.from_rows("Limits", [{**names, **found}], f"{study}-limits"),
        ]
        line = Series(element.name, dofs, values)
        guide = Guide(f"target {self.target:.5g}", self.target)
        panel = Curves(case, "unknowns", name, [line], log_x=True, guides=[guide])
        check = Check(name, label, verdict, limit.value, self.target, message)
        # Of a value that every mesh gets exactly, a plot would show only round-off.
        approaches = bool(np.ptp(values) > _FLAT * allowed or verdict != "pass")
        figure = Figure(
            "values", "The value on each mesh, beside its target.", [panel] * approaches
        )
        return Section(label, checks=[check], tables=tables, figures=[figure])

    def _scale(self, answer: Answer) -> float:
        """The target's size. For a target of 0, the largest value of its kind in the body."""
        largest = self.readings[-1].largest(answer)
        # A target that the solution gives is 0 only up to round-off.
        vanishes = self.quantity.target is None and abs(self.target) <= 1e-12 * largest
        return largest if vanishes or self.target == 0 else abs(self.target)


def limits_finding(checks: Sequence[Check]) -> str:
    """The limits of one or two quantities; of more, the one that is furthest from its target."""
    groups: dict[tuple[str, float], list[float]] = {}
    for check in checks:
        groups.setdefault((check.name, float(check.expected or 0)), []).extend(observed([check]))
    clauses, shares = [], []
    for (name, target), limits in groups.items():
        miss = max(abs(limit - target) for limit in limits)
        # A target of 0, or of 0 up to round-off, has no percent.
        shares.append(miss / abs(target) if miss < abs(target) else 0)
        within = f"{100 * shares[-1]:.2g} %" if miss < abs(target) else f"{miss:.2g}"
        found = span(limits, ".5g")
        found = f"between {found.replace(' to ', ' and ')}" if " to " in found else found
        clauses.append(
            f"the limit of {name} is {found}, within {within} of the target {target:.6g}"
        )
    if len(clauses) > 2:
        furthest = clauses[int(np.argmax(shares))]
        return f"{len(clauses)} quantities reach their targets; at worst, {furthest}."
    return f"T{'; '.join(clauses)[1:]}."
