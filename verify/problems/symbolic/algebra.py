"""Expressions as graphs of sums, products and functions, with exact rational coefficients.

Like terms and like factors are collected, so that x·y/x is finite on an axis, and nothing more.
"""

import hashlib
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from verify.problems import formulas

Operand: TypeAlias = "Expr | Fraction | float"

_MOST_BITS = 4096
"""Of a numerator or a denominator."""


class Expr:
    """A fraction, a name, or an operation on `args`. Make one with the functions below."""

    def __init__(self, what: Fraction | str, *args: "Expr", value: float | None = None) -> None:
        self.what, self.args = what, args
        self.value = value
        """That of a constant; None if it varies."""
        own = [str(what)] if value is None and not args else []
        self.variables: frozenset[str] = frozenset(own).union(*(each.variables for each in args))
        # Compares whole graphs at once, and orders terms alike in every process.
        content = b"".join([f"{what}:".encode(), *(each.key[1] for each in args)])
        kind = what if isinstance(what, str) else ""
        self.key: tuple[str, bytes] = kind, hashlib.blake2b(content, digest_size=16).digest()

    @property
    def is_number(self) -> bool:
        return self.value is not None

    @property
    def fraction(self) -> Fraction | None:
        return self.what if isinstance(self.what, Fraction) else None

    @property
    def terms(self) -> tuple["Expr", ...]:
        return self.args if self.what == "+" else (self,)

    @property
    def factors(self) -> tuple["Expr", ...]:
        return self.args if self.what == "*" else (self,)

    @property
    def as_power(self) -> tuple["Expr", "Expr"]:
        return (self.args[0], self.args[1]) if self.what == "pow" else (self, ONE)

    @cached_property
    def as_multiple(self) -> tuple[Fraction, "Expr"]:
        """Its rational coefficient, and the rest."""
        first, *rest = self.factors
        if first.fraction is None:
            return Fraction(1), self
        return first.fraction, _joined("*", rest, ONE)

    def has(self, *variables: "Expr") -> bool:
        return any(each.what in self.variables for each in variables)

    def __eq__(self, other: object) -> bool:
        return self.key == other.key if isinstance(other, Expr) else self.what == other

    def __hash__(self) -> int:
        return hash(self.key)

    def __bool__(self) -> bool:
        return self.what != 0

    def __float__(self) -> float:
        if self.value is None:
            raise TypeError("the expression is not a constant")
        return self.value

    def __str__(self) -> str:
        from verify.problems.symbolic.printing import as_sympy

        return str(as_sympy(self))

    def __neg__(self) -> "Expr":
        return product([-1, self])

    def __add__(self, other: Operand) -> "Expr":
        return total([self, other])

    def __sub__(self, other: Operand) -> "Expr":
        return total([self, -other])

    def __rsub__(self, other: Operand) -> "Expr":
        return total([other, -self])

    def __mul__(self, other: Operand) -> "Expr":
        return product([self, other])

    def __truediv__(self, other: Operand) -> "Expr":
        return product([self, power(other, -1)])

    def __rtruediv__(self, other: Operand) -> "Expr":
        return product([other, power(self, -1)])

    __radd__, __rmul__ = __add__, __mul__


UNDEFINED = Expr("undefined", value=math.nan)
"""Whatever has a constant in it that is not real and finite in double precision."""


def as_expr(given: Operand) -> Expr:
    """A float stands for the decimal that it prints as."""
    return given if isinstance(given, Expr) else _number(given)


@lru_cache(maxsize=1024, typed=True)
def _number(given: Fraction | float) -> Expr:
    try:
        exact = Fraction(repr(float(given))) if isinstance(given, float) else Fraction(given)
        return Expr(exact, value=float(exact)) if _bits(exact) <= _MOST_BITS else UNDEFINED
    except (OverflowError, ValueError):
        return UNDEFINED


def _bits(fraction: Fraction) -> int:
    return max(abs(fraction.numerator), fraction.denominator).bit_length()


ZERO, ONE = as_expr(0), as_expr(1)
PI, E = Expr("pi", value=math.pi), Expr("e", value=math.e)
POSITION = tuple(map(Expr, formulas.COORDINATES))
NORMAL = tuple(map(Expr, formulas.NORMALS))
TIME = Expr(formulas.TIME)


def total(terms: Iterable[Operand]) -> Expr:
    shares: dict[Expr, Fraction] = {}
    for term in (each for given in terms for each in as_expr(given).terms):
        share, rest = term.as_multiple
        shares[rest] = shares.get(rest, 0) + share
    if UNDEFINED in shares:
        return UNDEFINED
    return _joined("+", [_multiple(share, rest) for rest, share in shares.items() if share], ZERO)


