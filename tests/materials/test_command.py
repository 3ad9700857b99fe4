"""`femverify material` as a user meets it: ways in, bad input, the report and released codes."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import verify
from benchmarks.faults.materials.small_strain import Elastic
from verify import InputError

ROOT = Path(__file__).parents[2]
RUBBER = str(ROOT / "examples" / "neo_hookean.py")
PAGE = (ROOT / "docs" / "peers-materials.md").read_text("utf-8")

PROGRAM = """
import json, sys

def matrix(shear):
    diagonal = [1.6] * 3 + [shear] * 3
    return [[1.2 * (max(i, j) < 3) + (i == j) * diagonal[i] for j in range(6)] for i in range(6)]

def material(request, true=matrix(0.8)):
    stresses = [
        [[sum(c * e for c, e in zip(row, strain)) for row in true] for strain in path]
        for path in request["strains"]
    ]
    return {"stresses": stresses, "tangents": [[matrix(SHEAR)] * len(path) for path in stresses]}

def answer(request, response):
    json.dump(material(json.load(open(request))), open(response, "w"))

if __name__ == "__main__" and sys.argv[1:]:
    answer(*sys.argv[1:])
elif __name__ == "__main__":
    for line in sys.stdin:
        answer(line.strip(), sys.stdin.readline().strip())
        print("femverify done", flush=True)
