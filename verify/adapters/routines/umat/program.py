"""One build of a UMAT with our driver, and what became of each run of it."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from verify.adapters.routines.fortran.build import Build
from verify.adapters.routines.numbers import flattened
from verify.adapters.routines.umat.deck import NAME_LENGTH, Deck
from verify.adapters.routines.umat.increments import Increments
from verify.adapters.transports.server import Server
from verify.arrays import Floats
from verify.errors import printable, shortened
from verify.protocol.failures import SubjectFailure, SubjectTimeout

FENCED = ("STATEV", "PROPS", "STRESS", "DDSDDE", "STRAN", "DSTRAN")
"""The arrays that the driver puts before memory which cannot be touched."""

_GRACE_SECONDS = 10.0
"""The driver's own alarm should come first, since it tells the line."""
_LOG_BYTES = 2**14
_LONGEST_ALARM = 10**8


class Ending(Enum):
    """How a run ended."""

    ANSWERED = auto()
    SMALLER_STEP = auto()
    NOT_FINITE = auto()
    STOP = auto()
    XIT = auto()
    ERROR_MESSAGE = auto()
    RUNTIME_ERROR = auto()
    BAD_ADDRESS = auto()
    TRAPPED = auto()
    HUNG = auto()
    KILLED = auto()


_SIGNS = (
    (r"in \w*on_alarm", Ending.HUNG),
    (r"Fortran runtime error", Ending.RUNTIME_ERROR),
    (r"signal SIG(?:SEGV|BUS)", Ending.BAD_ADDRESS),
    (r"signal SIGFPE", Ending.TRAPPED),
    (r"received signal", Ending.KILLED),
    (r" in xit_", Ending.XIT),
    (r" in stdb_abqerr_", Ending.ERROR_MESSAGE),
    (r"in \w*on_exit", Ending.STOP),
)
"""In gfortran's own report. The first that is found counts."""


class Line(NamedTuple):
    file: str
    number: int
    text: str

    def __str__(self) -> str:
        return f"line {self.number} of {self.file} (`{shortened(self.text, 80)}`)"


@dataclass(frozen=True, eq=False)
class Run:
    ending: Ending
    stresses: Floats
    """[steps that it answered, NTENS], path after path."""
    tangents: Floats
    pnewdt: float
    """Of the last of them."""
    log: str = ""
    """What went to stderr, if the program ended."""
    line: Line | None = None
    """Of the user's, at which it did."""

    @property
    def good_steps(self) -> int:
        return len(self.stresses) - (self.ending in (Ending.SMALLER_STEP, Ending.NOT_FINITE))

    @property
    def complaint(self) -> str:
        """The compiler's, or the words of a STOP."""
        found = re.search(r"(?m)(?:Fortran runtime error:|^(?:ERROR )?STOP) (.+)", self.log)
        return printable(shortened(found[1].strip(), 200)) if found else ""


class Program:
    """Always `close` it."""

    def __init__(self, build: Build, deck: Deck, folder: Path, timeout: float) -> None:
        folder.mkdir()
        self.build, self._deck, self._timeout = build, deck, timeout
        self._server = Server([str(build.program(folder))], folder, timeout)
        self.output, self.close = self._server.output, self._server.close

    def run(
        self,
        steps: Increments,
        *,
        calls: int = 1,
        trap_from: int = 0,
        fenced: str | None = None,
        seconds: float = math.inf,
    ) -> Run:
        """With so many `calls` a step. From step `trap_from` on, an invalid operation ends it.

        If one array is named as `fenced`, the others may be overrun.
        """
        deck, ndi, ntens = self._deck, steps.components.ndi, steps.components.ntens
        counts = [*steps.shape, ndi, ntens - ndi, deck.nstatv, len(deck.props), steps.finite]
        counts += [calls, trap_from, FENCED.index(fenced) + 1 if fenced else 0]
        counts += [math.ceil(min(seconds, self._timeout, _LONGEST_ALARM))]
        name = list(deck.cmname.ljust(NAME_LENGTH).encode())
        parts: list[Any] = [
            counts,
            name,
            [deck.temp, deck.celent],
            deck.props,
            steps.times,
            steps.records(),
        ]
        width, files, failure = ntens + ntens**2 + 1, [], None

        def write(request: Path) -> None:
            files.append(request.with_stem("response"))
            flattened(parts).tofile(request)

        try:
            limit = 8 * width * math.prod(steps.shape)
            self._server.exchange(write, str, limit, ".bin", _GRACE_SECONDS)
        except SubjectFailure as error:
            failure = error
        written = np.fromfile(files[0]) if files[0].is_file() else np.empty(0)
        rows = written[: len(written) // width * width].reshape(-1, width)
        pnewdt = float(rows[-1, -1]) if len(rows) else math.inf
        answers = rows[:, :ntens], rows[:, ntens:-1].reshape(-1, ntens, ntens).mT, pnewdt
        if failure:
            log = _end_of(Path(f"{files[0]}.log"))
            return Run(_ending(log, failure), *answers, log, self._line(log))
        if pnewdt < 1:
            return Run(Ending.SMALLER_STEP, *answers)
        return Run(
            Ending.ANSWERED if np.isfinite(rows[:, :-1]).all() else Ending.NOT_FINITE, *answers
        )

    def line(self, file: str, number: int) -> Line | None:
        """None unless the file, by its name in the build, is the user's."""
        sources, name = self.build.sources, Path(file).name
        if not 0 < number <= len(lines := sources.files.get(name, "").split("\n")[:-1]):
            return None
        shown = self.build.path.name if name == sources.main else name.partition("-")[2]
        return Line(shown, number, printable(" ".join(lines[number - 1].split())))

    def _line(self, log: str) -> Line | None:
        places = [(file, n) for n, file in re.findall(r"At line (\d+) of file (\S+)", log)]
        places += re.findall(r"(?m)^\tat (.+):(\d+)$", log)
        return next(filter(None, (self.line(file, int(n)) for file, n in places)), None)


def _ending(log: str, failure: SubjectFailure) -> Ending:
    otherwise = Ending.HUNG if isinstance(failure, SubjectTimeout) else Ending.KILLED
    return next((ending for sign, ending in _SIGNS if re.search(sign, log)), otherwise)


def _end_of(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _LOG_BYTES))
        return file.read().decode(errors="replace")
    return ""
