"""Tell the skins and edges that meshers write beside cells from shells and beams."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from verify.arrays import Bools, Ints, row_numbers
from verify.readers.meshes.contents import Piece, Uncovered, corners, distinct


@dataclass
class Roles:
    dimension: int
    """The highest."""
    cells: list[Piece] = field(default_factory=list)
    """Those of that dimension which the file does not call shells or beams."""
    structures: list[Piece] = field(default_factory=list)
    marks: int = 0
    uncovered: Counter[str] = field(default_factory=Counter)


def sorted_out(pieces: Sequence[Piece], others: Sequence[Uncovered], node_count: int) -> Roles:
    highest = max([*(p.element.dimension for p in pieces), *(each.dimension for each in others)])
    found = Roles(highest)
    # The sides of cells that are not covered are not known, so all that is lower may be such.
    trusting = any(each.dimension == highest for each in others)
    for each in others:
        if trusting and 0 < each.dimension < highest:
            found.marks += each.count
        else:
            found.uncovered[each.name] += each.count
    lower: dict[int, list[Piece]] = {2: [], 1: []}
    for piece in pieces:
        if piece.structural:
            found.structures.append(piece)
        elif piece.element.dimension == highest:
            found.cells.append(piece)
        elif trusting:
            found.marks += len(piece.numbers)
        else:
            lower[piece.element.dimension].append(piece)
    for dimension, same in lower.items():
        if same:
            _add_lower(found, same, dimension, node_count)
    return found


def _add_lower(found: Roles, pieces: Sequence[Piece], dimension: int, node_count: int) -> None:
    rows = np.concatenate([distinct(corners(piece)) for piece in pieces])
    shells = [each for each in found.structures if each.element.dimension > dimension]
    marks = _on_cells(rows, [*found.cells, *shells], dimension, node_count)
    # What cuts across one cell is more likely a mark gone wrong than a shell or a beam.
    across = np.zeros_like(marks)
    across[~marks] = _within_a_cell(rows[~marks], found.cells, node_count)
    found.marks += int(marks.sum())
    ends = np.cumsum([len(piece.numbers) for piece in pieces])
    for piece, mark, stray in zip(
        pieces, np.split(marks, ends), np.split(across, ends), strict=False
    ):
        stray = ~mark if piece.structural is False else stray
        found.uncovered[f"{piece.element.name} apart from the cells"] += int(stray.sum())
        if (own := ~mark & ~stray).any():
            found.structures.append(piece.only(own))


def _on_cells(rows: Ints, pieces: Sequence[Piece], dimension: int, node_count: int) -> Bools:
    """Which rows of distinct corners are a face, or an edge, of some cell."""
    marked = np.zeros(node_count, dtype=bool)
    marked[rows[rows >= 0]] = True
    candidates = []
    for piece in pieces:
        cell, touching = piece.element.cell, marked[corners(piece)]
        for local in map(list, cell.edges if dimension == 1 else cell.facets):
            candidates.append(distinct(piece.cells[touching[:, local].all(axis=1)][:, local]))
    return among(rows, candidates)


def _within_a_cell(rows: Ints, pieces: Sequence[Piece], node_count: int) -> Bools:
    """Which rows of distinct corners, two or more, have them all in one cell."""
    found, sizes = np.zeros(len(rows), dtype=bool), np.sum(rows >= 0, axis=1)
    for piece in pieces if len(rows) else ():
        from scipy.sparse import csr_array

        own, cells = (
            csr_array(
                (
                    np.ones(int(np.sum(each >= 0)), np.int8),
                    (np.nonzero(each >= 0)[0], each[each >= 0]),
                ),
                shape=(len(each), node_count),
            ).minimum(1)
            for each in (rows, piece.cells)
        )
        found |= (own @ cells.T).max(axis=1).toarray().ravel() == sizes
    return np.asarray(found & (sizes > 1))


def among(rows: Ints, others: Sequence[Ints]) -> Bools:
    """Which rows [r, k] have the same nodes, in any order, as a row of the others."""
    numbers = row_numbers(np.sort(np.concatenate([rows, *others]), axis=1))
    return np.isin(numbers[: len(rows)], numbers[len(rows) :])
