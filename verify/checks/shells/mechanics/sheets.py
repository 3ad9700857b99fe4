"""Meshes in a plane of their own, and where that plane lies in space.

Fields have all six unknowns here, [N, 6]. A plate's requests take three of them.
"""

from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cache, cached_property

import numpy as np

from verify.arrays import Bools, Floats, Ints
from verify.elements.lagrange import Element
from verify.elements.mesh import Mesh
from verify.elements.quadrature import gauss, rule
from verify.physics.structures import in_space
from verify.physics.tensors import rotation
from verify.problems.patches import patch, single_cell

U, V, W, RX, RY, RZ = range(6)
MATERIAL = {"E": 73.0, "nu": 0.27, "thickness": 1.45}
SIZE = 5.0
"""About that of a cell. So bending, shear and stretching all show in one matrix."""
_STRETCH = 7.0  # from the continuum's patches to cells of that size


class Geometry(Enum):
    """Each adds one ingredient to the one before, so the first that fails locates a fault."""

    RECTANGULAR = "rectangular"
    SKEWED = "skewed"
    DISTORTED = "non-affine"
    CURVED = "curved"
    TURNED = "turned"


def turn(*vector: float) -> Floats:
    """The rotation matrix [3, 3] about a vector, by its length."""
    return rotation(np.array(vector), float(np.linalg.norm(vector)))


def _frame(first: tuple[int, ...], normal: tuple[int, ...]) -> Floats:
    return np.array([first, np.cross(normal, first), normal], dtype=float)


SKEW = "in a skew plane"
PLANES = {
    "facing −z": _frame((0, 1, 0), (0, 0, -1)),
    "facing +x": _frame((0, 1, 0), (1, 0, 0)),
    "facing −x": _frame((0, 0, 1), (-1, 0, 0)),
    "facing +y": _frame((0, 0, 1), (0, 1, 0)),
    "facing −y": _frame((1, 0, 0), (0, -1, 0)),
    SKEW: _frame((0, 1, 0), (0, 0, -1)) @ turn(0.31, -0.42, 0.23),
    "nearly facing +z": turn(4e-4, -7e-4, 0.0),
    "nearly facing +x": _frame((0, 1, 0), (1, 0, 0)) @ turn(0.0, 6e-4, 3e-4),
}
"""Rows are the sheet's own axes. Codes treat planes along and near the global axes apart."""


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    geometry: Geometry
    mesh: Mesh
    """In its own plane."""
    frame: Floats = field(default_factory=lambda: np.eye(3))
    heights: Floats | float = 0.0
    """[N], out of that plane."""
    warp: float = 0.0
    """About their size, as a share of a cell's, if it is only `warped`."""

    @cached_property
    def places(self) -> Floats:
        """[N, 3], in its own axes."""
        places = in_space(self.mesh.nodes)
        places[:, 2] = self.heights
        return places

    @cached_property
    def nodes(self) -> Floats:
        return self.places @ self.frame

    @property
    def aligned(self) -> bool:
        """Whether its drilling rotation is one of the global ones."""
        return bool(np.abs(self.frame[2]).max() == 1)

    @cached_property
    def rim(self) -> Bools:
        return np.isin(np.arange(len(self.places)), self.mesh.nodes_on(self.mesh.boundary()))

    @cached_property
    def area(self) -> float:
        return float(node_areas(self.mesh).sum())

    @property
    def cell_size(self) -> float:
        return float(np.sqrt(self.area / len(self.mesh.cells)))

    @property
    def per_length(self) -> Floats:
        """[6]: the factors that make a node's moments comparable with its forces."""
        return np.repeat([1, 1 / self.cell_size], 3)

    def side(self, name: str) -> Ints:
        return self.mesh.nodes_on(self.mesh.groups[name])

    def lying(self, plane: str) -> "Sheet":
        return replace(
            self, name=f"{self.name}, {plane}", geometry=Geometry.TURNED, frame=PLANES[plane]
        )

    def scaled(self, factor: float) -> "Sheet":
        mesh = replace(self.mesh, nodes=factor * self.mesh.nodes)
        return replace(self, mesh=mesh, heights=factor * self.heights)

    def warped(self, warp: float) -> "Sheet":
        """One cell's corners rise and fall in turn about its mean plane. A block is a saddle."""
        mesh, size = self.mesh, self.cell_size
        if len(mesh.cells) == 1 and not mesh.element.cell.always_affine:
            shape = mesh.element.nodes.prod(axis=1) / 2
        else:
            shape = 2 * ((mesh.nodes - mesh.nodes.mean(axis=0)) / size).prod(axis=1)
        name = f"{self.name}, warped by {100 * warp:g} %"
        return replace(self, name=name, heights=warp * size * shape, warp=warp)

    def in_global_axes(self, local: Floats) -> Floats:
        return (local.reshape(*local.shape[:-1], 2, 3) @ self.frame).reshape(local.shape)

    def in_own_axes(self, vectors: Floats) -> Floats:
        return (vectors.reshape(*vectors.shape[:-1], 2, 3) @ self.frame.T).reshape(vectors.shape)

    def nearest_global(self, local: Bools) -> Bools:
        """Supports are in global axes, so each own axis stands for the global one nearest to it."""
        own = np.abs(self.frame).argmax(axis=0)
        return local[:, [*own, *(own + 3)]]

    def holding(self, *components: int) -> Bools:
        """[N, 6]: these components of every node."""
        return np.tile(np.isin(np.arange(6), components), (len(self.places), 1))


