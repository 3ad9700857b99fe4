"""Rate tables for people, and any table as CSV or Markdown."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verify.report import escaping
from verify.results import RateRow, Table

_ROWS_AT_ONCE = 20_000
_QUANTITIES_ACROSS = 4  # as many as fit a terminal

Grid = tuple[str, list[str], list[list[str]]]
"""A title, headers and rows, all as text."""


def grid(table: Table) -> Grid:
    rows = zip(*table.columns.values(), strict=True)
    return table.title, list(table.columns), [[escaping.shown(v) for v in row] for row in rows]


def rate_grids(rows: Sequence[RateRow], across: int = _QUANTITIES_ACROSS) -> Iterator[Grid]:
    """One table for each study and element, with an error and a rate for each quantity."""
    groups: dict[tuple[str, str], list[RateRow]] = {}
    for row in rows:
        groups.setdefault((row.study, row.element), []).append(row)
    for key, group in groups.items():
        quantities = list(dict.fromkeys(row.quantity for row in group))
        for start in range(0, len(quantities), across):
            shown = quantities[start : start + across]
            yield _rate_grid(": ".join(filter(None, key)), group, shown)


def _rate_grid(title: str, rows: list[RateRow], quantities: list[str]) -> Grid:
    found = {(row.h, row.quantity): row for row in rows}
    dofs = {row.h: row.dofs for row in rows}
    counted = any(count is not None for count in dofs.values())
    headers = ["h", *["dofs"] * counted, *(h for name in quantities for h in (name, "rate"))]
    lines = []
    for h in sorted(dofs, reverse=True):
        line = [f"{h:.4g}", *[escaping.shown(dofs[h])] * counted]
        for name in quantities:
            cell = found.get((h, name))
            line.append(f"{cell.error:.3e}" if cell else "")
            line.append(f"{cell.rate:z.2f}" if cell and cell.rate is not None else "")
        lines.append(line)
    return title, headers, lines


def as_csv(table: Table) -> str:
    """At full precision, with booleans as `true` and `false`, and nothing for NaN."""
    parts = [",".join(map(_field, table.columns))]
    for start in range(0, max(map(len, table.columns.values()), default=0), _ROWS_AT_ONCE):
        fields = [_fields(each[start : start + _ROWS_AT_ONCE]) for each in table.columns.values()]
        parts.append("\n".join(map(",".join, zip(*fields, strict=True))))
    return "\n".join([*parts, ""])


def _fields(column: Sequence[Any] | NDArray[Any]) -> list[str]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        # As JSON, a million floats take a tenth of the time that pandas or `repr` need.
        from pydantic_core import to_json

        text = to_json(column.tolist()).decode()[1:-1]
        return text.replace("NaN", "").replace("Infinity", "inf").split(",")
    return list(map(_field, column.tolist() if isinstance(column, np.ndarray) else column))


@lru_cache(maxsize=1024, typed=True)
def _field(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if not isinstance(value, str):
        return "" if value is None or value != value else str(value)
    text = escaping.spreadsheet(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


def as_markdown(table: Grid) -> str:
    title, headers, rows = table
    head, *body = (f"| {' | '.join(map(escaping.markdown, row))} |" for row in (headers, *rows))
    rule = "|" + "---:|" * len(headers)
    return "\n".join([f"### {escaping.markdown(title)}", "", head, rule, *body, ""])
