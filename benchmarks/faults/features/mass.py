"""Faulty mass matrices, and sound ones of every kind."""

import numpy as np

from benchmarks.faults.case import edited, rounded, then
from benchmarks.faults.features.cases import first
from benchmarks.faults.features.dynamic_solver import dynamic
from benchmarks.faults.methods import mid_sides


def as_diagonal(entries):
    return entries[..., None] * np.eye(entries.shape[-1])


def lumped_springs(solver, right, given):
    """For the method `mass`, which makes the springs' matrices from coordinates."""
    return row_sums(right(given)) if isinstance(given, np.ndarray) else right(given)


def row_sums(masses):
    return as_diagonal(masses.sum(axis=2))


def in_shares(masses, shares):
    shares = shares / np.sum(shares, axis=-1, keepdims=True)
    return as_diagonal(masses.sum(axis=(1, 2))[:, None] * shares)


def scaled_diagonal(masses):
    return in_shares(masses, np.einsum("enn->en", masses))


def blended(share, lumping):
    return then(lambda masses: (1 - share) * masses + share * lumping(masses))


def of_degree(degree):
    return lambda solver, right: solver.rule(solver.element.cell, degree)


def at_centre(solver, right, coordinates, points):
    return right(coordinates, 0 * points + solver.element.cell.centre)


def _straightened(solver, right, coordinates, points):
    element = solver.element
    shares = element.linear.values(element.nodes)
    return right(shares @ coordinates[:, : shares.shape[1]], points)


def unit_section(solver, right, coordinates, points):
    return 1.0


def irons_rule(solver, right):
    """Fourteen points of degree five in a cube."""
    signs = np.array(list(np.ndindex(2, 2, 2))) * 2 - 1
    points = np.vstack([np.eye(3), -np.eye(3)]) * np.sqrt(19 / 30), signs * np.sqrt(19 / 33)
    return np.vstack(points), np.r_[[320 / 361] * 6, [121 / 361] * 8]


def collapsed_rule(solver, right):
    """Gauss points of a square, squeezed into the triangle."""
    line, weights = np.polynomial.legendre.leggauss(solver.element.degree + 1)
    x, y = np.meshgrid((1 + line) / 2, (1 + line) / 2)
    return np.c_[x.ravel(), (y * (1 - x)).ravel()], (
        np.outer(weights, weights) * (1 - x)
    ).ravel() / 4


def by_sub_triangles(masses):
    return in_shares(masses, np.array([1, 1, 1, 3, 3, 3]))


def _turned_midsides(masses):
    order = [0, 1, 2, 5, 3, 4]
    return masses[:, order][:, :, order]


def _mass(cause, name, pairs, options=None, **changes):
    return dynamic(cause, name, "mass", pairs, options, **changes)


