"""Loads, mass and resultants that a code treats in a way of their own on warped cells."""

import numpy as np

from benchmarks.faults.methods import equal_split
from benchmarks.faults.shells import formulations as known
from benchmarks.faults.shells.facet import unit
from benchmarks.faults.shells.features import of_feature
from benchmarks.faults.shells.solving import in_solve
from benchmarks.faults.shells.sound import sound


def _if_warped(change, least=1e-7):
    """Alter what the right method returns, for the cells that are warped by this share or more."""

    def method(solver, right, *arguments):
        found = right(*arguments)
        warped = np.ptp(solver.heights, axis=1) > least * np.ptp(solver.places, axis=1).max(axis=1)
        changed = change(solver, found, *arguments)
        return np.where(warped.reshape(-1, *[1] * (found.ndim - 1)), changed, found)

    return method


def _triangles(solver):
    """[e, n, 3]: each node's third of the vector areas of the triangles 0 1 2 and 0 2 3."""
    arms = solver.coordinates[:, 1:] - solver.coordinates[:, :1]
    areas = np.cross(arms[:, :-1], arms[:, 1:]) / 6
    return np.array([[1, 1], [1, 0], [1, 1], [0, 1]])[..., None] * areas[:, None]


def _by_triangles(solver):
    return np.linalg.norm(_triangles(solver), axis=-1).sum(axis=2)


def _loaded_by_triangles(solver, found, request):
    forces = request.get("pressure", 0.0) * _triangles(solver).sum(axis=2)
    forces += _by_triangles(solver)[..., None] * solver.weight(request)
    return np.pad(forces, ((0, 0), (0, 0), (0, 3)))


def _through_the_links(solver, right, request):
    """The loads act on the mean plane, and so have a moment about each node."""
    loads = right(request)
    arms = -solver.heights[..., None] * solver.frames[:, None, 2]
    loads[..., 3:] += np.cross(arms, loads[..., :3])
    return loads


def _along_a_corner_normal(solver, right, request):
    corners = solver.coordinates
    normal = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, -1] - corners[:, 0]))
    return request.get("pressure", 0.0) * normal


def _local_tensors(solver, found, voigt):
    return solver.frames[:, None] @ found @ solver.frames[:, None].swapaxes(2, 3)


CASES = [
    *in_solve(
        "body-load",
        "a warped cell loaded on one of its two triangles",
        "quad4 shell",
        shares=_if_warped(lambda s, found: np.linalg.norm(_triangles(s)[:, :, 0], axis=-1)),
    ),
    *in_solve(
        "body-load",
        "no pressure on cells that are warped by over 1 %",
        "quad4 shell, quad9 shell",
        known.Selective,
        pressure=_if_warped(lambda s, found, request: 0 * found, 0.01),
    ),
    *in_solve(
        "body-load",
        "a warped cell's normal from its diagonals in the wrong order",
        "quad4 shell",
        pressure=_if_warped(lambda s, found, request: -found),
    ),
    *in_solve(
        "body-load",
        "a warped cell's loads split equally",
        "quad4 shell",
        shares=_if_warped(lambda s, found: equal_split(found)),
    ),
    *of_feature(
        "mass",
        "a warped cell's mass from both of its splits into triangles",
        "quad4 shell",
        masses=_if_warped(lambda s, found: 2 * found),
    ),
    *of_feature(
        "mass",
        "a warped cell's mass grown by its heights, not their squares",
        "quad4 shell, tri6 shell",
        known.Selective,
        masses=lambda s, right: right() * (1 + np.ptp(s.heights, axis=1) / 5)[:, None, None],
    ),
    *of_feature(
        "outputs",
        "a warped cell's resultants in local axes",
        "quad4 shell",
        tensors=_if_warped(_local_tensors),
    ),
    *sound(
        "a warped cell loaded and weighed as two triangles",
        "quad4 shell",
        cell_loads=_if_warped(_loaded_by_triangles),
        overlaps=_if_warped(lambda s, found: known.diagonal(_by_triangles(s))),
    ),
    *sound("a warped cell's loads through its links", "quad4 shell", cell_loads=_through_the_links),
    *sound(
        "a warped cell's pressure along the normal at a corner",
        "quad4 shell",
        pressure=_along_a_corner_normal,
    ),
]
