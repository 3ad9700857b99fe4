"""Released ends, alone and under member loads. Static condensation is right for any formulation."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from verify.checks import extremes
from verify.checks.engine.scope import Scope
from verify.checks.members.features import loads
from verify.checks.members.features.series import FeatureCase, balance_rung
from verify.checks.members.frames import PLAIN
from verify.checks.members.mechanics import bodies
from verify.checks.members.probes import OPERATIONS
from verify.protocol.message import Message

_HINGES = [("rz", ""), ("ry", ""), ("ry rz", "")]
_SLIDES = [("uy", ""), ("uz", ""), ("uy", "rz"), ("uz ry", ""), ("uy rz", ""), ("uz", "ry")]

KINDS = {
    "hinges": ("hinges", [*_HINGES, *((a, a) for a, _ in _HINGES), ("ry", "rz")]),
    "torsion": ("released torsion", [("rx", ""), ("rx ry rz", "ry rz")]),
    "axial": ("a released axial force", [("ux", "")]),
    "shear": ("released shear", _SLIDES),
}
"""What is released at the two ends. Each is tried the other way round too."""


def _patterns(scope: Scope, kind: str) -> list[tuple[str, str]]:
    own = [p for p in KINDS[kind][1] if set(" ".join(p).split()) <= set(scope.kinematics.unknowns)]
    return list(dict.fromkeys(each for pattern in own for each in (pattern, pattern[::-1])))


def _label(pattern: tuple[str, str]) -> str:
    ends = zip(pattern, ("first", "second"), strict=True)
    return " and ".join(f"{', '.join(free.split())} at its {end} end" for free, end in ends if free)


def jointed(
    kind: str, names: Sequence[str], ways: Sequence[str], scope: Scope
) -> dict[str, Message]:
    """A released member from a clamp to a joint, which a plain member holds from another clamp.

    The released one has loads of these kinds, and either of its ends is at the joint.
    """
    first, second = bodies.skew(scope)[:2]
    joints = np.array(
        [-bodies.LENGTHS[1] * first, 0 * first, bodies.LENGTHS[0] * (0.6 * first + 0.8 * second)]
    )
    found = {}
    for number, pattern in enumerate(_patterns(scope, kind)):
        for cell, ends in enumerate(([[0, 1], [1, 2]], [[2, 1], [1, 0]])):
            frame = bodies.structure(scope, joints, ends, [40 + 25 * number, 110])
            released = np.zeros((2, 2, bodies.shape_of(frame)[1]), dtype=bool)
            released[cell] = [np.isin(scope.kinematics.unknowns, free.split()) for free in pattern]
            fixed = bodies.clamped(frame, 0, 2)
            own = [loads.load(scope, name, axes, cell) for name in names for axes in ways]
            end = ("first", "second")[cell]
            label = f"a member that releases {_label(pattern)}, clamped at its {end} end"
            found[label] = bodies.held(
                frame,
                fixed,
                releases=released,
                point_forces=bodies.joint_loads(frame, number) * ~fixed,
                member_loads=own or None,
            )
    return found


ALONE = [
    FeatureCase(f"released-{k}", title, partial(jointed, k, (), ()))
    for k, (title, _) in KINDS.items()
]
SERIES = [
    each._replace(name=extremes.case_name(operation, each.name))
    for operation in OPERATIONS
    for each in (*ALONE, *ALONE[0].in_units("pascals", "micrometres"))
]


def _loaded(
    kind: str, stem: str, about: str, names: Sequence[str], ways: Sequence[str]
) -> FeatureCase:
    title = f"{KINDS[kind][0]} under {about}"
    return FeatureCase(f"released-{kind}-{stem}", title, partial(jointed, kind, names, ways))


_LOCAL, _GLOBAL = loads.AXES[:1], loads.AXES[1:]
LOADED = [
    *(_loaded("hinges", name, each.title, [name], _LOCAL) for name, each in loads.KINDS.items()),
    _loaded("hinges", "global", "a uniform load in global axes", ["uniform"], _GLOBAL),
    *(_loaded(kind, "uniform", "a uniform load", ["uniform"], _LOCAL) for kind in list(KINDS)[1:]),
    *(_loaded(kind, "all", "every kind of load", list(loads.KINDS), loads.AXES) for kind in KINDS),
]

RELEASES = balance_rung("releases", SERIES, ("releases",), PLAIN)
LOADED_RELEASES = balance_rung(
    "loaded releases", LOADED, ("member-loads", "releases"), (*PLAIN, loads.LOADS, RELEASES)
)
