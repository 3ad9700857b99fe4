"""`beam-locking`: a cantilever gets more slender, and a thick one is refined."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.analysis.orders import pairwise_rates
from verify.arrays import EPSILON, Floats
from verify.checks.engine.scope import Scope
from verify.checks.members.closed_forms import LEAST_RATE, tip_rate
from verify.checks.members.mechanics import bodies, theory
from verify.checks.members.mechanics.formulations import FULL, REDUCED, Model, known_formulations
from verify.checks.members.mechanics.frame import Frame
from verify.checks.members.probes import kinematics
from verify.checks.members.tolerances import LOCKED
from verify.checks.structures.solutions import solved_by
from verify.checks.structures.solving import solved_with
from verify.checks.tolerances import MOST_ITERATION_NOISE, ROUNDINGS
from verify.elements.lagrange import element
from verify.physics.equations import physics
from verify.protocol.failures import Unsupported
from verify.protocol.message import Message
from verify.readers.study_files import Several
from verify.results import Check, RateRow, Section, Table
from verify.results.figures import Curves, Figure, Series
from verify.studies.setup.gathering import joined, observed, passed
from verify.studies.study import Context, Part, Study

_SQUARE = {"E": 730.0, "nu": 0.23, "A": 1.0, "J": 1 / 6}
_SQUARE |= dict.fromkeys(("I", "Iy", "Iz"), 1 / 12) | dict.fromkeys(("As", "Asy", "Asz"), 5 / 6)
"""Of depth 1. Nothing twists, so J is the polar moment, which every code can have."""

_THICK = 2.0
_DRAWN = 16.0
"""Lengths: where shear is a sixth of the deflection, and where a beam that locks still shows."""

_REFINED = "The subject's thick cantilever. A beam that is exact at its ends has no line."

_RESOLVED = 0.01
"""Beyond this share of round-off a deflection is left out. A choice, as in the study `locking`."""

_LEEWAY = 3
"""A rule at the two ends makes the false shear of full integration three times as large, and the
sway of a flexibility too. No formulation in use goes further either way."""


@dataclass(frozen=True)
class _Cantilever:
    scope: Scope
    length: float
    count: int

    @property
    def request(self) -> Message:
        joints = np.outer(np.linspace(0, self.length, self.count + 1), [1, 0, 0])
        line = bodies.structure(self.scope, joints, [[k, k + 1] for k in range(self.count)])
        forces = np.zeros(bodies.shape_of(line))
        forces[self.count, 1] = -1
        material = Message({name: _SQUARE[name] for name in line.material})
        return bodies.held(line, bodies.clamped(line, 0), point_forces=forces, material=material)

    def exact(self, places: Floats, shear: bool = True) -> Floats:
        """The deflection at fractions of the length."""
        compliance = theory.compliances(theory.rigidities(_SQUARE), shear)
        moves = theory.influence(compliance, self.length * places, np.array([self.length]))
        return np.asarray(-moves[:, 0, 1, 1])

    def relative(self, values: Floats) -> Floats:
        """The joints' deflections, over the size of Timoshenko's at the tip."""
        return np.asarray(values[: self.count + 1, 1] / -self.exact(np.ones(1))[0])

    def of_known(self) -> dict[str, Floats]:
        request, kept = self.request, kinematics(self.scope)
        models = [Model(kept, self.scope.element.node_count, k) for k in known_formulations(kept)]
        return {
            model.known.name: self.relative(solved_with(request, Frame(request, model).matrices))
            for model in models
            if model.known
        }

    def of_subject(self, subject: Subject) -> tuple[Floats, float]:
        """With their relative round-off. Printed digits reach the matrix only if we assemble it."""
        try:
            values, in_matrix = subject.ask(self.request)["solution"], EPSILON
        except Unsupported:
            values, in_matrix = solved_by(subject, self.request), subject.settings.precision
        condition = self.count**2 * (self.count**2 + self.length**2)
        noise = ROUNDINGS * (subject.settings.precision + ROUNDINGS * in_matrix * condition)
        return self.relative(values), noise + MOST_ITERATION_NOISE


_Counts = Annotated[list[Annotated[int, Field(ge=1, le=64)]], Field(min_length=3)]


class BeamLocking(Study):
    beams: Annotated[
        Several[Literal["line2 plane-beam", "line2 beam", "line3 beam"]], Field(min_length=1)
    ]
    members: Annotated[int, Field(ge=2, le=64)]
    slenderness: Annotated[list[Annotated[float, Field(ge=1, le=1e4)]], Field(min_length=1)]
    divisions: _Counts

    example: ClassVar[str] = "timoshenko.py:Timoshenko"

    def parts(self, context: Context) -> list[Part]:
        return [
            Part(name, partial(self._run, name, context.name), 0.2)
            for name in dict.fromkeys(self.beams)
        ]

    def findings(self, section: Section) -> Iterator[str]:
        if placed := passed(section, "locking"):
            shares = dict(zip((check.subject for check in placed), observed(placed), strict=True))
            found = joined(f"{100 * share:.3g} % with {name}" for name, share in shares.items())
            locked = [name for name, share in shares.items() if share < LOCKED]
            lead = f"Locking shows in {joined(locked)}" if locked else "No beam locks"
            yield f"{lead}: of the exact deflection, the most slender cantilever has {found}."
        yield from super().findings(section)

    def _run(self, part: str, study: str, subject: Subject) -> Section:
        name, law = part.split()
        scope, lengths = Scope(element(name), physics(law)), np.unique(self.slenderness)
        beams = [_Cantilever(scope, length, self.members) for length in lengths]
        shapes, noise = map(
            np.array, zip(*(each.of_subject(subject) for each in beams), strict=True)
        )
        tips = np.where(noise <= _RESOLVED, -shapes[:, -1], np.nan)
        known = [each.of_known() for each in beams]
        curves = {key: np.array([-each[key][-1] for each in known]) for key in known[0]}
        shown = {"full": curves[FULL.name], "reduced": curves[REDUCED.name], "subject": tips}
        series = [
            Series(k, lengths, v, "points" if v is tips else "line") for k, v in shown.items()
        ]
        axes = "length / depth", "computed / exact deflection"
        drawn = int(np.abs(np.log(lengths / _DRAWN)).argmin())
        converging, rows, errors = self._refined(part, study, scope, subject)
        panels = [
            Curves(f"{part}, {self.members} members", *axes, series, log_x=True),
            _shapes(part, beams[drawn], known[drawn], shapes[drawn]),
        ]
        caption = "The subject beside the isoparametric beam under full and reduced integration."
        return Section(
            part,
            checks=[_placed(part, lengths, tips, noise, curves, self.members), converging],
            rates=rows,
            tables=[Table(f"{part}: {axes[1]}", {axes[0]: lengths, **shown})],
            figures=[Figure("locking", caption, panels), Figure("rates", _REFINED, errors)],
        )

    def _refined(
        self, part: str, study: str, scope: Scope, subject: Subject
    ) -> tuple[Check, list[RateRow], list[Curves]]:
        beams = [_Cantilever(scope, _THICK, count) for count in sorted(set(self.divisions))]
        found = [(beam, *beam.of_subject(subject)) for beam in beams]
        found = [(beam, -shape[-1], noise) for beam, shape, noise in found if noise <= _RESOLVED]
        if len(found) < 3:
            message = "Fewer than three meshes are above the round-off of the subject's digits."
            return Check("tip rate", part, "skipped", message=message), [], []
        kept, tips, noise = zip(*found, strict=True)
        slender = kept[0].exact(np.ones(1), shear=False)[0] / kept[0].exact(np.ones(1))[0]
        shear = abs(tips[-1] - 1) <= abs(tips[-1] - slender)
        errors = np.abs(np.array(tips) / (1 if shear else slender) - 1)
        sizes = _THICK / np.array([beam.count for beam in kept])
        ruling = tip_rate(sizes, errors, np.array(noise))
        message = f"Against {'Timoshenko' if shear else 'Euler-Bernoulli'}'s beam. {ruling.message}"
        check = Check("tip rate", part, ruling.verdict, ruling.rate, LEAST_RATE, message)
        if ruling.exact:
            return check, [], []
        rates = [None, *map(float, pairwise_rates(sizes, errors))]
        rows = [
            RateRow(
                study,
                part,
                "tip",
                float(h),
                int(np.prod(bodies.shape_of(b.request))),
                float(e),
                rate,
            )
            for h, b, e, rate in zip(sizes, kept, errors, rates, strict=True)
        ]
        line = Series(part, sizes, errors, slope=round(ruling.rate or LEAST_RATE))
        title = f"length / depth = {_THICK:g}, refined"
        return check, rows, [Curves(title, "h / depth", "error at the tip", [line], True, True)]


def _shapes(part: str, beam: _Cantilever, known: dict[str, Floats], found: Floats) -> Curves:
    joints, fine = np.linspace(0, 1, beam.count + 1), np.linspace(0, 1, 41)
    series = [
        Series("full", joints, known[FULL.name], "line"),
        Series("reduced", joints, known[REDUCED.name], "line"),
        Series("subject", joints, found, "points"),
        Series("exact", fine, beam.exact(fine) / -beam.exact(np.ones(1)), "dashed"),
    ]
    title = f"{part}, {beam.length:g} depths long"
    return Curves(title, "x / length", "deflection / exact at the tip", series)


def _placed(
    label: str, lengths: Floats, tips: Floats, noise: Floats, curves: dict[str, Floats], count: int
) -> Check:
    """Locking is no fault, and nor is a cure. But there are bounds to both."""
    if not (seen := np.isfinite(tips)).any():
        return Check("locking", label, "skipped", message="The subject has too few digits for it.")
    found, room = tips[seen], noise[seen]
    known = {name: each[seen] for name, each in curves.items()}
    low = np.min([*known.values()], axis=0) / _LEEWAY
    high = 1 + _LEEWAY / count**2 + room
    for at in np.flatnonzero((found < low) | (found > high))[:1]:
        how = "Stiffer" if found[at] < low[at] else "Softer"
        message = f"{how} than any sound beam, at length / depth = {lengths[seen][at]:g}."
        return Check(
            "locking", label, "fail", found[at], f"{low[at]:.4g} to {high[at]:.4g}", message
        )
    alike = [name for name, each in known.items() if (np.abs(found / each - 1) <= room).all()]
    message = "It locks, which is the mathematics." if found[-1] < LOCKED else "It does not lock."
    message += f" Its tip moves as in: {'; '.join(alike)}." if alike else ""
    return Check("locking", label, "pass", found[-1], f"{low[-1]:.4g} to {high[-1]:.4g}", message)


STUDY = BeamLocking
