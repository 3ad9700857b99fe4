from pathlib import Path
from typing import Annotated

import typer

import verify
from verify.cli.shared import Out, finish


def mesh(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="Gmsh, VTU, VTK, Nastran, Abaqus, CalculiX, Medit, Exodus, XDMF or MED.",
        ),
    ],
    clockwise: Annotated[
        bool,
        typer.Option(
            "--clockwise",
            help="This plane mesh's elements are meant to be numbered clockwise.",
        ),
    ] = False,
    out: Out = None,
) -> None:
    """Find a mesh's inverted and invalid elements, and measure its quality."""
    finish(verify.mesh(file, clockwise=clockwise, out=out), out)
