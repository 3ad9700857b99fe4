"""Mass, modes, time stepping, convection and constraints: each check fails once, with its cause."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eigvalsh

import verify
from benchmarks.faults.catalogue import family
from benchmarks.faults.features.dynamic_solver import DynamicSolver
from benchmarks.faults.solver import Offering
from tests.conventions.foreign import answer
from verify.checks import ladder
from verify.checks.boundaries.rungs import RUNGS as BOUNDARY_RUNGS
from verify.checks.dynamics.bodies import System
from verify.checks.dynamics.rungs import RUNGS as DYNAMIC_RUNGS
from verify.checks.engine.scope import Scope
from verify.checks.engine.trial import planned
from verify.elements.lagrange import element
from verify.fem.loads import convection_matrix
from verify.physics.equations import physics
from verify.protocol.operations import FEATURES

FIVE = ["mass", "modes", "transient", "convection", "constraints"]
NINE = [*FIVE, "outputs", "anisotropy", "thermal", "regions"]
OURS = [*BOUNDARY_RUNGS, *DYNAMIC_RUNGS]


@pytest.fixture
def short_ladder(monkeypatch):
    """Only what these rungs rest on, which saves two thirds of the time."""
    rungs = [ladder.MATRICES, ladder.PATCH, *ladder.features.RUNGS[:1], *OURS]
    monkeypatch.setattr(ladder, "LADDER", rungs)


def case_with(words):
    return next(case for case in family("features") if words in str(case))


def checks(results, *verdicts):
    return {c.name: c for s in results.sections for c in s.checks if c.verdict in verdicts}


@pytest.mark.parametrize(
    ("words", "check", "evidence"),
    [
        ("mass without the thickness, area", "total mass", "lacks a factor, the thickness"),
        ("mass with det J of the centre", "centre of mass", "Jacobian of the centre"),
        ("a typed mass in another", "inertia", "wrong places"),
        ("mass by one point (tri3", "definiteness of the mass", "1-point rule"),
        ("an equal split of the mass", "kind of mass", "split equally"),
        ("upper triangle of the mass", "symmetry of the mass", "upper triangle"),
        ("mass ordered by component", "mass in each direction", "all x before all y"),
        ("springs added to the mass (line2", "mass beside springs", "changes with the"),
        ("no temperature beside", "a block beside one with constraints", "even far from them"),
        ("modes with the first region's thickness", "eigenvalues with regions", "the thickness"),
        ("no amplitude beside", "convection in time, pushed", "or their amplitude"),
        ("small masses dropped", "mass in other units", "density of 4e-9"),
        ("the first region's density (quad4", "mass by region", "density of material 0"),
        ("descending order", "order of the eigenvalues", "descending"),
        ("1 % high", "eigenvalues of a supported block", "1.01 times"),
        ("zero eigenvalues dropped (line3", "zero eigenvalues", "rigid motions"),
        ("given once", "repeated eigenvalues", "returned once"),
        ("modes without the springs", "eigenvalue of a block on springs", "foundation"),
        ("ones on both diagonals", "eigenvalues of a supported block", "eigenvalues of 1"),
        ("made regular", "eigenvalues in other units", "density of 4e-9"),
        ("unknown lumping that is 2 %", "limit of the lowest eigenvalue", "1.02"),
        ("modes without the material's axes", "eigenvalues with turned axes", "not used"),
        ("modes with the first region's", "eigenvalues with regions", "material 0"),
        ("modes without the constraints", "eigenvalues of a tied block", "ignored"),
        ("γ = 0.6 that claims", "order in time", "γ = 0.6"),
        ("no initial acceleration", "order in time", "taken as zero"),
        ("Crank-Nicolson with the load", "order in time", "of a step too late"),
        ("Euler without its last step", "motion over the whole time", "one step too few"),
        ("initial values ignored", "motion from an initial value", "ignored"),
        ("initial velocity ignored", "motion from an initial velocity", "ignored"),
        ("nobody asked for", "motion of a larger body", "damping"),
        ("the amplitude ignored (", "motion under a load that varies", "amplitude is ignored"),
        ("weights of even steps", "order on uneven steps", "made for even"),
        ("the mean size", "the steps that were given", "equal steps"),
        ("last component alone", "motion in other directions, turned (ux)", "another start"),
        ("3 % low", "mass in time stepping", "0.97 times"),
        ("spares the traction", "distributed loads in time, pulled", "not multiply the traction"),
        ("amplitude on the supports", "prescribed values in time, shifted", "leave alone"),
        ("clock starts at zero", "a first time that is not zero, pushed", "another time"),
        ("no springs in time", "springs in time, released", "missing"),
        ("nanoseconds", "time in other units, released", "tiny steps"),
        ("spares the temperature", "temperature in time, heated", "not multiply"),
        ("spares the ambient", "convection in time, convecting", "not multiply the ambient"),
        ("no constraints in time", "constraints in time, leading", "move as one"),
        ("density in time", "regions in time, first", "one material"),
        ("no material axes in time", "turned axes in time, released", "turned axes"),
        ("ambient with the wrong sign", "convection from a slab", "wrong sign"),
        ("closing edge (quad4", "convection all round, skewed", "corners [3, 0]"),
        ("along chords (quad9", "weak convection, curved", "straight"),
        ("reactions without convection", "reactions with convection", "leave out"),
        ("energy with convection", "energy with convection", "includes"),
        ("scaled by its region", "convection with regions, skewed", "a factor for each"),
        ("axes beside convection", "convection with turned axes, skewed", "not used"),
        ("four terms at most", "constraints with many terms, constraints", "first 4 terms"),
        ("loads on tied unknowns dropped", "tied halves, balance", "dropped"),
        ("values that pull on nothing (quad8", "constraints with values, balance", "after the"),
        ("thermal forces on tied", "a cut and tied block", "the thermal load is not"),
        ("1e10 in any units", "tied halves in pascals, constraints", "penalty"),
        ("what constraints pass on", "reactions with constraints", "pass on"),
        ("below 1e-6 set to zero (quad4", "tiny eigenvalues", "threshold"),
        ("modes with row sums taken", "eigenvalues of a supported block", "after the supported"),
        ("stepping with row sums taken", "mass in time stepping", "after the supported"),
        ("modes without the convection", "eigenvalue of a convecting block", "missing or wrong"),
        ("no reaction beside", "convection beside a reaction term", "lost or wrong"),
        ("no springs beside", "a block beside one with constraints", "foundation term is lost"),
        ("below 1e-6 dropped", "constraints with small coefficients", "threshold"),
    ],
)
def test_faults(short_ladder, words, check, evidence):
    case = case_with(words)
    results = case.checked()
    assert check in checks(results, "fail")
    assert results.diagnosis[0].cause == case.cause
    assert evidence in results.diagnosis[0].evidence


@pytest.mark.parametrize(
    ("words", "check", "message"),
    [
        ("mass by the scaled diagonal", "kind of mass", "scaled diagonal"),
        ("mean of consistent and lumped", "kind of mass", "50% lumped by row sums"),
        ("mass by row sums (quad8", "definiteness of the mass", "4 mode(s) of negative mass"),
        ("mass by 14 points (hex8", "kind of mass", "do not know"),
        ("modes with row sums (", "eigenvalues of a supported block", "row sums"),
        ("modes with a mass by sub-triangles", "eigenvalues of a free block", "no mass that"),
        ("lumped in modes", "mass in time stepping", "row sums"),
        ("the θ-method with 2/3", "time scheme", "θ = 0.667"),
        ("generalised α (", "time scheme", "spectral radius 0.8"),
        ("Bathe's scheme", "time scheme", "Bathe"),
        ("central differences with row sums", "time scheme", "central differences"),
        ("BDF2 (", "time scheme", "BDF2"),
        ("constant loads alone", "time scheme", "Crank-Nicolson"),
        ("half-lumped convection", "convection all round, skewed", "50% lumped"),
        ("penalty of 1e8 (tri6", "tied halves, constraints", "penalty"),
        ("constraints by multipliers", "reactions with constraints", ""),
        ("a shift of −1", "tiny eigenvalues", ""),
        ("lumped mass and convection", "eigenvalue of a convecting block", ""),
        ("beside a lumped reaction", "convection beside a reaction term", ""),
        ("below 1e-12 dropped", "constraints with small coefficients", ""),
    ],
)
def test_sound_variants_pass_and_are_named(short_ladder, words, check, message):
    results = case_with(words).checked()
    assert results.verdict == "pass"
    assert message in checks(results, "pass")[check].message


@pytest.mark.parametrize(
    "pair", ["line3 bar", "tri6 axisymmetric", "wedge6 poisson", "pyramid5 poisson"]
)
def test_the_built_in_solver_has_every_check_judged(short_ladder, pair):
    name, equation = pair.split()
    named = [each for each in NINE if FEATURES[each].suits(equation)]
    results = verify.check("builtin", element=name, physics=equation, feature=named)
    assert not checks(results, "fail", "inconclusive").keys() - {
        f"feature {each}" for each in ("anisotropy", "thermal", "regions")
    }
    assert checks(results, "pass")["order in time"].observed == pytest.approx(2, abs=0.02)
    degree = element(name).degree
    assert checks(results, "pass")["eigenvalue rate"].observed == pytest.approx(2 * degree, abs=0.3)


@pytest.mark.parametrize("feature", FIVE[:3])
def test_an_operation_may_stand_alone_or_be_absent(short_ladder, feature):
    pair = {"element": "quad4", "physics": "plane-stress", "feature": feature}
    assert verify.check(Offering(DynamicSolver(), [feature]), **pair).verdict == "pass"
    assert verify.check(Offering(DynamicSolver(), ["solve"]), **pair).verdict == "inconclusive"


def test_nothing_is_sent_unless_it_is_named():
    assert not planned(Scope(element("tri3"), physics("poisson")), OURS).cases


@pytest.mark.parametrize("pair", ["quad8 poisson", "tet10 solid"])
def test_steps_are_stable_for_explicit_schemes(pair):
    name, equation = pair.split()
    scope = Scope(
        element(name),
        physics(equation),
        features=("transient", "convection")[: 1 + (equation == "poisson")],
    )
    cases = [c for c in planned(scope, DYNAMIC_RUNGS).cases.values() if "times" in c.request]
    assert len(cases) > 10
    for case in cases:
        system = System(case.problem)
        film = convection_matrix(case.problem).toarray()
        added = film[np.ix_(system.free, system.free)] if case.problem.convection else 0
        highest = eigvalsh(system.stiffness + added, system.mass(system.masses.exact))[-1]
        rate = highest if equation == "poisson" else np.sqrt(highest)
        assert np.diff(case.request.times).max() * rate < 0.6, case.name


@pytest.mark.parametrize("words", ["spares the ambient", "lumped convection (tri3"])
def test_grade_finds_what_check_finds(tmp_path, words):
    case = case_with(words)
    case = replace(case, options={"feature": [*FIVE, "outputs"]})
    answer(
        verify.export(tmp_path, element=case.element, physics=case.physics, **case.options),
        case.subject(),
    )
    graded, checked = verify.grade(tmp_path), case.checked()
    assert graded.verdict == checked.verdict == ("fail" if case.cause else "pass")
    assert graded.diagnosis == checked.diagnosis


@pytest.mark.parametrize("number", [0.0, 1.0, -1e50])
def test_a_constant_for_every_answer_fails(short_ladder, number):
    class Constant(DynamicSolver):
        def mass(self, request):
            return {"matrices": number + 0 * super().mass(request)["matrices"]}

        def modes(self, request):
            return {"eigenvalues": np.full(request["count"], number)}

        def transient(self, request):
            return {"solution": number + 0 * request.initial, "order": 2}

    results = verify.check(Constant(), element="tri3", physics="plane-strain", feature=FIVE[:3])
    assert {
        "total mass",
        "eigenvalues of a supported block",
        "motion from an initial value",
    } & checks(results, "fail").keys()
    assert {"mass", "time-stepping"} <= {finding.cause for finding in results.diagnosis}
