"""The measures of every cell of a file, whatever its element, in one table."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from verify.analysis.faults import faults
from verify.analysis.quality import THRESHOLDS, WARP, Threshold, quality
from verify.arrays import Bools, Floats, Ints
from verify.elements.mapping import CellMap
from verify.meshes.neighbours import WARNINGS, among_neighbours, misfits
from verify.meshes.structures import structure_quality
from verify.readers.meshes.layout import Region

COLUMNS = (
    *("cell", "element", "valid", "measure", "min_jacobian", "max_jacobian"),
    *THRESHOLDS,
    "fault",
)
_OPTIONAL = ("warp", "warning", "instance")


@dataclass(frozen=True, eq=False)
class Survey:
    """Rows run through the regions in turn."""

    regions: Sequence[Region]
    columns: dict[str, NDArray[Any]]
    """Those of quality.csv."""
    lowest: Sequence[Floats]
    """For each region, the parent point [e, d] of the least det J."""

    @classmethod
    def of(cls, regions: Sequence[Region], node_count: int) -> Self:
        """`node_count` counts the file's own nodes."""
        parts, points = zip(*map(_measured, regions), strict=True)
        keys = [key for key in (*COLUMNS, *_OPTIONAL) if any(key in p for p in parts)]
        columns = {key: np.concatenate([_column(part, key) for part in parts]) for key in keys}
        del parts
        survey = cls(regions, columns, points)
        alike = defaultdict(list)
        for region, span in survey.spans:
            alike[region.structural, region.mesh.dimension].append((region, span))
        for spans in alike.values():
            survey._compare_neighbours(spans, node_count)
        if not any(each.structural for each in regions) and not columns["warning"].any():
            del columns["warning"]
        return survey

    def _compare_neighbours(self, own: list[tuple[Region, slice]], node_count: int) -> None:
        rows = np.concatenate([np.arange(span.start, span.stop) for _, span in own])
        meshes, found = [region.mesh for region, _ in own], {}
        if own[0][0].structural:
            marked = among_neighbours(meshes, self.valid[rows], self.columns["measure"][rows])
            found = {name: rows[cells] for name, cells in marked.items()}
        for name, pairs in misfits(meshes, node_count).items() if meshes[0].dimension > 1 else ():
            pairs = rows[pairs]
            # An invalid cell has a fault already, and instances are meant to be apart.
            counted = self.valid[pairs].all(axis=0)
            if "instance" in self.columns:
                counted &= np.equal(*self.columns["instance"][pairs])
            found[name] = pairs[:, counted]
        for name in (*reversed(WARNINGS), "opposite normal", "folded back"):
            chosen = found.get(name, rows[:0])
            self.columns["warning" if name in WARNINGS else "fault"][chosen] = name
            self.valid[chosen] &= name in WARNINGS

    @property
    def valid(self) -> Bools:
        return self.columns["valid"]

    @property
    def dimension(self) -> int:
        """The highest."""
        return max(region.mesh.dimension for region in self.regions)

    @cached_property
    def thresholds(self) -> dict[str, Threshold]:
        return THRESHOLDS | ({"warp": WARP} if "warp" in self.columns else {})

    @property
    def spans(self) -> list[tuple[Region, slice]]:
        ends = np.cumsum([len(region.numbers) for region in self.regions]).tolist()
        return list(zip(self.regions, map(slice, [0, *ends], ends), strict=False))

    def cell(self, row: int) -> tuple[Region, int]:
        return next((each, row - rows.start) for each, rows in self.spans if row < rows.stop)

    def name(self, row: int) -> str:
        region, cell = self.cell(row)
        return region.name(cell)

    def place(self, row: int) -> Floats:
        """A valid cell's centre, or where an invalid one's det J is least."""
        region, cell = self.cell(row)
        point = region.mesh.element.cell.centre
        if self.columns["min_jacobian"][row] <= 0 or not (self.valid[row] or region.structural):
            point = self.lowest[self.regions.index(region)][cell]
        place: Floats = CellMap(region.mesh, point[None], np.array([cell])).positions[0, 0]
        return np.where(np.abs(place) > 1e-12 * np.abs(place).max(), place, 0)

    def judged(self, measure: str) -> Ints:
        """The valid cells to which a threshold applies."""
        threshold = self.thresholds[measure]
        applies = self.valid & ~np.isnan(self.columns[measure])
        for region, rows in self.spans:
            applies[rows] &= region.mesh.dimension > 1 or measure == "jacobian_ratio"
            applies[rows] &= threshold.simplices or region.mesh.element.cell.tensor_product
        return np.flatnonzero(applies)

    def worst_first(self) -> Ints:
        """Invalid cells, then the others by their worst measure."""
        badness = np.zeros(len(self.valid))
        for measure, threshold in self.thresholds.items():
            rows = self.judged(measure)
            own = threshold.badness(self.columns[measure][rows])
            badness[rows] = np.maximum(badness[rows], own)
        # Rounded, so that equal cells stay in the file's order.
        keys = np.where(self.valid, -badness, self.columns["jacobian_ratio"]).round(9)
        return np.lexsort([keys, self.valid])


def _column(part: dict[str, NDArray[Any]], key: str) -> NDArray[Any]:
    """Only shells and beams have a warp."""
    return part[key] if key in part else np.full(len(part["cell"]), np.nan)


def _measured(region: Region) -> tuple[dict[str, NDArray[Any]], Floats]:
    if region.structural:
        found, fault, warp = structure_quality(region.mesh)
    else:
        found = quality(region.mesh)
        fault = faults(region.mesh, found.jacobians)
    jacobians = found.jacobians
    values = [
        region.numbers,
        np.array([region.mesh.element.name], dtype=object).repeat(len(region.numbers)),
        fault == "" if region.structural else found.valid,
        *(jacobians.integral, jacobians.least, jacobians.greatest),
        *(getattr(found, measure) for measure in THRESHOLDS),
        fault,
    ]
    columns = dict(zip(COLUMNS, values, strict=True))
    columns["warning"] = np.full(len(fault), "", dtype=object)
    if region.structural:
        columns["warp"] = warp
    if region.instances is not None:
        columns["instance"] = region.instances
    return columns, jacobians.point
