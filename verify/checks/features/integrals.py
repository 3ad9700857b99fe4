"""Strains, stresses and nodal forces of a body, under any rule and any law, right or wrong."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats, Ints
from verify.elements.lagrange import Element
from verify.elements.mapping import CellMap
from verify.elements.quadrature import Rule, rule
from verify.fem.problem import Problem
from verify.physics.equations import Physics
from verify.physics.materials import EXPANSIONS, Material, Regions, materials_in
from verify.physics.thermal import energy_along_z


class Laws(NamedTuple):
    """One for each material, cell or point. Stress is moduli · strain − heat · temperature."""

    moduli: Floats
    """[k, s, s]"""
    heat: Floats
    """[k, s]"""
    held_energy: Floats
    """[k]: per volume and squared degree, of a body that cannot move."""
    sections: Floats
    """[k]: the thickness or the area, or one."""
    springs: Floats

    @classmethod
    def of(cls, physics: Physics, dimension: int, materials: Sequence[Material]) -> "Laws":
        place, rows = np.ones(dimension), []
        for material in materials:
            given = physics.coefficients(material, place)
            moduli = physics.d_matrix(material, place)
            strains = physics.kinematics[dimension].strains
            free, along_z = np.zeros(len(moduli)), 0.0
            if "expansion" in given or EXPANSIONS[0] in given:
                free = physics.free_expansion(given, dimension)
                along_z = energy_along_z(physics.law, given, strains)
            section = physics.measure.section(given, place) / physics.measure.circumference(place)
            held = free @ moduli @ free / 2 + along_z
            rows.append((moduli, moduli @ free, held, section, physics.spring_stiffness(given)))
        return cls(*(np.array(column, dtype=float) for column in zip(*rows, strict=True)))

    @property
    def free_strains(self) -> Floats:
        """[k, s]: those of one degree at which there is no stress."""
        return np.asarray(np.linalg.solve(self.moduli, self.heat[..., None])[..., 0])

    def take(self, numbers: Ints) -> "Laws":
        return Laws(*(each[numbers] for each in self))


def material_laws(problem: Problem) -> Laws:
    return Laws.of(problem.physics, problem.mesh.dimension, materials_in(problem.material))


def cell_materials(problem: Problem) -> Ints:
    if isinstance(problem.material, Regions):
        return problem.material.cell_materials
    return np.zeros(len(problem.mesh.cells), dtype=np.int64)


def cell_laws(problem: Problem) -> Laws:
    return material_laws(problem).take(cell_materials(problem))


def exact_rule(element: Element, affine: bool) -> Rule:
    """For the forces of a stress of the element's degree, with the radius in the integrand."""
    degree = 2 * element.degree if affine else (element.dimension + 1) * element.degree
    return rule(element.cell, degree + 1)


