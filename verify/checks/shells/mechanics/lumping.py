"""Where the sound ways to share a cell's area among its nodes put its centre."""

from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.engine.cases import Body, Case
from verify.checks.engine.outcomes import Outcome, Test, within
from verify.checks.shells import tolerances
from verify.checks.shells.mechanics.patch_tests import limit
from verify.checks.shells.mechanics.sheets import Sheet, node_areas, sampled


def centroid(sheet: Sheet) -> Floats:
    return np.asarray(node_areas(sheet.mesh) @ sheet.mesh.nodes / sheet.area)


def _lumped_centres(sheet: Sheet) -> Floats:
    """[way, 2]: by the scaled diagonal, and by the rule whose points are the corners."""
    values, areas = sampled(sheet.mesh)
    corners = sheet.mesh.nodes[sheet.mesh.joints[0]]
    ahead, behind = (np.roll(corners, step, axis=0) - corners for step in (-1, 1))
    at_corners = ahead[:, 0] * behind[:, 1] - ahead[:, 1] * behind[:, 0]
    ways = [(areas[0, :, 2] @ values**2, sheet.mesh.nodes), (at_corners, corners)]
    return np.array([shares @ nodes / shares.sum() for shares, nodes in ways])


def _miss_of_any_blend(sheet: Sheet, offset: Floats) -> float:
    from scipy.optimize import nnls  # slow to import, and few runs get here

    ways = np.vstack([_lumped_centres(sheet) - centroid(sheet), np.zeros(2)]) / sheet.cell_size
    return float(nnls(np.vstack([ways.T, np.ones(len(ways))]), np.append(offset, 1))[1])


def judged_centre(
    test: Test, what: str, sheet: Sheet, centre: Floats, allowed: float, where: Case | Body
) -> Outcome:
    """Whether a cell's load or mass has its centre [2] at the centroid, or is lumped soundly."""
    offset = (centre - centroid(sheet)) / sheet.cell_size
    size, name = float(np.linalg.norm(offset)), f"centre of {what}, {sheet.name}"
    allowed += tolerances.tilt(sheet.warp)
    if size > allowed >= _miss_of_any_blend(sheet, offset):
        note = f"Its {what} is lumped, {size:.2g} of a distorted cell from the centroid."
        return replace(limit(test, size, note, name), note=not sheet.warp)
    complaint = f"On {sheet.name}, the centre of {what} is {size:.2g} cells from the centroid."
    if np.linalg.norm(centre - sheet.mesh.nodes.mean(axis=0)) < size * sheet.cell_size / 10:
        complaint += " It is split equally among the nodes."
    return within(test, size, allowed, complaint, where, name)
