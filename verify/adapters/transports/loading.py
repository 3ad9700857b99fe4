"""Find a Python adapter, and turn it into one function from request to response."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from verify.adapters.conventions.attributes import attributes_of, used_by_itself
from verify.errors import InputError, located, unknown_name
from verify.protocol.message import Message
from verify.protocol.operations import OPERATIONS, PLAIN_OPERATIONS, feature_names

Send = Callable[[Message], Any]


class Offer(NamedTuple):
    """What a Python adapter is known to have before any request. For a program it is empty."""

    methods: tuple[str, ...] = ()
    """The plain operations for which it has one."""
    features: tuple[str, ...] = ()
    attributes: Mapping[str, Any] | None = None
    """Those that may declare its conventions."""
    used: tuple[str, ...] = ()
    """Those of them that its own code reads."""


def split_reference(reference: str) -> tuple[str, str]:
    """`file.py:object` as its two parts. The object may be left out, and a drive has a colon."""
    source, colon, name = reference.rpartition(":")
    named = colon and not reference.endswith(".py") and not {"/", "\\"} & set(name)
    return (source, name) if named else (reference, "")


def is_file_name(source: str) -> bool:
    return source.endswith(".py") or not all(part.isidentifier() for part in source.split("."))


def load(reference: str) -> object:
    """The object that `file.py:object` or `package.module:object` names."""
    source, name = split_reference(reference)
    sys.argv = [source]
    if is_file_name(source):
        module = _run_file(Path(source).expanduser().resolve())
    else:
        sys.path.append(str(Path.cwd()))
        module = _imported(source)
    try:
        return reduce(getattr, name.split("."), module) if name else module
    except AttributeError:
        names = [each for each in vars(module) if not each.startswith("_")]
        raise unknown_name("object", name, names) from None


def _imported(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):  # it is there, and lacks another
            raise
        raise InputError(f"there is no module {name}; name a file as file.py:name") from None


def _run_file(path: Path) -> ModuleType:
    """As Python runs a script, with its folder on the path, but not as `__main__`."""
    packages, root = list[str](), path.parent
    while (root / "__init__.py").is_file() and root != root.parent:
        packages.insert(0, root.name)
        root = root.parent
    sys.path.insert(0, str(path.parent))
    sys.path.append(str(root))
    # A file named after the library that it wraps must not stand in for that library.
    module = ModuleType(".".join([*packages, f"{path.stem}_as_adapter"]))
    module.__file__, module.__package__ = str(path), ".".join(packages)
    sys.modules[module.__name__] = module
    # Compiled afresh: cached bytecode misses an edit made within the same second.
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def responder(adapter: object) -> tuple[Send, Offer]:
    """From a class, an object or module with operations, or a function of any request."""
    if inspect.isclass(adapter):
        adapter = adapter()
    operations = {name: found for name in OPERATIONS if (found := _operation(adapter, name))}
    attributes = attributes_of(adapter)
    used = tuple(used_by_itself(adapter, operations.values(), attributes))
    # A method such as `mass` may be the adapter's own business, unless its feature is named.
    plain = tuple(name for name in PLAIN_OPERATIONS if name in operations)
    offer = Offer(plain, _features(adapter), attributes, used)
    if not plain and callable(adapter):
        if not operations:
            _require_one_argument(adapter)
        name = getattr(adapter, "__name__", "")
        answered = [name] if name in OPERATIONS else OPERATIONS
        operations = {**dict.fromkeys(answered, adapter), **operations}
    if not operations:
        hint = "; name an object in it, as file.py:object, or a function with --function"
        hint *= inspect.ismodule(adapter)
        raise InputError(f"it has none of the operations {', '.join(OPERATIONS)}{hint}")

    def send(request: Message) -> Any:
        missing = f"the adapter has no {request.operation}"
        if request.operation not in operations:
            return {"unsupported": missing}
        try:
            return operations[request.operation](request)
        except NotImplementedError as error:
            return {"unsupported": str(error) or f"{missing} for this request"}

    return send, offer


def _require_one_argument(function: Any) -> None:
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled functions may not say
        return
    try:
        signature.bind(None)
    except TypeError:
        raise InputError(
            f"it takes ({', '.join(signature.parameters)}), but an adapter takes one request. "
            "If it returns one element's stiffness, give it to --function"
        ) from None


def _features(adapter: object) -> tuple[str, ...]:
    found = getattr(adapter, "features", None)
    names: Any = found if isinstance(found, (list, tuple, set, frozenset)) else [found]
    # An attribute of that name which holds anything but names is the adapter's own business.
    with located("features"):
        return feature_names(names) if all(isinstance(name, str) for name in names) else ()


def _operation(adapter: object, name: str) -> Send | None:
    try:
        found = getattr(adapter, name, None)
    except Exception:  # a property such as `mass`, which has no value yet
        return None
    # `from numpy.linalg import solve` does not make a module a solver.
    library = str(getattr(found, "__module__", "")).partition(".")[0] in ("numpy", "scipy")
    return found if callable(found) and not library else None
