"""`check`, and `export` and `grade` for a code that is run by hand."""

from pathlib import Path
from typing import Annotated, Any

import typer

import verify
from verify.cli.shared import Out, finish, passed
from verify.cli.subject_options import ABILITIES, CONVENTIONS, DIGITS, PROJECT, SUBJECT, taking
from verify.shell import command_line

Folder = Annotated[
    Path, typer.Argument(metavar="DIR", help="The folder of requests and responses.")
]
Elements = Annotated[
    list[str] | None,
    typer.Option(
        metavar="E",
        help="The element, such as quad8, or `all` that suit the physics. May be repeated.",
    ),
]
Equations = Annotated[
    list[str] | None,
    typer.Option(metavar="P", help="The physics, such as plane-stress. May be repeated."),
]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Run this many copies of a --command at once.")
]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Print every check, and the full text of any crash.")
]


@taking(SUBJECT, PROJECT)
def check(
    element: Elements = None,
    physics: Equations = None,
    out: Out = None,
    verbose: Verbose = False,
    jobs: Jobs = None,
    **subject: Any,
) -> None:
    """Check a finite element code, and say where it is wrong.

    Name the code with one of --function, --uel, --adapter, --command and --server. `femverify list`
    shows the elements and physics. If the code, the element or the physics is not given, it is
    taken from femverify.toml, or from [tool.femverify] in pyproject.toml. For a material routine,
    such as a UMAT, see `femverify material`.

    \b
    femverify check --function my.py:ke --element quad4 --physics plane-stress
    """
    results = verify.check(**passed(locals(), but=("verbose",)))
    finish(results, out, glance=not verbose)


@taking(DIGITS, ABILITIES, CONVENTIONS, PROJECT)
def export(
    folder: Folder,
    element: Elements = None,
    physics: Equations = None,
    **subject: Any,
) -> None:
    """Write the requests of `check` as files, for a code that you run yourself.

    Have your code write a response beside each request, then run `femverify grade DIR`.

    \b
    femverify export cases --element quad4 --physics plane-stress
    """
    requests = verify.export(**passed(locals()))
    print(
        f"Wrote {len(requests)} requests to {folder}. Answer each NAME.request.json with a "
        f"NAME.response.json beside it (see README.md there), then: femverify grade "
        f"{command_line([str(folder)])}"
    )


@taking(DIGITS, CONVENTIONS)
def grade(folder: Folder, out: Out = None, verbose: Verbose = False, **subject: Any) -> None:
    """Judge your code's responses to the requests that `export` wrote.

    The options that were given to `export` still hold, unless you give others.
    """
    results = verify.grade(**passed(locals(), but=("verbose",)))
    finish(results, out, glance=not verbose)
