"""A table as sequences of values on finer and finer meshes, one for each column and group."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from verify.arrays import Floats
from verify.errors import InputError, listed
from verify.readers.tables import vocabulary as says
from verify.readers.tables.columns import Column, find_column, read_columns
from verify.readers.tables.numbers import as_text, is_placeholder, is_text, number
from verify.readers.tables.roles import DOUBTED, Roles
from verify.readers.tables.sheet import Sheet
from verify.readers.tables.sizes import Size, find_size, unclear_kind
from verify.readers.tables.sources import read_sheet
from verify.readers.tables.steps import Steps, require_agreement

Names: TypeAlias = str | int | Sequence[str | int] | None
Labels: TypeAlias = tuple[str, ...]

MOST_SEQUENCES = 200


@dataclass(frozen=True)
class Reading:
    """The options that say how to read a table."""

    size: str | int | None = None
    size_is: str | None = None
    dim: int | None = None
    columns: Names = None
    group: Names = None
    pick: int | str | None = None
    skip: Collection[int] = ()
    decimal: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Refinement:
    """Coarsest first."""

    name: str
    labels: Labels
    h: Floats
    values: Floats
    dofs: Sequence[int | None]

    @property
    def label(self) -> str:
        return ", ".join(self.labels)


@dataclass(frozen=True)
class Refinements:
    sequences: Sequence[Refinement]
    size: Size
    notes: Sequence[str]
    """How the table was read, and everything in it that was not used."""
    doubts: Sequence[str]
    """A message for whatever looks like a result and was not judged."""


def read_refinements(source: Any, values: Any, reading: Reading, *, errors: bool) -> Refinements:
    """`source` is a table, or the sizes if `values` is given. `errors` may not be negative."""
    what = "error" if errors else "value"
    if values is None:
        sheet = read_sheet(source, reading.pick, reading.skip, reading.encoding)
    else:
        sheet = read_sheet(_paired(source, values, reading, what), None, reading.skip, None)
        every = list(range(2, len(sheet.headers) + 1))
        reading = replace(reading, size=1, columns=reading.columns or every)
    columns = read_columns(sheet, reading.decimal)
    if len(columns) < 2 and (not columns or reading.size_is != "levels"):
        raise InputError(
            f"needs a column of sizes and a column of {what}s, or --size-is levels if h halves "
            "from row to row"
        )
    size = find_size(columns, reading.size, reading.size_is, reading.dim)
    others = [column for column in columns if column is not size.column]
    asked = _named(columns, reading.columns)
    labelling = _named(columns, reading.group) or _label_columns(
        [column for column in others if column not in asked], size.h
    )
    groups = _groups(sheet, labelling, size.h)
    roles = Roles(columns, Steps.within(groups.values(), size), errors)
    unsettled = [column for column in others if column not in (*labelling, *asked)]
    if reading.size is None:
        require_agreement(unsettled, roles.steps, reading.dim)
    reasons = {c: "not asked for" if asked else roles.reason_to_leave(c) for c in unsettled}
    judged = asked or [column for column, reason in reasons.items() if reason is None]
    left = _left_out(reasons)
    if not judged:
        raise InputError(f"no column holds {what}s. {left}")
    if len(judged) * len(groups) > MOST_SEQUENCES:
        raise InputError(f"has more columns times groups than the limit of {MOST_SEQUENCES}")
    for column in judged:
        column.checked(what, not errors or column.values >= 0, "is negative")
    notes = [size.description, *sheet.notes, *[left] * any(reasons.values())]
    sequences, dofs = [], _dofs(columns)
    for labels, rows in groups.items():
        kept = _without_repeats(rows, size, judged, notes)
        counts = [dofs[at] for at in kept]
        sequences += [
            Refinement(c.name, labels, size.h[kept], c.values[kept], counts) for c in judged
        ]
    if errors and size.guessed and all(each.values[-1] > each.values[0] for each in sequences):
        raise unclear_kind(size.column)
    doubts = [
        f"The values of {column.name!r} do not fit its name, and may be {what}s. "
        "Name the columns to judge with --column."
        for column, reason in reasons.items()
        if reason == DOUBTED
    ]
    return Refinements(sequences, size, notes, [*sheet.doubts, *doubts])


def _left_out(reasons: dict[Column, str | None]) -> str:
    names: dict[str, list[str]] = {}
    for column, reason in reasons.items():
        if reason:
            own = column.name == column.header
            names.setdefault(reason, []).append(column.name if own else f"column {column.position}")
    parts = "; ".join(f"{listed(own, 20)} ({reason})" for reason, own in names.items())
    return f"Not judged: {parts}. " * bool(parts) + "--column chooses the columns."


def _paired(sizes: Any, values: Any, reading: Reading, what: str) -> dict[str, Any]:
    """Sizes, with one array, a matrix [level, quantity], a mapping of arrays or a frame."""
    if np.ndim(sizes) != 1:
        raise InputError(f"with {what}s as a second argument, the first must be a list of sizes")
    first = [as_text(size) for size in sizes]
    counted = reading.dim and all((found := number(s)) and found.value.is_integer() for s in first)
    name = reading.size_is or ("N" if counted else "h")
    if not hasattr(values, "items") or getattr(values, "ndim", 2) == 1:
        array = np.asarray(values, dtype=object)
        if array.ndim not in (1, 2) or len(array) != len(first):
            raise InputError(
                f"there are {len(first)} sizes, but the {what}s have shape {array.shape}"
            )
        if array.ndim == 1:
            values = {getattr(values, "name", None) or what: array}
        else:
            values = {f"{what} {at}": column for at, column in enumerate(array.T, 1)}
    if name in values:
        raise InputError(f"a column of {what}s is named {name!r}, like the sizes")
    return {name: first, **dict(values.items())}


def _named(columns: Sequence[Column], names: Names) -> list[Column]:
    wanted = [names] if isinstance(names, str | int) else names or ()
    return list(dict.fromkeys(find_column(columns, name) for name in wanted))


def _labels(column: Column) -> list[str]:
    """A label that is written once holds for the empty cells under it."""
    cells = list(column.cells)
    for at in range(1, len(cells)):
        cells[at] = cells[at] or cells[at - 1]
    short = [cell.removesuffix(".0") for cell in cells]
    return [f"{column.name} = {cell}" for cell in short] if column.numeric else cells


def _repeats(h: Floats, columns: Sequence[Column]) -> int:
    return len(h) - len(set(zip(h.tolist(), *map(_labels, columns), strict=True)))


def _label_columns(columns: Sequence[Column], h: Floats) -> list[Column]:
    """Columns that say they are labels, and others for as long as they tell equal sizes apart."""
    chosen: list[Column] = []
    for column in sorted(columns, key=lambda c: (not says.is_label(c.header), c.numeric)):
        counts = Counter(_labels(column)).values()
        header, named = column.header, says.is_label(column.header)
        measured = says.is_error(header) or says.size_word(header) or says.is_cost(header)
        if is_placeholder(column.cells[0]) or (column.numeric and measured and not named):
            continue
        separates = _repeats(h, [*chosen, column]) < _repeats(h, chosen)
        if named:
            integers = column.whole and len(counts) > 1 and (separates or min(counts) > 2)
            wanted = max(counts) > 1 and (integers or is_text(column.cells[0]))
        else:
            distinct = len(counts) > 1 and not column.numeric and not _repeats(h, [])
            wanted = distinct and min(counts) > 2
        if (wanted and not column.garbled) or (separates and min(counts) > 1):
            chosen.append(column)
    return sorted(chosen, key=lambda column: column.position)


def _groups(sheet: Sheet, labelling: Sequence[Column], h: Floats) -> dict[Labels, list[int]]:
    """The rows of each group. Captions within the table count only where sizes repeat."""
    varying = [labels for labels in map(_labels, labelling) if len(set(labels)) > 1]
    keys = varying or [_labels(column) for column in labelling]
    parts = [row.part for row in sheet.rows]
    apart = len(set(zip(h.tolist(), parts, *keys, strict=True))) == len(h)
    if _repeats(h, labelling) and apart and min(Counter(parts).values()) > 1:
        keys.append([f"from {sheet.unit} {p}" if isinstance(p, int) else p for p in parts])
    groups: dict[Labels, list[int]] = {}
    for at in range(len(h)):
        groups.setdefault(tuple(labels[at] for labels in keys), []).append(at)
    return groups


def _without_repeats(
    rows: list[int], size: Size, judged: Sequence[Column], notes: list[str]
) -> list[int]:
    """Coarsest first. A row that only repeats another is noted, and used once."""
    sheet, kept = size.column.sheet, list[int]()
    for at in sorted(rows, key=lambda row: -size.h[row]):
        # A choice: sizes within 1e-9 differ by rounding, and a rate between them would be noise.
        if not kept or size.h[at] < size.h[kept[-1]] * (1 - 1e-9):
            kept.append(at)
        elif all(column.values[at] == column.values[kept[-1]] for column in judged):
            notes.append(f"Used once: {sheet.place(at)} repeats {sheet.place(kept[-1])}.")
        else:
            raise InputError(
                f"{sheet.place(kept[-1])} and {sheet.place(at)} have the same size, "
                f"{size.column.name} = {size.column.cells[at]}. Name the column that tells them "
                f"apart with --group COLUMN{sheet.way_out(at)}"
            )
    return kept


def _dofs(columns: Sequence[Column]) -> list[int | None]:
    for column in columns:
        counted = says.size_word(column.header) == "dofs" and column.whole
        if counted and not any(word in says.key(column.header) for word in ("node", "knoten")):
            return [int(count) if 0 < count < 2**63 else None for count in column.values]
    return [None] * len(columns[0].cells)
