"""Plates and shells as a function, through files, and with answers that are malformed."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import verify
from benchmarks.faults.case import cases, then
from benchmarks.faults.shells.formulations import Mitc
from verify.protocol.message import Message
from verify.shipped import EXAMPLES

PLATE = {"element": "quad4", "physics": "plate"}
MITC4 = runpy.run_path(str(EXAMPLES / "mitc4.py"))["Mitc4"]()
MITC4.in_process = True


def plate(**changes):
    return cases(None, "", "quad4 plate", solver=Mitc, **changes)[0].subject()


def test_the_example_passes():
    features = ["mass"]
    results = verify.check(MITC4, element="quad4", physics=["plate", "shell"], feature=features)
    assert set(results.checks.verdict) == {"pass"}
    assert set(results.rates.quantity) == {"deflection", "rotation"}


def test_a_bare_function_is_assembled_and_solved():
    def matrix(X, E, nu, thickness):
        material = Message(E=E, nu=nu, thickness=thickness)
        request = Message(PLATE, nodes=X, cells=np.arange(4)[None], material=material)
        return MITC4.stiffness(request)["matrices"][0]

    checks = verify.check(function=matrix, **PLATE).checks.set_index("name")
    assert set(checks.query("verdict != 'pass'").index) == {"prescribed values", "loads"}
    assert checks.observed["thin plate deflection rate"] == pytest.approx(2, abs=0.05)


def test_grade_agrees_with_check(tmp_path):
    options = PLATE | {"feature": ["outputs", "mass", "modes"]}
    subject = plate(pressure=then(np.negative))
    for path in verify.export(tmp_path, **options):
        response = json.dumps(verify.send(path, adapter=subject, feature=options["feature"]))
        Path(str(path).replace(".request.", ".response.")).write_text(response)
    graded, checked = verify.grade(tmp_path), verify.check(subject, **options)
    assert [each.cause for each in graded.diagnosis][:1] == ["body-load"]
    assert graded.checks[["name", "verdict"]].equals(checked.checks[["name", "verdict"]])


@pytest.mark.parametrize(
    "change",
    [
        lambda found: found | {"solution": found["solution"][:, :2]},
        lambda found: found | {"moments": found["moments"][:, 0]},
        lambda found: found | {"stress_cells": found["stress_cells"] + 1000},
        lambda found: found | {"stress_cells": 0 * found["stress_cells"]},
        lambda found: found | {"solution": 0 * found["solution"]},
    ],
)
def test_a_malformed_response_is_a_failed_check(change):
    assert verify.check(plate(solve=then(change)), **PLATE, feature="outputs").verdict == "fail"


@pytest.mark.parametrize("number", [0.0, 1.0])
def test_matrices_of_one_number_fail(number):
    subject = plate(printed=then(lambda found: np.full_like(found, number)))
    assert verify.check(subject, **PLATE, feature=["mass", "modes"]).verdict == "fail"


def test_outputs_that_are_absent_are_not_checked():
    assert verify.check(MITC4, **PLATE, feature="outputs").verdict == "inconclusive"


def failing_rungs(results):
    return [each.name for each in results.sections[0].overview.rungs if each.verdict == "fail"]


@pytest.mark.parametrize("operation", ["mass", "modes"])
def test_nan_in_other_units_is_no_refusal(operation):
    def spoilt(solver, right, request):
        factor = np.nan if request.material.E > 1e9 else 1
        return {key: factor * value for key, value in right(request).items()}

    results = verify.check(plate(**{operation: spoilt}), **PLATE, feature=operation)
    assert failing_rungs(results) == [operation]


def test_a_declined_patch_does_not_hide_a_crash_on_the_same_cells():
    def solve(solver, right, request):
        if request.dirichlet.values.any():
            raise NotImplementedError("supports are at zero")
        if "point_forces" in request and request.point_forces[:, 1:].any():
            raise ValueError("a point moment")
        return right(request)

    assert "patch tests" in failing_rungs(verify.check(plate(solve=solve), **PLATE))


def test_a_thin_plate_that_deflects_against_its_load_does_not_merely_lock():
    def solve(solver, right, request):
        found = right(request)
        thin = np.ptp(solver.places, axis=1).max() > 100 * request.material.thickness
        return found | {"solution": found["solution"] * (-1 if thin else 1)}

    assert "thin plates" in failing_rungs(verify.check(plate(solve=solve), **PLATE))


def test_the_example_fails_as_its_page_says(tmp_path):
    code = (EXAMPLES / "mitc4.py").read_text("utf-8").replace("thickness**3", "thickness**2")
    (tmp_path / "mine.py").write_text(code, "utf-8")
    first = verify.check(f"{tmp_path}/mine.py:Mitc4", element="quad4", physics="shell").diagnosis[0]
    page = (EXAMPLES.parent / "docs/checks/shells.md").read_text("utf-8")
    assert f"> {first.cause}: {first.evidence}\n" in page


def test_a_failed_patch_is_drawn_with_its_moments_out_of_balance(tmp_path):
    subject = plate(bending_moduli=then(lambda found: 1.2 * found))
    [figure] = verify.check(subject, **PLATE, out=tmp_path).sections[0].figures
    assert [panel.title for panel in figure.panels] == ["moments, as vectors"]
