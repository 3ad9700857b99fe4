"""An expression in space and time as a sum of products, since a request has one amplitude."""

from functools import lru_cache, reduce
from typing import TypeAlias

from verify.errors import InputError, shortened
from verify.problems.symbolic import ONE, TIME, ZERO, Expr
from verify.problems.symbolic.algebra import applied, product, total

Products: TypeAlias = dict[Expr, Expr]
"""For each function of time, the function of position that it multiplies."""

MOST_PRODUCTS = 16
"""Each costs a run of the subject."""

_OF_A_SUM: dict[object, tuple[tuple[int, str, str], ...]] = {
    "exp": ((1, "exp", "exp"),),
    "sin": ((1, "sin", "cos"), (1, "cos", "sin")),
    "cos": ((1, "cos", "cos"), (-1, "sin", "sin")),
    "sinh": ((1, "sinh", "cosh"), (1, "cosh", "sinh")),
    "cosh": ((1, "cosh", "cosh"), (1, "sinh", "sinh")),
}
"""f(a + b) as terms: a sign, a function of a, and one of b."""


@lru_cache(maxsize=4096)
def separated(expression: Expr) -> Products:
    """Raises InputError if no short sum of products is found."""
    return {factor: field for factor, field in _separated(expression).items() if field != 0}


def _separated(expression: Expr) -> Products:
    if not expression.has(TIME):
        return {ONE: expression}
    if expression.what == "+":
        return _sum([pair for term in expression.args for pair in separated(term).items()])
    if expression.what == "*":
        return reduce(_product, map(separated, expression.args))
    if expression.variables == TIME.variables:
        return {expression: ONE}
    base, exponent = expression.as_power
    if expression.what == "pow" and exponent.fraction in range(1, MOST_PRODUCTS + 1):
        return reduce(_product, [separated(base)] * int(float(exponent)))
    if expression.what == "pow" and base.what == "exp":
        return separated(applied("exp", base.args[0] * exponent))
    if expression.what in _OF_A_SUM:
        terms = separated(expression.args[0])
        place = terms.get(ONE, ZERO)
        clock = total(factor * field for factor, field in terms.items() if factor != ONE)
        if clock.variables == TIME.variables:
            rule = _OF_A_SUM[expression.what]
            return _sum([(applied(f, clock), sign * applied(g, place)) for sign, f, g in rule])
    raise InputError(
        f"{shortened(str(expression))} mixes t with position. A request has one amplitude, "
        "so a study needs sums of products such as sin(x)*exp(-t)"
    )


def _product(first: Products, second: Products) -> Products:
    return _sum([(f * g, a * b) for f, a in first.items() for g, b in second.items()])


def _sum(pairs: list[tuple[Expr, Expr]]) -> Products:
    found: Products = {}
    for factor, field in pairs:
        rest = product(each for each in factor.factors if each.has(TIME))
        number = product(each for each in factor.factors if not each.has(TIME))
        found[rest] = found.get(rest, 0) + number * field
    if len(found) > MOST_PRODUCTS:
        raise InputError(f"varies in time in more than the limit of {MOST_PRODUCTS} ways")
    return found
