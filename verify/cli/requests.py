"""`send` and `reference`, which answer one stored request."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import verify
from verify.cli.shared import passed
from verify.cli.subject_options import PROJECT, SUBJECT, UMAT, taking

Request = Annotated[
    Path,
    typer.Argument(
        metavar="REQUEST.json", help="A request, as `export` or `check --out` writes them."
    ),
]


@taking(SUBJECT, UMAT, PROJECT)
def send(request: Request, **subject: Any) -> None:
    """Send one stored request to a code, and print its response.

    If no code is named, the built-in solver answers. The exit status is 1 if the code fails, and 3
    if it declines the request.
    """
    response = verify.send(**passed(locals()))
    if "failed" in response:
        print(f"The subject failed: {response['failed']}", file=sys.stderr)
        raise typer.Exit(1)
    _print_response(response)
    if "unsupported" in response:
        raise typer.Exit(3)


def reference(
    request: Request,
    digits: Annotated[int, typer.Option(metavar="N", help="Significant digits, up to 1000.")] = 30,
) -> None:
    """Print the exact response to a stored request, to any number of digits.

    The numbers are printed as strings, so that a JSON reader loses none of their digits.
    """
    _print_response(verify.reference(request, digits=digits))


def _print_response(response: dict[str, Any]) -> None:
    entries = [f"  {json.dumps(key)}: {_laid_out(value, '  ')}" for key, value in response.items()]
    print("{", ",\n".join(entries), "}", sep="\n")


def _laid_out(value: Any, indent: str) -> str:
    """JSON with a line for each row."""
    if not (isinstance(value, list) and value and isinstance(value[0], list)):
        return json.dumps(value)
    rows = ",\n".join(f"{indent}  {_laid_out(row, indent + '  ')}" for row in value)
    return f"[\n{rows}\n{indent}]"