"""


@pytest.mark.parametrize(
    "way",
    [
        ["--command", f"{sys.executable} -S mine.py {{request}} {{response}}"],
        ["--server", f"{sys.executable} -S mine.py"],
        ["--adapter", "mine.py", "--python", sys.executable],
    ],
    ids=lambda way: way[0],
)
def test_each_way_in_passes_a_sound_material(femverify, way):
    Path("mine.py").write_text(PROGRAM.replace("SHEAR", "0.8"))
    law = ["--law", "elastic", "--parameter", "E=2.08", "--parameter", "nu=0.3"]
    assert femverify("material", *way, *law).status == 0


def test_a_failure_is_brief_reported_and_can_be_sent_again(femverify):
    Path("mine.py").write_text(PROGRAM.replace("SHEAR", "1.6"))
    done = femverify("material", "--adapter", "mine.py", "--out", "out")
    lines = done.out.strip().splitlines()
    assert done.status == 1
    assert lines[0].startswith("tangent: Its tangent has shear columns that are twice")
    assert sum(-(-len(line) // 80) for line in lines) <= 25
    assert json.loads(Path("out/results.json").read_text())["diagnosis"][0]["cause"] == "tangent"
    assert 'failures="1"' in Path("out/junit.xml").read_text()
    assert len(list(Path("out/plots").glob("*.png"))) == 2
    assert "yz,yz,1.6,0.8" in Path("out/tangent.csv").read_text().replace("0.79999", "0.8")
    again = femverify(*shlex.split(next(line for line in lines if "femverify send" in line))[1:])
    assert np.shape(json.loads(again.out)["tangents"]) == (1, 1, 6, 6)


def test_the_example_passes_every_claim_and_declines_small_strain(femverify):
    claims = ["isotropic", "hyperelastic", "rate-independent"]
    found = verify.assert_passes(RUBBER, kinematics="finite", claim=claims)
    assert set(claims) < set(found.checks.query("verdict == 'pass'").name)
    declined = femverify("material", "--adapter", RUBBER)
    assert declined.status == 3
    assert "--kinematics finite" in declined.out


def test_assert_passes_knows_a_material_by_itself():
    class Leaning(Elastic):
        node_order, unit_thickness = "gmsh", True  # of no concern to a material

        def step(self, strain, state, dt):
            return self.C @ strain, np.triu(self.C), state

    with pytest.raises(AssertionError, match="upper triangle"):
        verify.assert_passes(Leaning())
    with pytest.raises(InputError, match="does not go with element"):
        verify.assert_passes(Leaning(), element="hex8", claim="isotropic")


@pytest.mark.parametrize(
    ("response", "words"),
    [
        (lambda right: {"stresses": right["stresses"][..., :3]}, "shape"),
        (lambda right: right | {"tangents": right["tangents"] * np.nan}, "NaN"),
        (lambda right: {"stresses": right["stresses"] + 1e300}, "never set"),
        (lambda right: None, "empty"),
    ],
)
def test_a_malformed_response_is_a_failed_check(response, words):
    [finding] = verify.material(lambda request: response(Elastic().material(request))).diagnosis
    assert finding.cause == "crash"
    assert words in finding.evidence


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"adapter": None}, "say which material"),
        ({"kinematics": "large"}, "unknown --kinematics"),
        ({"strain": 0}, "--strain must be from"),
        ({"time": float("nan")}, "--time must be a finite number"),
        ({"claim": "isotropy"}, "did you mean 'isotropic'"),
        ({"tangent": "aproximate"}, "did you mean 'approximate'"),
        ({"parameter": "E=1"}, "goes with --law"),
        ({"law": "j2", "parameter": {"E": 1, "nu": 0.2}}, "for yield"),
        ({"law": "elastic", "parameter": ["E=1", "nu=0.5"]}, "nu must lie between"),
        ({"law": "elastic", "parameter": ["E=1", "E=2"]}, "given twice"),
        ({"law": "elastic", "parameter": ["E=steel"]}, "finite number"),
        ({"law": "elastic", "parameter": ["E"]}, "NAME=VALUE"),
        ({"law": "elastic", "parameter": ["G=1"]}, "unknown parameter of elastic"),
        ({"law": "j2", "kinematics": "finite"}, "is for --kinematics small"),
        ({"stress_state": "plane-stress", "kinematics": "finite"}, "small strain only"),
        ({"nstatv": 3}, "--nstatv goes with --umat"),
        ({"umat": "a.for"}, "not both"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(InputError, match=words):
        verify.material(**{"adapter": Elastic()} | options)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"times": [1]}, "either 'strains' or 'deformations'"),
        ({"times": [1, 1], "strains": [[[0] * 6] * 2]}, "rise from above 0"),
        ({"times": [1], "strains": [[[0] * 3]]}, "need shape"),
        ({"times": [1], "deformations": [[[[0] * 3] * 3]]}, "positive determinants"),
    ],
)
def test_an_edited_request_is_checked_before_it_is_sent(keys, words, tmp_path):
    (path := tmp_path / "r.json").write_text(
        json.dumps({"protocol": 1, "operation": "material"} | keys)
    )
    with pytest.raises(InputError, match=words):
        verify.send(path, adapter=Elastic())


def test_the_built_in_solver_declines_a_material_request(tmp_path):
    request = {"protocol": 1, "operation": "material", "times": [1], "strains": [[[0] * 6]]}
    (path := tmp_path / "r.json").write_text(json.dumps(request))
    assert "unsupported" in verify.send(path)


def test_felupes_materials_pass_by_name():
    steel = {"E": 199e3, "nu": 0.29, "yield": 250, "hardening": 1200}
    verify.assert_passes("felupe", law="j2", parameter=steel)
    found = verify.assert_passes("felupe", model="OgdenRoxburgh r=3.1", kinematics="finite")
    assert "not hyperelastic" in " ".join(found.notes)


@pytest.mark.needs("libblas", "liblapack")
def test_the_materials_of_opensees_are_as_the_page_says():
    steel = {"E": 9 * 160e3 * 80e3 / 560e3, "nu": 320 / 1120, "yield": 250, "hardening": 1200}
    model = "J2Plasticity 160e3 80e3 250 250 0 1200"
    states = ["3d", "plane-stress"]
    verify.assert_passes("opensees", model=model, law="j2", parameter=steel, stress_state=states)
    models = re.findall(r'^\| `"(.*?)"` \|', PAGE, re.MULTILINE)
    causes = [verify.material("opensees", model=each).diagnosis[0].cause for each in models]
    assert causes == ["tangent", "crash"]
    script, shown = re.search(
        r"python\n(import openseespy.*?)```\s+```text\n(.*?)```", PAGE, re.S
    ).groups()
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
        == shown
    )
