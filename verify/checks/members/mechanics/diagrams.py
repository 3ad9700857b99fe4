"""Section forces and deflections along a member, from its end forces and its own motion."""

import itertools
from collections.abc import Iterator

import numpy as np

from verify.arrays import Floats
from verify.checks.members.mechanics import theory
from verify.checks.members.mechanics.formulations import own_unknowns
from verify.checks.members.mechanics.frame import LoadRule, Member
from verify.checks.members.mechanics.theory import Interpolation

_EXACT = (Interpolation.TIMOSHENKO, Interpolation.BERNOULLI)


def resultants(member: Member, first_end: Floats, stations: Floats) -> Floats:
    """[k, c]: by statics, from the force [c] of its first node on it."""
    places, forces, _ = member.loading
    start = np.zeros(6)
    start[member.model.kinematics.places] = first_end
    places, forces = np.append(-0.0, places), np.vstack([start, forces])
    levers = theory.carried(member.length * (places - stations[:, None]))
    before = places <= stations[:, None]
    found = -np.einsum("kj,kjts,jt->ks", before, levers, forces)
    return np.asarray(found[:, member.model.kinematics.places])


def section_forces(member: Member, motion: Floats, first_end: Floats) -> Iterator[Floats]:
    """The sound diagrams [k, c], that of statics first.

    An isoparametric beam may give those of its own strains, taken at the stations or at its
    reduced Gauss points.
    """
    stations, model = np.asarray(member.stations), member.model
    yield resultants(member, first_end, stations)
    if model.exact:
        return
    own, kept = own_unknowns(model.kinematics, model.nodes), model.kinematics.places
    points = (np.polynomial.legendre.leggauss(model.nodes - 1)[0] + 1) / 2
    strains = theory.strain_matrix(np.append(stations, points), member.length, model.nodes)
    forces = (strains[..., own] @ motion * member.rigidity)[:, kept]
    direct, sampled = np.split(forces, [len(stations)])
    yield direct
    yield np.vander(stations, len(points)) @ np.linalg.solve(np.vander(points), sampled)


def between_clamps(member: Member, how: Interpolation) -> Floats:
    """[k, 6]: the motion at the stations under its loads, with both ends fixed."""
    places, forces, _ = member.loading
    compliance = theory.compliances(member.rigidity, how is Interpolation.TIMOSHENKO)
    stations = np.asarray(member.stations)
    free = theory.influence(
        compliance, member.length * np.append(stations, 1), member.length * places
    )
    moves = np.einsum("kjst,jt->ks", free, forces)
    undone = how.matrix(stations, member.length, 2, member.rigidity)[..., 6:] @ moves[-1]
    return np.asarray(moves[:-1] - undone)


def deflections(member: Member, motion: Floats, rule: LoadRule) -> Iterator[Floats]:
    """The sound lines [k, d], the most exact first.

    An exact beam must give its theory's. Any other may interpolate its nodes in any usual way.
    """
    model, stations = member.model, np.asarray(member.stations)
    own = model.interpolations[0]
    ways: list[tuple[Interpolation, Interpolation | None]] = [(own, own)]
    if not model.exact:
        ways = list(itertools.product([*_EXACT, *model.interpolations[:2]], [*_EXACT, None]))
    elif member.loads and set(rule) != {own}:
        ways += itertools.product(_EXACT, _EXACT)
    for ends, loads in ways:
        line = member.interpolated(ends, stations) @ motion
        line = line + (between_clamps(member, loads) if loads and member.loads else 0)
        yield line[:, : model.kinematics.dimension]
