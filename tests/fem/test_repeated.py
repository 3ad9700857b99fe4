from dataclasses import replace

import numpy as np
import pytest

from verify.fem import Dirichlet, Mesh, Problem, element, physics, repeated, solve, solver
from verify.fem.repeated import RepeatedCells
from verify.physics.materials import Regions
from verify.problems.grids import box_mesh


@pytest.fixture(autouse=True)
def on_small_meshes(monkeypatch):
    monkeypatch.setattr(repeated, "_FEWEST_COPIES", 2)
    monkeypatch.setattr(solver, "worth_iterating", lambda _: True)


def sheared(name, count, family="uniform"):
    mesh = box_mesh(element(name), count, family)
    shear = np.array([[1.3, 0.2, 0.1], [-0.3, 1.1, 0.15], [0.1, -0.2, 0.9]])
    return replace(mesh, nodes=0.4 + mesh.nodes @ shear[: mesh.dimension, : mesh.dimension])


@pytest.mark.parametrize(
    ("name", "family", "equation", "material", "shapes"),
    [
        ("quad4", "uniform", "poisson", {"conductivity": 3.0, "reaction": 7.0}, 1),
        ("quad8", "perturbed", "plane-stress", {"E": 2e11, "thickness": 0.3}, 4),
        ("tri10", "uniform", "plane-strain", {"nu": 0.4}, 2),
        ("hex20", "trapezoid", "solid", {}, 4),
        ("tet10", "perturbed", "solid", {}, 48),
        ("pyramid13", "uniform", "solid", {}, 6),
    ],
)
def test_it_is_the_assembled_matrix(name, family, equation, material, shapes):
    problem = Problem(sheared(name, 6, family), physics(equation), material)
    found, whole = RepeatedCells.of(problem), solver.assemble_stiffness(problem)
    field = np.random.default_rng(1).standard_normal(problem.shape[::-1])
    rounding = 1e-13 * whole.diagonal.max()
    assert found.shapes.max() + 1 == shapes
    assert np.abs(found.times(field) - whole.times(field)).max() < rounding
    assert np.abs(found.diagonal - whole.diagonal).max() < rounding
    assert abs(found.assembled().as_matrix() - whole.as_matrix()).max() < rounding


def test_cells_need_not_come_box_by_box():
    mesh = sheared("tet10", 4, "perturbed")
    shuffled = Mesh(mesh.element, mesh.nodes, np.random.default_rng(2).permutation(mesh.cells))
    field = np.random.default_rng(1).standard_normal(mesh.nodes.T.shape)
    ordered, found = (
        RepeatedCells.of(Problem(each, physics("solid"), {})).times(field)
        for each in (mesh, shuffled)
    )
    assert np.abs(found - ordered).max() < 1e-13


def test_its_projection_is_the_linear_element():
    quadratic, linear = (
        RepeatedCells.of(Problem(sheared(name, 4, "perturbed"), physics("solid"), {}))
        for name in ("tet10", "tet4")
    )
    difference = quadratic.linear().assembled().as_matrix() - linear.assembled().as_matrix()
    assert abs(difference).max() < 1e-14


def test_a_node_that_is_slightly_off_makes_shapes_of_its_own():
    mesh = sheared("quad4", 8)
    nodes = mesh.nodes.copy()
    nodes[40, 1] += 1e-12
    found = RepeatedCells.of(Problem(replace(mesh, nodes=nodes), physics("poisson"), {}))
    assert sorted(np.bincount(found.shapes)) == [1, 1, 1, 1, 60]


def test_shapes_that_sort_together_are_not_taken_for_copies(monkeypatch):
    """With even weights, a step across the diagonal changes no mean."""

    class Even:
        def uniform(self, low, high, shape):
            return np.ones(shape)

    mesh = sheared("quad4", 8)
    nodes = mesh.nodes.copy()
    nodes[40] += [0.01, -0.01]
    monkeypatch.setattr(np.random, "default_rng", lambda _: Even())
    assert RepeatedCells.of(Problem(replace(mesh, nodes=nodes), physics("poisson"), {})) is None


@pytest.mark.parametrize(
    ("family", "equation", "material"),
    [
        ("curved", "plane-stress", {}),
        ("uniform", "axisymmetric", {}),
        ("uniform", "plane-stress", {"thickness": lambda x: 2 + x[..., 0]}),
        ("uniform", "plane-stress", Regions(({"E": 1}, {"E": 2}), np.arange(64) % 2)),
    ],
)
def test_cells_whose_matrices_differ_are_not_repeated(family, equation, material):
    problem = Problem(sheared("quad9", 8, family), physics(equation), material)
    assert RepeatedCells.of(problem) is None


@pytest.mark.parametrize("held", ["corners", "middles"])
def test_supports_on_some_nodes_of_a_side(held):
    """The linear level knows only of those on corners."""
    mesh = sheared("tri6", 16)
    side = mesh.nodes_on(mesh.groups["left"])
    nodes = side[np.isin(side, mesh.joints) == (held == "corners")]
    supports = Dirichlet(np.repeat(nodes, 2), np.tile([0, 1], len(nodes)), np.zeros(2 * len(nodes)))
    problem = Problem(
        Mesh(mesh.element, mesh.nodes, mesh.cells),
        physics("plane-strain"),
        {},
        body_force=np.cos,
        dirichlet=supports,
    )
    expected = solver.solve_with(problem, solver.assemble_stiffness(problem).as_matrix())
    found = solve(problem)
    assert np.abs(found.values - expected.values).max() < 1e-10
    assert np.abs(found.reactions - expected.reactions).max() < 1e-10
