"""Which requests an adapter takes. It declines the rest, so that its code is not blamed."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from verify.physics.structures import STRUCTURES
from verify.protocol.keys import SURFACES
from verify.protocol.message import Message
from verify.protocol.operations import OPERATIONS, features_of

Adapter = TypeVar("Adapter", bound=type)


def translating(*features: str) -> Callable[[Adapter], Adapter]:
    """A class's decorator: a request that needs any other feature is declined."""

    def guarded(own: Any) -> Any:
        @wraps(own)
        def method(self: object, request: Message) -> Any:
            decline_all_but(request, *features)
            return own(self, request)

        return method

    def decorated(adapter: Adapter) -> Adapter:
        for name, operation in OPERATIONS.items():
            if operation.has_element and hasattr(adapter, name):
                setattr(adapter, name, guarded(getattr(adapter, name)))
        return adapter

    return decorated


def decline_all_but(request: Message, *features: str) -> None:
    if others := features_of(request).difference(features):
        raise NotImplementedError(f"the adapter's `{request.operation}` has no {min(others)}")


def outputs_named(request: Message) -> bool:
    """The worker tells a shipped adapter so, and any other run is spared their time and risk."""
    return bool(request.get("outputs"))


def with_structures(members: object = None, shells: object = None) -> Callable[[Adapter], Adapter]:
    """A class's decorator: these objects answer for structures, and the class for all else."""

    def dispatching(operation: str, own: Any) -> Any:
        def method(self: object, request: Message) -> Any:
            if request.physics not in STRUCTURES and own:
                return own(self, request)
            other = shells if request.physics in SURFACES else members
            if request.physics not in STRUCTURES or not hasattr(other, operation):
                raise NotImplementedError(
                    f"this adapter has no `{operation}` for {request.physics}"
                )
            return getattr(other, operation)(request)

        return method

    def decorated(adapter: Adapter) -> Adapter:
        for operation in ("stiffness", "solve", "mass", "modes"):
            setattr(adapter, operation, dispatching(operation, getattr(adapter, operation, None)))
        return adapter

    return decorated
