"""Histograms and coloured pictures, at a cost that does not grow with the mesh."""

import numpy as np

from verify.arrays import Floats
from verify.meshes.outlines import centres, faces, outlines, paged
from verify.meshes.survey import Survey
from verify.results.figures import Cells, Figure, Guide, Histogram

_MOST_DRAWN = {1: 20_000, 2: 20_000, 3: 100_000}
_TILES = 100  # along the longer side of a mesh that has too many cells to draw
_BINS = 40


def figures(survey: Survey, worst: int) -> list[Figure]:
    page = paged(survey)
    found = [_overview(survey, page)]
    if survey.cell(worst)[0].mesh.nodes.shape[1] > 1:
        found.append(_close_up(survey, page, worst))
    if panels := _histograms(survey):
        found.append(Figure("histograms", "The valid cells, and the limits.", panels, columns=3))
    return found


def _overview(survey: Survey, page: Floats) -> Figure:
    scores = {"Jacobian ratio": survey.columns["jacobian_ratio"]}
    if survey.dimension > 1:
        scores["1 − skewness"] = 1 - np.nan_to_num(survey.columns["skewness"])
    colours = [np.where(survey.valid, values, np.nan) for values in scores.values()]
    caption = "Lighter is better, and invalid cells are red."
    # Only the surface of solids is drawn, but every shell is.
    most = _MOST_DRAWN[min(region.mesh.dimension for region in survey.regions)]
    lower = sum(len(each.numbers) for each in survey.regions if each.mesh.dimension < 3)
    if lower <= most and len(survey.valid) <= _MOST_DRAWN[survey.dimension]:
        polygons, rows = outlines(survey, page, np.arange(len(survey.valid)))
        drawn = [(polygons, values[rows]) for values in colours]
        caption += " Only the surface is seen." * (survey.dimension == 3)
    else:
        places = centres(survey, page)
        drawn = [_tiles(places, values) for values in colours]
        caption += " Each tile shows the worst of the cells whose centres are in or behind it."
    panels = [
        Cells(title, polygons, values, value_range=(0, 1))
        for title, (polygons, values) in zip(scores, drawn, strict=True)
    ]
    return Figure("cells", caption, panels)


def _close_up(survey: Survey, page: Floats, worst: int) -> Figure:
    region, cell = survey.cell(worst)
    own = region.mesh.cells[cell]
    if region.mesh.dimension < 3:
        touching = [np.isin(each.mesh.joints, own).any(axis=1) for each in survey.regions]
        around = np.flatnonzero(np.concatenate(touching))
        ghost = outlines(survey, page, around[around != worst][:100])[0]
    else:
        # Every face, since those at the back show as much of what is wrong.
        ghost = faces(region.mesh, cell)
    polygons = outlines(survey, page, np.array([worst]))[0]
    panel = Cells(f"Cell {region.name(cell)}", polygons, nodes=page[own, :2], ghost=ghost)
    ghosts = "Any neighbours are dashed" if region.mesh.dimension < 3 else "Hidden edges show too"
    return Figure("worst", f"The worst cell and its nodes. {ghosts}.", [panel])


def _tiles(points: Floats, values: Floats) -> tuple[Floats, Floats]:
    places = points[:, :2] - points[:, :2].min(axis=0)
    side = places.max() / _TILES or 1.0
    tiles = (places // side).astype(np.int64) @ [_TILES + 1, 1]
    worst = np.full((_TILES + 1) ** 2, np.inf)
    np.minimum.at(worst, tiles, np.nan_to_num(values, nan=-1))
    filled = np.flatnonzero(worst < np.inf)
    origins = np.column_stack(np.divmod(filled, _TILES + 1))
    squares = side * (origins[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]])
    return squares, np.where(worst < 0, np.nan, worst)[filled]


def _histograms(survey: Survey) -> list[Histogram]:
    panels = []
    for measure, threshold in survey.thresholds.items():
        values = survey.columns[measure][survey.valid].round(9)
        if not len(values := values[~np.isnan(values)]):
            continue
        limits = {"good": threshold.good, "poor": threshold.poor}
        label, top = threshold.label, 180.0 if measure in ("min_angle", "max_angle") else 1.0
        if measure in ("aspect_ratio", "warp"):
            if threshold.good == threshold.poor:
                del limits["good"]
            top = float(np.clip(values.max(), 1.2 * threshold.poor, 4 * threshold.poor))
            label += f" ({top:g} and more in the last bar)" * bool(values.max() > top)
        counts, edges = np.histogram(values.clip(0, top), _BINS, (measure == "aspect_ratio", top))
        guides = [Guide(*limit, "x") for limit in limits.items() if len(survey.judged(measure))]
        panels.append(Histogram("", label, edges, counts.astype(float), guides))
    return panels
