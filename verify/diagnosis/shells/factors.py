"""Compare a plate's numbers with the right ones, and name the usual factors between them."""

import numpy as np

from verify.arrays import Floats
from verify.checks.shells.mechanics.sheets import MATERIAL
from verify.diagnosis.explanation import SLIGHT, close, figure

_NU, _THICKNESS = MATERIAL["nu"], MATERIAL["thickness"]
_USUAL = {
    "the thickness": _THICKNESS,
    "the square of the thickness": _THICKNESS**2,
    "the cube of the thickness": _THICKNESS**3,
    "t²/12": _THICKNESS**2 / 12,
    "1 − ν²": 1 - _NU**2,
    "E/G": 2 + 2 * _NU,
    "E": MATERIAL["E"],
}


def same(found: Floats, expected: Floats, room: float = SLIGHT) -> bool:
    """To this share of the largest entry."""
    return bool(np.abs(found - expected).max() <= room * np.abs(expected).max())


def named(factor: float, **others: float) -> str:
    """The factor in figures, and in words if it is one of the usual ones or their inverses."""
    for name, value in (others | _USUAL).items():
        if close(factor, value) or close(factor * value, 1):
            how = name if close(factor, value) else f"one over {name}"
            return f"{figure(factor, 1)} ({how})"
    return figure(factor, 1)
