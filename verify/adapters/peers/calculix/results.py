"""What CalculiX prints: unknowns, eigenvalues, forces, stresses and energy."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from verify.adapters.peers import data
from verify.adapters.peers.calculix.ccx import read
from verify.arrays import Floats
from verify.protocol.message import Message

_TENSOR = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]
"""The column of each entry."""


def table(printed: str, title: str) -> Floats:
    """The rows under the last heading that begins so."""
    *_, rows = re.findall(rf"^ {title}.*\n\n((?: +[-\dN].*\n)+)", printed, re.MULTILINE)
    # A row ends with the name of its orientation, if it has one.
    words = (re.findall(r"(?<!\S)(?:-?\d\S*|NaN)", row) for row in rows.splitlines())
    return np.array([[read(each) for each in row] for row in words])


def at_nodes(request: Message, printed: str, title: str) -> Floats:
    """[N, c]. It leaves out a node that is in no cell."""
    components = 1 if request.physics == "poisson" else request.nodes.shape[1]
    rows, values = table(printed, title), np.full((len(request.nodes), components), np.nan)
    values[rows[:, 0].astype(int) - 1] = rows[:, 1 : 1 + components]
    return values


def eigenvalues(printed: str) -> list[float]:
    section = printed.partition("E I G E N V A L U E   O U T P U T")[2].partition("P A R T I C")[0]
    return [read(each) for each in re.findall(r"^ +\d+ +(\S+)", section, re.MULTILINE)]


def output_cards(request: Message) -> Iterator[str]:
    heat = request.physics == "poisson"
    yield from ("*NODE PRINT, NSET=NALL", "RFL" if heat else "RF")
    yield from ("*EL PRINT, ELSET=EALL, GLOBAL=YES", "COORD, HFL" if heat else "COORD, S, E, ELSE")


def outputs(request: Message, printed: str, zoom: float) -> dict[str, Any]:
    """Its nodal stresses are in another file, with fewer digits, and are left out."""
    heat, dimension = request.physics == "poisson", request.nodes.shape[1]
    points = table(printed, "global coordinates")
    found: dict[str, Any] = {
        "stress_cells": points[:, 0].astype(int) - 1,
        "stress_points": points[:, 2 : 2 + dimension] / zoom,
    }
    # Its results are for a sector of 2°.
    sectors = 180 if request.physics == "axisymmetric" else 1
    if heat:
        found["stresses"] = -table(printed, "heat flux")[:, 2 : 2 + dimension]
    else:
        for title, shear in ("stresses", 1), ("strains", 2):
            found[title] = zoom * data.voigt(
                request, table(printed, title)[:, 2:][:, _TENSOR], shear
            )
        found["energy"] = sectors * table(printed, "internal energy")[:, 1].sum()
    # It prints the sum of reaction and load, and only the forces at nodes are known here.
    # A sector's radial forces include those on its sides.
    if sectors == 1 and request.keys().isdisjoint(
        ("body_force", "traction", "convection", "constraints")
    ):
        forces = at_nodes(request, printed, "heat generation" if heat else "forces")
        found["reactions"] = forces - request.get("point_forces", 0)
    return found
