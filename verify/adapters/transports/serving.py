"""The worker's side: load a Python adapter, then answer requests until told to leave.

A byte on stdin says that a request is in the mailbox, and DONE on stdout and stderr that the
answer is. Nothing that the adapter prints or reads can disturb that, and all that it printed
has arrived when the answer does.
"""

from __future__ import annotations

import os
import sys
import tempfile
import traceback
from contextlib import suppress
from typing import Any

from verify.adapters.routines.python_function import Signature, caller
from verify.adapters.transports.loading import Offer, Send, load, responder
from verify.adapters.transports.mailbox import Mailbox
from verify.errors import InputError, printable, shortened
from verify.protocol.failures import SubjectFailure, Unsupported
from verify.protocol.message import Message
from verify.protocol.responses import Shapes, validated

ASK, LEAVE = b"?", b"."
DONE = b"\0femverify has the answer\0"
_OURS = (__package__, caller.__module__.rpartition(".")[0])


def serve(adapter: object, folder: str, role: str) -> None:
    """The role is `adapter`, `peer` for a shipped one, or `function`.

    The first answer is its Offer or Signature, or the InputError that says why it did not load.
    """
    mailbox = Mailbox(folder)
    orders, out, err = (os.dup(number) for number in range(3))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def post(answer: object) -> None:
        mailbox.put(answer)
        for stream, number in ((sys.stdout, out), (sys.stderr, err)):
            with suppress(Exception):
                stream.flush()
            os.write(number, DONE)

    if role == "peer":
        # Its scratch files then go with ours, even if it is killed.
        tempfile.tempdir = folder
    try:
        send, description = loaded(adapter, role)
    except InputError as error:
        post(error)
        return
    post(description)
    while os.read(orders, 1) == ASK:
        request, shapes = mailbox.take()
        if role == "peer" and any(key.feature == "outputs" for key in shapes):
            request["outputs"] = True
        try:
            post(answered(send, request, shapes))
        except (Unsupported, SubjectFailure) as error:
            post(type(error)(str(error)))


def loaded(adapter: object, role: str) -> tuple[Send, Offer | Signature]:
    try:
        found = load(adapter) if isinstance(adapter, str) else adapter
        return caller(found) if role == "function" else responder(found)
    except InputError as error:
        raise InputError(str(error)) from None
    except (Exception, SystemExit) as error:
        raise InputError(f"it cannot be loaded: {_reported(error)}") from None


def answered(send: Send, request: Message, shapes: Shapes) -> dict[str, Any]:
    """Plain arrays, whatever types the adapter uses. Raises Unsupported or SubjectFailure."""
    operation = request.operation
    try:
        return validated(send(request), shapes)
    except (Unsupported, SubjectFailure, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise SubjectFailure(f"{operation} raised {_reported(error)}") from None


def _reported(error: BaseException) -> str:
    """Print the traceback from the adapter's first frame on, and return its gist."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__package__") in _OURS:
        frames = frames.tb_next
    with suppress(Exception):
        traceback.print_exception(type(error), error, frames)
    return printable(shortened(f"{type(error).__name__}: {error}".removesuffix(": "), 300))
