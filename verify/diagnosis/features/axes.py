"""Mistakes in turning a material from its own axes into ours."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from verify.arrays import Bools, Floats
from verify.checks.features.integrals import Laws
from verify.diagnosis.explanation import figure
from verify.diagnosis.features.evidence import Evidence, Guess
from verify.errors import listed
from verify.physics.materials import Material
from verify.physics.orthotropy import local_strains


def shears(strains: Sequence[str]) -> Bools:
    return np.isin(strains, ("yz", "xz", "xy"))


def strain_rotation(axes: Floats, strains: Sequence[str]) -> Floats:
    """[s, s]: strains in the material's axes from ours."""
    if not shears(strains).any():
        return np.asarray(axes)
    local = local_strains(axes, strains)
    pairs = [map("xyz".index, "zz" if name == "hoop" else name) for name in strains]
    return np.array([local[i, j] * (1 if i == j else 2) for i, j in pairs])


def _by_angle(angle: float, dimension: int = 2) -> Floats:
    axes = np.eye(dimension)
    axes[:2, :2] = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    return axes


def wrong_axes(axes: Floats) -> Iterator[tuple[str, Floats]]:
    dimension = len(axes)
    yield "the axes are not used", np.eye(dimension)
    yield "the axes are read by columns, not by rows, which turns it the other way", axes.T
    if dimension == 1:
        return
    angle = np.arctan2(axes[0, 1], axes[0, 0])
    angles = {
        "only a turn about z is made": angle,
        "an angle in radians is taken for degrees": np.radians(angle),
        "an angle in degrees is taken for radians": np.degrees(angle),
        "it is turned twice": 2 * angle,
    }
    yield from ((text, _by_angle(each, dimension)) for text, each in angles.items())
    for order in [*permutations(range(dimension))][1:]:
        yield f"the axes are taken in the order {listed([k + 1 for k in order])}", axes[[*order]]


def misread_axes(material: Material) -> Iterator[tuple[str, Material]]:
    """The same mistakes, each with the material that results."""
    for text, wrong in wrong_axes(np.array(material["axes"])):
        yield text, {**material, "axes": wrong}


def mistakes(evidence: Evidence, only_backward: bool = False) -> Iterator[Guess]:
    """`only_backward` says that a small positive angle is known to be right."""
    axes = np.array(evidence.materials[0]["axes"])
    if only_backward:
        text = "the angle has the wrong sign, as when it is taken from a cosine or a sine alone"
        yield Guess(text, evidence.having({"axes": axes.T}))
    yield from (Guess(text, evidence.having({"axes": other})) for text, other in wrong_axes(axes))
    yield from _in_voigt_form(evidence, axes)
    if len(axes) == 2:

        def at(angle: float) -> Laws | None:
            return evidence.having({"axes": _by_angle(np.radians(angle))})

        right = float(np.degrees(np.arctan2(axes[0, 1], axes[0, 0])))
        for start in (0, 45, -45, 90):
            if (found := evidence.tuned(at, right + start)) is not None:
                yield Guess(f"axis 1 is at {figure(found, right)}°, not {right:.4g}°", at(found))


def _in_voigt_form(evidence: Evidence, axes: Floats) -> Iterator[Guess]:
    right, names = evidence.right, evidence.problem.kinematics.strains
    own, turn = evidence.having({"axes": np.eye(len(axes))}), strain_rotation(axes, names)
    assert own
    shear = shears(names)
    halved = np.where(shear, 0.5, 1)[:, None] * turn
    turns = {
        "strains are turned as stresses are, with the factors of 2 misplaced": halved * (1 + shear),
        "it forms T D Tᵀ for Tᵀ D T": turn.T,
        "the turned shear strains lack their factor of 2": halved,
    }
    for order in [*permutations(range(3, 6))][1:] * (len(names) == 6):
        places = [0, 1, 2, *order]
        text = f"the shears in the order {' '.join(names[k] for k in order)}"
        turns[f"its rotation has {text}, and D in another"] = turn[np.ix_(places, places)]
        turns[f"the columns of its rotation have {text}"] = turn[:, places]
        turns[f"the rows of its rotation have {text}"] = turn[places]
    for text, each in turns.items():
        yield Guess(text, right._replace(moduli=each.T @ own.moduli @ each))
    kept = {
        "the terms that couple shear and stretch are dropped": shear[:, None] == shear,
        "only the diagonal of the turned matrix is kept": np.eye(len(names)),
    }
    for text, each in kept.items():
        yield Guess(text, right._replace(moduli=right.moduli * each))
