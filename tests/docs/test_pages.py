"""The manual's links lead somewhere, and its indexes are complete."""

import re

import pytest

from tests.docs.pages import ROOT, text
from verify.readers.study_files import catalogue_files

MANUAL = sorted((ROOT / "docs").rglob("*.md"))


def links(page):
    """The file and the heading, if any, of each link that stays in the repository."""
    prose = re.sub(r"```.*?```", "", text(page), flags=re.DOTALL)
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose)
    return [(page.parent / name if name else page, anchor) for name, anchor in found]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *MANUAL], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_links(page):
    for target, anchor in links(page):
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_index_names_every_page():
    index = ROOT / "docs/README.md"
    assert set(MANUAL) - {target for target, _ in links(index)} == {index}


def test_the_catalogue_page_names_every_study():
    assert [
        name for name in catalogue_files() if f"`{name}`" not in text("docs/catalogue.md")
    ] == []
