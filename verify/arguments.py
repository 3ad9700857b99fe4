"""When an exported function breaks on an argument of a wrong type, say which it was."""

import inspect
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin

from verify.errors import InputError, printable, shortened

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_LISTS = (Iterable, Collection, Sequence)
_KINDS: dict[object, tuple[type, str]] = {
    str: (str, "a string"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    bool: (bool, "True or False"),
    NoneType: (NoneType, ""),
    **dict.fromkeys((Path, os.PathLike), (os.PathLike, "a path")),
    **dict.fromkeys(_LISTS, (Iterable, "a list")),
    Mapping: (Mapping, "a dict"),
}
"""What each annotation takes, and its name. Any other, such as `object`, takes anything."""


def checked(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """If the call breaks, an argument that does not fit its annotation raises InputError.

    Nothing is refused beforehand, because loose types that work must keep working.
    """

    @wraps(function)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        __tracebackhide__ = True
        try:
            return function(*args, **kwargs)
        except InputError:
            raise
        except (TypeError, AttributeError, ValueError) as error:
            if misfits := "; ".join(_misfits(inspect.signature(function), args, kwargs)):
                raise InputError(misfits) from error
            raise

    return call


def _misfits(signature: inspect.Signature, args: Any, kwargs: Any) -> Iterator[str]:
    """A missing or unknown argument raises TypeError, as for any function."""
    for name, given in signature.bind(*args, **kwargs).arguments.items():
        parameter = signature.parameters[name]
        several = parameter.kind is parameter.VAR_POSITIONAL
        for value in given if several else [given]:
            if not _fits(value, parameter.annotation):
                taken = " or ".join(filter(None, map(_described, _choices(parameter.annotation))))
                found = printable(shortened(repr(value)))
                yield f"{'each of ' * several}{name} must be {taken}, not {found}"


def _choices(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _fits(value: Any, annotation: Any) -> bool:
    if len(choices := _choices(annotation)) > 1:
        return any(_fits(value, each) for each in choices)
    origin = get_origin(annotation) or annotation
    if origin in _LISTS and isinstance(value, Iterable):
        plain = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
        return not plain and all(_fits(each, get_args(annotation)[0]) for each in value)
    return origin not in _KINDS or isinstance(value, _KINDS[origin][0])


def _described(annotation: Any) -> str:
    origin = get_origin(annotation) or annotation
    items = _choices(get_args(annotation)[0]) if origin in _LISTS else ()
    plurals = [_KINDS[each][1].removeprefix("a ") + "s" for each in items if each in _KINDS]
    return _KINDS[origin][1] + (f" of {' and '.join(plurals)}" if plurals else "")
