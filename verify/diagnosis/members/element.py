"""Why one member along x is wrong: a sign, an entry, its length, or a rigidity."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verify.arrays import Floats, Ints
from verify.checks.engine.outcomes import NoResponse, Outcome
from verify.checks.engine.trial import Trial
from verify.checks.members import tolerances
from verify.checks.members.balance import BalanceTest
from verify.checks.members.element import ElementTest, limits
from verify.checks.members.mechanics import theory
from verify.checks.members.mechanics.formulations import Model
from verify.checks.members.probes import (
    Probe,
    answered,
    gap,
    kinematics,
    known_models,
    nearest,
    recognised,
)
from verify.diagnosis.explanation import SLIGHT, Explanation, close, figure
from verify.errors import listed
from verify.results import Cause

_IN_PLANE = {"G Asy": "G As", "E Iz": "E I"}
_LENGTHS = {
    "half its length": (0.5, 1),
    "twice its length": (2, 1),
    "its length squared": (1, 2),
    "1 for its length": (1, 0),
}


def explanation(operation: str, trial: Trial, failures: Sequence[Outcome]) -> Explanation:
    first, found = failures[0], answered(trial, operation)
    if first.test is BalanceTest.SUPPORTS:
        return Explanation(("dirichlet",), first.message)
    if first.test is ElementTest.AGREEMENT:
        return _despite_matrices(found, recognised(answered(trial, "stiffness")), first)
    if not any(each.measured.any() for each in found):
        if found[0].solved:
            text = "Its cantilevers do not move under any load."
            return Explanation(("body-load", "dirichlet"), text)
        return Explanation(("constitutive",), "Every entry of its matrices is zero.")
    # What is nearly right as it stands would fit these too.
    gross = not _fits(found) and (_signs(found) or _other_order(found[0]) or _other_length(found))
    lost = _lost_loads(found, known_models(trial.scope))
    return gross or lost or _of_the_failure(trial, operation, found, first)


def _of_the_failure(
    trial: Trial, operation: str, found: Sequence[Probe], first: Outcome
) -> Explanation:
    if first.test in (ElementTest.SYMMETRY, ElementTest.RIGID):
        return _entries(found[0], first)
    first_node = found[0].measured.diagonal()[: len(trial.scope.kinematics.unknowns)]
    if first.test is ElementTest.RANK and first_node.all() and len(first_node) > 1:
        stable = float(first.observed or 0) > -SLIGHT
        rule = Explanation(("quadrature", "strain"), f"{first.message} It has too few points.")
        return rule if stable else _entries(found[0], first)
    if wrong := _rigidities(trial, operation, found):
        return wrong
    if first.test is ElementTest.SWAY:
        return Explanation(("strain", "constitutive"), f"{first.message} A sign may be wrong.")
    if first.test is ElementTest.STATE:
        return _entries(found[0], first)
    return Explanation(("quadrature", "constitutive"), first.message)


def _fits(found: Sequence[Probe]) -> bool:
    return nearest(found)[1] <= _room(found)


def _room(found: Sequence[Probe]) -> float:
    return max(SLIGHT / 10, found[0].tolerance)


def _signs(found: Sequence[Probe]) -> Explanation | None:
    first = found[0]
    rotations = [name for name in first.scope.kinematics.unknowns if name in ("ry", "rz")]
    for count in range(1, len(rotations) + 1):
        for flipped in itertools.combinations(rotations, count):
            signs = np.array([-1 if name[:2] in flipped else 1 for name in first.names])
            if _fits([replace(first, measured=first.measured * np.outer(signs, signs))]):
                text = (
                    f"It would be right if {listed(flipped)} turned the other way. Rotations are "
                    "right-handed: rz is the slope of uy, but ry is minus the slope of uz."
                )
                return Explanation(("orientation", "strain"), text)
    return None


def _other_order(probe: Probe) -> Explanation | None:
    if probe.solved:
        return None
    kept = kinematics(probe.scope)
    rows = np.arange(len(probe.measured)).reshape(-1, len(kept.unknowns))
    moves, turns = rows[:, ~kept.angular], rows[:, kept.angular]
    orders: list[tuple[Cause, str, Ints]] = [
        ("assembly", "has each component of all nodes together", rows.T),
        ("assembly", "has all displacements before all rotations", np.append(moves, turns)),
        ("assembly", "has a node's rotations before its displacements", np.hstack([turns, moves])),
    ]
    if len(rows) > 2:
        orders.append(("node-order", "has the middle node second", rows[[0, 2, 1]]))
    for cause, words, order in orders:
        back = np.argsort(order.ravel())
        if _fits([replace(probe, measured=probe.measured[np.ix_(back, back)])]):
            text = f"Its matrix {words}. It must go by node, ends first, and then by component."
            return Explanation((cause,), text)
    return None


def _other_length(found: Sequence[Probe]) -> Explanation | None:
    for words, (factor, power) in _LENGTHS.items():
        others = [replace(each, length=factor * each.length**power) for each in found]
        if _fits(others):
            return Explanation(("mapping", "constitutive"), f"A member is taken to have {words}.")
    return None


def _lost_loads(
    found: Sequence[Probe], models: Sequence[Model], known: bool = False
) -> Explanation | None:
    """Unless its stiffness is `known`, one factor on all loads is rather one on the modulus."""
    first = found[0]
    for model in models if first.solved else ():
        expected = first.expected(model)
        factors = first.measured.diagonal() / expected.diagonal()
        fits = gap(first.measured, expected * factors).max() <= _room(found)
        lopsided = gap(first.measured.T, first.measured).max() > _room(found)
        if fits and (known or lopsided or not factors.all()):
            pairs = zip(first.names, factors, strict=True)
            wrong = [
                f"{name[:2]} by {factor:z.4g}" for name, factor in pairs if not close(factor, 1)
            ]
            text = f"A cantilever deflects as if its point forces were multiplied: {listed(wrong)}."
            return Explanation(("body-load", "constitutive"), text)
    return None


def _despite_matrices(found: Sequence[Probe], model: Model, failure: Outcome) -> Explanation:
    if lost := _lost_loads(found, [model], known=True):
        return lost
    text = "Its element matrices are right, but `solve` does not give what they assemble to."
    other = recognised(found).known
    more = f" There its beam is {other.name}." if other else f" {failure.message}"
    return Explanation(("assembly", "dirichlet"), text + more)


def _entries(probe: Probe, failure: Outcome) -> Explanation:
    """Beside the known formulation with which most entries agree."""
    models, room = known_models(probe.scope), _room([probe])
    expected = min(
        (probe.expected(m) for m in models), key=lambda k: (gap(probe.measured, k) > room).sum()
    )
    change, names = probe.measured - expected, probe.names
    gaps = gap(probe.measured, expected)
    wrong = np.argwhere(gaps > max(probe.tolerance, SLIGHT * gaps.max()))
    if not probe.solved and len(wrong) > 1 and (wrong[:, 0] == wrong[:, 1]).all():
        added = change.diagonal()[wrong[:, 0]]
        if close(added, added[0]):
            text = f"About {added[0]:.3g} is added to the diagonal, so a rigid motion takes force."
            return Explanation(("assembly", "strain"), text)
    shown = [
        f"({names[i]}, {names[j]}) is {probe.measured[i, j]:z.5g}, not {expected[i, j]:z.5g}"
        for i, j in wrong
        if i <= j or not close(probe.measured[i, j], probe.measured[j, i])
    ]
    what = "flexibility" if probe.solved else "matrix"
    text = f"{failure.message} In the {what} of a member {probe.length:g} long, {listed(shown, 3)}."
    return Explanation(("strain", "orientation"), text)


def _effective(trial: Trial, operation: str, found: Sequence[Probe]) -> tuple[Floats, bool]:
    """Its rigidities [6] over the true ones, and whether they change with the length."""
    shares = np.array([1 / (each.compliances * each.rigidity) for each in found])
    ratios = shares[0].copy()
    ratios[1:3] = np.nan
    if kinematics(trial.scope).angular.any():
        limit = limits(trial, operation)[0]
        sheared = np.abs(limit[1:3]) > 10 * tolerances.LIMIT
        # Without shear in one plane only, that plane's rigidity is infinite.
        ratios[1:3], ratios[4:] = (
            1 / (limit[1:3] * sheared) if sheared.any() else np.nan,
            1 / limit[4:],
        )
    return np.where(np.abs(ratios) < 1e-12, 0, ratios), not close(shares[0, 0], shares[1, 0])


def _guess(probe: Probe, unknown: int, ratio: float) -> str:
    material, name = probe.material, theory.RIGIDITIES[unknown]
    own = _IN_PLANE.get(name, name).split()[1] if "I" in material else name.split()[1]
    others = {key: value for key, value in material.items() if key not in ("E", "nu", own)}
    others |= {"Iy + Iz": material["Iy"] + material["Iz"]} if "Iy" in material else {}
    others |= {"5/6 A": material["A"] * 5 / 6, f"5/6 {own}": material[own] * 5 / 6, "1": 1.0}
    words = {f"{key} in place of {own}": value / material[own] for key, value in others.items()}
    if (nu := material.get("nu")) is not None and name.startswith("G"):
        words |= {"G = E / (1 + ν)": 2, "E in place of G": 2 + 2 * nu, "ν = 0.3": (1 + nu) / 1.3}
        words |= {"ν = 0": 1 + nu, "G = E / (2 − 2ν)": (1 + nu) / (1 - nu)}
    elif nu is not None:
        words |= {"E / (1 − ν²) in place of E": 1 / (1 - nu**2), "G in place of E": 0.5 / (1 + nu)}
    return next((f", as with {key}" for key, value in words.items() if close(ratio, value)), "")


def _rigidities(trial: Trial, operation: str, found: Sequence[Probe]) -> Explanation | None:
    try:
        ratios, varying = _effective(trial, operation, found)
    except NoResponse:
        return None
    first = found[0]
    room = max(10 * tolerances.LIMIT, first.inverted_tolerance)
    rooms = np.array([first.inverted_tolerance, room, room, first.inverted_tolerance, room, room])
    if not len(wrong := np.flatnonzero(np.abs(ratios - 1) > rooms)):
        return None
    if varying and ratios[0]:
        return Explanation(("mapping", "constitutive"), "Its axial stiffness does not fall as 1/L.")
    turned = first.rigidity[[0, 2, 1, 3, 5, 4]] / first.rigidity
    if 4 in wrong and np.allclose(np.where(np.isnan(ratios), turned, ratios), turned, rtol=room):
        text = "Its y and z are exchanged: Iz must resist bending in the local x-y plane."
        return Explanation(("orientation", "constitutive"), text)
    names = [_IN_PLANE.get(n, n) if "I" in first.material else n for n in theory.RIGIDITIES]
    parts = [
        f"{names[k]} is {figure(ratios[k], 1)} times what it should be{_guess(first, k, ratios[k])}"
        if np.isfinite(ratios[k])
        else f"{names[k]} has no effect"
        for k in wrong.tolist()
    ]
    every = close(ratios[wrong], ratios[0]) and len(wrong) == np.isfinite(ratios).sum() > 1
    text = (
        f"Every rigidity is {figure(ratios[0], 1)} times what it should be"
        if every
        else "; ".join(parts)
    )
    loads_too = first.solved and (every or len(first.measured) == 1)
    return Explanation(
        ("constitutive", "body-load") if loads_too else ("constitutive",), f"{text}."
    )
