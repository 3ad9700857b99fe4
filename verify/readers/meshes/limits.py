"""How large a mesh file may be. What would not fit in memory is refused before it is made."""

from verify.errors import InputError
from verify.memory import require_memory

MOST_BYTES = 2**30
"""Of a file with all that it includes, and of a compressed array when unpacked."""

MOST_ITEMS = 20_000_000
"""Of cells, and of nodes."""

_BYTES_EACH = {"nodes": 100, "cells": 250, "elements": 250}
"""About what linear triangles take to read and judge. More would refuse meshes that fit."""


def require_few(count: int, what: str) -> None:
    """To be called with the count that a file declares, before anything of that size is made."""
    if count > MOST_ITEMS:
        raise InputError(f"has more than the limit of {MOST_ITEMS:,} {what}")
    require_memory(count * _BYTES_EACH[what], f"{count:,} {what}")


def require_numbers(count: int) -> None:
    """The same for an array that is about to be unpacked, and then copied at 8 bytes a number."""
    if count > MOST_BYTES // 2:
        raise InputError(f"would unpack past the limit of {MOST_BYTES // 2:,} numbers")
    require_memory(16 * count, f"{count:,} numbers")


def require_text(size: int) -> None:
    """The same for a file, which is held as bytes, as text and as numbers."""
    require_memory(3 * size, f"{size / 2**20:,.0f} MiB of input")
