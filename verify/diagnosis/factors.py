"""Words for a constant factor that was fitted, with the coefficient that it may stand for."""

import math

import numpy as np

from verify.checks.mechanics.mass_fit import Match
from verify.diagnosis.explanation import SLIGHT, close, figure
from verify.elements.lagrange import Element
from verify.fem.problem import Problem
from verify.physics.materials import materials_in

_SAME_FACTOR = 0.01
"""A choice: first-order time stepping gives a factor to about this."""
_GRAVITIES = (9.81, 32.2, 386.1, 9810.0)


def _suspects(problem: Problem, element: Element) -> dict[str, float]:
    material = materials_in(problem.material)[0]
    known = {f"the {name}": material[name] for name in ("density", "thickness") if name in material}
    known |= {"the area A": material["A"]} if "A" in material else {}
    if problem.convection:
        known = {"the coefficient": problem.convection.coefficient}
        known |= {"the conductivity": material.get("conductivity", 1)}
    known |= {"2π": 2 * math.pi, "the 2 of 2π": 2} if problem.physics.axisymmetric else {}
    known |= {"the number of directions": problem.shape[1]}
    return known | {"the size of the parent cell": element.cell.volume}


def factor_text(factor: float, problem: Problem, element: Element | None = None) -> str:
    """It completes “The matrix …”."""
    text = f"is {figure(factor, 1)} times the right one"
    for name, value in _suspects(problem, element or problem.mesh.element).items():
        for power, how in ((-1, "lacks a factor"), (1, "has a factor too many")):
            if abs(value - 1) > 0.1 and np.isclose(factor, value**power, _SAME_FACTOR, 0):
                return f"{text}: it {how}, {name}"
    if any(np.isclose(factor, [g, 1 / g], _SAME_FACTOR, 0).any() for g in _GRAVITIES):
        return f"{text}: weight is taken for mass, or mass for weight"
    return text


def mistake_text(match: Match, problem: Problem, element: Element | None = None) -> str:
    """It completes “The matrix …”."""
    return (
        f"is {match.form.text}" if match.form.text else factor_text(match.factor, problem, element)
    )


def times(factor: float, problem: Problem) -> str:
    """Such as "2.5 times the right one, as without the thickness"."""
    if close(factor, -1):
        return "of the wrong sign"
    if abs(factor) < SLIGHT:
        return "zero"
    material = materials_in(problem.material)[0]
    sizes = {"the thickness": material.get("thickness"), "the area A": material.get("A")}
    sizes |= {"2π": 2 * math.pi if problem.physics.axisymmetric else None}
    sizes |= {name: material.get(name) for name in ("E", "conductivity")}
    if nu := material.get("nu"):
        sizes |= {"1 + ν": 1 + nu, "1 − ν": 1 - nu, "1 − 2ν": 1 - 2 * nu, "1 − ν²": 1 - nu**2}
    hints = [
        f", as if {how} by {name}"
        for name, size in sizes.items()
        for how, power in (("multiplied", 1), ("divided", -1))
        if size and abs(factor / size**power - 1) < SLIGHT / 10
    ]
    return f"{figure(factor, 1)} times what is right{''.join(hints[:1])}"
