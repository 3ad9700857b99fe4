"""The sign of a polynomial over a whole cell, decided in integers.

A polynomial lies between its least and greatest Bernstein coefficients, and equals them at the
corners of its box. Halving the box draws the coefficients towards the values.
"""

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import comb
from typing import TypeAlias

import numpy as np

from verify.exact.numbers import Array, cleared
from verify.exact.polynomials import Polynomial
from verify.exact.samples import dense, transformed

Box: TypeAlias = tuple[tuple[Fraction, Fraction], ...]
"""The start and the length in each direction."""

_MOST_HALVINGS = 1000
_MOST_BOXES = 200
_GENTLE_RATIO = 5
"""A linear factor that varies by no more leaves Gauss's rule 0.8 digits for each point."""


@dataclass(frozen=True)
class BezierPiece:
    box: Box
    bounds: Array
    """A positive multiple of the Bernstein coefficients on the box."""

    def halves(self, axis: int) -> Iterator["BezierPiece"]:
        """By de Casteljau's algorithm."""
        rows = np.moveaxis(self.bounds, axis, 0)
        lower, upper = [], []
        while len(rows):
            lower.append(rows[0] * 2 ** (len(rows) - 1))
            upper.append(rows[-1] * 2 ** (len(rows) - 1))
            rows = rows[1:] + rows[:-1]
        start, length = self.box[axis]
        for begin, half in ((start, lower), (start + length / 2, upper[::-1])):
            box = (*self.box[:axis], (begin, length / 2), *self.box[axis + 1 :])
            yield BezierPiece(box, np.moveaxis(np.array(half, dtype=object), 0, axis))

    def corners(self) -> Iterator[tuple[int, list[Fraction]]]:
        """The value and the place of each."""
        for ends in itertools.product((0, 1), repeat=len(self.box)):
            place = [start + end * size for (start, size), end in zip(self.box, ends, strict=True)]
            yield self.bounds[tuple(-end for end in ends)], place


def whole(polynomial: Polynomial, collapsed: int) -> BezierPiece:
    table = dense(polynomial, collapsed)
    changes = [
        np.array(
            [[Fraction(comb(j, i), comb(size - 1, i)) for j in range(size)] for i in range(size)]
        )
        for size in table.shape
    ]
    bounds = transformed(cleared(table)[0], [cleared(change)[0] for change in changes])
    return BezierPiece(((Fraction(0), Fraction(1)),) * table.ndim, bounds)


class Undecided(Exception):
    """The polynomial comes so near to zero that halving does not settle its sign."""


def negative_place(piece: BezierPiece) -> list[Fraction] | None:
    """A point of the box where the polynomial is negative, or None as proof that there is none."""
    order = itertools.count()
    pending = [(Fraction(0), next(order), 1, piece)]
    for _ in range(_MOST_HALVINGS):
        if not pending:
            return None
        *_, scale, piece = heapq.heappop(pending)
        value, place = min(piece.corners())
        if value < 0:
            return place
        if piece.bounds.min() < 0:
            # Only curvature keeps the coefficients away from the values.
            bends = [
                np.abs(np.diff(piece.bounds, 2, axis)).max(initial=0) for axis in range(len(place))
            ]
            axis = bends.index(max(bends))
            scale *= 2 ** (piece.bounds.shape[axis] - 1)
            for half in piece.halves(axis):
                if (lowest := half.bounds.min()) < 0:
                    heapq.heappush(pending, (Fraction(lowest, scale), next(order), scale, half))
    raise Undecided


def gentle_boxes(piece: BezierPiece) -> list[Box] | None:
    """Boxes on each of which the polynomial varies little; None if it reaches zero, or nearly."""
    boxes: list[Box] = []
    pending = [piece]
    while pending:
        piece = pending.pop()
        if min(piece.corners())[0] <= 0 or len(boxes) + len(pending) > _MOST_BOXES:
            return None
        ranges = [
            (piece.bounds.min(axis, keepdims=True), piece.bounds.max(axis, keepdims=True))
            for axis in range(len(piece.box))
        ]
        if all((high <= _GENTLE_RATIO * low).all() for low, high in ranges):
            boxes.append(piece.box)
        else:
            spreads = [(high - low).max() for low, high in ranges]
            pending.extend(piece.halves(spreads.index(max(spreads))))
    return boxes
