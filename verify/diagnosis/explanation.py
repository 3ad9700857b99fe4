"""An explanation, and the thresholds by which one is chosen.

All are choices, tuned on the seeded faults. They decide only which cause is named first.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.trial import Rung, Trial
from verify.results import Cause

NEAR_FIT = 0.02
"""What is not an exact fit may leave this share of the discrepancy, as another load rule would."""
STANDS_OUT = 0.05
"""The share of the largest error from which an entry is named as wrong."""
SLIGHT = 1e-3
"""An error that three or more printed digits can cause. Numbers this near are the same number."""
GROSS = 0.01
"""An error that is no mistyped constant."""
MOST_NOISE = 2e-3
"""The most that is taken for noise, as of an iteration that stops at 1e-4."""
TRANSLATION_SHARE = 1 / 300
"""Noise gives a translation this share of the largest miss, and a mistake none."""


Causes = tuple[Cause, ...]
"""The likeliest first."""


class Factor(Enum):
    """What a constant factor in the stiffness stands for."""

    MISSING_MEASURE = auto()
    PARENT_VOLUME = auto()


@dataclass(frozen=True)
class Explanation:
    causes: Causes
    text: str
    misfit: float = 0.0
    factor: float | None = None
    """If the whole stiffness is just this multiple of the right one."""
    factor_is: Factor | None = None
    order: tuple[int, ...] = ()
    """If it numbers its nodes otherwise, the place of each in VTK's order."""


Explainer = Callable[[Trial], Iterable[Explanation]]


def stating(rung: Rung, causes: Causes, text: str) -> Explainer:
    """For a rung whose failure, once those below it have passed, leaves little to find out."""
    return lambda trial: [Explanation(causes, f"{text} {trial.failures(rung)[0].message}")]


def close(first: float | Floats, second: float | Floats) -> bool:
    return bool(np.allclose(first, second, rtol=SLIGHT, atol=0))


def figure(value: float, beside: float = 0.0) -> str:
    """With enough digits to tell it from another."""
    gap = abs(value - beside) / max(abs(value), 1e-300)
    return f"{value:.{int(np.clip(3 - np.log10(gap + 1e-16), 4, 14))}g}"
