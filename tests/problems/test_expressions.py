import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import InputError
from verify.problems.symbolic import formula, parse

PLACE = {"x": 0.3, "y": 0.7, "z": 0.2}


def value(text):
    return formula(parse(text))(np.array([list(PLACE.values())]))[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2 + 2^3^2", 511.91),
        ("x**2*1/2", 0.045),
        ("2·x − π", 0.6 - math.pi),
        ("e^x + atan(y) + asin(z) + acos(z)", math.exp(0.3) + math.atan(0.7) + math.pi / 2),
        ("tan(x + pi/2)", -1 / math.tan(0.3)),
        ("1e-20*x\n + 3e22*y", 2.1e22),
        ("+".join(f"x^{k}" for k in range(400)), 1 / 0.7),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-14)
    printed = formula(parse(text)).text
    assert eval(printed, vars(math) | PLACE) == pytest.approx(expected, rel=1e-14)


def test_printed_numbers_have_a_decimal_point_and_powers_are_calls():
    assert formula(parse("1e22*x^3")).text == "1.0e+22*pow(x, 3.0)"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sine(x)", "did you mean 'sin'"),
        ("t*x", "unknown name 't'"),
        ("2x", "write products with"),
        ("", "cannot read"),
        ("x.real", "not mathematics"),
        ("open('f')", "unknown function"),
        ("[x][0]", "not mathematics"),
        ("x if y else z", "not mathematics"),
        ("x % 2", "not mathematics"),
        ("x # + y", "not mathematics"),
        ("True", "not mathematics"),
        ("2j", "not mathematics"),
        ("sin(x, y)", "takes 1"),
        ("sqrt(-1)*x", "not real"),
        ("1/0", "not real and finite"),
        ("tan(asin(1))", "not real and finite"),
        ("tan(2*atan(1))", "not real and finite"),
        ("1e999", "too large"),
        ("9^9^9^9", "limit of 1000"),
        ("((2*x)^999)^999", "limit of 1000"),
        ("exp(1e12*log(2*x))", "limit of 1000"),
        ("exp(exp(exp(9)))", "not real and finite"),
        ("x+" * 3000 + "x", "limit of 5000 characters"),
        ("sin(" * 30 + "x" + ")" * 30, "limit of 20 levels"),
        ("(" * 1000 + "x" + ")" * 1000, "cannot read|nested"),
        ("*".join(f"sin(x+{k})" for k in range(300)), "second derivatives"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        parse(text)


atoms = st.sampled_from(["x", "y", "0", "1", "2", "0.5", "pi", "999", "1e300", "(-1)"])
expressions = st.recursive(
    atoms,
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "log", "exp", "tan", "acos"]), inner)
        | st.builds("atan2({},{})".format, inner, inner)
    ),
    max_leaves=6,
)


@settings(max_examples=300)
@given(expressions)
def test_any_expression_gives_a_number_or_a_clear_error(text):
    try:
        found = value(text)
    except InputError as error:
        found = str(error)
    assert isinstance(found, float) or len(found) > 10
