"""Explanations of wrong convection, fitted to the nodal fluxes that the subject used."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.arrays import Floats
from verify.checks.boundaries.convection import CONVECTION, Film
from verify.checks.boundaries.convection_cases import convection_of
from verify.checks.engine.cases import Role
from verify.checks.engine.trial import Rung, Trial
from verify.checks.features.integrals import cell_materials
from verify.checks.mechanics.load_rules import field_loads
from verify.diagnosis.explanation import NEAR_FIT, Explanation, close, figure
from verify.diagnosis.factors import factor_text, mistake_text
from verify.diagnosis.features.axes import misread_axes
from verify.fem.stiffness import element_matrices

_NO_AMBIENT = "The load of the ambient, coefficient × ambient, is missing."


def _fitted(film: Film, columns: list[Floats], rest: Floats | float = 0.0) -> Floats | None:
    """The multiples of these fluxes [N, 1] that, with the rest, give the subject's."""
    free = ~film.state.problem.fixed
    matrix = np.column_stack([each[free] for each in columns])
    given = (film.state.excess - rest)[free]
    if not np.isfinite(matrix).all() or len(given) < len(columns):
        return None
    shares = np.asarray(np.linalg.lstsq(matrix, given, rcond=1e-9)[0], float)
    return shares if np.abs(matrix @ shares - given).max() <= 10 * film.noise else None


def _gives(film: Film, fluxes: Floats) -> bool:
    misses = (film.state.excess - fluxes)[~film.state.problem.fixed]
    return bool(
        np.abs(misses).max() <= max(film.noise, NEAR_FIT * film.fit.nearest.miss * film.noise)
    )


def _terms(film: Film, matrices: Floats) -> tuple[Floats, Floats]:
    """The flux is a load from the ambient, and minus a matrix times u."""
    values, ambient = film.state.values, convection_of(film.state.problem).ambient
    return film.fluxes(matrices, ambient + 0 * values), film.fluxes(matrices, -values)


def _mistakes(film: Film, matrices: Floats) -> dict[str, Floats]:
    """Each with the fluxes that it gives."""
    state, (load, lost), facets = film.state, _terms(film, matrices), film.masses.mesh.cells
    ambient, overwritten = convection_of(state.problem).ambient, np.zeros(load.shape)
    overwritten[facets, 0] = ambient * matrices.sum(axis=2)
    touched = np.isin(np.arange(len(load)), facets)[:, None]

    def with_matrices(wrong: Floats, values: Floats = state.values) -> Floats:
        return load + film.fluxes(wrong, -values)

    others = {name: each.consistent for name, each in field_loads(state.problem).items()}
    if state.problem.point_forces is not None:
        others["point forces"] = state.problem.point_forces
    return {
        "Convection is ignored" + ("." if ambient else " where the ambient is zero."): 0 * load,
        _NO_AMBIENT: lost,
        "The term coefficient × u is missing from the matrix.": load,
        "The load of the ambient has the wrong sign.": lost - load,
        "Convection has the wrong sign: heat flows from cold to hot.": -lost - load,
        "Prescribed values do not act through the convection matrix: it is added too late.": (
            with_matrices(matrices, state.values * ~state.problem.fixed)
        ),
        "The load of the ambient is overwritten, not added, where facets share a node.": (
            overwritten + lost
        ),
        "The load of the ambient replaces the other loads on its nodes.": (
            load + lost - state.loads * touched
        ),
        **{
            f"Beside convection, it leaves out the {name}.": load + lost - forces
            for name, forces in others.items()
        },
        "A facet's convection matrix has only its diagonal.": (
            with_matrices(np.eye(matrices.shape[1]) * matrices)
        ),
        "A facet's convection matrix has its rows in reverse.": with_matrices(matrices[:, ::-1]),
    }


