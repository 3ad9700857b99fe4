"""Compile a user's routine with one of our drivers, once for each state of its sources."""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from verify.adapters.routines.fortran.sources import Sources, read_sources
from verify.adapters.routines.numbers import DRIVERS
from verify.errors import InputError, listed, printable

_MOST_SECONDS = 600
_MOST_LINES = 40
_PROGRAM = "driver.exe" if os.name == "nt" else "driver"

# Abaqus's own compiler takes long lines and its vendor's extensions, and checks no call's types.
_GNU_FLAGS = (
    *("-ffixed-line-length-none", "-ffree-line-length-none", "-std=legacy", "-fdec-structure"),
    *("-fcray-pointer", "-fdollar-ok", "-fd-lines-as-comments"),
    *("-fno-backtrace", "-fmax-errors=5"),
)
_UTILITIES = DRIVERS / "abaqus"
_ALWAYS = {"uel": ("uexternaldb",), "umat": ("uexternaldb", "sdvini")}
"""What each driver calls, whether or not the user has written it."""
_WAYS = {
    "uel": "its UEL is for `femverify check --uel`",
    "umat": "its UMAT is for `femverify material --umat`",
}
_UNDEFINED = re.compile(r"""undefined reference to .(\w+)_'|"_(\w+)_", referenced from""")
_STAND_IN = "subroutine {0}\n  error stop 'femverify lacks {0}'\nend subroutine\n"
LACKING = re.compile(r"femverify lacks (\w+)")
"""What a program prints when it calls a routine that nobody has written."""


