"""A sound code that is given to the wrong option is told the right one, and never fails."""

import pytest

import verify
from verify.shipped import EXAMPLES


@pytest.mark.parametrize(
    ("option", "name", "words"),
    [
        ("adapter", "element.py:ke", r"takes \(coords, E, nu, t\).*--function"),
        ("adapter", "element.py", "a function with --function"),
        ("adapter", "element.m", "element.m to --function"),
        ("adapter", "uel.for", "uel.for to --uel"),
        ("function", "quad4.py:Quad4", "give it to --adapter"),
        ("uel", "umat.for", "femverify material --umat"),
    ],
)
def test_the_message_names_the_right_option(option, name, words):
    with pytest.raises(verify.InputError, match=words):
        verify.check(**{option: str(EXAMPLES / name)}, element="quad4", physics="plane-stress")


def test_a_module_that_is_not_there_is_told_from_one_that_lacks_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "present.py").write_text("import absent\n")
    with pytest.raises(verify.InputError, match=r"no module absent; name a file as \S+$"):
        verify.check(function="absent:ke", element="quad4", physics="plane-stress")
    with pytest.raises(verify.InputError, match=r"present\.py.*line 1"):
        verify.check(function="present:ke", element="quad4", physics="plane-stress")
