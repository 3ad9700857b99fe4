"""Explanations by which the element is right, and reads or writes its nodes in another order."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats, Ints
from verify.checks.mechanics.balance import Balances
from verify.checks.shape import renumbering
from verify.diagnosis.continua.fitting import Fitter, matrices_on
from verify.diagnosis.explanation import Explanation
from verify.elements.lagrange import Element
from verify.elements.mapping import CellMap
from verify.elements.quadrature import Rule
from verify.fem.assembly import internal_forces
from verify.problems.remeshing import mirror_order

_SHORTLIST = 3


def wrong_orders(fitter: Fitter, quadrature: Rule) -> Iterator[Explanation]:
    """Each order is first tried on one cell."""
    balances = fitter.balances
    singles = [each for each in balances.each if each.body.single]
    if not singles:
        return
    few = Fitter(Balances(singles[-2:]), (), 0)
    orders = list({tuple(order): order for order in likely_orders(balances.mesh.element)}.values())

    def guesses(of: Balances, order: Ints) -> Iterator[tuple[str, Floats]]:
        renumbered = replace(of.mesh, cells=of.mesh.cells[:, order])
        maps = [at := CellMap(renumbered, quadrature.points)]
        if (at.determinants < 0).any():
            maps.append(at.with_arrays(inverses=at.inverses, determinants=abs(at.determinants)))
        for matrices in (matrices_on(of, each, quadrature.weights) for each in maps):
            yield (
                "It reads the nodes in another order",
                internal_forces(renumbered, matrices, of.fields),
            )
            yield "It reads the nodes, and writes the matrix, in another order", of.under(matrices)
        right = matrices_on(of, CellMap(of.mesh, quadrature.points), quadrature.weights)
        yield (
            "Its rows and columns are in another order",
            internal_forces(renumbered, right, of.fields),
        )

    def rough(order: Ints) -> float:
        return min(few.residual(forces) for _, forces in guesses(few.balances, order))

    for order in sorted(orders, key=rough)[:_SHORTLIST]:
        # The guesses take VTK's node i from its node order[i].
        places = np.argsort(order).tolist()
        for text, forces in guesses(balances, order):
            text += f"; {renumbering(places)}."
            yield Explanation(("node-order",), text, fitter.misfit(forces), order=tuple(places))


def likely_orders(element: Element) -> Iterator[Ints]:
    count, corners = element.node_count, element.linear.node_count
    for order in _conventions(element):
        if (order != np.arange(count)).any():
            yield order
            yield np.argsort(order)
    for first, second in itertools.combinations(range(count), 2):
        if count <= 27 or second - first < 4 or second < corners:
            order = np.arange(count)
            order[[first, second]] = second, first
            yield order


def _conventions(element: Element) -> Iterator[Ints]:
    """Orders that other programs and books use."""
    nodes, lattice = np.arange(element.node_count), element.lattice
    corners, rest = np.split(nodes, [element.linear.node_count])
    for keys in (lattice, lattice[:, ::-1]):
        yield np.lexsort(keys.T)
        yield np.r_[corners, rest[np.lexsort(keys[rest].T)]]
        yield np.r_[np.lexsort(keys[corners].T), rest]
    if element.cell.mixed_facets:  # programs wind a wedge either way
        yield mirror_order(element)
    # Edges by their corners' numbers, as Gmsh has them on a hexahedron.
    shares = element.linear.values(element.nodes) > 1e-9
    by_corners = np.array(
        sorted(nodes, key=lambda n: (shares[n].sum(), *np.flatnonzero(shares[n])))
    )
    yield by_corners
    on_edges = rest[shares[rest].sum(axis=1) == 2]
    inner = rest[len(on_edges) :]
    yield np.r_[by_corners[: len(corners) + len(on_edges)], inner]
    yield np.r_[corners, on_edges[::-1], inner]
    for shift in range(1, len(on_edges)):
        yield np.r_[corners, np.roll(on_edges, shift), inner]
    if len(on_edges) == len(corners):
        yield np.r_[np.column_stack([corners, on_edges]).ravel(), inner]
    if len(on_edges) == 3 * len(corners) // 2 and element.cell.name in ("hex", "wedge"):
        for rings in itertools.permutations(on_edges.reshape(3, -1)):
            yield np.r_[corners, np.ravel(rings), inner]
    if element.name == "hex27":
        *faces, centre = inner
        around = np.array(faces)[[2, 1, 3, 0]]
        for pairs in itertools.permutations(np.reshape(faces, (3, 2))):
            yield np.r_[corners, on_edges, np.ravel(pairs), centre]
        for sides in (np.r_[around, faces[4:]], np.r_[faces[4:], around]):
            yield np.r_[corners, on_edges, sides, centre]
        yield np.r_[corners, on_edges, faces[4], around, faces[5], centre]
