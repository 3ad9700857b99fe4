"""Each study opens with what this run found, and the catalogue is shown by theme."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import verify
from tests.small_studies import small_study
from verify.adapters.builtin import BuiltIn
from verify.protocol.failures import Unsupported
from verify.readers.study_files import catalogue_files
from verify.results import Check, Section
from verify.shipped import THEMES
from verify.studies.setup.gathering import conclusion, rate_findings
from verify.studies.setup.quantities import limits_finding


def concluded(*studies, **options):
    [section] = verify.run(*studies, **options).sections
    return section.conclusion


class OnlyQuadrilaterals:
    def solve(self, request):
        if request.element != "quad4":
            raise Unsupported("only quad4")
        return BuiltIn().solve(request)


class Crashing:
    def solve(self, request):
        raise RuntimeError("out of tape")


def test_every_study_of_the_catalogue_has_one_theme():
    assert sorted(name for names in THEMES.values() for name in names) == sorted(catalogue_files())


def test_a_pass_gives_the_measured_rates(tmp_path):
    results = verify.run(small_study(tmp_path))
    l2, h1 = results.checks.observed
    assert results.sections[0].conclusion == (
        f"The errors in L2 and H1 fall as fast as expected: the L2 rate is {l2:.2f} for quad4 "
        f"(expected 2). The H1 rate is {h1:.2f} for quad4 (expected 1)."
    )


def test_an_exact_solution_has_no_rate(tmp_path):
    text = concluded(small_study(tmp_path, "sin(2*x + y)*exp(y)", "x + y"))
    assert text == "The error in L2 and H1 is at round-off for quad4."


def test_a_failure_says_where_and_by_how_much(tmp_path):
    text = concluded(small_study(tmp_path, more="[expect]\nH1 = 2"))
    assert re.match(
        r"Fails for quad4, in 1 of 2 checks. For quad4, “H1 rate” gives \S+ against 2:", text
    )


def test_a_crash_is_quoted(tmp_path):
    text = concluded(small_study(tmp_path), adapter=Crashing())
    assert text.startswith("Fails for quad4, in 1 of 1 checks. For quad4, the subject failed:")
    assert "out of tape" in text


def test_an_open_verdict_says_why(tmp_path):
    text = concluded(small_study(tmp_path, "4, 8, 16", "4, 8"))
    assert text.startswith("Inconclusive for quad4, in 2 of 2 checks.")
    assert text.endswith("a trend needs three levels, not 2.")


def test_what_was_skipped_is_named_and_not_claimed(tmp_path):
    study = small_study(tmp_path, '"quad4"', '"tri3", "quad4"')
    found, skipped = concluded(study, adapter=OnlyQuadrilaterals()).split(". ")
    assert "quad4" in found
    assert "tri3" not in found
    assert skipped == "Skipped for tri3, in 1 of 3 checks."
    assert concluded("nafems-t4", adapter=OnlyQuadrilaterals()) == (
        "Skipped, so nothing was checked: this study runs only with --feature convection."
    )


def test_locking_tells_of_the_subject_and_not_of_the_built_in_solver():
    text = concluded("locking", adapter=OnlyQuadrilaterals())
    assert re.search(r"reaches \S+ % with quad4\. Skipped for quad8,", text)


def test_a_rate_that_passes_while_climbing_says_so():
    section = Section("", checks=[Check("max rate", "tri3", "pass", 1.7)])
    assert "1.70 for tri3 (still climbing)" in conclusion(section, rate_findings)


@pytest.mark.parametrize(
    ("limit", "target", "words"),
    [(-2.02, -2.0, "is -2.02, within 1 % of"), (3e-9, 0.0, "is 3e-09, within 3e-09 of")],
)
def test_a_limit_is_set_beside_its_target(limit, target, words):
    check = Check("u", "quad4", "pass", limit, target)
    assert words in limits_finding([check])
    closer = [replace(check, name=name, observed=5.0, expected=5.0) for name in "ab"]
    assert limits_finding([check, *closer]).startswith(
        f"3 quantities reach their targets; at worst, the limit of u {words}"
    )


def test_themes_in_the_terminal_and_the_report_and_after_resuming(femverify, tmp_path):
    # A file of the user's has no theme, whatever its name.
    own = small_study(tmp_path, more="[expect]\nH1 = 2", name="cook")
    line = ["run", own, "nafems-t4", "bar", "winkler-pile", "--no-plots", "--jobs", "1"]
    first = femverify(*line)
    stored = (tmp_path / "report/results.json").read_text()
    page = (tmp_path / "report/index.html").read_text("utf-8")
    headings = ["Foundations", "Convergence rates", "Vibration, heat", "Other studies"]
    for text in (first.out, page):
        assert sorted(headings, key=text.index) == headings
    assert (
        page.index("Did not pass") < page.index("Fails for quad4") < page.index("Foundations</th>")
    )
    studies = json.loads(stored)["studies"]
    assert (studies[0]["theme"], studies[0]["verdict"]) == ("", "fail")
    assert all(study["conclusion"] in " ".join(first.out.split()) for study in studies)
    assert len(re.findall('</h3>\\s*<p class="conclusion">', page)) == 4
    assert "Resumed: 13 of 13" in femverify(*line, "--resume").out
    assert (tmp_path / "report/results.json").read_text() == stored


def test_the_list_is_by_theme(femverify):
    printed = femverify("list").out
    assert re.findall("^Studies: (.*)", printed, re.MULTILINE) == list(THEMES)


def test_the_manual_has_the_same_themes_and_opens_each_study_with_a_conclusion():
    docs = Path(__file__).parents[2] / "docs"
    rows = re.findall(r"^\| \[(.*?)\]\((.*?)\)", (docs / "catalogue.md").read_text("utf-8"), re.M)
    pages = {theme: (docs / page).read_text("utf-8") for theme, page in rows}
    found = {theme: re.findall("^#+ `(.*)`\n\n> ", text, re.M) for theme, text in pages.items()}
    assert list(found.items()) == [(theme, list(names)) for theme, names in THEMES.items()]
