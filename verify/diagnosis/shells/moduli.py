"""The moduli that a subject's membrane and bending really have, and what mistake gives them."""

from contextlib import suppress

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.outcomes import NoResponse
from verify.checks.engine.trial import Trial
from verify.checks.shells.matrices import cell_matrix, refined_cell
from verify.checks.shells.mechanics import states
from verify.checks.shells.mechanics.answers import has_matrices, own_matrix, solved
from verify.checks.shells.mechanics.batches import is_shell
from verify.checks.shells.mechanics.patch_tests import State
from verify.checks.shells.mechanics.sheets import MATERIAL, RX, RY, Geometry, Sheet, U, cell
from verify.checks.shells.patches import batches, patches_of
from verify.checks.shells.shear import shear_factor
from verify.diagnosis.explanation import GROSS, SLIGHT, Explanation, close, figure
from verify.diagnosis.shells.factors import named, same

_NU = MATERIAL["nu"]
_RIGHT = np.array([[1, _NU, 0], [_NU, 1, 0], [0, 0, (1 - _NU) / 2]])
_EQUAL = 2e-5
"""Moduli that are this near are equal: twice what a solution may be off by."""
_NAMES = {State.MEMBRANE: ("membrane", "in-plane shear"), State.BENDING: ("bending", "twisting")}


def _measured(trial: Trial, state: State) -> Floats:
    """[3, 3] on rectangles, as shares of the first entry that is right. Raises NoResponse.

    Mindlin's bending is measured on refined cells, which have no false shear.
    """
    refined = state is State.BENDING and shear_factor(trial) not in (None, np.inf)
    return (_by_energies if has_matrices(trial) else _by_work)(trial, state, refined)


def _by_energies(trial: Trial, state: State, refined: bool) -> Floats:
    sheet = (refined_cell if refined else cell)(trial.scope.element, Geometry.RECTANGULAR)
    matrix = own_matrix(trial, "stiffness-refined" if refined else "stiffness", sheet)[0]
    bending = state is State.BENDING
    strained = states.bent if bending else states.stretched
    fields = np.array([strained(sheet, each) for each in states.UNIT_STRAINS])
    fields = (fields * (sheet.holding(RX, RY) if refined else 1)).reshape(3, -1)
    first = (states.moments if bending else states.membrane_forces)(
        states.UNIT_STRAINS[0], MATERIAL
    )
    return np.asarray(fields @ matrix @ fields.T / sheet.area / first[0, 0])


def _by_work(trial: Trial, state: State, refined: bool) -> Floats:
    batch = next(iter(batches(trial.scope).items()))[refined]
    patches = [each.twin or each for each in patches_of(batch, state) if each.forces is not None]
    forces = np.array([each.forces for each in patches]).reshape(3, -1)
    exact = np.array([each.values.ravel() for each in patches])
    found = np.array([solved(trial, batch, each, "solve")[0].ravel() for each in patches])
    return np.asarray(_RIGHT @ np.linalg.pinv(forces @ found.T) @ forces @ exact.T)


def _shear_alone(found: Floats, room: float) -> float | None:
    """The factor on the shear modulus, if nothing else is wrong in some axes of the cell's own."""
    mandel = np.array([1, 1, 2**0.5])
    error = np.linalg.eigvalsh((found + found.T - 2 * _RIGHT) / 2 * mandel * mandel[:, None])
    *others, largest = sorted(error, key=abs)
    dilates = np.abs((found - _RIGHT) @ [1, 1, 0]).max() > room
    return None if dilates or abs(others[-1]) > room else float(1 + largest / (1 - _NU))


def _depends_on_area(trial: Trial, factor: float) -> bool:
    """Whether the factor is a ratio of areas, or a cell of another size is off by another one."""
    tidy, skewed = (
        cell(trial.scope.element, each) for each in (Geometry.RECTANGULAR, Geometry.SKEWED)
    )
    if close(factor * tidy.area, trial.scope.element.cell.volume):
        return True
    if not (has_matrices(trial) and is_shell(trial.scope)):
        return False

    def energy(sheet: Sheet) -> float:
        field = states.stretched(sheet, np.eye(2)).ravel()
        return float(field @ cell_matrix(trial, sheet.geometry) @ field / sheet.area)

    with suppress(NoResponse):
        return not close(energy(tidy), energy(skewed))
    return False


