"""Outputs in other units, and in a second request on the same mesh, beside the subject's own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.trial import Trial
from verify.checks.extremes import units
from verify.checks.features.tolerances import OTHER_UNITS
from verify.checks.tolerances import SOFT_MODES


class ScaledTest(Test):
    UNITS = "outputs in other units"
    AGAIN = "outputs of another modulus and other loads on the same mesh"


def judged(trial: Trial) -> Iterator[Outcome]:
    """In the responses to the plain rungs, where those have passed."""
    if trial.cleared(units.STATE):
        yield from _compared(
            trial, ScaledTest.AGAIN, "again", "on the same mesh again", units.AGAIN
        )
    if trial.cleared(units.UNITS):
        # The third system is far from the origin, where few digits blur a cell.
        for name in ("pascals", "micrometres"):
            title, factors = units.SYSTEMS[name]
            yield from _compared(trial, ScaledTest.UNITS, f"units-{name}", f"in {title}", factors)


def _compared(
    trial: Trial, test: Test, name: str, title: str, factors: units.Units
) -> Iterator[Outcome]:
    ordinary, case = trial.answered(units.ORDINARY), trial.answered(name)
    if not (ordinary and case):
        return
    before, after = trial.response(ordinary), trial.response(case)
    modulus, length, displacement, _ = (10.0**power for power in factors)
    force = units.converted(ordinary.problem, factors)[1] * displacement
    strain = displacement / length
    sizes = {"solution": displacement, "reactions": force, "energy": force * displacement}
    sizes |= {"strains": strain, "stresses": modulus * strain, "nodal_stresses": modulus * strain}
    changes = {
        key: np.abs(after[key] / size - before[key]).max() / (np.abs(before[key]).max() + 1e-300)
        for key, size in sizes.items()
        if key in before and key in after and np.shape(before[key]) == np.shape(after[key])
    }
    # An error in the solution shows more in its derivatives.
    allowed = OTHER_UNITS + SOFT_MODES * (changes.pop("solution") + trial.tolerance)
    if changes:
        key = max(changes, key=changes.__getitem__)
        complaint = (
            f"`{key}` are right at first, and off by {changes[key]:.2g} of the largest {title}, "
            "though the solution is right there."
        )
        found = within(test, changes[key], allowed, complaint, case, f"outputs, {title}")
        yield replace(found, cause="state" if test is ScaledTest.AGAIN else "scale")
