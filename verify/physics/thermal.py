"""The strain of a rise in temperature."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from verify.arrays import Floats
from verify.errors import InputError
from verify.physics.laws import SHEARS, Coefficients, IsotropicElasticity, Law
from verify.physics.materials import EXPANSIONS
from verify.physics.orthotropy import local_strains


def free_expansion(law: Law, material: Coefficients, strains: Sequence[str]) -> Floats:
    """The Voigt strain [..., s] of one degree at which these strains' stresses are zero.

    In plane strain the body is held along z, and Poisson's effect adds to the other strains.
    """
    along = _expansions(material)
    if not isinstance(law, IsotropicElasticity):
        return np.asarray(along[0], dtype=float)[..., None]
    if _held_along_z(law, strains):
        along = [along[i] + _contraction(material, i) * along[2] for i in range(2)]
    local = local_strains(material.get("axes", np.eye(3)), strains)
    engineering = [2 if name in SHEARS else 1 for name in strains]
    return np.asarray(
        sum(np.multiply.outer(each, engineering * local[i, i]) for i, each in enumerate(along))
    )


def energy_along_z(law: Law, material: Coefficients, strains: Sequence[str]) -> Any:
    """The energy per volume and squared degree that plane strain has at its `free_expansion`."""
    if not _held_along_z(law, strains):
        return 0.0
    return material["E3" if "axes" in material else "E"] * _expansions(material)[2] ** 2 / 2


def _held_along_z(law: Law, strains: Sequence[str]) -> bool:
    return isinstance(law, IsotropicElasticity) and not law.plane_stress and len(strains) == 3


def _contraction(material: Coefficients, axis: int) -> Any:
    """ν₃ᵢ"""
    if "axes" not in material:
        return material["nu"]
    return material[f"nu{axis + 1}3"] * material["E3"] / material[f"E{axis + 1}"]


def _expansions(material: Coefficients) -> list[Any]:
    if "expansion" not in material and EXPANSIONS[0] not in material:
        raise InputError("a temperature needs the material's expansion")
    return [material.get(name, material.get("expansion")) for name in EXPANSIONS]
