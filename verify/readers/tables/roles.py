"""Which columns hold errors or results, and why the others do not.

A header only suggests what a column is; the column is left out if its values agree. The bounds on
values are choices: looser ones would leave out a column of errors and so hide a failure, and
tighter ones would doubt a rounded size, a timing or a printed rate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from verify.arrays import Floats
from verify.readers.tables import vocabulary as says
from verify.readers.tables.columns import Column
from verify.readers.tables.numbers import is_placeholder, is_text, number
from verify.readers.tables.steps import Steps, follows_size

DOUBTED = "its values do not fit its name"
"""The reason that prevents a pass."""

_NEAREST = 12
"""How many columns away a column's source may be."""
_LOGARITHMS = (np.log, np.log2, np.log10)


@dataclass(frozen=True)
class Roles:
    columns: Sequence[Column]
    steps: Steps
    errors: bool
    """False for results, which may be anything."""

    def reason_to_leave(self, column: Column) -> str | None:
        if not column.numeric:
            return _reason_for_text(column)
        if follows_size(column, self.steps):
            return "size"
        with np.errstate(all="ignore"):
            claims = dict(self._claims(column))
        agreed = next((role for role, agrees in claims.items() if agrees), None)
        if agreed or not claims or (self.errors and self._falls(column)):
            return agreed or self._reason_from_values(column)
        return DOUBTED

    def _claims(self, column: Column) -> Iterator[tuple[str, bool]]:
        """What the header says, and whether the values agree. A vague header claims nothing."""
        header = column.header
        if says.is_rate(header) or self._is_rate(column):
            yield "rate or ratio", self._is_rate(column) or _is_round_constant(column)
        if says.is_cost(header):
            yield "cost", not column.undefined and self._is_cost(column)
        if self.errors and says.is_logarithm(header):
            yield "logarithm", self._is_logarithm(column)
        beside_errors = any(says.says_error(other.header) for other in self._near(column))
        if self.errors and beside_errors and says.is_result(header) and not says.is_error(header):
            yield "result", self._gives_error(column)

    def _reason_from_values(self, column: Column) -> str | None:
        header, values = column.header, column.values
        if not self.errors and says.mentions_change(header) and self._is_change(column):
            return "change"
        if says.says_error(header) or not np.isfinite(values).all():
            return None
        named = says.is_index(header)
        if (column.counts_rows and (named or not header)) or (named and self._is_index(column)):
            return "index"
        beside = [other.header for other in self._near(column)]
        modulus = header == "E" and any(map(says.says_error, beside))
        ratio = says.key(header) == "nu" and column.constant and -1 < values[0] <= 0.5
        label = (says.is_label(header) or modulus) and column.whole
        if ratio or (label and (column.constant or (self.errors and column.counts_rows))):
            return "parameter"
        if not self.errors or says.is_error(header) or not values.any() or self._falls(column):
            return None
        return "count" if column.integers and any(map(says.is_error, beside)) else None

    def _near(self, column: Column) -> list[Column]:
        return [c for c in self.columns if 0 < abs(c.position - column.position) <= _NEAREST]

    def _is_index(self, column: Column) -> bool:
        coarse, fine = self.steps.of(column.values)
        return column.whole and len(set(np.sign(fine - coarse))) <= 1

    def _is_cost(self, column: Column) -> bool:
        """A count, a duration, something that grows with the work, or an effectivity."""
        if column.whole or any((n := number(c)) and n.unit.endswith("s") for c in column.cells):
            return True
        known = np.isfinite(column.values)
        slopes = self.steps.slopes(column.values)
        slopes = slopes[np.isfinite(slopes)]
        # The first mesh often pays for starting up, so the finest step may speak alone.
        if slopes.size and (slopes.mean() > 0.5 or slopes[-1] > 0.75):
            return True
        near = [other.values[known] for other in self._near(column)]
        quotients = (a / b for a in near for b in near if a is not b)
        return bool(known.any()) and any(
            np.allclose(column.values[known], q, 0.02) for q in quotients
        )

    def _is_logarithm(self, column: Column) -> bool:
        logarithms = (np.abs(log(c.values)) for c in self._near(column) for log in _LOGARITHMS)
        negative = bool((column.values < 0).any())
        return negative or any(np.allclose(column.values, log, 0.01, 0.01) for log in logarithms)

    def _gives_error(self, column: Column) -> bool:
        """Whether a column of errors is the distance of this one from another, or from a limit."""
        values, near = column.values, self._near(column)
        if column.constant and says.is_exact(column.header):
            return True
        last = int(np.argmin(self.steps.size.h))
        for errors in (other.values for other in near if says.says_error(other.header)):
            # Absolute, relative, or in percent.
            for gaps in (errors, errors * abs(values[last]), errors * abs(values[last]) / 100):
                limits = [values[last] - gaps[last], values[last] + gaps[last]]
                for limit in (*limits, *(other.values for other in near)):
                    if np.allclose(abs(values - limit), gaps, 0.1, 0.02 * gaps.max()):
                        return True
        return False

    def _is_change(self, column: Column) -> bool:
        """From one mesh to the next: absolute, relative or in percent."""
        if not self._breaks_down(column):
            return self._open_ended(column)
        shown = np.abs(self.steps.of(column.values)[0])
        results = [other for other in self._near(column) if not says.size_word(other.header)]
        with np.errstate(all="ignore"):
            return any(
                np.allclose(shown, abs(fine - coarse) / abs(scale), 0.05, 0)
                for coarse, fine in (self.steps.of(other.values) for other in results)
                for scale in (np.ones(1), coarse, fine, coarse / 100, fine / 100)
            )

    def _breaks_down(self, column: Column) -> bool:
        """NaN on the finest mesh alone, which a failed run gives as well as a difference does."""
        unset = np.flatnonzero(~np.isfinite(column.values)).tolist()
        return unset == [self.steps.size.h.argmin()] and not is_placeholder(column.cells[unset[0]])

    def _open_ended(self, column: Column) -> bool:
        """What compares two rows has a blank at one end, or NaN or 0 on the coarsest mesh."""
        cells, values, h = column.cells, column.values, self.steps.size.h
        ends = [int(h.argmax())] if self.errors else [int(h.argmax()), int(h.argmin())]
        blank = is_placeholder(cells[0]) or is_placeholder(cells[-1])
        unset = any(not is_text(cells[at]) and not abs(values[at]) > 0 for at in ends)
        return blank or (unset and bool(np.isfinite(values).any()))

    def _is_rate(self, column: Column) -> bool:
        header, open_ended = column.header, self._open_ended(column)
        before = [other for other in self._near(column) if other.position < column.position]
        continued = not header or bool(before and before[-1].header == header)
        named = says.is_rate(header)
        hinted = continued or says.mentions_rate(header)
        letter = says.key(header) in ("r", "p", "q")
        stated = named or (self.errors and says.mentions_rate(header))
        unsure = hinted or letter or (self.errors and not says.is_error(header))
        if not stated and not (open_ended and unsure):
            return False
        # The ratio of the sizes themselves is often called r.
        refinement = named or (open_ended and says.key(header) in ("r", ""))
        sources = [other for other in before if refinement or not says.size_word(other.header)]
        if any(self._derives(column.values, other.values) for other in sources):
            return True
        if named and before and not before[-1].values.any():
            return True  # exact errors have no rate
        # An order from three grids, or a rate against a size that is not printed.
        unnamed = not any(other.header for other in self.columns)
        blank_first = not is_text(column.cells[0]) and np.isnan(column.values[0])
        claimed = stated or (hinted and blank_first and not unnamed)
        unset = claimed and not self._breaks_down(column)
        return open_ended and unset and not (self.errors and not named and self._falls(column))

    def _falls(self, column: Column) -> bool:
        """Steadily and far, as an error does and a rate does not."""
        slopes = self.steps.slopes(column.values)
        coarse, fine = (ends[np.isfinite(slopes)] for ends in self.steps.of(column.values))
        return bool(coarse.size and (fine < coarse).all() and coarse.max() > 3 * fine.min())

    def _derives(self, printed: Floats, errors: Floats) -> bool:
        """Whether the numbers are the rates or the ratios of these errors, to a few digits."""
        rates, ratios = -self.steps.slopes(errors), np.divide(*self.steps.of(errors))
        # A rate may be taken against a count of cells, or as if h halved.
        guesses = (rates, rates / 2, rates / 3, 2 * rates, np.log2(ratios), ratios, 1 / ratios)
        for derived in guesses:
            for shown in self.steps.of(printed):
                known = np.isfinite(shown) & np.isfinite(derived)
                found, wanted = np.abs(shown[known]), np.abs(derived[known])
                enough = found.size >= max(1, len(shown) / 2) and wanted.max() > 0.2
                if enough and np.allclose(found, wanted, 0.04, 0.011):
                    return True
        return False


def _is_round_constant(column: Column) -> bool:
    """Such as an expected order."""
    return column.constant and float(2 * column.values[0]).is_integer()


def _reason_for_text(column: Column) -> str | None:
    """Numbers among words, or in a spelling that is not known, are refused, not passed over."""
    if says.is_cost(column.header):
        return "cost"
    named = says.is_error(column.header) and not says.is_label(column.header)
    if named or column.garbled:
        return None
    if not all(map(is_placeholder, column.cells)):
        return "text"
    # pandas and JSON write a column of NaN so.
    return "empty" if says.may_be_empty(column.header) else DOUBTED
