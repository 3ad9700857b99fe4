"""The same cells with other nodes."""

from dataclasses import replace

import numpy as np

from verify.arrays import Ints, places_among, row_numbers
from verify.elements.lagrange import Element
from verify.elements.mapping import CellMap
from verify.elements.mesh import Mesh
from verify.elements.mixed import MixedMesh
from verify.errors import InputError


def with_element(mesh: Mesh, element: Element) -> Mesh:
    """Another element on the same cells, its nodes placed by the mesh's own map.

    Cells and groups keep their numbers. The result is isoparametric, so a lower degree straightens
    curved edges; give it `geometry=mesh` to keep them.
    """
    if element.cell != mesh.element.cell:
        raise InputError(f"{element.name} does not fit the cells of a {mesh.element.name} mesh")
    if element == mesh.element and mesh.geometry is None:
        return mesh
    cells = _numbered_nodes(mesh.joints, element)
    if isinstance(mesh, MixedMesh):
        cells = _without_collapsed_middles(cells, element)
    nodes = np.empty((cells.max() + 1, mesh.dimension))
    for block in mesh.blocks(element.node_count * mesh.dimension):
        nodes[cells[block]] = CellMap(mesh, element.nodes, block).positions
    if isinstance(mesh, MixedMesh):
        return replace(mesh, element=element, nodes=nodes, cells=cells)
    return Mesh(element, nodes, cells, mesh.groups)


def _without_collapsed_middles(cells: Ints, hexahedron: Element) -> Ints:
    """The middle of an edge whose ends are one node is that node."""
    middles = cells[:, hexahedron.linear.node_count :]
    first, second = cells.T[np.transpose(hexahedron.cell.edges)[:, : middles.shape[1]]]
    middles[:] = np.where((first == second).T, first.T, middles)
    return np.unique(cells, return_inverse=True)[1].reshape(cells.shape)


def _numbered_nodes(joints: Ints, element: Element) -> Ints:
    """[e, n]. A node is known by the corners that it lies between, and by its share of each."""
    whole = element.degree**element.dimension
    shares = np.rint(whole * element.linear.values(element.nodes)).astype(np.int64)
    spans = np.count_nonzero(shares, axis=1)
    cells = np.empty((len(joints), element.node_count), dtype=np.int64)
    count = 0
    for span in np.unique(spans):
        local = np.flatnonzero(spans == span)
        rows, corners = (each.reshape(-1, span) for each in np.nonzero(shares[local]))
        keys = np.sort(joints[:, corners] * (whole + 1) + shares[local][rows, corners], axis=-1)
        numbers = row_numbers(keys.reshape(-1, span))
        cells[:, local] = count + numbers.reshape(len(joints), -1)
        count += numbers.max() + 1
    return cells


def mirrored(mesh: Mesh) -> Mesh:
    """Every cell with its nodes in the opposite sense, so that det J changes sign. No groups."""
    return replace(mesh, cells=mesh.cells[:, mirror_order(mesh.element)], groups={})


def mirror_order(element: Element) -> Ints:
    """The renumbering [n] that turns a cell inside out."""
    lattice = element.lattice
    if element.dimension == 1:
        images = element.degree - lattice
    else:
        images = lattice[:, [1, 0, 2][: element.dimension]]
    return places_among(images, lattice)
