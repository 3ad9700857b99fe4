"""SfePy's terms for the features, its constraints, its eigensolver and its stresses."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from sfepy.discrete import Function
from sfepy.discrete.conditions import LinearCombinationBC
from sfepy.solvers.eigen import ScipyEigenvalueSolver

from verify.adapters.peers import weak_forms
from verify.arrays import Floats, Ints
from verify.fem.problem import Problem
from verify.protocol.message import Message


class Terms:
    """`term` makes one from its call and its materials' values, each [point, row, column]."""

    def __init__(self, problem: Problem, points: Floats, term: Callable[..., Any]) -> None:
        self.problem, self.term = problem, term
        self.positions = points.reshape(len(problem.mesh.cells), -1, points.shape[-1])
        given = weak_forms.at_points(problem, self.positions)
        self.given = weak_forms.Coefficients(*(each.reshape(-1, *each.shape[2:]) for each in given))
        self.scalar, count = problem.shape[1] == 1, len(problem.kinematics.strains)
        self.order = [0, 1, 2, 5, 4, 3][:count] if count == 6 else list(range(count))
        """Exchanges its order of strains and ours."""
        self.moduli = self.given.moduli[:, self.order][:, :, self.order]
        self.section = self.given.section[:, None, None]
        free = self.given.expansion[:, self.order] * problem.temperature_at(points)[:, None]
        self.thermal_stresses = self.moduli @ free[..., None]

    def stiffness(self) -> list[Any]:
        if not self.scalar:
            return [self.term("dw_lin_elastic({}, v, u)", self.section * self.moduli)]
        return [
            self.term("dw_diffusion({}, v, u)", self.section * self.moduli),
            self.term("dw_dot({}, v, u)", self.given.spring[:, None, None]),
        ]

    def mass(self, variables: str = "v, u") -> list[Any]:
        density = self.section * self.given.density[:, None, None]
        return [self.term(f"dw_dot({{}}, {variables})", density)]

    def thermal_load(self) -> Any:
        call = "dw_diffusion_r({}, v)" if self.scalar else "dw_lin_prestress({}, v)"
        return self.term(call, self.section * self.thermal_stresses)

    def outputs(self) -> dict[str, Any]:
        """When the unknown holds the solution."""

        def evaluated(call: str, *values: Floats) -> Floats:
            term = self.term(call, *values)
            term.setup()
            for material in term.get_materials(join=True):
                material.time_update(None, [SimpleNamespace(terms=[term])], mode="force")
            return np.reshape(term.evaluate(mode="qp"), (*self.positions.shape[:2], -1))

        if self.scalar:
            strains = evaluated("ev_grad(u)")
            stresses = -evaluated("ev_diffusion_velocity({}, u)", self.moduli)
        else:
            strains = evaluated("ev_cauchy_strain(u)")
            stresses = evaluated("ev_cauchy_stress({}, u)", self.moduli)
        stresses = stresses - self.thermal_stresses.reshape(stresses.shape)
        return weak_forms.sampled(
            self.positions, strains=strains[..., self.order], stresses=stresses[..., self.order]
        )


def combinations(
    request: Message, problem: Problem, located: Callable[[Ints], tuple[Any, Ints]]
) -> list[Any]:
    """One condition for all, since no two may share a vertex.

    `located` gives the region of some nodes, and the place of each in it.
    """
    if not request.get("constraints"):
        return []
    tables: dict[int, list[Any]] = {}
    for each in request.constraints:
        nodes, parts = each.nodes, each.components
        if each.value or len(nodes) < 2 or np.ptp(parts) or problem.fixed[nodes, parts].any():
            raise NotImplementedError(
                "SfePy combines nodes only in one component, with no value and no support"
            )
        weights = -each.coefficients[1:] / each.coefficients[0]
        tables.setdefault(int(parts[0]), []).append((nodes.tolist(), weights.tolist()))
    table, *others = map(sorted, tables.values())
    if any(other != table for other in others):
        raise NotImplementedError("SfePy combines all chosen components of a node alike")
    # Short rows are filled with terms of no weight.
    width = max(len(row) for row, _ in table)
    rows = np.array([np.pad(row, (0, width - len(row)), "edge") for row, _ in table])
    factors = np.array([np.pad(row, (0, width - 1 - len(row))) for _, row in table])
    regions, places = zip(located(rows[:, 0]), located(rows[:, 1:].ravel()), strict=True)
    terms, unknowns = Function("terms", lambda *_: (*places, factors)), f"u.{sorted(tables)}"
    unknowns, kind = unknowns.replace(" ", ""), "multi_node_combination"
    return [
        LinearCombinationBC("ties", [*regions], {unknowns: unknowns}, terms, kind, arguments=[None])
    ]


def eigenvalues(request: Message, stiffness: Any, mass: Any) -> Any:
    weak_forms.require_unknowns(request, stiffness.shape[0], request["count"], "SfePy")
    solver = ScipyEigenvalueSolver({"method": "eigh"})
    return np.sort(solver(stiffness, mass, eigenvectors=False))[: request["count"]]
