"""The general checks against the real codes' members, and the page that reports what they find."""

from pathlib import Path

import pytest

import verify
from benchmarks import peers_structures as matrix

pytestmark = pytest.mark.needs("ccx", "libblas", "liblapack")

PAGE = (Path(__file__).parents[3] / "docs/peers-structures.md").read_text(encoding="utf-8")


def failed(peer, physics, *features):
    results = verify.check(peer, element="line2", physics=physics, feature=features or None)
    return results.diagnosis, list(results.checks.query("verdict == 'fail'").name)


def test_the_hinges_of_opensees_carry_moment():
    diagnosis, names = failed("opensees", "beam", "member-loads", "releases")
    assert diagnosis[0].cause == "release"
    assert names == ["hinges under a partial uniform load", "hinges under a point force"]


def test_pynite_loses_mass_and_deflection_at_releases():
    diagnosis, names = failed("pynite", "plane-beam", "releases", "outputs", "mass")
    assert [each.cause for each in diagnosis[:2]] == ["output", "mass"]
    assert {"deflections, released shear", "total mass, hinges"} <= set(names)
    assert "deflections, a released axial force" in names
    assert "(1, 0.1667) times" in diagnosis[1].evidence


def test_the_beam_of_calculix_is_too_stiff():
    assert failed("calculix", "plane-beam")[1] == ["sway under shear"]


@pytest.mark.parametrize(
    "pair",
    [
        ("opensees", "line2 truss"),
        ("calculix", "line2 truss"),
        ("opensees-timoshenko", "line2 plane-beam"),
    ],
)
def test_sound_members_pass(pair):
    assert matrix.checked(*pair) == "pass"


def test_a_code_of_continua_declines_structures():
    results = verify.check("scikit-fem", element="line2", physics="truss")
    assert results.verdict == "inconclusive"
    assert "scikit-fem is for continua" in results.checks.message.iloc[-1]


def test_the_page_has_the_known_results_for_the_installed_versions():
    for (peer, pair), (_, result) in matrix.KNOWN.items():
        assert f"| {' | '.join(matrix.row(peer, pair, result))} |" in PAGE
