"""The rungs of mass, modes and time stepping, alone and with other features."""

from collections.abc import Iterator
from functools import partial

from verify.checks.boundaries.constraints import CONSTRAINTS
from verify.checks.boundaries.convection import CONVECTION
from verify.checks.dynamics import mode_cases
from verify.checks.dynamics.in_time.combined import IN_TIME
from verify.checks.dynamics.in_time.restatements import RESTATEMENTS
from verify.checks.dynamics.in_time.transient import TRANSIENT
from verify.checks.dynamics.mass import MASS
from verify.checks.dynamics.mass_materials import MASS_REGIONS, MASS_SPRINGS, MASS_UNITS
from verify.checks.dynamics.mode_rates import MODE_RATES
from verify.checks.dynamics.modes import (
    MODES,
    ModeTest,
    against_the_block,
    weakly_held,
    with_turned_axes,
)
from verify.checks.engine.asking import together
from verify.checks.engine.cases import Deferred
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Rung, Trial
from verify.checks.features import ANISOTROPY, REGIONS, THERMAL
from verify.checks.own_stiffness import with_stiffness

_ALONE = {
    "thermal": THERMAL,
    "regions": REGIONS,
    "anisotropy": ANISOTROPY,
    "convection": CONVECTION,
    "constraints": CONSTRAINTS,
}
"""A fault of these features themselves would spoil them here too."""

MODES_REGIONS = together(
    MODES,
    "regions",
    [Deferred("modes-regions", mode_cases.in_regions)],
    partial(against_the_block, ModeTest.REGIONS),
    REGIONS,
)
MODES_ANISOTROPY = together(
    MODES,
    "anisotropy",
    [
        *with_stiffness("modes-anisotropy", mode_cases.orthotropic),
        Deferred(mode_cases.TURNED, mode_cases.turned_with_its_axes),
    ],
    with_turned_axes,
    ANISOTROPY,
)
MODES_CONVECTION = together(
    MODES,
    "convection",
    [Deferred("modes-convection", mode_cases.convecting)],
    weakly_held,
    CONVECTION,
)
MODES_CONSTRAINTS = together(
    MODES,
    "constraints",
    [Deferred("modes-constraints", mode_cases.tied)],
    partial(against_the_block, ModeTest.CONSTRAINTS),
    CONSTRAINTS,
)


def _restated(trial: Trial) -> Iterator[Outcome]:
    for each in RESTATEMENTS:
        yield from each.outcomes(trial)


CONDITIONS_IN_TIME = Rung(
    "conditions in time",
    ("transient",),
    lambda _: [case for each in RESTATEMENTS for case in each.cases],
    _restated,
    ("transient",),
    (TRANSIENT,),
)


def _in_time(feature: str) -> Rung:
    each = IN_TIME[feature]
    return together(
        TRANSIENT, feature, each.cases, lambda trial, _: each.outcomes(trial), _ALONE[feature]
    )


TRANSIENT_WITH = {feature: _in_time(feature) for feature in IN_TIME}

RUNGS = [
    MASS,
    MASS_UNITS,
    MASS_SPRINGS,
    MASS_REGIONS,
    MODES,
    MODE_RATES,
    MODES_REGIONS,
    MODES_ANISOTROPY,
    MODES_CONVECTION,
    MODES_CONSTRAINTS,
    TRANSIENT,
    CONDITIONS_IN_TIME,
    *TRANSIENT_WITH.values(),
]
