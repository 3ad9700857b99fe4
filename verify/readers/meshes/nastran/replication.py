"""Cards that are written as changes to the card before: `=`, `==`, `*(1.5)` and `=(9)`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from verify.errors import InputError, located
from verify.readers.meshes.cursors import reals, wholes
from verify.readers.meshes.limits import require_few
from verify.readers.meshes.nastran.cards import Card
from verify.readers.meshes.nastran.names import PROPERTIES, makes_mesh
from verify.readers.meshes.nastran.runs import Run

_REPEAT = re.compile(r"=\s*\(?\s*(\d{1,15})\s*\)?")


def replicated(stream: Iterable[Card | Run]) -> Iterator[Card | Run]:
    """Repeats come last, when it is known that they are not too many."""
    repeats: list[tuple[Card, list[str], int]] = []
    last: Card | None = None
    changes: list[str] = []
    for card in stream:
        if isinstance(card, Run):
            last = None
        elif card.name.startswith("=") or (last and card.name == last.name and _has_changes(card)):
            if last and not _matters(last.name):
                continue
            with located(card):
                last = _original(last, card)
                if repeat := _REPEAT.fullmatch(card.name):
                    repeats.append((last, changes, int(repeat[1])))
                    last = _changed(last, changes, int(repeat[1]))
                    continue
                changes = card.fields if card.name != "==" else ["=="]
                card = last = replace(_changed(last, changes, 1), line=card.line)
        else:
            last, changes = card, []
        yield card
    require_few(sum(count for each, _, count in repeats if each.name == "GRID"), "nodes")
    require_few(sum(count for each, _, count in repeats if each.name != "GRID"), "elements")
    for first, changes, count in repeats:
        for times in range(1, count + 1):
            yield _changed(first, changes, times)


def _matters(name: str) -> bool:
    return makes_mesh(name) or name.startswith("+") or bool(PROPERTIES.match(name))


def _has_changes(card: Card) -> bool:
    text = "".join(card.fields)
    return "=" in text or "*" in text


def _original(last: Card | None, card: Card) -> Card:
    if last is None or "+" in last.name + last.mark or max(last.lines, card.lines) > 1:
        raise InputError("replicates what is not a card of one line; write the cards out")
    return last


def _changed(card: Card, changes: list[str], times: int) -> Card:
    if not changes:
        raise InputError("repeats a replication, but follows none")
    fields: list[str] = []
    for place, change in enumerate(map(str.strip, changes)):
        old = "".join(card.fields[place : place + 1])
        if change == "==":
            return replace(card, fields=fields + card.fields[place:], mark="")
        if change.startswith("*"):
            change = _sum(old, change.strip("*() "), times)
        fields.append(old if change == "=" else change)
    return replace(card, fields=fields, mark="")


def _sum(old: str, step: str, times: int) -> str:
    if "." not in old + step:
        start, by = wholes([old, step], 2)
        return str(start + times * by)
    # In decimals, so that 0.1 three times is the 0.3 that another card would spell out.
    first, increment = (Decimal(repr(value)) for value in reals([old, step], 2))
    if not (first.is_finite() and increment.is_finite()):
        raise InputError("adds to a number that is out of range")
    return repr(float(first + times * increment))
