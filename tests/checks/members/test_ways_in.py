"""Members through each way in: names, functions, conventions, exported folders and the study."""

import json
from pathlib import Path

import numpy as np
import pytest

import verify
from benchmarks.faults.members.textbook import Bernoulli
from examples.timoshenko import FullyIntegrated, Timoshenko, local_matrix
from verify import InputError
from verify.checks.structures.solving import solved_with
from verify.fem.supports import SingularSystemError
from verify.protocol.message import Message
from verify.report.glance import MOST_ROWS, WIDTH, glance

PLANE = {"element": "line2", "physics": "plane-beam"}
BEAMS = ["plane-beam", "beam"]


def here(adapter):
    adapter.in_process = True
    return adapter


def plane_matrix(coords, E, A, I):  # noqa: E741
    material = Message(E=E, A=A, I=I)
    request = Message(
        physics="plane-beam", material=material, nodes=coords, cells=np.array([[0, 1]])
    )
    return Bernoulli().stiffness(request)["matrices"][0]


def beam2e(ex, ey, ep, eq=None):
    return plane_matrix(np.column_stack([ex, ey]), *ep)


def without_axes(X, E, G, A, Iy, Iz, J):
    raise AssertionError("it must not be called")


def in_space(p1, p2, y_axis, EA, G, E, Asy, Asz, J, Iy, Iz):
    length = np.linalg.norm(p2 - p1)
    x = (p2 - p1) / length
    turn = np.kron(np.eye(4), [x, y_axis, np.cross(x, y_axis)])
    return turn.T @ local_matrix(length, 2, [EA, G * Asy, G * Asz, G * J, E * Iy, E * Iz], 1) @ turn


@pytest.mark.parametrize(
    ("function", "physics"), [(plane_matrix, BEAMS[0]), (beam2e, BEAMS[0]), (in_space, BEAMS[1])]
)
def test_a_bare_function_is_filled_by_its_names(function, physics):
    verify.assert_passes(function=here(function), element="line2", physics=physics)


def test_a_function_is_not_asked_for_what_it_is_not_told():
    results = verify.check(function=here(without_axes), element="line2", physics="beam")
    assert results.verdict == "inconclusive"
    assert "is not told y_axis" in results.checks.message.iloc[-1]
    assert (
        verify.check(function=here(plane_matrix), **PLANE, feature="releases").verdict
        == "inconclusive"
    )


@pytest.mark.parametrize(
    ("example", "rate", "locks"), [(Timoshenko, 2, False), (FullyIntegrated, 1.98, True)]
)
def test_the_example_is_named_with_its_rate(example, rate, locks):
    checks = verify.assert_passes(here(example()), **PLANE).checks.set_index("name")
    assert checks.observed["formulation"].startswith("isoparametric Timoshenko")
    assert checks.observed["tip rate"] == pytest.approx(rate, abs=0.01)
    assert checks.message["a slender member (matrices)"].startswith("It locks") == locks


def test_all_stands_for_the_elements_that_a_structure_takes():
    results = verify.assert_passes(here(Timoshenko()), element="all", physics=BEAMS)
    assert set(results.checks.subject) == {"line2 plane-beam", "line2 beam", "line3 beam"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"element": "line3", "physics": "truss"}, "truss takes line2, not line3"),
        ({"element": "hex8", "physics": "beam"}, "beam takes line2, line3, not hex8"),
        ({"element": "line2", "physics": "truss", "feature": "releases"}, "suits none of: truss"),
        ({**PLANE, "feature": "thermal"}, "suits none of: plane-beam"),
        ({"element": "line2", "physics": "bar", "feature": "member-loads"}, "suits none of: bar"),
    ],
)
def test_names_that_do_not_suit_are_errors(options, words):
    with pytest.raises(InputError, match=words):
        verify.check("builtin", **options)


def test_the_solver_and_manufacture_decline_structures():
    assert "builtin is for continua" in verify.check("builtin", **PLANE).checks.message.iloc[-1]
    with pytest.raises(InputError, match="for continua"):
        verify.manufacture("truss", ["x", "y", "z"])


@pytest.mark.parametrize("reads", [False, True])
def test_another_order_of_unknowns_is_found_and_can_be_declared(reads):
    class ByComponent(Timoshenko):
        in_process = True

        def matrix(self, request, cell):
            return super().matrix(request, cell)[np.ix_(*[[0, 3, 1, 4, 2, 5]] * 2)]

    class Translating(Timoshenko):
        """It reads the attribute, and has translated already."""

        in_process, unknowns = True, "by-component"

        def stiffness(self, request):
            return super().stiffness(request) if self.unknowns else None

    if reads:
        verify.assert_passes(Translating(), **PLANE)
        return
    assert "--unknowns by-component" in verify.check(ByComponent(), **PLANE).diagnosis[0].evidence
    verify.assert_passes(ByComponent(), **PLANE, unknowns="by-component")