@dataclass(frozen=True, eq=False)
class Integrals:
    """Fields are [..., N, c], laws are by cell, and shares are nodal forces [..., e, n, c]."""

    problem: Problem
    quadrature: Rule

    @cached_property
    def at(self) -> CellMap:
        return CellMap(self.problem.mesh, self.quadrature.points)

    @cached_property
    def volumes(self) -> Floats:
        """[e, q], without thickness or area."""
        around = self.problem.physics.measure.circumference(self.at.positions)
        return np.asarray(self.at.determinants * self.quadrature.weights * around)

    @cached_property
    def temperatures(self) -> Floats:
        return self.problem.temperature_at(self.at.positions)

    @cached_property
    def _derivatives(self) -> Floats:
        """[e, q, n, k]"""
        at = self.at
        found = self.problem.kinematics.derivatives(at.values, at.gradients, at.positions)
        return np.ascontiguousarray(found)

    def strains(self, fields: Floats, sizes: bool = False) -> Floats:
        """[..., e, q, s]. With `sizes`, the sum of the magnitudes of their terms."""
        local, derivatives = fields[..., self.problem.mesh.cells, :], self._derivatives
        if sizes:
            local, derivatives = np.abs(local), np.abs(derivatives)
        slopes = local.mT[..., None, :, :] @ derivatives
        return np.tensordot(slopes, self.problem.kinematics.selection, ([-2, -1], [1, 2]))

    def shares(self, stresses: Floats, laws: Laws, sizes: bool = False) -> Floats:
        """∫ Bᵀ σ, of stresses [..., e, q, s]."""
        weighted = stresses * (self.volumes * laws.sections[:, None])[..., None]
        fluxes = np.tensordot(weighted, self.problem.kinematics.selection, 1)
        derivatives = np.abs(self._derivatives) if sizes else self._derivatives
        return np.asarray((derivatives @ fluxes.mT).sum(axis=-3))

    def elastic(self, fields: Floats, laws: Laws) -> Floats:
        """The shares of K u, without springs."""
        return self.shares(self.strains(fields) @ laws.moduli.mT, laws)

    def springs(self, fields: Floats, laws: Laws) -> Floats:
        local = fields[..., self.problem.mesh.cells, :]
        if not laws.springs.any():
            return 0 * local
        weights = (self.volumes * laws.springs[:, None])[..., None]
        return np.asarray(self.at.values.T @ (weights * (self.at.values @ local)))

    def thermal(self, laws: Laws, temperatures: Floats | None = None) -> Floats:
        """The shares of the thermal load, perhaps of other temperatures [e, q] or [e, 1]."""
        temperatures = self.temperatures if temperatures is None else temperatures
        return self.shares(temperatures[..., None] * laws.heat[:, None], laws)

    def gathered(self, shares: Floats) -> Floats:
        """[..., N, c]"""
        forces = np.zeros((*shares.shape[:-3], *self.problem.shape))
        by_node, by_cell = np.moveaxis(forces, -2, 0), np.moveaxis(shares, (-3, -2), (0, 1))
        np.add.at(by_node, self.problem.mesh.cells, by_cell)
        return forces

    def forces(self, fields: Floats, laws: Laws, temperatures: Floats | None = None) -> Floats:
        """Those that hold the fields, at the problem's temperature."""
        stiff = self.elastic(fields, laws) + self.springs(fields, laws)
        return self.gathered(stiff - self.thermal(laws, temperatures))

    def stress_terms(self, fields: Floats, laws: Laws) -> Floats:
        """[..., e, q, s]: the size of the terms of a stress. Rounding is relative to it."""
        thermal = np.abs(self.temperatures[..., None] * laws.heat[:, None])
        return np.asarray(self.strains(fields, sizes=True) @ np.abs(laws.moduli).mT + thermal)

    def force_terms(self, fields: Floats, laws: Laws) -> float:
        """The same for the largest nodal force."""
        shares = self.shares(self.stress_terms(fields, laws), laws, sizes=True)
        return float(self.gathered(shares + np.abs(self.springs(fields, laws))).max())

    def energies(self, field: Floats, laws: Laws) -> Floats:
        """[part, e]: of ½ εᵀ D ε, the term in ε T, the term in T², and the springs."""
        strains, temperatures = self.strains(field), self.temperatures
        densities = [
            np.sum(strains * (strains @ laws.moduli.mT), axis=-1) / 2,
            -np.sum(strains * laws.heat[:, None], axis=-1) * temperatures,
            laws.held_energy[:, None] * temperatures**2,
        ]
        springs = np.sum(self.springs(field, laws) * field[self.problem.mesh.cells], axis=(1, 2))
        return np.vstack([np.sum(densities * self.volumes, axis=-1) * laws.sections, springs / 2])

    def cell_means(self, values: Floats) -> Floats:
        """[e, 1, ...] of values [e, q, ...], by volume."""
        weights = self.volumes / self.volumes.sum(axis=1, keepdims=True)
        return np.asarray(np.einsum("eq,eq...->e...", weights, values)[:, None])
