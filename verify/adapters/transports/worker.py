"""A Python adapter or function in a process of its own, which is started again after a crash."""

import json
import sys
from functools import partial
from pathlib import Path
from typing import Any

from verify.adapters.peers import Peer
from verify.adapters.transports import boot, serving
from verify.adapters.transports.child import CannotStart, Child
from verify.adapters.transports.mailbox import Mailbox
from verify.errors import InputError
from verify.protocol.failures import SubjectFailure, SubjectTimeout
from verify.protocol.message import Message
from verify.protocol.responses import Shapes

IMPORT_SECONDS = 20.0
"""Allowed on top of the timeout for loading, which is no part of any request."""

_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {serving.__name__} import serve; serve(*sys.argv[2:])"
)


class Worker:
    """A name or `file.py:object` gets a new interpreter; an object gets a fork of this one."""

    def __init__(
        self,
        adapter: object,
        role: str,
        folder: Path,
        timeout: float,
        python: str | None,
        peer: Peer | None,
    ) -> None:
        self._python, self._role, self._needs = python, role, ""
        if peer:
            adapter, self._role = peer.reference, "peer"
            self._needs = f" (it needs: {peer.install})"
        self._adapter, self._folder, self._timeout = adapter, folder, timeout
        self._mailbox = Mailbox(folder)
        self._child: Child | None = None
        self._idle = False
        self.description: Any = None
        """Its Offer or Signature, once it has loaded."""

    def start(self) -> Child:
        """Raises InputError."""
        self.close()
        try:
            if isinstance(self._adapter, str):
                words = [*self._interpreter(), self._adapter, str(self._folder), self._role]
                self._child = Child(words, self._folder)
            else:
                serve = partial(serving.serve, self._adapter, str(self._folder), self._role)
                self._child = Child(serve, self._folder)
            self.description = self._answer(self._child, self._timeout + IMPORT_SECONDS)
        except (CannotStart, SubjectFailure) as error:
            raise InputError(f"it cannot be loaded: {error}{self.output()}") from None
        except InputError as error:
            raise InputError(f"{error}{self._needs}{self.output()}") from None
        return self._child

    def send(self, request: Message, shapes: Shapes) -> Any:
        child = self._child
        if child is None or child.ended or not self._idle:
            try:
                child = self.start()
            except InputError as error:
                self.close()
                raise SubjectFailure(f"after the adapter had crashed, {error}") from None
        self._mailbox.put((request, shapes))
        child.tell(serving.ASK)
        return self._answer(child, self._timeout)

    def output(self) -> str:
        return self._child.output() if self._child else ""

    def close(self) -> None:
        child, self._child = self._child, None
        if child:
            child.dismiss(self._idle, serving.LEAVE)

    def _interpreter(self) -> list[str]:
        if self._python:
            return [self._python, "-u", boot.__file__]
        path = json.dumps([str(each) for each in sys.path])
        return [sys.executable, "-P", "-u", "-c", _BOOT, path]

    def _answer(self, child: Child, seconds: float) -> Any:
        self._idle = False
        if not child.settles(seconds):
            child.stop()
            raise SubjectTimeout.after(seconds)
        if not child.answered:
            child.exits(2.0)
            child.stop()
            raise SubjectFailure(f"the adapter's process {child.ending()}")
        self._idle = True
        answer = self._mailbox.take()
        if isinstance(answer, Exception):
            raise answer
        return answer
