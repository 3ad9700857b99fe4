"""Loads along beams: each kind in both axes, alone and together.

Each load stands on two cantilevers, clamped at either end, whose tips show its nodal forces.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.scope import Condition, Scope
from verify.checks.members.features.series import FeatureCase, balance_rung
from verify.checks.members.frames import PLAIN, loaded_girder
from verify.checks.members.mechanics import bodies
from verify.checks.members.probes import kinematics
from verify.protocol.message import Message

AXES = ("local", "global")


class Kind(NamedTuple):
    title: str
    shapes: Sequence[tuple[tuple[float, ...], tuple[float, ...]]]
    """Each has `at`, and the load's size there. The first is the most general."""
    moments: bool = False


_WHOLE, _PART, _START, _END = (0.0, 1.0), (0.22, 0.74), (0.0, 0.41), (0.58, 1.0)
_POINTS = [((at,), (1.0,)) for at in (0.37, 0.71, 0.5, 0.02)]

KINDS = {
    "uniform": Kind("a uniform load", [(_WHOLE, (1, 1))] * 4),
    "linear": Kind("a linear load", [(_WHOLE, s) for s in ((0.6, 1.7), (0, 1), (1, 0), (1, -1))]),
    "partial": Kind("a partial uniform load", [(at, (1, 1)) for at in (_PART, _START, _END)]),
    "trapezoid": Kind(
        "a partial linear load",
        [(_PART, (0.6, 1.7)), (_START, (1, 0)), (_END, (0, 1)), (_PART, (1, -1))],
    ),
    "force": Kind("a point force", _POINTS),
    "moment": Kind("a point moment", _POINTS, moments=True),
}
FORCES = tuple(name for name, kind in KINDS.items() if not kind.moments)


def load(scope: Scope, name: str, axes: str, cell: int = 0, shape: int = 0) -> Message:
    """One of this kind, in every direction at once."""
    kind, seed = KINDS[name], 7 * cell + shape + len(name)
    at, sizes = kind.shapes[shape % len(kind.shapes)]
    direction = bodies.arbitrary([len(scope.kinematics.unknowns)], seed)
    values = np.outer(sizes, direction * (kinematics(scope).angular == kind.moments)) + 0.0
    return Message(cell=cell, axes=axes, at=np.array(at), values=values)


def _on_cantilevers(
    scope: Scope, label: str, loads: Sequence[Message], heading: Floats, number: int
) -> Iterator[tuple[str, Message]]:
    member = bodies.member(scope, bodies.LENGTHS[number % 3], heading, 31 + 47 * number)
    for end, name in enumerate(("first", "second")):
        clamped = bodies.held(member, bodies.clamped(member, end), member_loads=list(loads))
        yield f"{label} clamped at its {name} end", clamped


def cantilevers(name: str, axes: str, scope: Scope) -> dict[str, Message]:
    """Each direction of the load alone, then its other shapes, and then two on one member."""
    first, skew = load(scope, name, axes), bodies.skew(scope)[0]
    loadings = {}
    for number in np.flatnonzero(first["values"].any(axis=0)):
        unknown = scope.kinematics.unknowns[number]
        only = first["values"] * (np.arange(first["values"].shape[1]) == number) + 0.0
        way = f"{'about' if unknown[0] == 'r' else 'along'} {axes} {unknown[1]}"
        loadings[f"{KINDS[name].title} {way} on a member"] = [Message(first, values=only)], skew
    upward = np.eye(3)[scope.kinematics.dimension - 1]
    headings = {"a rafter": -skew, "a column": upward, "a member along −x": -np.eye(3)[0]}
    for shape, (lying, heading) in enumerate(
        list(headings.items())[: len(KINDS[name].shapes) - 1], 1
    ):
        other = load(scope, name, axes, 0, shape)
        sizes = " to ".join(f"{size:g}" for size in KINDS[name].shapes[shape][1])
        label = f"{KINDS[name].title} of {sizes} at {other.at.tolist()} on {lying}"
        loadings[label] = [other], heading
    again = Message(first, values=np.roll(first["values"], 1, axis=0) * -0.45 + 0.0)
    loadings["two such loads on a member"] = [first, load(scope, name, axes, 0, 1)], skew
    loadings["two such loads at one place on a member"] = [first, again], skew
    return {
        label: body
        for number, (about, (loads, heading)) in enumerate(loadings.items())
        for label, body in _on_cantilevers(scope, about, loads, heading, number)
    }


def spread_over(
    scope: Scope, frame: Message, names: Sequence[str], ways: Sequence[str] = AXES
) -> Message:
    """With loads of these kinds in no order: several on some members, and none on the last."""
    chosen = list(itertools.product(names, ways))
    chosen = (chosen * 8)[: max(8, len(chosen))]
    count = min(len(frame.cells) - 1, len(chosen) // 2)
    loads = [load(scope, *each, number % count, number // 3) for number, each in enumerate(chosen)]
    for each in loads:
        if len(each.at) == 1 and any(KINDS[name].moments for name in names):
            each["values"] = bodies.arbitrary(each["values"].shape, each.cell)
        elif not np.array_equal(*each["values"][[0, -1]]):
            each["values"][0] += 0.3 * each["values"].any(axis=0)  # it turns as it goes
    order = np.random.default_rng(3).permutation(len(loads))
    return Message(frame, member_loads=[loads[number] for number in order])


def girder(names: Sequence[str], ways: Sequence[str], scope: Scope) -> dict[str, Message]:
    frame = loaded_girder(scope, settling=scope.takes(Condition.VALUES))
    frame["point_forces"] = bodies.joint_loads(frame)
    return {"a girder with loads on its joints and members": spread_over(scope, frame, names, ways)}


ALONE = [
    FeatureCase(f"{name}-{axes}", f"{kind.title} in {axes} axes", partial(cantilevers, name, axes))
    for name, kind in KINDS.items()
    for axes in AXES
]
TOGETHER = [
    FeatureCase(
        "uniform-together", "uniform and nodal loads", partial(girder, ["uniform"], AXES[:1])
    ),
    FeatureCase("forces-together", "every kind of force at once", partial(girder, FORCES, AXES)),
    FeatureCase("loads-together", "every kind of load at once", partial(girder, list(KINDS), AXES)),
]
SERIES = [*ALONE, *TOGETHER]
SERIES += [
    scaled for each in TOGETHER[:2] for scaled in each.in_units("millimetres", "micrometres")
]

LOADS = balance_rung("member loads", SERIES, ("member-loads",), PLAIN)
