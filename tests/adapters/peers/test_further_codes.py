"""The adapters whose codes only `nox -s peers` installs, beside the built-in solver.

The problems are such that the code's rules integrate them exactly, or are ours.
"""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import peers as matrix
from tests.adapters.peers import page
from tests.adapters.peers.comparing import (
    CURVED,
    EVERY_FUNCTION,
    FIELDS,
    FLUX,
    PRESSURE,
    UNIFORM,
    VARYING,
    assert_same,
    assert_same_shape_functions,
    each_of,
)
from tests.adapters.peers.featured import assert_agrees, each_feature
from tests.adapters.problems import loaded_problem
from verify.fem import Dirichlet, Problem, Traction
from verify.problems.formulas import Formula
from verify.protocol.failures import Unsupported

SIDES = {**UNIFORM, "traction": FIELDS["traction"]}
# SfePy's normal is wrong in 1D, so this load has none.
ENDS = {**FIELDS, "traction": ("1.0 + x",)}

CASES = {
    "kratos": [
        ("line2 line3", "bar", SIDES),
        ("tri3 tri6 tri10 tri15 quad4 quad8 quad9", "plane-stress", SIDES),
        ("tri10 quad8", "plane-strain", FIELDS),
        ("quad4 quad8 quad9", "axisymmetric", PRESSURE),
        ("tri3 tet4", "poisson", FLUX),
        ("tet4 hex8 hex20 hex27", "solid", SIDES),
        ("hex20 hex27", "solid", PRESSURE | CURVED),
    ],
    "mfem": [
        ("line2 line3 line4", "bar", {**FIELDS, "foundation": 0.6, "A": VARYING}),
        ("tri3 tri6 tri10 tri15 quad4 quad8 quad9 quad16", "plane-stress", FIELDS),
        ("tet4 tet10 tet20 hex64", "poisson", {**FIELDS, "reaction": 0.6}),
        ("quad8 quad9", "poisson", PRESSURE | CURVED),
        ("quad4", "plane-strain", {**FIELDS, "nu": Formula("0.1*x"), "thickness": VARYING}),
        ("tet10 hex8 hex27 wedge6", "solid", FIELDS),
    ],
    "sfepy": [
        ("line2 line3 line4", "bar", {**ENDS, "foundation": 0.6, "A": VARYING}),
        ("tri3 tri6 tri10 tri15 quad4 quad8 quad9 quad16", "plane-stress", FIELDS),
        ("tet4 tet10 hex27", "poisson", {**FIELDS, "reaction": 0.6}),
        # Its cubic faces are right for a uniform load only.
        ("tet20 hex64", "poisson", FLUX),
        ("tri6", "plane-strain", {**FIELDS, "E": VARYING}),
        ("tet10 hex8 hex20", "solid", FIELDS),
    ],
    "fenicsx": [
        ("line2 line4", "bar", {**FIELDS, **CURVED, "foundation": 0.6, "E": EVERY_FUNCTION}),
        ("tri3 tri15", "plane-stress", FIELDS),
        ("quad4 quad8 quad16", "axisymmetric", FIELDS | CURVED),
        ("quad9", "plane-strain", {**FIELDS, "nu": Formula("0.1*x"), "thickness": VARYING}),
        ("tet20 hex64", "poisson", {**FIELDS, "reaction": 0.6}),
        ("hex8 hex20", "solid", FIELDS | CURVED),
    ],
}


def assert_same_matrices(theirs, ours, problem):
    model = (problem.mesh, problem.physics, problem.material)
    assert_same(theirs.stiffness(*model), ours.stiffness(*model), 0)


@each_of(CASES)
def test_it_agrees_with_the_built_in_solver(subject, peer, name, equation, options):
    problem, both = loaded_problem(name, equation, **options), (subject(peer), subject("builtin"))
    assert_same(*(each.own_solve(problem) for each in both), 0)
    assert_same_matrices(*both, problem)
    if peer != "kratos":
        assert_same_shape_functions(*both, name)


