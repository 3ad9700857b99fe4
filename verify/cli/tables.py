"""`rates` and `gci`, and the options with which both read a table."""

from typing import Annotated

import typer

import verify
from verify.cli.shared import Out, finish, passed

File = Annotated[
    str,
    typer.Argument(
        metavar="TABLE",
        help="A file of CSV or other text, LaTeX, JSON or xlsx; - is standard input.",
    ),
]
Dim = Annotated[
    int | None,
    typer.Option(
        metavar="D", help="The mesh's dimension, needed if the sizes count cells or unknowns."
    ),
]
Size = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="The column of mesh sizes, by header or number."),
]
SizeIs = Annotated[
    str | None,
    typer.Option(
        metavar="h|divisions|cells|dofs|levels",
        help="What the mesh sizes measure, if their header does not say.",
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="COLUMN", help="Judge only this column. May be repeated."),
]
Group = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN",
        help="Judge the rows apart for each value in this column. May be repeated.",
    ),
]
Pick = Annotated[
    str | None,
    typer.Option("--table", metavar="N", help="Which of several tables, or a worksheet's name."),
]
Skip = Annotated[
    list[int] | None,
    typer.Option(metavar="LINE", help="Leave out this line or row. May be repeated."),
]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The file's text encoding, such as cp1251.")
]


def rates(
    table: File = "-",
    expect: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]P",
            help="The expected order: 2 for all, or L2=2 for a column or group. May be repeated.",
        ),
    ] = None,
    dim: Dim = None,
    size: Size = None,
    size_is: SizeIs = None,
    columns: Columns = None,
    group: Group = None,
    floor: Annotated[
        float | None, typer.Option(metavar="E", help="Take errors up to this size for round-off.")
    ] = None,
    pick: Pick = None,
    skip: Skip = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Out = None,
) -> None:
    """Find and judge the orders of convergence in a table of errors.

    The table has a row for each mesh, a column of mesh sizes, and one or more columns of errors.

    \b
    femverify rates errors.csv --expect L2=2 --expect H1=1
    """
    finish(verify.rates(**passed(locals())), out)


def gci(
    table: File = "-",
    dim: Dim = None,
    size: Size = None,
    size_is: SizeIs = None,
    columns: Columns = None,
    group: Group = None,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="GCI",
            help="Estimate the mesh size that reaches this GCI, such as 0.001 or 0.1%.",
        ),
    ] = None,
    pick: Pick = None,
    skip: Skip = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    out: Out = None,
) -> None:
    """Estimate the error of results with no exact answer, by the grid convergence index.

    The table has a row for each of three or more meshes, a column of mesh sizes, and one or more
    columns of results.

    \b
    femverify gci results.csv --target 0.1%
    """
    finish(verify.gci(**passed(locals())), out)
