"""`init`."""

from pathlib import Path
from typing import Annotated

import typer

import verify


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write it to.")],
    language: Annotated[
        str, typer.Option(metavar="L", help="python, c, cpp, fortran, octave or julia.")
    ],
) -> None:
    """Write a small working element code, with a marked place for your own element."""
    line = verify.init(folder, language=language)
    print(
        f"Wrote a working element to {folder}. Put your own where it says YOUR ELEMENT. "
        "To build and check it:"
    )
    print(line)
