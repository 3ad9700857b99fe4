"""The coefficients of a weak form, for codes that leave the material's law to their user."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from verify.adapters.peers import data
from verify.arrays import Floats
from verify.fem.problem import Problem
from verify.physics.equations import Physics
from verify.physics.materials import Material, by_region, materials_in
from verify.physics.thermal import energy_along_z
from verify.protocol.message import Message
from verify.protocol.requests import sent_materials


class Coefficients(NamedTuple):
    """At some points, or as the code's own functions of position."""

    moduli: Any
    """Voigt D [s, s], in our axes."""
    section: Any
    """Area, thickness or 2πr."""
    spring: Any
    density: Any
    expansion: Any
    """[s]: the strain of one degree at which there is no stress."""
    energy_along_z: Any
    """Of plane strain at that strain, per volume and squared degree."""


def beyond_plain(request: Message) -> bool:
    """Whether the stiffness needs more than one isotropic material."""
    return "materials" in request or "axes" in request.material


def at_points(problem: Problem, positions: Floats) -> Coefficients:
    """Arrays [e, q, ...] at positions [e, q, d]."""

    def gathered(pick: Callable[[Coefficients], Floats]) -> Floats:
        return by_region(
            problem.material, lambda own, cells: pick(_of_material(problem, own, positions[cells]))
        )

    return Coefficients(*map(gathered, map(itemgetter, range(len(Coefficients._fields)))))


def by_material(request: Message, problem: Problem) -> Coefficients:
    """Arrays [material, ...]. The section of a ring is that at a radius of 1."""
    if any(isinstance(v, str) for each in sent_materials(request) for v in each.values()):
        raise NotImplementedError("with a feature, the adapter takes no coefficient that varies")
    one = np.ones(problem.mesh.dimension)
    each = [_of_material(problem, own, one) for own in materials_in(problem.material)]
    return Coefficients(*map(np.array, zip(*each, strict=True)))


def _of_material(problem: Problem, material: Material, positions: Floats) -> Coefficients:
    physics, dimension = problem.physics, problem.mesh.dimension
    own, ones = physics.coefficients(material, positions), np.ones(positions.shape[:-1])
    strains, heated = problem.kinematics.strains, problem.temperature is not None
    expansion = physics.free_expansion(own, dimension) if heated else np.zeros(len(strains))
    return Coefficients(
        physics.d_matrix(material, positions),
        physics.measure.section(own, positions) * ones,
        physics.spring_stiffness(own) * ones,
        own.get("density", 0.0) * ones,
        expansion * ones[..., None],
        (energy_along_z(physics.law, own, strains) if heated else 0.0) * ones,
    )


def lame_constants(physics: Physics, material: Mapping[str, Any]) -> tuple[Any, Any]:
    """λ and μ, from numbers or from a code's own functions of position."""
    nu = material["nu"]
    shear = material["E"] / (2 * (1 + nu))
    return 2 * shear * nu / (1 - nu if physics.name == "plane-stress" else 1 - 2 * nu), shear


def strains(request: Message, gradient: Any, hoop: Callable[[], Any]) -> list[Any]:
    """In Voigt's order, from a code's own gradient [component, direction] or [direction]."""
    if request.physics in ("bar", "poisson"):
        return [gradient[axis] for axis in range(request.nodes.shape[1])]

    def strain(i: int, j: int) -> Any:
        if i != j:
            return gradient[i, j] + gradient[j, i]
        return hoop() if i == request.nodes.shape[1] else gradient[i, i]

    return [strain(*each) for each in data.strain_places(request)]


def shift(stiffness_diagonal: Floats, mass_diagonal: Floats) -> float:
    """Below zero, so that K − shift M can be factored for a free body, and in any units."""
    return float(-1e-4 * stiffness_diagonal.sum() / mass_diagonal.sum())


def require_unknowns(request: Message, free: int, needed: int, code: str) -> None:
    if free < needed:
        raise NotImplementedError(f"{code} needs more unknowns for {request['count']} modes")


def sampled(positions: Floats, **values: Floats) -> dict[str, Any]:
    """The outputs at points, from arrays [e, q, ...]."""
    rows = {"stress_points": positions, **values}
    return {
        "stress_cells": np.repeat(np.arange(len(positions)), positions.shape[1]),
        **{name: each.reshape(-1, each.shape[-1]) for name, each in rows.items()},
    }


class SymbolicForms(ABC):
    """Integrands, for a code whose functions have arithmetic. A subclass supplies its symbols."""

    u: Any
    v: Any
    radius: Any
    inner: Callable[[Any, Any], Any]

    def __init__(self, request: Message, problem: Problem, space: Any, temperature: Any) -> None:
        self.request, self.problem, self.space = request, problem, space
        self.temperature = temperature

    @abstractmethod
    def piecewise(self, values: Floats) -> Any:
        """The function that has these values [material, ...] in each material's cells."""

    @abstractmethod
    def strains(self, u: Any) -> Any:
        """As the code's own vector."""

    @cached_property
    def given(self) -> Coefficients:
        found = Coefficients(*map(self.piecewise, by_material(self.request, self.problem)))
        ring = self.problem.physics.axisymmetric
        return found._replace(section=found.section * self.radius) if ring else found

    def stiffness(self) -> Any:
        spring = self.given.spring * self.inner(self.u, self.v)
        return self._work(self.strains(self.u), self.strains(self.v)) + spring

    def mass(self) -> Any:
        return self.given.density * self.given.section * self.inner(self.u, self.v)

    def thermal_load(self) -> Any:
        return self._work(self.temperature * self.given.expansion, self.strains(self.v))

    def results(self, u: Any) -> tuple[Any, Any, Any]:
        """A solution's strains, stresses and density of energy."""
        given, strains = self.given, self.strains(u)
        elastic = strains - self.temperature * given.expansion
        energy = (self._work(elastic, elastic) + given.spring * self.inner(u, u)) / 2
        energy += given.section * given.energy_along_z * self.temperature * self.temperature
        return strains, given.moduli * elastic, energy

    def _work(self, strains: Any, others: Any) -> Any:
        return self.given.section * self.inner(self.given.moduli * strains, others)
