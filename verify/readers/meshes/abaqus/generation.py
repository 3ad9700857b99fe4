"""Nodes and elements that a deck generates from others."""

import math
from array import array

import numpy as np

from verify.arrays import Floats
from verify.errors import InputError
from verify.readers.meshes.abaqus.keywords import Keyword, label
from verify.readers.meshes.abaqus.parts import DeckPart
from verify.readers.meshes.abaqus.sets import Sets, place_alone
from verify.readers.meshes.cursors import reals, wholes
from verify.readers.meshes.limits import require_few

EXPORT_IT = "which is not read; export a deck that lists every node and element"


def generate_nodes(part: DeckPart, keyword: Keyword) -> None:
    """*NGEN, along a straight line or a circular arc of less than 180°."""
    line = keyword.choice("LINE", "L", "C")
    keyword.choice("SYSTEM", "RC")
    spans = [wholes(row, 3) for row in keyword.rows()]
    added = sum(abs(last - first) // abs(step or 1) for first, last, step in spans)
    require_few(len(part.places) // 3 + added, "nodes")
    for row in keyword.rows():
        first, last, step, centre = wholes(row, 4)
        count, left = divmod(last - first, step or 1)
        if count < 1 or left:
            raise InputError(f"steps of {step or 1} do not lead from node {first} to node {last}")
        shares, ends = np.linspace(0, 1, count + 1)[:, None], part.places_of([first, last])
        if line == "L":
            places = ends[0] + shares * (ends[1] - ends[0])
        elif any(reals(row[7:], 3)) or (part.frame and not centre):
            raise InputError(f"has a normal, or a centre in a local system, {EXPORT_IT}")
        else:
            middle = part.places_of([centre])[0] if centre else np.array(reals(row[4:], 3))
            places = middle + _arc(ends - middle, shares)
        numbers = list(range(first, last + (step or 1), step or 1))
        part.add_nodes(numbers[1:-1], places[1:-1])
        part.add_to_set("NSET", keyword.parameters.get("NSET"), numbers)


def fill_nodes(part: DeckPart, keyword: Keyword) -> None:
    """*NFILL, between the nodes of two sets in the order of their numbers."""
    listings = [each for members in part.sets.values() for each in members]
    if {"SINGULAR", "TWOSTEP"} & set(keyword.parameters) or any(
        isinstance(each, Keyword) and "UNSORTED" in each.parameters for each in listings
    ):
        raise InputError(f"has SINGULAR, TWO STEP or unsorted sets, {EXPORT_IT}")
    bias = reals([keyword.parameters.get("BIAS", "1")], 1)[0]
    for row in keyword.rows():
        count, step = wholes(row[2:], 2, blank=1)
        if len(row) < 2 or count < 1 or not bias > 0:
            raise InputError("needs two sets, a positive number of intervals and a positive BIAS")
        alone = place_alone(part)
        starts, ends = (
            np.sort(alone.node_numbers[Sets([alone]).nodes(label(name))]).tolist()
            for name in row[:2]
        )
        require_few(len(part.places) // 3 + count * max(len(starts), 1), "nodes")
        reach = np.cumsum(bias ** -np.arange(count, dtype=float))
        for first, last in zip(starts, ends, strict=False):
            start, end = part.places_of([first, last])
            numbers = [first + step * index for index in range(1, count)]
            places = start + reach[:-1, None] / reach[-1] * (end - start)
            part.add_nodes(numbers, places)
            part.add_to_set("NSET", keyword.parameters.get("NSET"), [first, *numbers, last])


def generate_elements(part: DeckPart, keyword: Keyword) -> None:
    """*ELGEN: rows, layers and blocks of copies of a master element."""
    added = sum(math.prod(_counts(row)) for row in keyword.rows())
    require_few(part.element_count + part.others.total() + added, "elements")
    for row in keyword.rows():
        master, *rest = wholes(row, 10, blank=1)
        counts = _counts(row)
        steps = np.indices(counts[::-1]).reshape(3, -1)[::-1].T
        numbers = master + steps @ rest[2::3]
        for kind, values in part.elements.items():
            rows = np.array(values, dtype=np.int64).reshape(-1, 1 + kind.node_count)
            if master in rows[:, 0]:
                nodes = rows[rows[:, 0] == master][-1, 1:] + (steps @ rest[1::3])[:, None]
                values.extend(array("q", np.column_stack([numbers, nodes])[1:].tobytes()))
                break
        else:
            if not part.others:
                raise InputError(f"the master element {master} is not defined")
            part.others[list(part.others)[-1]] += len(numbers) - 1
        part.add_to_set("ELSET", keyword.parameters.get("ELSET"), numbers.tolist())


def _counts(row: list[str]) -> list[int]:
    return [max(count, 1) for count in wholes(row, 10, blank=1)[1::3]]


def _arc(arms: Floats, shares: Floats) -> Floats:
    radii = np.linalg.norm(arms, axis=1)
    start, end = arms / radii[:, None]
    sine = np.linalg.norm(np.cross(start, end))
    if not sine > 1e-9:
        raise InputError("the arc's ends and centre lie on one line")
    angle = np.arctan2(sine, start @ end)
    directions = (np.sin((1 - shares) * angle) * start + np.sin(shares * angle) * end) / sine
    return np.asarray(directions * (radii[0] + shares * (radii[1] - radii[0])))
