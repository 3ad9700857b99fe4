"""The README's first verdict and the tutorials go as their pages say."""

import re
import shlex

import pytest

from tests.docs.pages import blocks, not_printed, steps, text

TUTORIAL = "docs/tutorial.md"


def mends(page):
    return re.findall("Change `(.*?)` to `(.*?)`", text(page))


@pytest.fixture
def follow(femverify, tmp_path, monkeypatch):
    """Run a step's last command, compare its output with the page's, and return its status."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def run(commands, shown=""):
        done = femverify(*shlex.split(commands.replace("\\\n", "").splitlines()[-1])[1:])
        assert not_printed(shown, done.out) is None, done.out
        return done.status

    return run


def test_the_readmes_first_fault(follow, tmp_path):
    (tmp_path / "examples").mkdir()
    (commands, _), (slip,) = steps("README.md")[0], mends("README.md")
    (tmp_path / "examples/element.py").write_text(text("examples/element.py").replace(*slip))
    assert follow(commands, *blocks("README.md", "text")) == 1


@pytest.mark.parametrize(
    ("step", "language", "name"),
    [
        (0, "python", "mine.py"),
        pytest.param(1, "fortran", "mine.f90", marks=pytest.mark.needs("gfortran")),
    ],
)
def test_the_tutorial_locates_a_fault(follow, tmp_path, step, language, name):
    (code,), (command, shown) = blocks(TUTORIAL, language), steps(TUTORIAL)[step]
    (tmp_path / name).write_text(code)
    assert follow(command, shown) == 1
    (tmp_path / name).write_text(code.replace(*mends(TUTORIAL)[step]))
    assert follow(command) == 0


def test_the_tutorials_study(follow, tmp_path):
    (study,), (code,) = (blocks(TUTORIAL, kind) for kind in ("toml", "python"))
    built_in, (mine, _) = steps(TUTORIAL)[2:]
    (tmp_path / "plate.toml").write_text(study)
    assert follow(*built_in) == 0
    (tmp_path / "plate.toml").write_text(study.replace(', "tri6"', ""))
    for source, status in ((code, 1), (code.replace(*mends(TUTORIAL)[0]), 0)):
        (tmp_path / "mine.py").write_text(source)
        assert follow(f"{mine.strip()} --no-plots") == status


@pytest.mark.needs("gfortran")
def test_from_a_umat_to_a_mended_tangent(follow, tmp_path):
    deleted = re.search("deleting the lines `(.*?)` and `(.*?)`", text("docs/umat.md")).groups()
    lines = text("examples/umat.for").splitlines(keepends=True)
    assert len(steps("docs/umat.md")) == 4
    for mended, step in enumerate(steps("docs/umat.md")):
        missing = deleted[mended:]
        (tmp_path / "mine.for").write_text("".join(x for x in lines if x.strip() not in missing))
        assert follow(*step) == (1 if missing else 0)
    assert (tmp_path / "report/index.html").is_file()
