"""Proof that a job ran what was named, wherever it ran.

A job starts in the folder of the run, so that relative paths mean the same, and reports digests of
the files that it found. The run compares them with its own.
"""

import hashlib
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TypeAlias

from verify import shipped
from verify.adapters.fingerprint import file_digest, fingerprint, ingredients
from verify.adapters.settings import Settings
from verify.errors import InputError, listed

Digests: TypeAlias = Mapping[str, str]
"""By the name of a file, or of a released code."""

_OWN_SOURCE = "femverify's own source"


def digests(settings: Settings, files: Iterable[Path], remote: bool = False) -> Digests:
    """Of the subject and of a study's files, as this process finds them.

    Where workers are `remote`, their femverify may be another too.
    """
    found = {_OWN_SOURCE: _own_source()} if remote else {}
    for part in [*ingredients(settings), *files]:
        if not isinstance(part, Path):
            found[f"{settings.name} {part}"] = part
            continue
        with suppress(OSError):
            found[str(part)] = file_digest(part)
    return found


@cache
def _own_source() -> str:
    """A checkout changes without a new version number."""
    root, digest = Path(shipped.__file__).parent, hashlib.sha256()
    for path in sorted(root.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def unchanged(named: Digests, used: Digests, settings: Settings, files: Iterable[Path]) -> bool:
    """Whether a job used the files as they were at the start. Raises InputError if it used others.

    A file that has changed here too, such as a log on the command line, is still the named one.
    """
    # A program on the PATH, or a module, may be installed elsewhere on a worker.
    moved = {digest for name, digest in used.items() if name not in named}
    differing = [
        name
        for name, digest in named.items()
        if (used[name] != digest if name in used else digest not in moved)
    ]
    now = digests(settings, files, _OWN_SOURCE in named) if differing else named
    if others := [name for name in differing if now.get(name) == named[name]]:
        raise InputError(
            f"--scheduler: on a worker, {listed(others, 3)} is missing or is not the same as here, "
            "so its result is not used. Every machine needs the same files at the same paths"
        )
    return not differing


class _WorkingFolder:
    """A process has one, and a worker's threads may hold the jobs of several runs."""

    def __init__(self) -> None:
        self._turn = threading.Condition()
        self._users, self._folder, self._before = 0, Path(), Path()

    @contextmanager
    def at(self, folder: Path) -> Iterator[None]:
        with self._turn:
            self._turn.wait_for(lambda: not self._users or self._folder == folder)
            if not self._users:
                self._folder, self._before = folder, Path.cwd()
                os.chdir(folder)
            self._users += 1
        try:
            yield
        finally:
            with self._turn:
                self._users -= 1
                if not self._users:
                    self._turn.notify_all()
                    os.chdir(self._before)


_WORKING_FOLDER = _WorkingFolder()


@contextmanager
def working_in(folder: Path | None, settings: Settings) -> Iterator[None]:
    """A worker that lacks the folder stays in its own, if digests can tell what it runs there."""
    if folder is None:
        yield
        return
    there = folder.is_dir()
    with _WORKING_FOLDER.at(folder if there else Path()):
        if not there and fingerprint(settings) is None:
            raise InputError(
                f"--scheduler: a worker has no folder {folder}, and without it cannot show "
                f"that it has the same {settings.name}"
            )
        yield
