"""A member's mass matrix without units, and whether its mass is spread in a sound way."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import nnls

from verify.arrays import Floats, Ints
from verify.checks.engine.cases import Body
from verify.checks.members import tolerances
from verify.checks.members.mechanics import masses, theory
from verify.checks.members.mechanics.formulations import own_unknowns
from verify.checks.members.mechanics.frame import kinematics_of, local_axes, turning
from verify.checks.members.mechanics.theory import Interpolation
from verify.protocol.message import Message

_PLANE_NAMES = ("x-y", "x-z")


@dataclass(frozen=True, eq=False)
class MemberMass:
    body: Body
    request: Message
    cell: int
    given: Floats
    """In global axes."""

    @cached_property
    def length(self) -> float:
        return float(local_axes(self.request)[0][self.cell])

    @property
    def nodes(self) -> int:
        return int(self.request.cells.shape[1])

    @cached_property
    def own(self) -> Ints:
        return own_unknowns(kinematics_of(self.request), self.nodes)

    def scaled(self, matrix: Floats) -> Floats:
        """[6 n, 6 n] without units: over the member's mass, with rotations times its length."""
        arms = np.tile(np.where(masses.TRANSLATIONS, 1, self.length), self.nodes)
        mass = masses.inertias(self.request.material)[0] * self.length
        return np.asarray(matrix / np.outer(arms, arms) / mass)

    @cached_property
    def local(self) -> Floats:
        """Scaled, in local axes, and with zeros for the unknowns that the physics lacks."""
        axes = local_axes(self.request)[1][self.cell]
        turn = turning(kinematics_of(self.request), axes, self.nodes)
        whole = np.zeros([6 * self.nodes] * 2)
        whole[np.ix_(self.own, self.own)] = turn @ self.given @ turn.T
        return self.scaled(whole)

    @cached_property
    def rigid(self) -> Floats:
        """[6, 6]: its inertia as a rigid body, about its middle."""
        motions = theory.carried(np.array(theory.NODE_PLACES[: self.nodes]) - 0.5).reshape(-1, 6)
        return np.asarray(motions.T @ self.local @ motions)

    @property
    def lumped(self) -> bool:
        return not (self.given - np.diag(self.given.diagonal())).any()

    @property
    def couples_nodes(self) -> bool:
        count = len(self.given) // self.nodes
        return bool(self.given[:count, count:].any())


def _spread_soundly(share: float, tolerance: float) -> bool:
    """From the consistent 1/12 to the lumped 1/4, or the 0 of one Gauss point."""
    return abs(share) <= tolerance or 1 / 12 - tolerance <= share <= 1 / 4 + tolerance


def _blended(weighed: MemberMass, plane: tuple[int, int], tolerance: float) -> bool:
    """Whether in this plane it is a consistent mass, with a share of it lumped."""
    rows = np.add.outer(6 * np.arange(weighed.nodes), plane).ravel()
    material, block = weighed.request.material, np.ix_(rows, rows)
    places = [np.isin(np.arange(6 * weighed.nodes) // 6, group) for group in ([0, 1], [2])]
    lumps = [
        np.diag(1.0 * at * np.tile(np.eye(6)[k], weighed.nodes)) for k in plane for at in places
    ]
    full, target = masses.inertias(material), weighed.local[block].ravel()
    for how in Interpolation:
        given = weighed.length, weighed.nodes, theory.rigidities(material)
        parts = [masses.consistent(how, full * np.eye(6)[k], *given) for k in plane]
        basis = np.array([each[block].ravel() for each in (*map(weighed.scaled, parts), *lumps)]).T
        weights, left = nnls(basis, target)
        if left <= 3 * tolerance and weights[2:4].sum() >= tolerances.LUMPED_SHARE:
            return True
    return False


def misplaced(weighed: MemberMass, tolerance: float) -> str:
    """What is wrong with the way in which its mass is spread, if anything."""
    kept, material = kinematics_of(weighed.request), weighed.request.material
    offsets = np.array(theory.NODE_PLACES[: weighed.nodes]) - 0.5
    stretch = np.outer(offsets, np.eye(6)[0]).ravel()
    shares = {"along it": stretch @ weighed.local @ stretch}
    if not kept.angular.any():
        shares |= {"across it": weighed.rigid[5, 5], "across it in z": weighed.rigid[4, 4]}
    for way, share in shares.items():
        if not _spread_soundly(share, tolerance):
            return f"its second moment {way} is {share:.4g} m L², not from 1/12 to 1/4"
    if not kept.angular.any():
        return ""
    gyration = masses.inertias(material) / masses.inertias(material)[0] / weighed.length**2
    most, lumped = 1 / 4 + 1 / 6 + 2 * gyration[3], False
    for name, plane in list(zip(_PLANE_NAMES, theory.PLANES, strict=True))[: kept.dimension - 1]:
        found, rotary = weighed.rigid[plane[1], plane[1]], gyration[plane[1]]
        exact = np.array([1 / 12, 1 / 12 + rotary, 0, rotary])  # the last two by one Gauss point
        blend = found <= most and _blended(weighed, plane, tolerance)
        lumped |= blend
        if not blend and np.abs(found - exact).min() > tolerance:
            return (
                f"it turns in its {name} plane with an inertia of {found:.5g} m L², where a rigid "
                f"member has {exact[0]:.5g}, or {exact[1]:.5g} with its section's; nor is it lumped"
            )
    twist = weighed.rigid[3, 3]
    usual = np.array([0, gyration[3], material.get("J", 0) / material["A"] / weighed.length**2])
    if np.abs(twist - usual).min() > tolerance and not (lumped and twist <= most):
        found = twist * material["A"] * weighed.length**2
        return f"it twists as if its polar moment were {found:.5g}, which is not 0, J or Iy + Iz"
    return ""
