"""Which form of ∫ Nₐ N_b gives the numbers that a subject returned."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.arrays import Floats
from verify.checks.mechanics.masses import Form, Lumping, Masses

_FAR_NEARER = 0.02
"""A choice: numbers that are fifty times nearer to a mistake than to any sound form are that
mistake, under a rule that we do not know."""
_SECANT_STEPS = 5
_MOST_FITTED = 4
"""Blends and factors are fitted to the forms that come nearest. Each costs eigenproblems."""


class Match(NamedTuple):
    form: Form
    miss: float
    """In units of the noise."""
    factor: float = 1.0


@dataclass(frozen=True, eq=False)
class MassFit:
    masses: Masses
    predict: Callable[[Floats], Floats]
    """From matrices [e, n, n] to what a subject that has them returns; NaN if it cannot."""
    observed: Floats
    noise: Floats | float
    """For each number, or for all."""
    further_mistakes: Callable[[], Iterable[Form]] = tuple
    """Those that depend on more than the cells."""

    def residual(self, predicted: Floats) -> Floats:
        return np.ravel((predicted - self.observed) / self.noise)

    def _match(self, form: Form, factor: float = 1.0) -> Match:
        miss = np.abs(
            self.residual(self.predicted(form) if factor == 1 else self._at(form, factor))
        )
        return Match(form, float(np.nan_to_num(miss.max(), nan=np.inf)), factor)

    def _at(self, form: Form, factor: float) -> Floats:
        return self.predict(factor * form.matrices)

    @cached_property
    def _predictions(self) -> dict[Form, Floats]:
        return {}

    def predicted(self, form: Form) -> Floats:
        if form not in self._predictions:
            self._predictions[form] = self.predict(form.matrices)
        return self._predictions[form]

    @cached_property
    def nearest(self) -> Match:
        """The first sound form that fits, or else the one that comes nearest."""
        tried = []
        for form in self._sound():
            tried.append(self._match(form))
            if tried[-1].miss <= 1:
                break
        return min(tried, key=lambda each: each.miss)

    @property
    def recognised(self) -> Form | None:
        return self.nearest.form if self.nearest.miss <= 1 else None

    def _sound(self) -> Iterator[Form]:
        yield from self.masses.sound
        pairs = sorted(self.masses.blends(), key=self._off_the_line)
        yield from (self._blend(*pair) for pair in pairs[:_MOST_FITTED])

    def _off_the_line(self, pair: tuple[Form, Form]) -> float:
        first, second = (self.residual(self.predicted(each)) for each in pair)
        rest = first + _least_at(first, second) * (second - first)
        return float(np.nan_to_num(np.linalg.norm(rest), nan=np.inf).round(3))

    def _blend(self, whole: Form, lumped: Form) -> Form:
        def mixed(share: float) -> Floats:
            return (1 - share) * whole.matrices + share * lumped.matrices

        (before, old), (share, new) = enumerate(
            self.residual(self.predicted(each)) for each in (whole, lumped)
        )
        shares = [float(before), float(share)]
        for _ in range(_SECANT_STEPS):
            step = _least_at(old, new) * (shares[-1] - shares[-2])
            shares.append(float(np.clip(np.nan_to_num(shares[-2] + step, nan=0.5), 0, 1)))
            old, new = new, self.residual(self.predict(mixed(shares[-1])))
            if np.abs(new).max() <= 0.1 or shares[-1] == shares[-2]:
                break
        text = f"a blend: {shares[-1]:.0%} {lumped.text}, and the rest consistent"
        return Form(text, mixed(shares[-1]), Lumping.BLEND, whole.under_integrated)

    @cached_property
    def mistake(self) -> Match | None:
        """A sound form times a factor, or a known mistake, if it accounts for the numbers."""
        if self.recognised:
            return None
        near = []
        for match in self._wrong():
            if match.miss <= 1:
                return match
            near += [match] * (match.miss <= _FAR_NEARER * self.nearest.miss)
        return min(near, key=lambda each: each.miss, default=None)

    def _wrong(self) -> Iterator[Match]:
        mistakes = [*self.masses.mistakes(), *self.further_mistakes()]
        yield from (self._match(each) for each in mistakes if not each.up_to_a_factor)
        forms = [*self.masses.sound, *(each for each in mistakes if each.up_to_a_factor)]
        for form in dict.fromkeys([forms[0], *sorted(forms, key=self._unlike)[:_MOST_FITTED]]):
            factor = self._factor(form)
            if np.isfinite(factor):
                scaled = form if form.up_to_a_factor else replace(form, text="")
                yield self._match(form, factor)._replace(form=scaled)

    def _unlike(self, form: Form) -> float:
        """How far its numbers are from any multiple of the observed ones."""
        given = np.ravel(self.observed / self.noise)
        ours = np.ravel(self.predicted(form) / self.noise)
        rest = given - ours * (ours @ given) / (ours @ ours + 1e-300)
        return float(np.nan_to_num(np.linalg.norm(rest), nan=np.inf).round(3))

    def _factor(self, form: Form) -> float:
        """That which gives numbers of the observed size, by the secant method on logarithms."""

        def excess(predicted: Floats) -> float:
            ours, theirs = (
                np.linalg.norm(each / self.noise) for each in (predicted, self.observed)
            )
            return float(np.log(ours / theirs))

        powers, misses = [0.0], [excess(self.predicted(form))]
        powers.append(0.1)
        for _ in range(_SECANT_STEPS):
            if not abs(powers[-1]) < 100:
                return np.nan
            misses.append(excess(self._at(form, np.exp(powers[-1]))))
            if abs(misses[-1]) < 1e-12 or misses[-1] == misses[-2]:
                break
            slope = (misses[-1] - misses[-2]) / (powers[-1] - powers[-2])
            powers.append(powers[-1] - misses[-1] / slope)
        return float(np.exp(powers[-1]))


def _least_at(first: Floats, second: Floats) -> float:
    """Where the line from the first vector, at 0, to the second, at 1, is nearest to zero."""
    step = second - first
    return float(-(first @ step) / (step @ step + 1e-300))
