"""The connection to a subject, whether that is a program, an adapter or a routine."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from verify.adapters.transports.loading import Offer
from verify.protocol.message import Message
from verify.protocol.responses import Shapes


@dataclass(frozen=True)
class Transport:
    send: Callable[[Message, Shapes], Any]
    """From a request, and the shapes that its response should have."""
    output: Callable[[], str] = str
    """The end of what the subject printed during the last request, to follow a sentence."""
    offer: Offer = field(default_factory=Offer)
    remarks: list[str] = field(default_factory=list)
    """What it has noticed so far that is no failure."""
