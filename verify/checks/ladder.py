"""The checks in their order. A fault on one rung breaks those above it, and none below."""

from verify.checks import features
from verify.checks.boundaries import rungs as boundaries
from verify.checks.dynamics import rungs as dynamics
from verify.checks.energy import ENERGY
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung
from verify.checks.extremes.large import LARGE
from verify.checks.extremes.material_range import MATERIAL_RANGE
from verify.checks.extremes.real_meshes import REAL_MESHES
from verify.checks.extremes.units import STATE, UNITS
from verify.checks.finite_strain.tangents import FINITE_STRAIN
from verify.checks.invariance import INVARIANCE
from verify.checks.loads import LOADS, TRACTION_PATCH
from verify.checks.matrices import MATRICES
from verify.checks.members.ladder import MEMBER_LADDER
from verify.checks.oracle import ORACLE
from verify.checks.patch import PATCH
from verify.checks.quadrature import CLAIMED_RULES, OWN_RULE
from verify.checks.rates import DISTORTED_RATES, RATES
from verify.checks.shape import SHAPE
from verify.checks.shells.ladder import SHELL_LADDER
from verify.checks.symmetry_planes import SYMMETRY_PLANES

LADDER = [
    ORACLE,
    OWN_RULE,
    CLAIMED_RULES,
    SHAPE,
    MATRICES,
    ENERGY,
    INVARIANCE,
    PATCH,
    LOADS,
    TRACTION_PATCH,
    SYMMETRY_PLANES,
    RATES,
    DISTORTED_RATES,
    REAL_MESHES,
    STATE,
    UNITS,
    MATERIAL_RANGE,
    LARGE,
    *features.RUNGS,
    *boundaries.RUNGS,
    *dynamics.RUNGS,
    *FINITE_STRAIN,
]

STRUCTURAL_LADDERS: dict[int, list[Rung]] = {1: MEMBER_LADDER, 2: SHELL_LADDER}
"""By the dimension of the cells: trusses and beams, then plates and shells."""


def ladder_for(scope: Scope) -> list[Rung]:
    return STRUCTURAL_LADDERS[scope.element.dimension] if scope.physics.structural else LADDER
