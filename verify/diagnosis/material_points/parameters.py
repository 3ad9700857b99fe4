"""Which parameters of the named law would give the subject's stresses?"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from verify.arrays import Floats
from verify.checks.materials import tolerances
from verify.checks.materials.bench import Bench, Run
from verify.checks.materials.claims import shear_factor
from verify.checks.materials.laws import law_stresses
from verify.checks.materials.loading import unphysical
from verify.checks.materials.measures import pressure_and_deviator
from verify.checks.materials.paths import MIXED, SLIGHT

_FITS = 10 * tolerances.SAME_STRESS
_FACTORS = {
    "2": 2.0,
    "3": 3.0,
    "3/2": 1.5,
    "√(3/2)": 1.5**0.5,
    "√2": 2**0.5,
    "√3": 3**0.5,
}
"""Those that get lost between uniaxial, shear and tensor norms."""
_PROPORTIONAL = (SLIGHT, "tension", "shear", MIXED)
"""Every sound integration is exact on these."""


def fitting_parameters(bench: Bench) -> str:
    """A sentence on the fewest parameters that would have to change, or on there being none."""
    named = bench.loading.parameters
    runs = bench.followed(*_PROPORTIONAL)
    if not runs:
        return ""
    if mistake := shear_factor(bench).strip() or _volume_factor(bench, runs):
        return mistake
    free = [names for count in (1, 2) for names in combinations(named, count)]
    for names in dict.fromkeys([*free, tuple(named)]):
        fitted = _fitted(bench, runs, names)
        if not _fit(bench, runs, fitted):
            continue
        changed = [name for name in names if not np.isclose(fitted[name], named[name], 1e-6, 0)]
        if not changed:
            return "It follows the law on proportional paths, so look at how it turns."
        said = " and ".join(_change(name, fitted, named) for name in changed)
        if _fit(bench, bench.strained, fitted):
            return f"It would fit with {said}."
        return f"On proportional paths it would fit with {said}."
    if SLIGHT in bench.runs and "yield" in named and _fit(bench, runs[:1], named):
        return "Its elasticity is right, but no parameters fit once it yields."
    return "No parameters of that law fit it."


def _volume_factor(bench: Bench, runs: list[Run]) -> str:
    for power, text in ((1, "Kirchhoff's: it is not divided by J"), (-1, "divided by J twice")):
        volumes = (np.linalg.det(run.path.states)[:, None, None] ** power for run in runs)
        mended = [replace(r, stresses=r.stresses / v) for r, v in zip(runs, volumes, strict=True)]
        if bench.loading.finite and _fit(bench, mended, bench.loading.parameters):
            return f"Its stress is {text}."
    return ""


def _fit(bench: Bench, runs: list[Run], parameters: Mapping[str, float]) -> bool:
    if unphysical(parameters):
        return False
    laws = (law_stresses(bench.loading, run.path, parameters, quickly=True) for run in runs)
    return all(bench.gap(run, law).largest <= _FITS for run, law in zip(runs, laws, strict=True))


def _fitted(bench: Bench, runs: list[Run], names: tuple[str, ...]) -> dict[str, float]:
    from scipy.optimize import least_squares

    named = bench.loading.parameters
    units = np.array([1.0 if n == "nu" else abs(named[n]) or named["E"] / 100 for n in names])

    def parameters(numbers: Floats) -> dict[str, float]:
        return {**named, **dict(zip(names, (numbers * units).tolist(), strict=True))}

    def misses(numbers: Floats) -> Floats:
        found = []
        for run in runs:
            law = law_stresses(bench.loading, run.path, parameters(numbers), quickly=True)
            both = pressure_and_deviator(np.array([law, run.marked]), np.ones(3))
            least = tolerances.LEAST_SHARE * np.abs(run.marked).max() or 1.0
            found += [(ours - its).ravel() / max(np.abs(its).max(), least) for ours, its in both]
        return np.concatenate(found)

    lowest = {"E": 1e-12, "yield": 1e-12, "nu": -1 + 1e-12}
    lower = [lowest.get(n, -named["E"] / 4 / unit) for n, unit in zip(names, units, strict=True)]
    upper = [0.5 - 1e-12 if name == "nu" else np.inf for name in names]
    start = np.clip([named[name] for name in names] / units, lower, upper)
    try:
        found = least_squares(misses, start, bounds=(lower, upper), x_scale="jac", max_nfev=20).x
    except (ValueError, ArithmeticError):
        return dict(named)
    return parameters(np.where(np.abs(found) < 1e-6, 0, found) if "E" not in names else found)


def _change(name: str, fitted: Mapping[str, float], named: Mapping[str, float]) -> str:
    ratio = fitted[name] / named[name] if named[name] else 0.0
    text = f"{name} = {fitted[name]:.5g}, not {named[name]:g}"
    for word, factor in _FACTORS.items():
        for how, power in (("times", 1), ("divided by", -1)):
            if name != "nu" and abs(ratio / factor**power - 1) < 1e-3:
                return f"{text} (that {how} {word})"
    return text
