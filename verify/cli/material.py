"""`material`."""

from typing import Annotated, Any

import typer

import verify
from verify.cli.ladder import Verbose
from verify.cli.shared import Out, finish, passed
from verify.cli.subject_options import MATERIAL, taking


def _said(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


Words = list[str] | None


@taking(MATERIAL)
def material(
    kinematics: Annotated[
        str | None, _said("small|finite", "Small strain (default), or deformation gradients.")
    ] = None,
    stress_state: Annotated[
        Words,
        _said("S", "3d (default), plane-strain, plane-stress or axisymmetric. May be repeated."),
    ] = None,
    strain: Annotated[
        float | None, _said("X", "How far to strain it. By default 0.02, or 0.3 at finite strain.")
    ] = None,
    time: Annotated[
        float | None, _said("T", "How long a path of strain lasts. By default 1.")
    ] = None,
    tangent: Annotated[
        str | None, _said("approximate", "Accept an elastic, continuum or symmetrised tangent.")
    ] = None,
    claim: Annotated[
        Words,
        _said(
            "C",
            "Also check that it is isotropic, hyperelastic or rate-independent. May be repeated.",
        ),
    ] = None,
    law: Annotated[
        str | None, _said("L", "Also compare its stresses with a law: elastic, saint-venant or j2.")
    ] = None,
    parameter: Annotated[
        Words,
        _said(
            "NAME=VALUE",
            "A constant of the --law: E, nu, yield, hardening or kinematic. May be repeated.",
        ),
    ] = None,
    model: Annotated[
        str | None, _said("TEXT", "Which of a code's materials, such as 'NeoHooke mu=1 bulk=5'.")
    ] = None,
    out: Out = None,
    verbose: Verbose = False,
    **subject: Any,
) -> None:
    """Check a material routine's stresses and tangent along paths of strain.

    Name the routine with one of --umat, --adapter, --command and --server.

    \b
    femverify material --umat umat.for --props 210e3,0.3,250 --nstatv 7
    """
    results = verify.material(**passed(locals(), but=("verbose",)))
    finish(results, out, glance=not verbose)
