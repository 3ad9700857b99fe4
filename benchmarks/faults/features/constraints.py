"""Faulty constraints, and sound ways to impose them."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from benchmarks.faults.case import rounded, then
from benchmarks.faults.features import mass, modes
from benchmarks.faults.features.cases import lacking, without
from benchmarks.faults.features.dynamic_solver import dynamic
from benchmarks.faults.features.solver import FeatureSolver
from benchmarks.faults.methods import incompatible_modes


def _read_as(change):
    return then(lambda terms: change(*terms))


def _dropping(below):
    """Terms with smaller coefficients are taken for round-off."""
    return _read_as(lambda u, c, v: (u, c * (abs(c) > below), v))


def _first_component(solver, right, constraint):
    return right(type(constraint)(constraint, components=constraint.components[:1]))


def _without_supported_terms(solver, right, request):
    rows, values, firsts = right(request)
    kept = ~np.isin(np.arange(rows.shape[1]), solver.given(request.dirichlet)[0])
    return rows @ sparse.diags_array(1.0 * kept), values, firsts


def _one_follower_each(solver, right, request):
    """An unknown's entry is overwritten by each later constraint that has it."""
    rows, values, firsts = right(request)
    rows = rows.toarray()
    for row in range(len(rows)):
        rows[row, rows[row + 1 :].any(axis=0)] = 0
    return sparse.csr_array(rows), values, firsts


def penalised(size):
    def solved(solver, right, request, matrix, forces):
        rows, values, _ = solver.equations(request)
        weight = size(matrix)
        stiffened = (matrix + weight * rows.T @ rows).tocsr()
        return FeatureSolver.solved(solver, request, stiffened, forces + weight * rows.T @ values)

    return solved


def _multipliers(solver, right, request, matrix, forces):
    rows, values, _ = solver.equations(request)
    scale = matrix.diagonal().mean()
    system = sparse.block_array([[matrix, scale * rows.T], [scale * rows, None]], format="csr")
    loads = np.r_[forces, scale * values]
    return FeatureSolver.solved(solver, request, system, loads)[: len(forces)]


def _rows_replaced(solver, right, request, matrix, forces):
    rows, values, firsts = solver.equations(request)
    matrix, forces = matrix.tolil(), forces.copy()
    if len(firsts):
        matrix[firsts], forces[firsts] = rows, values
    return FeatureSolver.solved(solver, request, matrix.tocsr(), forces)


def _iteration(solver, right, matrix, forces):
    jacobi = sparse.diags_array(1 / matrix.diagonal())
    return cg(matrix, forces, rtol=1e-10, M=jacobi, maxiter=20_000)[0]


def _lost_load(key):
    """The branch that takes constraints never reads this key."""
    return lambda solver, right, r: right(lacking(r, key) if "constraints" in r else r)


def _untied_load(key):
    """This load is added after the constraints were applied."""

    def solved(solver, right, request, matrix, forces):
        late = forces - solver.system(lacking(request, key))[1]
        return right(
            request,
            matrix,
            forces - late * np.isin(np.arange(len(late)), solver.equations(request)[2]),
        )

    return solved


def _forces_at_tied_nodes(solver, right, request, matrix, forces, solution):
    reactions, firsts = right(request, matrix, forces, solution), solver.equations(request)[2]
    reactions[firsts] = (matrix @ solution - forces)[firsts]
    return reactions


def _only_ties(solver, right, request):
    plain = all(
        list(each.coefficients) == [1, -1] and not each.value
        for each in request.get("constraints", ())
    )
    return right(request) if plain else {"unsupported": "only equal unknowns"}


def _case(cause, name, pairs, options=None, features="", **changes):
    return dynamic(cause, name, f"constraints {features}", pairs, options, **changes)


def _fault(name, pairs, **changes):
    return _case("constraint", name, pairs, **changes)


_SOLID = "quad4 plane-stress"

