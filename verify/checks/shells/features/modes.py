"""The feature `modes`: a simply supported square against its closed form, and a free block."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from verify.arrays import Bools, Floats
from verify.checks.engine.cases import Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.shells import tolerances
from verify.checks.shells.features.mass import HEAVY
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import planned_case, unanswered
from verify.checks.shells.mechanics.batches import is_shell, mesh_of, places
from verify.checks.shells.mechanics.sheets import RX, RY, RZ, Geometry, Sheet, U, V, W, block
from verify.checks.shells.rates import RATES, factor_in_use
from verify.checks.structures.cases import request_on, supports
from verify.checks.tolerances import EXTREME
from verify.elements.mesh import Mesh
from verify.problems.grids import box_mesh

_SPAN = 9 * HEAVY["thickness"]
_HALF_WAVES = np.array([[1, 1], [1, 2], [2, 1]])
"""Of the lowest modes. An hourglass of deflections may come next, and is not judged. Twice as many
are asked for, since Lanczos's method finds the repeat of an eigenvalue late."""
_LENGTH, _MODULUS, _DENSITY = 1e-3, 2.9e9, 2.5e4


class ModeTest(Test):
    EIGENVALUES = "eigenvalues"
    ZEROS = "rigid modes"
    UNITS = "eigenvalues in other units"


def _case(
    name: str, scope: Scope, sheet: Sheet, held: Bools, count: int, material: Mapping[str, float]
) -> Case:
    keys = {"dirichlet": supports(held[:, places(scope)]), "count": count}
    return Case(name, request_on(mesh_of(scope, sheet), scope.physics, material, "modes", **keys))


def _square(name: str, intervals: int, scope: Scope, rescaled: bool = False) -> Case:
    mesh = box_mesh(scope.element, intervals // scope.element.degree)
    length, modulus, density = (_LENGTH, _MODULUS, _DENSITY) if rescaled else (1, 1, 1)
    nodes = mesh.nodes * _SPAN * length
    sheet = Sheet(name, Geometry.RECTANGULAR, Mesh(mesh.element, nodes, mesh.cells, mesh.groups))
    held = sheet.holding(U, V, RZ)
    for side, turning in {"left": RX, "right": RX, "bottom": RY, "top": RY}.items():
        held[sheet.side(side)[:, None], [W, turning]] = True
    factors = {"E": modulus, "thickness": length, "density": density}
    material = {key: value * factors.get(key, 1) for key, value in HEAVY.items()}
    return _case(name, scope, sheet, held, 2 * len(_HALF_WAVES), material)


def _free(scope: Scope) -> Case:
    """Drilling may have neither mass nor stiffness, so it is held, and the spin with it."""
    sheet = block(scope.element, Geometry.RECTANGULAR, 6 // scope.element.degree)
    return _case("modes-free", scope, sheet, sheet.holding(RZ), 12, HEAVY)


def _cases(scope: Scope) -> Iterator[Deferred]:
    for name, intervals in ("modes-coarse", 8), ("modes-fine", 16):
        yield Deferred(name, partial(_square, name, intervals))
    yield Deferred("modes-units", partial(_square, "modes-units", 8, rescaled=True))
    yield Deferred("modes-free", _free)


def closed_form(factor: float, rotary: bool) -> Floats:
    """The lower root of Mindlin's equation of frequency, for each pair of half waves."""
    waves = np.sum((np.pi * _HALF_WAVES / _SPAN) ** 2, axis=1)
    mass, rigidity = HEAVY["density"] * HEAVY["thickness"], states.rigidity(HEAVY)
    turning = rotary * mass * HEAVY["thickness"] ** 2 / 12
    give = 1 / (factor * states.shear_rigidity(HEAVY))
    first, last = mass * turning * give, rigidity * waves**2
    middle = mass * (1 + rigidity * waves * give) + turning * waves
    return np.asarray(2 * last / (middle + np.sqrt(middle**2 - 4 * first * last)))


def _eigenvalues(trial: Trial, name: str) -> tuple[Floats, Case]:
    case = planned_case(trial, name)
    found = trial.response(case)["eigenvalues"]
    return found if name == "modes-free" else found[: len(_HALF_WAVES)], case


def _spectrum(trial: Trial) -> Outcome:
    coarse, _ = _eigenvalues(trial, "modes-coarse")
    fine, case = _eigenvalues(trial, "modes-fine")
    try:
        factors = [factor_in_use(trial)]
    except NoResponse:
        factors = [tolerances.SHEAR_FACTORS[0], np.inf]
    low, high = closed_form(factors[0], True), closed_form(factors[-1], False)
    step = np.clip(fine - coarse, -high, high)
    limit, room = fine + step / 3, tolerances.SPECTRUM + np.abs(step) / 3 / high
    misses = np.maximum(limit / high - 1, 1 - limit / low)
    worst = int(np.argmax(misses - room))
    shown = [", ".join(f"{each:.4g}" for each in values) for values in (fine, high)]
    complaint = (
        f"The lowest eigenvalues of a simply supported square are {shown[0]}, and should be near "
        f"{shown[1]}."
    )
    found = within(ModeTest.EIGENVALUES, max(misses[worst], 0), room[worst], complaint, case)
    return replace(found, detail=(limit, high))


def _judge(trial: Trial) -> Iterator[Outcome]:
    yield _spectrum(trial)
    try:
        scaled, case = _eigenvalues(trial, "modes-units")
        expected = _eigenvalues(trial, "modes-coarse")[0] * _MODULUS / _DENSITY / _LENGTH**2
        miss = float(np.abs(scaled - expected).max() / (np.abs(expected).max() + 1e-300))
        complaint = f"In other units its eigenvalues are off by {miss:.2g}."
        allowed = EXTREME + tolerances.of_a_solution(trial.precision)
        yield within(ModeTest.UNITS, miss, allowed, complaint, case)
    except NoResponse as missing:
        yield unanswered(ModeTest.UNITS, "modes in other units", missing)
    found, case = _eigenvalues(trial, "modes-free")
    rigid = 5 if is_shell(trial.scope) else 3
    size = float(np.abs(found[:rigid]).max() / closed_form(np.inf, False)[0])
    shown = ", ".join(f"{each:.3g}" for each in found[:rigid])
    complaint = f"A free block has {rigid} rigid modes, but its lowest eigenvalues are {shown}."
    yield within(
        ModeTest.ZEROS, size, 100 * tolerances.of_a_solution(trial.precision), complaint, case
    )


MODES = Rung("modes", ("modes",), _cases, _judge, ("modes",), RATES.rests_on)
