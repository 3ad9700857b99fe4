"""Three ways to spoil a square mesh, and how error and conditioning may grow with each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from verify.analysis.quality import THRESHOLDS
from verify.arrays import Floats
from verify.elements.lagrange import element
from verify.elements.mesh import Mesh
from verify.problems.grids import box_mesh
from verify.problems.remeshing import with_element
from verify.results.figures import Curves, Guide, Series

_CELLS = 4


def _dented(nodes: Floats, ratio: float) -> Floats:
    """Every other vertex moves along a diagonal, until a corner is flat and then concave."""
    moved = (np.rint(nodes * _CELLS) % 2).all(axis=1, keepdims=True)
    return np.asarray(nodes + moved * (1 - ratio) / 2 / _CELLS)


def _leaning(nodes: Floats, degrees: float) -> Floats:
    angle = np.radians(degrees)
    return np.asarray(nodes @ np.array([[1, 0], [np.cos(angle), np.sin(angle)]]))


@dataclass(frozen=True)
class Defect:
    """One way to spoil a square, in ever worse steps."""

    measure: str
    """The attribute of `Quality`."""
    steps: Sequence[float]
    distort: Callable[[Floats, float], Floats]
    amount: Callable[[float], float]
    """From the measure to a number that grows from 1 without bound."""
    amount_name: str
    error_power: float
    """The error grows as this power of the amount, at most."""
    condition_powers: tuple[float, float]
    """The least and the greatest power for a scalar field. Soft bending can exceed the greatest."""

    @property
    def label(self) -> str:
        return THRESHOLDS[self.measure].label

    def mesh(self, name: str, step: float) -> Mesh:
        square = box_mesh(element("quad4"), _CELLS)
        return with_element(replace(square, nodes=self.distort(square.nodes, step)), element(name))

    def panel(self, y_label: str, series: Series) -> Curves:
        threshold = THRESHOLDS[self.measure]
        names = {threshold.good: "good", threshold.poor: "poor"}
        guides = [Guide(name, value, "x") for value, name in names.items()]
        return Curves("", self.label, y_label, [series], log_x=True, log_y=True, guides=guides)


FIRST_POOR = 3
DEFECTS = (
    Defect("jacobian_ratio", (1, 0.5, 0.3, 0.1, 0.01, 0.001), _dented,
           lambda ratio: 1 / ratio, "1 / ratio", 0, (0, 1)),
    Defect("aspect_ratio", (1, 2, 5, 20, 100, 400), lambda nodes, ratio: nodes / [1, ratio],
           float, "the ratio", 0, (2, 2)),
    Defect("min_angle", (90, 45, 30, 10, 2, 0.5), _leaning,
           lambda degrees: 1 / np.sin(np.radians(degrees)), "1 / sin(angle)", 1, (2, 2)),
)  # fmt: skip
