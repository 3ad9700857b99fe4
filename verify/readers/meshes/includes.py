"""Files that a deck includes, within limits."""

from dataclasses import dataclass
from pathlib import Path

from verify.errors import InputError, located, shortened
from verify.readers.meshes.limits import MOST_BYTES, require_text
from verify.readers.text import read_text

MOST_DEPTH = 16
MOST_INCLUDES = 2000


@dataclass(frozen=True)
class Source:
    """One file of a deck."""

    chain: tuple[Path, ...]
    """From the main file down to this one."""

    def place(self, line: int) -> str:
        return f"line {line}" if len(self.chain) == 1 else f"{self.chain[-1].name}, line {line}"


class Includes:
    def __init__(self) -> None:
        self._count = self._size = 0

    def read(self, name: str, parent: Source) -> tuple[Source, str]:
        with located(f"the included file {shortened(name, 120)!r}"):
            path = _found(name, parent)
            if any(path.samefile(each) for each in parent.chain):
                raise InputError("includes itself")
            if len(parent.chain) > MOST_DEPTH:
                raise InputError(f"is nested deeper than the limit of {MOST_DEPTH} files")
            self._count += 1
            self._size += path.stat().st_size
            if self._count > MOST_INCLUDES or self._size > MOST_BYTES:
                limits = f"{MOST_INCLUDES} files or {MOST_BYTES / 2**20:g} MiB"
                raise InputError(f"takes the deck past the limit of {limits}")
            require_text(self._size)
            return Source((*parent.chain, path)), read_text(path, MOST_BYTES)


def _found(name: str, parent: Source) -> Path:
    """Beside the main file or the including one. A deck from Windows may be in another case."""
    for folder in (parent.chain[0].parent, parent.chain[-1].parent):
        path = folder / name.replace("\\", "/")
        try:
            if path.is_file():
                return path
            for other in sorted(path.parent.iterdir()):
                if other.name.casefold() == path.name.casefold() and other.is_file():
                    return other
        except (OSError, ValueError):
            continue
    raise InputError("is not there")
