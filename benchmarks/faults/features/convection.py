"""Faulty convection, and sound ways to integrate it."""

import numpy as np

from benchmarks.faults.case import rounded, then
from benchmarks.faults.features import mass, modes
from benchmarks.faults.features.cases import lacking, without
from benchmarks.faults.features.dynamic_solver import dynamic
from benchmarks.faults.features.solver import FeatureSolver
from benchmarks.faults.methods import penalty


def _overwritten(solver, right, forces, facets, shares):
    forces[facets] = shares


def _added_once(solver, right, forces, facets, shares):
    forces[facets] += shares


def _instead_of_other_loads(solver, right, forces, facets, shares):
    forces[facets] = 0
    right(forces, facets, shares)


def _chords(solver, right, facet, coordinates, points):
    return right(facet.linear, coordinates[:, : facet.linear.node_count], points)


def _closing_side_lost(solver, right, request):
    film, corners = request.convection, solver.element.linear.node_count
    return (
        right(request)
        * (film.facets[:, 0] != request.cells[film.cells, corners - 1])[:, None, None]
    )


def _one_facet_a_cell(solver, right, request):
    firsts = np.unique(request.convection.cells, return_index=True)[1]
    return right(request) * np.isin(np.arange(len(request.convection.cells)), firsts)[:, None, None]


def _skipped_at_zero(solver, right, request):
    return right(request) * bool(request.convection.ambient)


def _not_lifted(solver, right, request, matrix, forces):
    if "convection" in request:
        forces = forces + solver.film_matrix(request) @ solver.offset(request)
    return right(request, matrix, forces)


def _times_conductivity(solver, right, request):
    return right(request) * solver.material["conductivity"]


def _conduction_reactions(solver, right, request, matrix, forces, solution):
    return right(request, *FeatureSolver.system(solver, request), solution)


def _energy_with_film(solver, right, request, solution):
    film = solution @ solver.film_matrix(request) @ solution if "convection" in request else 0
    return right(request, solution) + film / 2


def _scaled_by_region(solver, right, request):
    """As if the equation were divided by the first region's conductivity."""
    numbers = solver.facet_materials(request, request.convection)
    own = np.array([each["conductivity"] for each in solver.materials])
    return right(request) * (own[numbers] / own[0])[:, None, None]


def _not_at_tied_nodes(solver, right, request):
    return right(request) * ~np.isin(request.convection.facets, solver.equations(request)[2])


def _of_degree(degree):
    return lambda solver, right, facet: solver.rule(facet.cell, degree)


def _fault(name, elements, **changes):
    return _case("convection", name, elements, **changes)


def _case(cause, name, elements, options=None, features="", **changes):
    pairs = ", ".join(f"{element} poisson" for element in elements.split())
    return dynamic(cause, name, f"convection {features}", pairs, options, **changes)


CASES = [
    *_fault("convection ignored", "quad4 line2", system=without("convection")),
    *_fault("convection without the ambient", "tri3", ambient_shares=then(np.zeros_like)),
    *_fault("convection without its matrix", "tet4", film_terms=then(np.zeros_like)),
    *_fault("the ambient with the wrong sign", "line3", ambient_shares=then(np.negative)),
    *_fault("convection with the wrong sign", "quad8", film_matrices=then(np.negative)),
    *_fault(
        "the ambient without the coefficient",
        "hex8",
        ambient_shares=lambda s, right, r: right(r) / r.convection.coefficient,
    ),
    *_fault("convection times the conductivity", "tri6", film_matrices=_times_conductivity),
    *_fault("convection with twice the edge's Jacobian", "quad4", film_areas=then(lambda a: 2 * a)),
    *_fault("convection without the facet's Jacobian", "tet10", film_areas=then(np.ones_like)),
    *_fault("convection along chords", "quad9 tet10", film_areas=_chords),
    *_fault(
        "convection with the area of a face's centre",
        "hex8",
        film_areas=lambda s, right, f, x, p: right(f, x, 0 * p),
    ),
    *_fault(
        "convection split equally",
        "tri6",
        film_matrices=then(lambda m: mass.in_shares(m, np.ones(3))),
    ),
    *_fault(
        "the diagonal of the convection matrix", "tri3", film_terms=then(lambda m: m * np.eye(2))
    ),
    *_fault("convection by one point on a quadratic edge", "quad8", film_rule=_of_degree(1)),
    *_fault(
        "a convection matrix with its entries exchanged",
        "quad4",
        film_terms=then(lambda m: m[:, ::-1]),
    ),
    *_fault("the ambient overwritten at shared nodes", "quad4", add_ambient=_overwritten),
    *_fault("the ambient added once to shared nodes", "hex8", add_ambient=_added_once),
    *_fault("the ambient in place of other loads", "tri3", add_ambient=_instead_of_other_loads),
    *_fault("no convection on the closing edge", "quad4 tri6", film_matrices=_closing_side_lost),
    *_fault("convection on one facet of a cell", "hex8", film_matrices=_one_facet_a_cell),
    *_fault("no convection to an ambient of zero", "tri3", film_terms=_skipped_at_zero),
    *_fault("convection added after the prescribed values", "quad4", solved=_not_lifted),
    *_case(
        "output",
        "reactions without convection",
        "quad4 tet4",
        features="outputs",
        reactions=_conduction_reactions,
    ),
    *_case(
        "output", "energy with convection", "tri3", features="outputs", energy=_energy_with_film
    ),
    *_case(
        "convection",
        "convection scaled by its region",
        "quad4",
        features="regions",
        film_matrices=_scaled_by_region,
    ),
    *_case(
        "orientation",
        "no material axes beside convection",
        "tri3",
        features="anisotropy",
        system=lambda s, right, r: (
            modes.without_axes(s, right, r) if "convection" in r else right(r)
        ),
    ),
    *_case(
        "constraint",
        "no ambient at tied nodes",
        "quad4",
        features="constraints",
        ambient_shares=_not_at_tied_nodes,
    ),
    *_case(
        None,
        "lumped convection",
        "tri3 hex8 quad9 tet10 hex20",
        features="outputs",
        film_matrices=then(mass.row_sums),
    ),
    *_case(None, "half-lumped convection", "quad4", film_matrices=mass.blended(0.5, mass.row_sums)),
    *_case(None, "convection by one point", "tri3 tet4", film_rule=_of_degree(1)),
    *_case(None, "convection by a reduced rule", "quad8 tet10 hex20", film_rule=_of_degree(2)),
    *_case(None, "convection by a fine rule", "tri6 hex8", film_rule=_of_degree(9)),
    *_case(
        None,
        "convection with penalty supports",
        "quad4",
        constrained_solve=penalty(lambda k: 1e8 * k.diagonal().max()),
    ),
    *_case(
        None,
        "convection with six digits",
        "tri6",
        {"digits": 6},
        "outputs",
        printed=then(rounded(6)),
    ),
    *_fault(
        "convection in place of a traction",
        "tri3",
        system=lambda s, right, r: right(lacking(r, "traction") if "convection" in r else r),
    ),
    *_fault(
        "no reaction beside convection",
        "tri3 line3 hex8",
        system=modes.without_springs_beside("convection"),
    ),
    *_case(None, "convection beside a lumped reaction", "tri3 quad9", mass=mass.lumped_springs),
]