CASES = [
    *_fault("constraints ignored", f"{_SOLID}, line2 bar", solve=without("constraints")),
    *_fault(
        "constraints' values ignored", "tri3 poisson", terms=_read_as(lambda u, c, v: (u, c, 0.0))
    ),
    *_fault(
        "constraints' values with the wrong sign",
        "hex8 solid",
        terms=_read_as(lambda u, c, v: (u, c, -v)),
    ),
    *_fault(
        "a value not divided by the first coefficient",
        "line3 bar",
        terms=_read_as(lambda u, c, v: (u, c, v * c[0])),
    ),
    *_fault(
        "the first coefficient taken as one",
        "tri6 axisymmetric",
        terms=_read_as(lambda u, c, v: (u, np.r_[1, c[1:]], v)),
    ),
    *_fault(
        "the other terms with the wrong sign",
        "tet4 solid",
        terms=_read_as(lambda u, c, v: (u, np.r_[c[0], -c[1:]], v)),
    ),
    *_fault(
        "two terms at most", "quad4 poisson", terms=_read_as(lambda u, c, v: (u[:2], c[:2], v))
    ),
    *_fault(
        "four terms at most", "tri3 plane-strain", terms=_read_as(lambda u, c, v: (u[:4], c[:4], v))
    ),
    *_fault(
        "twelve terms at most", "hex20 poisson", terms=_read_as(lambda u, c, v: (u[:12], c[:12], v))
    ),
    *_fault("the first term's component for all", _SOLID, terms=_first_component),
    *_fault(
        "terms of supported unknowns dropped",
        "tri3 plane-stress",
        equations=_without_supported_terms,
    ),
    *_fault("one constraint for each leading unknown", _SOLID, equations=_one_follower_each),
    *_fault(
        "loads on tied unknowns dropped",
        f"{_SOLID}, line2 poisson",
        tied_forces=lambda s, right, t, f: t.diagonal() * f,
    ),
    *_fault(
        "loads passed on without their weights",
        "tri3 poisson",
        tied_forces=lambda s, right, t, f: (t != 0).T @ f,
    ),
    *_fault("values that pull on nothing", "quad8 plane-strain", gap_forces=then(np.zeros_like)),
    *_fault("tied unknowns not recovered", "tet4 poisson", recovered=lambda s, right, t, u, g: u),
    *_fault(
        "tied unknowns recovered without the value",
        _SOLID,
        recovered=lambda s, right, t, u, g: t @ u,
    ),
    *_fault("constraints in place of the tied rows", "tri6 plane-stress", solved=_rows_replaced),
    *_fault(
        "a soft penalty on constraints",
        _SOLID,
        solved=penalised(lambda k: 100 * k.diagonal().max()),
    ),
    *_fault(
        "body forces on tied unknowns dropped",
        "tri3 plane-stress",
        solved=_untied_load("body_force"),
    ),
    *_case("scale", "a penalty of 1e10 in any units", _SOLID, solved=penalised(lambda k: 1e10)),
    *_case(
        "constraint",
        "thermal forces on tied unknowns dropped",
        _SOLID,
        features="thermal",
        solved=_untied_load("temperature"),
    ),
    *_case(
        "output",
        "reactions without what constraints pass on",
        f"{_SOLID}, line2 bar",
        features="outputs",
        passed_on=lambda s, right, r, f: f,
    ),
    *_case(
        "output",
        "constraints' forces among the reactions",
        "tri3 poisson",
        features="outputs",
        reactions=_forces_at_tied_nodes,
    ),
    *_case(
        None,
        "constraints by multipliers",
        f"{_SOLID}, tet10 poisson",
        features="outputs",
        solved=_multipliers,
    ),
    *_case(
        None,
        "constraints by a penalty of 1e6",
        "hex8 solid, line3 bar",
        features="outputs",
        solved=penalised(lambda k: 1e6 * k.diagonal().max()),
    ),
    *_case(
        None,
        "constraints by a penalty of 1e8",
        "tri6 axisymmetric",
        features="thermal",
        solved=penalised(lambda k: 1e8 * k.diagonal().max()),
    ),
    *_case(
        None,
        "constraints by a penalty of 1e11",
        f"{_SOLID}, line2 bar",
        solved=penalised(lambda k: 1e11 * k.diagonal().max()),
    ),
    *_case(
        None, "constraints with an iterative solver", "tri6 plane-strain", linear_solve=_iteration
    ),
    *_case(
        None,
        "constraints with six digits",
        "quad8 plane-stress",
        {"digits": 6},
        "outputs",
        printed=then(rounded(6)),
    ),
    *_case(None, "equal unknowns alone", _SOLID, solve=_only_ties),
    *_case(
        None,
        "constraints on an element that we do not know",
        "hex8 solid",
        stiffness=modes.declined,
        elastic=incompatible_modes(corrected=True),
    ),
    *_case(
        None, "constraints without loads", "tri3 plane-stress, quad4 poisson", {"loads": "none"}
    ),
    *_fault("no body force beside constraints", "line2 bar", system=_lost_load("body_force")),
    *_case(
        "thermal",
        "no temperature beside constraints",
        "tri3 plane-stress",
        features="thermal",
        system=_lost_load("temperature"),
    ),
    *_case(
        "convection",
        "no convection beside constraints",
        "tri3 poisson",
        features="convection",
        system=_lost_load("convection"),
    ),
    *_fault(
        "no springs beside constraints",
        "line2 bar, tri6 poisson",
        system=modes.without_springs_beside("constraints"),
    ),
    *_case(
        "constraint",
        "no springs beside constraints, in a code without loads",
        "quad4 poisson",
        {"loads": "none"},
        system=modes.without_springs_beside("constraints"),
    ),
    *_case(None, "constraints beside lumped springs", "line2 bar", mass=mass.lumped_springs),
    *_case(
        "scale",
        "coefficients below 1e-6 dropped",
        f"{_SOLID}, line2 bar, tet4 poisson",
        terms=_dropping(1e-6),
    ),
    *_case(
        "scale",
        "coefficients below 1e-6 dropped from multipliers' rows",
        "tri6 plane-strain",
        terms=_dropping(1e-6),
        solved=_multipliers,
    ),
    *_case(None, "coefficients below 1e-12 dropped", _SOLID, terms=_dropping(1e-12)),
]
