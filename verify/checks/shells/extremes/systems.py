"""One body in several systems of units, and how far a subject's answers differ between two."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Trial
from verify.checks.shells import tolerances
from verify.checks.shells.invariance import clamped
from verify.checks.shells.loads import field_loads, takes_fields
from verify.checks.shells.matrices import difference, without_drilling
from verify.checks.shells.mechanics import patch_tests as make
from verify.checks.shells.mechanics.answers import (
    distance,
    has_matrices,
    own_matrix,
    solved,
    unanswered,
)
from verify.checks.shells.mechanics.batches import Batch, Specimen, is_shell
from verify.checks.shells.mechanics.sheets import MATERIAL, SIZE, distorted_block
from verify.checks.tolerances import EXTREME, far_from_the_origin
from verify.elements.lagrange import Element

_MOVED, _LOADED, _PRESSED = "a moved rim", "nodal forces", "pressure"


class Units(NamedTuple):
    """Factors on lengths, the modulus and strains, and a distance from the origin in cells."""

    name: str
    about: str = ""
    length: float = 1.0
    modulus: float = 1.0
    strain: float = 1.0
    distance: float = 0.0
    base: tuple[tuple[str, float], ...] = tuple(MATERIAL.items())
    """The material to which the factors apply."""

    @property
    def material(self) -> dict[str, float]:
        factors = {"E": self.modulus, "thickness": self.length}
        return {key: value * factors.get(key, 1) for key, value in self.base}

    @property
    def lengths(self) -> Floats:
        """[6]: the factors on the unknowns of a node, at equal strains."""
        return np.repeat([self.length, 1.0], 3)

    @property
    def work(self) -> float:
        """The factor on work, at equal strains."""
        return self.modulus * self.length**3

    def sentence(self, rest: str) -> str:
        return f"{self.about[:1].upper()}{self.about[1:]}, {rest}"


PLAIN = Units("units")


@cache
def _batches(element: Element, shell: bool, units: Units) -> dict[str, Batch]:
    plain = distorted_block(element).lying("facing −x") if shell else distorted_block(element)
    loaded, sheet = clamped(plain), plain.scaled(units.length)
    assert loaded.forces is not None
    forces = loaded.forces / units.lengths * units.strain * units.work
    field = make.moved_bending(plain).values + make.moved_membrane(plain).values * shell
    moved = Specimen(
        _MOVED, sheet, make.translation(plain).held, field * units.lengths * units.strain
    )
    stress = units.modulus * units.strain
    factors = {"pressure": stress, "body_force": stress / units.length}
    loads = {key: value * factors[key] for key, value in field_loads(shell).items()}
    first = Batch(units.name, [moved], units.material, origin=units.distance * SIZE)
    second = replace(
        first, specimens=[replace(loaded, sheet=sheet, forces=forces)], routes=("solve",)
    )
    third = replace(second, name=f"{units.name}-fields", loads=loads)
    return {_MOVED: first, _LOADED: second, _PRESSED: third}


def batches(scope: Scope, units: Units) -> dict[str, Batch]:
    """By what acts on the body."""
    found = _batches(scope.element, is_shell(scope), units)
    return {key: each for key, each in found.items() if key != _PRESSED or takes_fields(scope)}


def _answer(trial: Trial, units: Units, load: str | None) -> tuple[Floats, Body]:
    """In plain units: the solution under this load, or without one the matrix."""
    batch = batches(trial.scope, units)[load or _MOVED]
    if load:
        values, body = solved(trial, batch, batch.specimens[0], "solve")
        return values / units.lengths / units.strain, body
    matrix, body = own_matrix(trial, f"stiffness-{batch.name}", batch.sheets[0])
    lengths = np.tile(units.lengths, len(matrix) // 6)
    return without_drilling(matrix) * lengths * lengths[:, None] / units.work, body


def answers(trial: Trial, units: Units) -> dict[str | None, Floats | NoResponse]:
    """To all that the subject does not decline."""
    found: dict[str | None, Floats | NoResponse] = {}
    for load in [*[None] * has_matrices(trial), *batches(trial.scope, units)]:
        try:
            found[load] = _answer(trial, units, load)[0]
        except NoResponse as missing:
            found |= {} if missing.declined else {load: missing}
    return found


def compared(
    trial: Trial, test: Test, first: Units, second: Units, *, extreme: bool
) -> Iterator[Outcome]:
    """The answers in the second units against those in the first. An `extreme` may be refused."""
    sheet = batches(trial.scope, PLAIN)[_MOVED].sheets[0]
    allowed = EXTREME + tolerances.of_a_solution(trial.precision)
    allowed += 10 * far_from_the_origin(second.distance, trial.precision)
    for load, expected in answers(trial, first).items():
        name = f"{second.about}, {load or 'matrices'}"
        if isinstance(expected, NoResponse):
            yield expected.outcome(name)
            continue
        cancelled = make.cancelled(trial) if load == _MOVED else 0.0
        if cancelled and extreme and second.length != 1:
            continue  # what a penalty cancels changes with the ratio of forces to moments
        try:
            found, body = _answer(trial, second, load)
        except NoResponse as missing:
            about = second.about
            yield unanswered(test, about, missing) if extreme else missing.outcome(about)
            continue
        miss = (distance if load else difference)(sheet, found, expected)
        what = f"its solution under {load} is" if load else "its matrices are"
        complaint = second.sentence(f"{what} off by {miss:.2g}.")
        yield within(test, miss, allowed + cancelled, complaint, body, name)
