import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import verify
from verify.errors import InputError

_LISTS = ("--solution", "--material")


class Parser(TyperCommand):
    """Lets an option take several values, any of which may begin with a minus."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spelt: list[str] = []
        option = ""
        for argument in args:
            if argument.startswith("--"):
                option = argument.partition("=")[0]
            elif option in _LISTS and spelt[-1] != option:
                spelt.append(option)
            spelt.append(argument)
        return super().parse_args(ctx, spelt)


def manufacture(
    physics: Annotated[
        str, typer.Option(metavar="P", help="The physics, such as poisson or plane-strain.")
    ],
    solution: Annotated[
        list[str],
        typer.Option(metavar="EXPR...", help="An expression in x, y, z and t for each component."),
    ],
    language: Annotated[
        str, typer.Option(metavar="L", help="python, c, fortran, julia, matlab or latex.")
    ] = "python",
    material: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=EXPR...", help="The material's coefficients, such as E=2+x nu=0.25."
        ),
    ] = None,
    temperature: Annotated[
        str | None,
        typer.Option(
            metavar="EXPR",
            help="A temperature field, for thermal strain. Give expansion in --material.",
        ),
    ] = None,
    convection: Annotated[
        str | None,
        typer.Option(
            metavar="H",
            help="A film coefficient: also print the ambient temperature for it.",
        ),
    ] = None,
    dim: Annotated[
        int | None,
        typer.Option(
            metavar="D",
            help="The dimension, for poisson. By default, that of the coordinates used.",
        ),
    ] = None,
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="The module's name, or the prefix in C.")
    ] = "manufactured",
) -> None:
    """Print the source term and the traction of a manufactured solution, as code.

    \b
    femverify manufacture --physics poisson --solution 'sin(x)*exp(2*y)'
    """
    coefficients: dict[str, str] = {}
    for entry in material or ():
        key, equals, value = (part.strip() for part in entry.partition("="))
        if not equals or key in coefficients:
            raise InputError(f"--material {entry}: give each coefficient once, as in E=2+x")
        coefficients[key] = value
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        code = verify.manufacture(
            physics,
            solution,
            language=language,
            material=coefficients,
            temperature=temperature,
            convection=convection,
            dim=dim,
            name=name,
        )
    print(code, end="")
    for warning in caught:
        print(f"femverify: warning: {warning.message}", file=sys.stderr)
