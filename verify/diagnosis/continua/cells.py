"""Explanations by which the material is right, and the cell's map, rule or layout is not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.mechanics.formulations import rule_name, textbook, under_rule
from verify.checks.mechanics.load_rules import straightened
from verify.checks.mechanics.usual_rules import collapsed_on_pyramid
from verify.diagnosis.continua.fitting import Fitter, matrices_on
from verify.diagnosis.explanation import Explanation, close
from verify.elements.cells import AXES, Pyramid
from verify.elements.mapping import CellMap
from verify.elements.quadrature import Rule, rule
from verify.results import Cause


def wrong_maps(fitter: Fitter, quadrature: Rule) -> Iterator[Explanation]:
    at = CellMap(fitter.balances.mesh, quadrature.points)
    for text, wrong in (*_jacobians(at), *_simplified(at)):
        yield Explanation(("mapping",), text, fitter.misfit_on(wrong, quadrature.weights))
    for where, radii in _radii(at) if fitter.balances.physics.axisymmetric else ():
        # The radius is in the measure 2πr and in the hoop strain, and may be wrong in either.
        ratio, moved = radii / at.positions[..., 0], radii[..., None] * np.ones(2)
        guesses: list[tuple[Cause, str, Floats, Floats]] = [
            ("mapping", "The factor 2πr", at.positions, at.determinants * ratio),
            ("mapping", "The radius", moved, at.determinants),
            ("strain", "The radius in the hoop strain u/r", moved, at.determinants / ratio),
        ]
        for cause, what, positions, volumes in guesses:
            wrong = at.with_arrays(positions=positions, determinants=volumes, inverses=at.inverses)
            yield Explanation(
                (cause,), f"{what} {where}.", fitter.misfit_on(wrong, quadrature.weights)
            )


def _jacobians(at: CellMap) -> Iterator[tuple[str, CellMap]]:
    jacobians, inverses, volumes = at.jacobians, at.inverses, at.determinants
    same, adjugates = np.eye(jacobians.shape[-1]), at.cofactors.mT
    mistakes = [
        ("The Jacobian is transposed: gradients are mapped by J⁻¹, not J⁻ᵀ.", inverses.mT),
        ("Gradients are left in parent coordinates.", same + 0 * inverses),
        ("Gradients are mapped by the Jacobian, not by its inverse.", jacobians),
        ("Gradients are mapped by the Jacobian, not by its inverse.", jacobians.mT),
        ("The inverse of the Jacobian is not divided by det J.", adjugates),
        ("The off-diagonal terms of J⁻¹ have the wrong sign.", inverses * (2 * same - 1)),
        ("The off-diagonal terms of J⁻¹ are missing.", inverses * same),
    ]
    if len(same) == 2:
        unswapped = inverses * (1 - same) + inverses[..., ::-1, ::-1] * same
        mistakes.append(("The two diagonal terms of J⁻¹ are swapped.", unswapped))
    for row, column in np.ndindex(same.shape):
        signs = 1 - 2 * np.outer(same[row], same[column])
        mistakes.append((f"∂{AXES[row]}/∂{'xyz'[column]} has the wrong sign.", inverses * signs))
    for text, wrong in mistakes:
        yield text, at.with_arrays(inverses=wrong, determinants=volumes)
    for text, power in (("lacks det J", 0), ("is divided by det J", -1), ("has det J twice", 2)):
        yield (
            f"The integral {text}.",
            at.with_arrays(inverses=inverses, determinants=volumes**power),
        )
    yield "Only the diagonal of the Jacobian is used.", at.with_arrays(jacobians=jacobians * same)
    if len(same) == 2:
        plus = volumes + 2 * jacobians[..., 0, 1] * jacobians[..., 1, 0]
        yield (
            "det J adds its two products, where it should subtract them.",
            at.with_arrays(determinants=plus),
        )


def _simplified(at: CellMap) -> Iterator[tuple[str, CellMap]]:
    corners = CellMap(straightened(at.mesh), at.points).jacobians
    text = "The map uses the corners alone, so curved cells are straightened."
    yield text, at.with_arrays(jacobians=corners)
    centre = CellMap(at.mesh, at.mesh.element.cell.centre[None]).jacobians
    for where, fixed in (("centre", centre), ("first point", at.jacobians[:, :1])):
        frozen = at.with_arrays(jacobians=fixed + 0 * at.jacobians)
        for what, inverse, volume in (
            ("The Jacobian", frozen, frozen),
            ("det J", at, frozen),
            ("J⁻¹", frozen, at),
        ):
            wrong = at.with_arrays(inverses=inverse.inverses, determinants=volume.determinants)
            yield f"{what} of the cell's {where} is used throughout.", wrong


def _radii(at: CellMap) -> Iterator[tuple[str, Floats]]:
    radii, at_nodes = at.positions[..., 0], at.mesh.nodes[at.mesh.cells, 0]
    ones = np.ones(radii.shape)
    yield "is missing", ones
    yield "is taken at the cell's centre", ones * at_nodes.mean(axis=1, keepdims=True)
    yield "is taken at the cell's first node", ones * at_nodes[:, :1]
    yield "is taken at the first point of the rule", ones * radii[:, :1]
    yield "is taken from y, not x", at.positions[..., 1]
    yield "is squared", radii**2


def guarded_determinant(fitter: Fitter, quadrature: Rule) -> Explanation:
    balances, at = fitter.balances, CellMap(fitter.balances.mesh, quadrature.points)
    guard = at.with_arrays(inverses=at.inverses, determinants=1 + 0 * at.determinants)
    columns = [
        balances.under(matrices_on(balances, each, quadrature.weights)) for each in (at, guard)
    ]
    misfit, (size, added) = fitter.fit(np.array(columns))
    text = f"About {abs(added):.1g} is added to det J, which is negligible only in some units."
    return Explanation(("scale", "mapping"), text, misfit if close(size, 1) else np.inf)


def short_coordinates(fitter: Fitter, quadrature: Rule) -> Iterator[Explanation]:
    """As a fixed-width input deck leaves them."""
    mesh = fitter.balances.mesh
    for decimals in range(2, 7):
        for style, text in (("e", f"{decimals + 1} digits"), ("f", f"{decimals} decimals")):
            nodes = np.char.mod(f"%.{decimals}{style}", mesh.nodes).astype(float)
            misfit = fitter.misfit_on(
                CellMap(replace(mesh, nodes=nodes), quadrature.points), quadrature.weights
            )
            yield Explanation(("precision",), f"Coordinates are rounded to {text}.", misfit)


def low_rules(fitter: Fitter) -> Iterator[Explanation]:
    element = fitter.balances.mesh.element
    lower = (rule(element.cell, degree) for degree in range(2 * element.degree))
    named = [(rule_name(element, r), r) for r in {len(r.weights): r for r in lower}.values()]
    if isinstance(element.cell, Pyramid):
        named.append(collapsed_on_pyramid(element.cell, element.degree))
    for name, quadrature in named:
        misfit = fitter.misfit(fitter.balances.internal(under_rule("", quadrature)))
        text = f"It is integrated by {name}, which is too low."
        yield Explanation(("quadrature",), text, misfit)


def any_rule(fitter: Fitter) -> Explanation:
    """On affine cells the integrand is a polynomial, so every rule is a choice of these weights."""
    balances, element = fitter.balances, fitter.balances.mesh.element
    slopes = element.degree - (element.cell.always_affine and element.dimension > 1)
    many = rule(element.cell, 4 * (slopes + balances.physics.axisymmetric) + 1)
    columns = [
        balances.under(matrices_on(balances, CellMap(balances.mesh, point[None]), weight))
        for point, weight in zip(many.points, many.weights, strict=True)
    ]
    text = (
        "The integrand is right, but its integral is not: a point or a weight of the rule is "
        "wrong, or a point is left out."
    )
    return Explanation(
        ("quadrature",), text, fitter.fit(np.array(columns), np.ones(len(columns)))[0]
    )


def wrong_layouts(fitter: Fitter) -> Iterator[Explanation]:
    """The right numbers in the wrong places."""
    balances = fitter.balances
    right = balances.matrices(textbook(balances.mesh.element))
    components = balances.fields.shape[-1]
    blocked = np.arange(right.shape[-1]).reshape(-1, components).T.ravel()
    layouts: list[tuple[str, Floats]] = [
        ("Only the upper triangle of the matrix is filled.", np.triu(right)),
        ("Only the lower triangle of the matrix is filled.", np.tril(right)),
        ("Mirroring the matrix doubles its diagonal.", np.triu(right) + np.tril(right)),
    ]
    if components > 1:
        text = "Unknowns are ordered by component and then node, not by node and then component."
        layouts += [(text, right[:, at][:, :, at]) for at in (blocked, np.argsort(blocked))]
    for text, wrong in layouts:
        yield Explanation(("assembly",), text, fitter.misfit(balances.under(wrong)))
