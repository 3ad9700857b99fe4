"""Whether a subject is still the one that gave a stored result."""

import hashlib
import os
import re
import shlex
import shutil
import sys
from contextlib import suppress
from importlib.machinery import PathFinder
from itertools import chain, pairwise
from pathlib import Path

from verify.adapters.settings import Settings
from verify.adapters.transports.loading import is_file_name, split_reference
from verify.errors import InputError

_SCRIPT_BYTES = 2**16


def fingerprint(settings: Settings) -> str | None:
    """A digest of the subject and its settings, or None if a change to it could go unseen.

    Libraries that a program or an adapter file loads from elsewhere are not covered.
    """
    from verify.adapters.transports.python import interpreter

    try:
        parts = _identity(settings)
        if parts is None:
            return None
        if python := interpreter(settings):
            parts += [python, Path(shutil.which(python) or python)]
        contents = [file_digest(part) if isinstance(part, Path) else part for part in parts]
    except (InputError, OSError):
        return None
    stated = (settings.options, contents)
    return hashlib.sha256(ascii(stated).encode()).hexdigest()


def _identity(settings: Settings) -> list[str | Path] | None:
    if settings.built_in:
        return []
    # Slow to import, and a run of the built-in solver needs none of them.
    from verify.adapters.routines.fortran.build import Build
    from verify.adapters.routines.opening import is_octave
    from verify.adapters.transports.command import words_of
    from verify.adapters.transports.python import interpreter

    if settings.command is not None:
        return _of_command(words_of(settings.command))
    if settings.server is not None:
        return _of_command(words_of(settings.server, "--server"))
    if not isinstance(settings.given, str):
        return None
    if settings.way_in in ("uel", "umat"):
        return [Build.of(Path(settings.given).expanduser(), settings.way_in).digest]
    if peer := settings.peer:
        version, program = peer.version(interpreter(settings)), peer.executable
        return [version, *([Path(program)] if program else [])] if version else None
    source = split_reference(settings.given)[0]
    if settings.function and is_octave(source):
        return _of_octave(Path(source).expanduser())
    return [*_with_siblings(Path(source).expanduser())] if is_file_name(source) else None


def _of_octave(path: Path) -> list[str | Path]:
    """Any function in its folder, or in the current one, may be called."""
    from verify.adapters.routines import octave

    folders = (path.parent, path.parent / "private", Path())
    beside = [file for folder in folders for file in sorted(folder.glob("*.m"))]
    return [Path(octave.program()), path, *beside]


def _of_command(words: list[str]) -> list[str | Path] | None:
    if "-m" in words:  # python -m solver: the code is in no file that the line names
        return None
    # Files are also named in --deck=file, in the script of sh -c, and in a wrapper script.
    found = [Path(shutil.which(words[0]) or words[0]), *_files_among(words, Path())]
    for path in list(found):
        with path.open("rb") as file:
            head = file.read(_SCRIPT_BYTES)
        if head.startswith(b"#!") or path.suffix == ".sh":
            lines = head.decode(errors="replace").replace("\0", " ").splitlines()
            found += [*_files_among(lines, Path()), *_files_among(lines, path.parent)]
    return [each for path in dict.fromkeys(found) for each in _with_siblings(path)]


def ingredients(settings: Settings) -> list[str | Path]:
    """The versions and files by which a subject is known, as far as it can be."""
    with suppress(InputError, OSError):
        if (known := _identity(settings)) is not None:
            return known
        if line := settings.command or settings.server:
            words = shlex.split(line, posix=os.name != "nt")
            modules = [after for flag, after in pairwise(words) if flag == "-m"]
            return [*_files_among(words, Path()), *chain(*map(_module_files, modules))]
        if isinstance(given := getattr(settings, settings.way_in or "adapter"), str):
            source = split_reference(given)[0]
            path = Path(source).expanduser()
            return [*(_with_siblings(path) if path.is_file() else _module_files(source))]
    return []


def _module_files(name: str) -> list[Path]:
    """The code of the module, or of its whole package, found without importing it."""
    found = PathFinder.find_spec(name.partition(".")[0], [*sys.path, str(Path.cwd())])
    if found and (folders := found.submodule_search_locations):
        return [path for folder in folders for path in sorted(Path(folder).rglob("*.py"))]
    return _with_siblings(Path(found.origin)) if found and found.origin else []


def _files_among(texts: list[str], folder: Path) -> list[Path]:
    pieces = [piece for text in texts for piece in (text, *re.split(r"""[\s="';]+""", text))]
    # The last name alone finds "$HERE"/solver.
    paths = [folder / name for piece in pieces for name in (piece, Path(piece).name)]
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113 (a name may be too long)


def _with_siblings(path: Path) -> list[Path]:
    """A Python file, with the modules and packages beside it that it imports, and theirs."""
    found, folder = [path], path.resolve().parent
    for each in found:
        for name in _imported_names(each) if each.suffix == ".py" else ():
            beside = [*folder.glob(f"{name}.*"), *(folder / name).rglob("*.*")]
            code = (file for file in beside if file.suffix in (".py", ".so", ".pyd", ".dylib"))
            found.extend(sorted(set(code).difference(found)))
    return found


def _imported_names(path: Path) -> list[str]:
    """Every word of every import statement: too many does no harm."""
    lines = [line for line in path.read_text("latin-1").splitlines() if "import" in line]
    return sorted(set(re.findall(r"\w+", " ".join(lines))))


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
