"""`winkler-pile`: a bar on springs, fixed at its foot, beside its closed form."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from verify.adapters.subject import Subject
from verify.arrays import Floats
from verify.checks.sweeps import Level, sweep_section
from verify.elements.lagrange import Element, element
from verify.elements.mapping import CellMap
from verify.errors import InputError
from verify.exact.line_solver import solve
from verify.readers.study_files import Several
from verify.results import Section, Table
from verify.results.figures import Curves, Figure, Series
from verify.studies.foundations.bars import Bar, line_elements
from verify.studies.foundations.judging import Comparison, resolved_rate
from verify.studies.setup.gathering import observed, passed
from verify.studies.study import Context, Part, Study

Size = Annotated[float, Field(ge=1e-30, le=1e30)]
Load = Annotated[float, Field(ge=-1e30, le=1e30)]
Cells = Annotated[int, Field(ge=1, le=10_000)]

_HAND_MESHES = (("line2", 1), ("line2", 2), ("line3", 1), ("line3", 2))
_CELLS_A_DECAY_LENGTH = 8
"""A choice: with fewer, a sound code's rate may not have settled."""
_HEAD = np.ones((1, 1))
_ALONG = np.linspace(-1, 1, 17)[:, None]


class WinklerPile(Study):
    E: Size = 1.0
    A: Size = 1.0
    foundation: Size = 1.0
    length: Size = 1.0
    head_load: Load = 1.0
    distributed_load: Load = 0.0
    elements: Several[str] = Field(default=["line2", "line3"])
    divisions: list[Cells] = Field(default=[2, 4, 8, 16, 32, 64], min_length=1)

    def parts(self, context: Context) -> list[Part]:
        if not (self.head_load or self.distributed_load):
            raise InputError("head_load and distributed_load are both zero, so nothing moves")
        lengths = self.length * math.sqrt(self.foundation / (self.E * self.A))
        if self.elements and max(self.divisions) < _CELLS_A_DECAY_LENGTH * lengths:
            raise InputError(
                f"divisions: λL is {lengths:.3g}, so a rate shows only with "
                f"{math.ceil(_CELLS_A_DECAY_LENGTH * lengths):.6g} cells or more"
            )
        piles = {"unit pile": WinklerPile(), "this pile": self}
        return [
            *(Part(name, partial(pile._by_hand, name), 0.1) for name, pile in piles.items()),
            *(
                Part(each.name, partial(self._refined, each, context.name), 0.1)
                for each in line_elements(self.elements, 4)
            ),
        ]

    def findings(self, section: Section) -> Iterator[str]:
        if errors := observed(passed(section, "nodal values")):
            yield f"On one and two cells, the nodal values are the oracle's to {max(errors):.1e}."
        yield from super().findings(section)

    def closed_form(self, x: Floats) -> tuple[Floats, Floats]:
        """u and E A u′, written so that neither a long pile overflows nor a short one cancels."""
        rigidity = self.E * self.A
        decay = math.sqrt(self.foundation / rigidity)
        below, above = decay * x, decay * (self.length - x)
        scale = 1 + math.exp(-2 * decay * self.length)
        head, spread = self.head_load / scale, self.distributed_load / scale
        from_head = -head * np.exp(-above) * np.expm1(-2 * below) / (rigidity * decay)
        from_spread = spread * np.expm1(-below) * np.expm1(-below - 2 * above) / self.foundation
        force = head * np.exp(-above) * (1 + np.exp(-2 * below))
        relief = spread * np.exp(-below) * np.expm1(-2 * above) / decay
        return from_head + from_spread, force - relief

    def _bar(self, element: Element, cells: int) -> Bar:
        ends = [Fraction(self.length) * step / cells for step in range(cells + 1)]
        material = {"E": self.E, "A": self.A, "foundation": self.foundation}
        load = repr(self.distributed_load) if self.distributed_load else None
        return Bar(element, ends, material, self.head_load, load)

    def _by_hand(self, pile: str, subject: Subject) -> Section:
        """Meshes small enough for a pencil, beside the oracle's solution on the same mesh."""
        x = np.linspace(0, self.length, 101)
        closed = self.closed_form(x)
        curves = [[Series("closed form", x, values, "dashed")] for values in closed]
        checks, rows = [], []
        for name, cells in _HAND_MESHES:
            bar, label = self._bar(element(name), cells), f"{cells} {name}"
            found, noise = bar.solved_by(subject)
            exact = solve(bar.exact, 17, f"gauss-{bar.element.degree + 1}").astype(float)[:, None]
            checks.append(Comparison(found, exact).check("nodal values", f"{pile}, {label}", noise))
            forces = bar.axial_forces(found, _ALONG)[0]
            rows.append(
                {
                    "pile": pile,
                    "mesh": label,
                    "u(L)": found[-1, 0],
                    "oracle u(L)": exact[-1, 0],
                    "true u(L)": closed[0][-1],
                    "E A u′(L)": forces[-1, -1],
                    "oracle E A u′(L)": bar.axial_forces(exact, _HEAD)[0][-1, 0],
                    "head load": self.head_load,
                }
            )
            at = CellMap(bar.problem.mesh, _ALONG)
            for lines, values in zip(curves, (at.field(found), forces), strict=True):
                lines.append(Series(label, at.positions.ravel(), values.ravel(), "line"))
        panels = [Curves(pile, "x", "u", curves[0]), Curves(pile, "x", "E A u′", curves[1])]
        caption = "Displacement and axial force. The force jumps between cells and misses the load."
        return Section(
            pile,
            equations=[
                "−(E A u′)′ + k u = b,  u(0) = 0,  E A u′(L) = P,  λ² = k/(E A)",
                "u = P sinh λx / (E A λ cosh λL) + (b/k) (1 − cosh λ(L − x) / cosh λL)",
                f"{pile}: E = {self.E:g}, A = {self.A:g}, k = {self.foundation:g}, "
                f"L = {self.length:g}, P = {self.head_load:g}, b = {self.distributed_load:g}",
            ],
            checks=checks,
            tables=[Table.from_rows("Hand-sized meshes", rows, "winkler-pile-meshes")],
            figures=[Figure("profiles", caption, panels)],
        )

    def _refined(self, element: Element, study: str, subject: Subject) -> Section:
        """The head load is met only weakly, at rate p; the head's displacement has rate 2p."""
        rates = {"head force": element.degree, "head displacement": 2 * element.degree}
        true = self.closed_form(np.linspace(0, self.length, 101))[0]
        levels = []
        for cells in sorted(set(self.divisions)):
            bar = self._bar(element, cells)
            found, rounding = bar.solved_by(subject)
            forces, sensitivity = bar.axial_forces(found, _HEAD)
            noise = rounding * np.abs(true).max()
            printed = subject.settings.precision * np.abs(true).max()
            # What the matrix spoils is smooth along the pile; what printing spoils is not.
            force_noise = sensitivity * (printed + noise / cells)
            misses = (forces[-1, 0] - self.head_load, found[-1, 0] - true[-1])
            errors = dict(zip(rates, np.abs(misses).tolist(), strict=True))
            floors = dict(zip(rates, (force_noise, noise), strict=True))
            levels.append(Level(self.length / cells, found.size, errors, floors))
        checks = [resolved_rate(name, element.name, levels, rate) for name, rate in rates.items()]
        return sweep_section(study, element.name, levels, checks, rates)


STUDY = WinklerPile
