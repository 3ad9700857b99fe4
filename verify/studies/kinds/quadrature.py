"""`quadrature`: the measured degree of rules, and what follows from it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated

from pydantic import Field

from verify.adapters.subject import Subject
from verify.elements.lagrange import element
from verify.errors import located
from verify.protocol.failures import Unsupported
from verify.readers.study_files import Several
from verify.results import Section
from verify.studies.foundations import cell_rules, line_rules
from verify.studies.setup.gathering import observed, passed, span
from verify.studies.study import Context, Part, Study

_DISTORTED = ("line3", "quad4")


class Quadrature(Study):
    elements: Several[str] = Field(["line2", "tri3", "quad4", "tet4", "hex8", "wedge6", "pyramid5"])
    highest_degree: Annotated[int, Field(ge=1, le=15)] = 9
    most_points: Annotated[int, Field(ge=2, le=20)] = 12
    tapers: Several[Annotated[float, Field(ge=0.01, le=0.9)]] = Field([0.2, 0.4, 0.8])
    accuracies: Several[Annotated[float, Field(gt=0, lt=1)]] = Field([1e-3, 1e-6, 1e-9])

    def parts(self, context: Context) -> list[Part]:
        with located("elements"):
            elements = dict.fromkeys(map(element, self.elements))
        runs = {
            "families": partial(_of_families, partial(line_rules.degrees, self.most_points)),
            "Runge": partial(_of_families, line_rules.runge),
            "composite": partial(_of_families, partial(line_rules.composite, context.name)),
            **{e.name: partial(cell_rules.claims, e, self.highest_degree) for e in elements},
        }
        for name in _DISTORTED if self.tapers else ():
            asked = (element(name), self.tapers, self.accuracies)
            runs[f"distorted {name}"] = partial(cell_rules.distortion, *asked)
        return [Part(name, run, 0.1) for name, run in runs.items()]

    def findings(self, section: Section) -> Iterator[str]:
        if counts := observed(passed(section, "claimed degrees")):
            yield f"{sum(counts)} rules reach the degrees that they claim."
        if gains := observed(passed(section, "gain of a Gauss point")):
            yield (
                "On a distorted cell, each further Gauss point divides the error of the stiffness "
                f"by {span(gains, '.3g')}."
            )


def _of_families(section: Callable[[], Section], subject: Subject) -> Section:
    """What does not test the subject must not pass in its name."""
    if not subject.settings.built_in:
        raise Unsupported("the protocol cannot ask for a rule by its family")
    return section()


STUDY = Quadrature
