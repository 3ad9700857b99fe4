"""Each check of plates and shells fails on a seeded fault, and spares the sound formulations."""

import pytest

from benchmarks.faults.catalogue import family


def case(words):
    return next(each for each in family("shells") if words in str(each))


def notes(results):
    return " ".join(note for rung in results.sections[0].overview.rungs for note in rung.notes)


@pytest.mark.parametrize(
    ("words", "rung", "evidence"),
    [
        ("wrong sign of rx in shear (quad4", "element matrices", "(−rx, ry)"),
        ("only the upper triangle", "element matrices", "one triangle"),
        ("one point for everything (quad4 plate", "rank", "store no energy"),
        ("negative drilling", "rank", "drilling stiffness is negative"),
        ("prescribed values not moved", "rigid motions", "right-hand side"),
        ("faces down", "rigid motions", "local axes"),
        ("1/12 typed as 0.0833", "patch tests", "0.9996"),
        ("plane strain (tri3", "patch tests", "plane strain"),
        ("the tensor's twist", "patch tests", "factor of 0.25"),
        ("as stiff as bending", "drilling", "spring to the ground"),
        ("shear without thickness", "transverse shear", "one over the thickness"),
        ("from the opposite edges", "transverse shear", "opposite edges"),
        ("tied in one direction only", "invariance", "two parent directions"),
        ("Gauss points at 0.5773", "constants", "mistyped"),
        ("links to a warped cell reversed", "warped cells", "wrong sign"),
        ("too soft where cells are thin", "thin plates", "as far as it should"),
        ("cells beyond the hundredth", "convergence", "thick plate"),
        ("the first cell's axes", "curved shell", "arch"),
        ("pressure against the normal", "loads", "wrong sign"),
        ("split equally (quad8", "loads", "split equally"),
        ("pressure that always pushes", "loads", "sign is lost"),
        ("area under every load (quad4", "loads", "another's area"),
        ("mass for every cell", "mass", "another cell comes before"),
        ("overwrite each other", "loads", "overwrite"),
        ("loaded on one of its two triangles", "loads", "Flat cells take the right load"),
        ("warped by over 1 % (quad4", "loads", "warped by 2 %"),
        ("a warped cell's loads split equally", "loads", "warped by 0.02 %"),
        ("not their squares (quad4", "mass", "warped by"),
        ("a warped cell's resultants", "resultants", "warped by"),
        ("matrices kept by the mesh", "state", "earlier request"),
        ("areas clamped", "units", "micrometres"),
        ("a ν of zero", "material range", "ν = 0"),
        ("moments with the other sign", "resultants", "∫σ z dz"),
        ("points in another order", "resultants", "`stress_points`"),
        ("reactions with the other sign", "reactions", "other sign"),
        ("rotary inertia of ρ t (", "mass", "ρ t³/12"),
        ("repeats left out", "modes", "repeated"),
    ],
)
def test_a_fault_fails_its_rung_and_is_explained(words, rung, evidence):
    results = case(words).checked()
    failed = [each.name for each in results.sections[0].overview.rungs if each.verdict == "fail"]
    assert failed[0] == rung
    assert results.diagnosis[0].cause == case(words).cause
    assert evidence in results.diagnosis[0].evidence


@pytest.mark.parametrize(
    "words",
    [
        "t² for t³",
        "one point for everything (quad4 plate",
        "transposed Jacobian (quad4",
        "rotations left in local axes",
        "weight without the thickness",
        "a drilling spring of 1e-6",
        "diagonals in the wrong order",
    ],
)
def test_solutions_alone_give_the_cause(words):
    assert case(words).checked(["solve"]).diagnosis[0].cause == case(words).cause


def test_a_crash_on_turned_cells_alone_points_to_the_local_axes():
    found = case("no axes for a cell that faces along x").checked().diagnosis
    assert [each.cause for each in found] == ["crash", "orientation"]


@pytest.mark.parametrize(
    ("words", "operations", "note"),
    [
        ("fully integrated (quad4 shell", None, "It locks"),
        ("fully integrated (tri3 plate", ["solve"], "vanishes under refinement"),
        ("selective (quad4 plate", ["stiffness"], "2 in one cell, and 1 in a free block"),
        ("Allman's membrane (tri3", None, "Kirchhoff's theory"),
        ("no drilling stiffness (quad4", ["stiffness"], "no drilling stiffness"),
        ("weak drilling spring", ["solve"], "weak drilling spring"),
        ("no correction for warp (quad4", ["stiffness"], "at a warp of 2 %"),
        ("discrete shear gaps", ["stiffness"], "renumbered"),
        ("π²/12", None, "shear factor of 0.8225"),
        ("scaled diagonal (quad4", None, "lumped"),
    ],
)
def test_a_limit_of_the_formulation_is_a_note(words, operations, note):
    results = case(words).checked(operations, **({"feature": None} if operations else {}))
    assert results.verdict == "pass"
    assert note in notes(results)


@pytest.mark.parametrize("words", ["as two triangles", "the normal at a corner", "three nodes"])
def test_any_plane_of_a_warped_cell_will_do(words):
    checks = case(words).checked().checks
    warped = checks[checks.name.str.contains("warped by")]
    assert {"total pressure", "total mass", "moments"} <= {n.split(",")[0] for n in warped.name}
    assert set(checks.verdict) == {"pass"}
