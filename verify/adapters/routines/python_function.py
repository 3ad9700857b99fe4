"""The worker's side of a Python function: say what it takes, then call it for each cell."""

from __future__ import annotations

import inspect
from typing import Any, NamedTuple

import numpy as np

from verify.adapters.transports.loading import Send
from verify.errors import InputError, listed, printable, shortened
from verify.protocol.failures import SubjectFailure
from verify.protocol.message import Message


class Parameter(NamedTuple):
    name: str
    optional: bool = False
    by_place: bool = True
    by_name: bool = False


class Signature(NamedTuple):
    parameters: tuple[Parameter, ...]
    more_places: bool = False
    more_names: bool = False


def caller(function: Any) -> tuple[Send, Signature]:
    """Its requests hold `keywords` and `calls`, as `Calls.filled` gives them, and the `size` m."""
    if inspect.ismodule(function):
        own = [
            name
            for name, each in vars(function).items()
            if inspect.isfunction(each) and each.__module__ == function.__name__
        ]
        raise InputError(f"name the function, as FILE:NAME. It has {listed(own) or 'none'}")
    if hasattr(function, "stiffness") and (inspect.isclass(function) or not callable(function)):
        raise InputError("it has a method `stiffness`, so give it to --adapter")
    if not callable(function):
        raise InputError(f"it is a {type(function).__name__}, not a function")

    def call(keywords: list[str | None], values: list[Any]) -> Any:
        named = {key: value for key, value in zip(keywords, values) if key}
        return function(*(value for key, value in zip(keywords, values) if not key), **named)

    def send(request: Message) -> Any:
        try:
            found = [_matrix(call(request.keywords, each), request.size) for each in request.calls]
        except NotImplementedError as error:
            return {"unsupported": str(error) or "the function declined it"}
        return {"matrices": found}

    return send, _signature(function)


def _matrix(returned: Any, size: int) -> Any:
    """Of several results, such as (Ke, fe), the first of the right shape."""
    if isinstance(returned, (tuple, list)):
        matrices = [each for each in returned if len(getattr(each, "shape", ())) == 2]
        fitting = [each for each in matrices if each.shape == (size, size)]
        returned = (*fitting, *matrices, returned)[0]
    if hasattr(returned, "toarray"):
        returned = returned.toarray()
    # A copy, because the function may fill one array again and again.
    matrix = np.array(
        returned, dtype=None if isinstance(returned, np.ndarray) else object
    ).squeeze()
    if matrix.shape != (size, size):
        found = " × ".join(map(str, matrix.shape)) if matrix.ndim > 1 else shortened(repr(returned))
        raise wrong_size(printable(found), size)
    return matrix


def wrong_size(found: str, size: int) -> SubjectFailure:
    return SubjectFailure(f"the function returns {found}, not a matrix of {size} × {size}")


def _signature(function: Any) -> Signature:
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # compiled functions may not say
        return Signature((), True, True)
    kind = inspect.Parameter
    parameters = tuple(
        Parameter(
            each.name,
            each.default is not kind.empty,
            each.kind != kind.KEYWORD_ONLY,
            each.kind != kind.POSITIONAL_ONLY,
        )
        for each in found
        if each.kind not in (kind.VAR_POSITIONAL, kind.VAR_KEYWORD)
    )
    kinds = [each.kind for each in found]
    return Signature(parameters, kind.VAR_POSITIONAL in kinds, kind.VAR_KEYWORD in kinds)
