"""One cell of a mesh: its map as exact polynomials, proved not to fold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from verify.exact import signs
from verify.exact.bases import Basis, basis
from verify.exact.forms import PHYSICS, Place
from verify.exact.numbers import Refusal, decimals, rationals
from verify.exact.polynomials import Polynomial, cofactor, determinant
from verify.exact.rules import gauss
from verify.exact.samples import Grid, Samples


@dataclass(frozen=True, eq=False)
class Cell:
    space: Basis
    physics: str
    material: Mapping[str, Any]
    position: list[Polynomial]
    jacobian: list[list[Polynomial]]
    boxes: list[signs.Box]
    """Pieces of the unit box, graded towards places where the integrand is nearly singular."""
    singularity: str
    """What is known to make the integrand singular, if anything."""

    def at(self, samples: Samples) -> Place:
        jacobian = [[samples.values(entry) for entry in row] for row in self.jacobian]
        directions = range(len(jacobian))
        cofactors = [[cofactor(jacobian, i, a) for a in directions] for i in directions]
        volume: Any = sum(jacobian[0][a] * cofactors[0][a] for a in directions)
        reciprocal = 1 / volume
        inverse = [[entry * reciprocal for entry in row] for row in cofactors]
        position = [samples.values(coordinate) for coordinate in self.position]
        return Place(self.physics, self.material, position, inverse, volume)

    def grids(self, count: int) -> list[Samples]:
        """Gauss's rule with this many points a direction, on each of the boxes."""
        points, weights = gauss(count)
        grids: list[Samples] = []
        for box in self.boxes:
            lines = []
            for axis, (start, length) in enumerate(decimals(box), 1):
                moved = start + length * points
                squeeze = moved ** max(self.space.collapsed - axis, 0)
                lines.append((moved, length * weights * squeeze))
            grids.append(Grid(lines, self.space.collapsed))
        return grids


def cell(element: str, physics: str, nodes: Any, material: Mapping[str, Any]) -> Cell:
    """Refuses a cell whose det J, or whose radius in a body of revolution, is negative anywhere."""
    space = basis(element)
    if space.dimension not in PHYSICS[physics][0]:
        raise Refusal(f"{physics} does not suit {element}, which is {space.dimension}D")
    position = list(np.array(space.functions) @ rationals(nodes))
    jacobian = [[x.derivative(axis) for axis in range(space.dimension)] for x in position]
    denominator = determinant(jacobian)
    if not denominator.terms:
        raise Refusal("the cell is collapsed: det J is zero throughout")
    denominator = space.regular(denominator)
    advice = "Check the order of its nodes and the places of its middle nodes"
    piece = _not_negative(space, denominator, "the cell is inverted", "det J", advice)
    boxes, singularity = signs.gentle_boxes(piece), "det J reaches zero in the cell"
    if physics == "axisymmetric":
        _not_negative(space, position[0], "the cell crosses the axis", "x", "x is the radius")
        if boxes:
            boxes = signs.gentle_boxes(signs.whole(denominator * position[0], space.collapsed))
            singularity = "the cell touches the axis, where the hoop strain has 1/r"
    singularity = "" if boxes else singularity
    return Cell(space, physics, material, position, jacobian, boxes or [piece.box], singularity)


def _not_negative(
    space: Basis, polynomial: Polynomial, fault: str, name: str, advice: str
) -> signs.BezierPiece:
    piece = signs.whole(polynomial, space.collapsed)
    try:
        place = signs.negative_place(piece)
    except signs.Undecided:
        raise Refusal(f"{fault}, or all but: {name} comes too near to zero. {advice}") from None
    if place is None:
        return piece
    unit = space.from_box(np.array([place]))
    parent = ", ".join(f"{float(each):.6g}" for each in space.to_parent(unit)[0])
    raise Refusal(f"{fault}: {name} is negative at the parent point ({parent}). {advice}")
