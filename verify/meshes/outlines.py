"""The cells of a survey as polygons on the page."""

from dataclasses import replace

import numpy as np

from verify.analysis.connections import cell_centres
from verify.arrays import Floats, Ints
from verify.elements.mapping import CellMap
from verify.elements.mesh import Mesh
from verify.meshes.survey import Survey
from verify.physics.structures import in_space
from verify.problems.remeshing import mirrored
from verify.results.mesh_pictures import VIEW, polygons

_BEAM_WIDTH = 0.006
"""Half of it, as a share of the picture."""


def paged(survey: Survey) -> Floats:
    """Every node [N, 3]: right, up and towards the viewer."""
    nodes = survey.regions[-1].mesh.nodes  # shells and beams come last, and keep all axes
    if survey.dimension == 3:
        return np.asarray(nodes @ VIEW.T)
    if nodes.shape[1] < 3:
        return in_space(nodes)
    used = np.zeros(len(nodes), dtype=bool)
    for region in survey.regions:
        used[region.mesh.cells] = True
    extents = np.ptp(nodes[used], axis=0)
    level = np.flatnonzero(extents <= 1e-9 * extents.max())
    if len(level):
        return nodes[:, [*np.delete(np.arange(3), level[-1]), level[-1]]]
    # The usual view may happen to see a plate edge on, or a mast end on.
    spreads, axes = np.linalg.eigh(np.cov(nodes[used].T))
    edge_on = spreads[0] < 0.01 * spreads[1] and abs(axes[:, 0] @ VIEW[2]) < 0.3
    end_on = spreads[1] < 0.01 * spreads[2] and abs(axes[:, 2] @ VIEW[2]) > 0.9
    return np.asarray(nodes @ (axes[:, ::-1] if edge_on or end_on else VIEW.T))


def centres(survey: Survey, page: Floats) -> Floats:
    """[row, 3], on the page."""
    return cell_centres([region.mesh for region in survey.regions], page)


def faces(mesh: Mesh, cell: int) -> Floats:
    """All those of one solid."""
    alone = replace(mesh, cells=mesh.cells[[cell]])
    return np.concatenate([polygons(alone)[0], polygons(mirrored(alone))[0]])


def outlines(survey: Survey, page: Floats, chosen: Ints) -> tuple[Floats, Ints]:
    """Polygons from back to front, and the row of each."""
    meshes, owners = [], []
    for region, span in survey.spans:
        if len(rows := chosen[(span.start <= chosen) & (chosen < span.stop)]):
            meshes.append(replace(region.mesh, cells=region.mesh.cells[rows - span.start]))
            owners.append(rows)
    if not meshes:
        return np.empty((0, 3, 2)), chosen
    size = np.ptp(page[np.concatenate([each.cells.ravel() for each in meshes]), :2], axis=0).max()
    parts, cells = zip(*(_drawn(each, page, size) for each in meshes), strict=True)
    most = max(part.shape[1] for part in parts)
    filled = [np.pad(p, ((0, 0), (0, most - p.shape[1]), (0, 0)), mode="edge") for p in parts]
    rows = np.concatenate([own[each] for own, each in zip(owners, cells, strict=True)])
    order = np.arange(len(rows))
    if len(parts) > 1 or meshes[0].dimension < 3:
        # Beams, and invalid shells, are never hidden.
        dimensions = np.repeat([each.dimension for each in meshes], list(map(len, parts)))
        invalid = ~survey.valid[rows] & (dimensions < 3)
        order = np.lexsort([centres(survey, page)[rows, 2], dimensions == 1, invalid])
    return np.concatenate(filled)[order], rows[order]


def _drawn(mesh: Mesh, page: Floats, size: float) -> tuple[Floats, Ints]:
    if mesh.dimension == 3 or mesh.nodes.shape[1] == 1:
        return polygons(mesh)
    mesh = replace(mesh, nodes=page[:, :2])
    if mesh.dimension == 2:
        return polygons(mesh)
    points = np.linspace(-1, 1, 2 if mesh.element.degree == 1 else 13)[:, None]
    places = CellMap(mesh, points).positions
    chords = places[:, -1] - places[:, 0]
    angles = np.arctan2(chords[:, 1], chords[:, 0])[:, None, None]
    # A beam of no length is drawn as a diamond that stands out from the joint where it is.
    widths = _BEAM_WIDTH * size * np.where(chords.any(axis=1), 1, 3)[:, None, None]
    along = widths * np.concatenate([np.cos(angles), np.sin(angles)], axis=2)
    across = along[..., ::-1] * [-1, 1]
    strip = [places[:, :1] - along, places - across, places[:, -1:] + along]
    return np.hstack([*strip, (places + across)[:, ::-1]]), np.arange(len(mesh.cells))
