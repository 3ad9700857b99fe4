"""The rungs of convection and constraints, alone and with other features."""

from dataclasses import replace
from functools import partial

from verify.checks.boundaries import convection_cases, outputs
from verify.checks.boundaries.constraint_cases import ends
from verify.checks.boundaries.constraints import CONSTRAINTS, against_uncut, uncut_cases
from verify.checks.boundaries.convection import CONVECTION, fluxes
from verify.checks.engine.asking import together
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung
from verify.checks.features import ANISOTROPY, OUTPUTS, REGIONS, THERMAL, materials
from verify.checks.mechanics.bodies import other_sides
from verify.checks.own_stiffness import with_stiffness
from verify.fem.problem import Problem


def _heated(scope: Scope, problem: Problem) -> Problem:
    expanding = materials.material(scope, ["thermal"])
    return replace(problem, material=expanding, temperature=materials.UNIFORM_TEMPERATURE)


def _convecting(scope: Scope, problem: Problem) -> Problem:
    return convection_cases.convecting(problem, other_sides(problem, ends(problem)[0]))


def _with_outputs(base: Rung) -> Rung:
    """It needs no request of its own, since every `solve` may return outputs."""
    features = (*base.features, "outputs")
    judge = partial(outputs.judge, base)
    return Rung(
        f"{base.name} with outputs", ("solve",), lambda _: (), judge, features, (base, OUTPUTS)
    )


CONVECTION_OUTPUTS, CONSTRAINT_OUTPUTS = _with_outputs(CONVECTION), _with_outputs(CONSTRAINTS)
CONVECTION_REGIONS = together(
    CONVECTION,
    "regions",
    with_stiffness("convection-regions", convection_cases.in_regions),
    fluxes,
    REGIONS,
)
CONVECTION_ANISOTROPY = together(
    CONVECTION,
    "anisotropy",
    with_stiffness("convection-anisotropy", convection_cases.orthotropic),
    fluxes,
    ANISOTROPY,
)
CONSTRAINTS_THERMAL = together(
    CONSTRAINTS, "thermal", uncut_cases("constraints-thermal", _heated), against_uncut, THERMAL
)
CONSTRAINTS_CONVECTION = together(
    CONSTRAINTS,
    "convection",
    uncut_cases("constraints-convection", _convecting),
    against_uncut,
    CONVECTION,
)

RUNGS = [
    CONVECTION,
    CONVECTION_OUTPUTS,
    CONVECTION_REGIONS,
    CONVECTION_ANISOTROPY,
    CONSTRAINTS,
    CONSTRAINT_OUTPUTS,
    CONSTRAINTS_THERMAL,
    CONSTRAINTS_CONVECTION,
]
