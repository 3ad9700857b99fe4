"""The options that describe a subject, declared once for all commands that take them."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from verify.protocol.operations import FEATURES

Options = Mapping[str, Any]
"""The annotation of each keyword."""
Command = Callable[..., None]


def _option(name: str, kind: Any, metavar: str | None, about: str) -> Options:
    flag = name.replace("_", "-")
    flags = f"--{flag}/--no-{flag}" if kind is bool else f"--{flag}"
    return {name: Annotated[kind | None, typer.Option(flags, metavar=metavar, help=about)]}


def _options(*rows: tuple[str, Any, str | None, str]) -> Options:
    return {name: each for row in rows for name, each in _option(*row).items()}


WAYS_IN = _options(
    (
        "adapter",
        str,
        "NAME",
        "Your Python adapter, as file.py:object, or one that `femverify list` names.",
    ),
    (
        "command",
        str,
        "LINE",
        "A program to run for each request, as 'program {request} {response}'.",
    ),
    (
        "server",
        str,
        "LINE",
        "A program that starts once, and reads each request's two paths from its input.",
    ),
    (
        "function",
        str,
        "FILE:NAME",
        "A Python or Octave function that returns one element's stiffness.",
    ),
    (
        "arguments",
        str,
        "LIST",
        "What the --function takes, such as X,E,nu,thickness, if its own names do not say.",
    ),
    ("uel", str, "FILE", "An Abaqus user element in Fortran."),
    ("props", str, "LIST", "The Abaqus routine's PROPS, such as E,nu,thickness."),
    ("python", str, "PATH", "Run your Python code in this interpreter, which needs only numpy."),
    (
        "timeout",
        float,
        "S",
        "Seconds that one request may take. By default 60; 300 in run and send; "
        "600 in a check of the feature large.",
    ),
)
DIGITS = _options(
    (
        "digits",
        int,
        "N",
        "Significant digits that the code returns, if fewer than in double precision.",
    ),
)
ABILITIES = _options(
    (
        "loads",
        str,
        "fields|nodal|none",
        "The code integrates distributed loads itself (default), takes only forces at nodes, "
        "or takes no loads.",
    ),
    (
        "feature",
        list[str],
        "NAME",
        f"Also check a feature: {', '.join(FEATURES)}. May be repeated.",
    ),
)
CONVENTIONS = _options(
    (
        "node_order",
        list[str],
        "ORDER",
        "The code's node order, if not VTK's: gmsh, abaqus, exodus, lexicographic, or VTK's number "
        "for each of its nodes, as in 0,1,3,2. For one element only, write quad4=0,1,3,2. "
        "May be repeated.",
    ),
    (
        "unknowns",
        str,
        "by-node|by-component",
        "The order in an element matrix: x1 y1 x2 y2 (default), or x1 x2 y1 y2.",
    ),
    (
        "parent",
        str,
        "biunit|unit",
        "Parent lines, quadrilaterals and hexahedra span [-1, 1] (default) or [0, 1].",
    ),
    ("unit_thickness", bool, None, "The code takes the thickness to be 1."),
    (
        "per_radian",
        bool,
        None,
        "Its axisymmetric stiffness and forces are for one radian, not the whole ring.",
    ),
)
SUBJECT = {**WAYS_IN, **DIGITS, **ABILITIES, **CONVENTIONS}
UMAT = _options(
    ("umat", str, "FILE", "An Abaqus user material in Fortran."),
    ("nstatv", int, "N", "How many state variables the UMAT has."),
)
MATERIAL = {
    **{name: WAYS_IN[name] for name in ("adapter", "command", "server", "python", "timeout")},
    **UMAT,
    **_options(("props", str, "LIST", "The UMAT's PROPS, such as 210e3,0.3.")),
    **DIGITS,
}
PROJECT = _options(
    ("project", Path, "FILE", "Take the options that are not given from this TOML file.")
)


def taking(*groups: Options) -> Callable[[Command], Command]:
    """Give a command these options, which it receives in its `**` parameter."""
    added = {name: annotation for group in groups for name, annotation in group.items()}

    def extended(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        keyword = inspect.Parameter.KEYWORD_ONLY
        more = [inspect.Parameter(n, keyword, default=None, annotation=a) for n, a in added.items()]
        command.__signature__ = inspect.Signature([*own, *more])  # type: ignore[attr-defined]
        command.__annotations__.update(added)
        return command

    return extended