@dataclass(frozen=True)
class Build:
    """Of the routine `uel`, say, whose driver is drivers/uel.f90."""

    path: Path
    sources: Sources
    ours: dict[str, str]
    """The driver, and those of Abaqus's utilities that the user needs and has not written."""
    compiler: tuple[str, ...]
    version: str
    flags: tuple[str, ...]
    """The user's."""
    checks: tuple[str, ...] = ()
    """Flags of ours. With any, a routine that nobody has written is missed only when called."""

    @classmethod
    def of(cls, path: Path, routine: str) -> "Build":
        """Compiles nothing yet. Raises InputError."""
        sources = read_sources(path)
        if not sources.defines(routine):
            hint = next((f"; {way}" for name, way in _WAYS.items() if sources.defines(name)), "")
            raise InputError(f"it has no SUBROUTINE {routine.upper()}{hint}")
        parts = ["watch"] * (routine == "umat") + ["serving", "tensors", routine]
        files = [DRIVERS / f"{part}.f90" for part in parts]
        for file in sorted(_UTILITIES.glob("*.f90")):
            called = file.stem in _ALWAYS[routine] or sources.mentions(file.stem)
            files += [file] * (called and not sources.defines(file.stem))
        ours = {f"femverify_{file.name}": file.read_text("utf-8") for file in files}
        compiler = _words("FC") or ("gfortran",)
        if not (program := shutil.which(compiler[0])):
            raise InputError(
                f"there is no Fortran compiler {compiler[0]!r}. "
                "To get one: apt install gfortran (or set FC to its path)"
            )
        compiler = (os.path.abspath(program), *compiler[1:])  # noqa: PTH100 (a link's name matters)
        version = _run([*compiler, "--version"], Path()).stdout
        return cls(path, sources, ours, compiler, version, _words("FFLAGS"))

    @property
    def digest(self) -> str:
        flags = (*self.flags, *self.checks, *_GNU_FLAGS)
        made_of = (self.sources, self.ours, self.compiler, self.version, flags)
        return hashlib.sha256(ascii(made_of).encode()).hexdigest()

    @property
    def gnu(self) -> bool:
        return "GNU Fortran" in self.version

    def program(self, scratch: Path) -> Path:
        """From the cache, or else built now. It stays in `scratch` if the cache takes nothing."""
        if self.flags:  # they may bring in files whose changes we would not see
            return self._compiled(scratch / "build")
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        cached = Path(home, "femverify", "fortran", f"{self.digest[:32]}-{_PROGRAM}").absolute()
        if shutil.which(cached):
            return cached
        built = self._compiled(scratch / "build")
        with suppress(OSError):
            cached.parent.mkdir(parents=True, exist_ok=True)
            # Whole or not at all, since other jobs may be building the same.
            with TemporaryDirectory(dir=cached.parent) as draft:
                Path(shutil.copy(built, draft)).replace(cached)
        return built

    def warnings(self, *flags: str) -> str:
        """What gfortran says of the user's file under these flags, a line to a warning."""
        with TemporaryDirectory() as name:
            _write(folder := Path(name), self.sources.files)
            plain = ["-c", "-fno-diagnostics-show-caret", *flags, self.sources.main, *self.flags]
            return self._tried([*self.compiler, *_GNU_FLAGS], plain, folder).stdout

    def _compiled(self, folder: Path) -> Path:
        folder.mkdir()
        _write(folder, self.sources.files)
        start = [*self.compiler, *((*_GNU_FLAGS, "-w") if self.gnu else ()), *self.checks]

        def linked(ours: dict[str, str]) -> "subprocess.CompletedProcess[str]":
            _write(folder, ours)
            rest = [self.sources.main, *ours, "-o", _PROGRAM, *self.flags]
            return self._tried(start, rest, folder)

        done = linked(self.ours)
        if stand_ins := self._stand_ins(_undefined(done.stdout)):
            done = linked(self.ours | stand_ins)
        if done.returncode and (missing := _undefined(done.stdout)):
            raise lacking(missing)
        if done.returncode:
            lines = done.stdout.replace(f"{self.sources.main}:", f"{self.path}:").splitlines()
            form = "fixed" if self.sources.fixed else "free"
            said = printable("\n".join(lines[:_MOST_LINES]))
            raise InputError(f"{Path(start[0]).name} cannot build it, in {form} form:\n{said}")
        if not (folder / _PROGRAM).is_file():
            raise InputError(f"{start[0]} built no program; is it a Fortran compiler?")
        return folder / _PROGRAM

    def _tried(
        self, start: list[str], rest: list[str], folder: Path
    ) -> "subprocess.CompletedProcess[str]":
        """With lines of any length, or else as cards of 72 columns."""
        done = _run([*start, *rest], folder)
        if done.returncode and self.gnu and self.sources.ends_at_72:
            cards = _run([*start, "-ffixed-line-length-72", *rest], folder)
            return cards if not cards.returncode or _undefined(cards.stdout) else done
        return done

    def _stand_ins(self, names: list[str]) -> dict[str, str]:
        """A file that only declares a utility's interface seemed to have its own copy."""
        found = {}
        for name in names:
            if (utility := _UTILITIES / f"{name}.f90").is_file():
                found[f"femverify_{name}.f90"] = utility.read_text("utf-8")
            elif self.checks:
                found[f"femverify_no_{name}.f90"] = _STAND_IN.format(name)
        return found


def lacking(names: list[str], where: str = "") -> InputError:
    return InputError(
        f"it calls {listed([name.upper() for name in names])}{where}, which neither the file nor "
        "femverify has. Include its source in the file, or name its library in FFLAGS"
    )


def _undefined(linker_output: str) -> list[str]:
    return sorted({"".join(found) for found in _UNDEFINED.findall(linker_output)})


def _write(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def _words(variable: str) -> tuple[str, ...]:
    try:
        return tuple(shlex.split(os.environ.get(variable, ""), posix=os.name == "posix"))
    except ValueError as error:
        raise InputError(f"{variable} cannot be split into words: {error}") from None


def _run(words: list[str], folder: Path) -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(
            words,
            cwd=folder,
            env={**os.environ, "LC_ALL": "C"},  # its messages are read here too
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            timeout=_MOST_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"the compiler {words[0]} cannot run: {error}") from None
