"""scikit-fem's forms for the features, its `mpc`, its eigensolver and its projection."""

from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import inner
from skfem.utils import mpc, solver_eigen_scipy_sym

from verify.adapters.peers import weak_forms
from verify.adapters.peers.translation import direction_last
from verify.arrays import Floats, Ints
from verify.fem.problem import Convection, Problem
from verify.protocol.message import Message


class Forms:
    """On a basis, where `dofs` has its number for each of our unknowns."""

    def __init__(self, request: Message, problem: Problem, basis: Any, dofs: Ints) -> None:
        self.request, self.problem, self.basis, self.dofs = request, problem, basis, dofs
        self.positions = direction_last(basis.global_coordinates())
        self.fixed = dofs[problem.fixed.ravel()]

    @cached_property
    def _given(self) -> weak_forms.Coefficients:
        return weak_forms.at_points(self.problem, self.positions)

    @cached_property
    def _temperature(self) -> Floats:
        return self.problem.temperature_at(self.positions)

    def _strains(self, u: Any) -> Floats:
        """[e, q, s]"""
        parts = weak_forms.strains(self.request, u.grad, lambda: u[0] / self.positions[..., 0])
        return np.stack(parts, axis=-1)

    def _stresses(self, strains: Floats) -> Floats:
        return np.asarray(np.einsum("eqst,eqt->eqs", self._given.moduli, strains))

    def stiffness(self) -> Any:
        given, strains = self._given, {id(u): self._strains(u) for (u,) in self.basis.basis}
        stresses = {u: given.section[..., None] * self._stresses(e) for u, e in strains.items()}
        return skfem.BilinearForm(
            lambda u, v, _: (stresses[id(u)] * strains[id(v)]).sum(-1) + given.spring * inner(u, v)
        ).assemble(self.basis)

    def mass(self) -> Any:
        density = self._given.density * self._given.section
        return skfem.BilinearForm(lambda u, v, _: density * inner(u, v)).assemble(self.basis)

    def thermal_load(self) -> Any:
        given = self._given
        stresses = self._stresses(given.expansion) * (given.section * self._temperature)[..., None]
        form = skfem.LinearForm(lambda v, _: (stresses * self._strains(v)).sum(-1))
        return form.assemble(self.basis)

    def eigenvalues(self, stiffness: Any) -> Floats:
        if self.problem.constraints:
            raise NotImplementedError("scikit-fem's `mpc` takes no eigenproblem")
        count, mass = self.request["count"], self.mass()
        free = len(self.dofs) - len(self.fixed)
        weak_forms.require_unknowns(self.request, free, count + 1, "scikit-fem")
        shift = weak_forms.shift(stiffness.diagonal(), mass.diagonal())
        # One Lanczos sequence finds a repeated eigenvalue only by round-off, so it is a long one.
        solver = solver_eigen_scipy_sym(k=count, sigma=shift, ncv=min(free, 10 * count))
        return np.sort(
            skfem.solve(*skfem.condense(stiffness, mass, D=self.fixed), solver=solver)[0]
        )

    def constrained(self, matrix: Any, forces: Floats) -> Any:
        """The solution."""
        problem, dofs = self.problem, self.dofs.reshape(self.problem.shape)
        matrix, forces = skfem.enforce(matrix, forces, x=self.start(), D=self.fixed)
        rows = sparse.lil_array((len(problem.constraints), len(forces)))
        followers, values = [], []
        for row, each in enumerate(problem.constraints):
            first, *others = dofs[each.nodes, each.components]
            for other, coefficient in zip(others, each.coefficients[1:], strict=True):
                rows[row, other] -= coefficient / each.coefficients[0]
            followers.append(first)
            values.append(each.value / each.coefficients[0])
        leaders = np.unique(rows.nonzero()[1])
        weights = sparse.csr_matrix(rows)[:, leaders]
        return skfem.solve(
            *mpc(matrix, forces, np.array(followers), leaders, weights, np.array(values))
        )

    def start(self) -> Floats:
        values: Floats = self.basis.zeros()
        values[self.dofs] = self.problem.prescribed.ravel()
        return values

    def outputs(self, solution: Floats, residual: Floats) -> dict[str, Any]:
        given, u = self._given, self.basis.interpolate(solution)
        strains = self._strains(u)
        elastic = strains - given.expansion * self._temperature[..., None]
        stresses = self._stresses(elastic)
        density = (elastic * stresses).sum(-1) / 2 + given.energy_along_z * self._temperature**2
        energy = skfem.Functional(
            lambda _: given.section * density + given.spring * inner(u, u) / 2
        )
        found = weak_forms.sampled(self.positions, stresses=stresses, strains=strains)
        found["energy"] = energy.assemble(self.basis)
        if not self.problem.constraints:
            found["reactions"] = residual[self.dofs].reshape(self.problem.shape)
        count = self.problem.shape[1]
        scalar = self.basis.with_element(self.basis.elem.elem) if count > 1 else self.basis
        nodal = [scalar.project(each) for each in np.moveaxis(stresses, -1, 0)]
        return {**found, "nodal_stresses": np.transpose(nodal)[self.dofs[::count] // count]}


def convection(film: Convection, sides: Any) -> tuple[Any, Floats]:
    """Its matrix and its load."""
    matrix = skfem.BilinearForm(lambda u, v, _: film.coefficient * u * v)
    load = skfem.LinearForm(lambda v, _: film.coefficient * film.ambient * v)
    return matrix.assemble(sides), load.assemble(sides)
