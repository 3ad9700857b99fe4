"""Explanations of an oscillator that is right when plain, and wrong when it is restated."""

from collections.abc import Iterator

import numpy as np

from verify.checks.dynamics.in_time.combined import CombinedTest
from verify.checks.dynamics.in_time.oscillators import PUSHED, RELEASED, forced
from verify.checks.dynamics.in_time.restated import LEVEL, Plain
from verify.checks.dynamics.in_time.restatements import OTHER_SIZE, RestatedTest
from verify.checks.dynamics.in_time.stepping import Stepping
from verify.checks.dynamics.in_time.transient import stepped
from verify.checks.engine.outcomes import Outcome, Test
from verify.checks.engine.trial import Rung, Trial
from verify.diagnosis.explanation import Causes, Explanation

_NEAR = 0.06
"""A choice: more than a first-order scheme's error in these steps."""
_LOADS = {
    "weighed": "body force",
    "pulled": "traction",
    "heated": "temperature",
    "convecting": "ambient",
}
_OWN_CAUSES: dict[str, Causes] = {"temperature": ("thermal",), "ambient": ("convection",)}
_STATED: dict[Test, tuple[Causes, str]] = {
    RestatedTest.DIRECTIONS: (
        ("time-stepping", "mass"),
        "Motion along the last axis is right, and along another it has another start or mass.",
    ),
    RestatedTest.UNITS: (
        ("scale", "time-stepping"),
        "Time stepping is right in ordinary units, and wrong with a tiny density and tiny steps.",
    ),
    CombinedTest.REGIONS: (
        ("constitutive", "mass"),
        "In `transient`, a cell's mass and its stiffness are not those of one material.",
    ),
    CombinedTest.ANISOTROPY: (
        ("orientation", "constitutive"),
        "In `transient`, an orthotropic material with turned axes has the wrong stiffness.",
    ),
    CombinedTest.CONSTRAINTS: (
        ("constraint", "time-stepping"),
        "In `transient`, two tied unknowns do not move as one, with the mass and loads of both.",
    ),
}


def _of_load(plain: Plain, stepping: Stepping) -> tuple[Causes, str]:
    name = _LOADS[plain.what]
    if PUSHED not in stepping.found:
        return ("time-stepping",), f"In `transient`, the {name} or its amplitude is wrong."
    share = plain.found / plain.expected(stepping)[0]
    own = _OWN_CAUSES.get(name, ())
    if abs(share) < 1e-3:
        return (*own, "time-stepping"), f"In `transient`, the {name} is ignored."
    steady = forced(stepping.problem(PUSHED), stepping.rate, np.ones_like, stepping.times)
    causes: Causes = ("time-stepping", *own)
    size = OTHER_SIZE if name == "ambient" else 1
    if abs(share * size * stepping.exact(PUSHED) / steady - 1) < 2 * _NEAR:
        return causes, f"The amplitude does not multiply the {name}."
    if abs(share - 1) < _NEAR:
        return causes, f"The {name} is taken at another time of the step than point forces are."
    return causes, f"The {name} moves it {share:.3g} times as far as the same point force does."


def _of_supports(plain: Plain, stepping: Stepping) -> str:
    left = stepping.unit(RELEASED)[LEVEL]
    if abs(plain.found - (plain.value + plain.rest) * left) < _NEAR * abs(plain.rest):
        return "In `transient`, prescribed values pull on no free unknown."
    pull = (plain.found - (plain.value + plain.rest) * left) / plain.rest
    if PUSHED in stepping.found and abs(pull / stepping.exact(PUSHED) - 1) < _NEAR:
        return "The amplitude multiplies the prescribed values, which it must leave alone."
    return "Time stepping is right with supports at zero, and wrong with other values."


def _found(failure: Outcome, plain: Plain, stepping: Stepping) -> tuple[Causes, str]:
    if plain.what in _LOADS:
        return _of_load(plain, stepping)
    if failure.test is RestatedTest.SUPPORTS:
        return ("time-stepping", "dirichlet"), _of_supports(plain, stepping)
    if failure.test is RestatedTest.LATE:
        how = (
            "it steps from t = 0"
            if plain.what == RELEASED
            else "the amplitude gets another time than `times` says"
        )
        return ("time-stepping",), f"When the first time is not zero, {how}."
    if failure.test is CombinedTest.CONVECTION and plain.what == PUSHED:
        text = "Point forces or their amplitude are wrong in a `transient` with convection."
        return ("time-stepping", "convection"), text
    ignored = abs(plain.found - plain.value * stepping.unit(RELEASED)[LEVEL]) < 1e-3
    how = "missing from" if ignored else "wrong in"
    if failure.test is CombinedTest.CONVECTION:
        return ("convection", "time-stepping"), f"The convection matrix is {how} `transient`."
    spring = stepping.problem(RELEASED).physics.spring
    return ("time-stepping", "constitutive"), f"The {spring} term is {how} `transient`."


def explanations(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    failure, stepping = trial.failures(rung)[0], stepped(trial)[0]
    found: tuple[Causes, str] = ("time-stepping", "dirichlet"), "In `transient`:"
    if failure.test in _STATED:
        found = _STATED[failure.test]
    elif stepping and isinstance(failure.detail, Plain):
        found = _found(failure, failure.detail, stepping)
    yield Explanation(found[0], f"{found[1]} {failure.message}")
