"""Coefficients and loads for which MFEM calls back into Python."""

from collections.abc import Callable
from typing import Any

import mfem.ser as mfem
import numpy as np

from verify.arrays import Floats


class Coefficient(mfem.PyCoefficientBase):  # type: ignore[misc]
    """A function of the material's number and the position."""

    def __init__(self, function: Callable[[int, Floats], float]) -> None:
        super().__init__(0)
        self.function = function

    def Eval(self, transformation: Any, point: Any) -> float:
        return self.function(
            transformation.Attribute - 1, np.array(transformation.Transform(point))
        )


class Load(mfem.VectorPyCoefficientBase):  # type: ignore[misc]
    """A first assembly notes where the load is wanted, and a second is given its values there.

    A formula takes hardly longer for all points than for one.
    """

    def __init__(self, components: int) -> None:
        super().__init__(components, 0)
        self.positions: list[Floats] = []
        self.tangents: list[Floats] = []
        self.elements: list[int] = []
        self.values: Any = None

    def Eval(self, vector: Any, transformation: Any, point: Any) -> None:
        vector.SetSize(self.GetVDim())
        if self.values is not None:
            vector.Assign(next(self.values))
            return
        vector.Assign(0.0)
        self.positions.append(np.array(transformation.Transform(point)))
        self.elements.append(transformation.ElementNo)
        if (
            transformation.ElementType == transformation.BDR_ELEMENT
            and transformation.GetDimension()
        ):
            self.tangents.append(np.array(transformation.Jacobian().GetDataArray()))
