"""Faulty eigenvalue solvers, and sound ones."""

from unittest import mock

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import eigsh

from benchmarks.faults.case import rounded, then
from benchmarks.faults.features import mass
from benchmarks.faults.features.cases import first, without
from benchmarks.faults.features.dynamic_solver import dynamic
from benchmarks.faults.methods import incompatible_modes


def _from(change):
    return lambda solver, right, spectrum, count: change(spectrum)[:count]


def _distinct(spectrum):
    return spectrum[np.r_[True, np.diff(spectrum) > 1e-6 * spectrum[1:]] | (spectrum < 1e-8)]


def _whole_pencil(change):
    """The supports are put into the whole matrices."""

    def pencil(solver, right, request):
        both = solver.system(request)[0].toarray(), solver.global_mass(request).toarray()
        change(*both, solver.given(request.dirichlet)[0])
        return both

    return pencil


def _unit_diagonals(stiffness, masses, fixed):
    for matrix in (stiffness, masses):
        matrix[fixed], matrix[:, fixed], matrix[fixed, fixed] = 0, 0, 1


def _penalised(stiffness, masses, fixed):
    stiffness[fixed, fixed] += 1e8 * stiffness.diagonal().max()


def _whole_nodes(solver, right, request):
    free = right(request)
    return free[~np.isin(free // solver.components, request.dirichlet.nodes)]


def _lanczos(solver, right, stiffness, masses):
    shift, count = np.trace(stiffness) / np.trace(masses) / 1e3, min(12, len(masses) - 1)
    start = np.random.default_rng(0).standard_normal(len(masses))
    return np.sort(eigsh(stiffness, count, masses, sigma=-shift, v0=start, tol=1e-10)[0])


def _lumped_apart_from_mass(lumping):
    def global_mass(solver, right, request):
        masses = solver.by_cell(request, lambda c: lumping(solver.consistent(request.nodes[c])))
        return solver.assembled(request, solver.by_component(masses))

    return global_mass


def without_springs(solver, right, request):
    with mock.patch.object(solver, "spring", return_value=0.0):
        return right(request)


def without_springs_beside(key):
    """The branch that takes this key never reads the springs."""
    return lambda s, right, r: without_springs(s, right, r) if key in r else right(r)


def lumped_after_supports(solver, right, request):
    return np.diag(right(request).sum(axis=1))


def without_axes(solver, right, request):
    with mock.patch.object(solver, "axes", return_value=np.eye(3)):
        return right(request)


def untied_mass(solver, right, request):
    free = solver.free_unknowns(request)
    return solver.global_mass(request)[free][:, free].toarray()


def declined(solver, right, request):
    return right(request) if isinstance(request, np.ndarray) else {"unsupported": "not offered"}


def _modes(cause, name, pairs, options=None, **changes):
    return dynamic(cause, name, "modes", pairs, options, **changes)


_ENHANCED = {"elastic": incompatible_modes(corrected=True)}


def _nearest_to_one(solver, right, request):
    solver.begin(request)
    every = eigh(*solver.pencil(request), eigvals_only=True)
    return {"eigenvalues": np.sort(every[np.argsort(abs(every - 1))[: request["count"]]])}


def _shifted_by_one(solver, right, request):
    solver.begin(request)
    stiffness, masses = solver.pencil(request)
    start = np.random.default_rng(0).standard_normal(len(masses))
    return {
        "eigenvalues": np.sort(eigsh(stiffness, request["count"], masses, sigma=-1, v0=start)[0])
    }


CASES = [
    *_modes("mass", "the modes nearest to 1", "quad4 plane-stress", modes=_nearest_to_one),
    *_modes(None, "modes by Lanczos with a shift of −1", "hex8 solid", modes=_shifted_by_one),
    *_modes(
        "mass",
        "an unknown lumping that is 2 % heavy",
        "tri6 plane-stress",
        lumped=then(lambda m: 1.02 * mass.by_sub_triangles(m)),
    ),
    *_modes(
        "mass",
        "circular frequencies for eigenvalues",
        "quad4 plane-stress",
        chosen=then(lambda x: np.sqrt(abs(x))),
    ),
    *_modes(
        "mass",
        "frequencies in hertz",
        "line2 bar",
        chosen=then(lambda x: np.sqrt(abs(x)) / 2 / np.pi),
    ),
    *_modes(
        "mass",
        "the largest eigenvalues",
        "tri3 poisson",
        chosen=lambda s, right, x, count: x[-count:],
    ),
    *_modes("mass", "eigenvalues in descending order", "tri6 poisson", chosen=then(np.flip)),
    *_modes(
        "mass", "the lowest eigenvalue skipped", "quad4 poisson", chosen=_from(lambda x: x[1:])
    ),
    *_modes(
        "mass",
        "zero eigenvalues dropped",
        "hex8 solid, line3 bar",
        chosen=_from(lambda x: x[x > 1e-8 * x[12]] if len(x) > 12 else x[x > 1e-8]),
    ),
    *_modes(
        "mass", "repeated eigenvalues given once", "quad4 plane-strain", chosen=_from(_distinct)
    ),
    *_modes(
        "mass",
        "the shift left in the eigenvalues",
        "tri3 plane-stress",
        chosen=then(lambda x: x + 1),
    ),
    *_modes(
        "mass",
        "eigenvalues of the stiffness alone",
        "tet4 solid",
        spectrum=lambda s, right, k, m: np.linalg.eigvalsh(k),
    ),
    *_modes(
        "mass",
        "supports as ones on both diagonals",
        "quad4 plane-stress, tri6 poisson",
        pencil=_whole_pencil(_unit_diagonals),
    ),
    *_modes(
        "mass",
        "modes without the supports",
        "tri3 plane-strain",
        pencil=_whole_pencil(lambda *_: None),
    ),
    *_modes(
        "mass", "modes with rollers as clamps", "quad4 plane-stress", free_unknowns=_whole_nodes
    ),
    *_modes("mass", "modes without the density", "hex8 poisson", density=lambda *_: 1),
    *_modes(
        "mass",
        "modes without the thickness or 2πr in the mass",
        "quad8 plane-stress, quad4 axisymmetric",
        mass_section=mass.unit_section,
    ),
    *_modes(
        "mass",
        "modes with a mass that is 1 % high",
        "tri6 plane-stress",
        density=then(lambda x: 1.01 * x),
    ),
    *_modes(
        "mass",
        "modes with the diagonal of the mass",
        "quad4 poisson",
        lumped=then(lambda m: m * np.eye(m.shape[1])),
    ),
    *_modes("mass", "modes with det J of the centre", "quad9 poisson", mass_volumes=mass.at_centre),
    *_modes(
        "mass",
        "modes with half the mass in x",
        "quad4 plane-stress",
        by_component=lambda s, right, m: np.kron(m, np.diag([0.5, 1])),
    ),
    *_modes(
        "mass",
        "modes without the springs",
        "line2 bar, tri3 poisson",
        dynamic_system=without_springs,
    ),
    *_modes(
        "mass",
        "an unknown element whose modes lack the thickness",
        "quad4 plane-stress",
        stiffness=declined,
        mass_section=mass.unit_section,
        **_ENHANCED,
    ),
    *_modes(
        "scale",
        "a mass made regular by 1e-10 on its diagonal",
        "tri3 plane-stress",
        reduced_mass=then(lambda m: m + 1e-10 * np.eye(len(m))),
    ),
    *dynamic(
        "constraint",
        "modes without the constraints",
        "modes constraints",
        "quad4 plane-stress",
        modes=without("constraints"),
    ),
    *dynamic(
        "constraint",
        "modes without the mass of tied unknowns",
        "modes constraints",
        "tri6 poisson, hex8 solid",
        reduced_mass=untied_mass,
    ),
    *dynamic(
        "orientation",
        "modes without the material's axes",
        "modes anisotropy",
        "quad4 plane-stress, tet4 poisson",
        dynamic_system=without_axes,
    ),
    *dynamic(
        "constitutive",
        "modes with the first region's density",
        "modes regions",
        "tri3 plane-strain",
        density=first("density"),
    ),
    *_modes(
        None,
        "modes with row sums",
        "quad4 plane-stress, tet4 solid, tri6 poisson, quad9 axisymmetric",
        lumped=then(mass.row_sums),
    ),
    *_modes(
        None,
        "modes with the scaled diagonal",
        "quad8 plane-strain, tet10 poisson",
        lumped=then(mass.scaled_diagonal),
    ),
    *_modes(
        None,
        "modes with a blended mass",
        "line2 bar, quad4 poisson",
        lumped=mass.blended(0.5, mass.row_sums),
    ),
    *_modes(
        None,
        "modes with a singular consistent mass",
        "quad8 plane-stress, tet10 poisson",
        mass_rule=mass.of_degree(2),
    ),
    *_modes(None, "modes with a mass of one point", "tet4 solid", mass_rule=mass.of_degree(1)),
    *_modes(
        None,
        "modes with a mass by sub-triangles",
        "tri6 plane-stress",
        lumped=then(mass.by_sub_triangles),
    ),
    *_modes(None, "modes with a mass by 14 points", "hex20 poisson", mass_rule=mass.irons_rule),
    *_modes(
        None, "modes with penalty supports", "quad4 plane-stress", pencil=_whole_pencil(_penalised)
    ),
    *_modes(None, "modes by Lanczos", "tri6 plane-strain, hex8 solid", spectrum=_lanczos),
    *_modes(
        None,
        "modes in single precision",
        "quad4 plane-stress",
        {"digits": 7},
        spectrum=lambda s, right, k, m: eigh(np.float32(k), np.float32(m), eigvals_only=True),
    ),
    *_modes(
        None, "modes with five digits", "quad4 poisson", {"digits": 5}, printed=then(rounded(5))
    ),
    *_modes(None, "modes of an element that we do not know", "quad4 plane-stress", **_ENHANCED),
    *_modes(
        None,
        "modes of such an element, without its matrices",
        "hex8 solid",
        stiffness=declined,
        **_ENHANCED,
    ),
    *dynamic(
        None,
        "lumped in modes, consistent in mass",
        "mass modes transient",
        "quad4 plane-stress",
        global_mass=_lumped_apart_from_mass(mass.row_sums),
    ),
    *dynamic(
        "constitutive",
        "modes with the first region's thickness in the mass",
        "modes regions",
        "tri3 plane-stress",
        mass_section=first("thickness"),
    ),
    *_modes(
        "scale",
        "eigenvalues below 1e-6 set to zero",
        "quad4 plane-stress, line3 bar, tet4 poisson",
        chosen=then(lambda x: x * (x > 1e-6)),
    ),
    *_modes(
        None,
        "eigenvalues that are round-off beside the largest set to zero",
        "quad4 plane-stress",
        spectrum=then(lambda x: x * (x > 1e-12 * x[-1])),
    ),
    *_modes(
        "mass",
        "modes with row sums taken after the supports",
        "quad4 plane-stress, line2 bar, tet4 poisson, quad9 axisymmetric",
        reduced_mass=lumped_after_supports,
    ),
    *dynamic(
        "convection",
        "modes without the convection",
        "modes convection",
        "tri3 poisson, hex8 poisson, line3 poisson",
        modes=without("convection"),
    ),
    *dynamic(
        "convection",
        "modes with the diagonal of the convection matrix",
        "modes convection",
        "quad8 poisson",
        film_terms=lambda s, right, r: right(r) * (np.eye(3) if "count" in r else 1),
    ),
    *dynamic(
        None,
        "modes with lumped mass and convection",
        "modes convection",
        "quad4 poisson, tet4 poisson, quad9 poisson",
        lumped=then(mass.row_sums),
        film_matrices=then(mass.row_sums),
    ),
]
