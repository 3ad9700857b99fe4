"""The commands of the how-to guides run as typed, and print what the pages show."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.docs.pages import ROOT, blocks, not_printed, steps, text

FEMVERIFY = f'femverify() {{ {shlex.quote(sys.executable)} -m verify "$@"; }}\n'


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The current folder, with what the guides use of a clone."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    return tmp_path


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("connecting", marks=pytest.mark.needs("cc", "gfortran", "octave")),
        pytest.param("ci", marks=pytest.mark.needs("cc")),
        pytest.param("by-hand", marks=pytest.mark.needs("cc")),
        *["checking", "conventions", "reading-a-verdict", "materials", "running"],
        *["rates", "gci", "meshes", "manufacture"],
    ],
)
def test_commands(clone, name):
    page = f"docs/{name}.md"
    if name == "ci":
        (clone / "pyproject.toml").write_text(*blocks(page, "toml"))
    assert steps(page)
    for commands, shown in steps(page):
        done = subprocess.run(
            ["bash", "-ec", FEMVERIFY + commands], capture_output=True, encoding="utf-8"
        )
        assert not_printed(shown, done.stdout) is None, done.stdout + done.stderr
        fails = " fails" in shown or " invalid " in shown
        assert done.returncode == (1 if fails else 0), done.stdout + done.stderr


@pytest.mark.parametrize(
    "name", ["python", "ci", "materials", "rates", "gci", "meshes", "mesh-checks", "manufacture"]
)
def test_python_examples(clone, name):
    examples = blocks(f"docs/{name}.md", "python")
    assert examples
    for code in examples:
        assert "assert" in code
        exec(code, names := {})
        for test in (names[each] for each in names if each.startswith("test_")):
            test()


@pytest.mark.parametrize(("page", "table"), [("rates", "errors"), ("gci", "grids")])
def test_a_table_is_shown_as_it_is_shipped(page, table):
    assert blocks(f"docs/{page}.md", "csv") == [text(f"examples/{table}.csv")]
