"""`femverify manufacture`."""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from verify.arguments import checked
from verify.errors import InputError, located, unknown_name
from verify.physics import equations
from verify.problems.blind_spots import blind_spots
from verify.problems.codegen.languages import LANGUAGES
from verify.problems.codegen.routines import Listing, remarks, routines
from verify.problems.manufactured import Manufactured
from verify.problems.symbolic import POSITION, Expr, parse
from verify.problems.symbolic.deadline import in_time
from verify.problems.symbolic.materials import GivenMaterial, axis_rows

_OTHER_NAMES = {"numpy": "python", "c++": "c", "cpp": "c", "octave": "matlab", "tex": "latex"}


class _Given(NamedTuple):
    solution: Sequence[Any]
    material: GivenMaterial
    temperature: str | float | None
    convection: str | float | None


@checked
def manufacture(
    physics: str,
    solution: str | float | Sequence[object],
    *,
    language: str = "python",
    material: GivenMaterial | None = None,
    temperature: str | float | None = None,
    convection: str | float | None = None,
    dim: int | None = None,
    name: str = "manufactured",
) -> str:
    """Source code for a solution, its gradient, the stress, the source and the traction.

    `solution` has an expression in x, y, z and t for each component, as text or as sympy's.
    `convection` is a coefficient, for which the ambient is printed too. If the solution is too
    simple to exercise every term, a `UserWarning` says why, and so does a comment in the code.
    """
    printer = LANGUAGES.get(_OTHER_NAMES.get(language.lower(), language.lower()))
    if printer is None:
        raise unknown_name("language", language, LANGUAGES)
    if not re.fullmatch(r"[A-Za-z]\w{0,30}", name, re.ASCII):
        raise InputError(f"--name {name!r} must be a letter and up to 30 letters, digits or _")
    chosen, material = equations.physics(physics), material or {}
    components = [solution] if isinstance(solution, str | int | float) else list(solution)
    given = _Given(components, material, temperature, convection)
    code, gaps = _worked_out(chosen, dim, given, name, printer)
    for gap in gaps:
        warnings.warn(gap, stacklevel=3)  # the caller, beyond `checked`
    return code


@in_time
def _worked_out(
    physics: equations.Physics,
    dim: int | None,
    given: _Given,
    name: str,
    printer: Callable[[Listing], Iterable[str]],
) -> tuple[str, list[str]]:
    """The code, and the solution's blind spots."""
    if dim is None:
        dim = _dimension(physics, given)
    physics.require_dimension(dim, "--dim")
    exact = Manufactured.parse(
        physics, dim, given.solution, given.material, given.temperature, time=True
    )
    gaps, film = blind_spots(exact), _coefficient(given.convection, exact)
    comment = [*remarks(exact, film), *(f"Warning: {gap}" for gap in gaps)]
    return "\n".join(printer(Listing(name, comment, routines(exact, film)))) + "\n", gaps


def _coefficient(convection: str | float | None, exact: Manufactured) -> Expr | None:
    if convection is None:
        return None
    with located("convection"):
        if not exact.physics.conduction:
            raise InputError(f"is for poisson, not for {exact.physics.name}")
        coefficient = parse(convection, exact.dimension)
        if coefficient.is_number and not float(coefficient) > 0:
            raise InputError("the coefficient must be positive")
    return coefficient


def _dimension(physics: equations.Physics, given: _Given) -> int:
    """The physics' only one, that of the material's axes, or that of the last coordinate used."""
    if len(physics.kinematics) == 1:
        return next(iter(physics.kinematics))
    if "axes" in given.material:
        with located("material.axes"):
            return min(max(len(axis_rows(given.material["axes"])), 1), len(POSITION))
    texts = [("solution", text) for text in given.solution]
    texts += [(f"material.{name}", text) for name, text in given.material.items()]
    used = set[str]()
    for place, text in texts:
        with located(place):
            used |= parse(text, time=place == "solution").variables
    return max((at for at, axis in enumerate(POSITION, 1) if axis.what in used), default=1)
