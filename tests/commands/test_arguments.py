"""Arguments of a wrong type, from Python."""

import inspect
import json
import pickle
from collections.abc import Sequence
from contextlib import suppress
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
    "gci": {"table": "table.csv"},
    "grade": {"folder": "cases"},
    "init": {"folder": "new", "language": "c"},
    "manufacture": {"physics": "bar", "solution": "sin(x)"},
    "material": {"umat": "umat.for"},
    "mesh": {"source": np.eye(3, 2), "cells": [[0, 1, 2]], "element": "tri3"},
    "rates": {"table": "table.csv"},
    "reference": {"request": REQUEST},
    "run": {},
    "send": {"request": "request.json"},
}
CODES = ("adapter", "function")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("request.json").write_text(json.dumps(REQUEST))
    Path("table.csv").write_text("h,error\n0.4,0.16\n0.2,0.04\n0.1,0.01\n")


def test_every_function_that_takes_arguments_is_tried():
    functions = {name for name in verify.__all__ if inspect.isfunction(getattr(verify, name))}
    assert functions == {*SOUND, "catalogue"}


@pytest.mark.parametrize("name", SOUND)
@pytest.mark.parametrize("wrong", [object(), [[object()]]], ids=["object", "list"])
def test_each_argument_is_refused(name, wrong):
    """By its type, or by the function's own words for it. Any value is true or false."""
    function, passed = getattr(verify, name), []
    for key, parameter in inspect.signature(function).parameters.items():
        if key not in (*CODES, "studies", "of_material") and parameter.annotation is not bool:
            with suppress(verify.InputError):
                function(**{**SOUND[name], key: wrong})
                passed.append(key)
    assert set(passed) <= {"skip"}  # a line that is not there is simply not skipped


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"digits": "x"}, "digits must be a whole number, not 'x'"),
        ({"timeout": "5"}, "timeout must be a number, not '5'"),
        ({"element": 8}, "element must be a string or a list of strings, not 8"),
        ({"out": 3}, "out must be a string or a path, not 3"),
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


def test_loose_types_that_work_are_not_refused():
    loose = {"expect": np.array([2]), "size": ["h"], "floor": False, "encoding": 0}
    assert verify.rates(TABLE, **loose).verdict == "pass"
    assert verify.mesh(**SOUND["mesh"], clockwise=None).verdict == "pass"


def test_an_error_with_sound_arguments_is_not_blamed_on_them():
    @checked
    def broken(count: int, names: Sequence[str]):
        raise TypeError("its own")

    with pytest.raises(TypeError, match="its own"):
        broken(np.int64(3), ("a", "b"))
    with pytest.raises(TypeError, match="unexpected keyword"):
        verify.rates(TABLE, expected=2)


def test_a_solution_may_be_given_as_sympy_expressions():
    from sympy.abc import x

    assert verify.manufacture("bar", [1 / (2 + x)]) == verify.manufacture("bar", "1/(x + 2)")


def test_a_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(verify.check)) is verify.check
