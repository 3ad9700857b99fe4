"""A subject's process: started under a guard, listened to, and ended with all that it started."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from verify.adapters.transports import guard
from verify.adapters.transports.fork import Fork
from verify.adapters.transports.serving import DONE
from verify.errors import printable

_GUARDED = os.name == "posix"
_TAIL_BYTES, _TAIL_LINES = 2000, 20
_GRACE_SECONDS = 5.0
_WORKER_DONE = re.compile(re.escape(DONE))
_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")

Mark: TypeAlias = re.Pattern[bytes] | None
"""What a program prints on a stream when it has answered, if anything."""


class CannotStart(Exception):
    """The system refused to run the program."""


class _Stream:
    """Drains a pipe, keeping only its end. `settled` is set by its mark or by closing."""

    def __init__(self, mark: Mark) -> None:
        self.mark = mark
        self._source, self.inlet = os.pipe()
        self.tail, self.done, self.closed = b"", False, False
        self.settled = threading.Event()
        self.reader = threading.Thread(target=self._drain, daemon=True)

    def listen(self) -> None:
        os.close(self.inlet)
        self.reader.start()

    def _drain(self) -> None:
        while chunk := os.read(self._source, 2**16):
            text = self.tail + chunk
            text, done = self.mark.subn(b"", text) if self.mark else (text, 0)
            self.tail = text[-_TAIL_BYTES:]
            if done:
                self.done = True
                self.settled.set()
        os.close(self._source)
        self.closed = True
        self.settled.set()

    def text(self) -> str:
        lines = _COLOURS.sub("", self.tail.decode(errors="replace")).strip().splitlines()
        return printable("\n".join(lines[-_TAIL_LINES:]))


class Child:
    """Runs a program, or a function in a fork of this process. Always `stop` it."""

    def __init__(
        self,
        what: Sequence[str] | Callable[[], None],
        folder: Path,
        marks: tuple[Mark, Mark] = (_WORKER_DONE, _WORKER_DONE),
    ) -> None:
        self._status_file = folder / guard.STATUS_FILE
        self._status_file.unlink(missing_ok=True)
        self._out, self._err = _Stream(marks[0]), _Stream(marks[1])
        self._marked = [stream for stream in (self._out, self._err) if stream.mark]
        outlet, self._input = os.pipe()
        self._process: subprocess.Popen[bytes] | Fork
        try:
            ends = (outlet, self._out.inlet, self._err.inlet)
            if callable(what):
                self._process = Fork(what, folder, ends, self._input)
            else:
                self._process = _spawn(what, folder, ends)
        except OSError as error:
            self.close_input()
            raise CannotStart(error.strerror or str(error)) from None
        finally:
            os.close(outlet)
            self._out.listen()
            self._err.listen()

    @property
    def ended(self) -> bool:
        return self._out.closed or self._err.closed

    @property
    def answered(self) -> bool:
        return all(stream.done for stream in self._marked)

    def tell(self, word: bytes) -> None:
        """Write to its input, and forget what it has printed so far."""
        for stream in (self._out, self._err):
            stream.tail, stream.done = b"", False
            stream.settled.clear()
            if stream.closed:
                stream.settled.set()
        with suppress(OSError):
            os.write(self._input, word)

    def close_input(self) -> None:
        if self._input >= 0:
            os.close(self._input)
            self._input = -1

    def settles(self, seconds: float) -> bool:
        """Wait until it has ended, or has answered."""
        deadline = time.monotonic() + min(seconds, threading.TIMEOUT_MAX / 2)
        return all(each.settled.wait(max(0, deadline - time.monotonic())) for each in self._marked)

    def exits(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        self.settles(seconds)
        while self._process.poll() is None:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.001)
        return True

    def dismiss(self, idle: bool, word: bytes = b"") -> None:
        """Stop it, but if it is idle, only after time to tidy up, as by giving back a licence."""
        try:
            if idle:
                self.tell(word)
                self.close_input()
                self.exits(2.0)
        finally:
            self.stop()

    def stop(self) -> None:
        self.close_input()
        if self._process.poll() is None:
            if _GUARDED:
                os.kill(self._process.pid, signal.SIGTERM)
            if not (_GUARDED and self.exits(_GRACE_SECONDS)):
                _kill_tree(self._process.pid)
                self.exits(_GRACE_SECONDS)
        for stream in (self._out, self._err):
            stream.reader.join(1.0)

    def status(self) -> int:
        """Once it has exited; negative for a signal."""
        text = self._status_file.read_text() if self._status_file.exists() else ""
        if not text:
            return self._process.poll() or 0
        if not text.removeprefix("-").isdecimal():
            raise CannotStart(text)
        return int(text)

    def ending(self) -> str:
        """How it exited, in words."""
        status = self.status()
        if status >= 0:
            return f"exited with status {status}"
        name = next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
        return f"was killed by {name} ({signal.strsignal(-status)})"

    def output(self) -> str:
        """The end of what it printed, to follow a sentence. Fortran complains on stdout."""
        for name, stream in (("stderr", self._err), ("stdout", self._out)):
            if text := stream.text():
                return f". Its {name} ends:\n{text}"
        return ""


def _spawn(
    arguments: Sequence[str], folder: Path, ends: tuple[int, int, int]
) -> "subprocess.Popen[bytes]":
    if _GUARDED:
        script = [sys.executable, "-I", "-S", guard.__file__]
        arguments = [*script, str(os.getpid()), str(folder), *arguments]
    return subprocess.Popen(
        arguments, stdin=ends[0], stdout=ends[1], stderr=ends[2], start_new_session=_GUARDED
    )


def _kill_tree(root: int) -> None:
    import psutil

    with suppress(psutil.Error):
        top = psutil.Process(root)
        for process in [*top.children(recursive=True), top]:
            with suppress(psutil.Error):
                process.kill()