CASES = [
    *_mass(
        "mass",
        "row sums given to the opposite nodes",
        "hex8 poisson",
        lumped=then(lambda m: row_sums(m)[:, ::-1, ::-1]),
    ),
    *_mass(
        None,
        "mass in fixed shares of 1/36 and 8/36",
        "quad8 plane-strain",
        lumped=then(lambda m: in_shares(m, np.repeat([1, 8], 4))),
    ),
    *_mass(
        "mass", "mass without the density", "tri3 plane-stress, hex8 poisson", density=lambda *_: 1
    ),
    *_mass("mass", "weight for mass", "tet4 solid", density=then(lambda rho: rho / 9.81)),
    *_mass(
        "mass",
        "mass without the thickness, area or 2πr",
        "quad4 plane-stress, line2 bar, tri6 axisymmetric",
        mass_section=unit_section,
    ),
    *_mass(
        "mass", "mass per radian", "quad4 axisymmetric", mass_section=then(lambda s: s / 2 / np.pi)
    ),
    *_mass(
        "mass", "mass with the radius of the centre", "quad8 axisymmetric", mass_section=at_centre
    ),
    *_mass("mass", "mass without det J", "quad9 poisson", mass_volumes=then(np.ones_like)),
    *_mass(
        "mass",
        "mass with det J of the centre",
        "quad4 plane-strain, hex8 solid",
        mass_volumes=at_centre,
    ),
    *_mass(
        "mass",
        "mass of straightened cells",
        "tri6 plane-stress, hex20 poisson",
        mass_volumes=_straightened,
    ),
    *_mass(
        "mass",
        "mass by one point",
        "quad4 plane-stress, tri3 poisson, tet10 poisson",
        mass_rule=of_degree(1),
    ),
    *_mass(
        "mass",
        "the diagonal, not scaled",
        "quad8 plane-stress, line2 bar",
        lumped=then(lambda m: m * np.eye(m.shape[1])),
    ),
    *_mass(
        "mass",
        "an equal split of the mass",
        "quad4 plane-stress, hex8 poisson",
        lumped=then(lambda m: in_shares(m, np.ones(m.shape[1]))),
    ),
    *_mass(
        "mass", "row sums made positive", "quad8 poisson", lumped=then(lambda m: abs(row_sums(m)))
    ),
    *_mass(
        "mass",
        "mass at the corners alone",
        "tri6 poisson",
        lumped=then(lambda m: in_shares(m, np.arange(6) < 3)),
    ),
    *_mass(
        "mass", "only the upper triangle of the mass", "tri3 plane-strain", lumped=then(np.triu)
    ),
    *_mass(
        "mass",
        "a typed mass in another node order",
        "tri6 plane-stress",
        lumped=then(_turned_midsides),
    ),
    *_mass(
        "mass", "a mass with 0.0833 for 1/12", "tri3 poisson", lumped=then(lambda m: m * 0.9996)
    ),
    *_mass(
        "mass",
        "lumped mass added to the consistent",
        "quad4 poisson",
        lumped=then(lambda m: m + row_sums(m)),
    ),
    *_mass(
        "mass",
        "mass ordered by component",
        "quad4 plane-stress",
        by_component=lambda s, right, m: np.kron(np.eye(2), m),
    ),
    *_mass(
        "mass",
        "mass that couples the directions",
        "tet4 solid",
        by_component=lambda s, right, m: np.kron(m, np.ones((3, 3))),
    ),
    *_mass(
        "mass",
        "no mass in z",
        "hex8 solid",
        by_component=lambda s, right, m: np.kron(m, np.diag([1, 1, 0])),
    ),
    *_mass(
        "mass",
        "the diagonal scaled over all directions at once",
        "quad8 plane-strain",
        lumped=then(lambda m: scaled_diagonal(m) / 2),
    ),
    *_mass(
        "mass",
        "one entry of the mass with the wrong sign",
        "line3 bar",
        lumped=then(lambda m: edited(m, np.s_[:, [0, 1], [1, 0]], np.negative)),
    ),
    *_mass(
        "scale",
        "small masses dropped",
        "quad4 plane-stress",
        lumped=then(lambda m: m * (abs(m) > 1e-12)),
    ),
    *dynamic(
        "constitutive",
        "the first region's density",
        "mass regions",
        "quad4 plane-stress, tet4 poisson",
        density=first("density"),
    ),
    *dynamic(
        "constitutive",
        "the first region's thickness in the mass",
        "mass regions",
        "tri3 plane-stress",
        mass_section=first("thickness"),
    ),
    *_mass(
        None,
        "mass by row sums",
        "quad4 axisymmetric, hex8 solid, tri6 plane-stress, quad8 poisson, tet10 poisson",
        lumped=then(row_sums),
    ),
    *_mass(
        None,
        "mass by the scaled diagonal",
        "quad4 plane-stress, tri6 axisymmetric, hex20 poisson",
        lumped=then(scaled_diagonal),
    ),
    *_mass(
        None,
        "the mean of consistent and lumped mass",
        "line2 bar, quad4 plane-strain",
        lumped=blended(0.5, row_sums),
    ),
    *_mass(
        None,
        "a blend with the scaled diagonal",
        "quad8 plane-stress",
        lumped=blended(0.3, scaled_diagonal),
    ),
    *_mass(
        None,
        "mass by the stiffness's reduced rule",
        "quad8 plane-stress, tet10 poisson",
        mass_rule=of_degree(2),
    ),
    *_mass(None, "mass by the mid-side rule", "tri3 axisymmetric", mass_rule=mid_sides),
    *_mass(None, "mass by 14 points", "hex20 poisson, hex8 poisson", mass_rule=irons_rule),
    *_mass(
        None,
        "mass by a collapsed rule",
        "tri6 axisymmetric, tri3 axisymmetric",
        mass_rule=collapsed_rule,
    ),
    *_mass(
        None,
        "row sums of a collapsed rule",
        "tri6 axisymmetric",
        mass_rule=collapsed_rule,
        lumped=then(row_sums),
    ),
    *_mass(
        None, "mass lumped by sub-triangles", "tri6 plane-stress", lumped=then(by_sub_triangles)
    ),
    *_mass(
        None, "a ring's mass from its centre's radius", "tri3 axisymmetric", mass_section=at_centre
    ),
    *_mass(
        None, "mass with six digits", "quad9 plane-stress", {"digits": 6}, printed=then(rounded(6))
    ),
    *_mass(
        "mass",
        "springs added to the mass",
        "line2 bar, tri3 poisson",
        density=lambda s, right: right() + s.spring(),
    ),
]
