"""The general checks against the real codes, and the page that reports what they find."""

import pytest

import verify
from benchmarks import peers as matrix
from tests.adapters.peers import page
from verify.adapters.peers import PEERS

pytestmark = pytest.mark.needs("ccx", "libblas", "liblapack")


def failed(results):
    return results.checks.query("verdict == 'fail'").set_index("name")


@pytest.mark.parametrize(
    ("peer", "elements", "physics"),
    [
        ("scikit-fem", "line3 tri6 quad8", "bar plane-stress"),
        ("scikit-fem", "tri10 hex8", "poisson"),
        ("felupe", "tri3 quad8 hex8", "axisymmetric solid"),
        ("ngsolve", "line4 tri6 quad16 tet10", "poisson"),
        ("ngsolve", "quad4 hex8", "plane-strain solid"),
        ("opensees", "line2 tri6 quad4 tet4 hex8", "bar plane-stress solid"),
        ("calculix", "tri6 quad4 tet10 hex20", "plane-stress solid"),
        ("calculix", "quad8", "poisson plane-strain"),
        ("calculix", "wedge6", "solid"),
    ],
)
def test_sound_elements_pass(peer, elements, physics):
    results = verify.assert_passes(peer, element=elements.split(), physics=physics.split())
    rates = results.checks.query("name == 'L2 rate' and verdict == 'pass'")
    assert {subject.split()[0] for subject in rates.subject} == set(elements.split())


def test_felupes_triangle_has_wrong_derivatives():
    results = verify.check("felupe", element="tri6", physics="plane-strain")
    assert matrix.entry(results) == matrix.expected("felupe", "tri6") == "shape-functions"
    assert "η" in results.diagnosis[0].evidence
    assert failed(results).observed["L2 rate"] == pytest.approx(2, abs=0.25)


@pytest.mark.parametrize(("peer", "degrees"), [("felupe", [2, 3, 5]), ("scikit-fem", range(5, 10))])
def test_rules_on_the_tetrahedron_fall_short_of_their_claims(peer, degrees):
    results = verify.check(peer, element="tet4", physics="poisson")
    assert matrix.entry(results) == matrix.expected(peer, "tet4") == "quadrature"
    assert list(failed(results).index) == [f"rule of degree {degree}" for degree in degrees]


def test_the_ten_node_tetrahedron_of_opensees_has_a_sixth_of_its_stiffness():
    results = verify.check("opensees", element="tet10", physics="solid")
    assert matrix.entry(results) == matrix.expected("opensees", "tet10")
    assert "1/6" in results.diagnosis[0].evidence
    assert "rigid motions" in failed(results).index


def test_the_ring_of_calculix_is_good_to_four_digits_only():
    assert matrix.checked("calculix", "quad4") == matrix.expected("calculix", "quad4")
    verify.assert_passes("calculix", element="quad4", physics="axisymmetric", digits=4)


def test_a_study_runs_on_a_peer(tmp_path):
    (tmp_path / "study.toml").write_text(
        'physics = "plane-strain"\nelements = ["quad4", "tri10"]\n'
        'solution = ["sin(pi*x)*exp(y)", "x^2*cos(y)"]\n'
        '[mesh]\ndivisions = [4, 8, 16, 32]\n[boundary]\nneumann = ["right"]\n'
    )
    results = verify.run(tmp_path / "study.toml", adapter="calculix")
    assert set(results.checks[["subject", "verdict"]].itertuples(index=False, name=None)) == {
        ("quad4", "pass"),
        ("tri10", "skipped"),
    }


@pytest.mark.parametrize("script", page.scripts([*matrix.EVERYDAY, "pynite"]))
def test_each_reproduction_prints_what_the_page_shows(script, tmp_path):
    assert page.printed(script, tmp_path) == page.SHOWN[script]


def test_each_reproduction_is_on_a_page():
    files = [each.relative_to(page.SCRIPTS).as_posix() for each in page.SCRIPTS.glob("*/*.*")]
    assert page.scripts(PEERS) == sorted(files)


def test_the_page_has_the_known_matrix_for_the_installed_versions():
    assert page.table(matrix.EVERYDAY) in page.PAGE
    assert all(f"{mark} {remark}" in page.PAGE for mark, (_, remark) in matrix.REMARKS.items())