def _of_two_terms(film: Film, matrices: Floats) -> Iterator[str]:
    problem, element = film.state.problem, film.masses.mesh.element
    yield from (text for text, each in _mistakes(film, matrices).items() if _gives(film, each))
    shares = _fitted(film, list(_terms(film, matrices)))
    if shares is None or not convection_of(problem).ambient:
        return
    of_load, of_matrix = (factor_text(each, problem, element) for each in shares)
    if close(*shares):
        yield f"Convection {of_load}."
    elif close(shares[0], 1):
        yield f"The convection matrix {of_matrix}."
    elif close(shares[1], 1):
        yield f"The load of the ambient {of_load}."
    elif film.state.body.role is not Role.LINEAR:
        yield f"The load of the ambient {of_load}, and the convection matrix {of_matrix}."


def _of_facets(film: Film, matrices: Floats) -> Iterator[str]:
    problem = film.state.problem
    owners, local = convection_of(problem).facets.T
    for keep in (slice(None), slice(None, None, -1)):
        rows = np.arange(len(owners))[keep][np.unique(owners[keep], return_index=True)[1]]
        if _gives(
            film, film.fluxes(matrices * np.isin(np.arange(len(owners)), rows)[:, None, None])
        ):
            yield "Only one facet of each cell convects."
    numbers = np.unique(local)
    columns = [film.fluxes(matrices * (local == each)[:, None, None]) for each in numbers]
    if len(numbers) > 1 and (shares := _fitted(film, columns)) is not None:
        for number, share in zip(numbers, shares, strict=True):
            if not close(share, 1):
                corners = list(problem.mesh.element.cell.facets[number])
                how = (
                    "does not convect"
                    if abs(share) < 1e-3
                    else f"convects {figure(share, 1)} times as it should"
                )
                yield f"The facet with corners {corners} {how}."


def _texts(film: Film) -> Iterator[str]:
    forms = film.masses.sound[:2]
    for form in forms:
        yield from _of_two_terms(film, form.matrices)
    if match := film.fit.mistake:
        text = mistake_text(match, film.state.problem, film.masses.mesh.element)
        yield f"The convection matrix {text}."
    for form in forms:
        yield from _of_facets(film, form.matrices)


def _films(trial: Trial, rung: Rung) -> list[Film]:
    """The slab last, since its few equations would fit too much."""
    films = [each.detail for each in trial.failures(rung) if isinstance(each.detail, Film)]
    return sorted(films, key=lambda film: film.state.body.role is Role.LINEAR)


def explanations(trial: Trial) -> Iterator[Explanation]:
    failure = trial.failures(CONVECTION)[0]
    films = _films(trial, CONVECTION)
    text = next((text for film in films for text in _texts(film)), "")
    # Without the ambient a body stays at zero, as without any convection. One case tells which.
    passed = (each.detail for each in trial.outcomes[CONVECTION] if each.verdict == "pass")
    if any(isinstance(each, Film) for each in passed) and not all(
        f.state.values.any() for f in films
    ):
        text = _NO_AMBIENT
    yield Explanation(("convection",), f"{text} {failure.message}".strip())


def with_regions(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    [film] = _films(trial, rung)
    problem = film.state.problem
    text = "Convection is right in one material, and wrong with regions."
    numbers = cell_materials(problem)[convection_of(problem).facets[:, 0]]
    columns = [
        film.fluxes(film.masses.exact * (numbers == each)[:, None, None])
        for each in np.unique(numbers)
    ]
    if _fitted(film, columns) is not None:
        yield Explanation(
            ("convection", "constitutive"), f"{text} It is scaled by a factor for each."
        )
    else:
        yield Explanation(
            ("constitutive", "convection"), f"{text} {trial.failures(rung)[0].message}"
        )


def with_anisotropy(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    [film] = _films(trial, rung)
    state, problem = film.state, film.state.problem
    text = "Convection is right in an isotropic material, and wrong in an orthotropic one."
    for how, material in misread_axes(problem.material):
        matrices = element_matrices(problem.mesh, problem.physics, material)
        if Film(replace(state, matrices=matrices)).fit.recognised:
            yield Explanation(("orientation",), f"{text} There {how}.")
            return
    yield Explanation(("convection", "constitutive"), f"{text} {trial.failures(rung)[0].message}")
