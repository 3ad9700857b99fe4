"""The feature `mass`: what every mass matrix must be, and then the name of its kind."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Bools, Floats
from verify.checks import matrices as stiffness_matrices
from verify.checks.dynamics import tolerances
from verify.checks.dynamics.bodies import massive
from verify.checks.dynamics.given_masses import GivenMasses
from verify.checks.engine.cases import Body, Case, Deferred
from verify.checks.engine.outcomes import NoResponse, Outcome, Test, within
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import Rung, Trial, once_per_trial
from verify.checks.mechanics import soundness
from verify.checks.mechanics.bodies import straight_geometries
from verify.checks.mechanics.masses import Lumping
from verify.checks.tolerances import MOST_ENERGY_NOISE, NO_ENERGY, RULE_LEEWAY
from verify.problems.patches import geometries
from verify.results import passing

_CELLS_OF_A_KIND = 5


class MassTest(Test):
    SYMMETRY = "symmetry of the mass"
    COMPONENTS = "mass in each direction"
    TOTAL = "total mass"
    CENTRE = "centre of mass"
    INERTIA = "inertia"
    HIGHER = "higher moments of the mass"
    DEFINITENESS = "definiteness of the mass"
    KIND = "kind of mass"


def cells(scope: Scope, among: list[str]) -> list[Body]:
    return [
        replace(body, problem=massive(scope, body.mesh))
        for geometry in among
        for body in stiffness_matrices.cells(scope, geometry)[:_CELLS_OF_A_KIND]
    ]


def _cases(scope: Scope) -> Iterator[Case | Deferred]:
    yield Case.of("mass", cells(scope, straight_geometries(scope)), "mass")
    if "curved" in geometries(scope.element):
        yield Case.of("mass-curved", cells(scope, ["curved"]), "mass")


@once_per_trial
def given_masses(trial: Trial) -> tuple[GivenMasses | None, list[Outcome]]:
    """With what stands for the requests that got no response."""
    bodies, found, missed = list[Body](), list[Floats](), list[Outcome]()
    for name, title in (("mass", "mass matrices"), ("mass-curved", "mass of curved cells")):
        if (case := trial.case(name)) and not missed:
            try:
                found.append(trial.response(case)["matrices"])
                bodies += case.bodies
            except NoResponse as missing:
                missed.append(missing.outcome(title))
    return GivenMasses(bodies, np.concatenate(found), trial.tolerance) if found else None, missed


def _judge(trial: Trial) -> Iterator[Outcome]:
    given, missed = given_masses(trial)
    if given:
        if not given.everywhere.recognised:
            yield from soundness.digits(given.whole, trial.settings.digits)
        whole, count = given.whole, given.bodies[0].problem.shape[1]
        yield _equal(given, MassTest.SYMMETRY, whole.mT, "The mass matrix is not symmetric.")
        if count > 1:
            complaint = "The directions have unequal masses, or are coupled."
            yield _equal(given, MassTest.COMPONENTS, given.alike_in_all_directions, complaint)
        yield from _moments(given)
        yield from (_definiteness(given), _kind(given))
    yield from missed


def _equal(given: GivenMasses, test: Test, other: Floats, complaint: str) -> Outcome:
    sizes = np.abs(given.whole).max(axis=(1, 2)) + 1e-300
    misses = np.abs(given.whole - other).max(axis=(1, 2)) / sizes
    return within(test, misses.max(), given.tolerance, complaint, given.bodies[np.argmax(misses)])


def _moments(given: GivenMasses) -> Iterator[Outcome]:
    """pᵀ M q for monomials of the distance from the cell's middle, by the degree of p q."""
    mesh, exact = given.masses.mesh, given.masses.exact
    element, nodes = mesh.element, mesh.nodes[mesh.cells]
    arms = nodes - nodes.mean(axis=1, keepdims=True)
    arms /= np.abs(arms).max(axis=(1, 2), keepdims=True)
    powers = element.exponents[element.exponents.sum(axis=1) <= min(element.degree, 3)]
    monomials = np.prod(arms[:, :, None] ** powers, axis=-1)
    degrees = np.add.outer(powers.sum(axis=1), powers.sum(axis=1))
    totals = exact.sum(axis=(1, 2))
    noise = given.tolerance * np.abs(exact).sum(axis=(1, 2)) / totals

    def errors(masses: Floats, chosen: Bools) -> Floats:
        moments = monomials.mT @ (masses - exact) @ monomials
        return np.asarray(np.abs(moments[:, chosen]).max(axis=1) / totals)

    tests = {
        MassTest.TOTAL: degrees == 0,
        MassTest.CENTRE: degrees == 1,
        MassTest.INERTIA: degrees == 2,
        MassTest.HIGHER: (degrees > 2) & (degrees <= 2 * element.degree - 2),
    }
    lumped = any(each.lumping is not Lumping.NONE for each in given.kindred)
    rough = (each for each in replace(given.masses, one_point=True).sound if each.under_integrated)
    lower = None if element.cell.tensor_product else next(rough, None)
    for test, chosen in tests.items():
        if not chosen.any():
            continue
        # Lumping keeps the total, which so depends on the rule alone.
        leeway = RULE_LEEWAY
        leeway = tolerances.LUMPING_LEEWAY if lumped and test is not MassTest.TOTAL else leeway
        spread = np.max([errors(each.matrices, chosen) for each in given.kindred], axis=0)
        spread *= leeway
        if not given.everywhere.recognised:
            # Fixed shares of the total, as higher-order cells are lumped in, miss all of it.
            fixed = given.diagonal and element.degree > 1 and test is not MassTest.TOTAL
            missed = 1 if fixed else tolerances.DISTORTION_MISSED
            spread += missed * errors(given.masses.undistorted, chosen)
            # Rules of one degree on a simplex differ widely beyond it, so a lower one counts too.
            spread += errors(lower.matrices, chosen) if lower else 0
        if not (lumped and element.degree == 1 and test is MassTest.CENTRE):
            # On one cell, a rule may be lucky.
            spread = np.array([spread[given.among((b.geometry,))].max() for b in given.bodies])
        allowed = noise + spread
        found = errors(given.by_node, chosen)
        worst = int(np.argmax(found > allowed) if (found > allowed).any() else np.argmax(found))
        body = given.bodies[worst]
        complaint = f"The {test.value} of a {body.geometry} cell is off by {found[worst]:.2g}."
        yield within(test, found[worst], allowed[worst], complaint, body)


