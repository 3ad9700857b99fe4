"""A rigid motion makes no force, and the forces of a strained cell turn with it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.checks.engine.cases import Case
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial
from verify.checks.finite_strain import motions, tolerances
from verify.checks.finite_strain.answers import FEATURE, Answer, answers, by_label, minding_digits
from verify.checks.finite_strain.linear_limit import LINEAR_LIMIT
from verify.checks.mechanics.fields import translation

ANGLES = (0.6, -1.3, 1.9, -2.5, 3.0)
"""Both ways, and beyond a quarter turn, where an arctangent or a square root may lose its sign."""


class RotationTest(Test):
    TRANSLATION = "large translation"
    RIGID = "large rigid rotation"
    TURNING = "forces turn with the body"
    RESULTANT = "no resultant"


def _cases(scope: Scope) -> Iterator[Case]:
    geometry = motions.distorted(scope)
    near = motions.cell(scope, geometry)
    free = motions.free_to_turn(near)
    strained, rest = motions.uneven(free, motions.STRETCHED), np.zeros(free.shape)
    bodies = [motions.body("shifted", geometry, near, 3 * translation(near))]
    for label, field in (("rigidly turned", rest), ("strained and turned", strained)):
        fields = [motions.turned(free, field, angle) for angle in ANGLES]
        bodies += [motions.body(label, geometry, free, each) for each in fields]
    bodies.append(motions.body("strained", geometry, free, strained))
    bodies.append(motions.body("squeezed", geometry, near, motions.uneven(near, motions.SQUEEZED)))
    yield motions.case("finite-rotations", bodies)


def when_turned(trial: Trial) -> float:
    """What a cell that is `free_to_turn` may miss by."""
    ring = tolerances.far_ring(trial.precision) * trial.scope.physics.axisymmetric
    return tolerances.of_forces(trial.precision) + ring


def rotation_answers(trial: Trial) -> dict[str, list[Answer]]:
    return by_label(answers(trial, "finite-rotations"))


@minding_digits
def _judge(trial: Trial) -> Iterator[Outcome]:
    if not (found := rotation_answers(trial)):
        return
    case, exact = trial.plan.cases["finite-rotations"], tolerances.of_forces(trial.precision)
    (shifted,), (strained,) = found["shifted"], found["strained"]
    size = shifted.relative(shifted.forces)
    complaint = f"A translation makes forces like those of a strain of {size:.2g}."
    yield within(RotationTest.TRANSLATION, size, exact, complaint, shifted.body)

    allowed, rigid = when_turned(trial), found["rigidly turned"]
    sizes = [np.abs(each.forces).max() / each.unit for each in rigid]
    first = _first_over(sizes, allowed)
    complaint = (
        f"A rigid rotation by {_degrees(first)} makes forces like those of a strain of "
        f"{sizes[first]:.2g}."
    )
    outcome = within(RotationTest.RIGID, sizes[first], allowed, complaint, rigid[first].body)
    yield replace(outcome, detail=ANGLES[first])

    turns = [motions.rotation(trial.scope.element.dimension, angle) for angle in ANGLES]
    pairs = zip(found["strained and turned"], turns, strict=True)
    sizes = [strained.relative(each.forces - strained.forces @ turn.T) for each, turn in pairs]
    first = _first_over(sizes, allowed)
    complaint = (
        f"When a strained cell is turned by {_degrees(first)}, its forces do not turn with it; "
        f"they miss by {sizes[first]:.2g}."
    )
    outcome = within(RotationTest.TURNING, sizes[first], allowed, complaint, case)
    yield replace(outcome, detail=ANGLES[first])

    (squeezed,) = found["squeezed"]
    total = squeezed.forces.sum(axis=0) * squeezed.problem.kinematics.movable
    size = squeezed.relative(total)
    complaint = f"A strained cell's forces do not sum to zero, but to {size:.2g} of their size."
    yield within(RotationTest.RESULTANT, size, exact, complaint, squeezed.body)


def _first_over(sizes: list[float], allowed: float) -> int:
    """The smallest angle that fails, or else the nearest to failing."""
    return int(np.argmax(np.minimum(sizes, np.nextafter(allowed, np.inf))))


def _degrees(angle: int) -> str:
    return f"{abs(np.degrees(ANGLES[angle])):.0f}°"


ROTATIONS = Rung("large rotations", ("forces",), _cases, _judge, FEATURE, (LINEAR_LIMIT,))
