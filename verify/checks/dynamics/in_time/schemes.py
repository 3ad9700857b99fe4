"""Time schemes by what they do to an oscillator without loads, so that one can be named."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import factorial

import numpy as np

from verify.arrays import Floats

Response = Callable[[float, int, Sequence[float]], tuple[float, float]]
"""From the step times the rate, the steps and the parameters to the last values after an initial
value of one, and after an initial velocity that equals the rate."""

_SAME_PARAMETER = 2e-3


@dataclass(frozen=True)
class Scheme:
    name: Callable[..., str]
    """From its parameters."""
    response: Response
    start: tuple[float, ...] = ()
    """Where the search for them begins."""
    sound: bool = True


def _theta(z: complex, weight: float) -> complex:
    return (1 + (1 - weight) * z) / (1 - weight * z)


def _bathe(z: complex, split: float) -> complex:
    past = (_theta(split * z, 0.5) - (1 - split) ** 2) / (split * (2 - split))
    return past / (1 - z * (1 - split) / (2 - split))


def _bdf2(z: complex, steps: int, first: complex | None) -> complex:
    """With the first step's result, or with the start as its own past."""
    step = np.array([[4, -1], [3 - 2 * z, 0]]) / (3 - 2 * z)
    return complex((np.linalg.matrix_power(step, steps - (first is not None)) @ [first or 1, 1])[0])


def _named(known: dict[tuple[float, ...], str], general: str) -> Callable[..., str]:
    def name(*parameters: float) -> str:
        alike = (k for k in known if np.allclose(k, parameters, 0, _SAME_PARAMETER))
        rounded = (round(each, 3) + 0 for each in parameters)
        return next((known[each] for each in alike), general.format(*rounded))

    return name


def _of_first_order(conduction: bool) -> Iterator[Scheme]:
    """Schemes for ẏ = z y. A vibration is that with an imaginary z."""

    def scheme(
        name: str | Callable[..., str],
        last: Callable[..., complex],
        start: tuple[float, ...] = (),
        sound: bool = True,
    ) -> Scheme:
        def response(step: float, steps: int, parameters: Sequence[float]) -> tuple[float, float]:
            found = last(np.complex128(-step if conduction else 1j * step), steps, *parameters)
            return found.real, found.imag

        return Scheme(_named({}, name) if isinstance(name, str) else name, response, start, sound)

    middle = "Crank-Nicolson" if conduction else "Newmark's average acceleration"
    thetas = {
        (0.5,): f"the trapezoidal rule ({middle})",
        (1.0,): "backward Euler",
        (0.0,): "forward Euler",
    }
    name = _named(thetas, "the θ-method with θ = {:g}")  # type: ignore[arg-type]
    yield scheme(name, lambda z, n, weight: _theta(z, weight) ** n, (0.5,))
    for order in (2, 3, 4):
        yield scheme(
            f"an explicit Runge-Kutta method of order {order}",
            lambda z, n, last=order: sum(z**k / factorial(k) for k in range(last + 1)) ** n,
        )
    radau, gauss = "the Radau IIA method of order 3", "the Gauss-Legendre method of order 4"
    yield scheme(radau, lambda z, n: ((6 + 2 * z) / (6 - 4 * z + z**2)) ** n)
    yield scheme(gauss, lambda z, n: ((12 + 6 * z + z**2) / (12 - 6 * z + z**2)) ** n)
    name = _named({}, "Bathe's scheme (TR-BDF2), with the step split at {:g}")
    yield scheme(name, lambda z, n, split: _bathe(z, split) ** n, (0.5,))
    for start, weight in (("backward Euler", 1), ("the trapezoidal rule", 0.5)):
        yield scheme(f"BDF2, started by {start}", lambda z, n, w=weight: _bdf2(z, n, _theta(z, w)))
    name_of_fault = "BDF2, started as if the body had been at its initial state a step earlier"
    yield scheme(name_of_fault, lambda z, n: _bdf2(z, n, None), sound=False)


def _newmark(
    step: float, steps: int, beta: float, gamma: float, of_mass: float = 0, of_force: float = 0
) -> tuple[float, float]:
    """With Chung and Hulbert's weights of the old inertia and the old forces."""
    old = np.array([[1, step, (0.5 - beta) * step**2], [0, 1, (1 - gamma) * step], [0, 0, 0]])
    forces = (1 - of_force) * old[0] + [of_force, 0, of_mass]
    acceleration = -forces / (1 - of_mass + (1 - of_force) * beta * step**2)
    one_step = old + np.outer([beta * step**2, gamma * step, 1], acceleration)
    last: Floats = np.linalg.matrix_power(one_step, steps)[0]
    return last[0] - last[2], last[1]


def _alpha(step: float, steps: int, of_mass: float, of_force: float) -> tuple[float, float]:
    gamma = 0.5 - of_mass + of_force
    return _newmark(step, steps, (gamma + 0.5) ** 2 / 4, gamma, of_mass, of_force)


def _of_second_order() -> Iterator[Scheme]:
    newmarks: dict[tuple[float, ...], str] = {
        (0, 0.5): "central differences",
        (1 / 6, 0.5): "Newmark's linear acceleration",
        (1 / 12, 0.5): "the Fox-Goodwin scheme",
    }
    name = _named(newmarks, "Newmark's scheme with β = {:g} and γ = {:g}")
    yield Scheme(name, lambda h, n, both: _newmark(h, n, *both), (0.25, 0.5))
    name = _named({}, "HHT with α = {:g}")
    yield Scheme(name, lambda h, n, alpha: _alpha(h, n, 0, -alpha[0]), (-0.1,))
    name = _named({}, "Bossak's scheme with α = {:g}")
    yield Scheme(name, lambda h, n, alpha: _alpha(h, n, alpha[0], 0), (-0.1,))
    name = _named({}, "generalised α with the spectral radius {:g}")
    yield Scheme(
        name, lambda h, n, r: _alpha(h, n, *np.divide([2 * r[0] - 1, r[0]], r[0] + 1)), (0.5,)
    )


def known_schemes(conduction: bool) -> list[Scheme]:
    """Where two give the same numbers, the more usual name comes first."""
    first, *others = _of_first_order(conduction)
    return [first, *([] if conduction else _of_second_order()), *others]
