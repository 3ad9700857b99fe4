"""Why a code fails in other units or on a large mesh, and up to where it is right."""

from collections.abc import Iterator

import numpy as np

from verify.checks.engine.trial import Trial
from verify.checks.extremes.large import LARGE, UNKNOWNS
from verify.checks.extremes.units import UNITS, Scaling, Units, tried
from verify.diagnosis.explanation import Causes, Explanation

_SUSPECTS = {
    "modulus": ("a modulus", "Look for a constant that is compared with stiffnesses or forces."),
    "length": ("cells", "Look for a threshold on det J, on lengths or on the matrix's entries."),
    "displacement": ("values", "Look for an absolute tolerance, or output with fixed decimals."),
    "distance": (
        "a distance from the origin, in cells,",
        "Look for products of coordinates, or nodes that are merged.",
    ),
}
_MILD = 0.3
"""A factor of two, which crosses no threshold."""


def of_units(trial: Trial) -> Iterator[Explanation]:
    failure = trial.failures(UNITS)[0]
    if not isinstance(scaling := failure.detail, Scaling):
        return
    causes: Causes = ("scale", "dirichlet") if scaling.supports_give else ("scale",)
    text = f"It is right in ordinary units, and wrong in {failure.title}. {failure.message}"
    hint = " A penalty must scale with the stiffness." * scaling.supports_give
    if trial.stored:
        yield Explanation(causes, text + hint)
        return

    def wrong(units: Units) -> bool:
        return isinstance(tried(trial, scaling.operation, units).detail, Scaling)

    powers = {name: power for name, power in scaling.units._asdict().items() if power}
    if not (name := next((name for name in powers if wrong(Units(**{name: powers[name]}))), None)):
        yield Explanation(causes, f"{text} It is right with each of these alone.{hint}")
    elif wrong(Units(**{name: _MILD})):
        text = f"It is wrong on a mesh that it has seen before, once the {name} has doubled."
        yield Explanation(("state",), f"{text} Something is kept from an earlier request.")
    else:
        right, beyond = 0, int(np.sign(powers[name]) * np.ceil(abs(powers[name])))
        while abs(beyond - right) > 1:
            middle = (right + beyond) // 2
            right, beyond = (right, middle) if wrong(Units(**{name: middle})) else (middle, beyond)
        what, suspects = _SUSPECTS[name]
        size = next(iter(trial.scope.material().values())) if name == "modulus" else 1
        last, first = size * 10.0**right, size * 10.0**beyond
        span = f"It is right for {what} of {size:g} to {last:g}, and wrong at {first:g}."
        yield Explanation(causes, f"{text} {span}{hint or f' {suspects}'}")


def of_size(trial: Trial) -> Iterator[Explanation]:
    small = np.prod(trial.plan.cases["supports"].problem.shape)
    yield Explanation(
        ("scale",),
        f"It is right with {small} unknowns, and wrong with about {UNKNOWNS:,}. "
        f"{trial.failures(LARGE)[0].message} Look for short indices, an array of a fixed size, or "
        "an iteration that stops at its cap.",
    )
