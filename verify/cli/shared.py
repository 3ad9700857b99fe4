"""Options and the ending that several commands have in common."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

if TYPE_CHECKING:
    from verify.results import Results

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write the report, with its page index.html, to this folder."),
]

_EXIT_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}


def passed(parameters: dict[str, Any], but: tuple[str, ...] = ()) -> dict[str, Any]:
    """The options that were set, from a command's `locals()`, as keywords for its function."""
    given = {**parameters, **parameters.get("subject", {}), "subject": None}
    given["node_order"] = " ".join(given["node_order"]) if given.get("node_order") else None
    return {key: value for key, value in given.items() if value is not None and key not in but}


def finish(
    results: "Results", out: Path | None, *, brief: bool = False, glance: bool = False
) -> NoReturn:
    """Print the results and exit with their verdict.

    `brief` leaves out what passed, and `glance` prints only the ladder's overview.
    """
    from verify.report.terminal import show, show_glance

    if glance:
        show_glance(results, out)
    else:
        show(results, out, brief=brief)
    raise typer.Exit(_EXIT_STATUS[results.verdict])
