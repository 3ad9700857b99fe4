"""Choose where a Python adapter or function runs: here, in a fork, or in an interpreter."""

import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any

from verify.adapters.peers import PEERS
from verify.adapters.settings import BUILT_IN, Settings
from verify.adapters.transports.command import require_program
from verify.adapters.transports.loading import is_file_name, split_reference
from verify.adapters.transports.serving import answered, loaded
from verify.adapters.transports.transport import Transport
from verify.adapters.transports.worker import Worker
from verify.errors import InputError, located, unknown_name

_OTHER_WAYS = {".m": "--function", **dict.fromkeys((".f", ".for", ".f90"), "--uel or --umat")}


@contextmanager
def open_python(
    settings: Settings, folder: Path, timeout: float
) -> Iterator[tuple[Transport, Any]]:
    """With its description: an adapter's Offer, or a function's Signature."""
    given, role = settings.given, str(settings.way_in)
    place = f"adapter {settings.name}" if role == "adapter" else f"--function {settings.name}"
    if _stays_here(given):
        with located(place):
            send, description = loaded(given, role)
        yield (
            Transport(lambda request, shapes: answered(send, deepcopy(request), shapes)),
            description,
        )
        return
    python = interpreter(settings)
    if isinstance(settings.adapter, str):
        _require_present(settings.adapter, settings.python)
    with closing(Worker(given, role, folder, timeout, python, settings.peer)) as worker:
        with located(place):
            worker.start()
        yield Transport(worker.send, worker.output), worker.description


def _stays_here(adapter: object) -> bool:
    """Only Linux can fork safely: the system libraries of macOS, its BLAS too, do not allow it."""
    asked = getattr(adapter, "in_process", False) is True
    return not isinstance(adapter, str) and (asked or sys.platform != "linux")


def interpreter(settings: Settings) -> str | None:
    """The Python that was named, or that a released code needs. None for this one."""
    if settings.python is None:
        return settings.peer.interpreter if settings.peer else None
    python = os.path.expanduser(settings.python)  # noqa: PTH111 (Path drops a leading ./)
    require_program(python, "--python")
    return python


def _require_present(reference: str, python: str | None) -> None:
    if peer := PEERS.get(reference):
        if not (python or peer.available):
            raise InputError(f"{peer.name} is not installed. To get it: {peer.install}")
        return
    source, name = split_reference(reference)
    if (option := _OTHER_WAYS.get(Path(source).suffix.lower())) and Path(source).is_file():
        raise InputError(f"--adapter is for Python; give {source} to {option}")
    if not name and not source.endswith(".py"):
        error = unknown_name("adapter", reference, [*BUILT_IN, *PEERS])
        raise InputError(f"{error}, or file.py:object")
    if is_file_name(source) and not Path(source).expanduser().is_file():
        raise InputError(f"adapter {reference}: there is no file {source}")
