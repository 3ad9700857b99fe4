"""Small meshes for patch tests. Each geometry adds one ingredient to the one before."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from verify.arrays import Floats, Ints, places_among
from verify.elements.cells import Pyramid
from verify.elements.lagrange import Element
from verify.elements.mesh import Mesh
from verify.problems.grids import box_mesh
from verify.problems.mirrored_boxes import pyramid_block

AFFINE = ("rectangular", "skewed")
GEOMETRIES = (*AFFINE, "non-affine", "curved")

_ORIGIN = np.array([2.1, -0.7, 0.4])  # clear of an axis of revolution
_SIDES = np.array([0.9, 0.6, 0.75])
_SKEW = np.array([[0.9, -0.15, 0.18], [0.36, 0.66, -0.09], [-0.12, 0.24, 0.78]])


def geometries(element: Element) -> list[str]:
    """Those that the element can take. Straight simplices and lines are always affine."""
    twists = not element.cell.always_affine
    return [*AFFINE, *["non-affine"] * twists, *["curved"] * (element.degree > 1)]


def divisions(element: Element) -> tuple[int, ...]:
    """Few cells, but enough for inner nodes and for hourglass modes to meet a neighbour."""
    if element.dimension < 3:
        return (3 if element.degree == 1 else 2,) * element.dimension
    if element.degree == 1 or isinstance(element.cell, Pyramid):  # whose layers are mirror images
        return 2, 2, 2
    return (2, 2, 1) if element.serendipity else (2, 1, 1)


@cache
def patch(element: Element, geometry: str, counts: tuple[int, ...] | None = None) -> Mesh:
    """A block of cells with its sides as groups. All but the rectangular one have their nodes
    shuffled and their cells turned, so that nothing rests on a tidy numbering."""
    counts = counts or divisions(element)
    mesh = (pyramid_block if isinstance(element.cell, Pyramid) else box_mesh)(element, counts)
    dimension, lattice = element.dimension, mesh.nodes * counts
    if geometry == "rectangular":
        return replace(mesh, nodes=_ORIGIN[:dimension] + lattice * _SIDES[:dimension])
    random = np.random.default_rng(1)
    moves = np.round(random.uniform(0.05, 0.14, lattice.shape), 2)
    moves *= random.choice([-1, 1], lattice.shape)
    if geometry != "skewed" or "non-affine" not in geometries(element):
        shares = element.linear.values(element.nodes)
        lattice[mesh.cells] = shares @ (lattice + moves)[mesh.joints]
    if geometry == "curved":
        lattice = _curved(lattice, counts) + moves / element.degree**3 * (element.degree < 5)
    return _shuffled(replace(mesh, nodes=skewed(lattice)), random)


def skewed(lattice: Floats) -> Floats:
    """Nodes [N, d] under an affine map that favours no axis."""
    dimension = lattice.shape[1]
    return np.asarray(_ORIGIN[:dimension] + lattice @ _SKEW[:dimension, :dimension].T)


@cache
def nearly_affine(element: Element) -> Mesh:
    """The non-affine patch, with a tenth of its distortion."""
    mesh = patch(element, "non-affine")
    lattice = (mesh.nodes - skewed(0 * mesh.nodes)) @ np.linalg.inv(
        _SKEW[: mesh.dimension, : mesh.dimension].T
    )
    tidy = skewed(np.rint(lattice * element.degree) / element.degree)
    return replace(mesh, nodes=tidy + (mesh.nodes - tidy) / 10)


def single_cell(element: Element, geometry: str) -> Mesh:
    """The rectangular one has a diagonal Jacobian, also on a simplex."""
    dimension = element.dimension
    if geometry == "rectangular":
        unit = element.lattice / element.degree
        if isinstance(element.cell, Pyramid):
            unit = (element.nodes - element.nodes[0]) / element.cell.lengths
        nodes = _ORIGIN[:dimension] + unit * _SIDES[:dimension]
    else:
        mesh = patch(element, geometry)
        nodes = mesh.nodes[mesh.cells[-1]]
    return cell_mesh(element, nodes)


def cell_mesh(element: Element, nodes: Floats) -> Mesh:
    return Mesh(element, nodes, np.arange(element.node_count)[None])


def sweep_mesh(element: Element, count: int, centre: Floats, family: str = "uniform") -> Mesh:
    """Skewed cells that fill about a unit box. Its left and right sides stay upright."""
    mesh = box_mesh(element, count, family)
    skew = np.tril(_SKEW)[: element.dimension, : element.dimension]
    return replace(mesh, nodes=centre + (mesh.nodes - 0.5) @ skew.T)


def side_by_side(meshes: Sequence[Mesh]) -> list[Mesh]:
    """Moved apart along the last axis, which keeps every radius."""
    placed: list[Mesh] = []
    for mesh in meshes:
        nodes = mesh.nodes.copy()
        if placed:
            nodes[:, -1] += (
                np.ceil(4 * (placed[-1].nodes[:, -1].max() - nodes[:, -1].min()) + 1) / 4
            )
        placed.append(replace(mesh, nodes=nodes))
    return placed


def joined(meshes: Sequence[Mesh]) -> Mesh:
    """One mesh of bodies that share no node."""
    starts = np.cumsum([0, *(len(mesh.nodes) for mesh in meshes)])
    cells = [mesh.cells + start for mesh, start in zip(meshes, starts, strict=False)]
    return Mesh(meshes[0].element, np.vstack([mesh.nodes for mesh in meshes]), np.vstack(cells))


@cache
def turns(element: Element) -> Ints:
    """The renumberings [turn, n] of a cell that keep it the same cell, the identity first."""
    cell, dimension, steps = element.cell, element.dimension, element.lattice
    if isinstance(cell, Pyramid):
        quarter = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
        turned = [element.nodes @ np.linalg.matrix_power(quarter, count) for count in range(4)]
        return np.array([places_among(at, element.nodes) for at in turned])
    # Equal factors may change places, and so may the barycentric coordinates of each.
    weights = [
        np.c_[element.degree - steps[:, own].sum(axis=1), steps[:, own]] for own in cell.axes
    ]
    orders = [list(itertools.permutations(range(size + 1))) for size in cell.factors]
    images = [
        np.hstack([each[:, order[1:]] for each, order in zip(factors, choice, strict=True)])
        for factors in itertools.permutations(weights)
        if tuple(each.shape[1] - 1 for each in factors) == cell.factors
        for choice in itertools.product(*orders)
    ]
    corners = places_among(np.eye(dimension) * steps.max(), steps)
    kept = [image for image in images if np.linalg.det(image[corners] - image[0]) > 0]
    return np.array([places_among(image, steps) for image in kept])


def _curved(lattice: Floats, counts: tuple[int, ...]) -> Floats:
    across = np.roll(lattice - np.array(counts) / 2, 1, axis=1)
    return np.asarray(lattice + 0.12 * across**2 * (-1) ** np.arange(len(counts)))


def _shuffled(mesh: Mesh, random: np.random.Generator) -> Mesh:
    """Drawn again until each local facet shows on a side other than the right one."""
    element, choices = mesh.element, turns(mesh.element)
    picks = random.permutation(max(len(choices), len(mesh.cells)))[: len(mesh.cells)]
    numbers = random.permutation(len(mesh.nodes))
    cells = numbers[np.take_along_axis(mesh.cells, choices[picks % len(choices)], axis=1)]
    turned = Mesh(element, mesh.nodes[np.argsort(numbers)], cells)
    groups = {
        name: np.vstack([turned.find_facets(f[:, 0], numbers[mesh.facet_nodes(f)]) for f in kinds])
        for name, facets in mesh.groups.items()
        for kinds in [mesh.by_kind(facets).values()]
    }
    shown = {local for name in groups.keys() - {"right"} for local in groups[name][:, 1]}
    if not element.cell.tensor_product and len(shown) < len(element.facets):
        return _shuffled(mesh, random)
    return replace(turned, groups=groups)
