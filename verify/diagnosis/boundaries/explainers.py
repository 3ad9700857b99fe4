"""The explainer of each rung of convection and constraints."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from verify.checks.boundaries import rungs
from verify.checks.boundaries.constraints import CONSTRAINTS
from verify.checks.boundaries.convection import CONVECTION, Film
from verify.checks.boundaries.outputs import Reactions
from verify.checks.engine.trial import Rung, Trial
from verify.diagnosis.boundaries import constraints, convection
from verify.diagnosis.explanation import Explainer, Explanation, close


def _of_outputs(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    failure = trial.failures(rung)[0]
    found, text = failure.detail, ""
    if isinstance(found, Reactions):
        fixed = found.state.problem.fixed
        if np.abs(found.found * ~fixed).max() > found.allowed:
            text = "Reactions are not zero at unknowns without a support."
        elif np.abs(found.found - found.state.excess * fixed).max() <= found.allowed:
            part = (
                "what constraints pass on to"
                if found.state.problem.constraints
                else "the convection at"
            )
            text = f"Reactions leave out {part} the supported nodes."
    elif isinstance(found, Film):
        values, matrices = found.state.values, found.fit.nearest.form.matrices
        stored = np.vdot(values, found.fluxes(matrices, values)) / 2
        given = trial.response(trial.plan.holding(found.state.body))["energy"]
        text = "The energy includes the convection matrix." * close(
            given, found.state.energy + stored
        )
    yield Explanation(("output",), f"{text} {failure.message}".strip())


EXPLAINERS: dict[Rung, Explainer] = {
    CONVECTION: convection.explanations,
    rungs.CONVECTION_OUTPUTS: partial(_of_outputs, rungs.CONVECTION_OUTPUTS),
    rungs.CONVECTION_REGIONS: partial(convection.with_regions, rungs.CONVECTION_REGIONS),
    rungs.CONVECTION_ANISOTROPY: partial(convection.with_anisotropy, rungs.CONVECTION_ANISOTROPY),
    CONSTRAINTS: constraints.explanations,
    rungs.CONSTRAINT_OUTPUTS: partial(_of_outputs, rungs.CONSTRAINT_OUTPUTS),
    rungs.CONSTRAINTS_THERMAL: partial(
        constraints.with_load, rungs.CONSTRAINTS_THERMAL, "thermal", "the thermal load"
    ),
    rungs.CONSTRAINTS_CONVECTION: partial(
        constraints.with_load, rungs.CONSTRAINTS_CONVECTION, "convection", "convection"
    ),
}
