"""What most Python adapters need in order to apply a request's loads. These are public."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from verify.arguments import checked
from verify.arrays import Floats
from verify.elements.lagrange import element
from verify.errors import InputError
from verify.problems.formulas import NORMALS, Formula


@checked
def evaluate(
    expression: str | float | Sequence[str | float],
    positions: ArrayLike,
    normals: ArrayLike | None = None,
) -> Floats:
    """A request's expression at positions [..., d]: values [...], or [..., c] for a list of them.

    A number stands for itself, so a coefficient may be either. A traction needs the outward unit
    `normals`, as [..., d] or as one for all.
    """
    places = np.atleast_1d(_numbers("positions", positions))
    if places.shape[-1] > 3:
        raise InputError(f"positions need shape [..., d], not {list(places.shape)}")
    text = tuple(map(str, expression)) if isinstance(expression, list | tuple) else str(expression)
    if normals is None:
        if any(name in " ".join(np.atleast_1d(text)) for name in NORMALS):
            raise InputError("the expression has nx, ny or nz, so it needs `normals`")
        return Formula(text)(places)
    directions = _numbers("normals", normals)
    try:
        directions = np.broadcast_to(directions, places.shape)
    except ValueError:
        raise InputError(f"normals need the positions' shape, {list(places.shape)}") from None
    return Formula(text)(places, directions)


@checked
def facet_normals(request: Mapping[str, Any], points: ArrayLike | None = None) -> Floats:
    """The outward unit normals [f, q, d] of the facets of a request's traction.

    `points` [q, d − 1] are in the facets' parent cell; without them, the facets' own nodes serve.
    The request must have our node order.
    """
    if "traction" not in request:
        raise InputError("the request has no traction, and so no facets")
    asked, nodes = element(request["element"]), np.asarray(request["nodes"], dtype=float)
    facets = np.asarray(request["traction"]["facets"])
    places = nodes[facets]
    if asked.dimension == 1:
        owners = np.asarray(request["cells"])[request["traction"]["cells"]]
        return np.asarray(np.sign(places - nodes[owners].mean(axis=1, keepdims=True)))
    kind = next(each.element for each in asked.facets if len(each.nodes) == facets.shape[1])
    at = kind.nodes if points is None else _numbers("points", points)
    at = at[:, None] if at.ndim == kind.dimension == 1 else at
    if at.ndim != 2 or at.shape[1] != kind.dimension:
        raise InputError(f"points need shape [q, {kind.dimension}], not {list(at.shape)}")
    tangents = np.einsum("fnd,qnk->kfqd", places - places[:, :1], kind.gradients(at))
    normals = np.cross(*tangents) if kind.dimension == 2 else tangents[0, ..., ::-1] * [1, -1]
    return np.asarray(normals / np.linalg.norm(normals, axis=-1, keepdims=True))


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers") from None
