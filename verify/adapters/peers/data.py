"""A request's materials and times, in the forms that several codes want."""

from typing import Any

import numpy as np

from verify.arrays import Floats, Ints
from verify.physics.tensors import VOIGT
from verify.problems.formulas import Amplitude
from verify.protocol.message import Message
from verify.protocol.requests import sent_materials

_PLACES = {1: ((0, 0),), 2: ((0, 0), (1, 1), (0, 1)), 3: VOIGT}


def cell_materials(request: Message) -> Ints:
    """[e]: each cell's place among `sent_materials`."""
    return np.asarray(request.get("cell_materials", np.zeros(len(request.cells), dtype=np.int64)))


def regions(request: Message) -> list[tuple[Message, Ints]]:
    """Each material that some cell has, with those cells."""
    numbers, materials = cell_materials(request), sent_materials(request)
    return [(materials[each], np.flatnonzero(numbers == each)) for each in np.unique(numbers)]


def axes_in_space(material: Message) -> Floats:
    """[3, 3]: the material's axes as rows, and ours if it has none."""
    axes, given = np.eye(3), material.get("axes", np.eye(3))
    axes[: len(given), : len(given)] = given
    return axes


def along_axes(material: Message, name: str) -> list[Any]:
    """A conductivity or an expansion along each of the three."""
    return [material.get(f"{name}{axis}", material.get(name)) for axis in (1, 2, 3)]


def strain_places(request: Message) -> tuple[tuple[int, int], ...]:
    """The row and column of each Voigt strain. The hoop is the third direction."""
    if request.physics == "axisymmetric":
        return (0, 0), (1, 1), (2, 2), (0, 1)
    return _PLACES[request.nodes.shape[1]]


def voigt(request: Message, tensors: Floats, shear: float = 1.0) -> Floats:
    """[k, s] from [k, i, j]. Strains take a `shear` of 2."""
    rows, columns = np.transpose(strain_places(request))
    return np.asarray(tensors[:, rows, columns] * np.where(rows == columns, 1, shear))


def amplitudes(request: Message) -> Floats:
    """At each of the times, for a code that takes a table."""
    return Amplitude(request.amplitude)(request.times)


def even_step(request: Message, code: str) -> float:
    steps = np.diff(request.times)
    # A choice, far above the round-off of times that start late, and far below any grading.
    if not np.allclose(steps, steps.mean(), rtol=1e-9, atol=0):
        raise NotImplementedError(f"{code} takes steps of one size")
    return float(steps.mean())
