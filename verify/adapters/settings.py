"""Which implementation is under test, and what it can do."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from verify.adapters.conventions.declared import Conventions
from verify.adapters.peers import PEERS, Peer
from verify.arrays import EPSILON
from verify.errors import InputError, unknown_name
from verify.protocol.operations import feature_names
from verify.shell import command_line

LOADS = ("fields", "nodal", "none")
DEFAULT_TIMEOUT = 300.0
"""A choice: less would fail a slow code on a fine mesh, and more wait longer on one that hangs."""

BUILT_IN = {
    "builtin": "full",
    "builtin-reduced": "reduced",
    "builtin-selective": "selective",
    "builtin-selective-shear": "selective-shear",
}
"""Adapter names of the built-in solver, with the integration of each."""

WAYS_IN = ("adapter", "command", "server", "function", "uel")
"""The settings that name a code of elements. At most one is given, and none with `umat`."""
_ALL_WAYS = (*WAYS_IN, "umat")
GOES_WITH = {
    "python": ("adapter", "function"),
    "arguments": ("function",),
    "props": ("uel", "umat"),
    "nstatv": ("umat",),
}
_MOST_STATE_VARIABLES = 1_000_000


@dataclass(frozen=True)
class Settings:
    """Plain data, so that it can travel to the process that runs a job."""

    adapter: object = None
    """A shipped adapter's name, `file.py:object`, or the object itself."""
    command: str | None = None
    digits: int | None = None
    timeout: float | None = None
    loads: str | None = None
    features: tuple[str, ...] = ()
    """Those that the user named. An adapter may declare more."""
    python: str | None = None
    """The interpreter for an adapter or a function, if not this one."""
    server: str | None = None
    function: object = None
    """`FILE:NAME`, or the function itself."""
    arguments: str | None = None
    """What the function is given, with commas between."""
    uel: str | None = None
    props: str | None = None
    """The PROPS of a user element or material, with commas between."""
    umat: str | None = None
    nstatv: int | None = None
    """How many state variables the user material has."""
    conventions: Conventions = field(default_factory=Conventions)
    """Those that the user declared. An adapter may declare more."""

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Settings":
        """From a command's keywords, among which are those named after these fields."""
        plain = {name: options[name] for name in _PLAIN if options.get(name) is not None}
        features = feature_names(options.get("feature"))
        return cls(**plain, features=features, conventions=Conventions.from_options(options))

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that give these settings again, with the subject first."""
        names = dict.fromkeys([*_ALL_WAYS, *GOES_WITH, *_PLAIN])
        said = {name: getattr(self, name) for name in names}
        said |= {"feature": list(self.features) or None, **self.conventions.options}
        return {name: value for name, value in said.items() if value is not None}

    def __post_init__(self) -> None:
        self._settle_way_in()
        if self.digits is not None and self.digits < 3:
            raise InputError(f"--digits must be 3 or more, not {self.digits}")
        if self.timeout is not None and not 0 < self.timeout < math.inf:
            raise InputError(f"--timeout must be a positive number of seconds, not {self.timeout}")
        count, most = self.nstatv, _MOST_STATE_VARIABLES
        if count is not None and not (0 <= count <= most and count % 1 == 0):
            raise InputError(f"--nstatv must be a whole number from 0 to {most}, not {count!r}")
        if self.loads is not None and self.loads not in LOADS:
            raise unknown_name("--loads", self.loads, LOADS)
        if peer := self.peer:
            object.__setattr__(self, "digits", self.digits or peer.digits)
            object.__setattr__(self, "loads", self.loads or peer.loads)

    def _settle_way_in(self) -> None:
        """Turn paths and lists into the text of their options, and see that these go together."""
        for name in (*_ALL_WAYS, *GOES_WITH):
            value = getattr(self, name)
            if isinstance(value, os.PathLike):
                object.__setattr__(self, name, os.fspath(value))
            elif name in ("arguments", "props") and isinstance(value, list | tuple):
                object.__setattr__(self, name, ",".join(map(str, value)))
            elif isinstance(value, str) and not value and name != "command":
                raise InputError(f"--{name} is empty")
        given = [name for name in _ALL_WAYS if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"give --{given[0]} or --{given[1]}, not both")
        for name, ways in GOES_WITH.items():
            if getattr(self, name) is not None and self.way_in not in ways:
                raise InputError(f"--{name} goes with --{' or --'.join(ways)}")

    @property
    def way_in(self) -> str | None:
        """The setting that names the subject."""
        return next((name for name in _ALL_WAYS if getattr(self, name) is not None), None)

    @property
    def given(self) -> object:
        """The value of that one."""
        return getattr(self, self.way_in or "adapter")

    @property
    def name(self) -> str:
        given = self.given
        if given is None or isinstance(given, str):
            return given or "builtin"
        return getattr(given, "__name__", type(given).__name__)

    @property
    def peer(self) -> Peer | None:
        """The released code that `adapter` names."""
        return PEERS.get(self.adapter) if isinstance(self.adapter, str) else None

    @property
    def built_in(self) -> bool:
        """Only the built-in solver is sent what protocol 1 lacks, such as a separate geometry."""
        named = self.adapter is None or (isinstance(self.adapter, str) and self.adapter in BUILT_IN)
        return named and self.way_in in (None, "adapter")

    @property
    def precision(self) -> float:
        """The relative rounding error of each number that the subject returns."""
        return max(EPSILON, 0.5 * 10.0 ** (1 - self.digits)) if self.digits else EPSILON

    def rerun_line(self, request: Path) -> str:
        """What a user types to send a stored request again: shell, or Python for an object."""
        options, way = self.options, self.way_in or "adapter"
        if isinstance(options.get(way, ""), str):
            return command_line(["femverify", "send", str(request), *option_words(options)])
        keywords = [f"{key}={way if key == way else repr(value)}" for key, value in options.items()]
        return f"verify.send({str(request)!r}, {', '.join(keywords)})"


_PLAIN = [each.name for each in fields(Settings) if each.name not in ("features", "conventions")]


def option_words(options: Mapping[str, Any]) -> list[str]:
    """Python keywords as the words of a command line."""
    words = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
            continue
        for each in value if isinstance(value, list) else [value]:
            words += [f"--{flag}", str(each).removesuffix(".0" if isinstance(each, float) else "")]
    return words
