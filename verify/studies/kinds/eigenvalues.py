"""`eigenvalues`: the modes of a box against closed forms, and the whole spectrum of a bar."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.arrays import EPSILON, Floats
from verify.checks.sweeps import Level, level_rows
from verify.elements.lagrange import Element, element
from verify.errors import InputError, located
from verify.fem.constraints import Elimination
from verify.fem.dynamics import eigenvalues
from verify.fem.problem import Problem
from verify.physics.equations import Physics, physics
from verify.protocol.requests import modes_request
from verify.readers.study_files import Model, Several
from verify.results import Check, Section, Table, Verdict, passing
from verify.results.figures import Curves, Figure, Guide, Series
from verify.studies.features.spectra import (
    SIDE_LENGTHS,
    bar_spectrum,
    box_eigenvalues,
    vibrating_box,
)
from verify.studies.features.variants import built_in_with
from verify.studies.foundations.judging import resolved_rate
from verify.studies.setup.gathering import gathered, measured_rates, observed, passed
from verify.studies.setup.names import suited_elements
from verify.studies.study import Context, Part, Study

_LUMPINGS = {"consistent": "consistent", "lumped": "scaled-diagonal"}

_SOLVED = 1e-9
"""The relative error that is left to an eigensolver. A choice: iterative ones stop near it, and
more would hide the errors of quadratic elements on the finest meshes."""

_LIMIT = 1e-3
"""What extrapolation may leave. A choice: less needs finer meshes, and more hides a wrong mass."""

_MOST_NODES = 200_000


class Box(Model):
    physics: Literal["bar", "poisson", "plane-stress", "plane-strain", "solid"]
    elements: Annotated[Several[str], Field(min_length=1)]
    divisions: Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1, max_length=20)]


class Eigenvalues(Study):
    modes: Annotated[int, Field(ge=1, le=20)] = 4
    boxes: list[Box] = Field(default_factory=list)
    spectrum: Several[Literal["line2", "line3"]] = Field(default_factory=list)
    spectrum_unknowns: Annotated[int, Field(ge=10, le=1000)] = 60

    @property
    def features(self) -> tuple[str, ...]:
        return ("modes",)

    def parts(self, context: Context) -> list[Part]:
        parts: dict[str, Callable[[Subject], Section]] = {}
        for number, box in enumerate(self.boxes):
            law, counts = physics(box.physics), sorted(set(box.divisions))
            counts += [2 * counts[-1]] * context.fine
            with located(f"boxes[{number}]"):
                for each in suited_elements(box.elements, law):
                    if (each.degree * counts[-1] + 1) ** each.dimension > _MOST_NODES:
                        raise InputError(f"divisions: the limit is {_MOST_NODES:,} nodes")
                    coarsest = vibrating_box(each, law, counts[0], self.modes)
                    if len(Elimination.of(coarsest).free) < self.modes:
                        raise InputError(f"divisions: {each.name} has too few unknowns at first")
                    if (label := f"{each.name} {law.name}") in parts:
                        raise InputError(f"elements: another box has {label} too")
                    parts[label] = partial(self._rates, context.name, each, law, counts)
        for name in self.spectrum:
            parts[f"{name} spectrum"] = partial(self._spectrum, context.name, element(name))
        return [Part(name, run, 0.2) for name, run in parts.items()]

    def findings(self, section: Section) -> Iterator[str]:
        if limits := observed(passed(section, "limit")):
            yield (
                f"Extrapolated to h = 0, the sum of the first {self.modes} eigenvalues is within "
                f"{100 * max(map(abs, limits)):.2g} % of the closed form."
            )
        if rates := passed(section, "eigenvalue rate"):
            yield f"The eigenvalues converge at rate {measured_rates(rates, named=False)}."

    def _rates(
        self, study: str, shape: Element, law: Physics, counts: Sequence[int], subject: Subject
    ) -> Section:
        problems = [vibrating_box(shape, law, count, self.modes) for count in counts]
        exact, pieces = box_eigenvalues(law, shape.dimension, self.modes), []
        sizes, dofs = SIDE_LENGTHS[0] / np.array(counts), [math.prod(p.shape) for p in problems]
        for each in _subjects(subject):
            found = np.array([_asked(each, problem) for problem in problems])
            mass, noise = _mass_of(each, problems[0], found[0]), _noise(each)
            suffix, errors = f", {mass}" if mass else "", found / exact - 1
            label, largest = f"{shape.name} {law.name}{suffix}", np.abs(errors).max(axis=1)
            levels = [
                Level(h, count, {"eigenvalue": error}, {"eigenvalue": noise})
                for h, count, error in zip(sizes, dofs, largest, strict=True)
            ]
            checks, rate = [_limit(label, sizes, found.sum(axis=1) / exact.sum() - 1, noise)], None
            if side := _side(label, mass, problems[0], errors, noise):
                rate = 2 * shape.degree
                checks += [side, resolved_rate("eigenvalue", label, levels, rate)]
            line = Series(shape.name + suffix, sizes, largest, slope=rate)
            title = f"{law.name}, degree {shape.degree}" if shape.dimension == 2 else law.name
            panel = Curves(title, "h", "relative error", [line], log_x=True, log_y=True)
            caption = f"The largest error of the first {self.modes} eigenvalues."
            figures, rows = [Figure("rates", caption, [panel])], level_rows(study, label, levels)
            pieces.append(Section(label, checks=checks, rates=rows, figures=figures))
        return gathered(shape.name, pieces)

    def _spectrum(self, study: str, shape: Element, subject: Subject) -> Section:
        degree, cells = shape.degree, self.spectrum_unknowns // shape.degree
        count = degree * cells - 2  # one fewer than there are, which Lanczos solvers need
        problem = vibrating_box(shape, physics("bar"), cells, count)
        exact, numbers = box_eigenvalues(physics("bar"), 1, count), np.arange(1, count + 1)
        low, high = (bar_spectrum(degree, cells, lumped)[:count] for lumped in (True, False))
        shares, checks, lines, rows = numbers / (degree * cells), [], [], []
        for each in _subjects(subject):
            found = _asked(each, problem)
            mass = _mass_of(each, problem, found)
            label = f"{shape.name}{f', {mass}' if mass else ''}"
            beyond = float(np.max(np.maximum(low - found, found - high) / high))
            message = "Each eigenvalue must lie from that of the lumped mass to the consistent's."
            checks.append(Check.at_most("spectrum", label, max(beyond, 0), _noise(each), message))
            ratios = np.sqrt(np.maximum(found, 0) / exact)
            lines.append(Series(mass or "the subject", shares, ratios, "points"))
            rows += [
                {"element": label, "mode": number, "eigenvalue": value, "exact": true}
                for number, value, true in zip(numbers.tolist(), found, exact, strict=True)
            ]
        for name, values in (("consistent", high), ("lumped", low)):
            lines.append(Series(f"{name}, in theory", shares, np.sqrt(values / exact), "dashed"))
        panel = Curves(
            shape.name, "mode / unknowns", "ω / exact ω", lines, guides=[Guide("exact", 1)]
        )
        caption = (
            "A fixed bar's frequencies. Quadratic cells have an acoustic and an optical branch."
        )
        table = replace(Table.from_rows("Spectrum", rows, f"{study}-spectrum"), shown=False)
        return Section(
            shape.name,
            checks=checks,
            tables=[table],
            figures=[Figure("spectrum", caption, [panel])],
        )


def _subjects(subject: Subject) -> list[Subject]:
    """The built-in solver with each kind of mass; another code with its own."""
    if not subject.settings.built_in:
        return [subject]
    return [built_in_with(subject, lumping=each) for each in _LUMPINGS.values()]


def _asked(subject: Subject, problem: Problem) -> Floats:
    return np.asarray(subject.ask(modes_request(problem))["eigenvalues"])


def _noise(subject: Subject) -> float:
    return _SOLVED + 2 * max(subject.settings.precision, EPSILON)


def _mass_of(subject: Subject, problem: Problem, found: Floats) -> str | None:
    """The kind of mass with which the textbook element has these eigenvalues, if any."""
    for name, lumping in _LUMPINGS.items():
        if np.abs(found / eigenvalues(problem, lumping=lumping) - 1).max() <= _noise(subject):
            return name
    return None


def _limit(label: str, sizes: Floats, errors: Floats, noise: float) -> Check:
    """What every sound mass must do. Its errors may cancel the stiffness's, and so show no rate.

    The errors are of the eigenvalues' sum, which stays smooth where two modes change places.
    """
    if len(sizes) < 3:
        return Check("limit", label, "inconclusive", message="A limit needs three levels.")
    # Richardson's weights, which take out h², and then h⁴ too.
    rough, fine = (np.linalg.inv(np.vander(sizes[-n:] ** 2))[-1] for n in (2, 3))
    limit = float(fine @ errors[-3:])
    allowed, doubt = _LIMIT + np.abs(fine).sum() * noise, abs(limit - rough @ errors[-2:])
    verdict: Verdict = passing(abs(limit) <= allowed)
    message = "The relative error of the eigenvalues' sum, extrapolated to h = 0."
    if allowed < abs(limit) <= allowed + doubt:
        verdict, message = "inconclusive", f"{message} Refine further to decide."
    return Check("limit", label, verdict, limit, f"≤ {allowed:.1e}", message)


def _side(
    label: str, mass: str | None, problem: Problem, errors: Floats, noise: float
) -> Check | None:
    """Rayleigh and Ritz bound every consistent element from above. That lumping errs the other way
    is known only where it makes a difference scheme of a scalar problem."""
    shape = problem.mesh.element
    if mass == "consistent":
        least, message = float(errors.min()), "A consistent mass gives upper bounds."
        return Check("above", label, passing(least >= -noise), least, "≥ 0", message)
    if mass and shape.degree == 1 == problem.shape[1] and shape.cell.tensor_product:
        most, message = float(errors.max()), "On this grid a lumped mass gives lower bounds."
        return Check("below", label, passing(most <= noise), most, "≤ 0", message)
    return None


STUDY = Eigenvalues
