"""The explainer of each rung of outputs, anisotropy, temperature and regions."""

from functools import partial

from verify.checks.engine.trial import Rung
from verify.checks.features.outputs import OUTPUTS, OUTPUTS_TOGETHER
from verify.checks.features.solutions import SOLUTION_RUNGS
from verify.diagnosis.explanation import Explainer
from verify.diagnosis.features import outputs, solutions

EXPLAINERS: dict[Rung, Explainer] = {
    **{rung: partial(solutions.explanations, rung) for rung in SOLUTION_RUNGS},
    **{rung: partial(outputs.explanations, rung) for rung in (OUTPUTS, OUTPUTS_TOGETHER)},
}