@each_of(
    {
        "kratos-total-lagrangian": [("quad8", "plane-strain", {}), ("hex20", "solid", {})],
        "kratos-updated-lagrangian": [("tri10", "plane-stress", {}), ("hex27", "solid", {})],
    }
)
def test_a_tangent_at_rest_is_the_linear_matrix(subject, peer, name, equation, options):
    problem = loaded_problem(name, equation, **options)
    assert_same_matrices(subject(peer), subject("builtin"), problem)


@pytest.mark.parametrize("peer", CASES)
def test_a_problem_may_have_no_free_unknown(subject, peer):
    model = loaded_problem("quad9", "plane-strain")
    nodes = model.mesh.nodes
    problem = Problem(model.mesh, model.physics, {}, Dirichlet.at(range(len(nodes)), nodes / 7))
    assert_same(subject(peer).own_solve(problem), nodes / 7, 0)


@pytest.mark.parametrize("peer", CASES)
def test_a_traction_on_an_inner_facet_is_applied_or_declined(subject, peer):
    every_side = np.array([[0, local] for local in range(4)])
    pulled = Traction(every_side, Formula(FIELDS["traction"][:2]))
    problem = replace(loaded_problem("quad4", "plane-strain"), traction=pulled)
    if peer in ("sfepy", "fenicsx"):
        with pytest.raises(Unsupported, match="inner facet"):
            subject(peer).own_solve(problem)
    else:
        assert_same(subject(peer).own_solve(problem), subject("builtin").own_solve(problem), 0)


@pytest.mark.parametrize(
    ("peer", "name"), [("sfepy", "tri10"), ("fenicsx", "quad8")], ids=["sfepy", "fenicsx"]
)
def test_a_support_that_the_code_cannot_express_is_declined(subject, peer, name):
    problem = loaded_problem(name, "poisson", reaction=1.0)
    on_an_edge = problem.mesh.cells[0, problem.mesh.element.linear.node_count]
    with pytest.raises(Unsupported, match="fix"):
        subject(peer).own_solve(replace(problem, dirichlet=Dirichlet.at([on_an_edge], [[1.0]])))


@pytest.mark.parametrize(
    ("peer", "name", "equation", "options", "words"),
    [
        ("kratos", "quad4", "poisson", {}, "no such quad4"),
        ("kratos", "hex27", "poisson", FLUX, "no flux"),
        ("kratos", "hex8", "solid", {"E": VARYING}, "no E that varies"),
        ("kratos-total-lagrangian", "quad4", "plane-strain", {}, "no solve"),
        ("mfem", "hex20", "solid", {}, "no hex20"),
        ("mfem", "quad4", "axisymmetric", {}, "no integrator"),
        ("sfepy", "quad4", "axisymmetric", {}, "no term"),
        ("sfepy", "tri6", "poisson", CURVED, "no curved cells"),
    ],
)
def test_what_a_code_lacks_is_declined(subject, peer, name, equation, options, words):
    with pytest.raises(Unsupported, match=words):
        subject(peer).own_solve(loaded_problem(name, equation, **options))


@each_feature(
    {
        "kratos hex8 solid": "outputs regions, mass regions, modes, constraints, transient",
        "kratos quad8 axisymmetric": "outputs",
        "kratos tri3 poisson": "convection outputs, constraints",
        "mfem wedge6 solid": "outputs regions, mass, transient",
        "mfem pyramid5 poisson": "convection outputs, convection anisotropy regions transient",
        "sfepy hex8 solid": "thermal regions anisotropy outputs, mass regions, modes",
        "sfepy tri3 poisson": "convection anisotropy outputs",
        "fenicsx tri3 plane-stress": "thermal regions anisotropy outputs, mass regions, modes",
        "fenicsx tri3 poisson": "convection outputs",
    }
)
def test_a_feature_agrees_with_the_built_in_solver(featured, peer, name, equation, words):
    assert_agrees(featured(peer), featured("builtin"), words, name, equation)


@pytest.mark.parametrize("script", page.scripts(matrix.FURTHER))
def test_each_reproduction_prints_what_the_page_shows(script, tmp_path):
    assert page.SHOWN[script] in page.printed(script, tmp_path)


def test_the_page_has_the_known_matrix_for_the_installed_versions():
    assert page.table(matrix.FURTHER) in page.PAGE
