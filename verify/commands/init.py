"""`femverify init`."""

import os
from pathlib import Path
from typing import NamedTuple

from verify.arguments import checked
from verify.errors import InputError, unknown_name
from verify.shell import command_line
from verify.shipped import TEMPLATES


class Language(NamedTuple):
    suffix: str
    option: str
    subject: tuple[str, ...]
    """The words of that option's value, with {source} and {program} for their paths."""
    build: tuple[str, ...] = ()


def _compiled(suffix: str, *compiler: str) -> Language:
    build = (*compiler, "-O2", "-o", "{program}", "{source}", *["-lm"] * (suffix == ".c"))
    return Language(suffix, "--command", ("{program}",), build)


LANGUAGES = {
    "python": Language(".py", "--adapter", ("{source}:Subject",)),
    "c": _compiled(".c", "cc"),
    "cpp": _compiled(".cpp", "c++", "-std=c++17"),
    "fortran": _compiled(".f90", "gfortran"),
    "octave": Language(".m", "--function", ("{source}:subject",)),
    "julia": Language(".jl", "--server", ("julia", "{source}")),
}
_PAIR = ("--element", "quad4", "--physics", "plane-stress")


@checked
def init(folder: str | Path, *, language: str) -> str:
    """Write a subject to start from, and return the shell line that builds and checks it.

    It passes as it stands, and has one marked place for your element. No file is overwritten.
    """
    if language.lower() not in LANGUAGES:
        raise unknown_name("--language", language, LANGUAGES)
    chosen, folder = LANGUAGES[language.lower()], Path(folder).expanduser()
    source = folder / f"subject{chosen.suffix}"
    text = (TEMPLATES / source.name).read_text("utf-8").replace("@LINE@", _line(chosen, Path()))
    # The line would overwrite a file that has the program's name.
    for path in [source, *[folder / "subject"] * bool(chosen.build)]:
        if os.path.lexists(path):
            raise InputError(f"{path} exists, and is left as it is; name another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with source.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"{source} cannot be written: {error.strerror or error}") from None
    return _line(chosen, folder)


def _line(language: Language, folder: Path) -> str:
    # ./ keeps a program from being sought on the PATH, and a folder from reading as an option.
    program = os.path.join(os.curdir, folder / "subject")  # noqa: PTH118
    source = program + language.suffix
    build, subject = (
        [word.format(source=source, program=program) for word in words]
        for words in (language.build, language.subject)
    )
    value = command_line(subject) if language.option in ("--command", "--server") else subject[0]
    value += " {request} {response}" * (language.option == "--command")
    check = ["femverify", "check", language.option, value, *_PAIR]
    return " && ".join(command_line(words) for words in (build, check) if words)
