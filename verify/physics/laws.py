"""Linear material laws: the matrix D that gives stresses from strains."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from verify.arrays import Floats

Coefficients: TypeAlias = Mapping[str, Any]
"""A material at some points: numbers, or arrays over the points."""
SHEARS = ("xy", "yz", "xz")


class Term(NamedTuple):
    """A part of D: a modulus, which may vary from point to point, times any matrix [s, s]."""

    modulus: Any
    matrix: Floats


class Law(Protocol):
    def terms(self, material: Coefficients, strains: Sequence[str]) -> dict[str, Term]:
        """D as a sum, with the softest term last. Selective integration picks terms by name."""


@dataclass(frozen=True)
class ScalarLaw:
    """Flux is one coefficient times the gradient."""

    coefficient: str

    def terms(self, material: Coefficients, strains: Sequence[str]) -> dict[str, Term]:
        return {"gradient": Term(material[self.coefficient], np.eye(len(strains)))}


@dataclass(frozen=True)
class IsotropicElasticity:
    plane_stress: bool = False

    def terms(self, material: Coefficients, strains: Sequence[str]) -> dict[str, Term]:
        young, nu = material["E"], material["nu"]
        shear = young / (2 * (1 + nu))
        lame = young * nu / (1 - nu**2) if self.plane_stress else 2 * shear * nu / (1 - 2 * nu)
        normal = np.array([name not in SHEARS for name in strains], dtype=float)
        return {
            "volumetric": Term(lame, np.outer(normal, normal)),
            "normal": Term(shear, 2 * np.diag(normal)),
            "shear": Term(shear, np.diag(1 - normal)),
        }
