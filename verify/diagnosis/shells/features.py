"""What is wrong with a plate's or shell's loads, resultants, reactions, mass or eigenvalues."""

import numpy as np

from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.shells.features.mass import HEAVY
from verify.checks.shells.features.modes import ModeTest
from verify.checks.shells.features.reactions import Imbalance
from verify.checks.shells.features.resultants import Tensors
from verify.checks.shells.loads import LoadTest, Resultant
from verify.checks.shells.mechanics.batches import is_shell
from verify.diagnosis.explanation import SLIGHT, Explanation, close
from verify.diagnosis.shells.factors import named, same

_ROUGHLY = 0.1
"""Extrapolated eigenvalues are only this near to any closed form."""


def _of_total(found: Resultant) -> str:
    given, right, sheet = found.found, found.expected, found.sheet
    factor = float(given @ right / (right @ right))
    if np.linalg.norm(given) < SLIGHT * np.linalg.norm(right):
        return f"The {found.load} is ignored."
    if np.linalg.norm(given - factor * right) < SLIGHT * np.linalg.norm(given):
        if close(factor, -1):
            why = " It acts along the normal that the node order gives."
            return f"The {found.load} has the wrong sign.{why * (found.load == 'pressure')}"
        times = named(factor, **{"the area": sheet.area})
        return f"The total {found.load} is {times} times the right one."
    its, true = (
        ", ".join(f"{each:z.3g}" for each in (total @ sheet.frame / sheet.area).round(7))
        for total in (given, right)
    )
    return f"The {found.load} acts in the wrong direction: per area it is ({its}), not ({true})."


def of_loads(trial: Trial, first: Outcome) -> Explanation:
    text = first.message
    if isinstance(found := first.detail, Resultant):
        text = f"Flat cells take the right load. {text}" if found.sheet.warp else _of_total(found)
    elif first.test is LoadTest.REVERSED:
        text += " The load's sign is lost, or a cell takes another's area or normal."
    elif first.test is LoadTest.TOGETHER:
        facing = ", or be wrong for cells that face another way" * is_shell(trial.scope)
        text += f" Each load is right on one cell, so loads may overwrite each other{facing}."
    return Explanation(("body-load",), text)


def _of_tensors(compared: Tensors) -> str:
    found, expected = compared.found, compared.expected
    factor = float(np.mean(np.sum(found * expected, axis=(1, 2))) / np.sum(expected**2))
    if same(found, factor * expected):
        if close(factor, -1):
            why = ": moments are ∫σ z dz, with z along the normal" * (compared.key == "moments")
            return f"They have the other sign{why}."
        return f"They are {named(factor)} times the right ones."
    principal = np.asarray(np.linalg.eigvalsh(found + found.swapaxes(1, 2)) / 2)
    if same(principal, np.asarray(np.linalg.eigvalsh(expected))):
        return (
            "Their principal values are right, so they are not turned into global axes, or their "
            "shear component has the other sign."
        )
    if same(np.trace(found, axis1=1, axis2=2), np.trace(expected)):
        return "Their trace is right, so a shear component is wrong in its factor or its sign."
    return ""


def of_resultants(trial: Trial, first: Outcome) -> Explanation:
    how = _of_tensors(first.detail) if isinstance(first.detail, Tensors) else ""
    return Explanation(("output",), f"{first.message} {how}".strip())


def of_reactions(trial: Trial, first: Outcome) -> Explanation:
    how = ""
    if isinstance(found := first.detail, Imbalance):
        if same(found.reactions, found.loads):
            how = " They have the other sign: reactions are the supports' forces on the body."
        elif same(found.reactions, found.on_supports - found.loads):
            how = " The loads that act on the supports are left out: reactions are K u − f."
        elif same(found.reactions[:3], -found.loads[:3]):
            how = " The forces balance, and the moments do not."
    return Explanation(("output",), first.message + how)


def of_mass(trial: Trial, first: Outcome) -> Explanation:
    text = first.message
    if isinstance(totals := first.detail, np.ndarray) and close(totals, totals[0]):
        text = f"Its mass is {named(totals[0], density=HEAVY['density'])} times the right one."
    return Explanation(("mass",), text)


def of_modes(trial: Trial, first: Outcome) -> Explanation:
    how = ""
    if first.test is ModeTest.ZEROS:
        how = " Its solver may drop zeros, or seek the eigenvalues nearest to a fixed shift."
    if first.test is ModeTest.EIGENVALUES and isinstance(first.detail, tuple):
        found, right = first.detail
        if any(same(found, np.sqrt(right) / each, _ROUGHLY) for each in (1, 2 * np.pi)):
            how = " They are frequencies, not their squares λ = ω²."
        elif same(found[:2], right[:2], _ROUGHLY) and found[2] > (1 + _ROUGHLY) * right[2]:
            how = " A repeated eigenvalue is left out."
        elif same(found / right, np.mean(found / right) + 0 * right, _ROUGHLY):
            how = f" Its mass seems to be {right[0] / found[0]:.2g} times the right one."
    return Explanation(("mass",), first.message + how)
