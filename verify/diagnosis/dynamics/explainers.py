"""The explainer of each rung of mass, modes and time stepping."""

from functools import partial

from verify.checks.dynamics import rungs
from verify.checks.dynamics.in_time.transient import TRANSIENT
from verify.checks.dynamics.mass import MASS
from verify.checks.dynamics.mass_materials import MASS_REGIONS, MASS_SPRINGS, MASS_UNITS
from verify.checks.dynamics.mode_rates import MODE_RATES
from verify.checks.dynamics.modes import MODES
from verify.checks.engine.trial import Rung
from verify.diagnosis.dynamics import mass, modes, restated, transient
from verify.diagnosis.explanation import Explainer, stating

EXPLAINERS: dict[Rung, Explainer] = {
    MASS: mass.explanations,
    MASS_UNITS: stating(
        MASS_UNITS,
        ("scale", "mass"),
        "The mass is right in ordinary units, and wrong for small cells with a density of 4e-9.",
    ),
    MASS_SPRINGS: stating(
        MASS_SPRINGS, ("mass",), "The mass changes with the `foundation` or `reaction` coefficient."
    ),
    MASS_REGIONS: mass.with_regions,
    MODES: modes.explanations,
    MODE_RATES: modes.of_rates,
    rungs.MODES_REGIONS: modes.with_regions,
    rungs.MODES_ANISOTROPY: modes.with_anisotropy,
    rungs.MODES_CONVECTION: stating(
        rungs.MODES_CONVECTION,
        ("convection",),
        "In `modes`, the convection matrix is missing or wrong.",
    ),
    rungs.MODES_CONSTRAINTS: modes.with_constraints,
    TRANSIENT: transient.explanations,
    **{
        rung: partial(restated.explanations, rung)
        for rung in (rungs.CONDITIONS_IN_TIME, *rungs.TRANSIENT_WITH.values())
    },
}
