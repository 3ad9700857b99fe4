"""Arguments of a wrong type, from Python."""

import inspect
import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import verify
from verify.arguments import checked

REQUEST = {"protocol": 1, "operation": "quadrature", "element": "line2"}
PAIR = {"element": "line2", "physics": "bar"}
TABLE = {"h": [0.4, 0.2, 0.1], "error": [0.16, 0.04, 0.01]}
LOADED = {"element": "tri3", "nodes": np.eye(3, 2), "traction": {"facets": [[0, 1]], "cells": [0]}}
SOUND = {
    "assert_passes": {"adapter": "builtin", **PAIR},
    "check": {"adapter": "builtin", **PAIR},
    "evaluate": {"expression": "x", "positions": [1.0]},
    "export": {"folder": "cases", **PAIR},
    "facet_normals": {"request": LOADED},
    "gci": {"table": TABLE},
    "grade": {"folder": "cases"},
    "init": {"folder": "new", "language": "c"},
    "manufacture": {"physics": "bar", "solution": "sin(x)"},
    "material": {"umat": "umat.for"},
    "mesh": {"source": np.eye(3, 2), "cells": [[0, 1, 2]], "element": "tri3"},
    "rates": {"table": TABLE},
    "reference": {"request": REQUEST},
    "run": {},
    "send": {"request": "request.json"},
}
CODES = ("adapter", "function")
DATA = ("table", "errors", "values", "source", "cells", "solution")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("request.json").write_text(json.dumps(REQUEST))


def test_every_function_that_takes_arguments_is_tried():
    functions = {name for name in verify.__all__ if inspect.isfunction(getattr(verify, name))}
    assert functions == {*SOUND, "catalogue"}


@pytest.mark.parametrize("name", SOUND)
@pytest.mark.parametrize("wrong", [object(), [[object()]], b"x"], ids=["object", "list", "bytes"])
def test_each_argument_is_named(name, wrong):
    function = getattr(verify, name)
    for key in set(inspect.signature(function).parameters) - {*CODES, "studies", "of_material"}:
        # The readers of tables, meshes and expressions say what is wrong in their own words.
        with pytest.raises(verify.InputError, match=None if key in DATA else f"^{key} must be"):
            function(**{**SOUND[name], key: wrong})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"digits": "x"}, "digits must be a whole number, not 'x'"),
        ({"digits": 7.5}, "digits must be a whole number, not 7.5"),
        ({"digits": np.inf}, "digits must be a whole number, not inf"),
        ({"timeout": True}, "timeout must be a number, not True"),
        ({"out": 3}, "out must be a string or a path, not 3"),
        ({"per_radian": "no"}, "per_radian must be True or False, not 'no'"),
        ({"element": ["quad4", 8]}, "element must be a string or a list of strings, not ["),
        ({"props": {"E": 1}}, "props must be a string or a list of strings and numbers, not {"),
        ({"adapter": 3}, "it has none of the operations"),
        ({"adapter": None, "function": 3}, "not a function"),
    ],
)
def test_the_message_says_what_is_taken(given, message):
    with pytest.raises(verify.InputError) as raised:
        verify.check(**SOUND["check"] | given)
    assert message in str(raised.value)


def test_each_study_is_checked():
    with pytest.raises(verify.InputError, match="each of studies must be a string or a path"):
        verify.run(["bar", "plate"])


def test_what_stands_for_a_type_arrives_as_it():
    @checked
    def taken(count: int, size: float, flag: bool, line: str, place: str | Path, names: list):
        return locals()

    found = taken(np.float64(7), Fraction(1, 2), np.True_, Path("a"), Path("b"), (1, 2))
    assert [repr(each) for each in found.values()] == [
        *("7", "0.5", "True", "'a'", repr(Path("b")), "(1, 2)")
    ]
    assert verify.rates(TABLE, expect=np.array([2]), skip=None).verdict == "pass"
    assert verify.evaluate(iter(["x", 2]), [3.0]).tolist() == [3, 2]


def test_a_solution_may_be_given_as_sympy_expressions():
    from sympy.abc import x

    assert verify.manufacture("bar", [1 / (2 + x)]) == verify.manufacture("bar", "1/(x + 2)")


def test_a_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(verify.check)) is verify.check