def geometries(element: Element) -> list[Geometry]:
    """Those with straight edges. Straight triangles are always affine."""
    return [
        Geometry.RECTANGULAR,
        Geometry.SKEWED,
        *[Geometry.DISTORTED] * (not element.cell.always_affine),
    ]


@cache
def block(element: Element, geometry: Geometry, count: int | None = None) -> Sheet:
    """A few cells, with a corner at the origin. All but rectangular ones are numbered at random."""
    mesh = patch(element, geometry.value, (count, count) if count else None)
    corner = np.intersect1d(
        mesh.nodes_on(mesh.groups["left"]), mesh.nodes_on(mesh.groups["bottom"])
    )
    nodes = _STRETCH * (mesh.nodes - mesh.nodes[corner])
    return Sheet(geometry.value, geometry, replace(mesh, nodes=nodes))


def distorted_block(element: Element) -> Sheet:
    return block(element, geometries(element)[-1])


@cache
def cell(element: Element, geometry: Geometry) -> Sheet:
    """One cell, whose first edge runs along x from the origin."""
    mesh = single_cell(element, geometry.value)
    nodes = _STRETCH * (mesh.nodes - mesh.nodes[0])
    x, y = nodes[1] / np.linalg.norm(nodes[1])
    return Sheet(
        f"one {geometry.value} cell", geometry, replace(mesh, nodes=nodes @ [[x, -y], [y, x]])
    )


def distorted_cell(element: Element) -> Sheet:
    return cell(element, geometries(element)[-1])


def sampled(mesh: Mesh) -> tuple[Floats, Floats]:
    """Shape functions [q, n], and vector areas [e, q, 3] along the normal, at a generous rule."""
    points = rule(mesh.element.cell, 2 * mesh.element.degree + 2)
    values, slopes = mesh.element.tabulate(points.points)
    along, across = np.einsum("qnk,end->keqd", slopes, in_space(mesh.nodes)[mesh.cells])
    return values, np.cross(along, across) * points.weights[:, None]


def nodal_sums(mesh: Mesh, shares: Floats) -> Floats:
    """[N, k]: amounts [e, q, k] at those points, shared out by the shape functions."""
    sums = np.zeros((len(mesh.nodes), shares.shape[-1]))
    np.add.at(sums, mesh.cells, sampled(mesh)[0].T @ shares)
    return sums


def node_areas(mesh: Mesh) -> Floats:
    """[N]: the integral of each node's function."""
    return nodal_sums(mesh, np.linalg.norm(sampled(mesh)[1], axis=-1, keepdims=True))[:, 0]


def surface_forces(mesh: Mesh, pressure: float, weight: Floats) -> Floats:
    """[N, 6]: consistent forces of a pressure along the normal, and of a weight [3] per area."""
    forces = pressure * nodal_sums(mesh, sampled(mesh)[1]) + np.outer(node_areas(mesh), weight)
    return np.pad(forces, ((0, 0), (0, 3)))


def edge_shares(element: Element) -> Floats:
    """Of a uniform load on a straight edge, for each of the edge's nodes."""
    line = gauss(2)
    return np.asarray(line.weights @ element.facets[0].element.values(line.points) / 2)
