"""Rationals for whatever is exact, and decimals of any length for the rest.

Arrays hold `Decimal`s, not mpmath's numbers, because their arithmetic is compiled.
"""

import decimal
import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""Of Python objects: Fractions, Decimals or integers."""


class Refusal(ValueError):
    """The oracle has no answer that it can stand by. The message says why."""


def precision(digits: int) -> AbstractContextManager[decimal.Context]:
    """Arithmetic to this many digits, whatever the caller's own decimal context is."""
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    return decimal.localcontext(
        decimal.Context(digits, decimal.ROUND_HALF_EVEN, -999_999, 999_999, traps=traps)
    )


def each(function: Callable[..., Any], *arrays: Any) -> Any:
    return np.frompyfunc(function, len(arrays), 1)(*(np.asarray(a, dtype=object) for a in arrays))


def rationals(numbers: Any) -> Any:
    """Integers, floats, decimals or their text, without rounding."""
    return each(Fraction, numbers)


def decimals(numbers: Any) -> Any:
    """Rounded to the working precision."""
    return each(_decimal, numbers)


def _decimal(number: Any) -> Decimal:
    if isinstance(number, Fraction):
        return Decimal(number.numerator) / number.denominator
    return +Decimal(number)


def from_mpmath(function: str, *arguments: Decimal) -> Decimal:
    """One of mpmath's functions or constants, at the working precision."""
    digits = decimal.getcontext().prec
    with mpmath.workdps(digits + 5):
        value = getattr(mpmath, function)(*(mpmath.mpf(str(each)) for each in arguments))
        return +Decimal(mpmath.nstr(value, digits + 2))


def written(number: Any, digits: int) -> str:
    """Text with this many significant digits. A short number, such as 0.25, is not padded."""
    with precision(digits):
        value = _decimal(number).normalize()
        if not value:
            return "0"
        if 2 * len(value.as_tuple().digits) > digits:
            value = value.quantize(Decimal(1).scaleb(value.adjusted() + 1 - digits))
    return f"{value:f}" if -3 <= value.adjusted() < min(digits, 16) else f"{value:e}"


def cleared(fractions: Array) -> tuple[Array, int]:
    """Integers, and the one denominator that they share."""
    below = math.lcm(*(each.denominator for each in fractions.flat))
    whole = [each.numerator * (below // each.denominator) for each in fractions.flat]
    return np.array(whole, dtype=object).reshape(fractions.shape), below
