"""Why a stiffness is wrong, whether it showed in matrices or in solutions."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from verify.arrays import Floats
from verify.checks.energy import ENERGY, EnergyTest
from verify.checks.engine.cases import Role
from verify.checks.engine.outcomes import Outcome
from verify.checks.engine.trial import Trial
from verify.checks.loads import LoadTest, load_factor
from verify.checks.matrices import MatrixTest
from verify.checks.mechanics.balance import Balance, Balances
from verify.checks.mechanics.soundness import ObservedStiffness
from verify.checks.patch import PatchTest
from verify.checks.quadrature import OWN_RULE, known_formulations, own_rule
from verify.checks.shape import SHAPE
from verify.diagnosis.continua import cells
from verify.diagnosis.continua.fitting import Fitter
from verify.diagnosis.continua.materials import Materials
from verify.diagnosis.continua.node_orders import wrong_orders
from verify.diagnosis.explanation import (
    GROSS,
    MOST_NOISE,
    TRANSLATION_SHARE,
    Causes,
    Explanation,
    Factor,
    close,
    figure,
)
from verify.elements.quadrature import Rule, rule
from verify.fem.stiffness import full_rule, reduced_rule
from verify.problems.patches import AFFINE, GEOMETRIES
from verify.results import Cause

_ROUNDING = 1e-5
"""A choice: an error of no known pattern that is below this is rounding, as of single precision."""
_TELLING = 100
"""A choice: a miss of fewer tolerances than this is fitted by anything with many free numbers."""


def explained(trial: Trial, balances: Balances, tolerance: float) -> Explanation | None:
    """The explanation that fits the numbers. Affine cells come first: there all rules agree."""
    informative = balances.where(lambda each: each.body.role is not Role.TRANSLATION) or balances
    affine = informative.where(lambda each: each.body.geometry in AFFINE)
    on_affine = affine is not None and not affine.recognised(known_formulations(trial), tolerance)
    fitter = Fitter(
        affine if affine and on_affine else informative, known_formulations(trial), tolerance
    )
    faint = _faint(float(_misfits(trial, balances).max()), tolerance)
    found = fitter.best(_explanations(trial, fitter, on_affine, faint))
    if not found or found.factor is None:
        return found
    named = scaled(trial, found.factor)
    if trial.failures(MatrixTest.RIGID_MOTIONS):
        text = "Besides, a rotation strains distorted cells, which no weight or modulus can cause."
        return Explanation(("mapping", *named.causes), f"{named.text} {text}", found.misfit)
    return replace(named, misfit=found.misfit, factor=found.factor)


def hourglassing(observed: ObservedStiffness, unstable: Outcome) -> Explanation:
    known = observed.formulations["rectangular"]
    return Explanation(
        ("quadrature",), f"It matches {known.name if known else ''}. {unstable.message}"
    )


def simplest_geometry(failures: Iterable[Outcome]) -> str:
    geometries = [each.body.geometry for each in failures if each.body]
    return min(geometries, key=GEOMETRIES.index, default="rectangular")


def _rules(trial: Trial) -> list[Rule]:
    element = trial.scope.element
    usual = [full_rule(element), reduced_rule(element), rule(element.cell, 2 * element.degree + 3)]
    return [own, usual[0]] if (own := own_rule(trial)) else usual


def _misfits(trial: Trial, balances: Balances) -> Floats:
    """Of the nearest sound formulation, for each balance."""
    return min((balances.residuals(each) for each in known_formulations(trial)), key=max)


def _faint(miss: float, tolerance: float) -> bool:
    return miss < min(_TELLING * tolerance, MOST_NOISE)


def _explanations(trial: Trial, fitter: Fitter, affine: bool, faint: bool) -> Iterator[Explanation]:
    """The simplest first, and those with many free numbers last."""
    quadratures = _rules(trial)
    materials = [Materials(fitter, each) for each in quadratures]
    for each in materials:
        yield from each.simple()
    for quadrature in quadratures:
        yield from cells.wrong_maps(fitter, quadrature)
    yield cells.guarded_determinant(fitter, quadratures[0])
    yield from cells.low_rules(fitter)
    yield from cells.wrong_layouts(fitter)
    yield from cells.short_coordinates(fitter, quadratures[0])
    if faint:
        return
    for each in materials:
        yield from each.general()
    # No order of nodes is right on affine cells alone.
    if affine or all(each.body.geometry not in AFFINE for each in fitter.balances.each):
        for quadrature in quadratures[
            : 1 if fitter.balances.mesh.element.cell.tensor_product else 2
        ]:
            yield from wrong_orders(fitter, quadrature)
    if affine:
        yield cells.any_rule(fitter)


def located(trial: Trial, balances: Balances, tolerance: float, failing: str) -> Explanation:
    """Where no explanation fits: what the first failing geometry, and the rungs below, leave."""
    misfits = _misfits(trial, balances)
    size = float(misfits.max())
    # Noise spares nothing, not even a translation.
    shifted = misfits[[each.body.role is Role.TRANSLATION for each in balances.each]]
    noisy = size < MOST_NOISE and shifted.max(initial=0) > TRANSLATION_SHARE * size
    if size < _ROUNDING or noisy or _faint(size, tolerance):
        text = (
            f"It is off by only {size:.1g}, in no pattern that we know: single precision, a loose "
            "iterative solver, a short constant or an approximation. If that is meant, declare it "
            "with --digits."
        )
        return Explanation(("precision",), text)
    plain = balances.where(lambda s: s.body.geometry == "rectangular" and s.body.single)
    if failing in AFFINE and plain:
        failing = (
            "skewed" if plain.recognised(known_formulations(trial), tolerance) else "rectangular"
        )
    if not plain:
        text = f"It is wrong on {failing} cells, and gave no answer on simpler ones."
        return Explanation(("unknown",), text)
    if failing != "rectangular":
        text = f"It is right on simpler cells, and wrong on {failing} ones."
        unsure: Causes = () if failing in AFFINE else _open(trial, "quadrature")
        return Explanation(("mapping", *unsure), text)
    fits = [_fits_a_tensor(trial, each, tolerance) for each in balances.each]
    if True in fits and False not in fits:
        text = "Each affine cell has the matrix of a cell of another shape or size."
        return Explanation(("mapping",), text)
    if not trial.cleared(SHAPE) and (symptom := _of_shape_functions(trial)):
        text = (
            f"{symptom}, and no rule, material, map or order of nodes accounts for it. Most "
            "often that is a derivative of a shape function, which `shape` would confirm."
        )
        return Explanation(("shape-functions", "strain"), text)
    text = "Its stiffness is wrong even on a rectangular cell, in no way that we can name."
    return Explanation(("unknown",), text)


def _of_shape_functions(trial: Trial) -> str:
    """Wrong derivatives either do not sum to zero, or still give an isoparametric linear field."""
    if trial.failures(MatrixTest.RIGID_MOTIONS) or trial.failures(PatchTest.TRANSLATION):
        return "A rigid motion strains it"
    linear = [*trial.failures(MatrixTest.CONSTANT_STRAINS), *trial.failures(PatchTest.LINEAR)]
    plain = any(each.body and each.body.geometry == "rectangular" for each in linear)
    if not plain and (
        trial.failures(MatrixTest.POLYNOMIALS) or trial.failures(PatchTest.POLYNOMIAL)
    ):
        return "It reproduces linear fields but not those of its own degree"
    energies = [o for o in trial.outcomes.get(ENERGY, ()) if o.test is EnergyTest.CONSTANT_STRAINS]
    if plain and trial.scope.element.degree > 1 and energies and not energies[0].failed:
        return "Constant strains store the right energy but need the wrong nodal forces"
    return ""


def _open(trial: Trial, cause: Cause) -> Causes:
    return () if trial.cleared(OWN_RULE) else (cause,)


def _fits_a_tensor(trial: Trial, each: Balance, tolerance: float) -> bool | None:
    """On equal affine cells any wrong Jacobian acts as some material. None if it cannot be told."""
    mesh = each.problem.mesh
    equal = each.body.single or (
        each.body.geometry == "rectangular" and mesh.element.cell.per_box == 1
    )
    if not equal or each.body.geometry not in AFFINE or each.body.role is Role.TRANSLATION:
        return None
    fitter = Fitter(Balances([each]), (), tolerance)
    misfit = min(Materials(fitter, q).any_tensor() for q in _rules(trial))
    return None if np.isinf(misfit) else misfit <= tolerance


def scaled(trial: Trial, factor: float) -> Explanation:
    """Name a constant factor by its value, and by whether the loads share it."""
    element, physics = trial.scope.element, trial.scope.physics
    material = trial.plan.cases["supports"].request.material
    fraction = Fraction(factor).limit_denominator(24)
    simple = fraction not in (0, 1) and abs(factor) < 100 and close(factor, float(fraction))
    text = (
        f"The stiffness is off by a constant factor of {fraction if simple else figure(factor, 1)}"
    )
    for name, value in material.items():
        for power, how in ((-1, "is missing"), (1, "counts twice"), (-2, "divides for multiplies")):
            if name != "nu" and value and close(factor, value**power):
                text += f": {_COEFFICIENTS.get(name, name)} {how}."
                missing = Factor.MISSING_MEASURE if power == -1 else None
                return Explanation(("constitutive",), text, factor_is=missing)
    for value in (2 * math.pi, math.pi, 2) if physics.axisymmetric else ():
        if (value != element.cell.per_box) and (close(factor, 1 / value) or close(factor, value)):
            text += ": the 2π of the factor 2πr is wrong or missing."
            return Explanation(("mapping",), text, factor_is=Factor.MISSING_MEASURE)
    body = load_factor(trial, LoadTest.BODY_FORCE)
    parent = element.cell.volume
    measure: Causes = (*_open(trial, "quadrature"), "mapping")
    if body and element.dimension != 2 and close(body ** (element.dimension - 2), factor**2):
        return Explanation(
            ("mapping",), f"{text}, and the body force by as much as a wrong J gives."
        )
    if close(factor, parent) or close(factor, 1 / parent):
        text += ", as if the volume of the parent cell were counted twice, or not at all"
        text += ": look at the weights of the rule and at det J."
        return Explanation(measure, text, factor_is=Factor.PARENT_VOLUME)
    if body and close(body, 1) and abs(body - 1) < abs(factor - 1) / 10:
        return Explanation(
            measure, f"{text}, and so is the body force: look at the weights and det J."
        )
    if abs(factor - 1) < GROSS:
        return Explanation(
            (*_open(trial, "quadrature"), "constitutive"), f"{text}: a constant is mistyped."
        )
    return Explanation(("constitutive", *measure), f"{text}.")


_COEFFICIENTS = {
    "A": "the area A",
    "thickness": "the thickness",
    "conductivity": "the conductivity",
}
