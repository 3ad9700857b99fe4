"""The files of our drivers: nothing but doubles, so that no digit is lost either way."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from verify.adapters.transports.server import Server
from verify.arrays import Floats
from verify.protocol.responses import Shapes, most_bytes

DRIVERS = Path(__file__).with_name("drivers")


def flattened(parts: Iterable[ArrayLike]) -> Floats:
    return np.concatenate([np.ravel(np.asarray(part, dtype=float)) for part in parts])


def exchanged(
    server: Server, parts: Iterable[ArrayLike], shapes: Shapes, grace: float = 0
) -> Floats:
    """The driver's answer to these numbers. It is empty if the driver wrote none."""
    limit = most_bytes(shapes)

    def read(path: Path) -> Floats:
        if not path.is_file():
            return np.empty(0)
        return np.fromfile(path, count=min(path.stat().st_size, limit) // 8)

    return server.exchange(flattened(parts).tofile, read, limit, ".bin", grace)


def matrix_size(shapes: Shapes) -> int:
    """The unknowns of a cell, in the response to `stiffness`."""
    return next(shape[-1] for key, shape in shapes.items() if key.name == "matrices")
