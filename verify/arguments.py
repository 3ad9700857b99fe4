"""Hold the arguments of the exported functions to their annotations."""

import inspect
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import wraps
from numbers import Integral, Number
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin

from verify.errors import InputError, printable, shortened

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_WORDS: dict[object, str] = {
    str: "a string",
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    **dict.fromkeys((Path, os.PathLike), "a path"),
    **dict.fromkeys((Iterable, Collection, Sequence), "a list"),
    Mapping: "a dict",
}
"""The types that are checked. An annotation with any other, such as `object`, takes anything."""


def checked(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """An argument of a wrong type raises an InputError that names it.

    What stands for the right type, such as numpy's integer or an iterator, arrives as that type.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        __tracebackhide__ = True
        given = signature.bind(*args, **kwargs)
        for name, value in given.arguments.items():
            parameter = signature.parameters[name]
            kind = parameter.annotation
            if value is None and not parameter.default:  # None also stands for False and ()
                given.arguments[name] = parameter.default
            elif parameter.kind is parameter.VAR_POSITIONAL:
                given.arguments[name] = [_argument(f"each of {name}", one, kind) for one in value]
            else:
                given.arguments[name] = _argument(name, value, kind)
        return function(*given.args, **given.kwargs)

    return call


def _argument(name: str, value: object, kind: Any) -> Any:
    kinds = [each for each in _choices(kind) if each is not NoneType]
    if any((get_origin(each) or each) not in _WORDS for each in kinds):
        return value
    value = list(value) if isinstance(value, Iterator) else value
    try:
        return _converted(value, kind)
    except TypeError:
        found = printable(shortened(repr(value)))
        raise InputError(f"{name} must be {_described(kinds)}, not {found}") from None


def _choices(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)


def _described(kinds: Iterable[Any]) -> str:
    words = []
    for kind in kinds:
        words.append(_WORDS[get_origin(kind) or kind])
        if words[-1] == "a list" and get_args(kind) != (object,):
            items = (_WORDS[each].removeprefix("a ") for each in _choices(get_args(kind)[0]))
            words[-1] += " of " + " and ".join(f"{each}s" for each in items)
    return " or ".join(dict.fromkeys(words))


def _converted(value: Any, kind: Any) -> Any:
    """Raises TypeError."""
    if getattr(value, "ndim", None) == 0:  # numpy's scalars
        value = value.item()
    # A path becomes a string only where no path is taken.
    for choice in sorted(_choices(kind), key=lambda each: each is str):
        with suppress(TypeError):
            return _container(value, choice) if get_origin(choice) else _scalar(value, choice)
    raise TypeError


def _container(value: Any, kind: Any) -> Any:
    origin, item = get_origin(kind), get_args(kind)[-1]
    if origin is os.PathLike:
        return _scalar(value, Path)
    if isinstance(value, Mapping) and origin is not Sequence:  # its keys are no sequence
        return value if origin is Mapping else _container(list(value), kind)
    if origin is Mapping or isinstance(value, str | bytes | Mapping):
        raise TypeError
    return [_converted(each, item) for each in value]


def _scalar(value: Any, kind: Any) -> Any:
    number = isinstance(value, Number) and not isinstance(value, bool)
    if kind is object or (kind is NoneType and value is None):
        return value
    if kind is bool and isinstance(value, int):
        return bool(value)
    if number and kind in (int, float) and isinstance(value, Integral):
        return int(value)
    if number and (kind is float or (kind is int and float(value).is_integer())):
        return kind(value)
    if kind is Path and isinstance(value, os.PathLike):
        return Path(value)
    if kind is str and isinstance(value, str | os.PathLike):
        return os.fspath(value)
    raise TypeError
