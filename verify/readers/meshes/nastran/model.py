"""A whole deck: the grid points and elements of the main model and of each partition."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from verify.arrays import Floats, Ints
from verify.errors import InputError, located
from verify.readers.meshes.contents import (
    Contents,
    Group,
    Numbering,
    Piece,
    Uncovered,
    corners,
    fits_better,
    order,
)
from verify.readers.meshes.gmsh.elements import TYPES
from verify.readers.meshes.includes import Source
from verify.readers.meshes.nastran.bulk import SIZES, BulkData
from verify.readers.meshes.nastran.cards import Card, cards
from verify.readers.meshes.nastran.continuations import joined
from verify.readers.meshes.nastran.names import ELEMENTS, OTHER_SOLIDS, SHELLS, SYSTEMS
from verify.readers.meshes.nastran.replication import replicated
from verify.readers.meshes.nastran.runs import BLANK, Run
from verify.readers.meshes.nastran.sections import Section, Text, sections
from verify.readers.meshes.nastran.systems import Systems

_ORDERS = {
    "hex20": order("0 1 2 3 4 5 6 7 8 9 10 11 16 17 18 19 12 13 14 15"),
    "wedge15": order("0 1 2 3 4 5 6 7 8 12 13 14 9 10 11"),
}
_BY_GMSH = (
    "The pyramids would fit Gmsh's order of middle nodes better than Nastran's, in which they are "
    "judged. Gmsh writes such cards; save the mesh as .msh."
)
_MESH_CARDS = "|".join(["GRID", *SYSTEMS, *ELEMENTS, *OTHER_SOLIDS])
_MESH_CARD = re.compile(
    rf"(?im)^ *(?:GRDSET|(?:{_MESH_CARDS})\w?[*_]?[ \t,]+(?:\d{{9}}|\d+[ \t,]+[-+.\d]))"
)


@dataclass
class _Deck:
    partitions: dict[str, BulkData] = field(default_factory=dict)
    unread: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)


def read_nastran(path: Path, text: str) -> Contents:
    deck = _deck(sections(Source((path,)), text))
    partitions = deck.partitions.values()
    uncovered = [
        Uncovered(name, count, 3 * name.startswith(OTHER_SOLIDS))
        for bulk in partitions
        for name, count in bulk.others.items()
    ]
    dimensions = [ELEMENTS[name][0].dimension for bulk in partitions for name, _ in bulk.elements]
    highest = max([1, *dimensions, *(each.dimension for each in uncovered)])
    nodes, pieces = np.empty((0, 3)), list[Piece]()
    sides: dict[str, list[Ints]] = defaultdict(list)
    for partition, bulk in deck.partitions.items():
        with located(partition) if partition else nullcontext():
            grids, positions = _grid_points(bulk)
            for name, rows in _elements(bulk):
                for piece, properties in _pieces(name, rows, grids):
                    piece.cells[piece.cells >= 0] += len(nodes)
                    piece = replace(piece, instance=partition)
                    if piece.structural and piece.element.dimension < highest:
                        # Meshers write the boundary as bars or shells, but with no property card.
                        real = np.isin(properties, list(bulk.properties))
                        pieces += [piece.only(real), replace(piece.only(~real), structural=None)]
                    else:
                        pieces.append(piece)
                    for tag in np.unique(properties) if piece.element.dimension < highest else ():
                        sides[str(tag)].append(corners(piece)[properties == tag])
        nodes = np.vstack([nodes, positions])
    groups = {name: Group(rows) for name, rows in sides.items()}
    deck.notes += [_BY_GMSH] * any(_fits_gmsh(piece, nodes) for piece in pieces)
    return Contents("Nastran", nodes, pieces, uncovered, groups.copy, deck.notes, deck.unread)


def _fits_gmsh(piece: Piece, nodes: Floats) -> bool:
    pyramid = TYPES[19]
    complete = piece.element == pyramid.element and piece.cells.min() >= 0
    return bool(complete and fits_better(piece.element, nodes, piece.cells, pyramid.order))


def _deck(parts: list[Section]) -> _Deck:
    deck, openings = _Deck(), [each.opening for each in parts]
    end = openings.index("ENDDATA") if "ENDDATA" in openings else len(parts)
    texts: dict[str, list[Text]] = defaultdict(list)
    for section, following in zip(parts[:end], [*openings[1:], ""], strict=False):
        is_control = following == "CEND" or (following == "BEGIN" and section.opening != "BEGIN")
        # Control statements are passed over, unless a file of bulk data has been pasted there.
        if not is_control or _mesh_cards([section]):
            texts[section.partition] += section.texts
    for partition, each in texts.items():
        deck.partitions[partition] = bulk = _bulk_data(each, closed=end < len(parts))
        deck.unread += bulk.unread
    if end == len(parts):
        deck.notes.append("The file has no ENDDATA, so it may be cut short.")
    elif late := _mesh_cards(parts[end:]):
        # Cards are parked at the end on purpose, but an included file ends a deck by accident.
        if len(parts[end].source.chain) > 1 or "BEGIN" in openings[end:]:
            deck.unread["cards after ENDDATA"] = late
        else:
            deck.notes.append(f"Cards of the mesh after ENDDATA are not in the model: {late:,}.")
    return deck


def _mesh_cards(parts: list[Section]) -> int:
    return sum(len(_MESH_CARD.findall(each.text)) for part in parts for each in part.texts)


def _bulk_data(texts: list[Text], closed: bool) -> BulkData:
    bulk, strays = BulkData(), list[Card]()
    for card in joined(replicated(cards(texts)), strays):
        if isinstance(card, Run):
            bulk.add_run(card)
            continue
        try:  # `located` would cost a second in a million cards
            bulk.add(card)
        except InputError as error:
            raise InputError(f"{card}: {error}") from None
    if strays or not closed:
        bulk.unread.update(f"{card.name} that may lack a line" for card in bulk.open_ended)
    return bulk


def _grid_points(bulk: BulkData) -> tuple[Numbering, Floats]:
    numbers, systems = np.array(bulk.grids, dtype=np.int64).reshape(-1, 2).T
    systems = np.where(systems == BLANK, bulk.default_system or 0, systems)
    grids = Numbering(numbers)
    nodes = Systems(bulk.systems, grids, systems, np.reshape(bulk.places, (-1, 3))).positions()
    grids.require_distinct(nodes)
    return grids, nodes


def _elements(bulk: BulkData) -> Iterator[tuple[str, Ints]]:
    for (name, count), values in bulk.elements.items():
        rows = np.array(values, dtype=np.int64).reshape(-1, 2 + count)
        rows[:, 1] = np.where(rows[:, 1], rows[:, 1], rows[:, 0])  # blank is the element's number
        yield name, rows


def _pieces(name: str, rows: Ints, grids: Numbering) -> Iterator[tuple[Piece, Ints]]:
    """Each row as the smallest element that holds its grid points, and its property."""
    numbers, properties, given = rows[:, 0], rows[:, 1], rows[:, 2:]
    left = np.ones(len(rows), dtype=bool)
    for each in ELEMENTS[name]:
        chosen = left & ~given[:, each.node_count :].any(axis=1)
        left &= ~chosen
        if not chosen.any():
            continue
        nodes = given[chosen, : each.node_count]
        cells = grids.rows(nodes, numbers[chosen], optional_from=SIZES[name][0])
        cells = cells[:, _ORDERS[each.name]] if each.name in _ORDERS else cells
        structural = name in SHELLS or each.dimension == 1
        yield Piece(each, numbers[chosen], cells, structural=structural), properties[chosen]