def _of_factor(trial: Trial, part: str, factor: float) -> Explanation:
    text = f"Its {part} stiffness is {named(factor)} times the right one."
    if close(factor, -1) and part == "bending" and not has_matrices(trial):
        text += " Point moments must be right-handed."
        return Explanation(("body-load", "node-order"), text)
    if close(factor, -1):
        return Explanation(("node-order", "mapping"), f"{text} Its cells are inside out.")
    if _depends_on_area(trial, factor):
        return Explanation(("mapping",), f"{text} That goes with the cell's area: det J is wrong.")
    shear = shear_factor(trial) or np.inf
    everywhere = part == "whole" or (not is_shell(trial.scope) and close(shear / factor, 5 / 6))
    if everywhere and abs(factor - 1) < GROSS:
        return Explanation(("quadrature", "constitutive"), f"{text} A weight may be mistyped.")
    if close(factor * trial.scope.element.cell.volume, 1):
        text += " The weights may not sum to the parent cell's area."
        return Explanation(("quadrature", "constitutive", "mapping"), text)
    return Explanation(
        ("constitutive", "quadrature") if part == "whole" else ("constitutive",), text
    )


def _of_pattern(state: State, found: Floats, room: float) -> Explanation | None:
    part, third = _NAMES[state]
    nu = found[0, 1] / found[0, 0]
    plane_strain = np.array([[1 - _NU, _NU, 0], [_NU, 1 - _NU, 0], [0, 0, 0.5 - _NU]])
    if same(found, plane_strain * (1 - _NU) / (1 - 2 * _NU), room):
        text = f"Its {part} moduli are those of plane strain, not plane stress."
        return Explanation(("constitutive",), text)
    if (shear := _shear_alone(found, room)) is not None:
        factor = figure(round(shear, 6) + 0, 1)
        text = f"Only its {third} stiffness is wrong, by a factor of {factor}."
        if abs(shear) < room:
            text += " A term of it has the wrong sign."
        elif any(abs(shear - each) < 4 * room for each in (0, 0.25, 4)):
            text += " The tensor's strain and the engineering one are mixed up."
        else:
            return Explanation(("constitutive", "strain"), text)
        return Explanation(("strain", "constitutive"), text)
    shear = found[2, 2] / _RIGHT[2, 2]
    if abs(nu + _NU) < 10 * room and abs(shear - 1) < 10 * room:
        text = f"In {part}, ν has the wrong sign, as when one of the two strains has."
        return Explanation(("strain", "constitutive"), text)
    anisotropy = max(abs(found[1, 1] - found[0, 0]), np.abs(found[2, :2]).max())
    if anisotropy > 10 * room * abs(found[0, 0]):
        return None
    text = (
        f"Its {part} moduli have ν = {nu:.4g} for {_NU}; the first is {found[0, 0]:.4g} times the "
        f"right one, and that of {third} {shear:.4g} times."
    )
    if not -1 < nu < 0.5:
        return Explanation(("strain", "constitutive"), f"{text} Its strains may be mixed up.")
    return Explanation(("constitutive",), text)


def wrong_moduli(trial: Trial) -> dict[State, Floats]:
    found = {}
    for state in [State.MEMBRANE] * is_shell(trial.scope) + [State.BENDING]:
        with suppress(NoResponse, np.linalg.LinAlgError):
            found[state] = _measured(trial, state)
    return {state: each for state, each in found.items() if not same(each, _RIGHT, _EQUAL)}


def _coupled(trial: Trial) -> bool:
    matrix = cell_matrix(trial, Geometry.RECTANGULAR)
    return bool(np.abs(matrix[U::6, RY::6]).max() > GROSS * np.abs(matrix[U::6, U::6]).max())


def explanation(trial: Trial) -> Explanation | None:
    """None if the moduli are right, or fit no isotropic material."""
    if has_matrices(trial) and _coupled(trial):
        text = (
            "Stretching and bending are coupled in a flat cell: its nodes are off the mid-surface."
        )
        return Explanation(("strain", "constitutive"), text)
    wrong = wrong_moduli(trial)
    # A support that is redundant for the right moduli blurs other ones.
    room = SLIGHT if has_matrices(trial) else 10 * SLIGHT
    for state, moduli in wrong.items():
        if same(moduli, moduli[0, 0] * _RIGHT, min(room, abs(moduli[0, 0] - 1) / 10)):
            alike = len(wrong) == 2 and same(wrong[State.MEMBRANE], wrong[State.BENDING], room)
            return _of_factor(trial, "whole" if alike else _NAMES[state][0], moduli[0, 0])
        if fitted := _of_pattern(state, moduli, room):
            return fitted
    return None