@pytest.mark.parametrize("spoil", [lambda x: x[:, :-1], lambda x: x * np.nan, lambda x: "none"])
def test_a_malformed_output_is_a_failed_check(spoil):
    class Spoilt(Bernoulli):
        def solve(self, request):
            response = super().solve(request)
            return response | {"deflections": spoil(response.get("deflections", np.ones((2, 2))))}

    results = verify.check(here(Spoilt()), **PLANE, feature="outputs")
    assert [each.cause for each in results.diagnosis] == ["crash"]
    assert "'deflections'" in results.diagnosis[0].evidence


class Unreleased(Bernoulli):
    in_process = True

    def released(self, number, size):
        return np.array([], int)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    return folder, verify.export(folder, **PLANE, feature=["releases", "mass", "modes"])


@pytest.mark.parametrize("subject", [here(Bernoulli()), Unreleased()])
def test_grade_agrees_with_check(exported, subject, tmp_path):
    folder, requests = exported
    for path in requests:
        response = json.dumps(verify.send(path, adapter=subject))
        Path(str(path).replace(".request.", ".response.")).write_text(response)
    graded = verify.grade(folder)
    checked = verify.check(subject, **PLANE, feature=["releases", "mass", "modes"], out=tmp_path)
    assert graded.checks[["name", "verdict"]].equals(checked.checks[["name", "verdict"]])
    assert sum(line.height(WIDTH) for line in glance(checked, tmp_path)) <= MOST_ROWS
    if checked.verdict == "fail":
        smallest = json.loads((tmp_path / "failing/line2-plane-beam.request.json").read_text())
        assert np.shape(smallest["releases"]) == (2, 2, 3)


BEAM = {
    **{"protocol": 1, "operation": "solve", "element": "line2", "physics": "beam"},
    "material": dict.fromkeys(["E", "A", "Iy", "Iz", "J", "Asy", "Asz"], 2.0) | {"nu": 0.2},
    **{"nodes": [[0, 0, 0], [2, 0, 0]], "cells": [[0, 1]], "y_axes": [[0, 1, 0]]},
    "dirichlet": {"nodes": [0] * 6, "components": [*range(6)], "values": [0] * 6},
}
LOAD = {"cell": 0, "axes": "local", "at": [0.5], "values": [[1] * 6]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"y_axes": None}, "needs y_axes"),
        ({"y_axes": [[1, 0, 0]]}, "normal to its member"),
        ({"releases": [[[True] * 3] * 2]}, r"shape \[1, 2, 6\]"),
        ({"stations": [1.5]}, "from 0 to 1"),
        ({"pressure": 1.0}, "takes no 'pressure'"),
        ({"member_loads": [LOAD | {"cell": 1}]}, "cell must be"),
        ({"member_loads": [LOAD | {"at": [0.6, 0.2]}]}, "at must be"),
        ({"member_loads": [LOAD | {"at": [0, 1]}]}, r"shape \[2, 6\]"),
        ({"member_loads": [LOAD | {"at": [0, 1], "values": [[1] * 6] * 2}]}, "no moments"),
        ({"nodes": [[0, 0, 0], [0, 0, 0]]}, "no length"),
        ({"material": {"E": 1.0}}, "needs"),
    ],
)
def test_a_bad_stored_request_is_named(change, words, tmp_path):
    (path := tmp_path / "request.json").write_text(json.dumps(BEAM | change))
    with pytest.raises(InputError, match=words):
        verify.send(path)


def test_a_motion_without_stiffness_is_left_at_zero_unless_it_is_loaded():
    matrices = np.array([np.diag([2.0, 2, 2, 0, 4, 4] * 2)])
    forces = np.array([[0.0] * 6, [1, 0, 0, 0, 2, 0]])
    request = Message.from_json(BEAM)
    assert solved_with(request, matrices, forces)[1] == pytest.approx([0.5, 0, 0, 0, 0.5, 0])
    with pytest.raises(SingularSystemError):
        solved_with(request, matrices, forces + 1)


def test_the_study_runs_on_the_example_and_sees_locking_and_faults():
    tips = verify.run("beam-locking", jobs=1).checks.query("name == 'locking'").observed
    assert list(tips) == pytest.approx([1 - 1 / 64, 1 - 1 / 64, 1], rel=1e-5)
    locked = verify.run("beam-locking", adapter=here(FullyIntegrated()), jobs=1)
    assert (locked.verdict, locked.checks.message[0][:8]) == ("pass", "It locks")

    class Stiff(Timoshenko):
        def matrix(self, request, cell):
            return 1.02 * super().matrix(request, cell)

    assert verify.run("beam-locking", adapter=here(Stiff()), jobs=1).verdict == "fail"


def test_a_failure_stands_though_short_members_are_declined():
    def lopsided(coords, E, A, I):  # noqa: E741
        if np.linalg.norm(coords[1] - coords[0]) < 1:
            raise NotImplementedError("too short for a beam")
        return plane_matrix(coords, E, A, 2 * I) + np.eye(6, k=1)

    checks = verify.check(function=here(lopsided), **PLANE).checks
    assert "symmetry" in set(checks.query("verdict == 'fail'").name)
