"""`femverify reference`."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import numpy as np

from verify.arguments import checked
from verify.elements.lagrange import element
from verify.errors import InputError, located, unknown_name
from verify.exact import bases, integrals, line_solver, rules
from verify.exact.bases import Basis
from verify.exact.forms import components
from verify.exact.numbers import Array, Refusal, each, written
from verify.protocol.operations import PROTOCOL
from verify.readers.exact_problems import (
    cell_materials,
    line_problem,
    materials_of,
    mesh_of,
    physics_name,
)
from verify.readers.exact_requests import Fields, read_request

MOST_DIGITS = 1000
Response = dict[str, Any]


@checked
def reference(
    request: str | os.PathLike[str] | Mapping[str, Any], *, digits: int = 30
) -> dict[str, Any]:
    """The oracle's response to a protocol request, given as a JSON file or as a mapping.

    Numbers come back as decimal strings good to `digits` significant digits.
    """
    if isinstance(digits, bool) or not isinstance(digits, int) or not 1 <= digits <= MOST_DIGITS:
        raise InputError(f"--digits must be a whole number from 1 to {MOST_DIGITS}, not {digits}")
    with nullcontext() if isinstance(request, Mapping) else located(request), _refusals():
        fields = Fields(request) if isinstance(request, Mapping) else read_request(request)
        if "protocol" in fields and fields.numbers("protocol") != PROTOCOL:
            raise fields.error("protocol", f"only protocol {PROTOCOL} is known")
        operation = fields.text("operation")
        if operation not in _OPERATIONS:
            raise unknown_name("operation", operation, _OPERATIONS)
        space = bases.basis(element(fields.text("element")).name)
        response = _OPERATIONS[operation](fields, space, digits)
    return {
        key: value if isinstance(value, int) else each(written, value, digits).tolist()
        for key, value in response.items()
    }


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except Refusal as error:
        raise InputError(str(error)) from None


def _quadrature(fields: Fields, space: Basis, digits: int) -> Response:
    name, claim = f"gauss-{space.degree + 1}", {}
    if "degree" in fields:
        if "rule" in fields:
            raise InputError("give `degree` or `rule`, not both")
        degree = int(fields.integers("degree", 2 * rules.MOST_POINTS - 1))
        name, claim = f"gauss-{degree // 2 + 1}", {"degree": degree}
    elif "rule" in fields:
        name = fields.text("rule")
    points, weights = rules.quadrature(space.name, name, digits)
    return {"points": points, "weights": weights, **claim}


def _shape(fields: Fields, space: Basis, digits: int) -> Response:
    values, gradients = bases.shape(space.name, fields.numbers("points", None, space.dimension))
    return {"values": values, "gradients": gradients}


def _matrices(
    integral: Callable[..., Array], fields: Fields, space: Basis, digits: int
) -> Response:
    return {"matrices": _of_each_cell(integral, fields, space, digits)}


def _load(fields: Fields, space: Basis, digits: int) -> Response:
    count = components(physics_name(fields, space), space.dimension)
    force = fields.table("body_force").expressions("expression", count)
    return {"forces": _of_each_cell(integrals.load, fields, space, digits, list(force))}


def _solve(fields: Fields, space: Basis, digits: int) -> Response:
    problem = line_problem(fields, space)
    return {"solution": line_solver.solve(problem, digits, _rule(fields, space))[:, None]}


def _modes(fields: Fields, space: Basis, digits: int) -> Response:
    problem = line_problem(fields, space)
    count = int(fields.integers("count", len(problem.nodes)))
    return {"eigenvalues": line_solver.eigenvalues(problem, count, digits, _rule(fields, space))}


_OPERATIONS: dict[str, Callable[[Fields, Basis, int], Response]] = {
    "quadrature": _quadrature,
    "shape": _shape,
    "stiffness": partial(_matrices, integrals.stiffness),
    "mass": partial(_matrices, integrals.mass),
    "load": _load,
    "solve": _solve,
    "modes": _modes,
}


def _of_each_cell(
    integral: Callable[..., Array], fields: Fields, space: Basis, digits: int, *more: Any
) -> Array:
    name, rule = physics_name(fields, space), _rule(fields, space)
    materials, (nodes, cells) = materials_of(fields, space), mesh_of(fields, space)
    results = []
    for number, region in enumerate(cell_materials(fields, len(materials), len(cells))):
        with located(f"cells[{number}]"), _refusals():
            own = nodes[cells[number]], materials[region]
            results.append(integral(space.name, name, *own, *more, digits, rule))
    return np.array(results)


def _rule(fields: Fields, space: Basis) -> integrals.Rule:
    if "rule" not in fields:
        return None
    if not isinstance(fields["rule"], Mapping):
        return fields.text("rule")
    points = fields.table("rule").numbers("points", None, space.dimension)
    return points, fields.table("rule").numbers("weights", len(points))
