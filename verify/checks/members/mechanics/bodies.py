"""The members and frames that are sent. All but a few have the three lengths that are measured."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from verify.arrays import Bools, Floats
from verify.checks.engine.cases import Case
from verify.checks.engine.scope import Scope
from verify.checks.members.mechanics.frame import kinematics_of, level_normals
from verify.checks.structures.cases import alone, as_operation, case_of, request_on, supports
from verify.elements.mesh import Mesh
from verify.physics.tensors import rotation
from verify.protocol.message import Message

LENGTHS = (2.3, 3.2, 3.9)
"""Shear makes up an eighth to two fifths of the sway of such members, so that it cannot hide."""

_MATERIAL = {"E": 730.0, "nu": 0.23, "A": 0.47, "I": 0.046, "As": 0.37}
_MATERIAL |= {"Iy": 0.021, "Iz": 0.046, "J": 0.031, "Asy": 0.37, "Asz": 0.29}


def material(scope: Scope) -> dict[str, float]:
    return {name: _MATERIAL[name] for name in scope.physics.defaults}


def skew(scope: Scope) -> Floats:
    """[3, 3]: rows at no simple angle to an axis, which keep a plane frame in its plane."""
    axis = np.array([0.5, -0.8, 0.65] if scope.kinematics.dimension == 3 else [0.0, 0.0, 0.65])
    return rotation(axis, float(np.linalg.norm(axis))).T


def arbitrary(shape: Sequence[int], seed: int = 0) -> Floats:
    """Numbers of either sign, none near zero."""
    random = np.random.default_rng(seed)
    return np.asarray(random.uniform(0.4, 1.9, shape).round(2) * random.choice([-1, 1], shape))


def structure(scope: Scope, joints: Floats, ends: ArrayLike, rolls: ArrayLike = 0.0) -> Message:
    """Members between joints [N, 3], with sections rolled by degrees. Middle nodes come last."""
    cells = np.array(ends)
    spans = joints[cells[:, 1]] - joints[cells[:, 0]]
    along = spans / np.linalg.norm(spans, axis=1, keepdims=True)
    level, angles = level_normals(along), np.radians(np.reshape(rolls, (-1, 1)))
    # Rounded, so that a quarter turn is one.
    y_axes = np.cos(angles).round(15) * level + np.sin(angles).round(15) * np.cross(along, level)
    if scope.element.node_count == 3:
        middles = joints[cells].mean(axis=1)
        cells = np.column_stack([cells, len(joints) + np.arange(len(cells))])
        joints = np.vstack([joints, middles])
    mesh = Mesh(scope.element, joints[:, : scope.kinematics.dimension], cells)
    keys = {"y_axes": y_axes + 0.0 if scope.physics.name == "beam" else None}
    return request_on(mesh, scope.physics, material(scope), "solve", **keys)


def member(
    scope: Scope, length: float, direction: ArrayLike = (1, 0, 0), roll: float = 0.0
) -> Message:
    along = np.array(direction, dtype=float)
    return structure(scope, np.outer([0, length], along / np.linalg.norm(along)), [[0, 1]], roll)


def chain(scope: Scope, count: int, direction: ArrayLike, roll: float = 0.0) -> Message:
    """Equal members in one line. The direction is of unit length."""
    joints = np.outer(LENGTHS[0] * np.arange(count + 1), np.asarray(direction))
    return structure(scope, joints, [[k, k + 1] for k in range(count)], roll)


def girder(scope: Scope, count: int) -> Message:
    """Joints on a helix, each tied to the next three; in a plane, a zigzag with two chords.

    It is rigid as a truss too. Members run either way, and each section has its own roll.
    """
    first, second, third = np.square(LENGTHS)
    in_space = scope.kinematics.dimension == 3
    cosine = (9 * first - third) / (4 * first - second) / 2 - 2 if in_space else -1.0
    radius = math.sqrt(4 * first - second) / (2 - 2 * cosine)
    pitch, steps = math.sqrt(first - 2 * radius**2 * (1 - cosine)), np.arange(count)
    round_it = radius * np.exp(1j * math.acos(cosine) * steps)
    joints = np.column_stack([pitch * steps, round_it.real, round_it.imag * in_space])
    random, reach = np.random.default_rng(1), range(1, 3 + in_space)
    ends = [random.permutation([k, k + step]) for step in reach for k in range(count - step)]
    rolls = random.uniform(0, 360, len(ends)).round()
    return structure(scope, joints @ skew(scope), random.permutation(ends), rolls)


def shape_of(request: Message) -> tuple[int, int]:
    return len(request.nodes), len(kinematics_of(request).unknowns)


def clamped(request: Message, *nodes: int) -> Bools:
    fixed = np.zeros(shape_of(request), dtype=bool)
    fixed[list(nodes)] = True
    return fixed


def held(request: Message, fixed: Bools, values: Floats | None = None, **keys: Any) -> Message:
    """With these supports, and further keys unless they are None."""
    given = {name: value for name, value in keys.items() if value is not None}
    return Message(request, dirichlet=supports(fixed, values), **given)


def joint_loads(request: Message, seed: int = 0) -> Floats:
    """Arbitrary forces and moments [N, c] on every node but the middle ones."""
    forces = arbitrary(shape_of(request), seed)
    forces[request.cells[:, 2:]] = 0
    return forces


def supported_girder(scope: Scope, settling: bool = False) -> Message:
    """Statically indeterminate: one joint is fixed, and three are held in some components."""
    request = girder(scope, 6)
    fixed = clamped(request, 0)
    fixed[1, 1] = fixed[3, 0] = fixed[3, -1] = fixed[5, 0] = fixed[5, 1] = True
    return held(request, fixed, arbitrary(fixed.shape, 5) / 40 if settling else None)


def shuffled(request: Message) -> Message:
    """With its nodes numbered at random."""
    order = np.random.default_rng(2).permutation(len(request.nodes))
    new, found = np.argsort(order), Message(request)
    found.update({key: request[key][order] for key in ("nodes", "point_forces") if key in request})
    dirichlet = Message(request.dirichlet, nodes=new[request.dirichlet.nodes])
    return Message(found, cells=new[request.cells], dirichlet=dirichlet)


def case(name: str, bodies: Mapping[str, Message], operation: str = "solve", **keys: Any) -> Case:
    """The bodies on a lattice, so that none touches another and all stay near the origin."""
    dimension = next(iter(bodies.values())).nodes.shape[1]
    pitch = np.max([np.ptp(body.nodes, axis=0) for body in bodies.values()], axis=0)
    pitch += pitch.max() / 8
    side = math.ceil(len(bodies) ** (1 / dimension))
    corners = (np.array(list(np.ndindex(*[side] * dimension))) - side / 2 + 0.2) * pitch
    placed = {
        label: Message(body, nodes=body.nodes - body.nodes.min(axis=0) + corner, **keys)
        for (label, body), corner in zip(bodies.items(), corners, strict=False)
    }
    return case_of(name, {label: as_operation(body, operation) for label, body in placed.items()})


def moved(whole: Case, shift: Floats) -> Case:
    parts = {body.label: alone(whole, body) for body in whole.bodies}
    return case_of(whole.name, {k: Message(v, nodes=v.nodes + shift) for k, v in parts.items()})
