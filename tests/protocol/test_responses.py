import json
from decimal import Decimal

import numpy as np
import pytest

from verify.adapters.settings import Settings
from verify.adapters.subject import Subject
from verify.adapters.transports.transport import Transport
from verify.fem import element
from verify.protocol.failures import SubjectFailure, Unsupported
from verify.protocol.files import read_response

RULE = {"points": [[-0.5], [0.5]], "weights": [1.0, 1.0]}


def rule_of(response, name="line2", degree=1):
    return Subject(Settings(), Transport(lambda *_: response)).quadrature(element(name), degree)


@pytest.fixture
def rule_in(tmp_path):
    def read(data):
        path = tmp_path / "response.json"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        subject = Subject(Settings(), Transport(lambda _, shapes: read_response(path, shapes)))
        return subject.quadrature(element("line2"))

    return read


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"weights": [1, float("inf")]}, r"NaN or infinite, the first at \[1\]"),
        ({"weights": [1, None]}, "NaN|not a regular array"),
        ({"weights": np.ma.masked_less([1.0, 2.0], 2)}, "NaN"),
        ({"weights": [1, 1, 1]}, r"'weights' has shape \[3\], not \[2\]"),
        ({"points": [[0, 0], [1, 1]]}, r"'points' has shape \[2, 2\], not \[q, 1\]"),
        ({"points": [[0], [1, 1]]}, "not a regular array"),
        ({"points": [], "weights": []}, "'points' is empty"),
        ({"points": np.zeros((10**6, 1))}, "1000000 rows"),
        ({"weights": ["one", "one"]}, "not a regular array"),
        ({"weights": [1, True]}, "not a regular array"),
        ({"weights": np.array([1, 1 + 1j])}, "real numbers"),
        ({"weights": [1, 10**400]}, "not a regular array"),
        ({"weights": {"0": 1, "1": 1}}, "not a regular array"),
        *(({"degree": bad}, "'degree' is") for bad in (-1, 2.5, "high", True, [1], 10**9)),
    ],
)
def test_nonsense_is_a_failure(change, words):
    with pytest.raises(SubjectFailure, match=words):
        rule_of({**RULE, **change})


@pytest.mark.parametrize(
    ("response", "words"),
    [
        (None, "is empty"),
        ([1, 2], "a list, not an object with points, weights"),
        ({}, "has no 'points'; it is empty"),
        ({"error": "singular"}, "it has 'error': 'singular'"),
    ],
)
def test_a_response_without_the_answer_says_what_it_has(response, words):
    with pytest.raises(SubjectFailure, match=words):
        rule_of(response)


def test_other_spellings_of_the_same_numbers_are_read():
    rule = rule_of(
        {"points": (-0.5, Decimal("0.5")), "weights": ["1.0e0", 1], "degree": 1.0}
        | {"unsupported": None, "seconds": "few"}
    )
    assert (rule.points.tolist(), rule.weights.tolist(), rule.claimed_degree) == (*RULE.values(), 1)
    squeezed = rule_of({"points": [0.25, 0.5], "weights": 0.5}, "tri3")
    assert (squeezed.points.tolist(), squeezed.weights.tolist()) == ([[0.25, 0.5]], [0.5])


def test_only_a_degree_that_was_asked_for_is_a_claim():
    assert rule_of({**RULE, "degree": 3}, degree=None).claimed_degree is None
    assert rule_of(RULE).claimed_degree is None


def test_a_reason_cannot_steer_the_terminal():
    with pytest.raises(Unsupported, match=r"^no \ufffd\[2J$"):
        rule_of({"unsupported": "no \x1b[2J"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_any_encoding_is_read(encoding, rule_in):
    text = json.dumps({**RULE, "by": "Müller"}, indent=1, ensure_ascii=False)
    assert rule_in(text.replace("\n", "\r\n").encode(encoding)).weights.tolist() == [1, 1]


def test_numbers_as_fortran_prints_them_are_read(rule_in):
    rule = rule_in(
        '{"by": "1.D0, \\" ,]", "points": [[-.5D+00 ], [+5.E-1], [ 0.25-100], [1.q0],],\n'
        '"weights": [1., +1, 1.0d0, 2, ] ,}'
    )
    assert rule.points.ravel().tolist() == [-0.5, 0.5, 0.25e-100, 1]
    assert rule.weights.tolist() == [1, 1, 1, 2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "is empty"),
        ('{"points": [[0.5], [0.', "cut short"),
        ('{"points": [[0.5]], "weights": [2]', "cut short"),
        ('Solving...\n{"points": [[0]], "weights": [2]}', "not JSON.* line 1: 'Solving"),
        ('{"points": [[0]], "weights": [1.5 0.5]}', "not JSON"),
        ('{"points": [[0]], "weights": [2-1]}', "not JSON"),
        ('{"points": [[0]], "weights": [2,,]}', "not JSON"),
        ("\0\1\2\3" * 9 + "\0", "text"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        *(
            (f'{{"points": [[0]], "weights": [{word}]}}', "NaN or infinite")
            for word in ("NaN", "-nan", "nan(ind)", "+Infinity", "inf", "********", "1e999")
        ),
    ],
)
def test_a_broken_file_is_a_failure_that_says_how(text, words, rule_in):
    with pytest.raises(SubjectFailure, match=words):
        rule_in(text)