def _weak_modes(given: GivenMasses, masses: Floats) -> tuple[int, int]:
    """The most modes of one cell that have no mass, and that have a negative one."""
    values, modes = np.linalg.eigh(given.masses.exact)
    modes = modes / np.sqrt(values[:, None])
    ratios = np.linalg.eigvalsh(modes.mT @ (masses + masses.mT) @ modes / 2)
    ratios /= np.abs(ratios).max(axis=1, keepdims=True) + 1e-300
    # Rounding of the largest entries shows in the lightest mode, times their ratio.
    noise = np.maximum(given.tolerance * values[:, -1:] / values[:, :1], NO_ENERGY)
    massless = (np.abs(ratios) <= noise) & (noise <= MOST_ENERGY_NOISE)
    return int(massless.sum(axis=1).max()), int((ratios < -noise).sum(axis=1).max())


def _definiteness(given: GivenMasses) -> Outcome:
    massless, negative = _weak_modes(given, given.by_node)
    test, where = MassTest.DEFINITENESS, given.bodies[0]
    if not massless + negative:
        return Outcome(test, "pass", 0, 0, "Every mode has a positive mass.", where)
    what = (
        f"{negative} mode(s) of negative mass" if negative else f"{massless} mode(s) without mass"
    )
    kind = given.on_affine_cells.recognised
    expected = kind is not None and any(_weak_modes(given, kind.matrices))
    unknown_rule = not (negative or given.diagonal) and given.masses.mesh.element.degree > 1
    if expected and (given.diagonal or negative):
        why = "as this lumping gives this element"
    elif expected or unknown_rule:
        why = "as a rule with few points gives"
    else:
        return Outcome(test, "fail", massless + negative, 0, f"A cell has {what}.", where)
    message = f"A cell has {what}, {why}. An explicit scheme cannot use it."
    return Outcome(test, "pass", massless + negative, None, message, where, note=True)


def _kind(given: GivenMasses) -> Outcome:
    fit, kind = given.everywhere, given.on_affine_cells.recognised
    if fit.recognised:
        message = f"The mass is {fit.recognised.text}."
    elif fit.mistake:
        message = "The mass is nearly right, but not by any sound rule."
    elif kind:
        message = f"On affine cells the mass is {kind.text}; on others, no form that we know."
    else:
        how = "lumped in a way" if given.diagonal else "integrated by a rule"
        message = f"The mass is {how} that we do not know, so the other checks decide."
    verdict = passing(fit.mistake is None)
    return Outcome(MassTest.KIND, verdict, message=message, where=given.bodies[0], note=True)


MASS = Rung("mass", ("mass",), _cases, _judge, ("mass",))
