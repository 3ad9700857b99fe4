"""Which explanation goes with which rung of the members' ladder."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from verify.checks import tolerances
from verify.checks.engine.outcomes import Common, NoResponse, Outcome
from verify.checks.engine.trial import Rung, Trial
from verify.checks.mechanics.soundness import digits
from verify.checks.members import closed_forms, directions, extremes
from verify.checks.members.element import CANTILEVERS, MATRICES
from verify.checks.members.features import loads, mass, modes, outputs, releases
from verify.checks.members.frames import FRAMES, VALUES
from verify.diagnosis.explanation import SLIGHT, Explanation
from verify.diagnosis.members import element, frames, results
from verify.diagnosis.members.loads import of_loaded_releases, of_loads, of_releases

Explainer = Callable[[Trial, Sequence[Outcome]], Explanation]

_OF_OUTPUTS = (outputs.OUTPUTS, outputs.OF_LOADS, outputs.OF_RELEASES, outputs.OF_BOTH)
_BY_RUNG: dict[Rung, Explainer] = {
    MATRICES: partial(element.explanation, "stiffness"),
    CANTILEVERS: partial(element.explanation, "solve"),
    directions.DIRECTIONS: frames.of_directions,
    directions.NEAR_AXES: frames.of_near_axes,
    FRAMES: frames.of_frames,
    VALUES: frames.of_values,
    extremes.STATE: frames.of_state,
    extremes.OTHER_SECTIONS: frames.of_sections,
    **dict.fromkeys(
        (extremes.UNITS, closed_forms.CLOSED_FORMS, closed_forms.LOCKING), frames.of_scale
    ),
    loads.LOADS: of_loads,
    releases.RELEASES: of_releases,
    releases.LOADED_RELEASES: of_loaded_releases,
    **dict.fromkeys(_OF_OUTPUTS, results.of_outputs),
    **dict.fromkeys((mass.MASS, mass.RELEASED_MASS), results.of_mass),
    **dict.fromkeys((modes.MODES, modes.RELEASED_MODES), results.of_modes),
}


def _rounded(trial: Trial, failures: Sequence[Outcome]) -> Explanation | None:
    """If every miss is small, and the numbers have too few digits for a smaller one."""
    case = trial.plan.case_of(failures[0].where)
    response = trial.responses.get(case.name) if case else None
    misses = [each.observed if isinstance(each.observed, float) else 0 for each in failures]
    if response is None or isinstance(response, NoResponse):
        return None
    key = str(failures[0].test.value)
    numbers = response[key] if key in response else next(iter(response.values()))
    for short in digits(np.ravel(numbers), trial.settings.digits):
        rounding = 10.0 ** (1 - float(short.observed or 0))
        if max(misses) <= max(SLIGHT, tolerances.ROUNDINGS * rounding):
            return Explanation(("precision",), short.message)
    return None


def _explained(rung: Rung, trial: Trial) -> Iterator[Explanation]:
    if failures := [e for e in trial.failures(rung) if e.test is not Common.DIGITS]:
        yield _rounded(trial, failures) or _BY_RUNG[rung](trial, failures)


EXPLAINERS = {rung: partial(_explained, rung) for rung in _BY_RUNG}
