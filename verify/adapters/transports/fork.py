"""A subject that is a Python object, in a fork of this process."""

import faulthandler
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from verify.adapters.transports import guard


class Fork:
    """A guard and its subject, both forked, with as much of Popen as `Child` uses."""

    def __init__(
        self, work: Callable[[], None], folder: Path, ends: tuple[int, int, int], our_end: int
    ) -> None:
        parent = os.getpid()
        self._status: int | None = None

        def become_subject() -> None:
            os.setpgid(0, 0)
            for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGALRM):
                signal.signal(number, signal.SIG_DFL)
            work()

        def become_guard() -> None:
            os.setsid()
            os.close(our_end)
            _take_streams(ends)
            guard.guard(parent, str(folder), lambda: _fork(become_subject))

        self.pid = _fork(become_guard)

    def poll(self) -> int | None:
        if self._status is None:
            try:
                exited, status = os.waitpid(self.pid, os.WNOHANG)
                self._status = os.waitstatus_to_exitcode(status) if exited else None
            except ChildProcessError:
                self._status = 0
        return self._status


def _take_streams(ends: tuple[int, int, int]) -> None:
    """pytest and notebooks replace the streams, and a fork must not write to theirs."""
    for number, end in enumerate(ends):
        os.dup2(end, number)
    faulthandler.disable()
    signal.set_wakeup_fd(-1)
    # Held, because to drop the old streams would flush their contents a second time.
    _inherited.extend([sys.stdin, sys.stdout, sys.stderr])
    sys.stdin = os.fdopen(0, closefd=False)
    sys.stdout, sys.stderr = (
        os.fdopen(number, "w", 1, "utf-8", "backslashreplace", closefd=False) for number in (1, 2)
    )


_inherited: list[object] = []


def _fork(work: Callable[[], None]) -> int:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    return child or _finish_with(work)


def _finish_with(work: Callable[[], None]) -> NoReturn:
    """A fork must never return into its parent's code."""
    try:
        work()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)