def product(factors: Iterable[Operand]) -> Expr:
    share, exponents = Fraction(1), dict[Expr, Fraction]()
    for factor in (each for given in factors for each in as_expr(given).factors):
        base, exponent = factor.as_power
        if factor.fraction is not None:
            share *= factor.fraction
        elif exponent.fraction is None:
            exponents[factor] = exponents.get(factor, 0) + Fraction(1)
        else:
            exponents[base] = exponents.get(base, 0) + exponent.fraction
    powers = [base if n == 1 else power(base, n) for base, n in exponents.items() if n]
    if UNDEFINED in powers:
        return UNDEFINED
    if any(each.what == "*" or each.fraction is not None for each in powers):  # as from √2·√2
        return product([share, *powers])
    rest = _joined("*", powers, ONE)
    if rest.what == "+" and share != 1:
        return total(share * term for term in rest.terms)
    return _multiple(share, rest)


def power(given_base: Operand, given_exponent: Operand) -> Expr:
    base, exponent = as_expr(given_base), as_expr(given_exponent)
    if UNDEFINED in (base, exponent):
        return UNDEFINED
    if exponent == 0 or base == 1:
        return ONE
    if exponent == 1:
        return base
    if base == E:
        return applied("exp", exponent)
    if (count := exponent.fraction) is not None and count.denominator == 1:
        if base.fraction:
            within = (_bits(base.fraction) - 1) * abs(count) <= _MOST_BITS
            return as_expr(base.fraction ** int(count)) if within else UNDEFINED
        if base.what == "*":
            return product(power(each, exponent) for each in base.factors)
        if base.what == "pow":
            return power(base.args[0], base.args[1] * exponent)
    return _exact_if_whole(_operation("pow", base, exponent), (0,))


def applied(name: str, *args: Expr) -> Expr:
    """A function of the protocol, other than a power."""
    share, rest = args[0].as_multiple
    if name == "exp" and rest.what == "log":
        return power(rest.args[0], share)
    if name in ("sin", "cos", "tan") and rest == PI and (2 * share).denominator == 1:
        sine, cosine = (as_expr((0, 1, 0, -1)[int(2 * share + turn) % 4]) for turn in (0, 1))
        return {"sin": sine, "cos": cosine}.get(name, sine / cosine)
    found = _operation(name, *args)
    if name == "atan2" and _is_on_axis_or_diagonal(*args):
        return PI * Fraction(round(4 * float(found) / math.pi), 4)  # so that its tangent has a pole
    return _exact_if_whole(found, (0, 1)) if args[0] in (ZERO, ONE, E) else found


def _is_on_axis_or_diagonal(y: Expr, x: Expr) -> bool:
    numbers = y.fraction is not None and x.fraction is not None
    return numbers and (not y or not x or y in (x, -x))


def rebuilt(expression: Expr, args: Iterable[Expr]) -> Expr:
    """The same operation on other operands."""
    if expression.what in ("+", "*"):
        return (total if expression.what == "+" else product)(args)
    return power(*args) if expression.what == "pow" else applied(str(expression.what), *args)


def subexpressions(*expressions: Expr) -> Iterator[Expr]:
    """Each distinct one, after its operands."""
    seen: set[Expr] = set()

    def visit(expression: Expr) -> Iterator[Expr]:
        if expression not in seen:
            seen.add(expression)
            for each in expression.args:
                yield from visit(each)
            yield expression

    for each in expressions:
        yield from visit(each)


def _exact_if_whole(found: Expr, wholes: tuple[int, ...]) -> Expr:
    return as_expr(int(float(found))) if found.value in wholes else found


def _multiple(share: Fraction, rest: Expr) -> Expr:
    if share == 1:
        return rest
    if not share or rest == ONE:
        return as_expr(share)
    return _operation("*", as_expr(share), *rest.factors)


def _joined(sign: str, args: list[Expr], empty: Expr) -> Expr:
    if len(args) < 2:
        return args[0] if args else empty
    return _operation(sign, *sorted(args, key=lambda each: each.key))


def _operation(name: str, *args: Expr) -> Expr:
    if UNDEFINED in args:
        return UNDEFINED
    if any(each.value is None for each in args):
        return Expr(name, *args)
    operation, values = formulas.OPERATIONS[name], np.array(list(map(float, args)))
    with np.errstate(all="ignore"):
        found = float(operation.reduce(values) if name in "+*" else operation(*values))  # type: ignore[attr-defined]
    return Expr(name, *args, value=found) if math.isfinite(found) else UNDEFINED
