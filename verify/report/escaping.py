"""Keep users' text as text in every format, and show numbers one way."""

import math
import re
from numbers import Integral, Real

import numpy as np

from verify.errors import printable


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|#~$!])", r"\\\1", one_line(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def spreadsheet(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell; numbers need none."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    number = re.fullmatch(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?", text)
    return printable("'" + text if risky and not number else text)


def file_stem(text: str) -> str:
    return re.sub(r"[^\w-]+", "-", text).strip("-")[:80] or "unnamed"


def shown(value: object, digits: int = 6) -> str:
    """A table's cell for people to read."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else f"{float(value):.{digits}g}"
    return "" if value is None else printable(str(value))
