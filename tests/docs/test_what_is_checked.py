"""docs/what-is-checked.md agrees with the tables and the ladders of the code."""

import re
import shlex
from pathlib import Path
from typing import get_args

import pytest

from verify.checks.ladder import LADDER, STRUCTURAL_LADDERS
from verify.checks.materials.stages import STAGES
from verify.elements.lagrange import ELEMENTS
from verify.physics.equations import EVERY_PHYSICS, PHYSICS
from verify.protocol.operations import FEATURES
from verify.results import Cause

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/what-is-checked.md").read_text("utf-8")


def names(cell):
    return re.findall("`(.*?)`", cell)


def rows(heading, first_column):
    """The cells of each row, in those tables of a section that have this first column."""
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    tables = re.findall(rf"^\| {first_column} \|.*\n.*\n((?:\|.*\n)+)", section, re.MULTILINE)
    return [line[1:-1].split("|") for table in tables for line in table.splitlines()]


def test_each_element_stands_under_its_dimension_and_degree():
    shown = {
        name: (dimension.strip(), degree)
        for dimension, _, *cells in rows("Elements and physics", "Dimension")
        for degree, cell in enumerate(cells, start=1)
        for name in names(cell)
    }
    assert shown == {name: (f"{each.dimension}D", each.degree) for name, each in ELEMENTS.items()}


def test_each_physics_has_the_elements_that_suit_it():
    shown = {
        names(physics)[0]: {
            name
            for name, each in ELEMENTS.items()
            if name in names(cell) or f"{each.dimension}D" in cell
        }
        for physics, _, cell, _ in rows("Elements and physics", "`--physics`")
    }
    assert shown == {
        physics.name: {name for name, each in ELEMENTS.items() if physics.suits(each)}
        for physics in EVERY_PHYSICS.values()
    }


def test_each_feature_has_the_physics_that_it_suits():
    groups = {"all": EVERY_PHYSICS, "continua": PHYSICS}
    shown = {
        names(feature)[0]: set(groups.get(cell.strip(), names(cell)))
        for feature, _, cell in rows("Features", "`--feature`")
    }
    assert shown == {
        name: set(filter(each.suits, EVERY_PHYSICS)) for name, each in FEATURES.items()
    }


def needs(rungs):
    return {each.name: set(each.operations) for each in rungs}


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Continua", needs(LADDER) | {"oracle": set()}),  # it asks the subject nothing
        ("Trusses and beams", needs(STRUCTURAL_LADDERS[1])),
        ("Plates and shells", needs(STRUCTURAL_LADDERS[2])),
        ("Materials", {each.name: {"material"} for each in STAGES}),
    ],
)
def test_each_check_has_the_operations_that_it_needs(heading, expected):
    found = rows(heading, "Check")
    assert {name: set(names(row[1])) for row in found for name in names(row[0])} == expected
    causes = {name for row in found for cell in row[3:] for name in names(cell)}
    assert causes <= {*get_args(Cause), "element matrices", "solve"}


def test_each_cause_is_explained():
    assert {names(cause)[0] for cause, _ in rows("Causes", "Cause")} == set(get_args(Cause))


def test_the_example_prints_what_is_shown(femverify, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, shown = re.findall("```(?:sh|text)\n(.*?)```", PAGE, re.DOTALL)
    assert shown.split("\n  …")[0] in femverify(*shlex.split(command)[1:]).out
