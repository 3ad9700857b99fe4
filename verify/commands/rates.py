"""`femverify rates`."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from verify.analysis.orders import pairwise_rates
from verify.analysis.round_off import may_be_growing_round_off, round_off_floors
from verify.analysis.verdict import judge
from verify.arguments import checked
from verify.commands.unjudged import unjudged
from verify.errors import InputError, located, unknown_name
from verify.readers.tables.numbers import as_text, number
from verify.readers.tables.refinements import Names, Reading, Refinement, read_refinements
from verify.readers.tables.sources import source_name
from verify.readers.tables.vocabulary import key, words
from verify.report.publish import publish
from verify.results import Check, RateRow, Results, Section
from verify.results.figures import Curves, Figure, Series

Expected: TypeAlias = float | str | Sequence[float | str] | Mapping[str, float] | None


@checked
def rates(
    table: Any,
    errors: Any = None,
    *,
    expect: Expected = None,
    dim: int | None = None,
    size: str | int | None = None,
    size_is: str | None = None,
    columns: Names = None,
    group: Names = None,
    floor: float | None = None,
    pick: int | str | None = None,
    skip: Collection[int] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    out: str | Path | None = None,
) -> Results:
    """Observed orders of convergence, and a verdict on each column of errors.

    `table` is a path, a frame, a mapping of columns or an array of rows; or the sizes, if
    `errors` is given. `expect` is one order, one for each column, or a mapping from the names of
    columns or groups. The other arguments are the command's options; see docs/rates.md.
    """
    if floor is not None and not 0 <= floor < math.inf:
        raise InputError(f"--floor must be zero or positive, not {floor:g}")
    reading = Reading(size, size_is, dim, columns, group, pick, skip, decimal, encoding)
    source = source_name(table)
    with located(source):
        found = read_refinements(table, errors, reading, errors=True)
    with located("--expect"):
        orders = _expected_orders(expect, found.sequences)
    study = Path(source).stem
    pairs = list(zip(found.sequences, orders, strict=True))
    judged = [_judged(study, sequence, order, floor) for sequence, order in pairs]
    figure = _figure(pairs)
    section = Section(
        study,
        f"Rates of {source}",
        text=[" ".join(found.notes)],
        checks=[*(check for check, _ in judged), *unjudged(found)],
        rates=[row for _, rows in judged for row in rows],
        figures=[figure] if figure.panels else [],
    )
    return publish(Results(section.title, [section]), out)


def _judged(
    study: str, levels: Refinement, order: float | None, floor: float | None
) -> tuple[Check, list[RateRow]]:
    h, errors = levels.h, levels.values
    floors = round_off_floors(h, errors) if floor is None else floor
    found = judge(h, errors, order, floors)
    if floor is None and may_be_growing_round_off(errors):
        doubt = "The errors grow, but may all be round-off; say where that lies with --floor."
        found = replace(found, verdict="inconclusive", message=doubt)
    elif floor is None and np.any(floors):
        found = replace(found, message=f"{found.message} --floor 0 counts every level.")
    observed = "exact" if found.exact else found.rate
    name = f"rate of {levels.label}" if levels.label else "rate"
    steps = pairwise_rates(h, np.where(errors > floors, errors, np.nan)).tolist()
    shown = [None, *(None if math.isnan(step) else step for step in steps)]
    rows = [
        RateRow(study, levels.label, levels.name, *level)
        for level in zip(h.tolist(), levels.dofs, errors.tolist(), shown, strict=True)
    ]
    return Check(name, levels.name, found.verdict, observed, order, found.message), rows


def _expected_orders(expect: Expected, sequences: Sequence[Refinement]) -> list[float | None]:
    """Orders without a name go to all columns, or to each in turn; the closest name wins."""
    given = _entries(expect)
    names = list(dict.fromkeys(sequence.name for sequence in sequences))
    plain = [order for name, order in given if not name]
    if len(plain) not in (0, 1, len(names)):
        raise InputError(
            f"has {len(plain)} orders for {len(names)} column(s) of errors ({', '.join(names)}); "
            "give one for all, one for each, or COLUMN=ORDER"
        )
    orders: list[float | None] = [
        plain[names.index(each.name) % len(plain)] if plain else None for each in sequences
    ]
    named = [(_meant(name, sequences), order) for name, order in given if name]
    for meant, order in sorted(named, key=lambda entry: -len(entry[0])):
        for at in meant:
            orders[at] = order
    return orders


def _entries(expect: Expected) -> list[tuple[str, float]]:
    if isinstance(expect, Mapping):
        return [(str(name), _order(order)) for name, order in expect.items()]
    items: Any = [] if expect is None else [expect] if np.ndim(expect) == 0 else expect
    # A comma separates two entries only after an order: a header may have commas of its own.
    texts = [part for item in items for part in re.split(r"(?<=[\d.]),", as_text(item))]
    return [(text.rpartition("=")[0].strip(), _order(text.rpartition("=")[2])) for text in texts]


def _order(given: object) -> float:
    found = number(as_text(given))
    if found is None or not 0 < found.value < math.inf:
        raise InputError(f"{given!r} is not an order: give a positive number such as 2, 1.5 or 2/3")
    return found.value


def _meant(name: str, sequences: Sequence[Refinement]) -> set[int]:
    """The sequences of a column, of a group, or of GROUP:COLUMN. A header's word will do."""
    tags = [(each.name, *each.labels) for each in sequences]
    whole = any(key(name) == key(tag) for own in tags for tag in own)
    meant = set(range(len(sequences)))
    for part in [name] if whole else name.split(":"):
        meant &= (
            {at for at, own in enumerate(tags) if part in own}
            or {at for at, own in enumerate(tags) if key(part) in map(key, own)}
            or {at for at, own in enumerate(tags) if any(_has_words(tag, part) for tag in own)}
        )
    if not meant:
        raise unknown_name("column or group", name, dict.fromkeys(t for own in tags for t in own))
    return meant


def _has_words(header: str, part: str) -> bool:
    return bool(words(part)) and set(words(part)) <= set(words(header))


def _figure(pairs: Sequence[tuple[Refinement, float | None]]) -> Figure:
    """A panel for each column if there are groups, and else one for all."""
    grouped = len({each.labels for each, _ in pairs}) > 1
    panels: dict[str, list[Series]] = {}
    for each, order in pairs:
        series = Series(each.label if grouped else each.name, each.h, each.values, slope=order)
        if each.values.any():
            panels.setdefault(each.name if grouped else "error", []).append(series)
    curves = [Curves("", "h", name, own, log_x=True, log_y=True) for name, own in panels.items()]
    triangles = " Triangles have the expected slopes." * any(order for _, order in pairs)
    return Figure("rates", f"Error against cell size.{triangles}", curves)
